"""Revising a schedule part-way: what is committed stays, and the rest is planned again."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from battam_core.errors import SolverError
from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.problem import Fixed, Floats, Ints, Problem
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule
from battam_core.solver.shortage import ShortageError
from battam_core.studies.effort import Effort
from battam_core.studies.play_out import all_in_use

Held = tuple[Ints, ...]  # units on site by type, then age and period, over the whole horizon

_LAST_RESORT_TIMES_THE_DEAREST = 100


@dataclass(frozen=True, eq=False)
class Course:
    """The units that a policy has held and means to hold, and the demand that it planned for."""

    held: Held
    wanted_kwh: Floats
    doubt: float = 0.0  # the most by which one of its solves may have missed the optimum, in money
    strained: bool = False  # the limits have ruled out meeting a forecast


def revise_plan(
    problem: Problem,
    course: Course | None,
    now: int,
    wanted_kwh: Floats,
    effort: Effort,
    cancel: threading.Event | None,
) -> Course:
    """The cheapest way on from time point `now`; if limits forbid that, the closest to it."""
    free = slice(now + problem.lead_periods, None)
    if course and np.allclose(course.wanted_kwh[free], wanted_kwh[free], rtol=1e-12, atol=0):
        return course  # nothing has been learned, or nothing is left to decide
    rest = _remaining(problem, course, now, wanted_kwh)
    strained = bool(course and course.strained)
    if not strained:
        try:
            schedule, doubt = _solve(rest, effort, cancel)
        except (ShortageError, SolverError):
            strained = True
    if strained:
        schedule, doubt = _solve(_shortfall_as_last_resort(rest), effort, cancel)
    doubt = max(doubt, course.doubt if course else 0)
    return Course(_continued(course, schedule), wanted_kwh, doubt, strained)


def follow_rule(problem: Problem, course: Course | None, now: int, wanted_kwh: Floats) -> Course:
    """The rule of thumb's way on: buy what is lacking, and keep every unit until it dies."""
    if course and now + problem.lead_periods >= problem.periods:
        return course
    schedule = run_to_end_of_life(build_cohorts(_remaining(problem, course, now, wanted_kwh)))
    return Course(_continued(course, schedule), wanted_kwh)


def _remaining(problem: Problem, course: Course | None, now: int, wanted_kwh: Floats) -> Problem:
    """The problem from the last committed period on, with orders dated by their arrival.

    That first period only carries the fleet, so that units can be sold at its end.
    """
    if course is None:
        must_meet = problem.shortfall_cost is None
        return replace(
            problem, demand_kwh=problem.within_reach(wanted_kwh) if must_meet else wanted_kwh
        )
    lead = problem.lead_periods
    last = now + lead - 1
    served = slice(last, None)
    ordered = slice(now - 1, problem.periods - lead)
    is_open = np.arange(last, problem.periods) > last
    # Paying `lead` periods before arrival is worth this much more at arrival.
    earlier = problem.discount[0] / problem.discount[lead]
    so_far = all_in_use(problem, course.held)
    orders_placed = np.count_nonzero(so_far.delivered[:, : last + 1])
    spent = float(problem.budgeted(so_far.delivery_costs)[:now].sum())
    penalty = problem.shortfall_penalty_per_kwh
    next_order = problem.next_order_period
    types = tuple(
        replace(
            kind,
            initial_units=held[:, last],
            price=kind.price[ordered] * earlier,
            order_cost=kind.order_cost[ordered] * earlier,
            om_cost=kind.om_cost[served] * is_open,
            storage_cost=kind.storage_cost[served] * is_open,
            salvage=kind.salvage[:, served],
            disposal_cost=kind.disposal_cost[served],
            power_limit_kwh=kind.power_limit_kwh[served],
            first_order=max(1, kind.first_order - now + 1),
        )
        for kind, held in zip(problem.types, course.held, strict=True)
    )
    rest = replace(
        problem,
        demand_kwh=wanted_kwh[served] * is_open,
        types=types,
        discount=problem.discount[served],
        budget_per_period=problem.budget_per_period[ordered] * earlier,
        budget_total=max(problem.budget_total - spent, 0) * earlier,
        margin_per_kwh=problem.margin_per_kwh[served] * is_open,
        market_limit_kwh=problem.market_limit_kwh[served],
        payment_per_kwh=problem.payment_per_kwh[served],
        shortfall_penalty_per_kwh=None if penalty is None else penalty[served],
        max_orders=problem.max_orders - orders_placed,
        lead_periods=0,
        credit_fraction=problem.credit_fraction / earlier,  # a share of the raised prices
        last_credited=problem.last_credited - last,
        fixed=tuple(_moved(each, last, earlier) for each in problem.fixed if each.period > last),
        next_order_period=next_order - last if next_order and next_order > last else None,
    )
    if penalty is not None:
        return rest
    return replace(rest, demand_kwh=rest.within_reach(rest.demand_kwh))


def _moved(fixed: Fixed, periods: int, price_factor: float) -> Fixed:
    price = None if fixed.unit_price is None else fixed.unit_price * price_factor
    return fixed._replace(period=fixed.period - periods, unit_price=price)


def _continued(course: Course | None, rest: Schedule) -> Held:
    """The committed periods, then those of the remaining problem."""
    if course is None:
        return tuple(fleet.held for fleet in rest.fleets)
    pairs = zip(course.held, rest.fleets, strict=True)
    return tuple(np.hstack([held[:, : -rest.problem.periods], fleet.held]) for held, fleet in pairs)


def _shortfall_as_last_resort(problem: Problem) -> Problem:
    """A penalty far above the cost of buying a unit for one period, and higher for sooner."""
    if problem.shortfall_cost is not None:
        return problem
    dearest = max(
        (kind.price + kind.order_cost + kind.om_cost).max() / kind.new_kwh for kind in problem.types
    )
    penalty = _LAST_RESORT_TIMES_THE_DEAREST * (dearest or 1) * np.geomspace(2, 1, problem.periods)
    return replace(problem, shortfall_penalty_per_kwh=penalty)


def _solve(
    problem: Problem, effort: Effort, cancel: threading.Event | None
) -> tuple[Schedule, float]:
    final = effort.schedule(build_cohorts(problem), cancel)
    return final.schedule, final.schedule.cost - final.bound
