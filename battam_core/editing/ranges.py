"""Keeping a scenario's ranges true through an edit. No edit fails because of a range."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from battam_core.editing.adjustable import why_not_adjustable
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import get_value, key_for
from battam_core.scenario.paths import split_key
from battam_core.scenario.ranges import Ranges
from battam_core.scenario.scenario import Scenario


def with_ranges(scenario: Scenario, ranges: Mapping[str, Any]) -> Scenario:
    """The same inputs with other ranges, which must be valid already."""
    if not ranges and not scenario.ranges:
        return scenario
    return scenario.model_copy(update={"ranges": Ranges(ranges)})


def without_stale_ranges(before: Scenario, after: Scenario) -> Scenario:
    """`after`, less the ranges of the inputs that the edit removed or made idle."""
    plant = Plant(after)
    kept = dict(after.ranges)
    for key in after.ranges:
        with suppress(InputError):  # the inputs contradict each other, as a solve will say
            if why_not_adjustable(plant, key) or _is_removed(before, plant, key):
                del kept[key]
    return after if len(kept) == len(after.ranges) else with_ranges(after, kept)


def _is_removed(before: Scenario, after: Plant, key: str) -> bool:
    """An input that falls back on a default, or on a predicted life, is still there."""
    if get_value(after.scenario, key) is not None or get_value(before, key) is None:
        return False
    return after.current_number(key) is None


def ranges_without_type(ranges: Ranges, removed: int) -> dict[str, Any]:
    """The ranges of the other battery types, under their new numbers."""
    kept = {}
    for key, ends in ranges.items():
        path, position = split_key(key)
        if position is None or position < removed:
            kept[key] = ends
        elif position > removed:
            kept[key_for(path, position - 1)] = ends
    return kept
