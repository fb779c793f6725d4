"""`battam sweep` and `battam risk`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from battam_core.cli.destinations import check_destination, source_files
from battam_core.cli.output import (
    AsJson,
    ScenarioFile,
    open_scenario,
    print_json,
    print_table,
    say,
    warn,
)
from battam_core.cli.plan_commands import TimeLimit
from battam_core.errors import BattamError, InputError
from battam_core.text.formatting import count, gap_percent

if TYPE_CHECKING:
    from battam_core.studies.points import PointStudy
    from battam_core.studies.study import Study

INTERRUPTED = 130
_MOST_REMARKS = 5

Prove = Annotated[bool, typer.Option("--prove", help="Seek a proof for each plan; slower.")]
Csv = Annotated[Path | None, typer.Option(help="Also write the results to this CSV file.")]
Scheduler = Annotated[
    str | None, typer.Option(help="Run on this Dask scheduler.", metavar="ADDRESS")
]


def _option(help_text: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, show_default=False)


def sweep(
    file: Annotated[
        Path | None, typer.Argument(help="A scenario file, or an example's name.", metavar="FILE")
    ] = None,
    key: Annotated[
        str | None, _option("The input to vary, as named in the file.", "--input")
    ] = None,
    values: Annotated[str | None, _option("0.2,0.5,0.8 or 0.2..0.8; else its usual range.")] = None,
    key2: Annotated[str | None, _option("A second input, for a heat map.", "--input2")] = None,
    values2: Annotated[str | None, _option("The values of the second input.")] = None,
    steps: Annotated[int, typer.Option(min=1, max=2500, help="How many values a range has.")] = 9,
    scale_price: Annotated[bool, _option("Price follows unit capacity.", "--scale-price")] = False,
    tornado: Annotated[bool, _option("Rank all inputs by their effect.", "--tornado")] = False,
    swing: Annotated[float | None, _option("How far the tornado moves each; 0.1.")] = None,
    paper: Annotated[str | None, _option("A study of the paper: fig6, fig7, fig8, fig10.")] = None,
    prove: Prove = False,
    time_limit: TimeLimit = 20.0,
    csv: Csv = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """See how cost depends on one input, on two, or on all; or run a study of the paper."""
    from battam_core import HeatMap, PaperStudy, Sweep, Tornado
    from battam_core.display import study_tables
    from battam_core.plan.tables import records

    if sum([key is not None, tornado, paper is not None]) != 1:
        raise InputError("", "Give one of --input, --tornado and --paper.")
    _needs("--input", key, {"--values": values, "--input2": key2, "--scale-price": scale_price})
    _needs("--input2", key2, {"--values2": values2})
    _needs("--tornado", tornado, {"--swing": swing})
    if (file is None) != (paper is not None):
        raise InputError("FILE", "cannot go with --paper" if file else "is required")
    effort: dict[str, Any] = {"prove": prove, "time_limit_s": time_limit}
    study: PointStudy
    show: Any
    if file is None:
        study = figure = PaperStudy(paper or "", **effort)
        title, currency, show = f"{figure.title}\n{figure.note}", "$", study_tables.paper_rows
    else:
        scenario = open_scenario(file)
        title, currency = scenario.name, scenario.finance.currency
        if key is None:
            study = Tornado(scenario, 0.1 if swing is None else swing, **effort)
            show = study_tables.tornado_rows
        elif key2 is None:
            across = _numbers("--values", values, steps)
            study = Sweep(scenario, key, across, scale_price=scale_price, **effort)
            show = study_tables.sweep_rows
        else:
            axes = key, _numbers("--values", values, steps), key2
            down = _numbers("--values2", values2, steps)
            study = HeatMap(scenario, *axes, down, scale_price=scale_price, **effort)
            show = study_tables.heat_map_rows

    _run(study, scheduler, csv, file)
    gaps = [point.gap for point in study.points if point.gap is not None]
    if study.points and not gaps:
        raise BattamError(f"No point has a plan. The first: {study.points[0].cause}")
    _warn_briefly(study.warnings)
    _warn_briefly([f"At {_place(p.values)}: {p.cause}" for p in study.points if p.cause])
    if as_json:
        ranking = {"ranking": records(study.ranking)} if isinstance(study, Tornado) else {}
        print_json({"points": records(study.table), **ranking})
    elif gaps:
        quality = f"within {gap_percent(max(gaps))} of the best possible"
        verdict = f"{count(len(gaps), 'plan')}, each {quality if max(gaps) else 'proved optimal'}."
        _print(title, [verdict], show(study, currency))
    _finish(study, csv)


def risk(
    file: ScenarioFile,
    demand_spread: Annotated[
        float, _option("Standard deviation of demand, as a fraction; 0.")
    ] = 0.0,
    fade_spread: Annotated[float, _option("The same for the rate of fade; 0.")] = 0.0,
    price_spread: Annotated[float, _option("The same for the price a year ahead; 0.")] = 0.0,
    persistence: Annotated[
        float, typer.Option(help="Correlation of demand errors a year apart.")
    ] = 0.8,
    draws: Annotated[int, typer.Option(help="How many futures are tried.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same futures.")] = 0,
    reliability: Annotated[
        float | None, _option("Find the reserve for this chance of no shortfall, such as 0.95.")
    ] = None,
    rolling: Annotated[bool, _option("Re-plan each period from the past.", "--rolling")] = False,
    service_level: Annotated[
        float | None, _option("Share of past errors that the rolling margin covers; 0.95.")
    ] = None,
    past: Annotated[str | None, _option("kWh in the periods before the start: 90,95,93.")] = None,
    prove: Prove = False,
    time_limit: TimeLimit = 20.0,
    csv: Csv = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Stress-test a plan, price its reliability, or re-plan as demand unfolds."""
    from battam_core import Reliability, Replanning, StressTest, solve
    from battam_core.display import study_tables
    from battam_core.plan.tables import records
    from battam_core.studies.draws import Uncertainty

    spreads = {"demand": demand_spread, "fade": fade_spread, "price": price_spread}
    _needs("--rolling", rolling, {"--service-level": service_level, "--past": past})
    if rolling and (reliability is not None or any(spreads.values())):
        raise InputError(
            "--rolling", "runs on the real demand: it takes no spread or --reliability"
        )
    options: dict[str, Any] = {f"{name}_spread": spread for name, spread in spreads.items()}
    options |= {"persistence": persistence, "draws": draws, "seed": seed}
    effort: dict[str, Any] = {"prove": prove, "time_limit_s": time_limit}
    scenario = open_scenario(file)
    currency = scenario.finance.currency
    Uncertainty(**options).check_size(scenario)  # before any long solve
    study: Study
    document: dict[str, Any]
    if rolling:
        level = 0.95 if service_level is None else service_level
        past_kwh = None if past is None else _list("--past", past)
        study = run = Replanning(scenario, service_level=level, past_kwh=past_kwh, **effort)
        _run(run, scheduler, csv, file)
        document = {"policies": records(run.summary), "periods": records(run.table)}
        warnings, sentences = run.warnings, []
        tables = [study_tables.policy_rows(run, currency), study_tables.rolling_rows(run)]
    elif reliability is not None:
        study = search = Reliability(scenario, reliability, **options, **effort)
        _run(search, scheduler, csv, file)
        if search.points and all(point.cause for point in search.points):
            raise BattamError(search.points[0].cause)
        points, chosen = records(search.table), search.chosen
        best: Any = points[search.points.index(chosen)] if chosen else None
        document = {"chosen": best, "points": points}
        warnings, sentences = search.warnings, study_tables.reliability_sentences(search, currency)
        tables = [study_tables.reliability_rows(search, currency)]
    else:
        with Console(stderr=True).status("Solving"):
            plan = solve(scenario, quick=not prove, time_limit_s=time_limit)
        study = test = StressTest(plan, **options)
        _run(test, scheduler, csv, file)
        chances = {"shortfall_probability": test.table["shortfall_probability"].tolist()}
        document = chances | test.summary | {"gap": plan.gap, "periods": records(test.table)}
        warnings, tables = plan.warnings, [study_tables.stress_rows(test)]
        sentences = [f"{plan.status_text}.", *study_tables.stress_sentences(test, currency)]
    warn(warnings)
    if as_json:
        print_json(document)
    else:
        _print(scenario.name, sentences, *tables)
    _finish(study, csv)


def _needs(flag: str, given: Any, dependants: dict[str, Any]) -> None:
    for name, value in dependants.items():
        if not given and value is not None and value is not False:
            raise InputError(name, f"needs {flag}")


def _numbers(flag: str, text: str | None, steps: int) -> list[float] | int:
    """A list, a range spread over `steps` values, or else just the count."""
    from battam_core.studies.axes import tidy

    if text is None:
        return steps
    if ".." not in text:
        return _list(flag, text)
    first, _, last = text.partition("..")
    low, high = _number(flag, first), _number(flag, last)
    return [tidy(low + (high - low) * step / max(steps - 1, 1)) for step in range(steps)]


def _list(flag: str, text: str) -> list[float]:
    return [_number(flag, part) for part in text.replace(",", " ").split()]


def _number(flag: str, text: str) -> float:
    try:
        return float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(flag, f"{text[:40]!r} is not a number; write 0.2,0.5,0.8") from None


def _run(study: "Study", scheduler: str | None, csv: Path | None, file: Path | None) -> None:
    """Run with a progress bar on standard error. Ctrl-C keeps what has finished."""
    from rich.progress import MofNCompleteColumn, Progress

    from battam_core.studies.runner import dask_executor

    if csv:
        check_destination(csv, source_files(file) if file else [])
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with dask_executor(scheduler) as executor, bar:
        task = bar.add_task("Working", total=study.total)
        try:
            for _ in study.stream(executor=executor):
                bar.update(task, completed=study.done, total=study.total)
        except KeyboardInterrupt:
            warn([f"Interrupted after {study.done:,} of {study.total:,}."])


def _finish(study: "Study", csv: Path | None) -> None:
    from battam_core.io.files import write_atomically

    if csv and study.done:
        write_atomically(csv, study.to_csv())
    if study.done < study.total:
        raise typer.Exit(INTERRUPTED)


def _print(title: str, sentences: list[str], *tables: Sequence[Sequence[str]]) -> None:
    heading, _, note = title.partition("\n")
    say(heading, "bold")
    for sentence in filter(None, [note, *sentences]):
        say(sentence)
    for headers, *rows in tables:
        say()
        print_table(headers, rows)


def _place(values: dict[str, Any]) -> str:
    numbers = [f"{value:.10g}" for value in values.values() if isinstance(value, int | float)]
    return f"{values.get('label', '')} {', '.join(numbers)}".strip()


def _warn_briefly(remarks: list[str]) -> None:
    more = len(remarks) - _MOST_REMARKS
    warn(remarks[:_MOST_REMARKS] + [f"And {more:,} more like these."] * (more > 0))
