"""A lower bound on the cost of every plan that, unlike the LP's, counts order costs.

Demand and the limits are not enforced here but paid for, at the LP's prices. What is left to choose
is when deliveries arrive. Each delivery costs its fee, and each stretch without one costs the spare
capacity that must be held to get through it. The cheapest choice is a shortest path through the
time points, and no plan can cost less than its length. docs/solving.md has the full argument.
"""

from dataclasses import dataclass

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


def lower_bound(cohorts: Cohorts, prices: Prices) -> Bound:
    """The Lagrangian bound at these prices."""
    # A unit is kept for whichever time suits it best. If it then pays, the order is a full one.
    unit_cost = prices.reduced_cost.min(axis=1, initial=np.inf)
    order_cost = cohorts.order_cost + unit_cost * np.where(unit_cost < 0, cohorts.most, 1)
    delivery = _delivery_costs(cohorts, order_cost)
    until, onward = _shortest_paths(cohorts, delivery, _stretch_costs(cohorts.problem, prices))
    fixed = prices.limits_value + float(unit_cost @ cohorts.owned)
    value = fixed + float(until[-1])
    if not np.isfinite(value):
        return Bound(value, np.full_like(prices.reduced_cost, np.inf), prices.use_per_kwh)

    # A plan that buys a cohort takes the best path through its arrival, and pays for that order.
    buyable, start = cohorts.buyable, cohorts.start[cohorts.buyable]
    if_held = np.full(len(cohorts), value)
    if_held[buyable] = fixed + until[start] + onward[start]
    if_held[buyable] += np.maximum(order_cost[buyable] - np.maximum(delivery[start], 0), 0)
    if_sold_after = if_held[:, None] + prices.reduced_cost - unit_cost[:, None]
    return Bound(value, if_sold_after, prices.use_per_kwh)


def _delivery_costs(cohorts: Cohorts, order_cost: Floats) -> Floats:
    """By time point: the cost of all the orders that pay, or else of the cheapest one."""
    delivery = np.full(cohorts.problem.periods, np.inf)
    for point, rivals in enumerate(cohorts.by_start):
        if rivals:
            costs = order_cost[rivals]
            delivery[point] = costs[costs < 0].sum() if costs.min() < 0 else costs.min()
    return delivery


def _shortest_paths(cohorts: Cohorts, delivery: Floats, stretch: Floats) -> tuple[Floats, Floats]:
    """The least cost of the periods before each time point, and of those from a delivery there."""
    periods = cohorts.problem.periods
    until = np.concatenate([[0.0], np.where(_start_suffices(cohorts), stretch[0], np.inf)])
    for point in range(periods):
        through = until[point] + delivery[point] + stretch[point, point:]
        until[point + 1 :] = np.minimum(until[point + 1 :], through)
    onward = np.zeros(periods + 1)
    for point in reversed(range(periods)):
        onward[point] = delivery[point] + (stretch[point, point:] + onward[point + 1 :]).min()
    return until, onward


def _start_suffices(cohorts: Cohorts) -> Mask:
    """Whether periods 0…k could pass with no delivery at all."""
    problem = cohorts.problem
    owned_kwh = cohorts.total_by_period(cohorts.supply_kwh * cohorts.owned[:, None])
    covered = owned_kwh >= problem.demand_kwh - problem.tolerance_kwh
    return np.logical_and.accumulate(covered) | (problem.shortfall_cost is not None)


def _stretch_costs(problem: Problem, prices: Prices) -> Floats:
    """[i, k]: the priced demand and spare capacity of periods i…k, with no delivery after i."""
    held, use = prices.held_per_kwh, prices.use_per_kwh
    demand_kwh, saleable_kwh = problem.demand_kwh, problem.saleable_kwh
    demand_cost = (held + use) * demand_kwh
    within_reach: Mask | bool = True
    if problem.shortfall_cost is not None:  # demand may be missed where that is cheaper
        net_penalty = problem.shortfall_cost - use
        demand_cost += np.minimum(net_penalty - held, 0) * demand_kwh
        within_reach = _worth_holding_for(problem, held, net_penalty)

    # [j, k]: what period j holds beyond its own demand, so as to last until period k.
    needed_kwh = capacity_to_last(problem, within_reach)
    impossible = np.isinf(needed_kwh)
    spare_kwh = np.maximum(np.where(impossible, 0, needed_kwh) - demand_kwh[:, None], 0)

    # Spare capacity can be sold, and more can be held for sale if the margin covers its price.
    earning = np.maximum(problem.surplus_value - use, 0)
    net_earning = np.maximum(earning - held, 0)
    demand_cost -= net_earning * np.where(net_earning > 0, saleable_kwh, 0)
    sales = (earning - net_earning)[:, None] * np.minimum(spare_kwh, saleable_kwh[:, None])

    cost = demand_cost[:, None] + held[:, None] * spare_kwh - sales
    return _sums_from_each_row(np.triu(np.where(impossible, np.inf, cost)))


def _worth_holding_for(problem: Problem, held_per_kwh: Floats, net_penalty: Floats) -> Mask:
    """[j, k]: whether holding a kWh for period k from period j on is cheaper than missing it."""
    lag = lags(problem)
    ratios = np.minimum(fade_ratios(problem), _NEVER)[abs(lag)]
    holding = _sums_from_each_row(np.where(lag >= 0, held_per_kwh[:, None] * ratios, 0))
    return (holding <= net_penalty) & (ratios < _NEVER)


def _sums_from_each_row(matrix: Floats) -> Floats:
    return matrix[::-1].cumsum(axis=0)[::-1]
