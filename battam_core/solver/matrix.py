"""A Pyomo model as the matrix that both solvers take, and the terms of a run.

It needs only Pyomo's core: `pyomo.environ` and SciPy would double the time that a worker takes to
start, and its memory.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from battam_core.errors import InputError
from battam_core.milp.problem import Floats

PROGRESS_EVERY_S = 0.25
_DEAREST_SCALED_PENALTY = 1e6
_KINDS_OF_RULE = (pyo.Objective, pyo.Constraint, pyo.Block, pyo.Suffix)

Branching = Literal["default", "in order", "learnt"]


@dataclass(frozen=True)
class Run:
    """How to run a solver, and whom to tell. `on_solution` finds the values in the model."""

    time_limit_s: float = 60.0
    most_nodes: int | None = None  # unlike time, this gives the same result on a busy machine
    gap: float = 0.0
    warm_start: bool = False  # from the values in the model
    on_solution: Callable[[], None] = lambda: None
    on_bound: Callable[[float], None] = lambda bound: None
    known_bound: float = 0.0  # tells how large the optimum is, for scaling
    branching: Branching = "default"  # GLPK's rule; HiGHS has only its own
    first_variables: Sequence[Any] = ()  # the order for branching "in order"


class Matrix:
    """min cost @ x + constant, for row_low <= rows @ x <= row_high. The rows are compressed.

    Costs are in multiples of `money_unit`, and an objective that is maximised is negated. A model
    that says more than a matrix can hold raises `InputError`, since leaving a part out would prove
    the optimum of another problem.
    """

    def __init__(
        self, model: pyo.ConcreteModel, known_bound: float = 0.0, first: Sequence[Any] = ()
    ) -> None:
        _check_kinds_of_rule(model)
        self.variables: list[Any] = []
        self.is_contradictory = False
        self._column_by_id: dict[int, int] = {}
        self._columns_of(first)  # so that these get the first columns

        objective = objective_of(model)
        sign = int(objective.sense)  # 1 to minimise, and -1 to maximise
        goal = _linear_form(objective, objective.expr)
        goal_columns = self._columns_of(goal.linear_vars)
        self._read_constraints(model)
        self._read_domains()

        cost = np.zeros(len(self.variables))
        cost[goal_columns] = np.multiply(goal.linear_coefs, sign)
        self.cost, self.money_unit = _scaled_costs(cost, self.whole, known_bound)
        self.constant = float(goal.constant * sign) / self.money_unit
        for variable in model.component_data_objects(pyo.Var):
            if variable.value is None:  # one that nothing mentions keeps this value
                variable.set_value(_nearest_to_zero(variable), skip_validation=True)

    def _read_constraints(self, model: pyo.ConcreteModel) -> None:
        columns: list[int] = []
        values: list[float] = []
        starts = [0]
        row_low = []
        row_high = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            row = _linear_form(constraint, body)
            low = -np.inf if low is None else low - row.constant
            high = np.inf if high is None else high - row.constant
            if row.linear_vars:
                columns += self._columns_of(row.linear_vars)
                values += row.linear_coefs
                starts.append(len(columns))
                row_low.append(low)
                row_high.append(high)
                if low > high:
                    self.is_contradictory = True
            elif not low <= 0 <= high:  # a period whose only units have no capacity left
                self.is_contradictory = True
        self.starts = np.array(starts, np.int32)
        self.columns = np.array(columns, np.int32)
        self.values = np.array(values, float)
        self.row_low = np.array(row_low, float)
        self.row_high = np.array(row_high, float)

    def _read_domains(self) -> None:
        self.whole = np.array([_is_whole(variable) for variable in self.variables], dtype=bool)
        low = np.array([_lower_bound(variable) for variable in self.variables], float)
        high = np.array([_upper_bound(variable) for variable in self.variables], float)
        # GLPK refuses a whole variable whose bounds are not whole.
        self.low = np.where(self.whole, np.ceil(low - 1e-9), low)
        self.high = np.where(self.whole, np.floor(high + 1e-9), high)
        if (self.low > self.high).any():
            self.is_contradictory = True

    def _columns_of(self, variables: Sequence[Any]) -> list[int]:
        """The column of each variable. One that is met for the first time gets the next."""
        columns = []
        for variable in variables:
            key = id(variable)
            if key not in self._column_by_id:
                self._column_by_id[key] = len(self.variables)
                self.variables.append(variable)
            columns.append(self._column_by_id[key])
        return columns

    def store(self, values: Floats) -> None:
        """Put a solution, given by column, into the model's variables."""
        rounded = np.where(self.whole, np.round(values), values)
        for variable, value in zip(self.variables, rounded.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def objective_of(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError("", f"The model needs one active objective, but it has {len(objectives)}.")
    return objectives[0]


def _check_kinds_of_rule(model: pyo.ConcreteModel) -> None:
    for component in model.component_objects(active=True):
        is_a_rule = hasattr(component, "deactivate")
        if is_a_rule and component.ctype not in _KINDS_OF_RULE:
            kind = component.ctype.__name__
            raise InputError(component.name, f"is a {kind}. Write it as linear constraints.")


def _linear_form(owner: Any, expression: Any) -> Any:
    """The expression as a constant, variables and their coefficients."""
    form = generate_standard_repn(expression, quadratic=False)
    if form.nonlinear_expr is not None:
        raise InputError(
            owner.name,
            f"is not linear, because of {form.nonlinear_expr!s:.80}. A MILP may multiply a "
            "variable only by a number. To let a binary z switch x off, write x <= M * z with a "
            "large enough number M.",
        )
    if not math.isfinite(form.constant + sum(form.linear_coefs)):
        raise InputError(owner.name, "has a coefficient that is infinite or not a number")
    return form


def _is_whole(variable: Any) -> bool:
    if variable.is_integer():
        return True
    if variable.is_continuous():
        return False
    raise InputError(variable.name, "has gaps in its domain. Use a range of whole or real numbers.")


def _lower_bound(variable: Any) -> float:
    bound = variable.lb
    return -np.inf if bound is None else bound


def _upper_bound(variable: Any) -> float:
    bound = variable.ub
    return np.inf if bound is None else bound


def _nearest_to_zero(variable: Any) -> float:
    low, high = variable.bounds
    if low is not None and low > 0:
        return low
    if high is not None and high < 0:
        return high
    return 0


def _scaled_costs(cost: Floats, whole: np.ndarray, known_bound: float) -> tuple[Floats, float]:
    """Costs at a size at which the solvers' absolute tolerances mean little, and their unit.

    A huge shortfall penalty would drown all other costs and lead to false proofs, so it is capped.
    A lower penalty can only lower the bound, and plans are costed from their schedules anyway.
    """
    is_penalty = ~whole & (cost > 0)
    ordinary_costs = np.abs(cost[(cost != 0) & ~is_penalty])
    typical_cost = ordinary_costs.mean() if len(ordinary_costs) else cost.max(initial=0)
    usual_unit = (float(typical_cost) / 100) or 1.0

    # A larger unit spares a penalty the cap, as far as the size of the optimum allows.
    dearest_penalty = cost.max(initial=0, where=is_penalty)
    unit_for_no_cap = dearest_penalty / _DEAREST_SCALED_PENALTY
    larger_unit = min(unit_for_no_cap, known_bound / 1e4)
    money_unit = float(max(usual_unit, larger_unit))
    cap = np.where(is_penalty, _DEAREST_SCALED_PENALTY, np.inf)
    return np.minimum(cost / money_unit, cap), money_unit
