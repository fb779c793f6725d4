"""The grid of age by time, and the constraint behind each of its cells."""

import re

import pytest

from battam_core import change, solve
from battam_core.teaching.cell_rules import rule_of
from battam_core.teaching.grid import Flows, grid
from battam_core.teaching.tiny_plant import tiny_plant

AS_PYTHON = {"×": "*", "=": "==", "≥": ">=", "≤": "<=", "M": "99"}


@pytest.mark.parametrize("inputs", [{}, {"order_cost": 0}, {"scale": 1.5}, {"scale": 0.5}])
def test_every_cell_has_a_constraint_that_its_numbers_obey(inputs):
    schedule = solve(change(tiny_plant(), **inputs), quick=True).solution
    rules = [rule_of(schedule, cell) for cell in Flows.of(schedule).cells]
    assert {rule.equation for rule in rules} == set(range(9, 17))
    for rule in rules:
        assert eval(rule.numbers.translate(str.maketrans(AS_PYTHON))), rule


def test_a_cell_is_tied_to_the_one_above_and_before_it():
    schedule = solve(tiny_plant()).solution
    rule = rule_of(schedule, (1, 2))
    assert rule[:3] == (12, "X_1,2 + I_1,2 + S_1,2 = X_0,1 + I_0,1", "5 + 0 + 0 = 2 + 3")
    html = grid(Flows.of(schedule), (1, 2))
    assert re.findall(r'bt-source"><span[^>]*>([^:]+)', html) == ["Age 0, time point 1"]
