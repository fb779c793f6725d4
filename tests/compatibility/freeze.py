"""Writes down what a release made and promised, as fixtures for every later one.

Run `python -m tests.compatibility.freeze FOLDER` with that release installed.
"""

import json
import shlex
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import battam_core as battam
from battam_core.serving.settings import install_for_jupyter
from battam_core.teaching.game import seeded_round
from battam_core.widgets.lessons.game_round import Round
from battam_core.widgets.state import SHARE, YOUR_DATA, AppState, Pin
from tests.compatibility import surface
from tests.helpers import DATA
from tests.notebooks.course import run_notebook
from tests.widgets.test_keeping import Tab


def scenarios_to_save(examples):
    scenarios = {name: battam.example(name) for name in examples}
    with TemporaryDirectory() as scratch:
        surface.write_files(scratch)
        scenarios["from_data_files"] = battam.load_scenario(Path(scratch, "plant.toml"))
        scenarios["from_series_files"] = battam.load_scenario(Path(scratch, "trader.toml"))
    scenarios["by_year"] = battam.change(scenarios["paper_life09"], months_per_period=12)
    return scenarios | {path.stem: battam.load_scenario(path) for path in DATA.glob("format1_*")}


def save_jupyter_settings(folder):
    """As .txt files, so that no tool takes them for this release's own code."""
    with TemporaryDirectory() as prefix:
        install_for_jupyter(Path(prefix))
        for path in filter(Path.is_file, Path(prefix).rglob("*")):
            copy = folder / f"{path.relative_to(prefix)}.txt"
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(path.read_bytes())


def links(scenarios, tabs):
    """Each link, with the saved scenario that it holds and the view that it opens."""

    def entry(link, name, state, tab):
        return {"link": link, "scenario": name, "tab": tab, "scale_price": state.scale_price}

    shared = AppState(scenarios["format1_every_key"], scale_price=False)
    for tab in tabs:
        yield entry(f"?{shared.link_query(tab)}", "format1_every_key", shared, tab)
        example = AppState(example="guarantee_cell", tab=tab)
        yield entry(example.address, "guarantee_cell", example, tab)
    large = AppState(scenarios["too_large_for_a_query"])
    assert "#" in large.address
    yield entry(large.address, "too_large_for_a_query", large, "Plan")


def kept_work():
    """What a browser's tab holds after two edits, a pin, typed orders and one Undo."""
    tab = Tab("?example=paper_life03")
    for usage_rate in (0.5, 0.6):
        tab.state.scenario = battam.change(tab.state.scenario, usage_rate=usage_rate)
    tab.state.pins = (Pin("Busy", tab.state.scenario),)
    tab.state.own_orders = (("0", "123", "Battery"),)
    tab.state.undo()
    tab.keeper.wait()
    return {"address": tab.address, "kept": tab.kept}


def save_game_results(folder, rounds):
    """A result of each round of the lesson, and of two that follow from a code."""
    games = [Round(scenario, title) for title, scenario in rounds.items()]
    games += [Round(seeded_round(code), f"Round {code}", code) for code in ("week 3", "1234")]
    folder.mkdir()
    for game in games:
        game.load(game.rule.ordered[0])
        game.commit.click()
        game.student.value = "A student"
        content = game.result()
        (folder / game.download.file_name).write_bytes(content)


def freeze(folder):
    examples = [line.split()[0] for line in surface.run("examples").splitlines()]
    scenarios = scenarios_to_save(examples)
    uneven_kwh = [100_000 + pow(7, period, 99_991) / 997 for period in range(1200)]
    scenarios["too_large_for_a_query"] = battam.change(
        scenarios["paper_life03"], kwh=uneven_kwh, growth_per_year=0, name="Large"
    )
    (folder / "scenarios").mkdir(parents=True)
    for name, scenario in scenarios.items():
        battam.save_scenario(scenario, folder / f"scenarios/{name}.toml")
    save_jupyter_settings(folder / "jupyter")
    surface.run(f"lessons {shlex.quote(str(folder / 'notebooks'))}")
    tabs = [*run_notebook(folder / "notebooks/app.ipynb")["tabs"], SHARE, YOUR_DATA]
    rounds = run_notebook(folder / "notebooks/03_beat_the_optimiser.ipynb")["rounds"]
    save_game_results(folder / "results", rounds)
    documents = {
        "python": {
            "names": battam.__all__,
            "signatures": surface.signatures(),
            "results": surface.attributes(),
        },
        "commands": {
            "flags": surface.flags(),
            "json": {line: surface.json_keys(line) for line in surface.COMMANDS},
        },
        "plans": {name: surface.outcome(scenario) for name, scenario in scenarios.items()},
        "names": {"examples": examples},
        "links": list(links(scenarios, tabs)),
        "storage": kept_work(),
        "grades": surface.grades(folder / "results"),
    }
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
