"""The lessons in real Chromium. The `visit` fixture fails any page that calls another host."""

import re

from playwright.sync_api import expect

from tests.browser.driver import PHONE
from tests.notebooks.course import LESSONS, prose


def expect_equations(page, path):
    """Every displayed equation is typeset, in fonts that the app's own server supplied."""
    expect(page.locator("mjx-container[display]")).to_have_count(prose(path).count("$$") // 2)
    expect(page.locator("mjx-merror")).to_have_count(0)
    page.wait_for_function(
        "[...document.fonts].some(font => /MJX/.test(font.family) && font.status == 'loaded')"
    )


def test_the_tab_leads_to_the_game_which_can_be_won(visit):
    app = visit("voila/render/app.ipynb?tab=Lessons")
    cards = app.page.locator("a.bt-lesson-card")
    expect(cards).to_have_count(len(LESSONS) + 1)  # and the notebook of plain sliders
    with app.page.expect_popup() as opened:
        cards.filter(has_text="Beat the optimiser").click()
    page = opened.value
    app.page.goto("about:blank")  # or the app would go on proving its plan
    verdict, cost = page.locator(".bt-game .bt-note"), page.locator(".bt-game strong").first
    expect(verdict).to_contain_text("missed in 6 periods, first in 2030 by 140 kWh")
    assert page.title() == "Beat the optimiser"
    expect_equations(page, LESSONS[2])

    handles = page.locator(".bt-orders .noUi-handle")
    for year, units, total in [(0, 3, "$350"), (2, 2, "$600"), (3, 5, "$1,150")]:
        for _ in range(units):
            handles.nth(year).press("ArrowRight")
        expect(cost).to_have_text(total)
    expect(verdict).to_contain_text("matched the optimum")
    expect(page.locator(".bt-game .bt-legend")).not_to_contain_text("Shortfall")

    page.get_by_role("button", name="Dear orders").click()
    expect(handles).to_have_count(8)
    page.get_by_role("button", name="Play the rule of thumb").click()
    expect(verdict).to_contain_text("the optimiser is $1,300 ahead")
    page.goto("about:blank")


def test_lesson_2_shows_its_code_and_equations_offline_on_a_phone(visit):
    page = visit(f"voila/render/{LESSONS[1].name}", PHONE).page
    cost = page.locator(".bt-figure strong").first
    expect(cost).to_have_text("$981")
    expect_equations(page, LESSONS[1])
    expect(page.locator("pre", has_text="def add_demand")).to_be_visible()
    assert not re.search(r"show_code|Explorer|\\sum", page.inner_text("body"))
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]

    page.get_by_label("Grow older").uncheck()
    expect(cost).to_have_text("Unbounded")
    answer = page.locator("details p").first
    expect(answer).to_be_hidden()
    page.locator("summary").first.click()
    expect(answer).to_be_visible()
