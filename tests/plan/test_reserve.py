"""A reserve is capacity beyond demand, and no part of the contract."""

import pytest
from pytest import approx

from battam_core import InfeasibleError, Reliability, StressTest, change, check, solve
from tests.helpers import battery, contract, plant

PAID = contract(periods=8, capacity_payment_per_year=8e6)


def test_a_reserve_earns_nothing_under_the_contract():
    bare, safe = solve(PAID), solve(change(PAID, reserve_fraction=0.1))
    assert (safe.periods["supply_kwh"][:-1] >= 110_000).all()
    assert safe.periods["demand_kwh"].equals(bare.periods["demand_kwh"])
    assert safe.profit + safe.cost == approx(bare.profit + bare.cost)


def test_a_plan_of_the_reserve_study_has_the_figures_of_its_row():
    spreads = {"fade_spread": 0.2, "draws": 500}
    chosen = Reliability(PAID, 0.9, **spreads).run().chosen
    assert chosen.scenario == change(PAID, reserve_fraction=chosen.reserve)
    plan = solve(chosen.scenario, quick=True)
    assert plan.cost == chosen.cost
    assert StressTest(plan, **spreads).run().summary["reliability"] == chosen.reliability


def test_a_reserve_scales_the_power_too():
    limited_by_power = contract(periods=2, power_kw=50_000, unit_power_kw=250)
    assert solve(change(limited_by_power, reserve_fraction=0.1)).orders["units"].tolist() == [220]


def test_a_reserve_is_sold_where_there_is_a_market():
    prices = {"selling_price_per_kwh": 1, "market_limit_kwh": 15}
    plan = solve(plant([100], reserve_fraction=0.2, **prices))
    assert plan.profit == approx(115 - 12 * 100)


def test_a_reserve_is_held_from_the_first_possible_delivery():
    scenario = plant([10, 10], battery(initial_units=[1]), lead_time_months=12, reserve_fraction=1)
    assert solve(scenario).periods["supply_kwh"][:-1].tolist() == [10, 20]


def test_a_reserve_forbids_a_planned_shortfall_and_says_so():
    scenario = plant([100], shortfall_penalty_per_kwh=1)
    assert solve(scenario).orders.empty
    plan = solve(change(scenario, reserve_fraction=0.1))
    assert plan.orders["units"].tolist() == [11]
    assert "shortfall_penalty_per_kwh" in " ".join(plan.warnings)


def test_orders_that_meet_demand_but_not_the_reserve_break_only_that():
    checked = check(solve(plant([100], reserve_fraction=0.1)), {0: 10})
    assert (checked.meets_demand, checked.broken_limits) == (True, ["reserve_fraction"])


def test_a_reserve_that_leaves_no_plan_is_named():
    with pytest.raises(InfeasibleError, match=r"max_units_on_site or demand\.reserve_fraction"):
        solve(plant([100], reserve_fraction=0.1, max_units_on_site=10))
