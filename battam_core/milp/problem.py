"""The planning problem as plain arrays in the paper's terms. Money is nominal."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

BUDGET_LEEWAY = 1 + 1e-10  # so that rounding does not refuse an order that spends all of a budget


@dataclass(frozen=True, eq=False)
class BatteryType:
    """One kind of unit. Arrays run over ages 0…n-1 or periods 0…m-1."""

    name: str
    unit_capacity_kwh: float  # a
    usage_rate: float  # u
    retention: Floats  # 1 - v_i; never rises
    initial_units: Ints  # N_i
    price: Floats  # P_j
    order_cost: Floats  # K_j
    om_cost: Floats  # C_j
    storage_cost: Floats  # H_j
    salvage: Floats  # R_ij, for ages 0…n and time points 0…m
    disposal_cost: Floats  # for a unit that leaves at time points 0…m
    power_limit_kwh: Floats  # the most that its power delivers in each period's hours; or infinite
    first_order: int = 0  # the first time point at which it can be ordered; may lie before 0
    usable_share: float = 1.0  # of its capacity, after depth of discharge and losses

    @property
    def life(self) -> int:
        return len(self.retention)

    @cached_property
    def supply_kwh(self) -> Floats:
        """What a unit in use provides, by age and period: the coefficients of Eq. 9."""
        return self.supply_at(self.retention[:, None], self.power_limit_kwh)

    @cached_property
    def new_kwh(self) -> float:
        """What a new unit provides in every period. It sets the scale of the problem."""
        return float(self.supply_at(self.retention[0], self.power_limit_kwh.min()))

    def supply_at(self, retention: Floats, power_limit_kwh: Floats | float) -> Floats:
        """What a unit in use provides once it has faded to this retention."""
        usable_kwh = retention * self.unit_capacity_kwh * self.usable_share
        return np.minimum(usable_kwh, power_limit_kwh) * self.usage_rate

    def total_kwh(self, units: Ints) -> Floats:
        """What units that are given by age and period provide in each period."""
        return (self.supply_kwh * units).sum(axis=0)


class Fixed(NamedTuple):
    """A delivery of exactly so many units, perhaps at a nominal price of its own."""

    kind: int  # position in `Problem.types`
    period: int
    units: int
    unit_price: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """Demand, the battery types and the extensions. A limit that does not apply is infinite."""

    demand_kwh: Floats  # d_j
    types: tuple[BatteryType, ...]
    discount: Floats  # the present value of 1 at time points 0…m
    budget_per_period: Floats
    margin_per_kwh: Floats  # earned by each kWh supplied, as demand is measured
    market_limit_kwh: Floats  # most that can be sold beyond demand
    payment_per_kwh: Floats  # a capacity payment, lost with each kWh of demand missed
    discharged_per_kwh: float = 1.0  # kWh discharged in a period for each kWh supplied
    shortfall_penalty_per_kwh: Floats | None = None  # None: demand must be met
    budget_total: float = np.inf
    max_units_per_order: float = np.inf
    max_units_on_site: float = np.inf
    max_orders: float = np.inf  # each type's delivery counts as one
    lead_periods: int = 0  # an order is paid for this long before its units arrive, new
    timing_discount: float = 1.0  # the further discount on what is paid during a period
    credit_fraction: float = 0.0  # of a delivery's cost, which comes back when it arrives
    last_credited: int = 0  # the last time point whose deliveries earn that credit
    # Demand and its reserve. Where this is given, no penalty buys a plan the right to supply less.
    least_supply_kwh: Floats | None = None
    fixed: tuple[Fixed, ...] = ()
    next_order_period: int | None = None  # that of the first delivery that is not fixed

    @property
    def periods(self) -> int:
        return len(self.demand_kwh)

    @property
    def running_discount(self) -> Floats:
        """The present value of 1 that is paid during each period."""
        return self.discount[:-1] * self.timing_discount

    @property
    def paid_at(self) -> Ints:
        """When each period's delivery is paid for. An order before time 0 is paid at time 0."""
        return np.maximum(np.arange(self.periods) - self.lead_periods, 0)

    @property
    def credit_by_arrival(self) -> Floats:
        """The share of each period's delivery that comes back."""
        return np.where(np.arange(self.periods) <= self.last_credited, self.credit_fraction, 0.0)

    @property
    def purchase_discount(self) -> Floats:
        """The present cost of 1 that is spent on each period's delivery, net of its credit."""
        return self.discount[self.paid_at] - self.credit_by_arrival * self.discount[:-1]

    @property
    def first_arrival(self) -> int:
        """The first period that a new order can serve."""
        return min(map(self.first_arrival_of, self.types))

    def first_arrival_of(self, kind: BatteryType) -> int:
        return max(kind.first_order + self.lead_periods, 0)

    def within_reach(self, wanted_kwh: Floats) -> Floats:
        """Cut `wanted_kwh` to what the settled units give, until a new order can arrive."""
        is_early = np.arange(self.periods) < self.first_arrival
        return np.where(is_early, np.minimum(wanted_kwh, self.settled_kwh), wanted_kwh)

    @cached_property
    def settled_kwh(self) -> Floats:
        """What the starting fleet and the fixed deliveries could supply in each period."""
        supply_kwh = self.fixed_supply_kwh.sum(axis=0)
        for kind in self.types:
            for period in range(min(kind.life, self.periods)):
                unit_kwh = kind.supply_kwh[period:, period]
                supply_kwh[period] += kind.initial_units[: len(unit_kwh)] @ unit_kwh
        return supply_kwh

    @property
    def fixed_supply_kwh(self) -> Floats:
        """What each fixed delivery could supply in each period, with a row for each."""
        supply_kwh = np.zeros((len(self.fixed), self.periods))
        for row, fixed in zip(supply_kwh, self.fixed, strict=True):
            unit_kwh = self.types[fixed.kind].supply_kwh.diagonal(fixed.period)
            row[fixed.period : fixed.period + len(unit_kwh)] = fixed.units * unit_kwh
        return supply_kwh

    def _by_delivery(self, values: list, otherwise: object) -> NDArray:
        """A value for each fixed delivery, as a matrix by type and period of arrival."""
        matrix = np.full((len(self.types), self.periods), otherwise)
        for fixed, value in zip(self.fixed, values, strict=True):
            matrix[fixed.kind, fixed.period] = value
        return matrix

    @cached_property
    def is_fixed(self) -> Mask:
        """By type and period of arrival, as the next five are."""
        return self._by_delivery([True] * len(self.fixed), False)

    @cached_property
    def fixed_units(self) -> Ints:
        return self._by_delivery([fixed.units for fixed in self.fixed], 0)

    @cached_property
    def is_signed(self) -> Mask:
        """The fixed deliveries that come too soon to be ordered now. No budget counts them."""
        first_arrivals = np.array([self.first_arrival_of(kind) for kind in self.types])
        return self.is_fixed & (np.arange(self.periods) < first_arrivals[:, None])

    @cached_property
    def own_prices(self) -> Floats:
        """NaN where a delivery has no price of its own."""
        prices = [np.nan if fixed.unit_price is None else fixed.unit_price for fixed in self.fixed]
        return self._by_delivery(prices, np.nan)

    @cached_property
    def delivery_prices(self) -> Floats:
        """The nominal price of a unit."""
        usual_prices = [kind.price[self.paid_at] for kind in self.types]
        return np.where(np.isnan(self.own_prices), usual_prices, self.own_prices)

    @cached_property
    def fixed_delivery_costs(self) -> Floats:
        return self.delivery_costs(self.fixed_units)

    def delivery_costs(self, delivered: Ints) -> Floats:
        """What the units and the order of each of these deliveries cost, nominal."""
        order_costs = [kind.order_cost[self.paid_at] for kind in self.types]
        return np.where(delivered > 0, self.delivery_prices * delivered + order_costs, 0.0)

    @property
    def fixed_cost(self) -> float:
        """The present cost of buying the fixed deliveries. Every plan has it."""
        return float(self.fixed_delivery_costs.sum(axis=0) @ self.purchase_discount)

    def budgeted(self, delivery_costs: Floats) -> Floats:
        """What the budgets count of these costs, by the time point of payment."""
        counted = np.where(self.is_signed, 0.0, delivery_costs).sum(axis=0)
        return self.money_by_payment(counted)

    @cached_property
    def budget_left(self) -> Floats:
        """What the fixed deliveries leave of each period's budget. The next three are alike."""
        return _left(self.budget_per_period, self.budgeted(self.fixed_delivery_costs))

    @cached_property
    def budget_total_left(self) -> float:
        return float(_left(self.budget_total, self.budgeted(self.fixed_delivery_costs).sum()))

    @cached_property
    def units_per_order_left(self) -> Floats:
        return self.max_units_per_order - self.fixed_units.sum(axis=0).astype(float)

    @cached_property
    def orders_left(self) -> float:
        return self.max_orders - np.count_nonzero(self.fixed_units)

    @property
    def least_units_on_site(self) -> Ints:
        """The units that no plan can have retired yet: those that arrive, or start, just then."""
        units = self.fixed_units.sum(axis=0)
        units[0] += sum(kind.initial_units.sum() for kind in self.types)
        return units

    def money_by_payment(self, by_delivery: NDArray) -> Floats:
        """Amounts by the period of delivery, added up by the time point of payment."""
        return np.bincount(self.paid_at, weights=by_delivery, minlength=self.periods).astype(float)

    def by_payment(self, by_delivery: NDArray) -> Ints:
        """The same for counts."""
        return self.money_by_payment(by_delivery).astype(np.int64)

    @property
    def required_kwh(self) -> Floats:
        """The right side of Eq. 9: demand, with any reserve."""
        return self.demand_kwh if self.least_supply_kwh is None else self.least_supply_kwh

    @property
    def market_kwh(self) -> Floats:
        """Supply beyond demand that would be sold."""
        return np.where(self.margin_per_kwh > 0, self.market_limit_kwh, 0.0)

    @property
    def saleable_kwh(self) -> Floats:
        """Supply beyond `required_kwh` that would be sold. The reserve takes its market first."""
        return self.market_kwh - self.sold_kwh(self.required_kwh - self.demand_kwh)

    def sold_kwh(self, surplus_kwh: Floats) -> Floats:
        """The part of a surplus over demand that finds a market."""
        return np.clip(surplus_kwh, 0, self.market_kwh)

    @property
    def constant_cost(self) -> float:
        """The present cost of supplying `required_kwh` in place of demand. Every plan has it."""
        surplus_kwh = self.required_kwh - self.demand_kwh
        missed = self.cost_of_missing @ self.missed_kwh(-surplus_kwh)
        return float(missed - self.surplus_value @ self.sold_kwh(surplus_kwh))

    @property
    def surplus_value(self) -> Floats:
        """Present value of a kWh sold beyond demand."""
        return np.maximum(self.margin_per_kwh, 0.0) * self.running_discount

    @property
    def unlimited_surplus_value(self) -> Floats:
        """`surplus_value` where the market has no limit, so that any spare kWh earns it; else 0."""
        return np.where(np.isinf(self.saleable_kwh), self.surplus_value, 0.0)

    @property
    def lost_income(self) -> Floats:
        """Present value of the margin and the payment that go with a kWh of demand missed."""
        return self.surplus_value + self.payment_per_kwh * self.running_discount

    @property
    def cost_of_missing(self) -> Floats:
        """Present cost of a kWh of demand missed: any penalty, and the income lost with it."""
        if self.shortfall_penalty_per_kwh is None:
            return self.lost_income
        return self.shortfall_penalty_per_kwh * self.running_discount + self.lost_income

    @property
    def shortfall_cost(self) -> Floats | None:
        """`cost_of_missing` if a plan may choose to fall short, and else None."""
        if self.shortfall_penalty_per_kwh is None or self.least_supply_kwh is not None:
            return None
        return self.cost_of_missing

    @property
    def tolerance_kwh(self) -> float:
        """Demand missed by less than this, a millionth of a unit, counts as met."""
        return 1e-6 * min(kind.new_kwh for kind in self.types)

    def missed_kwh(self, lacking_kwh: Floats) -> Floats:
        """Demand less supply, wherever that counts as a shortfall, and otherwise 0."""
        return np.where(lacking_kwh > self.tolerance_kwh, lacking_kwh, 0.0)


def _left(budget: Floats | float, spent: Floats) -> Floats:
    """What is left of a budget. One that is spent exactly is not overdrawn by rounding."""
    left = budget - spent
    return np.where(spent <= budget * BUDGET_LEEWAY, np.maximum(left, 0), left)
