"""Constraint families that both formulations share: demand, with its extensions, and the limits."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from battam_core.errors import InfeasibleError
from battam_core.milp.problem import Problem


def add_demand(model: pyo.ConcreteModel, problem: Problem, supply_kwh: list[Any]) -> Any:
    """Add Eq. 9, and return what shortfall and sales add to the cost."""
    # Energy is counted in new units of the smallest type, which keeps a solver's tolerances sound.
    unit_kwh = min(kind.new_kwh for kind in problem.types)
    model.unit_kwh = unit_kwh
    demand = problem.required_kwh / unit_kwh
    saleable = problem.saleable_kwh / unit_kwh
    shortfall_cost = problem.shortfall_cost
    surplus_value = problem.surplus_value
    periods = range(problem.periods)
    may_miss = [] if shortfall_cost is None else list(periods)
    may_sell = np.flatnonzero(saleable).tolist()
    model.missed = pyo.Var(may_miss, bounds=lambda _, j: (0, demand[j]))
    model.sold = pyo.Var(may_sell, bounds=lambda _, j: (0, saleable[j]))

    def demand_is_met(j: int) -> Any:
        missed = model.missed[j] if may_miss else 0
        sold = model.sold[j] if saleable[j] else 0
        return as_constraint(supply_kwh[j] / unit_kwh + missed - sold >= demand[j])

    # Built beforehand, because Pyomo prints any error that is raised inside a rule.
    rows = [demand_is_met(j) for j in periods]
    model.eq9_demand = pyo.Constraint(periods, rule=lambda _, j: rows[j])

    cost = -sum(surplus_value[j] * model.sold[j] for j in may_sell)
    if shortfall_cost is not None:
        cost += sum(shortfall_cost[j] * model.missed[j] for j in may_miss)
    return cost * unit_kwh + problem.constant_cost


def add_limits(
    model: pyo.ConcreteModel,
    problem: Problem,
    orders: dict[tuple[int, int], tuple[Any, Any]],
    on_site: list[Any],
) -> None:
    """Add the budgets and caps, as far as the fixed deliveries leave them.

    `orders` gives the units and the 0/1 of each other order, by type and time point.
    """
    periods = range(problem.periods)
    # Money is counted in units of the highest price, which keeps a solver's tolerances sound.
    highest_price = max(float(kind.price.max()) for kind in problem.types)
    money_unit = max(highest_price, 1e-9)
    model.budget_unit = money_unit
    units_ordered: dict[int, Any] = defaultdict(int)
    spent: list[Any] = [0] * problem.periods
    for (t, j), (units, is_placed) in orders.items():
        paid_at = max(j, 0)
        price = problem.types[t].price[paid_at] / money_unit
        order_cost = problem.types[t].order_cost[paid_at] / money_unit
        units_ordered[j] += units
        spent[paid_at] += price * units + order_cost * is_placed

    def within(amount: Any, limit: float) -> Any:
        if not np.isfinite(limit):
            return pyo.Constraint.Skip
        return as_constraint(amount <= limit)

    @model.Constraint(periods)
    def budget_per_period(_: Any, j: int) -> Any:
        return within(spent[j], problem.budget_left[j] / money_unit)

    @model.Constraint()
    def budget_total(_: Any) -> Any:
        return within(sum(spent), problem.budget_total_left / money_unit)

    @model.Constraint(sorted(units_ordered))
    def units_per_order(_: Any, j: int) -> Any:
        return within(units_ordered[j], problem.units_per_order_left[j + problem.lead_periods])

    @model.Constraint()
    def number_of_orders(_: Any) -> Any:
        return within(sum(is_placed for _, is_placed in orders.values()), problem.orders_left)

    @model.Constraint(periods)
    def units_on_site(_: Any, j: int) -> Any:
        return within(on_site[j], problem.max_units_on_site)

    if problem.next_order_period is not None:
        ordered_at = problem.next_order_period - problem.lead_periods
        model.next_order = pyo.Constraint(expr=as_constraint(units_ordered[ordered_at] >= 1))


def as_constraint(relation: Any) -> Any:
    """The relation as a constraint, where it may have turned out to be plainly true or false."""
    if not isinstance(relation, bool | np.bool_):
        return relation
    if not relation:
        raise InfeasibleError(
            "No plan can meet demand, so there is no model: in some period no unit can be on "
            "site. `battam plan` names the cause."
        )
    return pyo.Constraint.Skip
