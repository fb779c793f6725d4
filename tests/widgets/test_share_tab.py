"""The Share sheet and its download button, without a browser."""

import numpy as np
import pytest

from battam_core import change
from battam_core.io.exports.link import from_query
from battam_core.io.files import LARGEST_SCENARIO_BYTES, parse_scenario
from battam_core.widgets.share_tab import ShareTab
from battam_core.widgets.state import AppState
from tests.widgets.test_controls import page_text, shown


@pytest.fixture
def tab():
    return shown(ShareTab(AppState()))


def download(tab, key):
    """The files that a click sends to the browser."""
    button, sent = tab.downloads[key], []
    button.button.send = lambda _, contents: sent.extend(contents)
    button.start()
    button.wait()
    return sent


def test_results_wait_for_their_plan_but_the_scenario_does_not(tab):
    assert len(download(tab, "periods")) == 1
    tab.state.scenario = change(tab.state.scenario, usage_rate=0.5)
    assert tab.downloads["periods"].button.disabled
    assert download(tab, "periods") == []
    assert "just changed" in page_text(tab)
    assert not tab.downloads["toml"].button.disabled
    saved = parse_scenario(download(tab, "toml")[0], "saved")
    assert saved == change(tab.state.scenario, name="The paper: 9-quarter life (edited)")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[horizon", "was not opened"),
        (b'[demand]\nfile = "load.csv"', "cannot refer to a file"),
        (b" " * (LARGEST_SCENARIO_BYTES + 9), "larger than the limit"),
    ],
    ids=["broken", "names a file", "oversize"],
)
def test_a_refused_scenario_changes_nothing(tab, content, cause):
    before = tab.state.scenario
    tab.take([("mine.toml", memoryview(content))])
    tab.wait()
    assert cause in page_text(tab)
    assert tab.state.scenario == before


def test_a_large_scenario_gets_a_long_link_but_none_on_binder(tab, monkeypatch):
    assert tab.link.query.startswith("s=")
    kwh = np.random.default_rng(0).uniform(1e5, 2e5, 1500)
    tab.state.scenario = change(tab.state.scenario, kwh=kwh, growth_per_year=0)
    assert from_query(*tab.link.query.split("#"))[0].demand == tab.state.scenario.demand
    assert "cut it" in page_text(tab)
    monkeypatch.setattr("battam_core.widgets.share_tab.launch_url", lambda: "https://binder.test")
    tab.state.scenario = change(tab.state.scenario, scale=2)
    assert tab.link.query == ""
    assert "scenario file" in page_text(tab)
