"""The `battam` command."""

import io
import os
import sys

import typer

from battam_core.cli import (
    data_commands,
    export_command,
    plan_commands,
    serve_commands,
    study_commands,
)
from battam_core.cli.output import printable
from battam_core.errors import BattamError

cli = typer.Typer(
    help="Decide when to buy, store and retire the batteries of a storage plant.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    serve_commands.app,
    plan_commands.plan,
    export_command.export,
    study_commands.sweep,
    study_commands.risk,
    plan_commands.life,
    plan_commands.examples,
    data_commands.demand,
    data_commands.fit,
    data_commands.fleet,
    serve_commands.lessons,
    serve_commands.setup_jupyter,
):
    cli.command()(command)


def main() -> None:
    # The matrices are small: more BLAS threads only take time from the solver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8")  # Windows would redirect in its code page
    try:
        cli(prog_name="battam")
    except BattamError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(1)
