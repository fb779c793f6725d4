"""The charts that only the lessons show."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from battam_core.display import palette
from battam_core.display.charts.kinds import Bars, ChartData, Curve, Dots, LineChart, Mark, Spot
from battam_core.text.formatting import money_unit

_FORMULATION_COLOURS = palette.VERMILION, palette.BLUE, palette.GREEN


def table3_chart(table: pd.DataFrame) -> LineChart:
    """How far the computed life lies from the printed one, in each row of Table III."""
    error_cycles = table["error"].to_numpy()
    rows = np.arange(1.0, len(table) + 1)
    tips = [
        [
            f"Row {row.scenario}: {row.temperature_c} °C, {row.depth_of_discharge:.0%}, "
            f"{row.c_rate:g}C",
            f"{row.computed:,.1f}, printed as {row.cycles:,}",
        ]
        for row in table.itertuples()
    ]
    reach_cycles = max(5, abs(error_cycles).max())
    labels = "Row of Table III", "Cycles"
    return LineChart(
        "Computed life less printed life",
        *labels,
        (0.4, len(table) + 0.6),
        (-reach_cycles, reach_cycles),
        [Bars("", palette.BLUE, rows, error_cycles, tips)],
        numbers=ChartData(*labels, {"Difference": (rows, error_cycles)}),
    )


def calibration_chart(share_by_life: Mapping[int, float]) -> LineChart:
    """How far the computed cost lies from the printed one. The scale holds still under a slider."""
    lives = list(share_by_life)
    percent = 100 * np.array(list(share_by_life.values()))
    spots = [
        Spot(life, off, [f"A life of {life} quarters", f"{off:+.2f}%"])
        for life, off in zip(lives, percent, strict=True)
    ]
    x_range = min(lives) - 1, max(lives) + 1
    marks: list[Mark] = [
        Curve("The paper", palette.INK, x_range, [0, 0], 1.5),
        Dots("Computed", palette.BLUE, spots, 12),
    ]
    reach = max(3, abs(percent).max())
    labels = "Life (quarters)", "Difference (%)"
    return LineChart("Five costs to match", *labels, x_range, (-reach, reach), marks, lives)


def with_rings(chart: LineChart, places: Sequence[tuple[float, float]]) -> LineChart:
    """The rings lie underneath, so that the dots within them keep their tooltips."""
    rings = Dots("", palette.INK, [Spot(x, y) for x, y in places], 14, "ring")
    return replace(chart, marks=[rings, *chart.marks])


def interval_chart(cost_by_years: Mapping[int, float], currency: str) -> LineChart:
    """The cost of augmenting at each fixed interval."""
    y_label, unit = money_unit(min(cost_by_years.values()), currency)
    costs = [cost / unit for cost in cost_by_years.values()]
    curve = Curve("Present value", palette.BLUE, list(cost_by_years), costs)
    marks = _dotted(curve, "Every {:g} years: {:,.2f}".format)
    ranges = (0, max(cost_by_years) + 0.5), (min(costs), max(costs))
    return LineChart("Cost by interval", "Years between orders", y_label, *ranges, marks)


def race_chart(
    climbs: Mapping[str, Sequence[tuple[float, float]]],
    cheapest_cost: float,
    longest_s: float,
    currency: str,
) -> LineChart:
    """Each formulation's climb is a list of seconds and bounds."""
    y_label, unit = money_unit(cheapest_cost, currency)
    x_range = 0, longest_s
    cheapest = cheapest_cost / unit
    heights = [cheapest]
    goal = Curve("Cheapest plan known", palette.INK, x_range, [cheapest, cheapest], 1.5, True)
    marks: list[Mark] = [goal]
    for (name, climb), colour in zip(climbs.items(), _FORMULATION_COLOURS, strict=False):
        seconds, bounds = np.transpose(climb)
        curve = Curve(name, colour, seconds, bounds / unit)
        marks += _dotted(curve, "{1:,.2f} after {0:.1f} s".format)
        heights.extend(curve.y)
    title = "The bound must climb to the cheapest plan"
    return LineChart(title, "Seconds", y_label, x_range, (min(heights), max(heights)), marks)


def _dotted(curve: Curve, tip: Callable[[float, float], str]) -> list[Mark]:
    spots = [Spot(x, y, [tip(x, y)]) for x, y in zip(curve.x, curve.y, strict=True)]
    return [curve, Dots("", curve.colour, spots, 5)]
