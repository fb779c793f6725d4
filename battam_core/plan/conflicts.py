"""Fixed orders, and a date for the next order, that break a limit whatever else is planned."""

import numpy as np

from battam_core.errors import InfeasibleError
from battam_core.milp.problem import BUDGET_LEEWAY, Mask
from battam_core.plant.plant import Plant
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import count, money


def check_fixed_orders(plant: Plant) -> None:
    """Raise `InfeasibleError`, which names the orders and the limit."""
    cause = _broken_limit(plant) if plant.scenario.orders else ""
    if not cause and plant.problem.next_order_period is not None:
        cause = _why_no_next_order(plant, plant.problem.next_order_period)
    if cause:
        raise InfeasibleError(f"There is no plan. {cause}")


def _broken_limit(plant: Plant) -> str:
    problem = plant.problem
    currency = plant.scenario.finance.currency
    is_delivered = problem.fixed_units > 0
    periods = np.arange(problem.periods)

    def blame(where: Mask, amount: str, key: str, limit: str) -> str:
        return f"{_named(plant, where)} {amount}, but limits.{key} is {limit}. Change one of them."

    if problem.orders_left < 0:
        orders = count(int(is_delivered.sum()), "order")
        return blame(
            is_delivered, f"would count as {orders}", "max_orders", f"{problem.max_orders:g}"
        )
    for period, units in enumerate(problem.fixed_units.sum(axis=0).tolist()):
        arriving = is_delivered & (periods == period)
        if units > problem.max_units_per_order:
            limit = f"{problem.max_units_per_order:,.0f}"
            return blame(arriving, f"would bring {units:,} units", "max_units_per_order", limit)
        on_site = int(problem.least_units_on_site[period])
        if on_site > problem.max_units_on_site:
            limit = f"{problem.max_units_on_site:,.0f}"
            amount = f"would put {on_site:,} units on site"
            return blame(arriving, amount, "max_units_on_site", limit)

    is_budgeted = is_delivered & ~problem.is_signed
    budgets = [(is_budgeted, "budget_total", problem.budget_total)]
    for point, budget in enumerate(problem.budget_per_period.tolist()):
        budgets.append((is_budgeted & (problem.paid_at == point), "budget_per_period", budget))
    for where, key, budget in budgets:
        cost = float(problem.fixed_delivery_costs[where].sum())
        if cost > budget * BUDGET_LEEWAY:
            amount = f"would cost {money(cost, currency, exact=True)}"
            return blame(where, amount, key, money(budget, currency, exact=True))
    return ""


def _named(plant: Plant, where: Mask) -> str:
    """Such as "The fixed order for 2028 (orders[1])"."""
    dates = time_point_labels(plant.scenario)
    numbered = enumerate(plant.scenario.fixed_deliveries, 1)
    chosen = {n: fixed for n, fixed in numbered if where[fixed.battery, fixed.period]}
    names = [f"{dates[fixed.period]} (orders[{n}])" for n, fixed in chosen.items()]
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3:,} more"]
    return f"The fixed order{'s' if len(names) > 1 else ''} for {' and '.join(names)}"


def _why_no_next_order(plant: Plant, period: int) -> str:
    problem = plant.problem
    if plant.cohorts.is_next_order.any():
        return ""
    dates = time_point_labels(plant.scenario)
    asked = f"limits.next_order_period asks for a delivery in {dates[period]}"
    if period < problem.first_arrival:
        earliest = dates[min(problem.first_arrival, problem.periods)]
        return f"{asked}, which is too early: no new order can arrive before {earliest}."
    is_available = [period >= problem.first_arrival_of(kind) for kind in problem.types]
    if problem.is_fixed[is_available, period].all():
        fixed_then = problem.is_fixed & (np.arange(problem.periods) == period)
        return f"{asked} that is not fixed. {_named(plant, fixed_then)} leaves no room for one."
    return f"{asked}, and {_limit_in_the_way(plant, period)} does not allow even one unit then."


def _limit_in_the_way(plant: Plant, period: int) -> str:
    problem = plant.problem
    if problem.orders_left < 1:
        return "limits.max_orders"
    if problem.units_per_order_left[period] < 1:
        return "limits.max_units_per_order"
    if problem.least_units_on_site[period] >= problem.max_units_on_site:
        return "limits.max_units_on_site"
    if problem.budget_total_left < problem.budget_left[problem.paid_at[period]]:
        return "limits.budget_total"
    return "limits.budget_per_period"
