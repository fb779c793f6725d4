"""The main job in real Chromium. A visit costs seconds, so each test goes a long way."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from battam_core import change, example, solve
from battam_core.editing.adjusting import adjust
from battam_core.text.formatting import money
from tests.browser.driver import DESKTOP, PHONE, Visit, alive, serve_app, wait_for

# The height of the highest band above the axis, in the middle of each period.
HEIGHTS = """(chart, periods) => {
    const band = chart.querySelector('path.area'), {x, y, width, height} = band.getBBox();
    const isIn = (slot, up) => band.isPointInFill(
        new DOMPoint(x + width * (slot + 0.5) / periods, y + height - up));
    return [...Array(periods).keys()].map(slot => {
        let up = 0.05;
        while (isIn(slot, up)) up += 0.1;
        return up;
    });
}"""


def expect_optimum_of(page, scenario):
    """The headline and the height of the chart in every period are what the core computes."""
    plan = solve(scenario, time_limit_s=90)
    expect(page.cost).to_have_text(money(plan.cost, "$"))
    expect(page.status).to_contain_text("Optimal")
    capacity = plan.solution.on_site_kwh

    def chart_matches():
        heights = np.array(page.page.locator(".bt-capacity").evaluate(HEIGHTS, len(capacity)))
        return heights / heights.sum() == pytest.approx(capacity / capacity.sum(), rel=2e-3)

    wait_for(chart_matches, seconds=20)


def typed(page, key):
    return float(page.control(key).locator("input").input_value().replace(",", ""))


def slide(page, key, share):
    before = typed(page, key)
    page.drag(key, share)
    handle = page.control(key).locator(".noUi-handle")
    wait_for(lambda: before != typed(page, key) == float(handle.get_attribute("aria-valuenow")))
    return typed(page, key)


def test_each_slider_redraws_the_plan_that_the_core_computes(visit):
    page = visit("?example=paper_life03").wait_for_chart()
    for key in ("usage_rate", "unit_capacity_kwh", "life_months"):
        expect(page.control(key)).to_be_in_viewport(ratio=1)
    expect(page.page.locator(".bt-capacity")).to_be_in_viewport(ratio=1)
    scenario = example("paper_life03")
    expect_optimum_of(page, scenario)

    quarters = slide(page, "life_months", 0.05)
    scenario = change(scenario, life_months=3 * quarters)
    expect_optimum_of(page, scenario)
    expect(page.control("life_months")).to_contain_text("Overridden")

    scenario = change(scenario, usage_rate=slide(page, "usage_rate", 0.4) / 100)
    expect_optimum_of(page, scenario)

    capacity = slide(page, "unit_capacity_kwh", 0.7)
    scenario = adjust(scenario, {"unit_capacity_kwh": capacity}, scale_price=True)
    expect_optimum_of(page, scenario)

    page.bars.first.hover()
    expect(page.page.locator(".bt-tooltip:visible").first).to_contain_text("Starting fleet")

    page.type_into("usage_rate", "800")
    expect(page.control("usage_rate")).to_contain_text("must be from 1% to 100%, not 800%")
    expect_optimum_of(page, scenario)

    page.click("Reset")
    expect_optimum_of(page, example("paper_life03"))
    expect(page.control("life_months")).to_contain_text("Follows the operating conditions")
    assert page.script_errors == []


def test_conditions_drive_the_life_and_the_keyboard_is_enough(visit):
    page = visit().wait_for_chart()
    keyboard = page.page.keyboard
    page.page.get_by_label("Example", exact=True).focus()
    for key in ["Tab"] * 5 + ["ArrowLeft"] * 5:
        keyboard.press(key)
    expect(page.control("usage_rate").locator("input")).to_have_value("75")
    expect(page.page.get_by_role("slider", name="Usage rate")).to_be_focused()

    page.page.get_by_role("button", name="Operating conditions").press("Enter")
    page.page.get_by_role("tab", name="Plan", selected=True).press("ArrowRight")
    keyboard.press("Enter")
    expect(page.page.get_by_role("tabpanel", name="Battery")).to_be_visible()
    life = page.page.locator(".bt-figure", has_text="to 75% of capacity")
    expect(life).to_contain_text("26.0 months")
    page.type_into("temperature_c", "298.15")
    expect(page.control("temperature_c")).to_contain_text("not kelvin")
    page.type_into("temperature_c", "40")
    expect(life).to_contain_text("12.1 months")
    expect(page.control("life_months").locator("input")).to_have_value("4")
    page.type_into("temperature_c", "60")
    expect(page.page.locator(".bt-warning:visible")).to_contain_text("outside the 25–55 °C")


def test_the_plant_examples_on_a_phone(visit):
    page = visit(size=PHONE).wait_for_chart()
    plant, mixed = example("guarantee_cell"), example("guarantee_two_types")
    page.choose_example(plant.name)
    # Only the first digits: how far the plan has been improved by now depends on the machine.
    expect(page.cost).to_contain_text(money(solve(plant, quick=True).cost, "$")[:5])
    for part in (".bt-lede", ".bt-capacity .bqplot", ".bt-key-usage_rate .noUi-handle"):
        expect(page.page.locator(part)).to_be_in_viewport(ratio=1)
    page.sees("The plan and its money")
    page.drag_delivery(page.page.locator(".bt-capacity .dot").first, up_px=-30)
    page.sees("Your orders: capacity first falls short in 2027")
    assert page.page.evaluate("scrollY") == 0  # the finger moved the dot, and not the page
    page.click("Back to the plan")
    page.open_inputs()
    expect(page.control("unit_capacity_kwh")).to_contain_text("(MWh)")
    page.click("Costs")
    expect(page.control("unit_price")).to_contain_text("($ million)")

    expect(page.status).to_contain_text("of the best possible")
    page.choose_example(mixed.name)  # most likely in the middle of a solve
    expect(page.page.locator(".bt-overview")).to_contain_text("NMC rack")
    expect(page.cost).to_have_text(
        re.compile(re.escape(money(solve(mixed, quick=True).cost, "$")[:3]))
    )
    page.page.get_by_label("Battery type", exact=True).select_option(label="LFP container")
    expect(page.control("unit_capacity_kwh").locator("input")).to_have_value("5")

    page.click("Limits")
    page.type_into("budget_per_period", "2")
    expect(page.page.locator(".bt-error")).to_contain_text("The cause is “Budget")
    expect(page.page.locator(".bt-results")).to_have_class(re.compile("bt-stale"))
    page.click("Demand")
    page.type_into("shortfall_penalty_per_kwh", "100")
    expect(page.page.locator(".bt-overview")).to_contain_text(re.compile("Penalties|Shortfall"))
    assert page.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]


def test_closing_the_tab_in_mid_solve_leaves_no_process(browser):
    with serve_app() as server:
        page = Visit(browser, server.url + "?example=plant_400mwh").wait_for_chart()
        processes = wait_for(lambda: len(found := server.descendants()) >= 2 and found)
        page.page.close(run_before_unload=True)
        wait_for(lambda: page.page.context.cookies() and not any(map(alive, processes)))
        page.page.context.close()


@pytest.mark.parametrize(("name", "size"), [("paper_life04", DESKTOP), ("guarantee_cell", PHONE)])
def test_the_first_picture_is_replaced_without_a_jump(server, browser, name, size):
    def places(within):
        parts = ".bt-title h1", ".bt-tabs", ".bt-lede", ".bt-figures", ".bt-chart"
        boxes = [app.page.locator(f"{within} {part}").first.bounding_box() for part in parts]
        return [length for box in boxes for length in box.values()]

    app, held = Visit(browser, "about:blank", size), []
    app.page.route("**/voila.js", lambda route: held.append(route))
    app.page.goto(f"{server.url}?example={name}", wait_until="commit")
    expect(app.status).to_contain_text("Loading…")
    expect(app.cost).to_have_text(money(solve(example(name), quick=True).cost, "$"))
    before = places("#bt-first")
    wait_for(lambda: app.page.wait_for_timeout(20) or held)[0].continue_()
    expect(app.page.locator("#bt-first")).to_have_count(0)
    assert places("#rendered_cells") == pytest.approx(before, abs=1.5)
    assert app.script_errors == []
    app.close()
