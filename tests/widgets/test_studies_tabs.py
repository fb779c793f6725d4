"""The What if tab, without a browser."""

import io
import threading

import numpy as np
import pandas as pd
import pytest

from battam_core import StressTest, Sweep, change, example, load_scenario, solve
from battam_core.display.charts.fade import loss_chart
from battam_core.errors import InfeasibleError
from battam_core.plant.cells import cell_ageing
from battam_core.studies import point_study
from battam_core.studies.axes import variable_inputs
from battam_core.text.formatting import money
from battam_core.widgets.sensitivity.tab import SensitivityTab
from battam_core.widgets.state import AppState
from battam_core.widgets.studies import panel as panel_module
from tests.helpers import DATA, contract
from tests.widgets.test_controls import page_text, plots, shown


@pytest.fixture(autouse=True)
def no_workers_and_no_waiting(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(panel_module, "_DEBOUNCE_S", 0.01)


@pytest.fixture
def state():
    state = AppState(change(example("paper_life03"), periods=6))
    yield state
    assert state.notice is None


def section(tab, title):
    tab.choice.value = title
    return shown(tab).sections[title]


def on_page(panel):
    """As when the browser has drawn it."""
    panel._view_count = 1
    return ended(panel)


def ended(panel):
    panel.wait()
    assert "went wrong" not in page_text(panel)
    return panel


def set_range(picker, label, low, high, count):
    picker.input.label = label
    picker.low.value, picker.high.value, picker.count.value = low, high, count


def edit(state, **values):
    state.scenario = change(state.scenario, **values)
    state.plan = solve(state.scenario, quick=True)


def by_swing(state):
    tornado = section(SensitivityTab(state), "Tornado")
    tornado.over_ranges.value = False
    return on_page(tornado)


def is_stale(panel):
    return "bt-stale" in panel.results._dom_classes


def test_a_sweep_waits_for_the_page_and_takes_values_as_the_controls_show_them(state):
    sweep = section(SensitivityTab(state), "Sweep")
    set_range(sweep.ranges[0], "Lifetime", "2", "4", "3")
    assert ended(sweep).shown is None
    table = pd.read_csv(io.BytesIO(on_page(sweep)._file()))
    expected = Sweep(state.scenario, "life_months", [6, 9, 12]).run().table
    assert list(table["cost"]) == pytest.approx(list(expected["cost"]))
    assert plots(sweep)[0].x_axis.label == "Lifetime (quarters)"
    assert list(plots(sweep)[0].figure.marks[-1].x) == [2, 3, 4]
    assert "Finished: 3 of 3" in page_text(sweep)


@pytest.mark.parametrize("name", ["paper_life03", "two_types", "guarantee_warranty"])
def test_every_input_comes_with_a_range_that_can_be_run(name):
    state = AppState(example(name))
    sweep = section(SensitivityTab(state), "Sweep")
    for key in variable_inputs(state.plant):
        sweep.ranges[0].input.value = key
        study = sweep.request().make()
        assert study.x.key == key
        assert study.total >= 2


@pytest.mark.parametrize(
    ("entry", "text", "message"),
    [
        ("high", "800", "must be from 1% to 100%, not 800%"),
        ("high", "lots", "is not a number"),
        ("low", "", "needs one number"),
        ("low", "90", "must differ"),
        ("count", "5000", "must be from 2 to 101"),
    ],
)
def test_a_bad_range_is_explained_and_the_results_stay_but_faded(state, entry, text, message):
    sweep = section(SensitivityTab(state), "Sweep")
    set_range(sweep.ranges[0], "Usage rate", "50", "90", "2")
    study, box = on_page(sweep).shown.study, getattr(sweep.ranges[0], entry)
    before, box.value = box.value, text
    assert message in page_text(ended(sweep))
    assert is_stale(sweep) and sweep.download.button.disabled
    box.value = before
    assert ended(sweep).shown.study is study
    assert not is_stale(sweep)


def test_a_heat_map_marks_missing_plans_and_a_cell_opens_with_a_way_back(state):
    own, state.tab = state.scenario, "What if"
    tab = SensitivityTab(state)
    heat_map = section(tab, "Heat map")
    set_range(heat_map.ranges[0], "Usage rate", "50", "90", "2")
    set_range(heat_map.ranges[1], "Total budget", "100", "1,000,000", "2")
    study = on_page(heat_map).shown.study
    assert page_text(heat_map).count('bt-missing" data-point') == 2
    assert "at 2 points" in page_text(heat_map)

    plots(heat_map)[0].pick(2)
    assert state.scenario == change(own, usage_rate=0.5, budget_total=1e6)
    assert state.tab == "Plan"
    tab.set_visible(False)
    state.tab = "What if"
    tab.set_visible(True)
    assert is_stale(ended(heat_map))
    assert "earlier ones" in page_text(heat_map)
    heat_map.opener.choice.index = 1
    heat_map.opener.button.click()
    assert state.scenario == change(own, usage_rate=0.9, budget_total=1e6)

    state.go_back()
    assert (state.scenario, state.tab, state.detour) == (own, "What if", None)
    assert ended(heat_map).shown.study is study
    assert not is_stale(heat_map)


@pytest.mark.parametrize("stop", ["cancel", "hide"])
def test_a_stopped_study_keeps_its_points_and_goes_on_from_there(state, monkeypatch, stop):
    solved, reached, real = [], threading.Event(), point_study.solve_group

    def held_at_the_third(variants, effort, draw, cancel):
        if len(solved) == 2 and not reached.is_set():
            reached.set()
            cancel.wait(60)
        found = real(variants, effort, draw, cancel)
        solved.append(variants[0].values["value"])
        return found

    monkeypatch.setattr(point_study, "solve_group", held_at_the_third)
    monkeypatch.setattr(panel_module, "_REDRAW_EVERY_S", 0)
    tab = SensitivityTab(state)
    sweep = section(tab, "Sweep")
    set_range(sweep.ranges[0], "Usage rate", "50", "80", "4")
    sweep._view_count = 1
    assert reached.wait(60)
    assert "Working: 2 of" in page_text(sweep)
    if stop == "cancel":
        sweep.cancel_button.click()
        assert "Cancelled after 2" in page_text(ended(sweep))
        sweep.run_button.click()
    else:
        tab.set_visible(False)
        assert ended(sweep).shown.study.done == 2
        tab.set_visible(True)
    assert ended(sweep).phase == "finished"
    assert solved == [0.5, 0.6, 0.7, 0.8]


def test_the_tornado_is_in_order_and_names_stay_text(state):
    edit(state, currency="<b>")
    tornado = by_swing(state)
    html, labels = page_text(plots(tornado)[0]), tornado.shown.study.ranking["label"]
    places = [html.index(f"<p>{label} <span>") for label in labels[:4]]
    assert places == sorted(places)
    assert "No effect:" in html
    assert "<b>" not in html


def test_the_free_fleet_explains_the_rise_in_fig_10(state):
    paper = section(SensitivityTab(state), "The paper")
    paper.choice.value = "fig10"
    assert "changes by +" in page_text(on_page(paper))
    assert "Fig. 9" in plots(paper)[0].caption.value
    paper.free_fleet.value = False
    assert "changes by −" in page_text(ended(paper))


def test_a_pinned_plan_stays_while_the_inputs_change(state):
    first, pin = state.plan, section(SensitivityTab(state), "Compare")
    edit(state, usage_rate=0.4)
    second, text = state.plan, page_text(pin)
    assert "<td>Usage rate</td><td>80%</td><td>40%</td>" in text
    assert f"<td>+{money(second.cost - first.cost, '$')}</td>" in text
    assert plots(pin)[0].y_scale.max == plots(pin)[1].y_scale.max
    pin.pin.click()
    pin.rename(0, "Usage rate 40%")
    assert [each.name for each in state.pins] == ["Usage rate 40% (2)", "Usage rate 40%"]
    pin.open_inputs(0)
    assert state.scenario == first.scenario
    pin.remove(0)
    assert [each.plan for each in state.pins] == [second]


def test_the_stress_test_follows_the_plan_and_the_spreads(state):
    stress = on_page(section(SensitivityTab(state), "Stress test"))
    state.scenario = change(state.scenario, usage_rate=0.5)
    assert is_stale(stress)
    assert "Updating" in page_text(stress)
    state.plan = solve(state.scenario, quick=True)
    stress.draws.settings["demand_spread"].slider.value = 20
    stress.draws.settings["seed"].entry.value = "1.5"
    assert "whole number" in page_text(ended(stress)) and is_stale(stress)
    stress.draws.settings["seed"].entry.value = "0"
    expected = StressTest(state.plan, demand_spread=0.2, fade_spread=0.1, price_spread=0.1).run()
    assert money(expected.summary["cost"]["p90"], "$") in page_text(ended(stress))
    assert list(plots(stress)[1].figure.marks[0].y) == list(
        100 * expected.table["shortfall_probability"]
    )

    for name in ("demand", "fade", "price"):
        stress.draws.settings[f"{name}_spread"].entry.value = "0"
    assert "<strong>100.0%</strong>" in page_text(ended(stress))
    assert max(plots(stress)[2].figure.marks[0].y) == 100

    state.failure = InfeasibleError("The budget is too small.")
    assert "The budget is too small." in page_text(stress)


def test_the_reserve_found_is_the_plan_that_opens(state):
    search = section(SensitivityTab(state), "Reserve")
    search.draws.settings["draws"].entry.value = "5"
    assert "25 or more" in page_text(on_page(search))
    search.draws.settings["draws"].entry.value = "200"
    chosen = ended(search).shown.study.chosen
    assert f"{chosen.reserve:.2%} meets" in page_text(search)
    search.opener.button.click()
    assert state.scenario == chosen.scenario


@pytest.mark.parametrize("title", ["Tornado", "Reserve", "Re-planning"])
def test_results_that_are_being_drawn_do_not_grow(state, title, monkeypatch):
    assert_draws_hold_still(section(SensitivityTab(state), title), monkeypatch)


def assert_draws_hold_still(panel, monkeypatch):
    """In a kernel, the study goes on in its thread while the event loop draws."""
    drawn = []
    monkeypatch.setattr(panel_module, "_REDRAW_EVERY_S", -1)
    monkeypatch.setattr(panel, "draw", lambda study: drawn.append((study, study.table)))
    on_page(panel)
    assert len(drawn[0][1]) < len(drawn[-1][1])
    assert all(study.table.equals(table) for study, table in drawn)


def test_replanning_is_marked_stale_until_it_is_run_again(state):
    rolling = on_page(section(SensitivityTab(state), "Re-planning"))
    edit(state, usage_rate=0.5)
    assert is_stale(ended(rolling))
    rolling.run_button.click()
    assert not is_stale(ended(rolling))
    assert f"<td>Perfect foresight</td><td>{money(state.plan.cost, '$')}<" in page_text(rolling)


@pytest.mark.slow
def test_the_tornado_follows_the_price_switch(state):
    tornado = by_swing(state)
    assert "Unit capacity, with its price" in page_text(plots(tornado)[0])
    state.scale_price = False
    assert is_stale(tornado)
    tornado.run_button.click()
    assert "Unit capacity <span>" in page_text(plots(ended(tornado))[0])


def test_the_data_of_stacked_areas_and_of_a_heat_map_are_what_is_drawn(state):
    ageing = cell_ageing(example().battery[0].cell)
    last = loss_chart(ageing).data.table.iloc[-1].tolist()
    assert last[1:] == pytest.approx(100 * np.ravel(ageing.losses([ageing.life_months])))
    panel = on_page(section(SensitivityTab(state), "Heat map"))
    costs = plots(panel)[0].data.table.iloc[:, 1:].to_numpy().T.ravel()
    assert costs / costs[0] == pytest.approx(
        [point.cost / panel.shown.study.points[0].cost for point in panel.shown.study.points]
    )


def sweep_of_caps():
    state = AppState(load_scenario(DATA / "study_site_cap.toml"))
    sweep = section(SensitivityTab(state), "Sweep")
    set_range(sweep.ranges[0], "Units on site", "79", "81", "2")
    return state, on_page(sweep)


def test_an_opened_point_shows_its_own_schedule_and_keeping_it_never_makes_it_dearer():
    state, sweep = sweep_of_caps()
    point = sweep.shown.study.points[0]
    costs = []
    state.go_live()
    sweep.opener.open_plan(point)
    state.wait()
    assert (state.plan.cost, state.plan.status) == (point.cost, point.status)
    assert point.cost < solve(point.scenario, quick=True).cost
    state.observe(lambda moved: costs.append(moved.new.cost), "plan")
    state.detour = None
    state.wait()
    assert max(costs) <= point.cost


@pytest.mark.usefixtures("quick_plans_only")
def test_wide_gaps_warn_until_the_box_for_proofs_is_ticked():
    _, sweep = sweep_of_caps()
    assert "over 1%" in page_text(sweep) and "bt-hidden" not in sweep.proofs._dom_classes
    sweep.proofs.value = True
    assert "over 1%" not in page_text(ended(sweep))
    assert set(sweep.shown.study.table["status"]) == {"optimal"}


def test_now_or_later_is_offered_once_the_next_order_can_wait():
    state = AppState(change(contract(), periods=8, start="2030"))
    tab = shown(SensitivityTab(state))
    assert "Now or later" not in tab.choice.options
    edit(state, orders=[{"period": 0, "units": 112}])
    panel = on_page(section(tab, "Now or later"))
    assert "Top up in 2034." in page_text(panel) and "2035 is too late" in page_text(panel)
    assert plots(panel)[0].chart.dates[0] == ("2031", "2032", "2033", "2034", "2035")
    edit(state, orders=[])
    assert tab.title == "Tornado"
