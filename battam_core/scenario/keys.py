"""Reading and setting a scenario's inputs by key. paths.py says what a key can be."""

from collections.abc import Iterable, Mapping
from typing import Any

from battam_core.errors import InputError
from battam_core.scenario.battery import Cell
from battam_core.scenario.paths import INPUTS, describe, path_of, split_key
from battam_core.scenario.scenario import Scenario


def key_for(path: str, position: int) -> str:
    """The key of an entry of `INPUTS` for the battery type at this position."""
    return path.replace("battery.", f"battery[{position + 1}].")


def full_key(scenario: Scenario, key: str) -> str:
    """The whole path of a key, with the number of the battery type that it reads."""
    path = path_of(key)
    if not path.startswith("battery."):
        return path
    return key_for(path, battery_positions(scenario, key)[0])


def keys_for_each_type(paths: Iterable[str], battery_types: int) -> list[str]:
    """The full keys of these entries of `INPUTS`. A battery's entry gives one for each type."""
    keys = [key_for(path, position) for position in range(battery_types) for path in paths]
    return list(dict.fromkeys(keys))


def all_keys(battery_types: int) -> list[str]:
    return keys_for_each_type(INPUTS, battery_types)


def input_label(scenario: Scenario, key: str) -> str:
    path, position = split_key(key)
    if position is None or len(scenario.battery) == 1 or not path.startswith("battery."):
        return INPUTS[path].label
    return f"{INPUTS[path].label} ({scenario.battery[position].name})"


def input_unit(scenario: Scenario, key: str) -> str:
    described = describe(key)
    if described.shape == "schedule":  # only a number is in the input's own unit
        value = get_value(scenario, key)
        if isinstance(value, tuple):
            return "fraction"
        if isinstance(value, str):
            return ""
    return described.unit.replace("{money}", scenario.finance.currency).strip()


def battery_positions(scenario: Scenario, key: str) -> list[int]:
    """The positions of the batteries that a battery key applies to."""
    path, position = split_key(key)
    every = list(range(len(scenario.battery)))
    if position is not None:
        if position not in every:
            raise InputError(key, f"the battery types are numbered 1 to {len(every)}")
        return [position]
    with_a_cell = [each for each in every if scenario.battery[each].cell]
    if ".cell." in path and with_a_cell:
        return with_a_cell
    return every


def is_same_input(scenario: Scenario, first: str, second: str) -> bool:
    """Whether two keys set the same input of the same battery types."""
    path = path_of(first)
    if path != path_of(second):
        return False
    if not path.startswith("battery."):
        return True
    return battery_positions(scenario, first) == battery_positions(scenario, second)


def get_value(scenario: Scenario, key: str) -> Any:
    """The value of one input, or None where it is not set."""
    value: Any = scenario
    for name in path_of(key).split("."):
        if isinstance(value, Cell) and name in scenario.implied_keys(value):
            return None
        value = getattr(value, name, None)
        if name == "battery":
            value = value[battery_positions(scenario, key)[0]]
    return value


def first_number(value: Any) -> float | None:
    """The number that stands for an input: itself, or the first of its list."""
    if isinstance(value, tuple):
        return value[0] if value else 0
    return value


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
        *parents, name = path_of(key).split(".")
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
    if "orders" not in values:
        _follow_renamed_types(scenario, tables)
    return Scenario.from_dict(tables)


def _follow_renamed_types(before: Scenario, tables: dict[str, Any]) -> None:
    """Keep each fixed order with its type, whatever that is now called."""
    for row, fixed in zip(tables.get("orders", []), before.fixed_deliveries, strict=True):
        name = tables["battery"][fixed.battery].get("name")
        if "battery" in row and isinstance(name, str):
            row["battery"] = name
