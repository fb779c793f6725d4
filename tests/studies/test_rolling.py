import numpy as np
import pytest

from battam_core import InfeasibleError, Replanning, change, example, solve
from battam_core.plant.plant import Plant
from battam_core.studies.forecast import demand_before_start, forecast_kwh, learned_margin
from tests.helpers import battery, plant

DECISIONS = ["forecast_kwh", "margin", "units_ordered", "units_retired"]
FADING = battery(retention=[1, 0.9, 0.8], order_cost=60, om_cost=5, salvage_fraction=0.2)


def test_the_forecast_finds_trend_and_season():
    series = 100 * 1.01 ** np.arange(22) * np.resize([1, 0.8, 1.3, 0.9], 22)
    assert forecast_kwh(series[:14], 8, 3) == pytest.approx(series[14:])
    with_zeros = np.resize([0, 5, 9, 2], 16) + np.arange(16.0)
    assert forecast_kwh(with_zeros[:9], 7, 3) == pytest.approx(with_zeros[9:])


def test_a_short_past_repeats_and_a_wild_trend_is_tamed():
    assert forecast_kwh(np.array([3.0, 4]), 2, 3).tolist() == [4, 4]
    assert forecast_kwh(np.array([1.0, 2, 3, 4, 5]), 5, 3).tolist() == [2, 3, 4, 5, 2]
    assert forecast_kwh(np.array([1.0, 1000]), 300, 12).max() <= 10_000


def test_the_margin_covers_the_service_level():
    series = 100 * (1 + 0.05 * np.random.default_rng(0).standard_normal(200))
    covered = [
        series[n]
        <= forecast_kwh(series[:n], 1, 12)[0] * (1 + learned_margin(series[:n], 0, 12, 0.8))
        for n in range(40, 200)
    ]
    assert np.mean(covered) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize("months", [1, 3, 12])
def test_the_us_past_is_the_years_before_the_window(months):
    scenario = change(example(), months_per_period=months, scale=2)
    earlier = Plant(change(scenario, us_sales_from_year=2009)).demand.kwh
    past = demand_before_start(scenario)
    assert len(past) == 480 // months and past[-len(earlier) :] == pytest.approx(earlier)


def test_on_the_us_series_replanning_lies_between_foresight_and_the_fixed_plan():
    study = Replanning(example()).run()
    foresight, rolling, fixed, _ = study.summary.itertuples()
    assert foresight.cost < rolling.cost < fixed.cost and rolling.periods_short == 0
    assert len(study.table) == 80 and not study.warnings


@pytest.mark.parametrize("lead", [0, 12, 24])
@pytest.mark.parametrize("changed_from", [2, 5])
@pytest.mark.slow
def test_future_demand_cannot_change_an_earlier_decision(lead, changed_from):
    demand = [100, 120, 90, 140, 150, 130, 170, 160, 150]
    other = demand[:changed_from] + [2 * kwh for kwh in demand[changed_from:]]
    first, second = (
        Replanning(plant(kwh, FADING, lead_time_months=lead, initial_units=[15])).run().table
        for kwh in (demand, other)
    )
    blind = first["policy"] != "Perfect foresight"
    # A period's decisions come before its own demand is seen.
    before = blind & (first["period"] <= changed_from)
    assert first.loc[before, DECISIONS].equals(second.loc[before, DECISIONS])
    assert not first.loc[blind, "units_ordered"].equals(second.loc[blind, "units_ordered"])


@pytest.mark.parametrize("lead", [0, 12])
def test_with_nothing_to_learn_every_plan_is_the_deterministic_one(lead):
    scenario = plant([95] * 8, FADING, lead_time_months=lead, initial_units=[10])
    plan, summary = solve(scenario), Replanning(scenario).run().summary
    assert summary["cost"].tolist() == [plan.cost] * 3 + [plan.baseline_cost]


def test_a_given_past_teaches_the_trend():
    series = (100 * 1.1 ** np.arange(10)).tolist()
    blind, taught = (
        Replanning(plant(series[4:], FADING), past_kwh=past).run() for past in (None, series[:4])
    )
    assert blind.warnings and blind.summary["periods_short"][2] > 0
    assert taught.summary["periods_short"].sum() == 0


def test_a_forecast_beyond_the_limits_gets_as_close_as_it_can():
    scenario = plant([50, 100, 100, 100], FADING, max_units_on_site=13)
    table = Replanning(scenario).run().table.query("policy == 'Rolling re-planning'")
    assert table["shortfall_kwh"].tolist() == [0, 100 - table["capacity_kwh"].iloc[1], 0, 0]
    assert table["capacity_kwh"].iloc[2] == 130


def test_an_infeasible_scenario_says_why():
    with pytest.raises(InfeasibleError, match="max_units_on_site"):
        Replanning(plant([100], max_units_on_site=2)).run()
