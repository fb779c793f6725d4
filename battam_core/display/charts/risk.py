"""The charts of a stress test, of the search for a reserve, and of rolling re-planning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from battam_core.display import palette
from battam_core.display.charts.kinds import (
    Band,
    Bars,
    ChartData,
    Curve,
    Dots,
    LineChart,
    Mark,
    Rule,
    Spot,
    Strips,
    Tip,
    steps,
)
from battam_core.display.charts.plan import energy_axis
from battam_core.display.charts.sweeps import plans_chart
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.studies.reliability import Reliability, Reserve
from battam_core.studies.rolling import POLICIES, Replanning
from battam_core.studies.stress import PERCENTILES, StressTest
from battam_core.text.formatting import count, energy, gap_percent, money, money_unit

_BINS = 30
_MOST_BARS_WITH_GAPS = 60
_FANS = {"Demand": (palette.DEMAND, 0.14), "Capacity": (palette.BOUGHT, 0.3)}  # with the opacity
_PERCENTILE_COLOURS = palette.GREEN, palette.INK, palette.ORANGE
_POLICY_COLOURS = dict(
    zip(POLICIES, (palette.GREY, palette.BLUE, palette.ORANGE, palette.GREEN), strict=True)
)
_ROLLING = POLICIES[1]


def stress_charts(test: StressTest) -> list[LineChart]:
    """Capacity against demand, the chance of a shortfall, and the spread of the cost."""
    scenario = test.scenario
    table = test.table
    tips = [_stress_tip(row) for row in table.to_dict("records")]
    return [
        _fan_chart(test.plant, table, tips),
        _shortfall_chart(scenario, table, tips),
        cost_spread_chart(test.costs, scenario.finance.currency),
    ]


def _stress_tip(row: Mapping[str, float]) -> Tip:
    return [
        str(row["date"]),
        f"Capacity {energy(row['capacity_p10_kwh'])} to {energy(row['capacity_p90_kwh'])}",
        f"Demand {energy(row['demand_p10_kwh'])} to {energy(row['demand_p90_kwh'])}",
        f"Short in {row['shortfall_probability']:.1%} of draws",
    ]


def _fan_chart(plant: Plant, table: pd.DataFrame, tips: Sequence[Tip]) -> LineChart:
    kwh = {
        f"{name}, P{percent}": table[f"{name.lower()}_p{percent}_kwh"].to_numpy()
        for name in _FANS
        for percent in PERCENTILES
    }
    y_label, unit_kwh, y_range = _fitted_energy_axis(plant, np.array(list(kwh.values())))
    series = {name: values / unit_kwh for name, values in kwh.items()}
    marks: list[Mark] = []
    for name, (colour, opacity) in _FANS.items():
        x, (low, median, high) = steps([series[f"{name}, P{percent}"] for percent in PERCENTILES])
        marks.append(Band(f"{name}, P10 to P90", colour, x, low, high, opacity))
        marks.append(Curve(f"{name}, P50", colour, x, median, 2))
    return _by_period(
        plant.scenario, "Capacity against demand", y_label, y_range, marks, series, tips
    )


def _shortfall_chart(scenario: Scenario, table: pd.DataFrame, tips: Sequence[Tip]) -> LineChart:
    percent = 100 * table["shortfall_probability"].to_numpy(dtype=float)
    title = f"Chance of a shortfall in each {period_name(scenario)}"
    if not percent.any():
        title += ": none"
    y_range = 0, max(percent.max(), 5)
    bars = _period_bars("", palette.SHORTFALL, percent)
    return _by_period(scenario, title, "% of draws", y_range, [bars], {"Shortfall": percent}, tips)


def cost_spread_chart(costs: np.ndarray, currency: str) -> LineChart:
    unit_name, unit = money_unit(abs(costs).max(), currency)
    x_unit = f"Lifecycle cost ({unit_name})", unit
    return histogram("Cost over the draws", costs, x_unit, partial(money, currency=currency))


def histogram(
    title: str, draws: np.ndarray, x_unit: tuple[str, float], in_words: Callable[[float], str]
) -> LineChart:
    """The spread of any amount, with P10, P50 and P90. `x_unit` is a label, and its unit's size."""
    x_label, unit = x_unit
    # Equal draws still need a range; one that is off centre keeps them inside one bin.
    spare = max(0.01 * abs(draws).max() - np.ptp(draws), 0) if draws.any() else 1
    ends = draws.min() - 0.49 * spare, draws.max() + 0.51 * spare
    counts, edges = np.histogram(draws, _BINS, ends)
    tips = [
        [f"{in_words(low)} to {in_words(high)}", count(int(within), "draw")]
        for low, high, within in zip(edges[:-1], edges[1:], counts, strict=True)
    ]
    middles = (edges[:-1] + edges[1:]) / 2 / unit
    percent = 100 * counts / len(draws)
    marks: list[Mark] = [Bars("", palette.SKY, middles, percent, tips, gap_fraction=0.06)]
    for percentile, colour in zip(PERCENTILES, _PERCENTILE_COLOURS, strict=True):
        amount = float(np.percentile(draws, percentile))
        marks.append(Rule(f"P{percentile} {in_words(amount)}", colour, amount / unit))
    labels = x_label, "% of draws"
    x_range = edges[0] / unit, edges[-1] / unit
    numbers = ChartData(*labels, {"Draws": (middles, percent)})
    return LineChart(title, *labels, x_range, (0, percent.max()), marks, numbers=numbers)


def reliability_chart(study: Reliability) -> LineChart:
    """The cost of each reserve against its reliability. A click gives the `Reserve`."""
    currency = study.scenario.finance.currency
    solved = [point for point in study.points if point.cost is not None]
    y_label, unit = money_unit(max((abs(point.cost or 0) for point in solved), default=0), currency)

    def spot(point: Reserve) -> Spot:
        assert point.cost is not None and point.reliability is not None
        tip = [
            f"Reserve {point.reserve:.2%}",
            f"Cost as planned {money(point.cost, currency)}",
            f"Reliability {point.reliability:.1%}; fresh draws {point.fresh_reliability:.1%}",
            f"Gap {gap_percent(point.gap or 0)}",
        ]
        return Spot(100 * point.reliability, point.cost / unit, tip, point)

    series = {"Reserves tried": [spot(point) for point in solved]}
    if study.chosen:
        series["The least that is surely enough"] = [spot(study.chosen)]
    # A dot just past the target itself may owe that to luck, and so is not chosen.
    rule = f"Needed to be sure of {100 * study.target:g}%", 100 * study._least_sure_reliability
    x_label = "Chance of no shortfall in any period (%)"
    chart = plans_chart("Cost against reliability", x_label, y_label, (0, 100), series, rule=rule)
    *others, last = chart.marks
    if study.chosen and isinstance(last, Dots):
        return replace(chart, marks=[*others, last._replace(size_px=14)])
    return chart


def rolling_chart(study: Replanning) -> LineChart:
    """The capacity that each policy has on site, against the demand that came."""
    title = "Capacity on site"
    table = study.table
    if table.empty:
        return _by_period(study.scenario, title, "", (0, 1), [], {}, [])
    kwh = table[["demand_kwh", "capacity_kwh"]].to_numpy()
    y_label, unit_kwh, y_range = _fitted_energy_axis(study.plant, kwh)
    series = {"Demand": table.loc[table["policy"] == _ROLLING, "demand_kwh"].to_numpy() / unit_kwh}
    demand = np.full(study.total, np.nan)
    demand[: len(series["Demand"])] = series["Demand"]
    marks: list[Mark] = [_period_bars("Demand", palette.shade(palette.DEMAND, 0.88), demand)]
    for policy in sorted(POLICIES, key=lambda name: name == _ROLLING):  # it lies on top
        series[policy] = table.loc[table["policy"] == policy, "capacity_kwh"].to_numpy() / unit_kwh
        marks.append(Curve(policy, _POLICY_COLOURS[policy], *steps(series[policy]), 2))
    short = table[table["shortfall_kwh"] > 0]
    crosses = [Spot(row.period, row.capacity_kwh / unit_kwh) for row in short.itertuples()]
    marks.append(Dots("Shortfall", palette.SHORTFALL, crosses, 8, "cross"))
    tips = [_rolling_tip(rows) for _, rows in table.groupby("period")]
    return _by_period(study.scenario, title, y_label, y_range, marks, series, tips)


def _rolling_tip(rows: pd.DataFrame) -> Tip:
    rolling = rows[rows["policy"] == _ROLLING].iloc[0]
    lines = [
        f"{rolling['date']}: demand {energy(rolling['demand_kwh'])}",
        f"Forecast {energy(rolling['forecast_kwh'])}, plus {rolling['margin']:.1%}",
    ]
    for row in rows.itertuples():
        short = f", {energy(row.shortfall_kwh)} short" if row.shortfall_kwh else ""
        lines.append(f"{row.policy} {energy(row.capacity_kwh)}{short}")
    return lines


def _fitted_energy_axis(plant: Plant, kwh: np.ndarray) -> tuple[str, float, tuple[float, float]]:
    """The axis's label, the kWh in its unit, and its range in that unit."""
    label, unit_kwh = energy_axis(plant, kwh.max())
    return label, unit_kwh, (0.95 * kwh.min() / unit_kwh, kwh.max() / unit_kwh)


def _period_bars(label: str, colour: str, heights: np.ndarray) -> Bars:
    bars = Bars(label, colour, np.arange(len(heights)), heights)
    return bars if len(heights) <= _MOST_BARS_WITH_GAPS else bars._replace(gap_fraction=0)


def _by_period(
    scenario: Scenario,
    title: str,
    y_label: str,
    y_range: tuple[float, float],
    marks: Sequence[Mark],
    series: Mapping[str, np.ndarray],
    tips: Sequence[Tip],
) -> LineChart:
    """A chart over the horizon, with one tooltip for each period, anywhere in its column.

    `series` and `tips` may end early, while later periods are still to come.
    """
    dates = time_point_labels(scenario)[:-1]
    still_to_come = [() for _ in dates[len(tips) :]]
    strips = Strips(np.arange(len(dates)), [*tips, *still_to_come])
    dated = {name: (dates[: len(values)], values) for name, values in series.items()}
    return LineChart(
        title,
        "",
        y_label,
        (-0.5, len(dates) - 0.5),
        y_range,
        [*marks, strips],
        dates=(dates, scenario.horizon.months_per_period),
        numbers=ChartData("Period", y_label, dated),
    )
