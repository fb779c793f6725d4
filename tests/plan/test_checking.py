"""Someone's own orders, from Python, from files and from the command line."""

import json
from contextlib import suppress

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

from battam_core import (
    InfeasibleError,
    InputError,
    Scenario,
    change,
    check,
    example,
    save_scenario,
    solve,
)
from battam_core.cli import cli
from tests.helpers import FIRST_OWNER_SEED, battery, contract, plant, random_tables

QUARTERS = contract(months_per_period=3, start="2030-01")


def test_orders_are_costed_and_their_first_shortfall_is_found():
    result = check(contract(), {0: 125, 12: 30})  # 125 units fall below 100 MWh in year 11
    assert result.cost == approx(125 * 250_000 + 200_000 + (30 * 250_000 + 200_000) / 1.07**12)
    assert (result.meets_demand, result.first_short_period) == (False, 10)
    assert "first fall short in Year 10, by 1,875 kWh" in result.summary
    assert check(contract(), [(0, 125), (10, 24)]).meets_demand
    assert check(contract(), []).first_short_period == 0


def test_orders_that_break_a_limit_are_still_costed():
    scenario = contract(max_units_per_order=100, lead_time_months=12, initial_units=[1])
    result = check(scenario, {0: 160})
    assert result.broken_limits == ["max_units_per_order", "lead_time_months"]
    assert result.meets_demand
    assert result.cost == 160 * 250_000 + 200_000


def test_units_that_a_later_order_replaces_are_retired_to_make_room():
    unit = battery(retention=[1] * 4, om_cost=5, storage_cost=5)
    result = check(plant([10] * 4, unit, max_units_on_site=1), {0: 1, 2: 1})
    assert (result.cost, result.broken_limits) == (220, [])
    assert "1 unit early" in result.summary


def test_no_orders_beat_the_bound_and_a_plans_own_cost_what_it_does():
    checked = 0
    for seed in range(FIRST_OWNER_SEED, FIRST_OWNER_SEED + 40):
        with suppress(InfeasibleError, InputError):
            plan = solve(Scenario.from_dict(random_tables(seed, tiny=False)), quick=True)
            beside, alone = (check(against, plan.orders) for against in (plan, plan.scenario))
            assert plan.bound - 1e-6 <= beside.cost <= plan.cost
            assert alone.solution.violations or alone.cost >= beside.cost
            assert alone.solution.shortfall_kwh.any() <= plan.solution.shortfall_kwh.any() or (
                plan.scenario.demand.shortfall_penalty_per_kwh is not None
            )
            checked += 1
    assert checked > 15


@pytest.mark.parametrize(
    "content",
    [
        b"period,units\n0,1200\n5,3\n",
        b"Units;Period\r\n1.200;0\r\n1;5\r\n2,0;5\r\n\r\n",
        b'Offer 7\n\ndate,quantity,note\n-,pcs,\n2030 Q1,"1,200",first\n2031-04,3,\nTotal,1203,\n',
        "period\tunits\n2030\t1200\n2031-04-01\t3 units\n".encode("utf-16"),
    ],
)
def test_files_are_read_in_their_usual_spellings(content, tmp_path):
    (tmp_path / "orders.csv").write_bytes(content)
    bought = check(QUARTERS, tmp_path / "orders.csv").periods["bought"]
    assert bought[bought > 0].to_dict() == {0: 1200, 5: 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,units\n0,120\n4,5", 'needs a header with the columns "period" and "units"'),
        ("period,units\n0,120\n80,5", "line 3: period .80. must be a whole number from 0 to 79"),
        ("period,units\n-1,120", "from 0 to 79, or a date from 2030 Q1 to 2049 Q4"),
        ("period,units\n2030-02,120", "lies within a period"),
        ("period,units\n2030-04-15,120", "lies within a period"),
        ("period,units\n01/04/2031,120", "nor a clear date"),
        ("period,units\n0,120\nlater,twelve", "line 3: period .later. is neither"),
        ("period,units\n0,12.5", "must be a whole number"),
        ("period,units\n0,-3", "must be a whole number"),
        ("period,units\n0,", "must be a whole number"),
        ("period,units\n0,120 MWh", "must be a whole number"),
        ("period;units\n0;1.000", "can be read two ways"),
        ("period,units\n0,1,200", "more cells than the header"),
        ("period,units,units\n0,1,2", "two columns of the same name"),
        ("period,units,battery\n0,1,Batery", "Did you mean Battery"),
    ],
)
def test_a_row_that_is_unclear_is_refused_by_its_line(text, cause, tmp_path):
    (tmp_path / "orders.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        check(QUARTERS, tmp_path / "orders.csv")


def test_several_types_must_be_named():
    scenario = example("guarantee_two_types")
    with pytest.raises(InputError, match='needs a "battery" column'):
        check(scenario, {0: 5})
    table = pd.DataFrame(
        {"period": [0, 1], "units": [5, 2], "battery": ["nmc rack", "LFP container"]}
    )
    result = check(scenario, table)
    assert result.periods["mwh_bought"][:2].tolist() == [12.5, 10]
    assert result.broken_limits == ["available_from"]


@pytest.mark.parametrize(
    ("rows", "budget", "first_short"), [("0,154", None, None), ("", None, 0), ("0,100", 1, 0)]
)
def test_the_command_succeeds_whether_or_not_demand_is_met(rows, budget, first_short, tmp_path):
    save_scenario(change(contract(), budget_total=budget), tmp_path / "a.toml")
    (tmp_path / "orders.csv").write_text(f"period,units\n{rows}\n")
    line = ["check", str(tmp_path / "a.toml"), str(tmp_path / "orders.csv"), "--quick"]
    run = CliRunner().invoke(cli, [*line, "--json"], catch_exceptions=False)
    found = json.loads(run.stdout)
    assert (run.exit_code, found["first_short_period"]) == (0, first_short)
    assert found["meets_demand"] is (first_short is None)
    assert (found["plan"] is None) == ("no plan" in run.stderr) == bool(budget)
    assert "full cycles 365 per year" in run.stderr
    assert "Your orders" in CliRunner().invoke(cli, line, catch_exceptions=False).stdout
