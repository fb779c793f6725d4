"""The inputs that a study can vary: their names, present values and likely ranges."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np

from battam_core.errors import InputError
from battam_core.scenario.cells import life_months
from battam_core.scenario.keys import INPUTS, battery_positions, describe, get_value, split_key
from battam_core.scenario.scenario import Scenario

MOST_POINTS = 2500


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
    _check_can_vary(scenario, key)
    if isinstance(values, int):
        _check_count(key, values)
        values = usual_values(scenario, key, values)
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


def all_keys(battery_types: int) -> Iterator[str]:
    """Every input's full key, with one for each battery type."""
    yield from (path for path in INPUTS if not path.startswith("battery."))
    for number in range(1, battery_types + 1):
        for path in INPUTS:
            if path.startswith("battery."):
                yield path.replace("battery", f"battery[{number}]")


def variable_inputs(scenario: Scenario) -> dict[str, str]:
    """The key and label of each input that can be swept in this scenario."""
    return {
        key: input_label(scenario, key)
        for key in all_keys(len(scenario.battery))
        if not _obstacle(scenario, key)
    }


def input_label(scenario: Scenario, key: str) -> str:
    path, position = split_key(key)
    if position is None or len(scenario.battery) == 1 or not path.startswith("battery."):
        return INPUTS[path].label
    return f"{INPUTS[path].label} ({scenario.battery[position].name})"


def input_unit(scenario: Scenario, key: str) -> str:
    return describe(key).unit.replace("{money}", scenario.finance.currency)


def present_value(scenario: Scenario, key: str) -> float | None:
    """The number that `adjust` would replace: the first of a list, or the predicted life."""
    if split_key(key)[0] == "battery.life_months":
        battery = scenario.battery[battery_positions(scenario, key)[0]]
        return life_months(battery, scenario.horizon.months_per_period)
    value = get_value(scenario, key)
    return (value[0] if value else 0) if isinstance(value, tuple) else value


def usual_values(scenario: Scenario, key: str, count: int) -> list[float]:
    """Up to `count` values over the slider's range, or from half to 1.5 times the present value."""
    described = describe(key)
    if described.slider:
        low, high = described.slider[:2]
    elif value := present_value(scenario, key):
        low, high = sorted((value / 2, value * 1.5))
    else:
        raise InputError(key, "is 0 or not set, so it has no usual range. Give the values to try.")
    values = np.linspace(max(low, described.low), min(high, described.high), count)
    return sorted({round(v) if described.whole else tidy(v) for v in values})


def tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves behind."""
    return float(f"{round(value, 14) if abs(value) > 1e-9 else value:.10g}")


def value_text(value: float, unit: str) -> str:
    """Such as "80%", "2% a year" or "8,100 kWh"."""
    if unit.startswith("fraction"):
        return f"{value * 100:.6g}%{unit.removeprefix('fraction')}"
    if unit == "year":
        return f"{value:g}"
    digits = f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
    return f"${digits}{unit[1:]}" if unit.startswith("$") else f"{digits} {unit}".strip()


def _check_count(key: str, count: int) -> None:
    if not 1 <= count <= MOST_POINTS:
        raise InputError(key, f"needs from 1 to {MOST_POINTS:,} values")


def _check_can_vary(scenario: Scenario, key: str) -> None:
    if obstacle := _obstacle(scenario, key):
        raise InputError(key, obstacle)


def _obstacle(scenario: Scenario, key: str) -> str:
    path, _ = split_key(key)
    if not INPUTS[path].is_numeric or path == "battery.retention":
        return "is not a single number that can be varied"
    if path.startswith("battery."):
        cell = scenario.battery[battery_positions(scenario, key)[0]].cell
        if ".cell." in path and cell is None:
            return "needs a [battery.cell] table, but this battery has a typed retention list"
        if cell and ".cell." in path and get_value(scenario, key) is None:
            return f"is not used by the {cell.model} model"
    if path.startswith("revenue.") and scenario.revenue is None and "selling" not in path:
        return "needs a [revenue] table with a selling price"
    return ""
