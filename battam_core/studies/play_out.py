"""Running a schedule in a future that it was not made for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.holdings import by_cohort, to_schedule
from battam_core.milp.problem import BatteryType, Floats, Ints, Problem
from battam_core.milp.schedule import Fleet, Schedule
from battam_core.studies.draws import Futures


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One row a draw; the kWh are by period."""

    demand_kwh: Floats
    capacity_kwh: Floats  # of all units on site, stored or not
    shortfall_kwh: Floats
    cost: Floats
    profit: Floats
    over_budget: NDArray[np.bool_]

    @classmethod
    def joined(cls, parts: Sequence["Outcomes"]) -> "Outcomes":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def reliability(self) -> float:
        """The share of draws with no shortfall in any period."""
        return float(np.mean(~self.shortfall_kwh.any(axis=1)))


def play_out(schedule: Schedule, futures: Futures, planned_profit: float = 0.0) -> Outcomes:
    """Buy and retire as planned, whatever happens; call on stored units when short.

    Each figure is the schedule's own plus a change, so a future as planned changes nothing.
    """
    problem = schedule.problem
    demand_kwh = problem.demand_kwh * futures.demand
    supply_kwh = np.tile(schedule.supply_kwh, (len(demand_kwh), 1))
    on_site_kwh = np.tile(schedule.on_site_kwh, (len(demand_kwh), 1))
    retention = []
    for fleet, fade in zip(schedule.fleets, futures.fade.T, strict=True):
        retention.append(drawn_retention(fleet.kind, fade))
        for periods, change_kwh in supply_changes(fleet.kind, retention[-1]):
            supply_kwh[:, periods] += change_kwh @ fleet.in_use[:, periods]
            on_site_kwh[:, periods] += change_kwh @ fleet.held[:, periods]
    cost = schedule.cost + _call_on_storage(schedule, retention, demand_kwh, supply_kwh)

    shortfall_kwh = problem.missed_kwh(demand_kwh - supply_kwh)
    sold_kwh = problem.sold_kwh(supply_kwh - demand_kwh)
    cost += (shortfall_kwh - schedule.shortfall_kwh) @ problem.cost_of_missing
    # A capacity payment is cut by the share of the drawn demand that is missed.
    by_share_kwh = shortfall_kwh / np.maximum(futures.demand, 1e-12) - shortfall_kwh
    cost += by_share_kwh @ (problem.payment_per_kwh * problem.running_discount)
    cost -= (sold_kwh - schedule.sold_kwh) @ problem.surplus_value
    flows = schedule.cash_flows
    # A price of an order's own is settled, and the others are drawn.
    at_drawn_prices = problem.delivery_prices * schedule.delivered * np.isnan(problem.own_prices)
    at_stake = problem.money_by_payment(at_drawn_prices.sum(axis=0) * problem.purchase_discount)
    # A sale at time point j fetches a share of the price of period j - 1.
    at_stake += (flows["salvage"] * problem.discount)[1:]
    cost += (futures.price - 1) @ at_stake

    price_rise = problem.budgeted(at_drawn_prices) * (futures.price - 1)
    spent = (problem.budgeted(schedule.delivery_costs) + price_rise) / (1 + 1e-9)
    over_budget = (spent > problem.budget_per_period).any(axis=1)
    over_budget |= spent.sum(axis=1) > problem.budget_total
    more_missed_kwh = (shortfall_kwh - schedule.shortfall_kwh) * (problem.margin_per_kwh < 0)
    more_margin = (demand_kwh - problem.demand_kwh - more_missed_kwh) * problem.margin_per_kwh
    profit = planned_profit + more_margin @ problem.running_discount - (cost - schedule.cost)
    return Outcomes(demand_kwh, on_site_kwh, shortfall_kwh, cost, profit, over_budget)


def drawn_retention(kind: BatteryType, fade: Floats) -> Floats:
    """Retention by draw and age, when a unit's losses are `fade` times as large."""
    lost = np.where(kind.retention > 0, 1 - kind.retention, 0)
    return np.maximum(kind.retention + np.outer(1 - fade, lost), 0)


def supply_changes(kind: BatteryType, retention: Floats) -> Iterator[tuple[Ints, Floats]]:
    """The periods with each limit on power, and what a unit then gains by draw and age."""
    for limit_kwh in np.unique(kind.power_limit_kwh):
        periods = np.flatnonzero(kind.power_limit_kwh == limit_kwh)
        yield periods, kind.supply_at(retention, limit_kwh) - kind.supply_kwh[:, periods[0]]


def _call_on_storage(
    schedule: Schedule, retention: list[Floats], demand_kwh: Floats, supply_kwh: Floats
) -> Floats:
    """Add stored units to `supply_kwh`, cheapest per kWh first, and return what that costs."""
    problem = schedule.problem
    stored = []
    for position, fleet in enumerate(schedule.fleets):
        extra = (fleet.kind.om_cost - fleet.kind.storage_cost) * problem.running_discount
        planned_kwh = fleet.kind.supply_kwh
        for age, period in np.argwhere((fleet.stored > 0) & (planned_kwh > 0)):
            cost_per_kwh = extra[period] / planned_kwh[age, period]
            stored.append((cost_per_kwh, extra[period], position, age, period))
    cost = np.zeros(len(demand_kwh))
    for _, unit_cost, position, age, period in sorted(stored):
        # A shortfall that the plan chose to pay for stays.
        lacking = demand_kwh[:, period] - supply_kwh[:, period] - schedule.shortfall_kwh[period]
        kind = problem.types[position]
        each_kwh = kind.supply_at(retention[position][:, age], kind.power_limit_kwh[period])
        wanted = np.ceil((lacking - problem.tolerance_kwh) / np.maximum(each_kwh, 1e-12))
        units = np.clip(wanted, 0, schedule.fleets[position].stored[age, period]) * (each_kwh > 0)
        supply_kwh[:, period] += units * each_kwh
        cost += units * unit_cost
    return cost


def all_in_use(problem: Problem, held: Sequence[Ints]) -> Schedule:
    """The schedule that works every unit held; `held` is by type, then age and period."""
    pairs = zip(problem.types, held, strict=True)
    return Schedule(problem, tuple(Fleet(kind, units, 0 * units) for kind, units in pairs))


def dispatched(problem: Problem, held: Sequence[Ints]) -> Schedule:
    """The schedule that holds these units, and rests those that this demand does not need."""
    # With some demand in every period, no cohort is left out as useless.
    some_kwh = max(kind.new_kwh for kind in problem.types)
    cohorts = build_cohorts(replace(problem, least_supply_kwh=np.full(problem.periods, some_kwh)))
    cohorts = replace(cohorts, problem=problem)
    return to_schedule(cohorts, by_cohort(cohorts, all_in_use(problem, held))[0])
