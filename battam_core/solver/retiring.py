"""The last step of every quick plan: selling the units that it turns out not to need."""

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Floats, Ints


def retire_spare_units(cohorts: Cohorts, held: Ints, needed_kwh: Floats) -> Ints:
    """Sell units early wherever the rest still provide `needed_kwh` and that saves money."""
    held = held.copy()
    spare_kwh = cohorts.total_by_period(held * cohorts.supply_kwh) - needed_kwh
    spare_kwh += cohorts.problem.tolerance_kwh / 2
    active = np.flatnonzero(held[:, 0])
    net_cost = _net_costs(cohorts, active)
    steps = np.arange(held.shape[1])
    while True:
        # A batch is the units of one cohort that leave after the same step.
        held_next = np.pad(held[active, 1:], ((0, 0), (0, 1)))
        leaving = held[active] - held_next
        rows, last_steps = np.nonzero(leaving)
        if len(rows) == 0:
            return held
        batch_cohorts = active[rows]

        # [batch, step]: how many units could be spared from this step on, and what each would save.
        is_held = steps <= last_steps[:, None]
        unit_kwh = np.maximum(cohorts.supply_kwh[batch_cohorts], 1e-12)
        spare_units = np.floor(spare_kwh[cohorts.period[batch_cohorts]] / unit_kwh)
        spare_units = _least_from_each_step(np.where(is_held, spare_units, np.inf))
        cost_as_planned = net_cost[rows, last_steps + 1]
        saving = cost_as_planned[:, None] - net_cost[rows, :-1]
        saving = np.where(is_held & (spare_units >= 1), saving, 0)

        batch, first_step = np.unravel_index(saving.argmax(), saving.shape)
        if saving[batch, first_step] <= 0:
            return held
        cohort = batch_cohorts[batch]
        batch_units = leaving[rows[batch], last_steps[batch]]
        units = int(min(spare_units[batch, first_step], batch_units))
        freed_steps = slice(first_step, last_steps[batch] + 1)
        held[cohort, freed_steps] -= units
        spare_kwh[cohorts.period[cohort, freed_steps]] -= units * unit_kwh[batch, freed_steps]


def _net_costs(cohorts: Cohorts, active: Ints) -> Floats:
    """For each of these cohorts, the cost after purchase of a unit that serves 0, 1, 2… periods.

    A unit that serves none is not bought, which saves its price. An owned one must serve one.
    """
    # With no market limit, a unit always earns its margin.
    keeping = cohorts.keeping_cost(cohorts.problem.unlimited_surplus_value, active).cumsum(axis=1)
    may_be_left_out = cohorts.buyable & ~cohorts.is_next_order
    if_not_bought = np.where(may_be_left_out[active], -cohorts.price[active], np.inf)
    return np.column_stack([if_not_bought, keeping - cohorts.salvage[active]])


def _least_from_each_step(matrix: Floats) -> Floats:
    last_step_first = matrix[:, ::-1]
    return np.minimum.accumulate(last_step_first, axis=1)[:, ::-1]
