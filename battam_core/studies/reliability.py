"""Reliability at a price: the reserve that meets a chosen chance of no shortfall."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from battam_core.editing.edits import change
from battam_core.errors import BattamError, InputError, checks_arguments
from battam_core.plan.packed import PackedPlan
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.sections import LARGEST_RESERVE
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.draws import Uncertainty
from battam_core.studies.effort import Effort, failure_status, wide_gap_warning
from battam_core.studies.play_out import Outcomes, drawn_retention, play_out, supply_changes
from battam_core.studies.runner import Runner
from battam_core.studies.stress import distribution
from battam_core.studies.study import Study

TARGET = Input(
    "Reliability", "The chance of no shortfall in any period.", "fraction",
    low=0.01, high=0.9999, slider=(0.5, 0.99, 0.01),
)  # fmt: skip

_FIRST_POINTS, _ROUNDS, _POINTS_A_ROUND = 9, 2, 4
_DECIMALS = 4
_ONE_SIDED_Z, _TWO_SIDED_Z = NormalDist().inv_cdf(0.95), NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Reserve:
    """The plan for one `demand.reserve_fraction`. Its figures are None if there is no such plan.

    `cost` is what it costs if all goes as planned. The `fresh` figures, a share with its 95%
    interval, come from draws that play no part in the search.
    """

    reserve: float
    cost: float | None = None
    gap: float | None = None
    mean_cost: float | None = None
    reliability: float | None = None
    fresh_reliability: float | None = None
    fresh_low: float | None = None
    fresh_high: float | None = None
    status: str = ""
    cause: str = ""
    scenario: Scenario | None = field(default=None, repr=False)
    _packed: PackedPlan | None = field(default=None, repr=False, compare=False)

    @property
    def plan(self) -> Plan | None:
        """The plan that these figures come from, if there is one. It is made on demand."""
        return self._packed.unpack(self.scenario) if self._packed and self.scenario else None


class Reliability(Study[Reserve]):
    """Plans with growing reserves, each stress-tested. `chosen` is the least that is enough.

    Args:
        scenario: The inputs.
        target: The chance, as a fraction, that no period falls short.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.
        demand_spread, fade_spread, price_spread, persistence, draws, seed: As for `StressTest`.

    Example:
        >>> round(Reliability(example(), 0.9, demand_spread=0.05).run().chosen.reserve, 1)
        0.1
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        target: float = 0.95,
        *,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
        demand_spread: float = 0.0,
        fade_spread: float = 0.0,
        price_spread: float = 0.0,
        persistence: float = Uncertainty.persistence,
        draws: int = Uncertainty.draws,
        seed: int = 0,
    ) -> None:
        self.scenario = scenario
        self.target = TARGET.checked("reliability", target)
        self._uncertainty = Uncertainty(
            demand_spread, fade_spread, price_spread, persistence, draws, seed
        )
        self._uncertainty.check_size(self.scenario)
        self._effort = Effort(prove, time_limit_s)
        least_draws = math.ceil(_ONE_SIDED_Z**2 * target / (1 - target))
        if draws < least_draws:
            raise InputError("draws", f"must be {least_draws:,} or more to show {target * 100:g}%")
        self.total = _FIRST_POINTS + _ROUNDS * _POINTS_A_ROUND  # less if the search ends early
        self._points: dict[float, Reserve] = {}
        self._lay_out_if_ready()

    def _lay_out(self) -> None:
        self._problem = self.plant.problem

    @property
    def warnings(self) -> list[str]:
        """Any wide gaps, and then the plant's own warnings."""
        gaps = [point.gap for point in self.points]
        return [*wide_gap_warning(gaps, self._effort), *self.plant.warnings]

    @property
    def done(self) -> int:
        return len(self._points)

    @property
    def points(self) -> list[Reserve]:
        return [point for _, point in sorted(self._points.copy().items())]

    @property
    def table(self) -> pd.DataFrame:
        """One row a reserve, the smallest first."""
        names = [column.name for column in fields(Reserve) if column.repr]
        table = pd.DataFrame([[getattr(p, n) for n in names] for p in self.points], columns=names)
        return table.astype(dict.fromkeys(names[:-2], float))

    @property
    def chosen(self) -> Reserve | None:
        """The smallest reserve so far that meets the target with 95% confidence."""
        return next(filter(self._is_enough, self.points), None)

    @property
    def _least_sure_reliability(self) -> float:
        """The share of draws whose one-sided Wilson interval just reaches down to the target."""
        variance = self.target * (1 - self.target) / self._uncertainty.draws
        return min(1.0, self.target + _ONE_SIDED_Z * variance**0.5)

    def _is_enough(self, point: Reserve) -> bool:
        draws = self._uncertainty.draws
        return wilson_interval(point.reliability or 0, draws, _ONE_SIDED_Z)[0] >= self.target

    def _work(self, runner: Runner) -> Iterator[Reserve]:
        job = partial(_try_reserve, self.plant, self._uncertainty, self._effort)
        reserves = np.linspace(0, self._ample_reserve(), _FIRST_POINTS)
        tried: set[float] = set()
        for _ in range(1 + _ROUNDS):
            tried |= {round(float(reserve), _DECIMALS) for reserve in reserves}
            jobs = {r: partial(job, r) for r in sorted(tried - self._points.keys())}
            for reserve, point in runner.run(jobs, slow=self._effort.prove):
                self._points[reserve] = point
                yield point
            if runner.cancelled:
                return
            reserves = self._closer([self._points[reserve] for reserve in sorted(tried)])
        self.total = self.done

    def _closer(self, points: list[Reserve]) -> Any:
        """Reserves just below the first that is enough, or else the first that has no plan."""
        ends = [n for n, point in enumerate(points) if self._is_enough(point)]
        ends += [n for n, point in enumerate(points) if point.cost is None]
        if not ends or ends[0] == 0:
            return []
        low, high = points[ends[0] - 1].reserve, points[ends[0]].reserve
        return np.linspace(low, high, _POINTS_A_ROUND + 2)[1:-1]

    def _ample_reserve(self) -> float:
        """What would cover nearly every draw, even if all units were at their weakest age."""
        needed = []
        for block in self._uncertainty.blocks:
            futures = self._uncertainty.futures(self.scenario, block)
            left = np.ones(len(futures.fade))
            for kind, fade in zip(self._problem.types, futures.fade.T, strict=True):
                for periods, change_kwh in supply_changes(kind, drawn_retention(kind, fade)):
                    lost = change_kwh / np.maximum(kind.supply_kwh[:, periods[0]], 1e-12)
                    left = np.minimum(left, 1 + lost[:, : self._problem.periods].min(axis=1))
            needed.append(futures.demand.max(axis=1) / np.maximum(left, 1e-3) - 1)
        # The share of draws that `_is_enough` asks for, with some to spare.
        error = math.sqrt(self.target * (1 - self.target) / self._uncertainty.draws)
        share = min(1, max(0.995, self.target + 2 * _ONE_SIDED_Z * error))
        ample = float(np.quantile(np.concatenate(needed), share, method="higher"))
        # Under a penalty, the least reserve is still a change: it forbids planned shortfalls.
        least = 0.0 if self._problem.shortfall_penalty_per_kwh is None else 10.0**-_DECIMALS
        return min(max(math.ceil(ample * 100) / 100, least), LARGEST_RESERVE)


def wilson_interval(share: float, draws: int, z: float) -> tuple[float, float]:
    """Wilson's score interval for a probability."""
    middle = share + z**2 / (2 * draws)
    half = z * math.sqrt(share * (1 - share) / draws + z**2 / (4 * draws**2))
    scale = 1 + z**2 / draws
    return max((middle - half) / scale, 0.0), min((middle + half) / scale, 1.0)


def _with_reserve(plant: Plant, reserve: float) -> Plant:
    """The plant with this reserve in place of its own. It trades as it did."""
    values = {"reserve_fraction": reserve or None}
    if reserve and plant.scenario.operation:
        values["wear_price_per_mwh"] = plant.duty.wear_price_per_mwh
    return Plant(change(plant.scenario, **values), plant.found_wear_price_per_mwh)


def _try_reserve(
    plant: Plant,
    uncertainty: Uncertainty,
    effort: Effort,
    reserve: float,
    cancel: threading.Event | None,
) -> Reserve:
    scenario = plant.scenario
    planned_for = None
    try:
        with_reserve = _with_reserve(plant, reserve)
        planned_for = with_reserve.scenario
        plan = effort.plan(with_reserve, cancel)
    except BattamError as error:
        return Reserve(
            reserve, status=failure_status(error), cause=str(error), scenario=planned_for
        )
    schedule = plan.solution

    def outcomes(fresh: bool) -> Outcomes:
        futures = (uncertainty.futures(scenario, n, fresh=fresh) for n in uncertainty.blocks)
        return Outcomes.joined([play_out(schedule, block) for block in futures])

    searched = outcomes(fresh=False)
    fresh = outcomes(fresh=True).reliability
    low, high = wilson_interval(fresh, uncertainty.draws, _TWO_SIDED_Z)
    return Reserve(
        reserve,
        cost=schedule.cost,
        gap=plan.gap,
        mean_cost=distribution(searched.cost)["mean"],
        reliability=searched.reliability,
        fresh_reliability=fresh,
        fresh_low=low,
        fresh_high=high,
        status=plan.status,
        scenario=planned_for,
        _packed=PackedPlan.of(plan),
    )
