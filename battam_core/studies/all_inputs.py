"""All the ranged inputs drawn at once, with a fresh plan for each draw."""

import math
from typing import Any

import numpy as np
import pandas as pd

from battam_core.errors import InputError, checks_arguments
from battam_core.milp.problem import Floats
from battam_core.plan.outcomes import OUTCOMES, checked_outcome
from battam_core.plan.tables import records
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import input_label, input_unit
from battam_core.scenario.paths import describe
from battam_core.scenario.ranges import Ends
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import Axis
from battam_core.studies.draws import RISK_INPUTS
from battam_core.studies.effort import Effort
from battam_core.studies.point_study import PointStudy
from battam_core.studies.points import Point
from battam_core.studies.ranges import checked_ranges, price_follows
from battam_core.studies.sobol import unit_draws, variance_shares
from battam_core.studies.stress import PERCENTILES
from battam_core.studies.variants import Variant

MOST_PLANS = 20_000
USUAL_SAMPLES = 128

_SAMPLES = Input("Samples", "", low=2, whole=True)


class GlobalSensitivity(PointStudy):
    """Draws all the scenario's ranges together, and plans each draw. See `summary` and `indices`.

    Args:
        scenario: A scenario with `ranges`. Each is drawn uniformly, and apart from the others.
        outcome: What the spread and the indices are about, such as "profit".
        samples: A power of 2. The study makes samples × (inputs + 2) plans.
        seed: The same seed gives the same draws and the same intervals.
        scale_price: Let the unit price follow the unit capacity, unless it has a range itself.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> ranges = {"unit_price": [150, 350], "order_cost": [20, 60]}
        >>> scenario = change(example("paper_life03"), periods=6, ranges=ranges)
        >>> GlobalSensitivity(scenario, samples=8).run().indices["input"][0]
        'unit_price'
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        *,
        outcome: str = "cost",
        samples: int = USUAL_SAMPLES,
        seed: int = 0,
        scale_price: bool = True,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        ranges = checked_ranges(Plant(scenario))
        self.outcome = checked_outcome(scenario, outcome, ranges)
        self.samples = _checked_samples(samples, len(ranges))
        self.seed = RISK_INPUTS["seed"].checked("seed", seed)
        self._shares_of_range = unit_draws(len(ranges), self.samples, self.seed)
        follows = scale_price and any(price_follows(scenario, key) for key in ranges)
        variants = []
        for shares in self._shares_of_range.reshape(-1, len(ranges)).tolist():
            pairs = zip(ranges.items(), shares, strict=True)
            settings = {key: _value_at(key, ends, share) for (key, ends), share in pairs}
            variants.append(Variant(settings, scenario, settings, follows))
        axes = [
            Axis(key, key, input_label(scenario, key), input_unit(scenario, key), ends)
            for key, ends in ranges.items()
        ]
        super().__init__(variants, Effort(prove, time_limit_s), *axes)

    @property
    def draws(self) -> list[Point]:
        """The first 2 × `samples` points, which are independent. The others serve the indices."""
        return [point for point in self.points if point.index < 2 * self.samples]

    @property
    def table(self) -> pd.DataFrame:
        """One row a point. `is_draw` tells the `draws` from those that only serve the indices."""
        table = super().table
        table["is_draw"] = table.index < 2 * self.samples
        return table

    @property
    def summary(self) -> dict[str, Any]:
        """The spread over the `draws` so far. docs/exploring.md lists its keys."""
        draws = self.draws
        planned = [draw for draw in draws if draw.cost is not None]
        amounts = _known(draws, self.outcome)
        built = [draw for draw in planned if not draw.builds_nothing]
        profits = _known(
            built, "profit_after_tax" if OUTCOMES[self.outcome].needs_tax else "profit"
        )
        is_loss = profits < -OUTCOMES["profit"].resolution
        return {
            **_spread(amounts),
            "draws": len(draws),
            "draws_with_outcome": len(amounts),
            "draws_that_build_nothing": len(planned) - len(built),
            "chance_of_loss": float(is_loss.mean()) if len(profits) else None,
            "first_order_units": _spread(_known(planned, "first_order_units")),
            "most_to_blame": self._most_to_blame(),
        }

    @property
    def indices(self) -> pd.DataFrame | None:
        """Each input's share of the outcome's variance, the largest `total` first.

        `first_order` is what the input explains alone, and `total` adds what it does together with
        others. Each has a 95% interval, from `_low` to `_high`. There are no indices until every
        point has the outcome, and none for an outcome that never varies.
        """
        amounts = self._amounts()
        if np.isnan(amounts).any() or np.ptp(amounts[:2]) <= OUTCOMES[self.outcome].resolution:
            return None
        table = pd.DataFrame({"input": [axis.key for axis in self.axes]})
        table["label"] = [axis.label for axis in self.axes]
        first_order, total = variance_shares(amounts, self.seed)
        for name, shares in (("first_order", first_order), ("total", total)):
            table[name] = shares.estimate
            table[f"{name}_low"] = shares.low
            table[f"{name}_high"] = shares.high
        table["near_tie"] = list(map(self._is_effect_a_near_tie, range(len(self.axes))))
        return table.sort_values("total", ascending=False, kind="stable", ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """The results as plain values: what `battam sweep --global --json` prints."""
        indices = self.indices
        return super().to_dict() | {
            "samples": self.samples,
            "seed": self.seed,
            "summary": self.summary,
            "indices": None if indices is None else records(indices),
        }

    def _neighbours(self) -> list[tuple[int, int]]:
        return []  # draws lie too far apart

    def _is_effect_a_near_tie(self, position: int) -> bool:
        """Whether most of the variance that this input adds comes from near ties."""
        doubtful = 0.0
        whole = 0.0
        for sample in range(self.samples):
            pair = [self._points[sample + table * self.samples] for table in (0, 2 + position)]
            square = (getattr(pair[0], self.outcome) - getattr(pair[1], self.outcome)) ** 2
            whole += square
            if self._is_near_tie(pair):
                doubtful += square
        return doubtful > whole / 2

    def _amounts(self) -> Floats:
        """The outcome by [table, sample]; NaN where there is none, or none yet."""
        amounts = np.full(self.total, np.nan)
        for point in self.points:
            amounts[point.index] = getattr(point, self.outcome)
        return amounts.reshape(-1, self.samples)

    def _most_to_blame(self) -> str | None:
        """The input whose change alone most often takes the outcome away, or brings it back."""
        is_missing = np.isnan(self._amounts())
        if self.done < self.total or is_missing.all() or not is_missing.any():
            return None
        flips = (is_missing[2:] != is_missing[0]).sum(axis=1)
        # Of equals, it is the one whose missing draws lie furthest from the middle of its range.
        off_centre = abs(self._shares_of_range[is_missing].mean(axis=0) - 0.5)
        return self.axes[int(np.argmax(flips + off_centre))].key


def _checked_samples(samples: int, inputs: int) -> int:
    samples = _SAMPLES.checked("samples", samples)
    if samples.bit_count() != 1:
        lower = 2 ** int(math.log2(samples))
        raise InputError("samples", f"must be a power of 2, such as {lower} or {2 * lower}")
    plans = samples * (inputs + 2)
    if plans > MOST_PLANS:
        most = 2 ** int(math.log2(MOST_PLANS / (inputs + 2)))
        raise InputError(
            "samples",
            f"would need {plans:,} plans, and the limit is {MOST_PLANS:,}. These ranges allow "
            f"{most:,} samples.",
        )
    return samples


def _value_at(key: str, ends: Ends, share: float) -> float:
    """Each whole number gets an equal part of the shares from 0 to 1."""
    low, high = ends
    if describe(key).whole:
        return math.floor(low + share * (high - low + 1))
    return low + share * (high - low)


def _known(points: list[Point], outcome: str) -> Floats:
    amounts = [getattr(point, outcome) for point in points]
    return np.array([amount for amount in amounts if amount is not None], dtype=float)


def _spread(amounts: Floats) -> dict[str, float | None]:
    names = [*(f"p{percent}" for percent in PERCENTILES), "mean", "lowest", "highest"]
    if not len(amounts):
        return dict.fromkeys(names)
    figures = [*np.percentile(amounts, PERCENTILES), amounts.mean(), amounts.min(), amounts.max()]
    return dict(zip(names, map(float, figures), strict=True))
