"""The MILP in cumulative variables, which is the form that battam solves.

W[c, j] counts the units held in period j from cohort c and every younger one of its type. Units by
cohort, purchases and salvage are differences of W. The model is the paper's, but a solver now
branches on fleet sizes, which moves the bound far more than the count of a single age does.

As in printed.py, t is a type and j a period; k is a later period, and c is a cohort.
"""

from collections import defaultdict
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.constraints import add_demand, add_limits, as_constraint
from battam_core.milp.holdings import to_schedule
from battam_core.milp.lot_sizing import SPANS, capacity_to_last
from battam_core.milp.problem import Floats, Ints, Mask, Problem
from battam_core.milp.schedule import Schedule

Cell = tuple[int, int]  # a cohort, and a step: the periods since its start
FleetKey = tuple[int, int]  # a type and a period


def cumulative_model(
    cohorts: Cohorts, allowed: Mask | None = None, look_ahead: int = 0, totals: bool = False
) -> pyo.ConcreteModel:
    """`allowed` marks the periods after which a cohort's units may be sold (by default, all).

    `look_ahead` adds valid inequalities that span up to so many periods with no delivery.
    `totals` adds running totals of orders and of units, which only give more to branch on.
    """
    problem = cohorts.problem
    if allowed is None:
        allowed = cohorts.alive
    bought = np.flatnonzero(cohorts.buyable & allowed.any(axis=1)).tolist()
    allowed = _twins_joined(cohorts, allowed)
    cells = [(c, step) for c, step in np.argwhere(up_to_last(allowed)).tolist()]
    by_period = _cells_by_period(cohorts, cells)

    model = pyo.ConcreteModel("battam")
    model.W = pyo.Var(cells, domain=pyo.NonNegativeIntegers)
    model.Z = pyo.Var(bought, domain=pyo.Binary)  # Eq. 20
    held = _units_held(model, cohorts, by_period)
    model.held = pyo.Expression(cells, initialize=held)
    new = _units_bought(cohorts, held, bought)
    _add_flow_of_units(model, cohorts, allowed, held, new)

    held_kwh = []
    units_on_site = []
    for cells_now in by_period:
        held_kwh.append(sum(cohorts.supply_kwh[cell] * held[cell] for cell in cells_now))
        units_on_site.append(sum(held[cell] for cell in cells_now))
    resting_kwh, saved_by_resting = _add_storage(model, cohorts, by_period)
    supply_kwh = [total - resting for total, resting in zip(held_kwh, resting_kwh, strict=True)]
    shortfall_less_sales = add_demand(model, problem, supply_kwh)  # Eq. 9
    orders = {cohorts.type_and_order_time(c): (new[c], model.Z[c]) for c in bought}
    add_limits(model, problem, orders, units_on_site)

    _add_running_totals(model, cohorts, new if totals else {})
    if look_ahead and problem.shortfall_cost is None:
        _add_lot_sizing_inequalities(model, cohorts, held_kwh, look_ahead)

    # Keeping a unit one period more costs its upkeep and the fall in its salvage value.
    unit_keeping = cohorts.use_cost - np.diff(cohorts.salvage, axis=1, prepend=0)
    keeping = sum(unit_keeping[cell] * held[cell] for cell in cells)
    buying = sum(cohorts.price[c] * new[c] + cohorts.order_cost[c] * model.Z[c] for c in bought)
    buying += problem.fixed_cost
    model.cost = pyo.Objective(expr=keeping - saved_by_resting + buying + shortfall_less_sales)
    return model


def _age(cohorts: Cohorts, cell: Cell) -> int:
    c, step = cell
    return int(cohorts.first_age[c] + step)


def _fleet_key(cohorts: Cohorts, cell: Cell) -> FleetKey:
    c, _ = cell
    return int(cohorts.kind[c]), int(cohorts.period[cell])


def _twins_joined(cohorts: Cohorts, matrix: NDArray) -> NDArray:
    """Twins are alike, so telling them apart would only give the solver symmetric choices."""
    joined = np.zeros_like(matrix)
    np.add.at(joined, cohorts.twin, matrix)
    return joined


def _cells_by_period(cohorts: Cohorts, cells: list[Cell]) -> list[list[Cell]]:
    """The cells of each period, youngest first."""
    by_period: list[list[Cell]] = [[] for _ in range(cohorts.problem.periods)]
    for cell in sorted(cells, key=partial(_age, cohorts)):
        by_period[cohorts.period[cell]].append(cell)
    return by_period


def _units_held(
    model: pyo.ConcreteModel, cohorts: Cohorts, by_period: list[list[Cell]]
) -> dict[Cell, Any]:
    """The units in each cell: its W, less the W of the next younger cohort of its type."""
    held = {}
    for cells_now in by_period:
        younger: dict[int, Any] = defaultdict(int)
        for c, step in cells_now:
            t = cohorts.kind[c]
            held[c, step] = model.W[c, step] - younger[t]
            younger[t] = model.W[c, step]
    return held


def _units_bought(cohorts: Cohorts, held: dict[Cell, Any], bought: list[int]) -> dict[int, Any]:
    """The paper's B for each cohort: what it holds at first, less any starting units among that."""
    new = {}
    for c in bought:
        twin = int(cohorts.twin[c])
        new[c] = held[twin, 0] - int(cohorts.owned[twin])
    return new


def _add_flow_of_units(
    model: pyo.ConcreteModel,
    cohorts: Cohorts,
    allowed: Mask,
    held: dict[Cell, Any],
    new: dict[int, Any],
) -> None:
    """Eq. 10-16, by cohort."""
    joined_by_a_delivery = {cohorts.twin[c] for c in new}

    @model.Constraint(list(model.W))
    def units_only_leave(_: Any, c: int, step: int) -> Any:
        held_next = held.get((c, step + 1), 0)
        if allowed[c, step]:
            return held[c, step] >= held_next
        return held[c, step] == held_next

    @model.Constraint(np.flatnonzero(cohorts.owned).tolist())
    def starting_fleet(_: Any, c: int) -> Any:
        extra_units = held.get((c, 0), 0) - int(cohorts.owned[c])
        if c in joined_by_a_delivery:
            return as_constraint(extra_units >= 0)
        return as_constraint(extra_units == 0)

    @model.Constraint(list(new))
    def order(_: Any, c: int) -> Any:
        return new[c] <= cohorts.most[c] * model.Z[c]


def _add_storage(
    model: pyo.ConcreteModel, cohorts: Cohorts, by_period: list[list[Cell]]
) -> tuple[list[Any], Any]:
    """Where storage is cheaper than use, the oldest units rest, so one integer U says it all.

    Returns the capacity at rest in each period, and the money that this saves.
    """
    fleets = _fleets_that_may_rest(cohorts, by_period)
    fleet_of = {}  # for all but the oldest cell of a fleet, whose resting units are just W - U
    for key, fleet in fleets.items():
        for cell in fleet[:-1]:
            fleet_of[cell] = key
    model.U = pyo.Var(list(fleets), domain=pyo.NonNegativeIntegers)  # units in use
    model.R = pyo.Var(list(fleet_of), domain=pyo.NonNegativeReals)  # those of W that rest

    @model.Constraint(list(fleets))
    def use_what_is_held(_: Any, t: int, j: int) -> Any:
        oldest = fleets[t, j][-1]
        return model.U[t, j] <= model.W[oldest]

    @model.Constraint(list(fleet_of))
    def oldest_rest_first(_: Any, c: int, step: int) -> Any:
        return model.R[c, step] >= model.W[c, step] - model.U[fleet_of[c, step]]

    resting_kwh: list[Any] = [0] * len(by_period)
    saved = 0
    for (t, j), fleet in fleets.items():
        oldest = fleet[-1]
        resting_units = model.W[oldest] - model.U[t, j]
        # Each resting unit counts as one of the oldest, and a younger one adds the difference.
        extra_kwh = sum(
            (cohorts.supply_kwh[cell] - cohorts.supply_kwh[older]) * model.R[cell]
            for cell, older in pairwise(fleet)
        )
        resting_kwh[j] += cohorts.supply_kwh[oldest] * resting_units + extra_kwh
        saved += (cohorts.use_cost[oldest] - cohorts.store_cost[oldest]) * resting_units
    return resting_kwh, saved


def _fleets_that_may_rest(
    cohorts: Cohorts, by_period: list[list[Cell]]
) -> dict[FleetKey, list[Cell]]:
    """The cells in which storage is cheaper than use, by type and period, youngest first."""
    fleets: dict[FleetKey, list[Cell]] = defaultdict(list)
    for cells_now in by_period:
        for cell in cells_now:
            if cohorts.store_cost[cell] < cohorts.use_cost[cell]:
                fleets[_fleet_key(cohorts, cell)].append(cell)
    return fleets


def _add_running_totals(model: pyo.ConcreteModel, cohorts: Cohorts, new: dict[int, Any]) -> None:
    """Y[j] counts the deliveries up to period j, and N[c] the units of its type up to cohort c.

    Both are empty if `new` is.
    """
    periods = cohorts.problem.periods if new else 0
    model.Y = pyo.Var(range(periods), domain=pyo.NonNegativeIntegers)
    model.N = pyo.Var(list(new), domain=pyo.NonNegativeIntegers)
    model.running_totals = pyo.ConstraintList()
    deliveries_before = 0
    for j in model.Y:
        deliveries = sum(model.Z[c] for c in cohorts.by_start[j] if c in new)
        model.running_totals.add(model.Y[j] == deliveries_before + deliveries)
        deliveries_before = model.Y[j]
    units_before: dict[int, Any] = defaultdict(int)
    for c, units in new.items():
        t = cohorts.kind[c]
        model.running_totals.add(model.N[c] == units_before[t] + units)
        units_before[t] = model.N[c]


def _add_lot_sizing_inequalities(
    model: pyo.ConcreteModel, cohorts: Cohorts, held_kwh: list[Any], look_ahead: int
) -> None:
    """Wagner and Whitin's inequality, with fade: until a delivery, today's fleet must last."""
    problem = cohorts.problem
    unit_kwh = max(kind.new_kwh for kind in problem.types)
    needed_kwh = capacity_to_last(problem)
    rises_kwh = _rises_in_need_kwh(problem, needed_kwh, look_ahead)
    spans = []
    for j, rises in rises_kwh.items():
        spans += [(j, k) for k in rises]
    model.dry = pyo.Var(spans, bounds=(0, 1))  # 1 if nothing arrives in (j, k]

    @model.Constraint(spans)
    def dry_spell(_: Any, j: int, k: int) -> Any:
        if len(model.Y) > 0:
            return model.dry[j, k] + model.Y[k] - model.Y[j] >= 1
        arriving = chain.from_iterable(cohorts.by_start[j + 1 : k + 1])
        deliveries = sum(model.Z[c] for c in arriving if c in model.Z)
        return model.dry[j, k] + deliveries >= 1

    @model.Constraint(list(rises_kwh))
    def fleet_must_last(_: Any, j: int) -> Any:
        extra_kwh = sum(rise_kwh * model.dry[j, k] for k, rise_kwh in rises_kwh[j].items())
        return (held_kwh[j] - extra_kwh) / unit_kwh >= needed_kwh[j, j] / unit_kwh


def _rises_in_need_kwh(
    problem: Problem, needed_kwh: Floats, look_ahead: int
) -> dict[int, dict[int, float]]:
    """[j][k]: how much more period j must hold to last until k than for the next shorter span."""
    rises_kwh: dict[int, dict[int, float]] = defaultdict(dict)
    for j in range(problem.periods):
        longest_span = min(look_ahead, problem.periods - 1 - j)
        ends = [j + span for span in SPANS if span <= longest_span]
        for earlier, k in pairwise([j, *ends]):
            if needed_kwh[j, earlier] < needed_kwh[j, k] < np.inf:
                rises_kwh[j][k] = needed_kwh[j, k] - needed_kwh[j, earlier]
    return rises_kwh


def largest_decisions_first(model: pyo.ConcreteModel, cohorts: Cohorts) -> list[Any]:
    """When to order, how many, how many to use, the whole fleet, and its parts; each by time."""

    def by_time_and_oldest_first(cell: Cell) -> tuple[int, int]:
        return cohorts.period[cell], -_age(cohorts, cell)

    cells = sorted(model.W, key=by_time_and_oldest_first)
    # The W of a fleet's oldest cell counts the whole fleet. Going backwards, it is written last.
    oldest = {_fleet_key(cohorts, cell): cell for cell in reversed(cells)}
    whole_fleets = [model.W[cell] for cell in reversed(oldest.values())]
    parts_of_fleets = [model.W[cell] for cell in cells]
    when_to_order = [*model.Y.values(), *model.Z.values()]
    how_many_to_order = list(model.N.values())
    how_many_to_use = list(model.U.values())
    return when_to_order + how_many_to_order + how_many_to_use + whole_fleets + parts_of_fleets


def start_from(model: pyo.ConcreteModel, cohorts: Cohorts, held: Ints, in_use: Ints) -> None:
    """Set the model's integer variables to a known plan."""
    bought = np.where(cohorts.buyable, held[:, 0], 0)
    for c in model.Z:
        model.Z[c] = int(bought[c] > 0)
    for j in model.Y:
        model.Y[j] = int(np.count_nonzero(bought[cohorts.start <= j]))
    for c in model.N:
        is_same_type = cohorts.kind[: c + 1] == cohorts.kind[c]
        model.N[c] = int(bought[: c + 1] @ is_same_type)

    held = _twins_joined(cohorts, held)
    units_so_far: dict[FleetKey, int] = defaultdict(int)
    for cell in sorted(model.W, key=partial(_age, cohorts)):
        key = _fleet_key(cohorts, cell)
        units_so_far[key] += int(held[cell])
        model.W[cell] = units_so_far[key]
    for t, j in model.U:
        is_in_fleet = (cohorts.kind == t)[:, None] & (cohorts.period == j)
        model.U[t, j] = int(in_use[is_in_fleet].sum())


def cumulative_schedule(model: pyo.ConcreteModel, cohorts: Cohorts) -> Schedule:
    """The schedule in a solved model."""
    held = np.zeros(cohorts.alive.shape, dtype=np.int64)
    stored = np.zeros(cohorts.alive.shape, dtype=np.int64)
    for cell, units in model.held.items():
        held[cell] = round(pyo.value(units))
        key = _fleet_key(cohorts, cell)
        if key in model.U:
            resting_this_young = round(model.W[cell].value - model.U[key].value)
            stored[cell] = np.clip(resting_this_young, 0, held[cell])
    if len(model.U) == 0:
        return to_schedule(cohorts, held)
    return to_schedule(cohorts, held, in_use=held - stored)
