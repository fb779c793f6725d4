"""The views of lesson 8."""

from functools import partial

from battam_core.teaching import boards
from battam_core.widgets.board import Board

WeekView = partial(Board, boards.week)
ProfitView = partial(Board, boards.wear_prices)
