"""Every rule for editing a scenario: what else must change when one input does.

`change` does only what is needed for a valid scenario. `set_input` and `adjust` build on it, and
also do what someone who types in a box or moves a slider would expect.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battam_core.errors import InputError, checks_arguments
from battam_core.fade.ageing import round_life
from battam_core.scenario import notes
from battam_core.scenario.battery import FADE_DATA_KEYS, STEADY_KEYS
from battam_core.scenario.cells import battery_ageing
from battam_core.scenario.conversion import as_guarantee, from_guarantee
from battam_core.scenario.guarantee import GUARANTEE_KEYS, duty_key
from battam_core.scenario.horizon_edits import with_period_length, with_periods
from battam_core.scenario.keys import (
    INPUTS,
    battery_positions,
    get_value,
    key_for,
    split_key,
    typed_tables,
    value_in_force,
    with_values,
)
from battam_core.scenario.scenario import Scenario

# These convert other inputs or make room for them, so they are adjusted first, in this order.
_ADJUSTED_FIRST = (
    "horizon.months_per_period",
    "horizon.periods",
    "demand.growth_per_year",
    "battery.unit_capacity_kwh",
)

_EARNINGS = ("revenue.selling_price_per_kwh", "revenue.capacity_payment_per_year")
_SET_BY_PRICES = ("revenue.selling_price_per_kwh", "revenue.charging_price_per_kwh")
_STEADY_DUTY = ("demand.cycles_per_year", "battery.cell.cycles_per_day")


@checks_arguments
def change(scenario: Scenario, /, **values: Any) -> Scenario:
    """A copy of a scenario with some inputs changed. Raises `InputError`.

    Args:
        scenario: The scenario to start from.
        values: Keys of the scenario file in its units, such as `usage_rate=0.5`, or
            `**{"battery[2].unit_price": 900}` for one type. None removes a key. A new
            `months_per_period` converts all other inputs that depend on it, and a new `periods`
            cuts or extends every list. The values given here describe the result, unconverted.

    Example:
        >>> yearly = change(example("paper_life09"), months_per_period=12, kwh=2e6)
        >>> yearly.horizon.periods, yearly.battery[0].om_cost, yearly.demand.kwh
        (5, 40.0, 2000000.0)
    """
    given = {split_key(key)[0]: value for key, value in values.items()}
    months, periods = (
        INPUTS[path].checked(path, given[path]) if path in given else None
        for path in _ADJUSTED_FIRST[:2]
    )
    converted = with_period_length(scenario, months, periods) if months else scenario
    converted = with_periods(converted, periods) if periods else converted
    displaced: dict[str, None] = {}
    if given.get("demand.us_sales_from_year") is not None:
        displaced["kwh"] = None
    if (kwh := given.get("demand.kwh")) is not None:
        displaced["us_sales_from_year"] = None
        if not _keeps_its_step(scenario, kwh, converted.horizon.periods if months else None):
            displaced["months_per_value"] = None
    if scenario.is_guarantee and "demand.cycles_per_year" in given:
        displaced["cycles_per_day"] = None
    if given.get("battery.cell.temperature_c") is not None and "battery.cell.climate" not in given:
        key = next(key for key in values if split_key(key)[0] == "battery.cell.temperature_c")
        displaced[key.replace("temperature_c", "climate")] = None
    if given.get("operation.prices") is not None:
        displaced |= dict.fromkeys((*_STEADY_DUTY, "duty", *_SET_BY_PRICES))
    elif given.get("battery.cell.duty") is not None and scenario.is_guarantee:
        converted = without_prices(converted)
        displaced |= dict.fromkeys((*_STEADY_DUTY, "battery.cell.duty"))
    elif "operation.prices" in given:
        converted = without_prices(converted)
    return with_values(converted, displaced | values)


def without_prices(scenario: Scenario) -> Scenario:
    """A `[revenue]` table goes too, if it would be left with nothing to earn."""
    if scenario.operation is None:
        return scenario
    dropped = ["operation"] + ["revenue"] * (get_value(scenario, _EARNINGS[1]) is None)
    return Scenario.from_dict(typed_tables(scenario) | dict.fromkeys(dropped))


def _keeps_its_step(scenario: Scenario, new_kwh: Any, new_periods: int | None) -> bool:
    """Whether new demand has the step of the old, and not that of a period."""
    if scenario.demand.kwh is None or scenario.demand.months_per_value is None:
        return False
    return new_periods is None or (hasattr(new_kwh, "__len__") and len(new_kwh) != new_periods)


def set_input(scenario: Scenario, key: str, value: Any, scale_price: bool) -> Scenario:
    """The scenario after a value was typed or chosen in a control."""
    path, position = split_key(key)
    values, position = {key: value}, position or 0
    if path == "battery.unit_capacity_kwh" and isinstance(value, float):
        return adjust(scenario, {key: value}, scale_price=scale_price)
    earnings = [each for each in _EARNINGS if get_value(scenario, each) is not None]
    if value is None and earnings == [path] and not scenario.operation:
        return Scenario.from_dict(typed_tables(scenario) | {"revenue": None})
    if path == "demand.kind" and (value == "guarantee") != scenario.is_guarantee:
        return from_guarantee(scenario, value) if scenario.is_guarantee else as_guarantee(scenario)
    if path == "battery.unit_price" and isinstance(value, list):
        values |= _for_type(position, price_change_per_year=None)
    if path in ("demand.kwh", "demand.us_sales_from_year"):
        values["demand.source"] = None
    if path == "battery.cell.retention_by_year":
        values |= _for_type(position, measured_until=None)
    if path == "battery.cell.model":
        values |= _for_type(position, retention=None, life_months=None)  # the model decides both
        cell = scenario.battery[position].cell
        if value == "warranty" and not (cell and cell.retention_by_year):
            table = _warranty_like_present_fade(scenario, position)
            values |= _for_type(position, retention_by_year=table, pack_derating=0)
    return notes.without_stale_notes(scenario, change(scenario, **values))


def adjust(scenario: Scenario, numbers: Mapping[str, float], *, scale_price: bool) -> Scenario:
    """Set each input to a number as its slider does, keeping the shape of what was there.

    A list by period is scaled to start at the number; for the starting fleet it is the count of
    new units. With `scale_price`, the unit price follows the unit capacity, as in Fig. 7.
    """

    def rank(key: str) -> tuple[int, bool]:
        path, position = split_key(key)
        return (*_ADJUSTED_FIRST, path).index(path), position is not None

    for key in sorted(numbers, key=rank):
        if reason := why_not_adjustable(scenario, key):
            raise InputError(key, reason)
        path, number, values = split_key(key)[0], numbers[key], dict[str, Any]()
        for position in battery_positions(scenario, key):
            own_key = key_for(path, position)
            old, values[own_key] = get_value(scenario, own_key), number
            if path == "battery.initial_units":
                values[own_key] = (number, *old[1:])
            elif isinstance(old, tuple) and old[0]:
                values[own_key] = np.multiply(old, number / old[0])
            elif path == "battery.unit_capacity_kwh" and scale_price:
                price = np.multiply(scenario.battery[position].unit_price, number / old)
                values |= _for_type(position, unit_price=price)
        scenario = change(scenario, **values)
    return scenario


def why_not_adjustable(scenario: Scenario, key: str) -> str:
    """Empty for an input that a slider or a study can vary in this scenario."""
    path, _ = split_key(key)
    if not INPUTS[path].is_numeric or path == "battery.retention":
        return "is not a single number that can be varied"
    if path in GUARANTEE_KEYS and not scenario.is_guarantee:
        return 'is used only where demand.kind is "guarantee"'
    if path == "battery.cell.cycles_per_day" and scenario.is_guarantee:
        return "follows demand.cycles_per_year in a guarantee"
    if path.startswith("operation.") and scenario.operation is None:
        return "needs an [operation] table with prices"
    if source := what_sets(scenario, key):
        return f"follows {source}"
    if path.startswith("battery."):
        cell = scenario.battery[battery_positions(scenario, key)[0]].cell
        if ".cell." in path and cell is None:
            return "needs a [battery.cell] table, but this battery has a typed retention list"
        if cell and ".cell." in path and value_in_force(scenario, key) is None:
            return f"is not used by the {cell.model} model"
    if path.startswith("revenue.") and not scenario.earns and path not in _EARNINGS:
        return "needs a [revenue] table with a selling price or a capacity payment"
    return ""


def what_sets(scenario: Scenario, key: str) -> str:
    """The series that has taken an input's place, if one has."""
    path = split_key(key)[0]
    if scenario.operation and path in _SET_BY_PRICES:
        return "the hourly prices"
    if path in (*_STEADY_DUTY, "battery.cell.c_rate") and duty_key(scenario) not in _STEADY_DUTY:
        return "the dispatch" if scenario.operation else "the logged duty"
    if ".cell." not in path or not (
        cell := scenario.battery[battery_positions(scenario, key)[0]].cell
    ):
        return ""
    name = path.rpartition(".")[2]
    if cell.duty and not scenario.is_guarantee and name in STEADY_KEYS:
        return "the logged duty"
    return "the climate" if cell.climate and name == "temperature_c" else ""


def with_fade_data(scenario: Scenario, position: int, keys: Mapping[str, Any]) -> Scenario:
    """Measured or fitted fade in place of any earlier data, typed retention or imposed life."""
    earlier = dict.fromkeys((*FADE_DATA_KEYS, "retention", "life_months"))
    return change(scenario, **_for_type(position, **earlier | dict(keys)))


def add_battery_type(scenario: Scenario, like: int) -> Scenario:
    """A copy of one type, with no starting units, under a new name."""
    tables = typed_tables(scenario)
    taken = {battery.name for battery in scenario.battery}
    name = next(name for n in range(2, 99) if (name := f"Type {n}") not in taken)
    tables["battery"].append(tables["battery"][like] | {"name": name, "initial_units": []})
    return Scenario.from_dict(tables)


def remove_battery_type(scenario: Scenario, position: int) -> Scenario:
    tables = typed_tables(scenario)
    del tables["battery"][position]
    return notes.without_stale_notes(scenario, Scenario.from_dict(tables))


def _for_type(position: int, **values: Any) -> dict[str, Any]:
    return {key_for(split_key(name)[0], position): value for name, value in values.items()}


def _warranty_like_present_fade(scenario: Scenario, position: int) -> list[list[float]]:
    """A table to start editing from."""
    battery = scenario.battery[position]
    ageing = battery_ageing(scenario, battery)
    years = np.unique(np.ceil(np.linspace(0, round_life(ageing.life_months) / 12, 6)[1:]))
    left = ageing.retention(12 * years)
    return [[float(year), round(float(share), 3)] for year, share in zip(years, left, strict=True)]
