"""Variants of a scenario, which of them can share one schedule, and which are neighbours."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from battam_core.editing.adjusting import adjust
from battam_core.editing.ranges import with_ranges
from battam_core.plant.problem import market_limit_kwh
from battam_core.plant.tax import TAX_KEYS
from battam_core.scenario.paths import path_of
from battam_core.scenario.scenario import Scenario

_MOST_IN_A_GROUP = 16  # a group is one job, whose results arrive together
# With either of these, a plan can trade revenue against cost.
_LET_REVENUE_DECIDE = {"demand.shortfall_penalty_per_kwh", "revenue.market_limit_kwh"}


@dataclass(frozen=True)
class Variant:
    """A scenario with some numbers changed. `values` is its place in the study's table."""

    values: dict[str, Any]
    base: Scenario
    settings: dict[str, float] = field(default_factory=dict)
    scale_price: bool = False

    def build(self) -> Scenario:
        return adjust(self.base, self.settings, scale_price=self.scale_price)

    def build_inputs(self) -> Scenario:
        """The same without its ranges, which no plan reads and each edit would have to check."""
        return adjust(with_ranges(self.base, {}), self.settings, scale_price=self.scale_price)

    @property
    def decisions(self) -> Hashable:
        """All that can change what is best to buy, use or retire."""
        paths = {path_of(key) for key in self.settings}
        is_revenue_fixed = _is_revenue_fixed(self.base) and paths.isdisjoint(_LET_REVENUE_DECIDE)
        decisive = []
        for key, value in self.settings.items():
            path = path_of(key)
            is_idle_revenue = is_revenue_fixed and path.startswith("revenue.")
            if not (path.startswith("plant.") or path in TAX_KEYS or is_idle_revenue):
                decisive.append((key, value))
        return id(self.base), tuple(decisive)


def _is_revenue_fixed(scenario: Scenario) -> bool:
    """Whether every plan sells just what is demanded, and so earns the same."""
    if scenario.operation or scenario.demand.shortfall_penalty_per_kwh is not None:
        return False
    limit_kwh = market_limit_kwh(scenario)
    return limit_kwh is not None and not np.any(limit_kwh)


def sharing_a_schedule(variants: Mapping[int, Variant]) -> list[tuple[int, ...]]:
    """The variants' numbers, in groups that differ only in inputs that change no decision."""
    alike: dict[object, list[int]] = {}
    for index, variant in variants.items():
        alike.setdefault(variant.decisions, []).append(index)
    groups = []
    for indices in alike.values():
        for start in range(0, len(indices), _MOST_IN_A_GROUP):
            groups.append(tuple(indices[start : start + _MOST_IN_A_GROUP]))
    return groups


def neighbours(variants: Sequence[Variant]) -> list[tuple[int, int]]:
    """The positions of each two variants that differ in one value, with none between them."""
    pairs: list[tuple[int, int]] = []
    for column in variants[0].values:
        lines: dict[Hashable, list[tuple[float, int]]] = {}
        for position, variant in enumerate(variants):
            others = dict(variant.values)
            value = others.pop(column)
            line = lines.setdefault(tuple(others.values()), [])
            line.append((np.inf if value is None else value, position))  # as no limit is
        for line in lines.values():
            pairs += pairwise(position for _, position in sorted(line))
    return pairs
