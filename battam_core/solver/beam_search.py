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

from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.problem import BUDGET_LEEWAY, Floats, Ints, Mask
from battam_core.solver.relaxation import Prices

_NO_ORDER = -1


class _Links(NamedTuple):
    """How the plan in each [time point, slot] got there: by an order added to an earlier plan."""

    cohort: Ints
    units: Ints
    parent: Ints  # that plan's slot, at the time point at which the cohort arrives


class _Beam(NamedTuple):
    """The partial plans that end at one time point, one row each."""

    slots: Ints
    score: Floats
    supply_kwh: Floats  # what their units will supply in each period from here on
    on_site: Floats  # how many units they have here; 0 where the site has no cap
    spent: Floats  # nominal, for the total budget


class _Outlook:
    """A total over the units of each recent plan, for each period from the plan's end on."""

    def __init__(self, cohorts: Cohorts, per_unit: Floats, slots: int) -> None:
        self._window = per_unit.shape[1]
        self._owned = cohorts.total_by_period(cohorts.owned[:, None] * per_unit)
        # Each row ends in a 0, which stands for every period past the window.
        self._per_unit = np.pad(per_unit, ((0, 0), (0, 1)))
        # No order outlasts the window, so a time point can take the place of one that far back.
        self._recent = np.zeros((self._window + 1, slots, self._window + 1))

    def work_out(
        self, point: int, slots: Ints, links: _Links, arrivals: Ints, periods: int
    ) -> Floats:
        """[plan, period]: that of each plan's parent, with its last order and the owned added."""
        row_length = self._window + 1
        steps = np.minimum((point - arrivals)[:, None] + np.arange(periods), self._window)
        parents = (arrivals % len(self._recent)) * self._recent.shape[1] + links.parent
        inherited = self._recent.take(parents[:, None] * row_length + steps)  # flat, for speed
        per_unit = self._per_unit.take(links.cohort[:, None] * row_length + steps)
        totals = inherited + links.units[:, None] * per_unit
        totals[links.cohort == _NO_ORDER] = 0
        self._recent[point % len(self._recent), slots, :periods] = totals
        return totals + self._owned[point : point + periods]


class BeamSearch:
    """Each time point has `width` slots for the best plans that end there.

    With `most_orders`, it has a group of so many slots for each number of orders. Plans with few
    orders waste more, and would otherwise be crowded out by plans that cannot stay within the cap.
    """

    def __init__(
        self,
        cohorts: Cohorts,
        prices: Prices,
        needed_kwh: Floats,
        width: int,
        most_orders: int | None = None,
    ) -> None:
        problem = cohorts.problem
        self.cohorts = cohorts
        self.problem = problem
        self.width = width
        self.groups = 1 if most_orders is None else most_orders + 1
        self.slots = self.groups * width
        self.slots_per_order = 0 if most_orders is None else width  # how far an order moves a plan
        self.first_of_group = np.arange(self.slots) // width * width
        self.window = cohorts.alive.shape[1]  # the longest that an order can last
        self.needed_kwh = needed_kwh - problem.tolerance_kwh / 2
        self.price_per_kwh = prices.held_per_kwh

        # Each cohort is kept for as long as the LP's prices justify.
        self.unit_score = prices.reduced_cost.min(axis=1)
        nearly_best_score = self.unit_score + 1e-6 * cohorts.price.max(initial=0)
        self.kept = up_to_last(prices.reduced_cost <= nearly_best_score[:, None])
        self.unit_kwh = cohorts.supply_kwh * self.kept
        self.supply = _Outlook(cohorts, self.unit_kwh, self.slots)
        self.on_site = None
        if np.isfinite(problem.max_units_on_site):
            self.on_site = _Outlook(cohorts, self.kept.astype(float), self.slots)

        shape = (problem.periods + 1, self.slots)
        self.links = _Links(*np.zeros((3, *shape), dtype=np.int64))
        self.links.cohort[:] = _NO_ORDER
        self.spent = np.zeros(shape)
        self.score_without_orders = self._scores_without_orders()
        # [cohort, span, slot]: the plans that would end with an order of each recent cohort. A
        # later cohort takes the place of one whose orders can no longer last.
        recent = len(problem.types) * (self.window + 1) + np.count_nonzero(cohorts.owned)
        self.offered_scores = np.empty((min(recent, len(cohorts)), self.window, self.slots))
        self.offered_units = np.empty(self.offered_scores.shape, dtype=np.int32)
        self.lasts_until = np.zeros(len(cohorts), dtype=np.int64)  # 0 until a cohort is offered

    def best_plans(self, most: int, checkpoint: Callable[[], None]) -> list[Ints]:
        """Up to `most` matrices of units held, the most promising first."""
        cohorts = self.cohorts
        # A fixed delivery can carry a plan on, as an order of no more units and at no cost.
        can_carry = ~cohorts.buyable & (cohorts.start > (self.problem.next_order_period or 0))
        carriers = np.flatnonzero(can_carry).tolist() if self.slots_per_order == 0 else []
        for point, arriving in enumerate(cohorts.by_start):
            checkpoint()
            fixed = [cohort for cohort in carriers if cohorts.start[cohort] == point]
            beam = self._beam_at(point) if arriving or fixed else None
            if beam is None:
                continue
            for cohort in arriving + fixed:
                self._offer_orders(point, cohort, beam)
        final_scores = self._keep_the_best(self.problem.periods)
        best_slots = np.argsort(final_scores, kind="stable")[:most]
        return [self._trace_back(slot) for slot in best_slots if np.isfinite(final_scores[slot])]

    def _scores_without_orders(self) -> Floats:
        """By time point. The plan that orders nothing reaches as far as the starting fleet does."""
        owned_kwh = self.cohorts.total_by_period(self.cohorts.owned[:, None] * self.unit_kwh)
        spare_kwh = owned_kwh - self.needed_kwh
        waste = (spare_kwh * self.price_per_kwh).cumsum()
        suffices_so_far = np.logical_and.accumulate(spare_kwh >= 0)
        scores = np.concatenate([[0.0], np.where(suffices_so_far, waste, np.inf)])
        if self.problem.next_order_period is not None:
            scores[self.problem.next_order_period + 1 :] = np.inf
        return scores

    def _keep_the_best(self, point: int) -> Floats:
        """Let all the plans that end here compete for the slots. An empty one scores infinity."""
        sources = np.flatnonzero((self.cohorts.start < point) & (point <= self.lasts_until))
        places = sources % max(len(self.offered_scores), 1)
        spans = point - self.cohorts.start[sources] - 1
        # [source, slot], with a last row for the plan that orders nothing.
        scores = np.full((len(sources) + 1, self.slots), np.inf)
        scores[:-1] = self.offered_scores[places, spans]
        scores[-1, 0] = self.score_without_orders[point]

        by_group = scores.reshape(-1, self.groups, self.width).swapaxes(0, 1)
        winners = np.argpartition(by_group.reshape(self.groups, -1), self.width - 1, axis=1)
        rows, within_group = np.divmod(winners[:, : self.width].ravel(), self.width)
        slots = self.first_of_group + within_group
        has_ordered = rows < len(sources)
        ordered = rows[has_ordered]
        self.links.cohort[point, has_ordered] = sources[ordered]
        units = self.offered_units[places[ordered], spans[ordered], slots[has_ordered]]
        self.links.units[point, has_ordered] = units
        self.links.parent[point] = np.maximum(slots - self.slots_per_order, 0)
        return scores[rows, slots]

    def _beam_at(self, point: int) -> _Beam | None:
        """The best plans that end here and may order again, if there are any."""
        scores = self._keep_the_best(point)
        slots = np.flatnonzero(np.isfinite(scores[: self.slots - self.slots_per_order]))
        if len(slots) == 0:
            return None
        links = _Links(*(column[point, slots] for column in self.links))
        has_ordered = links.cohort != _NO_ORDER
        arrivals = np.where(has_ordered, self.cohorts.start[links.cohort], 0)
        periods = min(self.window, self.problem.periods - point)
        supply_kwh = self.supply.work_out(point, slots, links, arrivals, periods)
        on_site = np.zeros(len(slots))
        if self.on_site:
            on_site = self.on_site.work_out(point, slots, links, arrivals, periods)[:, 0]
        if np.isfinite(self._budget_at(0)):
            spent = self.spent[arrivals, links.parent] + self._nominal_cost(
                links.cohort, links.units
            )
            self.spent[point, slots] = np.where(has_ordered, spent, 0)
        return _Beam(slots, scores[slots], supply_kwh, on_site, self.spent[point, slots])

    def _offer_orders(self, point: int, cohort: int, beam: _Beam) -> None:
        """Score each plan with an order that lasts 1, 2, 3… periods. Arrays are [plan, span]."""
        reach = int(np.count_nonzero(self.unit_kwh[cohort]))
        unit_kwh = self.unit_kwh[cohort, :reach]
        price_per_kwh = self.price_per_kwh[point : point + reach]
        spare_kwh = beam.supply_kwh[:, :reach] - self.needed_kwh[point : point + reach]
        units_by_period = np.ceil(-spare_kwh / unit_kwh)
        units = np.maximum.accumulate(units_by_period, axis=1)
        if not self.cohorts.buyable[cohort]:
            units = np.maximum(units, 0)
        elif point == self.problem.next_order_period:
            units = np.maximum(units, 1)

        score_with_fee = beam.score + self.cohorts.order_cost[cohort]
        score_per_unit = self.unit_score[cohort] + (unit_kwh * price_per_kwh).cumsum()
        scores = (spare_kwh * price_per_kwh).cumsum(axis=1) + score_with_fee[:, None]
        scores += units * score_per_unit

        allowed = self._within_limits(point, cohort, beam, units)
        place = cohort % len(self.offered_scores)
        slots = beam.slots + self.slots_per_order
        self.offered_scores[place, :reach] = np.inf
        self.offered_scores[place, :reach, slots] = np.where(allowed, scores, np.inf)
        self.offered_units[place, :reach, slots] = np.where(allowed, units, 0)
        self.lasts_until[cohort] = point + reach

    def _within_limits(self, point: int, cohort: int, beam: _Beam, units: Floats) -> Mask:
        """[plan, span]: whether the plan can take an order of this size."""
        if not self.cohorts.buyable[cohort]:
            return units == 0
        allowed = (units >= 1) & (units <= self.cohorts.most[cohort])
        if self.on_site:
            allowed &= beam.on_site[:, None] + units <= self.problem.max_units_on_site
        budget = self._budget_at(point)
        if np.isfinite(budget):
            spent = beam.spent[:, None] + self._nominal_cost(cohort, units)
            allowed &= spent <= budget * BUDGET_LEEWAY
        return allowed

    def _budget_at(self, point: int) -> float:
        """The most that a plan may have spent, with an order that arrives at this point."""
        if point <= self.problem.lead_periods:  # all deliveries so far are paid for at time 0
            return min(self.problem.budget_total_left, self.problem.budget_left[0])
        return self.problem.budget_total_left

    def _trace_back(self, slot: int) -> Ints:
        """The units held by the plan that ends in this slot at the horizon."""
        units = self.cohorts.owned.copy()
        point = self.problem.periods
        while self.links.cohort[point, slot] != _NO_ORDER:
            cohort = self.links.cohort[point, slot]
            units[cohort] += self.links.units[point, slot]
            slot = self.links.parent[point, slot]
            point = self.cohorts.start[cohort]
        return units[:, None] * self.kept

    def _nominal_cost(self, cohort: Ints | int, units: Floats | Ints) -> Floats:
        return self.cohorts.nominal_order_cost[cohort] + units * self.cohorts.nominal_price[cohort]
