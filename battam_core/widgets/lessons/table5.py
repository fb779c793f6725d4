"""The view of Table V in lesson 4, and what it draws."""

from functools import partial

from battam_core.teaching.table5 import heuristic_card, improving_plans, quick_plans, table5_board
from battam_core.widgets.board import Board

__all__ = ["Table5View", "heuristic_card", "improving_plans", "quick_plans"]

Table5View = partial(Board, table5_board)
