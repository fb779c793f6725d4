"""The first stage: a good plan and a valid bound, at once and the same every time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from battam_core.planning.beam import search_orders
from battam_core.planning.bound import Bound, lower_bound
from battam_core.planning.cohorts import Cohorts
from battam_core.planning.dispatch import retire_spare_units, to_schedule
from battam_core.planning.problem import Floats, Ints
from battam_core.planning.relaxation import Prices, Relaxation, Relaxed, use_prices
from battam_core.planning.rounding import Rounder, round_up
from battam_core.planning.schedule import Schedule, cheapest

# Work is rationed by the size of the cohort table, never by the clock.
_BEAM_WORK = 1_500_000
_LP_WORK = 600_000


@dataclass(frozen=True, eq=False)
class Guide:
    """The solved relaxation."""

    relaxation: Relaxation
    plan: Relaxed | None
    prices: Prices
    bound: Bound


def relax(cohorts: Cohorts, checkpoint: Callable[[], None]) -> Guide:
    """Solve the LP, again with better prices for storage where that exists, and bound the cost."""
    guides: list[Guide] = []
    use_per_kwh = use_prices(cohorts)
    for _ in range(3):
        relaxation = Relaxation(cohorts, use_per_kwh, checkpoint)
        plan = relaxation.solve()
        prices = relaxation.prices()
        guides.append(Guide(relaxation, plan, prices, lower_bound(cohorts, prices)))
        better = use_prices(cohorts, plan)
        if np.allclose(better, use_per_kwh, rtol=0.01, atol=0):
            break
        use_per_kwh = better
    return max(guides, key=lambda guide: guide.bound.value)


def quick_schedule(
    guide: Guide, checkpoint: Callable[[], None], effort: int = 1
) -> Schedule | None:
    """The best feasible schedule that the heuristics find, if they find one."""
    cohorts, best = guide.relaxation.cohorts, None
    for held, needed_kwh in _candidates(guide, checkpoint, effort):
        checkpoint()
        best = cheapest(best, to_schedule(cohorts, retire_spare_units(cohorts, held, needed_kwh)))
    return best


def _candidates(
    guide: Guide, checkpoint: Callable[[], None], effort: int
) -> Iterator[tuple[Ints, Floats]]:
    plan, cohorts = guide.plan, guide.relaxation.cohorts
    if plan is None or not plan.meets_demand:
        return
    size = max(cohorts.alive.size, 1)  # there may be nothing to own or buy
    width = int(np.clip(_BEAM_WORK // size, 4, 64)) * effort
    solves = int(np.clip(_LP_WORK // size, 3, 40)) * effort
    rounder = Rounder(guide.relaxation)

    searched = search_orders(cohorts, guide.prices, plan.needed_kwh, width, 3 * effort, checkpoint)
    for held in searched:
        yield held, plan.needed_kwh
    order_sets = [held[:, 0] > 0 for held in searched[: 2 * effort]]
    order_sets.append(rounder.drop_orders(plan, solves))
    order_sets.append(cohorts.buyable)
    found = False
    for is_open in order_sets:
        if found and is_open is cohorts.buyable:
            break  # rounding with every order open is the last resort
        fractional = rounder.open_only(is_open)
        if fractional and (whole := rounder.dive(fractional, solves)):
            found = True
            yield round_up(whole), whole.needed_kwh
