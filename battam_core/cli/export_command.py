"""`battam export`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from battam_core.cli.destinations import check_destination, source_files
from battam_core.cli.output import ScenarioFile, open_scenario, say, warn
from battam_core.cli.plan_commands import Quick, TimeLimit
from battam_core.text.formatting import money

Outputs = Annotated[
    list[Path],
    typer.Argument(
        help="Files to write: .xlsx, .html, .csv, .toml, .lp or .mps. A CSV file holds the "
        "schedule, unless its name has 'periods' or 'cash' in it.",
        metavar="OUTPUT...",
    ),
]


def export(
    file: ScenarioFile, outputs: Outputs, quick: Quick = False, time_limit: TimeLimit = 20.0
) -> None:
    """Write a workbook, a report, CSV tables, the model or the whole scenario."""
    from battam_core.io.exports import formats

    chosen = {output: formats.format_for(output) for output in outputs}
    scenario = open_scenario(file)
    sources = source_files(file)
    for output in chosen:
        check_destination(output, sources)
    results = [output for output in chosen if chosen[output].needs_plan]
    for output in chosen:  # these first: they are of use even if no plan exists
        if output not in results:
            formats.export(scenario, output)
            say(f"Wrote {output} ({chosen[output].label})")
    if not results:
        return
    from battam_core.plan.solving import solve

    with Console(stderr=True).status("Solving"):
        plan = solve(scenario, quick=quick, time_limit_s=time_limit)
    warn(plan.warnings)
    cost = money(plan.cost, scenario.finance.currency, exact=True)
    say(f"Lifecycle cost {cost}. {plan.status_text}.")
    for output in results:
        formats.export(plan, output)
        say(f"Wrote {output} ({chosen[output].label})")
