"""A sweep and a heat map of the user's scenario."""

from functools import partial
from typing import Any

from battam_core.display.boards.inputs import point_notes
from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.sweeps import heat_map_chart, sweep_chart
from battam_core.display.study_tables import sweep_rows
from battam_core.errors import InputError
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.widgets.sensitivity.axis_picker import AxisPicker
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, beside
from battam_core.widgets.styling import box

MOST_SWEEP_POINTS = 101
MOST_HEAT_MAP_STEPS = 25


class _AxesPanel(OwnPanel):
    """A study along axes that the user picks."""

    kind: Any
    ranges: list[AxisPicker]

    def _lay_out_axes(self, lead: str) -> None:
        desk = box(self.ranges, "bt-stack", "bt-settings", "bt-axes")
        self.lay_out(beside(lead, self.switch), desk)

    def request(self) -> Request:
        for picker in self.ranges:  # all of them, before any can refuse its range
            picker.fit()
        axes = [picker.axis() for picker in self.ranges]
        if len({key for key, _ in axes}) < len(axes):
            raise InputError("", "A heat map needs two different inputs.")
        inputs = self.state.scenario, *(part for axis in axes for part in axis)
        scale_price = self.state.scale_price and any("unit_capacity" in key for key, _ in axes)
        options = self.effort() | {"scale_price": scale_price}
        return Request((*inputs, options), partial(self.kind, *inputs, **options))


class SweepPanel(_AxesPanel):
    kind = Sweep
    follows = True
    file_name = "sweep.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.ranges = [AxisPicker(state, "Vary", 0, 10, MOST_SWEEP_POINTS, self.settings_changed)]
        self._lay_out_axes("What does one input do? Each point is your scenario, planned afresh.")

    def board(self, study: Sweep) -> Parts:
        return [
            sweep_chart(study),
            point_notes(study, shows_counts=True) + table_card(sweep_rows(study)),
        ]


class HeatMapPanel(_AxesPanel):
    kind = HeatMap
    file_name = "heat_map.csv"
    mark = "cell"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.ranges = [
            AxisPicker(state, "Across", 0, 7, MOST_HEAT_MAP_STEPS, self.settings_changed),
            AxisPicker(state, "Up", 1, 6, MOST_HEAT_MAP_STEPS, self.settings_changed),
        ]
        self._lay_out_axes(
            "How do two inputs act together? Each cell is your scenario, planned afresh."
        )

    def board(self, study: HeatMap) -> Parts:
        return [heat_map_chart(study), point_notes(study)]
