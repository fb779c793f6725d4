"""The report's charts of a plan."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from battam_core.display import palette
from battam_core.display.bands import cohort_bands
from battam_core.display.plan_tables import energy_unit
from battam_core.io.exports.svg import Axis, Chart, number_axis, time_axis
from battam_core.plan.result import Plan
from battam_core.plan.tables import COST_LABELS
from battam_core.scenario.cells import cell_ageing
from battam_core.scenario.timeline import period_name
from battam_core.text.formatting import count, energy, money

Series = tuple[str, str, np.ndarray]  # label, colour and a value for each bar

_MOST_BARS = 49
_DWARFS = 3  # times the tallest of the other bars
_MONEY_SCALES = ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))


def capacity_chart(plan: Plan) -> Element:
    table = plan.periods.iloc[:-1]
    labels = table["date"].tolist()
    highest_kwh = table[["demand_kwh", "supply_kwh"]].to_numpy().max()
    unit, unit_kwh = energy_unit(highest_kwh)
    is_energy = plan.scenario.demand.kind == "energy"
    title = f"{unit} a {period_name(plan.scenario)}" if is_energy else f"{unit} available"
    dates = time_axis(labels, plan.scenario.horizon.months_per_period)
    chart = Chart(dates, number_axis(0, highest_kwh / unit_kwh, title))
    chart.key("Demand", palette.DEMAND, "line")
    top = np.zeros(len(labels))
    for band in cohort_bands(plan.solution, labels):
        below, top = top, top + band.supply_kwh / unit_kwh
        chart.area(below, top, band.colour, band.label)
        chart.key(band.group, band.colour)
    if (shortfall_kwh := table["shortfall_kwh"].to_numpy()).any():
        tip = f"Shortfall, {energy(shortfall_kwh.max())} at most"
        chart.area(top, top + shortfall_kwh / unit_kwh, palette.SHORTFALL, tip)
        chart.key("Shortfall", palette.SHORTFALL)
    chart.steps(table["demand_kwh"].to_numpy() / unit_kwh, palette.DEMAND, "Demand")
    return chart.figure("Capacity in use by purchase cohort, against demand")


def units_chart(plan: Plan) -> Element:
    table, slots = plan.periods, _Slots(plan)
    flows = (
        ("Bought", palette.BOUGHT, table["bought"]),
        ("Retired early", palette.RETIRED_EARLY, -table["retired_early"]),
        ("Worn out", palette.RETIRED_AT_END_OF_LIFE, -table["retired_at_end_of_life"]),
        ("Left at the end", palette.shade(palette.GREY, 0.55), -table["left_at_horizon"]),
    )
    series = [(label, colour, slots.totals(units)) for label, colour, units in flows]
    stored = slots.peaks(table["stored"])
    low, high = _stacked_range(series)
    # A range of at least 4 keeps the ticks on whole units.
    axis = number_axis(low, max(high, stored.max(), low + 4), f"Units{slots.per}")
    chart = _stacked_bars(slots, series, axis, lambda units: count(int(abs(units)), "unit"))
    for slot in np.flatnonzero(stored).tolist():
        tip = f"{slots.labels[slot]}. Stored: up to {count(int(stored[slot]), 'unit')}"
        chart.line([slot, slot + 1], [stored[slot]] * 2, palette.STORED, tip)
        chart.key("Most in storage", palette.STORED, "line")
    return chart.figure("Units bought, retired and stored over time")


def cash_flow_chart(plan: Plan) -> Element:
    table, currency, slots = plan.cash_flow, plan.scenario.finance.currency, _Slots(plan)
    largest = np.abs(table[list(COST_LABELS)].to_numpy()).max()
    size, word = next(((s, f" {w}") for s, w in _MONEY_SCALES if largest >= 5 * s), (1, ""))
    series = [
        (label, palette.COST_ITEMS[item], slots.totals(table[item]) / size)
        for item, label in COST_LABELS.items()
    ]
    axis = number_axis(*_stacked_range(series), f"Nominal, {currency}{word}{slots.per}")
    chart = _stacked_bars(slots, series, axis, lambda amount: money(amount * size, currency))
    return chart.figure("Money out and in over time, by cost item")


def fade_chart(plan: Plan) -> Element:
    months_per_period, kinds = plan.scenario.horizon.months_per_period, plan.solution.problem.types
    longest_months = max(kind.life for kind in kinds) * months_per_period
    age_unit, unit_months = ("years", 12) if longest_months > 48 else ("months", 1)
    curves = {
        position: cell_ageing(battery.cell, battery.life_months).retention(
            np.arange(kind.life * months_per_period + 1.0), battery.usage_rate
        )
        for position, (battery, kind) in enumerate(zip(plan.scenario.battery, kinds, strict=True))
        if battery.cell and months_per_period > 1
    }
    lowest = min(values.min() for values in (*curves.values(), *(k.retention for k in kinds)))
    chart = Chart(
        number_axis(0, longest_months / unit_months, f"Age in {age_unit}"),
        number_axis(max(0, min(100 * lowest - 1, 90)), 100, "Capacity left, %"),
    )
    for position, kind in enumerate(kinds):
        colour, life = palette.SERIES[position], count(kind.life, period_name(plan.scenario))
        chart.steps(100 * kind.retention, colour, kind.name, months_per_period / unit_months)
        chart.key(f"{kind.name}: lasts {life}", colour, "line")
    for position, curve in curves.items():
        ages, tip = np.arange(len(curve)) / unit_months, f"{kinds[position].name}, by month"
        chart.line(ages, 100 * curve, palette.SERIES[position], tip, "dashed")
        chart.key("Month by month", palette.MUTED, "dashed")
    return chart.figure("Capacity left against age, for each battery type")


class _Slots:
    """The bars of a chart: one a time point, or one a year where those would be too thin."""

    def __init__(self, plan: Plan) -> None:
        dates, months = plan.periods["date"].tolist(), plan.scenario.horizon.months_per_period
        by_year = len(dates) > _MOST_BARS and months < 12 and 12 % months == 0
        self._starts = np.arange(0, len(dates), 12 // months if by_year else 1)
        self.labels = [dates[start] for start in self._starts]
        self.per = " a year" if by_year else ""
        if by_year and plan.scenario.start_month is None:
            self.labels = [f"Year {year}" for year in range(len(self.labels))]
        elif by_year and (plan.scenario.start_month or 0) % 12 == 0:
            self.labels = [label[:4] for label in self.labels]
        self.axis = time_axis(self.labels, 12 if by_year else months)

    def totals(self, values: ArrayLike) -> np.ndarray:
        return np.add.reduceat(np.asarray(values), self._starts)

    def peaks(self, values: ArrayLike) -> np.ndarray:
        return np.maximum.reduceat(np.asarray(values), self._starts)


def _stacked_range(series: list[Series]) -> tuple[float, float]:
    """Building the plant and selling it can dwarf all between; such a bar is left to overrun."""
    values = np.array([values for _, _, values in series])
    above, below = np.maximum(values, 0).sum(axis=0), np.maximum(-values, 0).sum(axis=0)
    usual = max(above[1:].max(), below[:-1].max())
    high, low = (
        1.5 * usual if 0 < _DWARFS * usual < pile.max() else pile.max() for pile in (above, below)
    )
    return -low, high


def _stacked_bars(
    slots: _Slots, series: list[Series], axis: Axis, in_words: Callable[[float], str]
) -> Chart:
    """Positive values pile upward from zero, and negative ones downward."""
    chart = Chart(slots.axis, axis)
    above, below = np.zeros((2, len(slots.labels)))
    for label, colour, values in series:
        for slot in np.flatnonzero(values).tolist():
            pile = above if values[slot] > 0 else below
            tip = f"{slots.labels[slot]}. {label}: {in_words(values[slot])}"
            chart.bar(slot, pile[slot], pile[slot] + values[slot], colour, tip)
            pile[slot] += values[slot]
            chart.key(label, colour)
    for slot, total in ((0, above[0]), (len(below) - 1, below[-1])):
        if abs(axis.share(total) - 0.5) > 0.51:
            chart.mark_as_cut(slot, total > 0, f"{in_words(total)}, off the scale")
    return chart
