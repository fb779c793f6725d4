"""The scenario changes as its user changes it and in no other way, however slow the network."""

import os

import pytest
from playwright.sync_api import expect

from battam_core import change, example
from tests.browser.driver import STALL_MS
from tests.browser.walk import Walk, expect_scenario, shown_scenario

DELAY_MS = 400
WALKS = int(os.environ.get("WALKS", 0))  # WALKS=20 takes that many long walks of each kind
HARDSHIPS = {
    "a slow network": {"delay_ms": DELAY_MS},
    "a slow phone": {"stall_ms": STALL_MS, "slowdown": 4 if WALKS else 2},
}


@pytest.mark.parametrize("hardship", HARDSHIPS)
@pytest.mark.parametrize("seed", range(WALKS or 1))
def test_a_random_walk_gives_the_scenario_that_its_edits_give_in_python(visit, seed, hardship):
    app = visit(**HARDSHIPS[hardship]).wait_for_chart()
    delay_ms = HARDSHIPS[hardship].get("delay_ms", 0)
    Walk(app, seed + delay_ms, delay_ms).go(30 if WALKS else 6)
    expect(app.page.locator(".bt-unkept")).to_be_hidden()
    assert app.script_errors == []


def test_a_new_slider_puts_no_zero_in_place_of_an_input(visit):
    app = visit().wait_for_chart()
    app.click("Demand")
    app.type_into("reserve_fraction", "3")
    expect_scenario(app, change(example(), reserve_fraction=0.03))
    app.choose_example(example("guarantee_two_types").name)
    expect_scenario(app, example("guarantee_two_types"))

    app.click("New plant")
    app.click("Plan it")
    app.shows("usage_rate", "97")
    app.click("Revenue")
    app.page.get_by_label("Payment per kW-month").fill("12")
    app.page.keyboard.press("Tab")
    app.sees("$15.32M")
    assert shown_scenario(app).revenue.capacity_payment_per_year == 14.4e6


def test_an_edit_means_what_the_user_saw_and_keeps_its_place_in_line(visit):
    app = visit(delay_ms=DELAY_MS).wait_for_chart()
    # The edit adds a line to the list of examples, which the page has yet to hear of.
    app.type_into("usage_rate", "65")
    app.choose_example(example("paper_life03").name)
    expect_scenario(app, example("paper_life03"), DELAY_MS)
    # ipywidgets would hold the end of the drag back until its start had been answered.
    app.drag("usage_rate", 0.2)
    app.click("Reset")
    app.page.wait_for_timeout(4 * DELAY_MS)
    expect_scenario(app, example("paper_life03"), DELAY_MS)
    expect(app.control("usage_rate").locator(".noUi-handle")).to_have_attribute(
        "aria-valuenow", "80.0"
    )


def test_the_handle_stays_where_it_is_let_go_and_no_key_is_lost(visit):
    app = visit(delay_ms=DELAY_MS).wait_for_chart()
    handle = app.control("usage_rate").locator(".noUi-handle")
    app.drag("usage_rate", 0)
    expect_scenario(app, change(example(), usage_rate=0.1), DELAY_MS)
    expect(handle).to_have_attribute("aria-valuenow", "10.0", timeout=5000)
    for _ in range(20):
        handle.press("ArrowRight", delay=50)
    expect_scenario(app, change(example(), usage_rate=0.3), DELAY_MS)
    expect(handle).to_have_attribute("aria-valuenow", "30.0", timeout=5000)


def test_the_plan_follows_a_drag_before_the_handle_is_let_go(visit):
    app = visit(delay_ms=DELAY_MS).wait_for_chart()
    handle = app.control("usage_rate").locator(".noUi-handle")
    track = app.control("usage_rate").locator(".noUi-base").bounding_box()
    handle.hover()
    app.page.mouse.down()
    app.page.mouse.move(track["x"] - 20, track["y"], steps=10)
    held_at = handle.bounding_box()
    app.shows("usage_rate", "10")
    assert handle.bounding_box() == held_at
    app.page.mouse.up()
    app.click("Undo")
    app.shows("usage_rate", "80")
