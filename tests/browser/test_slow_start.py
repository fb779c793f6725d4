"""A page that starts slowly works like any other, and one that cannot keep its work says so.

The random walk tries the app under Voilà after a stall.
"""

import shutil

from playwright.sync_api import expect

from battam_core.io.files import parse_scenario
from tests.browser.driver import STALL_MS, Visit, run_in_jupyterlab
from tests.compatibility.test_releases import RELEASES

GAME = "voila/render/03_beat_the_optimiser.ipynb"
NO_SCRIPTS = "URL.createObjectURL = () => 'blob:refused'"
NO_STORAGE = (
    "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }"
)


def test_release_1s_copy_of_the_app_downloads_in_jupyterlab_after_a_stall(browser, tmp_path):
    notebook = tmp_path / "app.ipynb"
    shutil.copy(RELEASES[0] / "notebooks/app.ipynb", notebook)
    with run_in_jupyterlab(browser, notebook, (1500, 1500), stall_ms=STALL_MS) as app:
        app.wait_for_chart().type_into("usage_rate", "65")
        app.click("Share")
        saved = parse_scenario(app.download("Download the scenario")[1], "saved")
        assert saved.battery[0].usage_rate == 0.65
        link = app.page.get_by_role("link", name="Open it in a new tab").get_attribute("href")
        assert "/user/x/voila/render/app.ipynb?s=" in link
        assert "s=" not in app.page.url
        expect(app.page.locator(".bt-unkept")).to_be_hidden()


def test_the_game_keeps_a_committed_plan_after_a_stall(visit):
    game = visit(GAME, stall_ms=STALL_MS)
    game.click("Play the rule of thumb")
    game.click("Commit this plan")
    game.page.wait_for_function("Object.values(sessionStorage).join().match(/\\], \\[/)")
    game.page.reload()
    game.sees("You committed a plan")


def test_a_page_without_its_scripts_says_so_and_still_takes_what_is_typed(visit):
    app = visit(first_script=NO_SCRIPTS).wait_for_chart()
    app.type_into("usage_rate", "65")
    expect(app.page.locator(".bt-unkept")).to_contain_text("reload")
    expect(app.control("usage_rate").locator(".noUi-handle")).to_have_attribute(
        "aria-valuenow", "65.0"
    )


def test_a_page_whose_storage_is_full_says_so(visit):
    game = visit(GAME, first_script=NO_STORAGE)
    game.click("Play the rule of thumb")
    expect(game.page.locator(".bt-unkept")).to_contain_text("reload")


def test_a_page_whose_kernel_ended_before_it_connected_says_so(server, browser):
    """ipywidgets would show only "model not found"."""
    others = server.descendants()

    def end_the_kernel_first(route):
        whole_page = route.fetch()  # the notebook has run by the time that this returns
        for process in set(server.descendants()) - set(others):
            process.kill()
        route.fulfill(response=whole_page)

    lesson = Visit(browser, "about:blank")
    lesson.page.route(server.url + GAME, end_the_kernel_first)
    lesson.page.goto(server.url + GAME)
    lesson.sees("The connection is lost")
    lesson.close()
