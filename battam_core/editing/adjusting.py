"""Moving an input to a number, as a slider or a study does."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battam_core.editing.adjustable import why_not_adjustable
from battam_core.editing.edits import change, for_type
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import battery_positions, get_value, key_for
from battam_core.scenario.paths import path_of, split_key
from battam_core.scenario.scenario import Scenario

# These convert other inputs or make room for them, so they are adjusted first, in this order.
_ADJUSTED_FIRST = (
    "horizon.months_per_period",
    "horizon.periods",
    "demand.growth_per_year",
    "battery.unit_capacity_kwh",
)


def adjust(
    scenario: Scenario, numbers: Mapping[str, float], *, scale_price: bool = False
) -> Scenario:
    """Set inputs to numbers, keeping the shape of what was there.

    A list by period is scaled to start at the number; for the starting fleet it is the count of
    new units. With `scale_price`, the unit price follows the unit capacity, as in Fig. 7.
    """
    for key in sorted(numbers, key=_turn):
        reason = why_not_adjustable(Plant(scenario), key)
        if reason:
            raise InputError(key, reason)
        values: dict[str, Any] = {}
        for position in battery_positions(scenario, key):
            values |= _moved(scenario, path_of(key), position, numbers[key], scale_price)
        scenario = change(scenario, **values)
    return scenario


def _turn(key: str) -> tuple[int, bool]:
    """A key for one type comes after the same key for all types, so that it prevails."""
    path, position = split_key(key)
    rank = _ADJUSTED_FIRST.index(path) if path in _ADJUSTED_FIRST else len(_ADJUSTED_FIRST)
    return rank, position is not None


def _moved(
    scenario: Scenario, path: str, position: int, number: float, scale_price: bool
) -> dict[str, Any]:
    key = key_for(path, position)
    old = get_value(scenario, key)
    if path == "battery.initial_units":
        return {key: (number, *old[1:])}
    if isinstance(old, tuple) and old[0]:
        return {key: np.multiply(old, number / old[0])}
    if path == "battery.unit_capacity_kwh" and scale_price:
        price = np.multiply(scenario.battery[position].unit_price, number / old)
        return {key: number} | for_type(position, unit_price=price)
    return {key: number}
