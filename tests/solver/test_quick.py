"""When the quick stage may skip the LP's rounding."""

import pytest

from battam_core import change, example, solve
from battam_core.solver import quick


def costs_and_roundings(scenario, monkeypatch):
    """The quick plan's cost, whether it rounded, and its cost when it must."""
    rounded, real = [], quick.Rounder.drop_orders
    monkeypatch.setattr(quick.Rounder, "drop_orders", lambda *a: rounded.append(1) or real(*a))
    cost = solve(scenario, quick=True).cost
    has_rounded = bool(rounded)
    monkeypatch.setattr(quick._Heuristics, "_is_only_a_matter_of_timing", lambda _: False)
    return cost, has_rounded, solve(scenario, quick=True).cost


@pytest.mark.parametrize(
    ("changes", "must_round"),
    [
        ({}, False),
        ({"temperature_c": 40, "growth_per_year": 0.03, "order_cost": 1e6}, False),
        ({"growth_per_year": -0.03}, True),
        ({"storage_cost": 0}, True),
        ({"max_units_per_order": 500}, True),
        ({"shortfall_penalty_per_kwh": 20}, True),
        ({"months_per_period": 12}, True),
    ],
)
def test_only_a_plant_that_just_times_its_top_ups_skips_it(changes, must_round, monkeypatch):
    scenario = change(example("guarantee_cell"), **changes)
    cost, has_rounded, full_cost = costs_and_roundings(scenario, monkeypatch)
    assert has_rounded == must_round
    assert cost == pytest.approx(full_cost, rel=1e-4)


def test_no_quick_plan_loses_more_than_building_nothing():
    merchant = change(example("merchant_plant"), unit_price=292_435)
    assert solve(merchant, quick=True).profit > -1e-3
