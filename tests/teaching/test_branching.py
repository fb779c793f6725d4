"""The tree that lesson 5 draws is a true proof."""

import math

import pytest

from battam_core import InputError, change, solve
from battam_core.milp.forms import FORMULATIONS
from battam_core.teaching import branching
from battam_core.teaching.branching import branch_and_bound
from battam_core.teaching.formulations import lp_bounds
from battam_core.teaching.tiny_plant import tiny_plant
from battam_core.teaching.tree_picture import Stage, tree_board


@pytest.mark.parametrize("order_cost", [0, 150])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_bound_climbs_from_the_lp_to_the_optimum_and_only_then_is_it_proved(
    formulation, order_cost
):
    scenario = change(tiny_plant(), order_cost=order_cost)
    tree = branch_and_bound(scenario, formulation)
    stages = [Stage(tree, splits) for splits in range(len(tree.splits) + 1)]
    floors = [round(stage.floor, 6) for stage in stages]
    assert floors == sorted(floors)
    assert floors[0] == pytest.approx(lp_bounds(scenario)[formulation])
    assert floors[-1] == pytest.approx(solve(scenario).cost) == stages[-1].best_cost
    for splits, stage in enumerate(stages):
        is_open = "Still open" in map(stage.state, stage.rows)
        assert len(stage.rows) == 2 * splits + 1
        assert ("optimal" in str(tree_board((tree, splits))[1:])) == (not is_open)
    assert not any("[" in tree.variables[node.column] for node in tree.splits)


def test_a_split_leaves_out_no_whole_number():
    for node in branch_and_bound(tiny_plant(), "cumulative").splits:
        at_most, at_least = node.children
        assert at_most.high[node.column] == at_least.low[node.column] - 1 == math.floor(node.value)


def test_a_tree_that_is_too_large_to_draw_is_refused(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_SPLITS", 3)
    with pytest.raises(InputError, match="over 3 splits"):
        branch_and_bound(tiny_plant(), "printed")
