"""Changing inputs, and only as much else as is needed for a valid scenario."""

from collections.abc import Mapping
from typing import Any

from battam_core.editing import notes
from battam_core.editing.adjustable import SET_BY_PRICES, STEADY_DUTY
from battam_core.editing.horizon import with_period_length, with_periods
from battam_core.editing.ranges import ranges_without_type, without_stale_ranges
from battam_core.editing.titles import retitled
from battam_core.errors import checks_arguments
from battam_core.plant.kinds import kind_of
from battam_core.scenario.battery import FADE_DATA_KEYS
from battam_core.scenario.keys import key_for, typed_tables, with_values
from battam_core.scenario.paths import INPUTS, path_of
from battam_core.scenario.scenario import Scenario


@checks_arguments
def change(scenario: Scenario, /, **values: Any) -> Scenario:
    """A copy of a scenario with some inputs changed. Raises `InputError`.

    Args:
        scenario: The scenario to start from.
        values: Keys of the scenario file in its units, such as `usage_rate=0.5`, or
            `**{"battery[2].unit_price": 900}` for one type. None removes a key. A new
            `months_per_period` converts all other inputs that depend on it, and a new `periods`
            cuts or extends every list. The values given here describe the result, unconverted.
            `ranges={"unit_price": [200, 300]}` replaces all the ranges, and
            `orders=[{"period": 3, "units": 10}]` all the fixed orders.

    Example:
        >>> yearly = change(example("paper_life09"), months_per_period=12, kwh=2e6)
        >>> yearly.horizon.periods, yearly.battery[0].om_cost, yearly.demand.kwh
        (5, 40.0, 2000000.0)
    """
    if "ranges" in values:
        ranges = values.pop("ranges")
        tables = typed_tables(change(scenario, **values))
        return Scenario.from_dict(tables | {"ranges": {} if ranges is None else ranges})
    given = {path_of(key): value for key, value in values.items()}
    months = _checked_if_given(given, "horizon.months_per_period")
    periods = _checked_if_given(given, "horizon.periods")
    converted = scenario
    if months:
        converted = with_period_length(converted, months, periods)
    if periods:
        converted = with_periods(converted, periods)

    displaced = _displaced_demand(scenario, given, converted.horizon.periods if months else None)
    has_one_duty = kind_of(scenario).sets_the_duty
    if has_one_duty and "demand.cycles_per_year" in given:
        displaced.append("cycles_per_day")
    if "battery.cell.climate" not in given:
        displaced += _displaced_climates(values)
    if given.get("operation.prices") is not None:
        displaced += [*STEADY_DUTY, "duty", *SET_BY_PRICES]
    elif has_one_duty and given.get("battery.cell.duty") is not None:
        converted = without_prices(converted)
        displaced += [*STEADY_DUTY, "battery.cell.duty"]
    elif "operation.prices" in given:
        converted = without_prices(converted)
    changed = with_values(converted, dict.fromkeys(displaced) | values)
    if "orders" in given and "notes" not in given:
        changed = notes.with_notes(changed, notes.ORDERS, [])
    if "name" not in given:
        changed = retitled(scenario, changed)
    return without_stale_ranges(scenario, changed)


def _checked_if_given(given: Mapping[str, Any], path: str) -> Any:
    return INPUTS[path].checked(path, given[path]) if path in given else None


def _displaced_demand(
    scenario: Scenario, given: Mapping[str, Any], new_periods: int | None
) -> list[str]:
    """The keys that new demand takes the place of."""
    displaced = []
    if given.get("demand.us_sales_from_year") is not None:
        displaced.append("kwh")
    if given.get("demand.kwh") is not None:
        displaced.append("us_sales_from_year")
        if not _keeps_its_step(scenario, given["demand.kwh"], new_periods):
            displaced.append("months_per_value")
    return displaced


def _keeps_its_step(scenario: Scenario, new_kwh: Any, new_periods: int | None) -> bool:
    """Whether new demand has the step of the old, and not that of a period."""
    if scenario.demand.kwh is None or scenario.demand.months_per_value is None:
        return False
    return new_periods is None or (hasattr(new_kwh, "__len__") and len(new_kwh) != new_periods)


def _displaced_climates(values: Mapping[str, Any]) -> list[str]:
    """A fixed temperature takes the place of the same type's climate."""
    return [
        key.replace("temperature_c", "climate")
        for key, value in values.items()
        if path_of(key) == "battery.cell.temperature_c" and value is not None
    ]


def without_prices(scenario: Scenario) -> Scenario:
    """A `[revenue]` table goes too, if it would be left with nothing to earn."""
    if scenario.operation is None:
        return scenario
    tables = typed_tables(scenario)
    del tables["operation"]
    if scenario.revenue and scenario.revenue.capacity_payment_per_year is None:
        del tables["revenue"]
    return without_stale_ranges(scenario, Scenario.from_dict(tables))


def for_type(position: int, **values: Any) -> dict[str, Any]:
    """Values by their bare names, keyed for one battery type."""
    return {key_for(path_of(name), position): value for name, value in values.items()}


def with_fade_data(scenario: Scenario, position: int, keys: Mapping[str, Any]) -> Scenario:
    """Measured or fitted fade in place of any earlier data, typed retention or imposed life."""
    values = dict.fromkeys((*FADE_DATA_KEYS, "retention", "life_months"))
    values.update(keys)
    return change(scenario, **for_type(position, **values))


def add_battery_type(scenario: Scenario, like: int) -> Scenario:
    """A copy of one type, with no starting units, under a new name."""
    taken = {battery.name for battery in scenario.battery}
    number = 2
    while f"Type {number}" in taken:
        number += 1
    tables = typed_tables(scenario)
    copy = tables["battery"][like] | {"name": f"Type {number}", "initial_units": []}
    tables["battery"].append(copy)
    for row in tables.get("orders", []):  # with a second type, each must name its own
        row.setdefault("battery", scenario.battery[0].name)
    return Scenario.from_dict(tables)


def remove_battery_type(scenario: Scenario, position: int) -> Scenario:
    tables = typed_tables(scenario)
    del tables["battery"][position]
    pairs = zip(scenario.orders, scenario.fixed_deliveries, strict=True)
    tables["orders"] = [order for order, fixed in pairs if fixed.battery != position]
    tables["ranges"] = ranges_without_type(scenario.ranges, position)
    remaining = Scenario.from_dict(tables)
    return notes.without_stale_notes(scenario, without_stale_ranges(remaining, remaining))
