"""The first stage: a good plan and a valid bound, at once and the same every time."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Floats, Ints, Problem
from battam_core.milp.schedule import Schedule, cheapest
from battam_core.solver.beam import BeamSearch
from battam_core.solver.bound import Bound, lower_bound
from battam_core.solver.relaxation import Prices, Relaxation, Relaxed, use_prices
from battam_core.solver.retiring import retire_spare_units
from battam_core.solver.rounding import Rounder, whole_retirements
from battam_core.solver.swapping import swap_when_short

# Work is rationed by the size of the cohort table, never by the clock.
_BEAM_WORK = 1_500_000
_LP_WORK = 600_000
# On a longer horizon the LP's solves are dear, and add little to a plan that is already this close.
_LONG_PERIODS, _CLOSE_GAP = 300, 0.02
_SWAP_PERIODS = (1, 2, 4, 8, 16)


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
    if not (guides and is_late()):
        guides.append(_solved(relaxation, is_late))
    for _ in range(2):
        if is_late():
            break
        better = use_prices(cohorts, guides[-1].plan)
        if np.allclose(better, guides[-1].prices.use_per_kwh, rtol=0.01, atol=0):
            break
        relaxation.price_use(better)
        guides.append(_solved(relaxation, is_late))
    best = max(guides, key=lambda guide: guide.bound.value)
    relaxation.price_use(best.prices.use_per_kwh)
    return best


def _is_long(problem: Problem) -> bool:
    """A cap on the site slows the LP at least as much as three times the periods do."""
    return problem.periods * (3 if np.isfinite(problem.max_units_on_site) else 1) > _LONG_PERIODS


def _solved(relaxation: Relaxation, is_late: Callable[[], bool] = lambda: False) -> Guide:
    plan, prices = relaxation.solve(is_late=is_late), relaxation.prices()
    return Guide(relaxation, plan, prices, lower_bound(relaxation.cohorts, prices))


def quick_schedule(
    guide: Guide, checkpoint: Callable[[], None], is_late: Callable[[], bool] = lambda: False
) -> Schedule | None:
    """The best feasible schedule that the heuristics find. The first search is never cut short."""
    best, has_searched = None, False

    def in_time() -> None:
        checkpoint()
        if has_searched and is_late():
            raise TimeoutError

    with suppress(TimeoutError):
        for schedule in _schedules(guide, in_time):
            best, has_searched = cheapest(best, schedule), True
            is_close = best and best.cost - guide.bound.value < _CLOSE_GAP * abs(best.cost)
            if is_close and _is_long(guide.relaxation.cohorts.problem):
                break
    return best


def _schedules(guide: Guide, checkpoint: Callable[[], None]) -> Iterator[Schedule | None]:
    """What each heuristic finds, the quickest first."""
    cohorts = guide.relaxation.cohorts
    yield from _guided_schedules(guide, cohorts, checkpoint)
    if len(cohorts.problem.types) > 1 and (cohorts.store_cost < cohorts.use_cost).any():
        # One price for resting cannot suit types with different running costs, and may hide a
        # dear one's. So also ask an LP in which every unit works.
        working = replace(cohorts, store_cost=cohorts.use_cost)
        second = _solved(Relaxation(working, use_prices(working), checkpoint))
        yield from _guided_schedules(second, cohorts, checkpoint)


def _guided_schedules(
    guide: Guide, cohorts: Cohorts, checkpoint: Callable[[], None]
) -> Iterator[Schedule | None]:
    plan = guide.plan
    if plan is None or not plan.meets_demand:
        return
    size = max(cohorts.alive.size, 1)  # there may be nothing to own or buy
    width = int(np.clip(_BEAM_WORK // size, 4, 64))
    solves = int(np.clip(_LP_WORK // size, 3, 40))

    def finished(held: Ints, needed_kwh: Floats) -> Schedule:
        checkpoint()
        return to_schedule(cohorts, retire_spare_units(cohorts, held, needed_kwh))

    def rounded_plan(whole: Relaxed) -> Schedule | None:
        later, sooner = whole_retirements(whole)
        # Retiring later is safe for demand; only a cap on the site can call for sooner.
        return cheapest(finished(later, whole.needed_kwh)) or cheapest(
            finished(sooner, whole.needed_kwh)
        )

    searched = BeamSearch(cohorts, guide.prices, plan.needed_kwh, width).best_plans(3, checkpoint)
    best = cheapest(*(finished(held, plan.needed_kwh) for held in searched))
    if np.isfinite(cohorts.problem.max_units_on_site):
        # The beam never retires a unit to make room.
        for kind in np.unique(cohorts.kind[cohorts.buyable]):
            if best:
                yield best
            swapped = (swap_when_short(cohorts, plan.needed_kwh, kind, n) for n in _SWAP_PERIODS)
            best = cheapest(best, *(finished(held, plan.needed_kwh) for held in swapped))
    yield best

    guide.relaxation.checkpoint = checkpoint
    if _is_long(cohorts.problem):  # with orders closed, a single solve can take seconds
        guide.relaxation.pause_within_solves()
    rounder = Rounder(guide.relaxation)
    order_sets = [rounder.drop_orders(plan, solves)]
    order_sets += [cohorts.buyable & (held[:, 0] > 0) for held in searched[:2]]
    if len(cohorts.problem.types) > 1:
        order_sets.append(rounder.swap_orders(plan, solves))
    cost_to_beat = np.inf
    for is_open in {is_open.tobytes(): is_open for is_open in order_sets}.values():
        fractional = rounder.open_only(is_open)
        if not fractional or rounder.cost(fractional) >= cost_to_beat:
            continue
        whole = rounder.dive(fractional, solves)
        if whole and (rounded := rounded_plan(whole)):
            best, cost_to_beat = cheapest(best, rounded), min(cost_to_beat, rounder.cost(whole))
            yield rounded

    # Tight limits can defeat all of the above: then keep units in hand while rounding.
    for reserve_units, is_open in product((0, 1, 3), (order_sets[0], cohorts.buyable)):
        if cost_to_beat < np.inf or (best and rounder.solves > 3 * solves):
            break
        reserve_kwh = reserve_units * float(cohorts.supply_kwh.max(initial=0))
        guide.relaxation.reserve_capacity(reserve_kwh, 0)
        fractional = rounder.open_only(is_open)
        whole = fractional and rounder.dive(fractional, 3 * solves, reserve_kwh)
        if whole and (rounded := rounded_plan(whole)):
            yield rounded
            return
