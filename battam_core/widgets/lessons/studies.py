"""The view of the paper's studies in lesson 4."""

from functools import partial

from battam_core.teaching import boards
from battam_core.widgets.board import Board

PaperStudyView = partial(Board, boards.paper_study)
