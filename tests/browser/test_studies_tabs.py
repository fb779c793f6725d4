"""The What if tab in real Chromium, on a short horizon to keep them quick."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from battam_core import Reliability, StressTest, Sweep, change, example, solve
from battam_core.io.exports.link import to_query
from battam_core.studies.runner import usable_cores
from battam_core.text.formatting import money
from tests.browser.driver import PHONE, Visit, alive, serve_app, wait_for

SMALL = change(example("paper_life03"), periods=6)
SPREADS = {"demand_spread": 0.05, "fade_spread": 0.1, "price_spread": 0.1}


def link(tab, scenario=SMALL):
    return "?" + to_query(scenario, {"tab": tab})


def seen(page, selector):
    return page.page.locator(selector).filter(visible=True)


def enter(page, label, text, nth=0):
    entry = page.page.get_by_role("textbox", name=label).filter(visible=True).nth(nth)
    entry.fill(text)
    entry.press("Tab")


def expect_progress(page, text):
    expect(seen(page, ".bt-progress")).to_contain_text(text)


def test_a_sweep_opens_a_plan_and_a_heat_map_is_cancelled(visit):
    page = visit(link("Sensitivity"))
    page.click("Sweep")
    expect_progress(page, "Finished: 10 of 10 plans")
    dots = seen(page, ".bt-findings .dot")
    expect(dots).to_have_count(10)
    expected = Sweep(SMALL, "usage_rate", [0.6]).run().points[0]
    with page.page.expect_download() as download:
        page.click("Download CSV")
    assert pd.read_csv(download.value.path())["cost"][2] == pytest.approx(expected.cost)

    dots.nth(2).hover()
    tip = seen(page, ".bt-tooltip").first
    expect(tip).to_contain_text(re.compile(r"Usage rate 60%.*Gap \d"))
    dots.nth(2).click()
    expect(page.control("usage_rate").locator("input")).to_have_value("60")
    expect(page.cost).to_have_text(money(expected.cost, "$"))
    expect(seen(page, ".bt-tooltip").filter(has_text="Gap")).to_have_count(0)
    expect(page.page.get_by_role("button", name="Back to my scenario")).to_be_focused()
    page.page.keyboard.press("Enter")
    expect(page.control("usage_rate").locator("input")).to_have_value("80")
    expect_progress(page, "Finished: 10 of 10 plans")

    page.click("Heat map")
    expect_progress(page, "of 42 plans")
    enter(page, "Points", "25")
    enter(page, "Points", "25", nth=1)
    expect_progress(page, re.compile(r"Working: \d+ of 625"))
    page.click("Cancel")
    expect_progress(page, re.compile(r"Cancelled after \d+ of 625"))
    cells = seen(page, ".bt-cell")
    wait_for(lambda: f"after {cells.count()} of" in seen(page, ".bt-progress").inner_text())
    assert 0 < cells.count() < 625
    page.page.locator('.bt-cell[data-point="0"]').click()
    expect(seen(page, ".bt-detour")).to_contain_text("Usage rate 50%, Unit price $175")
    page.click("Back to my scenario")
    expect(page.page.get_by_role("button", name="Continue")).to_be_visible()
    assert page.script_errors == []


def test_the_three_risk_studies_on_a_phone(visit):
    page = visit(link("Uncertainty"), PHONE)
    reliability = seen(page, ".bt-findings .bt-figure strong").first
    summary = StressTest(solve(SMALL), **SPREADS).run().summary
    expect(reliability).to_have_text(f"{summary['reliability']:.1%}")
    seen(page, ".bt-chart").first.locator("rect.bar").nth(1).hover()
    expect(seen(page, ".bt-tooltip").first).to_contain_text(re.compile("2014 Q2.*Short in"))
    for name in ("demand", "fade"):
        page.drag(f"{name}_spread", -0.05)
    expect(reliability).to_have_text("100.0%")
    page.type_into("fade_spread", "10")
    page.type_into("demand_spread", "5")

    page.click("Reserve")
    chosen = Reliability(SMALL, 0.9, **SPREADS).run().chosen
    expect(seen(page, ".bt-good")).to_contain_text(f"A reserve of {chosen.reserve:.2%} meets")
    page.page.get_by_role("button", name="Open plan").press("Enter")
    expect(page.cost).to_have_text(money(chosen.cost, "$"))
    page.click("Back to my scenario")

    page.click("Re-planning")
    expect(seen(page, ".bt-table").first).to_contain_text("Perfect foresight")
    page.type_into("usage_rate", "50")
    expect_progress(page, "The inputs have changed")
    expect(seen(page, ".bt-findings")).to_have_class(re.compile("bt-stale"))
    assert page.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
    assert page.script_errors == []


def test_closing_the_tab_in_mid_study_leaves_no_process(browser):
    def workers():
        return [p for p in server.descendants() if "LokyProcess" in command_line(p)]

    with serve_app() as server:
        page = Visit(browser, server.url + link("What if", example("paper_life09")))
        page.click("Heat map")
        expect_progress(page, "of 42 plans")
        enter(page, "Points", "25")
        enter(page, "Points", "25", nth=1)
        expect_progress(page, re.compile(r"Working: \d+ of 625"))
        if usable_cores() > 1:
            wait_for(workers)
        processes = server.descendants()
        page.page.close(run_before_unload=True)
        wait_for(lambda: page.page.context.cookies() and not any(map(alive, processes)))
        page.page.context.close()


def command_line(process):
    return " ".join(process.as_dict(["cmdline"])["cmdline"] or ()) if alive(process) else ""
