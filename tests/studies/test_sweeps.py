import csv
import io
import re

import numpy as np
import pytest

from battam_core import HeatMap, InputError, Sweep, Tornado, change, differences, example, solve
from battam_core.plant.plant import Plant
from battam_core.studies.axes import variable_inputs
from tests.helpers import battery, plant

FLAT = plant([100, 100])  # ten units at 100 each


def test_each_point_is_the_plan_of_its_scenario():
    study = Sweep(example(), "usage_rate", np.array([0.8, 0.4])).run()
    assert study.table["value"].tolist() == [0.8, 0.4]
    for point in study.points:
        plan = solve(point.scenario, quick=True)
        assert point.scenario.battery[0].usage_rate == point.values["value"]
        assert (point.cost, point.gap, point.status) == (plan.cost, plan.gap, plan.status)


@pytest.mark.usefixtures("quick_plans_only")
def test_proofs_close_the_gap():
    scenario = plant([55, 83, 31, 97], battery(retention=[1, 0.9, 0.7], order_cost=130))
    quick, proved = (Sweep(scenario, "om_cost", [3], prove=p).run().points[0] for p in (0, 1))
    assert quick.gap > 0 and proved.gap == 0 and proved.status == "optimal"


def test_points_without_a_plan_are_marked_and_the_study_goes_on():
    infeasible, invalid, fine = Sweep(FLAT, "max_units_per_order", [2, 2.5, 10]).run().points
    assert infeasible.status == "infeasible" and "max_units_per_order" in infeasible.cause
    assert infeasible.scenario.limits.max_units_per_order == 2 and infeasible.cost is None
    assert invalid.status == "invalid" and "whole" in invalid.cause and invalid.scenario is None
    assert fine.cost == 1000


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        ("usage", [1], "Did you mean"),
        ("name", [1], "not a single number"),
        ("temperature_c", [25], "typed retention"),
        ("battery[2].om_cost", [1], "numbered 1 to 1"),
        ("round_trip_efficiency", [1], "revenue"),
        ("om_cost", [], "from 1 to"),
        ("om_cost", range(10**9), "from 1 to"),
        ("om_cost", 10**9, "from 1 to"),
        ("om_cost", [float("nan")], "finite"),
        ("om_cost", "1,2", "list of numbers"),
        ("om_cost", 5, "no usual range"),
    ],
)
def test_a_senseless_sweep_is_refused_at_once(key, values, cause):
    with pytest.raises(InputError, match=cause):
        Sweep(FLAT, key, values)


def test_every_variable_input_can_be_swept():
    scenario = change(example(), periods=3)
    for key in variable_inputs(Plant(scenario)):
        try:
            study = Sweep(scenario, key, 2)
        except InputError:
            study = Sweep(scenario, key, [0, 1, 200])
        assert {point.status for point in study.run().points} - {"invalid", "failed"}, key


def test_price_can_follow_capacity():
    costs = [
        Sweep(FLAT, "unit_capacity_kwh", [20], scale_price=follows).run().points[0].cost
        for follows in (False, True)
    ]
    assert costs == [500, 1000]


def test_heat_map():
    study = HeatMap(FLAT, "unit_price", [10, 20, 30], "usage_rate", [0.5, 7])
    assert np.isnan(study.grid()).all()
    np.testing.assert_array_equal(study.run().grid(), [[200, 400, 600], [np.nan] * 3])
    with pytest.raises(InputError, match="both axes"):
        HeatMap(FLAT, "unit_price", 2, "battery[1].unit_price", 2)
    with pytest.raises(InputError, match="limit"):
        HeatMap(FLAT, "unit_price", 51, "usage_rate", 51)


def test_heat_map_values_hold_whichever_axis_converts_the_other():
    for axes in (
        ("om_cost", [7], "months_per_period", [6]),
        ("months_per_period", [6], "om_cost", [7]),
    ):
        assert HeatMap(FLAT, *axes).run().points[0].scenario.battery[0].om_cost == 7


def test_tornado_ranks_by_effect():
    scenario = plant([1000, 1000], battery(om_cost=10, order_cost=5))
    ranking = Tornado(scenario, 0.2).run().ranking.set_index("label")
    assert ranking["effect"].dropna().is_monotonic_decreasing
    expected = {"Demand scale": 4800, "Unit price": 4000, "Running cost": 800, "Order cost": 2}
    assert ranking.loc[list(expected), "effect"].to_dict() == pytest.approx(expected)
    assert ranking.loc["Unit price", "proved"]
    assert "Salvage decline" not in ranking.index, "a unit has no salvage value"
    assert ranking.loc["Usage rate", "high_value"] == 1
    assert np.isnan(ranking.loc["Lead time", "high_cost"])


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("paper_life09", "growth_per_year", [0, 0.1]),
        ("guarantee_warranty", "temperature_c", [20, 40]),
    ],
)
def test_a_study_says_that_the_scenario_does_not_use_its_input(name, key, values):
    study = Sweep(change(example(name), periods=4), key, values).run()
    assert study.table["cost"].nunique() == 1
    assert re.search(f"does not use .*{key}", study.warnings[0])


def test_a_study_says_that_a_set_life_overrides_the_conditions():
    scenario = change(example(), periods=4, life_months=24)
    assert "life_months" in Sweep(scenario, "temperature_c", [25, 40]).run().warnings[0]


def test_a_demand_window_is_refused_for_a_guarantee():
    with pytest.raises(InputError, match="us_sales_from_year: is not used"):
        Sweep(example("guarantee_cell"), "us_sales_from_year", [1980, 1990])


def test_csv_keeps_names_as_text_and_numbers_as_numbers():
    scenario = plant([10], battery(name="a;=1+1\n=2"), battery(name="b"))
    study = Sweep(scenario, "inflation_per_year", [-0.1]).run()
    assert list(csv.reader(io.StringIO(study.to_csv().decode("utf-8-sig"))))[1][0] == "-0.1"
    text = Tornado(scenario).run().to_csv().decode("utf-8-sig")
    assert "(a;'=1+1\n'=2)" in text and ";=" not in text and "\n=" not in text


def test_differences():
    first = example()
    assert differences(first, change(first, initial_units=[120, 0])).empty
    second = change(first, usage_rate=0.5, budget_total=2e5, unit_price=300)
    shown = differences(first, second)[["label", "first_text", "second_text"]]
    assert shown.to_numpy().tolist() == [
        ["Total budget", "not set", "$200,000"],
        ["Usage rate", "80%", "50%"],
        ["Unit price", "$250", "$300"],
    ]
    row = differences(plant([1, 2, 3, 4, 5]), plant([1, 2, 9, 4, 5])).iloc[0]
    assert (row["unit"], row["second_text"]) == ("kWh", "5 values; value 3 is 9 kWh")
    added = differences(FLAT, plant([100, 100], battery(), battery(name="New")))
    assert "Unit price (New)" in added["label"].tolist() and added["first"].isna().all()


@pytest.mark.parametrize(("keywords", "high_cost"), [({}, 1000), ({"scale_price": False}, 800)])
def test_the_tornados_price_follows_the_capacity_as_the_sliders_does(keywords, high_cost):
    """At 12.5 kWh a unit, eight do the work of ten."""
    ranking = Tornado(plant([100]), 0.25, **keywords).run().ranking.set_index("input")
    row = ranking.loc["battery[1].unit_capacity_kwh"]
    assert row["high_cost"] == pytest.approx(high_cost)
    assert ("with its price" in row["label"]) == (not keywords)
