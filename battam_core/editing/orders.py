"""Fixing and freeing deliveries, and what other edits do to the orders that are fixed."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from battam_core.editing import notes
from battam_core.milp.problem import Ints
from battam_core.plant.money import inflated
from battam_core.scenario.keys import with_values
from battam_core.scenario.orders import FixedDelivery
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import count


def with_fixed(scenario: Scenario, fixed: FixedDelivery) -> Scenario:
    """The scenario with this delivery fixed, in place of any other order for it."""
    rows: list[Any] = list(scenario.orders)
    for position, other in enumerate(scenario.fixed_deliveries):
        if (other.battery, other.period) == (fixed.battery, fixed.period):
            rows[position] = _row(scenario, fixed) | {"period": rows[position].period}
            return _with_rows(scenario, rows)
    return _with_rows(scenario, [*rows, _row(scenario, fixed)])


def without_fixed(scenario: Scenario, battery: int, period: int) -> Scenario:
    pairs = zip(scenario.orders, scenario.fixed_deliveries, strict=True)
    kept = [order for order, fixed in pairs if (fixed.battery, fixed.period) != (battery, period)]
    return _with_rows(scenario, kept)


def with_changes_fixed(scenario: Scenario, before: Ints, after: Ints) -> Scenario:
    """Fix each delivery that an edit has added, resized or taken away.

    A delivery that was moved is fixed at its new date, with any price of its own, and its old date
    is left to the plan.
    """
    prices = {
        (fixed.battery, fixed.period): fixed.unit_price for fixed in scenario.fixed_deliveries
    }
    added = np.argwhere((before == 0) & (after > 0)).tolist()
    for battery, period in np.argwhere((before > 0) & (after == 0)).tolist():
        places = [place for place in added if place[0] == battery]
        if places:
            nearest = min(places, key=lambda place: abs(place[1] - period))
            added.remove(nearest)
            prices[battery, nearest[1]] = prices.get((battery, period))
            scenario = without_fixed(scenario, battery, period)
        else:
            scenario = with_fixed(scenario, FixedDelivery(battery, period, 0, None))
    for battery, period in np.argwhere((before != after) & (after > 0)).tolist():
        units = int(after[battery, period])
        fixed = FixedDelivery(battery, period, units, prices.get((battery, period)))
        scenario = with_fixed(scenario, fixed)
    return scenario


def differ_only_in_fixed_orders(first: Scenario, second: Scenario) -> bool:
    """The date of the next order counts as one of those."""
    without = {"orders": None, "next_order_period": None, "name": None, "notes": None}
    next_orders = first.limits.next_order_period, second.limits.next_order_period
    is_the_same = first.orders == second.orders and next_orders[0] == next_orders[1]
    return not is_the_same and with_values(first, without) == with_values(second, without)


def _with_rows(scenario: Scenario, rows: list[Any]) -> Scenario:
    return notes.with_notes(with_values(scenario, {"orders": rows}), notes.ORDERS, [])


def _row(scenario: Scenario, fixed: FixedDelivery) -> dict[str, Any]:
    row: dict[str, Any] = {"period": fixed.period, "units": fixed.units}
    if fixed.unit_price is not None:
        row["unit_price"] = fixed.unit_price
    if len(scenario.battery) > 1:
        row["battery"] = scenario.battery[fixed.battery].name
    return row


def on_another_horizon(scenario: Scenario, months: int, periods: int) -> dict[str, Any]:
    """The keys that move each fixed order, and the next order, to the period that holds its date.

    A note says which are joined or dropped.
    """
    old_months = scenario.horizon.months_per_period
    dates = time_point_labels(scenario)
    values: dict[str, Any] = {}
    remarks = []
    next_order = scenario.limits.next_order_period
    if next_order is not None:
        moved = next_order * old_months // months
        values["next_order_period"] = moved if moved < periods else None
        if moved >= periods:
            remarks.append(f"The next order, for {dates[next_order]}, lay past the horizon.")

    by_delivery: dict[tuple[int, int], list[FixedDelivery]] = {}
    rows: list[Any] = []
    for order, fixed in zip(scenario.orders, scenario.fixed_deliveries, strict=True):
        period = fixed.period * old_months // months
        if period >= periods:
            units = count(fixed.units, "unit")
            remarks.append(f"That of {units} for {dates[fixed.period]} lay past the horizon.")
        elif months == old_months:
            rows.append(order)  # as it was typed
        else:
            by_delivery.setdefault((fixed.battery, period), []).append(fixed)
    remarks = [f"{remark} It was dropped." for remark in remarks]
    for (battery, period), joined in by_delivery.items():
        units_in_all = sum(fixed.units for fixed in joined)
        price = _mean_price(scenario, joined)
        rows.append(_row(scenario, FixedDelivery(battery, period, units_in_all, price)))
        if len(joined) > 1:
            when = " and ".join(dates[fixed.period] for fixed in joined)
            remarks.append(
                f"Those for {when} were joined into one of {count(units_in_all, 'unit')}."
            )
    if scenario.orders:
        values["orders"] = rows
    if remarks:
        values["notes"] = [*scenario.notes, *notes.as_notes(notes.ORDERS, [" ".join(remarks)])]
    return values


def _mean_price(scenario: Scenario, joined: Iterable[FixedDelivery]) -> float | None:
    """None unless one has a price of its own. The others then count at their type's."""
    bought = [fixed for fixed in joined if fixed.units]
    own_prices = {fixed.unit_price for fixed in bought}
    if len(own_prices) <= 1:
        return next(iter(own_prices), None)
    battery = scenario.battery[bought[0].battery]
    usual_prices = inflated(scenario, battery.unit_price, battery.price_change_per_year)
    paid = 0.0
    for fixed in bought:
        usual = float(usual_prices[max(fixed.period - scenario.lead_periods, 0)])
        paid += fixed.units * (usual if fixed.unit_price is None else fixed.unit_price)
    return paid / sum(fixed.units for fixed in bought)
