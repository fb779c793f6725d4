"""What the commands share: their common arguments, and how they print."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from battam_core.scenario.scenario import Scenario

ScenarioFile = Annotated[
    Path, typer.Argument(help="A scenario file, or the name of an example.", metavar="FILE")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def open_scenario(file: Path) -> "Scenario":
    from battam_core.io.files import load_scenario
    from battam_core.scenario.examples import EXAMPLES, example

    return (
        example(str(file)) if str(file) in EXAMPLES and not file.exists() else load_scenario(file)
    )


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def say(text: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text(printable(text), style))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is set left, and the others right."""
    table = Table(box=None, header_style="bold", pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(
            Text(printable(header)), justify="right" if position else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)
