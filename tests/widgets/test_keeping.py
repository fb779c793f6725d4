"""Undo, and what the browser is given to keep, without a browser."""

import numpy as np
import pytest

from battam_core import change, example
from battam_core.widgets.controls import NumberControl
from battam_core.widgets.keeper import Keeper
from battam_core.widgets.state import AppState, Pin
from tests.helpers import contract
from tests.widgets.test_controls import shown


class Tab:
    """A browser's tab: an address and some storage, which outlive the kernel."""

    def __init__(self, address="?"):
        self.address, self.kept = address, None
        self.reload()

    def reload(self):
        query, _, fragment = self.address.partition("#")
        self.state = AppState.from_link(query)
        self.keeper = Keeper(self.state)
        self.keeper.store.send = lambda message: vars(self).update(message)
        self.keeper.hear(
            {"event": "opened", "query": query, "fragment": fragment, "kept": self.kept}
        )
        return self.state

    def again(self):
        self.keeper.wait()
        return self.reload()


def edit(state, **inputs):
    state.scenario = change(state.scenario, **inputs)
    return state.scenario


def test_undo_and_redo_cross_a_change_of_example():
    state = AppState()
    first, edited = state.scenario, edit(state, usage_rate=0.5)
    state.open(example("two_types"), "two_types")
    state.battery = 1
    state.undo()
    assert (state.scenario, state.origin, state.example) == (edited, first, "paper_life09")
    state.undo()
    state.undo()
    assert (state.scenario, state.is_edited) == (first, False)
    state.undo(-2)
    assert state.example == "two_types"
    state.undo()
    edit(state, order_cost=1)
    assert not state.history.can_move(1)


def drag(control, name, *positions):
    for position in positions:
        control.box.slider.take({"value": position, "drag": name})


def test_a_drag_is_one_step_and_none_if_it_ends_where_it_began():
    state = AppState()
    usage = shown(NumberControl(state, "usage_rate"))
    drag(usage, 1, 70, 60, 50)
    drag(usage, 2, 40)
    drag(usage, 3, 30, 40)
    assert [step.scenario.battery[0].usage_rate for step in state.history.steps] == [0.8, 0.5, 0.4]
    assert state.history.position == 2


def test_the_way_that_a_handle_took_leaves_no_trace():
    state = AppState(change(example(), periods=4, unit_price=[400, 300, 200, 100]))
    drag(shown(NumberControl(state, "periods")), 1, 3, 2, 1, 2, 3)
    assert state.scenario.battery[0].unit_price == (400, 300, 200)


def test_a_reload_brings_back_all_the_work():
    tab = Tab()
    state = tab.state
    state.open(contract())
    own = edit(state, order_cost=7)
    state.visit(change(own, usage_rate=0.9), "a point")
    state.pins, state.own_orders = (Pin("<b>", own),), (("2030", "5", "LFP"),)
    state.tab, state.scale_price = "Lessons", False
    after = tab.again()
    assert after.history.steps == state.history.steps
    for name in ("scenario", "origin", "detour", "pins", "own_orders", "tab", "scale_price"):
        assert getattr(after, name) == getattr(state, name), name
    after.undo()
    assert tab.again().history.can_move(1)


def test_another_link_opens_as_it_is_and_undo_leads_back():
    tab = Tab()
    edited = edit(tab.state, usage_rate=0.5)
    tab.address = "?example=paper_life03"
    state = tab.again()
    assert state.scenario == example("paper_life03")
    state.undo()
    assert state.scenario == edited


def test_a_bookmark_knows_its_example_and_needs_no_storage():
    tab = Tab()
    edit(tab.state, usage_rate=0.5)
    state = Tab(tab.address).state
    assert (state.scenario, state.origin) == (tab.state.scenario, example())


def test_a_large_scenario_stands_in_the_fragment_and_its_loss_is_noticed():
    tab = Tab()
    large = edit(tab.state, kwh=np.random.default_rng(0).uniform(1e5, 2e5, 1500), growth_per_year=0)
    query, _, fragment = tab.address.partition("#")
    assert len(query) < 100 < 7000 < len(fragment)
    assert Tab(tab.address).state.scenario == large
    for damaged in (query, tab.address[:-50]):
        other = Tab(damaged)
        assert "not be opened" in str(other.state.notice)
        assert (other.address, other.state.awaits_fragment) == (damaged, False)


@pytest.mark.parametrize("kept", ["{", '{"scenarios": ["x"]}'])
def test_damaged_storage_costs_only_the_history(kept):
    tab = Tab()
    edited = edit(tab.state, usage_rate=0.5)
    tab.keeper.wait()
    tab.kept = kept
    state = tab.reload()
    assert state.scenario == edited
    assert "brought back" in str(state.notice)
