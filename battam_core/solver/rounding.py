"""From the LP to whole units: drop orders that do not pay their fee, then round in time order."""

import numpy as np

from battam_core.milp.problem import Floats, Ints, Mask
from battam_core.solver.relaxation import Relaxation, Relaxed

_NEARLY_WHOLE = 1e-6
_PRICING_ROUNDS = 4  # the columns at hand are nearly enough


class Rounder:
    """Effort is counted in LP solves, not seconds, so the same input gives the same plan."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.cohorts = relaxation, relaxation.cohorts
        self.solves = 0

    def open_only(self, is_open: Mask, paying: Mask | None = None) -> Relaxed | None:
        """The fractional plan that orders only these cohorts. Fees are budgeted for `paying`."""
        cohorts = self.cohorts
        upper = np.where(is_open | ~cohorts.buyable, cohorts.most, 0)
        self.relaxation.restrict(np.arange(len(cohorts)), cohorts.owned, upper)
        self.relaxation.reserve_budget(is_open if paying is None else paying)
        return self._solve()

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
            untried[smallest] = is_open[smallest] = False
            without = self.open_only(is_open)
            if without is not None and self.cost(without) < cost:
                plan, cost = without, self.cost(without)
            else:
                is_open[smallest] = True
        return is_open

    def swap_orders(self, plan: Relaxed, most_solves: int) -> Mask:
        """As `drop_orders`, but any other order, of any type, may take a dropped one's place."""
        permitted, untried = self.cohorts.buyable.copy(), self.cohorts.buyable.copy()
        for _ in range(most_solves):
            if not (candidates := untried & self._ordered(plan)).any():
                break
            dearest = np.where(
                candidates, self.cohorts.order_cost / plan.units.clip(1e-9), -1
            ).argmax()
            untried[dearest] = permitted[dearest] = False
            without = self.open_only(permitted, paying=self._ordered(plan) & permitted)
            if without is not None and self.cost(without) < self.cost(plan):
                plan = without
            else:
                permitted[dearest] = True
        return self._ordered(plan)

    def dive(self, plan: Relaxed, most_solves: int, reserve_kwh: float = 0) -> Relaxed | None:
        """Fix fractional orders, earliest first, to whichever neighbour the LP finds cheaper.

        A reserve on the periods still to come leaves room to round down where a limit binds.
        """
        last_solve = self.solves + most_solves
        while len(fractional := np.flatnonzero(_is_fractional(plan.units))):
            solves_left = last_solve - self.solves
            # When effort is short, several orders are rounded up at once.
            batch = fractional[: -(-len(fractional) // max(solves_left, 1))]
            if reserve_kwh:
                self.relaxation.reserve_capacity(reserve_kwh, self.cohorts.start[batch[-1]] + 1)
            up = np.ceil(plan.units[batch])
            best = None
            if solves_left >= 2 * len(fractional):
                best = self._fixed(batch, up - 1)
            rounded_up = self._fixed(batch, up)
            if best is None or (rounded_up and self.cost(rounded_up) <= self.cost(best)):
                best = rounded_up
            else:
                self.relaxation.restrict(batch, up - 1, up - 1)
            if best is None or not best.meets_demand:
                best = self._fixed(batch, up - 1)
            if best is None or not best.meets_demand:
                return None
            plan = best
        return plan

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
    """The units held, rounded up and rounded down."""
    later, sooner = np.ceil(plan.held - _NEARLY_WHOLE), np.floor(plan.held + _NEARLY_WHOLE)
    return later.astype(np.int64), sooner.astype(np.int64)
