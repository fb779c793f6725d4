"""The later stages, run in the worker: better plans and bounds from the MILP."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from battam_core.errors import InfeasibleError
from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.cumulative import (
    cumulative_model,
    cumulative_schedule,
    largest_decisions_first,
    start_from,
)
from battam_core.milp.holdings import by_cohort
from battam_core.milp.lot_sizing import LOOK_AHEAD_PERIODS, SPANS
from battam_core.milp.problem import Mask
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.bound import Bound
from battam_core.solver.engines import run_solver
from battam_core.solver.installed import has_glpk
from battam_core.solver.matrix import Branching, Run

# Sizes are counts of cohort-periods; docs/solving.md says what is tried at each.
_SMALL = 600
_GLPK_UP_TO = 5000
_SIZE_PER_SECOND = 1000
_LARGEST_SIZE = 60_000
_NOTABLE_FEES, _RULING_FEES = 0.005, 0.08  # of the plan's cost
_NEAR_THE_BOUND = 0.01
_POLISH_S = 0.12
_LEAST_FOR_A_RUN_S = 0.02
_LEAST_FOR_HIGHS_S = 3  # it spends this long on cuts, so GLPK makes more of a shorter turn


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
    size, solver = _size(search.allowed()), solver if has_glpk() else "highs"
    fees = best.present_values["orders"] / (abs(best.cost) or 1) if best else 0
    # The lot-sizing inequalities slow every node, so they must have order costs to work on.
    look_ahead = LOOK_AHEAD_PERIODS * (fees > _NOTABLE_FEES)
    if solver != "highs":
        glpk_s = time_limit_s / 2 if time_limit_s / 2 >= _LEAST_FOR_HIGHS_S else time_limit_s
        _turn_of_glpk(search, size, fees, time.monotonic() + glpk_s)
    engine = "highs" if solver == "auto" else solver
    if size > _SMALL and search.best:
        ordered = by_cohort(cohorts, search.best)[0][:, :1] > 0
        search.run(engine, search.allowed() & ordered, time_limit_s / 5, whole=False)
    while True:
        before = search.lowest
        search.run(engine, search.allowed(), time_limit_s, look_ahead=look_ahead)
        # The engines cap a huge penalty by the bound known, so a much higher bound earns a rerun.
        if search.lowest <= 2 * max(before, 0):
            return


def _turn_of_glpk(search: "_Search", size: int, fees: float, until: float) -> None:
    """GLPK's nodes are many times cheaper than HiGHS's, and it can be told how to branch."""

    def run(branching: Branching, look_ahead: int, **terms: Any) -> None:
        seconds = until - time.monotonic()
        search.run("glpk", search.allowed(), seconds, True, look_ahead, branching, **terms)

    if size <= _SMALL and search.best:
        # A start near the optimum shortens the proof by more than it takes to find.
        search.run("glpk", search.allowed(_NEAR_THE_BOUND), _POLISH_S, whole=False)
    if size <= _SMALL and fees < _RULING_FEES:
        run("learnt", LOOK_AHEAD_PERIODS * (fees > _NOTABLE_FEES))
    elif size <= _GLPK_UP_TO and fees > _NOTABLE_FEES:
        if size > _SMALL and (priced := _with_storage_priced(search.cohorts, search.bound)):
            run("in order", SPANS[-1], relaxed=priced)
        run("in order", SPANS[-1])


def _with_storage_priced(cohorts: Cohorts, bound: Bound) -> tuple[Cohorts, float] | None:
    """A relaxation half the size, and its constant: capacity in use is paid for, not enforced."""
    problem, price = cohorts.problem, bound.use_per_kwh
    if not price.any() or problem.shortfall_cost is not None or problem.saleable_kwh.any():
        return None
    keeping = cohorts.keeping_cost(price)
    return replace(cohorts, use_cost=keeping, store_cost=keeping), float(price @ problem.demand_kwh)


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
        branching: Branching = "default",
        relaxed: tuple[Cohorts, float] | None = None,
    ) -> None:
        """Solve over the allowed sales. Only a `whole` model's bound holds for the problem."""
        seconds, until = self.deadline - time.monotonic(), time.monotonic() + most_s
        modelled, constant = relaxed or (self.cohorts, 0.0)
        too_large = _size(allowed) > min(_LARGEST_SIZE, _SIZE_PER_SECOND * max(seconds, 5))
        if min(seconds, most_s) <= _LEAST_FOR_A_RUN_S or too_large or self._is_finished():
            return
        try:
            model = cumulative_model(modelled, allowed, look_ahead, totals=branching != "default")
        except InfeasibleError:
            self._raise_bound(math.inf)
            return
        model.cost.expr += constant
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
        seconds, warm = min(self.deadline, until) - time.monotonic(), self.best is not None
        run = Run(seconds, self.gap * whole, warm, on_solution, on_bound, self.lowest, branching)
        if branching != "default":
            run = replace(run, first_variables=largest_decisions_first(model, self.cohorts))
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
