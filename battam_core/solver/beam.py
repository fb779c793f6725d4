"""A beam search for good delivery times, in whole units.

A partial plan meets demand up to some time point. It is extended by an order there that buys just
enough units to last one, two or more periods. Of all the partial plans that end at the same time
point, only the best few (the beam's width) are extended further.

Money spent would be an unfair score, since one plan may have bought more for the future than
another. A plan is scored at the LP's prices instead: by its order costs, by how much more its units
cost than they are worth, and by the spare capacity that it has wasted so far.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.problem import Floats, Ints
from battam_core.solver.relaxation import Prices

_NO_ORDER = -1
# How a plan got to a time point: by an order at `point`, added to the plan in row `parent` there.
_STEP_FIELDS = ("point", "parent", "cohort", "units")
_STEP = np.dtype([(name, np.int64) for name in _STEP_FIELDS])


class _Beam(NamedTuple):
    """The partial plans that end at one time point, one row each."""

    score: Floats
    supply_kwh: Floats  # what their units will supply in each period from here on
    on_site: Floats  # likewise, how many units that is
    spent: Floats  # nominal, for the total budget


class BeamSearch:
    def __init__(self, cohorts: Cohorts, prices: Prices, needed_kwh: Floats, width: int) -> None:
        self.cohorts, self.problem, self.width = cohorts, cohorts.problem, width
        self.window = cohorts.alive.shape[1]  # the longest that an order can last
        self.needed_kwh = np.pad(needed_kwh - self.problem.tolerance_kwh / 2, (0, self.window))
        self.price_per_kwh = np.pad(prices.held_per_kwh, (0, self.window))
        # Each cohort is kept for as long as the LP's prices justify.
        self.unit_score = prices.reduced_cost.min(axis=1)
        enough = self.unit_score[:, None] + 1e-6 * cohorts.price.max(initial=0)
        self.kept = up_to_last(prices.reduced_cost <= enough)
        self.unit_kwh = cohorts.supply_kwh * self.kept
        self.owned_kwh = np.pad(cohorts.owned @ self.unit_kwh, (0, self.problem.periods))
        self.owned_units = np.pad(cohorts.owned @ self.kept, (0, self.problem.periods))
        # Each time point has `width` slots for its best plans; an empty one scores infinity.
        self.scores = np.full((self.problem.periods + 1, width), np.inf)
        self.steps = np.zeros(self.scores.shape, dtype=_STEP)
        self.beams: dict[int, _Beam] = {}

    def best_plans(self, most: int, checkpoint: Callable[[], None]) -> list[Ints]:
        """Up to `most` matrices of units held, the most promising first."""
        self._start_with_owned_units()
        for point, arriving in enumerate(self.cohorts.by_start):
            checkpoint()
            self.beams.pop(point - self.window - 1, None)  # no order reaches here from so far back
            if arriving and len(self._filled_slots(point)):
                self.beams[point] = self._beam_at(point)
                for cohort in arriving:
                    self._keep_the_best(point, cohort, *self._try_orders(point, cohort))
        best = np.argsort(self.scores[-1], kind="stable")[:most]
        return [self._trace_back(slot) for slot in best if np.isfinite(self.scores[-1, slot])]

    def _filled_slots(self, point: int) -> Ints:
        return np.flatnonzero(np.isfinite(self.scores[point]))

    def _start_with_owned_units(self) -> None:
        """The plan that orders nothing reaches as far as the starting fleet suffices."""
        periods = self.problem.periods
        spare_kwh = self.owned_kwh[:periods] - self.needed_kwh[:periods]
        waste = (spare_kwh * self.price_per_kwh[:periods]).cumsum()
        self.scores[:, 0] = [0, *np.where(np.logical_and.accumulate(spare_kwh >= 0), waste, np.inf)]
        self.steps["cohort"][:, 0] = _NO_ORDER

    def _beam_at(self, point: int) -> _Beam:
        """Rebuild the plans that end here from their parents and their last orders."""
        slots, ahead = self._filled_slots(point), slice(point, point + self.window)
        steps = self.steps[point, slots]
        ordered = steps["cohort"] != _NO_ORDER
        supply_kwh, on_site = np.zeros((2, len(slots), self.window))
        supply_kwh[~ordered], on_site[~ordered] = self.owned_kwh[ahead], self.owned_units[ahead]
        spent = np.where(ordered, self._nominal_cost(steps["cohort"], steps["units"]), 0)
        for earlier in np.unique(steps["point"][ordered]):
            rows = np.flatnonzero(ordered & (steps["point"] == earlier))
            old, lag, parent = self.beams[earlier], point - earlier, steps["parent"][rows]
            new, units = steps["cohort"][rows], steps["units"][rows, None]
            supply_kwh[rows, :-lag] = (
                old.supply_kwh[parent, lag:] + units * self.unit_kwh[new, lag:]
            )
            on_site[rows, :-lag] = old.on_site[parent, lag:] + units * self.kept[new, lag:]
            spent[rows] += old.spent[parent]
        return _Beam(self.scores[point, slots], supply_kwh, on_site, spent)

    def _try_orders(self, point: int, cohort: int) -> tuple[Floats, Floats]:
        """[span, plan]: the score and the size of an order that lasts 1, 2, 3… periods."""
        beam, reach = self.beams[point], int(np.count_nonzero(self.unit_kwh[cohort]))
        unit_kwh, price = self.unit_kwh[cohort, :reach], self.price_per_kwh[point : point + reach]
        spare_kwh = beam.supply_kwh[:, :reach] - self.needed_kwh[point : point + reach]
        units = np.maximum.accumulate(np.ceil(-spare_kwh / unit_kwh), axis=1)

        with_fee = beam.score + self.cohorts.order_cost[cohort]
        score = (spare_kwh * price).cumsum(axis=1) + with_fee[:, None]
        score += units * (self.unit_score[cohort] + (unit_kwh * price).cumsum())

        allowed = (units >= 1) & (units <= self.cohorts.most[cohort])
        allowed &= beam.on_site[:, :1] + units <= self.problem.max_units_on_site
        spent = beam.spent[:, None] + self._nominal_cost(cohort, units)
        allowed &= spent <= self.problem.budget_total
        if point <= self.problem.lead_periods:  # all deliveries so far are paid for at time 0
            allowed &= spent <= self.problem.budget_per_period[0] * (1 + 1e-10)
        return np.where(allowed, score, np.inf).T, np.where(allowed, units, 0).T

    def _keep_the_best(self, point: int, cohort: int, score: Floats, units: Floats) -> None:
        """Let the new plans compete for the slots of the time points at which they end."""
        worst_kept = self.scores[point + 1 : point + 1 + len(score)].max(axis=1)
        spans = np.flatnonzero(score.min(axis=1) < worst_kept)
        if not len(spans):
            return
        ends = point + 1 + spans
        rivals = np.hstack([self.scores[ends], score[spans]])  # the old plans, then the new
        winners = np.argpartition(rivals, self.width - 1, axis=1)[:, : self.width]
        steps = self.steps.take(ends[:, None] * self.width + np.minimum(winners, self.width - 1))
        is_new, parent = winners >= self.width, np.maximum(winners - self.width, 0)
        new: tuple[ArrayLike, ...] = point, parent, cohort, units[spans[:, None], parent]
        for name, values in zip(_STEP_FIELDS, new, strict=True):
            steps[name] = np.where(is_new, values, steps[name])
        self.steps.view(np.int64)[ends] = steps.view(np.int64)  # records are slow to copy
        self.scores[ends] = np.take_along_axis(rivals, winners, axis=1)

    def _trace_back(self, slot: int) -> Ints:
        """The units held by the plan that ends in this slot at the horizon."""
        units, step = self.cohorts.owned.copy(), self.steps[-1, slot]
        while step["cohort"] != _NO_ORDER:
            units[step["cohort"]] = step["units"]
            step = self.steps[step["point"], self._filled_slots(step["point"])[step["parent"]]]
        return units[:, None] * self.kept

    def _nominal_cost(self, cohort: Ints | int, units: Floats) -> Floats:
        return self.cohorts.nominal_order_cost[cohort] + units * self.cohorts.nominal_price[cohort]
