"""Warnings that follow from a scenario's inputs, before anything is solved."""

from collections.abc import Iterator

import numpy as np

from battam_core.fade.paper import CHEMISTRIES
from battam_core.operation.dispatch import FORESIGHT, Dispatch
from battam_core.operation.duty import deepest_day, fastest_swing
from battam_core.plant.cells import series_warnings
from battam_core.plant.contract import depth_of, warranty_years
from battam_core.plant.duty import Duty, own_cycles_per_year
from battam_core.plant.kinds import METER_KEYS, kind_of
from battam_core.plant.money import Money
from battam_core.plant.problem import last_credited
from battam_core.plant.tax import NEEDED_BY, tax_rules
from battam_core.plant.units import UnitType
from battam_core.scenario.battery import Battery, Cell
from battam_core.scenario.depreciation import depreciation_text
from battam_core.scenario.keys import first_number, get_value, keys_for_each_type
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.series import time_label
from battam_core.text import formatting
from battam_core.text.formatting import Aside, count, energy, is_same_currency, number

WAY_OUT = 'Set demand.kind = "guarantee"'

_DEFAULT = Cell()
_NOTABLE_SHARE = 0.01
_LEEWAY_OF_A_LOG = 1.25  # its readings are rounded, and its plant may be a little stronger
# In dollars, euros or pounds, no battery costs less or more than these for each kWh.
_LEAST_CREDIBLE_PER_KWH = 10
_MOST_CREDIBLE_PER_KWH = 20_000
_LEAST_USUAL_PER_KWH = 50
_MOST_USUAL_PER_KWH = 2000
_MOST_CREDIBLE_MULTIPLE = 100
_MONEY_OF_THE_PLANT = (
    "plant.capital_cost",
    "plant.fixed_cost_per_year",
    "revenue.capacity_payment_per_year",
    "battery.order_cost",
)
_MONEY_OF_A_UNIT = ("battery.om_cost", "battery.storage_cost", "battery.disposal_cost")


def plant_warnings(
    scenario: Scenario, duty: Duty, types: tuple[UnitType, ...], money: Money
) -> Iterator[str]:
    yield from map(Aside, scenario.notes)
    yield from _of_the_whole_plant(scenario, duty)
    yield from _implausible_money(scenario, duty)
    for unit, starting_worth in zip(types, money.starting_worth, strict=True):
        prefix = f"{unit.battery.name}: " if len(types) > 1 else ""
        for warning in _of_a_type(scenario, unit, starting_worth.sum(), duty.demand.shortest_hours):
            yield type(warning)(prefix + warning)


def _of_the_whole_plant(scenario: Scenario, duty: Duty) -> Iterator[str]:
    kind = kind_of(scenario)
    if duty.demand.months_carried_on:
        yield (
            f"The demand data end {duty.demand.months_carried_on} months before the horizon. Their "
            f"last year is carried on, growing {scenario.demand.growth_per_year or 0:.1%} a year."
        )
    yield from _of_the_reserve(scenario)
    yield from map(Aside, _of_the_credit(scenario))
    yield from _of_income_tax(scenario)
    if not kind.is_at_the_meter:
        yield from _ignored_keys(scenario)
    if duty.dispatch:
        yield from map(Aside, _changing_hours(duty.demand.hours))
        yield from _of_the_dispatch(duty.dispatch, scenario.finance.currency)
        yield from _averaged_years(scenario, duty.dispatch)
    if kind.is_average_capacity and scenario.demand.cycles_per_year is None:
        yield from _borrowed_duty(scenario)


def _implausible_money(scenario: Scenario, duty: Duty) -> Iterator[str]:
    """An amount that dwarfs the batteries was probably typed in the wrong unit."""
    battery = scenario.battery[0]
    unit_price = first_number(battery.unit_price) or 0
    units = max(duty.demand.kwh.max() / battery.unit_capacity_kwh, 1)
    yardsticks = [
        (_MONEY_OF_THE_PLANT, unit_price * units, "all the units that demand needs"),
        (_MONEY_OF_A_UNIT, unit_price, "a unit"),
    ]
    for paths, price, bought in yardsticks:
        for key in keys_for_each_type(paths, len(scenario.battery)):
            amount = float(np.max(get_value(scenario, key) or 0))
            if amount > _MOST_CREDIBLE_MULTIPLE * price > 0:
                yield (
                    f"{key} is {formatting.money(amount, scenario.finance.currency)}, which is "
                    f"{amount / price:,.0f} times the price of {bought}. Check its unit."
                )


def _of_the_reserve(scenario: Scenario) -> Iterator[str]:
    demand = scenario.demand
    if not demand.reserve_fraction:
        return
    reserve = f"A reserve of {formatting.quantity(demand.reserve_fraction, 'fraction')}"
    yield Aside(
        f"{reserve} is kept in use beyond demand, from the first possible delivery. It is no part "
        "of the contract or the duty, and earns only what a market pays for surplus."
    )
    if demand.shortfall_penalty_per_kwh is not None:
        yield (
            f"{reserve} forbids a planned shortfall, although demand.shortfall_penalty_per_kwh "
            "is set. The penalty now prices only a shortfall that no plan can avoid."
        )


def _of_the_credit(scenario: Scenario) -> Iterator[str]:
    finance = scenario.finance
    if not finance.tax_credit_fraction:
        return
    if last_credited(scenario) == 0:
        yield (
            "Only the plant and the delivery at the start earn the tax credit. Later orders get "
            "none, which favours overbuilding."
        )
    elif last_credited(scenario) < scenario.horizon.periods - 1:
        years = formatting.quantity(finance.tax_credit_years or 0, "years")
        yield (
            f"Deliveries earn the tax credit for {years} from the start. Later orders get none, "
            "which favours buying before then."
        )


def _of_income_tax(scenario: Scenario) -> Iterator[str]:
    rules = tax_rules(scenario)
    if rules:
        yield Aside(
            f"Income tax is {formatting.quantity(rules.rate, 'fraction')}, with depreciation "
            f"{depreciation_text(rules.depreciation)}. A loss is refunded at once, as if the owner "
            "had other income. The plan is chosen before tax."
        )
    elif scenario.finance.income_tax_rate is not None:
        yield "finance.income_tax_rate is ignored, because the plant has no revenue to tax."
    for key, needed in NEEDED_BY.items():
        lacking = [each for each in needed if get_value(scenario, each) is None]
        if lacking and get_value(scenario, key) is not None:
            yield f"{key} is ignored, because there is no {lacking[0]}."


def _changing_hours(hours: list[float]) -> Iterator[str]:
    if max(hours) > min(hours) * (1 + 1e-9):
        yield (
            f"The contract's energy lasts from {number(min(hours))} to {number(max(hours))} "
            "hours at its power. The dispatch takes their mean."
        )


def _averaged_years(scenario: Scenario, dispatch: Dispatch) -> Iterator[str]:
    years = dispatch.prices.whole_years
    if years < 2 or get_value(scenario, "operation.price_years"):
        return
    margins, _ = dispatch.money_by_year()
    *earlier, last = (formatting.money(margin, scenario.finance.currency) for margin in margins)
    yield (
        f"The prices cover {years} years, with margins of {', '.join(earlier)} and {last}. Every "
        'year of the plan earns their average. Set operation.price_years = "in order" to take '
        "them in turn."
    )


def _ignored_keys(scenario: Scenario) -> Iterator[str]:
    for key in keys_for_each_type(METER_KEYS, len(scenario.battery)):
        if get_value(scenario, key) is not None:
            yield f"{key} is ignored, because only a guarantee uses it. {WAY_OUT}."


def _of_the_dispatch(dispatch: Dispatch, currency: str) -> Iterator[str]:
    prices = dispatch.prices
    yield Aside(FORESIGHT)
    yield from dispatch.warnings
    if prices.part_of_a_year:
        yield (
            f"The prices cover {prices.part_of_a_year}, which is not a year. They are repeated, so "
            "other seasons are missing from the margin."
        )
    if prices.currency and not is_same_currency(prices.currency, currency):
        yield (
            f"The prices are in {prices.currency} and the scenario is in "
            f"{currency or 'no currency'}. Nothing is converted: set finance.currency, and give "
            "the costs in it."
        )


def _borrowed_duty(scenario: Scenario) -> Iterator[str]:
    """With no duty of its own, the plant takes its first type's."""
    way_out = f"{WAY_OUT}, or give demand.cycles_per_year."
    first, *others = (own_cycles_per_year(battery.cell) for battery in scenario.battery)
    if scenario.revenue and _has_a_default_duty(scenario.battery[0].cell):
        yield (
            f"The revenue counts {int(first):,} full cycles a year, which follows from a default "
            f"duty or depth. {way_out}"
        )
    different = [cycles for cycles in others if cycles != first]
    if different:
        yield (
            "The order of the battery types decides the levelised cost: it counts the first "
            f"type's {number(first)} full cycles a year, and another makes "
            f"{number(different[0])}. {way_out}"
        )


def _has_a_default_duty(cell: Cell | None) -> bool:
    if cell is None:
        return True
    if cell.duty:
        return False
    has_default_cycles = cell.cycles_per_day == _DEFAULT.cycles_per_day
    return has_default_cycles or cell.depth_of_discharge == _DEFAULT.depth_of_discharge


def _of_a_type(
    scenario: Scenario, unit: UnitType, starting_worth: float, hours: float | None
) -> Iterator[str]:
    yield from unit.fade_warnings
    yield from _of_the_starting_fleet(scenario, unit, starting_worth)
    if scenario.operation and unit.battery.cell:  # the prices' own warnings cover its dispatch
        yield from series_warnings(unit.battery.cell)
    elif unit.cell:
        yield from series_warnings(unit.cell)
        if unit.kind.is_at_the_meter:
            yield from _deeper_duty(unit.cell)
            yield from _faster_duty(unit.cell, hours)
    if unit.kind.is_a_project:
        yield from _papers_cell(unit)
    if unit.kind.sets_the_duty and unit.cell is None:
        yield Aside("A retention list is used as typed: the duty does not change it.")
    yield from _limited_by_power(unit)
    if unit.kind.is_storage:
        yield from _warranty_cut_short(unit)
        yield from _mistaken_price(unit.battery, scenario.finance.currency)


def _of_the_starting_fleet(scenario: Scenario, unit: UnitType, worth: float) -> Iterator[str]:
    by_age = unit.battery.initial_units
    worn_out = sum(by_age[unit.life_periods :])
    owned = sum(by_age[: unit.life_periods])
    if worn_out:
        yield f"{worn_out:,} starting units are past their life and are left out."
    if owned and not worth:
        yield (
            f"The starting fleet of {count(owned, 'unit')} is valued at 0, which flatters the "
            'levelised cost. Give a salvage_fraction, or set residual_value = "remaining_life".'
        )
    if scenario.finance.tax_credit_fraction and any(by_age[:1]):
        yield (
            "Starting units of age 0 cannot be told from those delivered at the start, so they "
            "too are resold net of the tax credit."
        )


def _papers_cell(unit: UnitType) -> Iterator[str]:
    cell = unit.battery.cell
    if cell is None or cell.model not in CHEMISTRIES:
        return
    by_default = "" if "model" in cell.model_fields_set else ", by default"
    life_years = unit.with_its_own_life.life_months / 12
    yield (
        f"This plant is planned on the paper's small {cell.model} cell{by_default}, which lasts "
        f"{life_years:.1f} years under this duty. For today's containers, set "
        'battery.cell.model = "LFP-250Ah", or give a warranty table.'
    )


def _limited_by_power(unit: UnitType) -> Iterator[str]:
    usable_kwh = unit.battery.unit_capacity_kwh * unit.usable_share
    limit_kwh = float(unit.power_limit_kwh.min())
    if limit_kwh >= usable_kwh * (1 - _NOTABLE_SHARE):
        return
    power = formatting.quantity(unit.battery.unit_power_kw or 0, "kW")
    yield (
        f"A unit's power is its limit: at {power}, it delivers only {energy(limit_kwh)} of its "
        f"usable {energy(usable_kwh)} in the contract's hours. If a unit of this size has more "
        "power, raise battery.unit_power_kw."
    )


def _deeper_duty(cell: Cell) -> Iterator[str]:
    deepest = deepest_day(cell.duty) if cell.duty else 0
    if deepest > cell.depth_of_discharge + 0.005:
        yield (
            f"The duty goes {deepest:.0%} deep, but the supply counts a depth_of_discharge of "
            f"{cell.depth_of_discharge:.0%}."
        )


def _faster_duty(cell: Cell, hours: float | None) -> Iterator[str]:
    """`hours` is how long the plant takes to discharge at its full power."""
    if not cell.duty or not hours:
        return
    per_hour, step = fastest_swing(cell.duty)
    allowed = depth_of(cell) / hours
    if per_hour > _LEEWAY_OF_A_LOG * allowed:
        time = cell.duty.times[step]
        when = time_label(time) if cell.duty.start else f"step {step + 1:,}"
        yield (
            f"The duty swings {per_hour:.0%} in an hour from {when}, but the plant's power allows "
            f"only {allowed:.0%}. That cycling still counts, for wear and for revenue."
        )


def _warranty_cut_short(unit: UnitType) -> Iterator[str]:
    """Saved capacity files spell their defaults out, so a guarantee may have inherited one."""
    cell = unit.battery.cell
    if not cell or cell.end_of_life != _DEFAULT.end_of_life or unit.battery.life_months:
        return
    years = warranty_years(cell)
    if years and unit.life_months / 12 < years * (1 - cell.pack_derating) - 1e-6:
        way_out = "Leave it out" if unit.kind.sets_the_duty else WAY_OUT
        yield (
            f"An end_of_life of {cell.end_of_life:.0%}, the usual default, retires units after "
            f"{unit.life_periods * unit.months_per_period / 12:.4g} years of a {years:.3g}-year "
            f"warranty. {way_out} to use all of it."
        )


def _mistaken_price(battery: Battery, currency: str) -> Iterator[str]:
    """A price per kWh typed as a unit's, or the reverse."""
    if battery.unit_capacity_kwh < 100:
        return
    price = first_number(battery.unit_price) or 0
    per_kwh = price / battery.unit_capacity_kwh
    would_suit_a_kwh = _LEAST_USUAL_PER_KWH <= price <= _MOST_USUAL_PER_KWH
    is_too_low = per_kwh < _LEAST_CREDIBLE_PER_KWH and would_suit_a_kwh
    is_too_high = per_kwh > _MOST_CREDIBLE_PER_KWH and currency in ("$", "€", "£")
    if is_too_low or is_too_high:
        yield (
            f"A unit price of {formatting.money(price, currency)} is "
            f"{formatting.money(per_kwh, currency)} for each kWh. Check it: it is the price of a "
            f"whole unit of {number(battery.unit_capacity_kwh)} kWh."
        )
