"""The views of lesson 5, and what they draw."""

from functools import partial

from battam_core.teaching.branching import branch_and_bound
from battam_core.teaching.formulations import bounds_card, race, race_board
from battam_core.teaching.tree_picture import tree_board
from battam_core.widgets.board import Board

__all__ = ["RaceView", "TreeView", "bounds_card", "branch_and_bound", "race"]

RaceView = partial(Board, race_board)
TreeView = partial(Board, tree_board)
