"""A notebook's code on its page, since Voilà hides it."""

import os

from IPython import get_ipython
from IPython.display import Code, display

from battam_core.serving.kernel import is_under_voila

_shown: dict[str, str] = {}  # by cell, so that one which is run again keeps its place


def show_code(of_the_cell_above: bool = False) -> None:
    """Show the code of the running cell without this call, or of the cell that ran before it."""
    shell = get_ipython()
    if not hasattr(shell, "kernel"):
        return
    request = shell.get_parent()
    source = shell.user_ns["In"][-2] if of_the_cell_above else request["content"]["code"]
    code = source.replace("show_code()", "").strip()
    _shown[request["metadata"].get("cellId", code)] = code
    if is_under_voila(os.environ):
        display(Code(code, language="python"))


def shown_code() -> bytes:
    """All that `show_code` was given, as one script."""
    return ("\n\n\n".join(_shown.values()) + "\n").encode()
