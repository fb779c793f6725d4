"""A lower bound on the cost of every plan that, unlike the LP's, counts order costs.

Demand and the limits are not enforced here but paid for, at the LP's prices. What is left to choose
is when deliveries arrive. Each delivery costs its fee, and each stretch without one costs the spare
capacity that must be held to get through it. The cheapest choice is a shortest path through the
time points, and no plan can cost less than its length. Under a cap on orders, the path counts its
deliveries too. docs/solving.md has the full argument.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.lot_sizing import capacity_to_last, fade_ratios, lags
from battam_core.milp.problem import Floats, Mask, Problem
from battam_core.solver.relaxation import Prices

_NEVER = 1e30  # stands for an infinite fade ratio, which cannot be multiplied by a price of 0


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan costs less than `value`. It is infinite if no plan exists."""

    value: float
    if_sold_after: Floats  # the same, for plans with a unit of a cohort sold after a given period
    use_per_kwh: Floats  # the price of capacity in use that gave it


class _Count(NamedTuple):
    """Costs along the path have a row for each number of deliveries that they may contain.

    A delivery leads from the rows `before` it to those `after` it. With no cap, one row is both.
    """

    rows: int = 1
    before: slice = slice(None)
    after: slice = slice(None)


def _count_of_deliveries(problem: Problem) -> _Count:
    if problem.orders_left >= problem.periods:
        return _Count()
    return _Count(int(problem.orders_left) + 1, before=slice(0, -1), after=slice(1, None))


def lower_bound(cohorts: Cohorts, prices: Prices) -> Bound:
    """The Lagrangian bound at these prices."""
    # A unit is kept for whichever time suits it best. If it then pays, the order is a full one.
    unit_cost = prices.reduced_cost.min(axis=1, initial=np.inf)
    units = np.where(unit_cost < 0, cohorts.most, 1)
    order_cost = cohorts.order_cost + unit_cost * units
    delivery_cost = _delivery_costs(cohorts, order_cost)
    stretch_cost = _stretch_costs(cohorts.problem, prices)
    count = _count_of_deliveries(cohorts.problem)
    cost_until = _least_costs_until(cohorts, delivery_cost, stretch_cost, count)
    fixed_cost = prices.limits_value + float(unit_cost @ cohorts.owned)
    fixed_cost += cohorts.problem.constant_cost + cohorts.problem.fixed_cost
    value = fixed_cost + float(cost_until[-1, -1])
    if not np.isfinite(value):
        return Bound(value, np.full_like(prices.reduced_cost, np.inf), prices.use_per_kwh)

    # A plan that buys a cohort takes the best path through its arrival, and pays for that order.
    cost_onward = _least_costs_onward(delivery_cost, stretch_cost, count)
    cost_through = (cost_until + cost_onward[::-1]).min(axis=0)  # the two parts share the cap
    buyable = cohorts.buyable
    arrival = cohorts.start[buyable]
    best_path = fixed_cost + cost_through[arrival]
    paid_on_the_path = np.maximum(delivery_cost[arrival], 0)
    left_to_pay = np.maximum(order_cost[buyable] - paid_on_the_path, 0)
    if_held = np.full(len(cohorts), value)
    if_held[buyable] = best_path + left_to_pay
    if_sold_after = if_held[:, None] + prices.reduced_cost - unit_cost[:, None]
    return Bound(value, if_sold_after, prices.use_per_kwh)


def _delivery_costs(cohorts: Cohorts, order_cost: Floats) -> Floats:
    """By time point: the cost of all the orders that pay, or else of the cheapest one."""
    delivery_cost = np.full(cohorts.problem.periods, np.inf)
    for point, rivals in enumerate(cohorts.by_start):
        if not rivals:
            continue
        costs = order_cost[rivals]
        lowest_cost = costs.min()
        if lowest_cost < 0:
            delivery_cost[point] = costs[costs < 0].sum()
        else:
            delivery_cost[point] = lowest_cost
    return delivery_cost


def _least_costs_until(
    cohorts: Cohorts, delivery_cost: Floats, stretch_cost: Floats, count: _Count
) -> Floats:
    """The least cost of the periods before each time point."""
    with_no_delivery = np.where(_start_suffices(cohorts), stretch_cost[0], np.inf)
    cost_until = np.tile(np.concatenate([[0.0], with_no_delivery]), (count.rows, 1))
    next_order = cohorts.problem.next_order_period
    if next_order is not None:  # no path can go past that without a delivery
        cost_until[:, next_order + 1 :] = np.inf
    for point in range(cohorts.problem.periods):
        delivered = cost_until[count.before, point] + delivery_cost[point]
        with_delivery = delivered[:, None] + stretch_cost[point, point:]
        later = cost_until[count.after, point + 1 :]
        np.minimum(later, with_delivery, out=later)
    return cost_until


def _least_costs_onward(delivery_cost: Floats, stretch_cost: Floats, count: _Count) -> Floats:
    """The least cost of a delivery at each time point and of all the periods after it."""
    periods = len(delivery_cost)
    cost_onward = np.full((count.rows, periods + 1), np.inf)
    cost_onward[:, periods] = 0
    for point in reversed(range(periods)):
        by_next_delivery = stretch_cost[point, point:] + cost_onward[count.before, point + 1 :]
        cost_onward[count.after, point] = delivery_cost[point] + by_next_delivery.min(axis=1)
    return cost_onward


def _start_suffices(cohorts: Cohorts) -> Mask:
    """Whether periods 0…k could pass with no delivery at all."""
    problem = cohorts.problem
    if problem.shortfall_cost is not None:
        return np.ones(problem.periods, dtype=bool)
    owned_kwh = cohorts.total_by_period(cohorts.supply_kwh * cohorts.owned[:, None])
    is_covered = owned_kwh >= problem.required_kwh - problem.tolerance_kwh
    return np.logical_and.accumulate(is_covered)


def _stretch_costs(problem: Problem, prices: Prices) -> Floats:
    """[i, k]: the priced demand and spare capacity of periods i…k, with no delivery after i."""
    held_per_kwh = prices.held_per_kwh
    use_per_kwh = prices.use_per_kwh
    demand_kwh = problem.required_kwh
    saleable_kwh = problem.saleable_kwh

    demand_cost = (held_per_kwh + use_per_kwh) * demand_kwh
    within_reach: Mask | bool = True
    if problem.shortfall_cost is not None:  # demand may be missed where that is cheaper
        net_penalty = problem.shortfall_cost - use_per_kwh
        demand_cost += np.minimum(net_penalty - held_per_kwh, 0) * demand_kwh
        within_reach = _worth_holding_for(problem, held_per_kwh, net_penalty)

    # [j, k]: what period j holds beyond its own demand, so as to last until period k.
    needed_kwh = capacity_to_last(problem, within_reach)
    is_impossible = np.isinf(needed_kwh)
    needed_kwh[is_impossible] = 0  # an infinity cannot be multiplied by a price of 0
    spare_kwh = np.maximum(needed_kwh - demand_kwh[:, None], 0)

    # Spare capacity can be sold, and more can be held for sale if the margin covers its price.
    earning_per_kwh = np.maximum(problem.surplus_value - use_per_kwh, 0)
    net_earning_per_kwh = np.maximum(earning_per_kwh - held_per_kwh, 0)
    held_for_sale_kwh = np.where(net_earning_per_kwh > 0, saleable_kwh, 0)
    demand_cost -= net_earning_per_kwh * held_for_sale_kwh
    spare_sold_kwh = np.minimum(spare_kwh, saleable_kwh[:, None])
    sales = (earning_per_kwh - net_earning_per_kwh)[:, None] * spare_sold_kwh

    period_cost = demand_cost[:, None] + held_per_kwh[:, None] * spare_kwh - sales
    period_cost[is_impossible] = np.inf
    return _sums_from_each_row(np.triu(period_cost))


def _worth_holding_for(problem: Problem, held_per_kwh: Floats, net_penalty: Floats) -> Mask:
    """[j, k]: whether holding a kWh for period k from period j on is cheaper than missing it."""
    lag = lags(problem)
    ratios = np.minimum(fade_ratios(problem), _NEVER)
    period_cost = np.where(lag >= 0, held_per_kwh[:, None] * ratios, 0)
    holding_cost = _sums_from_each_row(period_cost)
    return (holding_cost <= net_penalty) & (ratios < _NEVER)


def _sums_from_each_row(matrix: Floats) -> Floats:
    """[i, k]: the sum of column k from row i down."""
    last_row_first = matrix[::-1]
    return last_row_first.cumsum(axis=0)[::-1]
