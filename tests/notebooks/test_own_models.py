"""Lesson 2 solves whatever a student writes, or says why it cannot."""

import math

import pyomo.environ as pyo
import pytest

from battam_core import InputError
from battam_core.teaching import own_model
from battam_core.teaching.own_model import solution_card, solve_with_glpk
from tests.notebooks.course import run


@pytest.fixture(params=["glpk", "highs"], autouse=True)
def solver(request, monkeypatch):
    monkeypatch.setattr(own_model, "has_glpk", lambda: request.param == "glpk")


@pytest.fixture
def model():
    made = pyo.ConcreteModel()
    made.B = pyo.Var(domain=pyo.NonNegativeIntegers)
    made.Z = pyo.Var(domain=pyo.Binary)
    made.cost = pyo.Objective(expr=100 * made.B + 150 * made.Z)
    made.need = pyo.Constraint(expr=made.B >= 3)
    return made


@pytest.mark.parametrize(
    "rule",
    [
        lambda m: m.B * (1 - m.Z) == 0,
        lambda m: m.B**2 <= 100 * m.Z,
        lambda m: abs(m.B) <= 100 * m.Z,
        lambda m: m.B / (1 + m.Z) <= 2,
    ],
)
def test_a_constraint_that_is_not_linear_is_refused_by_name(model, rule):
    model.ordering = pyo.Constraint(rule=rule)
    with pytest.raises(InputError, match=r"^ordering: is not linear"):
        solve_with_glpk(model)


def test_an_objective_that_is_not_linear_is_refused(model):
    model.cost.expr += model.B * model.Z
    with pytest.raises(InputError, match=r"^cost: is not linear.*B\*Z"):
        solve_with_glpk(model)


def test_a_product_with_a_fixed_variable_is_linear(model):
    model.Z.fix(1)
    model.more = pyo.Constraint(expr=model.B * model.Z >= 4)
    assert solve_with_glpk(model) == 550


def test_a_rule_of_another_kind_is_refused_and_not_left_out(model):
    model.pair = pyo.Var([0, 1], bounds=(0, 1))
    model.either = pyo.SOSConstraint(var=model.pair, sos=1)
    with pytest.raises(InputError, match=r"^either: is a SOSConstraint"):
        solve_with_glpk(model)
    model.either.deactivate()
    assert solve_with_glpk(model) == 300


def test_a_variable_with_gaps_in_its_domain_is_refused(model):
    model.B.domain = pyo.RangeSet(0, 20, 5)
    with pytest.raises(InputError, match=r"^B: has gaps"):
        solve_with_glpk(model)


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_a_coefficient_must_be_a_number(model, number):
    model.odd = pyo.Constraint(expr=number * model.B + model.Z >= 1)
    with pytest.raises(InputError, match=r"^odd: has"):
        solve_with_glpk(model)


def test_there_must_be_one_objective_of_any_name(model):
    model.units = pyo.Objective(expr=model.B)
    with pytest.raises(InputError, match="one active objective, but it has 2"):
        solve_with_glpk(model)
    model.cost.deactivate()
    assert solve_with_glpk(model) == 3


@pytest.mark.parametrize("units", [10_000, 12_000, 5_000_000])
def test_a_large_need_is_met(model, units):
    model.many = pyo.Constraint(expr=units <= model.B)
    assert solve_with_glpk(model) == 100 * units


def test_a_huge_price_on_a_continuous_variable_counts_in_full(model):
    model.short = pyo.Var(bounds=(2, None))
    model.cost.expr += 1e9 * model.short
    assert solve_with_glpk(model) == pytest.approx(2e9 + 300, abs=1e-3)


def test_it_maximises(model):
    model.cost.sense = pyo.maximize
    assert solve_with_glpk(model) == math.inf
    model.B.setub(7.5)
    assert solve_with_glpk(model) == 850
    model.B.setlb(7.2)
    assert solve_with_glpk(model) == -math.inf


def test_unbounded_is_told_from_infeasible(model):
    model.free = pyo.Var(domain=pyo.Integers)
    model.cost.expr += model.free
    assert solve_with_glpk(model) == -math.inf
    model.half = pyo.Constraint(expr=2 * model.Z == 1)
    assert solve_with_glpk(model) == math.inf


def test_a_variable_that_nothing_mentions_keeps_to_its_bounds(model):
    model.spare = pyo.Var(bounds=(2, 5))
    assert (solve_with_glpk(model), model.spare.value) == (300, 2)


def test_the_card_says_which_way_a_model_is_unbounded():
    lesson = run(2)
    spendthrift = lesson["build"](lesson["common"])
    spendthrift.cost.sense = pyo.maximize
    assert "rise" in solution_card("Most cost", spendthrift)
    assert "fall" not in solution_card("Most cost", spendthrift)


def test_the_lessons_own_solve_gets_a_clear_word_on_a_model_without_an_optimum():
    lesson = run(2)
    model = lesson["build"](lesson["as_printed"], [50] * 4)
    assert "nfeasible" in solution_card("Cost", model, lesson["solve"])
    model.odd = pyo.Constraint(expr=model.B[0] * model.Z[0] <= 1)
    with pytest.raises(InputError, match=r"^odd: is not linear"):
        solution_card("Cost", model, lesson["solve"])
