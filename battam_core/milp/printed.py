"""Eq. 8-20 as the paper prints them, to be read beside it.

Three things differ from the print: the index t, for several battery types; a real plant's money,
with discounting, disposal and a tax credit; and the big M of Eq. 16, which as printed
cuts off valid plans. As in the paper, i is an age and j a period.
"""

from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from battam_core.milp.cohorts import largest_orders
from battam_core.milp.constraints import add_demand, add_limits
from battam_core.milp.problem import Problem
from battam_core.milp.schedule import Fleet, Schedule


def printed_model(problem: Problem, big_m_factor: float = 1) -> pyo.ConcreteModel:
    """The paper's MILP. A `big_m_factor` above 1 loosens Eq. 16, which must change nothing."""
    model = pyo.ConcreteModel("battam")
    _add_variables(model, problem)  # Eq. 17-20
    _add_flow_of_units(model, problem)  # Eq. 10-15
    _add_orders(model, problem, big_m_factor)  # Eq. 16
    shortfall_less_sales = add_demand(model, problem, _supply_kwh(model, problem))  # Eq. 9

    # The fixed orders and the limits are not in the paper.
    _add_fixed_orders(model, problem)
    add_limits(model, problem, _free_orders(model, problem), _units_on_site(model, problem))

    cost = _buying(model, problem) + _keeping(model, problem) - _selling(model, problem)
    model.cost = pyo.Objective(expr=cost + shortfall_less_sales)  # Eq. 8
    return model


def _add_variables(model: pyo.ConcreteModel, problem: Problem) -> None:
    m = problem.periods
    first_orders = [kind.first_order for kind in problem.types]
    first_order = min(first_orders + [each.period - problem.lead_periods for each in problem.fixed])
    model.types = pyo.RangeSet(0, len(problem.types) - 1)
    model.periods = pyo.RangeSet(0, m - 1)
    model.order_times = pyo.RangeSet(min(0, first_order), m - 1)
    cells: list[tuple[int, int, int]] = []
    for t, kind in enumerate(problem.types):
        cells += [(t, i, j) for i, j in product(range(kind.life), range(m))]
    model.cells = pyo.Set(initialize=cells)

    model.X = pyo.Var(model.cells, domain=pyo.NonNegativeIntegers)  # Eq. 17: in use
    model.I = pyo.Var(model.cells, domain=pyo.NonNegativeIntegers)  # stored
    model.S = pyo.Var(_sales(model), domain=pyo.NonNegativeIntegers)  # Eq. 18: salvaged
    model.B = pyo.Var(model.types, model.order_times, domain=pyo.NonNegativeIntegers)  # Eq. 19
    model.Z = pyo.Var(model.types, model.order_times, domain=pyo.Binary)  # Eq. 20


def _sales(model: pyo.ConcreteModel) -> list[tuple[int, int, int]]:
    """A unit can be sold at the end of any period in which it is held, and is then older."""
    return [(t, i + 1, j + 1) for t, i, j in model.cells]


def _add_flow_of_units(model: pyo.ConcreteModel, problem: Problem) -> None:
    m = problem.periods

    def held(t: int, i: int, j: int) -> Any:
        return model.X[t, i, j] + model.I[t, i, j]

    def arriving(t: int, j: int) -> Any:
        ordered_at = j - problem.lead_periods
        return model.B[t, ordered_at] if ordered_at in model.order_times else 0

    @model.Constraint(model.cells)
    def eq10_11_start(_: Any, t: int, i: int, j: int) -> Any:
        if j > 0:
            return pyo.Constraint.Skip
        bought = arriving(t, 0) if i == 0 else 0
        return held(t, i, 0) - bought == int(problem.types[t].initial_units[i])

    @model.Constraint(_sales(model))
    def eq12_13_14_flow(_: Any, t: int, i: int, j: int) -> Any:
        can_be_kept = i < problem.types[t].life and j < m
        kept = held(t, i, j) if can_be_kept else 0
        return kept + model.S[t, i, j] == held(t, i - 1, j - 1)

    @model.Constraint(model.types, range(1, m))
    def eq15_new_units(_: Any, t: int, j: int) -> Any:
        return held(t, 0, j) == arriving(t, j)


def _add_orders(model: pyo.ConcreteModel, problem: Problem, big_m_factor: float) -> None:
    M = largest_orders(problem)

    @model.Constraint(model.types, model.order_times)
    def eq16_order(_: Any, t: int, j: int) -> Any:
        return model.B[t, j] <= big_m_factor * M.get((t, j), 0) * model.Z[t, j]


def _add_fixed_orders(model: pyo.ConcreteModel, problem: Problem) -> None:
    units = {(each.kind, each.period - problem.lead_periods): each.units for each in problem.fixed}
    model.fixed_order = pyo.Constraint(
        list(units), rule=lambda _, t, j: model.B[t, j] == units[t, j]
    )


def _free_orders(model: pyo.ConcreteModel, problem: Problem) -> dict[tuple[int, int], Any]:
    """B and Z of each order that is not fixed, and that would arrive within the horizon."""
    return {
        (t, j): (model.B[t, j], model.Z[t, j])
        for t, j in model.B
        if (t, j) not in model.fixed_order and 0 <= j + problem.lead_periods < problem.periods
    }


def _supply_kwh(model: pyo.ConcreteModel, problem: Problem) -> list[Any]:
    """The left side of Eq. 9, by period."""
    unit_kwh = [kind.supply_kwh for kind in problem.types]  # (1 - v_i)·a·u, by age and period
    supply_kwh: list[Any] = [0] * problem.periods
    for t, i, j in model.cells:
        supply_kwh[j] += unit_kwh[t][i, j] * model.X[t, i, j]
    return supply_kwh


def _units_on_site(model: pyo.ConcreteModel, problem: Problem) -> list[Any]:
    units: list[Any] = [0] * problem.periods
    for t, i, j in model.cells:
        units[j] += model.X[t, i, j] + model.I[t, i, j]
    return units


def _buying(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Σ (P_j·B_j + K_j·Z_j) of Eq. 8."""
    total = 0
    for t, j in model.B:
        kind = problem.types[t]
        paid_at = max(j, 0)
        price = kind.price[paid_at]
        weight = problem.discount[paid_at]
        arrival = j + problem.lead_periods
        if 0 <= arrival < problem.periods:
            price = problem.delivery_prices[t, arrival]  # a fixed order may have its own
            weight = problem.purchase_discount[arrival]  # net of any credit
        total += weight * (price * model.B[t, j] + kind.order_cost[paid_at] * model.Z[t, j])
    return total


def _keeping(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Σ (C_j·X_ij + H_j·I_ij) of Eq. 8."""
    discount = problem.running_discount
    total = 0
    for t, i, j in model.cells:
        kind = problem.types[t]
        upkeep = kind.om_cost[j] * model.X[t, i, j] + kind.storage_cost[j] * model.I[t, i, j]
        total += discount[j] * upkeep
    return total


def _selling(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Σ R_ij·S_ij of Eq. 8, less the cost of disposal."""
    total = 0
    for t, i, j in model.S:
        kind = problem.types[t]
        resale = kind.salvage[i, j] - kind.disposal_cost[j]
        total += problem.discount[j] * resale * model.S[t, i, j]
    return total


def printed_schedule(model: pyo.ConcreteModel, problem: Problem) -> Schedule:
    """The schedule in a solved model."""
    fleets = []
    for t, kind in enumerate(problem.types):
        in_use = np.zeros((kind.life, problem.periods), dtype=np.int64)
        stored = np.zeros_like(in_use)
        for i, j in np.ndindex(in_use.shape):
            in_use[i, j] = round(model.X[t, i, j].value)
            stored[i, j] = round(model.I[t, i, j].value)
        fleets.append(Fleet(kind, in_use, stored))
    return Schedule(problem, tuple(fleets))
