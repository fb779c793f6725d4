"""Uploads, downloads and the link, in a browser."""

import io
import re
import zipfile

from playwright.sync_api import expect

from battam_core.io.exports.formats import FORMATS
from battam_core.io.files import parse_scenario
from battam_core.io.readers.limits import LARGEST_FILE_BYTES
from battam_core.widgets.uploads.samples import fade_files
from tests.browser.driver import PHONE, as_file

MARKUP = "<b>x</b>"
LOAD = "\n".join([f"Month,{MARKUP}", *(f"2025-{month:02},300" for month in range(1, 13))])


def test_own_data_reach_a_plan(visit, tmp_path):
    app = visit("?tab=Your+data", PHONE)
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(11 * LARGEST_FILE_BYTES)  # more than the socket takes; sparse on disk
    app.upload(tmp_path / "huge.csv")
    app.sees("huge.csv: is larger than the limit")
    for _ in range(2):
        app.upload(as_file("load.csv", ""))
        app.sees("load.csv: is empty")
        app.click("Remove")
        app.sees("In the plan now: US retail sales")

    app.upload(as_file("load.csv", LOAD))
    app.sees(f'What is the unit of "{MARKUP}"?')
    app.page.get_by_label("Unit", exact=True).select_option(label="MWh")
    expect(app.page.locator(".bt-data rect.bar")).to_have_count(12 + 2 * 20)
    app.click("Use this")
    app.sees("The plan now uses load.csv, 900 MWh a quarter for 20 quarters from 2025 Q1.")

    app.click("Measured fade")
    app.sees("Plan with your own cells")
    app.upload(*(as_file(*file) for file in fade_files()))
    app.sees("Activation energy")
    app.click("Use this")
    app.sees("The plan now uses the fitted model")
    assert app.page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    app.click("See the plan")
    app.page.get_by_role("button", name="Assumptions and defaults").click()
    app.sees("The cell is fitted to tests at 25, 45 °C")
    app.sees("2025 Q1")
    expect(app.page.locator(".bt-main b:text-is('x')")).to_have_count(0)


def test_downloads_the_scenario_file_and_the_link(visit):
    app = visit("?tab=Save+%26+share&token=s3cret")
    app.type_into("usage_rate", "65")
    expect(app.page).to_have_url(re.compile("s="))
    name, report = app.download("Report")
    assert name == "the-paper-9-quarter-life-edited-report.html"
    assert b"<h1>The paper: 9-quarter life (edited)</h1>" in report
    app.type_into("name", MARKUP)
    name, saved = app.download("Download the scenario")
    scenario = parse_scenario(saved, name)
    assert (name, scenario.name, scenario.battery[0].usage_rate) == (
        "b-x-b-scenario.toml",
        MARKUP,
        0.65,
    )

    files = dict(app.download(kind.label) for key, kind in FORMATS.items() if key != "toml")
    assert {name, *files} == {f"b-x-b-{kind.file_name}" for kind in FORMATS.values()}
    assert b"&lt;b&gt;x&lt;/b&gt;" in files["b-x-b-report.html"]
    assert zipfile.ZipFile(io.BytesIO(files["b-x-b-plan.xlsx"])).testzip() is None
    assert files["b-x-b-model.mps"].rstrip().endswith(b"ENDATA")

    app.click("Reset")
    usage_rate = app.control("usage_rate").locator("input")
    expect(usage_rate).to_have_value("80")
    app.upload(as_file("mine.toml", "[horizon"))
    app.sees("The file was not opened. mine.toml: is not valid TOML")
    app.upload(as_file("mine.toml", saved.decode()))
    app.sees(f"Opened “{MARKUP}”")
    expect(usage_rate).to_have_value("65")

    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.click("Copy the link")
    app.sees("Copied")
    link = app.page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(app.page.url.partition("?")[0] + "?s=")
    assert not re.search("token|s3cret", link + app.page.url)
    other = visit(link[link.index("?") :]).wait_for_chart()
    expect(other.control("usage_rate").locator("input")).to_have_value("65")
    expect(other.page.get_by_label("Example", exact=True)).to_contain_text(f"Yours: {MARKUP}")
