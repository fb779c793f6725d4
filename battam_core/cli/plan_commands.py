"""`battam plan`, `battam check`, `battam life` and `battam examples`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

import battam_core as battam
from battam_core.cli import output
from battam_core.cli.output import AsJson, Quick, ScenarioFile, TimeLimit, say, warn
from battam_core.errors import InputError
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.text.formatting import count, number

_CHEMISTRIES = "LFP, NMC, NCA, LFP-250Ah, NMC-50Ah"


def plan(
    file: ScenarioFile,
    quick: Quick = False,
    solver: Annotated[str, typer.Option(help="auto, glpk or highs.")] = "auto",
    gap: Annotated[
        float, typer.Option(help="Stop within this fraction of the optimum; 0 asks for a proof.")
    ] = 0.0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    augment_every_years: Annotated[
        float | None, typer.Option(help="The interval of the augmenting strategy.")
    ] = None,
    replace_in_year: Annotated[
        float | None, typer.Option(help="The year after which one strategy replaces every unit.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the cheapest schedule for a scenario."""
    from battam_core.display import figures, plan_tables
    from battam_core.plan.tables import records

    effort: dict[str, Any] = {
        "quick": quick,
        "solver": solver,
        "gap": gap,
        "time_limit_s": time_limit,
    }
    years = augment_every_years, replace_in_year
    stages = battam.solve_in_stages(output.open_scenario(file), **effort)
    with Console(stderr=True).status("Solving") as spinner:
        best = next(stages)
        best.strategies(*years)  # a bad interval is refused before the long part
        try:
            spinner.update(best.status_text)
            for best in stages:
                spinner.update(best.status_text)
        except KeyboardInterrupt:
            warn(["Interrupted. This is the best plan so far."])
    output.warn_of(best)
    if as_json:
        output.print_json(best.to_dict() | {"strategies": records(best.strategies(*years))})
        return
    sentences, tables = [figures.cost_sentence(best), best.summary], [plan_tables.period_rows(best)]
    if best.scenario.is_guarantee:
        remark, by_year = plan_tables.year_tables(best)["Year by year"]
        sentences, tables = (
            [*sentences, f"By year: {remark}"],
            [plan_tables.order_rows(best), by_year],
        )
    output.print_result(
        best.scenario.name,
        sentences,
        *tables,
        plan_tables.cost_rows(best),
        plan_tables.strategy_rows(best, *years),
        figures.figure_rows(best),
    )


def check(
    file: ScenarioFile,
    orders: Annotated[
        Path,
        typer.Argument(
            help="Deliveries, with the columns period and units, and battery for several types."
        ),
    ],
    quick: Quick = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    as_json: AsJson = False,
) -> None:
    """Cost your own orders beside the cheapest plan, and see when they first fall short."""
    from battam_core.display.plan_tables import comparison_rows
    from battam_core.io.own_orders import as_orders
    from battam_core.io.readers.orders import deliveries
    from battam_core.plan.checking import Check

    scenario = output.open_scenario(file)
    delivered, best, doubts = deliveries(scenario, as_orders(orders)), None, []
    try:
        with Console(stderr=True).status("Solving"):
            best = battam.solve(scenario, quick=quick, time_limit_s=time_limit)
    except (battam.InfeasibleError, battam.SolverError) as error:
        doubts.append(f"There is no plan to compare with. {error}")
    result = Check(scenario, delivered, best)
    result.warnings += doubts
    output.warn_of(result)
    if as_json:
        output.print_json(result.to_dict())
        return
    known = f"The plan beside them: {result.plan.status_text}." if result.plan else ""
    output.print_result(
        scenario.name, [result.summary, known], comparison_rows(result.table, scenario)
    )


def life(
    chemistry: Annotated[str, typer.Option(help=f"One of {_CHEMISTRIES}.")] = "LFP",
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

    flags: dict[str, tuple[str, Any]] = {
        "model": ("--chemistry", chemistry),
        "temperature_c": ("--temperature", temperature),
        "depth_of_discharge": ("--dod", dod),
        "c_rate": ("--c-rate", c_rate),
        "cycles_per_day": ("--cycles-per-day", cycles_per_day),
        "end_of_life": ("--end-of-life", end_of_life),
        "pack_derating": ("--pack-derating", pack_derating),
    }
    if chemistry.lower() not in _CHEMISTRIES.lower().split(", "):
        raise InputError("--chemistry", f"must be one of {_CHEMISTRIES}")
    try:
        found = battam.predict_life(**{key: value for key, (_, value) in flags.items()})
    except InputError as error:
        raise InputError(flags[error.field][0], error.cause) from None
    ends = math.isfinite(found.months)
    months, cycles = (round_life(found.months), round(found.cycles)) if ends else (None, None)
    warn(found.warnings)
    if as_json:
        output.print_json({"cycles": cycles, "months": months, "warnings": found.warnings})
    elif months is None or cycles is None:
        say(f"Under these conditions the model never falls to {end_of_life:.0%}.")
    else:
        say(
            f"{count(cycles, 'cycle')}, {count(months, 'month')} "
            f"({number(found.months / 12)} years) to {end_of_life:.0%} of the first capacity."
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
            say(f"{key:21}{example(key).name}")
