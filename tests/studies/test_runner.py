import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache

import pandas as pd
import psutil
import pytest

from battam_core import (
    BreakEven,
    GlobalSensitivity,
    Handout,
    InputError,
    Reliability,
    Replanning,
    SolverError,
    StressTest,
    Sweep,
    change,
    solve,
)
from battam_core.studies import runner
from battam_core.studies.runner import Runner, dask_executor
from tests.helpers import battery, plant

SCENARIO = plant([50, 80, 30, 90], battery(retention=[1, 0.9, 0.7], order_cost=30, om_cost=5))
SPREADS = {"demand_spread": 0.1, "fade_spread": 0.2, "price_spread": 0.1, "seed": 4}


@cache
def tables(executor):
    studies = [
        Sweep(SCENARIO, "usage_rate", [0.3, 2, 0.6, 0.9]),
        StressTest(solve(SCENARIO, quick=True), **SPREADS),
        Reliability(SCENARIO, 0.9, draws=300, **SPREADS),
        Replanning(SCENARIO),
        BreakEven(SCENARIO, "usage_rate", outcome="cost", target=1e5),
        GlobalSensitivity(change(SCENARIO, ranges={"scale": [1, 2]}), samples=2),
        Handout(SCENARIO, ["usage_rate"], steps=3),
    ]
    return [study.run(executor=executor).table for study in studies]


def assert_same_results(executor):
    for theirs, ours in zip(tables(executor), tables(None), strict=True):
        pd.testing.assert_frame_equal(theirs, ours, check_exact=True)


def pids(cores, monkeypatch, job, **how):
    monkeypatch.setattr(runner, "usable_cores", lambda: cores)
    jobs = Runner(None, None)
    try:
        return {pid for _, pid in jobs.run(dict.fromkeys(range(4), job), **how)}
    finally:
        jobs.close()


def ended(process):
    for _ in range(400):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_results_do_not_depend_on_the_number_of_workers():
    with ThreadPoolExecutor(3) as threads:
        assert_same_results(threads)


@pytest.mark.slow
def test_results_are_the_same_on_the_local_pool(monkeypatch):
    expected = Sweep(SCENARIO, "usage_rate", 6).run().table
    monkeypatch.setattr(runner, "usable_cores", lambda: 2)
    monkeypatch.setattr(runner, "WORKER_START_S", 1e-9)
    study, seen = Sweep(SCENARIO, "usage_rate", 6), []
    with closing(Runner(None, None)) as jobs:
        for point in study._work(jobs):
            seen.append(point.index)
            if len(seen) == 2:  # hand over from this thread to the pool half-way
                jobs._pool.ready.result()
        monkeypatch.setattr(runner, "usable_cores", lambda: 1)
        assert_same_results(jobs._pool.executor)
    assert sorted(seen) == list(range(6))
    pd.testing.assert_frame_equal(study.table, expected, check_exact=True)


@pytest.mark.slow
def test_results_are_the_same_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=2, **options) as cluster:
        with (
            pytest.raises(InputError, match="no workers"),
            dask_executor(cluster.scheduler_address),
        ):
            pass
        cluster.scale(1)
        cluster.wait_for_workers(1)
        with dask_executor(cluster.scheduler_address) as executor:
            assert executor.submit(os.getpid).result() != os.getpid()
            assert_same_results(executor)


def test_a_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"battam\[dask\]"), dask_executor("unused"):
        pass


def test_no_pool_on_one_core_or_for_little_work(monkeypatch):
    monkeypatch.setattr(runner, "_LocalPool", None)
    assert pids(1, monkeypatch, lambda _: os.getpid(), slow=True) == {os.getpid()}
    monkeypatch.setattr(runner, "WORKER_START_S", 1e3)
    assert pids(8, monkeypatch, lambda _: os.getpid()) == {os.getpid()}


def test_a_worker_that_dies_gives_a_plain_error(monkeypatch):
    with pytest.raises(SolverError, match="worker process died"):
        pids(2, monkeypatch, lambda _: os._exit(1), slow=True)


def test_cancel_stops_busy_workers(monkeypatch):
    monkeypatch.setattr(runner, "usable_cores", lambda: 2)
    cancel = threading.Event()
    jobs = Runner(None, cancel)
    work = {0: lambda _: os.getpid()} | dict.fromkeys(range(1, 9), lambda _: time.sleep(600))
    workers = []
    for _, pid in jobs.run(work, slow=True):
        workers.append(psutil.Process(pid))
        cancel.set()
    jobs.close()
    assert len(workers) == 1 and workers[0].pid != os.getpid() and ended(workers[0])


def test_no_process_outlives_a_killed_parent():
    script = (
        "import time; from battam_core.studies.runner import _LocalPool\n"
        "pool = _LocalPool(2); pool.executor.submit(time.sleep, 600)\n"
        "print(pool.ready.result(), flush=True); time.sleep(600)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        try:
            worker = int(parent.stdout.readline())
            children = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert worker in [child.pid for child in children]
    assert all(ended(child) for child in children)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Sweep(SCENARIO, "usage_rate", 5),
        lambda: StressTest(solve(SCENARIO, quick=True), **SPREADS),
        lambda: Reliability(SCENARIO, 0.9, draws=300, **SPREADS),
        lambda: Replanning(SCENARIO),
    ],
)
def test_a_cancelled_study_keeps_its_results_and_can_go_on(make):
    study, cancel = make(), threading.Event()
    assert study.table.empty and study.done == 0
    for _ in study.stream(cancel=cancel):
        cancel.set()
    assert 0 < study.done < study.total and not study.table.empty
    pd.testing.assert_frame_equal(study.run().table, make().run().table)
    assert study.done == study.total


def test_cancel_withdraws_jobs_from_a_given_executor():
    cancel, gate, started = threading.Event(), threading.Event(), []

    def job(_):
        started.append(1)
        gate.wait()

    class CancellingAtTheFifth(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            if self.submitted == 5:
                cancel.set()
            return super().submit(*arguments)

    with CancellingAtTheFifth(1) as thread:
        assert list(Runner(thread, cancel).run(dict.fromkeys(range(5), job))) == []
        gate.set()
    assert thread.submitted == 5 and len(started) <= 1


@pytest.mark.parametrize("scheme", ["tcp", "tls", "other"])
@pytest.mark.parametrize("is_listening", [False, True])
def test_a_scheduler_that_cannot_be_reached_is_explained(monkeypatch, scheme, is_listening):
    monkeypatch.setattr("battam_core.studies.runner._CONNECT_S", 0.5)
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if is_listening:
            mute.listen()
        address = f"{scheme}://127.0.0.1:{mute.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach"), dask_executor(address):
            pass


@pytest.mark.parametrize("argument", ["executor", "cancel"])
def test_a_wrong_argument_of_run_is_named(argument):
    with pytest.raises(InputError, match=f"{argument}: must be"):
        Sweep(plant([10]), "unit_price", [1, 2]).run(**{argument: 4})
