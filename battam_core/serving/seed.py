"""The seed: a process that has done a page's imports, and forks a kernel for each visit.

It never sees a scenario, so a kernel inherits nothing of any visit. For each, the server sends it
one end of a socket. The fork reads its arguments there, answers with its process id, and ends when
that socket closes. The seed ends when its standard input does, so nothing outlives the server.
It also ends, in place of forking, once an edit or an upgrade has changed a file that it has read.
"""

import gc
import inspect
import json
import os
import signal
import socket
import sys
import threading
import time
from importlib import import_module
from pathlib import Path

from battam_core.serving.kernel import import_less, run_kernel

_IMPORTED = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    *(f"battam_core.widgets.{name}" for name in ("page", "plan_tab", "first_picture", "keeper")),
    "battam_core.io.readers.fleet.orders",  # for the first drag of a delivery
)


def serve() -> None:
    started_ns = time.time_ns()
    import_less()
    for name in _IMPORTED:
        import_module(name)
    files = _files_read()
    gc.freeze()  # a collection would write to every object, and so unshare its memory
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # ended kernels are then reaped unasked
    with socket.socket(fileno=os.dup(0)) as requests:
        while received := socket.recv_fds(requests, 1, 1)[1]:
            if _has_changed(files, since_ns=started_ns):
                return
            line = socket.socket(fileno=received[0])
            if os.fork() == 0:
                break
            line.close()
        else:
            return
    _become_kernel(line)


def _files_read() -> list[str]:
    """The file of every module. The page's scripts are read only by each kernel."""
    modules = filter(inspect.ismodule, sys.modules.values())
    paths = [vars(module).get("__file__") for module in modules]
    return [str(path) for path in paths if path and Path(path).exists()]


def _has_changed(files: list[str], since_ns: int) -> bool:
    """By the time of the last change of status, which an installer cannot set back."""
    try:
        return any(os.stat(path).st_ctime_ns > since_ns for path in files)  # noqa: PTH116  faster
    except OSError:
        return True


def _become_kernel(line: socket.socket) -> None:
    import ipywidgets
    import numpy as np

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    line.set_inheritable(False)
    with line.makefile("rb") as stream:
        visit = json.loads(stream.readline())
    os.environ.clear()
    os.environ.update(visit["env"])
    os.chdir(visit["cwd"])
    np.random.seed()

    def end_with_the_server() -> None:
        try:
            line.recv(1)
        finally:
            os.killpg(0, signal.SIGKILL)

    def on_ready() -> None:
        ipywidgets.register_comm_target()  # it was imported before there was a kernel to tell
        line.sendall(str(os.getpid()).encode())

    threading.Thread(target=end_with_the_server, daemon=True).start()
    sys.argv[1:] = visit["arguments"]
    run_kernel(on_ready=on_ready)


if __name__ == "__main__":
    serve()
