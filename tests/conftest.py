import sys

import pytest

from battam_core import example, load_scenario, solve
from battam_core.cli import main
from battam_core.studies.effort import Effort
from tests.browser.driver import open_browser
from tests.helpers import DATA

SLOW_FOLDERS = {"browser", "compatibility", "install", "notebooks", "serving"}


@pytest.fixture(scope="session")
def every_key():
    """A small scenario that uses every feature, with markup and formulas for names."""
    return load_scenario(DATA / "hostile_names.toml")


@pytest.fixture(scope="session")
def odd_plan(every_key):
    return solve(every_key)


@pytest.fixture(scope="session")
def paper_plan():
    return solve(example(), quick=True)


@pytest.fixture
def quick_plans_only(monkeypatch):
    """No MILP follows a study's quick plans. That is faster, and leaves the gaps wide."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # a worker would not know of it
    monkeypatch.setattr(Effort, "_node_budget", lambda *_: None)


def pytest_collection_modifyitems(items):
    """Slow files first, so that neither test process is left to finish one alone."""
    rank = {"install": 0, "browser": 1}
    items.sort(key=lambda item: rank.get(item.path.parent.name, len(rank)))


def pytest_itemcollected(item):
    """`run.py quick` runs every test that is not marked slow, here or where it is written."""
    if item.path.parent.name in SLOW_FOLDERS or "browser" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="module")
def browser():
    """No longer than a module: while open, Playwright's event loop would confuse other tests."""
    with open_browser() as opened:
        yield opened


@pytest.fixture
def battam(monkeypatch, capfd):
    """Run the command in this process: its exit code, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["battam", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return run
