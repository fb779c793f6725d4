"""An owner's figures, each against a case worked by hand."""

import numpy as np
import pytest
from pytest import approx

from battam_core import InfeasibleError, StressTest, change, solve
from battam_core.plan.accounts import internal_rate_of_return, payback_periods
from tests.helpers import battery, plant


def two_years(unit=None, **values):
    """One unit of 10 kWh for 100 lasts both years, and discharges 1,000 kWh in each."""
    usual = {"kind": "guarantee", "cycles_per_year": 100, "discount_rate_per_year": 0.25}
    return plant([10, 10], battery(**unit or {}), **usual | {"timing": "end"} | values)


@pytest.mark.parametrize(
    ("timing", "factor"),
    [("start", 1.8), ("middle", 1.8 / 1.25**0.5), ("end", 1.44), (None, 1.8 / 1.25**0.5)],
)
def test_timing_moves_running_costs_and_energy_but_not_purchases_or_salvage(timing, factor):
    unit = {"om_cost": 10, "salvage_fraction": 0.5}
    plan = solve(two_years(unit, timing=timing))
    assert plan.cost == approx(100 + 10 * factor - 50 * 0.64)
    assert plan.lcos_per_kwh == approx(plan.cost / (1000 * factor))
    assert plan.cash_flow["present_value"].sum() == approx(plan.cost)


def test_the_levelised_cost_has_charging_and_the_plant_which_the_cost_leaves_out():
    prices = {
        "selling_price_per_kwh": 0.5,
        "charging_price_per_kwh": 0.08,
        "round_trip_efficiency": 0.8,
    }
    plan = solve(
        two_years(capital_cost=300, fixed_cost_per_year=20, inflation_per_year=0.1, **prices)
    )
    inflated = 0.8 + 1.1 * 0.64
    assert plan.cost == 100
    assert plan.levelised_cost_per_kwh == approx(100 / 1440)
    assert plan.lcos_per_kwh == approx((400 + (20 + 100) * inflated) / 1440)
    assert plan.profit == approx((500 - 100 - 20) * inflated - 400)
    assert plan.years["cash_flow"].tolist() == approx([-400, 380, 418, 0])
    assert plan.years["charging"].tolist() == approx([0, 100, 110, 0])


def test_the_rate_of_return_and_the_payback():
    plan = solve(two_years(capacity_payment_per_year=90))  # 100 = 90/1.5 + 90/2.25
    assert (plan.irr, plan.payback_years, plan.profit) == approx((0.5, 100 / 90, 90 * 1.44 - 100))
    for timing in ("start", "middle"):  # running income comes in evenly, however it is discounted
        assert solve(change(plan.scenario, timing=timing)).payback_years == approx(100 / 90)
    assert solve(change(plan.scenario, discount_rate_per_year=plan.irr)).profit == approx(
        0, abs=1e-9
    )
    losing = solve(two_years(capacity_payment_per_year=100 / 6))  # 6 = 1/0.5 + 1/0.25
    assert (losing.irr, losing.payback_years) == (approx(-0.5), None)
    unpaid = solve(two_years())
    assert (unpaid.profit, unpaid.irr, unpaid.payback_years) == (None, None, None)


@pytest.mark.parametrize(
    ("income", "rate", "payback"),
    [
        ([-100, 230, -132], 0.2, None),  # it rises through 0 at 10%, and falls at 20%
        ([-100, 150, -80, 60], 0.2446, 3),  # the only real root of its cubic
        ([100, -110], None, None),  # a loan, whose value rises with the rate
        ([5, 5], None, 0),
        ([-5, -5], None, None),
        ([0, 0], None, 0),
    ],
)
def test_awkward_cash_flows(income, rate, payback):
    years, income = np.arange(len(income), dtype=float), np.array(income, dtype=float)
    assert internal_rate_of_return(years, income) == (rate and approx(rate, abs=1e-3))
    assert payback_periods(income, np.zeros(len(income) - 1)) == payback


@pytest.mark.parametrize(
    ("lumps", "running", "periods"),
    [
        ([-100, 0, 0], [80, 80], 1.25),
        ([-100, -60, 0], [120, 80], 1.5),  # a top-up takes it back into the red
        ([-100, 0, 70], [20, 20], 2),  # only the resale at the end pays it back
        ([-100, 0, -70], [80, 80], None),  # the disposal undoes it
    ],
)
def test_running_income_pays_back_within_its_period(lumps, running, periods):
    assert payback_periods(np.array(lumps, float), np.array(running, float)) == periods


@pytest.mark.parametrize(("escalation", "second"), [(None, 1.1), (0, 1), (0.5, 1.5)])
def test_escalation_grows_the_income_but_not_the_charging(escalation, second):
    prices = {"selling_price_per_kwh": 0.2, "charging_price_per_kwh": 0.085}
    scenario = two_years(capacity_payment_per_year=50, inflation_per_year=0.1, **prices)
    plan = solve(change(scenario, escalation_per_year=escalation))
    assert plan.profit == approx(250 * (0.8 + second * 0.64) - 100 * (0.8 + 1.1 * 0.64) - 100)


def test_a_payment_is_cut_pro_rata_and_can_make_a_unit_worth_buying():
    scenario = two_years(kwh=12.5, shortfall_penalty_per_kwh=2, capacity_payment_per_year=200)
    plan = solve(scenario)
    assert plan.statistics["units_bought"] == 1
    assert plan.years["capacity_payment"].tolist() == approx([0, -160, -160, 0])
    assert plan.profit == approx((160 - 5) * 1.44 - 100)
    assert plan.lcos_per_kwh == approx(100 / 1440)  # penalties are no cost of storing
    assert solve(change(scenario, capacity_payment_per_year=400)).statistics["units_bought"] == 2


def test_the_credit_is_for_the_plant_and_the_first_delivery_alone():
    unit = {"retention": [1], "order_cost": 20, "salvage_fraction": 0.5}
    scenario = two_years(
        unit, tax_credit_fraction=0.3, capital_cost=1000, capacity_payment_per_year=0
    )
    plan = solve(scenario)
    assert plan.cost == approx(120 * 0.7 - 35 * 0.8 + 120 * 0.8 - 50 * 0.64)
    assert plan.profit == approx(-700 - plan.cost)
    assert plan.years["credit"].tolist() == approx([-336, 0, 0, 0])
    with pytest.raises(InfeasibleError, match="budget_per_period"):  # budgets count the gross price
        solve(change(scenario, budget_per_period=119))


def test_a_credited_units_residual_value_is_net_so_that_buying_is_no_profit():
    unit = {"retention": [1] * 20}
    keys = {"residual_value": "remaining_life", "discount_rate_per_year": 0}
    assert solve(two_years(unit, tax_credit_fraction=0.3, **keys)).cost == approx(70 - 70 * 0.9)


def test_disposal_is_paid_at_each_retirement_and_at_the_horizon():
    plan = solve(two_years({"retention": [1], "disposal_cost": 10}, inflation_per_year=0.1))
    assert plan.cash_flow["disposal"].tolist() == approx([0, 11, 12.1])
    assert plan.cost == approx(100 + 110 * 0.8 + 11 * 0.8 + 12.1 * 0.64)


@pytest.mark.parametrize(
    ("rule", "worth", "left"), [("remaining_life", 75, 25), ("salvage", 20, 20)]
)
def test_the_starting_fleet_is_charged_at_what_it_is_worth(rule, worth, left):
    unit = {"retention": [1] * 4, "initial_units": [0, 1], "salvage_fraction": 0.2}
    scenario = two_years(unit, residual_value=rule, capacity_payment_per_year=50)
    plan, older = solve(scenario), solve(change(scenario, kind="capacity"))
    assert plan.lcos_per_kwh == older.lcos_per_kwh == approx((worth - left * 0.64) / 1440)
    assert plan.levelised_cost_per_kwh is None  # the free fleet would make it negative
    assert plan.profit == approx(72 + left * 0.64 - worth)
    assert older.profit == approx(72 + left * 0.64)


def test_a_stress_test_reports_the_owners_profit():
    plan = solve(two_years(capacity_payment_per_year=900, capital_cost=300))
    assert StressTest(plan, draws=5).run().summary["profit"]["p50"] == approx(900 * 1.44 - 400)


@pytest.mark.parametrize("months", [1, 5, 12, 24])
def test_the_years_add_up_to_the_periods_whatever_their_length(months):
    unit = {"retention": [1] * 5, "om_cost": 12, "salvage_fraction": 0.1}
    scenario = plant([10] * 10, battery(**unit), kind="guarantee", start="2030-01")
    plan = solve(change(scenario, months_per_period=months), quick=True)
    years = plan.years.set_index("year")
    assert years.index.tolist() == ["Start", *map(str, range(2030, 2040)), "End"]
    assert years["discharged_kwh"].tolist() == approx([0, *[3650] * 10, 0])
    assert years["running"].tolist() == approx([0, *[12] * 10, 0])
    assert years["cumulative"].iloc[-1] == approx(-plan.cost)
    assert plan.orders["cost"].sum() == approx(years["purchases"].sum())
