"""All the ranged inputs of the user's scenario, drawn at once."""

from functools import partial

from battam_core.display.boards.inputs import all_inputs_board
from battam_core.studies.all_inputs import USUAL_SAMPLES, GlobalSensitivity
from battam_core.studies.points import Point
from battam_core.widgets.entries import inline_choice
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.sensitivity.range_table import RangeTable
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, beside
from battam_core.widgets.styling import box

_LEAD = "Which of your doubts matters? All ranges are drawn at once, and each draw is planned."
_SAMPLES = [(f"{2 * samples:,}", samples) for samples in (16, 32, 64, 128, 256, 512, 1024)]


class AllInputsPanel(OwnPanel):
    file_name = "all_inputs.csv"
    mark = "dot"
    board = staticmethod(all_inputs_board)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.table = RangeTable(state, self.settings_changed)
        self.samples = inline_choice(
            "Draws", self.settings_changed, "bt-add", options=_SAMPLES, value=USUAL_SAMPLES
        )
        self._drawn: tuple[object, ...] = ()
        desk = box([self.table, self.samples], "bt-stack", "bt-settings")
        self.lay_out(beside(_LEAD, self.switch), desk)

    def request(self) -> Request:
        scenario = self.table.read()
        options = self.effort() | {
            "samples": self.samples.value,
            "scale_price": self.state.scale_price,
        }
        inputs = scenario, scenario.ranges, options
        return Request(inputs, partial(GlobalSensitivity, scenario, **options))

    def listed(self, study: GlobalSensitivity) -> list[Point]:
        return study.draws

    def draw(self, study: GlobalSensitivity) -> None:
        """Most of the plans serve only the indices, and change no picture until the last is in."""
        assert self.shown
        showing = self.shown.study, self.state.outcome, len(study.draws), study.done == study.total
        if showing != self._drawn:
            self._drawn = showing
            super().draw(study)
