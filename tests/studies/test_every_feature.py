"""Seeded random scenarios, with mixed types, limits, lead times, penalties and revenue."""

import numpy as np
import pytest

from battam_core import BattamError, Reliability, Replanning, Scenario, StressTest, solve
from battam_core.studies.play_out import dispatched
from battam_core.studies.revision import Course, _continued, _remaining, _solve
from battam_core.studies.study import Effort
from tests.helpers import random_tables

SEEDS = 20


@pytest.fixture(scope="module")
def plans():
    found = []
    for seed in range(SEEDS):
        try:
            found.append(solve(Scenario.from_dict(random_tables(seed, tiny=False)), quick=True))
        except BattamError:
            continue
    assert len(found) >= SEEDS // 3
    return found


def test_zero_spreads_give_exactly_the_plan(plans):
    for plan in plans:
        test, periods = StressTest(plan, draws=7).run(), plan.periods[:-1]
        assert set(test.summary["cost"].values()) == {plan.cost}
        assert test.table["mean_shortfall_kwh"].tolist() == periods["shortfall_kwh"].tolist()
        assert test.table["demand_p10_kwh"].tolist() == periods["demand_kwh"].tolist()
        assert test.summary["over_budget_probability"] == 0
        if plan.profit is not None:
            assert test.summary["profit"]["p50"] == pytest.approx(plan.profit)
        first = next(Reliability(plan.scenario, draws=60).stream())
        assert (first.cost, first.mean_cost) == (plan.cost, plan.cost)
        assert first.reliability == (not periods["shortfall_kwh"].any())


def test_reserves_are_valid_plans_and_never_beat_the_bound(plans):
    for plan in plans[::5]:
        study = Reliability(plan.scenario, 0.8, demand_spread=0.1, fade_spread=0.2, draws=100)
        for point in study.run().points:
            assert point.status != "invalid", point.cause
            assert point.cost is None or point.cost >= plan.bound - 1e-6


def test_policies_keep_the_limits_and_never_beat_the_bound(plans):
    for plan in plans:
        study = Replanning(plan.scenario).run()
        summary = study.summary.set_index("policy")  # raises if a schedule breaks a limit
        penalised = plan.scenario.demand.shortfall_penalty_per_kwh is not None
        valid = summary[(summary["periods_short"] == 0) | penalised]
        assert (valid["cost"] >= plan.bound - 1e-6).all()
        totals = study.table.groupby("policy", sort=False).sum(numeric_only=True)
        assert totals["units_ordered"].tolist() == summary["units_bought"].tolist()
        np.testing.assert_allclose(totals["shortfall_kwh"], summary["shortfall_kwh"], atol=1e-6)


def test_the_remaining_problem_costs_what_the_whole_one_does(plans):
    """Two ways on from the same commitments differ by the same amount in both."""
    for plan in plans:
        problem, now = plan.solution.problem, 1
        course = Course(tuple(fleet.held for fleet in plan.solution.fleets), problem.demand_kwh)
        rest = _remaining(problem, course, now, problem.demand_kwh)
        tail = [held[:, -rest.periods :] for held in course.held]
        revised = [fleet.held for fleet in _solve(rest, Effort(), None)[0].fleets]
        whole = dispatched(problem, _continued(course, dispatched(rest, revised)))
        assert not whole.violations
        assert dispatched(rest, revised).cost - dispatched(rest, tail).cost == pytest.approx(
            whole.cost - dispatched(problem, course.held).cost, abs=1e-6
        )
