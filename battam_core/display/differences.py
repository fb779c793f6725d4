"""What differs between two scenarios."""

from itertools import zip_longest
from typing import Any

import pandas as pd

from battam_core.scenario.keys import describe, get_value, split_key
from battam_core.scenario.scenario import Scenario
from battam_core.studies.axes import all_keys, input_label, input_unit, value_text

_COLUMNS = ["input", "label", "unit", "first", "second", "first_text", "second_text"]
_LONGEST_LIST_SHOWN = 4


def differences(first: Scenario, second: Scenario) -> pd.DataFrame:
    """One row for each input that differs: its key, label, unit, both values, and both as text.

    A value is None where it is not set. Battery types are matched by position.
    """
    larger = max(second, first, key=lambda scenario: len(scenario.battery))
    rows = []
    for key in all_keys(len(larger.battery)):
        values = _value(first, key), _value(second, key)
        if values[0] != values[1]:
            texts = (
                _text(values[0], values[1], input_unit(first, key)),
                _text(values[1], values[0], input_unit(second, key)),
            )
            rows.append([key, input_label(larger, key), input_unit(second, key), *values, *texts])
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def _value(scenario: Scenario, key: str) -> Any:
    path, position = split_key(key)
    if position is not None and position >= len(scenario.battery):
        return None
    value = get_value(scenario, key)
    while path == "battery.initial_units" and value and not value[-1]:
        value = value[:-1]  # missing ages are 0
    return None if value == () and describe(key).shape != "number" else value


def _text(value: Any, other: Any, unit: str) -> str:
    if value is None:
        return "not set"
    if not isinstance(value, tuple):
        return _item_text(value, unit)
    if len(value) <= _LONGEST_LIST_SHOWN:
        return "; ".join(_item_text(item, unit) for item in value)
    # Of a long list, show where it first parts from the other.
    pairs = zip_longest(value, other if isinstance(other, tuple) else ())
    at = next(position for position, (own, theirs) in enumerate(pairs) if own != theirs)
    detail = f"; value {at + 1} is {_item_text(value[at], unit)}" if at < len(value) else ""
    return f"{len(value):,} values{detail}"


def _item_text(item: Any, unit: str) -> str:
    if isinstance(item, tuple):
        return f"{value_text(item[1], 'fraction')} at {item[0]:g}"
    return item if isinstance(item, str) else value_text(item, unit)
