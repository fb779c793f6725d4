import numpy as np
import pytest
from pytest import approx

from battam_core import InputError, change, example, load_scenario, solve
from battam_core.editing.adjusting import adjust
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import EXAMPLES
from battam_core.scenario.keys import get_value
from battam_core.scenario.timeline import time_point_labels
from tests.helpers import DATA, battery, case, plant


def problem_of(scenario, months):
    return Plant(change(scenario, months_per_period=months)).problem


@pytest.mark.parametrize("scenario", [example("paper_life04"), case("paper_life04")])
@pytest.mark.parametrize("months", [1, 12])
def test_another_period_length_keeps_the_physical_problem(scenario, months):
    old, new = problem_of(scenario, 3), problem_of(scenario, months)
    (was,), (now,) = old.types, new.types
    assert new.periods * months == 60
    assert new.demand_kwh.reshape(5, -1).sum(axis=1) == approx(old.demand_kwh.reshape(5, 4).sum(1))
    assert now.life * months == 12
    assert now.supply_kwh[:, 0].sum() == approx(was.supply_kwh[:, 0].sum())
    assert now.initial_units[0] == 120
    for cost in ("om_cost", "storage_cost"):
        assert getattr(now, cost)[0] / months == approx(getattr(was, cost)[0] / 3)
    year = 12 // months
    assert (now.price[year], now.order_cost[year]) == approx((was.price[4], was.order_cost[4]))
    # A year-old unit fetches the same share of the price.
    assert now.salvage[year, 1] == approx(was.salvage[4, 1])


def test_capacity_does_not_scale_with_the_period_but_its_penalty_and_earnings_do():
    scenario = change(load_scenario(DATA / "format1_every_key.toml"), inflation_per_year=0)
    old, new = problem_of(scenario, 6), problem_of(scenario, 12)
    assert new.demand_kwh == approx([240, 264])
    assert new.types[0].unit_capacity_kwh == 50
    assert new.types[0].initial_units.tolist() == [2, 3]
    assert new.types[0].price.tolist() == [500, 460]
    assert new.market_limit_kwh.tolist() == [50, 50]
    assert new.discount == approx(old.discount[::2])
    for series in ("budget_per_period", "margin_per_kwh", "shortfall_penalty_per_kwh"):
        assert getattr(new, series) == approx(getattr(old, series).reshape(2, 2).sum(axis=1))


def test_energy_keeps_its_prices_a_kwh_and_scales_its_market():
    market = {"selling_price_per_kwh": 2, "market_limit_kwh": 120}
    new = problem_of(plant([12], shortfall_penalty_per_kwh=7, **market), 1)
    first = new.shortfall_penalty_per_kwh[0], new.margin_per_kwh[0], new.market_limit_kwh[0]
    assert first == (7, 2, 10)


@pytest.mark.parametrize("months", [1, 3, 6])
def test_a_steady_plant_costs_the_same_at_any_period_length(months):
    scenario = plant([30] * 4, om_cost=12, order_cost=5, storage_cost=12)
    assert solve(change(scenario, months_per_period=months)).cost == approx(600 + 10 + 144)


def test_going_to_years_and_back_loses_nothing():
    scenario = example("paper_life09")
    back = change(change(scenario, months_per_period=12), months_per_period=3)
    assert Plant(back).demand.kwh == approx(Plant(scenario).demand.kwh)
    (now,), (was,) = back.battery, scenario.battery
    assert now.salvage_fraction == approx(was.salvage_fraction)
    assert now.model_copy(update={"salvage_fraction": was.salvage_fraction}) == was


@pytest.mark.parametrize("name", EXAMPLES[-3:])
@pytest.mark.parametrize("months", [7, 120])
def test_period_lengths_that_do_not_divide_the_horizon(name, months):
    plan = solve(
        change(example(name), months_per_period=months, budget_per_period=None), quick=True
    )
    assert plan.bound <= plan.cost <= plan.baseline_cost


def test_a_new_horizon_cuts_or_extends_every_list():
    scenario = plant([10, 20], unit_price=[100, 90])
    longer, shorter = (Plant(change(scenario, periods=n)) for n in (3, 1))
    assert longer.problem.demand_kwh.tolist() == [10, 20, 20]
    assert longer.problem.types[0].price.tolist() == [100, 90, 90]
    assert "12 months before" in longer.warnings[0]
    assert (shorter.demand.kwh.tolist(), shorter.warnings) == ([10], ())


def test_short_demand_repeats_its_last_year_with_growth():
    scenario = plant(
        [0] * 3, months_per_period=6, kwh=[1, 2, 3], months_per_value=6, growth_per_year=1
    )
    assert Plant(scenario).demand.kwh.tolist() == [1, 2, 3, 4, 6, 8]


def test_a_battery_key_sets_every_type_unless_it_is_numbered():
    scenario = plant([10], battery(), battery(name="Other"))
    assert [b.om_cost for b in change(scenario, om_cost=3).battery] == [3, 3]
    assert [b.om_cost for b in change(scenario, **{"battery[2].om_cost": 3}).battery] == [0, 3]
    with pytest.raises(InputError, match="numbered 1 to 2"):
        change(scenario, **{"battery[3].om_cost": 3})
    with pytest.raises(InputError, match=r"Did you mean battery\.usage_rate"):
        change(scenario, usage=0.5)


def test_one_source_of_demand_displaces_the_other():
    assert change(example(), kwh=5).demand.us_sales_from_year is None
    assert change(plant([10]), us_sales_from_year=2000).demand.kwh is None


def test_adjusting_keeps_the_shape_of_a_list_and_can_scale_the_price():
    scenario = plant([10, 20], unit_price=[100, 90], initial_units=[1, 2])
    assert get_value(adjust(scenario, {"kwh": 5}, scale_price=False), "kwh") == (5, 10)
    assert get_value(
        adjust(scenario, {"initial_units": 7}, scale_price=False), "initial_units"
    ) == (7, 2)
    doubled = adjust(scenario, {"unit_capacity_kwh": 20}, scale_price=True)
    assert np.array_equal(doubled.battery[0].unit_price, [200, 180])
    with pytest.raises(InputError, match="not a single number"):
        adjust(scenario, {"retention": 1}, scale_price=False)


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ({}, ["Year 0", "Year 1"]),
        ({"start": "2030-01"}, ["2030", "2031"]),
        ({"start": "2030-10", "months_per_period": 3}, ["2030 Q4", "2031 Q1"]),
        ({"start": "2030-12", "months_per_period": 1}, ["2030-12", "2031-01"]),
    ],
)
def test_time_points_are_dated_from_the_start(values, labels):
    assert time_point_labels(plant([10], **values))[:2] == labels


@pytest.mark.parametrize(
    "scenario",
    [
        example("paper_life09"),
        case("paper_life09"),
        change(case("paper_life09"), months_per_period=1),
    ],
    ids=["US sales", "a list", "converted before"],
)
@pytest.mark.parametrize("kwh", [2e6, [2e6] * 5])
def test_values_in_one_call_describe_the_scenario_that_comes_out(scenario, kwh):
    yearly = change(scenario, months_per_period=12, kwh=kwh, om_cost=7, unit_price=[9] * 5)
    assert Plant(yearly).demand.kwh.tolist() == [2e6] * 5
    assert (yearly.battery[0].om_cost, yearly.battery[0].unit_price) == (7, (9,) * 5)


def test_new_demand_keeps_a_step_that_is_typed_or_that_only_its_length_explains():
    by_quarter = change(example(), months_per_period=12, kwh=5, months_per_value=3)
    assert Plant(by_quarter).demand.kwh.tolist() == [20] * 5
    assert (
        Plant(change(by_quarter, months_per_period=6, kwh=[1] * 20)).demand.kwh.tolist() == [2] * 10
    )
    assert (
        Plant(change(change(example(), months_per_period=12), kwh=5)).demand.kwh.tolist() == [5] * 5
    )


def test_a_horizon_is_not_refused_for_a_length_that_it_only_passes_through():
    assert change(plant([10] * 200), months_per_period=1, periods=24).horizon.periods == 24
