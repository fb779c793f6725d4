"""The cheapest cost of a tiny scenario, by trying every purchase, sale and use of its units.

It follows docs/model.md and docs/plant.md, reads a scenario file's raw tables, and imports nothing
from battam.
"""

import math
from functools import cache
from itertools import compress, product


def cheapest_cost(tables):
    """Infinite if no plan exists."""
    plant = _Plant(tables)
    return plant.from_period(0, plant.owned, 0.0, plant.limits.get("max_orders", math.inf))


def _retention(battery):
    return battery.get("retention") or [left for _, left in battery["cell"]["retention_by_year"]]


class _Plant:
    """A fleet is a tuple of counts, one for each (battery, age) in `slots`."""

    def __init__(self, tables):
        self.periods = tables["horizon"]["periods"]
        self.months = tables["horizon"]["months_per_period"]
        self.start_year = int(tables["horizon"]["start"])
        self.demand, self.batteries = tables["demand"], tables["battery"]
        self.finance, self.limits = tables["finance"], tables["limits"]
        self.revenue = tables.get("revenue")
        self.lead = math.ceil(self.limits.get("lead_time_months", 0) / self.months)
        self.is_guarantee = self.demand.get("kind") == "guarantee"
        self.slots = [(b, age) for b in self.batteries for age in range(len(_retention(b)))]
        self.owned = tuple((b["initial_units"] + [0] * 9)[age] for b, age in self.slots)
        self.unit_kwh = [
            [self.supply(*slot, period) for slot in self.slots] for period in range(self.periods)
        ]
        names = [battery["name"] for battery in self.batteries]
        self.fixed = {
            (order.get("battery", names[0]), order["period"]): order
            for order in tables.get("orders", [])
        }
        self.reserve = self.demand.get("reserve_fraction", 0)
        self.credit = self.finance.get("tax_credit_fraction", 0)
        timing = self.finance.get("timing", "middle" if self.is_guarantee else "start")
        self.delay = {"start": 0, "middle": 0.5, "end": 1}[timing]
        for step in ("from_period", "after_delivery", "running", "selling", "orders", "least_kwh"):
            setattr(self, step, cache(getattr(self, step)))

    def supply(self, battery, age, period):
        kwh = _retention(battery)[age] * battery["unit_capacity_kwh"]
        if self.is_guarantee:
            kwh *= battery.get("cell", {}).get("depth_of_discharge", 1)
            kwh *= battery.get("discharge_efficiency", 1)
            wanted = self.demand["kwh"][period]
            if "power_kw" in self.demand and "unit_power_kw" in battery and wanted:
                hours = wanted / self.nominal(self.demand, "power_kw", period, rate=0)
                kwh = min(kwh, battery["unit_power_kw"] * hours)
        return kwh * battery["usage_rate"]

    def credit_on(self, arrival):
        is_in_time = 0 <= arrival * self.months <= 12 * self.finance.get("tax_credit_years", 0)
        return self.credit if is_in_time else 0

    def market(self, period):
        revenue = self.revenue or {}
        if self.is_guarantee and "market_limit_kwh" not in revenue:
            return 0
        return self.limit(revenue, "market_limit_kwh", period)

    def nominal(self, table, key, period, rate=None):
        value = table.get(key, 0)
        if isinstance(value, list):
            return value[period]
        rate = self.finance.get("inflation_per_year", 0) if rate is None else rate
        return value * (1 + rate) ** (period * self.months / 12)

    def limit(self, table, key, period):
        return self.nominal(table, key, period, rate=0) if key in table else math.inf

    def price(self, battery, point):
        return self.nominal(battery, "unit_price", point, battery.get("price_change_per_year"))

    def price_on_arrival(self, battery, period):
        order = self.fixed.get((battery["name"], period), {})
        return order.get("unit_price", self.price(battery, max(period - self.lead, 0)))

    def present(self, amount, point):
        rate = self.finance.get("discount_rate_per_year", 0)
        return amount / (1 + rate) ** (point * self.months / 12)

    def can_order(self, battery, point):
        if point < 0 and (any(self.owned) or not self.is_guarantee):
            return False
        if "available_from" not in battery:
            return True
        year, month = battery["available_from"].split("-")
        return point * self.months >= 12 * (int(year) - self.start_year) + int(month) - 1

    def least_kwh(self, period):
        """What a plant with a reserve must supply."""
        wanted = self.demand["kwh"][period]
        if any(self.can_order(battery, period - self.lead) for battery in self.batteries):
            return wanted * (1 + self.reserve)
        owned = sum(
            units * self.supply(battery, age + period, period)
            for (battery, age), units in zip(self.slots, self.owned, strict=True)
            if age + period < len(_retention(battery))
        )
        for battery in self.batteries:
            for age in range(len(_retention(battery))):
                units = self.fixed.get((battery["name"], period - age), {}).get("units", 0)
                owned += units * self.supply(battery, age, period)
        return min(wanted, owned)

    def sizes_to_try(self, battery, point):
        """All that the limits allow; with no limit, one more than could ever be used."""
        arrival = point + self.lead
        if (battery["name"], arrival) in self.fixed:
            return [self.fixed[battery["name"], arrival]["units"]]
        if not self.can_order(battery, point) or arrival < self.limits.get("next_order_period", 0):
            return [0]
        point = max(point, 0)
        budget = min(
            self.limit(self.limits, k, point) for k in ("budget_per_period", "budget_total")
        )
        caps = [
            self.limit(self.limits, k, point) for k in ("max_units_per_order", "max_units_on_site")
        ]
        most = min(*caps, budget / self.price(battery, point))
        if most == math.inf:
            weakest = min(
                kwh for by_slot in self.unit_kwh
                for (b, _), kwh in zip(self.slots, by_slot, strict=True)
                if b is battery and kwh
            )  # fmt: skip
            markets = [self.market(period) for period in range(self.periods)]
            wanted = max(self.demand["kwh"]) * (1 + self.reserve)
            wanted += max(m if m < math.inf else 0 for m in markets)
            most = math.ceil(wanted / weakest) + 1
        return range(int(most + 1e-9) + 1)

    def orders(self, point):
        """Each allowed order: the fleet it adds, its nominal cost, and what budgets count of it."""
        choices = [self.sizes_to_try(b, point) for b in self.batteries]
        arrival = point + self.lead
        in_budget = [self.can_order(b, point) for b in self.batteries]  # or else it is signed
        is_free = [(b["name"], arrival) not in self.fixed for b in self.batteries]
        point = max(point, 0)
        found = []
        for sizes in product(*choices):
            if arrival == self.limits.get("next_order_period") and not any(
                compress(sizes, is_free)
            ):
                continue
            costs = [
                units
                and units * self.price_on_arrival(b, arrival) + self.nominal(b, "order_cost", point)
                for b, units in zip(self.batteries, sizes, strict=True)
            ]
            budgeted = sum(compress(costs, in_budget))
            affordable = budgeted <= self.limit(self.limits, "budget_per_period", point) + 1e-9
            if affordable and sum(sizes) <= self.limit(self.limits, "max_units_per_order", point):
                added = [sizes[self.batteries.index(b)] * (age == 0) for b, age in self.slots]
                found.append((tuple(added), sum(costs), budgeted))
        return found

    def from_period(self, period, fleet, spent, orders_left):
        if period == self.periods:
            return 0.0
        best = math.inf
        for added, paid, budgeted in self.orders(period - self.lead):
            orders = sum(units > 0 for units in added)
            held = tuple(map(sum, zip(fleet, added, strict=True)))
            # Orders before time 0, and the one at time 0, all come from the first budget.
            limit = self.limit(self.limits, "budget_total", 0)
            if period <= self.lead:
                limit = min(limit, self.limit(self.limits, "budget_per_period", 0))
            if spent + budgeted <= limit + 1e-9 and orders <= orders_left:
                matters_later = "budget_total" in self.limits or period < self.lead
                so_far = round(spent + budgeted, 9) * matters_later
                later = self.after_delivery(period, held, so_far, orders_left - orders)
                credit = self.present(paid * self.credit_on(period), period)
                best = min(best, self.present(paid, max(period - self.lead, 0)) - credit + later)
        return best

    def after_delivery(self, period, held, spent, orders_left):
        if sum(held) > self.limit(self.limits, "max_units_on_site", period):
            return math.inf
        cost = self.present(self.running(period, held), period + self.delay)
        if cost == math.inf:
            return cost
        kept = []
        for (battery, age), units in zip(self.slots, held, strict=True):
            must_go = age + 1 == len(_retention(battery)) or period + 1 == self.periods
            cost -= must_go * units * self.resale(battery, age + 1, period + 1)
            kept.append(0 if must_go else units)
        return cost + self.selling(period + 1, (0, *kept[:-1]), spent, orders_left)

    def selling(self, point, fleet, spent, orders_left):
        """Sell no more, or sell one unit and decide again."""
        best = self.from_period(point, fleet, spent, orders_left)
        for (battery, age), fewer in self.without_one(fleet):
            later = self.selling(point, fewer, spent, orders_left)
            best = min(best, later - self.resale(battery, age, point))
        return best

    def resale(self, battery, age, point):
        years = (age - 1) * self.months / 12
        value = battery.get("salvage_fraction", 0) * self.price(battery, point - 1)
        value *= (1 - battery.get("salvage_decline_per_year", 0)) ** years
        if point == self.periods and self.finance.get("residual_value") == "remaining_life":
            paid = self.price_on_arrival(battery, point - age)
            life_left = 1 - age / len(_retention(battery))
            value = max(value, min(paid, self.price(battery, point - 1)) * life_left)
        value *= 1 - self.credit_on(point - age)
        return self.present(value - self.nominal(battery, "disposal_cost", point), point)

    def running(self, period, fleet):
        """Use every unit, or store one and decide again. Nominal."""
        supply_kwh = sum(n * kwh for n, kwh in zip(fleet, self.unit_kwh[period], strict=True))
        best = self.imbalance(period, supply_kwh) + sum(
            units * self.nominal(battery, "om_cost", period)
            for (battery, _), units in zip(self.slots, fleet, strict=True)
        )
        for (battery, _), fewer in self.without_one(fleet):
            storing = self.nominal(battery, "storage_cost", period)
            best = min(best, storing + self.running(period, fewer))
        return best

    def imbalance(self, period, supply_kwh):
        if self.reserve and supply_kwh < self.least_kwh(period) - 1e-9:
            return math.inf
        surplus_kwh, margin, payment = supply_kwh - self.demand["kwh"][period], 0.0, 0.0
        if revenue := self.revenue:
            charging = self.nominal(revenue, "charging_price_per_kwh", period)
            growth = revenue.get("escalation_per_year")
            selling = self.nominal(revenue, "selling_price_per_kwh", period, growth)
            payment = self.nominal(revenue, "capacity_payment_per_year", period, growth)
            margin = max(0.0, selling - charging / revenue["round_trip_efficiency"])
            if self.demand.get("kind") in ("capacity", "guarantee"):
                margin *= self.demand["cycles_per_year"] * self.months / 12
        if surplus_kwh > -1e-9:
            return -margin * min(surplus_kwh, self.market(period))
        if "shortfall_penalty_per_kwh" not in self.demand:
            return math.inf
        return -surplus_kwh * (
            self.nominal(self.demand, "shortfall_penalty_per_kwh", period)
            + margin
            + payment * self.months / 12 / self.demand["kwh"][period]
        )

    def without_one(self, fleet):
        for n, units in enumerate(fleet):
            if units:
                yield self.slots[n], (*fleet[:n], units - 1, *fleet[n + 1 :])
