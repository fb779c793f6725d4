"""How hard each plan of a study is solved. docs/studies.md states the budgets."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import TypeVar

from battam_core.errors import BattamError, InfeasibleError, InputError
from battam_core.milp.cohorts import Cohorts
from battam_core.plan.planning import plans_for
from battam_core.plan.result import Plan
from battam_core.plan.solving import TIME_LIMIT
from battam_core.plant.plant import Plant
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.solver.stages import NodeBudget, Progress, StagedSolve
from battam_core.text.formatting import count, gap_percent

Stage = TypeVar("Stage")

WIDE_GAP = 0.01
# A gap is a share of the plan's cost, so it must be a little less to be 1% of the optimum.
_FOR_AMOUNTS = NodeBudget(gap=WIDE_GAP / (1 + WIDE_GAP), nodes=6000)
_FOR_A_PROOF = NodeBudget(gap=0.0, nodes=15_000)


@dataclass(frozen=True)
class Effort:
    """A quick plan and then a short MILP where its gap is too wide; or a proof, if `prove`."""

    prove: bool = False
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    looks_past_the_edge: bool = False
    needs_a_proof: bool = False  # as a count does, whose error no gap limits

    def __post_init__(self) -> None:
        TIME_LIMIT.checked("time limit", self.time_limit_s)

    def plan(self, plant: Plant, cancel: threading.Event | None) -> Plan:
        plans = plans_for(
            plant,
            quick=not self.prove,
            time_limit_s=self.time_limit_s,
            cancel=cancel,
            looks_past_the_edge=self.looks_past_the_edge,
            node_budget=self._node_budget(plant.cohorts),
        )
        return _final_stage(plans, cancel)

    def schedule(self, cohorts: Cohorts, cancel: threading.Event | None) -> Progress:
        """The same for a problem that has no plant."""
        budget = self._node_budget(cohorts)
        stages = StagedSolve(cohorts, not self.prove, self.time_limit_s, cancel, node_budget=budget)
        return _final_stage(iter(stages), cancel)

    def _node_budget(self, cohorts: Cohorts) -> NodeBudget | None:
        if self.prove:
            return None
        if self.needs_a_proof:
            return _FOR_A_PROOF
        # On a plain problem it is the bound that is weak, and a MILP hardly ever finds a saving.
        return None if cohorts.is_plain else _FOR_AMOUNTS


def _final_stage(stages: Iterator[Stage], cancel: threading.Event | None) -> Stage:
    """The last stage of a solve. One that was cut short is no result."""
    last = deque(stages, maxlen=1)
    if cancel and cancel.is_set():
        raise CancelledError
    return last[0]


def failure_status(error: BattamError) -> str:
    if isinstance(error, InputError):
        return "invalid"
    return "infeasible" if isinstance(error, InfeasibleError) else "failed"


def wide_gap_warning(
    gaps: Iterable[float | None], effort: Effort, how_to_prove: str = " with --prove or prove=True"
) -> list[str]:
    """A warning that says what to do, if any of these plans may be over 1% too dear."""
    known = [gap for gap in gaps if gap is not None]
    wide = [gap for gap in known if gap > WIDE_GAP]
    if not wide:
        return []
    advice = "Allow each proof more time" if effort.prove else f"Seek proofs{how_to_prove}"
    return [
        f"The gap is over {WIDE_GAP:.0%} for {len(wide):,} of {count(len(known), 'plan')}, and up "
        f"to {gap_percent(max(wide))}, so a cheaper plan may exist there. {advice}, or plan in "
        "fewer and longer periods."
    ]
