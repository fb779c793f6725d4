"""GLPK and HiGHS behind one call. Both are fed the Pyomo model as a matrix, with no files."""

import math
import time
from contextlib import suppress

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from battam_core.solver import highs_engine
from battam_core.solver.installed import check_installed
from battam_core.solver.matrix import Matrix, Run

_ENGINES = {"highs": highs_engine.run_engine}
with suppress(ImportError):
    from battam_core.solver import glpk_engine

    _ENGINES["glpk"] = glpk_engine.run_engine


def run_solver(model: pyo.ConcreteModel, solver: str, run: Run) -> float:
    """Solve, leave the best solution in the model and return a bound: infinite if infeasible."""
    check_installed(solver)
    deadline = time.monotonic() + run.time_limit_s
    try:
        matrix = Matrix(model, run.known_bound)
    except InfeasibleConstraintException:  # a period whose only units have no capacity left
        return math.inf
    if not matrix.variables:
        run.on_solution()
        return matrix.constant * matrix.money
    engine = _ENGINES[solver]
    return engine(matrix, run, lambda: max(0.001, deadline - time.monotonic())) * matrix.money
