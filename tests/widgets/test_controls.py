"""The controls and the state, without a browser."""

import itertools

import pytest

from battam_core import InputError, __version__, change, example, solve
from battam_core.display.fields import parse_numbers
from battam_core.scenario.examples import EXAMPLES
from battam_core.scenario.keys import get_value
from battam_core.scenario.paths import INPUTS
from battam_core.widgets import state as state_module
from battam_core.widgets.background import Background
from battam_core.widgets.controls import ChoiceControl, LifetimeControl, NumberControl
from battam_core.widgets.groups import GROUPS, contract
from battam_core.widgets.life_tab import LifeTab
from battam_core.widgets.plan_tab import PlanTab
from battam_core.widgets.plot import ChartCard
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


def shown(view):
    view.set_visible(True)
    return view


def group(state, title):
    """Its controls, without the buttons that lead to an upload."""
    return [shown(part) for part in GROUPS[title](state) if isinstance(part, View)]


def all_controls(state):
    first = [NumberControl(state, "usage_rate"), NumberControl(state, "unit_capacity_kwh")]
    folded = itertools.chain(*(group(state, title) for title in GROUPS))
    return [*map(shown, (*first, LifetimeControl(state), *contract(state))), *folded]


def plots(widget):
    """The charts on show within a widget, in order."""
    if isinstance(widget, ChartCard):
        return [widget]
    return [plot for child in getattr(widget, "children", ()) for plot in plots(child)]


def page_text(widget):
    value = getattr(widget, "value", "")
    own = f"{value if isinstance(value, str) else ''}{getattr(widget, 'description', '')}"
    return own + "".join(map(page_text, getattr(widget, "children", ())))


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("1,410,000", [1410000]),
        ("0,8", [0.8]),
        ("250, 750; 9", [250, 750, 9]),
        ("[1,2,3]", [1, 2, 3]),
        ("80%", [80]),
        (" ", []),
        ("−2.5", [-2.5]),
        ("1,250.5  2,000", [1250.5, 2000]),
    ],
)
def test_numbers_are_read_as_people_type_them(text, numbers):
    assert parse_numbers(text, "field") == numbers


def test_a_word_is_refused_by_name():
    with pytest.raises(InputError, match="Unit price: 'cheap' is not a number"):
        parse_numbers("cheap", "Unit price")


def test_every_input_has_a_control_or_comes_from_an_upload():
    keys = {
        view.key.replace("[1]", "") for view in all_controls(AppState()) if hasattr(view, "key")
    }
    uploaded = {"retention", "retention_by_cycle", "measured_until", "months_per_value", "source"}
    fitted = {"activation_energy_j_per_mol", "beta0", "lambda0_per_m"}
    others = {key.rpartition(".")[2] for key in INPUTS.keys() - keys}
    assert others == {"format", "name", "notes", "orders"} | uploaded | fitted


@pytest.mark.parametrize("name", [EXAMPLES[0], "two_types", "guarantee_warranty"])
@pytest.mark.slow
@pytest.mark.usefixtures("quick_plans_only")
def test_both_ends_of_every_slider_give_a_plan_or_a_reason(name, monkeypatch):
    monkeypatch.setattr(Background, "start", lambda *_: None)  # the test solves by itself
    state = AppState(example(name), live=True)
    tabs = [shown(PlanTab(state)), shown(LifeTab(state))]
    sliding = [
        view for view in all_controls(state) if getattr(getattr(view, "box", 0), "slider", 0)
    ]
    assert len(sliding) > 15
    assert state.scenario == example(name), "drawing a control must not edit"
    for control, end in itertools.product(sliding, ("min", "max")):
        control.box.slider.value = getattr(control.box.slider, end)
        assert "bt-invalid" not in control.box._dom_classes, control.key
        try:
            state.plan = solve(state.scenario, quick=True)
        except Exception as error:
            assert any(
                cause in str(error) for cause in ("No plan", "without limit", "the warranty")
            )
        assert state.notice is None, control.key
        state.reset()
    assert "Lifecycle cost" in page_text(tabs[0])


def test_price_follows_capacity_until_switched_off():
    state = AppState()
    capacity = shown(NumberControl(state, "unit_capacity_kwh"))
    capacity.box.slider.value = 16200
    assert get_value(state.scenario, "unit_price") == 500
    state.scale_price = False
    capacity.box.entry.value = "4,050"
    assert get_value(state.scenario, "unit_capacity_kwh") == 4050
    assert get_value(state.scenario, "unit_price") == 500


def test_a_typed_value_past_the_slider_widens_it():
    state = AppState()
    price = shown(NumberControl(state, "unit_price"))
    price.box.entry.value = "9000"
    assert price.box.slider.min <= price.box.slider.value == 9000 <= price.box.slider.max


def test_a_price_path_is_typed_and_then_scaled_by_its_slider():
    state = AppState(change(example(), periods=3))
    price = shown(NumberControl(state, "unit_price"))
    price.box.entry.value = "200 100 50"
    price.box.slider.value = 400
    assert get_value(state.scenario, "unit_price") == (400, 200, 100)


def test_switching_to_a_warranty_starts_from_the_present_fade():
    state = AppState(example("plant_400mwh"))
    model, table = (shown(view) for view in GROUPS["Operating conditions"](state)[:2])
    assert isinstance(model, ChoiceControl)
    model.box.entry.value = "warranty"
    assert get_value(state.scenario, "retention_by_year")[-1][1] == pytest.approx(0.7, abs=0.01)
    table.box.entry.value = "1 97\n10, 82"
    assert get_value(state.scenario, "retention_by_year") == ((1, 0.97), (10, 0.82))


def test_the_latest_input_wins():
    state = AppState(change(example(), periods=4))
    state.go_live()
    for usage_rate in (0.2, 0.9, 0.5):
        state.scenario = change(state.scenario, usage_rate=usage_rate)
    state.wait()
    assert state.is_current
    assert state.plan.cost == solve(change(example(), periods=4, usage_rate=0.5)).cost


def test_an_infeasible_input_keeps_the_last_plan_and_marks_it():
    state = AppState()
    tab, last = shown(PlanTab(state)), state.plan
    state.scenario = change(state.scenario, max_units_per_order=1)
    state.go_live()
    state.wait()
    assert state.plan is last
    assert not state.is_current
    assert "is “Units an order”" in page_text(tab)


def test_a_damaged_link_opens_an_example_and_says_so():
    state = AppState.from_link("s=abc")
    assert state.scenario == example()
    assert "damaged" in str(state.notice)


def test_names_stay_text():
    names = {"battery[1].name": "<b>x</b>", "currency": "<u>", "notes": ["<script>"]}
    state = AppState(change(example("two_types"), **names))
    text = page_text(shown(PlanTab(state))) + page_text(shown(NumberControl(state, "om_cost")))
    assert "&lt;b&gt;x" in text
    assert not any(tag in text for tag in ("<b>x", "<u>", "<script>"))


@pytest.mark.parametrize("key", ["unit_price", "order_cost", "budget_per_period", "kwh"])
def test_a_list_keeps_its_shape_wherever_its_slider_is_dragged(key):
    state = AppState(change(example(), periods=3, **{key: 300}))
    entry = shown(NumberControl(state, key)).box
    entry.entry.value = "200 100 50"
    entry.slider.value = 0  # as far down as it goes
    entry.slider.value = 400
    assert get_value(state.scenario, key) == pytest.approx((400, 200, 100))
    entry.entry.value = "0 100 50"
    assert entry.slider is None  # no factor could start this list at another number


def test_an_unexpected_error_offers_its_traceback_and_an_expected_one_does_not(monkeypatch, caplog):
    def broken(*_, **__):
        raise ZeroDivisionError("<b>a bug</b>")

    state = AppState(live=True)
    tab = shown(PlanTab(state))
    state.scenario = change(state.scenario, max_units_per_order=1)
    state.wait()
    assert "No plan" in page_text(tab) and "<details>" not in page_text(tab)
    monkeypatch.setattr(state_module, "solve_in_stages", broken)
    state.reset()
    state.wait()
    report = page_text(tab).partition("<summary>Details for a bug report</summary>")[2]
    for text in (f"battam {__version__}", "Traceback", "in broken", "&lt;b&gt;a bug"):
        assert text in report
    assert caplog.records[-1].exc_info[0] is ZeroDivisionError


def test_a_capacity_payment_typed_per_kw_month_turns_revenue_on_and_off():
    state = AppState(example("guarantee_cell"))
    yearly, per_kw_month = (shown(view).box for view in GROUPS["Revenue"](state)[6:8])
    per_kw_month.entry.value = "11"
    assert state.scenario.revenue.capacity_payment_per_year == 11 * 100_000 * 12
    assert yearly.entry.value == "13.2"
    yearly.entry.value = ""
    assert state.scenario == example("guarantee_cell")


def test_a_box_keeps_its_unit_while_a_small_number_is_typed_in_it():
    state = AppState(example("guarantee_cell"))
    control = shown(NumberControl(state, "unit_capacity_kwh"))
    control.box.entry.take({"value": "0,5"})
    assert state.scenario.battery[0].unit_capacity_kwh == 500
    assert control.box.entry.value == "0.5" and "MWh" in page_text(control)


def test_a_contracts_power_keeps_its_duration():
    state = AppState(example("guarantee_cell"))
    shown(contract(state)[0]).box.entry.take({"value": "50"})
    assert (state.scenario.demand.power_kw, state.scenario.demand.kwh) == (50_000, 200_000)
