"""`battam export`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

import battam_core as battam
from battam_core.cli import output
from battam_core.cli.output import Quick, ScenarioFile, TimeLimit, say
from battam_core.solver import DEFAULT_TIME_LIMIT_S

Outputs = Annotated[
    list[Path],
    typer.Argument(
        help="Files to write: .xlsx, .html, .csv, .toml, .lp or .mps. A CSV file holds the "
        "schedule, unless its name has 'periods' or 'cash' in it.",
        metavar="OUTPUT...",
    ),
]


def export(
    file: ScenarioFile,
    outputs: Outputs,
    quick: Quick = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
) -> None:
    """Write a workbook, a report, CSV tables, the model or the whole scenario."""
    from battam_core.io.exports.formats import format_for
    from battam_core.io.files import check_destination

    formats, scenario = {path: format_for(path) for path in outputs}, output.open_scenario(file)
    for path in formats:
        check_destination(path, file)
    source: battam.Plan | battam.Scenario = scenario
    # Files that need no plan come first: they are of use even if there is none.
    for path in sorted(formats, key=lambda path: formats[path].needs_plan):
        if formats[path].needs_plan and source is scenario:
            from battam_core.display.figures import cost_sentence

            with Console(stderr=True).status("Solving"):
                source = battam.solve(scenario, quick=quick, time_limit_s=time_limit)
            output.warn_of(source)
            say(cost_sentence(source))
        battam.export(source, path)
        say(f"Wrote {path} ({formats[path].label})")
