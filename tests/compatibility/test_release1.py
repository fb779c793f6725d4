"""What was written against release 1 (commit b6e0d33) still works.

That release wrote everything in release1/. A failure here breaks a user: mend the code, and never
the fixture.
"""

import json
import threading
import tomllib
from pathlib import Path

import pytest
from pytest import approx
from traitlets.config.loader import PyFileConfigLoader

import battam_core as battam
from battam_core.widgets.state import AppState
from tests.compatibility import surface
from tests.notebooks.course import run_notebook

RELEASE = Path(__file__).with_name("release1")
PYTHON, COMMANDS, PLANS, NAMES = (
    json.loads((RELEASE / f"{name}.json").read_text())
    for name in ("python", "commands", "plans", "names")
)
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def saved(name):
    return RELEASE / "scenarios" / f"{name}.toml"


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@pytest.mark.parametrize("name", PLANS)
def test_a_saved_scenario_opens_whole_and_means_the_same(name):
    scenario = battam.load_scenario(saved(name))
    assert holds_all_of(scenario.to_dict(), tomllib.loads(saved(name).read_text("utf-8")))
    old, new = PLANS[name], surface.outcome(scenario)
    assert new["demand_kwh"] == approx(old["demand_kwh"], rel=1e-12)
    assert new["rule_costs"] == approx(old["rule_costs"], rel=1e-9)
    # A better heuristic may find a cheaper plan, but none below the old bound.
    assert old["bound"] - 1e-6 <= new["cost"] <= old["cost"] + 1e-3 * abs(old["cost"])
    assert new["bound"] <= old["cost"] + 1e-6


@pytest.mark.parametrize("name", NAMES["examples"])
def test_an_example_keeps_its_name_and_its_inputs(name):
    assert battam.example(name) == battam.load_scenario(saved(name))


def test_a_shared_link_opens_its_scenario_and_its_view():
    state = AppState.from_link(NAMES["link"])
    assert state.scenario == battam.load_scenario(saved("format1_every_key"))
    assert (state.tab, state.scale_price) == ("Battery life", False)


@pytest.mark.parametrize("line", COMMANDS["json"])
def test_a_command_keeps_its_json_keys(line):
    assert set(COMMANDS["json"][line]) - set(surface.json_keys(line)) == set()


@pytest.mark.parametrize("command", COMMANDS["flags"])
def test_a_command_keeps_its_arguments_and_flags(command):
    old, new = COMMANDS["flags"][command], surface.flags()[command]
    added = [False] * (len(new["arguments"]) - len(old["arguments"]))
    assert new["arguments"] == old["arguments"] + added
    assert {flag: new["flags"].get(flag, "gone") for flag in old["flags"]} == old["flags"]


def test_the_public_names_remain():
    assert set(PYTHON["names"]) <= set(battam.__all__)
    for error in (battam.InputError, battam.InfeasibleError, battam.SolverError):
        assert issubclass(error, battam.BattamError)
    assert issubclass(battam.InputError, ValueError)


@pytest.mark.parametrize("name", PYTHON["signatures"])
def test_a_public_function_takes_the_same_arguments(name):
    old, new = PYTHON["signatures"][name], surface.signatures()[name]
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


def test_results_keep_their_attributes_and_columns():
    new = surface.attributes()
    assert PYTHON["results"].keys() - new.keys() == set()
    for name, columns in PYTHON["results"].items():
        assert [column for column in new[name] if column in columns] == columns, name


def test_the_copied_app_builds_every_tab():
    names = run_notebook(RELEASE / "notebooks/app.ipynb")
    (page,), state = names["panels"], names["state"]
    for title in names["tabs"]:
        state.tab = title
        assert not state.notice, title
    assert len(names["tabs"]) == 7
    names["sliders"][0].box.slider.value = 50
    assert page.state.scenario.battery[0].usage_rate == 0.5


@pytest.mark.parametrize("path", sorted(RELEASE.glob("notebooks/0*")), ids=lambda path: path.stem)
def test_a_copied_lesson_runs_and_its_panels_respond(path):
    names = run_notebook(path)
    if "game" in names:
        names["game"].picker.value = "Dear orders"
        assert list(names["game"].rounds) == ["Warm-up", "Dear orders"]
        return
    assert names["panels"]
    for panel in names["panels"]:
        for control in panel.controls.values():
            if hasattr(control, "min"):
                control.value = control.min
        if "figure" in panel.controls:
            panel.controls["figure"].value = "fig8"  # the one with the fewest points
        if hasattr(panel, "button"):
            panel.button.click()
        panel.background.wait()
        assert panel.message.value == ""
        assert "bt-stale" not in panel.view._dom_classes


def test_the_settings_that_setup_jupyter_wrote_still_load(tmp_path):
    for path in RELEASE.glob("*.py.txt"):
        (tmp_path / path.stem).write_bytes(path.read_bytes())
    voila, server = (
        PyFileConfigLoader(name, str(tmp_path)).load_config()
        for name in ("voila.py", "jupyter_server_config.py")
    )
    assert voila.VoilaConfiguration.template == "battam"
    assert callable(voila.VoilaConfiguration.prelaunch_hook)
    settings = server.ServerApp.tornado_settings.get_value({})
    assert settings["websocket_max_message_size"] > 60e6
