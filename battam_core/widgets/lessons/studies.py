"""Lesson 4: the paper's studies, drawn as their points arrive."""

import threading
import time
from collections.abc import Iterator
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from battam_core import palette
from battam_core.formatting import gap_percent
from battam_core.studies.paper import PaperStudy
from battam_core.studies.readable import paper_rows
from battam_core.studies.study import Study
from battam_core.widgets import markup
from battam_core.widgets.chart import update
from battam_core.widgets.lessons.table5 import TABLE_V, paper_case
from battam_core.widgets.lessons.views import CurveChart, Stack

_REDRAW_EVERY_S = 0.3


def streamed(study: Study, cancel: threading.Event) -> Iterator[Study]:
    """Run the study, and yield it whenever it is worth drawing again, and at its end."""
    drawn = 0.0
    for _ in study.stream(cancel=cancel):
        if time.monotonic() - drawn > _REDRAW_EVERY_S:
            drawn = time.monotonic()
            yield study
    yield study


def printed_points(study: PaperStudy) -> list[tuple[float, float]]:
    """Table V's cost, on the study's axes, for each point that is one of its five cases."""
    found = []
    for point in study.points:
        life = point.values["life_quarters"]
        if point.cost and point.scenario == paper_case(life):
            y = TABLE_V[life].optimal_cost * getattr(point, study.y) / point.cost
            found.append((point.values[study.x.column], y))
    return found


class PaperStudyView(Stack):
    def __init__(self) -> None:
        self._chart = CurveChart("", "", lambda x, y: f"{x:,g}: {y:,.4g}")
        self._printed = self._chart.add(
            bq.Scatter,
            lambda data: ["Table V", f"{data['y']:,.4g}"],
            colors=[palette.INK],
            fill=False,
            default_size=130,
        )
        self._demand = CurveChart("Year", "TWh a quarter", lambda x, y: f"{x:.0f}: {y:,.0f}")
        series = PaperStudy.demand_series().groupby("year")["million_kwh"].mean() / 1000
        self._demand.x_axis.tick_format = "d"
        self._demand.plot("Fig. 9: US electricity sales", {"Yearly mean": (series.index, series)})
        self._remark, self.table = widgets.HTML(), widgets.HTML()
        card = markup.box([self.table], "bt-card")
        super().__init__(self._demand, self._chart, self._remark, card)

    def draw(self, study: PaperStudy) -> None:
        table, x = study.table, study.x
        by_year, per_kwh = x.unit == "year", study.y == "cost_per_kwh"
        x_scale, x_unit = (100, "%") if x.unit == "fraction" else (1, x.unit)
        y_scale, self._chart.y_axis.label = (
            (100, "Cents a kWh") if per_kwh else (1e-3, "$ thousand")
        )
        self._chart.x_axis.label = x.label if by_year else f"{x.label} ({x_unit})"
        self._chart.x_axis.tick_format = "d" if by_year else ",d"
        groups: Any = [("All five", table)]
        if x.key:
            groups = [(f"{life} quarters", rows) for life, rows in table.groupby("life_quarters")]
        curves = {name: (r[x.column] * x_scale, r[study.y] * y_scale) for name, r in groups}
        low, high = min(x.values) * x_scale, max(x.values) * x_scale
        margin = (high - low) / 40
        self._chart.plot(study.title, curves, x_range=(low - margin, high + margin))
        printed = np.reshape(printed_points(study), (-1, 2))
        update(self._printed, x=printed[:, 0] * x_scale, y=printed[:, 1] * y_scale)
        markup.show(self._demand, by_year)
        rings = " Rings mark the costs printed in Table V." * bool(len(printed))
        self._remark.value = markup.paragraph(
            f"{len(table)} of {study.total} plans, each within "
            f"{gap_percent(table['gap'].max())} of the best possible.{rings}",
            "bt-muted",
        )
        self.table.value = markup.table(paper_rows(study, "$"))
