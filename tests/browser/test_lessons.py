"""The lessons in real Chromium. The `visit` fixture fails any page that calls another host."""

import re
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from battam_core import change, example, solve
from battam_core.plant.cells import cell_ageing
from battam_core.teaching.game import seeded_round
from battam_core.teaching.results import grade
from battam_core.text.formatting import money
from tests.browser.axe import serious_findings
from tests.browser.driver import PHONE
from tests.notebooks.course import LESSONS, prose, read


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
    title = read(LESSONS[2]).metadata.title
    with app.page.expect_popup() as opened:
        cards.filter(has_text=title).click()
    page = opened.value
    app.page.goto("about:blank")  # or the app would go on proving its plan
    verdict, cost = page.locator(".bt-game .bt-note"), page.locator(".bt-game strong").first
    for figure in (r"\b6\b", "2030", "140 kWh"):  # the periods missed, the first, and by how much
        expect(verdict).to_contain_text(re.compile(figure))
    expect(verdict).to_contain_class("bt-warning")
    assert page.title() == title
    expect_equations(page, LESSONS[2])

    app.page = page
    handles = page.locator(".bt-game .dot")
    ticks = [page.locator(".bt-game .tick", has_text=kwh).first for kwh in ("200", "400")]
    px_per_unit = (ticks[0].bounding_box()["y"] - ticks[1].bounding_box()["y"]) / 2
    for year, units, total in [(0, 3, "$350"), (2, 2, "$600"), (3, 5, "$1,150")]:
        app.drag_delivery(handles.nth(year), up_px=units * px_per_unit)
        expect(cost).to_have_text(total)
        # The chart follows the score, and moves the next dot.
        expect(page.locator(".bt-game text.label", has_text=f"+{units}")).to_be_visible()
    expect(verdict).to_contain_class("bt-info")
    expect(page.locator(".bt-game strong").last).to_have_text("?")
    page.get_by_role("button", name="Commit this plan").click()
    expect(verdict).to_contain_class("bt-good")
    expect(page.locator(".bt-game .bt-legend")).not_to_contain_text("Shortfall")

    page.get_by_role("button", name="Dear orders").click()
    expect(handles).to_have_count(8)
    page.get_by_role("button", name="Play the rule of thumb").click()
    page.get_by_role("button", name="Commit this plan").click()
    expect(verdict).to_contain_text("$1,300")
    page.goto("about:blank")


def test_lesson_2_shows_its_code_and_equations_offline_on_a_phone(visit):
    lesson = visit(f"voila/render/{LESSONS[1].name}", PHONE)
    page = lesson.page
    rule = page.locator(".bt-grid-view .bt-card")
    expect(rule).to_contain_text("5 + 0 + 0 = 2 + 3")
    expect(page.locator(".bt-grid-view .bt-flows")).to_be_in_viewport(ratio=1)
    cell = page.get_by_role("button", name="Age 3, time point 4")
    cell.press("Enter")
    expect(rule).to_contain_text("Eq. 14")
    expect(cell).to_be_focused()
    cost = page.locator(".bt-board .bt-figure strong").first
    expect(cost).to_have_text("$981")
    expect_equations(page, LESSONS[1])
    expect(page.locator("pre", has_text="def add_demand")).to_be_visible()
    assert not re.search(r"show_code|Explorer|\\sum", page.inner_text("body"))
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]

    page.get_by_label("Grow older").uncheck()
    expect(cost).to_contain_text("Unbounded")
    answer = page.locator("details p").first
    expect(answer).to_be_hidden()
    page.locator("summary").first.click()
    expect(answer).to_be_visible()
    assert serious_findings(lesson) == []

    _, script = lesson.download("Download replacement.py")
    assert b"battam" not in script
    printed = subprocess.check_output([sys.executable, "-"], input=script)
    assert re.findall(rb"optimal at a cost of (\d+)", printed) == [b"981", b"872"]


@pytest.mark.parametrize("number", [4, 5, 6, 7, 8, 9])
def test_a_lesson_has_a_control_and_a_picture_in_its_first_screen(visit, number):
    lesson = visit(f"voila/render/{LESSONS[number - 1].name}")
    figure = lesson.page.locator(".bt-lesson").first
    picture = figure.locator(".bt-chart").first
    picture.locator(".bqplot, .bt-ranks").wait_for()
    handle = figure.locator(".noUi-handle").first
    for part in (lesson.page.get_by_text("Predict.").first, handle, picture):
        expect(part).to_be_in_viewport(ratio=1)
    before = figure.locator(".bt-board").inner_text()
    handle.press("ArrowLeft" if number == 6 else "ArrowRight")
    expect(figure.locator(".bt-board")).not_to_have_text(before, use_inner_text=True)
    expect_equations(lesson.page, LESSONS[number - 1])
    assert lesson.script_errors == []


def test_a_class_plays_one_round_and_hands_in_its_results(visit):
    teacher = visit(f"voila/render/{LESSONS[2].name}")
    teacher.page.get_by_label("Round code").fill("Week 3")
    teacher.page.keyboard.press("Enter")
    link = teacher.page.get_by_role("link", name="Open it in a new tab")
    expect(link).to_have_attribute("href", re.compile(r"\?round=week\+3$"))
    best = solve(seeded_round("week 3"))
    rule_cost = money(best.baseline_cost, "$")

    student = visit(link.get_attribute("href").split("/", 3)[3], PHONE)
    student.click("Play the rule of thumb")
    expect(student.page.locator(".bt-game strong").first).to_have_text(rule_cost)
    assert money(best.cost, "$") not in student.page.content()
    student.click("Commit this plan")
    student.sees(money(best.cost, "$"))
    student.click("Show the optimiser's plan")
    expect(student.page.locator(".bt-score .bt-note")).to_contain_class("bt-good")
    student.page.reload()
    expect(student.page.locator(".bt-game h2")).to_contain_text(rule_cost)
    student.click("Download my result")
    expect(student.page.locator(".bt-download .bt-error")).to_be_visible()
    student.page.get_by_label("Your name").fill("Zoë Li")
    name, result = student.download("Download my result")
    assert name == "zoë-li-round-week-3.json"
    assert grade(result, "week 3")[:4] == ("Zoë Li", "Round week 3", "$", best.baseline_cost)
    assert serious_findings(student) == []
    assert student.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]


def test_a_percent_readout_follows_the_hand_and_takes_what_is_typed(visit):
    lesson = visit(f"voila/render/{LESSONS[0].name}")
    page = lesson.page
    slider, life = page.locator(".bt-percent").first, page.locator(".bt-figure strong").first
    readout, handle = slider.locator(".widget-readout"), slider.locator(".noUi-handle")
    expect(life).to_have_text("26.0 months")
    answer = page.locator("details.bt-answer p").first
    expect(answer).to_be_attached()
    expect(answer).to_be_hidden()
    handle.hover()
    page.mouse.down()
    track, readings = slider.locator(".noUi-base").bounding_box(), []
    for share in np.linspace(0, 1, 17):
        page.mouse.move(track["x"] + share * track["width"], track["y"])
        readings.append((readout.inner_text(), readout.bounding_box()["x"]))
    page.mouse.up()
    assert readings == [(str(percent), readings[0][1]) for percent in range(10, 91, 5)]
    readout.fill("30%")
    readout.press("Enter")
    expect(handle).to_have_attribute("aria-valuenow", "30.0")
    cell = change(example(), depth_of_discharge=0.3).battery[0].cell
    expect(life).to_have_text(f"{cell_ageing(cell).life_months:.1f} months")
    assert serious_findings(lesson) == []
