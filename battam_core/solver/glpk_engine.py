"""GLPK, through swiglpk. It counts rows, columns and entries from 1."""

import math
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import swiglpk as glpk

from battam_core.errors import SolverError
from battam_core.solver.matrix import PROGRESS_EVERY_S, Matrix, Run

_BRANCH_AND_BACKTRACK = {
    "default": (glpk.GLP_BR_DTH, glpk.GLP_BT_BPH),
    "in order": (glpk.GLP_BR_FFV, glpk.GLP_BT_BLB),  # the first fractional variable; the best bound
    "learnt": (glpk.GLP_BR_PCH, glpk.GLP_BT_BPH),  # pseudo-costs; the best projection
}
_BOUND_IN_THE_LOG = re.compile(r"^\+.* >= +(-?\d\.\d+e[-+]\d+)")
_NO_ERROR = 0
_log_readers: list[Callable[[str], None]] = []


class _Log:
    """Follows a search through GLPK's log, which is all that tells its bound and its nodes."""

    def __init__(self, run: Run, money_unit: float, options: Any) -> None:
        self.bound = -math.inf
        self._run = run
        self._money_unit = money_unit
        self._options = options
        self._nodes = 0
        self._reported_at = -math.inf

    def read(self, line: str) -> None:
        if not line.startswith("+"):
            return
        self._nodes += 1
        if self._nodes == self._run.most_nodes:
            # GLPK has no limit on nodes, but it reads its options anew at each one.
            self._options.tm_lim = 0
        found = _BOUND_IN_THE_LOG.search(line)
        if not found:
            return
        rounded_bound = float(found[1])  # to ten digits
        self.bound = rounded_bound - 1e-9 * abs(rounded_bound)
        if time.monotonic() - self._reported_at > PROGRESS_EVERY_S / 2:
            self._reported_at = time.monotonic()
            self._run.on_bound(self.bound * self._money_unit)


def run_engine(matrix: Matrix, run: Run, seconds_left: Callable[[], float]) -> float | None:
    """The bound, or None where the model is either unbounded or infeasible."""
    search_options = _search_options(run)
    log = _Log(run, matrix.money_unit, search_options)
    problem = _glpk_problem(matrix)
    _log_readers.append(log.read)
    glpk.glp_term_hook(_pass_on_glpk_log)
    try:
        simplex_options = _simplex_options(seconds_left())
        has_start = run.warm_start and _give_a_start(problem, matrix)
        glpk.glp_adv_basis(problem, 0)
        code = glpk.glp_simplex(problem, simplex_options)
        if code == _NO_ERROR:
            if glpk.glp_get_status(problem) == glpk.GLP_NOFEAS:
                return math.inf
            if glpk.glp_get_dual_stat(problem) == glpk.GLP_NOFEAS:
                return None
            search_options.tm_lim = _milliseconds(seconds_left())
            search_options.use_sol = int(has_start)
            code = glpk.glp_intopt(problem, search_options)
        if code not in (_NO_ERROR, glpk.GLP_ETMLIM, glpk.GLP_EMIPGAP):
            raise SolverError(f"GLPK stopped with error code {code}")

        status = glpk.glp_mip_status(problem)
        if status in (glpk.GLP_OPT, glpk.GLP_FEAS):
            _store_solution(problem, matrix)
            run.on_solution()
        if code != _NO_ERROR:
            return log.bound  # cut short: the status may still be that of the warm start
        if status == glpk.GLP_OPT:
            return float(glpk.glp_mip_obj_val(problem))
        return math.inf if status == glpk.GLP_NOFEAS else log.bound
    finally:
        _log_readers.remove(log.read)
        glpk.glp_delete_prob(problem)


def _simplex_options(seconds: float) -> Any:
    options = glpk.glp_smcp()
    glpk.glp_init_smcp(options)
    options.meth = glpk.GLP_DUALP
    options.tm_lim = _milliseconds(seconds)
    options.out_frq = 250
    return options


def _search_options(run: Run) -> Any:
    options = glpk.glp_iocp()
    glpk.glp_init_iocp(options)
    options.mip_gap = run.gap
    # With no pause between its lines, the log has one for each node.
    options.out_frq = _milliseconds(PROGRESS_EVERY_S) if run.most_nodes is None else 0
    options.tol_int = 1e-7
    options.tol_obj = 1e-9
    options.pp_tech = glpk.GLP_PP_NONE  # tightening bounds at nodes costs more than it saves
    options.br_tech, options.bt_tech = _BRANCH_AND_BACKTRACK[run.branching]
    return options


def _store_solution(problem: Any, matrix: Matrix) -> None:
    columns = range(len(matrix.variables))
    values = [glpk.glp_mip_col_val(problem, column + 1) for column in columns]
    matrix.store(np.array(values))


def _pass_on_glpk_log(line: str) -> None:
    """swiglpk keeps no reference to its hook, so the hook must live as long as the process."""
    for read in _log_readers:
        read(line)


def _give_a_start(problem: Any, matrix: Matrix) -> bool:
    """GLPK starts only from a solution of its own, so solve once with the integers fixed.

    Returns whether that gave a solution.
    """
    whole_columns = np.flatnonzero(matrix.whole).tolist()
    for column in whole_columns:
        value = float(matrix.variables[column].value)
        glpk.glp_set_col_bnds(problem, column + 1, glpk.GLP_FX, value, value)

    # No presolve: it lets a row be missed by 0.001, and a start that is too cheap blocks a proof.
    simplex_options = glpk.glp_smcp()
    glpk.glp_init_smcp(simplex_options)
    simplex_options.msg_lev = glpk.GLP_MSG_OFF
    glpk.glp_simplex(problem, simplex_options)

    search_options = glpk.glp_iocp()
    glpk.glp_init_iocp(search_options)
    search_options.msg_lev = glpk.GLP_MSG_OFF
    glpk.glp_intopt(problem, search_options)

    for column in whole_columns:
        _set_column_bounds(problem, matrix, column)
    return bool(glpk.glp_mip_status(problem) == glpk.GLP_OPT)


def _milliseconds(seconds: float) -> int:
    return math.ceil(min(seconds * 1000, 2**31 - 2))  # it must fit a C int


def _glpk_problem(matrix: Matrix) -> Any:
    problem = glpk.glp_create_prob()
    row_count = len(matrix.row_low)
    column_count = len(matrix.variables)
    if row_count:
        glpk.glp_add_rows(problem, row_count)
    glpk.glp_add_cols(problem, column_count)
    glpk.glp_set_obj_coef(problem, 0, matrix.constant)
    for row in range(row_count):
        low = matrix.row_low[row]
        high = matrix.row_high[row]
        glpk.glp_set_row_bnds(problem, row + 1, _kind_of_range(low, high), low, high)
    for column in range(column_count):
        _set_column_bounds(problem, matrix, column)
        kind = glpk.GLP_IV if matrix.whole[column] else glpk.GLP_CV
        glpk.glp_set_col_kind(problem, column + 1, kind)
        glpk.glp_set_obj_coef(problem, column + 1, matrix.cost[column])
    _load_entries(problem, matrix)
    return problem


def _load_entries(problem: Any, matrix: Matrix) -> None:
    entries_by_row = np.diff(matrix.starts)
    row_of_entry = np.repeat(np.arange(len(matrix.row_low)), entries_by_row)
    rows = _filled(glpk.intArray, row_of_entry + 1)
    columns = _filled(glpk.intArray, matrix.columns + 1)
    values = _filled(glpk.doubleArray, matrix.values)
    glpk.glp_load_matrix(problem, len(matrix.values), rows, columns, values)


def _filled(array_type: Any, values: np.ndarray) -> Any:
    """The values as one of GLPK's arrays."""
    array = array_type(len(values) + 1)
    for position, value in enumerate(values.tolist(), start=1):
        array[position] = value
    return array


def _set_column_bounds(problem: Any, matrix: Matrix, column: int) -> None:
    low = matrix.low[column]
    high = matrix.high[column]
    glpk.glp_set_col_bnds(problem, column + 1, _kind_of_range(low, high), low, high)


def _kind_of_range(low: float, high: float) -> int:
    if math.isinf(low) and math.isinf(high):
        return glpk.GLP_FR  # free
    if math.isinf(low):
        return glpk.GLP_UP
    if math.isinf(high):
        return glpk.GLP_LO
    if low == high:
        return glpk.GLP_FX  # fixed
    return glpk.GLP_DB  # bounded on both sides
