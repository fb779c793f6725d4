"""GLPK and HiGHS behind one call. Both are fed the Pyomo model as a matrix, with no files."""

import math
import time
from importlib import import_module

import pyomo.core as pyo

from battam_core.solver.installed import check_installed
from battam_core.solver.matrix import Matrix, Run


def run_solver(model: pyo.ConcreteModel, solver: str, run: Run) -> float:
    """Solve, leave the best solution in the model and return a bound: infinite if infeasible."""
    check_installed(solver)
    deadline = time.monotonic() + run.time_limit_s
    matrix = Matrix(model, run.known_bound, run.first_variables)
    if matrix.is_contradictory:
        return math.inf
    if not matrix.variables:
        run.on_solution()
        return matrix.constant * matrix.money
    engine = import_module(f"{__package__}.{solver}_engine").run_engine
    return engine(matrix, run, lambda: max(0.001, deadline - time.monotonic())) * matrix.money
