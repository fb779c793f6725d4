"""Why no plan exists: where demand cannot be met, by how much, and which limits are to blame."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Problem
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.quick import quick_schedule, relax

# Each limit, by its key in the scenario, and how to lift it.
_LIFTS: dict[str, Callable[[Problem], Problem]] = {
    "limits.budget_per_period": lambda p: replace(p, budget_per_period=np.full(p.periods, np.inf)),
    "limits.budget_total": lambda p: replace(p, budget_total=np.inf),
    "limits.max_units_per_order": lambda p: replace(p, max_units_per_order=np.inf),
    "limits.max_units_on_site": lambda p: replace(p, max_units_on_site=np.inf),
    "limits.lead_time_months": lambda p: replace(p, lead_periods=0),
    "battery.available_from": lambda p: replace(
        p, types=tuple(replace(kind, first_order=min(kind.first_order, 0)) for kind in p.types)
    ),
}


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
    best = (
        cheapest(quick_schedule(guide, checkpoint, is_late), run_to_end_of_life(cohorts), idle)
        or idle
    )
    fleets = zip(best.fleets, problem.types, strict=True)
    schedule = Schedule(problem, tuple(replace(fleet, kind=kind) for fleet, kind in fleets))
    penalty = cohorts.problem.shortfall_cost
    noise = 0.0 if penalty is None else float(penalty.sum()) * problem.tolerance_kwh
    return Closest(schedule, guide.bound.value > 2 * noise)


def explain_shortage(
    closest: Schedule, checkpoint: Callable[[], None], is_late: Callable[[], bool]
) -> ShortageError:
    """Find the limits whose lifting lets the heuristics meet demand."""

    def solved_without(limits: Iterable[str]) -> bool:
        problem = closest.problem
        for limit in limits:
            problem = _LIFTS[limit](problem)
        return not closest_plan(problem, checkpoint, is_late).schedule.shortfall_kwh.any()

    in_force = _limits_in_force(closest.problem)
    if alone := [limit for limit in in_force if len(in_force) == 1 or solved_without([limit])]:
        return ShortageError(closest, alone, together=False)
    needed = list(in_force)
    for limit in in_force:
        if solved_without(set(needed) - {limit}):
            needed.remove(limit)
    return ShortageError(closest, needed, together=True)


def _limits_in_force(problem: Problem) -> list[str]:
    in_force = [
        np.isfinite(problem.budget_per_period).any(),
        np.isfinite(problem.budget_total),
        np.isfinite(problem.max_units_per_order),
        np.isfinite(problem.max_units_on_site),
        problem.lead_periods > 0,
        any(kind.first_order > 0 for kind in problem.types),
    ]
    return [limit for limit, applies in zip(_LIFTS, in_force, strict=True) if applies]


def _with_shortfall_the_only_cost(problem: Problem) -> Cohorts:
    nothing = np.zeros(problem.periods)
    # Prices stay, for the budgets; the penalty dwarfs them wherever schedules are compared.
    dearest = max((k.price + k.order_cost).max() / k.supply_kwh[0] for k in problem.types)
    soft = replace(
        problem,
        types=tuple(
            replace(
                kind,
                om_cost=nothing,
                storage_cost=nothing,
                salvage=0 * kind.salvage,
                disposal_cost=0 * kind.disposal_cost,
            )
            for kind in problem.types
        ),
        discount=np.ones(problem.periods + 1),
        margin_per_kwh=nothing,
        payment_per_kwh=nothing,
        credit_fraction=0,
        shortfall_penalty_per_kwh=1e6 * (dearest or 1) * np.geomspace(10, 1, problem.periods),
    )
    cohorts = build_cohorts(soft)
    return replace(cohorts, price=0 * cohorts.price, order_cost=0 * cohorts.order_cost)
