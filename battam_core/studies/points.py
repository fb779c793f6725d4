"""One point of a study, and the jobs that solve and improve points."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

from battam_core.errors import BattamError, InputError
from battam_core.milp.schedule import cheapest
from battam_core.plan.outcomes import OUTCOMES, best_case
from battam_core.plan.packed import PackedPlan, PackedSchedule
from battam_core.plan.planning import plan_with, with_the_same_schedule
from battam_core.plan.result import Plan
from battam_core.plan.wear_price import plant_of
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.studies.effort import Effort, failure_status
from battam_core.studies.variants import Variant

Draw = Callable[[Plan], bytes]


@dataclass(frozen=True)
class Point:
    """One solved variant. It has each outcome as an attribute.

    `status` is its plan's, or "infeasible", "invalid" or "failed"; then `cause` says why, and
    the figures are None.
    """

    status: str
    cause: str = ""
    cost: float | None = None
    gap: float | None = None
    bound: float | None = None
    cost_per_kwh: float | None = None
    units_bought: int | None = None
    shortfall_kwh: float | None = None
    profit: float | None = None
    warnings: tuple[str, ...] = ()
    index: int = 0
    _variant: Variant | None = field(default=None, repr=False, compare=False)
    lcos_per_kwh: float | None = None
    profit_after_tax: float | None = None
    order_count: int | None = None
    irr: float | None = None
    irr_after_tax: float | None = None
    first_order_units: int | None = None
    builds_nothing: bool = False
    _drawing: bytes = field(default=b"", repr=False, compare=False)
    _packed: PackedPlan | None = field(default=None, repr=False, compare=False)
    _best_cases: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    _tries_other_schedules: bool = field(default=False, repr=False, compare=False)

    @property
    def values(self) -> dict[str, Any]:
        """Where the point lies, by column of the study's table."""
        return dict(self._variant.values) if self._variant else {}

    @property
    def scenario(self) -> Scenario | None:
        """Made on demand, to keep large studies small. None if the values are out of range."""
        try:
            return self._variant.build() if self._variant else None
        except InputError:
            return None

    @property
    def plan(self) -> Plan | None:
        """The plan that these figures come from, if there is one. It is made on demand too."""
        scenario = self.scenario
        return self._packed.unpack(scenario) if self._packed and scenario else None

    @property
    def _is_unproved(self) -> bool:
        return self.cost is not None and self.status != "optimal"

    def _span(self, outcome: str) -> tuple[float, float]:
        """Where the best plan's outcome lies. This point must have that outcome."""
        amount = getattr(self, outcome)
        if not self._is_unproved:
            return amount, amount
        if OUTCOMES[outcome].is_a_count:
            return -math.inf, math.inf
        best = self._best_cases[outcome]
        return min(amount, best), max(amount, best)


def solve_group(
    variants: Sequence[Variant], effort: Effort, draw: Draw | None, cancel: threading.Event | None
) -> list[Point]:
    """The first plan that is found lends its schedule to the variants after it."""
    points = []
    lender = None
    for variant in variants:
        if cancel and cancel.is_set():
            raise CancelledError
        try:
            scenario = variant.build_inputs()
            plan = None
            if lender:
                plant = Plant(scenario, lender.plant.found_wear_price_per_mwh)
                plan = with_the_same_schedule(lender, plant)
            if plan is None:
                plan = effort.plan(plant_of(scenario, cancel), cancel)
                lender = plan
            points.append(_point_of(plan, draw))
        except BattamError as error:
            points.append(Point(failure_status(error), str(error)))
    return points


def cheaper_point(
    point: Point,
    offers: Sequence[PackedSchedule],
    effort: Effort,
    draw: Draw | None,
    _: threading.Event | None,
) -> Point | None:
    """The point with the cheapest feasible schedule on offer, if that beats its own."""
    packed = point._packed
    assert packed and point._variant and point.cost is not None
    plant = packed.plant(point._variant.build_inputs())
    best = cheapest(*(offer.applied_to(plant.problem) for offer in offers))
    if best is None or best.cost >= point.cost - best.cost_tolerance:
        return None
    plan = plan_with(plant, best, packed.bound, packed.status, effort.looks_past_the_edge)
    return _point_of(plan, draw)


def _point_of(plan: Plan, draw: Draw | None) -> Point:
    outcomes: dict[str, Any] = {name: outcome.of(plan) for name, outcome in OUTCOMES.items()}
    best_cases = {
        name: best_case(plan, name, amount)
        for name, amount in outcomes.items()
        if amount is not None and not OUTCOMES[name].is_a_count
    }
    return Point(
        plan.status,
        gap=plan.gap,
        bound=plan.bound,
        shortfall_kwh=float(plan.solution.shortfall_kwh.sum()),
        warnings=tuple(plan.warnings),
        builds_nothing=not plan.solution.units_on_site.any(),
        _drawing=draw(plan) if draw else b"",
        _packed=PackedPlan.of(plan),
        _best_cases=best_cases,
        _tries_other_schedules=plan.status != "optimal" and not plan.plant.cohorts.is_plain,
        **outcomes,
    )
