"""The inputs of the user's scenario, ranked by their effect."""

from functools import partial
from typing import Any

from battam_core.display.charts.sweeps import tornado_chart
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies.tornado import SWING, Tornado
from battam_core.widgets import gestures
from battam_core.widgets.entries import Setting, on_edit
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.sensitivity.range_table import RangeTable, with_some_ranges
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request
from battam_core.widgets.styling import box, show, styled
from battam_core.widgets.tile_plot import TilePlot

_MOVES = [("the inputs that have ranges", True), ("every input, by the same share", False)]


class TornadoPanel(OwnPanel):
    file_name = "tornado.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "bar")
        self.over_ranges = styled(
            gestures.Dropdown(description="Move", options=_MOVES), "bt-inline", "bt-add"
        )
        on_edit(self.over_ranges, self.settings_changed)
        self.table = RangeTable(state, self.settings_changed)
        self.swing = Setting("swing", SWING, 0.1)
        self.swing.observe(self.settings_changed, "value")
        self.chart = TilePlot(self.opener.open_plan)
        lead = "Which inputs matter most? Each moves down and up by itself."
        desk = box([self.over_ranges, self.table, self.swing], "bt-stack", "bt-settings")
        self.lay_out([self.heading(lead), desk], [self.chart, self.opener, self.notes])

    def request(self) -> Request:
        state = self.state
        show(self.table, self.over_ranges.value)
        show(self.swing, not self.over_ranges.value)
        options: dict[str, Any] = {"scale_price": state.scale_price}
        scenario = state.scenario
        if self.over_ranges.value:
            self.table.draw()
            scenario = with_some_ranges(state)
            options["ranges"] = True
        else:  # which inputs move then depends on the outcome
            options |= {"swing": self.swing.value, "outcome": state.outcome}
        return Request((scenario, scenario.ranges, options), partial(Tornado, scenario, **options))

    def draw_study(self, study: Tornado) -> None:
        chart = tornado_chart(study)
        show(self.chart, chart is not None)
        if chart:
            self.chart.draw(chart)
        self.list_points(study)
        given = study.points[0]
        if given.index == 0 and chart is None:
            lacking = "plan" if given.cause else OUTCOMES[study.outcome].name_in_a_sentence
            text = f"The inputs as given have no {lacking}, so there is nothing to compare with."
            self.draw_notes(study, [text, given.cause], [])
