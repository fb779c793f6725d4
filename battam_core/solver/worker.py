"""The solver's own process, so that it can be stopped at once and cannot freeze or crash its user.

Jobs and reports cross the worker's standard streams as pickles. The worker ends when its input
closes, so it never outlives its parent.
"""

import atexit
import contextlib
import logging
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NoReturn

from battam_core.errors import SolverError

# A message from the worker is one of these kinds, and its content.
_READY = "ready"
_REPORT = "report"
_DONE = "done"
_FAILED = "failed"
_Message = tuple[str, Any]

_POLL_S = 0.02
_LONGEST_REST_S = 3
_ENDED_BY_A_KILL = (-9, -15)  # SIGKILL and SIGTERM
# By name, so that the caller need not load Pyomo.
_IMPROVE = "battam_core.solver.milp_stage:improve"
# This very copy of battam is imported, though another may be installed. Nothing beside it is.
_BOOT = """
import sys
sys.path.insert(0, {package_parent!r})
import battam_core
del sys.path[0]
from battam_core.solver.worker import serve
serve()
"""
_log = logging.getLogger(__name__)
_idle: list["Worker"] = []
_this_thread = threading.local()


class KilledError(SolverError):
    """The worker was ended from outside, as it is when memory runs out."""


class Worker:
    """One process that runs a job at a time."""

    def __init__(self) -> None:
        boot = _BOOT.format(package_parent=str(Path(__file__).parents[2]))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", boot],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        _log.debug("Started the solver's process, %d", self._process.pid)
        self._inbox: queue.SimpleQueue[_Message] = queue.SimpleQueue()
        self._ready = False
        self._busy = False
        self._rested_at = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def wait_until_ready(self, checkpoint: Callable[[], None]) -> None:
        if not self._ready:
            self._next_message(checkpoint)
            self._ready = True

    def run(
        self, job: tuple[Any, ...], checkpoint: Callable[[], None], function: str = _IMPROVE
    ) -> Iterator[Any]:
        """What `function(report, *job)` reports. `checkpoint` may raise to give up waiting."""
        self._busy = True
        assert self._process.stdin
        with contextlib.suppress(OSError):  # a dead worker is noticed by its silence
            _send(self._process.stdin, (function, *job))
        while True:
            kind, content = self._next_message(checkpoint)
            if kind != _REPORT:
                break
            yield content
        self._busy = False

    def rest(self) -> None:
        """Give its memory back unless it is borrowed again soon. A new one starts quickly."""
        rested_at = time.monotonic()
        self._rested_at = rested_at

        def retire() -> None:
            if self._rested_at != rested_at:  # it has worked since, and has a newer timer
                return
            with contextlib.suppress(ValueError):  # someone has borrowed it
                _idle.remove(self)
                self.stop()

        timer = threading.Timer(_LONGEST_REST_S, retire)
        timer.daemon = True
        timer.start()

    @property
    def is_reusable(self) -> bool:
        return not self._busy and self._process.poll() is None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _next_message(self, checkpoint: Callable[[], None]) -> _Message:
        while True:
            checkpoint()
            waiting_since = time.monotonic()
            try:
                kind, content = self._inbox.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            finally:
                _this_thread.waited_s = seconds_waited() + time.monotonic() - waiting_since
            if kind == _FAILED:
                cause, details = content
                self._fail(cause, details)
            return kind, content

    def _fail(self, cause: str, details: str) -> NoReturn:
        self._busy = True  # so that it is not used again
        _log.error("The solver failed: %s\n%s", cause, details)
        if self._process.poll() in _ENDED_BY_A_KILL:
            raise KilledError(cause)
        raise SolverError(cause)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as stream:
            for message in _messages(stream):
                self._inbox.put(message)
        exit_code = self._process.wait()
        cause = f"its process ended with code {exit_code}"
        self._inbox.put((_FAILED, (cause, "")))


def seconds_waited() -> float:
    """How long this thread has waited for workers in all."""
    return getattr(_this_thread, "waited_s", 0.0)


def warm_up() -> None:
    """Have a worker do its imports while the caller does something else."""
    if not _idle:
        _idle.append(Worker())


@contextlib.contextmanager
def borrow_worker() -> Iterator[Worker]:
    """An idle worker, or a new one. One that is left in mid-job is killed."""
    worker = _idle_or_new_worker()
    try:
        yield worker
    finally:
        if worker.is_reusable and not _idle:
            _idle.append(worker)
            worker.rest()
        else:
            worker.stop()


def _idle_or_new_worker() -> Worker:
    while True:
        try:
            worker = _idle.pop()  # with no look beforehand, since another thread may take it
        except IndexError:
            return Worker()
        if worker.is_reusable:
            return worker
        worker.stop()


@atexit.register
def _stop_idle_workers() -> None:
    while _idle:
        _idle.pop().stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # a child must not share its parent's pipes


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _messages(stream: IO[bytes]) -> Iterator[Any]:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


def serve() -> None:
    """The worker's side."""
    # The reports keep standard output (1) to themselves. What a solver prints goes to errors (2).
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # on one core, the page and the next quick plan come first
    pkgutil.resolve_name(_IMPROVE)  # the imports are done before the worker says it is ready

    jobs: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def listen() -> None:
        for job in _messages(sys.stdin.buffer):
            jobs.put(job)
        os._exit(0)

    def report(content: Any) -> None:
        _send(outbox, (_REPORT, content))

    threading.Thread(target=listen, daemon=True).start()
    _send(outbox, (_READY, None))
    while True:
        try:
            function_name, *job = jobs.get()
            function = pkgutil.resolve_name(function_name)
            function(report, *job)
            _send(outbox, (_DONE, None))
        except Exception as error:
            cause = str(error) or type(error).__name__
            _send(outbox, (_FAILED, (cause, traceback.format_exc())))
