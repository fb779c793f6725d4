"""No work is lost to a reload, the Back button, another example, or a server that goes away."""

import os
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from battam_core import change, example
from battam_core.io.exports.link import pack
from battam_core.io.files import parse_scenario
from battam_core.scenario.toml import to_toml
from battam_core.serving.settings import install_for_jupyter, notebooks_folder
from tests.browser.driver import OWN_ORDERS, Visit, as_file, serve_app, serve_jupyter, wait_for

LOST = "The connection is lost"


def edited(app, usage_rate="65"):
    """Type a usage rate, and wait until the address holds it."""
    before = app.page.url
    app.type_into("usage_rate", usage_rate)
    wait_for(lambda: "s=" in app.page.evaluate("location.href") != before)
    return app


def reload(app, kept=""):
    app.page.wait_for_function(
        "text => Object.values(sessionStorage).join().includes(text)", arg=kept
    )
    app.page.reload()


def test_edits_survive_another_example_back_undo_and_a_reload(visit):
    app = edited(visit("?example=paper_life03"))
    picker = app.page.get_by_label("Example", exact=True).locator("option:checked")
    expect(picker).to_have_text("Edited: The paper: 3-quarter life")
    app.click("Share")
    app.type_into("name", "North <site>")
    app.click("Plan")
    expect(picker).to_have_text("Yours: North <site>")

    app.choose_example(example("paper_life10").name)
    expect(app.page).to_have_url(re.compile(r"\?example=paper_life10$"))
    app.page.go_back()
    app.shows("usage_rate", "65")
    app.click("New plant")
    app.click("Plan it")
    app.shows("usage_rate", "97")
    app.click("Undo")
    app.shows("usage_rate", "65")
    app.page.keyboard.press("Control+y")
    app.shows("usage_rate", "97")

    app.click(OWN_ORDERS)
    app.upload(as_file("offer.csv", "period,units\n0,123\n"))
    reload(app, '"123"')
    app.page.get_by_label("Show", exact=True).select_option(label="Your orders")
    app.click(OWN_ORDERS)
    expect(app.page.get_by_label("Units", exact=True).first).to_have_value("123")
    app.page.keyboard.press("Control+z")
    expect(app.page.locator(".bt-lede")).to_contain_text(
        "Install"
    )  # the plan again, since the upload is undone first
    app.page.keyboard.press("Control+z")
    expect(picker).to_have_text("Yours: North <site>")
    app.click("Reset")
    app.shows("usage_rate", "80")
    assert app.script_errors == []


def test_a_scenario_too_large_for_a_query_survives_a_bookmark(visit):
    kwh = np.random.default_rng(0).uniform(1e5, 2e5, 1500)
    large = change(example("paper_life03"), kwh=kwh, growth_per_year=0, name="Large")
    app = visit("?tab=Save+%26+share")
    app.upload(as_file("large.toml", to_toml(large)))
    app.sees("may cut it short")
    app.type_into("usage_rate", "65")
    wanted = change(large, usage_rate=0.65)
    wait_for(lambda: app.page.evaluate("location.hash") == f"#{pack(wanted)}")
    for page in (visit(app.page.evaluate("location.search + location.hash")), app):
        page.page.reload()
        page.shows("usage_rate", "65")
        assert parse_scenario(page.download("Download the scenario")[1], "saved") == wanted


@pytest.mark.skipif(os.name == "nt", reason="it suspends a process, and takes its port again")
def test_a_lost_kernel_or_server_is_announced_and_the_work_comes_back(browser):
    with serve_app() as server:
        app = edited(Visit(browser, server.url + "?example=paper_life03"))
        expect(app.status).to_contain_text("Optimal")
        kernel = server.descendants()[0]
        kernel.suspend()
        app.sees(LOST)
        kernel.resume()
        expect(app.page.locator("#bt-lost")).to_have_count(0)
        expect(app.status).to_contain_text("Optimal")

        kernel.kill()
        app.sees(LOST)
        expect(app.status).to_have_text("Stale: not connected")
        expect(app.page.locator("#rendered_cells")).to_have_attribute("inert", "")
        app.click("Reload")
        expect(app.page.locator("#bt-lost")).to_have_count(0)
        app.shows("usage_rate", "65")
        expect(edited(app, "55").status).to_contain_text("Optimal")

    app.sees(LOST)
    saved = parse_scenario(app.download("Download the scenario")[1], "saved")
    assert saved.battery[0].usage_rate == 0.55
    app.click("Reload")
    app.sees("The server does not answer")
    with serve_app(port=urlsplit(server.url).port):
        app.click("Reload")
        expect(app.page.locator("#bt-lost")).to_have_count(0)
        app.shows("usage_rate", "55")
        app.close()


def test_links_made_on_binder_open_on_a_new_server(browser, tmp_path):
    """The launcher is a mock that does as Binder's: it passes on `urlpath` alone, with a token."""
    install_for_jupyter(tmp_path)
    launch = "http://127.0.0.1/v2/gh/owner/battam/abc123"
    env = os.environ | {
        "JUPYTER_PATH": str(tmp_path / "share/jupyter"),
        "JUPYTER_CONFIG_PATH": str(tmp_path / "etc/jupyter"),
        "BINDER_LAUNCH_HOST": "http://127.0.0.1/",
        "BINDER_PERSISTENT_REQUEST": "v2/gh/owner/battam/abc123",
    }
    with serve_jupyter(notebooks_folder().parent, env=env) as first:
        app = edited(Visit(browser, f"{first.url}voila/render/notebooks/app.ipynb?token=sesame"))
        app.click("Share")
        link = app.page.get_by_role("link", name="Open it in a new tab").get_attribute("href")
        assert link.startswith(f"{launch}?urlpath=voila%2Frender%2Fnotebooks%2Fapp.ipynb%3Fs%3D")
        assert not re.search("token|sesame", link + app.page.url)

    def relaunch(route):
        (urlpath,) = parse_qs(urlsplit(route.request.url).query)["urlpath"]
        route.fulfill(status=302, headers={"location": f"{second.url}{urlpath}&token=sesame"})

    with serve_jupyter(notebooks_folder().parent, env=env) as second:
        friend = Visit(browser, "about:blank")
        for each in (app, friend):
            each.page.route(f"{launch}?*", relaunch)
        friend.page.goto(link)
        app.click("Reload")
        expect(app.page).to_have_url(re.compile(re.escape(second.url)))
        for each in (app, friend):
            each.shows("usage_rate", "65")
        friend.page.reload()  # the token is gone from the address, and the cookie serves
        friend.shows("usage_rate", "65")
        app.close()
        friend.close()


def test_the_template_and_the_settings_that_release_2_wrote_serve_the_app(browser, tmp_path):
    released = Path(__file__).parents[1] / "compatibility/release2/jupyter"
    for path in released.rglob("*.txt"):
        copy = tmp_path / path.relative_to(released).with_suffix("")
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(path.read_bytes())
    env = os.environ | {
        "JUPYTER_PATH": str(tmp_path / "share/jupyter"),
        "JUPYTER_CONFIG_PATH": str(tmp_path / "etc/jupyter"),
    }
    with serve_jupyter(released.with_name("notebooks"), env=env) as server:
        app = edited(Visit(browser, f"{server.url}voila/render/app.ipynb?token=sesame"))
        app.drag("usage_rate", 0)
        app.shows("usage_rate", "10")
        assert app.outside_requests == app.script_errors == []
        app.close()
