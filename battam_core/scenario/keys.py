"""Reading and setting a scenario's inputs by key.

A key is a bare name (`usage_rate`) or a path (`battery[2].cell.temperature_c`). A battery key
without a number sets every type, and reads the first.
"""

import re
from collections.abc import Mapping
from typing import Any

from battam_core.errors import InputError, did_you_mean
from battam_core.scenario.battery import Cell
from battam_core.scenario.cells import life_months
from battam_core.scenario.defaults import defaults_in_force
from battam_core.scenario.guarantee import is_implied
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario

INPUTS: dict[str, Input] = {
    prefix + key: described
    for prefix, table in Scenario.tables()
    for key, described in table.inputs().items()
}


def split_key(key: str) -> tuple[str, int | None]:
    """The key's entry in `INPUTS`, and the position of the battery that it names, if any."""
    number = re.search(r"\[(\d{1,4})\]", key)
    plain = key.replace(number[0], "") if number else key
    for path in INPUTS:
        if plain in (path, path.replace(".cell.", ".")) or path.endswith(f".{plain}"):
            return path, int(number[1]) - 1 if number else None
    raise InputError(key[:60], f"unknown input. {did_you_mean(plain, INPUTS)}")


def describe(key: str) -> Input:
    return INPUTS[split_key(key)[0]]


def key_for(path: str, position: int) -> str:
    """The key of an entry of `INPUTS` for the battery type at this position."""
    return path.replace("battery.", f"battery[{position + 1}].")


def all_keys(battery_types: int) -> list[str]:
    """Every input's full key, with one for each battery type."""
    keys = (key_for(path, position) for position in range(battery_types) for path in INPUTS)
    return list(dict.fromkeys(keys))


def input_label(scenario: Scenario, key: str) -> str:
    path, position = split_key(key)
    if position is None or len(scenario.battery) == 1 or not path.startswith("battery."):
        return INPUTS[path].label
    return f"{INPUTS[path].label} ({scenario.battery[position].name})"


def input_unit(scenario: Scenario, key: str) -> str:
    return describe(key).unit.replace("{money}", scenario.finance.currency).strip()


def battery_positions(scenario: Scenario, key: str) -> list[int]:
    """The positions of the batteries that a battery key applies to."""
    path, position = split_key(key)
    if position is not None and not 0 <= position < len(scenario.battery):
        raise InputError(key, f"the battery types are numbered 1 to {len(scenario.battery)}")
    chosen = list(range(len(scenario.battery))) if position is None else [position]
    if ".cell." in path and position is None:
        return [n for n in chosen if scenario.battery[n].cell] or chosen
    return chosen


def get_value(scenario: Scenario, key: str) -> Any:
    """The value of one input, or None where it is not set."""
    value: Any = scenario
    for name in split_key(key)[0].split("."):
        if isinstance(value, Cell) and is_implied(scenario, value, name):
            return None
        value = getattr(value, name, None)
        if name == "battery":
            value = value[battery_positions(scenario, key)[0]]
    return value


def value_in_force(scenario: Scenario, key: str) -> Any:
    """As `get_value`, but with the default that a guarantee implies for an input not set."""
    if (value := get_value(scenario, key)) is not None:
        return value
    path = split_key(key)[0]
    position = battery_positions(scenario, key)[0] if path.startswith("battery.") else 0
    return defaults_in_force(scenario).get(key_for(path, position))


def first_number(value: Any) -> float | None:
    """The number that stands for an input: itself, or the first of its list."""
    return (value[0] if value else 0) if isinstance(value, tuple) else value


def current_number(scenario: Scenario, key: str) -> float | None:
    """The number that `adjust` would replace: the first of a list, or the predicted life."""
    if split_key(key)[0] == "battery.life_months":
        battery = scenario.battery[battery_positions(scenario, key)[0]]
        return life_months(scenario, battery)
    return first_number(value_in_force(scenario, key))


def typed_tables(scenario: Scenario) -> dict[str, Any]:
    """The tables to edit. They leave defaults out, so that no edit turns one into a typed value."""
    tables = scenario.model_dump(mode="json", exclude_none=True, exclude_unset=True)
    for table, battery in zip(tables["battery"], scenario.battery, strict=True):
        if battery.cell and not scenario.is_guarantee:
            table["cell"]["model"] = battery.cell.model  # or adding fade data would ask for it
    return tables


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with the inputs set exactly as given, and validated. None removes a key."""
    tables = typed_tables(scenario)
    for key, value in values.items():
        *parents, name = split_key(key)[0].split(".")
        targets = [tables]
        for parent in parents:
            if parent == "battery":
                targets = [tables["battery"][n] for n in battery_positions(scenario, key)]
            elif value is None:
                targets = [target.get(parent, {}) for target in targets]
            else:
                targets = [target.setdefault(parent, {}) for target in targets]
        for target in targets:
            if value is None:
                target.pop(name, None)
            else:
                target[name] = value
    return Scenario.from_dict(tables)
