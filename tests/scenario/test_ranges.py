"""The `[ranges]` table: reading it, saving it, and keeping it true through edits."""

import pickle

import pytest

from battam_core import InputError, Scenario, change, example, load_scenario, save_scenario
from battam_core.editing.conversion import from_guarantee
from battam_core.editing.edits import remove_battery_type
from battam_core.editing.new_plant import new_plant
from battam_core.editing.typing_in import set_input
from battam_core.io.exports.link import from_query, to_query
from battam_core.io.files import parse_scenario
from battam_core.scenario.examples import OFFERED_EXAMPLES, example_text
from battam_core.scenario.scenario import is_identical
from tests.helpers import battery, contract, plant

TWO = plant([10, 10], battery(name="A"), battery(name="B"))


@pytest.mark.parametrize("name", OFFERED_EXAMPLES)
def test_an_offered_example_has_five_to_eight_assumed_ranges(name):
    assert 5 <= len(example(name).ranges) <= 8
    assert "assumed" in example_text(name).partition("[ranges]")[2]


def test_ranges_survive_a_file_and_a_link_but_do_not_make_another_scenario(tmp_path):
    ranged = change(TWO, ranges={"battery[2].unit_price": [1e-7, 1e12], "periods": [1, 5]})
    save_scenario(ranged, tmp_path / "s.toml")
    assert from_query(to_query(TWO, {}))[0].ranges == {}
    for opened in (load_scenario(tmp_path / "s.toml"), from_query(to_query(ranged, {}))[0]):
        assert opened.ranges == {"battery[2].unit_price": (1e-7, 1e12), "periods": (1, 5)}
    assert ranged == TWO and hash(ranged) == hash(TWO) and not is_identical(ranged, TWO)
    assert "ranges" not in TWO.to_dict() and "ranges" not in change(ranged, ranges=None).to_dict()


def test_a_key_with_dots_needs_no_quotes():
    text = example_text("plant_400mwh") + "[ranges]\nbattery.cell.temperature_c = [20, 30]"
    assert parse_scenario(text.encode(), "s").ranges == {"battery.cell.temperature_c": (20, 30)}


def test_a_pickle_from_before_ranges_still_loads():
    old = TWO.model_copy()
    del old.__dict__["ranges"]
    assert pickle.loads(pickle.dumps(old)).ranges == {}


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([1, 2], "ranges: must be a table"),
        ({"unit_prise": [1, 2]}, "ranges.unit_prise: unknown input. Did you mean .*unit_price"),
        ({"unit_price": 5}, "ranges.unit_price: must be two numbers"),
        ({"unit_price": [1, 2, 3]}, "must be two numbers"),
        ({"unit_price": "12"}, "must be two numbers"),
        ({"unit_price": [[1], [2]]}, "must be a single number"),
        ({"unit_price": [1, float("inf")]}, "must be a finite number"),
        ({"unit_price": [2, 2]}, "its low below its high"),
        ({"usage_rate": [50, 90]}, "a fraction, not a percentage"),
        ({"max_orders": [1, 2.5]}, "must be a whole number"),
        ({"months_per_period": [1, 3]}, "cannot have a range"),
        ({"currency": [1, 3]}, "not a single number"),
        ({"scale": [1, 2], "demand.scale": [1, 3]}, "names the same input as scale"),
        ({"unit_price": [1, 2], "battery[2].unit_price": [1, 3]}, "names the same input"),
        ({"battery[3].unit_price": [1, 2]}, "numbered 1 to 2"),
    ],
)
def test_a_bad_range_is_refused_by_name(ranges, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(TWO.to_dict() | {"ranges": ranges})


def test_ranges_are_converted_with_their_inputs():
    ranges = {"om_cost": [5, 15], "unit_capacity_kwh": [4000, 9000], "periods": [8, 40]}
    ranges |= {"salvage_fraction": [0.04, 0.08], "unit_price": [200, 300], "life_months": [9, 30]}
    quarterly = change(example(), ranges=ranges)
    yearly = change(quarterly, months_per_period=12)
    salvage = yearly.battery[0].salvage_fraction
    assert yearly.ranges == {
        "om_cost": (20, 60),
        "unit_capacity_kwh": (16000, 36000),
        "periods": (2, 10),
        "salvage_fraction": pytest.approx((salvage / 2, salvage)),
        "unit_price": (200, 300),
        "life_months": (9, 30),
    }
    for key, ends in change(yearly, months_per_period=3).ranges.items():
        assert ends == pytest.approx(ranges[key])
    assert change(example(), ranges={"periods": [3, 4]}).ranges
    assert not change(change(example(), ranges={"periods": [3, 4]}), months_per_period=12).ranges


def test_the_range_of_a_list_follows_its_first_value():
    listed = change(example(), periods=4, om_cost=[1, 2, 3, 4], ranges={"om_cost": [1, 2]})
    assert change(listed, months_per_period=12).ranges == {"om_cost": (10, 20)}


def test_an_edit_that_removes_an_input_drops_its_range_alone():
    scenario = example("guarantee_warranty")

    def dropped(edited):
        return set(scenario.ranges) - set(edited.ranges)

    assert dropped(change(scenario, capital_cost=None)) == {"capital_cost"}
    assert dropped(change(scenario, prices="made-up year")) == {"selling_price_per_kwh"}
    assert dropped(change(scenario, unit_price=5e6, discount_rate_per_year=None)) == set()
    scenario = change(example(), life_months=20)
    assert dropped(change(scenario, life_months=None)) == set()
    scenario = example("merchant_plant")
    assert dropped(change(scenario, prices=None)) == {"capture_rate", "escalation_per_year"}
    scenario = contract(capacity_payment_per_year=5, ranges={"escalation_per_year": [0, 0.1]})
    assert not set_input(scenario, "capacity_payment_per_year", None, True).ranges
    scenario = contract(ranges={"discharge_efficiency": [0.9, 1], "unit_price": [1, 2]})
    assert dropped(from_guarantee(scenario, "capacity")) == {"discharge_efficiency"}


def test_ranges_follow_their_type_when_another_is_removed():
    ranges = {"battery[1].unit_price": [1, 2], "battery[2].unit_price": [3, 4], "om_cost": [5, 6]}
    left = remove_battery_type(change(TWO, ranges=ranges), 0)
    assert left.ranges == {"battery[1].unit_price": (3, 4), "om_cost": (5, 6)}


def test_a_new_plant_does_not_take_the_ranges_of_another_size():
    assert new_plant(1, 2, 10, 365, 300, "LFP-250Ah").ranges == {}
