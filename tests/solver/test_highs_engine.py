"""HiGHS's threads."""

import highspy
import pyomo.environ as pyo

from battam_core.solver.engines import run_solver
from battam_core.solver.matrix import Run


def test_it_runs_on_one_thread_even_after_someone_elses_run_on_four(monkeypatch):
    theirs = highspy.Highs()
    highspy.Highs.resetGlobalScheduler(True)
    theirs.setOptionValue("threads", 4)
    theirs.minimize(theirs.addVariable(lb=1))
    made, make = [], highspy.Highs.__init__
    monkeypatch.setattr(highspy.Highs, "__init__", lambda self: made.append(self) or make(self))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.cost, model.need = pyo.Objective(expr=model.x), pyo.Constraint(expr=model.x >= 2.5)
    assert round(run_solver(model, "highs", Run()), 6) == 3
    assert [each.getOptions().threads for each in made] == [1]
