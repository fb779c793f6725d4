from statistics import NormalDist

import numpy as np
import pytest

from battam_core import InputError, Reliability, StressTest, change, example, solve
from battam_core.studies.draws import Futures, Uncertainty
from battam_core.studies.play_out import play_out
from tests.helpers import battery, plant

PHI = NormalDist().cdf


def stress(scenario, **options):
    return StressTest(solve(scenario, quick=True), **options).run()


def four_errors(probability, draws):
    return 4 * (probability * (1 - probability) / draws) ** 0.5


@pytest.mark.parametrize("persistence", [0, 1])
def test_a_known_shortfall_probability(persistence):
    """110 kWh stand against N(100, 10) in each of three periods."""
    scenario = plant([100] * 3, battery(unit_capacity_kwh=110, retention=[1] * 3))
    test = stress(scenario, demand_spread=0.1, persistence=persistence, draws=20_000)
    each, never = 1 - PHI(1), PHI(1) ** (1 if persistence else 3)
    found = test.table["shortfall_probability"].tolist()
    assert found == pytest.approx([each] * 3, abs=four_errors(each, 20_000))
    assert test.summary["reliability"] == pytest.approx(never, abs=four_errors(never, 20_000))
    assert test.table["demand_p90_kwh"].tolist() == pytest.approx([112.8] * 3, abs=0.5)


def test_a_known_shortfall_probability_from_fade():
    """Losing 20 kWh is planned, and losing 25 falls short."""
    scenario = plant([75, 75], battery(unit_capacity_kwh=100, retention=[1, 0.8]))
    variance = np.log(1 + 0.3**2)
    expected = 1 - PHI((np.log(1.25) + variance / 2) / variance**0.5)
    found = stress(scenario, fade_spread=0.3, draws=20_000).table["shortfall_probability"]
    assert found.tolist() == pytest.approx([0, expected], abs=four_errors(expected, 20_000))


def test_draws_have_the_stated_moments():
    uncertainty = Uncertainty(0.1, 0.2, 0.15, persistence=0.6, draws=20_000)
    blocks = [uncertainty.futures(example(), block) for block in uncertainty.blocks]
    demand, fade, price = (
        np.vstack([getattr(block, name) for block in blocks])
        for name in ("demand", "fade", "price")
    )
    for factor, spread in ((demand[:, 19], 0.1), (fade[:, 0], 0.2), (price[:, 4], 0.15)):
        assert (factor.mean(), factor.std()) == pytest.approx((1, spread), abs=0.006)
    assert np.corrcoef(demand[:, 5], demand[:, 9])[0, 1] == pytest.approx(0.6, abs=0.02)
    assert (price[:, 0] == 1).all() and price[:, 16].std() == pytest.approx(0.305, abs=0.01)


def test_the_seed_decides_the_draws():
    first, again, other = (
        stress(plant([50, 50, 50]), price_spread=0.2, seed=seed).costs for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).all()


def test_one_future_costed_by_hand():
    kind = battery(retention=[1, 1], om_cost=4, storage_cost=1, salvage_fraction=0.1)
    scenario = plant([20, 10, 10], kind, shortfall_penalty_per_kwh=500, budget_per_period=200)
    scenario = change(scenario, initial_units=[2])
    schedule = solve(scenario, quick=True).solution
    futures = Futures(np.array([[1.5, 1, 1]]), np.ones((1, 1)), np.array([[1, 2, 3.0]]))
    outcome = play_out(schedule, futures)
    # One unit is sold at each time point and one bought at 2; 10 kWh are missed at first.
    assert outcome.cost[0] == pytest.approx(300 + 4 * 4 + 5000 - (10 + 20 + 30))
    assert outcome.shortfall_kwh.tolist() == [[10, 0, 0]] and outcome.over_budget[0]


def test_stored_units_are_called_on_and_paid_for():
    scenario = plant([30, 10, 30], battery(retention=[1] * 3, om_cost=4, storage_cost=1))
    schedule = solve(scenario, quick=True).solution
    demand = np.array([[1, 1.5, 1], [1, 3.5, 1]])
    outcome = play_out(schedule, Futures(demand, np.ones((2, 1)), np.ones((2, 3))))
    assert (outcome.cost - schedule.cost).tolist() == [3, 6]
    assert outcome.shortfall_kwh[:, 1].tolist() == [0, 5]


@pytest.mark.parametrize(
    "options", [{"demand_spread": 10}, {"fade_spread": -1}, {"draws": 0}, {"seed": 0.5}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        stress(plant([10]), **options)


def test_the_reserve_for_a_known_case():
    """With one error for all periods, 90% needs 1.28 standard deviations."""
    scenario = plant([10_000] * 2)
    study = Reliability(scenario, 0.9, demand_spread=0.1, persistence=1, draws=5000).run()
    chosen = study.chosen
    assert chosen.reserve == pytest.approx(0.132, abs=0.01)
    assert chosen.cost == pytest.approx(100_000 * (1 + chosen.reserve), abs=100)
    assert chosen.fresh_reliability != chosen.reliability
    assert chosen.fresh_reliability == pytest.approx(
        PHI(chosen.reserve / 0.1), abs=four_errors(0.9, 5000)
    )
    assert chosen.fresh_low < chosen.fresh_reliability < chosen.fresh_high
    assert study.table["cost"].is_monotonic_increasing
    assert solve(chosen.scenario, quick=True).cost == chosen.cost


def test_a_target_beyond_the_limits_is_not_claimed():
    scenario = plant([1000] * 2, max_units_on_site=105)
    study = Reliability(scenario, demand_spread=0.1).run()
    table = study.table
    assert study.chosen is None and "max_units_on_site" in study.points[-1].cause
    assert table.loc[table["cost"].notna(), "reserve"].max() == pytest.approx(0.05, abs=0.003)


def test_a_reserve_starts_when_orders_can_arrive():
    scenario = plant([10, 100, 100], battery(initial_units=[2]), lead_time_months=12)
    assert Reliability(scenario, demand_spread=0.3).run().chosen.reserve > 0.5


def test_a_reserve_overrides_a_cheap_penalty():
    study = Reliability(plant([100] * 2, shortfall_penalty_per_kwh=1)).run()
    assert study.points[0].reliability == 0 and study.chosen.reliability == 1


def test_too_few_draws_for_the_target():
    with pytest.raises(InputError, match="2,703 or more"):
        Reliability(plant([10]), 0.999)
