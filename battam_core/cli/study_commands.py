"""`battam sweep`, `battam breakeven` and `battam publish`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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
    read_number,
    read_span,
    read_values,
    run_study,
)
from battam_core.errors import BattamError, InputError
from battam_core.solver import DEFAULT_TIME_LIMIT_S

if TYPE_CHECKING:
    from battam_core.studies.point_study import PointStudy

_MOST_REMARKS = 5
_OUTCOMES = (
    "cost, cost_per_kwh, lcos_per_kwh, profit, irr, profit_after_tax, irr_after_tax, "
    "units_bought, order_count or first_order_units"
)

FixedPrice = Annotated[bool, option("Move the unit capacity without its price.", "--fixed-price")]


def sweep(
    file: Annotated[
        Path | None, typer.Argument(help="A scenario file, or an example's name.", metavar="FILE")
    ] = None,
    key: Annotated[
        str | None, option("The input to vary, as named in the file.", "--input")
    ] = None,
    values: Annotated[str | None, option("0.2,0.5,0.8 or 0.2..0.8; else its usual range.")] = None,
    key2: Annotated[str | None, option("A second input, for a heat map.", "--input2")] = None,
    values2: Annotated[str | None, option("The values of the second input.")] = None,
    steps: Annotated[int, typer.Option(min=1, max=2500, help="How many values a range has.")] = 9,
    scale_price: Annotated[bool, option("Price follows unit capacity.", "--scale-price")] = False,
    tornado: Annotated[bool, option("Rank all inputs by their effect.", "--tornado")] = False,
    swing: Annotated[float | None, option("How far the tornado moves each; 0.1.")] = None,
    ranges: Annotated[bool, option("Tornado: move over the file's ranges.", "--ranges")] = False,
    at_once: Annotated[bool, option("Draw all the file's ranges at once.", "--global")] = False,
    samples: Annotated[int | None, option("For --global: a power of 2; 128.")] = None,
    seed: Annotated[int | None, option("For --global: the same seed gives the same draws.")] = None,
    outcome: Annotated[str | None, option(f"What to show: {_OUTCOMES}; cost.")] = None,
    fixed_price: FixedPrice = False,
    paper: Annotated[str | None, option("A study of the paper: fig6, fig7, fig8, fig10.")] = None,
    prove: Prove = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    csv: Csv = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """See how an outcome depends on one input, on two, or on all; or run a study of the paper."""
    from battam_core.display.study_points import missing_sentences

    if sum([key is not None, tornado, at_once, paper is not None]) != 1:
        raise InputError("", "Give one of --input, --tornado, --global and --paper.")
    needs("--input", key, {"--values": values, "--input2": key2})
    needs("--input or --tornado", key or tornado or at_once, {"--scale-price": scale_price})
    needs("--input2", key2, {"--values2": values2})
    needs("--tornado", tornado, {"--swing": swing, "--ranges": ranges})
    needs("--tornado or --global", tornado or at_once, {"--fixed-price": fixed_price})
    needs("--global", at_once, {"--samples": samples, "--seed": seed})
    if ranges and swing is not None:
        raise InputError("--swing", "cannot go with --ranges, which says how far each input moves")
    if (file is None) != (paper is not None):
        raise InputError("FILE", "cannot go with --paper" if file else "is required")

    typed = {"outcome": outcome, "swing": swing, "samples": samples, "seed": seed}
    options: dict[str, Any] = {name: value for name, value in typed.items() if value is not None}
    options |= {"prove": prove, "time_limit_s": time_limit}
    study: PointStudy
    if file is None:
        study = battam.PaperStudy(paper or "", **options)
    else:
        scenario = output.open_scenario(file)
        options["scale_price"] = scale_price if key else not fixed_price
        if at_once:
            study = battam.GlobalSensitivity(scenario, **options)
        elif key is None:
            study = battam.Tornado(scenario, ranges=ranges, **options)
        elif key2 is None:
            across = read_values("--values", values, steps, key)
            study = battam.Sweep(scenario, key, across, **options)
        else:
            across = read_values("--values", values, steps, key)
            down = read_values("--values2", values2, steps, key2)
            study = battam.HeatMap(scenario, key, across, key2, down, **options)

    status = run_study(study, scheduler, csv, file)
    _check_some_result(study)
    _warn_briefly(study.warnings)
    if not isinstance(study, battam.GlobalSensitivity):  # whose sentences sum these up
        _warn_briefly(missing_sentences(study))
    elif as_json:
        from battam_core.display.exploring import all_inputs_doubts

        warn(all_inputs_doubts(study))
    finish_study(study, csv, study.to_dict() if as_json else None, status)


def breakeven(
    file: ScenarioFile,
    key: Annotated[str, option("The input to vary, as named in the file.", "--input")],
    outcome: Annotated[str, typer.Option(help=f"One of {_OUTCOMES}.")] = "profit",
    target: Annotated[str, typer.Option(help="The amount to reach, such as 0 or 10%.")] = "0",
    between: Annotated[
        str | None, option("LOW..HIGH; else its range, or from 0 to four times its value.")
    ] = None,
    fixed_price: FixedPrice = False,
    prove: Prove = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    csv: Csv = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Find the value of an input at which an outcome reaches a target."""
    study = battam.BreakEven(
        output.open_scenario(file),
        key,
        outcome=outcome,
        target=read_number("--target", target),
        between=None if between is None else read_span("--between", between),
        scale_price=not fixed_price,
        prove=prove,
        time_limit_s=time_limit,
    )
    status = run_study(study, scheduler, csv, file)
    _warn_briefly(study.warnings)
    finish_study(study, csv, study.to_dict() if as_json else None, status)


def publish(
    file: ScenarioFile,
    page: Annotated[Path, typer.Argument(help="The file to write.", metavar="OUT.html")],
    keys: Annotated[
        list[str] | None,
        option("A slider; up to four. Else usage rate, unit capacity and lifetime.", "--input"),
    ] = None,
    steps: Annotated[int | None, option("How many values each slider has.")] = None,
    fixed_price: FixedPrice = False,
    scheduler: Scheduler = None,
) -> None:
    """Write one HTML page with working sliders, which needs no server."""
    from battam_core.io.exports.handout import check_page_name

    check_page_name(page, file)
    scenario = output.open_scenario(file)
    handout = battam.Handout(scenario, keys or None, steps=steps, scale_price=not fixed_price)
    status = run_study(handout, scheduler, None, file)
    if status:
        raise typer.Exit(status)
    handout.to_html(page)
    unplanned = sum(bool(point.cause) for point in handout.points)
    if unplanned:
        warn([f"There is no plan at {unplanned:,} of the positions. The page says why at each."])
    output.say(f"Wrote {page}: {handout.total:,} positions in {page.stat().st_size / 1e6:.2f} MB")


def _check_some_result(study: "PointStudy") -> None:
    points = study.points
    if points and all(point.cause for point in points):
        raise BattamError(f"No point has a plan. The first: {points[0].cause}")


def _warn_briefly(remarks: list[str]) -> None:
    warn(remarks[:_MOST_REMARKS])
    if len(remarks) > _MOST_REMARKS:
        warn([f"And {len(remarks) - _MOST_REMARKS:,} more like these."])
