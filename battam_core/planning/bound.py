"""A lower bound that counts order costs: a shortest path over order times, priced by the LP.

With no delivery in (j, k], what is held in period j must already cover period k after fading.
That spare capacity has a price, so few orders cost capacity and many cost fees. docs/solving.md
gives the argument in full.
"""

from dataclasses import dataclass

import numpy as np

from battam_core.planning.cohorts import Cohorts
from battam_core.planning.problem import Floats, Problem
from battam_core.planning.relaxation import Prices


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan costs less than `value`. It is infinite if no plan exists."""

    value: float
    if_sold_after: Floats  # the same, for plans with a unit of a cohort sold after a given period


def fade_ratios(problem: Problem) -> Floats:
    """ρ(s): the least that capacity held now exceeds what is left of it s periods later."""
    ratios = np.full(problem.periods, np.inf)
    for kind in problem.types:
        working = kind.retention[kind.retention > 0]
        for lag in range(min(len(working), problem.periods)):
            ratios[lag] = min(ratios[lag], (working[: len(working) - lag] / working[lag:]).min())
    return ratios


def capacity_to_last(problem: Problem, within_reach: np.ndarray | bool = True) -> Floats:
    """T[j, k]: capacity that period j must hold if nothing arrives in (j, k]; 0 for k < j."""
    lag = np.arange(problem.periods) - np.arange(problem.periods)[:, None]
    demand_kwh = problem.demand_kwh - problem.tolerance_kwh
    counted = (lag >= 0) & (demand_kwh > 0) & within_reach
    needed_kwh = np.where(counted, fade_ratios(problem)[abs(lag)], 0) * np.maximum(demand_kwh, 0)
    return np.maximum.accumulate(needed_kwh, axis=1)


def lower_bound(cohorts: Cohorts, prices: Prices) -> Bound:
    """The Lagrangian bound at these prices."""
    problem, periods = cohorts.problem, cohorts.problem.periods
    stretch = _stretch_costs(problem, prices)
    best_per_unit = prices.reduced_cost.min(axis=1, initial=np.inf)
    units = np.where(best_per_unit < 0, cohorts.most, 1)
    if_bought = cohorts.order_cost + best_per_unit * units
    delivery = np.full(periods, np.inf)
    for point, rivals in enumerate(cohorts.by_start):
        if rivals:
            costs = if_bought[rivals]
            delivery[point] = costs[costs < 0].sum() if costs.min() < 0 else costs.min()

    # until[k] covers periods before k; onward[k] covers those from k on, with a delivery at k.
    until = np.concatenate([[0.0], np.where(_start_suffices(cohorts), stretch[0], np.inf)])
    onward = np.zeros(periods + 1)
    for point in range(periods):
        through = until[point] + delivery[point] + stretch[point, point:]
        until[point + 1 :] = np.minimum(until[point + 1 :], through)
    for point in reversed(range(periods)):
        onward[point] = delivery[point] + (stretch[point, point:] + onward[point + 1 :]).min()

    fixed = prices.limits_value + float(best_per_unit @ cohorts.owned)
    value = fixed + float(until[-1])
    if not np.isfinite(value):
        return Bound(value, np.full_like(prices.reduced_cost, np.inf))
    start = cohorts.start[cohorts.buyable]
    if_held = np.full(len(cohorts), value)
    if_held[cohorts.buyable] = fixed + until[start] + onward[start]
    if_held[cohorts.buyable] += np.maximum(
        if_bought[cohorts.buyable] - np.maximum(delivery[start], 0), 0
    )
    return Bound(value, if_held[:, None] + prices.reduced_cost - best_per_unit[:, None])


def _start_suffices(cohorts: Cohorts) -> np.ndarray:
    """Whether periods 0…k could pass with no delivery at all."""
    problem = cohorts.problem
    owned_kwh = cohorts.total_by_period(cohorts.supply_kwh * cohorts.owned[:, None])
    covered = owned_kwh >= problem.demand_kwh - problem.tolerance_kwh
    return np.logical_and.accumulate(covered) | (problem.shortfall_cost is not None)


def _stretch_costs(problem: Problem, prices: Prices) -> Floats:
    """[i, k]: the priced demand and spare capacity of periods i…k, with no delivery after i."""
    held, use = prices.held_per_kwh, prices.use_per_kwh
    demand_kwh, saleable_kwh = problem.demand_kwh, problem.saleable_kwh
    base = (held + use) * demand_kwh
    within_reach: np.ndarray | bool = True
    if problem.shortfall_cost is not None:
        # Missing a kWh in period k also frees the capacity held for it earlier. Only as many
        # earlier periods are counted as the penalty outweighs.
        room = problem.shortfall_cost - use
        lag = np.arange(problem.periods) - np.arange(problem.periods)[:, None]
        ratios = np.minimum(fade_ratios(problem), 1e30)[abs(lag)]
        claims = np.where(lag >= 0, held[:, None] * ratios, 0)[::-1].cumsum(axis=0)[::-1]
        within_reach = (claims <= room) & (ratios < 1e30)
        base += np.minimum(room - held, 0) * demand_kwh

    needed_kwh = capacity_to_last(problem, within_reach)
    impossible = np.isinf(needed_kwh)
    spare_kwh = np.maximum(np.where(impossible, 0, needed_kwh) - demand_kwh[:, None], 0)
    # Spare capacity can be sold, and more can be held for sale if the margin covers its price.
    earning = np.maximum(problem.surplus_value - use, 0)
    net_earning = np.maximum(earning - held, 0)
    base -= net_earning * np.where(net_earning > 0, saleable_kwh, 0)
    sold_kwh = np.minimum(spare_kwh, saleable_kwh[:, None])
    cost = base[:, None] + held[:, None] * spare_kwh - (earning - net_earning)[:, None] * sold_kwh
    return np.triu(np.where(impossible, np.inf, cost))[::-1].cumsum(axis=0)[::-1]
