"""Seeded futures of demand, fade and price. docs/uncertainty.md states the distributions."""

import math
from dataclasses import dataclass, fields

import numpy as np

from battam_core.errors import InputError
from battam_core.milp.problem import Floats
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario

BLOCK_DRAWS = 250  # each block has its own seed, so no result depends on who computes it
MOST_DRAWS_TIMES_PERIODS = 3_000_000

# fmt: off
RISK_INPUTS = {
    "demand_spread": Input(
        "Demand spread", "Standard deviation of each period's demand.", "fraction",
        high=1, slider=(0, 0.3, 0.01)),
    "fade_spread": Input(
        "Fade spread", "Standard deviation of how fast capacity is lost.", "fraction",
        high=1, slider=(0, 0.5, 0.01)),
    "price_spread": Input(
        "Unit price spread", "Standard deviation of next year's unit price.",
        "fraction", high=1, slider=(0, 0.3, 0.01)),
    "persistence": Input(
        "Persistence", "Correlation of demand errors a year apart.", "fraction",
        high=1, slider=(0, 1, 0.05)),
    "draws": Input("Draws", "How many futures are tried.", low=1, high=100_000, whole=True),
    "seed": Input("Seed", "The same seed gives the same futures.", high=2**32 - 1, whole=True),
}
# fmt: on


@dataclass(frozen=True, eq=False)
class Futures:
    """Factors on the scenario's own figures, one row a draw."""

    demand: Floats  # by period
    fade: Floats  # by battery type
    price: Floats  # by period


@dataclass(frozen=True)
class Uncertainty:
    """How far the future may stray from the scenario, and how it is sampled."""

    demand_spread: float = 0.0
    fade_spread: float = 0.0
    price_spread: float = 0.0
    persistence: float = 0.8
    draws: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, RISK_INPUTS[name].checked(name, getattr(self, name)))

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.draws / BLOCK_DRAWS))

    def check_size(self, scenario: Scenario) -> None:
        periods = scenario.horizon.periods
        most = MOST_DRAWS_TIMES_PERIODS // periods
        if self.draws > most:
            raise InputError("draws", f"can be at most {most:,} for {periods:,} periods")

    def futures(self, scenario: Scenario, block: int, *, fresh: bool = False) -> Futures:
        """One block of draws. `fresh` ones are independent of the others."""
        count = min(BLOCK_DRAWS, self.draws - block * BLOCK_DRAWS)
        periods = scenario.horizon.periods
        years = scenario.horizon.period_years

        def normal(stream: int, width: int) -> Floats:
            generator = np.random.default_rng([self.seed, int(fresh), block, stream])
            return generator.standard_normal((count, width))

        errors = normal(0, periods)
        kept = self.persistence**years
        for period in range(1, periods):
            errors[:, period] *= math.sqrt(1 - kept**2)
            errors[:, period] += kept * errors[:, period - 1]
        price_steps = _lognormal(normal(2, periods), self.price_spread, years)
        price_steps[:, 0] = 1  # today's price is known
        return Futures(
            demand=np.maximum(1 + self.demand_spread * errors, 0),
            fade=_lognormal(normal(1, len(scenario.battery)), self.fade_spread),
            price=price_steps.cumprod(axis=1),
        )


def _lognormal(normal: Floats, spread: float, share: float = 1.0) -> Floats:
    """Factors with mean 1, whose product over shares that add to 1 has this standard deviation."""
    variance = math.log1p(spread**2) * share
    return np.exp(math.sqrt(variance) * normal - variance / 2)
