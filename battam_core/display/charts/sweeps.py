"""The charts of a sweep, a heat map, a tornado and the paper's studies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.axes import round_ticks
from battam_core.display.charts.kinds import ChartData, Curve, Dots, LineChart, Mark, Rule, Spot
from battam_core.display.charts.tiles import GridChart, Rank, RankChart, Tile, amounts_of
from battam_core.display.fields import study_field
from battam_core.display.study_points import (
    axis_field,
    currency_of,
    figure_text,
    outcome_text,
    places,
    point_tip,
    study_unit,
)
from battam_core.display.tables import NEAR_TIE, NEAR_TIE_SIGN
from battam_core.plan.outcomes import OUTCOMES
from battam_core.scenario.scenario import Scenario
from battam_core.studies.break_even import TargetSearch
from battam_core.studies.paper_studies import WINDOW_YEARS, PaperStudy
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.studies.tornado import Tornado
from battam_core.text.formatting import number, uncapitalised

_NO_PLAN = "No plan"
_GAP_COLOUR = palette.shade(palette.BLUE, 0.65)
_LEAST_GAP_SEEN = 0.03  # of the axis; a shorter whisker is hidden by its dot
_SIDES = {"low": ("Input lower", palette.ORANGE), "high": ("Input higher", palette.BLUE)}


def plans_chart(
    title: str,
    x_label: str,
    y_label: str,
    x_range: tuple[float, float],
    series: Mapping[str, Sequence[Spot]],
    gaps: Sequence[tuple[Spot, float]] = (),
    rule: tuple[str, float] | None = None,
    near_ties: Sequence[Spot] = (),
) -> LineChart:
    """A line of dots for each series of plans. A spot whose y is NaN has none, and is a cross.

    Each of `gaps` is a spot with the best that its y could be. `rule` is a labelled x. The
    `near_ties` get a ring.
    """
    spots = [spot for each in series.values() for spot in each]
    missing = [spot for spot in spots if np.isnan(spot.y)]
    heights = [spot.y for spot in spots if not np.isnan(spot.y)] + [bound for _, bound in gaps]
    low = min(heights, default=0)
    high = max(heights, default=1)
    span = max(high - low, 0.01 * abs(high)) or 1
    floor = low - 0.15 * span if missing else low
    y_range = floor - 0.02 * span, low + span
    crosses = [spot._replace(y=floor) for spot in missing]
    marks: list[Mark] = [
        _whiskers(gaps, y_range),
        Dots(_missing_label(missing), palette.SHORTFALL, crosses, 10, "cross"),
    ]
    if rule and x_range[0] <= rule[1] <= x_range[1]:
        marks.insert(0, Rule(rule[0], palette.INK, rule[1], width_px=1, is_dashed=True))
    marks.append(Dots(NEAR_TIE.capitalize(), palette.INK, near_ties, 16, "ring"))
    numbers = {}
    for (name, own), colour in zip(series.items(), cycle(palette.SERIES)):
        line = Curve(name, colour, [spot.x for spot in own], [spot.y for spot in own], 2)
        solved = [spot for spot in own if not np.isnan(spot.y)]
        marks += [line, Dots("", colour, solved, 10)]
        numbers[name or title] = (line.x, line.y)
    margin = 0.03 * (x_range[1] - x_range[0]) or 0.5
    x_range = x_range[0] - margin, x_range[1] + margin
    return LineChart(
        title,
        x_label,
        y_label,
        x_range,
        y_range,
        marks,
        x_ticks=round_ticks(*x_range).tolist(),
        y_ticks=None if heights else (),
        numbers=ChartData(x_label, y_label, numbers),
    )


def _missing_label(missing: Sequence[Spot]) -> str:
    """A plan can lack an outcome, as one that never pays back lacks a rate of return."""
    has_a_plan = any(getattr(spot.item, "cost", None) is not None for spot in missing)
    return "No such figure" if has_a_plan else _NO_PLAN


def _whiskers(gaps: Sequence[tuple[Spot, float]], y_range: tuple[float, float]) -> Curve:
    least_seen = _LEAST_GAP_SEEN * (y_range[1] - y_range[0])
    if not any(abs(spot.y - bound) > least_seen for spot, bound in gaps):
        gaps = []
    x = np.repeat([spot.x for spot, _ in gaps], 3)
    y = np.ravel([(spot.y, bound, np.nan) for spot, bound in gaps])
    return Curve("Gap: a better plan may lie here", _GAP_COLOUR, x, y, 5)


def sweep_chart(study: Sweep | PaperStudy | TargetSearch) -> LineChart:
    """A sweep, or Fig. 6, 7, 8 or 10 with one line for each life. A click gives the `Point`."""
    field = axis_field(study, study.x)
    currency = currency_of(study)
    figure = study.outcome
    y_label, unit = study_unit(study)
    values = [*study.x.values, *(point.values[study.x.column] for point in study.points)]
    origin = max(int(min(values)), 0) if field.dates else 0  # an axis of dates starts at 0
    series: dict[str, list[Spot]] = {}
    gaps = []
    near_ties = []
    tied = study._near_ties()
    for place, point in places(study):
        amount = getattr(point, figure)
        x = field.shown(point.values[study.x.column]) - origin
        y = np.nan if amount is None else amount / unit
        spot = Spot(x, y, point_tip(place, point, currency, figure), point)
        life_quarters = point.values.get("life_quarters")
        name = f"{life_quarters}-quarter life" if life_quarters and study.x.key else ""
        series.setdefault(name, []).append(spot)
        if figure in point._best_cases and not life_quarters:
            gaps.append((spot, point._best_cases[figure] / unit))
        if point.index in tied:
            near_ties.append(spot)
    x_range = field.shown(min(values)) - origin, field.shown(max(values)) - origin
    is_year = field.unit == "year"
    if isinstance(study, PaperStudy):
        x_label = study.x.label if is_year else field.label
        chart = plans_chart(study.title, x_label, y_label, x_range, series, near_ties=near_ties)
        return replace(chart, x_ticks=study.x.values, x_is_year=True) if is_year else chart
    now = study.plant.current_number(study.x.key)
    rule = None if now is None else (f"Now: {field.with_unit(now)}", field.shown(now) - origin)
    title = f"{OUTCOMES[figure].label} by {uncapitalised(study.x.label)}"
    chart = plans_chart(title, field.label, y_label, x_range, series, gaps, rule, near_ties)
    if field.dates:
        return _dated(chart, field.dates[origin : int(max(values)) + 1], study.scenario)
    return replace(chart, x_is_year=is_year)


def _dated(chart: LineChart, dates: Sequence[str], scenario: Scenario) -> LineChart:
    """The chart with these names for x = 0, 1, 2…, on its axis and in its data."""
    assert chart.numbers
    names = dict(enumerate(dates))
    series = {
        name: ([names.get(x, "") for x in xs], ys)
        for name, (xs, ys) in chart.numbers.series.items()
    }
    numbers = chart.numbers._replace(series=series)
    return replace(chart, dates=(dates, scenario.horizon.months_per_period), numbers=numbers)


def us_sales_chart() -> LineChart:
    """Fig. 9: US electricity sales by quarter, with the windows of Fig. 10 picked out."""
    table = PaperStudy.demand_series()
    years = (table["year"] + (table["quarter"] - 1) / 4).to_numpy()
    twh = table["million_kwh"].to_numpy() / 1000
    in_window_twh = np.where(table["window"].notna(), twh, np.nan)
    quarters = [
        Spot(x, y, [f"{row.year} Q{row.quarter}", f"{y:,.0f} TWh"])
        for x, y, row in zip(years, twh, table.itertuples(), strict=True)
    ]
    marks: list[Mark] = [
        Curve("Other years", palette.GREY, years, twh, 1.2),
        Curve("The five windows", palette.DEMAND, years, in_window_twh, 1.6),
        Dots("", "", quarters),
    ]
    labels = "Year", "TWh a quarter"
    return LineChart(
        "Fig. 9: US electricity sales",
        *labels,
        (years[0] - 1, years[-1] + 1),
        (0, twh.max()),
        marks,
        x_ticks=WINDOW_YEARS,
        x_is_year=True,
        numbers=ChartData(*labels, {"Sales": (years, twh)}),
    )


def heat_map_chart(study: HeatMap) -> GridChart:
    """A click gives the `Point`."""
    currency = currency_of(study)
    figure = study.outcome
    unit_name, unit = study_unit(study)
    near_ties = study._near_ties()
    rows: list[list[Tile | None]] = [[None for _ in study.x.values] for _ in study.y.values]
    for place, point in places(study):
        amount = getattr(point, figure)
        if amount is None:
            text = "×" if point.cost is None else "–"
        else:
            amount /= unit
            text = NEAR_TIE_SIGN + number(amount) if point.index in near_ties else number(amount)
        tip = point_tip(place, point, currency, figure)
        row, column = divmod(point.index, len(study.x.values))
        rows[row][column] = Tile(point.index, amount, text, tip, point)
    across = axis_field(study, study.x)
    up = axis_field(study, study.y)
    x = [across.shown(value) for value in study.x.values]
    series = {
        up.named(y): (x, amounts_of(tiles)) for y, tiles in zip(study.y.values, rows, strict=True)
    }
    return GridChart(
        f"{OUTCOMES[figure].label} ({unit_name})",
        across.label,
        up.label,
        [across.bare(value) for value in study.x.values],
        [up.bare(value) for value in study.y.values],
        rows,
        _NO_PLAN,
        ChartData(across.label, unit_name, series),
    )


def tornado_chart(study: Tornado) -> RankChart | None:
    """A click gives the `Point`. There is no chart until the inputs as given have the outcome."""
    named = {point.index: (place, point) for place, point in places(study)}
    outcome = OUTCOMES[study.outcome]
    given = getattr(named[0][1], study.outcome) if 0 in named else None
    if given is None:
        return None
    currency = currency_of(study)

    def bar(index: int) -> Tile:
        place, point = named[index]
        tip = point_tip(place, point, currency, study.outcome)
        amount = getattr(point, study.outcome)
        if amount is None:
            return Tile(index, None, "× no plan" if point.cause else "× none", tip, point)
        change = amount - given if abs(amount - given) > outcome.resolution else 0
        text = outcome_text(change, study.outcome, currency)
        if outcome.kind == "share":
            text = text.replace("%", " pt")
        return Tile(index, change, f"+{text}" if change > 0 else text, tip, point)

    def rank(row: dict[str, Any]) -> Rank:
        bars = [bar(row[f"{side}_index"]) for side in _SIDES]
        field = study_field(study.plant, row["input"])
        remark = field.span([row["low_value"], row["high_value"]])
        if row["near_tie"]:
            remark = f"{remark}, {NEAR_TIE}"
        return Rank(row["label"], remark, bars, row["near_tie"])

    base = figure_text(named[0][1], study.outcome, currency)
    units = {"money": currency, "price": f"{currency}/kWh", "share": "fraction", "whole": "number"}
    return RankChart(
        f"Change in {outcome.name_in_a_sentence}, from {base}",
        "Input",
        f"Change in {units[outcome.kind]}",
        list(_SIDES.values()),
        [rank(row) for row in study.ranking.to_dict("records")],
    )
