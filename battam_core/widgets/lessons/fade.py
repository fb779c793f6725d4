"""The views of lesson 1."""

from functools import partial

from battam_core.teaching import boards
from battam_core.teaching.table3 import table3
from battam_core.widgets.board import Board

__all__ = ["LifeView", "StepsView", "Table3View", "table3"]

LifeView = partial(Board, boards.life)
StepsView = partial(Board, boards.steps)
Table3View = partial(Board, boards.table3)
