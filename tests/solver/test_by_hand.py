"""A tiny case for each feature. Unless stated, a unit gives 10 kWh for two years and costs 100."""

import pytest

from battam_core import InfeasibleError, InputError, Scenario, change, solve
from tests.helpers import battery, case, plant, random_tables


def optimum(scenario, cost, bought=None, solver="auto"):
    plan = solve(scenario, solver=solver)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(cost)
    assert plan.cash_flow["present_value"].sum() == pytest.approx(cost)
    assert bought is None or plan.periods["bought"].tolist() == [*bought, 0]
    return plan


def test_buying_a_unit_leaves_the_fade_of_older_ones_alone():
    plan = optimum(plant([10, 18, 14], retention=[1, 0.8, 0.6], max_units_per_order=1), 200)
    assert plan.periods["supply_kwh"].tolist() == pytest.approx([10, 8 + 10, 6 + 8, 0])


def test_idle_units_age_and_retire():
    scenario = plant([0, 0, 10], initial_units=[1], storage_cost=0, om_cost=5)
    assert optimum(scenario, 105).statistics["units_bought"] == 1
    optimum(change(scenario, retention=[1, 1, 0.9]), 105)
    optimum(change(scenario, retention=[1, 1, 1]), 5, [0, 0, 0])


def test_storage_carries_a_unit_over_a_dip():
    scenario = plant([10, 0, 10], retention=[1, 1, 1], om_cost=20, storage_cost=3)
    assert optimum(scenario, 143).periods["stored"].tolist() == [0, 1, 0, 0]


def test_a_life_shorter_than_a_period_or_longer_than_the_horizon():
    cell = {"model": "warranty", "retention_by_year": [[0.1, 0.75], [0.2, 0.75]]}
    optimum(plant([7, 7], battery(retention=None, cell=cell)), 200, [1, 1])
    optimum(plant([10, 10], retention=[1] * 50), 100, [1, 0])


@pytest.mark.parametrize("quick", [True, False])
def test_zero_demand(quick):
    plan = solve(plant([0, 0]), quick=quick)
    assert (plan.status, plan.cost, plan.gap, plan.summary) == ("optimal", 0, 0, "Buy nothing.")
    assert plan.levelised_cost_per_kwh is None
    assert plan.to_dict()["schedule"] == []


def test_with_zero_demand_a_starting_fleet_is_stored_for_one_period_and_sold():
    optimum(plant([0, 0], initial_units=[2], om_cost=9, storage_cost=4, salvage_fraction=0.3), -52)


def test_discounting_defers_a_purchase():
    optimum(plant([0, 10], discount_rate_per_year=0.25), 80, [0, 1])


def test_inflation_brings_a_purchase_forward():
    optimum(plant([0, 10], inflation_per_year=0.1, om_cost=10), 100 + 11, [1, 0])


def test_a_price_that_falls_or_follows_a_path():
    optimum(plant([10, 20], price_change_per_year=-0.2, inflation_per_year=0.5), 180, [1, 1])
    optimum(plant([0, 0, 10], unit_price=[10, 70, 90], inflation_per_year=0.5), 70, [0, 1, 0])


def test_salvage_follows_the_last_price_and_declines_with_age():
    scenario = plant(
        [10, 10], unit_price=[100, 200], salvage_fraction=0.4, salvage_decline_per_year=0.5
    )
    optimum(scenario, 100 - 200 * 0.4 * 0.5)


def test_residual_value_by_remaining_life():
    scenario = plant([10], retention=[1] * 4, salvage_fraction=0.1, discount_rate_per_year=0.25)
    optimum(scenario, 100 - 10 / 1.25)
    optimum(change(scenario, residual_value="remaining_life"), 100 - 75 / 1.25)


def test_residual_value_is_the_lower_of_cost_and_market():
    scenario = plant([10, 10], retention=[1] * 4, residual_value="remaining_life")
    optimum(change(scenario, unit_price=[100, 400]), 100 - 50)
    optimum(change(scenario, unit_price=[100, 60]), 100 - 30)


def test_contracted_capacity_as_a_growing_level():
    scenario = plant([0] * 3, kind="capacity", kwh=10, growth_per_year=1, retention=[1])
    optimum(scenario, 700, [1, 2, 4])


def test_a_budget_a_period_counts_the_order_cost():
    scenario = plant([0, 20], order_cost=10, unit_price=[105, 100])
    optimum(change(scenario, budget_per_period=210), 210, [0, 2])
    optimum(change(scenario, budget_per_period=209), 225, [1, 1])


def test_a_total_budget_is_nominal():
    scenario = plant([0, 10], unit_price=[100, 110], discount_rate_per_year=0.25)
    optimum(scenario, 88, [0, 1])
    optimum(change(scenario, budget_total=105), 100, [1, 0])


def test_a_cap_on_each_order():
    optimum(plant([0, 30], unit_price=[120, 100], max_units_per_order=2), 320, [1, 2])


def test_a_cap_on_site_forces_early_replacement():
    scenario = plant([20, 20], retention=[1, 0.7], initial_units=[2])
    optimum(scenario, 100)
    optimum(change(scenario, max_units_on_site=2), 200, [0, 2])


def test_a_lead_time_is_rounded_up_and_units_are_paid_early_but_arrive_new():
    scenario = plant([0, 10, 10], unit_price=[100, 90, 1], lead_time_months=1)
    plan = optimum(change(scenario, discount_rate_per_year=0.1), 100, [1, 0, 0])
    assert plan.periods["in_use"].tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(("penalty", "cost", "missed"), [(12, 160, 5), (30, 200, 0), (1, 15, 15)])
def test_a_shortfall_is_taken_where_it_is_cheaper(penalty, cost, missed):
    plan = optimum(plant([15], shortfall_penalty_per_kwh=penalty), cost)
    assert plan.periods["shortfall_kwh"][0] == missed


def test_a_shortfall_with_nothing_to_buy():
    optimum(plant([15], shortfall_penalty_per_kwh=2, lead_time_months=24), 30)


def test_glpk_proves_a_plan_with_a_minute_shortfall():
    optimum(plant([10.001], shortfall_penalty_per_kwh=50, order_cost=9), 109.05, solver="glpk")


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_huge_penalty_acts_as_a_hard_constraint(solver):
    for hard in (case("aged_fleet"), Scenario.from_dict(random_tables(38))):
        hard = change(hard, shortfall_penalty_per_kwh=None)
        optimum(change(hard, shortfall_penalty_per_kwh=1e12), solve(hard).cost, solver=solver)


@pytest.mark.parametrize("penalty", [None, 1000])
def test_demand_missed_by_a_rounding_error_counts_as_met(penalty):
    optimum(plant([10.000004, 10], max_units_on_site=1, shortfall_penalty_per_kwh=penalty), 100)


def test_a_huge_penalty_that_cannot_be_avoided():
    scenario = plant([35, 10], shortfall_penalty_per_kwh=1e9, budget_total=250, order_cost=20)
    optimum(scenario, 15e9 + 220, [2, 0])
    whole_units_cannot = plant([5, 5], retention=[1], budget_total=150)
    optimum(change(whole_units_cannot, shortfall_penalty_per_kwh=1e9), 5e9 + 100, solver="highs")


def test_each_type_pays_its_own_order_cost():
    small = battery(name="Small", order_cost=5)
    large = battery(name="Large", unit_capacity_kwh=30, unit_price=240, order_cost=7)
    plan = optimum(plant([40], small, large), 352)
    assert plan.schedule.groupby("battery")["in_use"].sum().to_dict() == {"Large": 1, "Small": 1}
    optimum(plant([40], small | {"order_cost": 150}, large), 487)


def test_limits_count_all_types_together():
    large = battery(name="Large", unit_capacity_kwh=20, unit_price=250)
    optimum(plant([30], battery(), large, max_units_per_order=2), 350)


def test_a_challenger_cannot_be_ordered_before_its_date():
    challenger = battery(name="New", unit_price=40, available_from="2030-02", retention=[1])
    optimum(plant([10, 10], battery(retention=[1]), challenger, start="2030-01"), 140)


def test_capacity_beyond_demand_earns_its_margin_up_to_the_market_limit():
    # A kWh earns 20 - 4 / 0.8 = 15: two more units pay, and a third, for 5 kWh, does not.
    prices = {"selling_price_per_kwh": 20, "charging_price_per_kwh": 4}
    scenario = plant([10], **prices, round_trip_efficiency=0.8, market_limit_kwh=25)
    plan = optimum(scenario, 300 - 20 * 15, [3])
    assert plan.profit == pytest.approx(30 * 15 - 300)
    assert plan.levelised_cost_per_kwh == pytest.approx(10)


def test_missed_demand_loses_its_margin_too():
    scenario = plant([10], shortfall_penalty_per_kwh=6, selling_price_per_kwh=3)
    assert optimum(scenario, 90, [0]).profit == pytest.approx(-60)
    plan = optimum(change(scenario, selling_price_per_kwh=5), 100, [1])
    assert plan.profit == pytest.approx(-50)


def test_demand_is_served_at_a_loss_but_nothing_more_is_sold():
    prices = {"selling_price_per_kwh": 1, "charging_price_per_kwh": 3, "round_trip_efficiency": 1}
    assert optimum(plant([5], **prices), 100).profit == pytest.approx(-110)


def test_a_limit_bounds_an_endless_market_even_for_the_quick_plan():
    scenario = plant([10], selling_price_per_kwh=15, max_units_on_site=50)
    optimum(scenario, 50 * 100 - 490 * 15, [50])
    assert solve(scenario, quick=True).cost == pytest.approx(-2350)


def test_the_levelised_cost_of_capacity_counts_cycles_and_is_discounted():
    scenario = plant([10, 10], kind="capacity", cycles_per_year=100, discount_rate_per_year=0.25)
    assert optimum(scenario, 100).levelised_cost_per_kwh == pytest.approx(100 / (1000 + 800))


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"salvage_fraction": 1.1}, "battery[1].salvage_fraction", "resold for more"),
        (
            {"unit_price": [100, 300], "salvage_fraction": 0.5},
            "battery[1].salvage_fraction",
            "period 0 can be resold",
        ),
        ({"selling_price_per_kwh": 6}, "revenue.market_limit_kwh", "unbounded"),
    ],
)
def test_unbounded_profit_is_refused_with_its_cause(values, field, words):
    with pytest.raises(InputError, match=words) as raised:
        solve(plant([10, 10], **values))
    assert raised.value.field == field


def test_breaking_even_is_not_unbounded():
    optimum(plant([10], salvage_fraction=1), 0)
    optimum(plant([10], unit_price=0), 0)
    optimum(plant([10], salvage_fraction=1.1, om_cost=20, storage_cost=11), 10)


@pytest.mark.parametrize("quick", [True, False])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"budget_per_period": 100}, "period 1 by 10 kWh. The cause is limits.budget_per_period:"),
        ({"budget_total": 250}, "period 1 by 10 kWh. The cause is limits.budget_total:"),
        (
            {"max_units_per_order": 1},
            "period 1 by 10 kWh. The cause is limits.max_units_per_order:",
        ),
        ({"lead_time_months": 12}, "period 0 by 10 kWh. The cause is limits.lead_time_months:"),
        (
            {"max_units_on_site": 2, "budget_total": 1e6},
            "period 1 by 10 kWh. The cause is limits.max_units_on_site:",
        ),
        (
            {"start": "2030", "available_from": "2035"},
            "period 0 (2030) by 10 kWh, and in 1 later period. The cause is battery.available_from",
        ),
        (
            {"max_units_on_site": 2, "budget_total": 250, "max_units_per_order": 9},
            "The cause is limits.budget_total and limits.max_units_on_site: loosen them",
        ),
        (
            {"budget_per_period": [300, 0], "max_units_per_order": 2},
            "The cause is limits.budget_per_period or limits.max_units_per_order:",
        ),
    ],
)
def test_an_infeasible_scenario_names_the_period_the_amount_and_the_limit(values, message, quick):
    with pytest.raises(InfeasibleError) as raised:
        solve(plant([10, 30], **values), quick=quick)
    assert message in str(raised.value)


def test_infeasibility_that_only_whole_units_cause():
    with pytest.raises(InfeasibleError, match=r"period 1 by 5 kWh.*budget_total"):
        solve(plant([5, 5], retention=[1], budget_total=150))


def test_strategies_are_costed_alike():
    scenario = plant(
        [10, 20, 30, 40], retention=[1] * 4, order_cost=30, om_cost=10, storage_cost=10
    )
    table = solve(scenario).strategies(augment_every_years=2).set_index("strategy")
    assert table["cost"].to_dict() == {
        "Optimum": 400 + 60 + 120,
        "Overbuild on day one": 400 + 30 + 160,
        "Augment every 2 years": 400 + 60 + 120,
        "Run to end of life": 400 + 120 + 100,
    }
    assert table["extra_cost"].tolist() == [0, 10, 0, 40]
    assert table["orders"].tolist() == [2, 1, 2, 4]


def test_a_strategy_that_the_limits_defeat_has_no_cost():
    plan = solve(plant([0, 20], max_units_per_order=1))
    rule = plan.strategies().set_index("strategy").loc["Run to end of life"]
    assert (plan.cost, plan.baseline_cost) == (200, None)
    assert (rule["feasible"], rule["periods_short"], rule.isna()["cost"]) == (False, 1, True)
