"""Reading and setting a scenario's inputs by key.

A key is a bare name (`usage_rate`) or a path (`battery[2].cell.temperature_c`). A battery key
without a number sets every type, and reads the first.
"""

import re
from collections.abc import Mapping
from typing import Any

from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.section import nearest_key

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
    raise InputError(key[:60], f"unknown input. Did you mean {nearest_key(plain, list(INPUTS))}?")


def describe(key: str) -> Input:
    return INPUTS[split_key(key)[0]]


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
        value = getattr(value, name, None)
        if name == "battery":
            value = value[battery_positions(scenario, key)[0]]
    return value


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with the inputs set exactly as given, and validated. None removes a key."""
    tables = scenario.to_dict()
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
