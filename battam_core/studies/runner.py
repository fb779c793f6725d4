"""Where a study's jobs run: on the caller's executor, on the local cores, or in this thread."""

import contextlib
import logging
import os
import queue
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from importlib import import_module
from typing import Any, TypeVar

from battam_core.errors import ArgumentError, InputError, SolverError
from battam_core.studies.memory import free_bytes

Key = TypeVar("Key")
Result = TypeVar("Result")
# A job pickles. It is given the cancel event only where it runs in the caller's thread.
Job = Callable[[threading.Event | None], Result]

THIS_THREAD = Executor()  # stands for no executor, and no pool either
WORKER_START_S = 1.0  # about what a worker's imports take; less work than this cannot repay one
# A worker on the longest plants, and what its solver's process adds for a proof.
_WORKER_BYTES = 300_000_000
_PROOF_BYTES = 200_000_000
_WORKER_DIED = "A worker process died, perhaps for lack of memory. Finished results are kept."
_POLL_S = 0.05
_CONNECT_S = 10
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Runner:
    """Runs the jobs of one study. A pool that it starts ends with `close`."""

    def __init__(self, executor: Executor | None, cancel: threading.Event | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            cause = "must be an executor, such as ProcessPoolExecutor(4), or None for all cores"
            raise ArgumentError("executor", f"{cause}, not {type(executor).__name__}")
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise ArgumentError("cancel", f"must be a threading.Event, not {type(cancel).__name__}")
        self._may_start_a_pool = executor is None
        self._executor = None if executor is THIS_THREAD else executor
        self._cancel = cancel or threading.Event()
        self._pool: _LocalPool | None = None

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set()

    def run(
        self, jobs: Mapping[Key, Job[Result]], *, slow: bool = False
    ) -> Iterator[tuple[Key, Result]]:
        """Each job's key and result, as it finishes. `slow` jobs are always worth a pool."""
        waiting = deque(jobs.items())
        try:
            if self._executor is None:
                yield from self._run_here(waiting, slow)
            if waiting and not self.cancelled:
                yield from self._run_elsewhere(waiting)
        except BrokenExecutor:
            raise SolverError(_WORKER_DIED) from None

    def close(self) -> None:
        if self._pool:
            self._pool.close()
            self._pool = None

    def _run_here(self, waiting: deque[tuple[Key, Job]], slow: bool) -> Iterator[tuple[Key, Any]]:
        """Work in this thread until a pool has proved worth starting, and is ready."""
        spent_s, finished = 0.0, 0
        while waiting and not self.cancelled:
            seconds_left = spent_s / max(finished, 1) * len(waiting)
            worth = len(waiting) if slow else min(len(waiting), int(seconds_left / WORKER_START_S))
            if self._may_start_a_pool and self._pool is None and worth > 1:
                self._start_pool(worth, slow)
            if self._pool and (slow or self._pool.ready.done()):
                return
            key, job = waiting.popleft()
            started = time.monotonic()
            try:
                result = job(self._cancel)
            except CancelledError:
                return
            spent_s, finished = spent_s + time.monotonic() - started, finished + 1
            yield key, result

    def _start_pool(self, most_workers: int, slow: bool) -> None:
        """Unless the cores or the memory would allow only one worker."""
        worker_bytes = _WORKER_BYTES + _PROOF_BYTES if slow else _WORKER_BYTES
        workers = min(most_workers, usable_cores(), free_bytes() // worker_bytes)
        if workers > 1:
            self._pool = _LocalPool(workers)

    def _run_elsewhere(self, waiting: deque[tuple[Key, Job]]) -> Iterator[tuple[Key, Any]]:
        executor = self._pool.executor if self._pool else self._executor
        assert executor
        finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        keys: dict[Future, Key] = {}
        try:
            while (waiting or keys) and not self.cancelled:
                if waiting:
                    key, job = waiting.popleft()
                    future = executor.submit(job, None)
                    keys[future] = key
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=0 if waiting else _POLL_S)
                except queue.Empty:
                    continue
                if future.cancelled():
                    raise SolverError("The executor shut down before the study had finished.")
                yield keys.pop(future), future.result()
        finally:
            for future in keys if self._executor else ():  # a pool of our own is killed instead
                future.cancel()


def usable_cores() -> int:
    """The cores left by affinity, container quotas and LOKY_MAX_CPU_COUNT."""
    import loky

    return int(loky.cpu_count())


class _LocalPool:
    """Loky workers that each hold one end of a pipe, and end when the other end closes."""

    def __init__(self, workers: int) -> None:
        import loky
        from loky.backend import get_context

        self._their_end, self._our_end = get_context().Pipe(duplex=False)
        self.executor = loky.ProcessPoolExecutor(
            workers, initializer=_start_worker, initargs=(self._their_end,), env=_ONE_THREAD
        )
        self.ready = self.executor.submit(os.getpid)

    def close(self) -> None:
        self.executor.shutdown(kill_workers=True)
        self._our_end.close()
        self._their_end.close()


def _start_worker(lifeline: Any) -> None:
    def end_with_parent() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=end_with_parent, daemon=True).start()
    import_module("battam_core.studies.points")


@contextlib.contextmanager
def dask_executor(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at this address; None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler", 'needs Dask: pip install "battam[dask]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler", "is empty; give an address such as tcp://127.0.0.1:8786")
    for handler in logging.getLogger("distributed").handlers:
        handler.setLevel(logging.CRITICAL)  # it would print the traceback of each retry
    attempt: Future = Future()

    def connect() -> None:
        try:
            attempt.set_result(Client(address, timeout=_CONNECT_S, set_as_default=False))
        except Exception as error:
            attempt.set_exception(error)

    # In a thread, since Dask waits for ever on a port that is open but is no scheduler's.
    threading.Thread(target=connect, daemon=True).start()
    try:
        client = attempt.result(1.2 * _CONNECT_S)
    except Exception as error:
        cause = str(error) or "it does not answer as a Dask scheduler"
        raise InputError("--scheduler", f"cannot reach {address[:100]}: {cause[:200]}") from None
    with client:
        try:
            if not client.nthreads():
                raise InputError("--scheduler", "has no workers; start some with `dask worker`")
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise SolverError(_WORKER_DIED) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError):
                raise
            raise InputError("--scheduler", f"the connection to {address[:100]} was lost") from None
