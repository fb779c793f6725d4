"""Plans with fewer and with more orders than a given one, all costed at its own prices."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from battam_core.editing.edits import change
from battam_core.errors import BattamError
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import key_for
from battam_core.scenario.scenario import Scenario
from battam_core.studies.effort import Effort

_SHARES_OF_THE_ORDERS = (0.87, 0.72, 0.5, 0.28, 0.08)  # the caps that are tried
_SHARES_OF_THE_ORDER_COST = (0.3, 0.05)  # a cap cannot force more orders, but cheap ones tempt


class Count(NamedTuple):
    """One plan. `order_costs` is the part of its cost that is paid for placing orders."""

    orders: int
    cost: float
    order_costs: float
    doubt: float  # its gap, in money

    @classmethod
    def of(cls, plan: Plan, schedule: Schedule | None = None) -> "Count":
        """The plan's count. `schedule` is its own at other prices."""
        schedule = schedule or plan.solution
        order_costs = schedule.present_values["orders"]
        return cls(schedule.order_count, schedule.cost, order_costs, plan.cost - plan.bound)

    def nearly_ties_with(self, other: "Count") -> bool:
        """Whether the gap of the dearer could explain the difference."""
        cheaper, dearer = sorted((self, other), key=lambda each: each.cost)
        return dearer.cost - cheaper.cost < dearer.doubt


def other_counts(plan: Plan, cancel: threading.Event | None = None) -> Iterator[Count]:
    """Plans that ignore the scenario's own cap on orders. Several may have one count."""
    wear_price = plan.plant.found_wear_price_per_mwh
    free = change(plan.scenario, max_orders=None, ranges=None)
    problem = Plant(free, wear_price).problem

    def planned(variant: Scenario) -> Plan:
        return Effort().plan(Plant(variant, wear_price), cancel)

    try:
        uncapped = Count.of(plan)
        if plan.scenario.limits.max_orders:
            uncapped = Count.of(planned(free))
            yield uncapped
        for variant in _variants(free, uncapped):
            other = planned(variant)
            schedule = other.solution.applied_to(problem)
            if not schedule.violations:
                yield Count.of(other, schedule)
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
    """One plan for each number of orders, in their order. `own` stands for its own number.

    A plan for a cap is left out if one with still fewer orders is cheaper, since that fits too.
    """
    by_orders = {each.orders: each for each in sorted(others, key=lambda each: -each.cost)}
    found: list[Count] = []
    for each in sorted((by_orders | {own.orders: own}).values()):
        if each.orders >= own.orders or all(each.cost <= fewer.cost for fewer in found):
            found.append(each)
    return found
