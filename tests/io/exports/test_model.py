import highspy
import pytest
import swiglpk as glpk

from battam_core import InfeasibleError, InputError, Scenario, change, example, solve
from battam_core.io.exports.formats import export


def with_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), values


def with_glpk(path):
    problem, options = glpk.glp_create_prob(), glpk.glp_iocp()
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(problem, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
    glpk.glp_init_iocp(options)
    options.presolve, options.msg_lev = glpk.GLP_ON, glpk.GLP_MSG_OFF
    glpk.glp_intopt(problem, options)
    assert glpk.glp_mip_status(problem) == glpk.GLP_OPT
    values = {
        glpk.glp_get_col_name(problem, n): glpk.glp_mip_col_val(problem, n)
        for n in range(1, glpk.glp_get_num_cols(problem) + 1)
    }
    cost = glpk.glp_mip_obj_val(problem)
    glpk.glp_delete_prob(problem)
    return cost, values


def tiny(kwh, **battery):
    battery = {"unit_capacity_kwh": 10, "unit_price": 100, "retention": [1, 0.5], **battery}
    tables = {"horizon": {"periods": 2}, "demand": {"kwh": kwh}, "battery": [battery]}
    return Scenario.from_dict({"name": "two\nlines *\\ End 电", **tables})


@pytest.fixture(scope="module")
def plans(odd_plan):
    return {
        "every feature": odd_plan,
        # Its starting fleet of new units puts a constant in the objective.
        "paper": solve(change(example("paper_life03"), periods=7)),
        "negative cost": solve(tiny(0, initial_units=[0, 7], salvage_fraction=0.5)),
        "nothing to decide": solve(tiny(0)),
    }


@pytest.mark.parametrize("read_and_solve", [with_highs, with_glpk])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("case", ["every feature", "paper", "negative cost", "nothing to decide"])
def test_other_solvers_reach_the_cost_of_the_plan(plans, case, suffix, read_and_solve, tmp_path):
    plan, path = plans[case], tmp_path / f"model.{suffix}"
    export(plan, path)
    assert plan.status == "optimal"
    assert read_and_solve(path)[0] == pytest.approx(plan.cost, rel=1e-7)


def test_variables_are_named_by_cohort_and_period(tmp_path):
    export(tiny([30, 50], initial_units=[0, 2], om_cost=1), tmp_path / "model.lp")
    cost, values = with_highs(tmp_path / "model.lp")
    assert cost == pytest.approx(6 * 100 + 4 + 6)
    expected = {"B_b1_new0": 2, "B_b1_new1": 4, "W_b1_own1_p0": 4, "W_b1_new0_p1": 6}
    assert {name: values[name] for name in expected} == pytest.approx(expected)


def test_a_model_that_cannot_be_written_says_why(tmp_path):
    with pytest.raises(InfeasibleError, match="no unit can be on site"):
        export(change(tiny(5), lead_time_months=3), tmp_path / "model.lp")
    huge = change(example("plant_400mwh"), months_per_period=1, periods=600)
    with pytest.raises(InputError, match="limited to 100,000"):
        export(huge, tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())
