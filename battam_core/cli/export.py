"""`battam export`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from battam_core.cli.output import ScenarioFile, open_scenario, say, warn
from battam_core.cli.planning import Quick, TimeLimit
from battam_core.errors import InputError
from battam_core.formatting import money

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
    from battam_core.exports import formats

    chosen = {output: formats.format_for(output) for output in outputs}
    scenario = open_scenario(file)
    sources = _source_files(file)
    for output in chosen:
        _check_destination(output, sources)
    results = [output for output in chosen if chosen[output].needs_plan]
    for output in chosen:  # these first: they are of use even if no plan exists
        if output not in results:
            formats.export(scenario, output)
            say(f"Wrote {output} ({chosen[output].label})")
    if not results:
        return
    from battam_core.solving import solve

    with Console(stderr=True).status("Solving"):
        plan = solve(scenario, quick=quick, time_limit_s=time_limit)
    warn(plan.warnings)
    cost = money(plan.cost, scenario.finance.currency, exact=True)
    say(f"Lifecycle cost {cost}. {plan.status_text}.")
    for output in results:
        formats.export(plan, output)
        say(f"Wrote {output} ({chosen[output].label})")


def _source_files(file: Path) -> list[Path]:
    """The scenario file, and the data files that it names."""
    from battam_core.files import read_file
    from battam_core.readers.text import decode_text
    from battam_core.scenario.toml import parse_tables

    if not file.is_file():  # an example, or a pipe
        return []
    tables = parse_tables(decode_text(read_file(file), str(file)), str(file))
    return [file, *(file.parent / name for name in _file_names(tables))]


def _file_names(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _file_names(inner, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from _file_names(item, key)
    elif isinstance(value, str) and key in ("file", "fleet_file"):
        yield value.replace("\\", "/")


def _check_destination(output: Path, sources: list[Path]) -> None:
    try:
        faults = {
            f"there is no folder {output.parent}": not output.parent.is_dir(),
            "it is a folder": output.is_dir(),
            "it is an input of this scenario. Choose another name.": output.exists()
            and any(source.exists() and output.samefile(source) for source in sources),
            "its folder is read-only": not os.access(output.parent, os.W_OK),
        }
    except OSError as error:
        faults = {str(error.strerror): True}
    if cause := next((cause for cause, found in faults.items() if found), None):
        raise InputError(str(output), f"cannot be written: {cause}")
