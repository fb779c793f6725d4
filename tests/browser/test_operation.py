"""The Trading tab in the browser."""

from playwright.sync_api import expect

from battam_core.operation.series import made_up_file
from tests.browser.driver import as_file


def test_from_uploaded_prices_to_a_plan_that_a_link_brings_back(visit):
    app = visit("?tab=Operation")
    app.click("Open the example trading plant")
    cycles = app.page.locator(".bt-operation .bt-figure strong").first
    expect(cycles).to_have_text("538")
    picture = app.page.locator(".bt-operation image").first
    before = picture.get_attribute("href")
    app.drag("wear", 0.6)
    expect(cycles).not_to_have_text("538")
    expect(picture).not_to_have_attribute("href", before)
    app.page.locator(".bt-operation rect.bar").nth(26).click()
    app.shows("week", "27")
    app.upload(as_file("mine.csv", made_up_file().decode()))
    app.sees("Prices: mine.csv")
    app.click("Go to the best")
    expect(cycles).to_have_text("536")
    app.click("Use this duty")
    app.click("See the plan")
    app.sees("The plan and its money")
    app.click("Share")
    app.sees("may cut it short")
    app.page.goto(app.page.get_by_role("link", name="Open it in a new tab").get_attribute("href"))
    app.click("Revenue")
    app.sees("Prices: mine.csv")
    app.shows("wear_price_per_mwh", "8.19")
    assert app.script_errors == []
