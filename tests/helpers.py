"""Scenarios for tests: a plain one to vary, the reference cases, and seeded random ones."""

import csv
import math
import random
from pathlib import Path

import numpy as np

from battam_core import Scenario, change, load_scenario
from battam_core.plant.plant import Plant

# Those of format 1 that release 1 did not have.
LATER_KEYS = {
    *("operation.prices", "operation.wear_price_per_mwh", "operation.capture_rate"),
    *("battery.cell.duty", "battery.cell.climate"),
    *("demand.power_kw", "finance.timing", "finance.tax_credit_fraction"),
    *("plant.capital_cost", "plant.fixed_cost_per_year"),
    *("revenue.capacity_payment_per_year", "revenue.escalation_per_year"),
    *("battery.unit_power_kw", "battery.discharge_efficiency", "battery.disposal_cost"),
    *("battery.cell.warranty_cycles_per_year", "battery.cell.test_depth_of_discharge"),
    *("limits.max_orders", "finance.income_tax_rate", "finance.depreciation"),
    *("finance.credit_basis_fraction", "finance.tax_credit_years"),
    *("operation.price_years", "operation.charging_fee_per_mwh"),
    *("demand.reserve_fraction", "limits.next_order_period", "orders"),
}
FIRST_OWNER_SEED = 100_000
FIRST_CAPPED_SEED = 200_000
FIRST_RESERVE_SEED = 300_000
FIRST_FIXED_SEED = 400_000
DATA = Path(__file__).parent / "data"


def read_rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


EXPECTED = {row["case"]: row for row in read_rows(DATA / "cases/expected.csv")}


def case(name):
    return load_scenario(DATA / "cases" / f"{name}.toml")


def cohorts_of(scenario):
    return Plant(scenario).cohorts


def battery(**keys):
    """A unit that gives 10 kWh for two periods and costs 100."""
    return {"unit_capacity_kwh": 10, "retention": [1, 1], "unit_price": 100} | keys


def plant(demand_kwh, *batteries, **values):
    """A plant with yearly periods. `values` are any other keys, by their bare names."""
    tables = {
        "horizon": {"periods": len(demand_kwh), "months_per_period": 12},
        "demand": {"kwh": demand_kwh},
        "battery": list(batteries) or [battery()],
    }
    if "start" in values:
        tables["horizon"]["start"] = values.pop("start")
    return change(Scenario.from_dict(tables), **values)


def contract(cell=None, **values):
    """A guarantee of 100 MWh for 20 years, from units of 1 MWh under a warranty."""
    warranty = {
        "model": "warranty",
        "retention_by_year": [[1, 0.95], [5, 0.88], [10, 0.8], [20, 0.65]],
    }
    unit = {"unit_capacity_kwh": 1000, "unit_price": 250_000, "order_cost": 200_000}
    tables = {
        "horizon": {"periods": 20, "months_per_period": 12},
        "finance": {"discount_rate_per_year": 0.07},
        "demand": {"kind": "guarantee", "kwh": 100_000},
        "battery": [unit | {"cell": cell or warranty}],
    }
    return change(Scenario.from_dict(tables), **values)


def random_tables(seed, tiny=True):
    """A scenario file's tables, with each feature on or off by chance. Tiny suits brute force.

    From `FIRST_OWNER_SEED` on, most are guarantees, and they have an owner's money too. From
    `FIRST_CAPPED_SEED` on, most have a cap on orders, a credit on later ones, or changing hours.
    From `FIRST_RESERVE_SEED` on, they have a reserve in place of those. From `FIRST_FIXED_SEED` on,
    they are of any of these kinds, with fixed orders or a date for the next order.
    """
    if seed >= FIRST_FIXED_SEED:
        other_seed = seed - FIRST_FIXED_SEED + seed % 4 * FIRST_OWNER_SEED
        return _Dice(seed, tiny).with_fixed_orders(random_tables(other_seed, tiny))
    dice = _Dice(seed, tiny)
    tables = dice.tables()
    if seed >= FIRST_OWNER_SEED:
        tables = dice.for_an_owner(tables)
    if seed >= FIRST_RESERVE_SEED:
        tables["demand"]["reserve_fraction"] = dice.number(0.05, 0.65)
    elif seed >= FIRST_CAPPED_SEED:
        tables = dice.with_few_orders(tables)
    return tables


class _Dice(random.Random):
    def __init__(self, seed, tiny):
        super().__init__(seed)
        self.tiny = tiny
        self.types = self.choice([1, 1, 2] if tiny else [1, 1, 2, 3])
        self.periods = self.randint(1, 6 - self.types) if tiny else self.randint(4, 9)
        self.months = self.choice([1, 3, 12])
        self.units = 1 if tiny else self.choice([2, 5, 20])  # scales demand, fleets and limits
        self.round_numbers = self.chance(0.4)  # they make ties and exact fits

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high):
        if self.round_numbers:
            return round(low + (high - low) * self.randint(0, 4) / 4, 6)
        return round(self.uniform(low, high), 3)

    def by_period(self, low, high):
        if self.chance(0.6):
            return self.number(low, high)
        return [self.number(low, high) for _ in range(self.periods)]

    def some(self, probability, **keys):
        return {key: value for key, value in keys.items() if self.chance(probability)}

    def tables(self):
        units = self.units
        kwh = [self.number(0, 20) * units * self.chance(0.9) for _ in range(self.periods)]
        tables = {
            "horizon": {"periods": self.periods, "months_per_period": self.months, "start": "2030"},
            "demand": {"kwh": kwh}
            | self.some(0.35, shortfall_penalty_per_kwh=self.by_period(0, self.choice([10, 60])))
            | self.some(0.3, kind="capacity")
            | {"cycles_per_year": self.number(0.5, 1.5) * 12 / self.months},
            "finance": self.some(
                0.4,
                inflation_per_year=self.number(-0.05, 0.15),
                discount_rate_per_year=self.number(0, 0.2),
                residual_value="remaining_life",
            ),
            "limits": self.some(
                0.2,
                budget_per_period=self.by_period(60 * units, 340 * units),
                budget_total=self.number(100, 380) * (1 if self.tiny else 2 * units),
                max_units_per_order=self.randint(units, 3 * units),
                lead_time_months=self.randint(1, 2 * self.months),
            ),
            "battery": [self.battery(number) for number in range(self.types)],
        }
        if self.chance(0.25):
            owned = sum(sum(battery["initial_units"]) for battery in tables["battery"])
            tables["limits"]["max_units_on_site"] = max(owned, self.randint(units, 4 * units))
        if self.chance(0.35):
            tables["revenue"] = {
                "selling_price_per_kwh": self.by_period(0, 16),
                "charging_price_per_kwh": self.by_period(0, 4),
                "round_trip_efficiency": self.number(0.6, 1),
            } | self.some(0.75, market_limit_kwh=self.by_period(0, 10 * units))
        return tables

    def for_an_owner(self, tables):
        demand, is_new = tables["demand"], self.chance(0.5)
        tables["finance"] |= self.some(
            0.5,
            timing=self.choice(["start", "middle", "end"]),
            tax_credit_fraction=self.number(0, 0.6),
            discount_rate_per_year=self.number(0, 0.3),
        )
        if self.chance(0.3):
            tables["revenue"] = tables.get("revenue", {"round_trip_efficiency": 1}) | {
                "capacity_payment_per_year": self.by_period(0, 3000 * self.units / self.months)
            }
        if "revenue" in tables:
            tables["revenue"] |= self.some(0.5, escalation_per_year=self.number(-0.1, 0.1))
        for battery in tables["battery"]:
            battery |= self.some(0.4, disposal_cost=self.number(0, 40))
        if self.chance(0.15):
            return tables
        demand |= {"kind": "guarantee"} | self.some(0.5, power_kw=self.by_period(4, 8 * self.units))
        if is_new:  # several deliveries may then share the first budget
            tables["limits"] |= self.some(0.6, lead_time_months=self.randint(1, 2 * self.months))
        for battery in tables["battery"]:
            battery |= self.some(
                0.5, discharge_efficiency=self.number(0.8, 1), unit_power_kw=self.number(6, 30)
            )
            if is_new:
                battery["initial_units"] = []
            if self.chance(0.4):  # the same list, as a warranty table with a depth
                years = [(age + 1) * self.months / 12 for age in range(len(battery["retention"]))]
                table = [list(row) for row in zip(years, battery.pop("retention"), strict=True)]
                battery["cell"] = {"model": "warranty", "retention_by_year": table}
                battery["cell"] |= self.some(0.6, depth_of_discharge=self.number(0.8, 1))
        return tables

    def with_few_orders(self, tables):
        tables["limits"] |= self.some(0.7, max_orders=self.randint(1, self.periods))
        if self.chance(0.6):  # rising demand and free orders, so that a tight cap binds
            tables["demand"]["kwh"] = sorted(2 * kwh for kwh in tables["demand"]["kwh"])
            lives = []
            for battery in tables["battery"]:
                battery |= {"order_cost": 0, "initial_units": battery["initial_units"][:1]}
                lives.append(len(battery.get("retention") or battery["cell"]["retention_by_year"]))
            fewest = math.ceil(self.periods / max(lives))
            tables["limits"] = {"max_orders": fewest} | self.some(
                0.2, max_units_per_order=4 * self.units
            )
        if self.chance(0.05):
            tables["limits"]["max_orders"] = 0
        if self.chance(0.5):
            tables["finance"]["tax_credit_fraction"] = self.number(0.1, 0.6)
            tables["finance"]["tax_credit_years"] = self.randint(1, 3) * self.months / 12
        if self.chance(0.3):
            tables["finance"]["income_tax_rate"] = self.number(0, 0.4)
            tables["finance"]["depreciation"] = self.choice([1, 3, "macrs5", [0.5, 0.5]])
        if self.chance(0.6):
            tables["demand"]["power_kw"] = self.by_period(4, 8 * self.units)
            for battery in tables["battery"]:
                battery["unit_power_kw"] = self.number(3, 12)
        return tables

    def with_fixed_orders(self, tables):
        """Some forbid a delivery, some are signed, and some are far more than demand needs."""
        periods = range(tables["horizon"]["periods"])
        names = [battery["name"] for battery in tables["battery"]]
        deliveries = [(name, period) for name in names for period in periods]
        tables["orders"] = []
        for name, period in self.sample(
            deliveries, min(self.choice([0, 1, 1, 2, 3]), len(deliveries))
        ):
            units = self.choice([0, 1, 1, 2, 2, 3, 5]) * self.units
            order = {"period": period, "units": units, "battery": name}
            tables["orders"].append(order | self.some(0.4, unit_price=self.number(0, 200)))
        for key in tables["limits"].keys() - {"lead_time_months"} if self.chance(0.5) else ():
            del tables["limits"][key]  # or most would have no plan
        if not tables["orders"] or self.chance(0.2):
            tables["limits"]["next_order_period"] = self.choice(periods[:3])
        return tables

    def battery(self, number):
        life = self.randint(1, 4 - self.types) if self.tiny else self.randint(1, 7)
        retention = sorted((self.number(0.6, 1) for _ in range(life)), reverse=True)
        if life > 1 and self.chance(0.08):
            retention[-1] = 0
        owned = [self.randint(0, 2 * self.units) * self.chance(0.6) for _ in range(life)]
        year, month = divmod(self.randint(0, 2 * self.months), 12)
        battery = {
            "name": f"Type {number}",
            "unit_capacity_kwh": self.number(12, 20),
            "usage_rate": self.number(0.8, 1),
            "retention": retention,
            "initial_units": owned if self.chance(0.6) else [],
            "unit_price": self.by_period(70, 150),
        }
        if not isinstance(battery["unit_price"], list):
            battery |= self.some(0.3, price_change_per_year=self.number(-0.1, 0.1))
        return (
            battery
            | self.some(0.1 + 0.2 * number, available_from=f"{2030 + year}-{month + 1:02}")
            | self.some(
                0.7,
                order_cost=self.by_period(0, self.choice([20, 160 * self.units])),
                om_cost=self.by_period(0, 40),
                storage_cost=self.by_period(0, 12),
                salvage_fraction=self.number(0, self.choice([0.4, 0.4, 1])),
                salvage_decline_per_year=self.number(0, 0.8),
            )
        )


def svg_strokes(path):
    """The corners of each stroke of an SVG path, which gives each by its step from the last."""
    strokes = []
    for stroke in path.get("d").split("M")[1:]:
        steps = [pair.split(",") for pair in stroke.replace("l", " ").split()]
        strokes.append(np.array(steps, dtype=float).cumsum(axis=0).round(1).tolist())
    return strokes
