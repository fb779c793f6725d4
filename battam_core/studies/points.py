"""Studies that solve a list of variants of a scenario, one point each."""

import re
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from battam_core.editing.adjustable import caveat
from battam_core.errors import BattamError, InputError
from battam_core.plan.outcomes import OUTCOMES
from battam_core.plan.planning import with_the_same_schedule
from battam_core.plan.result import Plan
from battam_core.plan.tables import records
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.studies.axes import Axis
from battam_core.studies.runner import Runner
from battam_core.studies.study import Effort, Study, failure_status
from battam_core.studies.variants import Variant, sharing_a_schedule

_FIRST_FIGURES = ("cost", "gap", "bound", "cost_per_kwh", "units_bought", "shortfall_kwh", "profit")
# The others came later, so they follow the status in a table, whose columns keep their places.
_LATER_FIGURES = tuple(name for name in OUTCOMES if name not in _FIRST_FIGURES)
FIGURES = (*_FIRST_FIGURES, *_LATER_FIGURES)

Draw = Callable[[Plan], bytes]
Shown = TypeVar("Shown", bound="PointStudy")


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


class PointStudy(Study[Point]):
    """Solves each variant. A point that cannot be solved is marked, and the study goes on."""

    outcome = "cost"  # what its sentences, tables and charts are about
    _draw: Draw | None = None  # for a study that keeps more of each plan than its figures

    def __init__(self, variants: Sequence[Variant], effort: Effort, *axes: Axis) -> None:
        self.scenario = variants[0].base
        self.axes = axes
        self.total = len(variants)
        self._variants = list(variants)
        self._effort = effort
        self._points: dict[int, Point] = {}

    @property
    def done(self) -> int:
        return len(self._points)

    @property
    def points(self) -> list[Point]:
        """The points solved so far, in the order asked for."""
        return [point for _, point in sorted(self._points.copy().items())]

    @property
    def table(self) -> pd.DataFrame:
        """One row a point, indexed by `Point.index`."""
        points = self.points
        results = [*_FIRST_FIGURES, "status", "cause", *_LATER_FIGURES]
        table = pd.DataFrame(
            [point.values | {name: getattr(point, name) for name in results} for point in points],
            index=[point.index for point in points],
            columns=[*self._variants[0].values, *results],
        )
        return table.astype(dict.fromkeys(FIGURES, float))

    @property
    def warnings(self) -> list[str]:
        """The warnings of the points' plans. Of those that differ only in figures, two are kept."""
        alike: dict[str, list[str]] = {}
        for text in dict.fromkeys(text for point in self.points for text in point.warnings):
            alike.setdefault(re.sub(r"[\d,.]+", "", text), []).append(text)
        of_the_plans = [texts[end] for texts in alike.values() for end in (0, -1)]
        return list(dict.fromkeys([*self._caveats(), *of_the_plans]))

    def _caveats(self) -> Iterator[str]:
        """Each input is judged at a point, where another that is varied may have given it a use."""
        planned = [point for point in self.points if point.cost is not None]
        last_points = {key: p for p in planned for key in self._variants[p.index].settings}
        for key, point in last_points.items():
            text = caveat(Plant(self._variants[point.index].build_inputs()), key)
            if text:
                yield text

    def to_dict(self) -> dict[str, Any]:
        """The results as plain values: what the command prints with `--json`."""
        return {"outcome": self.outcome, "points": records(self.table)}

    def _work(self, runner: Runner) -> Iterator[Point]:
        unsolved = {n: variant for n, variant in enumerate(self._variants) if n not in self._points}
        jobs = {}
        for group in sharing_a_schedule(unsolved):
            variants = [unsolved[index] for index in group]
            jobs[group] = partial(_solve_group, variants, self._effort, self._draw)
        for group, points in runner.run(jobs, slow=self._effort.prove):
            for index, point in zip(group, points, strict=True):
                if runner.cancelled:
                    return
                self._points[index] = replace(point, index=index, _variant=unsolved[index])
                yield self._points[index]


def showing(study: Shown, outcome: str) -> Shown:
    """The same points, as a study of another outcome. Nothing is solved again."""
    twin = copy(study)
    twin.outcome = outcome
    return twin


def _solve_group(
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
                plan = effort.solve(scenario, cancel)
                lender = plan
            points.append(_point_of(plan, draw))
        except BattamError as error:
            points.append(Point(failure_status(error), str(error)))
    return points


def _point_of(plan: Plan, draw: Draw | None) -> Point:
    outcomes: dict[str, Any] = {name: outcome.of(plan) for name, outcome in OUTCOMES.items()}
    return Point(
        plan.status,
        gap=plan.gap,
        bound=plan.bound,
        shortfall_kwh=float(plan.solution.shortfall_kwh.sum()),
        warnings=tuple(plan.warnings),
        builds_nothing=not plan.solution.units_on_site.any(),
        _drawing=draw(plan) if draw else b"",
        **outcomes,
    )
