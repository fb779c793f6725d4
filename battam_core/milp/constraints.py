"""Constraint families that both formulations share: demand, with its extensions, and the limits."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from battam_core.errors import InfeasibleError
from battam_core.milp.problem import Problem


def add_demand(model: pyo.ConcreteModel, problem: Problem, supply_kwh: list[Any]) -> Any:
    """Add Eq. 9, and return what shortfall and sales add to the cost."""
    unit_kwh = min(float(kind.supply_kwh[0]) for kind in problem.types)  # keeps tolerances sound
    demand, saleable = problem.demand_kwh / unit_kwh, problem.saleable_kwh / unit_kwh
    shortfall_cost, surplus_value = problem.shortfall_cost, problem.surplus_value
    may_miss = [] if shortfall_cost is None else list(range(problem.periods))
    model.missed = pyo.Var(may_miss, bounds=lambda _, j: (0, demand[j]))
    model.sold = pyo.Var(np.flatnonzero(saleable).tolist(), bounds=lambda _, j: (0, saleable[j]))

    def met(j: int) -> Any:
        missed = model.missed[j] if may_miss else 0
        sold = model.sold[j] if saleable[j] else 0
        return holds(supply_kwh[j] / unit_kwh + missed - sold >= demand[j])

    # Built beforehand, because Pyomo prints any error that is raised inside a rule.
    rows = [met(j) for j in range(problem.periods)]
    model.eq9_demand = pyo.Constraint(range(problem.periods), rule=lambda _, j: rows[j])

    cost = -sum(surplus_value[j] * model.sold[j] for j in model.sold)
    if shortfall_cost is not None:
        cost += sum(shortfall_cost[j] * model.missed[j] for j in may_miss)
    return cost * unit_kwh


def add_limits(
    model: pyo.ConcreteModel,
    problem: Problem,
    orders: dict[tuple[int, int], tuple[Any, Any]],
    on_site: list[Any],
) -> None:
    """Add the budgets and caps. `orders` gives units and the 0/1 order by type and time point."""
    periods = range(problem.periods)
    money = max(max(float(kind.price.max()) for kind in problem.types), 1e-9)
    units: dict[int, Any] = defaultdict(int)
    spent: list[Any] = [0] * problem.periods
    for (t, j), (bought, placed) in orders.items():
        kind, paid_at = problem.types[t], max(j, 0)
        units[j] += bought
        spent[paid_at] += (
            kind.price[paid_at] / money * bought + kind.order_cost[paid_at] / money * placed
        )

    def within(amount: Any, limit: float) -> Any:
        return holds(amount <= limit) if np.isfinite(limit) else pyo.Constraint.Skip

    @model.Constraint(periods)
    def budget_per_period(_: Any, j: int) -> Any:
        return within(spent[j], problem.budget_per_period[j] / money)

    @model.Constraint()
    def budget_total(_: Any) -> Any:
        return within(sum(spent), problem.budget_total / money)

    @model.Constraint(sorted(units))
    def units_per_order(_: Any, j: int) -> Any:
        return within(units[j], problem.max_units_per_order)

    @model.Constraint(periods)
    def units_on_site(_: Any, j: int) -> Any:
        return within(on_site[j], problem.max_units_on_site)


def holds(relation: Any) -> Any:
    """The relation as a constraint, where it may have turned out to be plainly true or false."""
    if not isinstance(relation, bool | np.bool_):
        return relation
    if not relation:
        raise InfeasibleError(
            "No plan can meet demand, so there is no model: in some period no unit can be on "
            "site. `battam plan` names the cause."
        )
    return pyo.Constraint.Skip
