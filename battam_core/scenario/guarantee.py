"""What a guarantee implies for each unit: its duty, its depth and its end of life.

The contract is the one source of duty. docs/plant.md states these rules for users.
"""

import math
from typing import Any

import numpy as np

from battam_core.errors import InputError
from battam_core.fade.interface import DAYS_PER_YEAR
from battam_core.operation.duty import full_cycles_per_year
from battam_core.scenario import trading
from battam_core.scenario.battery import IMPLIED_CELL_KEYS, TABLE_MODELS, Battery, Cell
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import hours_by_period

USUAL_CYCLES_PER_YEAR = 365.0
# The inputs that only a guarantee uses.
GUARANTEE_KEYS = (
    "demand.power_kw",
    "battery.unit_power_kw",
    "battery.discharge_efficiency",
    "battery.cell.warranty_cycles_per_year",
    "battery.cell.test_depth_of_discharge",
)

_HOURS_PER_YEAR = 24 * DAYS_PER_YEAR


def cycles_per_year(scenario: Scenario) -> float:
    """How many times a year the plant discharges its demand."""
    if scenario.operation:
        return trading.dispatched(scenario).full_cycles / scenario.operation.prices.years
    for cell in (battery.cell for battery in scenario.battery if scenario.is_guarantee):
        if cell and cell.duty:
            return full_cycles_per_year(cell.duty) / depth(cell)
    typed = scenario.demand.cycles_per_year
    return USUAL_CYCLES_PER_YEAR if typed is None else typed


def duty_key(scenario: Scenario) -> str:
    """The input that sets the plant's duty."""
    if scenario.operation:
        return "operation.wear_price_per_mwh"
    logged = [n for n, each in enumerate(scenario.battery, 1) if each.cell and each.cell.duty]
    if logged and scenario.is_guarantee:
        return f"battery[{logged[0]}].cell.duty_file"
    return "demand.cycles_per_year"


def hours(scenario: Scenario) -> float | None:
    """One duration keeps the MILP's shape, and the shortest is the cautious one."""
    return min(hours_by_period(scenario), default=None)


def power_limit_kwh(scenario: Scenario, battery: Battery) -> float:
    """The most that a unit's power lets it deliver in the contract's hours."""
    duration = hours(scenario)
    return battery.unit_power_kw * duration if battery.unit_power_kw and duration else math.inf


def depth(cell: Cell | None) -> float:
    if cell is None:
        return 1.0
    is_typed = "depth_of_discharge" in cell.model_fields_set
    return cell.depth_of_discharge if is_typed or cell.model not in TABLE_MODELS else 1.0


def usable_share(battery: Battery) -> float:
    """The share of a unit's capacity that can reach the meter."""
    return depth(battery.cell) * (battery.discharge_efficiency or 1.0)


def warranty_years(cell: Cell) -> float | None:
    """Where a vendor's table ends. A table read from a file is extrapolated past that."""
    if cell.model != "warranty" or not cell.retention_by_year:
        return None
    return cell.measured_until or cell.retention_by_year[-1][0]


def implied_conditions(scenario: Scenario, cell: Cell) -> dict[str, Any]:
    """The conditions that follow from the contract, where they are not typed."""
    implied = {"depth_of_discharge": depth(cell)}
    if duration := hours(scenario):
        implied["c_rate"] = depth(cell) / duration
    if years := warranty_years(cell):
        ages, retention = np.transpose(cell.retention_by_year or ())
        implied["end_of_life"] = float(np.interp(years, ages, retention))
    return {key: value for key, value in implied.items() if key not in cell.model_fields_set}


def working_cell(scenario: Scenario, battery: Battery, cell: Cell) -> Cell:
    """The cell under the contract's duty, with a value for every condition."""
    values = implied_conditions(scenario, cell)
    if scenario.operation:
        values["duty"] = trading.state_of_charge(scenario, depth(cell))
    elif cell.duty is None:  # one type's log is the plant's
        logs = (other.cell.duty for other in scenario.battery if other.cell and other.cell.duty)
        values["duty"] = next(logs, None)
    daily = battery.usage_rate * cycles_per_year(scenario) / DAYS_PER_YEAR
    return cell.model_copy(update=values | {"cycles_per_day": daily * _table_cycles(cell)})


def is_implied(scenario: Scenario, cell: Cell, key: str) -> bool:
    """Whether the contract, and not the cell's own attribute, gives this key its value."""
    return scenario.is_guarantee and key in IMPLIED_CELL_KEYS - cell.model_fields_set


def most_cycles_per_year(scenario: Scenario) -> float:
    """The highest duty that every warranty allows."""
    cells = [battery.cell for battery in scenario.battery if scenario.is_guarantee]
    return min((_cycles_allowed(cell) for cell in cells if cell), default=math.inf)


def check_duty(scenario: Scenario) -> None:
    """Raise `InputError` where the inputs give two duties, or one that cannot be kept."""
    cycles = cycles_per_year(scenario)
    duty = f"{cycles:g}" + ", the default" * (scenario.demand.cycles_per_year is None)
    key, made = duty_key(scenario), f"is {duty}"
    if key != "demand.cycles_per_year":
        made = f"makes {cycles:.4g} cycles a year"
    if scenario.operation:
        least = trading.least_wear_price(scenario, most_cycles_per_year(scenario))
        made = f"is under {least:g}, so it {made}"
    elif (duration := hours(scenario)) and cycles * duration > _HOURS_PER_YEAR:
        raise InputError(
            "demand.power_kw",
            f"makes a discharge last {duration:,.4g} hours, and {cycles:g} of them do not fit in a "
            f"year. Check its unit, or lower {key}.",
        )
    for number, battery in enumerate(scenario.battery, 1):
        if (cell := battery.cell) is None:
            continue
        typed = cell.cycles_per_day * DAYS_PER_YEAR
        if "cycles_per_day" in cell.model_fields_set and abs(typed - cycles) > 0.01 * cycles + 1e-9:
            raise InputError(
                f"battery[{number}].cell.cycles_per_day",
                f"makes {typed:g} cycles a year, but demand.cycles_per_year is {duty}. A guarantee "
                "has one duty: remove this key, and give the duty there.",
            )
        if cycles > _cycles_allowed(cell) * (1 + 1e-9):
            raise InputError(
                key,
                f"{made}, but the warranty of {battery.name} holds only up to "
                f"{_cycles_allowed(cell):.4g} cycles a year. Ask the vendor for the table at this "
                f"duty, and give its limit as battery[{number}].cell.warranty_cycles_per_year.",
            )


def _table_cycles(cell: Cell) -> float:
    """How many of a table's cycles one of the plant's counts for."""
    tested = cell.test_depth_of_discharge if cell.model in TABLE_MODELS else None
    return depth(cell) / tested if tested else 1.0


def _cycles_allowed(cell: Cell) -> float:
    if cell.model != "warranty":
        return math.inf
    limit = cell.warranty_cycles_per_year
    return (USUAL_CYCLES_PER_YEAR if limit is None else limit) / _table_cycles(cell)
