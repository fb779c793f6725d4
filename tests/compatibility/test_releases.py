"""What was written against release 1 (commit b6e0d33), 2 (eba6355) or 3 (fd55096) still works.

Each release wrote everything in its folder. A failure here breaks a user: mend the code, and never
the fixture.
"""

import json
import threading
import tomllib
from functools import cache
from pathlib import Path

import pytest
from pytest import approx
from traitlets.config.loader import PyFileConfigLoader

import battam_core as battam
from battam_core.widgets.state import AppState
from tests.compatibility import surface
from tests.notebooks.course import FOLDER, run_notebook
from tests.widgets.test_keeping import Tab

RELEASES = [Path(__file__).with_name(f"release{number}") for number in (1, 2, 3)]
FIRST, *SINCE_THE_SECOND = RELEASES
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
CORRECTED_FIGURES = {"payback_years"}  # up to release 3, a period's income came in all at once
json_keys = cache(surface.json_keys)
attributes = cache(surface.attributes)
outcome = cache(surface.outcome)


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text())


def each_of(name, part=None):
    """Run a test on each entry of a document, for every release."""
    cases = []
    for release in RELEASES:
        document = frozen(release, name)
        entries = document[part] if part else document
        for key in entries:
            old = entries[key] if isinstance(entries, dict) else None
            cases.append(pytest.param(release, key, old, id=f"{release.name}-{key}"))
    return pytest.mark.parametrize(("release", "name", "old"), cases)


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
since_the_second = pytest.mark.parametrize(
    "release", SINCE_THE_SECOND, ids=lambda release: release.name
)


def saved(release, name):
    return release / "scenarios" / f"{name}.toml"


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@each_of("plans")
def test_a_saved_scenario_opens_whole_and_means_the_same(release, name, old):
    path = saved(release, name)
    scenario = battam.load_scenario(path)
    assert holds_all_of(scenario.to_dict(), tomllib.loads(path.read_text("utf-8")))
    new = outcome(scenario)
    assert new["demand_kwh"] == approx(old["demand_kwh"], rel=1e-12)
    assert new["rule_costs"] == approx(old["rule_costs"], rel=1e-9)
    # A better heuristic may find a cheaper plan, but none below the old bound.
    assert old["bound"] - 1e-6 <= new["cost"] <= old["cost"] + 1e-3 * abs(old["cost"])
    assert new["bound"] <= old["cost"] + 1e-6
    if new["cost"] == approx(old["cost"], rel=1e-9):
        for figure, amount in old.get("figures", {}).items():
            if figure not in CORRECTED_FIGURES:
                assert new["figures"][figure] == (amount and approx(amount, rel=1e-6)), figure


@each_of("names", "examples")
def test_an_example_keeps_its_name_and_its_inputs(release, name, old):
    assert battam.example(name) == battam.load_scenario(saved(release, name))


def test_a_shared_link_opens_its_scenario_and_its_view():
    state = AppState.from_link(frozen(FIRST, "names")["link"])
    assert state.scenario == battam.load_scenario(saved(FIRST, "format1_every_key"))
    assert (state.tab, state.scale_price) == ("Battery life", False)


@pytest.mark.parametrize(
    ("release", "old"),
    [
        pytest.param(release, old, id=f"{release.name}-{old['tab']}")
        for release in SINCE_THE_SECOND
        for old in frozen(release, "links")
    ],
)
def test_a_link_to_any_tab_opens_there_in_the_present_app(release, old, monkeypatch):
    scenario = battam.load_scenario(saved(release, old["scenario"]))
    assert Tab(old["link"]).state.scenario == scenario
    monkeypatch.setenv("QUERY_STRING", old["link"][1:].partition("#")[0])
    state = run_notebook(FOLDER / "app.ipynb")["state"]
    assert (state.tab, state.scale_price, state.notice) == (old["tab"], old["scale_price"], None)


@since_the_second
def test_the_work_that_a_browser_kept_comes_back(release):
    tab = Tab()
    vars(tab).update(frozen(release, "storage"))
    state = tab.reload()
    assert [step.scenario.battery[0].usage_rate for step in state.history.steps] == [0.8, 0.5, 0.6]
    assert state.scenario.battery[0].usage_rate == 0.5
    assert [(pin.name, pin.scenario.battery[0].usage_rate) for pin in state.pins] == [("Busy", 0.6)]
    assert state.own_orders == (("0", "123", "Battery"),)


@since_the_second
def test_the_results_of_the_game_get_the_same_grades(release):
    old, new = frozen(release, "grades"), surface.grades(release / "results")
    assert len(old["results"]) == 5
    new["results"].sort(key=lambda result: result["file"])  # they now come best first
    assert holds_all_of(new, old)


@each_of("commands", "json")
def test_a_command_keeps_its_json_keys(release, name, old):
    assert set(old) - set(json_keys(name)) == set()


@each_of("commands", "flags")
def test_a_command_keeps_its_arguments_and_flags(release, name, old):
    new = surface.flags()[name]
    added = [False] * (len(new["arguments"]) - len(old["arguments"]))
    assert new["arguments"] == old["arguments"] + added
    assert {flag: new["flags"].get(flag, "gone") for flag in old["flags"]} == old["flags"]


@each_release
def test_the_public_names_remain(release):
    assert set(frozen(release, "python")["names"]) <= set(battam.__all__)
    for error in (battam.InputError, battam.InfeasibleError, battam.SolverError):
        assert issubclass(error, battam.BattamError)
    assert issubclass(battam.InputError, ValueError)


@each_of("python", "signatures")
def test_a_public_function_takes_the_same_arguments(release, name, old):
    new = surface.signatures()[name]
    by_position = [argument for argument in old if argument[1] in POSITIONAL]
    assert new[: len(by_position)] == by_position
    assert [a for a in old if a[1] == "KEYWORD_ONLY" and a not in new] == []
    assert [a for a in new if a not in old and a[2] is None and "VAR" not in a[1]] == []


def test_the_risk_studies_take_the_keywords_that_their_signatures_left_open():
    scenario = battam.change(battam.example("paper_life03"), periods=3)
    keywords = {"demand_spread": 0.1, "fade_spread": 0.1, "price_spread": 0.1}
    keywords |= {"persistence": 0.5, "draws": 70, "seed": 3}
    test = battam.StressTest(battam.solve(scenario), **keywords).run(cancel=threading.Event())
    assert len(set(test.costs)) == 70
    assert battam.Reliability(scenario, 0.8, **keywords).run().chosen.reserve > 0


@each_release
def test_results_keep_their_attributes_and_columns(release):
    old, new = frozen(release, "python")["results"], attributes()
    assert old.keys() - new.keys() == set()
    for name, columns in old.items():
        assert [column for column in new[name] if column in columns] == columns, name


@each_release
def test_the_settings_that_setup_jupyter_wrote_still_load(release, tmp_path):
    for path in release.rglob("*.py.txt"):
        (tmp_path / path.stem).write_bytes(path.read_bytes())
    voila, server = (
        PyFileConfigLoader(name, str(tmp_path)).load_config()
        for name in ("voila.py", "jupyter_server_config.py")
    )
    assert voila.VoilaConfiguration.template == "battam"
    assert callable(voila.VoilaConfiguration.prelaunch_hook)
    settings = server.ServerApp.tornado_settings.get_value({})
    assert settings["websocket_max_message_size"] > 60e6
