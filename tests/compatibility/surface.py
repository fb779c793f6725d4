"""Describes all that a release promises to keep. freeze.py writes that down as fixtures."""

import inspect
import json
import shlex
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import typer
from typer.testing import CliRunner

import battam_core as battam
from battam_core.cli import cli


def hourly(name, days, value_at):
    times = pd.date_range("2025-01-01", periods=24 * days, freq="h")
    return f"Time,{name}\n" + "".join(f"{time},{value_at(time.hour)}\n" for time in times)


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
    "orders.csv": "period,units\n0,4\n",
    "prices.csv": hourly("Price (USD/MWh)", 365, lambda hour: 20 + 15 * (hour // 4)),
    "duty.csv": hourly("State of charge (%)", 7, lambda hour: 10 + 7 * abs(hour - 12)),
    "climate.csv": hourly("Temperature (C)", 365, lambda hour: 15 + hour // 2),
    "trader.toml": """
[horizon]
periods = 6
months_per_period = 12
[demand]
kind = "guarantee"
kwh = 4000
power_kw = 1000
[operation]
price_file = "prices.csv"
[[battery]]
unit_capacity_kwh = 1000
unit_price = 100000
[battery.cell]
model = "LFP-250Ah"
climate_file = "climate.csv"
""",
    "owner.toml": """
[horizon]
periods = 6
months_per_period = 12
[demand]
kind = "guarantee"
kwh = 4000
[finance]
income_tax_rate = 0.2
[revenue]
capacity_payment_per_year = 150000
[ranges]
unit_price = [80000, 200000]
capacity_payment_per_year = [50000, 200000]
[[battery]]
unit_capacity_kwh = 1000
unit_price = 100000
[battery.cell]
model = "LFP-250Ah"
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
    "plan trader.toml --quick",
    "plan guarantee_warranty --quick",
    "check trader.toml orders.csv --quick",
    "life --chemistry LFP-250Ah --duty duty.csv --climate climate.csv",
    "dispatch prices.csv --power-kw 1000 --energy-kwh 2000 --round-trip-efficiency 0.86",
    "operate trader.toml",
    "plan owner.toml --quick",
    "breakeven owner.toml --input capacity_payment_per_year",
    "sweep owner.toml --tornado --ranges --outcome profit",
    "sweep owner.toml --global --outcome irr --samples 8",
]

OWNERS_FIGURES = ("lcos_per_kwh", "profit", "irr", "payback_years", "profit_after_tax")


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
    trader = battam.change(battam.example("trading_plant"), months_per_period=12, periods=3)
    wear = battam.WearSweep(trader).run()
    check = battam.check(plan, {0: 5})
    dispatch = battam.dispatch([20, 90], 1000, 900, 0.9)
    doubted = battam.change(scenario, ranges={"unit_price": [200, 300], "om_cost": [5, 15]})
    all_inputs = battam.GlobalSensitivity(doubted, samples=8).run()
    break_even = battam.BreakEven(doubted, "unit_price", outcome="cost", target=plan.cost).run()
    results = {
        "Plan": plan,
        "Sweep": sweep,
        "Sweep.x": sweep.x,
        "Sweep.points[0]": sweep.points[0],
        "HeatMap": battam.HeatMap(scenario, "usage_rate", 2, "om_cost", 2),
        "Tornado": battam.Tornado(scenario),
        "GlobalSensitivity": all_inputs,
        "BreakEven": break_even,
        "Handout": battam.Handout(scenario, ["usage_rate"], steps=2),
        "PaperStudy": battam.PaperStudy("fig8"),
        "StressTest": battam.StressTest(plan, draws=5).run(),
        "Reliability": search,
        "Reliability.chosen": search.chosen,
        "Replanning": battam.Replanning(scenario).run(),
        "Replanning.stream()": next(battam.Replanning(scenario).stream())[0],
        "WearSweep": wear,
        "WearSweep.best": wear.best,
        "check()": check,
        "dispatch()": dispatch,
        "predict_life()": battam.predict_life(),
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
        "WearSweep.to_dict()": wear.to_dict(),
        "GlobalSensitivity.to_dict()": all_inputs.to_dict(),
        "BreakEven.to_dict()": break_even.to_dict(),
        "check().to_dict()": check.to_dict(),
        "dispatch().to_dict()": dispatch.to_dict(),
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
        "figures": {name: getattr(plan, name) for name in OWNERS_FIGURES},
    }


def grades(folder):
    with chdir(folder):
        return json.loads(run("grade . --json"))
