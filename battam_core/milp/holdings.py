"""From the units held in each cohort to a full schedule, which says which of them work."""

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Floats, Ints, Problem
from battam_core.milp.schedule import Fleet, Schedule


def to_schedule(cohorts: Cohorts, held: Ints, in_use: Ints | None = None) -> Schedule:
    """The schedule of two cohort matrices. Without `in_use`, spare units rest if cheaper."""
    in_use = choose_units_in_use(cohorts, held) if in_use is None else in_use
    problem = cohorts.problem
    rows, steps = np.nonzero(held)
    fleets = []
    for position, kind in enumerate(problem.types):
        of_type = cohorts.kind[rows] == position
        row, step = rows[of_type], steps[of_type]
        where = (cohorts.first_age[row] + step, cohorts.period[row, step])
        used, stored = np.zeros((2, kind.life, problem.periods), dtype=np.int64)
        np.add.at(used, where, in_use[row, step])
        np.add.at(stored, where, held[row, step] - in_use[row, step])
        fleets.append(Fleet(kind, used, stored))
    return Schedule(problem, tuple(fleets))


def by_cohort(cohorts: Cohorts, schedule: Schedule) -> tuple[Ints, Ints]:
    """The units held and in use as cohort matrices: the reverse of `to_schedule`."""
    held, in_use = np.zeros((2, *cohorts.alive.shape), dtype=np.int64)
    for position, fleet in enumerate(schedule.fleets):
        rows, steps = np.nonzero(cohorts.alive & (cohorts.kind == position)[:, None])
        where = cohorts.first_age[rows] + steps, cohorts.period[rows, steps]
        held[rows, steps], in_use[rows, steps] = fleet.held[where], fleet.in_use[where]
    # New starting units and the first delivery share an age: the former are kept longest.
    for bought in np.flatnonzero(cohorts.twin != np.arange(len(cohorts))):
        owned = cohorts.twin[bought]
        for units in (held, in_use):
            units[owned] = np.minimum(units[owned], cohorts.owned[owned])
            units[bought] -= units[owned]
    return held, in_use


def choose_units_in_use(cohorts: Cohorts, held: Ints) -> Ints:
    """Put units to work, cheapest per kWh first, while that pays. Exact for a single type."""
    extra_cost = cohorts.use_cost - cohorts.store_cost
    if (extra_cost <= 0).all() or not held.any():
        return held
    problem = cohorts.problem
    rows, steps, before_kwh = merit_order(cohorts, held)
    period, units = cohorts.period[rows, steps], held[rows, steps]
    unit_kwh = np.maximum(cohorts.supply_kwh[rows, steps], 1e-12)
    demand, saleable = problem.demand_kwh[period], problem.saleable_kwh[period]
    to_demand = (demand - problem.tolerance_kwh / 2 - before_kwh) / unit_kwh
    to_market = (demand + saleable - before_kwh) / unit_kwh
    # The cost is convex in the count, so the best count is next to one of its corners.
    corners = [np.ceil(to_demand), np.floor(to_demand), np.floor(to_market), np.ceil(to_market)]
    counts = np.clip([*corners, units, 0 * units], 0, units)
    if problem.shortfall_cost is None:
        counts = np.maximum(counts, counts[0])
    cost = counts * extra_cost[rows, steps]
    cost += imbalance_cost(problem, period, before_kwh + counts * unit_kwh)
    in_use = np.zeros_like(held)
    in_use[rows, steps] = counts[cost.argmin(axis=0), np.arange(len(rows))]
    return np.where(extra_cost <= 0, held, in_use)


def merit_order(cohorts: Cohorts, held: Ints | Floats) -> tuple[Ints, Ints, Floats]:
    """The held entries by period and running cost per kWh, with the supply ahead of each."""
    rows, steps = np.nonzero(held)
    unit_kwh, period = cohorts.supply_kwh[rows, steps], cohorts.period[rows, steps]
    extra_cost = cohorts.use_cost[rows, steps] - cohorts.store_cost[rows, steps]
    order = np.lexsort((extra_cost / np.maximum(unit_kwh, 1e-12), period))
    rows, steps, period = rows[order], steps[order], period[order]
    supply_kwh = unit_kwh[order] * held[rows, steps]
    ahead_kwh = supply_kwh.cumsum() - supply_kwh
    return rows, steps, ahead_kwh - ahead_kwh[np.searchsorted(period, period)]


def imbalance_cost(problem: Problem, period: Ints | int, supply_kwh: Floats) -> Floats:
    """The penalty for supply below demand, where that is allowed, less sales above it."""
    surplus_kwh = supply_kwh - problem.demand_kwh[period]
    cost = -problem.surplus_value[period] * np.clip(surplus_kwh, 0, problem.saleable_kwh[period])
    if problem.shortfall_cost is not None:
        cost += problem.shortfall_cost[period] * np.maximum(-surplus_kwh, 0)
    return cost
