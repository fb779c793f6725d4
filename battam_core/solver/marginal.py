"""The marginal cost of demand: the duals of Eq. 9, with a plan's delivery dates held.

The LP allows fractions of units. It has a column for the units that each cohort holds in each
period, and another for those that rest, wherever resting is cheaper than working.
"""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from battam_core.errors import SolverError
from battam_core.milp.cohorts import Cohorts, units_allowed
from battam_core.milp.holdings import by_cohort
from battam_core.milp.problem import Floats, Ints, Mask
from battam_core.milp.schedule import Schedule
from battam_core.solver.relaxation import purchase_limits

_NO_COLUMN = -1


class _Programme:
    """A linear programme, built a family of columns or of rows at a time."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)

    def add_columns(self, where: Mask, cost: ArrayLike, low: ArrayLike, high: ArrayLike) -> Ints:
        """A column for each marked place. Returns their numbers, in the shape of the mask."""
        count = int(where.sum())
        numbers = np.full(where.shape, _NO_COLUMN)
        numbers[where] = self.highs.getNumCol() + np.arange(count)
        cost, low, high = (np.broadcast_to(each, where.shape)[where] for each in (cost, low, high))
        none = np.zeros(0, np.int32)
        self.highs.addCols(count, cost, low, high, 0, none, none, np.zeros(0))
        return numbers

    def add_rows(self, least: Floats, *terms: tuple[ArrayLike, Ints, ArrayLike]) -> None:
        """Rows whose sums are at least so much. A term gives rows, columns and coefficients."""
        entries = [np.reshape(np.broadcast_arrays(*term), (3, -1)) for term in terms]
        rows, columns, values = np.hstack(entries)
        kept = np.flatnonzero((columns != _NO_COLUMN) & (values != 0))
        kept = kept[np.argsort(rows[kept], kind="stable")]
        starts = np.searchsorted(rows[kept], np.arange(len(least))).astype(np.int32)
        most = np.full(len(least), np.inf)
        in_order = columns[kept].astype(np.int32), values[kept].astype(float)
        self.highs.addRows(len(least), least, most, len(kept), starts, *in_order)

    def add_at_least(self, larger: Ints, smaller: Ints) -> None:
        """Keep each column of `larger` at or above its fellow in `smaller`, where that has one."""
        has_both = smaller != _NO_COLUMN
        rows = np.arange(has_both.sum())
        terms = (rows, larger[has_both], 1), (rows, smaller[has_both], -1)
        self.add_rows(np.zeros(len(rows)), *terms)


def demand_duals(cohorts: Cohorts, schedule: Schedule) -> Floats:
    """The present cost of having to supply one more kWh, for each period."""
    problem = cohorts.problem
    unit_kwh = min(kind.new_kwh for kind in problem.types)
    money_unit = max(cohorts.price.max(initial=0), cohorts.use_cost.max(initial=0)) / 100 or 1.0
    is_delivered = by_cohort(cohorts, schedule)[0][:, 0] > 0
    lp = _Programme()
    held, resting = _add_units(lp, cohorts, is_delivered, money_unit)

    to_lp_money = unit_kwh / money_unit
    everywhere = np.ones(problem.periods, dtype=bool)
    required_kwh = problem.required_kwh
    missed = np.full(problem.periods, _NO_COLUMN)
    if problem.shortfall_cost is None:  # the check of a plan forgives a millionth of a unit
        required_kwh = np.minimum(required_kwh, schedule.supply_kwh)
    else:
        missed = lp.add_columns(everywhere, problem.shortfall_cost * to_lp_money, 0, np.inf)
    saleable = problem.saleable_kwh / unit_kwh
    sold = lp.add_columns(everywhere, -problem.surplus_value * to_lp_money, 0, saleable)
    supply = cohorts.supply_kwh / unit_kwh
    periods = np.arange(problem.periods)
    first_demand_row = lp.highs.getNumRow()
    lp.add_rows(
        required_kwh / unit_kwh,
        (cohorts.period, held, supply),
        (cohorts.period, resting, -supply),
        (periods, missed, 1),
        (periods, sold, -1),
    )
    _add_limits(lp, cohorts, is_delivered, held)

    lp.highs.run()
    status = lp.highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        cause = lp.highs.modelStatusToString(status)
        raise SolverError(f"The marginal costs could not be worked out: {cause}.")
    duals = np.array(lp.highs.getSolution().row_dual)[first_demand_row + periods]
    return np.where(duals > 1e-7, duals / to_lp_money, 0.0)


def _add_units(
    lp: _Programme, cohorts: Cohorts, is_delivered: Mask, money_unit: float
) -> tuple[Ints, Ints]:
    """The columns of the units that are held and of those that rest, as cohort matrices."""
    cells = cohorts.alive & is_delivered[:, None]
    # Keeping a unit one period more costs its upkeep and the fall in its salvage value.
    cost = cohorts.use_cost - np.diff(cohorts.salvage, axis=1, prepend=0)
    cost[:, 0] += cohorts.price
    least = np.zeros(cells.shape)
    least[:, 0] = cohorts.owned
    most = np.full(cells.shape, np.inf)
    most[:, 0] = np.where(cohorts.buyable, units_allowed(cohorts), cohorts.owned)
    held = lp.add_columns(cells, cost / money_unit, least, most)
    saving = cohorts.use_cost - cohorts.store_cost
    resting = lp.add_columns(cells & (saving > 0), -saving / money_unit, 0, np.inf)
    lp.add_at_least(held[:, :-1], held[:, 1:])
    lp.add_at_least(held, resting)
    return held, resting


def _add_limits(lp: _Programme, cohorts: Cohorts, is_delivered: Mask, held: Ints) -> None:
    problem = cohorts.problem
    if np.isfinite(problem.max_units_on_site):
        lp.add_rows(
            np.full(problem.periods, -problem.max_units_on_site), (cohorts.period, held, -1)
        )
    matrix, limits = purchase_limits(cohorts, fees=cohorts.nominal_order_cost * is_delivered)
    if len(limits):
        lp.add_rows(-limits, (np.arange(len(limits))[:, None], held[:, 0], -matrix))
