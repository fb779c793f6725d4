"""`battam app` and `battam setup-jupyter`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from battam_core.cli.output import say
from battam_core.errors import InputError


def app(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default, the first free one from 8866.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the app in a browser.")] = True,
) -> None:
    """Serve the app on 127.0.0.1."""
    from battam_core.serving.server import serve

    serve(port, browser)


def setup_jupyter() -> None:
    """Make this environment's Jupyter server ready for the app, as Binder and JupyterHub need."""
    from battam_core.serving.settings import install_for_jupyter

    try:
        written = install_for_jupyter(Path(sys.prefix))
    except OSError as error:
        raise InputError(sys.prefix, f"cannot be written: {error}") from None
    for path in written:
        say(f"Set up {path}")
