"""How far a study's point is from the optimum, on plants with limits, shortfall and mixed types.

Set BATTAM_FIRST_SEED for other plants. The effort was tuned on the seeds below 1,000.
"""

import os
import statistics
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from battam_core import Scenario, Sweep, change, solve
from benchmarks.measuring import Row, row

FIRST_SEED = int(os.environ.get("BATTAM_FIRST_SEED", 1000))
PLANTS_BY_PERIODS = {(5, 20): 250, (21, 40): 25, (41, 80): 10}
REFERENCE_S = 5
LIMITS = ("none", "site", "budget", "yearly budget", "order size", "orders")


def _battery(random: np.random.Generator, name: str, period_years: float) -> dict[str, Any]:
    unit_kwh = float(random.choice([1000, 2500, 3900, 5000]))
    running_cost = unit_kwh * random.uniform(2, 6) * period_years
    last_year = int(random.choice([10, 15, 20]))
    retention = [
        [1, random.uniform(0.94, 0.98)],
        [5, random.uniform(0.85, 0.9)],
        [last_year, random.uniform(0.62, 0.8)],
    ]
    return {
        "name": name,
        "unit_capacity_kwh": unit_kwh,
        "discharge_efficiency": 0.95,
        "usage_rate": random.choice([0.97, 1]),
        "unit_price": unit_kwh * random.uniform(180, 280),
        "price_change_per_year": random.uniform(-0.06, 0.01),
        "order_cost": random.choice([5e4, 2.5e5, 5e5, 1e6]),
        "om_cost": running_cost,
        "storage_cost": running_cost / random.choice([1, 3]),
        "salvage_fraction": random.choice([0, 0.1]),
        "salvage_decline_per_year": 0.15,
        "disposal_cost": unit_kwh * random.choice([0, 8]),
        "cell": {"model": "warranty", "retention_by_year": retention},
    }


def unlimited_plant(random: np.random.Generator, periods: int) -> Scenario:
    """A guarantee of up to 20 years with one to three types. Half of them may fall short."""
    months = next(months for months in (12, 6, 3) if periods * months <= 240)
    kwh = float(random.choice([2e4, 4e4, 8e4, 2e5, 4e5]))
    names = "ABC"[: random.choice([1, 2, 2, 2, 3])]
    demand = {"kind": "guarantee", "kwh": kwh, "cycles_per_year": random.choice([250, 365])}
    demand["growth_per_year"] = random.choice([-0.02, 0, 0, 0.04])
    if random.random() < 0.5:
        demand["shortfall_penalty_per_kwh"] = random.choice([0, 10, 30, 100]) * months / 12
    return Scenario.from_dict(
        {
            "horizon": {"periods": periods, "months_per_period": months},
            "demand": demand,
            "finance": {
                "inflation_per_year": 0.03,
                "discount_rate_per_year": random.uniform(0.03, 0.1),
                "residual_value": random.choice(["salvage", "remaining_life"]).item(),
            },
            "limits": {"lead_time_months": int(random.choice([0, 0, 12]))},
            "revenue": {
                "selling_price_per_kwh": 0.09,
                "charging_price_per_kwh": 0.03,
                "capacity_payment_per_year": kwh * random.uniform(25, 70),
            },
            "battery": [_battery(random, name, months / 12) for name in names],
        }
    )


def _limit(random: np.random.Generator, free: Scenario) -> dict[str, float]:
    """A limit near what a plant needs, so that it is likely to bind."""
    sizes_kwh = [battery.unit_capacity_kwh for battery in free.battery]
    growth = max(1 + (free.demand.growth_per_year or 0), 1) ** (free.horizon.months / 12)
    first_units = free.demand.kwh / random.choice(sizes_kwh) / 0.87
    first_cost = free.demand.kwh * 265 + 5e5
    renewals = max(free.horizon.months / 144, 1)
    share = random.uniform(0.85, 1.3)
    limits = {
        "none": {},
        "site": {"max_units_on_site": round(share * growth * first_units) + 1},
        "budget": {"budget_total": round(share * growth * renewals * first_cost)},
        "yearly budget": {"budget_per_period": round(share * first_cost)},
        "order size": {"max_units_per_order": round(share * first_units)},
        "orders": {"max_orders": int(random.integers(1, 5))},
    }
    return limits[random.choice(LIMITS, p=[0.15, 0.3, 0.25, 0.1, 0.1, 0.1])]


def limited_plant(seed: int, periods: tuple[int, int] = (5, 20)) -> Scenario:
    random = np.random.default_rng(seed)
    free = unlimited_plant(random, int(random.integers(periods[0], periods[1] + 1)))
    return change(free, **_limit(random, free))


class Errors(NamedTuple):
    """Shares by which a quick plan and a study's point exceed the best plan known."""

    quick: float
    point: float
    gap: float
    seconds: float
    is_proved: bool  # the best plan known is the optimum


def _errors(scenario: Scenario) -> Errors | None:
    """None for a plant that has no plan."""
    started = time.monotonic()
    (point,) = Sweep(scenario, "scale", [1]).run().points
    seconds = time.monotonic() - started
    if point.cost is None:
        return None
    quick = solve(scenario, quick=True)
    best = point if point.status == "optimal" else solve(scenario, time_limit_s=REFERENCE_S)
    least = min(best.cost, point.cost)
    excess = [(cost - least) / abs(least) for cost in (quick.cost, point.cost)]
    return Errors(*excess, point.gap, seconds, best.status == "optimal")


def _over_one_percent(shares: list[float]) -> str:
    return f"{sum(share > 0.01 for share in shares)}, and the worst is {max(shares):.2%}"


def run() -> Iterator[Row]:
    for periods, plants in PLANTS_BY_PERIODS.items():
        seeds = range(FIRST_SEED, FIRST_SEED + plants)
        found = list(filter(None, (_errors(limited_plant(seed, periods)) for seed in seeds)))
        proved = sum(errors.is_proved for errors in found)
        name = f"{periods[0]} to {periods[1]} periods"
        yield row(f"{name}: plants with a plan", f"{len(found)}, with {proved} optima proved")
        yield row("Quick plans over 1% too dear", _over_one_percent([e.quick for e in found]))
        yield row("Points over 1% too dear", _over_one_percent([e.point for e in found]))
        yield row("Points with a gap over 1%", _over_one_percent([e.gap for e in found]))
        seconds = [errors.seconds for errors in found]
        times = statistics.median(seconds), statistics.mean(seconds), max(seconds)
        text = "{:.2f}, {:.2f} and {:.1f} s".format(*times)
        yield row("A point's time: median, mean and worst", text)
