"""The whole project's money, as its owner counts it. All is nominal, before income tax and debt.

The MILP's cost has only what a decision can change. This adds the rest of the plant, the charging,
the income and the starting fleet's worth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from battam_core.milp.problem import Floats
from battam_core.milp.schedule import Schedule
from battam_core.scenario import prices
from battam_core.scenario.plant_sections import Plant
from battam_core.scenario.scenario import Scenario

INCOME = ("energy_sales", "capacity_payment")
_HIGHEST_RATE, _LOWEST_RATE = 1e4, -0.9999


@dataclass(frozen=True, eq=False)
class Accounts:
    """Money out is positive, and money in negative."""

    scenario: Scenario
    schedule: Schedule

    @cached_property
    def discharged_kwh(self) -> Floats:
        schedule, problem = self.schedule, self.schedule.problem
        served_kwh = problem.demand_kwh - schedule.shortfall_kwh + schedule.sold_kwh
        return served_kwh * problem.discharged_per_kwh

    @cached_property
    def starting_worth(self) -> float:
        pairs = zip(self.scenario.battery, self.schedule.problem.types, strict=True)
        return sum(prices.starting_worth(self.scenario, each, kind.life) for each, kind in pairs)

    @cached_property
    def at_time_points(self) -> dict[str, Floats]:
        """The items that fall at time points 0…m."""
        own, problem = self.schedule.cash_flows, self.schedule.problem
        at_start = np.pad([1.0], (0, problem.periods))
        plant = ((self.scenario.plant or Plant()).capital_cost or 0.0) * at_start
        return {
            "plant": plant,
            # The profit of the other kinds of demand takes the fleet as free.
            "starting_fleet": self.starting_worth * self.scenario.is_guarantee * at_start,
            "purchases": own["purchases"],
            "orders": own["orders"],
            "credit": own.get("credit", 0.0) - problem.credit_fraction * plant,
            "disposal": own.get("disposal", 0 * at_start),
            "salvage": own["salvage"],
        }

    @cached_property
    def during_periods(self) -> dict[str, Floats]:
        """The items that fall within each period, at the moment that `finance.timing` names."""
        scenario, schedule, problem = self.scenario, self.schedule, self.schedule.problem
        fixed_per_year = prices.inflated(scenario, (scenario.plant or Plant()).fixed_cost_per_year)
        penalty = prices.inflated(scenario, scenario.demand.shortfall_penalty_per_kwh)
        withheld = problem.payment_per_kwh * schedule.shortfall_kwh
        return {
            "running": schedule.cash_flows["running"][:-1],
            "storage": schedule.cash_flows["storage"][:-1],
            "fixed": fixed_per_year * prices.period_years(scenario),
            "charging": prices.charging_per_kwh(scenario) * self.discharged_kwh,
            "penalties": penalty * schedule.shortfall_kwh,
            "energy_sales": -prices.selling_per_kwh(scenario) * self.discharged_kwh,
            "capacity_payment": withheld - prices.capacity_payment(scenario),
        }

    @cached_property
    def present_values(self) -> dict[str, float]:
        problem = self.schedule.problem
        groups = (
            (self.at_time_points, problem.discount),
            (self.during_periods, problem.running_discount),
        )
        return {
            item: float(flow @ factor) for flows, factor in groups for item, flow in flows.items()
        }

    @property
    def profit(self) -> float | None:
        """The net present value of everything, for a plant that has revenue."""
        return -sum(self.present_values.values()) if self.scenario.earns else None

    @property
    def present_kwh(self) -> float:
        """The energy discharged, discounted as money is."""
        return float(self.discharged_kwh @ self.schedule.problem.running_discount)

    @property
    def lcos_per_kwh(self) -> float | None:
        values = self.present_values | {"starting_fleet": self.starting_worth}
        cost = sum(value for item, value in values.items() if item not in (*INCOME, "penalties"))
        return cost / self.present_kwh if self.present_kwh else None

    @cached_property
    def net_flows(self) -> tuple[Floats, Floats]:
        """Each moment at which money moves, in years, and the net income at that moment."""
        points = np.arange(self.schedule.problem.periods + 1) * prices.period_years(self.scenario)
        moments = np.concatenate([points, points[:-1] + prices.timing_years(self.scenario)])
        groups = self.at_time_points, self.during_periods
        spent = np.concatenate([np.sum(list(flows.values()), axis=0) for flows in groups])
        years, moment = np.unique(moments.round(9), return_inverse=True)
        return years, -np.bincount(moment, spent).astype(float)


def internal_rate_of_return(years: Floats, income: Floats) -> float | None:
    """The largest yearly rate at which the net present value falls through 0."""
    years, income = years[income != 0], income[income != 0]
    low, high = np.log1p([_LOWEST_RATE, _HIGHEST_RATE])
    if not len(years):
        return None
    for steps in (2000, *[32] * 8):  # a fine scan for the last crossing, and then narrower ones
        log_growth = np.linspace(low, high, steps)
        exponents = -np.outer(log_growth, years)
        # Only the sign matters, so each row is scaled to keep it finite.
        is_positive = np.exp(exponents - exponents.max(axis=1, keepdims=True)) @ income > 0
        falls = np.flatnonzero(is_positive[:-1] & ~is_positive[1:])
        if not len(falls):
            return None if steps > 32 else float(np.expm1(low))
        low, high = log_growth[falls[-1] : falls[-1] + 2]
    return float(np.expm1(high))


def payback_years(years: Floats, income: Floats) -> float | None:
    """When the undiscounted running total last turns non-negative."""
    in_the_red = np.flatnonzero(income.cumsum() < -1e-12 * abs(income).sum())
    if not len(in_the_red):
        return 0.0
    return float(years[in_the_red[-1] + 1]) if in_the_red[-1] + 1 < len(years) else None
