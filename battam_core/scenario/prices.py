"""A scenario's prices and rates, laid out along the horizon. Money is nominal."""

import numpy as np

from battam_core.fade.interface import Floats
from battam_core.operation import duty
from battam_core.scenario import guarantee, trading
from battam_core.scenario.battery import Battery
from battam_core.scenario.scenario import Scenario

_SHARE_OF_PERIOD = {"start": 0.0, "middle": 0.5, "end": 1.0}


def period_years(scenario: Scenario) -> float:
    return scenario.horizon.months_per_period / 12


def growth(scenario: Scenario, rate_per_year: float) -> Floats:
    """A yearly rate compounded to time points 0…m."""
    horizon = scenario.horizon
    return (1 + rate_per_year) ** (np.arange(horizon.periods + 1) * horizon.months_per_period / 12)


def inflated(
    scenario: Scenario, value: float | tuple[float, ...] | None, rate_per_year: float | None = None
) -> Floats:
    """By period: a list as typed, or a number that grows at this rate or else with inflation."""
    if isinstance(value, tuple):
        return np.array(value, dtype=float)
    rate = scenario.finance.inflation_per_year if rate_per_year is None else rate_per_year
    return (value or 0.0) * growth(scenario, rate)[:-1]


def timing(scenario: Scenario) -> str:
    return scenario.finance.timing or ("middle" if scenario.is_guarantee else "start")


def timing_years(scenario: Scenario) -> float:
    """How long after a period's start its running costs, revenue and energy are counted."""
    return _SHARE_OF_PERIOD[timing(scenario)] * period_years(scenario)


def _traded_per_kwh(scenario: Scenario, with_margin: bool) -> Floats:
    """The dispatch's charging, or that and its margin, which grow as other revenue does."""
    dispatch = trading.dispatched(scenario)
    money = dispatch.charging_cost + dispatch.margin * with_margin
    escalation = scenario.revenue.escalation_per_year if scenario.revenue else None
    return inflated(scenario, money / (dispatch.discharged_kwh or np.inf), escalation)


def selling_per_kwh(scenario: Scenario) -> Floats:
    if scenario.operation:
        return _traded_per_kwh(scenario, with_margin=True)
    if (revenue := scenario.revenue) is None:
        return inflated(scenario, 0)
    return inflated(scenario, revenue.selling_price_per_kwh, revenue.escalation_per_year)


def charging_per_kwh(scenario: Scenario) -> Floats:
    """What it costs to charge enough for one kWh discharged."""
    if scenario.operation:
        return _traded_per_kwh(scenario, with_margin=False)
    if (revenue := scenario.revenue) is None:
        return inflated(scenario, 0)
    return inflated(scenario, revenue.charging_price_per_kwh) / revenue.round_trip_efficiency


def capacity_payment(scenario: Scenario) -> Floats:
    """What each period earns if all its demand is met."""
    if (revenue := scenario.revenue) is None:
        return inflated(scenario, 0)
    yearly = inflated(scenario, revenue.capacity_payment_per_year, revenue.escalation_per_year)
    return yearly * period_years(scenario)


def salvage_share(scenario: Scenario, battery: Battery, ages: np.ndarray) -> Floats:
    """The share of the price that a unit of each age in periods fetches."""
    years = np.maximum(ages - 1, 0) * scenario.horizon.months_per_period / 12
    return battery.salvage_fraction * (1 - battery.salvage_decline_per_year) ** years


def starting_worth(scenario: Scenario, battery: Battery, life_periods: int) -> float:
    """The starting units, valued at time 0 as those at the horizon are."""
    units = np.array(battery.initial_units[:life_periods])
    share = salvage_share(scenario, battery, ages := np.arange(len(units)))
    if scenario.finance.residual_value == "remaining_life":
        share = np.maximum(share, 1 - ages / life_periods)
    return float(units @ share * inflated(scenario, battery.unit_price)[0])


def full_cycles_per_year(scenario: Scenario, battery: Battery) -> float:
    """The plant's duty. A capacity plan that gives none takes its first battery's."""
    if scenario.is_guarantee or scenario.demand.cycles_per_year is not None:
        return guarantee.cycles_per_year(scenario)
    cell = battery.cell
    if cell and cell.duty:
        return duty.full_cycles_per_year(cell.duty)
    return 365 * (cell.cycles_per_day * cell.depth_of_discharge if cell else 1)


def discharged_per_kwh(scenario: Scenario) -> float:
    """The kWh discharged in a period for each kWh of demand."""
    if scenario.demand.kind == "energy":
        return 1.0
    cycles = full_cycles_per_year(scenario, scenario.battery[0])
    return cycles * scenario.horizon.months_per_period / 12
