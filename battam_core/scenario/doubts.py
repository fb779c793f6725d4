"""Warnings that follow from a scenario's inputs, before anything is solved."""

from collections.abc import Iterator

from battam_core.operation.duty import deepest_day
from battam_core.operation.series import TimeSeries
from battam_core.scenario import guarantee, prices, trading
from battam_core.scenario.battery import Battery, Cell
from battam_core.scenario.cells import cell_in_use, life_months, series_warnings
from battam_core.scenario.keys import first_number, get_value, key_for
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import demand_history, hours_by_period
from battam_core.text.formatting import count, money, number

WAY_OUT = 'Set demand.kind = "guarantee"'

_DEFAULT = Cell()
_CURRENCY_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"}
_CURRENCY_SIGNS |= dict.fromkeys(("USD", "AUD", "CAD", "NZD", "SGD"), "$")
# In dollars, euros or pounds, no battery costs less or more than this for each kWh.
_CREDIBLE_PRICE_PER_KWH = (10, 20_000)
_USUAL_PRICE_PER_KWH = (50, 2000)


def plant_warnings(scenario: Scenario) -> Iterator[str]:
    history, step_months = demand_history(scenario)
    if history and (missing_months := scenario.horizon.months - len(history) * step_months) > 0:
        yield (
            f"The demand data end {missing_months} months before the horizon. Their last year is "
            f"carried on, growing {scenario.demand.growth_per_year or 0:.1%} a year."
        )
    if scenario.finance.tax_credit_fraction:
        yield (
            "Only the plant and the delivery at the start earn the tax credit. Later orders get "
            "none, which favours overbuilding."
        )
    if scenario.is_guarantee:
        hours = hours_by_period(scenario)
        if hours and max(hours) > min(hours) * (1 + 1e-9):
            yield (
                f"The contract's energy lasts from {number(min(hours))} to {number(max(hours))} "
                "hours at its power. The plan takes the shortest throughout, which is cautious."
                + " The dispatch takes their mean."
                * bool(scenario.operation)
            )
        if scenario.operation:
            yield from _trading_warnings(scenario)
        return
    positions = range(len(scenario.battery))
    for key in dict.fromkeys(key_for(p, n) for n in positions for p in guarantee.GUARANTEE_KEYS):
        if get_value(scenario, key) is not None:
            yield f"{key} is ignored, because only a guarantee uses it. {WAY_OUT}."
    if scenario.demand.kind == "capacity" and scenario.demand.cycles_per_year is None:
        yield from _borrowed_duty(scenario)


def _trading_warnings(scenario: Scenario) -> Iterator[str]:
    dispatch, own = trading.dispatched(scenario), scenario.finance.currency
    prices = dispatch.prices
    yield dispatch.caveat
    yield from dispatch.warnings
    if prices.part_of_a_year:
        yield (
            f"The prices cover {prices.part_of_a_year}, which is not a year. They are repeated, so "
            "other seasons are missing from the margin."
        )
    if prices.currency and not is_same_currency(prices.currency, own):
        yield (
            f"The prices are in {prices.currency} and the scenario is in {own or 'no currency'}. "
            "Nothing is converted: set finance.currency, and give the costs in it."
        )


def is_same_currency(first: str, second: str) -> bool:
    signs = {_CURRENCY_SIGNS.get(name.upper(), name.upper()) for name in (first, second)}
    return first.upper() == second.upper() or (
        len(signs) == 1 and min(len(first), len(second)) == 1
    )


def _borrowed_duty(scenario: Scenario) -> Iterator[str]:
    first, *others = (prices.full_cycles_per_year(scenario, b) for b in scenario.battery)
    cell, way_out = scenario.battery[0].cell, f"{WAY_OUT}, or give demand.cycles_per_year."
    keys = () if cell and cell.duty else ("cycles_per_day", "depth_of_discharge")
    is_default = cell is None or any(getattr(cell, key) == getattr(_DEFAULT, key) for key in keys)
    if scenario.revenue and is_default:
        yield (
            f"The revenue counts {int(first):,} full cycles a year, which follows from a default "
            f"duty or depth. {way_out}"
        )
    if other := next((cycles for cycles in others if cycles != first), None):
        yield (
            "The order of the battery types decides the levelised cost: it counts the first "
            f"type's {number(first)} full cycles a year, and another makes {number(other)}. "
            + way_out
        )


def battery_warnings(scenario: Scenario, battery: Battery, life_periods: int) -> Iterator[str]:
    if worn_out := sum(battery.initial_units[life_periods:]):
        yield f"{worn_out:,} starting units are past their life and are left out."
    owned = sum(battery.initial_units[:life_periods])
    if owned and not prices.starting_worth(scenario, battery, life_periods):
        yield (
            f"The starting fleet of {count(owned, 'unit')} is valued at 0, which flatters the "
            'levelised cost. Give a salvage_fraction, or set residual_value = "remaining_life".'
        )
    if scenario.finance.tax_credit_fraction and any(battery.initial_units[:1]):
        yield (
            "Starting units of age 0 cannot be told from those delivered at the start, so they "
            "too are resold net of the tax credit."
        )
    if cell := cell_in_use(scenario, battery):
        # The prices' own warnings cover a dispatch.
        yield from series_warnings(battery.cell if scenario.operation and battery.cell else cell)
        if scenario.is_guarantee and cell.duty and not scenario.operation:
            yield from _deeper_duty(cell.duty, cell.depth_of_discharge)
    if scenario.is_guarantee and battery.retention:
        yield "A retention list is used as typed: the duty does not change it."
    if scenario.demand.kind != "energy":
        yield from _warranty_cut_short(scenario, battery, life_periods)
        yield from _mistaken_price(scenario, battery)


def _deeper_duty(duty: TimeSeries, depth: float) -> Iterator[str]:
    if (deepest := deepest_day(duty)) > depth + 0.005:
        yield (
            f"The duty goes {deepest:.0%} deep, but the supply counts a depth_of_discharge of "
            f"{depth:.0%}."
        )


def _warranty_cut_short(scenario: Scenario, battery: Battery, life_periods: int) -> Iterator[str]:
    """Saved capacity files spell their defaults out, so a guarantee may have inherited one."""
    cell = battery.cell
    if not cell or cell.end_of_life != _DEFAULT.end_of_life or battery.life_months:
        return
    years = guarantee.warranty_years(cell)
    if years and life_months(scenario, battery) / 12 < years * (1 - cell.pack_derating) - 1e-6:
        way_out = "Leave it out" if scenario.is_guarantee else WAY_OUT
        yield (
            f"An end_of_life of {cell.end_of_life:.0%}, the usual default, retires units after "
            f"{life_periods * prices.period_years(scenario):.4g} years of a {years:.3g}-year "
            f"warranty. {way_out} to use all of it."
        )


def _mistaken_price(scenario: Scenario, battery: Battery) -> Iterator[str]:
    """A price per kWh typed as a unit's, or the reverse."""
    price, currency = first_number(battery.unit_price) or 0, scenario.finance.currency
    per_kwh, (least, most) = price / battery.unit_capacity_kwh, _CREDIBLE_PRICE_PER_KWH
    looks_per_kwh = per_kwh < least and _USUAL_PRICE_PER_KWH[0] <= price <= _USUAL_PRICE_PER_KWH[1]
    if battery.unit_capacity_kwh >= 100 and (
        looks_per_kwh or (per_kwh > most and currency in ("$", "€", "£"))
    ):
        yield (
            f"A unit price of {money(price, currency)} is {money(per_kwh, currency)} for each kWh. "
            f"Check it: it is the price of a whole unit of {number(battery.unit_capacity_kwh)} kWh."
        )
