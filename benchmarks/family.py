"""A seeded family of cases of every kind. Set BATTAM_FIRST_SEED for others than the usual forty."""

import os
import statistics
from collections.abc import Iterator

import numpy as np

from battam_core import Scenario, solve, solve_in_stages
from benchmarks.measuring import Row, row

CASE_COUNT = 40
FIRST_SEED = int(os.environ.get("BATTAM_FIRST_SEED", 0))
TIME_LIMIT_S = 5


def family_case(seed: int) -> Scenario:
    """Any life, usage rate, order cost, season, storage cost and starting fleet."""
    random = np.random.default_rng(seed)
    periods = int(random.choice([12, 20, 20, 40, 80]))
    life = int(random.integers(2, max(periods, 16)))
    fleet_units = float(random.choice([15, 150, 1500]))
    usage_rate = round(random.uniform(0.1, 1), 2)
    time = np.arange(periods)
    season = 1 + random.choice([0, 0.1, 0.4]) * np.sin(time * np.pi / 2 + random.uniform(0, 6))
    trend = random.uniform(0.995, 1.015) ** time * random.normal(1, 0.02, periods)
    owned = random.multinomial(int(fleet_units * random.choice([0, 0.8])), np.ones(life) / life)
    battery = {
        "unit_capacity_kwh": 8100,
        "usage_rate": usage_rate,
        "retention": 1 - 0.25 * ((np.arange(life) + 0.5) / life) ** random.uniform(0.5, 1.5),
        "initial_units": owned,
        "unit_price": 250,
        "price_change_per_year": random.choice([0.01, -0.05]),
        "order_cost": 250 * fleet_units * random.choice([0.001, 0.02, 0.3]),
        "om_cost": 10,
        "storage_cost": random.choice([10, 3, 0.5]),
        "salvage_fraction": random.choice([0.08, 0.4]),
        "salvage_decline_per_year": 0.265,
    }
    return Scenario.from_dict(
        {
            "horizon": {"periods": periods},
            "demand": {"kwh": 8100 * usage_rate * fleet_units * season * trend},
            "finance": {
                "inflation_per_year": 0.01,
                "discount_rate_per_year": random.choice([0, 0.07]),
            },
            "battery": [battery],
        }
    )


def run() -> Iterator[Row]:
    solve(family_case(0), time_limit_s=0.1)  # starts the worker
    runs = [
        list(solve_in_stages(family_case(FIRST_SEED + n), time_limit_s=TIME_LIMIT_S))
        for n in range(CASE_COUNT)
    ]
    figures = {
        "Quick plan's time (s)": [plans[0].seconds for plans in runs],
        "Quick plan above the final plan (%)": [100 * (p[0].cost / p[-1].cost - 1) for p in runs],
        "Quick plan's proved gap (%)": [100 * plans[0].gap for plans in runs],
        f"Proved gap after {TIME_LIMIT_S} s (%)": [100 * plans[-1].gap for plans in runs],
    }
    for what, values in figures.items():
        yield row(what, f"median {statistics.median(values):.2f}, worst {max(values):.2f}")
    proved = sum(plans[-1].status == "optimal" for plans in runs)
    yield row(f"Proved optimal within {TIME_LIMIT_S} s", f"{proved} of {CASE_COUNT}")
