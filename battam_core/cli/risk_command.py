"""`battam risk`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

import battam_core as battam
from battam_core.cli import output
from battam_core.cli.output import AsJson, ScenarioFile, TimeLimit, warn
from battam_core.cli.running import (
    Csv,
    Prove,
    Scheduler,
    finish_study,
    needs,
    option,
    read_list,
    run_study,
)
from battam_core.errors import BattamError, InputError
from battam_core.solver import DEFAULT_TIME_LIMIT_S

if TYPE_CHECKING:
    from battam_core.studies.study import Study


def risk(
    file: ScenarioFile,
    demand_spread: Annotated[
        float, option("Standard deviation of demand, as a fraction; 0.")
    ] = 0.0,
    fade_spread: Annotated[float, option("The same for the rate of fade; 0.")] = 0.0,
    price_spread: Annotated[float, option("The same for the price a year ahead; 0.")] = 0.0,
    persistence: Annotated[
        float, typer.Option(help="Correlation of demand errors a year apart.")
    ] = 0.8,
    draws: Annotated[int, typer.Option(help="How many futures are tried.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same futures.")] = 0,
    reliability: Annotated[
        float | None, option("Find the reserve for this chance of no shortfall, such as 0.95.")
    ] = None,
    rolling: Annotated[bool, option("Re-plan each period from the past.", "--rolling")] = False,
    service_level: Annotated[
        float | None, option("Share of past errors that the rolling reserve covers; 0.95.")
    ] = None,
    past: Annotated[str | None, option("kWh in the periods before the start: 90,95,93.")] = None,
    prove: Prove = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    csv: Csv = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Stress-test a plan, price its reliability, or re-plan as demand unfolds."""
    from battam_core.plan.tables import records
    from battam_core.plan.wear_price import plant_of
    from battam_core.studies.draws import Uncertainty
    from battam_core.studies.effort import Effort

    spreads = {"demand": demand_spread, "fade": fade_spread, "price": price_spread}
    needs("--rolling", rolling, {"--service-level": service_level, "--past": past})
    if rolling and (reliability is not None or any(spreads.values())):
        raise InputError(
            "--rolling", "runs on the real demand: it takes no spread or --reliability"
        )
    options: dict[str, Any] = {f"{name}_spread": spread for name, spread in spreads.items()}
    options |= {"persistence": persistence, "draws": draws, "seed": seed}
    effort: dict[str, Any] = {"prove": prove, "time_limit_s": time_limit}
    scenario = output.open_scenario(file)
    Uncertainty(**options).check_size(scenario)  # a bad one is refused before any long solve
    study: Study
    document: dict[str, Any]
    if rolling:
        level = 0.95 if service_level is None else service_level
        past_kwh = None if past is None else read_list("--past", past)
        study = battam.Replanning(scenario, service_level=level, past_kwh=past_kwh, **effort)
        status = run_study(study, scheduler, csv, file)
        warn(study.warnings)
        document = {"policies": records(study.summary), "periods": records(study.table)}
    elif reliability is not None:
        study = battam.Reliability(scenario, reliability, **options, **effort)
        status = run_study(study, scheduler, csv, file)
        if study.points and all(point.cause for point in study.points):
            raise BattamError(study.points[0].cause)
        warn(study.warnings)
        points, chosen = records(study.table), study.chosen
        document = {"chosen": chosen and points[study.points.index(chosen)], "points": points}
    else:
        with Console(stderr=True).status("Solving"):
            plan = Effort(prove, time_limit, looks_past_the_edge=True).plan(
                plant_of(scenario), None
            )
        study = battam.StressTest(plan, **options)
        status = run_study(study, scheduler, csv, file)
        warn(plan.warnings)
        if as_json:  # the text has them among its sentences
            warn(study.warnings)
        document = {"shortfall_probability": study.table["shortfall_probability"].tolist()}
        document |= study.summary | {"gap": plan.gap, "periods": records(study.table)}
    finish_study(study, csv, document if as_json else None, status)
