"""The frames that bind controls to views, and the solver runs behind the race."""

import threading

import pytest

from battam_core import InputError, example, solve
from battam_core.build import cohorts_of
from battam_core.milp.forms import FORMULATIONS, build_model
from battam_core.solver.race import attempt, lp_bound
from battam_core.widgets.lessons.live import Experiment, Explorer, slider
from battam_core.widgets.lessons.views import Text
from tests.helpers import battery, plant


def test_an_error_is_shown_as_text_and_the_last_good_result_stays_faded():
    def compute(x):
        if x == 3:
            raise InputError("x", "<b>is three</b>")
        return f"x is {x}"

    panel = Explorer(compute, Text(), x=slider("x", 1, 0, 5, 1))
    for value, shown, faded in [(3, "x is 1", True), (4, "x is 4", False)]:
        panel.controls["x"].value = value
        panel.background.wait()
        assert (panel.view.value, "bt-stale" in panel.view._dom_classes) == (shown, faded)
        assert ("&lt;b&gt;is three" in panel.message.value) == faded


@pytest.mark.parametrize("how", ["button", "control"])
def test_a_running_experiment_stops_and_draws_nothing_more(how):
    drawn = threading.Event()

    def produce(cancel, x):
        yield "first"
        drawn.set()
        cancel.wait(60)
        yield "late"

    panel = Experiment("Go", produce, Text(), x=slider("x", 1, 0, 5, 1))
    panel.button.click()
    assert drawn.wait(60) and panel.button.description == "Stop"
    if how == "button":
        panel.button.click()
    else:
        panel.controls["x"].value = 2
    panel.background.wait()
    assert (panel.view.value, panel.button.description) == ("first", "Go")
    assert ("bt-stale" in panel.view._dom_classes) == (how == "control")


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_formulation_proves_the_same_optimum(formulation, solver):
    unit = battery(retention=[1, 0.9, 0.7], order_cost=170, om_cost=9, storage_cost=2)
    scenario = plant([14, 5, 33, 41, 12], unit)
    best, cohorts = solve(scenario).cost, cohorts_of(scenario)
    *_, last = attempt(cohorts, formulation, solver, 60)
    assert (last.proved, last.gap, last.cost) == (True, 0, pytest.approx(best))
    assert 0 < lp_bound(build_model(cohorts, formulation)) < best


def test_an_attempt_that_runs_out_of_time_or_is_cancelled_proves_nothing():
    cohorts, cancel = cohorts_of(example("paper_life09")), threading.Event()
    *_, last = attempt(cohorts, "printed", "glpk", 0.3)
    assert not last.proved and last.bound < 120_424
    standings = attempt(cohorts, "printed", "glpk", 600, cancel)
    next(standings)
    cancel.set()
    assert list(standings) == []
