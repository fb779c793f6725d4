"""The charts of a break-even search, and of all inputs drawn at once."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.axes import round_ticks
from battam_core.display.charts.kinds import (
    Bars,
    ChartData,
    Curve,
    Dots,
    LineChart,
    Mark,
    Rule,
    Spot,
)
from battam_core.display.charts.risk import histogram
from battam_core.display.charts.sweeps import sweep_chart
from battam_core.display.charts.tiles import Rank, RankChart, Tile
from battam_core.display.exploring import CROSSING_DIGITS, index_remark, share_text
from battam_core.display.study_points import (
    axis_field,
    currency_of,
    outcome_text,
    outcome_unit,
    places,
    study_unit,
)
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies.all_inputs import GlobalSensitivity
from battam_core.studies.break_even import BreakEven
from battam_core.text.formatting import count, uncapitalised

BREAK_EVEN_COLOUR = palette.ORANGE

_INDICES = {"first_order": ("Alone", palette.BLUE), "total": ("With the others", palette.SKY)}
_MOST_SCATTERED = 512
_MOST_WHOLE_BARS = 40


def break_even_chart(study: BreakEven) -> LineChart:
    """The values tried, under the target's line. A click gives the `Point`."""
    assert study.target is not None
    chart = sweep_chart(study)
    field = axis_field(study, study.x)
    _, unit = study_unit(study)
    level = study.target / unit
    target = outcome_text(study.target, study.outcome, currency_of(study))
    crossings: list[Spot] = []
    near_ties: list[Spot] = []
    if study.done == study.total:
        for crossing in [*study.crossings, *study.beyond]:
            tip = [f"Crossing at {field.with_unit(crossing.value, CROSSING_DIGITS)}"]
            spots = near_ties if crossing in study.near_ties else crossings
            spots.append(Spot(field.shown(crossing.value), level, tip))
    marks = list(map(_smaller, chart.marks))
    marks.insert(
        0, Curve(f"Target {target}", BREAK_EVEN_COLOUR, chart.x_range, [level, level], 1.5)
    )
    marks.append(Dots("Doubtful crossing", BREAK_EVEN_COLOUR, near_ties, 13, "ring"))
    marks.append(Dots("Crossing", BREAK_EVEN_COLOUR, crossings, 13))
    low, high = chart.y_range
    return replace(chart, marks=marks, y_range=(min(low, level), max(high, level)))


def _smaller(mark: Mark) -> Mark:
    """A search has many more dots than a sweep."""
    return mark._replace(size_px=6) if isinstance(mark, Dots) else mark


def all_inputs_charts(study: GlobalSensitivity) -> list[LineChart | RankChart]:
    if not study.summary["draws_with_outcome"]:
        return []
    charts = [spread_chart(study, study.outcome), indices_chart(study)]
    if study.outcome != "first_order_units":
        charts.append(spread_chart(study, "first_order_units"))
    return [*filter(None, charts), *scatter_charts(study)]


def spread_chart(study: GlobalSensitivity, outcome: str) -> LineChart:
    """A histogram of one outcome over the draws, of which at least one must have it."""
    known = [getattr(draw, outcome) for draw in study.draws]
    amounts = np.array([amount for amount in known if amount is not None], dtype=float)
    currency = currency_of(study)
    label = OUTCOMES[outcome].label
    unit_name, unit = outcome_unit(outcome, abs(amounts).max(), currency)
    title = f"{label} over the draws"
    if OUTCOMES[outcome].kind == "whole" and np.ptp(amounts) < _MOST_WHOLE_BARS:
        return _counts_chart(title, unit_name, amounts)
    in_words = partial(outcome_text, outcome=outcome, currency=currency)
    return histogram(title, amounts, (unit_name, unit), in_words)


def _counts_chart(title: str, x_label: str, amounts: np.ndarray) -> LineChart:
    """A bar for each whole number, with a few empty places on either side."""
    x = np.arange(max(amounts.min() - 2, 0), amounts.max() + 3)
    draws = (amounts == x[:, None]).sum(axis=1)
    percent = 100 * draws / len(amounts)
    tips = [
        [f"{x_label}: {number:,.0f}", count(int(n), "draw")]
        for number, n in zip(x, draws, strict=True)
    ]
    return LineChart(
        title,
        x_label,
        "% of draws",
        (x[0] - 0.5, x[-1] + 0.5),
        (0, percent.max()),
        [Bars("", palette.SKY, x, percent, tips)],
        x_ticks=round_ticks(x[0], x[-1], min(6, len(x) - 1)).tolist(),
        numbers=ChartData(x_label, "% of draws", {"Draws": (x, percent)}),
    )


def indices_chart(study: GlobalSensitivity) -> RankChart | None:
    indices = study.indices
    if indices is None:
        return None
    spans = {axis.key: axis_field(study, axis).span(axis.values) for axis in study.axes}

    def bar(row: dict[str, Any], name: str) -> Tile:
        tip = [row["label"], f"{_INDICES[name][0]}: {row[name]:.1%} of the variance"]
        return Tile(0, row[name], share_text(row, name), tip)

    ranks = []
    for row in indices.to_dict("records"):
        bars = [bar(row, name) for name in _INDICES]
        remark = index_remark(row, spans[row["input"]])
        ranks.append(Rank(row["label"], remark, bars, row["near_tie"]))
    title = "Share of the variance that each input explains, with its 95% interval"
    return RankChart(title, "Input", "Sobol index", list(_INDICES.values()), ranks)


def scatter_charts(study: GlobalSensitivity) -> list[LineChart]:
    """The outcome against each input, on one scale. A click gives the `Point`."""
    y_label, unit = study_unit(study)
    named = places(study, study.draws[:_MOST_SCATTERED])
    amounts = [getattr(draw, study.outcome) for _, draw in named]
    heights = [amount / unit for amount in amounts if amount is not None] or [0]
    span = np.ptp(heights) or 0.01 * abs(heights[0]) or 1
    floor = min(heights) - (0.12 * span if None in amounts else 0)
    label = OUTCOMES[study.outcome].label
    charts = []
    for axis in study.axes:
        field = axis_field(study, axis)
        known = []
        missing = []
        for (place, draw), amount in zip(named, amounts, strict=True):
            x = field.shown(draw.values[axis.key])
            tip = [
                f"{label}: {outcome_text(amount, study.outcome, currency_of(study))}",
                *place.split(", "),
            ]
            if amount is None:
                missing.append(Spot(x, floor, tip, draw))
            else:
                known.append(Spot(x, amount / unit, tip, draw))
        marks: list[Mark] = [
            Dots("", palette.BLUE, known, 5, opacity=0.6),
            Dots("None", palette.SHORTFALL, missing, 6, "cross"),
        ]
        low, high = map(field.shown, axis.values)
        margin = 0.04 * (high - low)
        now = study.plant.current_number(axis.key)
        if now is not None and low <= field.shown(now) <= high:
            marks.append(Rule("Now", palette.INK, field.shown(now), width_px=1, is_dashed=True))
        numbers = {label: ([spot.x for spot in known], [spot.y for spot in known])}
        chart = LineChart(
            f"{label} by {uncapitalised(axis.label)}",
            field.unit,
            y_label,
            (low - margin, high + margin),
            (floor, min(heights) + span),
            marks,
            x_ticks=round_ticks(low, high, 4).tolist(),
            x_is_year=field.unit == "year",
            numbers=ChartData(field.label, y_label, numbers),
        )
        charts.append(chart)
    return charts
