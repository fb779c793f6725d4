"""Starts a page's kernel: ipykernel as usual, but ready sooner."""

import gc
import sys
from collections.abc import Callable, Mapping

# They spare a page's kernel a database of its history, and the server's terminal its warnings.
_PAGE_OPTIONS = ("--HistoryManager.enabled=False", "--log-level=CRITICAL")


def is_under_voila(environment: Mapping[str, str]) -> bool:
    return environment.get("SERVER_SOFTWARE", "").startswith("voila")


def import_less() -> None:
    # Imports make many objects and little garbage; collecting as often as usual slows them.
    gc.set_threshold(100_000)
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # a page has no debugger


def run_kernel(on_ready: Callable[[], None] = lambda: None) -> None:
    from ipykernel.kernelapp import IPKernelApp

    app = IPKernelApp.instance()
    app.initialize([*_PAGE_OPTIONS, *sys.argv[1:]])
    on_ready()
    app.start()


if __name__ == "__main__":
    import_less()
    run_kernel()
