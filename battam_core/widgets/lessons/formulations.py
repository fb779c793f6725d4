"""The view of the race in lesson 5, and what it draws."""

from functools import partial

from battam_core.teaching.formulations import bounds_card, race, race_board
from battam_core.widgets.board import Board

__all__ = ["RaceView", "bounds_card", "race"]

RaceView = partial(Board, race_board)
