"""The inputs that a study can vary: their names, present values and likely ranges."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from battam_core.editing.adjustable import is_offered, why_not_adjustable
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import all_keys, input_label, input_unit
from battam_core.scenario.paths import describe, path_of
from battam_core.scenario.scenario import Scenario
from battam_core.studies.waiting import NEXT_ORDER, dates_to_try

MOST_POINTS = 2500
_FEW_CYCLES_PER_YEAR = 100


@dataclass(frozen=True)
class Axis:
    """One varied input. `column` names it in tables; a "fraction" unit reads best in percent."""

    key: str
    column: str
    label: str
    unit: str
    values: tuple[float, ...]


def make_axis(scenario: Scenario, key: str, values: Iterable[float] | int, column: str) -> Axis:
    """`values` may be a count, to be spread over the input's usual range."""
    plant = Plant(scenario)
    reason = why_not_adjustable(plant, key)
    if reason:
        raise InputError(key, reason)
    if isinstance(values, Integral):
        _check_count(key, int(values))
        values = usual_values(plant, key, int(values))
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(key, "needs a list of numbers, or a count of values")
    numbers: list[float] = []
    for value in values:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(key, f"each value must be a finite number, not {value!r:.40}")
        numbers.append(float(value))
        _check_count(key, len(numbers))
    _check_count(key, len(numbers))
    return Axis(key, column, input_label(scenario, key), input_unit(scenario, key), tuple(numbers))


def variable_inputs(plant: Plant) -> dict[str, str]:
    """The key and label of each input that is worth sweeping in this plant."""
    return {
        key: input_label(plant.scenario, key)
        for key in all_keys(len(plant.scenario.battery))
        if is_offered(plant, key)
    }


def describe_within(plant: Plant, key: str) -> Input:
    """The input, with its range cut to the dates or to the duty that this plant allows."""
    described = describe(key)
    if path_of(key) == NEXT_ORDER:
        last = plant.scenario.horizon.periods - 1
        dates = _next_order_dates(plant)
        return replace(described, high=last, slider=(dates[0], dates[-1], 1))
    if path_of(key) != "demand.cycles_per_year" or not described.slider:
        return described
    low, high, step = described.slider
    most = min(plant.duty.most_cycles_per_year, described.high)
    if plant.kind.sets_the_duty:  # a plant that never cycles has no levelised cost
        low = min(_FEW_CYCLES_PER_YEAR, most / 2)
    return replace(described, high=most, slider=(low, min(high, most), step))


def usual_values(plant: Plant, key: str, count: int) -> list[float]:
    """Up to `count` values over the slider's range, or from half to 1.5 times the present value.

    The next order gets all its dates, since the best could be any of them.
    """
    if path_of(key) == NEXT_ORDER:
        return list(_next_order_dates(plant))
    described = describe_within(plant, key)
    value = plant.current_number(key)
    if described.slider:
        low, high = described.slider[:2]
    elif value:
        low, high = sorted((value / 2, value * 1.5))
    else:
        raise InputError(key, "is 0 or not set, so it has no usual range. Give the values to try.")
    values = np.linspace(max(low, described.low), min(high, described.high), count)
    return sorted({described.tidied(value) for value in values})


def _next_order_dates(plant: Plant) -> list[int]:
    """Without a wear price it is not known how long the units last, so every period is tried."""
    dates = [] if plant.duty.awaits_wear_price else dates_to_try(plant.problem)
    return dates or list(range(plant.scenario.horizon.periods))


def _check_count(key: str, count: int) -> None:
    if not 1 <= count <= MOST_POINTS:
        raise InputError(key, f"needs from 1 to {MOST_POINTS:,} values")
