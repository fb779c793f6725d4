"""What must hold of every scenario, given its true optimum: infinite where no plan exists."""

import math
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
import pytest

from battam_core import InfeasibleError, Sweep, change, check, solve, solve_in_stages
from battam_core.milp.cumulative import cumulative_model, cumulative_schedule
from battam_core.milp.lot_sizing import SPANS
from battam_core.milp.printed import printed_model
from battam_core.plan.conflicts import check_fixed_orders
from battam_core.plant.plant import Plant
from battam_core.solver import milp_stage
from battam_core.solver.engines import run_solver
from battam_core.solver.matrix import Run
from battam_core.solver.quick import relax
from battam_core.studies.runner import THIS_THREAD
from tests.helpers import cohorts_of

SOLVERS = ("glpk", "highs")
NO_PLAN = r"period \d.* kWh.*The cause is (lim|bat|dem|the fixed)|no plan.*limits\.|No plan keeps"


def close_to(cost):
    return pytest.approx(cost, rel=1e-7, abs=1e-5)


def at_most(low, high):
    return low <= high or low == close_to(high)


def model_optimum(model, solver):
    bound = run_solver(model, solver, Run())
    if bound < math.inf:
        assert pyo.value(model.cost) == close_to(bound)
    return bound


def printed_optimum(cohorts, solver="highs", big_m_factor=1):
    return model_optimum(printed_model(cohorts.problem, big_m_factor), solver)


def cumulative_optimum(cohorts, solver, allowed=None, look_ahead=0):
    try:
        model = cumulative_model(cohorts, allowed, look_ahead)
    except InfeasibleError:
        return math.inf
    optimum = model_optimum(model, solver)
    if optimum < math.inf:
        schedule = cumulative_schedule(model, cohorts)
        assert not schedule.violations
        assert schedule.cost == close_to(optimum)
    return optimum


def is_contradictory(scenario, optimum):
    """Whether the fixed orders are refused before any solve, which is right only with no plan."""
    try:
        check_fixed_orders(Plant(scenario))
    except InfeasibleError:
        assert optimum == math.inf
        return True
    return False


def check_formulations(scenario, optimum):
    if is_contradictory(scenario, optimum):
        return
    cohorts = cohorts_of(scenario)
    for solver in SOLVERS:
        assert printed_optimum(cohorts, solver) == close_to(optimum)
        assert cumulative_optimum(cohorts, solver) == close_to(optimum)
        assert cumulative_optimum(cohorts, solver, look_ahead=16) == close_to(optimum)
    assert printed_optimum(cohorts, big_m_factor=5) == close_to(optimum)


def check_bounds(scenario, optimum):
    """The bound holds, and so does the tightest pruning that it could lead to."""
    if is_contradictory(scenario, optimum):
        return
    cohorts = cohorts_of(scenario)
    bound = relax(cohorts, lambda: None).bound
    assert at_most(bound.value, optimum)
    if optimum < math.inf:
        allowed = cohorts.alive & (bound.if_sold_after <= optimum + 1e-7 * abs(optimum) + 1e-5)
        assert cumulative_optimum(cohorts, "glpk", allowed) == close_to(optimum)


def check_glpks_rules(scenario, optimum):
    """Each rule for branching proves the optimum, and pricing the storage only relaxes it."""
    if is_contradictory(scenario, optimum):
        return
    cohorts = cohorts_of(scenario)
    bound = relax(cohorts, lambda: None).bound
    priced = milp_stage._with_storage_priced(cohorts, bound)
    for branching, relaxed in [("learnt", None), ("in order", None), ("in order", priced)]:
        search = milp_stage._Search(lambda _: None, cohorts, bound, None, 0, math.inf)
        bounds = [bound.value]
        search._raise_bound = bounds.append  # or a plan would veto a wrong one unseen
        search.run("glpk", cohorts.alive, 60, True, SPANS[-1], branching, relaxed)
        assert at_most(max(bounds), optimum)
        if not relaxed:
            assert max(bounds) == close_to(optimum)
            assert optimum == math.inf or search.best.cost == close_to(optimum)


def check_bound_on_each_sale(scenario):
    """Force each sale in turn, and compare the optimum with the bound claimed for that sale."""
    cohorts = cohorts_of(scenario)
    claimed = relax(cohorts, lambda: None).bound.if_sold_after
    lowest = {}  # new starting units and the first delivery share their variables
    for c, step in zip(*np.nonzero(cohorts.alive), strict=True):
        sale = cohorts.kind[c], cohorts.first_age[c] + step + 1, cohorts.period[c, step] + 1
        lowest[sale] = min(lowest.get(sale, math.inf), claimed[c, step])
    model = printed_model(cohorts.problem)
    for sale, bound in lowest.items():
        model.S[sale].setlb(1)
        assert at_most(bound, model_optimum(model, "glpk"))
        model.S[sale].setlb(0)


def check_stages(scenario, optimum, solver="auto"):
    if optimum == math.inf:
        for quick in (True, False):
            with pytest.raises(InfeasibleError, match=NO_PLAN):
                solve(scenario, quick=quick, solver=solver)
        return
    plans = list(solve_in_stages(scenario, solver=solver))
    assert [plan.status for plan in plans] == ["improving"] * (len(plans) - 1) + ["optimal"]
    assert plans[-1].cost == close_to(optimum)
    for earlier, later in pairwise(plans):
        assert later.cost <= earlier.cost
        assert at_most(earlier.bound, later.bound)
    for plan in (*plans, solve(scenario, quick=True)):
        assert not plan.solution.violations
        assert at_most(plan.bound, optimum)
        assert at_most(optimum, plan.cost)
        assert plan.status != "optimal" or plan.cost == close_to(optimum)
        assert plan.baseline_cost is None or plan.cost <= plan.baseline_cost
    best = plans[-1]
    assert best.cash_flow["present_value"].sum() == close_to(optimum)
    assert best.costs["present_value"].sum() == close_to(optimum)
    orders = best.orders[["period", "units", "battery"]].to_dict("records")
    assert check(best, orders).cost == close_to(optimum)
    assert len(best.marginal_cost_per_kwh) == scenario.horizon.periods
    assert all(at_most(optimum, cost) for cost in best.strategies()["cost"].dropna())


def check_is_unbounded(scenario):
    """Past any demand, and any order cost, a looser cap on orders must still save money."""
    capped = [
        change(scenario, max_units_per_order=cap, shortfall_penalty_per_kwh=0)
        for cap in (100_000, 1_000_000)
    ]
    tight, loose = (solve(variant, quick=True) for variant in capped)
    assert loose.cost < tight.bound


def check_a_studys_points(scenario, optimum):
    """Whatever a short MILP and the neighbours add, plans stay feasible and bounds stay valid."""
    scale = scenario.demand.scale
    for outcome in ("cost", "order_count"):
        sweep = Sweep(scenario, "scale", [scale, 0.9 * scale, 1.1 * scale], outcome=outcome)
        point = sweep.run(executor=THIS_THREAD).points[0]
        if optimum == math.inf:
            assert point.status == "infeasible"
            continue
        assert point.plan.cost == point.cost
        assert at_most(point.bound, optimum) and at_most(optimum, point.cost)
        assert at_most(point.cost, optimum + 0.01 * abs(optimum))
        assert point.status != "optimal" or point.cost == close_to(optimum)
    assert point.status in ("optimal", "infeasible")
