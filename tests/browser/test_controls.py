"""The controls, the pins and the charts' files, as a person meets them."""

import io
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from battam_core import change, example, solve
from battam_core.display.changes import what_changed
from tests.browser.driver import DESKTOP, PHONE
from tests.browser.test_studies_tabs import SMALL, expect_progress, link, seen

# How many pixels of a PNG file are the palette's blue, and how many its orange.
PIXELS = """async bytes => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
    canvas.drawImage(image, 0, 0);
    const pixels = new Uint32Array(canvas.getImageData(0, 0, 9999, image.height).data.buffer);
    return [0xffb27200, 0xff009fe6].map(abgr => pixels.filter(pixel => pixel === abgr).length);
}"""


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_handle_and_the_chart_stay_in_sight(visit, size):
    app = visit("?example=paper_life03", size).wait_for_chart()
    chart, inputs = app.page.locator(".bt-capacity .bqplot"), app.page.locator(".bt-inputs")
    if size == PHONE:
        app.open_inputs()
    for key in ("usage_rate", "unit_capacity_kwh", "life_months"):
        handle = app.control(key).locator(".noUi-handle")
        expect(handle).to_be_in_viewport(ratio=1)
        handle.hover()
        app.page.mouse.down()
        expect(handle).to_have_css("background-color", "rgb(0, 114, 178)")
        app.page.mouse.up()
    for title in ("Operating conditions", "Costs", "Money"):
        app.click(title)
    app.control("inflation_per_year").wait_for()
    app.page.mouse.wheel(0, 5000)
    app.drag("discount_rate_per_year", 0.5)
    app.sees("later spending counts for")
    if size == PHONE:
        chart.evaluate("chart => chart.scrollIntoView()")
    expect(chart).to_be_in_viewport(ratio=1)
    if size == PHONE:
        assert (
            chart.bounding_box()["y"] + chart.bounding_box()["height"] < inputs.bounding_box()["y"]
        )


def test_the_page_says_what_to_try_what_changed_and_what_is_wrong(visit):
    app, scenario = visit("?example=paper_life03"), example("paper_life03")
    app.sees("This is the case from the paper")
    expect(app.status).to_contain_text("Optimal")
    app.click("Costs")
    app.type_into("order_cost", "900")
    sentences = what_changed(solve(scenario), solve(change(scenario, order_cost=900)))
    assert "fewer orders" in sentences
    app.sees(sentences)
    app.type_into("unit_price", "1 2 3")
    app.sees("“Unit price” has 3 values, but there are 20 periods. Nothing was changed.")

    app.click("Battery")
    app.sees("Lost to cycling")
    app.choose_example(example("guarantee_warranty").name)
    app.sees("it has no split")
    for words in ("Lost to cycling", "What wears it out"):
        expect(app.page.get_by_text(words).filter(visible=True)).to_have_count(0)


def test_pins_are_named_compared_exported_and_kept(visit):
    app = visit(link("What if"))
    app.click("Compare")
    app.sees("Your present plan is pinned")
    app.page.get_by_label("Pin 1").fill("=Base")
    app.type_into("usage_rate", "30")
    app.sees("more than “=Base”")
    app.click("Pin the present plan")
    expect(app.page.get_by_label("Pin 2")).to_have_value("Usage rate 30%")
    app.type_into("usage_rate", "50")
    app.sees("less than “Usage rate 30%”")
    app.page.wait_for_function("Object.values(sessionStorage).join().includes('Usage rate 30%')")
    app.page.reload()
    app.click("Compare")
    expect(seen(app, ".bt-studies tbody").first).to_have_text("Usage rate80%30%50%")
    expect(seen(app, ".bt-board .bt-capacity:has(rect.bar)")).to_have_count(2)
    table = pd.read_csv(io.BytesIO(app.download("Download CSV")[1]), index_col=0)
    assert list(table) == ["'=Base", "Usage rate 30%", "Now"]
    costs = [solve(change(SMALL, usage_rate=rate)).cost for rate in (0.8, 0.3, 0.5)]
    assert list(map(float, table.loc["Lifecycle cost"])) == pytest.approx(costs, rel=0.01)


def saved_as(app, kind):
    seen(app, ".bt-save-chart summary").first.click()
    return app.download(f"Save this chart as {kind}")


def saved_chart(app):
    names, files = zip(*(saved_as(app, kind) for kind in ("SVG", "PNG", "CSV")), strict=True)
    words = " ".join(ElementTree.fromstring(files[0]).itertext())
    pixels = app.page.evaluate(PIXELS, list(files[1]))
    return names, words, pixels, pd.read_csv(io.BytesIO(files[2]))


def test_a_drawn_chart_and_one_of_tiles_are_saved_with_their_words_and_data(visit):
    app, plan = visit(link("Plan")), solve(SMALL)
    expect(app.status).to_contain_text("Optimal")
    names, words, (blue, _), table = saved_chart(app.wait_for_chart())
    assert names == tuple(f"capacity-by-delivery.{end}" for end in ("svg", "png", "csv"))
    assert all(
        each in words for each in ("Capacity, by delivery", "Starting fleet", "MWh a quarter")
    )
    assert "Save" not in words
    assert blue > 10_000  # the legend's key alone has 900
    supply_mwh = plan.solution.on_site_kwh / 1000
    assert list(table["All bars together (MWh a quarter)"]) == pytest.approx(list(supply_mwh))

    app.click("What if")
    app.click("Tornado")
    app.sees("Change in lifecycle cost")
    expect_progress(app, "Finished")
    _, words, pixels, table = saved_chart(app)
    assert "Usage rate" in words
    assert min(pixels) > 10_000
    assert table.set_index("Input").loc["Unit price"].diff().iloc[1] > 0
