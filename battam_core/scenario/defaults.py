"""The inputs of a guarantee that nobody typed, and that still change its answer."""

from typing import Any

from battam_core.scenario import guarantee, prices
from battam_core.scenario.battery import TABLE_MODELS, Battery
from battam_core.scenario.plant_sections import Revenue
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.section import Section


def defaults_in_force(scenario: Scenario) -> dict[str, Any]:
    """Each one's full key and value. The value is None where the default is to have no limit."""
    if not scenario.is_guarantee:
        return {}
    has_power = any(battery.unit_power_kw for battery in scenario.battery)
    found = _untyped(scenario.horizon, "horizon", "months_per_period")
    if guarantee.duty_key(scenario) == "demand.cycles_per_year":
        usual = guarantee.USUAL_CYCLES_PER_YEAR
        found |= _untyped(scenario.demand, "demand", cycles_per_year=usual)
    found |= _untyped(scenario.demand, "demand", "power_kw" * has_power)
    for number, battery in enumerate(scenario.battery, 1):
        found |= _of_battery(scenario, battery, f"battery[{number}]")
    finance, revenue, operation = (
        scenario.finance,
        scenario.revenue or Revenue(),
        scenario.operation,
    )
    keys = "discount_rate_per_year inflation_per_year residual_value"
    found |= _untyped(finance, "finance", keys, timing=prices.timing(scenario))
    if scenario.earns:
        keys = "charging_price_per_kwh" * (operation is None)
        keys += " round_trip_efficiency" * bool(operation or revenue.charging_price_per_kwh)
        implied = {"escalation_per_year": finance.inflation_per_year, "market_limit_kwh": 0.0}
        found |= _untyped(revenue, "revenue", keys, **implied)
    if operation:
        found |= _untyped(operation, "operation", "capture_rate")
        if (best := operation.wear_price_in_force) is not None:
            found |= _untyped(operation, "operation", wear_price_per_mwh=best)
    return found


def _of_battery(scenario: Scenario, battery: Battery, path: str) -> dict[str, Any]:
    keys = "usage_rate order_cost om_cost salvage_fraction"
    keys += " storage_cost" * bool(battery.om_cost)
    keys += " salvage_decline_per_year" * bool(battery.salvage_fraction)
    keys += " unit_power_kw" * (scenario.demand.power_kw is not None)
    found = _untyped(battery, path, keys, discharge_efficiency=1.0)
    if cell := battery.cell:
        working = cell.model_copy(update=guarantee.implied_conditions(scenario, cell))
        keys = "depth_of_discharge end_of_life"
        if cell.model not in TABLE_MODELS:
            is_steady = guarantee.duty_key(scenario) == "demand.cycles_per_year"
            keys += " model" + " temperature_c" * (cell.climate is None) + " c_rate" * is_steady
            keys += " pack_derating"
        implied = {key: getattr(working, key) for key in keys.split()}
        if cell.model == "warranty":
            implied["warranty_cycles_per_year"] = guarantee.USUAL_CYCLES_PER_YEAR
        found |= _untyped(cell, f"{path}.cell", **implied)
    return found


def _untyped(table: Section, path: str, keys: str = "", **implied: Any) -> dict[str, Any]:
    """Of `keys`, with their own defaults, and of `implied`, those that the table leaves out."""
    values = {key: getattr(table, key) for key in keys.split()} | implied
    return {
        f"{path}.{key}": value
        for key, value in values.items()
        if key not in table.model_fields_set or getattr(table, key) is None
    }
