"""A scenario's prices and rates, laid out along the horizon. Money is nominal."""

from dataclasses import dataclass

import numpy as np

from battam_core.fade.interface import Floats
from battam_core.milp.problem import Ints
from battam_core.operation.dispatch import Dispatch
from battam_core.plant.duty import Duty
from battam_core.plant.kinds import kind_of
from battam_core.plant.tax import TaxRules, tax_rules
from battam_core.plant.units import UnitType
from battam_core.scenario.battery import Battery
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.sections import RestOfPlant, Revenue

_SHARE_OF_PERIOD = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(frozen=True, eq=False)
class Money:
    """What the plant as a whole earns and pays. Arrays run over periods, except for `discount`."""

    discount: Floats  # the present value of 1 at time points 0…m
    timing_years: float  # from a period's start to its running costs, revenue and energy
    discharged_per_kwh: float  # kWh discharged in a period for each kWh of demand
    selling_per_kwh: Floats  # for each kWh discharged
    charging_per_kwh: Floats  # for enough to discharge one kWh
    capacity_payment: Floats  # if all the period's demand is met
    penalty_per_kwh: Floats | None  # None: demand must be met
    capital_cost: float
    fixed_cost: Floats
    starting_worth: tuple[Floats, ...]  # of each type's starting units, by age
    tax: TaxRules | None
    is_free_to_decline: bool  # a shortfall costs only the income lost, as for a merchant plant


def lay_out_money(scenario: Scenario, duty: Duty, types: tuple[UnitType, ...]) -> Money:
    horizon = scenario.horizon
    kind = kind_of(scenario)
    revenue = scenario.revenue or Revenue()
    rest_of_plant = scenario.plant or RestOfPlant()

    discharged_per_kwh = 1.0
    if kind.is_storage:
        discharged_per_kwh = duty.cycles_per_year * horizon.months_per_period / 12
    penalty_per_kwh = None
    if scenario.demand.shortfall_penalty_per_kwh is not None:
        penalty_per_kwh = inflated(scenario, scenario.demand.shortfall_penalty_per_kwh)
    has_no_fine = penalty_per_kwh is not None and not penalty_per_kwh.any()
    selling_per_kwh, charging_per_kwh = _energy_prices(scenario, revenue, duty)
    yearly_payment = inflated(
        scenario, revenue.capacity_payment_per_year, revenue.escalation_per_year
    )
    timing = scenario.finance.timing or kind.usual_timing
    return Money(
        discount=1 / growth(scenario, scenario.finance.discount_rate_per_year),
        timing_years=_SHARE_OF_PERIOD[timing] * horizon.period_years,
        discharged_per_kwh=discharged_per_kwh,
        selling_per_kwh=selling_per_kwh,
        charging_per_kwh=charging_per_kwh,
        capacity_payment=yearly_payment * horizon.period_years,
        penalty_per_kwh=penalty_per_kwh,
        capital_cost=rest_of_plant.capital_cost or 0.0,
        fixed_cost=inflated(scenario, rest_of_plant.fixed_cost_per_year) * horizon.period_years,
        starting_worth=tuple(_starting_worth(scenario, unit) for unit in types),
        tax=tax_rules(scenario),
        is_free_to_decline=has_no_fine and not scenario.demand.reserve_fraction,
    )


def growth(scenario: Scenario, rate_per_year: float) -> Floats:
    """A yearly rate compounded to time points 0…m."""
    horizon = scenario.horizon
    years = np.arange(horizon.periods + 1) * horizon.months_per_period / 12
    return (1 + rate_per_year) ** years


def inflated(
    scenario: Scenario, value: float | tuple[float, ...] | None, rate_per_year: float | None = None
) -> Floats:
    """By period: a list as typed, or a number that grows at this rate or else with inflation."""
    if isinstance(value, tuple):
        return np.array(value, dtype=float)
    if rate_per_year is None:
        rate_per_year = scenario.finance.inflation_per_year
    return (value or 0.0) * growth(scenario, rate_per_year)[:-1]


def salvage_share(scenario: Scenario, battery: Battery, ages: Ints) -> Floats:
    """The share of the price that a unit of each age in periods fetches."""
    years_of_decline = np.maximum(ages - 1, 0) * scenario.horizon.months_per_period / 12
    return battery.salvage_fraction * (1 - battery.salvage_decline_per_year) ** years_of_decline


def _energy_prices(scenario: Scenario, revenue: Revenue, duty: Duty) -> tuple[Floats, Floats]:
    """What a kWh discharged sells for, and what it cost to charge."""
    escalation = revenue.escalation_per_year
    dispatch = duty.dispatch
    if dispatch and scenario.operation and scenario.operation.price_years == "in order":
        margins, charging_costs = dispatch.money_by_year()
        selling = _in_order(scenario, dispatch, margins + charging_costs, escalation)
        charging = _in_order(scenario, dispatch, charging_costs, escalation)
    elif dispatch:  # its charging grows as its margin does
        discharged_kwh = dispatch.discharged_kwh or np.inf
        sales = dispatch.charging_cost + dispatch.margin
        selling = inflated(scenario, sales / discharged_kwh, escalation)
        charging = inflated(scenario, dispatch.charging_cost / discharged_kwh, escalation)
    else:
        selling = inflated(scenario, revenue.selling_price_per_kwh, escalation)
        charging_price = inflated(scenario, revenue.charging_price_per_kwh)
        charging = charging_price / revenue.round_trip_efficiency
    return selling, charging


def _in_order(
    scenario: Scenario, dispatch: Dispatch, by_year: Floats, escalation: float | None
) -> Floats:
    """The money of each year of prices, by period, for each kWh of a mean year's discharge.

    Later years repeat the last, and escalate from it.
    """
    horizon = scenario.horizon
    if escalation is None:
        escalation = scenario.finance.inflation_per_year
    year_of_month = np.arange(horizon.months) // 12
    year_of_prices = np.minimum(year_of_month, len(by_year) - 1)
    by_month = by_year[year_of_prices] * (1.0 + escalation) ** (year_of_month - year_of_prices)
    by_period = by_month.reshape(horizon.periods, horizon.months_per_period).mean(axis=1)
    mean_year_kwh = dispatch.discharged_kwh / dispatch.prices.years
    return by_period / (mean_year_kwh or np.inf)


def _starting_worth(scenario: Scenario, unit: UnitType) -> Floats:
    """The starting units, valued at time 0 as those at the horizon are."""
    units = np.array(unit.battery.initial_units[: unit.life_periods])
    ages = np.arange(len(units))
    share = salvage_share(scenario, unit.battery, ages)
    if scenario.finance.residual_value == "remaining_life":
        share = np.maximum(share, 1 - ages / unit.life_periods)
    first_price = inflated(scenario, unit.battery.unit_price)[0]
    return units * share * first_price
