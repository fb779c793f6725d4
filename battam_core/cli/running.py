"""What the commands that run a study share: their flags, the run itself, and its output."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from battam_core.cli import output
from battam_core.cli.output import warn
from battam_core.errors import InputError

if TYPE_CHECKING:
    from battam_core.studies.study import Study

INTERRUPTED = 130

Prove = Annotated[bool, typer.Option("--prove", help="Seek a proof for each plan; slower.")]
Csv = Annotated[Path | None, typer.Option(help="Also write the results to this CSV file.")]
Scheduler = Annotated[
    str | None, typer.Option(help="Run on this Dask scheduler.", metavar="ADDRESS")
]


def option(help_text: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, show_default=False)


def needs(flag: str, given: Any, dependants: dict[str, Any]) -> None:
    for name, value in dependants.items():
        if not given and value is not None and value is not False:
            raise InputError(name, f"needs {flag}")


def read_values(flag: str, text: str | None, steps: int) -> list[float] | int:
    """A list, a range spread over `steps` values, or else just the count."""
    from battam_core.scenario.inputs import tidy

    if text is None:
        return steps
    if ".." not in text:
        return read_list(flag, text)
    low, high = read_span(flag, text)
    return [tidy(low + (high - low) * step / max(steps - 1, 1)) for step in range(steps)]


def read_span(flag: str, text: str) -> tuple[float, float]:
    first, dots, last = text.partition("..")
    if not dots:
        raise InputError(flag, f"must be two numbers, as in 0.2..0.8, not {text[:40]!r}")
    return read_number(flag, first), read_number(flag, last)


def read_list(flag: str, text: str) -> list[float]:
    return [read_number(flag, part) for part in text.replace(",", " ").split()]


def read_number(flag: str, text: str) -> float:
    try:
        return float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(
            flag, f"{text[:40]!r} is not a number such as 0.25, 25% or 1.5e6"
        ) from None


def run_study(study: "Study", scheduler: str | None, csv: Path | None, file: Path | None) -> None:
    """Run with a progress bar on standard error. Ctrl-C keeps what has finished."""
    from rich.progress import MofNCompleteColumn, Progress

    from battam_core.io.files import check_destination
    from battam_core.studies.runner import dask_executor

    if csv:
        check_destination(csv, file)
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


def finish_study(study: "Study", csv: Path | None, document: dict[str, Any] | None) -> None:
    """Print the JSON document if there is one, and otherwise the study as text."""
    from battam_core.display.study_tables import study_text

    output.tell_defaults(study.plant)
    if document is None:
        title, sentences, tables = study_text(study)
        output.print_result(title, sentences, *tables)
    else:
        output.print_json(document)
    if csv and study.done:
        study.to_csv(csv)
    if study.done < study.total:
        raise typer.Exit(INTERRUPTED)
