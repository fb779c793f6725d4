"""The later stages, run in the worker: better plans and bounds from the MILP."""

import math
import time
from collections.abc import Callable

import numpy as np

from battam_core.errors import InfeasibleError
from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.cumulative import cumulative_model, cumulative_schedule, start_from
from battam_core.milp.holdings import by_cohort
from battam_core.milp.lot_sizing import LOOK_AHEAD_PERIODS
from battam_core.milp.problem import Mask
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.bound import Bound
from battam_core.solver.engines import run_solver
from battam_core.solver.installed import has_glpk
from battam_core.solver.matrix import Run

# Sizes are counts of cohort-periods; docs/solving.md says what is tried at each.
_GLPK_UP_TO = 400
_SIZE_PER_SECOND = 1000
_LARGEST_SIZE = 60_000
_NOTABLE_FEES = 0.005
_NEAR_THE_BOUND = 0.01
_POLISH_S = 0.12


def improve(
    report: Callable[[Schedule | float], None],
    cohorts: Cohorts,
    bound: Bound,
    best: Schedule | None,
    solver: str,
    gap: float,
    time_limit_s: float,
) -> None:
    """Report each better schedule and each bound, until the gap closes or time runs out."""
    search = _Search(report, cohorts, bound, best, gap, time.monotonic() + time_limit_s)
    small = _size(search.allowed()) <= _GLPK_UP_TO
    solver = solver if has_glpk() else "highs"
    if small and search.best and solver != "highs":
        # A start near the optimum shortens the proof by more than it takes to find.
        search.run("glpk", search.allowed(_NEAR_THE_BOUND), _POLISH_S, whole=False)
    # The lot-sizing inequalities slow every node, so they must have order costs to work on.
    fees = best.cash_flows["orders"] @ cohorts.problem.discount if best else 0
    look_ahead = LOOK_AHEAD_PERIODS if best and fees > _NOTABLE_FEES * abs(best.cost) else 0
    if small and solver == "auto":
        # GLPK proves most small cases several times faster; HiGHS is steadier on the rest.
        search.run("glpk", search.allowed(), time_limit_s / 2, look_ahead=look_ahead)
    engine = "highs" if solver == "auto" else solver
    if not small and search.best:
        ordered = by_cohort(cohorts, search.best)[0][:, :1] > 0
        search.run(engine, search.allowed() & ordered, time_limit_s / 5, whole=False)
    while True:
        before = search.lowest
        search.run(engine, search.allowed(), time_limit_s, look_ahead=look_ahead)
        # The engines cap a huge penalty by the bound known, so a much higher bound earns a rerun.
        if search.lowest <= 2 * max(before, 0):
            return


def _size(allowed: Mask) -> int:
    return int(up_to_last(allowed).sum())


class _Search:
    def __init__(
        self,
        report: Callable[[Schedule | float], None],
        cohorts: Cohorts,
        bound: Bound,
        best: Schedule | None,
        gap: float,
        deadline: float,
    ) -> None:
        self.report, self.cohorts, self.bound, self.best = report, cohorts, bound, best
        self.gap, self.deadline, self.lowest = gap, deadline, bound.value

    def allowed(self, share_of_gap: float = 1) -> Mask:
        """The sales that a plan no dearer than the best could contain, or the likeliest of them."""
        if self.best is None:
            return self.cohorts.alive
        held = by_cohort(self.cohorts, self.best)[0]
        in_best = -np.diff(held, axis=1, append=0) > 0
        ceiling = self.best.cost + 100 * self.best.cost_tolerance
        ceiling -= (1 - share_of_gap) * (ceiling - self.bound.value)
        return in_best | (self.cohorts.alive & (self.bound.if_sold_after <= ceiling))

    def run(
        self,
        engine: str,
        allowed: Mask,
        most_s: float,
        whole: bool = True,
        look_ahead: int = 0,
    ) -> None:
        """Solve over the allowed sales. Only a `whole` model's bound holds for the problem."""
        seconds = self.deadline - time.monotonic()
        too_large = _size(allowed) > min(_LARGEST_SIZE, _SIZE_PER_SECOND * max(seconds, 5))
        if seconds <= 0 or too_large or self._is_finished():
            return
        try:
            model = cumulative_model(self.cohorts, allowed, look_ahead)
        except InfeasibleError:
            self._raise_bound(math.inf)
            return
        if self.best:
            start_from(model, self.cohorts, *by_cohort(self.cohorts, self.best))

        def on_solution() -> None:
            if (
                best := cheapest(self.best, cumulative_schedule(model, self.cohorts))
            ) is not self.best:
                self.best = best
                assert best is not None
                self.report(best)

        on_bound = self._raise_bound if whole else lambda bound: None
        seconds = min(self.deadline - time.monotonic(), most_s)
        warm = self.best is not None
        run = Run(seconds, self.gap * whole, warm, on_solution, on_bound, self.lowest)
        on_bound(run_solver(model, engine, run))

    def _raise_bound(self, bound: float) -> None:
        # A bound above a checked plan is the solver's numerical error, and proves nothing.
        if self.best and bound > self.best.cost + 100 * self.best.cost_tolerance:
            return
        if bound > self.lowest:
            self.lowest = bound
            self.report(bound)

    def _is_finished(self) -> bool:
        if self.best is None:
            return self.lowest == math.inf
        allowance = max(self.best.cost_tolerance, self.gap * abs(self.best.cost))
        return self.best.cost - self.lowest <= allowance
