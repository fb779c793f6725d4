"""The sliders of a page to hand out, and the values that each can take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from battam_core.display.fields import Field, study_field
from battam_core.display.spans import round_values, suggested_range
from battam_core.editing.adjustable import why_not_adjustable
from battam_core.errors import InputError, check_kind
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import battery_positions, get_value, key_for
from battam_core.scenario.paths import overlap, path_of
from battam_core.scenario.ranges import Ends
from battam_core.scenario.sections import Limits
from battam_core.studies.axes import MOST_POINTS, describe_within
from battam_core.studies.ranges import range_of

MOST_SLIDERS = 4
MAIN_INPUTS = ("battery.usage_rate", "battery.unit_capacity_kwh", "battery.life_months")

_FEWEST_STEPS = 6
_USUAL_STEPS = {1: 21, 2: 13, 3: 7, 4: _FEWEST_STEPS}  # by the number of sliders
_LONG_PERIODS = 120  # beyond which 7 × 7 × 7 charts could pass 3 MB
_SHARES_UNDER_LIMITS = (0.93, 1.25)
_STEPS = Input("Steps", "", low=2, high=MOST_POINTS, whole=True)


@dataclass(frozen=True)
class Slider:
    key: str
    field: Field
    values: list[float | None]  # None leaves the input as the scenario has it
    own_text: str

    @property
    def texts(self) -> list[str]:
        return [self.own_text if x is None else self.field.with_unit(x) for x in self.values]

    @property
    def own_position(self) -> int:
        return self.values.index(None)


def main_keys(position: int = 0) -> list[str]:
    return [key_for(path, position) for path in MAIN_INPUTS]


def check_grid(plant: Plant, keys: Sequence[str], steps: int | None) -> int:
    """How many values each slider gets. This needs no solve, so a bad grid is refused at once."""
    if not 1 <= len(keys) <= MOST_SLIDERS:
        raise InputError("inputs", f"a page has 1 to {MOST_SLIDERS} sliders, not {len(keys)}")
    for key in keys:
        check_kind("inputs", key, str)
        reason = why_not_adjustable(plant, key)
        if reason:
            raise InputError(key, reason)
    for first, second in combinations(keys, 2):
        if overlap(first, second):
            raise InputError(second, f"names the same input as {first}. Keep one of the two.")
    if steps is None:
        is_long = plant.scenario.horizon.periods > _LONG_PERIODS
        steps = _FEWEST_STEPS if is_long else _USUAL_STEPS[len(keys)]
    steps = _STEPS.checked("steps", steps)
    if steps ** len(keys) > MOST_POINTS:
        most = math.floor(MOST_POINTS ** (1 / len(keys)) + 1e-9)
        raise InputError(
            "steps",
            f"make {steps ** len(keys):,} positions, and the limit is {MOST_POINTS:,}. With these "
            f"sliders, each can have {most} steps.",
        )
    return steps


def make_slider(plant: Plant, key: str, steps: int) -> Slider:
    """The scenario's own value takes the place of the nearest, unless it lies beyond them all."""
    field = study_field(plant, key)
    own = plant.current_number(key)
    span = _span(plant, key, own)
    if span is None:
        raise InputError(key, "is 0 or not set, so it needs a range to slide over, under [ranges]")
    low, high = span
    if path_of(key) == "battery.life_months":  # a plan counts it in whole periods
        unit = plant.types[battery_positions(plant.scenario, key)[0]]
        own = unit.life_periods * unit.months_per_period
    if own is None:
        spaced = _spaced(plant, key, field, low, high, steps - 1)
        is_a_limit = path_of(key).startswith("limits.")  # no limit lies beyond the loosest
        return Slider(key, field, [*spaced, None] if is_a_limit else [None, *spaced], "not set")
    spaced = _spaced(plant, key, field, min(low, own), max(high, own), steps)
    values: list[float | None] = [*spaced]
    values[int(np.argmin(abs(np.subtract(spaced, own))))] = None
    own_text = field.with_unit(own)
    if get_value(plant.scenario, key) is None:  # it may follow another slider, as each view tells
        own_text = "as predicted" if path_of(key) == "battery.life_months" else "its default"
    return Slider(key, field, values, own_text)


def _span(plant: Plant, key: str, own: float | None) -> Ends | None:
    """Under limits, there may be no plan far from the scenario's own value."""
    scenario = plant.scenario
    if range_of(scenario, key) or scenario.limits == Limits() or own is None or own <= 0:
        return suggested_range(plant, key, None)
    allowed = describe_within(plant, key)
    low, high = (float(f"{own * share:.2g}") for share in _SHARES_UNDER_LIMITS)
    return max(low, allowed.low), min(high, allowed.high)


def _spaced(
    plant: Plant, key: str, field: Field, low: float, high: float, count: int
) -> list[float]:
    """A span that has too few whole numbers is widened."""
    allowed = describe_within(plant, key)
    if count == 1:
        return [low]
    if path_of(key) == "battery.life_months":
        size = plant.scenario.horizon.months_per_period
    elif allowed.whole:
        size = 1
    else:
        return round_values(field, low, high, count, digits=2)
    least = math.ceil(allowed.low / size)
    most = math.floor(allowed.high / size)
    first = max(least, round(low / size))
    last = min(most, round(high / size))
    lacking = max(count - 1 - (last - first), 0)
    first = max(least, first - lacking // 2)
    last = min(most, max(last, first + count - 1))
    return (size * np.unique(np.linspace(first, last, count).round())).tolist()
