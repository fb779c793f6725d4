"""Wagner and Whitin's lot-sizing argument, with fade.

If nothing is delivered after period j and up to period k, the fleet held in period j must be large
enough to meet the demand of period k once it has faded. This gives valid inequalities for the MILP,
and a lower bound on its cost.
"""

from functools import lru_cache

import numpy as np

from battam_core.milp.problem import BatteryType, Floats, Ints, Mask, Problem

LOOK_AHEAD_PERIODS = 16  # an inequality for every longer span costs more time than it saves
# The spans, in periods, that can have an inequality. They thin out beyond the look-ahead.
SPANS = (*range(1, LOOK_AHEAD_PERIODS + 1), 19, 22, 26, 30, 35, 41, 48, 56, 64)


def lags(problem: Problem) -> Ints:
    """[j, k]: how many periods k lies after j."""
    periods = np.arange(problem.periods)
    return periods - periods[:, None]


@lru_cache(maxsize=2)  # each pass of the bound asks again
def fade_ratios(problem: Problem) -> Floats:
    """ρ[j, k]: the least that capacity held in period j exceeds what is left of it in period k.

    It is infinite where no unit lasts that long, and for k < j.
    """
    return np.min([_ratios_of_type(kind, problem.periods) for kind in problem.types], axis=0)


def _ratios_of_type(kind: BatteryType, periods: int) -> Floats:
    supply_kwh = kind.supply_kwh[kind.retention > 0]
    ages = len(supply_kwh)
    # Fade slows with age, so it helps to leave out the ages that no unit can have reached.
    oldest_at_start = np.flatnonzero(kind.initial_units).max(initial=0)
    is_steady = (kind.power_limit_kwh == kind.power_limit_kwh[0]).all()
    ratios = np.full((periods, periods), np.inf)
    for lag in range(min(ages, periods)):
        now = np.arange(periods - lag)
        if is_steady:  # then one period stands for all, which is much less work
            by_age = supply_kwh[: ages - lag, :1] / supply_kwh[lag:, :1]
        else:
            by_age = supply_kwh[: ages - lag, : periods - lag] / supply_kwh[lag:, lag:]
        least_up_to_age = np.minimum.accumulate(by_age, axis=0)
        oldest = np.minimum(now + oldest_at_start, ages - lag - 1)
        ratios[now, now + lag] = least_up_to_age[oldest, 0 if is_steady else now]
    return ratios


def capacity_to_last(problem: Problem, within_reach: Mask | bool = True) -> Floats:
    """T[j, k]: capacity that period j must hold if no order arrives in (j, k]; 0 for k < j.

    Fixed deliveries are no such orders: what they bring is taken off the demand instead.
    `within_reach[j, k]` can excuse period j from holding anything for period k.
    """
    lag = lags(problem)
    demand_kwh = problem.required_kwh - problem.tolerance_kwh - _fixed_to_come_kwh(problem)
    is_counted = (lag >= 0) & (demand_kwh > 0) & within_reach
    ratios = np.where(is_counted, fade_ratios(problem), 0)
    needed_kwh = ratios * np.maximum(demand_kwh, 0)
    return np.maximum.accumulate(needed_kwh, axis=1)


def _fixed_to_come_kwh(problem: Problem) -> Floats:
    """[j, k]: the most that the fixed deliveries after period j can supply in period k."""
    arrivals = np.array([fixed.period for fixed in problem.fixed], dtype=int)
    is_to_come = arrivals > np.arange(problem.periods)[:, None]
    return is_to_come @ problem.fixed_supply_kwh
