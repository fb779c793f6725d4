"""HiGHS, through highspy."""

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from battam_core.errors import SolverError
from battam_core.solver.matrix import PROGRESS_EVERY_S, Matrix, Run


def run_engine(matrix: Matrix, run: Run, seconds_left: Callable[[], float]) -> float | None:
    """The bound, or None where the model is either unbounded or infeasible."""
    lp = _highs_lp(matrix)
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,  # it would count the host's cores, whatever a quota or a pool leaves it
        "time_limit": seconds_left(),
        "mip_rel_gap": run.gap,
        "mip_feasibility_tolerance": 1e-7,
    }
    if run.most_nodes is not None:
        options["mip_max_nodes"] = run.most_nodes
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    if run.warm_start:
        _give_a_start(highs, matrix)
    _report_progress(highs, matrix, run)
    highspy.Highs.resetGlobalScheduler(True)  # or an earlier run's thread count would refuse ours
    highs.run()
    return _read_result(highs, matrix, run)


def _highs_lp(matrix: Matrix) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_row_ = len(matrix.row_low)
    lp.num_col_ = len(matrix.variables)
    lp.col_cost_ = matrix.cost
    lp.offset_ = matrix.constant
    lp.col_lower_ = matrix.low
    lp.col_upper_ = matrix.high
    lp.row_lower_ = matrix.row_low
    lp.row_upper_ = matrix.row_high
    lp.integrality_ = [highspy.HighsVarType(int(is_whole)) for is_whole in matrix.whole]
    rows = lp.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.num_row_ = lp.num_row_
    rows.num_col_ = lp.num_col_
    rows.start_ = matrix.starts
    rows.index_ = matrix.columns
    rows.value_ = matrix.values
    return lp


def _give_a_start(highs: highspy.Highs, matrix: Matrix) -> None:
    """Pass on the integers in the model. HiGHS works out the other variables."""
    columns = np.flatnonzero(matrix.whole).astype(np.int32)
    values = np.array([matrix.variables[column].value for column in columns], dtype=float)
    highs.setSolution(len(columns), columns, values)


def _report_progress(highs: highspy.Highs, matrix: Matrix, run: Run) -> None:
    """Have HiGHS report each better solution, and its bound from time to time."""
    last_report = time.monotonic()

    def report_solution(event: Any) -> None:
        matrix.store(np.array(event.data_out.mip_solution))
        run.on_solution()

    def report_bound(event: Any) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > PROGRESS_EVERY_S:
            last_report = time.monotonic()
            run.on_bound(event.data_out.mip_dual_bound * matrix.money_unit)

    highs.cbMipImprovingSolution.subscribe(report_solution)
    highs.cbMipInterrupt.subscribe(report_bound)


def _read_result(highs: highspy.Highs, matrix: Matrix, run: Run) -> float | None:
    """Put any solution into the model, and return what `run_engine` does."""
    statuses = highspy.HighsModelStatus
    status = highs.getModelStatus()
    if status == statuses.kInfeasible:
        return math.inf
    if status in (statuses.kUnbounded, statuses.kUnboundedOrInfeasible):
        return None
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit):
        raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        matrix.store(np.array(highs.getSolution().col_value))
        run.on_solution()
    if matrix.whole.any():
        return info.mip_dual_bound
    # An LP has a bound only once it is solved.
    return info.objective_function_value if status == statuses.kOptimal else -math.inf
