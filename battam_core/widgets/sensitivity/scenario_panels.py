"""Studies of the user's scenario: a sweep, a heat map and a tornado."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.display import study_wording
from battam_core.errors import InputError
from battam_core.scenario.scenario import Scenario
from battam_core.studies.points import PointStudy
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.studies.tornado import SWING, Tornado
from battam_core.widgets import markup
from battam_core.widgets.markup import box
from battam_core.widgets.sensitivity.ranges import RangePicker
from battam_core.widgets.sensitivity.sweep_charts import SweepChart, sweep_places
from battam_core.widgets.sensitivity.tiles import (
    HeatMapChart,
    TornadoChart,
    heat_map_places,
    tornado_places,
)
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.opener import Places, PlanOpener
from battam_core.widgets.studies.panel import Request, StudyPanel
from battam_core.widgets.studies.setting import Setting, beside

MOST_SWEEP_POINTS, MOST_HEAT_MAP_STEPS = 101, 25
_USAGE_RATE, _UNIT_PRICE = "battery[1].usage_rate", "battery[1].unit_price"
_MOST_WARNINGS = 3


class _OwnPanel(StudyPanel):
    """Its requests start with the scenario."""

    watches = ("scenario", "scale_price", "opened")

    def __init__(self, state: AppState, tile: str) -> None:
        super().__init__(state)
        self.opener = PlanOpener(state, tile)
        self._notes = widgets.HTML()

    @property
    def studied(self) -> Scenario:
        assert self.shown
        return self.shown.request.inputs[0]

    def _list(self, study: PointStudy, places: Places) -> None:
        self.opener.offer(places)
        warnings = [f"At some points: {text}" for text in study.warnings[:_MOST_WARNINGS]]
        self._notes.value = markup.notes([*study_wording.missing_sentences(places), *warnings])


class _AxesPanel(_OwnPanel):
    """A study along axes that the user picks, drawn for the figure that they choose."""

    kind: Any
    ranges: list[RangePicker]

    def __init__(self, state: AppState, tile: str) -> None:
        super().__init__(state, tile)
        options = [(label, name) for name, label in study_wording.FIGURE_LABELS.items()]
        self.figure = widgets.Dropdown(options=options[:-1], description="Show")
        self._options = tuple(options)
        self.figure.observe(self.redraw, "value")

    def _desk(self) -> widgets.Box:
        return box([box(self.ranges, "bt-stack"), self.figure], "bt-settings", "bt-axes")

    def request(self) -> Request:
        for picker in self.ranges:
            picker.fit()
        axes = [picker.axis() for picker in self.ranges]
        if len({key for key, _ in axes}) < len(axes):
            raise InputError("", "A heat map needs two different inputs.")
        inputs = self.state.scenario, *(part for axis in axes for part in axis)
        scale_price = self.state.scale_price and any("unit_capacity" in key for key, _ in axes)
        return Request((*inputs, scale_price), partial(self.kind, *inputs, scale_price=scale_price))

    def _figure(self, study: PointStudy) -> str:
        """The figure chosen. Profit is on offer only where there is one."""
        earns = any(point.profit is not None for point in study.points)
        options, chosen = self._options if earns else self._options[:-1], self.figure.value
        if options != tuple(self.figure.options):
            with self.figure.hold_trait_notifications():
                self.figure.options = options
                self.figure.value = chosen if earns or chosen != "profit" else "cost"
        return self.figure.value


class SweepPanel(_AxesPanel):
    kind, follows, file_name = Sweep, True, "sweep.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "point")
        self.ranges = [
            RangePicker(state, "Vary", _USAGE_RATE, 10, MOST_SWEEP_POINTS, self.settings_changed)
        ]
        self.chart, self._table = SweepChart(self.opener.open_plan), widgets.HTML()
        lead = "What does one input do to the cost? Each point is your scenario, planned afresh."
        self.lay_out(
            [widgets.HTML(markup.paragraph(lead)), self._desk()],
            [self.chart, self.opener, self._notes, box([self._table], "bt-card")],
        )

    def draw(self, study: Sweep) -> None:
        scenario = self.studied
        self.chart.draw(study, scenario, self._figure(study))
        places, field = (
            sweep_places(study, scenario),
            study_wording.study_field(scenario, study.x.key),
        )
        self._list(study, places)
        values = [(study_wording.bare_text(field, p.values["value"]), p) for _, p in places]
        rows = study_wording.point_rows(field.label, values, scenario.finance.currency)
        self._table.value = markup.table(rows)


class HeatMapPanel(_AxesPanel):
    kind, file_name = HeatMap, "heat_map.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "cell")
        self.ranges = [
            RangePicker(state, label, key, count, MOST_HEAT_MAP_STEPS, self.settings_changed)
            for label, key, count in (("Across", _USAGE_RATE, 7), ("Up", _UNIT_PRICE, 6))
        ]
        self.chart = HeatMapChart(self.opener.open_plan)
        lead = "How do two inputs act together? Each cell is your scenario, planned afresh."
        self.lay_out(
            [widgets.HTML(markup.paragraph(lead)), self._desk()],
            [self.chart, self.opener, self._notes],
        )

    def draw(self, study: HeatMap) -> None:
        self.chart.draw(study, self.studied, self._figure(study))
        self._list(study, heat_map_places(study, self.studied))


class TornadoPanel(_OwnPanel):
    file_name = "tornado.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "bar")
        self.swing = Setting("swing", SWING, 0.1)
        self.swing.observe(self.settings_changed, "value")
        self.chart = TornadoChart(self.opener.open_plan)
        lead = (
            "Which inputs matter most? Each moves down and up by itself, and the largest effect "
            "comes first. An effect that is “within the gap” is too small for quick plans to prove."
        )
        self.lay_out(
            [beside(lead, self.swing)],
            [self.chart, self.opener, self._notes],
        )

    def request(self) -> Request:
        inputs = self.state.scenario, self.swing.value
        return Request(inputs, partial(Tornado, *inputs))

    def draw(self, study: Tornado) -> None:
        self.chart.draw(study, self.studied)
        places = tornado_places(study, self.studied)
        self._list(study, places)
        if (given := places[0][1]).index == 0 and given.cost is None:
            texts = ["The inputs as given have no plan, so there is no cost to compare with."]
            self._notes.value = markup.notes([*texts, given.cause])
