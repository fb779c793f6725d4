"""Solving a student's own small Pyomo model with GLPK, and showing the result."""

import math

import pyomo.environ as pyo

from battam_core.errors import SolverError
from battam_core.solver.engines import UnboundedError, run_solver
from battam_core.solver.installed import has_glpk
from battam_core.solver.matrix import Run, objective_of
from battam_core.text import markup
from battam_core.text.formatting import money, number

_TIME_LIMIT_S = 20.0  # a backstop for edited models; the lesson's own take milliseconds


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


def solution_card(title: str, model: pyo.ConcreteModel) -> str:
    """Solve the model, and give its cost and its variables by time point as HTML."""
    cost = solve_with_glpk(model)
    if math.isfinite(cost):
        verdict = money(cost, "$")
        body = markup.table(solution_rows(model))
    elif cost * int(objective_of(model).sense) > 0:
        verdict = "Infeasible"
        body = markup.notes(["No plan meets all the constraints."], "error")
    else:
        verdict = "Unbounded"
        direction = "fall" if cost < 0 else "rise"
        body = markup.notes([f"The cost can {direction} without limit."], "error")
    remark = "" if has_glpk() else "by HiGHS, as GLPK is not installed"
    return markup.card(markup.figures([(title, verdict, remark)]), body)


def solution_rows(model: pyo.ConcreteModel) -> list[list[str]]:
    periods, ages = list(model.periods), list(model.ages)
    by_period = {
        "Demand d": [model.d[j] for j in periods],
        "Supply": [pyo.value(model.supply[j]) for j in periods],
        "Order Z": [model.Z[j].value for j in periods],
        "Bought B": [model.B[j].value for j in periods],
        **{f"In use X, age {i}": [model.X[i, j].value for j in periods] for i in ages},
        "Stored I": [sum(model.I[i, j].value for i in ages) for j in periods],
    }
    counts = {label: [*values, 0] for label, values in by_period.items()}
    counts["Sold S"] = [0, *(sum(model.S[i + 1, j + 1].value for i in ages) for j in periods)]
    rows = [[label, *(number(v) if v else "–" for v in values)] for label, values in counts.items()]
    return [["Time point j", *map(str, range(len(periods) + 1))], *rows]
