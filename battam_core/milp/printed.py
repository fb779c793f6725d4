"""Eq. 8-20 as the paper prints them, to be read beside it.

Three things differ from the print: the index t, for several battery types; a real plant's money,
with discounting, disposal and a tax credit; and the big M of Eq. 16, which as printed
cuts off valid plans. As in the paper, i is an age and j a period.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from battam_core.milp.cohorts import largest_orders
from battam_core.milp.constraints import add_demand, add_limits
from battam_core.milp.problem import Problem
from battam_core.milp.schedule import Fleet, Schedule


def printed_model(problem: Problem, big_m_factor: float = 1) -> pyo.ConcreteModel:
    """The paper's MILP. A `big_m_factor` above 1 loosens Eq. 16, which must change nothing."""
    m, types, lead = problem.periods, problem.types, problem.lead_periods
    M = largest_orders(problem)
    model = pyo.ConcreteModel("battam")
    model.types = pyo.RangeSet(0, len(types) - 1)
    model.periods = pyo.RangeSet(0, m - 1)
    model.order_times = pyo.RangeSet(min(0, *(kind.first_order for kind in types)), m - 1)
    model.cells = pyo.Set(
        initialize=[(t, i, j) for t in model.types for i in range(types[t].life) for j in range(m)]
    )
    sales = [(t, i + 1, j + 1) for t, i, j in model.cells]

    X = model.X = pyo.Var(model.cells, domain=pyo.NonNegativeIntegers)  # Eq. 17: in use
    I = model.I = pyo.Var(model.cells, domain=pyo.NonNegativeIntegers)  # noqa: E741  stored
    S = model.S = pyo.Var(sales, domain=pyo.NonNegativeIntegers)  # Eq. 18: salvaged
    B = model.B = pyo.Var(model.types, model.order_times, domain=pyo.NonNegativeIntegers)  # Eq. 19
    Z = model.Z = pyo.Var(model.types, model.order_times, domain=pyo.Binary)  # Eq. 20

    def ages(t: int) -> range:
        return range(types[t].life)

    def arriving(t: int, j: int) -> Any:
        return B[t, j - lead] if j - lead in model.order_times else 0

    @model.Constraint(model.cells)
    def eq10_11_start(_: Any, t: int, i: int, j: int) -> Any:
        if j > 0:
            return pyo.Constraint.Skip
        bought = arriving(t, 0) if i == 0 else 0
        return X[t, i, 0] + I[t, i, 0] - bought == int(types[t].initial_units[i])

    @model.Constraint(sales)
    def eq12_13_14_flow(_: Any, t: int, i: int, j: int) -> Any:
        kept = X[t, i, j] + I[t, i, j] if i < types[t].life and j < m else 0
        return kept + S[t, i, j] == X[t, i - 1, j - 1] + I[t, i - 1, j - 1]

    @model.Constraint(model.types, range(1, m))
    def eq15_new_units(_: Any, t: int, j: int) -> Any:
        return X[t, 0, j] + I[t, 0, j] == arriving(t, j)

    @model.Constraint(model.types, model.order_times)
    def eq16_order(_: Any, t: int, j: int) -> Any:
        return B[t, j] <= big_m_factor * M.get((t, j), 0) * Z[t, j]

    a = [kind.supply_kwh for kind in types]  # (1 - v_i)·a·u, by type and age
    supply_kwh = [sum(a[t][i] * X[t, i, j] for t in model.types for i in ages(t)) for j in range(m)]
    imbalance = add_demand(model, problem, supply_kwh)  # Eq. 9

    held = [sum(X[t, i, j] + I[t, i, j] for t in model.types for i in ages(t)) for j in range(m)]
    add_limits(model, problem, {key: (B[key], Z[key]) for key in B}, held)  # not in the paper

    def paid(t: int, j: int) -> Any:
        return types[t].price[max(j, 0)] * B[t, j] + types[t].order_cost[max(j, 0)] * Z[t, j]

    w, w_running = problem.discount, problem.running_discount
    buying = sum((w[max(j, 0)] - problem.credit_fraction * (j == -lead)) * paid(t, j) for t, j in B)
    keeping = sum(
        w_running[j] * (types[t].om_cost[j] * X[t, i, j] + types[t].storage_cost[j] * I[t, i, j])
        for t, i, j in model.cells
    )
    selling = sum(
        w[j] * (types[t].salvage[i, j] - types[t].disposal_cost[j]) * S[t, i, j]
        for t, i, j in sales
    )
    model.cost = pyo.Objective(expr=buying + keeping - selling + imbalance)  # Eq. 8
    return model


def printed_schedule(model: pyo.ConcreteModel, problem: Problem) -> Schedule:
    """The schedule in a solved model."""
    fleets = []
    for t, kind in enumerate(problem.types):
        in_use, stored = np.zeros((2, kind.life, problem.periods), dtype=np.int64)
        for i, j in np.ndindex(in_use.shape):
            in_use[i, j], stored[i, j] = (round(v[t, i, j].value) for v in (model.X, model.I))
        fleets.append(Fleet(kind, in_use, stored))
    return Schedule(problem, tuple(fleets))
