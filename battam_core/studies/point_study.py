"""Studies that solve a list of variants of a scenario, one point each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from battam_core.editing.adjustable import caveat
from battam_core.plan.outcomes import OUTCOMES
from battam_core.plan.packed import PackedSchedule
from battam_core.plan.tables import records
from battam_core.plant.plant import Plant
from battam_core.scenario.paths import path_of
from battam_core.studies.axes import Axis
from battam_core.studies.effort import Effort, wide_gap_warning
from battam_core.studies.points import Draw, Point, cheaper_point, solve_group
from battam_core.studies.runner import Runner
from battam_core.studies.study import Study
from battam_core.studies.variants import Variant, neighbours, sharing_a_schedule
from battam_core.studies.waiting import NEXT_ORDER

_FIRST_FIGURES = ("cost", "gap", "bound", "cost_per_kwh", "units_bought", "shortfall_kwh", "profit")
# The others came later, so they follow the status in a table, whose columns keep their places.
_LATER_FIGURES = tuple(name for name in OUTCOMES if name not in _FIRST_FIGURES)
FIGURES = (*_FIRST_FIGURES, *_LATER_FIGURES)

Shown = TypeVar("Shown", bound="PointStudy")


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
        self._tried: frozenset[tuple[int, PackedSchedule]] = frozenset()  # by a point's index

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
        table["near_tie"] = table.index.isin(self._near_ties())
        for axis in self.axes:
            if axis.key:
                table[axis.key] = table[axis.column]
        return table.astype(dict.fromkeys(FIGURES, float))

    @property
    def warnings(self) -> list[str]:
        """Any wide gaps, and then the warnings of the points' plans."""
        gaps = [point.gap for point in self.points]
        return [*wide_gap_warning(gaps, self._effort), *self._plans_warnings()]

    def to_dict(self) -> dict[str, Any]:
        """The results as plain values: what the command prints with `--json`."""
        return {"outcome": self.outcome, "points": records(self.table)}

    def _plans_warnings(self) -> list[str]:
        """Of the warnings that differ only in figures, two are kept."""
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

    def _neighbours(self) -> list[tuple[int, int]]:
        """The pairs of points that a reader compares, by their indices."""
        return neighbours(self._variants)

    def _near_ties(self) -> set[int]:
        """The points whose count is not proved, or whose step to a neighbour may be noise."""
        points = self._points.copy()
        if OUTCOMES[self.outcome].is_a_count:
            return {index for index, point in points.items() if point._is_unproved}
        found: set[int] = set()
        for pair in self._neighbours():
            if self._is_near_tie([points[index] for index in pair if index in points]):
                found.update(pair)
        return found

    def _is_near_tie(self, points: Sequence[Point]) -> bool:
        """Whether better plans could undo the difference in these points' outcomes."""
        outcome = OUTCOMES[self.outcome]
        known = [point for point in points if getattr(point, self.outcome) is not None]
        if not any(point._is_unproved for point in known) or self._share_a_schedule(known):
            return False
        if outcome.is_a_count:
            return True
        amounts = [getattr(point, self.outcome) for point in known]
        if max(amounts) - min(amounts) <= outcome.resolution:
            return False
        lows, highs = zip(*(point._span(self.outcome) for point in known), strict=True)
        return bool(max(lows) <= min(highs))

    def _share_a_schedule(self, points: Sequence[Point]) -> bool:
        """Whether these points would all have the best schedule, whichever that is."""
        return len({self._variants[point.index].decisions for point in points}) == 1

    def _work(self, runner: Runner) -> Iterator[Point]:
        # The dates of an order often differ by less than a quick plan's gap.
        compares_dates = any(axis.key and path_of(axis.key) == NEXT_ORDER for axis in self.axes)
        needs_a_proof = compares_dates or OUTCOMES[self.outcome].is_a_count
        effort = replace(self._effort, needs_a_proof=needs_a_proof)
        unsolved = {n: variant for n, variant in enumerate(self._variants) if n not in self._points}
        jobs = {}
        for group in sharing_a_schedule(unsolved):
            variants = [unsolved[index] for index in group]
            jobs[group] = partial(solve_group, variants, effort, self._draw)
        for group, points in runner.run(jobs, slow=effort.prove):
            for index, point in zip(group, points, strict=True):
                if runner.cancelled:
                    return
                placed = replace(point, index=index, _variant=unsolved[index])
                if self.done + 1 < len(self._variants):
                    self._points[index] = placed
                else:  # so that no study counts as done before its last pass
                    self._pass_schedules_on(self._points | {index: placed}, runner)
                if index in self._points:
                    yield self._points[index]

    def _pass_schedules_on(self, points: dict[int, Point], runner: Runner) -> None:
        """Let each point take a neighbour's schedule if that is cheaper, and record them all.

        It goes in rounds, so the order in which jobs finish does not matter. If it is cancelled,
        nothing is recorded.
        """
        pairs = self._neighbours()
        tried = set(self._tried)
        while offers := _new_offers(points, pairs, tried):
            jobs = {
                index: partial(cheaper_point, points[index], schedules, self._effort, self._draw)
                for index, schedules in offers.items()
            }
            for index, cheaper in runner.run(jobs):
                if cheaper:
                    points[index] = replace(cheaper, index=index, _variant=self._variants[index])
            if runner.cancelled:
                return
        self._tried = frozenset(tried)
        self._points = points


def _new_offers(
    points: dict[int, Point], pairs: list[tuple[int, int]], tried: set[tuple[int, PackedSchedule]]
) -> dict[int, list[PackedSchedule]]:
    """By point, the neighbours' schedules that it has not tried. They are added to `tried`."""
    offers = defaultdict(list)
    for pair in pairs:
        for index, neighbour in (pair, pair[::-1]):
            own = points[index]._packed
            other = points[neighbour]._packed
            if not (own and other and points[index]._tries_other_schedules):
                continue
            tried.add((index, own.schedule))
            if (index, other.schedule) not in tried:
                tried.add((index, other.schedule))
                offers[index].append(other.schedule)
    return offers


def showing(study: Shown, outcome: str) -> Shown:
    """The same points, as a study of another outcome. Nothing is solved again."""
    twin = copy(study)
    twin.outcome = outcome
    return twin
