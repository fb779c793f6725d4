"""Work off the event loop, with results delivered on it. The latest job wins."""

import asyncio
import atexit
import contextlib
import operator
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from weakref import WeakKeyDictionary

from battam_core.solver.worker import seconds_waited

DEBOUNCE_S = 0.04
_SHARE_WHEN_CROWDED = 0.4  # of a core. Beside the page's own proof, on one core, it gets 0.75.
_PAUSE_TIMES = 10
_LONGEST_PAUSE_S = 3
_LONGEST_END_S = 2

_jobs: WeakKeyDictionary[threading.Thread, threading.Event] = WeakKeyDictionary()


@atexit.register
def _end_all_jobs() -> None:
    """A thread that Python stops within a solver would abort the process."""
    for cancel in list(_jobs.values()):
        cancel.set()
    for thread in list(_jobs):
        thread.join(_LONGEST_END_S)


def politely(plans: Iterable[Any], cancel: threading.Event) -> Iterator[Any]:
    """On a crowded machine, pause after each plan, so that other visits and proofs go first."""
    clock_s = _own_clock_s()
    processor_s = time.thread_time()
    for plan in plans:
        taken_s = _own_clock_s() - clock_s
        if time.thread_time() - processor_s < _SHARE_WHEN_CROWDED * taken_s:
            cancel.wait(min(_PAUSE_TIMES * taken_s, _LONGEST_PAUSE_S))
        yield plan
        clock_s = _own_clock_s()
        processor_s = time.thread_time()


def _own_clock_s() -> float:
    """A clock that stands still while this thread waits for the solver's process."""
    return time.monotonic() - seconds_waited()


class Background:
    """Runs one job at a time in a thread. Outside Jupyter, callbacks run in that thread.

    A job first waits for `delay_s`, so that a dragged slider starts few. It then holds the lock
    `turn`, if there is one, so that it cannot overlap a cancelled job that has not yet ended.
    """

    def __init__(self, delay_s: float = 0, turn: Any = None) -> None:
        self._delay_s, self._turn = delay_s, turn or contextlib.nullcontext()
        self._cancel = threading.Event()
        self._thread: threading.Thread | None = None
        try:
            self._loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None

    def start(
        self,
        produce: Callable[[threading.Event], Iterable[Any]],
        on_item: Callable[[Any], None],
        on_end: Callable[[Exception | None], None],
    ) -> None:
        """Cancel the running job, and start `produce(cancel)`.

        `on_item` gets each thing that it yields, then `on_end` gets its error or None. Neither is
        called once the job is cancelled.
        """
        self.cancel()
        cancel = self._cancel = threading.Event()

        def call(callback: Callable[[Any], None], value: Any) -> None:
            if cancel.is_set():
                return
            try:
                callback(value)
            except Exception as error:
                cancel.set()
                on_end(error)

        def deliver(callback: Callable[[Any], None], value: Any) -> None:
            if self._loop is None:
                call(callback, value)
            elif not self._loop.is_closed():
                self._loop.call_soon_threadsafe(call, callback, value)

        def run() -> None:
            try:
                cancel.wait(self._delay_s)
                with self._turn:
                    for item in () if cancel.is_set() else produce(cancel):
                        if cancel.is_set():
                            break
                        deliver(on_item, item)
            except Exception as error:
                deliver(on_end, error)
            else:
                deliver(on_end, None)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        _jobs[self._thread] = cancel

    def after_the_delay(
        self, action: Callable[[], object], on_end: Callable[[Exception | None], None]
    ) -> None:
        """As `start`, for an action that belongs on the event loop."""
        self.start(lambda _: [action], operator.call, on_end)

    def cancel(self) -> None:
        self._cancel.set()

    def wait(self) -> None:
        """Block until the latest job's thread ends."""
        if self._thread:
            self._thread.join()
