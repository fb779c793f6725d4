import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import battam_core
from battam_core import change
from battam_core.milp.cumulative import cumulative_model, cumulative_schedule, start_from
from battam_core.milp.holdings import by_cohort
from battam_core.milp.rules import run_to_end_of_life
from battam_core.solver.engines import run_solver
from battam_core.solver.matrix import Run
from battam_core.solver.quick import quick_schedule, relax
from tests.helpers import case, cohorts_of
from tests.solver.checks import SOLVERS


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("time_limit_s", [0, 0.1])
def test_a_solver_that_is_cut_short_does_not_pass_its_start_off_as_a_bound(solver, time_limit_s):
    cohorts = cohorts_of(change(case("paper_life08"), periods=40))
    start = run_to_end_of_life(cohorts)
    better = quick_schedule(relax(cohorts, lambda: None), lambda: None)
    model = cumulative_model(cohorts)
    start_from(model, cohorts, *by_cohort(cohorts, start))
    bounds = []
    run = Run(time_limit_s, warm_start=True, on_bound=bounds.append)
    bounds.append(run_solver(model, solver, run))
    assert max(bounds) <= better.cost < start.cost
    assert not cumulative_schedule(model, cohorts).violations


def test_the_worker_runs_its_parents_copy_of_battam_and_not_the_installed_one(tmp_path):
    shutil.copytree(Path(battam_core.__file__).parent, tmp_path / "battam_core")
    with (tmp_path / "battam_core/solver/milp_stage.py").open("a") as copy:
        copy.write(f"\nopen({str(tmp_path / 'was run')!r}, 'w').close()\n")
    command = [sys.executable, "-m", "battam_core", "plan", "paper_life09", "--time-limit", "600"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "was run").exists()
