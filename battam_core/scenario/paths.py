"""The names of the inputs.

A key is a bare name (`usage_rate`) or a path (`battery[2].cell.temperature_c`). A battery key
without a number sets every type, and reads the first.
"""

import re
from functools import lru_cache

from battam_core.errors import InputError, did_you_mean
from battam_core.scenario.inputs import Input
from battam_core.scenario.tables import Tables

INPUTS: dict[str, Input] = {
    prefix + key: described
    for prefix, table in Tables.tables()
    for key, described in table.inputs().items()
}


@lru_cache(maxsize=1024)  # every edit and every label asks
def split_key(key: str) -> tuple[str, int | None]:
    """The key's entry in `INPUTS`, and the position of the battery that it names, if any."""
    unnumbered = key
    position = None
    number = re.search(r"\[(\d{1,4})\]", key)
    if number:
        unnumbered = key.replace(number[0], "")
        position = int(number[1]) - 1
    for path in INPUTS:
        without_cell = path.replace(".cell.", ".")
        if unnumbered in (path, without_cell) or path.endswith(f".{unnumbered}"):
            return path, position
    raise InputError(key[:60], f"unknown input. {did_you_mean(unnumbered, INPUTS)}")


def path_of(key: str) -> str:
    """The key's entry in `INPUTS`."""
    path, _ = split_key(key)
    return path


def describe(key: str) -> Input:
    return INPUTS[path_of(key)]


def is_one_number(key: str) -> bool:
    """Whether one number can stand for the input, as it does on a slider."""
    return describe(key).is_numeric and path_of(key) != "battery.retention"


def overlap(first: str, second: str) -> bool:
    """Whether both keys set one input, for at least one battery type."""
    path, position = split_key(first)
    other_path, other_position = split_key(second)
    if path != other_path:
        return False
    if position is None or other_position is None or not path.startswith("battery."):
        return True
    return position == other_position
