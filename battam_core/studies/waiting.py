"""How long the next order can wait: the dates to try in a sweep of `limits.next_order_period`."""

import math

import numpy as np

from battam_core.milp.problem import Problem

NEXT_ORDER = "limits.next_order_period"
_MOST_DATES = 40


def first_missed_period(problem: Problem) -> int | None:
    """When demand would first be missed, if nothing came but the fixed orders."""
    missed = np.flatnonzero(problem.missed_kwh(problem.required_kwh - problem.settled_kwh))
    return int(missed[0]) if len(missed) else None


def _open_periods(problem: Problem) -> list[int]:
    """The periods in which a delivery that is not fixed could arrive."""
    first_arrivals = np.array([problem.first_arrival_of(kind) for kind in problem.types])
    is_open = (np.arange(problem.periods) >= first_arrivals[:, None]) & ~problem.is_fixed
    return np.flatnonzero(is_open.any(axis=0)).tolist()


def dates_to_try(problem: Problem) -> list[int]:
    """The open periods, up to the first that is too late. Very many are thinned out."""
    periods = _open_periods(problem)
    last_in_time = first_missed_period(problem)
    if problem.shortfall_cost is None and last_in_time is not None:
        periods = periods[: sum(period <= last_in_time for period in periods) + 1]
    step = math.ceil(len(periods) / _MOST_DATES) or 1
    return sorted({*periods[::step], *periods[-2:]})


def can_wait(problem: Problem) -> bool:
    """Whether demand calls for another order, which has more than one possible date."""
    last_in_time = first_missed_period(problem)
    if last_in_time is None:
        return False
    if problem.shortfall_cost is not None:
        last_in_time = problem.periods
    return sum(period <= last_in_time for period in _open_periods(problem)) > 1
