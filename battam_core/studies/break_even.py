"""At what value of an input does an outcome reach a target?"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from battam_core.editing.adjustable import why_not_adjustable
from battam_core.errors import InputError, checks_arguments
from battam_core.plan.outcomes import OUTCOMES, checked_outcome
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.paths import describe
from battam_core.scenario.ranges import Ends, checked_ends
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import describe_within, make_axis
from battam_core.studies.crossings import (
    Crossing,
    Sample,
    find_crossings,
    near_ties,
    open_brackets,
    runs_on_side,
)
from battam_core.studies.effort import Effort
from battam_core.studies.point_study import PointStudy
from battam_core.studies.points import Point
from battam_core.studies.ranges import price_follows, range_of
from battam_core.studies.runner import Runner
from battam_core.studies.variants import Variant

SCAN_VALUES = 33
_PRECISION = 1e-5  # of the span
_EDGE_PRECISION = 1 / 256
_WIDEST_TIMES_THE_VALUE = 4
_USUAL_HALVINGS = 12  # from the scan's spacing to that precision
_TARGET = Input("Target", "", low=-1e18, high=1e18)


class Stretch(NamedTuple):
    """Values from `low` to `high` that have no plan, or not the outcome. `cause` says which."""

    low: float
    high: float
    cause: str


class TargetSearch(PointStudy):
    """Scans some values of an input, and then closes in wherever the outcome passes a target."""

    def __init__(
        self,
        scenario: Scenario,
        key: str,
        values: Sequence[float],
        outcome: str,
        target: float | None,
        resolution: float,
        scale_price: bool,
        effort: Effort,
    ) -> None:
        self.x = make_axis(scenario, key, values, "value")
        self.outcome = outcome
        self.target = target
        self._resolution = resolution
        self._scale_price = scale_price
        self.scenario = scenario
        super().__init__(self._variants_at(values), effort, self.x)
        self.total += _USUAL_HALVINGS

    @property
    def points(self) -> list[Point]:
        """The values tried so far, the lowest first."""
        return sorted(super().points, key=lambda point: point.values["value"])

    @property
    def crossings(self) -> list[Crossing]:
        """Every crossing found, the lowest first. They are exact only once the study is done."""
        return self._all_crossings()

    @property
    def near_ties(self) -> list[Crossing]:
        """The crossings that better plans might not have at all."""
        return near_ties(self._all_crossings(), self._samples(), OUTCOMES[self.outcome].is_a_count)

    @property
    def table(self) -> pd.DataFrame:
        """One row a value tried. `crossing` gives each crossing, in the first row at or past it."""
        table = super().table
        table["crossing"] = np.nan
        for crossing in self._all_crossings():
            past = table.index[table["value"] >= crossing.value]
            table.loc[past[:1], "crossing"] = crossing.value
        return table

    @property
    def stretches(self) -> list[Stretch]:
        """Where there is no plan, or no such outcome. No crossing is counted there."""
        points = self.points
        no_outcome = f"The plan has no {OUTCOMES[self.outcome].name_in_a_sentence}."
        found = []
        for first, last in runs_on_side([self._sample(point) for point in points], None):
            low, high = (points[end].values["value"] for end in (first, last))
            found.append(Stretch(low, high, points[first].cause or no_outcome))
        return found

    def _all_crossings(self) -> list[Crossing]:
        return find_crossings(self._samples(), describe(self.x.key).whole)

    def _best_case_crossings(self) -> list[Crossing]:
        """Where the outcome would cross if every plan cost no more than its bound."""
        samples = [self._sample(point, is_best_case=True) for point in self.points]
        return find_crossings(samples, describe(self.x.key).whole)

    def _near_ties(self) -> set[int]:
        """The points that a better plan could put on the target's other side."""
        return {point.index for point in self.points if not self._sample(point).is_sure}

    def _samples(self) -> list[Sample]:
        return [self._sample(point) for point in self.points]

    def _sample(self, point: Point, is_best_case: bool = False) -> Sample:
        value = point.values["value"]
        amount = getattr(point, self.outcome)
        if amount is None or self.target is None:
            return Sample(value, None)
        if is_best_case:
            amount = point._best_cases.get(self.outcome, amount)
        excess = amount - self.target
        if abs(excess) <= OUTCOMES[self.outcome].resolution:
            excess = 0.0
        low, high = point._span(self.outcome)
        return Sample(value, excess, is_sure=low == high or not low <= self.target <= high)

    def _variants_at(self, values: Iterable[float]) -> list[Variant]:
        key = self.x.key
        return [Variant({"value": x}, self.scenario, {key: x}, self._scale_price) for x in values]

    def _work(self, runner: Runner) -> Iterator[Point]:
        while self.done < self.total:
            yield from super()._work(runner)
            if runner.cancelled:
                return
            samples = self._samples()
            edge_resolution = _EDGE_PRECISION * (samples[-1].value - samples[0].value)
            brackets = open_brackets(samples, self._resolution_at, edge_resolution)
            values = [self._middle(low, high) for low, high in brackets]
            values = self._untried(values) or self._untried(self._further_values())
            self._variants += self._variants_at(values)
            self.total = len(self._variants)
            if values:
                self.total = self.done + max(sum(brackets.values()), len(values) + 1)

    def _untried(self, values: Iterable[float]) -> list[float]:
        tried = {variant.values["value"] for variant in self._variants}
        return sorted(set(values) - tried)

    def _middle(self, low: float, high: float) -> float:
        return describe(self.x.key).tidied((low + high) / 2)

    def _resolution_at(self, value: float) -> float:
        return self._resolution

    def _further_values(self) -> list[float]:
        """What to scan once nothing is left to close in on."""
        return []


class BreakEven(TargetSearch):
    """Finds the values of one input at which an outcome reaches a target. See `crossings`.

    Args:
        scenario, key: The scenario to vary, and the input's key in the scenario file.
        outcome, target: What must reach which amount. A rate is a fraction.
        between: The low and the high value to search. By default that is the input's range, or
            else from 0 to four times its value.
        scale_price: Let the unit price follow the unit capacity, unless it has a range itself.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> study = BreakEven(example("guarantee_warranty"), "capacity_payment_per_year").run()
        >>> round(study.crossings[0].value, -3)
        8528000.0
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        key: str,
        *,
        outcome: str = "profit",
        target: float = 0.0,
        between: Sequence[float] | None = None,
        scale_price: bool = True,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        reason = why_not_adjustable(Plant(scenario), key)
        if reason:
            raise InputError(key, reason)
        checked_outcome(scenario, outcome, [key])
        self.scenario = scenario
        self._key = key
        self._typed_span = None if between is None else checked_ends(key, between, "between")
        self.outcome = outcome
        self.target = _TARGET.checked("target", target)
        self._scale_price = scale_price and price_follows(scenario, key)
        self._effort = Effort(prove, time_limit_s)
        if self.plant.duty.awaits_wear_price:
            self._lay_out()  # for now, since only a life or the wear price takes its span from it
        self._lay_out_if_ready()

    def _lay_out(self) -> None:
        key = self._key
        stored = range_of(self.scenario, key)
        self._wider: Ends | None = None
        if self._typed_span:
            span = self._typed_span
        elif stored:
            span = stored
            self._wider = _wider_span(self.plant, key, stored)
        else:
            span = _required(wide_span(self.plant, key), key)
        self.between = span
        super().__init__(
            self.scenario,
            key,
            _scan(key, span),
            self.outcome,
            self.target,
            _resolution(key, span),
            self._scale_price,
            self._effort,
        )

    @property
    def crossings(self) -> list[Crossing]:
        """Every crossing found within `between`, the lowest first."""
        return [crossing for crossing in super().crossings if self._is_within(crossing.value)]

    @property
    def beyond(self) -> list[Crossing]:
        """The crossings outside the input's range, which are sought if it has none itself."""
        return [crossing for crossing in super().crossings if not self._is_within(crossing.value)]

    def to_dict(self) -> dict[str, Any]:
        """The results as plain values: what `battam breakeven --json` prints."""
        return super().to_dict() | {
            "input": self.x.key,
            "target": self.target,
            "between": list(self.between),
            "crossings": [crossing._asdict() for crossing in self.crossings],
            "beyond": [crossing._asdict() for crossing in self.beyond],
            "near_ties": [crossing._asdict() for crossing in self.near_ties],
            "stretches": [stretch._asdict() for stretch in self.stretches],
        }

    def _is_within(self, value: float) -> bool:
        return self.between[0] <= value <= self.between[1]

    def _resolution_at(self, value: float) -> float:
        if self._wider and not self._is_within(value):
            return _resolution(self.x.key, self._wider)
        return self._resolution

    def _further_values(self) -> list[float]:
        if self._wider is None or self.crossings:
            return []
        return [value for value in _scan(self.x.key, self._wider) if not self._is_within(value)]


def wide_span(plant: Plant, key: str) -> Ends | None:
    """From 0 to four times the value, within what is allowed; or else the slider's range."""
    allowed = describe_within(plant, key)
    value = plant.current_number(key)
    if value is None or value <= 0:
        return allowed.slider[:2] if allowed.slider else None
    low = max(0.0, allowed.low)
    high = min(_WIDEST_TIMES_THE_VALUE * value, allowed.high)
    return (low, high) if low < high else None


def _wider_span(plant: Plant, key: str, stored: Ends) -> Ends | None:
    wide = wide_span(plant, key)
    return wide and (min(wide[0], stored[0]), max(wide[1], stored[1]))


def _required(span: Ends | None, key: str) -> Ends:
    if span is None:
        raise InputError(
            key,
            "has no range and no value above 0, so there is no usual span to search. Give the "
            "lowest and highest value to try (--between LOW..HIGH).",
        )
    return span


def _scan(key: str, span: Ends) -> list[float]:
    inner = np.linspace(span[0], span[1], SCAN_VALUES)[1:-1]
    return sorted({*span, *map(describe(key).tidied, inner)})


def _resolution(key: str, span: Ends) -> float:
    return 1.0 if describe(key).whole else _PRECISION * (span[1] - span[0])
