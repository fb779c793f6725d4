"""All the ranged inputs of the user's scenario, drawn at once."""

from functools import partial

from battam_core.display.charts.exploring import indices_chart, scatter_charts, spread_chart
from battam_core.display.exploring import all_inputs_caveats, all_inputs_doubts, all_inputs_findings
from battam_core.display.study_points import places
from battam_core.studies.all_inputs import USUAL_SAMPLES, GlobalSensitivity
from battam_core.text import markup
from battam_core.widgets import gestures, plain
from battam_core.widgets.entries import on_edit
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.sensitivity.range_table import RangeTable, with_some_ranges
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request
from battam_core.widgets.styling import box, show, styled
from battam_core.widgets.tile_plot import TilePlot

_LEAD = "Which of your doubts matters? All ranges are drawn at once, and each draw is planned."
_AWAITED = "Each input's share of the spread follows when all the plans are in."
_SAMPLES = [(f"{2 * samples:,}", samples) for samples in (16, 32, 64, 128, 256, 512, 1024)]


class AllInputsPanel(OwnPanel):
    file_name = "all_inputs.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "dot")
        self.table = RangeTable(state, self.settings_changed)
        self.samples = gestures.Dropdown(description="Draws", options=_SAMPLES, value=USUAL_SAMPLES)
        on_edit(self.samples, self.settings_changed)
        self._answer = styled(plain.HTML(), "bt-summary")
        self.spread = LinePlot(200)
        self.first_order = LinePlot(200)
        self.indices = styled(TilePlot(self.opener.open_plan), "bt-indices")
        self.scatters: list[LinePlot] = []
        self._spreads = box([self.spread, self.first_order], "bt-grid")
        self._scatters = box([], "bt-thirds", "bt-scatters")
        self._drawn: tuple[object, ...] = ()
        desk = box(
            [self.table, styled(self.samples, "bt-inline", "bt-add")], "bt-stack", "bt-settings"
        )
        results = [
            self._answer,
            self._spreads,
            self.indices,
            self._scatters,
            self.opener,
            self.notes,
        ]
        self.lay_out([self.heading(_LEAD), desk], results)

    def request(self) -> Request:
        self.table.draw()
        scenario = with_some_ranges(self.state)
        options = {"samples": self.samples.value, "scale_price": self.state.scale_price}
        inputs = scenario, scenario.ranges, options
        return Request(inputs, partial(GlobalSensitivity, scenario, **options))

    def draw_study(self, study: GlobalSensitivity) -> None:
        assert self.shown
        is_finished = study.done == study.total
        # Most of the plans serve only the indices, and change no picture until the last is in.
        showing = (self.shown.study, study.outcome, len(study.draws), is_finished)
        if showing == self._drawn:
            return
        self._drawn = showing
        findings = all_inputs_findings(study)
        if not is_finished:
            findings.append(_AWAITED)
        self._answer.value = markup.join(*map(markup.paragraph, findings))
        has_a_spread = bool(study.summary["draws_with_outcome"])
        show(self._spreads, has_a_spread)
        show(self.first_order, study.outcome != "first_order_units")
        if has_a_spread:
            self.spread.draw(spread_chart(study, study.outcome))
            self.first_order.draw(spread_chart(study, "first_order_units"))
        chart = indices_chart(study)
        show(self.indices, chart is not None)
        if chart:
            self.indices.draw(chart)
        if is_finished or len(study.draws) == 2 * study.samples:
            self._draw_scatters(study)
        else:
            show(self._scatters, False)
        self.draw_notes(study, all_inputs_doubts(study), all_inputs_caveats(study))

    def _draw_scatters(self, study: GlobalSensitivity) -> None:
        charts = scatter_charts(study)
        while len(self.scatters) < len(charts):
            self.scatters.append(LinePlot(190, on_pick=self.opener.open_plan))
        for plot, chart in zip(self.scatters, charts, strict=False):
            plot.draw(chart)
        self._scatters.children = self.scatters[: len(charts)]
        show(self._scatters, True)
        self.opener.list_points(places(study, study.draws))
