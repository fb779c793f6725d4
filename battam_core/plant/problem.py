"""From the parts of a plant to the plain arrays of the MILP."""

import math
from dataclasses import replace

import numpy as np

from battam_core.errors import InputError
from battam_core.milp.problem import BatteryType, Fixed, Floats, Problem
from battam_core.plant.demand import DemandSeries
from battam_core.plant.kinds import kind_of
from battam_core.plant.money import Money, growth, inflated, salvage_share
from battam_core.plant.units import UnitType
from battam_core.scenario.battery import MOST_UNITS, Battery
from battam_core.scenario.scenario import Scenario, month_number

MOST_AGES_TIMES_PERIODS = 500_000
LARGEST_PRICE = 1e15
_LEAST_RETENTION = 1e-4  # less counts as none, or the big-M would be useless


def build_problem(
    scenario: Scenario, demand: DemandSeries, types: tuple[UnitType, ...], money: Money
) -> Problem:
    """Raises `InputError` for sizes that cannot be meant."""
    limits = scenario.limits
    finance = scenario.finance
    fixed = tuple(Fixed(*delivery) for delivery in scenario.fixed_deliveries)
    problem = Problem(
        demand_kwh=demand.kwh,
        types=tuple(_battery_type(scenario, unit) for unit in types),
        discount=money.discount,
        budget_per_period=_limit_by_period(scenario, limits.budget_per_period),
        margin_per_kwh=(money.selling_per_kwh - money.charging_per_kwh) * money.discharged_per_kwh,
        market_limit_kwh=_limit_by_period(scenario, market_limit_kwh(scenario)),
        payment_per_kwh=money.capacity_payment / np.where(demand.kwh > 0, demand.kwh, np.inf),
        discharged_per_kwh=money.discharged_per_kwh,
        shortfall_penalty_per_kwh=money.penalty_per_kwh,
        budget_total=_limit(limits.budget_total),
        max_units_per_order=_limit(limits.max_units_per_order),
        max_units_on_site=_limit(limits.max_units_on_site),
        max_orders=_limit(limits.max_orders),
        lead_periods=scenario.lead_periods,
        timing_discount=(1 + finance.discount_rate_per_year) ** -money.timing_years,
        credit_fraction=finance.tax_credit_fraction or 0.0,
        last_credited=last_credited(scenario),
        fixed=fixed,
        next_order_period=limits.next_order_period,
    )
    if scenario.demand.reserve_fraction:
        problem = _with_reserve(problem, scenario.demand.reserve_fraction)
    _check_magnitudes(problem)
    _check_credit(problem)
    return problem


def _with_reserve(problem: Problem, fraction: float) -> Problem:
    """Hold the reserve from the first possible delivery. Until then, nothing can add to supply."""
    early_kwh = problem.demand_kwh
    if problem.shortfall_penalty_per_kwh is not None:
        early_kwh = problem.within_reach(early_kwh)
    is_early = np.arange(problem.periods) < problem.first_arrival
    least_supply_kwh = np.where(is_early, early_kwh, problem.demand_kwh * (1 + fraction))
    return replace(problem, least_supply_kwh=least_supply_kwh)


def _limit(value: float | None) -> float:
    return math.inf if value is None else value


def _limit_by_period(scenario: Scenario, value: float | tuple[float, ...] | None) -> Floats:
    return np.full(scenario.horizon.periods, math.inf if value is None else value, dtype=float)


def market_limit_kwh(scenario: Scenario) -> float | tuple[float, ...] | None:
    """The most that can be sold beyond demand; None if there is no limit."""
    if scenario.revenue and scenario.revenue.market_limit_kwh is not None:
        return scenario.revenue.market_limit_kwh
    return kind_of(scenario).usual_market_limit_kwh if scenario.earns else None


def last_credited(scenario: Scenario) -> int:
    """The last time point whose deliveries earn the tax credit."""
    months = 12 * (scenario.finance.tax_credit_years or 0)
    return math.floor(round(months / scenario.horizon.months_per_period, 6))


def _battery_type(scenario: Scenario, unit: UnitType) -> BatteryType:
    battery = unit.battery
    life = unit.life_periods
    price = inflated(scenario, battery.unit_price, battery.price_change_per_year)
    inflation = growth(scenario, scenario.finance.inflation_per_year)
    initial_units = np.zeros(life, dtype=np.int64)
    initial_units[: len(battery.initial_units)] = battery.initial_units[:life]
    return BatteryType(
        name=battery.name,
        unit_capacity_kwh=battery.unit_capacity_kwh,
        usage_rate=battery.usage_rate,
        retention=np.where(unit.retention < _LEAST_RETENTION, 0.0, unit.retention),
        initial_units=initial_units,
        price=price,
        order_cost=inflated(scenario, battery.order_cost),
        om_cost=inflated(scenario, battery.om_cost),
        storage_cost=inflated(scenario, battery.storage_cost),
        salvage=_salvage(scenario, battery, price, life),
        disposal_cost=(battery.disposal_cost or 0.0) * inflation,
        first_order=_first_order(scenario, battery),
        usable_share=unit.usable_share,
        power_limit_kwh=unit.power_limit_kwh,
    )


def _first_order(scenario: Scenario, battery: Battery) -> int:
    """A new project may order early enough to open on time."""
    has_a_fleet = any(any(each.initial_units) for each in scenario.battery)
    earliest = 0
    if kind_of(scenario).is_a_project and not has_a_fleet:
        earliest = -scenario.lead_periods
    if not battery.available_from or scenario.start_month is None:
        return earliest
    months_to_wait = month_number(battery.available_from) - scenario.start_month
    return max(earliest, math.ceil(months_to_wait / scenario.horizon.months_per_period))


def _salvage(scenario: Scenario, battery: Battery, price: Floats, life: int) -> Floats:
    """R_ij. Nothing is sold at age 0 or at time point 0."""
    periods = scenario.horizon.periods
    ages = np.arange(1, life + 1)
    salvage = np.zeros((life + 1, periods + 1))
    salvage[1:, 1:] = np.outer(salvage_share(scenario, battery, ages), price)
    if scenario.finance.residual_value == "remaining_life":
        paid_at = np.maximum(periods - ages - scenario.lead_periods, 0)
        paid = price[paid_at]
        for fixed in scenario.fixed_deliveries:
            is_own = scenario.battery[fixed.battery].name == battery.name
            if is_own and fixed.unit_price is not None:
                paid[ages == periods - fixed.period] = fixed.unit_price
        # The lower of cost and market, so that the valuation itself can never be a profit.
        book_value = np.minimum(paid, price[-1]) * (1 - ages / life)
        salvage[1:, -1] = np.maximum(salvage[1:, -1], book_value)
    # Units that earned the credit are worth their price net of it, or buying would pay.
    arrival = np.arange(periods + 1) - np.arange(life + 1)[:, None]
    is_credited = (arrival >= 0) & (arrival <= last_credited(scenario))
    salvage[is_credited] *= 1 - (scenario.finance.tax_credit_fraction or 0.0)
    return salvage


def check_table_size(scenario: Scenario, types: tuple[UnitType, ...]) -> None:
    periods = scenario.horizon.periods
    ages = sum(unit.life_periods for unit in types)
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
        if kind.new_kwh <= 0:
            raise InputError(f"battery[{number}]", "has no capacity even when new")
        units = (problem.required_kwh / kind.supply_kwh[0]).max()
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


def _check_credit(problem: Problem) -> None:
    if problem.purchase_discount.min() < 0:
        raise InputError(
            "finance.tax_credit_years",
            "makes an order pay for itself: at a negative discount rate, its credit is worth more "
            "on arrival than its cost was when it was paid. Lower the credit, or raise the rate.",
        )
