"""Plans for a full site, where a new unit comes in only as an old one goes out."""

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Floats, Ints


def swap_when_short(cohorts: Cohorts, needed_kwh: Floats, kind: int, periods: int) -> Ints:
    """The units held if each order, of one type, lasts so many periods. Budgets may be broken.

    An order fills the free places first, and then takes those of the weakest units.
    """
    problem, held = cohorts.problem, cohorts.owned_for_life
    lacking_kwh = needed_kwh - problem.tolerance_kwh / 2
    lacking_kwh -= cohorts.total_by_period(held * cohorts.supply_kwh)
    for new in np.flatnonzero(cohorts.buyable & (cohorts.kind == kind)):
        start, span = cohorts.start[new], cohorts.span[new]
        ahead_kwh = lacking_kwh[start : start + span]  # a view, so that each order updates both
        if ahead_kwh[0] <= 0:
            continue
        taken = _weakest_first(cohorts, held, start)
        free = problem.max_units_on_site - sum(held[old, step] for old, step in taken)
        for place in [None, *taken]:
            gain_kwh = cohorts.supply_kwh[new, :span].copy()
            if place:
                old, step = place
                lost_kwh = cohorts.supply_kwh[old, step : step + span]
                gain_kwh[: len(lost_kwh)] -= lost_kwh
            if (ahead_kwh[:periods] <= 0).all() or (gain_kwh[:periods] <= 0).any():
                break
            wanted = np.ceil(ahead_kwh[:periods] / gain_kwh[:periods]).max()
            units = int(max(min(wanted, held[place] if place else free), 0))
            held[new, :span] += units
            if place:
                held[old, step : cohorts.span[old]] -= units
            ahead_kwh -= units * gain_kwh
    return held


def _weakest_first(cohorts: Cohorts, held: Ints, period: int) -> list[tuple[int, int]]:
    """Where the units on site in a period stand in `held`."""
    rows = np.flatnonzero((held[:, 0] > 0) & (cohorts.start + cohorts.span > period))
    places = [(row, period - cohorts.start[row]) for row in rows.tolist()]
    return sorted((place for place in places if held[place]), key=cohorts.supply_kwh.__getitem__)
