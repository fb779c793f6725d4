"""Rules of thumb: the paper's baseline, and the strategies that owners compare with."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Ints
from battam_core.milp.schedule import Schedule


def run_to_end_of_life(cohorts: Cohorts) -> Schedule:
    """The paper's heuristic: buy each period's shortfall, and work every unit until it dies."""
    held = _buy_when_short(cohorts, range(cohorts.problem.periods))
    return to_schedule(cohorts, held, in_use=held)


def augment_every(cohorts: Cohorts, interval_periods: int) -> Schedule:
    """Order enough to reach the next multiple of the interval. Spare units rest if cheaper."""
    planned = range(0, cohorts.problem.periods, interval_periods)
    return to_schedule(cohorts, _buy_when_short(cohorts, planned))


def replace_at(cohorts: Cohorts, point: int) -> Schedule:
    """Build to last until a time point, and there replace every unit to last until the horizon."""
    kept = cohorts.alive & ((cohorts.period < point) | (cohorts.start >= point)[:, None])
    cut = {name: getattr(cohorts, name) * kept for name in ("alive", "supply_kwh", "use_cost")}
    return to_schedule(cohorts, _buy_when_short(replace(cohorts, **cut), [0, point]))


def let_it_decline(cohorts: Cohorts) -> Schedule:
    """Buy nothing more. A plant that owns nothing is first built for its first period of demand."""
    held = cohorts.owned_for_life
    if not held.any():
        held = _buy_when_short(cohorts, range(cohorts.problem.periods))
        first_start = cohorts.start[held.any(axis=1)].min(initial=cohorts.problem.periods)
        held = held * (cohorts.start == first_start)[:, None]
    return to_schedule(cohorts, held)


def _buy_when_short(cohorts: Cohorts, planned_points: Sequence[int]) -> Ints:
    """Buy enough to reach the next planned point: at each of them, and whenever short.

    The type that is cheapest per kWh over its life comes first, as far as the limits allow.
    """
    problem = cohorts.problem
    units = cohorts.owned.copy()
    supply_kwh = cohorts.total_by_period(units[:, None] * cohorts.supply_kwh)
    on_site = cohorts.total_by_period(units[:, None] * cohorts.alive)
    lifetime_cost = cohorts.price + cohorts.use_cost.sum(axis=1)
    per_kwh = lifetime_cost / np.maximum(cohorts.supply_kwh.sum(axis=1), 1e-12)
    lacking_kwh = problem.demand_kwh - problem.tolerance_kwh / 2 - supply_kwh
    total_left, budget_left = problem.budget_total, problem.budget_per_period.copy()
    ends, paid_at = [*planned_points, problem.periods], problem.paid_at
    for start, rivals in enumerate(cohorts.by_start):
        if not rivals or (start not in planned_points and lacking_kwh[start] <= 0):
            continue
        to_next = ends[bisect_right(ends, start)] - start
        room = min(problem.max_units_per_order, problem.max_units_on_site - float(on_site[start]))
        for cohort in sorted(rivals, key=lambda rival: per_kwh[rival]):
            unit_kwh = cohorts.supply_kwh[cohort, : cohorts.span[cohort]]
            reach = min(to_next, int(np.count_nonzero(unit_kwh)))
            wanted = np.ceil((lacking_kwh[start : start + reach] / unit_kwh[:reach]).max())
            fee, price = cohorts.nominal_order_cost[cohort], cohorts.nominal_price[cohort]
            funds = min(budget_left[paid_at[start]], total_left) * (1 + 1e-10) - fee
            affordable = 0 if funds < 0 else np.floor(funds / price) if price else np.inf
            count = int(np.min([wanted, room, affordable]))
            if count <= 0:
                continue
            units[cohort], room = count, room - count
            budget_left[paid_at[start]] -= fee + count * price
            total_left -= fee + count * price
            lacking_kwh[start : start + len(unit_kwh)] -= count * unit_kwh
            on_site[start : start + len(unit_kwh)] += count
    return units[:, None] * cohorts.alive
