"""The `battam` command."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated, NoReturn

import typer

from battam_core import __version__
from battam_core.cli import (
    class_commands,
    data_commands,
    export_command,
    operation_commands,
    plan_commands,
    risk_command,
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


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"battam {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log each step of the work.")] = False,
) -> None:
    if verbose:
        logging.basicConfig(format="%(name)s: %(message)s")
        logging.getLogger("battam_core").setLevel(logging.DEBUG)


for command in (
    serve_commands.app,
    plan_commands.plan,
    plan_commands.check,
    export_command.export,
    study_commands.sweep,
    study_commands.breakeven,
    study_commands.publish,
    risk_command.risk,
    operation_commands.life,
    operation_commands.dispatch,
    operation_commands.operate,
    plan_commands.examples,
    data_commands.demand,
    data_commands.fit,
    data_commands.fleet,
    class_commands.lessons,
    class_commands.grade,
    serve_commands.setup_jupyter,
):
    cli.command()(command)


def main() -> None:
    # The matrices are small: more BLAS threads only take time from the solver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage, and sorting through them at the end is no use.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8")  # Windows would redirect in its code page
    try:
        _run_and_flush()
    except BattamError as error:
        _fail(str(error))
    except OSError as error:
        # Or Python would try to flush once more as it ends, and print that failure too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        subject = error.filename or "The output could not be written"
        _fail(f"{subject}: {error.strerror or error}")


def _fail(message: str) -> NoReturn:
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(1)


def _run_and_flush() -> None:
    try:
        cli(prog_name="battam")
    finally:
        sys.stdout.flush()
