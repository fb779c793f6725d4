"""The inputs of the user's scenario, ranked by their effect."""

from functools import partial

from battam_core.display.boards.inputs import tornado_board
from battam_core.studies.tornado import SWING, Tornado
from battam_core.widgets.entries import Setting, inline_choice
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.sensitivity.range_table import RangeTable
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, beside
from battam_core.widgets.styling import box, show

_MOVES = [("the inputs that have ranges", True), ("every input, by the same share", False)]


class TornadoPanel(OwnPanel):
    file_name = "tornado.csv"
    mark = "bar"
    board = staticmethod(tornado_board)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.over_ranges = inline_choice("Move", self.settings_changed, "bt-add", options=_MOVES)
        self.table = RangeTable(state, self.settings_changed)
        self.swing = Setting("swing", SWING, 0.1)
        self.swing.on_change(self.settings_changed)
        lead = "Which inputs matter most? Each moves down and up by itself."
        desk = box([self.over_ranges, self.table, self.swing], "bt-stack", "bt-settings")
        self.lay_out(beside(lead, self.switch), desk)

    def request(self) -> Request:
        state = self.state
        show(self.table, self.over_ranges.value)
        show(self.swing, not self.over_ranges.value)
        options = self.effort() | {"scale_price": state.scale_price}
        scenario = state.scenario
        if self.over_ranges.value:
            scenario = self.table.read()
            options["ranges"] = True
        else:  # which inputs move then depends on the outcome
            options |= {"swing": self.swing.read(), "outcome": state.outcome}
        return Request((scenario, scenario.ranges, options), partial(Tornado, scenario, **options))
