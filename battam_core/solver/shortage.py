"""Why no plan exists: where demand cannot be met, by how much, and which limits are to blame."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import BatteryType, Problem
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.quick import quick_schedule, relax

_MOST_ORDERS_TRIED = 8


@dataclass(frozen=True, eq=False)
class Closest:
    """The plan found that misses the least demand, early periods counting most."""

    schedule: Schedule
    proved_short: bool  # every plan misses some demand


@dataclass(eq=False)
class ShortageError(Exception):
    """No plan meets demand. Lifting any one of `limits` is enough, unless `together`."""

    closest: Schedule
    limits: list[str]
    together: bool


def closest_plan(
    problem: Problem, checkpoint: Callable[[], None], is_late: Callable[[], bool]
) -> Closest:
    cohorts = _with_shortfall_the_only_cost(problem)
    guide = relax(cohorts, checkpoint, is_late)
    idle = to_schedule(cohorts, cohorts.owned_for_life)
    quick = quick_schedule(guide, checkpoint, is_late)
    best = cheapest(quick, run_to_end_of_life(cohorts), idle) or idle

    # The same units, at the problem's true costs.
    schedule = best.applied_to(problem)
    penalty_per_kwh = cohorts.problem.shortfall_cost
    assert penalty_per_kwh is not None
    least_penalty = guide.bound.value - cohorts.problem.fixed_cost
    noise = float(penalty_per_kwh.sum()) * problem.tolerance_kwh
    return Closest(schedule, proved_short=least_penalty > 2 * noise)


def explain_shortage(
    closest: Schedule, checkpoint: Callable[[], None], is_late: Callable[[], bool]
) -> ShortageError:
    """Find the limits whose lifting lets the heuristics meet demand."""

    def is_solved_without(limits: Collection[str]) -> bool:
        problem = _without(closest.problem, limits)
        return not closest_plan(problem, checkpoint, is_late).schedule.violations

    in_force = _limits_in_force(closest.problem)
    if len(in_force) == 1:
        return ShortageError(closest, in_force, together=False)
    enough_alone = [limit for limit in in_force if is_solved_without([limit])]
    if enough_alone:
        return ShortageError(closest, enough_alone, together=False)
    needed = list(in_force)
    for limit in in_force:
        others = set(needed) - {limit}
        if is_solved_without(others):
            needed.remove(limit)
    return ShortageError(closest, needed, together=True)


def _limits_in_force(problem: Problem) -> list[str]:
    """The limits that apply, by their keys in the scenario."""
    applies = {
        "limits.budget_per_period": np.isfinite(problem.budget_per_period).any(),
        "limits.budget_total": np.isfinite(problem.budget_total),
        "limits.max_units_per_order": np.isfinite(problem.max_units_per_order),
        "limits.max_units_on_site": np.isfinite(problem.max_units_on_site),
        "limits.max_orders": np.isfinite(problem.max_orders),
        "limits.lead_time_months": problem.lead_periods > 0,
        "battery.available_from": any(kind.first_order > 0 for kind in problem.types),
        "limits.next_order_period": problem.next_order_period is not None,
        **dict.fromkeys(_order_keys(problem), True),
        "demand.reserve_fraction": (problem.required_kwh > problem.demand_kwh).any(),
    }
    return [limit for limit in applies if applies[limit]]


def _order_keys(problem: Problem) -> list[str]:
    """The key of each fixed order. Very many share one, since each key costs a solve."""
    if len(problem.fixed) > _MOST_ORDERS_TRIED:
        return ["orders"] * len(problem.fixed)
    return [f"orders[{number}]" for number in range(1, len(problem.fixed) + 1)]


def _without(problem: Problem, limits: Collection[str]) -> Problem:
    """The problem without some of the limits that `_limits_in_force` names."""
    keyed = zip(_order_keys(problem), problem.fixed, strict=True)
    problem = replace(problem, fixed=tuple(fixed for key, fixed in keyed if key not in limits))
    for limit in limits:
        if not limit.startswith("orders"):
            problem = _lifted(problem, limit)
    return problem


def _lifted(problem: Problem, limit: str) -> Problem:
    if limit == "limits.next_order_period":
        return replace(problem, next_order_period=None)
    if limit == "limits.budget_per_period":
        return replace(problem, budget_per_period=np.full(problem.periods, np.inf))
    if limit == "limits.budget_total":
        return replace(problem, budget_total=np.inf)
    if limit == "limits.max_units_per_order":
        return replace(problem, max_units_per_order=np.inf)
    if limit == "limits.max_units_on_site":
        return replace(problem, max_units_on_site=np.inf)
    if limit == "limits.max_orders":
        return replace(problem, max_orders=np.inf)
    if limit == "limits.lead_time_months":
        return replace(problem, lead_periods=0)
    if limit == "demand.reserve_fraction":
        without_reserve_kwh = np.minimum(problem.required_kwh, problem.demand_kwh)
        return replace(problem, least_supply_kwh=without_reserve_kwh)
    assert limit == "battery.available_from"
    types = [replace(kind, first_order=min(kind.first_order, 0)) for kind in problem.types]
    return replace(problem, types=tuple(types))


def _with_shortfall_the_only_cost(problem: Problem) -> Cohorts:
    # Prices stay, for the budgets; the penalty dwarfs them wherever schedules are compared.
    dearest_per_kwh = max(
        (kind.price + kind.order_cost).max() / kind.new_kwh for kind in problem.types
    )
    weight_by_period = np.geomspace(10, 1, problem.periods)
    may_fall_short = replace(
        problem,
        demand_kwh=problem.required_kwh,
        least_supply_kwh=None,
        types=tuple(_free_once_bought(kind) for kind in problem.types),
        discount=np.ones(problem.periods + 1),
        margin_per_kwh=np.zeros(problem.periods),
        payment_per_kwh=np.zeros(problem.periods),
        credit_fraction=0,
        shortfall_penalty_per_kwh=1e6 * (dearest_per_kwh or 1) * weight_by_period,
    )
    cohorts = build_cohorts(may_fall_short)
    return replace(cohorts, price=np.zeros(len(cohorts)), order_cost=np.zeros(len(cohorts)))


def _free_once_bought(kind: BatteryType) -> BatteryType:
    return replace(
        kind,
        om_cost=np.zeros(kind.om_cost.shape),
        storage_cost=np.zeros(kind.storage_cost.shape),
        salvage=np.zeros(kind.salvage.shape),
        disposal_cost=np.zeros(kind.disposal_cost.shape),
    )
