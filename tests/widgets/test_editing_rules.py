"""The rules of editing, tried on every control of every example."""

import dataclasses

import numpy as np
import pytest

from battam_core import InputError, change, differences, example, solve
from battam_core.display.fields import parse_numbers
from battam_core.editing.new_plant import new_plant
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import EXAMPLES
from battam_core.scenario.keys import full_key
from battam_core.text.markup import tag
from battam_core.widgets.background import Background
from battam_core.widgets.controls import ChoiceControl, NumberControl
from battam_core.widgets.groups import contract
from battam_core.widgets.state import AppState
from tests.widgets.test_controls import all_controls, page_text, shown


@pytest.fixture(autouse=True)
def no_solving(monkeypatch):
    monkeypatch.setattr(Background, "start", lambda *_: None)


@pytest.fixture(params=[*EXAMPLES, "a new plant"])
def state(request):
    if request.param not in EXAMPLES:
        return AppState(new_plant(50, 4, 20, 365, 250, "LFP-250Ah"), live=True)
    scenario = example(request.param)
    if scenario.operation:  # or each edit would search for the wear price again
        scenario = change(scenario, wear_price_per_mwh=20)
    return AppState(scenario, live=True)


def offered(state, kind):
    """Each control of this kind that is on the page. Only that one is then kept up to date."""
    every = all_controls(state)
    on_the_page = [view for view in every if isinstance(view, kind) and view.box in view.children]
    assert len(on_the_page) > 3
    for view in every:
        view.set_visible(False)
    for control in on_the_page:
        state.reset()
        yield shown(control)
        control.set_visible(False)


def type_in(control, text):
    """Say whether the control took it."""
    control.box.entry.take({"value": text})
    return "bt-invalid" not in control.box._dom_classes


def numbers_to_try(control):
    """As the box shows them: one with many digits beside the present number, then some further."""
    field = control.box.field
    now = next(iter(parse_numbers(control.box.entry.value, "")), 0)
    low, high, _ = field.slider or (1, 7, 1)
    near = now * 0.9371 or (low + high) * 0.4371
    return [float(f"{near:.6g}"), round(near), round(now * 0.5), low, high]


def assert_side_changes_are_named(control, before):
    after = control.state.scenario
    text = page_text(control)
    for row in differences(before, after).itertuples():
        if row.input != full_key(after, control.key):
            assert tag("p", row.label)[3:-4] in text, f"{control.key} also changed {row.input}"
    if after.ranges != before.ranges:
        assert "range of" in text, control.key


def test_a_typed_number_reads_back_and_all_else_that_it_changed_is_named(state):
    for control in offered(state, NumberControl):
        for number in numbers_to_try(control)[:2]:
            before = state.scenario
            was_taken = type_in(control, f"{number:.12g}")
            assert parse_numbers(control.box.entry.value, "") == [number], control.key
            assert was_taken or state.scenario == before
            assert_side_changes_are_named(control, before)


def test_all_else_that_a_choice_changed_is_named(state):
    for control in offered(state, ChoiceControl):
        for _, value in control.box.entry.options:
            state.reset()
            before = state.scenario
            control.box.entry.value = value
            assert_side_changes_are_named(control, before)


def test_an_unfinished_number_stays_and_changes_nothing(state):
    before = state.scenario
    for control in offered(state, NumberControl):
        assert not type_in(control, "8.x")
        assert (control.box.entry.value, state.scenario) == ("8.x", before)


def numbers_in(value):
    if dataclasses.is_dataclass(value):
        return [numbers_in(getattr(value, each.name)) for each in dataclasses.fields(value)]
    if isinstance(value, tuple):
        return [numbers_in(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def all_that_a_plan_rests_on(scenario):
    plant = Plant(scenario)
    return numbers_in((plant.problem, plant.money)), [unit.life_periods for unit in plant.types]


def changes_something(control, unedited):
    for number in numbers_to_try(control):
        if not type_in(control, f"{number:.12g}"):
            continue
        try:
            if all_that_a_plan_rests_on(control.state.scenario) != unedited:
                return True
        except InputError:  # it has the effect of leaving no plant
            return True
    return False


def test_every_input_that_is_offered_changes_something(state):
    unedited = all_that_a_plan_rests_on(state.scenario)
    controls = offered(state, NumberControl)
    assert [each.key for each in controls if not changes_something(each, unedited)] == []


def term(state, label):
    return shown(next(each for each in contract(state) if each.box.label.startswith(label)))


def test_a_new_power_keeps_the_duration_and_the_rate_of_payment_and_says_so():
    state = AppState(example("guarantee_warranty"))
    power = term(state, "Power")
    type_in(power, "50")
    scenario = state.scenario
    assert scenario.demand.kwh == 200_000
    assert scenario.revenue.capacity_payment_per_year == 11 * 50_000 * 12
    assert "per kW-month" in page_text(power)


def test_a_title_that_states_the_contract_follows_it():
    state = AppState(new_plant(50, 4, 20, 365, 250, "LFP-250Ah"))
    type_in(term(state, "Power"), "80")
    type_in(term(state, "Contract"), "15")
    assert state.scenario.name == "80 MW / 320 MWh for 15 years"
    assert change(change(state.scenario, name="Ours"), periods=8).name == "Ours"


def warnings_of(**values):
    return " ".join(solve(change(example("guarantee_warranty"), **values), quick=True).warnings)


def test_a_units_power_is_named_once_it_becomes_the_limit():
    assert "unit_power_kw" in warnings_of(unit_capacity_kwh=9850)
    assert "unit_power_kw" not in warnings_of()


@pytest.mark.parametrize("key", ["capacity_payment_per_year", "capital_cost", "om_cost"])
def test_an_amount_in_the_wrong_unit_is_warned_of(key):
    assert key in warnings_of(**{key: 8e12})
    assert key not in warnings_of()
