"""A new horizon or period length, with every input that depends on it converted."""

from numbers import Real
from typing import Any

import numpy as np

from battam_core.editing.orders import on_another_horizon
from battam_core.editing.ranges import with_ranges
from battam_core.errors import InputError
from battam_core.fade.interface import Floats
from battam_core.plant.kinds import kind_of
from battam_core.scenario.battery import Battery
from battam_core.scenario.keys import battery_positions, get_value, with_values
from battam_core.scenario.paths import describe, path_of
from battam_core.scenario.ranges import Ends
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import Combine, resample


def with_periods(scenario: Scenario, periods: int) -> Scenario:
    if periods == scenario.horizon.periods:
        return scenario
    values: dict[str, Any] = {"periods": periods}
    values |= on_another_horizon(scenario, scenario.horizon.months_per_period, periods)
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
    values |= on_another_horizon(scenario, months, periods)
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
        for key, value in _by_new_age(scenario, battery, months).items():
            values[f"battery[{number}].{key}"] = value
    converted = with_values(scenario, values)
    return with_ranges(converted, _converted_ranges(scenario, converted))


def _converted_ranges(old: Scenario, new: Scenario) -> dict[str, Ends]:
    """A range that shrinks to one value, as a horizon's can, is dropped."""
    found = {}
    for key, ends in old.ranges.items():
        described = describe(key)
        scaled = np.multiply(ends, _conversion_factor(old, new, key))
        allowed = np.clip(scaled, described.low, described.high)
        low, high = (described.tidied(end) for end in allowed)
        if low < high:
            found[key] = (low, high)
    return found


def _conversion_factor(old: Scenario, new: Scenario, key: str) -> float:
    """What the number that stands for an input is multiplied by."""
    path = path_of(key)
    old_months = old.horizon.months_per_period
    months = new.horizon.months_per_period
    if path in ("horizon.periods", "limits.next_order_period"):
        return old_months / months
    if path == "battery.salvage_fraction":
        return _salvage_factor(old.battery[battery_positions(old, key)[0]], months - old_months)
    how = {path_of(name): how for name, how in _conversions(old).items()}.get(path)
    value = get_value(old, key)
    if how and isinstance(value, tuple) and value[0]:  # its range is that of its first value
        return get_value(new, key)[0] / value[0]
    return months / old_months if how == "sum" else 1.0


def _salvage_factor(battery: Battery, added_months: int) -> float:
    """The salvage fraction holds at an age of one period, so it moves along its own decline."""
    kept_per_year = 1 - battery.salvage_decline_per_year
    return kept_per_year ** (added_months / 12) if kept_per_year else 1.0


def _by_new_age(scenario: Scenario, battery: Battery, months: int) -> dict[str, Any]:
    """The inputs that count ages in periods. A guarantee rounds them to the safe side."""
    old_months = scenario.horizon.months_per_period
    is_cautious = kind_of(scenario).holds_at_every_moment
    values: dict[str, Any] = {}
    exact_ages = np.arange(len(battery.initial_units)) * old_months / months
    ages = np.ceil(exact_ages) if is_cautious else np.floor(exact_ages)
    if battery.retention:
        values["retention"] = _resampled_retention(scenario, battery, months)
        if not is_cautious:
            ages = np.minimum(ages, len(values["retention"]) - 1)
    values["initial_units"] = np.bincount(ages.astype(int), battery.initial_units)

    if battery.salvage_fraction:
        share = battery.salvage_fraction * _salvage_factor(battery, months - old_months)
        most = max(battery.salvage_fraction, 1)
        values["salvage_fraction"] = min(share, most)
    return values


def _resampled_retention(scenario: Scenario, battery: Battery, months: int) -> Floats:
    kind = kind_of(scenario)
    typed = battery.retention or ()
    old_months = scenario.horizon.months_per_period
    life_months = len(typed) * old_months
    life_periods = kind.whole_periods(life_months / months)
    if life_periods < 1:
        raise InputError(
            "horizon.months_per_period",
            f"is longer than the life of {battery.name}, which is {life_months} months",
        )
    how: Combine = "last" if kind.holds_at_every_moment else "mean"
    return np.minimum.accumulate(resample(typed, old_months, months, life_periods, how))


def _conversions(scenario: Scenario) -> dict[str, Combine]:
    """How each input that depends on the period length combines over time."""
    is_storage = kind_of(scenario).is_storage
    found: dict[str, Combine] = {
        "shortfall_penalty_per_kwh": "sum" if is_storage else "mean",
        "power_kw": "max",
        "capacity_payment_per_year": "mean",
        "budget_per_period": "sum",
        "selling_price_per_kwh": "mean",
        "charging_price_per_kwh": "mean",
        "market_limit_kwh": "mean" if is_storage else "sum",
    }
    of_each_battery: dict[str, Combine] = {
        "unit_capacity_kwh": "first" if is_storage else "sum",
        "unit_price": "first",
        "order_cost": "first",
        "om_cost": "sum",
        "storage_cost": "sum",
    }
    for number in range(1, len(scenario.battery) + 1):
        found |= {f"battery[{number}].{key}": how for key, how in of_each_battery.items()}
    return found
