"""A span of values to offer for an input, and round values within it."""

import math

import numpy as np

from battam_core.display.fields import Field, study_field
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import tidy
from battam_core.scenario.keys import battery_positions, first_number
from battam_core.scenario.paths import describe, path_of
from battam_core.studies.axes import describe_within
from battam_core.studies.ranges import range_of


def suggested_range(plant: Plant, key: str, plan: Plan | None) -> tuple[float, float] | None:
    """The input's own range, or the slider's, or one around its value or what the plan uses."""
    stored = range_of(plant.scenario, key)
    if stored:
        return stored
    described = describe_within(plant, key)
    value = plant.current_number(key)
    if described.slider:
        low, high, step = described.slider
        limits = plant.scenario.limits
        if value is None or not low <= value <= high or limits == type(limits)():
            return low, high
        # Under limits, most of a slider's range may have no plan.
        middle, reach = step * round(value / step), step * math.ceil((high - low) / step / 8)
        return max(low, tidy(middle - reach)), min(high, tidy(middle + reach))
    value = value or _typical(plant, key, plan)
    if not value:
        return None
    field = study_field(plant, key)
    low, high = (field.stored(float(f"{field.shown(value * share):.2g}")) for share in (0.5, 1.5))
    if described.whole:
        low, high = math.floor(low), math.ceil(high)
    return max(min(low, high), described.low), min(max(low, high), described.high)


def _typical(plant: Plant, key: str, plan: Plan | None) -> float | None:
    """For an input that is not set, a value near which it starts to matter."""
    if plan is None:
        return None
    scenario = plant.scenario
    spent = plan.cash_flow["purchases"] + plan.cash_flow["orders"]
    periods = plan.periods
    demand = plant.demand.kwh
    years = scenario.horizon.months / 12
    unit = scenario.battery[battery_positions(scenario, key)[0]]
    cost_per_kwh = abs(plan.cost) / max(demand.sum(), 1)
    return {
        "battery.initial_units": max(periods["bought"].max(), 2),
        "demand.kwh": demand.mean(),
        "demand.months_per_value": scenario.horizon.months_per_period,
        "demand.cycles_per_year": 365,
        "demand.shortfall_penalty_per_kwh": 2 * cost_per_kwh,
        "limits.budget_per_period": 0.7 * spent.max(),
        "limits.budget_total": spent.sum(),
        "limits.max_units_per_order": 0.7 * periods["bought"].max(),
        "limits.max_units_on_site": (periods["in_use"] + periods["stored"]).max(),
        "revenue.selling_price_per_kwh": plan.levelised_cost_per_kwh,
        "revenue.capacity_payment_per_year": abs(plan.cost) / years,
        "plant.capital_cost": abs(plan.cost) / 4,
        "plant.fixed_cost_per_year": abs(plan.cost) / 4 / years,
        "demand.power_kw": demand.mean() / 4,
        "battery.unit_power_kw": unit.unit_capacity_kwh / (plant.demand.shortest_hours or 4),
        "battery.disposal_cost": (first_number(unit.unit_price) or 0) / 20,
        "revenue.market_limit_kwh": 0.1 * demand.mean(),
    }.get(path_of(key))


def round_values(field: Field, low: float, high: float, count: int, digits: int = 3) -> list[float]:
    """Up to `count` values from low to high. Those between are rounded, as they are shown.

    They keep so many digits of the distance from one to the next.
    """
    shown, step = np.linspace(field.shown(low), field.shown(high), count, retstep=True)
    decimals = digits - 1 - math.floor(math.log10(max(step, 1e-12)))
    if field.described.symbol == describe("life_months").symbol:  # it is planned in whole periods
        decimals = min(decimals, 0)
    inner = [field.stored(value) for value in shown[1:-1].round(decimals)]
    return sorted({field.described.tidied(value) for value in (low, *inner, high)})
