"""A Pyomo model as the matrix that both solvers take, and the terms of a run.

It needs only Pyomo's core: `pyomo.environ` and SciPy would double the time that a worker takes to
start, and its memory.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from battam_core.milp.problem import Floats

PROGRESS_EVERY_S = 0.25
_DEAREST_SCALED_PENALTY = 1e6

Branching = Literal["default", "in order", "learnt"]


@dataclass(frozen=True)
class Run:
    """How to run a solver, and whom to tell. `on_solution` finds the values in the model."""

    time_limit_s: float = 60.0
    gap: float = 0.0
    warm_start: bool = False  # from the values in the model
    on_solution: Callable[[], None] = lambda: None
    on_bound: Callable[[float], None] = lambda bound: None
    known_bound: float = 0.0  # tells how large the optimum is, for scaling
    branching: Branching = "default"  # GLPK's rule; HiGHS has only its own
    first_variables: Sequence[Any] = ()  # the order for branching "in order"


class Matrix:
    """min cost @ x + constant, for row_low <= rows @ x <= row_high. The rows are compressed."""

    def __init__(
        self, model: pyo.ConcreteModel, known_bound: float = 0.0, first: Sequence[Any] = ()
    ) -> None:
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self._columns_of(first)
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        goal = generate_standard_repn(objective.expr, quadratic=False)
        goal_columns = self._columns_of(goal.linear_vars)
        columns, values, starts, ends = [], [], [0], []
        self.is_contradictory = False
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            row = generate_standard_repn(body, quadratic=False)
            low = -np.inf if low is None else low - row.constant
            high = np.inf if high is None else high - row.constant
            if row.linear_vars:
                columns += self._columns_of(row.linear_vars)
                values += row.linear_coefs
                starts.append(len(columns))
                ends.append((low, high))
            elif not low <= 0 <= high:  # a period whose only units have no capacity left
                self.is_contradictory = True
        self.starts, self.columns = np.array(starts, np.int32), np.array(columns, np.int32)
        self.values = np.array(values, float)
        self.row_low, self.row_high = np.array(ends, float).reshape(-1, 2).T
        self.whole = np.array([v.is_integer() for v in self.variables], dtype=bool)
        cost = np.zeros(len(self.variables))
        cost[goal_columns] = np.multiply(goal.linear_coefs, int(objective.sense))
        self.cost, self.money = _scaled_costs(cost, self.whole, known_bound)
        self.constant = float(goal.constant * int(objective.sense)) / self.money
        self.low = np.array([-np.inf if v.lb is None else v.lb for v in self.variables], float)
        self.high = np.array([np.inf if v.ub is None else v.ub for v in self.variables], float)
        for variable in model.component_data_objects(pyo.Var):
            if variable.value is None:  # one that no constraint mentions stays at 0
                variable.set_value(0)

    def _columns_of(self, variables: Sequence[Any]) -> list[int]:
        for variable in variables:
            if self._columns.setdefault(id(variable), len(self.variables)) == len(self.variables):
                self.variables.append(variable)
        return [self._columns[id(variable)] for variable in variables]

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
