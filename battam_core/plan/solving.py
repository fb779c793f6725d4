"""`solve`: from a scenario to a plan."""

import threading
import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from battam_core.build import build_problem
from battam_core.errors import InfeasibleError, InputError
from battam_core.milp.cohorts import build_cohorts
from battam_core.plan.result import Plan
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.solver.shortage import ShortageError
from battam_core.solver.stages import StagedSolve

SOLVERS = ("auto", "glpk", "highs")

_GAP = Input("Gap", "", "fraction", high=1)
TIME_LIMIT = Input("Time limit", "", "s", high=1e6)


def solve(
    scenario: Scenario,
    *,
    quick: bool = False,
    solver: str = "auto",
    gap: float = 0.0,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
) -> Plan:
    """The cheapest plan found within the time limit, with a bound on the cheapest possible.

    `quick` returns the first-stage plan at once. `gap` stops as soon as the plan is proved to be
    within that fraction of the optimum. `solver` is "auto", "glpk" or "highs".
    Raises `InputError` or `InfeasibleError`, which name the cause.
    """
    plans = solve_in_stages(
        scenario, quick=quick, solver=solver, gap=gap, time_limit_s=time_limit_s
    )
    return deque(plans, maxlen=1)[0]


def solve_in_stages(
    scenario: Scenario,
    *,
    quick: bool = False,
    solver: str = "auto",
    gap: float = 0.0,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    cancel: threading.Event | None = None,
) -> Iterator[Plan]:
    """As `solve`, but yield the quick plan and then each better plan or bound.

    Costs only fall and bounds only rise. Setting `cancel`, from any thread, ends the iteration.
    """
    started = time.monotonic()
    if solver not in SOLVERS:
        raise InputError("solver", f"must be one of {', '.join(SOLVERS)}, not {solver!r}")
    _GAP.checked("gap", gap)
    TIME_LIMIT.checked("time limit", time_limit_s)
    problem, warnings = build_problem(scenario)
    stages = StagedSolve(
        build_cohorts(problem),
        quick=quick,
        solver=solver,
        gap=gap,
        time_limit_s=time_limit_s,
        started=started,
        cancel=cancel,
    )
    try:
        for progress in stages:
            yield Plan(scenario, progress, warnings)
    except ShortageError as shortage:
        raise InfeasibleError(_shortage_message(scenario, shortage)) from None


def _shortage_message(scenario: Scenario, shortage: ShortageError) -> str:
    missed_kwh = shortage.closest.shortfall_kwh
    first, *later = np.flatnonzero(missed_kwh)
    date = f" ({time_point_labels(scenario)[first]})" if scenario.start_month is not None else ""
    amount = f"{missed_kwh[first]:,.0f}" if missed_kwh[first] >= 10 else f"{missed_kwh[first]:.2g}"
    others = f", and in {len(later)} later period{'s' * (len(later) > 1)}" if later else ""
    limits = (" and " if shortage.together else " or ").join(shortage.limits)
    return (
        f"No plan can meet demand. The closest found falls short in period {first}{date} by "
        f"{amount} kWh{others}. The cause is {limits}: "
        f"loosen {'them' if shortage.together else 'that'}, or "
        "allow a shortfall with demand.shortfall_penalty_per_kwh."
    )
