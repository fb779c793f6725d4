"""The manual's site in real Chromium, from a server and from its files."""

import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

import battam_core
from run import ROOT, SPHINX
from tests.browser.driver import DESKTOP, PHONE, Visit


def build(source, target, *options):
    command = [sys.executable, "-m", *SPHINX, *options, source, target]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = build(ROOT, folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module", params=["served", "files"])
def address(request, site):
    if request.param == "files":
        yield site.as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser, address):
    """The front page. Nothing that is opened from it may call another host."""
    visit = Visit(browser, f"{address}/index.html", DESKTOP)
    visit.page.wait_for_url("**/docs/index.html")
    yield visit.page
    visit.page.context.close()
    assert visit.outside_requests == []


@pytest.mark.parametrize("address", ["served"], indirect=True)
def test_every_page_is_in_one_of_four_sections_and_fits_a_phone(page):
    sidebar = page.locator(".sidebar-tree")
    sections = sidebar.locator(".caption").all_text_contents()
    assert sections == ["Getting started", "How to", "Reference", "Explanation"]
    links = sidebar.locator("a").evaluate_all("links => links.map(link => link.href)")
    pages = {path.stem for path in ROOT.glob("docs/*.md")} | {"CHANGELOG", "CONTRIBUTING"}
    linked = {link.rpartition("/")[2].removesuffix(".html") for link in links}
    assert linked == pages - {"index"}
    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    for link in [page.url, *links]:
        page.goto(link)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0], link
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), link


def test_search_finds_a_word(page):
    box = page.get_by_placeholder("Search")
    box.fill("Lagrangian")
    box.press("Enter")
    page.locator("#search-results a[href*='solving.html']").first.click()
    expect(page.locator("article")).to_contain_text("Lagrangian")


def test_equations_are_typeset(page, address):
    page.goto(f"{address}/docs/model.html")
    written = (ROOT / "docs" / "model.md").read_text("utf-8").count("```math")
    expect(page.locator("math[display=block]")).to_have_count(written)
    numerator = page.locator("mfrac > :first-child").first.bounding_box()
    denominator = page.locator("mfrac > :last-child").first.bounding_box()
    assert numerator["y"] + numerator["height"] <= denominator["y"]
    assert "\\" not in page.inner_text("article")


def test_the_api_page_has_every_public_name_with_its_signature_and_result(page, address):
    page.goto(f"{address}/docs/api.html")
    anchors = page.locator("dt.sig").evaluate_all("entries => entries.map(entry => entry.id)")
    assert {f"battam_core.{name}" for name in battam_core.__all__} <= set(anchors)
    assert {"results.Check", "results.Dispatch", "results.Point.cost"} <= set(anchors)
    expect(page.locator("[id='battam_core.solve']")).to_contain_text("time_limit_s: float = 20.0")
    properties = page.locator("dl.property")
    assert properties.count()
    assert not properties.locator(".field-list").count(), "a sentence was taken for a type"
    page.locator("[id='battam_core.predict_life']").get_by_role("link", name="Life").click()
    expect(page.locator(":target + dd")).to_contain_text("retention(")


def test_a_fault_in_a_page_fails_the_build(tmp_path):
    source = tmp_path / "source"
    (source / "docs/images").mkdir(parents=True)
    (source / "README.md").touch()
    (source / "docs/index.md").write_text("# Front\n")
    (source / "docs" / "unlisted.md").write_text(
        "# Faults\n\n[A section](index.md#no-such-section) and [a folder](../docs/images)\n\n"
        "```math\n\\misspelt x\n```\n"
    )
    without_the_slow_parts = "--define=extensions=myst_parser,manual_math,manual_pages"
    done = build(source, tmp_path / "site", without_the_slow_parts)
    warnings = [line for line in done.stderr.splitlines() if "unlisted.md" in line]
    assert done.returncode != 0
    for fault in ("no-such-section", "misspelt", "toctree"):
        assert any(fault in line for line in warnings), done.stderr
    assert len(warnings) == 3, "a link to a folder is no fault"


def test_the_front_page_has_a_live_example(page):
    example = page.frame_locator("iframe")
    cost = example.locator(".bt-figure strong").first
    before = cost.inner_text()
    example.get_by_role("slider", name="Usage rate").press("Home")
    expect(cost).not_to_have_text(before)
