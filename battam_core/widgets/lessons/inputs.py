"""The views of lesson 9."""

from functools import partial

from battam_core.display.boards import inputs
from battam_core.teaching import boards
from battam_core.widgets.board import Board

TornadoView = partial(Board, inputs.tornado_board)
BreakEvenView = partial(Board, inputs.break_even_board)
TogetherView = partial(Board, boards.together)
AllInputsView = partial(Board, inputs.all_inputs_board)
