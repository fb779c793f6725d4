"""A walk through every group and tab: a screen reader can follow it, and it changes nothing."""

import pytest
from playwright.sync_api import expect

from battam_core import example
from battam_core.io.files import parse_scenario
from battam_core.scenario.examples import honestly_titled
from battam_core.widgets.groups import GROUPS
from tests.browser.axe import serious_findings
from tests.browser.driver import OWN_ORDERS
from tests.browser.test_studies_tabs import SMALL, link

STUDIES = (
    "Sweep",
    "Heat map",
    "Tornado",
    "Break-even",
    "Stress test",
    "Reserve",
    "Re-planning",
)


def expect_unchanged(app, scenario):
    app.click("Share")
    assert parse_scenario(app.download("Download the scenario")[1], "saved") == scenario
    expect(app.page.get_by_role("button", name="Undo", exact=True)).to_be_disabled()


@pytest.mark.parametrize("name", ["plant_400mwh", "guarantee_two_types"])
def test_opening_every_group_changes_nothing(visit, name):
    app = visit(f"?example={name}&tab=Save+%26+share", (1366, 2400))
    for title in (*GROUPS, "New plant"):
        app.click(title)
    app.sees("Plan it")
    app.type_into("usage_rate", "800")
    app.sees("Nothing was changed")
    assert serious_findings(app) == []
    expect_unchanged(app, example(name))


def test_every_tab_passes_axe_has_words_for_its_charts_and_changes_nothing(visit):
    app, findings = visit(link("Plan")).wait_for_chart(), {}
    expect(app.status).to_contain_text("Optimal")
    for role in ("banner", "complementary", "main"):
        expect(app.page.get_by_role(role)).to_have_count(1)
    expect(app.page.locator("[aria-live] > .bt-status")).to_have_count(1)
    expect(app.page.get_by_role("slider", name="Unit capacity")).to_have_attribute(
        "aria-valuetext", "8,100"
    )
    expect(app.page.get_by_role("img", name="Capacity, by delivery")).to_be_visible()

    def look(name):
        if name in STUDIES:
            expect(app.page.locator(".bt-progress:visible")).to_contain_text("Finished")
        if name == "All at once":
            app.page.get_by_label("Draws", exact=True).select_option(label="32")
            expect(app.page.locator(".bt-progress:visible")).to_contain_text("Finished: 128")
        findings[name] = serious_findings(app, ".bt-main")
        charts = app.page.locator(".bt-chart:visible:has(h3)")
        for part in (".bt-unseen:has-text(' at ')", ".bt-save-chart"):
            expect(charts.filter(has_not=app.page.locator(part))).to_have_count(0)

    for fold in (OWN_ORDERS, "Compare with simple rules", "All tables and charts"):
        app.click(fold)
    expect(app.page.locator(".bt-why .bt-drawn")).to_be_visible()
    app.look_everywhere(look)
    assert len(findings) == 13
    app.click("Plan")
    for sheet in ("Operating conditions", "Upload a cell test", "Share"):
        app.click(sheet)
        app.page.wait_for_timeout(500)
        findings[sheet] = serious_findings(app, ".bt-main")
    assert not any(findings.values()), "\n".join(map(str, findings.items()))
    expect_unchanged(app, honestly_titled(SMALL))

    app.page.evaluate(
        "document.querySelector('.bt-header').append(document.createElement('button'))"
    )
    assert "button-name" in serious_findings(app, ".bt-header")[0]  # so the check can fail
