"""`battam plan`, `battam life` and `battam examples`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from battam_core.cli.output import (
    AsJson,
    ScenarioFile,
    open_scenario,
    print_json,
    print_table,
    say,
    warn,
)
from battam_core.errors import InputError
from battam_core.text.formatting import count, money, number

if TYPE_CHECKING:
    from battam_core.plan.result import Plan

Quick = Annotated[
    bool, typer.Option("--quick", help="Take the first plan; do not wait for a proof.")
]
TimeLimit = Annotated[float, typer.Option(help="Seconds before the best plan so far is taken.")]


def plan(
    file: ScenarioFile,
    quick: Quick = False,
    solver: Annotated[str, typer.Option(help="auto, glpk or highs.")] = "auto",
    gap: Annotated[
        float, typer.Option(help="Stop within this fraction of the optimum; 0 asks for a proof.")
    ] = 0.0,
    time_limit: TimeLimit = 20.0,
    augment_every_years: Annotated[
        float | None, typer.Option(help="The interval of the augmenting strategy.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the cheapest schedule for a scenario."""
    from battam_core.plan.solving import solve_in_stages
    from battam_core.plan.tables import records

    scenario = open_scenario(file)
    stages = solve_in_stages(scenario, quick=quick, solver=solver, gap=gap, time_limit_s=time_limit)
    with Console(stderr=True).status("Solving") as spinner:
        best = next(stages)
        best.strategies(augment_every_years)  # a bad interval is refused before the long part
        try:
            spinner.update(best.status_text)
            for best in stages:
                spinner.update(best.status_text)
        except KeyboardInterrupt:
            warn(["Interrupted. This is the best plan so far."])
    warn(best.warnings)
    if as_json:
        print_json(best.to_dict() | {"strategies": records(best.strategies(augment_every_years))})
    else:
        _print_plan(best, augment_every_years)


def _print_plan(plan: "Plan", augment_every_years: float | None) -> None:
    from battam_core.display.plan_tables import cost_rows, figure_rows, period_rows, strategy_rows

    currency = plan.scenario.finance.currency
    say(plan.scenario.name, "bold")
    say(f"Lifecycle cost {money(plan.cost, currency, exact=True)}. {plan.status_text}.")
    say(plan.summary)
    for headers, *rows in (
        period_rows(plan),
        cost_rows(plan),
        strategy_rows(plan, augment_every_years),
        figure_rows(plan),
    ):
        say()
        print_table(headers, rows)


def life(
    chemistry: Annotated[str, typer.Option(help="LFP, NMC, NCA, LFP-250Ah or NMC-50Ah.")] = "LFP",
    temperature: Annotated[float, typer.Option(help="Ambient temperature in °C.")] = 25,
    dod: Annotated[float, typer.Option(help="Depth of discharge, a fraction.")] = 0.9,
    c_rate: Annotated[float, typer.Option(help="Charge rate; 1 charges in an hour.")] = 0.5,
    cycles_per_day: Annotated[float, typer.Option(help="Cycles each day.")] = 3,
    end_of_life: Annotated[float, typer.Option(help="Capacity at retirement, a fraction.")] = 0.75,
    pack_derating: Annotated[float, typer.Option(help="How much shorter a pack lives.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Predict a battery's life under fixed conditions."""
    from battam_core.fade.ageing import round_life
    from battam_core.fade.large_format import LARGE_FORMAT_CELLS
    from battam_core.fade.paper import CHEMISTRIES
    from battam_core.scenario.battery import Cell
    from battam_core.scenario.cells import cell_ageing

    models = {name.lower(): name for name in (*CHEMISTRIES, *LARGE_FORMAT_CELLS)}
    if chemistry.lower() not in models:
        raise InputError("--chemistry", f"must be one of {', '.join(models.values())}")
    flags = {
        "temperature_c": ("--temperature", temperature),
        "depth_of_discharge": ("--dod", dod),
        "c_rate": ("--c-rate", c_rate),
        "cycles_per_day": ("--cycles-per-day", cycles_per_day),
        "end_of_life": ("--end-of-life", end_of_life),
        "pack_derating": ("--pack-derating", pack_derating),
    }
    values = {key: Cell.inputs()[key].checked(*flag) for key, flag in flags.items()}
    ageing = cell_ageing(Cell.model_validate({"model": models[chemistry.lower()], **values}))
    exact_months = ageing.predicted_life_months
    ends = math.isfinite(exact_months)
    months = round_life(exact_months) if ends else None
    cycles = round(exact_months * ageing.model.cycles_per_month) if ends else None
    warn(ageing.warnings)
    if as_json:
        print_json({"cycles": cycles, "months": months, "warnings": ageing.warnings})
    elif months is None or cycles is None:
        say(f"Under these conditions the model never falls to {end_of_life:.0%}.")
    else:
        say(
            f"{count(cycles, 'cycle')}, {count(months, 'month')} "
            f"({number(exact_months / 12)} years) to {end_of_life:.0%} of the first capacity."
        )


def examples(
    name: Annotated[str | None, typer.Argument(help="Print this example's file.")] = None,
) -> None:
    """List the shipped scenarios, or print one to start your own from."""
    from battam_core.scenario.examples import EXAMPLES, example, example_text

    if name:
        print(example_text(name), end="")
    else:
        for key in EXAMPLES:
            say(f"{key:14}{example(key).name}")
