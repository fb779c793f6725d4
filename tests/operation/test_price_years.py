"""Several years of prices, and a fee on charging."""

import json

import pyomo.environ as pyo
import pytest
from pytest import approx

from battam_core import InputError, change, dispatch, example, solve
from tests.helpers import battery, plant

DAYS = {2027: 365, 2028: 366, 2029: 365}
SPREADS = {2027: 10, 2028: 60, 2029: 200}


def trader(years=3, **values):
    """A plant of 1 MWh that buys at 20 each night, and sells by day at each year's own spread."""
    prices = [p for year in DAYS for p in [20, 20 + SPREADS[year]] * DAYS[year]]
    series = {"start": "2027-01-01 00:00", "step_minutes": 720, "values": prices}
    unit = battery(unit_capacity_kwh=1000, unit_price=80_000, retention=[1] * years)
    terms = {"kind": "guarantee", "power_kw": 1000, "discount_rate_per_year": 0.1, "timing": "end"}
    terms |= {"prices": series, "wear_price_per_mwh": 0, "round_trip_efficiency": 1}
    return change(plant([1000] * years, unit, start="2027", **terms), **values)


def margins(plan):
    return (-plan.years["energy_sales"] - plan.years["charging"])[1:-1].tolist()


def test_years_are_averaged_with_a_warning_that_gives_each_margin():
    plan = solve(trader())
    assert plan.profit == approx(1668, abs=0.5)
    assert any("$3,650, $21,960 and $73,000" in warning for warning in plan.warnings)
    assert plan.defaults["operation.price_years"] == "average"
    typed = solve(trader(price_years="average"))
    assert typed.profit == plan.profit
    assert not any("$3,650" in warning for warning in typed.warnings)


def test_in_order_each_year_earns_its_own_and_later_ones_escalate_from_the_last():
    assert solve(trader(price_years="in order")).profit == approx(-3687, abs=0.5)
    plan = solve(trader(5, price_years="In order", escalation_per_year=0.1))
    assert margins(plan) == approx([3650, 21_960, 73_000, 80_300, 88_330])
    assert plan.years["charging"][1:-1].tolist() == approx([7300, 7320, 7300, 8030, 8833])
    assert plan.years["discharged_kwh"][1:-1].nunique() == 1


def test_a_period_weights_the_years_by_its_months_and_follows_the_energy_served():
    scenario = trader(price_years="in order")
    uneven = solve(change(scenario, months_per_period=9, kwh=1000))
    second_period = -uneven.accounts.during_periods["energy_sales"][1]
    assert second_period == approx(0.25 * 365 * 30 + 0.5 * 366 * 80)
    halved = solve(change(scenario, kwh=[1000, 500, 1000], power_kw=[1000, 500, 1000]))
    assert margins(halved) == approx([3650, 10_980, 73_000])


def test_a_fee_is_paid_in_full_whatever_the_capture_rate():
    day = dispatch([20, 90], 1000, 900, 0.9, capture_rate=0.5, charging_fee_per_mwh=10)
    assert day.margin == approx(0.5 * (0.9 * 90 - 20) - 10)
    assert day.charging_cost == approx(30)
    assert dispatch([20, 90], 1000, 900, 0.9, charging_fee_per_mwh=62).full_cycles == 0


@pytest.mark.parametrize("fee", [3, 25])
def test_the_dispatch_with_a_fee_agrees_with_its_pyomo_model(fee):
    prices = [-40, -12, 30, 8, -5, 70, 22, 95, 14, 60, -20, 41]
    found = dispatch(prices, 1000, 1700, 0.8, 4, charging_fee_per_mwh=fee)
    model = found.pyomo_model()
    pyo.SolverFactory("highs").solve(model)
    assert found.margin - 4 * found.discharged_kwh / 1000 == approx(model.margin_less_wear())


def test_in_a_plan_the_fee_counts_in_the_charging_cost_and_grows_with_it():
    plan = solve(trader(charging_fee_per_mwh=15, price_years="in order"))
    assert margins(plan) == approx([0, 366 * 45, 365 * 185])  # the first year's trades do not pay
    merchant = change(example("merchant_plant"), shortfall_penalty_per_kwh=None)
    charging = solve(change(merchant, charging_fee_per_mwh=5), quick=True).years["charging"]
    assert charging[2] / charging[1] == approx(1.02)


def test_the_command_takes_the_fee(battam):
    plant_flags = "--power-kw", 1000, "--energy-kwh", 2000, "--round-trip-efficiency", 0.86
    command = "dispatch", "made-up year", *plant_flags, "--json", "--charging-fee-per-mwh"
    free, dear = (json.loads(battam(*command, fee)[1]) for fee in (0, 10))
    assert dear["margin"] < free["margin"]
    code, _, errors = battam(*command, -1)
    assert code and "--charging-fee-per-mwh: must" in errors


def test_bad_input_names_its_key():
    with pytest.raises(InputError, match=r"operation.price_years: must be 'average' or 'in order'"):
        trader(price_years="latest")
