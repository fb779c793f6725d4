"""A new horizon or period length, with every input that depends on it converted."""

from numbers import Real
from typing import Any

import numpy as np

from battam_core.errors import InputError
from battam_core.fade.ageing import round_life
from battam_core.scenario.battery import Battery
from battam_core.scenario.keys import get_value, with_values
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import Combine, resample


def with_periods(scenario: Scenario, periods: int) -> Scenario:
    if periods == scenario.horizon.periods:
        return scenario
    values: dict[str, Any] = {"periods": periods}
    for key, series in scenario.lists_by_period():
        values[key] = resample(series, 1, 1, periods, "first")
    if isinstance(scenario.demand.kwh, tuple):
        values["growth_per_year"] = scenario.demand.growth_per_year or 0
    return with_values(scenario, values)


def with_period_length(scenario: Scenario, months: int, periods: int | None = None) -> Scenario:
    """The same physical problem, decided at another interval (section V of the paper).

    The horizon keeps its span, unless `periods` cuts it short.
    """
    old_months = scenario.horizon.months_per_period
    if months == old_months:
        return scenario
    same_span = max(1, round(scenario.horizon.months / months))
    periods = min(same_span, periods or same_span)
    values: dict[str, Any] = {"months_per_period": months, "periods": periods}
    # Demand keeps its own step, so going to years and back loses no seasons.
    values["months_per_value"] = scenario.demand.months_per_value or old_months
    if isinstance(scenario.demand.kwh, tuple) and periods * months != scenario.horizon.months:
        values["growth_per_year"] = scenario.demand.growth_per_year or 0

    for key, how in _conversions(scenario).items():
        old = get_value(scenario, key)
        if isinstance(old, tuple):
            values[key] = resample(old, old_months, months, periods, how)
        elif isinstance(old, Real) and old and how == "sum":
            values[key] = float(old) * months / old_months

    for number, battery in enumerate(scenario.battery, 1):
        values |= _by_new_age(scenario, battery, f"battery[{number}]", months)
        # The salvage fraction holds at an age of one period: move it along its own decline.
        if battery.salvage_fraction and (kept := 1 - battery.salvage_decline_per_year):
            share = battery.salvage_fraction * kept ** ((months - old_months) / 12)
            most = max(battery.salvage_fraction, 1)
            values[f"battery[{number}].salvage_fraction"] = min(share, most)
    return with_values(scenario, values)


def _by_new_age(scenario: Scenario, battery: Battery, path: str, months: int) -> dict[str, Any]:
    """The starting fleet and a typed retention list. A guarantee rounds both to the safe side."""
    old_months, values = scenario.horizon.months_per_period, {}
    age_months = np.arange(len(battery.initial_units)) * old_months
    ages = -(-age_months // months) if scenario.is_guarantee else age_months // months
    if typed := battery.retention:
        life_months = len(typed) * old_months
        if scenario.is_guarantee:
            if life_months < months:
                raise InputError(
                    "horizon.months_per_period",
                    f"is longer than the life of {battery.name}, which is {life_months} months",
                )
            retention = resample(typed, old_months, months, life_months // months, "last")
        else:
            retention = resample(
                typed, old_months, months, round_life(life_months / months), "mean"
            )
            ages = np.minimum(ages, len(retention) - 1)
        values[f"{path}.retention"] = np.minimum.accumulate(retention)
    return values | {f"{path}.initial_units": np.bincount(ages, battery.initial_units)}


def _conversions(scenario: Scenario) -> dict[str, Combine]:
    """How each input that depends on the period length combines over time."""
    energy = scenario.demand.kind == "energy"
    found: dict[str, Combine] = {
        "shortfall_penalty_per_kwh": "mean" if energy else "sum",
        "power_kw": "max",
        "capacity_payment_per_year": "mean",
        "budget_per_period": "sum",
        "selling_price_per_kwh": "mean",
        "charging_price_per_kwh": "mean",
        "market_limit_kwh": "sum" if energy else "mean",
    }
    of_each_battery: dict[str, Combine] = {
        "unit_capacity_kwh": "sum" if energy else "first",
        "unit_price": "first",
        "order_cost": "first",
        "om_cost": "sum",
        "storage_cost": "sum",
    }
    for number in range(1, len(scenario.battery) + 1):
        found |= {f"battery[{number}].{key}": how for key, how in of_each_battery.items()}
    return found
