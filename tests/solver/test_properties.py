"""Seeded random scenarios, with all features combined, against brute force and the plain MILP."""

import math
from contextlib import suppress
from functools import cache

import pytest

from battam_core import InputError, Scenario, change
from tests.helpers import (
    FIRST_CAPPED_SEED,
    FIRST_FIXED_SEED,
    FIRST_OWNER_SEED,
    FIRST_RESERVE_SEED,
    battery,
    cohorts_of,
    plant,
    random_tables,
)
from tests.solver import checks
from tests.solver.brute_force import cheapest_cost

OWNER_SEEDS = range(FIRST_OWNER_SEED, FIRST_OWNER_SEED + 60)
CAPPED_SEEDS = range(FIRST_CAPPED_SEED, FIRST_CAPPED_SEED + 60)
RESERVE_SEEDS = range(FIRST_RESERVE_SEED, FIRST_RESERVE_SEED + 30)
FIXED_SEEDS = range(FIRST_FIXED_SEED, FIRST_FIXED_SEED + 60)
TINY_SEEDS = [*range(60), *OWNER_SEEDS, *CAPPED_SEEDS, *RESERVE_SEEDS, *FIXED_SEEDS]
FEW_SEEDS = [*range(20), *OWNER_SEEDS[:20], *CAPPED_SEEDS[:20], *RESERVE_SEEDS[:10]]
FEW_SEEDS += FIXED_SEEDS[:30]
FEW_SEEDS.append(FIRST_OWNER_SEED + 1092)  # only dead units in a period
LARGER_SEEDS = (22, 23, 24, 25, 29, 31)  # those that the printed model proves quickly


@cache
def tiny(seed):
    """A scenario and its optimum, which is minus infinity where battam finds it unbounded."""
    scenario = Scenario.from_dict(random_tables(seed))
    try:
        cohorts_of(scenario)
    except InputError:
        return scenario, -math.inf
    return scenario, cheapest_cost(random_tables(seed))


def bounded(seeds):
    return [seed for seed in seeds if tiny(seed)[1] > -math.inf]


def test_the_seeds_reach_every_outcome_and_feature():
    assert {math.inf, -math.inf} < {tiny(seed)[1] for seed in TINY_SEEDS}
    solvable = str([random_tables(s) for s in TINY_SEEDS if math.isfinite(tiny(s)[1])])
    features = "Type_1 shortfall market_limit budget_per budget_total per_order on_site lead_time"
    features += (
        " guarantee unit_power efficiency depth_of timing credit disposal payment escalation"
    )
    for feature in [
        *features.split(),
        "max_orders",
        "next_order_period",
        "credit_years",
        "available_from",
        "remaining_life",
        "price_change",
    ]:
        assert solvable.replace(" ", "_").count(feature) >= 2, feature
    problems = [cohorts_of(tiny(s)[0]).problem for s in OWNER_SEEDS if math.isfinite(tiny(s)[1])]
    early = [problem for problem in problems if problem.types[0].first_order < 0]
    assert sum(problem.budget_per_period[0] < math.inf for problem in early) >= 2


@pytest.mark.parametrize(
    "keys", [{"max_orders": None}, {"tax_credit_years": None}, {"unit_power_kw": None}], ids=str
)
def test_the_newer_rules_change_the_optimum_of_several_seeds(keys):
    seeds = [seed for seed in CAPPED_SEEDS if math.isfinite(tiny(seed)[1])]
    bound_by_it = 0
    for scenario, optimum in map(tiny, seeds):
        with suppress(InputError):
            without = checks.printed_optimum(cohorts_of(change(scenario, **keys)))
            bound_by_it += without != checks.close_to(optimum)
    assert bound_by_it >= 3


@pytest.mark.parametrize("seed", bounded(FEW_SEEDS))
def test_both_formulations_on_both_solvers_agree_with_brute_force(seed):
    checks.check_formulations(*tiny(seed))


@pytest.mark.parametrize("seed", bounded(TINY_SEEDS))
@pytest.mark.slow
def test_bounds_and_streamed_plans_agree_with_brute_force(seed):
    checks.check_bounds(*tiny(seed))
    checks.check_glpks_rules(*tiny(seed))
    checks.check_stages(*tiny(seed), solver=("auto", "glpk", "highs")[seed % 3])


@pytest.mark.parametrize("seed", bounded(FEW_SEEDS[::2]))
@pytest.mark.slow
def test_a_studys_points_agree_with_brute_force(seed):
    checks.check_a_studys_points(*tiny(seed))


@pytest.mark.parametrize("seed", bounded(FEW_SEEDS))
def test_the_bound_on_each_sale_holds(seed):
    if not checks.is_contradictory(*tiny(seed)):
        checks.check_bound_on_each_sale(tiny(seed)[0])


@pytest.mark.parametrize(
    "seed", [seed for seed in bounded(TINY_SEEDS) if "on_site" in str(random_tables(seed))]
)
def test_the_short_cuts_for_a_long_capped_site_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr("battam_core.solver.quick._LONG_PERIODS", 0)
    monkeypatch.setattr("battam_core.solver.relaxation._ITERATIONS_AT_A_TIME", 3)
    checks.check_bounds(*tiny(seed))
    checks.check_stages(*tiny(seed))


def test_what_is_called_unbounded_is():
    unbounded = [tiny(seed)[0] for seed in range(160) if tiny(seed)[1] == -math.inf]
    assert len(unbounded) >= 3
    for scenario in unbounded:
        checks.check_is_unbounded(scenario)


@pytest.mark.parametrize("seed", LARGER_SEEDS)
def test_larger_problems_agree_with_the_printed_model(seed):
    scenario = Scenario.from_dict(random_tables(seed, tiny=False))
    cohorts = cohorts_of(scenario)
    optimum = checks.printed_optimum(cohorts)
    assert checks.cumulative_optimum(cohorts, "highs", look_ahead=4) == checks.close_to(optimum)
    checks.check_stages(scenario, optimum, solver="highs")


@pytest.mark.slow
def test_the_spans_beyond_the_usual_look_ahead_cut_off_no_plan():
    retention = [1 - 0.012 * age for age in range(24)]
    unit = battery(retention=retention, order_cost=900, om_cost=5, storage_cost=1)
    scenario = plant([40 + 3 * (period % 3) for period in range(27)], unit)
    optimum = checks.cumulative_optimum(cohorts_of(scenario), "highs")
    checks.check_glpks_rules(scenario, optimum)
