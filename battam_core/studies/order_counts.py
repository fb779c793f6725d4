"""Plans with fewer and with more orders than a given one, all costed at its own prices."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from battam_core.editing.edits import change
from battam_core.errors import BattamError
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import key_for
from battam_core.scenario.scenario import Scenario
from battam_core.studies.study import Effort

_SHARES_OF_THE_ORDERS = (0.87, 0.72, 0.5, 0.28, 0.08)  # the caps that are tried
_SHARES_OF_THE_ORDER_COST = (0.3, 0.05)  # a cap cannot force more orders, but cheap ones tempt


class Count(NamedTuple):
    """One plan. `order_costs` is the part of its cost that is paid for placing orders."""

    orders: int
    cost: float
    order_costs: float

    @classmethod
    def of(cls, schedule: Schedule) -> "Count":
        return cls(schedule.order_count, schedule.cost, schedule.present_values["orders"])


def other_counts(plan: Plan, cancel: threading.Event | None = None) -> Iterator[Count]:
    """Quick plans that ignore the scenario's own cap on orders. Several may have one count."""
    wear_price = plan.plant.found_wear_price_per_mwh
    free = change(plan.scenario, max_orders=None, ranges=None)
    problem = Plant(free, wear_price).problem

    def costed(variant: Scenario) -> Schedule:
        fleets = Effort().plan(Plant(variant, wear_price), cancel).solution.fleets
        pairs = zip(fleets, problem.types, strict=True)
        return Schedule(problem, tuple(replace(fleet, kind=kind) for fleet, kind in pairs))

    try:
        uncapped = plan.solution
        if plan.scenario.limits.max_orders:
            uncapped = costed(free)
            yield Count.of(uncapped)
        for variant in _variants(free, Count.of(uncapped)):
            schedule = costed(variant)
            if not schedule.violations:
                yield Count.of(schedule)
    except BattamError:
        return  # a tighter cap would have no plan either


def _variants(free: Scenario, uncapped: Count) -> Iterator[Scenario]:
    for share in _SHARES_OF_THE_ORDER_COST if uncapped.order_costs else ():
        cheaper = {
            key_for("battery.order_cost", position): np.multiply(share, battery.order_cost).tolist()
            for position, battery in enumerate(free.battery)
        }
        yield change(free, **cheaper)
    caps = {max(round(share * uncapped.orders), 1) for share in _SHARES_OF_THE_ORDERS}
    for cap in sorted(caps - {uncapped.orders}, reverse=True):
        yield change(free, max_orders=cap)


def cheapest_of_each(own: Count, others: list[Count]) -> list[Count]:
    """One plan for each number of orders, in their order. `own` stands for its own number."""
    by_orders = {each.orders: each for each in sorted(others, key=lambda each: -each.cost)}
    return sorted((by_orders | {own.orders: own}).values())
