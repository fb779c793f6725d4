"""Setting an input from a box or a list on the page, with all else that its user would expect."""

from typing import Any

import numpy as np

from battam_core.editing.adjustable import EARNINGS
from battam_core.editing.adjusting import adjust
from battam_core.editing.conversion import as_guarantee, from_guarantee
from battam_core.editing.edits import change, for_type
from battam_core.editing.notes import without_stale_notes
from battam_core.editing.ranges import without_stale_ranges
from battam_core.fade.ageing import round_life
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import get_value, typed_tables
from battam_core.scenario.paths import split_key
from battam_core.scenario.scenario import Scenario


def set_input(scenario: Scenario, key: str, value: Any, scale_price: bool) -> Scenario:
    path, position = split_key(key)
    if path == "battery.unit_capacity_kwh" and isinstance(value, float):
        return adjust(scenario, {key: value}, scale_price=scale_price)
    if value is None and _is_the_only_earning(scenario, path):
        without_revenue = Scenario.from_dict(typed_tables(scenario) | {"revenue": None})
        return without_stale_ranges(scenario, without_revenue)
    if path == "demand.kind" and value != scenario.demand.kind:
        if value == "guarantee":
            return as_guarantee(scenario)
        if scenario.is_guarantee:
            return from_guarantee(scenario, value)
    values = {key: value} | _side_effects(scenario, path, position or 0, value)
    return without_stale_notes(scenario, change(scenario, **values))


def _is_the_only_earning(scenario: Scenario, path: str) -> bool:
    earnings = [each for each in EARNINGS if get_value(scenario, each) is not None]
    return earnings == [path] and not scenario.operation


def _side_effects(scenario: Scenario, path: str, position: int, value: Any) -> dict[str, Any]:
    if path == "battery.unit_price" and isinstance(value, list):
        return for_type(position, price_change_per_year=None)
    if path == "demand.power_kw":
        return _in_step_with_power(scenario, value)
    if path in ("demand.kwh", "demand.us_sales_from_year"):
        return {"demand.source": None}
    if path == "battery.cell.retention_by_year":
        return for_type(position, measured_until=None)
    if path != "battery.cell.model":
        return {}
    values = for_type(position, retention=None, life_months=None)  # the model decides both
    cell = scenario.battery[position].cell
    if value == "warranty" and not (cell and cell.retention_by_year):
        table = _warranty_like_present_fade(scenario, position)
        values |= for_type(position, retention_by_year=table, pack_derating=0)
    return values


def _in_step_with_power(scenario: Scenario, power_kw: Any) -> dict[str, Any]:
    """Scale the energy and the payment, so that the duration and the rate per kW stay."""
    old_kw = scenario.demand.power_kw
    if not (isinstance(old_kw, float) and isinstance(power_kw, float | int)):
        return {}
    values = {}
    for key in ("demand.kwh", "revenue.capacity_payment_per_year"):
        old = get_value(scenario, key)
        if old is not None:
            values[key] = np.multiply(old, power_kw / old_kw).tolist()
    return values


def _warranty_like_present_fade(scenario: Scenario, position: int) -> list[list[float]]:
    """A table to start editing from."""
    ageing = Plant(scenario).types[position].ageing
    life_years = round_life(ageing.life_months) / 12
    years = np.unique(np.ceil(np.linspace(0, life_years, 6)[1:]))
    left = ageing.retention(12 * years)
    return [[float(year), round(float(share), 3)] for year, share in zip(years, left, strict=True)]
