"""The app and the lessons for a screen reader, as axe-core judges them."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from battam_core.widgets.groups import GROUPS
from tests.browser.driver import DESKTOP, PHONE
from tests.browser.test_studies_tabs import link
from tests.notebooks.course import FOLDER


def serious_findings(visit, within="body"):
    """Roles are added a moment after their elements, so a finding must outlast a second look."""
    if _findings(visit, within):
        visit.page.wait_for_timeout(3000)
        return _findings(visit, within)
    return []


def _findings(visit, within):
    context = {"include": [[within]], "exclude": [[".bt-stale"]]}  # that is faded on purpose
    found = Axe().run(visit.page, context, {"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in found
        for node in rule["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


def test_every_tab_passes_and_every_chart_has_words_and_data(visit):
    app, findings = visit(link("Plan")).wait_for_chart(), {}
    expect(app.status).to_contain_text("Optimal")
    for role in ("banner", "complementary", "main"):
        expect(app.page.get_by_role(role)).to_have_count(1)
    expect(app.page.locator("[aria-live] > .bt-status")).to_have_count(1)
    expect(app.page.get_by_role("slider", name="Unit capacity")).to_have_attribute(
        "aria-valuetext", "8,100"
    )
    expect(app.page.get_by_role("img", name="Capacity in use, by purchase")).to_be_visible()

    def look(name):
        if name in (
            "Sweep",
            "Heat map",
            "Tornado",
            "Stress test",
            "Reliability at a price",
            "Rolling re-planning",
        ):
            expect(app.page.locator(".bt-progress:visible")).to_contain_text("Finished")
        findings[name] = serious_findings(app, ".bt-main")
        for chart in app.page.locator(".bt-chart:visible:has(h3)").all():
            expect(chart.locator(".bt-unseen")).to_contain_text(" at ")
            with app.page.expect_download() as started:
                chart.get_by_role("button", name="as CSV").click()
            assert started.value.path().read_bytes().count(b"\n") > 1

    app.look_everywhere(look)
    assert len(findings) > 15
    for title in (*GROUPS, "New plant"):
        app.click(title)
    app.sees("Plan it")
    app.type_into("usage_rate", "800")
    findings["inputs"] = serious_findings(app)
    assert not any(findings.values()), "\n".join(map(str, findings.items()))

    app.page.evaluate(
        "document.querySelector('.bt-header').append(document.createElement('button'))"
    )
    assert "button-name" in serious_findings(app, ".bt-header")[0]  # so the check can fail


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("01", DESKTOP),
        ("02", PHONE),
        ("03", DESKTOP),
        ("05", PHONE),
        ("app", PHONE),
        ("sliders", DESKTOP),
    ],
)
def test_a_notebook_passes(visit, name, size):
    page = visit(f"voila/render/{next(FOLDER.glob(f'{name}*')).name}", size)
    page.page.get_by_role("slider").first.wait_for()
    assert serious_findings(page) == []
