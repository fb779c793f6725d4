"""Which inputs a slider or a study can move in a plant, and why not the others."""

from battam_core.plant.kinds import METER_KEYS
from battam_core.plant.plant import Plant
from battam_core.plant.tax import NEEDED_BY, TAX_KEYS
from battam_core.scenario.battery import STEADY_KEYS, Cell
from battam_core.scenario.keys import battery_positions, get_value
from battam_core.scenario.paths import is_one_number, path_of
from battam_core.scenario.scenario import Scenario

EARNINGS = ("revenue.selling_price_per_kwh", "revenue.capacity_payment_per_year")
SET_BY_PRICES = ("revenue.selling_price_per_kwh", "revenue.charging_price_per_kwh")
STEADY_DUTY = ("demand.cycles_per_year", "battery.cell.cycles_per_day")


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
    if path.startswith("operation.") and scenario.operation is None:
        return "needs an [operation] table with prices"
    source = what_sets(plant, key)
    if source:
        return f"follows {source}"
    cell = _cell_of(scenario, key)  # which also refuses a type that does not exist
    if ".cell." in path:
        if cell is None:
            return "needs a [battery.cell] table, but this battery has a typed retention list"
        if plant.value_in_force(key) is None:
            return f"is not used by the {cell.model} model"
    if path.startswith("revenue.") and not scenario.earns and path not in EARNINGS:
        return "needs a [revenue] table with a selling price or a capacity payment"
    return ""


def what_sets(plant: Plant, key: str) -> str:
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


def _cell_of(scenario: Scenario, key: str) -> Cell | None:
    position = battery_positions(scenario, key)[0]
    return scenario.battery[position].cell
