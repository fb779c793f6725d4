"""Plans for a full site, where a new unit comes in only as an old one goes out."""

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Floats, Ints

_Cell = tuple[int, int]  # a cohort, and the periods since its start


def swap_when_short(cohorts: Cohorts, needed_kwh: Floats, kind: int, periods: int) -> Ints:
    """The units held if each order, of one type, lasts so many periods. Budgets may be broken.

    An order fills the free places first, and then takes those of the weakest units.
    """
    held = cohorts.owned_for_life
    lacking_kwh = needed_kwh - cohorts.problem.tolerance_kwh / 2
    lacking_kwh -= cohorts.total_by_period(held * cohorts.supply_kwh)
    for new in np.flatnonzero(cohorts.buyable & (cohorts.kind == kind)).tolist():
        if lacking_kwh[cohorts.start[new]] > 0:
            _order(cohorts, new, periods, held, lacking_kwh)
    return held


def _order(cohorts: Cohorts, new: int, periods: int, held: Ints, lacking_kwh: Floats) -> None:
    """Buy units of the new cohort to last so many periods. It updates `held` and `lacking_kwh`."""
    start = cohorts.start[new]
    span = cohorts.span[new]
    ahead_kwh = lacking_kwh[start : start + span]  # a view, so that a change reaches both
    new_kwh = cohorts.supply_kwh[new, :span]
    on_site = _weakest_first(cohorts, held, start)

    def buy(gain_kwh: Floats, places: float) -> int:
        """Fill as many of the places as are wanted, where each unit adds `gain_kwh`."""
        wanted = np.ceil(ahead_kwh[:periods] / gain_kwh[:periods]).max()
        units = int(max(min(wanted, places), 0))
        held[new, :span] += units
        ahead_kwh[:] -= units * gain_kwh
        return units

    def helps(gain_kwh: Floats) -> bool:
        is_short = (ahead_kwh[:periods] > 0).any()
        return bool(is_short and (gain_kwh[:periods] > 0).all())

    if not helps(new_kwh):
        return
    free_places = cohorts.problem.max_units_on_site - sum(held[cell] for cell in on_site)
    buy(new_kwh, free_places)
    for old, step in on_site:
        lost_kwh = cohorts.supply_kwh[old, step : step + span]
        gain_kwh = new_kwh.copy()
        gain_kwh[: len(lost_kwh)] -= lost_kwh
        if not helps(gain_kwh):
            return
        units_swapped = buy(gain_kwh, held[old, step])
        held[old, step : cohorts.span[old]] -= units_swapped


def _weakest_first(cohorts: Cohorts, held: Ints, period: int) -> list[_Cell]:
    """Where the units on site in a period stand in `held`."""
    has_units = held[:, 0] > 0
    is_alive = (cohorts.start <= period) & (cohorts.start + cohorts.span > period)
    on_site = []
    for cohort in np.flatnonzero(has_units & is_alive).tolist():
        step = period - cohorts.start[cohort]
        if held[cohort, step]:
            on_site.append((cohort, step))
    return sorted(on_site, key=lambda cell: cohorts.supply_kwh[cell])
