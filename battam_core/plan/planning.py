"""From a plant to its plans: the solver's stages, each checked and costed as a `Plan`."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial

from battam_core.errors import BattamError, InfeasibleError, SolverError
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule
from battam_core.plan.conflicts import check_fixed_orders
from battam_core.plan.no_plan import running_on_advice, shortage_message
from battam_core.plan.result import Plan
from battam_core.plan.run_on import RunOnFinder
from battam_core.plant.plant import Plant
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.solver.shortage import ShortageError
from battam_core.solver.stages import (
    NodeBudget,
    Progress,
    StagedSolve,
    Status,
    bound_for,
    is_proved,
)


def plans_for(
    plant: Plant,
    *,
    quick: bool,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    cancel: threading.Event | None = None,
    solver: str = "auto",
    gap: float = 0.0,
    started: float | None = None,
    looks_past_the_edge: bool = False,
    node_budget: NodeBudget | None = None,
) -> Iterator[Plan]:
    """The quick plan, and then each better plan or bound. Time counts from `started`.

    To look past the edge at the end of life can take a further quick solve, which studies skip.
    """
    if started is None:
        started = time.monotonic()
    check_fixed_orders(plant)
    stages = StagedSolve(
        plant.cohorts, quick, time_limit_s, cancel, solver, gap, started, node_budget
    )
    solve_quickly = partial(_quick_schedule, stages)
    finder = RunOnFinder(plant, solve_quickly)
    try:
        for progress in stages:
            run_on = finder.for_schedule(progress.schedule) if looks_past_the_edge else None
            if cancel and cancel.is_set():  # or a plan might go out without its warning
                return
            yield Plan(plant, progress, run_on)
    except ShortageError as shortage:
        advice = ""
        if looks_past_the_edge and "limits.max_orders" in shortage.limits:
            advice = running_on_advice(plant, solve_quickly)
        raise InfeasibleError(shortage_message(plant.scenario, shortage) + advice) from None


def _quick_schedule(stages: StagedSolve, variant: Plant) -> Schedule | None:
    try:
        return stages.quick_schedule_of(variant.cohorts)
    except (BattamError, CancelledError):
        return None


def plan_with(
    plant: Plant, schedule: Schedule, bound: float, status: Status, looks_past_the_edge: bool
) -> Plan:
    """The plan of a schedule that is already known, given a valid bound for this plant."""
    if schedule.violations:
        raise SolverError(f"The schedule breaks {' and '.join(schedule.violations)}.")
    if is_proved(schedule, bound):
        status = "optimal"
    baseline = run_to_end_of_life(plant.cohorts)
    progress = Progress(schedule, bound_for(schedule, bound), status, 0.0, baseline)
    if not looks_past_the_edge:
        return Plan(plant, progress)
    stages = StagedSolve(plant.cohorts, True, DEFAULT_TIME_LIMIT_S, None)
    finder = RunOnFinder(plant, partial(_quick_schedule, stages))
    return Plan(plant, progress, finder.for_schedule(schedule))


def quick_plan(plant: Plant) -> Plan:
    return last_of(plans_for(plant, quick=True))


def last_of(plans: Iterator[Plan]) -> Plan:
    return deque(plans, maxlen=1)[0]


def with_the_same_schedule(plan: Plan, plant: Plant) -> Plan | None:
    """A plan for a plant that differs from the plan's own only in what changes no decision.

    The schedule is checked and costed anew. There is no plan if it fails, or if its cost differs.
    """
    schedule = plan.solution.applied_to(plant.problem)
    if schedule.violations or abs(schedule.cost - plan.cost) > schedule.cost_tolerance:
        return None
    return Plan(plant, replace(plan._progress, schedule=schedule), plan.run_on)
