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
    # The net cost of a unit that serves 0, 1, 2… periods. With no market limit, it always sells.
    margin = cohorts.problem.surplus_value * np.isinf(cohorts.problem.saleable_kwh)
    keeping = cohorts.keeping_cost(margin, active).cumsum(axis=1)
    net_cost = np.column_stack([-cohorts.price[active], keeping - cohorts.salvage[active]])
    net_cost[~cohorts.buyable[active], 0] = np.inf
    steps = np.arange(held.shape[1])
    while True:
        leaving = held[active] - np.pad(held[active, 1:], ((0, 0), (0, 1)))
        rows, last = np.nonzero(leaving)
        if not len(rows):
            return held
        cohort = active[rows]
        supply = np.maximum(cohorts.supply_kwh[cohort], 1e-12)
        within = steps <= last[:, None]
        room = np.where(within, np.floor(spare_kwh[cohorts.period[cohort]] / supply), np.inf)
        room = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
        saving = net_cost[rows, last + 1][:, None] - net_cost[rows, :-1]
        saving = np.where(within & (room >= 1), saving, 0)
        best, first = np.unravel_index(saving.argmax(), saving.shape)
        if saving[best, first] <= 0:
            return held
        units = int(min(room[best, first], leaving[rows[best], last[best]]))
        freed = slice(first, last[best] + 1)
        held[cohort[best], freed] -= units
        spare_kwh[cohorts.period[cohort[best], freed]] -= units * supply[best, freed]
