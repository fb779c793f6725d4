"""Seeded random scenarios, with mixed types, limits, lead times, penalties and revenue."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from battam_core import (
    InfeasibleError,
    InputError,
    Reliability,
    Replanning,
    Scenario,
    StressTest,
    solve,
)
from battam_core.milp.schedule import Fleet, Schedule
from battam_core.scenario.sections import Limits
from battam_core.studies.draws import Uncertainty
from battam_core.studies.effort import Effort
from battam_core.studies.play_out import dispatched, play_out
from battam_core.studies.revision import (
    Course,
    _continued,
    _remaining,
    _shortfall_as_last_resort,
    _solve,
)
from tests.helpers import FIRST_CAPPED_SEED, FIRST_OWNER_SEED, random_tables

SEEDS = [*range(40), *range(FIRST_OWNER_SEED, FIRST_OWNER_SEED + 30)]
SEEDS += range(FIRST_CAPPED_SEED, FIRST_CAPPED_SEED + 40)


@pytest.fixture(scope="module")
def plans():
    """A plan for each seed that has one. A solver's failure is no excuse."""
    found = []
    for seed in SEEDS:
        with suppress(InfeasibleError, InputError):
            found.append(solve(Scenario.from_dict(random_tables(seed, tiny=False)), quick=True))
    problems = [plan.solution.problem for plan in found]
    assert any(len(problem.types) == 3 for problem in problems)
    assert any(problem.lead_periods and problem.discount[1] < 1 for problem in problems)
    assert any(kind.first_order < 0 for problem in problems for kind in problem.types)
    return found


def in_one_future(schedule, demand, fade, price):
    """The schedule in a drawn future, as a problem of its own that the usual code can cost."""
    problem, fleets = schedule.problem, []
    for fleet, speed in zip(schedule.fleets, fade, strict=True):
        kind = fleet.kind
        retention = np.maximum(1 - speed * (1 - kind.retention), 0) * (kind.retention > 0)
        salvage = kind.salvage * np.append(1, price)
        drawn = replace(kind, retention=retention, price=kind.price * price, salvage=salvage)
        fleets.append(Fleet(drawn, fleet.in_use.copy(), fleet.stored.copy()))
    kinds = tuple(fleet.kind for fleet in fleets)
    future = replace(problem, demand_kwh=problem.demand_kwh * demand, types=kinds)
    future = replace(future, payment_per_kwh=problem.payment_per_kwh / demand)
    for period in range(problem.periods):
        resting = [
            (
                (kind.om_cost - kind.storage_cost)[period] / kind.supply_kwh[age, period],
                position,
                age,
            )
            for position, kind in enumerate(problem.types)
            for age in np.flatnonzero(kind.retention * kinds[position].retention)
            for _ in range(fleets[position].stored[age, period])
        ]
        for _, position, age in sorted(resting):  # called on one at a time, cheapest first
            lacking_kwh = Schedule(future, tuple(fleets)).shortfall_kwh[period]
            if lacking_kwh > schedule.shortfall_kwh[period] + problem.tolerance_kwh:
                fleets[position].stored[age, period] -= 1
                fleets[position].in_use[age, period] += 1
    return Schedule(future, tuple(Fleet(f.kind, f.in_use, f.stored) for f in fleets))


@pytest.mark.slow
def test_a_drawn_future_costs_what_the_schedule_does_in_it(plans):
    uncertainty, seen = Uncertainty(0.2, 0.4, 0.2, draws=3), set()
    for plan in plans:
        futures = uncertainty.futures(plan.scenario, 0)
        outcomes = play_out(plan.solution, futures)
        for draw, factors in enumerate(
            zip(futures.demand, futures.fade, futures.price, strict=True)
        ):
            run = in_one_future(plan.solution, *factors)
            has_penalty = run.problem.shortfall_cost is not None
            lost_margin = 0 if has_penalty else run.shortfall_kwh @ run.problem.lost_income
            assert outcomes.shortfall_kwh[draw] == pytest.approx(run.shortfall_kwh, abs=1e-4)
            assert outcomes.cost[draw] == pytest.approx(run.cost + lost_margin, abs=1e-3)
            flows, planned = run.cash_flows, plan.solution.cash_flows
            seen |= {item for item in flows if not np.allclose(flows[item], planned[item])}
    assert seen >= {"purchases", "running", "storage", "shortfall", "sales", "salvage"}


@pytest.mark.slow
@pytest.mark.usefixtures("quick_plans_only")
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


@pytest.mark.slow
@pytest.mark.usefixtures("quick_plans_only")
def test_a_reserve_is_there_once_units_can_arrive_and_never_beats_the_bound(plans):
    checked = 0
    for plan in plans[::6]:
        problem = plan.solution.problem
        first = problem.lead_periods + min(kind.first_order for kind in problem.types)
        study = Reliability(plan.scenario, 0.8, demand_spread=0.1, fade_spread=0.2, draws=100)
        for point in study.run().points[1::4]:
            if point.cost is None:
                assert point.status == "infeasible", point.cause
                continue
            supply_kwh = solve(point.scenario, quick=True).solution.supply_kwh
            assert (supply_kwh >= (1 + point.reserve) * problem.demand_kwh - 1e-4)[first:].all()
            assert point.cost >= plan.bound - 1e-6
            checked += 1
    assert checked >= 8


@pytest.mark.slow
@pytest.mark.usefixtures("quick_plans_only")
def test_policies_keep_the_limits_and_never_beat_the_bound(plans):
    covered = 0
    for plan in plans[::2]:
        study = Replanning(plan.scenario).run()  # raises if a schedule breaks a limit
        summary = study.summary.set_index("policy")
        penalised = plan.scenario.demand.shortfall_penalty_per_kwh is not None
        valid = summary[(summary["periods_short"] == 0) | penalised]
        assert (valid["cost"] >= plan.bound - 1e-6).all()
        totals = study.table.groupby("policy", sort=False).sum(numeric_only=True)
        assert totals["units_ordered"].tolist() == summary["units_bought"].tolist()
        np.testing.assert_allclose(totals["shortfall_kwh"], summary["shortfall_kwh"], atol=1e-6)
        is_free = plan.scenario.limits == Limits() and not plan.scenario.battery[0].available_from
        if is_free and not penalised:  # then nothing stops a policy from covering its forecast
            steps = study.table[
                study.table["policy"].isin(["Rolling re-planning", "Rule of thumb"])
            ]
            wanted_kwh = steps["forecast_kwh"] * (1 + steps["margin"])
            assert (steps["capacity_kwh"] >= wanted_kwh - 1e-4).all()
            covered += 1
    assert covered >= 3


def test_the_remaining_problem_costs_what_the_whole_one_does(plans):
    """Two ways on from the same commitments differ by the same amount in both."""
    differing = set()
    for plan, now in product(plans, (1, 2)):
        problem = plan.solution.problem
        if now + problem.lead_periods >= problem.periods:
            continue
        course = Course(tuple(fleet.held for fleet in plan.solution.fleets), problem.demand_kwh)
        rest = _remaining(problem, course, now, problem.demand_kwh)
        planned = dispatched(rest, [held[:, -rest.periods :] for held in course.held])
        # A plan for more demand, as far as the limits allow, is another way on.
        more = _shortfall_as_last_resort(replace(rest, demand_kwh=1.5 * rest.demand_kwh))
        other = dispatched(rest, [fleet.held for fleet in _solve(more, Effort(), None)[0].fleets])
        whole = dispatched(problem, _continued(course, other))
        assert set(whole.violations) <= {"demand"}
        difference = whole.cost - dispatched(problem, course.held).cost
        assert other.cost - planned.cost == pytest.approx(difference, abs=1e-6)
        if abs(difference) > 1:
            differing.add(problem.lead_periods > 0 and problem.discount[1] < 1)
    assert differing == {False, True}
