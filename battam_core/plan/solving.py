"""`solve`: from a scenario to a plan."""

import threading
import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from battam_core.build import build_problem
from battam_core.errors import InfeasibleError, check_choice, checks_arguments
from battam_core.milp.cohorts import build_cohorts
from battam_core.plan.result import Plan
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.scenario.trading import needs_wear_price
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.solver.installed import check_installed
from battam_core.solver.shortage import ShortageError
from battam_core.solver.stages import StagedSolve
from battam_core.text.formatting import count

SOLVERS = ("auto", "glpk", "highs")

_GAP = Input("Gap", "", "fraction", high=1)
TIME_LIMIT = Input("Time limit", "", "s", high=1e6)


@checks_arguments
def solve(
    scenario: Scenario,
    *,
    quick: bool = False,
    solver: str = "auto",
    gap: float = 0.0,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
) -> Plan:
    """The cheapest plan found within the time limit, with a bound on the cheapest possible.

    Raises `InputError` or `InfeasibleError`, which name the cause, or `SolverError`.

    Args:
        scenario: The inputs.
        quick: Return the first plan, without waiting for better ones or for a proof.
        solver: "auto", "glpk" or "highs".
        gap: Stop once the plan is proved to be within this fraction of the optimum.
        time_limit_s: Seconds after which the best plan so far is returned. A search for the best
            wear price comes first, and is not counted.

    Example:
        >>> plan = solve(example("paper_life03"), time_limit_s=90)
        >>> round(plan.cost), plan.status
        (280375, 'optimal')
    """
    plans = solve_in_stages(
        scenario, quick=quick, solver=solver, gap=gap, time_limit_s=time_limit_s
    )
    return deque(plans, maxlen=1)[0]


@checks_arguments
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

    Args:
        scenario, quick, solver, gap, time_limit_s: As for `solve`.
        cancel: Setting this event, from any thread, ends the iteration.

    Example:
        >>> plans = list(solve_in_stages(example("paper_life10"), time_limit_s=90))
        >>> plans[0].status, plans[-1].status, plans[-1].cost <= plans[0].cost
        ('improving', 'optimal', True)
    """
    started = time.monotonic()
    check_choice("solver", solver, SOLVERS)
    check_installed(solver)
    _GAP.checked("gap", gap)
    TIME_LIMIT.checked("time limit", time_limit_s)
    if needs_wear_price(scenario):
        from battam_core.plan.wear_price import settled  # which solves a quick plan for each price

        if needs_wear_price(scenario := settled(scenario, cancel)):
            return
        time_limit_s += time.monotonic() - started
    problem, warnings = build_problem(scenario)
    stages = StagedSolve(build_cohorts(problem), quick, time_limit_s, cancel, solver, gap, started)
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
    others = f", and in {count(len(later), 'later period')}" if later else ""
    limits = (" and " if shortage.together else " or ").join(shortage.limits)
    return (
        f"No plan can meet demand. The closest found falls short in period {first}{date} by "
        f"{amount} kWh{others}. The cause is {limits}: "
        f"loosen {'them' if shortage.together else 'that'}, or "
        "allow a shortfall with demand.shortfall_penalty_per_kwh."
    )
