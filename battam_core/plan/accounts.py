"""The whole project's money, as its owner counts it. All is nominal, and before debt.

The MILP's cost has only what a decision can change. This adds the rest of the plant, the charging,
the income and the starting fleet's worth. Figures are before income tax unless they say otherwise.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from battam_core.milp.problem import Floats
from battam_core.milp.schedule import Schedule
from battam_core.plan.income_tax import IncomeTax, income_tax
from battam_core.plant.plant import Plant

INCOME = ("energy_sales", "capacity_payment")
MOMENTS_A_YEAR = 24  # money moves only at the start or in the middle of a month
_LOWEST_RATE = -0.9999
_HIGHEST_RATE = 1e4


@dataclass(frozen=True, eq=False)
class Accounts:
    """Money out is positive, and money in negative."""

    plant: Plant
    schedule: Schedule

    @cached_property
    def discharged_kwh(self) -> Floats:
        served_kwh = self.plant.demand.kwh - self.schedule.shortfall_kwh + self.schedule.sold_kwh
        return served_kwh * self.plant.money.discharged_per_kwh

    @property
    def starting_worth(self) -> float:
        return float(sum(by_age.sum() for by_age in self.plant.money.starting_worth))

    @cached_property
    def at_time_points(self) -> dict[str, Floats]:
        """The items that fall at time points 0…m."""
        problem = self.plant.problem
        batteries = self.schedule.cash_flows
        at_start = np.zeros(problem.periods + 1)
        at_start[0] = 1
        capital_cost = self.plant.money.capital_cost * at_start
        # Outside a project, the profit takes the starting fleet as free.
        fleet_cost = self.starting_worth if self.plant.kind.is_a_project else 0.0
        return {
            "plant": capital_cost,
            "starting_fleet": fleet_cost * at_start,
            "purchases": batteries["purchases"],
            "orders": batteries["orders"],
            "credit": batteries.get("credit", 0.0) - problem.credit_fraction * capital_cost,
            "disposal": batteries.get("disposal", np.zeros_like(at_start)),
            "salvage": batteries["salvage"],
        }

    @cached_property
    def during_periods(self) -> dict[str, Floats]:
        """The items that fall within each period, at the moment that `finance.timing` names."""
        money = self.plant.money
        shortfall_kwh = self.schedule.shortfall_kwh
        penalty_per_kwh = 0.0 if money.penalty_per_kwh is None else money.penalty_per_kwh
        withheld = self.plant.problem.payment_per_kwh * shortfall_kwh
        return {
            "running": self.schedule.cash_flows["running"][:-1],
            "storage": self.schedule.cash_flows["storage"][:-1],
            "fixed": money.fixed_cost,
            "charging": money.charging_per_kwh * self.discharged_kwh,
            "penalties": penalty_per_kwh * shortfall_kwh,
            "energy_sales": -money.selling_per_kwh * self.discharged_kwh,
            "capacity_payment": withheld - money.capacity_payment,
        }

    @cached_property
    def present_values(self) -> dict[str, float]:
        problem = self.plant.problem
        values = {}
        for item, flow in self.at_time_points.items():
            values[item] = float(flow @ problem.discount)
        for item, flow in self.during_periods.items():
            values[item] = float(flow @ problem.running_discount)
        return values

    @property
    def profit(self) -> float | None:
        """The net present value of everything, for a plant that has revenue."""
        return -sum(self.present_values.values()) if self.plant.scenario.earns else None

    @property
    def present_kwh(self) -> float:
        """The energy discharged, discounted as money is."""
        return float(self.discharged_kwh @ self.plant.problem.running_discount)

    @property
    def lcos_per_kwh(self) -> float | None:
        values = self.present_values | {"starting_fleet": self.starting_worth}
        cost = sum(value for item, value in values.items() if item not in (*INCOME, "penalties"))
        return cost / self.present_kwh if self.present_kwh else None

    @cached_property
    def tax(self) -> IncomeTax | None:
        rules = self.plant.money.tax
        if rules is None:
            return None
        proceeds = -self.at_time_points["salvage"] - self.at_time_points["disposal"]
        return income_tax(self.plant, self.schedule, rules, proceeds, -_total(self.during_periods))

    @property
    def profit_after_tax(self) -> float | None:
        if self.profit is None or self.tax is None:
            return None
        discount = (1 + self.plant.scenario.finance.discount_rate_per_year) ** -self.moment_years
        return self.profit - float(self.dated_tax @ discount)

    @property
    def irr(self) -> float | None:
        if not self.plant.scenario.earns:
            return None
        return internal_rate_of_return(self.moment_years, self.dated_income)

    @property
    def irr_after_tax(self) -> float | None:
        if self.tax is None:
            return None
        return internal_rate_of_return(self.moment_years, self.dated_income - self.dated_tax)

    def return_per_money(self, rate: float, is_after_tax: bool) -> float:
        """How much this rate of return rises for each unit of money that is saved at the start."""
        income = self.dated_income - self.dated_tax if is_after_tax else self.dated_income
        years = self.moment_years
        with np.errstate(all="ignore"):
            rise = 1 / np.abs((years * income) @ (1 + rate) ** (-years - 1))
        return float(np.nan_to_num(rise))

    @property
    def payback_years(self) -> float | None:
        if not self.plant.scenario.earns:
            return None
        lumps = -_total(self.at_time_points)
        running = -_total(self.during_periods)
        periods = payback_periods(lumps, running)
        return periods and periods * self.plant.scenario.horizon.period_years

    @property
    def moment_years(self) -> Floats:
        """Every moment at which money could move. What is dated has a value for each."""
        return np.arange(2 * self.plant.scenario.horizon.months + 1) / MOMENTS_A_YEAR

    @cached_property
    def dated_items(self) -> dict[str, Floats]:
        items = {}
        for item, flow in self.at_time_points.items():
            items[item] = self._dated(flow, delay_years=0)
        for item, flow in self.during_periods.items():
            items[item] = self._dated(flow, self.plant.money.timing_years)
        return items

    @property
    def dated_income(self) -> Floats:
        """Money in, less money out."""
        return 0.0 - _total(self.dated_items)

    @cached_property
    def dated_tax(self) -> Floats:
        dated = np.zeros_like(self.moment_years)
        if self.tax:
            dated += self._dated(self.tax.at_time_points, delay_years=0)
            dated += self._dated(self.tax.during_periods, self.plant.money.timing_years)
            dated[::2] += self.tax.on_allowances
        return dated

    def _dated(self, flow: Floats, delay_years: float) -> Floats:
        """A flow by period or by time point, placed so long after each one's start."""
        moments_a_period = 2 * self.plant.scenario.horizon.months_per_period
        moments = moments_a_period * np.arange(len(flow)) + round(delay_years * MOMENTS_A_YEAR)
        dated = np.zeros_like(self.moment_years)
        dated[moments] = flow
        return dated


def _total(items: dict[str, Floats]) -> Floats:
    return np.sum(list(items.values()), axis=0)


def internal_rate_of_return(years: Floats, income: Floats) -> float | None:
    """The largest yearly rate at which the net present value falls through 0."""
    moves_money = income != 0
    years = years[moves_money]
    income = income[moves_money]
    if not len(years):
        return None

    def last_fall(log_growths: Floats) -> Floats | None:
        """The last two neighbours between which the value falls through 0."""
        exponents = -np.outer(log_growths, years)
        # Only the sign matters, so each row is scaled to keep it finite.
        exponents -= exponents.max(axis=1, keepdims=True)
        is_positive = np.exp(exponents) @ income > 0
        falls = np.flatnonzero(is_positive[:-1] & ~is_positive[1:])
        return log_growths[falls[-1] : falls[-1] + 2] if len(falls) else None

    lowest, highest = np.log1p([_LOWEST_RATE, _HIGHEST_RATE])
    bracket = last_fall(np.linspace(lowest, highest, 2000))
    if bracket is None:
        return None
    for _ in range(8):
        narrower = last_fall(np.linspace(bracket[0], bracket[1], 32))
        if narrower is None:  # rounding has blurred the sign
            return float(np.expm1(bracket[0]))
        bracket = narrower
    return float(np.expm1(bracket[1]))


def payback_periods(lumps: Floats, running: Floats) -> float | None:
    """When the undiscounted total last turns non-negative.

    `lumps` come in at the time points, and `running` income evenly through each period.
    """
    income = np.insert(lumps, np.arange(1, len(lumps)), running)  # lumps and periods take turns
    total = income.cumsum()
    in_the_red = np.flatnonzero(total < -1e-12 * abs(income).sum())
    if not len(in_the_red):
        return 0.0
    last = int(in_the_red[-1])
    if last == len(income) - 1:
        return None
    period, ends_with_a_lump = divmod(last, 2)
    if ends_with_a_lump:
        return period + 1.0
    return period + min(float(-total[last] / running[period]), 1.0)
