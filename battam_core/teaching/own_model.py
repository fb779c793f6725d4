"""Solving a student's own small Pyomo model, and showing the result."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from battam_core.errors import SolverError
from battam_core.solver.engines import UnboundedError, run_solver
from battam_core.solver.installed import has_glpk
from battam_core.solver.matrix import Matrix, Run, objective_of
from battam_core.teaching.grid import Flows, grid
from battam_core.text import markup
from battam_core.text.formatting import money

_TIME_LIMIT_S = 20.0  # a backstop for edited models; the lesson's own take milliseconds
_NO_OPTIMUM = {
    "infeasible": ("Infeasible", "No plan meets all the constraints."),
    "unbounded": ("Unbounded", "The cost can {direction} without limit."),
    "infeasibleOrUnbounded": (
        "Unbounded, or infeasible",
        "If any plan meets the constraints, the cost can {direction} without limit.",
    ),
}

Solve = Callable[[pyo.ConcreteModel], object]


def solve_with_glpk(model: pyo.ConcreteModel) -> float:
    """The proved optimum. A least cost is infinite if infeasible, and minus infinity if unbounded.

    For an objective that is maximised, those two are the other way round. The solution is left in
    the model. HiGHS stands in where GLPK is not installed. A model that is not linear raises
    `InputError`.
    """
    objective = objective_of(model)
    sign = int(objective.sense)
    values: list[float] = []
    run = Run(
        _TIME_LIMIT_S,
        on_solution=lambda: values.append(pyo.value(objective)),
        known_bound=math.inf,  # so that no cost is capped, however large
    )
    try:
        bound = run_solver(model, "glpk" if has_glpk() else "highs", run)
    except UnboundedError:
        return sign * -math.inf
    if bound == math.inf:
        return sign * math.inf
    if not values or not math.isclose(values[-1], sign * bound, rel_tol=1e-7, abs_tol=1e-6):
        raise SolverError(f"The solver proved nothing in {_TIME_LIMIT_S:g} s. Try a smaller case.")
    return float(values[-1])


def solution_card(title: str, model: pyo.ConcreteModel, solve: Solve | None = None) -> str:
    """Solve the model, and give its cost and its grid as HTML.

    `solve` gives Pyomo's termination condition. Without it, `solve_with_glpk` does the work.
    """
    objective = objective_of(model)
    Matrix(model)  # this names a constraint that is not linear, which Pyomo's own error does not
    outcome = str((solve or _outcome_by_glpk)(model))
    if outcome == "optimal":
        remark = "" if solve or has_glpk() else "by HiGHS, as GLPK is not installed"
        figure = markup.figures([(title, money(pyo.value(objective), "$"), remark)])
        return markup.card(figure, grid(_flows(model)))
    direction = "fall" if objective.is_minimizing() else "rise"
    verdict, cause = _NO_OPTIMUM.get(outcome, ("No optimum", f"The solver says “{outcome}”."))
    note = markup.notes([cause.format(direction=direction)], "error")
    return markup.card(markup.figures([(title, verdict, "")]), note)


def _outcome_by_glpk(model: pyo.ConcreteModel) -> str:
    cost = solve_with_glpk(model) * int(objective_of(model).sense)
    return {math.inf: "infeasible", -math.inf: "unbounded"}.get(cost, "optimal")


def _flows(model: pyo.ConcreteModel) -> Flows:
    def values(variables: Any, shape: int | tuple[int, int]) -> np.ndarray:
        found = np.zeros(shape, dtype=int)
        for index, variable in variables.items():
            found[index] = round(variable.value or 0)
        return found

    periods = len(model.periods)
    cells = len(model.ages) + 1, periods + 1
    return Flows(
        demand_kwh=[model.d[j] for j in model.periods],
        supply_kwh=[pyo.value(model.supply[j]) for j in model.periods],
        bought=values(model.B, periods),
        ordered=values(model.Z, periods),
        in_use=values(model.X, cells),
        stored=values(model.I, cells),
        sold=values(model.S, cells),
    )
