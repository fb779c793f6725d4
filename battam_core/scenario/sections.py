"""The tables that describe the plant as a whole."""

from typing import Annotated, Literal, Self

from pydantic import StringConstraints, model_validator

from battam_core.errors import InputError
from battam_core.operation.series import MADE_UP_YEAR
from battam_core.scenario.battery import MOST_UNITS
from battam_core.scenario.depreciation import LONGEST_DEPRECIATION_YEARS, Depreciation
from battam_core.scenario.inputs import LONGEST_LIST, Input
from battam_core.scenario.section import Month, Numbers, Section, Text
from battam_core.scenario.series import PriceSeries

MOST_PERIODS = 1200
LONGEST_HORIZON_MONTHS = 3600
LARGEST_RESERVE = 5.0


# fmt: off
class Horizon(Section):
    """The span of the plan."""

    periods: Annotated[int, Input(
        "Horizon", "How many periods the plan covers.", "periods", "m",
        low=1, high=MOST_PERIODS, whole=True)]
    months_per_period: Annotated[int, Input(
        "Period length", "Time between decisions.", "months", low=1, high=120, whole=True)] = 3
    start: Annotated[Month | None, Input(
        "Start", "The first month, such as 2027-01. It dates the periods.", shape="text")] = None
    # fmt: on

    @property
    def months(self) -> int:
        return self.periods * self.months_per_period

    @property
    def period_years(self) -> float:
        return self.months_per_period / 12

    @model_validator(mode="after")
    def _is_within_the_limit(self) -> Self:
        if self.months > LONGEST_HORIZON_MONTHS:
            limit = LONGEST_HORIZON_MONTHS // 12
            raise InputError("periods", f"span {self.months / 12:g} years; the limit is {limit}")
        return self


# fmt: off
class Demand(Section):
    """What the plant must provide."""

    kind: Annotated[Literal["energy", "capacity", "guarantee"], Input(
        "Kind of demand",
        "Energy delivered in each period, capacity on average, or capacity at every moment.",
        shape="text")] = "energy"
    kwh: Annotated[float | Numbers | None, Input(
        "Demand", "A level, or one value a period.", "kWh", "d_j", shape="number or list")] = None
    power_kw: Annotated[float | Numbers | None, Input(
        "Power", "For a guarantee: the power that must be deliverable too.", "kW",
        low=0.001, shape="number or list")] = None
    us_sales_from_year: Annotated[int | None, Input(
        "Demand window", "US retail sales from this year on, a million kWh read as one.", "year",
        low=1974, high=2018, whole=True, slider=(1974, 2014, 1))] = None
    months_per_value: Annotated[int | None, Input(
        "Demand step", "Months that each demand value covers, if not one period.", "months",
        low=1, high=120, whole=True)] = None
    scale: Annotated[float, Input(
        "Demand scale", "Multiplies all demand.", "×", high=1e9)] = 1
    growth_per_year: Annotated[float | None, Input(
        "Demand growth", "Grows a level, or carries a short list on from its last year.",
        "fraction a year", low=-0.9, high=1, slider=(-0.05, 0.1, 0.005))] = None
    shortfall_penalty_per_kwh: Annotated[float | Numbers | None, Input(
        "Shortfall penalty", "If given, demand may be missed at this price in each period.",
        "{money}/kWh", shape="number or list")] = None
    reserve_fraction: Annotated[float | None, Input(
        "Reserve", "Capacity kept in use beyond demand. It is no part of the contract.",
        "fraction", high=LARGEST_RESERVE, slider=(0, 0.3, 0.005))] = None
    cycles_per_year: Annotated[float | None, Input(
        "Full cycles", "How often demand is discharged. In a guarantee it sets the wear.",
        "per year", high=8760, slider=(0, 1100, 5))] = None
    source: Annotated[Text | None, Input(
        "Source", "Where the demand came from.", shape="text")] = None
    # fmt: on

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.kwh is None) == (self.us_sales_from_year is None):
            raise InputError("kwh", "give either this or us_sales_from_year")
        if self.kwh == ():
            raise InputError("kwh", "is an empty list")
        return self


# fmt: off
class Finance(Section):
    """How money is counted."""

    inflation_per_year: Annotated[float, Input(
        "Inflation", "Yearly growth of every price given as one number.", "fraction a year", "r",
        low=-0.5, high=1, slider=(0, 0.1, 0.001))] = 0
    discount_rate_per_year: Annotated[float, Input(
        "Discount rate", "Nominal; turns later money into present value.", "fraction a year",
        low=-0.5, high=1, slider=(0, 0.2, 0.0025))] = 0
    residual_value: Annotated[Literal["salvage", "remaining_life"], Input(
        "Value at the horizon", "Units left at the end are sold, or valued by their life to come.",
        shape="text")] = "salvage"
    timing: Annotated[Literal["start", "middle", "end"] | None, Input(
        "Timing", "When in a period its running costs, revenue and energy are counted.",
        shape="text")] = None
    tax_credit_fraction: Annotated[float | None, Input(
        "Tax credit", "Share of the plant and of its first delivery that comes back at the start.",
        "fraction", high=1, slider=(0, 0.5, 0.01))] = None
    tax_credit_years: Annotated[float | None, Input(
        "Credit lasts", "Deliveries up to this long after the start earn the credit too.",
        "years", high=300, slider=(0, 20, 1))] = None
    income_tax_rate: Annotated[float | None, Input(
        "Income tax", "Adds figures after tax. The plan is still chosen before it.", "fraction",
        high=1, slider=(0, 0.5, 0.01))] = None
    depreciation: Annotated[Depreciation | None, Input(
        "Depreciation", "How a purchase is deducted from the taxed income, year by year.",
        "years", low=1, high=LONGEST_DEPRECIATION_YEARS, whole=True, shape="schedule",
        slider=(1, 25, 1))] = None
    credit_basis_fraction: Annotated[float | None, Input(
        "Credit off the basis", "Share of the credit that cannot be depreciated; 100% for a grant.",
        "fraction", high=1, slider=(0, 1, 0.05))] = None
    currency: Annotated[Annotated[str, StringConstraints(max_length=8)], Input(
        "Currency", "A label only; nothing is converted.", shape="text")] = "$"


class Limits(Section):
    """Limits on buying. Each counts all battery types together."""

    budget_per_period: Annotated[float | Numbers | None, Input(
        "Budget a period", "Most that a period's purchases and order costs may come to, nominal.",
        "{money}", shape="number or list")] = None
    budget_total: Annotated[float | None, Input(
        "Total budget", "Most that all purchases and order costs may come to, nominal.",
        "{money}")] = None
    max_units_per_order: Annotated[int | None, Input(
        "Units an order", "Most units bought at one time.", "units",
        high=MOST_UNITS, whole=True)] = None
    max_units_on_site: Annotated[int | None, Input(
        "Units on site", "Most units in use and in storage together.", "units",
        high=MOST_UNITS, whole=True)] = None
    max_orders: Annotated[int | None, Input(
        "Cap on orders", "Most deliveries, the first included. Each type's counts as one.",
        high=10_000, whole=True, slider=(1, 12, 1))] = None
    lead_time_months: Annotated[int, Input(
        "Lead time", "From paying for an order to its delivery, rounded up to periods.", "months",
        high=120, whole=True, slider=(0, 24, 1))] = 0
    next_order_period: Annotated[int | None, Input(
        "Next order", "The period, from 0, of the first delivery that is not fixed.",
        high=LONGEST_LIST, whole=True)] = None


class RestOfPlant(Section):
    """Costs that no decision about the batteries changes."""

    capital_cost: Annotated[float | None, Input(
        "Rest of the plant", "Inverters, site and connection, paid at the start.",
        "{money}")] = None
    fixed_cost_per_year: Annotated[float | None, Input(
        "Fixed cost", "Running costs that do not depend on the units.", "{money} a year")] = None


class Revenue(Section):
    """What the plant earns, and what its charging costs."""

    selling_price_per_kwh: Annotated[float | Numbers | None, Input(
        "Selling price", "Earned for each kWh discharged.", "{money}/kWh",
        low=-1e6, high=1e6, shape="number or list")] = None
    capacity_payment_per_year: Annotated[float | Numbers | None, Input(
        "Capacity payment", "Earned whatever the cycles, and cut pro rata in a shortfall.",
        "{money} a year", shape="number or list")] = None
    escalation_per_year: Annotated[float | None, Input(
        "Escalation", "Yearly growth of the selling price and the payment, in place of inflation.",
        "fraction a year", low=-0.9, high=1, slider=(-0.05, 0.1, 0.005))] = None
    charging_price_per_kwh: Annotated[float | Numbers, Input(
        "Charging price", "Paid for each kWh charged.", "{money}/kWh",
        low=-1e6, high=1e6, shape="number or list")] = 0
    round_trip_efficiency: Annotated[float, Input(
        "Round-trip efficiency", "Share of the charged energy that comes back.", "fraction",
        low=0.05, high=1, slider=(0.5, 1, 0.01))] = 0.85
    market_limit_kwh: Annotated[float | Numbers | None, Input(
        "Market limit", "Most that can be sold beyond demand, measured as demand is.", "kWh",
        shape="number or list")] = None


class Operation(Section):
    """Prices that the plant trades on. They set a guarantee's duty and its margin."""

    prices: Annotated[PriceSeries, Input(
        "Prices", f'A year or more of market prices, or "{MADE_UP_YEAR}".', "{money}/MWh",
        shape="series")]
    wear_price_per_mwh: Annotated[float | None, Input(
        "Wear price", "What a trade must earn to be worth its wear; else the best is found.",
        "{money}/MWh", "w", high=1e9)] = None
    capture_rate: Annotated[float, Input(
        "Capture rate", "Share of the trading margin with perfect foresight that is really earned.",
        "fraction", high=1, slider=(0.3, 1, 0.05))] = 1
    charging_fee_per_mwh: Annotated[float | None, Input(
        "Charging fee", "A grid fee, paid on top of the price for each MWh charged.",
        "{money}/MWh", high=1e9, slider=(0, 50, 1))] = None
    price_years: Annotated[Literal["average", "in order"] | None, Input(
        "Years of prices", "Several years of prices are averaged, or taken in order.",
        shape="text")] = None
    # fmt: on
