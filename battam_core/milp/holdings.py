"""From the units held in each cohort to a full schedule, which says which of them work."""

from typing import NamedTuple

import numpy as np

from battam_core.milp.cohorts import Cohorts
from battam_core.milp.problem import Floats, Ints, Problem
from battam_core.milp.schedule import Fleet, Schedule


def to_schedule(cohorts: Cohorts, held: Ints, in_use: Ints | None = None) -> Schedule:
    """The schedule of two cohort matrices. Without `in_use`, spare units rest if cheaper."""
    if in_use is None:
        in_use = choose_units_in_use(cohorts, held)
    problem = cohorts.problem
    held_rows, held_steps = np.nonzero(held)
    fleets = []
    for position, kind in enumerate(problem.types):
        is_of_type = cohorts.kind[held_rows] == position
        rows = held_rows[is_of_type]
        steps = held_steps[is_of_type]
        ages = cohorts.first_age[rows] + steps
        periods = cohorts.period[rows, steps]
        fleet_in_use = np.zeros((kind.life, problem.periods), dtype=np.int64)
        fleet_stored = np.zeros((kind.life, problem.periods), dtype=np.int64)
        # Added, not assigned, because twin cohorts share an age.
        np.add.at(fleet_in_use, (ages, periods), in_use[rows, steps])
        np.add.at(fleet_stored, (ages, periods), held[rows, steps] - in_use[rows, steps])
        fleets.append(Fleet(kind, fleet_in_use, fleet_stored))
    return Schedule(problem, tuple(fleets))


def by_cohort(cohorts: Cohorts, schedule: Schedule) -> tuple[Ints, Ints]:
    """The units held and in use as cohort matrices: the reverse of `to_schedule`."""
    held = np.zeros(cohorts.alive.shape, dtype=np.int64)
    in_use = np.zeros(cohorts.alive.shape, dtype=np.int64)
    for position, fleet in enumerate(schedule.fleets):
        is_of_type = cohorts.kind == position
        rows, steps = np.nonzero(cohorts.alive & is_of_type[:, None])
        ages = cohorts.first_age[rows] + steps
        periods = cohorts.period[rows, steps]
        held[rows, steps] = fleet.held[ages, periods]
        in_use[rows, steps] = fleet.in_use[ages, periods]
    # New starting units and the first delivery share an age: the former are kept longest.
    has_twin = cohorts.twin != np.arange(len(cohorts))
    for bought in np.flatnonzero(has_twin):
        owned = cohorts.twin[bought]
        for units in (held, in_use):
            units[owned] = np.minimum(units[owned], cohorts.owned[owned])
            units[bought] -= units[owned]
    return held, in_use


class MeritOrder(NamedTuple):
    """The entries of a cohort matrix that hold units, by period and then running cost per kWh."""

    rows: Ints
    steps: Ints
    period: Ints
    unit_kwh: Floats
    extra_cost: Floats  # of using a unit over storing it
    ahead_kwh: Floats  # the supply of the entries before it in its period


def merit_order(cohorts: Cohorts, held: Ints | Floats) -> MeritOrder:
    rows, steps = np.nonzero(held)
    period = cohorts.period[rows, steps]
    unit_kwh = cohorts.supply_kwh[rows, steps]
    extra_cost = cohorts.use_cost[rows, steps] - cohorts.store_cost[rows, steps]
    cost_per_kwh = extra_cost / np.maximum(unit_kwh, 1e-12)
    order = np.lexsort((cost_per_kwh, period))  # the last key sorts first

    rows = rows[order]
    steps = steps[order]
    period = period[order]
    unit_kwh = unit_kwh[order]
    supply_kwh = unit_kwh * held[rows, steps]
    all_ahead_kwh = supply_kwh.cumsum() - supply_kwh
    first_of_period = np.searchsorted(period, period)
    ahead_kwh = all_ahead_kwh - all_ahead_kwh[first_of_period]
    return MeritOrder(rows, steps, period, unit_kwh, extra_cost[order], ahead_kwh)


def choose_units_in_use(cohorts: Cohorts, held: Ints) -> Ints:
    """Put units to work, cheapest per kWh first, while that pays. Exact for a single type."""
    always_works = cohorts.use_cost <= cohorts.store_cost
    if always_works.all() or not held.any():
        return held
    problem = cohorts.problem
    merit = merit_order(cohorts, held)
    units = held[merit.rows, merit.steps]
    unit_kwh = np.maximum(merit.unit_kwh, 1e-12)
    demand_kwh = problem.required_kwh[merit.period]
    saleable_kwh = problem.saleable_kwh[merit.period]
    units_for_demand = (demand_kwh - problem.tolerance_kwh / 2 - merit.ahead_kwh) / unit_kwh
    units_for_market = (demand_kwh + saleable_kwh - merit.ahead_kwh) / unit_kwh

    # The cost is convex in the count, so the best count is next to one of its corners.
    candidates = [
        np.ceil(units_for_demand),
        np.floor(units_for_demand),
        np.floor(units_for_market),
        np.ceil(units_for_market),
        units,
        np.zeros_like(units),
    ]
    counts = np.clip(candidates, 0, units)
    if problem.shortfall_cost is None:
        enough_for_demand = counts[0]
        counts = np.maximum(counts, enough_for_demand)
    cost = counts * merit.extra_cost
    cost += _shortfall_less_sales(problem, merit.period, merit.ahead_kwh + counts * unit_kwh)

    best_counts = counts[cost.argmin(axis=0), np.arange(len(units))]
    in_use = np.zeros_like(held)
    in_use[merit.rows, merit.steps] = best_counts
    return np.where(always_works, held, in_use)


def _shortfall_less_sales(problem: Problem, period: Ints, supply_kwh: Floats) -> Floats:
    """The penalty for supply below demand, where that is allowed, less sales above it."""
    surplus_kwh = supply_kwh - problem.required_kwh[period]
    sold_kwh = np.clip(surplus_kwh, 0, problem.saleable_kwh[period])
    cost = -problem.surplus_value[period] * sold_kwh
    if problem.shortfall_cost is not None:
        missed_kwh = np.maximum(-surplus_kwh, 0)
        cost += problem.shortfall_cost[period] * missed_kwh
    return cost
