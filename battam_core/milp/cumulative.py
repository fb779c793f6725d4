"""The MILP in cumulative variables, which is the form that battam solves.

W[c, j] counts the units held in period j from cohort c and every younger one of its type. Units by
cohort, purchases and salvage are differences of W. The model is the paper's, but a solver now
branches on fleet sizes, which moves the bound far more than the count of a single age does.
"""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from battam_core.milp.cohorts import Cohorts, up_to_last
from battam_core.milp.constraints import add_demand, add_limits, holds
from battam_core.milp.holdings import to_schedule
from battam_core.milp.lot_sizing import SPANS, capacity_to_last
from battam_core.milp.problem import Ints, Mask
from battam_core.milp.schedule import Schedule

Cell = tuple[int, int]  # a cohort, and the periods since its start


def cumulative_model(
    cohorts: Cohorts, allowed: Mask | None = None, look_ahead: int = 0, totals: bool = False
) -> pyo.ConcreteModel:
    """`allowed` marks the periods after which a cohort's units may be sold (by default, all).

    `look_ahead` adds valid inequalities that span up to so many periods with no delivery.
    `totals` adds running totals of orders and of units, which only give more to branch on.
    """
    problem = cohorts.problem
    allowed = cohorts.alive if allowed is None else allowed
    bought = np.flatnonzero(cohorts.buyable & allowed.any(axis=1)).tolist()
    allowed = _twins_joined(cohorts, allowed)
    present = up_to_last(allowed)
    cells = [(int(c), int(step)) for c, step in zip(*np.nonzero(present), strict=True)]
    by_period: list[list[Cell]] = [[] for _ in range(problem.periods)]
    for cell in sorted(cells, key=partial(_age, cohorts)):
        by_period[cohorts.period[cell]].append(cell)

    model = pyo.ConcreteModel("battam")
    model.W = pyo.Var(cells, domain=pyo.NonNegativeIntegers)
    model.Z = pyo.Var(bought, domain=pyo.Binary)
    held: dict[Cell, Any] = {}
    for cells_now in by_period:
        younger: dict[int, Any] = defaultdict(int)
        for cell in cells_now:
            held[cell] = model.W[cell] - younger[cohorts.kind[cell[0]]]
            younger[cohorts.kind[cell[0]]] = model.W[cell]
    model.held = pyo.Expression(cells, initialize=held)
    twin = cohorts.twin.tolist()
    new = {c: held[twin[c], 0] - int(cohorts.owned[twin[c]]) for c in bought}

    @model.Constraint(cells)
    def units_only_leave(_: Any, c: int, step: int) -> Any:
        later = held.get((c, step + 1), 0)
        return held[c, step] >= later if allowed[c, step] else held[c, step] == later

    @model.Constraint(np.flatnonzero(cohorts.owned).tolist())
    def starting_fleet(_: Any, c: int) -> Any:
        extra = held.get((c, 0), 0) - int(cohorts.owned[c])
        return holds(extra >= 0 if any(twin[other] == c for other in bought) else extra == 0)

    @model.Constraint(bought)
    def order(_: Any, c: int) -> Any:
        return new[c] <= cohorts.most[c] * model.Z[c]

    held_kwh = [sum(cohorts.supply_kwh[cell] * held[cell] for cell in now) for now in by_period]
    resting_kwh, saved_by_resting = _add_storage(model, cohorts, by_period)
    supply_kwh = [total - resting for total, resting in zip(held_kwh, resting_kwh, strict=True)]
    imbalance = add_demand(model, problem, supply_kwh)
    orders = {
        (int(cohorts.kind[c]), int(cohorts.start[c]) - problem.lead_periods): (new[c], model.Z[c])
        for c in bought
    }
    add_limits(model, problem, orders, [sum(held[cell] for cell in now) for now in by_period])
    _add_running_totals(model, cohorts, new if totals else {})
    if look_ahead and problem.shortfall_cost is None:
        _add_lot_sizing_inequalities(model, cohorts, held_kwh, look_ahead)

    # Keeping a unit one period more costs its upkeep and the fall in its salvage value.
    keeping = cohorts.use_cost - np.diff(cohorts.salvage, axis=1, prepend=0)
    model.cost = pyo.Objective(
        expr=sum(keeping[cell] * held[cell] for cell in cells)
        - saved_by_resting
        + sum(cohorts.price[c] * new[c] + cohorts.order_cost[c] * model.Z[c] for c in bought)
        + imbalance
    )
    return model


def _add_storage(
    model: pyo.ConcreteModel, cohorts: Cohorts, by_period: list[list[Cell]]
) -> tuple[list[Any], Any]:
    """Where storage is cheaper than use, the oldest units rest, so one integer U says it all.

    Returns the capacity at rest in each period, and the money that this saves.
    """
    fleets: dict[tuple[int, int], list[Cell]] = defaultdict(list)  # youngest first
    for period, now in enumerate(by_period):
        for cell in now:
            if cohorts.store_cost[cell] < cohorts.use_cost[cell]:
                fleets[int(cohorts.kind[cell[0]]), period].append(cell)
    fleet_of = {cell: key for key, fleet in fleets.items() for cell in fleet[:-1]}
    model.U = pyo.Var(list(fleets), domain=pyo.NonNegativeIntegers)  # units in use
    model.R = pyo.Var(list(fleet_of), domain=pyo.NonNegativeReals)  # those of W that rest

    @model.Constraint(list(fleets))
    def use_what_is_held(_: Any, t: int, j: int) -> Any:
        return model.U[t, j] <= model.W[fleets[t, j][-1]]

    @model.Constraint(list(fleet_of))
    def oldest_rest_first(_: Any, c: int, step: int) -> Any:
        return model.R[c, step] >= model.W[c, step] - model.U[fleet_of[c, step]]

    resting_kwh: list[Any] = [0] * len(by_period)
    saved = 0
    for (t, j), fleet in fleets.items():
        oldest = fleet[-1]
        resting = model.W[oldest] - model.U[t, j]
        resting_kwh[j] += cohorts.supply_kwh[oldest] * resting + sum(
            (cohorts.supply_kwh[cell] - cohorts.supply_kwh[older]) * model.R[cell]
            for cell, older in pairwise(fleet)
        )
        saved += (cohorts.use_cost[oldest] - cohorts.store_cost[oldest]) * resting
    return resting_kwh, saved


def _add_running_totals(model: pyo.ConcreteModel, cohorts: Cohorts, new: dict[int, Any]) -> None:
    """Y[j] counts the deliveries up to period j, and N[c] the units of its type up to cohort c."""
    model.Y = pyo.Var(range(cohorts.problem.periods if new else 0), domain=pyo.NonNegativeIntegers)
    model.N = pyo.Var(list(new), domain=pyo.NonNegativeIntegers)
    model.running_totals = pyo.ConstraintList()
    for j in model.Y:
        arriving = sum(model.Z[c] for c in cohorts.by_start[j] if c in new)
        model.running_totals.add(model.Y[j] == (model.Y[j - 1] if j else 0) + arriving)
    before: dict[int, Any] = defaultdict(int)
    for c, units in new.items():
        model.running_totals.add(model.N[c] == before[cohorts.kind[c]] + units)
        before[cohorts.kind[c]] = model.N[c]


def largest_decisions_first(model: pyo.ConcreteModel, cohorts: Cohorts) -> list[Any]:
    """When to order, how many, how many to use, the whole fleet, and its parts; each by time."""
    cells = sorted(model.W, key=lambda cell: (cohorts.period[cell], -_age(cohorts, cell)))
    oldest = {(cohorts.kind[cell[0]], cohorts.period[cell]): cell for cell in reversed(cells)}
    fleets = [model.W[cell] for cell in [*reversed(oldest.values()), *cells]]
    return [*model.Y.values(), *model.Z.values(), *model.N.values(), *model.U.values(), *fleets]


def _age(cohorts: Cohorts, cell: Cell) -> int:
    return int(cohorts.first_age[cell[0]] + cell[1])


def _twins_joined(cohorts: Cohorts, matrix: NDArray) -> NDArray:
    """Twins are alike, so telling them apart would only give the solver symmetric choices."""
    joined = np.zeros_like(matrix)
    np.add.at(joined, cohorts.twin, matrix)
    return joined


def _add_lot_sizing_inequalities(
    model: pyo.ConcreteModel, cohorts: Cohorts, held_kwh: list[Any], look_ahead: int
) -> None:
    """Wagner and Whitin's inequality, with fade: until a delivery, today's fleet must last."""
    problem = cohorts.problem
    unit_kwh = max(float(kind.supply_kwh[0]) for kind in problem.types)
    needed_kwh = capacity_to_last(problem)
    steps_kwh: dict[int, dict[int, float]] = defaultdict(dict)  # [j][k]: more, to last until k
    for j in range(problem.periods):
        ends = [j + span for span in SPANS if span <= min(look_ahead, problem.periods - 1 - j)]
        for earlier, k in pairwise([j, *ends]):
            if needed_kwh[j, earlier] < needed_kwh[j, k] < np.inf:
                steps_kwh[j][k] = needed_kwh[j, k] - needed_kwh[j, earlier]
    spans = [(j, k) for j, steps in steps_kwh.items() for k in steps]
    model.dry = pyo.Var(spans, bounds=(0, 1))  # 1 if nothing arrives in (j, k]

    @model.Constraint(spans)
    def dry_spell(_: Any, j: int, k: int) -> Any:
        if len(model.Y):
            return model.dry[j, k] + model.Y[k] - model.Y[j] >= 1
        arriving = (c for start in range(j + 1, k + 1) for c in cohorts.by_start[start])
        return model.dry[j, k] + sum(model.Z[c] for c in arriving if c in model.Z) >= 1

    @model.Constraint(list(steps_kwh))
    def fleet_must_last(_: Any, j: int) -> Any:
        extra_kwh = sum(kwh * model.dry[j, k] for k, kwh in steps_kwh[j].items())
        return (held_kwh[j] - extra_kwh) / unit_kwh >= needed_kwh[j, j] / unit_kwh


def start_from(model: pyo.ConcreteModel, cohorts: Cohorts, held: Ints, in_use: Ints) -> None:
    """Set the model's integer variables to a known plan."""
    for c in model.Z:
        model.Z[c] = int(held[c, 0] > 0)
    bought = held[:, 0] * cohorts.buyable
    for j in model.Y:
        model.Y[j] = int(np.count_nonzero(bought[cohorts.start <= j]))
    for c in model.N:
        model.N[c] = int(bought[: c + 1] @ (cohorts.kind[: c + 1] == cohorts.kind[c]))
    held = _twins_joined(cohorts, held)
    so_far: dict[tuple[int, int], int] = defaultdict(int)
    for cell in sorted(model.W, key=partial(_age, cohorts)):
        type_and_period = cohorts.kind[cell[0]], cohorts.period[cell]
        so_far[type_and_period] += int(held[cell])
        model.W[cell] = so_far[type_and_period]
    for t, j in model.U:
        model.U[t, j] = int(in_use[(cohorts.kind == t)[:, None] & (cohorts.period == j)].sum())


def cumulative_schedule(model: pyo.ConcreteModel, cohorts: Cohorts) -> Schedule:
    """The schedule in a solved model."""
    held, stored = np.zeros((2, *cohorts.alive.shape), dtype=np.int64)
    for cell, units in model.held.items():
        held[cell] = round(pyo.value(units))
        if (fleet := (cohorts.kind[cell[0]], cohorts.period[cell])) in model.U:
            stored[cell] = np.clip(round(model.W[cell].value - model.U[fleet].value), 0, held[cell])
    return to_schedule(cohorts, held, held - stored if len(model.U) else None)
