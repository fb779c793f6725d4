"""From a scenario to the plain arrays of the MILP."""

import math
from typing import TYPE_CHECKING

import numpy as np

from battam_core.errors import InputError, check_choice, checks_arguments
from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.problem import BatteryType, Floats, Problem
from battam_core.scenario.battery import MOST_UNITS, Battery
from battam_core.scenario.cells import retention_by_age
from battam_core.scenario.scenario import Scenario, month_number
from battam_core.scenario.timeline import demand_history, demand_kwh

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

MOST_AGES_TIMES_PERIODS = 500_000
LARGEST_PRICE = 1e15


@checks_arguments
def pyomo_model(scenario: Scenario, formulation: str = "printed") -> "ConcreteModel":
    """A scenario's MILP, unsolved, to inspect, extend or give to any solver that Pyomo knows.

    Args:
        scenario: The inputs. The objective, `cost`, is a present value in their currency.
        formulation: "printed" is the paper's, with the variables X, I and S by type, age and
            period, and B and Z by type and period. "cumulative" is what battam solves, and
            "lot_sizing" adds valid inequalities to it. All have the same optimum.

    Example:
        >>> model = pyomo_model(example("paper_life03"))
        >>> print(model.eq15_new_units[0, 1].expr)
        X[0,0,1] + I[0,0,1]  ==  B[0,1]
    """
    from battam_core.milp.forms import FORMULATIONS, build_model  # Pyomo is slow to import

    check_choice("formulation", formulation, FORMULATIONS)
    return build_model(cohorts_of(scenario), formulation)


def cohorts_of(scenario: Scenario) -> Cohorts:
    return build_cohorts(build_problem(scenario)[0])


def build_problem(scenario: Scenario) -> tuple[Problem, list[str]]:
    """The problem, and the warnings that its user should see. Raises `InputError`."""
    horizon, limits, revenue = scenario.horizon, scenario.limits, scenario.revenue
    warnings = [*scenario.notes, *_demand_warnings(scenario)]
    retentions = []
    for battery in scenario.battery:
        retention, doubts = retention_by_age(battery, horizon.months_per_period)
        if worn_out := sum(battery.initial_units[len(retention) :]):
            doubts.append(f"{worn_out:,} starting units are past their life and are left out.")
        prefix = f"{battery.name}: " if len(scenario.battery) > 1 else ""
        warnings += [prefix + doubt for doubt in doubts]
        retentions.append(retention)
    _check_table_size(horizon.periods, retentions)

    discharged = _discharged_per_kwh(scenario)
    margin, market_limit = np.zeros(horizon.periods), None
    if revenue:
        charging = _inflated(scenario, revenue.charging_price_per_kwh)
        selling = _inflated(scenario, revenue.selling_price_per_kwh)
        margin = (selling - charging / revenue.round_trip_efficiency) * discharged
        market_limit = revenue.market_limit_kwh
    penalty = scenario.demand.shortfall_penalty_per_kwh
    problem = Problem(
        demand_kwh=demand_kwh(scenario),
        types=tuple(
            _battery_type(scenario, battery, retention)
            for battery, retention in zip(scenario.battery, retentions, strict=True)
        ),
        discount=1 / _growth(scenario, scenario.finance.discount_rate_per_year),
        budget_per_period=_limit_by_period(scenario, limits.budget_per_period),
        margin_per_kwh=margin,
        market_limit_kwh=_limit_by_period(scenario, market_limit),
        discharged_per_kwh=discharged,
        shortfall_penalty_per_kwh=None if penalty is None else _inflated(scenario, penalty),
        budget_total=_limit(limits.budget_total),
        max_units_per_order=_limit(limits.max_units_per_order),
        max_units_on_site=_limit(limits.max_units_on_site),
        lead_periods=_lead_periods(scenario),
    )
    _check_magnitudes(problem)
    return problem, warnings


def _lead_periods(scenario: Scenario) -> int:
    return math.ceil(scenario.limits.lead_time_months / scenario.horizon.months_per_period)


def _growth(scenario: Scenario, rate_per_year: float) -> Floats:
    """A yearly rate compounded to time points 0…m."""
    horizon = scenario.horizon
    return (1 + rate_per_year) ** (np.arange(horizon.periods + 1) * horizon.months_per_period / 12)


def _inflated(
    scenario: Scenario, value: float | tuple[float, ...], rate_per_year: float | None = None
) -> Floats:
    if isinstance(value, tuple):
        return np.array(value, dtype=float)
    rate = scenario.finance.inflation_per_year if rate_per_year is None else rate_per_year
    return value * _growth(scenario, rate)[:-1]


def _limit(value: float | None) -> float:
    return math.inf if value is None else value


def _limit_by_period(scenario: Scenario, value: float | tuple[float, ...] | None) -> Floats:
    return np.full(scenario.horizon.periods, math.inf if value is None else value, dtype=float)


def _battery_type(scenario: Scenario, battery: Battery, retention: Floats) -> BatteryType:
    life = len(retention)
    price = _inflated(scenario, battery.unit_price, battery.price_change_per_year)
    initial_units = np.zeros(life, dtype=np.int64)
    initial_units[: len(battery.initial_units)] = battery.initial_units[:life]
    months_to_wait = 0
    if battery.available_from and scenario.start_month is not None:
        months_to_wait = max(0, month_number(battery.available_from) - scenario.start_month)
    return BatteryType(
        name=battery.name,
        unit_capacity_kwh=battery.unit_capacity_kwh,
        usage_rate=battery.usage_rate,
        retention=np.where(retention < 1e-4, 0.0, retention),  # or the big-M would be useless
        initial_units=initial_units,
        price=price,
        order_cost=_inflated(scenario, battery.order_cost),
        om_cost=_inflated(scenario, battery.om_cost),
        storage_cost=_inflated(scenario, battery.storage_cost),
        salvage=_salvage(scenario, battery, price, life),
        first_order=math.ceil(months_to_wait / scenario.horizon.months_per_period),
    )


def _salvage(scenario: Scenario, battery: Battery, price: Floats, life: int) -> Floats:
    """R_ij. Nothing is sold at age 0 or at time point 0."""
    horizon = scenario.horizon
    ages = np.arange(1, life + 1)
    years = (ages - 1) * horizon.months_per_period / 12
    share = battery.salvage_fraction * (1 - battery.salvage_decline_per_year) ** years
    salvage = np.zeros((life + 1, horizon.periods + 1))
    salvage[1:, 1:] = np.outer(share, price)
    if scenario.finance.residual_value == "remaining_life":
        paid = price[np.maximum(horizon.periods - ages - _lead_periods(scenario), 0)]
        # The lower of cost and market, so that the valuation itself can never be a profit.
        book_value = np.minimum(paid, price[-1]) * (1 - ages / life)
        salvage[1:, -1] = np.maximum(salvage[1:, -1], book_value)
    return salvage


def _discharged_per_kwh(scenario: Scenario) -> float:
    if scenario.demand.kind == "energy":
        return 1.0
    cycles_per_year = scenario.demand.cycles_per_year
    if cycles_per_year is None:
        cell = scenario.battery[0].cell
        cycles_per_year = 365 * (cell.cycles_per_day * cell.depth_of_discharge if cell else 1)
    return cycles_per_year * scenario.horizon.months_per_period / 12


def _demand_warnings(scenario: Scenario) -> list[str]:
    history, step_months = demand_history(scenario)
    missing_months = scenario.horizon.months - len(history) * step_months if history else 0
    if missing_months <= 0:
        return []
    growth = scenario.demand.growth_per_year or 0
    return [
        f"The demand data end {missing_months} months before the horizon. Their last year is "
        f"carried on, growing {growth:.1%} a year."
    ]


def _check_table_size(periods: int, retentions: list[Floats]) -> None:
    ages = sum(len(retention) for retention in retentions)
    if periods * ages > MOST_AGES_TIMES_PERIODS:
        raise InputError(
            "horizon.periods",
            f"{periods:,} periods times {ages:,} battery ages is past the limit of "
            f"{MOST_AGES_TIMES_PERIODS:,}. Use longer periods.",
        )


def _check_magnitudes(problem: Problem) -> None:
    owned = sum(int(kind.initial_units.sum()) for kind in problem.types)
    if owned > problem.max_units_on_site:
        raise InputError(
            "limits.max_units_on_site",
            f"is {problem.max_units_on_site:,.0f}, but the starting fleet has {owned:,} units",
        )
    for number, kind in enumerate(problem.types, 1):
        if kind.supply_kwh[0] <= 0:
            raise InputError(f"battery[{number}]", "has no capacity even when new")
        units = problem.demand_kwh.max() / kind.supply_kwh[0]
        if units > MOST_UNITS:
            raise InputError(
                "demand.kwh",
                f"needs {units:,.0f} units of {kind.name}; the limit is {MOST_UNITS:,}. "
                "Check that demand and unit_capacity_kwh are both in kWh.",
            )
        costs = np.array([kind.price, kind.order_cost, kind.om_cost, kind.storage_cost])
        if (costs * np.maximum(problem.discount[:-1], 1)).max() > LARGEST_PRICE:
            raise InputError(
                "finance", f"its rates take a price past the limit of {LARGEST_PRICE:g}"
            )
