"""The Plan tab and its editor of deliveries, without a browser."""

import re

import pytest

from battam_core import change, check, example, solve
from battam_core.display.boards.plan import THE_PLAN
from battam_core.io.exports.formats import FORMATS
from battam_core.scenario.examples import OFFERED_EXAMPLES
from battam_core.scenario.paths import INPUTS
from battam_core.text.formatting import money
from battam_core.widgets.page import Page, on_demand
from battam_core.widgets.plan_tab import PlanTab
from battam_core.widgets.showing import OWN_ORDERS
from battam_core.widgets.state import AppState
from tests.helpers import contract
from tests.widgets.test_controls import page_text, shown

PLANT = change(contract(), periods=10, start="2030")
KEYS = "|".join(re.escape(key) for key in INPUTS if "." in key)
TABS = {
    "Plan": on_demand("plan_tab.PlanTab"),
    "Battery": on_demand("life_tab.LifeTab"),
    "What if": on_demand("sensitivity.tab.SensitivityTab"),
    "Trading": on_demand("operation.tab.OperationTab"),
}


def plan_tab(scenario, counts_orders=False):
    tab = shown(PlanTab(AppState(scenario)))
    tab._draw_the_rest()
    if counts_orders:
        tab.order_counts.wait()
    else:
        tab.order_counts.set_visible(False)
        tab.order_counts._work.cancel()
    return tab


def delivered(tab):
    return {row[0]: int(row[1]) for row in tab.state.own_orders}


def let_go(tab, slot, across=0.0, up_kwh=0.0):
    """As bqplot reports the end of a drag."""
    plot = tab.editor.plot
    index, delivery = next(
        pair for pair in enumerate(plot.chart.deliveries) if pair[1].slot == slot
    )
    point = {"x": slot + across, "y": (delivery.height + up_kwh) / plot.chart.y_unit[1]}
    plot.handles._drag_end_handlers(plot.handles, {"index": index, "point": point})


def test_a_delivery_that_is_dragged_later_falls_short_as_check_says():
    tab = plan_tab(PLANT)
    plan = tab.state.plan
    orders = dict(zip(plan.orders["period"], plan.orders["units"], strict=True))
    last = max(orders)
    let_go(tab, last, across=1.2, up_kwh=3000)  # a hand is never straight
    orders[last + 1] = orders.pop(last)
    assert delivered(tab) == {str(2030 + period): units for period, units in orders.items()}
    assert f"first falls short in {2030 + last}" in tab.words[0].value
    assert money(check(plan, orders).cost, "$") in page_text(tab)
    assert tab.state.scenario == PLANT
    tab.showing.look_at(THE_PLAN)
    assert "falls short" not in tab.words[0].value


def test_a_delivery_grows_is_removed_and_is_added_again():
    tab = plan_tab(PLANT)
    first = tab.state.plan.orders["units"].iloc[0]
    unit_kwh = tab.state.plant.problem.types[0].supply_kwh[0, 0]
    let_go(tab, 0, up_kwh=7 * unit_kwh)
    assert delivered(tab)["2030"] == first + 7
    assert "than the plan" in tab.words[0].value
    let_go(tab, 0, up_kwh=-1e9)
    assert "2030" not in delivered(tab)
    tab.editor._clicked(0)
    assert "short in 2030" not in tab.words[0].value
    let_go(tab, 0, up_kwh=-unit_kwh)
    assert "short in 2030" in tab.words[0].value  # so the click added no unit too many


def test_a_bad_row_is_named_and_kept_and_own_orders_outlive_a_change_of_inputs():
    tab = plan_tab(PLANT)
    tab.editor.table.toggle.value = True
    row = tab.editor.rows.children[0]
    row.units.take({"value": "many"})
    assert "Row 1" in page_text(tab) and "checked yet" in tab.words[0].value
    assert tab.editor.rows.children[0].units.value == "many"
    row.units.take({"value": "150"})
    assert "is met" in tab.words[0].value
    tab.state.scenario = change(PLANT, scale=2)
    tab.state.plan = solve(tab.state.scenario, quick=True)
    assert (tab.showing.name, delivered(tab)["2030"]) == (OWN_ORDERS, 150)
    assert "short in 2030" in tab.words[0].value


def test_a_row_without_its_units_blocks_the_verdict():
    tab = plan_tab(PLANT)
    tab.editor.table.toggle.value = True
    first, second, *_ = tab.editor.rows.children
    first.units.take({"value": ""})
    second.remove.click()
    assert re.search("Row 1.+its units", page_text(tab))
    assert "bt-stale" in tab.editor.plot._dom_classes


def test_the_browsers_late_report_of_a_drag_moves_no_dot():
    handles = plan_tab(PLANT).editor.plot.handles
    drawn = handles.y.tolist()
    handles.set_state({"y": [1.0] * len(drawn)})
    assert handles.y.tolist() == drawn


def test_a_half_typed_row_outlasts_a_better_bound():
    tab = plan_tab(PLANT)
    tab.editor.table.toggle.value = True
    tab.editor.add_row()
    tab.editor.rows.children[0].date.take({"value": "2031"})
    tab.editor.rows.children[0].units.take({"value": "150"})
    assert delivered(tab)["2031"] == 150
    tab.editor.add_row()
    tab.editor.rows.children[0].date.take({"value": "2032"})
    tab.state.plan = solve(PLANT, quick=True)
    assert tab.editor.rows.children[0].texts[:2] == ("2032", "")


def test_orders_that_a_stray_click_replaces_can_be_taken_back():
    tab = plan_tab(PLANT)
    tab.editor.take_file([("offer.csv", memoryview(b"period,units\n0,150\n"))])
    tab.showing.look_at(THE_PLAN)
    tab.editor._clicked(1)
    assert delivered(tab) != {"2030": 150}
    tab.state.undo()
    assert (tab.showing.name, delivered(tab)) == (THE_PLAN, {"2030": 150})


def test_a_simple_rule_is_shown_on_the_same_chart_and_can_be_edited():
    tab = plan_tab(PLANT)
    tab.showing.choice.take({"value": "Overbuild on day one", "index": 1})
    assert len(tab.editor.plot.chart.deliveries) == 1
    assert tab.editor.plot.chart.ghost.label == THE_PLAN
    tab.editor._clicked(4)
    assert list(delivered(tab)) == ["2030", "2034"]


def test_choosing_a_number_of_orders_caps_them():
    tab = plan_tab(example("guarantee_warranty"), counts_orders=True)
    counts = tab.order_counts
    fewest = counts.plot.chart.marks[3].spots[0].item
    assert fewest.orders < tab.state.plan.solution.order_count
    counts.plot._on_pick(fewest)
    assert tab.state.scenario.limits.max_orders == fewest.orders == counts.most.value
    assert solve(tab.state.scenario, quick=True).cost == pytest.approx(fewest.cost)


@pytest.mark.parametrize("name", OFFERED_EXAMPLES)
def test_no_key_of_the_file_reaches_the_page_or_the_report(name):
    tab = plan_tab(example(name))
    for fold in (tab.overview.caveats, *tab.folds):
        fold.toggle.value = True
    report = FORMATS["html"].render(tab.state.plan).decode()
    assert "went wrong" not in page_text(tab)
    assert re.findall(KEYS, page_text(tab) + report) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Battery life", "Battery"),
        ("Sensitivity", "What if"),
        ("Uncertainty", "What if"),
        ("Operation", "Trading"),
        ("Your data", "Your data"),
        ("Save & share", "Save & share"),
        ("No such tab", "Plan"),
    ],
)
def test_a_link_with_the_name_of_a_former_tab_opens_its_new_place(old, new):
    tabs = Page(AppState(tab=old), [], TABS).tabs
    assert tabs.title == new and tabs.state.notice is None
    if old == "Uncertainty":
        assert tabs.sections[new].title == "Stress test"


def test_only_a_plant_with_a_power_is_offered_trading():
    tabs = Page(AppState(), [], TABS).tabs
    assert "Trading" not in tabs.choice.options
    tabs.state.open(example("merchant_plant"))
    assert "Trading" in tabs.choice.options


def replanned(tab):
    tab.state.plan = solve(tab.state.scenario, quick=True)
    tab._draw_the_rest()
    return tab


def test_undo_takes_back_a_drag_and_not_the_edit_before_it():
    tab = plan_tab(PLANT)
    tab.state.scenario = dearer = change(PLANT, unit_price=3e5)
    let_go(replanned(tab), 0, up_kwh=5000)
    dragged = tab.state.own_orders
    tab.state.undo()
    assert (tab.state.scenario, tab.state.own_orders, tab.showing.name) == (dearer, None, THE_PLAN)
    tab.state.undo(-1)
    assert (tab.state.own_orders, tab.showing.name) == (dragged, OWN_ORDERS)


def test_one_press_keeps_a_moved_delivery_and_says_what_it_costs_and_what_made_up_for_it():
    tab = plan_tab(PLANT)
    free = tab.state.plan
    period, units = free.orders[["period", "units"]].iloc[1]
    let_go(tab, period, across=-1)
    tab.state.plan = solve(PLANT)  # a better plan may arrive in the meantime
    tab._draw_the_rest()
    tab.showing.keep.click()
    assert tab.state.scenario.fixed_deliveries == [(0, period - 1, units, None)]
    plan = replanned(tab).state.plan
    assert money(plan.cost - tab.state.earlier_plan.cost, "$", digits=2) in tab.words[2].value
    (fixed,) = [each for each in tab.editor.plot.chart.deliveries if each.is_fixed]
    assert (fixed.slot, fixed.text) == (period - 1, f"={units}")
    tab.state.undo()
    assert (tab.state.scenario, tab.showing.name) == (PLANT, OWN_ORDERS)


def test_a_delivery_that_is_dragged_away_is_forbidden_and_the_plan_makes_up_for_it():
    tab = plan_tab(PLANT)
    period = tab.state.plan.orders["period"].iloc[1]
    let_go(tab, period, up_kwh=-1e9)
    tab.showing.keep_changes()
    assert tab.state.scenario.fixed_deliveries == [(0, period, 0, None)]
    assert "make up for it" in replanned(tab).words[2].value


def test_a_delivery_is_fixed_priced_moved_and_freed():
    tab = plan_tab(PLANT)
    tab.fixed.choice.index = 2
    (fixed,) = replanned(tab).state.scenario.fixed_deliveries
    row = tab.fixed.rows.children[0]
    row.price.take({"value": "-1"})
    assert "Unit price" in page_text(row) and tab.state.scenario.fixed_deliveries == [fixed]
    row.price.take({"value": "0.2"})
    let_go(replanned(tab), fixed.period, across=-1)
    tab.showing.keep_changes()
    moved = fixed._replace(period=fixed.period - 1, unit_price=2e5)
    assert tab.state.scenario.fixed_deliveries == [moved]
    row.free.click()
    assert tab.state.scenario == PLANT


def test_a_fixed_order_that_leaves_no_plan_can_still_be_freed():
    tab = shown(PlanTab(AppState(change(PLANT, orders=[{"period": 0, "units": 1}]))))
    tab._draw_the_rest()
    assert "fixed order of 1 unit for 2030" in page_text(tab) and "orders[" not in page_text(tab)
    assert tab.fixed in tab._above.children
    tab.fixed.rows.children[0].free.click()
    assert tab.state.scenario == PLANT


def test_pointing_at_a_delivery_names_its_period_and_a_fold_has_the_marginal_costs():
    tab = plan_tab(PLANT)
    second = tab.state.plan.orders["period"].iloc[1]
    assert tab.editor.plot._tip_of_a_delivery({"index": 0})[1].endswith(str(2030 + second - 1))
    tab.folds[1].toggle.value = True
    assert "staircase" in page_text(tab.folds[1])


def test_keeping_an_uploaded_order_fixes_it_and_forbids_nothing():
    tab = plan_tab(PLANT)
    tab.editor.take_file([("signed.csv", memoryview(b"period,units\n2031,4\n"))])
    tab.showing.keep_changes()
    assert tab.state.scenario.fixed_deliveries == [(0, 1, 4, None)]
