"""Edits from the page that take more than setting one key."""

from typing import Any

import numpy as np

from battam_core.scenario.cells import cell_ageing, retention_by_age
from battam_core.scenario.edits import adjust, change
from battam_core.scenario.keys import split_key
from battam_core.scenario.notes import without_stale_notes
from battam_core.scenario.scenario import Scenario


def set_input(scenario: Scenario, key: str, value: Any, scale_price: bool) -> Scenario:
    """The scenario after a value was typed or chosen."""
    path, position = split_key(key)
    owner = key.rpartition(".")[0]
    values = {key: value}
    if path == "battery.unit_capacity_kwh" and isinstance(value, float):
        return adjust(scenario, key, value, scale_price=scale_price)
    if path == "revenue.selling_price_per_kwh" and value is None:
        return Scenario.from_dict(scenario.to_dict() | {"revenue": None})
    if path == "battery.unit_price" and isinstance(value, list):
        values[f"{owner}.price_change_per_year"] = None
    if path in ("demand.kwh", "demand.us_sales_from_year"):
        values["demand.source"] = None
        if scenario.demand.kwh is None or path != "demand.kwh":
            values["months_per_value"] = None
    if path == "battery.cell.retention_by_year":
        values[f"{owner}.measured_until"] = None
    if path == "battery.cell.model":
        number = (position or 0) + 1
        values |= {f"battery[{number}].{name}": None for name in ("retention", "life_months")}
        cell = scenario.battery[number - 1].cell
        if value == "warranty" and not (cell and cell.retention_by_year):
            values[f"{owner}.retention_by_year"] = _warranty_like_present_fade(scenario, number - 1)
            values[f"{owner}.pack_derating"] = 0
    return without_stale_notes(scenario, change(scenario, **values))


def _warranty_like_present_fade(scenario: Scenario, position: int) -> list[list[float]]:
    """A table to start editing from."""
    battery = scenario.battery[position]
    retention = retention_by_age(
        battery, 1 if battery.cell else scenario.horizon.months_per_period
    )[0]
    months = len(retention) * (1 if battery.cell else scenario.horizon.months_per_period)
    years = np.unique(np.ceil(np.linspace(0, months / 12, 6)[1:]))
    if battery.cell:
        left = cell_ageing(battery.cell, battery.life_months).retention(12 * years)
    else:
        left = np.interp(12 * years, np.linspace(0, months, len(retention) + 1), [1, *retention])
    return [[float(year), round(float(share), 3)] for year, share in zip(years, left, strict=True)]


def add_battery_type(scenario: Scenario, like: int) -> Scenario:
    """A copy of one type, with no starting units, under a new name."""
    tables = scenario.to_dict()
    taken = {battery.name for battery in scenario.battery}
    name = next(name for n in range(2, 99) if (name := f"Type {n}") not in taken)
    tables["battery"].append(tables["battery"][like] | {"name": name, "initial_units": []})
    return Scenario.from_dict(tables)


def remove_battery_type(scenario: Scenario, position: int) -> Scenario:
    tables = scenario.to_dict()
    del tables["battery"][position]
    return without_stale_notes(scenario, Scenario.from_dict(tables))
