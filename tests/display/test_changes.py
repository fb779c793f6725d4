"""The sentence that follows a move, and messages in the app's words."""

import pytest

from battam_core import InputError, change, solve
from battam_core.display.changes import what_changed
from battam_core.display.messages import in_labels, refusal
from tests.helpers import plant

# One unit is needed in each of four periods, and it lasts for two.
UNIT = {"unit_capacity_kwh": 10, "retention": [1, 1], "unit_price": 100}
RISING = plant(
    [10, 20, 20, 20], UNIT | {"retention": [1] * 4, "om_cost": 10, "storage_cost": 10}, order_cost=5
)
FLAT = plant([10] * 4, UNIT)


@pytest.mark.parametrize(
    ("scenario", "inputs", "sentences"),
    [
        (
            FLAT,
            {"usage_rate": 0.5},
            "The plan now buys 2 more units, because each unit supplies 50% less. "
            "It costs $200 (100%) more, mostly because more is spent on units.",
        ),
        (
            FLAT,
            {"retention": [1] * 4},
            "The plan now buys 1 fewer unit and places 1 fewer order, because each unit lasts 4 "
            "years instead of 2. It costs $100 (50%) less, mostly because less is spent on units.",
        ),
        (
            RISING,
            {"order_cost": 50},
            "The plan now places 1 fewer order, because each order costs much more. "
            "It costs $50 (18%) more, mostly because more is spent on placing orders.",
        ),
        (
            FLAT,
            {"unit_price": 120},
            "The plan buys the same units at the same times. "
            "It costs $40 (20%) more, because each unit costs 20% more.",
        ),
        (FLAT, {"currency": "€"}, ""),
    ],
)
def test_the_sentence_agrees_with_cases_worked_by_hand(scenario, inputs, sentences):
    assert what_changed(solve(scenario), solve(change(scenario, **inputs))) == sentences


def test_a_cause_is_not_named_for_an_effect_that_it_opposes():
    after = change(FLAT, usage_rate=0.9, kwh=[4] * 4, unit_price=50)
    assert "supplies" not in what_changed(solve(FLAT), solve(after))


def test_keys_become_labels_but_a_users_own_words_stay():
    text = (
        'Column "unit_price" of my_data.csv: set demand.kind = "guarantee", or battery[2].om_cost'
    )
    assert in_labels(text) == (
        'Column "unit_price" of my_data.csv: set “Kind of demand” to “Guaranteed capacity”, or '
        "“Running cost” of type 2"
    )
    assert refusal(InputError("", "is required"), "Horizon") == "“Horizon” is required."
    assert (
        refusal(InputError("", "'x' is not a number"), "Horizon")
        == "“Horizon”: 'x' is not a number."
    )
