"""A real plant in the browser: from nothing to a plan, converting an older one, and own orders."""

from playwright.sync_api import expect

from battam_core import change, check, example, load_scenario, solve
from battam_core.io.exports.link import to_query
from battam_core.io.files import parse_scenario
from battam_core.text.formatting import money
from tests.browser.driver import DESKTOP, OWN_ORDERS, PHONE, as_file
from tests.helpers import DATA, contract


def saved(app):
    app.click("Share")
    name, content = app.download("Download the scenario")
    app.click("Plan")
    return parse_scenario(content, name)


def test_a_new_plant_gets_a_plan_its_tables_and_studies_that_suit_it(visit):
    app = visit(size=PHONE).wait_for_chart()
    app.click("New plant")
    form = app.page.locator(".bt-new-plant")
    answers = {"power_mw": "50", "hours": "2", "years": "15", "cycles_per_year": "500"}
    for key, text in (answers | {"price_per_kwh": "200"}).items():
        form.locator(f".bt-key-{key} input").fill(text)
    form.get_by_label("Fade").select_option(label="Vendor's table")
    form.get_by_label("Warranty table").fill("1 96\n15 70")
    app.click("Plan it")
    app.sees("holds only up to 365 cycles a year")
    form.locator(".bt-key-warranty_cycles_per_year input").fill("500")
    app.click("Plan it")
    expect(form).to_be_hidden()
    app.click("Compare with simple rules")
    app.sees("Replace all after year 8")
    assert app.page.evaluate("document.documentElement.scrollWidth") == PHONE[0]

    scenario = saved(app)
    (unit,) = scenario.battery
    assert (scenario.demand.kwh, scenario.horizon.months, unit.unit_price) == (1e5, 180, 1e6)
    assert unit.cell.retention_by_year == ((1, 0.96), (15, 0.7))
    app.open_inputs()
    app.click("Costs")
    per_kwh = app.page.locator(".bt-contract-terms .bt-ratio-unit_price input")
    expect(per_kwh).to_have_value("200")
    per_kwh.fill("250")
    per_kwh.press("Tab")
    expect(app.control("unit_price").locator("input")).to_have_value("1.25")
    app.click("What if")
    app.click("Sweep")
    expect(app.page.get_by_label("Vary")).to_have_value("Unit price")
    app.click("Stress test")
    expect(app.control("demand_spread").locator("input")).to_have_value("0")


def test_a_capacity_plan_is_converted_and_asks_what_was_meant(visit):
    app = visit("?" + to_query(contract(kind="capacity"), {})).wait_for_chart()
    app.sees("is short at the end of")
    app.click("Convert to a guarantee")
    app.sees("End of life is 75%, which was also the default")
    app.click("No, use the whole warranty")
    app.sees("Depth of discharge is 90%")
    app.click("Yes, keep it")
    app.sees("Close-up: capacity at the meter")
    expect(app.page.get_by_role("button", name="Convert to a guarantee")).to_be_hidden()
    assert saved(app) == contract(depth_of_discharge=0.9, c_rate=0.5)
    app.choose_example(example("paper_life09").name)
    expect(app.bars.first).to_be_visible()


def test_own_orders_are_dragged_typed_uploaded_and_downloaded(visit):
    scenario = change(contract(), periods=10, start="2030")
    plan = solve(scenario)
    app = visit("?" + to_query(scenario, {}))
    app.sees("Optimal")
    dots = app.page.locator(".bt-capacity .dot")
    expect(dots).to_have_count(len(plan.orders))
    app.sees("The plan and its money")
    assert app.page.evaluate("document.documentElement.scrollHeight") <= 2 * DESKTOP[1]
    place = dots.first.locator("..")
    drawn_at = place.get_attribute("transform")
    app.drag_delivery(dots.first, right_px=10)  # less than half a year, so the dot goes back
    expect(place).to_have_attribute("transform", drawn_at)
    app.drag_delivery(dots.first, up_px=-30)
    app.sees("Your orders: capacity first falls short in 2030")
    app.click("Undo")
    expect(app.cost).to_have_text(money(plan.cost, "$"))
    app.drag_delivery(dots.first, up_px=20)
    app.click("Keep this, and plan the rest")
    app.sees("To make up for it")
    app.page.reload()
    app.page.get_by_role("button", name="Free", exact=True).press("Enter")
    expect(app.cost).to_have_text(money(plan.cost, "$"))
    dots.first.hover()
    app.sees("This delivery is there for")
    app.click(OWN_ORDERS)
    app.upload(as_file("offer.csv", "period,units\n0,120\n"))
    app.sees("first fall short in 2037, by 160 kWh")
    expect(app.page.locator(".bt-group .bt-note", has_text="short in 2037")).to_be_visible()
    app.upload(as_file("offer.csv", "period,units\n99,120\n"))
    app.sees("The orders are as they were")
    app.click("Add a delivery")
    expect(app.page.locator(".bt-order")).to_have_count(2)
    row = app.page.locator(".bt-order").first
    row.get_by_label("Delivered").fill("2036")
    row.get_by_label("Units").fill("5")
    row.get_by_label("Units").press("Tab")
    app.sees(check(plan, {0: 120, 6: 5}).summary)
    assert b'"2036","5"' in app.download("Download as CSV")[1]
    app.page.get_by_label("Show", exact=True).select_option(label="Let it decline")
    app.sees("first falls short in 2031")


def test_a_rebuild_is_avoided_in_one_click_and_the_newer_inputs_have_controls(visit):
    tender = load_scenario(DATA / "plant_last_year_rebuild.toml")
    scenario = change(tender, capacity_payment_per_year=4e6)
    app = visit("?" + to_query(scenario, {}))
    app.sees("in place of $20.11M")
    app.click("Run the units on")
    expect(app.cost).to_have_text("$16.06M")
    expect(app.page.get_by_role("button", name="Run the units on")).to_be_hidden()

    app.click("Money")
    expect(app.control("depreciation")).to_be_hidden()
    app.type_into("income_tax_rate", "25")
    app.control("depreciation").locator("select").select_option(label="By 5-year MACRS")
    app.page.get_by_role("button", name="Assumptions and defaults").click()
    app.sees("depreciation by 5-year MACRS")
    app.page.locator(".bt-why select").select_option(label="1")
    app.click("Demand")
    app.page.get_by_label("The plant", exact=True).select_option(label="May decline, as a merchant")
    app.shows("shortfall_penalty_per_kwh", "0")
    values = {"end_of_life": 0.745, "income_tax_rate": 0.25, "depreciation": "macrs5"}
    assert saved(app) == change(scenario, **values, max_orders=1, shortfall_penalty_per_kwh=0)
