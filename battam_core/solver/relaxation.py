"""The linear relaxation, solved by column generation. It guides quick plans and prices bounds.

A column is one unit of a cohort, kept until a chosen period. There is no order cost here, and no
choice between use and storage: `use_prices` stands in for it (see docs/solving.md).
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import merit_order
from battam_core.milp.problem import Floats, Ints, Mask, Problem

_ALL_COLUMNS_UP_TO = 400
_MOST_PRICING_ROUNDS = 60
_ITERATIONS_AT_A_TIME = 300
_PROHIBITIVE_COST = 1e6  # in the LP's own units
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
        """The units that each cohort starts with."""
        return self.held[:, 0]


class Relaxation:
    """The LP, which keeps its columns and its basis from one solve to the next.

    Its rows are, in order: demand by period, the cap on the site by period if there is one, the
    limits on purchases, and the size of each cohort. Its columns are shortfall by period, sales by
    period, and then the units, in the order in which they were added.
    """

    def __init__(
        self, cohorts: Cohorts, use_per_kwh: Floats, checkpoint: Callable[[], None]
    ) -> None:
        problem = cohorts.problem
        self.cohorts = cohorts
        self.checkpoint = checkpoint
        self._periods = problem.periods
        self._first_pause: int = highspy.kHighsIInf  # in simplex iterations

        unit_costs = _unit_costs(cohorts, use_per_kwh)
        self._use_per_kwh = use_per_kwh
        self._cost = np.where(cohorts.alive, unit_costs, np.inf)
        # The solver sees units of about one battery, and prices of about a hundred.
        self._kwh_unit = float(np.mean([kind.new_kwh for kind in problem.types]))
        self._money_unit = _money_unit(problem, unit_costs, self._kwh_unit)

        self._has_column = np.zeros(unit_costs.shape, dtype=bool)
        self._column_cohorts = np.zeros(0, dtype=np.int64)
        self._column_last_steps = np.zeros(0, dtype=np.int64)
        self._least_units = cohorts.owned.astype(float)
        self._most_units = cohorts.most.copy()
        self._reserve: Floats = np.zeros(self._periods)

        self._is_site_capped = bool(np.isfinite(problem.max_units_on_site))
        site_rows = self._periods if self._is_site_capped else 0
        site_limits = np.full(site_rows, problem.max_units_on_site)
        self._purchase_matrix, most_bought = purchase_limits(cohorts, np.zeros(len(cohorts)))
        self._limits = np.concatenate([site_limits, most_bought])
        self._first_purchase_row = self._periods + site_rows
        self._first_cohort_row = self._periods + len(self._limits)

        self._lp = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._lp.setOptionValue(option, value)
        self._add_rows()
        self._add_shortfall_and_sales()
        first_cohorts, last_steps = np.nonzero(_first_columns(cohorts))
        self._add_columns(first_cohorts, last_steps)

    def price_use(self, use_per_kwh: Floats) -> None:
        """Change the price of capacity in use. The next solve starts from the last."""
        self._use_per_kwh = use_per_kwh
        self._cost = np.where(self.cohorts.alive, _unit_costs(self.cohorts, use_per_kwh), np.inf)
        unit_costs = self._cost[self._column_cohorts, self._column_last_steps] / self._money_unit
        costs = np.concatenate([self._shortfall_costs(), self._sales_costs(), unit_costs])
        self._lp.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def restrict(self, cohorts: ArrayLike, least_units: ArrayLike, most_units: ArrayLike) -> None:
        """Bound the number of units in some cohorts."""
        chosen = np.atleast_1d(np.asarray(cohorts, dtype=np.int32))
        self._least_units[chosen] = least_units
        self._most_units[chosen] = most_units
        rows = chosen + np.int32(self._first_cohort_row)
        self._bound_rows(rows, self._least_units[chosen], self._most_units[chosen])

    @contextmanager
    def site_uncapped(self) -> Iterator[None]:
        """Lift the cap on the site for a while. The prices found still give a valid bound."""
        rows = np.arange(self._periods, 2 * self._periods, dtype=np.int32)
        endless = np.full(self._periods, np.inf)
        self._bound_rows(rows, -endless, endless)
        yield
        self._bound_rows(rows, -endless, self._limits[: self._periods])

    def reserve_budget(self, is_open: Mask) -> None:
        """Take the order costs of these cohorts out of the budgets. For plans, never for bounds."""
        if len(self._purchase_matrix) == 0:
            return
        fees = self.cohorts.nominal_order_cost * is_open
        _, limits = purchase_limits(self.cohorts, fees)
        rows = np.arange(self._first_purchase_row, self._first_cohort_row, dtype=np.int32)
        self._bound_rows(rows, np.full(len(rows), -np.inf), limits)

    def reserve_capacity(self, kwh: float, from_period: int) -> None:
        """Ask for this much beyond demand, where it can be had. For plans, never for bounds."""
        periods = np.arange(self._periods, dtype=np.int32)
        self._reserve = np.where(periods >= from_period, kwh / self._kwh_unit, 0.0)
        wanted = self.cohorts.problem.required_kwh / self._kwh_unit + self._reserve
        self._bound_rows(periods, wanted, np.full(self._periods, np.inf))

    def pause_within_solves(self) -> None:
        """Call the checkpoint more often, at some cost in speed."""
        self._first_pause = _ITERATIONS_AT_A_TIME

    def solve(
        self, most_rounds: int = _MOST_PRICING_ROUNDS, is_late: Callable[[], bool] = lambda: False
    ) -> Relaxed | None:
        """The cheapest fractional plan, or None if the restrictions contradict the limits."""
        for round_number in range(1, most_rounds + 1):
            if self._run() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = self._lp.getSolution()
            if round_number == most_rounds or is_late():
                break
            columns_added = self._add_improving_columns(solution)
            if columns_added == 0:
                break
        return self._plan(solution)

    def prices(self) -> Prices:
        """The multipliers of the last solve; zero where it failed."""
        solution = self._lp.getSolution()
        duals = np.array(solution.row_dual) * self._money_unit
        if not solution.dual_valid:
            duals = np.zeros_like(duals)
        return self._prices(duals)

    def _run(self) -> highspy.HighsModelStatus:
        iterations = self._first_pause
        while True:
            self.checkpoint()
            self._lp.setOptionValue("simplex_iteration_limit", iterations)
            self._lp.run()
            status = self._lp.getModelStatus()
            if status != highspy.HighsModelStatus.kIterationLimit:
                return status
            iterations += iterations // 10 + 1  # so that restarts cannot go round in a circle

    def _plan(self, solution: highspy.HighsSolution) -> Relaxed:
        problem = self.cohorts.problem
        values = np.array(solution.col_value)
        missed = values[: self._periods]
        sold = values[self._periods : 2 * self._periods]
        units = values[2 * self._periods :]

        leaving = np.zeros(self._cost.shape)
        leaving[self._column_cohorts, self._column_last_steps] = np.where(units > 1e-9, units, 0)
        held = leaving[:, ::-1].cumsum(axis=1)[:, ::-1]  # all that leave after this step or later

        if problem.shortfall_cost is None:
            beyond_demand = sold
            meets_demand = (missed - self._reserve).max() < 1e-7
        else:
            beyond_demand = sold - missed
            meets_demand = True
        return Relaxed(
            cost=self._lp.getObjectiveValue() * self._money_unit,
            held=held,
            needed_kwh=problem.required_kwh + beyond_demand * self._kwh_unit,
            meets_demand=meets_demand,
        )

    def _prices(self, duals: Floats) -> Prices:
        cohorts = self.cohorts
        held_per_kwh = np.maximum(duals[: self._periods], 0) / self._kwh_unit
        limit_prices = np.minimum(duals[self._periods : self._first_cohort_row], 0)

        unit_value = held_per_kwh[cohorts.period] * cohorts.supply_kwh
        if self._is_site_capped:  # its rows come first among the limits
            unit_value += limit_prices[cohorts.period]
        reduced_cost = self._cost - unit_value.cumsum(axis=1)
        if len(self._purchase_matrix) > 0:
            purchase_prices = limit_prices[-len(self._purchase_matrix) :]
            reduced_cost -= (purchase_prices @ self._purchase_matrix)[:, None]
        limits_value = float(limit_prices @ self._limits)
        return Prices(held_per_kwh, self._use_per_kwh, reduced_cost, limits_value)

    def _add_improving_columns(self, solution: highspy.HighsSolution) -> int:
        """Add each cohort's best missing column, where it would lower the cost. Count them."""
        if len(self._column_cohorts) == self.cohorts.span.sum():  # none is missing
            return 0
        duals = np.array(solution.row_dual) * self._money_unit
        cohort_duals = duals[self._first_cohort_row :]
        reduced_cost = self._prices(duals).reduced_cost - cohort_duals[:, None]
        is_closed = self._most_units == 0
        reduced_cost[self._has_column | is_closed[:, None]] = np.inf
        improving = np.flatnonzero(reduced_cost.min(axis=1) < -1e-5 * self._money_unit)
        self._add_columns(improving, reduced_cost[improving].argmin(axis=1))
        return len(improving)

    def _add_columns(self, chosen: Ints, last_steps: Ints) -> None:
        """Add a column for a unit of each chosen cohort, kept through the step given for it."""
        count = len(chosen)
        if count == 0:
            return
        rows, values = self._column_entries(chosen, last_steps)
        is_entry = values > 1e-8
        entries_by_column = is_entry.sum(axis=1)
        starts = entries_by_column.cumsum() - entries_by_column
        self._lp.addCols(
            count,
            self._cost[chosen, last_steps] / self._money_unit,
            np.zeros(count),  # the lower bounds
            np.full(count, np.inf),  # the upper bounds
            int(entries_by_column.sum()),
            starts.astype(np.int32),
            rows[is_entry].astype(np.int32),
            values[is_entry],
        )
        self._has_column[chosen, last_steps] = True
        self._column_cohorts = np.concatenate([self._column_cohorts, chosen])
        self._column_last_steps = np.concatenate([self._column_last_steps, last_steps])

    def _column_entries(self, chosen: Ints, last_steps: Ints) -> tuple[Ints, Floats]:
        """For each new column: the LP's rows that it touches, and its coefficients in them."""
        periods = self.cohorts.period[chosen]
        is_kept = np.arange(periods.shape[1]) <= last_steps[:, None]
        rows = [periods]  # of demand
        values = [self.cohorts.supply_kwh[chosen] / self._kwh_unit * is_kept]

        if self._is_site_capped:
            rows.append(self._periods + periods)
            values.append(is_kept.astype(float))

        purchases = self._purchase_matrix[:, chosen].T
        purchase_rows = np.arange(self._first_purchase_row, self._first_cohort_row)
        rows.append(np.broadcast_to(purchase_rows, purchases.shape))
        values.append(purchases)

        rows.append(self._first_cohort_row + chosen[:, None])
        values.append(np.ones((len(chosen), 1)))
        return np.hstack(rows), np.hstack(values)

    def _add_rows(self) -> None:
        """Add every row with its bounds. The columns bring the entries."""
        demand = self.cohorts.problem.required_kwh / self._kwh_unit
        lower = np.concatenate([demand, np.full(len(self._limits), -np.inf), self._least_units])
        upper = np.concatenate([np.full(self._periods, np.inf), self._limits, self._most_units])
        starts = np.zeros(len(lower), dtype=np.int32)
        no_columns = np.zeros(0, dtype=np.int32)
        no_values = np.zeros(0)
        self._lp.addRows(len(lower), lower, upper, 0, starts, no_columns, no_values)

    def _bound_rows(self, rows: NDArray[np.int32], lower: Floats, upper: Floats) -> None:
        self._lp.changeRowsBounds(len(rows), rows, lower, upper)

    def _add_shortfall_and_sales(self) -> None:
        problem = self.cohorts.problem
        self._add_column_by_period(self._shortfall_costs(), problem.required_kwh, coefficient=1.0)
        self._add_column_by_period(self._sales_costs(), problem.saleable_kwh, coefficient=-1.0)

    def _add_column_by_period(self, costs: Floats, most_kwh: Floats, coefficient: float) -> None:
        """Add a column for each period, whose only entry is in that period's row of demand."""
        count = self._periods
        lower = np.zeros(count)
        upper = most_kwh / self._kwh_unit
        starts = np.arange(count, dtype=np.int32)
        rows = np.arange(count, dtype=np.int32)
        values = np.full(count, coefficient)
        self._lp.addCols(count, costs, lower, upper, count, starts, rows, values)

    def _shortfall_costs(self) -> Floats:
        cost_per_kwh = self.cohorts.problem.shortfall_cost
        if cost_per_kwh is None:
            # Where demand must be met, a prohibitive price keeps the LP solvable and shows the gap.
            return np.full(self._periods, _PROHIBITIVE_COST)
        return self._in_lp_units(cost_per_kwh - self._use_per_kwh)

    def _sales_costs(self) -> Floats:
        return self._in_lp_units(self._use_per_kwh - self.cohorts.problem.surplus_value)

    def _in_lp_units(self, cost_per_kwh: Floats) -> Floats:
        return cost_per_kwh * (self._kwh_unit / self._money_unit)


def _unit_costs(cohorts: Cohorts, use_per_kwh: Floats) -> Floats:
    """The net cost of a unit of each cohort that is kept through each step."""
    keeping = cohorts.keeping_cost(use_per_kwh).cumsum(axis=1)
    return cohorts.price[:, None] + keeping - cohorts.salvage


def _money_unit(problem: Problem, unit_costs: Floats, kwh_unit: float) -> float:
    """A hundredth of a typical cost: that of a unit or, if units are free, of missing one."""
    typical_cost = 0.0
    if unit_costs.any():
        typical_cost = float(np.abs(unit_costs).mean())
    elif problem.shortfall_cost is not None:
        typical_cost = float((problem.shortfall_cost * kwh_unit).mean())
    return (typical_cost / 100) or 1.0


def _first_columns(cohorts: Cohorts) -> Mask:
    """The columns to start with: all of them if they are few.

    Otherwise a unit is kept for one period, for life, or until a site full of its like is short.
    """
    if cohorts.alive.sum() <= _ALL_COLUMNS_UP_TO:
        return cohorts.alive
    problem = cohorts.problem
    kwh_per_place = problem.required_kwh[cohorts.period] / max(problem.max_units_on_site, 1)
    is_worth_a_place = np.logical_and.accumulate(cohorts.supply_kwh >= kwh_per_place, axis=1)
    periods_kept = np.arange(1, cohorts.alive.shape[1] + 1)
    for_one_period = periods_kept == 1
    for_life = periods_kept == cohorts.span[:, None]
    while_worth_a_place = periods_kept == is_worth_a_place.sum(axis=1)[:, None]
    return cohorts.alive & (for_one_period | for_life | while_worth_a_place)


def purchase_limits(cohorts: Cohorts, fees: Floats) -> tuple[Floats, Floats]:
    """The limits that tie cohorts together, as rows of `matrix @ units <= limits`.

    `fees` are the nominal order costs, by cohort, that the budgets must leave room for.
    """
    problem = cohorts.problem
    highest_price = max(float(cohorts.nominal_price.max(initial=0)), 1e-9)
    rows = []
    limits = []
    if np.isfinite(problem.budget_total):
        rows.append(cohorts.nominal_price / highest_price)
        limits.append((problem.budget_total_left - fees.sum()) / highest_price)

    # `Cohorts.most` already holds a lone cohort within the limits of its own period.
    for start, rivals in enumerate(cohorts.by_start):
        if len(rivals) > 1 and np.isfinite(problem.max_units_per_order):
            arrive_together = cohorts.buyable & (cohorts.start == start)
            rows.append(arrive_together.astype(float))
            limits.append(problem.units_per_order_left[start])
    paid_at = problem.paid_at[cohorts.start]
    for point in np.flatnonzero(np.isfinite(problem.budget_per_period)):
        paid_together = cohorts.buyable & (paid_at == point)
        if paid_together.sum() > 1:
            lowest_fee = cohorts.nominal_order_cost[paid_together].min()
            least_fees = max(fees[paid_together].sum(), lowest_fee)
            rows.append(paid_together * cohorts.nominal_price / highest_price)
            limits.append((problem.budget_left[point] - least_fees) / highest_price)
    matrix = np.reshape(rows, (len(rows), len(cohorts)))
    return matrix, np.maximum(limits, 0.0)


def use_prices(cohorts: Cohorts, plan: Relaxed | None = None) -> Floats:
    """What a kWh saves by resting: for the last unit that `plan` needs, else for the best one."""
    problem = cohorts.problem
    prices = np.zeros(problem.periods)
    if (cohorts.store_cost < cohorts.use_cost).any():
        by_type = [
            (kind.om_cost - kind.storage_cost) / kind.supply_kwh[0] for kind in problem.types
        ]
        least_saving_per_kwh = np.maximum(np.min(by_type, axis=0), 0)
        prices = least_saving_per_kwh * problem.running_discount
    if plan is not None:
        merit = merit_order(cohorts, plan.held)
        is_still_short = merit.ahead_kwh < plan.needed_kwh[merit.period] - problem.tolerance_kwh
        is_needed = is_still_short & (merit.unit_kwh > 0)
        saving_per_kwh = merit.extra_cost[is_needed] / merit.unit_kwh[is_needed]
        np.maximum.at(prices, merit.period[is_needed], saving_per_kwh)
    # With no market limit, a kWh in use is worth its margin at the least.
    prices = np.maximum(prices, problem.unlimited_surplus_value)
    if problem.shortfall_cost is not None:
        prices = np.minimum(prices, problem.shortfall_cost)
    return prices
