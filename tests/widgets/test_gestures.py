"""What a browser reports is no edit. Only a gesture is."""

import pytest

from battam_core import example
from battam_core.widgets import gestures
from battam_core.widgets.entries import offer
from battam_core.widgets.lessons.live import slider
from battam_core.widgets.state import AppState
from tests.widgets.test_controls import all_controls


def inputs_in(widget):
    if hasattr(widget, "children"):
        return [found for child in widget.children for found in inputs_in(child)]
    return [widget] if hasattr(widget, "continuous_update") or hasattr(widget, "index") else []


def messages_from(widget):
    sent = []
    widget.comm.send = lambda data, **_: sent.append((data["method"], data["state"]))
    return sent


@pytest.mark.parametrize("name", ["paper_life09", "guarantee_two_types", "trading_plant"])
def test_no_report_from_the_browser_changes_the_scenario(name):
    state = AppState(example(name))
    inputs = [found for control in all_controls(state) for found in inputs_in(control)]
    assert len(inputs) > 60
    gestures._listener().hear({"started": True})
    for widget in inputs:
        if hasattr(widget, "index"):
            widget.set_state({"index": len(widget.options) - 1})
        else:
            widget.set_state({"value": getattr(widget, "min", "1")})
    assert len(state.history.steps) == 1


def test_a_browser_that_reports_another_value_is_put_right():
    growth = gestures.new_slider("Growth", 3, -10, 10, 0.5)
    sent = messages_from(growth)
    growth.set_state({"value": 0})
    assert sent == [("echo_update", {"value": 3})]


def test_a_move_lands_on_a_step_and_is_not_sent_back_to_the_hand():
    growth = gestures.new_slider("Growth", 3, -10, 10, 0.1)
    sent = messages_from(growth)
    growth.take({"value": 8.9e-16, "drag": 1})
    assert (growth.value, sent) == (0, [])


def test_a_number_typed_beside_a_slider_is_brought_within_its_range():
    demand = slider("Demand", 150, 0, 600, 10)
    demand.take({"value": 1000})
    assert demand.value == 600


def test_a_choice_is_known_by_its_label_in_a_list_that_has_changed():
    menu = gestures.Dropdown()
    offer(menu, {"new": "Edited", "a": "A", "b": "B", "other b": "B"}, "new")
    for label, index, value in [("A", 0, "a"), ("B", 3, "other b"), ("Gone", 0, "other b")]:
        menu.take({"value": label, "index": index})
        assert menu.value == value
