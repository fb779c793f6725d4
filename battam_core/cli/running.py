"""What the commands that run a study share: their flags, the run itself, and its output."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from battam_core.cli import output
from battam_core.cli.output import warn
from battam_core.errors import BattamError, InputError

if TYPE_CHECKING:
    from battam_core.studies.study import Study

INTERRUPTED = 130
FAILED = 1
_COMMAS_WITHIN_NUMBERS = re.compile(
    r"\d,0\d\d\b"  # 500,000
    r"|^(\d{1,2}(,\d{3})+,)+\d{1,2}(,\d{3})+$"  # 1,500,2,500
    r"|^(-?\d+(,\d+)+%?,?\s+)+-?\d+(,\d+)+%?$"  # 120,500 130,500, and 0,5 0,8
)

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


def read_values(flag: str, text: str | None, steps: int, key: str) -> list[float] | int:
    """A list, a range spread over `steps` values that this input can take, or else the count."""
    from battam_core.scenario.paths import describe

    if text is None:
        return steps
    if ".." not in text:
        return read_list(flag, text)
    low, high = read_span(flag, text)
    if steps == 1:
        return [low]
    tidied = describe(key).tidied
    inner = [tidied(low + (high - low) * step / (steps - 1)) for step in range(1, steps - 1)]
    return list(dict.fromkeys([low, *inner, high]))


def read_span(flag: str, text: str) -> tuple[float, float]:
    first, dots, last = text.partition("..")
    if not dots:
        raise InputError(flag, f"must be two numbers, as in 0.2..0.8, not {text[:40]!r}")
    low, high = _read_numbers(flag, [first, last])
    if "%" in first and "%" not in last and high > max(100 * low, 1):  # as in 4%..9
        high /= 100
    return low, high


def read_list(flag: str, text: str) -> list[float]:
    if _COMMAS_WITHIN_NUMBERS.search(text.strip()):
        raise InputError(
            flag,
            f"is each comma in {text[:40]!r} between two numbers, or within one? Write them with "
            'no commas and with spaces between, as in "500000 600000" or "0.5 0.8".',
        )
    return _read_numbers(flag, text.replace(",", " ").split())


def _read_numbers(flag: str, parts: list[str]) -> list[float]:
    """One % at the end, as in 4..9%, counts for all the numbers unless they are fractions."""
    numbers = [read_number(flag, part) for part in parts]
    *others, last = parts or [""]
    if not others or "%" not in last or "%" in "".join(others):
        return numbers
    largest = max(map(abs, numbers[:-1]))
    if largest <= abs(numbers[-1]) or largest < 1 <= 10 * abs(numbers[-1]):
        return numbers
    if largest < 1:
        raise InputError(flag, f"is {largest:g} a fraction or a percentage? Give each number a %.")
    return [*(read_number(flag, f"{part}%") for part in others), numbers[-1]]


def read_number(flag: str, text: str) -> float:
    try:
        return float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(
            flag, f"{text[:40]!r} is not a number such as 0.25, 25% or 1.5e6"
        ) from None


def run_study(study: "Study", scheduler: str | None, csv: Path | None, file: Path | None) -> int:
    """Run with a progress bar on standard error, and return the exit status.

    Ctrl-C keeps what has finished, and so does the loss of a worker or of the scheduler.
    """
    from rich.progress import MofNCompleteColumn, Progress

    from battam_core.io.files import check_destination
    from battam_core.studies.runner import dask_executor

    if csv:
        check_destination(csv, file)
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    try:
        with dask_executor(scheduler) as executor, bar:
            task = bar.add_task("Working", total=study.total)
            for _ in study.stream(executor=executor):
                bar.update(task, completed=study.done, total=study.total)
    except KeyboardInterrupt:
        warn([f"Interrupted after {study.done:,} of {study.total:,}."])
        return INTERRUPTED
    except BattamError as error:
        if not study.done:
            raise
        warn([f"Stopped after {study.done:,} of {study.total:,}: {error}"])
        return FAILED
    return 0


def finish_study(
    study: "Study", csv: Path | None, document: dict[str, Any] | None, status: int
) -> None:
    """Print the JSON document if there is one, and otherwise the study as text. Then exit."""
    from battam_core.display.study_tables import study_text

    output.tell_defaults(study.plant)
    if document is None:
        title, sentences, tables = study_text(study)
        output.print_result(title, sentences, *tables)
    else:
        output.print_json(document)
    if csv and study.done:
        study.to_csv(csv)
    if status:
        raise typer.Exit(status)
