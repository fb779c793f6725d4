"""Which inputs a slider or a study can move in a plant, and which of those have no effect."""

from battam_core.plant.kinds import METER_KEYS
from battam_core.plant.plant import Plant
from battam_core.plant.tax import NEEDED_BY, TAX_KEYS
from battam_core.scenario.battery import MODEL_KEYS, STEADY_KEYS, TABLE_MODELS, Cell
from battam_core.scenario.keys import battery_positions, full_key, get_value
from battam_core.scenario.paths import is_one_number, path_of
from battam_core.scenario.scenario import Scenario

EARNINGS = ("revenue.selling_price_per_kwh", "revenue.capacity_payment_per_year")
SET_BY_PRICES = ("revenue.selling_price_per_kwh", "revenue.charging_price_per_kwh")
STEADY_DUTY = ("demand.cycles_per_year", "battery.cell.cycles_per_day")
_CONDITIONS = ("temperature_c", *STEADY_KEYS, "pack_derating")


def why_not_adjustable(plant: Plant, key: str) -> str:
    """Empty for an input that a slider or a study can vary in this plant."""
    scenario = plant.scenario
    path = path_of(key)
    if not is_one_number(key):
        return "is not a single number that can be varied"
    if path in TAX_KEYS and not scenario.earns:
        return "needs revenue, without which there is no income to tax"
    for needed in NEEDED_BY.get(path, ()):
        if get_value(scenario, needed) is None:
            return f"needs {needed}"
    if path == "finance.depreciation" and not isinstance(plant.value_in_force(key), int):
        return "is a schedule, and only a number of years can be varied"
    if path in METER_KEYS and not plant.kind.is_at_the_meter:
        return 'is used only where demand.kind is "guarantee"'
    if path == "battery.cell.cycles_per_day" and plant.kind.sets_the_duty:
        return "follows demand.cycles_per_year in a guarantee"
    if path == "demand.us_sales_from_year" and plant.kind.is_storage and scenario.demand.kwh:
        return "is not used by this scenario, whose demand is a capacity and not the US sales"
    if path.startswith("operation.") and scenario.operation is None:
        return "needs an [operation] table with prices"
    source = _what_sets(plant, key)
    if source:
        return f"follows {source}"
    cell = _cell_of(scenario, key)  # which also refuses a type that does not exist
    if ".cell." in path:
        if cell is None:
            return "needs a [battery.cell] table, but this battery has a typed retention list"
        if plant.value_in_force(key) is None and not _can_be_added(cell, path):
            return f"is not used by the {cell.model} model"
    if path.startswith("revenue.") and not scenario.earns and path not in EARNINGS:
        return "needs a [revenue] table with a selling price or a capacity payment"
    return ""


def is_offered(plant: Plant, key: str) -> bool:
    """Whether an input can be varied, and changes something when it is."""
    return not (why_not_adjustable(plant, key) or why_idle(plant, key))


def why_idle(plant: Plant, key: str) -> str:
    """Why the plant makes no use of an input that it can hold. Empty if it does use it."""
    path = path_of(key)
    if path.startswith("battery."):
        reasons = [
            _why_idle_in_a_type(plant, position, path.rpartition(".")[2])
            for position in battery_positions(plant.scenario, key)
        ]
        return reasons[0] if all(reasons) else ""
    scenario = plant.scenario
    demand = scenario.demand
    is_a_level = isinstance(demand.kwh, float)
    if path == "demand.growth_per_year" and not (is_a_level or plant.demand.months_carried_on):
        return "the demand data cover the whole horizon"
    has_no_step = demand.kwh is None or (is_a_level and plant.kind.is_storage)
    if path == "demand.months_per_value" and has_no_step:
        return "its demand is not a list of values"
    if path == "demand.cycles_per_year" and not plant.kind.is_storage:
        return "its demand is energy, and not capacity"
    if path == "revenue.round_trip_efficiency" and scenario.revenue and not scenario.operation:
        return "" if scenario.revenue.charging_price_per_kwh else "charging is free"
    return ""


def _why_idle_in_a_type(plant: Plant, position: int, name: str) -> str:
    battery = plant.scenario.battery[position]
    if name == "salvage_decline_per_year" and not battery.salvage_fraction:
        return "a unit has no salvage value"
    if name == "unit_power_kw" and plant.scenario.demand.power_kw is None:
        return "it has no demand.power_kw"
    if battery.cell is None:
        return ""
    model = battery.cell.model
    unused = [key for other, keys in MODEL_KEYS.items() if other != model for key in keys]
    # Outside a guarantee, the first type's own duty counts the cycles that a capacity sells.
    counts_cycles = plant.kind.is_storage and plant.scenario.demand.cycles_per_year is None
    if model not in TABLE_MODELS:
        unused += ["measured_until", "test_depth_of_discharge"]
    else:
        unused += ["temperature_c", "c_rate"]
        if not (counts_cycles or plant.kind.is_at_the_meter):
            unused.append("depth_of_discharge")
    if model != "warranty":
        unused.append("warranty_cycles_per_year")
    elif not counts_cycles:
        unused.append("cycles_per_day")
    return f"the {model} model does not depend on it" if name in unused else ""


def caveat(plant: Plant, key: str) -> str:
    """A warning for someone who varies this input, if it will do less than they expect."""
    reason = why_idle(plant, key)
    if reason:
        return f"This scenario does not use {full_key(plant.scenario, key)}, because {reason}."
    if path_of(key).removeprefix("battery.cell.") not in _CONDITIONS:
        return ""
    positions = battery_positions(plant.scenario, key)
    if not any(plant.scenario.battery[position].life_months for position in positions):
        return ""
    return (
        f"{full_key(plant.scenario, key)} does not change the life here, because "
        "battery.life_months overrides it."
    )


def _what_sets(plant: Plant, key: str) -> str:
    """The series that has taken an input's place, if one has."""
    scenario = plant.scenario
    path = path_of(key)
    if scenario.operation and path in SET_BY_PRICES:
        return "the hourly prices"
    if path in (*STEADY_DUTY, "battery.cell.c_rate") and not plant.duty.is_steady:
        return "the dispatch" if scenario.operation else "the logged duty"
    cell = _cell_of(scenario, key) if ".cell." in path else None
    if cell is None:
        return ""
    name = path.removeprefix("battery.cell.")
    if cell.duty and not plant.kind.sets_the_duty and name in STEADY_KEYS:
        return "the logged duty"
    if cell.climate and name == "temperature_c":
        return "the climate"
    return ""


def _can_be_added(cell: Cell, path: str) -> bool:
    return path == "battery.cell.test_depth_of_discharge" and cell.model in TABLE_MODELS


def _cell_of(scenario: Scenario, key: str) -> Cell | None:
    position = battery_positions(scenario, key)[0]
    return scenario.battery[position].cell
