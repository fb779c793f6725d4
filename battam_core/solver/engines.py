"""GLPK and HiGHS behind one call. Both are fed the Pyomo model as a matrix, with no files."""

import math
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
import swiglpk as glpk
from pyomo.common.dependencies import scipy
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from battam_core.errors import SolverError
from battam_core.milp.problem import Floats

_PROGRESS_EVERY_S = 0.25
_log_readers: list[Callable[[str], None]] = []

scipy.sparse  # noqa: B018  Pyomo would put off this second of imports until a solve is being timed
_DEAREST_SCALED_PENALTY = 1e6


@dataclass(frozen=True)
class Run:
    """How to run a solver, and whom to tell. `on_solution` finds the values in the model."""

    time_limit_s: float = 60.0
    gap: float = 0.0
    warm_start: bool = False  # from the values in the model
    on_solution: Callable[[], None] = lambda: None
    on_bound: Callable[[float], None] = lambda bound: None
    known_bound: float = 0.0  # tells how large the optimum is, for scaling


class _Matrix:
    """min cost @ x + constant, for row_low <= rows @ x <= row_high."""

    def __init__(self, model: pyo.ConcreteModel, known_bound: float = 0.0) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self.variables = form.columns
        self.whole = np.array([v.is_integer() for v in self.variables], dtype=bool)
        self.cost, self.money = _scaled_costs(form.c.toarray()[0], self.whole, known_bound)
        self.constant = float(form.c_offset[0]) / self.money
        self.rows = form.A.tocsc()
        self.rows.eliminate_zeros()
        sense, rhs = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        self.row_low = np.where(sense <= 0, rhs, -np.inf)
        self.row_high = np.where(sense >= 0, rhs, np.inf)
        self.low = np.array([-np.inf if v.lb is None else v.lb for v in self.variables], float)
        self.high = np.array([np.inf if v.ub is None else v.ub for v in self.variables], float)
        for variable in model.component_data_objects(pyo.Var):
            if variable.value is None:  # one that no constraint mentions stays at 0
                variable.set_value(0)

    def store(self, values: Floats) -> None:
        rounded = np.where(self.whole, np.round(values), values)
        for variable, value in zip(self.variables, rounded.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def _scaled_costs(cost: Floats, whole: np.ndarray, known_bound: float) -> tuple[Floats, float]:
    """Costs at a size at which the solvers' absolute tolerances mean little, and their unit.

    A huge shortfall penalty would drown all other costs and lead to false proofs, so it is capped.
    A lower penalty can only lower the bound, and plans are costed from their schedules anyway.
    """
    is_penalty = ~whole & (cost > 0)
    sizes = np.abs(cost[(cost != 0) & ~is_penalty])
    money = float(sizes.mean() if len(sizes) else cost.max(initial=0)) / 100 or 1.0
    uncapped = cost.max(initial=0, where=is_penalty) / _DEAREST_SCALED_PENALTY
    money = float(max(money, min(uncapped, known_bound / 1e4)))
    cap = np.where(is_penalty, _DEAREST_SCALED_PENALTY, np.inf)
    return np.minimum(cost / money, cap), money


def run_solver(model: pyo.ConcreteModel, solver: str, run: Run) -> float:
    """Solve, leave the best solution in the model and return a bound: infinite if infeasible."""
    deadline = time.monotonic() + run.time_limit_s
    try:
        matrix = _Matrix(model, run.known_bound)
    except InfeasibleConstraintException:  # a period whose only units have no capacity left
        return math.inf
    if not matrix.variables:
        run.on_solution()
        return matrix.constant * matrix.money
    engine = {"glpk": _run_glpk, "highs": _run_highs}[solver]
    return engine(matrix, run, lambda: max(0.001, deadline - time.monotonic())) * matrix.money


def _run_highs(matrix: _Matrix, run: Run, seconds_left: Callable[[], float]) -> float:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.rows.shape
    lp.col_cost_, lp.offset_ = matrix.cost, matrix.constant
    lp.col_lower_, lp.col_upper_ = matrix.low, matrix.high
    lp.row_lower_, lp.row_upper_ = matrix.row_low, matrix.row_high
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.rows.indptr, matrix.rows.indices
    lp.a_matrix_.value_ = matrix.rows.data
    lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in matrix.whole]
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "time_limit": seconds_left(),
        "mip_rel_gap": run.gap,
        "mip_feasibility_tolerance": 1e-7,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    if run.warm_start:
        whole = np.flatnonzero(matrix.whole).astype(np.int32)
        highs.setSolution(
            len(whole), whole, np.array([matrix.variables[n].value for n in whole], dtype=float)
        )
    last_report = time.monotonic()

    def improved(event: Any) -> None:
        matrix.store(np.array(event.data_out.mip_solution))
        run.on_solution()

    def progressed(event: Any) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > _PROGRESS_EVERY_S:
            last_report = time.monotonic()
            run.on_bound(event.data_out.mip_dual_bound * matrix.money)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(progressed)
    highs.run()
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return math.inf
    if status not in (statuses.kOptimal, statuses.kTimeLimit):
        raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        matrix.store(np.array(highs.getSolution().col_value))
        run.on_solution()
    if not matrix.whole.any():
        return info.objective_function_value if status == statuses.kOptimal else -math.inf
    return info.mip_dual_bound


def _run_glpk(matrix: _Matrix, run: Run, seconds_left: Callable[[], float]) -> float:
    bound = -math.inf

    def read_log(line: str) -> None:
        # GLPK tells its bound only in its log, rounded to ten digits.
        nonlocal bound
        if found := re.search(r"^\+.* >= +(-?\d\.\d+e[-+]\d+)", line):
            bound = float(found[1]) - 1e-9 * abs(float(found[1]))
            run.on_bound(bound * matrix.money)

    problem = _glpk_problem(matrix)
    _log_readers.append(read_log)
    glpk.glp_term_hook(_pass_on_glpk_log)
    try:
        simplex = glpk.glp_smcp()
        glpk.glp_init_smcp(simplex)
        simplex.meth, simplex.tm_lim, simplex.out_frq = glpk.GLP_DUALP, _ms(seconds_left()), 250
        warm = run.warm_start and _give_glpk_a_start(problem, matrix)
        glpk.glp_adv_basis(problem, 0)
        code = glpk.glp_simplex(problem, simplex)
        if code == 0 and glpk.glp_get_status(problem) == glpk.GLP_NOFEAS:
            return math.inf
        if code == 0:
            search = glpk.glp_iocp()
            glpk.glp_init_iocp(search)
            search.tm_lim, search.mip_gap = _ms(seconds_left()), run.gap
            search.out_frq, search.tol_int, search.tol_obj = _ms(_PROGRESS_EVERY_S), 1e-7, 1e-9
            search.use_sol = int(warm)
            # Measured fastest: no bound tightening at nodes, and best-projection backtracking.
            search.pp_tech, search.bt_tech = glpk.GLP_PP_NONE, glpk.GLP_BT_BPH
            code = glpk.glp_intopt(problem, search)
        if code not in (0, glpk.GLP_ETMLIM, glpk.GLP_EMIPGAP):
            raise SolverError(f"GLPK stopped with error code {code}")
        status = glpk.glp_mip_status(problem)
        if status in (glpk.GLP_OPT, glpk.GLP_FEAS):
            columns = range(1, len(matrix.variables) + 1)
            matrix.store(np.array([glpk.glp_mip_col_val(problem, column) for column in columns]))
            run.on_solution()
        if code != 0:
            return bound  # cut short: the status may still be that of the warm start
        if status == glpk.GLP_OPT:
            return float(glpk.glp_mip_obj_val(problem))
        return math.inf if status == glpk.GLP_NOFEAS else bound
    finally:
        _log_readers.remove(read_log)
        glpk.glp_delete_prob(problem)


def _pass_on_glpk_log(line: str) -> None:
    """swiglpk keeps no reference to its hook, so the hook must live as long as the process."""
    for read in _log_readers:
        read(line)


def _give_glpk_a_start(problem: Any, matrix: _Matrix) -> bool:
    """GLPK starts only from a solution of its own, so solve once with the integers fixed."""
    whole = np.flatnonzero(matrix.whole).tolist()
    for column in whole:
        value = float(matrix.variables[column].value)
        glpk.glp_set_col_bnds(problem, column + 1, glpk.GLP_FX, value, value)
    # No presolve: it lets a row be missed by 0.001, and a start that is too cheap blocks a proof.
    simplex, fixed = glpk.glp_smcp(), glpk.glp_iocp()
    glpk.glp_init_smcp(simplex)
    glpk.glp_init_iocp(fixed)
    simplex.msg_lev = fixed.msg_lev = glpk.GLP_MSG_OFF
    glpk.glp_simplex(problem, simplex)
    glpk.glp_intopt(problem, fixed)
    for column in whole:
        glpk.glp_set_col_bnds(
            problem, column + 1, *_glpk_range(matrix.low[column], matrix.high[column])
        )
    return bool(glpk.glp_mip_status(problem) == glpk.GLP_OPT)


def _ms(seconds: float) -> int:
    return math.ceil(min(seconds * 1000, 2**31 - 2))


def _glpk_problem(matrix: _Matrix) -> Any:
    problem = glpk.glp_create_prob()
    row_count, column_count = matrix.rows.shape
    if row_count:
        glpk.glp_add_rows(problem, row_count)
    glpk.glp_add_cols(problem, column_count)
    glpk.glp_set_obj_coef(problem, 0, matrix.constant)
    for row, ends in enumerate(zip(matrix.row_low, matrix.row_high, strict=True), 1):
        glpk.glp_set_row_bnds(problem, row, *_glpk_range(*ends))
    for n in range(column_count):  # GLPK counts from 1
        glpk.glp_set_col_bnds(problem, n + 1, *_glpk_range(matrix.low[n], matrix.high[n]))
        glpk.glp_set_col_kind(problem, n + 1, glpk.GLP_IV if matrix.whole[n] else glpk.GLP_CV)
        glpk.glp_set_obj_coef(problem, n + 1, matrix.cost[n])
    entries = matrix.rows.tocoo()
    rows, columns = glpk.intArray(entries.nnz + 1), glpk.intArray(entries.nnz + 1)
    values = glpk.doubleArray(entries.nnz + 1)
    for n, (row, column, value) in enumerate(zip(*entries.coords, entries.data, strict=True), 1):
        rows[n], columns[n], values[n] = int(row) + 1, int(column) + 1, float(value)
    glpk.glp_load_matrix(problem, entries.nnz, rows, columns, values)
    return problem


def _glpk_range(low: float, high: float) -> tuple[int, float, float]:
    if math.isinf(low):
        return glpk.GLP_FR if math.isinf(high) else glpk.GLP_UP, low, high
    if math.isinf(high):
        return glpk.GLP_LO, low, high
    return glpk.GLP_FX if low == high else glpk.GLP_DB, low, high
