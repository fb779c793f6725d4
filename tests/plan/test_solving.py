"""The staged solve and its worker process."""

import os
import subprocess
import sys
import threading
import time
from itertools import pairwise

import psutil
import pytest

from battam_core import (
    InfeasibleError,
    InputError,
    SolverError,
    change,
    example,
    solve,
    solve_in_stages,
)
from battam_core.solver import quick, rounding, stages, worker
from battam_core.solver.bound import lower_bound
from tests.browser.driver import wait_for
from tests.helpers import EXPECTED, case, plant

PATIENCE_S = 60


@pytest.fixture
def hard():
    """No solver proves this one for minutes."""
    return case("plant_quarterly")


@pytest.fixture
def solving():
    """The process that the next solve will use, and an event set once it has a job."""
    with worker.borrow_worker() as borrowed:
        borrowed.wait_until_ready(lambda: None)
    busy, run = threading.Event(), borrowed.run

    def run_and_tell(job, checkpoint):
        return run(job, lambda: (busy.set(), checkpoint()))

    borrowed.run = run_and_tell
    return psutil.Process(borrowed._process.pid), busy


def once(event, action):
    threading.Thread(target=lambda: event.wait(PATIENCE_S) and action(), daemon=True).start()


def test_the_same_input_gives_the_same_quick_plan():
    for name in ("paper_life09", "two_types"):
        first, second = (solve(example(name), quick=True) for _ in range(2))
        assert (first.status, first.bound) == ("quick", second.bound)
        assert first.schedule.equals(second.schedule)


def test_the_stream_starts_with_the_quick_plan_and_only_improves():
    scenario = case("paper_life04")
    plans = list(solve_in_stages(scenario, time_limit_s=PATIENCE_S))
    assert plans[0].schedule.equals(solve(scenario, quick=True).schedule)
    assert [plan.status for plan in plans] == ["improving"] * (len(plans) - 1) + ["optimal"]
    assert len(plans) > 1
    for earlier, later in pairwise(plans):
        assert later.cost <= earlier.cost
        assert later.bound >= earlier.bound


def test_a_gap_stops_the_solve_and_is_not_called_optimal(hard):
    plan = solve(hard, gap=0.05)
    assert plan.status == "within_gap"
    assert 0 < plan.gap <= 0.05


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_time_limit_returns_the_best_plan_so_far_labelled(solver):
    plan = solve(change(case("paper_life08"), periods=40), solver=solver, time_limit_s=0.7)
    assert plan.status == "time_limit"
    assert "time limit" in plan.status_text
    assert plan.gap == pytest.approx(1 - plan.bound / plan.cost)
    assert 0 < plan.gap < 0.02


def test_no_time_at_all_still_gives_a_plan():
    plan = solve(case("paper_life08"), time_limit_s=0)
    assert plan.status == "time_limit"
    assert plan.bound < float(EXPECTED["paper_life08"]["best_cost"]) <= plan.cost + 0.005


def test_a_solve_cancelled_beforehand_yields_nothing(hard):
    cancel = threading.Event()
    cancel.set()
    assert list(solve_in_stages(hard, cancel=cancel)) == []


def test_cancelling_ends_the_stream_and_the_solver(hard, solving):
    (process, busy), cancel = solving, threading.Event()
    once(busy, cancel.set)
    plans = list(solve_in_stages(hard, cancel=cancel, time_limit_s=PATIENCE_S))
    assert {plan.status for plan in plans} == {"improving"}
    assert not process.is_running()


def test_a_killed_solver_leaves_the_last_plan_and_a_message_and_the_next_works(hard, solving):
    process, busy = solving
    once(busy, process.kill)
    first, *_, last = solve_in_stages(hard, time_limit_s=PATIENCE_S)
    assert last.status == "solver_failed"
    assert last.cost <= first.cost
    assert "solver failed" in last.warnings[-1]
    assert solve(case("paper_life03")).status == "optimal"


def test_a_solver_that_fails_before_any_plan_is_an_error_not_infeasibility(monkeypatch):
    def fail():
        raise SolverError("no memory")

    monkeypatch.setattr(stages, "borrow_worker", fail)
    with pytest.raises(SolverError, match="before it found a plan: no memory"):
        solve(plant([5, 5], retention=[1], budget_total=150))


ORPHANING = """
import sys
from battam_core import change, example, solve
from battam_core.solver.worker import borrow_worker

with borrow_worker() as worker:
    worker.wait_until_ready(lambda: None)
print("ready", flush=True)
solve(change(example("paper_life08"), periods=30), solver=sys.argv[1], time_limit_s=120)
"""


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.slow
def test_the_worker_ends_when_its_parent_is_killed(solver):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    command = [sys.executable, "-c", ORPHANING, solver]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as parent:
        try:
            assert parent.stdout.readline() == "ready\n"
            (child,) = psutil.Process(parent.pid).children()
            well_into_the_search_s = child.cpu_times().user + 0.7
            while child.cpu_times().user < well_into_the_search_s:
                time.sleep(0.05)
        finally:
            parent.kill()
    deadline = time.monotonic() + PATIENCE_S
    while is_alive(child) and time.monotonic() < deadline:
        time.sleep(0.05)
    if survived := is_alive(child):
        child.kill()
    assert not survived


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"solver": "cplex"}, "solver: must be one of auto, glpk, highs"),
        ({"gap": 5}, "gap: must be from 0 to 1, not 5.*did you mean 0.05"),
        ({"gap": float("nan")}, "gap: must be a finite number"),
        ({"time_limit_s": -1}, "time limit: must not be negative"),
    ],
)
def test_bad_options(option, message):
    with pytest.raises(InputError, match=message):
        solve(plant([10]), **option)


def test_a_quick_stage_that_runs_out_of_time_still_gives_a_plan_and_a_bound(monkeypatch):
    scenario = example("plant_400mwh")
    whole = solve(scenario, quick=True)
    monkeypatch.setattr(stages, "_LEAST_QUICK_S", 0)
    cut = solve(scenario, quick=True, time_limit_s=0)
    assert not cut.solution.violations
    assert cut.bound < whole.bound < whole.cost <= cut.cost < cut.baseline_cost


@pytest.mark.parametrize("sites", [105, 110, 120])
def test_a_full_site_has_a_close_quick_plan(sites):
    plan = solve(change(example("guarantee_cell"), max_units_on_site=sites), quick=True)
    assert not plan.solution.violations
    assert plan.gap < 0.015


def test_a_long_full_site_has_a_useful_bound_if_only_its_first_lp_is_in_time(monkeypatch):
    scenario = change(example("plant_400mwh"), periods=120, max_units_on_site=100)
    whole, bounds = solve(scenario, quick=True), []
    monkeypatch.setattr(
        quick, "lower_bound", lambda *given: bounds.append(lower_bound(*given)) or bounds[-1]
    )
    monkeypatch.setattr(stages.StagedSolve, "_is_late", lambda *_: bool(bounds))
    cut = solve(scenario, quick=True)
    assert len(bounds) == 1 and not cut.solution.violations
    assert 0.9 * whole.cost < cut.bound < whole.bound


def test_the_search_for_a_limit_to_blame_heeds_the_time_limit(monkeypatch):
    scenario = change(example("plant_400mwh"), max_units_on_site=100, budget_total=1e6)
    monkeypatch.setattr(stages, "_LEAST_QUICK_S", 0)
    monkeypatch.setattr(rounding.Rounder, "dive", lambda *_: pytest.fail("rounded when late"))
    with pytest.raises(InfeasibleError, match=r"The cause is limits\.budget_total:"):
        solve(scenario, time_limit_s=0)


def test_a_worker_that_has_rested_is_ended_and_one_at_work_is_not(monkeypatch):
    monkeypatch.setattr(worker, "_LONGEST_REST_S", 0.2)
    with worker.borrow_worker() as first:
        pass
    with worker.borrow_worker() as again:
        time.sleep(0.4)
        assert again is first and again.is_reusable
    wait_for(lambda: not first.is_reusable)


@pytest.mark.parametrize("failure", ["lambda *_: glpk.GLP_EFAIL", "lambda *_: os.abort()"])
@pytest.mark.slow
def test_highs_takes_over_when_glpk_fails_unless_glpk_was_asked_for(failure, tmp_path, monkeypatch):
    broken = f"import os, swiglpk as glpk\nglpk.glp_simplex = {failure}\n"
    (tmp_path / "sitecustomize.py").write_text(broken)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(worker, "_idle", [])
    scenario = change(case("paper_life03"), periods=8)
    assert solve(scenario, solver="glpk").status == "solver_failed"
    plan = solve(scenario, time_limit_s=PATIENCE_S)
    assert (plan.status, plan.cost) == (
        "optimal",
        pytest.approx(solve(scenario, solver="highs").cost),
    )
    worker._stop_idle_workers()
