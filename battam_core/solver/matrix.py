"""A Pyomo model as the matrix that both solvers take, and the terms of a run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from pyomo.common.dependencies import scipy
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from battam_core.milp.problem import Floats

PROGRESS_EVERY_S = 0.25
_DEAREST_SCALED_PENALTY = 1e6

scipy.sparse  # noqa: B018  Pyomo would put off this second of imports until a solve is being timed


@dataclass(frozen=True)
class Run:
    """How to run a solver, and whom to tell. `on_solution` finds the values in the model."""

    time_limit_s: float = 60.0
    gap: float = 0.0
    warm_start: bool = False  # from the values in the model
    on_solution: Callable[[], None] = lambda: None
    on_bound: Callable[[float], None] = lambda bound: None
    known_bound: float = 0.0  # tells how large the optimum is, for scaling


class Matrix:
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
