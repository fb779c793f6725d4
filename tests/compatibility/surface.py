"""Describes all that a release promises to keep, and writes that down as fixtures.

To freeze a release, run `python -m tests.compatibility.surface FOLDER` with it installed.
"""

import inspect
import json
import shlex
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import typer
from typer.testing import CliRunner

import battam_core as battam
from battam_core.cli import cli
from battam_core.serving.settings import install_for_jupyter
from battam_core.widgets.state import AppState

DATA = Path(__file__).parents[1] / "data"
CELL = "Cycle,Capacity (Ah)\n" + "".join(f"{n},{{}}\n" for n in range(0, 1500, 50))
FILES = {
    "load.csv": "Month,Demand (MWh)\n"
    + "".join(f"2025-{month:02},{900 + 10 * month}\n" for month in range(1, 13))
    + "Total,11580\n",
    "cell_25C.csv": CELL.format(*(f"{280 - 0.7 * n:.1f}" for n in range(30))),
    "cell_45C.csv": CELL.format(*(f"{280 - 1.4 * n:.1f}" for n in range(30))),
    "fleet.csv": "Installed,Units\n2023-05,40\n2024-11,12\n",
    "plant.toml": """
[horizon]
periods = 6
[demand]
file = "load.csv"
[revenue]
selling_price_per_kwh = 0.5
market_limit_kwh = 0
[[battery]]
unit_capacity_kwh = 20000
unit_price = 60000
fleet_file = "fleet.csv"
[battery.cell]
file = "cell_25C.csv"
""",
}
COMMANDS = [
    "plan plant.toml --quick",
    "life",
    "sweep plant.toml --input usage_rate --values 0.5,0.8",
    "sweep plant.toml --input usage_rate --input2 unit_price --steps 2",
    "sweep plant.toml --tornado",
    "sweep --paper fig8",
    "risk plant.toml --demand-spread 0.1 --draws 50",
    "risk plant.toml --demand-spread 0.05 --draws 50 --reliability 0.8",
    "risk plant.toml --rolling",
    "demand load.csv",
    "fit cell_25C.csv",
    "fit cell_25C.csv cell_45C.csv",
    "fleet fleet.csv --start 2025-01",
]


def run(line):
    result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def write_files(folder):
    for name, text in FILES.items():
        Path(folder, name).write_text(text)


def key_paths(value, path=""):
    """Each key of a JSON document with the kind of its value, such as ".points[].cost: number"."""
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(key_paths(item, f"{path}[]") for item in value))
    kinds = {int: "number", float: "number", str: "text", bool: "truth", type(None): "null"}
    return {f"{path}: {kinds[type(value)]}"}


def json_keys(line):
    with TemporaryDirectory() as folder, chdir(folder):
        write_files(folder)
        return sorted(key_paths(json.loads(run(f"{line} --json"))))


def flags():
    """By command: its positional arguments in order, and the default of each flag."""
    return {
        name: {
            "arguments": [p.required for p in command.params if p.param_type_name == "argument"],
            "flags": {
                flag: p.default
                for p in command.params
                if p.param_type_name == "option"
                for flag in (*p.opts, *p.secondary_opts)
            },
        }
        for name, command in typer.main.get_command(cli).commands.items()
    }


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    """The arguments of each public name, and of the methods that the project gave it."""
    found = {}
    for name in battam.__all__:
        thing = getattr(battam, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        if name not in ("Plan", "Scenario"):  # `solve` makes plans, and files freeze a scenario
            found[name] = arguments(thing)
        for method, function in inspect.getmembers(thing, inspect.isroutine):
            if not method.startswith("_") and str(function.__module__).startswith("battam_core"):
                found[f"{name}.{method}"] = arguments(function)
    return found


def attributes():
    """The public attributes of each kind of result, and the columns or keys of each."""
    scenario = battam.change(battam.example("paper_life03"), periods=3)
    plan, sweep = battam.solve(scenario, quick=True), battam.Sweep(scenario, "usage_rate", 2).run()
    search = battam.Reliability(scenario, 0.8, draws=50).run()
    results = {
        "Plan": plan,
        "Sweep": sweep,
        "Sweep.x": sweep.x,
        "Sweep.points[0]": sweep.points[0],
        "HeatMap": battam.HeatMap(scenario, "usage_rate", 2, "om_cost", 2),
        "Tornado": battam.Tornado(scenario),
        "PaperStudy": battam.PaperStudy("fig8"),
        "StressTest": battam.StressTest(plan, draws=5).run(),
        "Reliability": search,
        "Reliability.chosen": search.chosen,
        "Replanning": battam.Replanning(scenario).run(),
        "Replanning.stream()": next(battam.Replanning(scenario).stream())[0],
        "InputError": battam.InputError("field", "cause"),
    }
    values = {
        f"{owner}.{name}": getattr(result, name)
        for owner, result in results.items()
        for name in dir(result)
        if not name.startswith("_")
    } | {
        "Plan.strategies()": plan.strategies(),
        "Plan.to_dict()": plan.to_dict(),
        "PaperStudy.demand_series()": battam.PaperStudy.demand_series(),
        "differences()": battam.differences(scenario, scenario),
    }
    return {
        name: list(value) if isinstance(value, pd.DataFrame | dict) else []
        for name, value in values.items()
    }


def outcome(scenario):
    """Figures that follow from what a scenario means, and the quick plan's cost and bound."""
    plan = battam.solve(scenario, quick=True)
    return {
        "cost": plan.cost,
        "bound": plan.bound,
        "demand_kwh": plan.periods["demand_kwh"].tolist(),
        "rule_costs": plan.strategies(1)["cost"].fillna(0).tolist()[1:],
    }


def freeze(folder):
    with TemporaryDirectory() as scratch:
        write_files(scratch)
        scenarios = {
            line.split()[0]: battam.example(line.split()[0])
            for line in run("examples").splitlines()
        }
        examples = list(scenarios)
        scenarios["from_data_files"] = battam.load_scenario(Path(scratch, "plant.toml"))
        scenarios["by_year"] = battam.change(scenarios["paper_life09"], months_per_period=12)
        scenarios |= {path.stem: battam.load_scenario(path) for path in DATA.glob("format1_*")}
        (folder / "scenarios").mkdir(parents=True)
        for name, scenario in scenarios.items():
            battam.save_scenario(scenario, folder / f"scenarios/{name}.toml")
        for path in install_for_jupyter(Path(scratch))[1:]:
            (folder / f"{path.name}.txt").write_bytes(path.read_bytes())
    run(f"lessons {shlex.quote(str(folder / 'notebooks'))}")
    shared = AppState(scenarios["format1_every_key"], scale_price=False)
    documents = {
        "python": {"names": battam.__all__, "signatures": signatures(), "results": attributes()},
        "commands": {"flags": flags(), "json": {line: json_keys(line) for line in COMMANDS}},
        "plans": {name: outcome(scenario) for name, scenario in scenarios.items()},
        "names": {"examples": examples, "link": shared.link_query("Battery life")},
    }
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
