"""The views of lesson 6."""

from functools import partial

from battam_core.teaching import boards
from battam_core.widgets.board import Board

IntervalView = partial(Board, boards.intervals)
PlanView = partial(Board, boards.whole_plan)
AugmentingView = partial(Board, boards.augmenting)
