"""Line charts of a sweep and of the paper's studies. Each draws the points solved so far."""

from collections.abc import Sequence
from typing import Any

import bqplot as bq
import numpy as np

from battam_core.display import palette, study_wording
from battam_core.display.fields import Field
from battam_core.scenario.examples import example
from battam_core.scenario.scenario import Scenario
from battam_core.studies.axes import present_value
from battam_core.studies.paper_studies import WINDOW_YEARS, PaperStudy
from battam_core.studies.points import Point
from battam_core.studies.sweeps import Sweep
from battam_core.widgets.chart import Chart, update
from battam_core.widgets.studies.dots import Dot, DotsChart

PAPER_CURRENCY = "$"


class _FigureChart(DotsChart):
    def _dots_of(
        self,
        places: Sequence[tuple[str, Point]],
        field: Field,
        column: str,
        figure: str,
        currency: str,
        gaps: bool = False,
    ) -> list[Dot]:
        """A dot for each point; this also names both axes."""
        unit, size = study_wording.figure_unit(figure, [point for _, point in places], currency)
        self.y_axis.label = unit.capitalize() if unit in ("units", "cents") else unit
        is_year = field.unit == "year"
        update(self.x_axis, label=field.label, tick_format="d" if is_year else ",.8~r")
        return [
            Dot(
                field.shown(point.values[column]),
                None if getattr(point, figure) is None else getattr(point, figure) / size,
                study_wording.tip(place, point, currency, figure),
                point,
                point.bound / size if gaps and point.bound is not None else None,
            )
            for place, point in places
        ]


def sweep_places(study: Sweep, scenario: Scenario) -> list[tuple[str, Point]]:
    field = study_wording.study_field(scenario, study.x.key)
    return [
        (study_wording.setting_text(field, point.values["value"]), point) for point in study.points
    ]


class SweepChart(_FigureChart):
    def draw(self, study: Sweep, scenario: Scenario, figure: str = "cost") -> None:
        """`scenario` is the one that the study varies."""
        field = study_wording.study_field(scenario, study.x.key)
        places = sweep_places(study, scenario)
        currency, label = scenario.finance.currency, field.described.label
        dots = self._dots_of(places, field, "value", figure, currency, gaps=figure == "cost")
        now = present_value(scenario, study.x.key)
        self.plot(
            f"{study_wording.FIGURE_LABELS[figure]} by {label[0].lower()}{label[1:]}",
            {"": dots},
            (field.shown(min(study.x.values)), field.shown(max(study.x.values))),
            None
            if now is None
            else (f"Now: {study_wording.value_text(field, now)}", field.shown(now)),
        )


def _paper_field(study: PaperStudy) -> Field:
    if study.x.key:
        return study_wording.study_field(example("paper_life09"), study.x.key)
    life = study_wording.study_field(example("paper_life09"), "life_months")
    return Field(life.key, life.described, life.unit, 1, None)  # its values are in quarters


def paper_places(study: PaperStudy) -> list[tuple[str, Point]]:
    field, places = _paper_field(study), []
    for point in study.points:
        place = study_wording.setting_text(field, point.values[study.x.column])
        life = f", {point.values['life_quarters']}-quarter life" if study.x.key else ""
        places.append((place + life, point))
    return places


class PaperChart(_FigureChart):
    """Fig. 6, 7, 8 or 10, with one line for each life."""

    def draw(self, study: PaperStudy) -> None:
        field, series = _paper_field(study), dict[str, list[Dot]]()
        for dot in self._dots_of(
            paper_places(study), field, study.x.column, study.y, PAPER_CURRENCY
        ):
            label = f"{dot.item.values['life_quarters']}-quarter life" if study.x.key else ""
            series.setdefault(label, []).append(dot)
        ends = field.shown(min(study.x.values)), field.shown(max(study.x.values))
        self.plot(study.title, series, ends)
        if field.unit == "year":
            self.x_axis.label, self.x_axis.tick_values = study.x.label, list(study.x.values)


class DemandSeriesChart(Chart):
    """Fig. 9: US electricity sales by quarter, with the windows of Fig. 10 picked out."""

    def __init__(self) -> None:
        super().__init__("Year", "TWh a quarter", 290)
        self._table = table = PaperStudy.demand_series()
        years = (table["year"] + (table["quarter"] - 1) / 4).to_numpy()
        twh = table["million_kwh"].to_numpy() / 1000
        in_window = np.where(table["window"].notna(), twh, np.nan)
        self.add(bq.Lines, x=years, y=twh, colors=[palette.GREY], stroke_width=1.2)
        self.add(bq.Lines, x=years, y=in_window, colors=[palette.DEMAND], stroke_width=1.6)
        self.add(bq.Scatter, self._describe_quarter, x=years, y=twh, opacities=[0.0])
        self.x_range(years[0] - 1, years[-1] + 1)
        update(self.x_axis, tick_format="d", tick_values=list(WINDOW_YEARS))
        self.y_range(0, twh.max())
        self.caption(
            "Fig. 9: US electricity sales",
            lines=[("The five windows", palette.DEMAND), ("Other years", palette.GREY)],
        )

    def _describe_quarter(self, data: dict[str, Any]) -> list[str]:
        row = self._table.iloc[data["index"]]
        return [f"{row['year']:.0f} Q{row['quarter']:.0f}", f"{row['million_kwh'] / 1000:,.0f} TWh"]
