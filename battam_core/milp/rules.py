"""Rules of thumb: the paper's baseline, and the strategies that owners compare with."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import BUDGET_LEEWAY, Ints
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
    arrives_from_point = cohorts.start >= point
    kept = cohorts.alive & ((cohorts.period < point) | arrives_from_point[:, None])
    cut_short = replace(
        cohorts, alive=kept, supply_kwh=cohorts.supply_kwh * kept, use_cost=cohorts.use_cost * kept
    )
    return to_schedule(cohorts, _buy_when_short(cut_short, [0, point]))


def let_it_decline(cohorts: Cohorts) -> Schedule:
    """Buy nothing more. A plant that owns nothing is first built for its first period of demand."""
    periods = cohorts.problem.periods
    held = _buy_when_short(cohorts, range(periods))
    first_arrival = cohorts.start[held.any(axis=1)].min(initial=periods)
    is_built_by_then = (cohorts.start[~cohorts.buyable] <= first_arrival).any()
    held[cohorts.buyable & ((cohorts.start != first_arrival) | is_built_by_then)] = 0
    return to_schedule(cohorts, held)


def _buy_when_short(cohorts: Cohorts, planned_points: Sequence[int]) -> Ints:
    """Buy enough to reach the next planned point: at each of them, and whenever short.

    The type that is cheapest per kWh over its life comes first, as far as the limits allow.
    """
    lifetime_cost = cohorts.price + cohorts.use_cost.sum(axis=1)
    lifetime_kwh = np.maximum(cohorts.supply_kwh.sum(axis=1), 1e-12)
    cost_per_kwh = lifetime_cost / lifetime_kwh
    problem = cohorts.problem
    # An order must last through the periods in which every type's delivery is fixed.
    all_fixed = set(np.flatnonzero(problem.is_fixed.all(axis=0)).tolist())
    stops = [point for point in planned_points if point not in all_fixed] + [problem.periods]
    purchases = _Purchases(cohorts)
    for point, rivals in enumerate(cohorts.by_start):
        if not rivals or not (point in planned_points or purchases.is_due(point, point + 1)):
            continue
        next_stop = stops[bisect_right(stops, point)]
        if not purchases.is_due(point, next_stop):
            continue
        cheapest_first = sorted(rivals, key=lambda cohort: cost_per_kwh[cohort])
        purchases.buy_to_last(cheapest_first, point, next_stop - point)
    return purchases.units[:, None] * cohorts.alive


class _Purchases:
    """The units bought so far, the demand that they leave, and what is left of the limits."""

    def __init__(self, cohorts: Cohorts) -> None:
        problem = cohorts.problem
        owned_kwh = cohorts.total_by_period(cohorts.owned[:, None] * cohorts.supply_kwh)
        self.cohorts = cohorts
        self.units = cohorts.owned.copy()
        self.lacking_kwh = problem.required_kwh - problem.tolerance_kwh / 2 - owned_kwh
        self._units_on_site = cohorts.total_by_period(cohorts.owned_for_life)
        self._orders_left = problem.orders_left
        self._total_budget_left = problem.budget_total_left
        self._budget_left = problem.budget_left.copy()
        self._paid_at = problem.paid_at

    def is_due(self, point: int, until: int) -> bool:
        """Whether an order must arrive at this point, if no other is to come before `until`."""
        is_short = self.lacking_kwh[point:until].max() > 0
        return bool(is_short) or point == self.cohorts.problem.next_order_period

    def buy_to_last(self, rivals: list[int], point: int, periods: int) -> None:
        """Buy from each cohort that arrives at this point in turn, to cover so many periods."""
        problem = self.cohorts.problem
        # Units are kept for life, so an order must leave room for the fixed ones that follow it.
        longest_span = self.cohorts.span[rivals].max()
        free_places = problem.max_units_on_site - self._units_on_site[point:][:longest_span].max()
        room = min(problem.units_per_order_left[point], free_places)
        for cohort in rivals:
            wanted = self._units_wanted(cohort, point, periods)
            if point == problem.next_order_period and not self.units[rivals].any():
                wanted = max(wanted, 1)
            affordable = self._units_affordable(cohort, point)
            units = int(min(wanted, room, affordable))
            if units > 0 and self._orders_left > 0:
                self._buy(cohort, point, units)
                room -= units

    def _units_wanted(self, cohort: int, point: int, periods: int) -> float:
        unit_kwh = self.cohorts.supply_kwh[cohort]
        reach = min(periods, int(np.count_nonzero(unit_kwh)))
        units_by_period = self.lacking_kwh[point : point + reach] / unit_kwh[:reach]
        return np.ceil(units_by_period.max())

    def _units_affordable(self, cohort: int, point: int) -> float:
        budget = min(self._budget_left[self._paid_at[point]], self._total_budget_left)
        funds = budget * BUDGET_LEEWAY - self.cohorts.nominal_order_cost[cohort]
        price = self.cohorts.nominal_price[cohort]
        if funds < 0:
            return 0
        if price == 0:
            return np.inf
        return np.floor(funds / price)

    def _buy(self, cohort: int, point: int, units: int) -> None:
        cohorts = self.cohorts
        span = cohorts.span[cohort]
        paid = cohorts.nominal_order_cost[cohort] + units * cohorts.nominal_price[cohort]
        self.units[cohort] = units
        self._orders_left -= 1
        self._budget_left[self._paid_at[point]] -= paid
        self._total_budget_left -= paid
        self.lacking_kwh[point : point + span] -= units * cohorts.supply_kwh[cohort, :span]
        self._units_on_site[point : point + span] += units
