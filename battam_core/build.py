"""From a scenario to the plain arrays of the MILP."""

import math

import numpy as np

from battam_core.errors import InputError
from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.problem import BatteryType, Floats, Problem
from battam_core.scenario import guarantee, prices
from battam_core.scenario.battery import MOST_UNITS, Battery
from battam_core.scenario.cells import retention_by_age
from battam_core.scenario.doubts import battery_warnings, plant_warnings
from battam_core.scenario.keys import value_in_force
from battam_core.scenario.scenario import Scenario, month_number
from battam_core.scenario.timeline import demand_kwh
from battam_core.scenario.trading import needs_wear_price

MOST_AGES_TIMES_PERIODS = 500_000
LARGEST_PRICE = 1e15


def cohorts_of(scenario: Scenario) -> Cohorts:
    return build_cohorts(build_problem(scenario)[0])


def build_problem(scenario: Scenario) -> tuple[Problem, list[str]]:
    """The problem, and the warnings that its user should see. Raises `InputError`."""
    assert not needs_wear_price(scenario), "plan.wear_price.settled must come first"
    horizon, limits, finance = scenario.horizon, scenario.limits, scenario.finance
    if scenario.is_guarantee:
        guarantee.check_duty(scenario)
    warnings, retentions = [*scenario.notes, *plant_warnings(scenario)], []
    for battery in scenario.battery:
        retention, doubts = retention_by_age(scenario, battery)
        doubts += battery_warnings(scenario, battery, len(retention))
        prefix = f"{battery.name}: " if len(scenario.battery) > 1 else ""
        warnings += [prefix + doubt for doubt in doubts]
        retentions.append(retention)
    _check_table_size(horizon.periods, retentions)

    demand, discharged = demand_kwh(scenario), prices.discharged_per_kwh(scenario)
    margin = (prices.selling_per_kwh(scenario) - prices.charging_per_kwh(scenario)) * discharged
    penalty = scenario.demand.shortfall_penalty_per_kwh
    problem = Problem(
        demand_kwh=demand,
        types=tuple(
            _battery_type(scenario, battery, retention)
            for battery, retention in zip(scenario.battery, retentions, strict=True)
        ),
        discount=1 / prices.growth(scenario, finance.discount_rate_per_year),
        budget_per_period=_limit_by_period(scenario, limits.budget_per_period),
        margin_per_kwh=margin,
        market_limit_kwh=_limit_by_period(scenario, value_in_force(scenario, "market_limit_kwh")),
        payment_per_kwh=prices.capacity_payment(scenario) / np.where(demand > 0, demand, np.inf),
        discharged_per_kwh=discharged,
        shortfall_penalty_per_kwh=None if penalty is None else prices.inflated(scenario, penalty),
        budget_total=_limit(limits.budget_total),
        max_units_per_order=_limit(limits.max_units_per_order),
        max_units_on_site=_limit(limits.max_units_on_site),
        lead_periods=_lead_periods(scenario),
        timing_discount=(1 + finance.discount_rate_per_year) ** -prices.timing_years(scenario),
        credit_fraction=finance.tax_credit_fraction or 0.0,
    )
    _check_magnitudes(problem)
    return problem, warnings


def _lead_periods(scenario: Scenario) -> int:
    return math.ceil(scenario.limits.lead_time_months / scenario.horizon.months_per_period)


def _first_order(scenario: Scenario, battery: Battery) -> int:
    """A new plant under a guarantee may order early enough to open on time."""
    is_new = scenario.is_guarantee and not any(any(b.initial_units) for b in scenario.battery)
    earliest = -_lead_periods(scenario) * is_new
    if not battery.available_from or scenario.start_month is None:
        return earliest
    months_to_wait = month_number(battery.available_from) - scenario.start_month
    return max(earliest, math.ceil(months_to_wait / scenario.horizon.months_per_period))


def _limit(value: float | None) -> float:
    return math.inf if value is None else value


def _limit_by_period(scenario: Scenario, value: float | tuple[float, ...] | None) -> Floats:
    return np.full(scenario.horizon.periods, math.inf if value is None else value, dtype=float)


def _battery_type(scenario: Scenario, battery: Battery, retention: Floats) -> BatteryType:
    life = len(retention)
    price = prices.inflated(scenario, battery.unit_price, battery.price_change_per_year)
    initial_units = np.zeros(life, dtype=np.int64)
    initial_units[: len(battery.initial_units)] = battery.initial_units[:life]
    inflation = prices.growth(scenario, scenario.finance.inflation_per_year)
    is_guarantee = scenario.is_guarantee
    return BatteryType(
        name=battery.name,
        unit_capacity_kwh=battery.unit_capacity_kwh,
        usage_rate=battery.usage_rate,
        retention=np.where(retention < 1e-4, 0.0, retention),  # or the big-M would be useless
        initial_units=initial_units,
        price=price,
        order_cost=prices.inflated(scenario, battery.order_cost),
        om_cost=prices.inflated(scenario, battery.om_cost),
        storage_cost=prices.inflated(scenario, battery.storage_cost),
        salvage=_salvage(scenario, battery, price, life),
        disposal_cost=(battery.disposal_cost or 0.0) * inflation,
        first_order=_first_order(scenario, battery),
        usable_share=guarantee.usable_share(battery) if is_guarantee else 1.0,
        power_limit_kwh=guarantee.power_limit_kwh(scenario, battery) if is_guarantee else math.inf,
    )


def _salvage(scenario: Scenario, battery: Battery, price: Floats, life: int) -> Floats:
    """R_ij. Nothing is sold at age 0 or at time point 0."""
    horizon = scenario.horizon
    ages = np.arange(1, life + 1)
    salvage = np.zeros((life + 1, horizon.periods + 1))
    salvage[1:, 1:] = np.outer(prices.salvage_share(scenario, battery, ages), price)
    if scenario.finance.residual_value == "remaining_life":
        paid = price[np.maximum(horizon.periods - ages - _lead_periods(scenario), 0)]
        # The lower of cost and market, so that the valuation itself can never be a profit.
        book_value = np.minimum(paid, price[-1]) * (1 - ages / life)
        salvage[1:, -1] = np.maximum(salvage[1:, -1], book_value)
    # The units that arrived at time 0 are worth their price net of the credit, or buying would pay.
    credited = np.arange(min(life, horizon.periods) + 1)
    salvage[credited, credited] *= 1 - (scenario.finance.tax_credit_fraction or 0.0)
    return salvage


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
        costs = np.array(
            [kind.price, kind.order_cost, kind.om_cost, kind.storage_cost, kind.disposal_cost[1:]]
        )
        if (costs * np.maximum(problem.discount[:-1], 1)).max() > LARGEST_PRICE:
            raise InputError(
                "finance", f"its rates take a price past the limit of {LARGEST_PRICE:g}"
            )
