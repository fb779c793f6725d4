"""The staged solve: a quick plan, then better plans and bounds, then a proof or the true gap."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from battam_core.errors import SolverError
from battam_core.milp.cohorts import Cohorts
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.bound import Bound
from battam_core.solver.quick import quick_schedule, relax
from battam_core.solver.shortage import Closest, closest_plan, explain_shortage
from battam_core.solver.worker import KilledError, Worker, borrow_worker

Status = Literal[
    "optimal", "within_gap", "quick", "improving", "time_limit", "out_of_reach", "solver_failed"
]

_log = logging.getLogger(__name__)
_OVERRUN_S = 0.25  # a solver that ignores its time limit for this long is killed
_LEAST_QUICK_S = 2  # under any time limit, so that a usual quick plan never depends on the clock
# On a larger model, a few thousand nodes take long and gain little.
_MOST_PERIODS_FOR_NODES = 40
_LARGEST_FOR_NODES = 1300  # cohort-periods: 20 periods of three types, each with a starting fleet


class NodeBudget(NamedTuple):
    """A MILP that follows a quick plan, until the gap is `gap` or so many nodes are spent."""

    gap: float
    nodes: int


@dataclass(frozen=True, eq=False)
class Progress:
    """A checked schedule, and what is known of it."""

    schedule: Schedule
    bound: float
    status: Status
    seconds: float
    baseline: Schedule
    failure: str = ""


def relative_gap(cost: float, bound: float) -> float:
    """How far the bound is below the cost, as a share of the cost or, if that is 0, the bound."""
    scale = abs(cost) or abs(bound) or 1.0
    return (cost - bound) / scale


def is_proved(schedule: Schedule, bound: float) -> bool:
    return schedule.cost - bound <= schedule.cost_tolerance


def bound_for(schedule: Schedule, bound: float) -> float:
    """The bound to report beside a checked schedule. Raises `SolverError` if it cannot hold."""
    # Bounds take demand to the letter, so a plan may undercut them by the check's tolerance.
    unmet = schedule.supply_kwh < schedule.problem.required_kwh
    forgiven = (unmet & (schedule.lacking_kwh == 0)).any()
    if bound > schedule.cost + 100 * schedule.cost_tolerance and not forgiven:
        raise SolverError(f"The bound {bound:g} exceeds a checked plan's cost {schedule.cost:g}.")
    return schedule.cost if is_proved(schedule, bound) else bound


@dataclass
class StagedSolve:
    """Iterate for each improvement. All but the last have the status "improving"."""

    cohorts: Cohorts
    quick: bool
    time_limit_s: float
    cancel: threading.Event | None
    solver: str = "auto"
    gap: float = 0.0
    started: float = field(default_factory=time.monotonic)
    node_budget: NodeBudget | None = None  # for a quick solve

    def __post_init__(self) -> None:
        self._baseline = run_to_end_of_life(self.cohorts)
        self._best: Schedule | None = None
        self._bound = -math.inf
        self._importing_s = 0.0
        self._ending: Status = "quick"  # why the search stopped, should it prove nothing
        self._failure = ""

    def __iter__(self) -> Iterator[Progress]:
        try:
            yield from self._stages()
        except CancelledError:
            return

    def quick_schedule_of(self, variant: Cohorts) -> Schedule | None:
        """What the heuristics find for another problem, within this solve's own time."""
        guide = relax(variant, self._checkpoint, self._is_late)
        quick = quick_schedule(guide, self._checkpoint, self._is_late)
        return cheapest(quick, run_to_end_of_life(variant))

    def _stages(self) -> Iterator[Progress]:
        guide = relax(self.cohorts, self._checkpoint, partial(self._is_late, 0.5))
        self._bound = guide.bound.value
        quick = quick_schedule(guide, self._checkpoint, self._is_late)
        self._best = cheapest(quick, self._baseline)
        closest = None
        if self._best is None:
            _log.info("The heuristics found no plan; looking for the least shortfall")
            closest = closest_plan(self.cohorts.problem, self._checkpoint, self._is_late)
            self._best = cheapest(closest.schedule)  # it may turn out to miss nothing
            if self._best is None and (closest.proved_short or self._bound == math.inf):
                raise explain_shortage(closest.schedule, self._checkpoint, self._is_late)

        if not self._is_finished():
            if self._best:
                yield self._progress("improving")
            yield from self._milp_stage(guide.bound)
        if closest and self._best is None:
            raise self._why_no_plan(closest)
        if self._is_worth_its_nodes():
            yield from self._milp_stage(guide.bound, self.node_budget)
        yield self._progress(self._final_status())

    def _is_worth_its_nodes(self) -> bool:
        assert self._best
        is_long = self.cohorts.problem.periods > _MOST_PERIODS_FOR_NODES
        if self.node_budget is None or is_long or self.cohorts.span.sum() > _LARGEST_FOR_NODES:
            return False
        is_wide = relative_gap(self._best.cost, self._bound) > self.node_budget.gap
        return is_wide and not is_proved(self._best, self._bound)

    def _milp_stage(self, bound: Bound, budget: NodeBudget | None = None) -> Iterator[Progress]:
        """Yield each improvement, and note why the stage ended."""
        try:
            yield from self._improve_with_fallback(bound, budget)
        except TimeoutError:
            self._ending = "time_limit"
        except SolverError as error:
            self._ending = "solver_failed"
            self._failure = str(error)
        else:
            self._ending = "time_limit" if self._seconds_left() < _OVERRUN_S else "out_of_reach"

    def _improve_with_fallback(self, bound: Bound, budget: NodeBudget | None) -> Iterator[Progress]:
        try:
            yield from self._improve(bound, self.solver, budget)
        except SolverError as error:
            if self.solver != "auto" or isinstance(error, KilledError):
                raise
            # In a new worker, since some of GLPK's errors end its process.
            _log.info("Going on with HiGHS alone")
            yield from self._improve(bound, "highs", budget)

    def _improve(self, bound: Bound, solver: str, budget: NodeBudget | None) -> Iterator[Progress]:
        if self._seconds_left() <= 0 and (self._best or self._is_late()):
            return
        with borrow_worker() as worker:
            self._wait_for(worker)
            gap = max(self.gap, 1.0) if self.quick else self.gap  # a quick solve needs no proof
            gap, most_nodes = budget or (gap, None)
            job = (self.cohorts, bound, self._best, solver, gap, self._seconds_left(), most_nodes)
            for report in worker.run(job, self._checkpoint_with_deadline):
                if isinstance(report, Schedule):
                    # Checked again here, against this side's own problem.
                    schedule = Schedule(self.cohorts.problem, report.fleets)
                    self._best = cheapest(self._best, schedule)
                else:
                    self._bound = max(self._bound, report)
                if self._best and not self._is_finished():
                    yield self._progress("improving")

    def _wait_for(self, worker: Worker) -> None:
        """Wait out the worker's imports. With no plan to fall back on, wait past the deadline."""
        waiting_since = time.monotonic()
        checkpoint = self._checkpoint_with_deadline if self._best else self._checkpoint
        worker.wait_until_ready(checkpoint)
        self._importing_s += time.monotonic() - waiting_since

    def _why_no_plan(self, closest: Closest) -> Exception:
        if self._bound == math.inf:
            return explain_shortage(closest.schedule, self._checkpoint, self._is_late)
        if self._failure:
            return SolverError(f"The solver failed before it found a plan: {self._failure}.")
        return SolverError(
            "No plan within the limits was found in time, and none was proved impossible. "
            "Allow more time, loosen a limit, or set demand.shortfall_penalty_per_kwh."
        )

    def _final_status(self) -> Status:
        verdict = self._verdict()
        if verdict:
            return verdict
        return "quick" if self.quick else self._ending

    def _is_finished(self) -> bool:
        if self._best is None:
            return False
        return self.quick or self._verdict() is not None

    def _verdict(self) -> Status | None:
        """What the bound proves of the best plan, if that is enough to stop."""
        assert self._best
        if is_proved(self._best, self._bound):
            return "optimal"
        if relative_gap(self._best.cost, self._bound) <= self.gap:
            return "within_gap"
        return None

    def _progress(self, status: Status) -> Progress:
        assert self._best
        cost = self._best.cost
        bound = bound_for(self._best, self._bound)
        seconds = time.monotonic() - self.started - self._importing_s
        _log.info("After %.2f s: cost %.2f, bound %.2f, %s", seconds, cost, bound, status)
        return Progress(self._best, bound, status, seconds, self._baseline, self._failure)

    def _seconds_left(self) -> float:
        return self.started + self.time_limit_s - time.monotonic()

    def _checkpoint(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise CancelledError

    def _is_late(self, share: float = 1) -> bool:
        """Whether the quick stage has had this share of its time."""
        allowed_s = max(self.time_limit_s, _LEAST_QUICK_S)
        return time.monotonic() - self.started > share * allowed_s

    def _checkpoint_with_deadline(self) -> None:
        self._checkpoint()
        if self._seconds_left() < -_OVERRUN_S:
            raise TimeoutError
