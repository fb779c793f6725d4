"""Wagner and Whitin's lot-sizing argument, with fade.

If nothing is delivered after period j and up to period k, the fleet held in period j must be large
enough to meet the demand of period k once it has faded. This gives valid inequalities for the MILP,
and a lower bound on its cost.
"""

import numpy as np

from battam_core.milp.problem import Floats, Ints, Mask, Problem

LOOK_AHEAD_PERIODS = 16  # an inequality for every longer span costs more time than it saves
SPANS = (*range(1, LOOK_AHEAD_PERIODS + 1), 19, 22, 26, 30, 35, 41, 48, 56, 64)


def lags(problem: Problem) -> Ints:
    """[j, k]: how many periods k lies after j."""
    return np.arange(problem.periods) - np.arange(problem.periods)[:, None]


def fade_ratios(problem: Problem) -> Floats:
    """ρ(s): the least that capacity held now exceeds what is left of it s periods later."""
    ratios = np.full(problem.periods, np.inf)
    for kind in problem.types:
        working = kind.supply_kwh[kind.retention > 0]
        for lag in range(min(len(working), problem.periods)):
            ratios[lag] = min(ratios[lag], (working[: len(working) - lag] / working[lag:]).min())
    return ratios


def capacity_to_last(problem: Problem, within_reach: Mask | bool = True) -> Floats:
    """T[j, k]: capacity that period j must hold if nothing arrives in (j, k]; 0 for k < j."""
    lag = lags(problem)
    demand_kwh = problem.demand_kwh - problem.tolerance_kwh
    counted = (lag >= 0) & (demand_kwh > 0) & within_reach
    needed_kwh = np.where(counted, fade_ratios(problem)[abs(lag)], 0) * np.maximum(demand_kwh, 0)
    return np.maximum.accumulate(needed_kwh, axis=1)
