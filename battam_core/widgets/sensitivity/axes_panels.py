"""A sweep and a heat map of the user's scenario."""

from functools import partial
from typing import Any

from battam_core.display.charts.sweeps import heat_map_chart, sweep_chart
from battam_core.display.study_tables import sweep_rows
from battam_core.errors import InputError
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.plot import DotsPlot
from battam_core.widgets.sensitivity.axis_picker import AxisPicker
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request
from battam_core.widgets.styling import box
from battam_core.widgets.tile_plot import TilePlot

MOST_SWEEP_POINTS = 101
MOST_HEAT_MAP_STEPS = 25


class _AxesPanel(OwnPanel):
    """A study along axes that the user picks."""

    kind: Any
    ranges: list[AxisPicker]

    def _desk(self) -> plain.Box:
        return box(self.ranges, "bt-stack", "bt-settings", "bt-axes")

    def request(self) -> Request:
        for picker in self.ranges:  # all of them, before any can refuse its range
            picker.fit()
        axes = [picker.axis() for picker in self.ranges]
        if len({key for key, _ in axes}) < len(axes):
            raise InputError("", "A heat map needs two different inputs.")
        inputs = self.state.scenario, *(part for axis in axes for part in axis)
        scale_price = self.state.scale_price and any("unit_capacity" in key for key, _ in axes)
        return Request((*inputs, scale_price), partial(self.kind, *inputs, scale_price=scale_price))


class SweepPanel(_AxesPanel):
    kind = Sweep
    follows = True
    file_name = "sweep.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "point")
        self.ranges = [AxisPicker(state, "Vary", 0, 10, MOST_SWEEP_POINTS, self.settings_changed)]
        self.chart = DotsPlot(on_pick=self.opener.open_plan)
        self._table = plain.HTML()
        lead = "What does one input do? Each point is your scenario, planned afresh."
        self.lay_out(
            [self.heading(lead), self._desk()],
            [self.chart, self.opener, self.notes, box([self._table], "bt-card")],
        )

    def draw_study(self, study: Sweep) -> None:
        self.chart.draw(sweep_chart(study))
        self.list_points(study)
        self._table.value = markup.table(sweep_rows(study))


class HeatMapPanel(_AxesPanel):
    kind = HeatMap
    file_name = "heat_map.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "cell")
        self.ranges = [
            AxisPicker(state, "Across", 0, 7, MOST_HEAT_MAP_STEPS, self.settings_changed),
            AxisPicker(state, "Up", 1, 6, MOST_HEAT_MAP_STEPS, self.settings_changed),
        ]
        self.chart = TilePlot(self.opener.open_plan)
        lead = "How do two inputs act together? Each cell is your scenario, planned afresh."
        self.lay_out([self.heading(lead), self._desk()], [self.chart, self.opener, self.notes])

    def draw_study(self, study: HeatMap) -> None:
        self.chart.draw(heat_map_chart(study))
        self.list_points(study)
