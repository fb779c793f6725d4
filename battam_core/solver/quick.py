"""The first stage: a good plan and a valid bound, at once and the same every time."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Floats, Ints, Mask, Problem
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.beam_search import BeamSearch
from battam_core.solver.bound import Bound, lower_bound
from battam_core.solver.few_orders import merged_orders, shifted_orders
from battam_core.solver.full_site import swap_when_short
from battam_core.solver.relaxation import Prices, Relaxation, Relaxed, use_prices
from battam_core.solver.retiring import retire_spare_units
from battam_core.solver.rounding import Rounder, whole_retirements

# Work is rationed by the size of the cohort table, never by the clock.
_BEAM_WORK = 1_500_000
_LP_WORK = 600_000
# On a longer horizon the LP's solves are dear, and add little to a plan that is already this close.
_LONG_PERIODS = 300
_CLOSE_GAP = 0.02
_WIDE_GAP = 0.05  # under a limit, it is often the plan that is poor and not the bound
_FEW_PERIODS = 40  # with fewer, a unit more or less in an order counts, and the LP is cheap
_SWAP_PERIODS = (1, 2, 4, 8, 16)
_RESERVE_UNITS = (0, 1, 3)
_REPRICINGS = 2


@dataclass(frozen=True, eq=False)
class Guide:
    """The solved relaxation."""

    relaxation: Relaxation
    plan: Relaxed | None
    prices: Prices
    bound: Bound


def relax(
    cohorts: Cohorts, checkpoint: Callable[[], None], is_late: Callable[[], bool] = lambda: False
) -> Guide:
    """Solve the LP, again with better prices for storage where that exists, and bound the cost."""
    relaxation = Relaxation(cohorts, use_prices(cohorts), checkpoint)
    guides = []
    if np.isfinite(cohorts.problem.max_units_on_site) and _is_long(cohorts.problem):
        with relaxation.site_uncapped():  # for a useful bound, should time run out
            guides.append(_solved(relaxation, is_late))
    if not guides or not is_late():
        guides.append(_solved(relaxation, is_late))
    for _ in range(_REPRICINGS):
        if is_late():
            break
        latest = guides[-1]
        better_prices = use_prices(cohorts, latest.plan)
        if np.allclose(better_prices, latest.prices.use_per_kwh, rtol=0.01, atol=0):
            break
        relaxation.price_use(better_prices)
        guides.append(_solved(relaxation, is_late))
    best = max(guides, key=lambda guide: guide.bound.value)
    relaxation.price_use(best.prices.use_per_kwh)
    return best


def _is_long(problem: Problem) -> bool:
    """A cap on the site slows the LP at least as much as three times the periods do."""
    if np.isfinite(problem.max_units_on_site):
        return 3 * problem.periods > _LONG_PERIODS
    return problem.periods > _LONG_PERIODS


def _solved(relaxation: Relaxation, is_late: Callable[[], bool] = lambda: False) -> Guide:
    plan = relaxation.solve(is_late=is_late)
    prices = relaxation.prices()
    return Guide(relaxation, plan, prices, lower_bound(relaxation.cohorts, prices))


def quick_schedule(
    guide: Guide, checkpoint: Callable[[], None], is_late: Callable[[], bool] = lambda: False
) -> Schedule | None:
    """The best feasible schedule that the heuristics find. The first search is never cut short."""
    is_long = _is_long(guide.relaxation.cohorts.problem)
    best = None
    has_searched = False

    def checkpoint_with_deadline() -> None:
        checkpoint()
        if has_searched and is_late():
            raise TimeoutError

    with suppress(TimeoutError):
        for schedule in _schedules(guide, checkpoint_with_deadline):
            has_searched = True
            best = cheapest(best, schedule)
            if is_long and best and _is_within(_CLOSE_GAP, best, guide.bound):
                break
    return best


def _is_within(gap: float, schedule: Schedule, bound: Bound) -> bool:
    return schedule.cost - bound.value < gap * abs(schedule.cost)


def _schedules(guide: Guide, checkpoint: Callable[[], None]) -> Iterator[Schedule | None]:
    """What each heuristic finds, the quickest first."""
    cohorts = guide.relaxation.cohorts
    yield from _guided_schedules(guide, cohorts, checkpoint)
    if len(cohorts.problem.types) > 1 and (cohorts.store_cost < cohorts.use_cost).any():
        # One price for resting cannot suit types with different running costs, and may hide a
        # dear one's. So also ask an LP in which every unit works.
        all_working = replace(cohorts, store_cost=cohorts.use_cost)
        relaxation = Relaxation(all_working, use_prices(all_working), checkpoint)
        yield from _guided_schedules(_solved(relaxation), cohorts, checkpoint)


def _guided_schedules(
    guide: Guide, cohorts: Cohorts, checkpoint: Callable[[], None]
) -> Iterator[Schedule | None]:
    if guide.plan is not None and guide.plan.meets_demand:
        yield from _Heuristics(guide, guide.plan, cohorts, checkpoint).schedules()


class _Heuristics:
    """The steps of a quick plan, guided by one solved LP. docs/solving.md describes them."""

    def __init__(
        self, guide: Guide, plan: Relaxed, cohorts: Cohorts, checkpoint: Callable[[], None]
    ) -> None:
        self.relaxation = guide.relaxation
        self.prices = guide.prices
        self.bound = guide.bound
        self.plan = plan
        self.cohorts = cohorts
        self.checkpoint = checkpoint
        size = max(cohorts.alive.size, 1)  # there may be nothing to own or buy
        self.beam_width = int(np.clip(_BEAM_WORK // size, 4, 64))
        self.most_solves = int(np.clip(_LP_WORK // size, 3, 40))
        self.rounder = Rounder(guide.relaxation)
        self.best: Schedule | None = None  # of the plans that are not rounded from the LP
        self.best_rounded: Schedule | None = None
        self.considered: set[int] = set()  # the heuristics often agree

    def schedules(self) -> Iterator[Schedule | None]:
        problem = self.cohorts.problem
        searched = self._search()
        for held in searched:
            self._consider(held)
        if np.isfinite(problem.max_units_on_site):  # the beam never retires a unit to make room
            yield from self._swap_on_a_full_site()
        if problem.shortfall_cost is not None:  # near break-even, the LP's fractions may not pay
            self._consider(self.cohorts.owned_for_life)
        yield self.best
        if self.best and self._is_only_a_matter_of_timing():
            return

        self.relaxation.checkpoint = self.checkpoint
        if _is_long(problem):  # with orders closed, a single solve can take seconds
            self.relaxation.pause_within_solves()
        paying_orders = self.rounder.drop_orders(self.plan, self.most_solves)
        if not self._fits_the_cap(paying_orders):
            paying_orders = self._few_orders(searched)
        order_sets = [paying_orders]
        for held in searched[:2]:
            order_sets.append(self._orders_of(held))
        if len(problem.types) > 1:
            order_sets.append(self.rounder.swap_orders(self.plan, self.most_solves))
        yield from self._round_each(list(filter(self._fits_the_cap, order_sets)))
        if self._may_have_the_wrong_type():
            yield from self._round_each(list(filter(self._fits_the_cap, self._orders_by_type())))
        if self.best_rounded is None or self._may_have_the_wrong_type():
            yield from self._round_with_a_reserve([paying_orders, self.cohorts.buyable])

    def _may_have_the_wrong_type(self) -> bool:
        """Whether a plan of mixed types is still far from the bound, under a shared limit.

        The LP sees no order costs and splits units, so it can fill a budget or a site with a type
        that leaves no room for either.
        """
        problem = self.cohorts.problem
        limits = [problem.budget_total, problem.max_units_on_site, *problem.budget_per_period]
        if len(problem.types) == 1 or not np.isfinite(limits).any() or _is_long(problem):
            return False
        if self.relaxation.cohorts is not self.cohorts:  # the first LP has been through this
            return False
        best = cheapest(self.best, self.best_rounded)
        return best is not None and not _is_within(_WIDE_GAP, best, self.bound)

    def _orders_by_type(self) -> Iterator[Mask]:
        """For each type, the orders that pay if no other type is bought."""
        cohorts = self.cohorts
        for kind in np.unique(cohorts.kind[cohorts.buyable]):
            is_open = cohorts.buyable & (cohorts.kind == kind)
            plan = self.rounder.open_only(is_open, paying=np.zeros_like(is_open))
            if plan is not None and plan.meets_demand:
                yield self.rounder.drop_orders(plan, self.most_solves)

    def _is_only_a_matter_of_timing(self) -> bool:
        """Whether all that is to be decided is when to top up, for which the beam suffices.

        That is so for a plain problem in which each unit works until it wears out.
        """
        cohorts = self.cohorts
        if not cohorts.is_plain or cohorts.problem.periods < _FEW_PERIODS:
            return False
        held_for_life = self.plan.units[:, None] * cohorts.alive
        return bool(np.allclose(self.plan.held, held_for_life))

    def _search(self) -> list[Ints]:
        """The beam's best plans. It counts their orders only where the cap binds."""
        needed_kwh = self.plan.needed_kwh
        search = BeamSearch(self.cohorts, self.prices, needed_kwh, self.beam_width)
        plans = search.best_plans(3, self.checkpoint)
        if not plans or self._fits_the_cap(self._orders_of(plans[0])):
            return plans
        most_orders = int(self.cohorts.problem.orders_left)
        width = math.ceil(2 * self.beam_width / (most_orders + 1))
        search = BeamSearch(self.cohorts, self.prices, needed_kwh, width, most_orders)
        return search.best_plans(3, self.checkpoint)

    def _few_orders(self, searched: list[Ints]) -> Mask:
        """Orders within the cap. The beam's will do, unless demand can be missed or exceeded."""
        problem = self.cohorts.problem
        starts = [self._orders_of(held) for held in searched[:1]]
        if starts and problem.shortfall_cost is None and not problem.saleable_kwh.any():
            return starts[0]
        starts.append(merged_orders(self.cohorts, self.plan))
        return shifted_orders(self.rounder, starts, 3 * self.most_solves)

    def _orders_of(self, held: Ints) -> Mask:
        return self.cohorts.buyable & (held[:, 0] > 0)

    def _fits_the_cap(self, orders: Mask) -> bool:
        return bool(orders.sum() <= self.cohorts.problem.orders_left)

    def _swap_on_a_full_site(self) -> Iterator[Schedule]:
        """Try the rule for each type. The best so far goes out first, in case time runs out."""
        cohorts = self.cohorts
        for kind in np.unique(cohorts.kind[cohorts.buyable]):
            if self.best:
                yield self.best
            for periods in _SWAP_PERIODS:
                self._consider(swap_when_short(cohorts, self.plan.needed_kwh, kind, periods))

    def _round_each(self, order_sets: list[Mask]) -> Iterator[Schedule]:
        """Round the LP with only each set of orders open, if that might beat an earlier set."""
        distinct_sets = {is_open.tobytes(): is_open for is_open in order_sets}
        cost_to_beat = np.inf
        for is_open in distinct_sets.values():
            fractional = self.rounder.open_only(is_open)
            if fractional is None or self.rounder.cost(fractional) >= cost_to_beat:
                continue
            whole = self.rounder.dive(fractional, self.most_solves)
            if whole is None:
                continue
            schedule = self._with_whole_retirements(whole)
            if schedule:
                self.best_rounded = cheapest(self.best_rounded, schedule)
                cost_to_beat = min(cost_to_beat, self.rounder.cost(whole))
                yield schedule

    def _round_with_a_reserve(self, order_sets: list[Mask]) -> Iterator[Schedule]:
        """Tight limits can defeat the rounding. Then keep units in hand, until a plan is found."""
        most_solves = 3 * self.most_solves
        last_solve = self.rounder.solves + most_solves if self.best_rounded else most_solves
        largest_unit_kwh = float(self.cohorts.supply_kwh.max(initial=0))
        for reserve_units, is_open in product(_RESERVE_UNITS, order_sets):
            if self.best and self.rounder.solves > last_solve:
                return
            reserve_kwh = reserve_units * largest_unit_kwh
            self.relaxation.reserve_capacity(reserve_kwh, from_period=0)
            fractional = self.rounder.open_only(is_open)
            if fractional is None:
                continue
            whole = self.rounder.dive(fractional, most_solves, reserve_kwh)
            if whole is None:
                continue
            schedule = self._with_whole_retirements(whole)
            if schedule:
                yield schedule
                return

    def _with_whole_retirements(self, plan: Relaxed) -> Schedule | None:
        """A feasible schedule from a plan whose orders are whole, if there is one."""
        later, sooner = whole_retirements(plan)
        # Retiring later is safe for demand; only a cap on the site can call for sooner.
        for held in (later, sooner):
            schedule = self._finished(held, plan.needed_kwh)
            if not schedule.violations:
                return schedule
        return None

    def _consider(self, held: Ints) -> None:
        fingerprint = hash(held.tobytes())
        if fingerprint not in self.considered:
            self.considered.add(fingerprint)
            self.best = cheapest(self.best, self._finished(held, self.plan.needed_kwh))

    def _finished(self, held: Ints, needed_kwh: Floats) -> Schedule:
        self.checkpoint()
        held = retire_spare_units(self.cohorts, held, needed_kwh)
        return to_schedule(self.cohorts, held)
