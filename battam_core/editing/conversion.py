"""Turning a scenario into a guarantee, and back."""

from typing import Any

from battam_core.editing.ranges import without_stale_ranges
from battam_core.errors import InputError
from battam_core.fade.interface import DAYS_PER_YEAR
from battam_core.plant.plant import Plant
from battam_core.scenario.battery import TABLE_MODELS, Cell
from battam_core.scenario.keys import with_values
from battam_core.scenario.scenario import Scenario

_DEFAULT = Cell()


def doubtful_keys(scenario: Scenario) -> list[str]:
    """The values that may be defaults that were saved, and that a guarantee would set otherwise."""
    found = []
    for number, battery in enumerate(scenario.battery, 1):
        cell = battery.cell
        if cell is None or cell.model not in TABLE_MODELS:
            continue
        keys = ["depth_of_discharge"]
        if cell.model == "warranty":
            keys.insert(0, "end_of_life")
        for key in keys:
            if key in cell.model_fields_set and getattr(cell, key) == getattr(_DEFAULT, key):
                found.append(f"battery[{number}].cell.{key}")
    return found


def as_guarantee(scenario: Scenario, is_meant: dict[str, bool] | None = None) -> Scenario:
    """The same plant under a guarantee. `is_meant` must answer for each of `doubtful_keys`."""
    is_meant = is_meant or {}
    values: dict[str, Any] = {"demand.kind": "guarantee", "cycles_per_day": None}
    for key in doubtful_keys(scenario):
        if key not in is_meant:
            raise InputError(
                key,
                "equals a default that saved files spell out, so it may not be meant. With the "
                "kind set to capacity, use “Convert to a guarantee” on the Plan tab, which asks",
            )
        if not is_meant[key]:
            values[key] = None
    # A duty that someone chose for the cells is kept, as the plant's.
    cells = [battery.cell for battery in scenario.battery if battery.cell]
    chosen = {cell.cycles_per_day for cell in cells} - {_DEFAULT.cycles_per_day}
    if any(cell.duty for cell in cells):
        values["demand.cycles_per_year"] = None  # the log gives them
    elif chosen and scenario.demand.cycles_per_year is None:
        values["demand.cycles_per_year"] = DAYS_PER_YEAR * max(chosen)
    return without_stale_ranges(scenario, with_values(scenario, values))


def from_guarantee(scenario: Scenario, kind: str) -> Scenario:
    """Another kind of demand. The cells keep the contract's duty, which they must now state."""
    cycles_per_day = Plant(scenario).duty.cycles_per_year / DAYS_PER_YEAR
    duties = {
        f"battery[{number}].cell.cycles_per_day": cycles_per_day
        for number, battery in enumerate(scenario.battery, 1)
        if battery.cell
    }
    converted = with_values(scenario, {"demand.kind": kind, **duties})
    return without_stale_ranges(scenario, converted)
