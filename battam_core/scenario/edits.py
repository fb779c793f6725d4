"""Changes to a scenario that carry other inputs along, as a slider or a sweep needs."""

from numbers import Real
from typing import Any

import numpy as np

from battam_core.errors import InputError
from battam_core.scenario.keys import (
    INPUTS,
    battery_positions,
    get_value,
    split_key,
    with_values,
)
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import Combine, resample


def change(scenario: Scenario, /, **values: Any) -> Scenario:
    """A copy of the scenario with some inputs changed. Raises `InputError`.

    Keys are those of the scenario file, bare (`usage_rate=0.5`) or as a path
    (`**{"battery[2].unit_price": 900}`). None removes a key. `months_per_period` converts all
    that depends on the period length, and `periods` cuts or extends every list.
    """
    plain = dict(values)
    for path, convert in _HORIZON_EDITS.items():
        for key in [key for key in plain if split_key(key)[0] == path]:
            scenario = convert(scenario, INPUTS[path].checked(path, plain.pop(key)))
    return with_values(scenario, {**_displaced(plain), **plain})


def adjust(scenario: Scenario, key: str, number: float, *, scale_price: bool = False) -> Scenario:
    """Set one numeric input to a number, keeping the shape of what was there.

    A list by period is scaled to start at the number; for the starting fleet it is the count of
    new units. With `scale_price`, the unit price follows the unit capacity, as in Fig. 7.
    """
    path, _ = split_key(key)
    if not INPUTS[path].is_numeric or path == "battery.retention":
        raise InputError(key, "is not a single number that can be varied")
    keys = [key]
    if path.startswith("battery."):
        keys = [
            path.replace("battery", f"battery[{n + 1}]") for n in battery_positions(scenario, key)
        ]
    values: dict[str, Any] = {}
    for full_key in keys:
        old = get_value(scenario, full_key)
        values[full_key] = number
        if path == "battery.initial_units":
            values[full_key] = (number, *old[1:])
        elif isinstance(old, tuple) and old[0]:
            values[full_key] = np.array(old) * (number / old[0])
        elif path == "battery.unit_capacity_kwh" and scale_price:
            price_key = full_key.replace("unit_capacity_kwh", "unit_price")
            values[price_key] = np.multiply(get_value(scenario, price_key), number / old)
    return change(scenario, **values)


def _displaced(values: dict[str, Any]) -> dict[str, None]:
    """Keys that cannot stand beside the ones being set."""
    rivals = {"demand.kwh": "us_sales_from_year", "demand.us_sales_from_year": "kwh"}
    paths = [split_key(key)[0] for key, value in values.items() if value is not None]
    return {rivals[path]: None for path in paths if path in rivals}


def _with_periods(scenario: Scenario, periods: int) -> Scenario:
    if periods == scenario.horizon.periods:
        return scenario
    values: dict[str, Any] = {"periods": periods}
    for key, series in scenario.lists_by_period():
        values[key] = resample(series, 1, 1, periods, "first")
    if isinstance(scenario.demand.kwh, tuple):
        values["growth_per_year"] = scenario.demand.growth_per_year or 0
    return with_values(scenario, values)


def _with_period_length(scenario: Scenario, months: int) -> Scenario:
    """The same physical problem, decided at another interval (section V of the paper)."""
    old_months = scenario.horizon.months_per_period
    if months == old_months:
        return scenario
    periods = max(1, round(scenario.horizon.months / months))
    values: dict[str, Any] = {"months_per_period": months, "periods": periods}
    # Demand keeps its own step, so going to years and back loses no seasons.
    values["months_per_value"] = scenario.demand.months_per_value or old_months
    if isinstance(scenario.demand.kwh, tuple) and periods * months != scenario.horizon.months:
        values["growth_per_year"] = scenario.demand.growth_per_year or 0

    for key, how in _conversions(scenario).items():
        old = get_value(scenario, key)
        if isinstance(old, tuple):
            values[key] = resample(old, old_months, months, periods, how)
        elif isinstance(old, Real) and how == "sum":
            values[key] = float(old) * months / old_months

    for number, battery in enumerate(scenario.battery, 1):
        ages = np.arange(len(battery.initial_units)) * old_months // months
        if battery.retention:
            life = max(1, int(len(battery.retention) * old_months / months + 0.5))
            retention = resample(battery.retention, old_months, months, life, "mean")
            values[f"battery[{number}].retention"] = np.minimum.accumulate(retention)
            ages = np.minimum(ages, life - 1)
        values[f"battery[{number}].initial_units"] = np.bincount(ages, battery.initial_units)
        # The salvage fraction holds at an age of one period: move it along its own decline.
        if kept := 1 - battery.salvage_decline_per_year:
            share = battery.salvage_fraction * kept ** ((months - old_months) / 12)
            most = max(battery.salvage_fraction, 1)
            values[f"battery[{number}].salvage_fraction"] = min(share, most)
    return with_values(scenario, values)


def _conversions(scenario: Scenario) -> dict[str, Combine]:
    """How each input that depends on the period length combines over time."""
    energy = scenario.demand.kind == "energy"
    found: dict[str, Combine] = {
        "shortfall_penalty_per_kwh": "mean" if energy else "sum",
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


_HORIZON_EDITS = {
    "horizon.months_per_period": _with_period_length,
    "horizon.periods": _with_periods,
}
