"""The sliders' curves, the ranges, and the published page, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from battam_core import Handout, change, solve
from battam_core.text.formatting import money
from tests.browser.axe import serious_findings
from tests.browser.driver import PHONE, Visit
from tests.browser.test_studies_tabs import SMALL, enter, expect_progress, link, seen
from tests.helpers import contract

PAID = contract(periods=5, capacity_payment_per_year=8e6)
HOSTILE = '</script><img src=x onerror="window.hit=1">'


def test_curves_ranges_and_the_publish_button(visit, browser, tmp_path):
    app = visit(link("What if", PAID))
    usage = app.control("usage_rate")
    usage.locator(".noUi-handle").wait_for()
    place = usage.locator(".noUi-base").bounding_box()
    expect(usage.locator(".bt-curve")).to_contain_text("breaks even near")
    expect(seen(app, ".bt-curve .bt-now")).to_have_count(3)
    assert usage.locator(".noUi-base").bounding_box() == place
    dot, handle = (usage.locator(part).bounding_box() for part in (".bt-now", ".noUi-handle"))
    assert dot["x"] + dot["width"] / 2 == pytest.approx(handle["x"] + handle["width"] / 2, abs=2)

    app.click("Tornado")
    app.click("Keep these ranges")
    enter(app, "Unit price, high", "0.5")
    expect(seen(app, ".bt-ranks")).to_contain_text("$0.19 million to $0.5 million")
    app.page.get_by_label("The curves show").select_option(label="Lifecycle cost")
    app.sees("Change in lifecycle cost")
    expect(usage.locator(".bt-curve")).not_to_contain_text("breaks even")
    app.page.reload()
    app.click("Tornado")
    expect(app.page.get_by_role("textbox", name="Unit price, high")).to_have_value("0.5")

    app.click("Share")
    for number in (2, 3):
        app.page.get_by_label(f"Slider {number}").select_option(label="None")
    name, page = app.download("Publish")
    expect_progress(app, "Finished: 21 of 21")
    assert name.endswith("-sliders.html") and page.count(b'type="range"') == 1
    assert app.script_errors == []


def test_a_published_page_works_by_keyboard_on_a_phone_and_keeps_text_as_text(browser, tmp_path):
    scenario = change(SMALL, **{"name": HOSTILE, "battery.name": HOSTILE, "notes": [HOSTILE]})
    handout = Handout(scenario, ["usage_rate", "life_months"], steps=3).run()
    handout.to_html(tmp_path / "page.html")
    page = Visit(browser, "about:blank", PHONE)
    requests = []
    page.page.on("request", lambda request: requests.append(request.url))
    page.page.goto((tmp_path / "page.html").as_uri())
    cost = page.page.locator(".bt-figure strong").first
    expect(cost).to_have_text(money(solve(scenario, quick=True).cost, "$"))

    for key in ("Tab", "Home", "Tab", "End"):
        page.page.keyboard.press(key)
    expect(cost).to_have_text(money(handout.points[2].cost, "$"))
    expect(page.page.get_by_role("slider", name="Usage rate")).to_have_attribute(
        "aria-valuetext", "50%"
    )
    for part in ("h1", ".bt-warning"):
        expect(page.page.locator(part)).to_contain_text(re.compile(re.escape(HOSTILE)))
    assert page.page.evaluate("window.hit ?? document.images.length") == 0
    for part in ("input >> nth=1", ".bt-plot"):
        expect(page.page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
    assert (requests, page.script_errors) == ([page.page.url], [])
    assert serious_findings(page) == []
    page.page.context.close()
