"""A scenario's inputs as text: all of them, or those that differ from another scenario's."""

from collections import defaultdict
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

import pandas as pd

from battam_core.display.fields import field_for
from battam_core.errors import checks_arguments
from battam_core.operation.series import TimeSeries
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import all_keys, full_key, get_value, input_label, input_unit
from battam_core.scenario.paths import INPUTS, split_key
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import count, money, number, quantities, quantity, uncapitalised

_DIFFERENCE_COLUMNS = ["input", "label", "unit", "first", "second", "first_text", "second_text"]
_LONGEST_LIST_SHOWN, _LONGEST_LIST_COMPARED = 24, 4


class Listed(NamedTuple):
    key: str  # its full path in the scenario file
    described: Input
    value: Any
    unit: str

    @property
    def text(self) -> str:
        """The value with its unit; a long list or a table is summed up."""
        value, unit = self.value, self.unit
        if isinstance(value, TimeSeries):
            return str(value)
        if self.described.shape == "table":
            (_, first), (age, last) = value[0], value[-1]
            until = f"{self.key.rpartition('_')[2]} {number(age)}"
            return f"{count(len(value), 'point')}, from {first:.1%} to {last:.1%} at {until}"
        if isinstance(value, tuple) and len(value) > _LONGEST_LIST_SHOWN:
            least, most = quantity(min(value), unit), quantity(max(value), unit)
            return f"{len(value):,} values between {least} and {most}"
        text = _value_text(value, unit)
        if self.described.shape == "list" and len(value) > 1:
            text += ", by age"
        return text.replace("_", " ") if self.key == "finance.residual_value" else text


def listed_inputs(plant: Plant) -> dict[str, list[Listed]]:
    """The inputs that are set, under the title of their table."""
    scenario = plant.scenario
    tables = defaultdict(list)
    for key in all_keys(len(scenario.battery)):
        path, position = split_key(key)
        value = plant.value_in_force(key)
        if "." in path and value not in (None, ()):
            name = "" if position is None else f": {scenario.battery[position].name}"
            entry = Listed(key, INPUTS[path], value, input_unit(scenario, key))
            tables[path.split(".")[-2].capitalize() + name].append(entry)
    for position, text in enumerate(_fixed_order_texts(scenario), 1):
        described = replace(INPUTS["orders"], label=f"Order {position}")
        tables["Fixed orders"].append(Listed(f"orders[{position}]", described, text, ""))
    return tables


def _fixed_order_texts(scenario: Scenario) -> list[str]:
    """Such as "10 units for 2028, at $250,000 each"."""
    dates = time_point_labels(scenario)
    texts = []
    for fixed in scenario.fixed_deliveries:
        kind = f" of {scenario.battery[fixed.battery].name}" if len(scenario.battery) > 1 else ""
        text = f"{count(fixed.units, 'unit')}{kind} for {dates[fixed.period]}"
        if fixed.unit_price is not None:
            text += f", at {money(fixed.unit_price, scenario.finance.currency, exact=True)} each"
        texts.append(text)
    return texts


def named_value(scenario: Scenario, key: str, value: Any) -> str:
    """Such as "usage rate 97%", for use within a sentence."""
    label, unit = input_label(scenario, key), input_unit(scenario, key)
    text = "unlimited" if value is None else _value_text(value, unit, 4).replace("_", " ")
    return f"{uncapitalised(label)} {text}"


def defaults_sentence(plant: Plant) -> str:
    """The defaults that change a guarantee's answer; empty if there are none."""
    parts = [named_value(plant.scenario, key, value) for key, value in plant.defaults.items()]
    return f"Not typed, so taken by default: {'; '.join(parts)}." if parts else ""


@checks_arguments
def differences(first: Scenario, second: Scenario) -> pd.DataFrame:
    """One row for each input that differs: its key, label, unit, both values, and both as text.

    Args:
        first, second: The scenarios. Their battery types are matched by position.

    Example:
        >>> table = differences(example(), change(example(), usage_rate=0.5))
        >>> table[["label", "first_text", "second_text"]].values.tolist()
        [['Usage rate', '80%', '50%']]
    """
    return pd.DataFrame(_difference_rows(first, second), columns=_DIFFERENCE_COLUMNS, dtype=object)


def _difference_rows(first: Scenario, second: Scenario) -> list[list[Any]]:
    larger = max(second, first, key=lambda scenario: len(scenario.battery))
    rows = []
    for key in all_keys(len(larger.battery)):
        old = _value(first, key)
        new = _value(second, key)
        if old != new:
            unit = input_unit(second, key)
            texts = _against(old, new, input_unit(first, key)), _against(new, old, unit)
            rows.append([key, input_label(larger, key), unit, old, new, *texts])
    return rows


def side_changes(before: Plant, after: Plant, edited_key: str) -> str:
    """Name all that an edit changed besides its own input. Empty if that is nothing."""
    own_key = full_key(after.scenario, edited_key)
    parts = []
    for row in _difference_rows(before.scenario, after.scenario):
        key, label, _, old, new, old_text, new_text = row
        if key == own_key:
            continue
        if isinstance(old, float) and isinstance(new, float):  # in the unit of its own box
            old_text = field_for(before, key).with_unit(old)
            new_text = field_for(after, key).with_unit(new)
        parts.append(f"{label} from {old_text} to {new_text}")
    for key, ends in before.scenario.ranges.items():
        if after.scenario.ranges.get(key) != ends:
            fate = "converted" if key in after.scenario.ranges else "removed"
            parts.append(f"the range of {input_label(before.scenario, key)}, which is {fate}")
    if len(after.scenario.notes) < len(before.scenario.notes):
        parts.append("the notes on the replaced data, which are removed")
    return f"This also changed {'; '.join(parts)}." if parts else ""


def _value(scenario: Scenario, key: str) -> Any:
    path, position = split_key(key)
    if position is not None and position >= len(scenario.battery):
        return None
    if path == "orders":
        return "; ".join(_fixed_order_texts(scenario)) or None
    value = get_value(scenario, key)
    while path == "battery.initial_units" and value and not value[-1]:
        value = value[:-1]  # missing ages are 0
    return None if value == () else value


def _against(value: Any, other: Any, unit: str) -> str:
    """Of a long list, this shows where it first parts from the other."""
    if not isinstance(value, tuple) or len(value) <= _LONGEST_LIST_COMPARED:
        return "not set" if value is None else _value_text(value, unit)
    pairs = zip_longest(value, other if isinstance(other, tuple) else ())
    at = next(position for position, (own, theirs) in enumerate(pairs) if own != theirs)
    detail = f"; value {at + 1} is {_value_text((value[at],), unit)}" if at < len(value) else ""
    return f"{len(value):,} values{detail}"


def _value_text(value: Any, unit: str, digits: int = 7) -> str:
    if isinstance(value, TimeSeries):
        return str(value)
    items = value if isinstance(value, tuple) else (value,)
    if isinstance(items[0], tuple):
        return "; ".join(f"{quantity(left, 'fraction')} at {age:g}" for age, left in items)
    return "; ".join(items) if isinstance(items[0], str) else quantities(items, unit, "; ", digits)
