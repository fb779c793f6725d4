"""A beam search over order times, in whole units: each order buys just enough to reach the next.

Partial plans that reach the same time point are compared at the LP's prices, which value what
each has bought for the future.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from battam_core.planning.cohorts import Cohorts
from battam_core.planning.problem import Floats, Ints
from battam_core.planning.relaxation import Prices

_NO_ORDER = -1


@dataclass
class _Partial:
    """Plans that cover every period before a time point; one row each."""

    score: Floats
    supply_kwh: Floats  # in the periods from this time point on
    on_site: Floats
    spent: Floats
    slot: Ints  # each plan's place in the table of arrivals


def search_orders(
    cohorts: Cohorts,
    prices: Prices,
    needed_kwh: Floats,
    width: int,
    keep: int,
    checkpoint: Callable[[], None],
) -> list[Ints]:
    """Up to `keep` matrices of units held, the most promising first."""
    return _Search(cohorts, prices, needed_kwh, width).run(keep, checkpoint)


class _Search:
    def __init__(self, cohorts: Cohorts, prices: Prices, needed_kwh: Floats, width: int) -> None:
        self.cohorts, self.problem, self.width = cohorts, cohorts.problem, width
        self.window = window = cohorts.alive.shape[1]
        periods = self.problem.periods
        self.needed_kwh = np.pad(needed_kwh - self.problem.tolerance_kwh / 2, (0, window))
        self.price_per_kwh = np.pad(prices.held_per_kwh, (0, window))
        # Each cohort is kept for as long as the LP's prices justify.
        best = prices.reduced_cost.min(axis=1, keepdims=True)
        justified = prices.reduced_cost <= best + 1e-6 * cohorts.price.max(initial=0)
        self.kept = np.logical_or.accumulate(justified[:, ::-1], axis=1)[:, ::-1]
        self.unit_kwh = cohorts.supply_kwh * self.kept
        self.unit_score = best[:, 0]
        # The best arrivals at each time point: score, then from where, which slot, cohort, units.
        self.scores = np.full((periods + 1, width), np.inf)
        self.steps = np.zeros((periods + 1, width, 4), dtype=np.int64)
        self.partials: dict[int, _Partial] = {}

    def run(self, keep: int, checkpoint: Callable[[], None]) -> list[Ints]:
        periods = self.problem.periods
        self._start()
        for point in range(periods):
            checkpoint()
            self.partials.pop(point - self.window - 1, None)
            if self.cohorts.by_start[point] and np.isfinite(self.scores[point]).any():
                self.partials[point] = partial = self._arrivals(point)
                for cohort in self.cohorts.by_start[point]:
                    self._order(point, partial, cohort)
        best = np.argsort(self.scores[periods], kind="stable")[:keep]
        return [self._trace(slot) for slot in best if np.isfinite(self.scores[periods, slot])]

    def _start(self) -> None:
        """The starting fleet alone, for as long as it suffices."""
        cohorts, periods = self.cohorts, self.problem.periods
        self.owned_kwh = np.pad(cohorts.owned @ self.unit_kwh, (0, periods))
        self.owned_units = np.pad(cohorts.owned @ self.kept, (0, periods))
        spare_kwh = (self.owned_kwh - self.needed_kwh)[:periods]
        score = (spare_kwh * self.price_per_kwh[:periods]).cumsum()
        self.scores[0, 0] = 0
        self.scores[1:, 0] = np.where(np.logical_and.accumulate(spare_kwh >= 0), score, np.inf)
        self.steps[:, 0, 2] = _NO_ORDER

    def _arrivals(self, point: int) -> _Partial:
        """Rebuild the plans that arrive here from their parents and their last orders."""
        cohorts, window = self.cohorts, self.window
        slots = np.flatnonzero(np.isfinite(self.scores[point]))
        origin, parent, cohort, units = self.steps[point, slots].T
        supply, on_site = np.zeros((2, len(slots), window))
        spent = np.zeros(len(slots))
        first = cohort == _NO_ORDER
        supply[first] = self.owned_kwh[point : point + window]
        on_site[first] = self.owned_units[point : point + window]
        for earlier in np.unique(origin[~first]):
            rows = np.flatnonzero((origin == earlier) & ~first)
            before, lag = self.partials[earlier], point - earlier
            parents, added, count = parent[rows], cohort[rows], units[rows, None]
            supply[rows, :-lag] = (
                before.supply_kwh[parents, lag:] + count * self.unit_kwh[added, lag:]
            )
            on_site[rows, :-lag] = before.on_site[parents, lag:] + count * self.kept[added, lag:]
            spent[rows] = before.spent[parents]
        spent += np.where(
            first, 0, cohorts.nominal_order_cost[cohort] + units * cohorts.nominal_price[cohort]
        )
        return _Partial(self.scores[point, slots], supply, on_site, spent, slots)

    def _order(self, point: int, partial: _Partial, cohort: int) -> None:
        """Extend every plan by an order that lasts 1, 2, 3… periods."""
        cohorts, problem = self.cohorts, self.problem
        reach = int(np.count_nonzero(self.unit_kwh[cohort]))
        unit_kwh = self.unit_kwh[cohort, :reach]
        price = self.price_per_kwh[point : point + reach]
        spare_kwh = partial.supply_kwh[:, :reach] - self.needed_kwh[point : point + reach]
        units = np.maximum.accumulate(np.ceil(-spare_kwh / unit_kwh), axis=1)
        score = (spare_kwh * price).cumsum(axis=1) + (partial.score + cohorts.order_cost[cohort])[
            :, None
        ]
        score += units * (self.unit_score[cohort] + (unit_kwh * price).cumsum())
        cost = cohorts.nominal_order_cost[cohort] + units * cohorts.nominal_price[cohort]
        allowed = (units >= 1) & (units <= cohorts.most[cohort])
        allowed &= partial.on_site[:, :1] + units <= problem.max_units_on_site
        allowed &= partial.spent[:, None] + cost <= problem.budget_total
        score = np.where(allowed, score, np.inf).T

        ends = (
            point
            + 1
            + np.flatnonzero(
                score.min(axis=1) < self.scores[point + 1 : point + 1 + reach].max(axis=1)
            )
        )
        if not len(ends):
            return
        merged = np.hstack([self.scores[ends], score[ends - point - 1]])
        best = np.argpartition(merged, self.width - 1, axis=1)[:, : self.width]
        parent = np.maximum(best - self.width, 0)
        new = np.empty((*best.shape, 4), dtype=np.int64)
        new[..., 0], new[..., 1], new[..., 2] = point, parent, cohort
        new[..., 3] = np.clip(units, 0, cohorts.most[cohort])[parent, (ends - point - 1)[:, None]]
        old = self.steps[ends[:, None], np.minimum(best, self.width - 1)]
        self.steps[ends] = np.where((best >= self.width)[..., None], new, old)
        self.scores[ends] = np.take_along_axis(merged, best, axis=1)

    def _trace(self, slot: int) -> Ints:
        units = self.cohorts.owned.copy()
        point = self.problem.periods
        while (step := self.steps[point, slot])[2] != _NO_ORDER:
            point, parent, cohort, units[cohort] = step[0], step[1], step[2], step[3]
            slot = np.flatnonzero(np.isfinite(self.scores[point]))[parent]
        return units[:, None] * self.kept
