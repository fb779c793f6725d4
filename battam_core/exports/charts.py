"""The report's charts of a plan."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

import numpy as np

from battam_core import palette
from battam_core.bands import cohort_bands
from battam_core.cells import cell_ageing
from battam_core.exports.svg import Axis, Chart, number_axis, time_axis
from battam_core.formatting import count, energy, money
from battam_core.plan import Plan
from battam_core.readable import energy_unit
from battam_core.scenario.timeline import period_name
from battam_core.tables import COST_LABELS

Series = tuple[str, str, np.ndarray]  # label, colour and a value for each time point

_MONEY_SCALES = ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))


def capacity_chart(plan: Plan) -> Element:
    table = plan.periods.iloc[:-1]
    labels = table["date"].tolist()
    highest_kwh = table[["demand_kwh", "supply_kwh"]].to_numpy().max()
    unit, unit_kwh = energy_unit(highest_kwh)
    is_energy = plan.scenario.demand.kind == "energy"
    title = f"{unit} a {period_name(plan.scenario)}" if is_energy else f"{unit} available"
    chart = Chart(_time_axis(plan, labels), number_axis(0, highest_kwh / unit_kwh, title))
    chart.key("Demand", palette.DEMAND, "line")
    top = np.zeros(len(labels))
    for band in cohort_bands(plan._solution, labels):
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
    table = plan.periods
    flows = (
        ("Bought", palette.BOUGHT, table["bought"]),
        ("Retired early", palette.RETIRED_EARLY, -table["retired_early"]),
        ("Worn out", palette.RETIRED_AT_END_OF_LIFE, -table["retired_at_end_of_life"]),
        ("Left at the end", palette.shade(palette.GREY, 0.55), -table["left_at_horizon"]),
    )
    series = [(label, colour, units.to_numpy()) for label, colour, units in flows]
    stored = table["stored"].to_numpy()
    low, high = _stacked_range(series)
    # A range of at least 4 keeps the ticks on whole units.
    axis = number_axis(low, max(high, stored.max(), low + 4), "Units")
    chart = _stacked_bars(plan, series, axis, lambda units: count(int(abs(units)), "unit"))
    if stored.any():
        chart.steps(stored, palette.STORED, f"Stored, up to {count(int(stored.max()), 'unit')}")
        chart.key("Stored", palette.STORED, "line")
    return chart.figure("Units bought, retired and stored at each time point")


def cash_flow_chart(plan: Plan) -> Element:
    table, currency = plan.cash_flow, plan.scenario.finance.currency
    largest = np.abs(table[list(COST_LABELS)].to_numpy()).max()
    size, word = next(((s, f" {w}") for s, w in _MONEY_SCALES if largest >= 5 * s), (1, ""))
    series = [
        (label, palette.COST_ITEMS[item], table[item].to_numpy() / size)
        for item, label in COST_LABELS.items()
    ]
    axis = number_axis(*_stacked_range(series), f"Nominal, {currency}{word}")
    chart = _stacked_bars(plan, series, axis, lambda amount: money(amount * size, currency))
    return chart.figure("Money out and in at each time point, by cost item")


def fade_chart(plan: Plan) -> Element:
    months_per_period, kinds = plan.scenario.horizon.months_per_period, plan._solution.problem.types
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


def _time_axis(plan: Plan, labels: list[str]) -> Axis:
    return time_axis(labels, plan.scenario.horizon.months_per_period)


def _stacked_range(series: list[Series]) -> tuple[float, float]:
    values = np.array([values for _, _, values in series])
    return np.minimum(values, 0).sum(axis=0).min(), np.maximum(values, 0).sum(axis=0).max()


def _stacked_bars(
    plan: Plan, series: list[Series], axis: Axis, in_words: Callable[[float], str]
) -> Chart:
    """Positive values pile upward from zero, and negative ones downward."""
    labels = plan.periods["date"].tolist()
    chart = Chart(_time_axis(plan, labels), axis)
    above, below = np.zeros((2, len(labels)))
    for label, colour, values in series:
        for slot in np.flatnonzero(values).tolist():
            pile = above if values[slot] > 0 else below
            tip = f"{labels[slot]}. {label}: {in_words(values[slot])}"
            chart.bar(slot, pile[slot], pile[slot] + values[slot], colour, tip)
            pile[slot] += values[slot]
            chart.key(label, colour)
    return chart
