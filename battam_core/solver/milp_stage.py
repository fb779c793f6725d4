"""The last stage, run in the worker: better plans and bounds from the MILP."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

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

# Order costs, as shares of the plan's cost.
_NOTABLE_FEES = 0.005
_RULING_FEES = 0.08

_NEAR_THE_BOUND = 0.01
_NEARLY_THERE = 2  # times the gap that is asked for
_NODES_IN_ORDER = 500
_NODES_LEARNT = 1000
_GLPK_NODES_FOR_ONE_OF_HIGHS = 10
_POLISH_S = 0.12
_LEAST_FOR_A_RUN_S = 0.02
_LEAST_FOR_HIGHS_S = 3  # it spends this long on cuts, so GLPK makes more of a shorter turn


class _StoragePriced(NamedTuple):
    """A relaxation half the size, in which capacity in use is paid for, not enforced."""

    cohorts: Cohorts
    constant_cost: float


def improve(
    report: Callable[[Schedule | float], None],
    cohorts: Cohorts,
    bound: Bound,
    best: Schedule | None,
    solver: str,
    gap: float,
    time_limit_s: float,
    most_nodes: int | None = None,
) -> None:
    """Report each better schedule and each bound, until the gap closes or time or nodes run out."""
    search = _Search(report, cohorts, bound, best, gap, deadline=time.monotonic() + time_limit_s)
    if not has_glpk():
        solver = "highs"
    if most_nodes is not None:
        _spend_nodes(search, solver, most_nodes)
        return
    size = _size(search.allowed())
    fee_share = _fee_share(best)
    if solver != "highs":
        glpk_s = time_limit_s / 2
        if glpk_s < _LEAST_FOR_HIGHS_S:
            glpk_s = time_limit_s
        _turn_of_glpk(search, size, fee_share, until=time.monotonic() + glpk_s)

    engine = "highs" if solver == "auto" else solver
    if size > _SMALL and search.best:
        held, _ = by_cohort(cohorts, search.best)
        is_in_best = held[:, 0] > 0
        with_the_same_orders = search.allowed() & is_in_best[:, None]
        search.run(engine, with_the_same_orders, time_limit_s / 5, is_whole_problem=False)
    while True:
        bound_before = search.best_bound
        search.run(engine, search.allowed(), time_limit_s, look_ahead=_look_ahead(fee_share))
        # The engines cap a huge penalty by the bound known, so a much higher bound earns a rerun.
        if search.best_bound <= 2 * max(bound_before, 0):
            return


def _spend_nodes(search: "_Search", solver: str, most_nodes: int) -> None:
    """Search with no eye on the clock, so that the result is the same on any executor."""
    share = min(1, (_SMALL / max(_size(search.allowed()), 1)) ** 2)
    look_ahead = _look_ahead(_fee_share(search.best))

    def run(engine: str, nodes: float, **terms: Any) -> None:
        search.run(engine, search.allowed(), math.inf, most_nodes=math.ceil(share * nodes), **terms)

    if solver == "highs":
        run("highs", most_nodes / _GLPK_NODES_FOR_ONE_OF_HIGHS, look_ahead=look_ahead)
        return
    # Each way of branching proves many cases at once that the other finds hard. A plan that is
    # far from its bound may be poor, so these brief runs then go all the way if they can.
    gap = search.gap if search.is_within(_NEARLY_THERE * search.gap) else 0.0
    run("glpk", _NODES_IN_ORDER, gap=gap, branching="in order", look_ahead=SPANS[-1])
    run("glpk", _NODES_LEARNT, gap=gap, branching="learnt", look_ahead=look_ahead)
    run("glpk", most_nodes, branching="learnt", look_ahead=look_ahead)


def _fee_share(schedule: Schedule | None) -> float:
    """The order costs, as a share of the plan's cost."""
    if schedule is None:
        return 0
    return schedule.present_values["orders"] / (abs(schedule.cost) or 1)


def _look_ahead(fee_share: float) -> int:
    """The lot-sizing inequalities slow every node, so they must have order costs to work on."""
    return LOOK_AHEAD_PERIODS if fee_share > _NOTABLE_FEES else 0


def _turn_of_glpk(search: "_Search", size: int, fee_share: float, until: float) -> None:
    """GLPK's nodes are many times cheaper than HiGHS's, and it can be told how to branch."""

    def run(branching: Branching, look_ahead: int, relaxed: _StoragePriced | None = None) -> None:
        seconds = until - time.monotonic()
        search.run(
            "glpk",
            search.allowed(),
            seconds,
            look_ahead=look_ahead,
            branching=branching,
            relaxed=relaxed,
        )

    if size <= _SMALL and search.best:
        # A start near the optimum shortens the proof by more than it takes to find.
        search.run("glpk", search.allowed(_NEAR_THE_BOUND), _POLISH_S, is_whole_problem=False)
    if size <= _SMALL and fee_share < _RULING_FEES:
        run("learnt", _look_ahead(fee_share))
    elif size <= _GLPK_UP_TO and fee_share > _NOTABLE_FEES:
        longest_span = SPANS[-1]
        if size > _SMALL:
            priced = _with_storage_priced(search.cohorts, search.bound)
            if priced:
                run("in order", longest_span, relaxed=priced)
        run("in order", longest_span)


def _with_storage_priced(cohorts: Cohorts, bound: Bound) -> _StoragePriced | None:
    """None where storage has no price, or where demand can be missed or exceeded for sale."""
    problem = cohorts.problem
    use_per_kwh = bound.use_per_kwh
    if not use_per_kwh.any() or problem.shortfall_cost is not None or problem.saleable_kwh.any():
        return None
    keeping = cohorts.keeping_cost(use_per_kwh)
    return _StoragePriced(
        cohorts=replace(cohorts, use_cost=keeping, store_cost=keeping),
        constant_cost=float(use_per_kwh @ problem.required_kwh),
    )


def _size(allowed: Mask) -> int:
    return int(up_to_last(allowed).sum())


def _cost_ceiling(schedule: Schedule) -> float:
    """The schedule's cost, with room for a solver's numerical error."""
    return schedule.cost + 100 * schedule.cost_tolerance


class _Search:
    """The best plan and the best bound so far, which each run of a solver may improve."""

    def __init__(
        self,
        report: Callable[[Schedule | float], None],
        cohorts: Cohorts,
        bound: Bound,
        best: Schedule | None,
        gap: float,
        deadline: float,
    ) -> None:
        self.report = report
        self.cohorts = cohorts
        self.bound = bound  # from the relaxation
        self.best = best
        self.gap = gap
        self.deadline = deadline
        self.best_bound = bound.value

    def allowed(self, share_of_gap: float = 1) -> Mask:
        """The sales that a plan no dearer than the best could contain, or the likeliest of them."""
        if self.best is None:
            return self.cohorts.alive
        held, _ = by_cohort(self.cohorts, self.best)
        units_sold = -np.diff(held, axis=1, append=0)
        ceiling = _cost_ceiling(self.best)
        ceiling -= (1 - share_of_gap) * (ceiling - self.bound.value)
        is_promising = self.cohorts.alive & (self.bound.if_sold_after <= ceiling)
        return (units_sold > 0) | is_promising

    def run(
        self,
        engine: str,
        allowed: Mask,
        most_s: float,
        is_whole_problem: bool = True,
        look_ahead: int = 0,
        branching: Branching = "default",
        relaxed: _StoragePriced | None = None,
        most_nodes: int | None = None,
        gap: float | None = None,
    ) -> None:
        """Solve over the allowed sales. The run's bound holds only if it `is_whole_problem`."""
        if gap is None:
            gap = self.gap if is_whole_problem else 0.0
        until = min(self.deadline, time.monotonic() + most_s)
        if not self._is_worth_a_run(allowed, most_s):
            return
        modelled = relaxed.cohorts if relaxed else self.cohorts
        steers_branching = branching != "default"
        try:
            model = cumulative_model(modelled, allowed, look_ahead, totals=steers_branching)
        except InfeasibleError:
            self._raise_bound(math.inf)
            return
        if relaxed:
            model.cost.expr += relaxed.constant_cost
        if self.best:
            held, in_use = by_cohort(self.cohorts, self.best)
            start_from(model, self.cohorts, held, in_use)

        def on_bound(bound: float) -> None:
            if is_whole_problem:
                self._raise_bound(bound)

        run = Run(
            time_limit_s=until - time.monotonic(),
            most_nodes=most_nodes,
            gap=gap,
            warm_start=self.best is not None,
            on_solution=lambda: self._keep_if_cheaper(model),
            on_bound=on_bound,
            known_bound=self.best_bound,
            branching=branching,
        )
        if steers_branching:
            run = replace(run, first_variables=largest_decisions_first(model, self.cohorts))
        final_bound = run_solver(model, engine, run)
        on_bound(final_bound)

    def _is_worth_a_run(self, allowed: Mask, most_s: float) -> bool:
        seconds_left = self.deadline - time.monotonic()
        if min(seconds_left, most_s) <= _LEAST_FOR_A_RUN_S:
            return False
        largest_size = min(_LARGEST_SIZE, _SIZE_PER_SECOND * max(seconds_left, 5))
        return _size(allowed) <= largest_size and not self.is_within(self.gap)

    def _keep_if_cheaper(self, solved_model: Any) -> None:
        best = cheapest(self.best, cumulative_schedule(solved_model, self.cohorts))
        if best is not None and best is not self.best:
            self.best = best
            self.report(best)

    def _raise_bound(self, bound: float) -> None:
        # A bound above a checked plan is the solver's numerical error, and proves nothing.
        if self.best and bound > _cost_ceiling(self.best):
            return
        if bound > self.best_bound:
            self.best_bound = bound
            self.report(bound)

    def is_within(self, gap: float) -> bool:
        if self.best is None:
            return self.best_bound == math.inf
        allowance = max(self.best.cost_tolerance, gap * abs(self.best.cost))
        return self.best.cost - self.best_bound <= allowance
