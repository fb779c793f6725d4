"""The Trading tab, and the Duty and Climate panels, without a browser."""

import pytest
from pytest import approx

from battam_core import change, example, solve
from battam_core.operation.series import made_up_file
from battam_core.widgets.life_tab import LifeTab
from battam_core.widgets.operation.tab import OperationTab
from battam_core.widgets.state import AppState
from tests.helpers import contract
from tests.operation.test_trading import SMALL, WEEKS
from tests.widgets.test_controls import group, page_text, shown
from tests.widgets.test_studies_tabs import assert_draws_hold_still
from tests.widgets.test_uploads import correct, give, panel_of, use


def tab_for(scenario):
    tab = shown(OperationTab(AppState(scenario)))
    tab.explorer._view_count = 1
    return settled(tab)


def settled(tab):
    tab.wait()
    assert tab.state.notice is None and "went wrong" not in page_text(tab)
    return tab


def test_a_search_that_is_being_drawn_does_not_grow(monkeypatch):
    assert_draws_hold_still(shown(OperationTab(AppState(SMALL))).explorer, monkeypatch)


def test_a_newcomer_gets_the_example_and_can_use_it_and_undo_that():
    tab = tab_for(None)
    assert tab.explorer.shown is None and "bt-hidden" in tab._trading._dom_classes
    tab.open_example.click()
    assert "made up" in page_text(settled(tab))
    tab.explorer.best_button.click()
    settled(tab).use.click()
    best = tab.explorer.shown.study.best
    assert solve(tab.state.scenario, quick=True).profit == best.profit
    assert "is your plant" in page_text(settled(tab))
    assert tab.explorer.shown.study.best is best  # the search is not run again
    tab.state.undo()
    tab.state.undo()
    assert tab.state.scenario == example()


def test_the_slider_moves_every_chart_and_leaves_the_scenario_alone():
    tab = tab_for(scenario := change(SMALL, wear_price_per_mwh=5))
    explorer = tab.explorer
    plots = explorer.price_plot, explorer.schedule_plot, explorer.year_plot, explorer.profit_plot
    before = [plot.data.table for plot in plots]
    assert explorer.wear.value == 5
    explorer.wear.slider.value = 40
    settled(tab)
    assert not any(old.equals(plot.data.table) for old, plot in zip(before, plots, strict=True))
    sold_hours = explorer.year_plot.figure.marks[0].color.clip(min=0).sum() / 100
    assert sold_hours * 30_000 == approx(explorer.dispatch.discharged_kwh, rel=1e-3)
    assert tab.state.scenario == scenario
    tab.state.scenario = change(scenario, wear_price_per_mwh=12, capture_rate=0.7)
    assert (settled(tab).explorer.point.wear_price_per_mwh, tab.capture.value) == (12, 0.7)


def test_the_best_price_of_an_earlier_plant_is_not_offered(monkeypatch):
    tab = tab_for(SMALL)
    assert "wear price found" in page_text(tab)
    monkeypatch.setattr(tab.explorer, "run", lambda: None)  # the new search has yet to report
    tab.capture.take(0.5)
    assert "wear price found" not in page_text(settled(tab))
    assert tab.explorer.best_button.disabled


def test_uploaded_prices_wait_for_their_question_and_then_go_with_the_duty():
    tab = tab_for(SMALL)
    give(tab, ("ten days.csv", "\n".join(made_up_file().decode().splitlines()[:241])))
    assert "not a year" in page_text(tab) and "not in use" in page_text(tab)
    correct(tab, "part_year", "repeat")
    settled(tab).use.click()
    assert tab.state.scenario.operation.prices.days == 10
    settled(tab)


def test_a_price_that_a_warranty_forbids_is_never_handed_on():
    tab = tab_for(contract(power_kw=50_000, prices=WEEKS, wear_price_per_mwh=0))
    assert "plant back" in page_text(tab)
    tab.use.click()
    assert (
        solve(tab.state.scenario, quick=True).profit
        == settled(tab).explorer.shown.study.best.profit
    )


def test_the_controls_follow_the_best_price_once_it_is_found():
    state = AppState(SMALL)
    _, wear, _, _, _, selling, *_ = group(state, "Revenue")
    assert float(wear.box.entry.value) == state.plan.defaults["operation.wear_price_per_mwh"]
    assert "bt-default" in wear._dom_classes and "bt-absent" in selling._dom_classes
    assert "follows from" in page_text(shown(LifeTab(state)))


@pytest.mark.parametrize("scenario", [example(), example("guarantee_cell"), SMALL])
@pytest.mark.parametrize("section", ["Duty", "Climate"])
def test_a_log_can_be_used_and_dropped(section, scenario):
    panel = panel_of(section, scenario)
    panel.sample_button.click()
    panel.wait()
    cell = use(panel).battery[0].cell
    assert cell.climate and bool(cell.duty) == (section == "Duty")
    assert "°C on average" in page_text(shown(LifeTab(panel.state)))
    for control in group(panel.state, "Operating conditions"):
        if control.described.shape == "series" and control.value:
            control.box.children[1].click()
    cell = panel.state.scenario.battery[0].cell
    assert cell.duty is cell.climate is panel.state.notice is None
