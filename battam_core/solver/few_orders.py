"""Choosing which orders to place, where a cap allows fewer than the LP would like."""

from collections.abc import Iterator

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Mask
from battam_core.solver.relaxation import Relaxed
from battam_core.solver.rounding import Rounder


def merged_orders(cohorts: Cohorts, plan: Relaxed) -> Mask:
    """The plan's orders, each of the least joined to the one before until they meet the cap.

    The least is the one whose units would wait the fewest unit-periods for having come early.
    """
    orders = np.flatnonzero(cohorts.buyable & (plan.units > 0))
    units = plan.units[orders]
    while len(orders) > max(cohorts.problem.orders_left, 1):
        waiting = units[1:] * np.diff(cohorts.start[orders])
        least = int(waiting.argmin()) + 1
        units[least - 1] += units[least]
        orders = np.delete(orders, least)
        units = np.delete(units, least)
    is_open = np.zeros(len(cohorts), dtype=bool)
    is_open[orders] = True
    return is_open


def shifted_orders(rounder: Rounder, starts: list[Mask], most_solves: int) -> Mask:
    """The best of some sets of orders, each order moved in ever smaller steps while that pays."""
    cohorts = rounder.cohorts
    last_solve = rounder.solves + most_solves

    def cost_of(orders: Mask) -> float:
        plan = rounder.open_only(orders)
        return np.inf if plan is None else rounder.cost(plan)

    costs = [cost_of(orders) for orders in starts]
    cost = min(costs)
    is_open = starts[costs.index(cost)]
    step = max(1, cohorts.problem.periods // (2 * int(is_open.sum()) + 2))
    while step >= 1:
        cost_before = cost
        for order in np.flatnonzero(is_open).tolist():
            for other in _neighbours(cohorts, order, step):
                if rounder.solves >= last_solve:
                    return is_open
                if is_open[other]:
                    continue
                moved = is_open.copy()
                moved[order] = False
                moved[other] = True
                moved_cost = cost_of(moved)
                if moved_cost < cost:
                    is_open = moved
                    cost = moved_cost
                    break
        if cost == cost_before:
            step //= 2
    return is_open


def _neighbours(cohorts: Cohorts, order: int, step: int) -> Iterator[int]:
    """The same type so many periods earlier and later, and the other types at the same time."""
    start = cohorts.start[order]
    for arrival in (max(start - step, 0), min(start + step, cohorts.problem.periods - 1)):
        for other in cohorts.by_start[arrival]:
            if cohorts.kind[other] == cohorts.kind[order]:
                yield other
    yield from cohorts.by_start[start]
