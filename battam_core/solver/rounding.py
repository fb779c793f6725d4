"""From the LP to whole units: drop orders that do not pay their fee, then round in time order."""

import math

import numpy as np

from battam_core.milp.problem import Floats, Ints, Mask
from battam_core.solver.relaxation import Relaxation, Relaxed

_NEARLY_WHOLE = 1e-6
_PRICING_ROUNDS = 4  # the columns at hand are nearly enough


class Rounder:
    """Effort is counted in LP solves, not seconds, so the same input gives the same plan."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.cohorts = relaxation.cohorts
        self.solves = 0

    def open_only(self, is_open: Mask, paying: Mask | None = None) -> Relaxed | None:
        """The fractional plan that orders only these cohorts. Fees are budgeted for `paying`."""
        cohorts = self.cohorts
        least_units = cohorts.owned + self._next_order(is_open)
        most_units = np.where(is_open | (least_units > 0), cohorts.most, 0)
        self.relaxation.restrict(np.arange(len(cohorts)), least_units, most_units)
        self.relaxation.reserve_budget(is_open if paying is None else paying)
        return self._solve()

    def _next_order(self, is_open: Mask) -> Mask:
        """The cohort that must have a unit, if the next order has a date. Open ones come first."""
        cohorts = self.cohorts
        rivals = np.flatnonzero(cohorts.is_next_order).tolist()
        least_cost = cohorts.price + cohorts.order_cost
        chosen = min(rivals, key=lambda each: (not is_open[each], least_cost[each]), default=-1)
        return np.arange(len(cohorts)) == chosen

    def drop_orders(self, plan: Relaxed, most_solves: int) -> Mask:
        """The orders of a plan that are left after trying to do without each, smallest first."""
        is_open = self._ordered(plan)
        # The fees may break a budget. Missed demand is then dear, and dropping orders mends it.
        plan = self.open_only(is_open) or plan
        cost = self.cost(plan)
        untried = is_open.copy()
        for _ in range(most_solves):
            if not untried.any():
                break
            smallest = np.where(untried, plan.units, np.inf).argmin()
            untried[smallest] = False
            is_open[smallest] = False
            without = self.open_only(is_open)
            if without is not None and self.cost(without) < cost:
                plan = without
                cost = self.cost(without)
            else:
                is_open[smallest] = True
        return is_open

    def swap_orders(self, plan: Relaxed, most_solves: int) -> Mask:
        """As `drop_orders`, but any other order, of any type, may take a dropped one's place."""
        is_open = self.cohorts.buyable.copy()
        untried = self.cohorts.buyable.copy()
        for _ in range(most_solves):
            is_ordered = self._ordered(plan)
            candidates = untried & is_ordered
            if not candidates.any():
                break
            fee_per_unit = self.cohorts.order_cost / plan.units.clip(min=1e-9)
            dearest = np.where(candidates, fee_per_unit, -1).argmax()
            untried[dearest] = False
            is_open[dearest] = False
            without = self.open_only(is_open, paying=is_ordered & is_open)
            if without is not None and self.cost(without) < self.cost(plan):
                plan = without
            else:
                is_open[dearest] = True
        return self._ordered(plan)

    def dive(self, plan: Relaxed, most_solves: int, reserve_kwh: float = 0) -> Relaxed | None:
        """Fix fractional orders, earliest first, to whichever neighbour the LP finds cheaper.

        A reserve on the periods still to come leaves room to round down where a limit binds.
        """
        last_solve = self.solves + most_solves
        while True:
            fractional = np.flatnonzero(_is_fractional(plan.units))
            if len(fractional) == 0:
                return plan
            # When effort is short, several orders are rounded up at once.
            solves_left = last_solve - self.solves
            batch_size = math.ceil(len(fractional) / max(solves_left, 1))
            batch = fractional[:batch_size]
            if reserve_kwh:
                last_arrival = self.cohorts.start[batch[-1]]
                self.relaxation.reserve_capacity(reserve_kwh, from_period=last_arrival + 1)
            can_try_both_ways = solves_left >= 2 * len(fractional)
            rounded = self._round(batch, plan.units[batch], can_try_both_ways)
            if rounded is None:
                return None
            plan = rounded

    def _round(self, batch: Ints, units: Floats, try_both_ways: bool) -> Relaxed | None:
        """Fix these orders at whole numbers. None if neither way meets demand."""
        units_up = np.ceil(units)
        units_down = units_up - 1
        down = self._fixed(batch, units_down) if try_both_ways else None
        up = self._fixed(batch, units_up)
        chosen = up
        if down is not None and (up is None or self.cost(down) < self.cost(up)):
            chosen = down
            self.relaxation.restrict(batch, units_down, units_down)
        if chosen is None or not chosen.meets_demand:
            chosen = self._fixed(batch, units_down)
        if chosen is None or not chosen.meets_demand:
            return None
        return chosen

    def _fixed(self, cohorts: Ints, units: Floats) -> Relaxed | None:
        self.relaxation.restrict(cohorts, units, units)
        return self._solve()

    def _solve(self) -> Relaxed | None:
        self.solves += 1
        return self.relaxation.solve(_PRICING_ROUNDS)

    def _ordered(self, plan: Relaxed) -> Mask:
        return self.cohorts.buyable & (plan.units > _NEARLY_WHOLE)

    def cost(self, plan: Relaxed) -> float:
        """The LP's cost with the order costs added."""
        return plan.cost + float(self.cohorts.order_cost @ self._ordered(plan))


def _is_fractional(units: Floats) -> Mask:
    return abs(units - np.round(units)) > _NEARLY_WHOLE


def whole_retirements(plan: Relaxed) -> tuple[Ints, Ints]:
    """The units held, rounded up to retire later, and down to retire sooner."""
    later = np.ceil(plan.held - _NEARLY_WHOLE)
    sooner = np.floor(plan.held + _NEARLY_WHOLE)
    return later.astype(np.int64), sooner.astype(np.int64)
