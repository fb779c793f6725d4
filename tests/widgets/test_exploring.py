"""Outcomes, ranges, break-even, all inputs at once and the sliders' curves, without a browser."""

import itertools
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from battam_core import GlobalSensitivity, change, example, solve
from battam_core.display.fields import study_field
from battam_core.display.slider_curve import curve_picture
from battam_core.display.spans import round_values
from battam_core.editing.new_plant import new_plant
from battam_core.plan.outcomes import OUTCOMES
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import EXAMPLES
from battam_core.studies.point_study import showing
from battam_core.studies.ranges import proposed_ranges
from battam_core.studies.runner import THIS_THREAD
from battam_core.studies.slider_curve import SliderCurve
from battam_core.text.formatting import money
from battam_core.widgets import background, slider_curves
from battam_core.widgets import state as state_module
from battam_core.widgets.controls import LifetimeControl, NumberControl
from battam_core.widgets.publish_panel import PublishPanel
from battam_core.widgets.sensitivity.tab import SensitivityTab
from battam_core.widgets.slider_curves import SliderCurves
from battam_core.widgets.state import AppState
from tests.helpers import contract
from tests.widgets.test_controls import page_text, plots, shown
from tests.widgets.test_keeping import Tab
from tests.widgets.test_studies_tabs import (
    edit,
    ended,
    is_stale,
    no_workers_and_no_waiting,  # noqa: F401
    on_page,
    section,
)

ONE_OF_EACH_KIND = ["paper_life09", "guarantee_two_types", "merchant_plant", "trading_plant"]
PAID = contract(periods=5, capacity_payment_per_year=8e6)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*ONE_OF_EACH_KIND, "a new plant"])
@pytest.mark.usefixtures("quick_plans_only")
def test_no_default_study_is_mostly_empty_or_flat(name):
    scenario = example(name) if name in EXAMPLES else new_plant(50, 4, 15, 365, 250, "LFP-250Ah")
    state = AppState(scenario)
    tab = SensitivityTab(state)
    outcome = state.outcome
    given = abs(OUTCOMES[outcome].of(state.plan))

    def study(title):
        return section(tab, title).request().make().run()

    sweep = study("Sweep").table[outcome]
    assert sweep.notna().all() and np.ptp(sweep) > 0.03 * given
    grid = study("Heat map").grid(outcome)
    assert np.isfinite(grid).mean() > 0.9
    for axis in (0, 1):
        assert np.median(np.nanmax(grid, axis) - np.nanmin(grid, axis)) > 0.03 * given
    tornado = showing(study("Tornado"), outcome)
    effects = tornado.ranking["effect"]
    assert tornado.table[outcome].notna().mean() > 0.9
    assert (effects > 0.002 * given).mean() > 0.8
    search = study("Break-even")
    assert search.crossings or search.beyond
    if scenario.ranges:
        assert GlobalSensitivity(scenario, outcome=outcome, samples=4).run().indices is not None


def test_one_switch_starts_at_the_net_present_value_and_redraws_without_solving():
    state = AppState(PAID)
    tab = SensitivityTab(state)
    sweep = on_page(section(tab, "Sweep"))
    study = sweep.shown.study
    assert "Net present value by unit price" in page_text(sweep)
    assert "profit_after_tax" not in dict(sweep.switch.choice.options).values()
    sweep.switch.choice.value = "irr"
    assert "Rate of return by unit price" in page_text(ended(sweep))
    assert sweep.shown.study is study
    assert "Change in rate of return" in page_text(on_page(section(tab, "Tornado")))
    state.open(example())
    assert (state.outcome, state.notice) == ("cost", None)


def test_proposed_ranges_are_stored_only_when_kept_and_can_then_be_edited():
    state = AppState(PAID)
    tornado = on_page(section(SensitivityTab(state), "Tornado"))
    table = tornado.table
    assert table.rows["unit_price"].low.disabled
    plots(tornado)[0].pick(1)
    assert state.scenario.ranges == {} and state.scenario != PAID
    state.go_back()

    table.keep.click()
    assert state.scenario.ranges["unit_price"] == (190_000, 310_000) and state.is_edited
    table.rows["unit_price"].high.value = "0.5"
    assert "$0.19 million to $0.5 million" in page_text(plots(ended(tornado))[0])
    table.rows["unit_price"].high.value = "-1"
    assert "be at least" in page_text(tornado)
    assert state.scenario.ranges["unit_price"] == (190_000, 500_000)
    table.rows["unit_price"].remove.click()
    table.add.value = "limits.max_orders"
    assert "unit_price" not in state.scenario.ranges and state.scenario.ranges["max_orders"] == (
        1,
        12,
    )
    state.undo(2)
    assert table.rows["unit_price"].high.value == "0.5"
    assert state.is_current and ended(tornado).state.notice is None


def test_a_published_page_follows_the_choice_of_whether_the_price_scales():
    state = AppState(change(example("paper_life03"), periods=4))
    state.scale_price = False
    handout = PublishPanel(state).request().make()
    prices = {variant.build().battery[0].unit_price for variant in handout._variants}
    assert prices == {250}


def ranged_tornado():
    state = AppState(change(PAID, ranges={"unit_price": [190_000, 310_000]}))
    return state, on_page(section(SensitivityTab(state), "Tornado"))


def test_a_range_is_typed_end_by_end_and_blocks_its_study_until_it_is_in_order():
    state, tornado = ranged_tornado()
    row = tornado.table.rows["unit_price"]
    row.low.value = "0.4"
    assert (row.low.value, row.high.value) == ("0.4", "0.31")
    assert "low end first" in page_text(ended(tornado)) and is_stale(tornado)
    row.high.value = "0.45"
    assert state.scenario.ranges["unit_price"] == (400_000, 450_000)
    assert not is_stale(ended(tornado))


def test_a_range_typed_while_a_point_is_open_outlives_the_way_back():
    state, tornado = ranged_tornado()
    plots(tornado)[0].pick(1)
    assert state.detour
    tornado.table.rows["unit_price"].high.value = "0.5"
    state.go_back()
    assert state.scenario == PAID
    assert state.scenario.ranges == {"unit_price": (190_000, 500_000)}


def test_edited_ranges_outlive_a_reload_and_reset_brings_the_old_back():
    tab = Tab()
    first = tab.state.scenario.ranges
    tab.state.scenario = change(tab.state.scenario, ranges={"scale": [1, 2]})
    state = tab.again()
    assert state.scenario.ranges == {"scale": (1, 2)}
    state.reset()
    assert state.scenario.ranges == first
    assert tab.again().scenario.ranges == first


def test_break_even_starts_with_the_payment_and_takes_a_target_as_it_is_shown():
    state = AppState(PAID)
    panel = on_page(section(SensitivityTab(state), "Break-even"))
    assert "reaches $0 with the capacity payment at" in page_text(panel)
    state.chosen_outcome = "irr"
    assert (panel.target.description, panel.target.value) == ("Target (% a year)", "7")
    panel.target.value = "12"
    ((payment, _),) = ended(panel).shown.study.crossings
    plan = solve(change(PAID, capacity_payment_per_year=payment), quick=True)
    assert plan.irr == pytest.approx(0.12)
    edit(state, unit_price=3e5)
    assert ended(panel).shown.study.crossings[0].value > payment
    panel.target.value = "much"
    assert "not a number" in page_text(ended(panel))


def test_all_at_once_tells_the_spread_and_draws_each_input():
    state = AppState(change(PAID, ranges={"unit_price": [2e5, 3e5], "capital_cost": [0, 1e6]}))
    panel = section(SensitivityTab(state), "All at once")
    panel.samples.value = 16
    study = on_page(panel).shown.study
    assert f"median of {money(study.table['profit'][:32].median(), '$')}" in page_text(panel)
    assert [len(plot.chart.marks[0].spots) for plot in plots(panel)[3:]] == [32, 32]
    state.chosen_outcome = "cost"
    assert "the lifecycle cost" in page_text(ended(panel)) and panel.shown.study is study
    state.chosen_outcome = "order_count"  # which calls for proofs
    assert "the number of orders" in page_text(ended(panel))
    assert set(panel.shown.study.table["status"]) == {"optimal"} != set(study.table["status"])


@pytest.fixture
def curves(monkeypatch):
    monkeypatch.setattr(slider_curves, "_REST_S", 0)
    state = AppState(PAID)
    controls = [shown(NumberControl(state, "usage_rate")), shown(LifetimeControl(state))]
    made = SliderCurves(state, controls)
    made.wait()
    yield state, made
    assert state.notice is None


def staleness(made):
    return ["bt-stale" in curve.picture._dom_classes for curve in made.curves]


def test_a_curve_shows_what_dragging_would_do(curves):
    state, made = curves
    usage = made.curves[0]
    assert "bt-now" in usage.picture.value and "breaks even near" in usage.picture.value
    point = usage.study.points[-3]
    usage.control.box.slider.value = round(100 * point.values["value"])
    assert solve(state.scenario, quick=True).profit == point.profit


def test_a_move_leaves_its_own_curve_and_marks_the_others_until_they_are_redone(curves):
    state, made = curves
    studies = [curve.study for curve in made.curves]
    made.curves[0].control.box.slider.value = 80
    assert staleness(made) == [False, True]
    state.plan = solve(state.scenario, quick=True)
    made.wait()
    assert staleness(made) == [False, False]
    assert [c.study is old for c, old in zip(made.curves, studies, strict=True)] == [True, False]
    state.chosen_outcome = "cost"
    made.wait()
    assert "Lifecycle cost" in made.curves[0].picture.value
    assert "breaks even" not in made.curves[0].picture.value
    state.scenario = change(state.scenario, order_cost=0)
    assert staleness(made) == [True, True]


def test_a_slide_stops_the_curves_before_any_observer_runs():
    state, seen = AppState(PAID), []
    work = state.spare_time()
    work.start(lambda cancel: [cancel.wait(60)], seen.append, seen.append)
    state.observe(lambda _: work.wait(), "history_changes")
    state.slide(change(PAID, usage_rate=0.5), state_module.Drag("usage_rate", 1))
    assert seen == []


@pytest.mark.parametrize(("share_of_a_core", "pauses"), [(0.75, 0), (0.1, 9)])
def test_the_curves_pause_only_on_a_crowded_machine(share_of_a_core, pauses, monkeypatch):
    clock = itertools.count()
    processor = itertools.count(step=share_of_a_core)
    clocks = SimpleNamespace(monotonic=clock.__next__, thread_time=processor.__next__)
    monkeypatch.setattr(background, "time", clocks)
    cancel, waits = threading.Event(), []
    cancel.wait = waits.append
    study = SliderCurve(PAID, "usage_rate", (0.1, 1, 0.01), "cost", True)
    list(background.politely(study.stream(executor=THIS_THREAD), cancel))
    assert (study.done, len(waits)) == (9, pauses)


def test_a_proposed_lifetime_and_the_points_along_it_are_whole_periods():
    plant = Plant(change(example("guarantee_warranty"), ranges=None))
    low, high = proposed_ranges(plant)["life_months"]
    months = round_values(study_field(plant, "life_months"), low, high, 6)
    assert len(months) == 6
    assert [value % 3 for value in months] == [0] * 6


def test_one_press_finds_the_payment_at_which_a_new_plant_breaks_even():
    state = AppState(contract(periods=5))
    panel = on_page(section(SensitivityTab(state), "Break-even"))
    panel.add_payment.click()
    state.plan = solve(state.scenario, quick=True)
    study = ended(panel).shown.study
    assert "batteries alone" in page_text(panel)
    paid = change(state.scenario, capacity_payment_per_year=study.crossings[0].value)
    assert solve(paid, quick=True).profit == pytest.approx(0, abs=1e-3 * state.plan.cost)


def test_a_curve_rings_the_counts_that_are_not_proved():
    scenario = example("guarantee_warranty")
    field = study_field(Plant(scenario), "usage_rate")
    for outcome, rings in (("cost", 0), ("first_order_units", 2)):
        curve = SliderCurve(scenario, "usage_rate", (0.9, 1, 0.1), outcome, False).run()
        assert curve_picture(curve, field, None).count("bt-near-tie") == rings
