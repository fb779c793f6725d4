"""Files of format 1 keep their meaning. A failure here breaks users' saved scenarios."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from battam_core import load_scenario, predict_life, solve
from battam_core.plant.plant import Plant
from battam_core.scenario.paths import INPUTS
from tests.helpers import DATA

EVERY_KEY, DEFAULTS = DATA / "format1_every_key.toml", DATA / "format1_defaults.toml"
GUARANTEE = DATA / "format1_guarantee.toml"
TAX = DATA / "format1_tax.toml"
RESERVE = DATA / "format1_reserve.toml"
SERIES = DATA / "format1_prices.toml", DATA / "format1_duty.toml"


def keys_in(table, prefix=""):
    for key, value in table.items():
        inner = value if key == "battery" else [value] if isinstance(value, dict) else None
        if inner is None or prefix + key in INPUTS:
            yield prefix + key
            continue
        for each in inner:
            yield from keys_in(each, f"{prefix}{key}.")


def test_the_fixtures_use_every_key():
    texts = (path.read_text("utf-8") for path in DATA.glob("format1_*.toml"))
    assert {key for text in texts for key in keys_in(tomllib.loads(text))} == set(INPUTS)


def test_the_meaning_of_the_plant_keys():
    worked_out = Plant(load_scenario(EVERY_KEY))
    problem, warnings = worked_out.problem, list(worked_out.warnings)
    inflation = 1.1 ** np.arange(4)
    assert problem.demand_kwh == approx([240, 220, 264, 242])
    assert problem.discount == approx(1.2 ** -np.arange(5.0))
    assert problem.shortfall_penalty_per_kwh == approx(30 * inflation)
    assert problem.margin_per_kwh == approx(100 * ([0.1, 0.2, 0.1, 0.2] - 0.05 * inflation))
    assert problem.market_limit_kwh.tolist() == [50] * 4
    assert problem.budget_per_period.tolist() == [3000, 2000, 2000, 1000]
    limits = problem.budget_total, problem.max_units_per_order, problem.max_units_on_site
    assert (*limits, problem.lead_periods) == (4000, 6, 9, 1)
    assert warnings[0] == "Made-up figures."
    assert any(text.startswith("Measured: The fade data end at cycle 500") for text in warnings)


def test_the_meaning_of_the_battery_keys():
    typed, paper, warranty, measured, fitted = Plant(load_scenario(EVERY_KEY)).problem.types
    assert typed.supply_kwh[:, 0] == approx([45, 40.5, 36])
    assert typed.initial_units.tolist() == [2, 0, 3]
    assert typed.price.tolist() == [500, 480, 460, 440]
    assert typed.order_cost == approx([100, 110, 121, 133.1])
    assert typed.om_cost == approx([20, 22, 24.2, 26.62])
    assert typed.storage_cost.tolist() == [5, 6, 7, 8]
    assert typed.salvage[1:, 2] == approx([96, 96 * 0.8, 96 * 0.64])
    assert typed.salvage[1:, 4] == approx([440 * 2 / 3, 440 / 3, 88 * 0.64])
    assert paper.price == approx(550 * 0.9 ** np.arange(4))
    assert (typed.first_order, paper.first_order) == (0, 1)
    assert warranty.retention == approx([1 - 2.5 / 48, 1 - 8.5 / 48])
    assert measured.retention == approx(warranty.retention)
    assert paper.retention == approx([0.95485, 0.86497], abs=1e-5)
    assert fitted.retention == approx([0.92604, 0.7946], abs=1e-5)


def test_the_meaning_of_fixed_orders_and_of_the_next_order():
    plan = solve(load_scenario(DATA / "format1_orders.toml"))
    assert plan.orders[["period", "units", "cost"]].to_numpy().tolist() == [
        [0, 2, 100],
        [2, 1, 300],
    ]


def test_the_meaning_of_a_reserve():
    plan = solve(load_scenario(RESERVE))
    assert plan.orders["units"].tolist() == [5]
    assert (plan.cost, plan.profit) == approx((5 * 300, 2 * 1000 - 5 * 300))


def test_the_meaning_of_a_guarantees_keys():
    plan = solve(load_scenario(GUARANTEE))
    assert plan.solution.problem.types[0].supply_kwh[:, 0] == approx([140, 140, 126])
    assert plan.cost == approx(4 * 15_000 + 4 * 133.1 / 1.21**3)
    income = (33_000 - 110) / 1.1 + (33_000 - 121) / 1.1**3 + (33_000 - 133.1) / 1.1**5
    assert plan.profit == approx(income - 3000 - plan.cost)


def test_the_defaults():
    worked_out = Plant(load_scenario(DEFAULTS))
    problem, warnings = worked_out.problem, list(worked_out.warnings)
    (kind,) = problem.types
    assert problem.demand_kwh.tolist() == [952568, 890107, 1030314, 891712]
    assert (kind.life, kind.usage_rate, warnings) == (10, 1, [])
    assert kind.retention[-1] == approx(0.76880, abs=1e-5)
    assert problem.discount.tolist() == [1] * 5
    assert kind.price.tolist() == [250] * 4
    assert not np.any([kind.order_cost, kind.om_cost, kind.storage_cost, problem.margin_per_kwh])
    assert not kind.salvage.any()


@pytest.mark.parametrize(("path", "cost"), [(EVERY_KEY, 3565.91), (DEFAULTS, 34250.0)])
def test_the_optimal_costs(path, cost):
    plan = solve(load_scenario(path))
    assert (plan.status, plan.cost) == ("optimal", approx(cost, abs=0.005))


def test_the_meaning_of_the_series():
    trading, logged = (solve(load_scenario(path), quick=True) for path in SERIES)
    # Each day buys 125 kWh at 20 and sells 100 kWh at 100; the second day has a gap.
    assert trading.years["discharged_kwh"].sum() == approx(365 * 100)
    assert trading.profit + trading.cost == approx(365 * 0.5 * (10 - 2.5))
    assert logged.years["discharged_kwh"].sum() == approx(365 * 100 * 0.6 / 0.9)
    steady = predict_life("LFP-250Ah", duty=logged.scenario.battery[0].cell.duty, temperature_c=30)
    assert logged.solution.problem.types[0].retention[0] == approx(steady.retention(12))


def test_the_meaning_of_the_tax_keys():
    # Each year earns 365 × 0.1 MWh × (130 - 20 - 10), and buys a unit for 2,000 less half.
    plan = solve(load_scenario(TAX))
    assert plan.profit == approx(2 * (3650 - 1000))
    assert plan.years["income_tax"].tolist() == approx([0, 580, 580 - 50, -50])
