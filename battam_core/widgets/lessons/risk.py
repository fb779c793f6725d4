"""The views of lesson 7."""

from functools import partial

from battam_core.display.boards import risk
from battam_core.widgets.board import Board

StressView = partial(Board, risk.stress_board)
ReliabilityView = partial(Board, risk.reserve_board)
ReplanningView = partial(Board, risk.replanning_board)
