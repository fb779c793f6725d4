"""Branch and bound in its plainest form, which keeps its whole tree so that it can be drawn."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from battam_core.errors import InputError, SolverError
from battam_core.milp.cohorts import Cohorts
from battam_core.milp.forms import build_model, read_schedule
from battam_core.milp.problem import Floats
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario
from battam_core.solver.matrix import Matrix

_MOST_SPLITS = 300
_INFEASIBLE = 2  # SciPy's status


@dataclass(eq=False)
class Node:
    """The LP within some limits. `made_by` is the number of a split, and 0 for the root."""

    low: Floats
    high: Floats
    made_by: int = 0
    bound: float = math.inf  # infinite if the LP is infeasible
    column: int | None = None  # the variable that is furthest from whole, if any is not whole
    value: float = 0
    children: list["Node"] = field(default_factory=list)

    @property
    def is_a_plan(self) -> bool:
        return self.column is None and math.isfinite(self.bound)


@dataclass(frozen=True)
class Tree:
    """`splits` has the nodes that were split, in order. `variables` names each column."""

    root: Node
    splits: list[Node]
    variables: list[str]
    best_cost: float


def branch_and_bound(scenario: Scenario, formulation: str) -> Tree:
    """Always split the open node with the lowest bound, until none is below the best plan."""
    cohorts = plant_of(scenario).cohorts
    model = build_model(cohorts, formulation)
    matrix = Matrix(model)

    def solved(node: Node) -> Node:
        _solve_lp(matrix, node)
        if node.is_a_plan:
            schedule = read_schedule(model, cohorts, formulation)
            if schedule.violations:
                raise SolverError(f"A plan in the tree breaks {', '.join(schedule.violations)}.")
            node.bound = schedule.cost
        return node

    root = solved(Node(matrix.low, matrix.high))
    splits: list[Node] = []
    waiting = [root]
    while (node := min(waiting, key=_rank)).column is not None:
        if len(splits) == _MOST_SPLITS:
            raise InputError("", f"The tree has over {_MOST_SPLITS} splits. Try a smaller plant.")
        splits.append(node)
        at_most = Node(node.low, node.high.copy(), len(splits))
        at_most.high[node.column] = math.floor(node.value)
        at_least = Node(node.low.copy(), node.high, len(splits))
        at_least.low[node.column] = math.ceil(node.value)
        node.children = [solved(at_most), solved(at_least)]
        waiting.remove(node)
        waiting += node.children
    names = [_in_words(variable, cohorts) for variable in matrix.variables]
    return Tree(root, splits, names, node.bound)


def _rank(node: Node) -> tuple[float, bool]:
    """A plan comes before a fractional node of the same cost, which then needs no split."""
    return round(node.bound, 6), not node.is_a_plan


def _solve_lp(matrix: Matrix, node: Node) -> None:
    """A solution in whole numbers is left in the model."""
    shape = len(matrix.row_low), len(matrix.variables)
    rows = csr_array((matrix.values, matrix.columns, matrix.starts), shape)
    constraints = LinearConstraint(rows, matrix.row_low, matrix.row_high)
    relaxed = milp(matrix.cost, constraints=constraints, bounds=Bounds(node.low, node.high))
    if relaxed.status == _INFEASIBLE:
        return
    if not relaxed.success:
        raise SolverError(relaxed.message)
    node.bound = (relaxed.fun + matrix.constant) * matrix.money_unit
    fractions = np.where(matrix.whole, abs(relaxed.x - relaxed.x.round()), 0).round(6)
    if fractions.any():
        node.column = int(fractions.argmax())
        node.value = float(relaxed.x[node.column])
    else:
        matrix.store(relaxed.x)


def _in_words(variable: Any, cohorts: Cohorts) -> str:
    match variable.parent_component().name, variable.index():
        case "X", (_, age, period):
            return f"the units of age {age} in use in period {period}"
        case "I", (_, age, period):
            return f"the units of age {age} stored in period {period}"
        case "S", (_, age, time):
            return f"the units of age {age} sold at time point {time}"
        case "B", (_, time):
            return f"the units bought at time point {time}"
        case "Z", (_, time):
            return f"the orders placed at time point {time}"
        case "Z", cohort:
            return f"the orders placed at time point {cohorts.start[cohort]}"
        case "W", (cohort, step):
            age = cohorts.first_age[cohort] + step
            return f"the units of age at most {age} in period {cohorts.period[cohort, step]}"
        case "U", (_, period):
            return f"the units in use in period {period}"
    return str(variable.name)
