"""The linear relaxation, solved by column generation. It guides quick plans and prices bounds.

A column is one unit of a cohort, kept until a chosen period. There is no order cost here, and no
choice between use and storage: `use_price` stands in for it (see docs/solving.md).
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import merit_order
from battam_core.milp.problem import Floats, Ints, Mask

_ALL_COLUMNS_UP_TO = 400
_MOST_PRICING_ROUNDS = 60
_ITERATIONS_AT_A_TIME = 300
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": 0,  # primal after new columns, and dual after new bounds
    "simplex_scale_strategy": 0,  # it is scaled already, and HiGHS would do so anew for each solve
    "simplex_dual_edge_weight_strategy": 1,  # Devex; exact weights are dear to set up
}


@dataclass(frozen=True, eq=False)
class Prices:
    """Lagrange multipliers. Any values of the right sign give a valid bound."""

    held_per_kwh: Floats  # on capacity held covering demand, by period
    use_per_kwh: Floats  # on capacity in use covering demand, by period
    reduced_cost: Floats  # of a unit of each cohort that is kept through each period
    limits_value: float  # the priced right-hand sides of the limits


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A fractional plan."""

    cost: float
    held: Floats
    needed_kwh: Floats  # demand, less shortfall, plus sales
    meets_demand: bool

    @property
    def units(self) -> Floats:
        return self.held[:, 0]


class Relaxation:
    """Rows: demand and site size by period, orders and budget by period, total budget, cohorts."""

    def __init__(
        self, cohorts: Cohorts, use_per_kwh: Floats, checkpoint: Callable[[], None]
    ) -> None:
        problem = cohorts.problem
        self.cohorts, self.checkpoint = cohorts, checkpoint
        self._first_pause: int = highspy.kHighsIInf  # in simplex iterations
        self._periods = periods = problem.periods
        # The solver sees units of about one battery, and prices of about a hundred.
        self._kwh = float(np.mean([kind.supply_kwh[0] for kind in problem.types]))
        cost = self._unit_costs(use_per_kwh)
        penalty = problem.shortfall_cost
        typical = np.abs(cost) if cost.any() else None if penalty is None else penalty * self._kwh
        self._money = (0.0 if typical is None else float(typical.mean()) / 100) or 1.0
        self._use_per_kwh, self._cost = use_per_kwh, np.where(cohorts.alive, cost, np.inf)
        self._present = np.zeros(cost.shape, dtype=bool)
        self._columns = np.zeros((2, 0), dtype=np.int64)
        self._lower, self._upper = cohorts.owned.astype(float), cohorts.most.copy()

        self._reserve: Floats = np.zeros(periods)
        self._site_limited = bool(np.isfinite(problem.max_units_on_site))
        self._purchase_rows, purchase_limits = _purchase_limits(cohorts)
        site = np.full(periods * self._site_limited, problem.max_units_on_site)
        self._limits = np.concatenate([site, purchase_limits])
        self._first_cohort_row = periods + len(self._limits)

        self._lp = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._lp.setOptionValue(option, value)
        lower = [problem.demand_kwh / self._kwh, np.full(len(self._limits), -np.inf), self._lower]
        upper = [np.full(periods, np.inf), self._limits, self._upper]
        rows = self._first_cohort_row + len(cohorts)
        no_entries = np.zeros(rows, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0)
        self._lp.addRows(rows, np.concatenate(lower), np.concatenate(upper), 0, *no_entries)
        self._add_shortfall_and_sales()
        first = cohorts.alive.copy()
        if first.sum() > _ALL_COLUMNS_UP_TO:
            first &= _first_columns(cohorts)
        self._add_columns(*np.nonzero(first))

    def _unit_costs(self, use_per_kwh: Floats) -> Floats:
        cohorts = self.cohorts
        keeping = cohorts.keeping_cost(use_per_kwh).cumsum(axis=1)
        return cohorts.price[:, None] + keeping - cohorts.salvage

    def price_use(self, use_per_kwh: Floats) -> None:
        """Change the price of capacity in use. The next solve starts from the last."""
        self._use_per_kwh = use_per_kwh
        self._cost = np.where(self.cohorts.alive, self._unit_costs(use_per_kwh), np.inf)
        cost = np.concatenate([*self._imbalance_costs(), self._cost[*self._columns] / self._money])
        self._lp.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def restrict(self, cohorts: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Bound the number of units in some cohorts."""
        index = np.atleast_1d(np.asarray(cohorts, dtype=np.int32))
        self._lower[index], self._upper[index] = lower, upper
        rows = index + np.int32(self._first_cohort_row)
        self._lp.changeRowsBounds(len(index), rows, self._lower[index], self._upper[index])

    @contextmanager
    def site_uncapped(self) -> Iterator[None]:
        """Lift the cap on the site for a while. The prices found still give a valid bound."""
        rows = np.arange(self._periods, 2 * self._periods, dtype=np.int32)
        endless = np.full(len(rows), np.inf)
        self._lp.changeRowsBounds(len(rows), rows, -endless, endless)
        yield
        self._lp.changeRowsBounds(len(rows), rows, -endless, self._limits[: len(rows)])

    def reserve_budget(self, is_open: np.ndarray) -> None:
        """Take the order costs of these cohorts out of the budgets. For plans, never for bounds."""
        if not len(self._purchase_rows):
            return
        limits = _purchase_limits(self.cohorts, is_open)[1]
        rows = np.arange(self._first_cohort_row - len(limits), self._first_cohort_row)
        lower = np.full(len(limits), -np.inf)
        self._lp.changeRowsBounds(len(limits), rows.astype(np.int32), lower, limits)

    def reserve_capacity(self, kwh: float, from_period: int) -> None:
        """Ask for this much beyond demand, where it can be had. For plans, never for bounds."""
        periods = np.arange(self._periods, dtype=np.int32)
        self._reserve = np.where(periods >= from_period, kwh / self._kwh, 0.0)
        lower = self.cohorts.problem.demand_kwh / self._kwh + self._reserve
        self._lp.changeRowsBounds(len(periods), periods, lower, np.full(len(periods), np.inf))

    def solve(
        self, most_rounds: int = _MOST_PRICING_ROUNDS, is_late: Callable[[], bool] = lambda: False
    ) -> Relaxed | None:
        """The cheapest fractional plan, or None if the restrictions contradict the limits."""
        for rounds_left in reversed(range(most_rounds)):
            if self._run() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = self._lp.getSolution()
            if not rounds_left or is_late() or not self._add_improving_columns(solution):
                break
        values = np.array(solution.col_value)
        missed, sold = values[: 2 * self._periods].reshape(2, -1)
        units = values[2 * self._periods :]
        leaving = np.zeros(self._cost.shape)
        leaving[*self._columns] = np.where(units > 1e-9, units, 0)
        problem = self.cohorts.problem
        hard = problem.shortfall_cost is None
        return Relaxed(
            cost=self._lp.getObjectiveValue() * self._money,
            held=leaving[:, ::-1].cumsum(axis=1)[:, ::-1],
            needed_kwh=problem.demand_kwh + (sold - missed * (not hard)) * self._kwh,
            meets_demand=not hard or (missed - self._reserve).max() < 1e-7,
        )

    def pause_within_solves(self) -> None:
        """Call the checkpoint more often, at some cost in speed."""
        self._first_pause = _ITERATIONS_AT_A_TIME

    def _run(self) -> highspy.HighsModelStatus:
        iterations = self._first_pause
        while True:
            self.checkpoint()
            self._lp.setOptionValue("simplex_iteration_limit", iterations)
            iterations += iterations // 10 + 1  # so that restarts cannot go round in a circle
            self._lp.run()
            if (status := self._lp.getModelStatus()) != highspy.HighsModelStatus.kIterationLimit:
                return status

    def prices(self) -> Prices:
        """The multipliers of the last solve; zero where it failed."""
        solution = self._lp.getSolution()
        return self._prices(np.array(solution.row_dual) * self._money * solution.dual_valid)

    def _prices(self, duals: Floats) -> Prices:
        cohorts, periods = self.cohorts, self._periods
        held_per_kwh = np.maximum(duals[:periods], 0) / self._kwh
        on_limits = np.minimum(duals[periods : self._first_cohort_row], 0)
        value = held_per_kwh[cohorts.period] * cohorts.supply_kwh
        if self._site_limited:
            value += on_limits[cohorts.period]
        reduced_cost = self._cost - value.cumsum(axis=1)
        if len(self._purchase_rows):
            reduced_cost -= (on_limits[-len(self._purchase_rows) :] @ self._purchase_rows)[:, None]
        limits_value = float(on_limits @ self._limits)
        return Prices(held_per_kwh, self._use_per_kwh, reduced_cost, limits_value)

    def _add_improving_columns(self, solution: highspy.HighsSolution) -> bool:
        if self._columns.shape[1] == self.cohorts.span.sum():
            return False
        duals = np.array(solution.row_dual) * self._money
        reduced = self._prices(duals).reduced_cost - duals[self._first_cohort_row :, None]
        reduced[self._present | (self._upper[:, None] == 0)] = np.inf
        rows = np.flatnonzero(reduced.min(axis=1) < -1e-5 * self._money)
        self._add_columns(rows, reduced[rows].argmin(axis=1))
        return len(rows) > 0

    def _add_columns(self, rows: Ints, last_steps: Ints) -> None:
        if not len(rows):
            return
        cohorts, count = self.cohorts, len(rows)
        kept = np.arange(self._cost.shape[1]) <= last_steps[:, None]
        purchases = self._purchase_rows[:, rows].T
        purchase_rows = np.arange(
            self._first_cohort_row - purchases.shape[1], self._first_cohort_row
        )
        blocks = [
            (cohorts.period[rows], cohorts.supply_kwh[rows] / self._kwh * kept),
            (cohorts.period[rows] + self._periods, kept * float(self._site_limited)),
            (np.broadcast_to(purchase_rows, purchases.shape), purchases),
            (rows[:, None] + self._first_cohort_row, np.ones((count, 1))),
        ]
        index, value = (np.hstack(parts) for parts in zip(*blocks, strict=True))
        entries = value > 1e-8
        starts = (entries.sum(axis=1).cumsum() - entries.sum(axis=1)).astype(np.int32)
        cost = self._cost[rows, last_steps] / self._money
        matrix = int(entries.sum()), starts, index[entries].astype(np.int32), value[entries]
        self._lp.addCols(count, cost, np.zeros(count), np.full(count, np.inf), *matrix)
        self._present[rows, last_steps] = True
        self._columns = np.hstack([self._columns, [rows, last_steps]])

    def _imbalance_costs(self) -> tuple[Floats, Floats]:
        problem, scale = self.cohorts.problem, self._kwh / self._money
        # Where demand must be met, a prohibitive price keeps the LP solvable and shows the gap.
        missed = np.full(self._periods, 1e6)
        if problem.shortfall_cost is not None:
            missed = (problem.shortfall_cost - self._use_per_kwh) * scale
        return missed, (self._use_per_kwh - problem.surplus_value) * scale

    def _add_shortfall_and_sales(self) -> None:
        problem, periods = self.cohorts.problem, self._periods
        missed, sold = self._imbalance_costs()
        index = np.arange(periods, dtype=np.int32)
        for cost, most_kwh, sign in [
            (missed, problem.demand_kwh, 1),
            (sold, problem.saleable_kwh, -1),
        ]:
            matrix = periods, index, index, np.full(periods, float(sign))
            self._lp.addCols(periods, cost, np.zeros(periods), most_kwh / self._kwh, *matrix)


def _first_columns(cohorts: Cohorts) -> Mask:
    """To keep a unit for one period, for life, or until a site full of its like would be short."""
    least_kwh = cohorts.problem.demand_kwh[cohorts.period]
    least_kwh /= max(cohorts.problem.max_units_on_site, 1)
    worth_a_place = np.logical_and.accumulate(cohorts.supply_kwh >= least_kwh, axis=1).sum(axis=1)
    stay = np.arange(1, cohorts.alive.shape[1] + 1)
    return (stay == 1) | (stay == cohorts.span[:, None]) | (stay == worth_a_place[:, None])


def _purchase_limits(cohorts: Cohorts, is_open: np.ndarray | None = None) -> tuple[Floats, Floats]:
    """The limits that tie cohorts together, as rows of `matrix @ units <= limits`."""
    problem = cohorts.problem
    money = max(float(cohorts.nominal_price.max(initial=0)), 1e-9)
    fees = cohorts.nominal_order_cost * (0 if is_open is None else is_open)
    rows, limits = [], []
    if np.isfinite(problem.budget_total):
        rows.append(cohorts.nominal_price / money)
        limits.append((problem.budget_total - fees.sum()) / money)
    # `Cohorts.most` already holds a lone cohort within the limits of its own period.
    paid_at = problem.paid_at[cohorts.start]
    for start, rivals in enumerate(cohorts.by_start):
        if len(rivals) > 1 and np.isfinite(problem.max_units_per_order):
            rows.append((cohorts.buyable & (cohorts.start == start)).astype(float))
            limits.append(problem.max_units_per_order)
    for point in np.flatnonzero(np.isfinite(problem.budget_per_period)):
        if (together := cohorts.buyable & (paid_at == point)).sum() > 1:
            least_fee = max(fees[together].sum(), cohorts.nominal_order_cost[together].min())
            rows.append(together * cohorts.nominal_price / money)
            limits.append((problem.budget_per_period[point] - least_fee) / money)
    return np.reshape(rows, (len(rows), len(cohorts))), np.maximum(limits, 0.0)


def use_prices(cohorts: Cohorts, plan: Relaxed | None = None) -> Floats:
    """What a kWh saves by resting: for the last unit that `plan` needs, else for the best one."""
    problem = cohorts.problem
    by_type = [(k.om_cost - k.storage_cost) / k.supply_kwh[0] for k in problem.types]
    prices = np.maximum(np.min(by_type, axis=0), 0) * problem.running_discount
    prices *= (cohorts.store_cost < cohorts.use_cost).any()
    if plan is not None:
        rows, steps, before_kwh = merit_order(cohorts, plan.held)
        period, unit_kwh = cohorts.period[rows, steps], cohorts.supply_kwh[rows, steps]
        saving = cohorts.use_cost[rows, steps] - cohorts.store_cost[rows, steps]
        needed = (before_kwh < plan.needed_kwh[period] - problem.tolerance_kwh) & (unit_kwh > 0)
        np.maximum.at(prices, period[needed], saving[needed] / unit_kwh[needed])
    # With no market limit, a kWh in use is worth its margin at the least.
    prices = np.maximum(prices, problem.surplus_value * np.isinf(problem.saleable_kwh))
    return prices if problem.shortfall_cost is None else np.minimum(prices, problem.shortfall_cost)
