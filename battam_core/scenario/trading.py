"""A guarantee's plant dispatched against the prices of its `[operation]` table."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from battam_core.errors import InputError
from battam_core.operation.dispatch import Dispatch
from battam_core.operation.search import rounded_price
from battam_core.operation.series import TimeSeries
from battam_core.scenario.plant_sections import Operation, Revenue
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import demand_kwh, hours_by_period

_dispatch = lru_cache(maxsize=8)(Dispatch)


def operation_of(scenario: Scenario) -> Operation:
    if scenario.operation is None:
        raise InputError("operation.price_file", "is required, to have prices to trade on")
    return scenario.operation


def needs_wear_price(scenario: Scenario) -> bool:
    """Whether the best wear price has yet to be found, as `plan.wear_price.settled` does."""
    return scenario.operation is not None and scenario.operation.wear_price_in_force is None


def with_found_price(scenario: Scenario, wear_price_per_mwh: float) -> Scenario:
    """The scenario with this price in force, if it needs one."""
    if not needs_wear_price(scenario):
        return scenario
    operation = operation_of(scenario).with_found(wear_price_per_mwh)
    return scenario.model_copy(update={"operation": operation})


def dispatched(scenario: Scenario, wear_price_per_mwh: float | None = None) -> Dispatch:
    """The first demand's energy, at the mean duration. Until a wear price is found, it is 0."""
    operation, hours, kwh = operation_of(scenario), hours_by_period(scenario), demand_kwh(scenario)
    if not hours:
        raise InputError("demand.kwh", "is 0 throughout, so there is no plant to dispatch")
    if wear_price_per_mwh is None:
        wear_price_per_mwh = operation.wear_price_in_force or 0.0
    energy_kwh, efficiency = (
        float(kwh[kwh > 0][0]),
        (scenario.revenue or Revenue()).round_trip_efficiency,
    )
    plant = energy_kwh / float(np.mean(hours)), energy_kwh, efficiency
    return _dispatch(operation.prices, *plant, wear_price_per_mwh, operation.capture_rate)


def state_of_charge(scenario: Scenario, depth: float) -> TimeSeries:
    """The cells are full when the plant is, and keep 1 - depth when it is empty."""
    dispatch = dispatched(scenario)
    soc = 1 - depth * (1 - dispatch.stored_kwh / dispatch.energy_kwh)
    return replace(dispatch.prices, data=soc.tobytes(), source="The dispatch", warnings=())


def least_wear_price(scenario: Scenario, most_cycles_per_year: float) -> float:
    """The lowest wear price, to three digits, at which the plant makes no more than these."""
    prices = operation_of(scenario).prices

    def is_allowed(price: float) -> bool:
        return dispatched(scenario, price).full_cycles / prices.years <= most_cycles_per_year

    if most_cycles_per_year == np.inf or is_allowed(0.0):
        return 0.0
    low, high = 0.0, rounded_price(float(np.nanstd(prices.values)) or 1.0)
    while not is_allowed(high):
        low, high = high, rounded_price(2 * high)
    for _ in range(12):
        if low < (middle := rounded_price((low + high) / 2)) < high:
            low, high = (low, middle) if is_allowed(middle) else (middle, high)
    return high
