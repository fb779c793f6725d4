"""Fixed orders and the date of the next order, from the file to every result.

tests/solver/test_properties.py holds their optima and bounds to brute force.
"""

import datetime

import pandas as pd
import pytest
from pytest import approx

from battam_core import (
    InfeasibleError,
    InputError,
    Reliability,
    Replanning,
    StressTest,
    Sweep,
    change,
    check,
    differences,
    example,
    export,
    load_scenario,
    save_scenario,
    solve,
)
from battam_core.display.now_or_later import now_or_later_sentences
from battam_core.editing.edits import add_battery_type, remove_battery_type
from battam_core.io.exports.link import pack, unpack
from battam_core.plant.plant import Plant
from battam_core.studies.waiting import can_wait
from tests.helpers import battery, contract, plant

QUARTERS = plant([10] * 8, months_per_period=3, periods=8, kwh=10, start="2030")
TWO_TYPES = plant([10, 20, 30], battery(name="A"), battery(name="B", unit_price=150))
OWNER = change(contract(), periods=10, start="2030", initial_units=[116])


def fixing(scenario, *rows, **values):
    keys = ("period", "units", "unit_price", "battery")
    return change(scenario, orders=[dict(zip(keys, row, strict=False)) for row in rows], **values)


def deliveries(plan):
    return dict(zip(plan.orders["period"], plan.orders["units"], strict=True))


def test_an_order_beyond_need_is_paid_for_at_its_own_price_and_the_rest_is_planned_around_it():
    plan = solve(fixing(plant([10, 10, 10]), (1, 7, 30)))
    assert (deliveries(plan), plan.cost, plan.status) == ({0: 1, 1: 7}, 100 + 7 * 30, "optimal")
    assert plan.orders[["unit_price", "fixed"]].to_numpy().tolist() == [[100, False], [30, True]]


def test_no_units_forbid_a_delivery_and_the_simple_rules_obey_too():
    plan = solve(fixing(plant([10, 20]), (1, 0)))
    assert deliveries(plan) == {0: 2}
    assert plan.strategies()["feasible"].all()


def test_a_signed_order_is_allowed_within_the_lead_time_and_counts_in_no_budget():
    scenario = plant([10, 30], battery(initial_units=[1]), lead_time_months=24, budget_total=0)
    plan = solve(fixing(scenario, (1, 2), discount_rate_per_year=0.5))
    assert (plan.cost, plan.orders["paid"].tolist()) == (200, ["Year 0"])
    assert "signed" in plan.warnings[-1]


@pytest.mark.parametrize(
    "period",
    [
        5,
        "5",
        "2031 Q2",
        "q2 2031",
        "2031-04",
        "2031-04-01",
        "April 2031",
        datetime.date(2031, 4, 1),
    ],
    ids=str,
)
def test_a_period_is_a_number_or_a_date_and_survives_a_file_and_a_link(period, tmp_path):
    scenario = fixing(QUARTERS, (period, 3, 12.5))
    assert scenario.fixed_deliveries == [(0, 5, 3, 12.5)]
    assert str(scenario.orders[0].period) == str(period)
    save_scenario(scenario, tmp_path / "s.toml")
    assert load_scenario(tmp_path / "s.toml") == unpack(pack(scenario)) == scenario


def test_orders_can_be_a_data_frame_and_none_leave_no_trace():
    frame = pd.DataFrame({"period": [1, 2], "units": [3, 0], "unit_price": [9.5, None]})
    assert change(QUARTERS, orders=frame) == fixing(QUARTERS, (1, 3, 9.5), (2, 0))
    assert "orders" not in change(fixing(QUARTERS, (1, 3)), orders=[]).to_dict()


@pytest.mark.parametrize(
    ("scenario", "rows", "message"),
    [
        (QUARTERS, [(4, 1), (2031, 2)], r"orders\[2\]: .*orders\[1\]"),
        (QUARTERS, [(8, 1)], r"orders\[1\].period: .*0 to 7"),
        (QUARTERS, [("2030-02", 1)], r"orders\[1\].period: .*within a period"),
        (QUARTERS, [("2029", 1)], r"orders\[1\].period: .*before the start"),
        (QUARTERS, [("soon", 1)], r"orders\[1\].period: .*soon"),
        (QUARTERS, [(1, -1)], r"orders\[1\].units: .*negative"),
        (QUARTERS, [(1, 1.5)], r"orders\[1\].units: .*whole"),
        (QUARTERS, [(1, 1, "much")], r"orders\[1\].unit_price: .*number"),
        (QUARTERS, [(1,)], r"orders\[1\].units: is required"),
        (QUARTERS, [(1, 1)] * 1001, "orders: .*limit"),
        (TWO_TYPES, [("2030", 1, None, "A")], r"orders\[1\].period: .*horizon.start"),
        (TWO_TYPES, [(1, 1)], r"orders\[1\].battery: is required"),
        (TWO_TYPES, [(1, 1, None, "C")], r"orders\[1\].battery: .*'C'"),
    ],
)
def test_a_bad_order_is_named(scenario, rows, message):
    with pytest.raises(InputError, match=message):
        fixing(scenario, *rows)


@pytest.mark.parametrize(
    ("rows", "limits", "message"),
    [
        ([(1, 5)], {"max_units_per_order": 4}, r"orders\[1\].*max_units_per_order"),
        ([(0, 1), (1, 5)], {"max_units_on_site": 4}, r"orders\[2\].*max_units_on_site"),
        ([(0, 1), (1, 1)], {"max_orders": 1}, r"orders\[1\].*orders\[2\].*max_orders"),
        ([(1, 5)], {"budget_total": 499}, r"orders\[1\].*\$500.*budget_total"),
        ([(1, 5)], {"budget_per_period": 499}, r"orders\[1\].*budget_per_period"),
        ([(2, 1), (0, 0)], {}, r"period 0.*cause is [^.]*orders\[2\]\): loosen"),
        ([], {"next_order_period": 1}, "period 0.*next_order_period"),
        ([], {"next_order_period": 0, "lead_time_months": 12}, "too early.*Year 1"),
        ([(0, 1)], {"next_order_period": 0}, r"next_order_period.*orders\[1\]"),
        ([(0, 1)], {"next_order_period": 1, "max_orders": 1}, "next_order_period.*max_orders"),
    ],
)
def test_no_plan_names_the_order_or_the_limit(rows, limits, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(fixing(plant([10, 10, 10]), *rows, **limits))


def test_a_longer_period_joins_orders_and_a_shorter_horizon_drops_them_and_both_say_so():
    scenario = fixing(QUARTERS, (1, 1, 40), ("2030 Q4", 3), (6, 2), next_order_period=5)
    yearly = change(scenario, months_per_period=12)
    assert yearly.fixed_deliveries == [(0, 0, 4, (40 + 3 * 100) / 4), (0, 1, 2, None)]
    assert yearly.limits.next_order_period == 1
    assert "2030 Q2 and 2030 Q4" in yearly.notes[0]
    short = change(scenario, periods=4)
    assert (short.orders, short.limits.next_order_period) == (scenario.orders[:2], None)
    assert "2031 Q3" in short.notes[0] and "2031 Q2" in short.notes[0]
    assert change(short, orders=[]).notes == ()


def test_an_order_stays_with_its_type():
    scenario = fixing(TWO_TYPES, (1, 1, None, "B"), (2, 1, None, "A"))
    assert change(scenario, **{"battery[2].name": "C"}).orders[0].battery == "C"
    assert remove_battery_type(scenario, 0).fixed_deliveries == [(0, 1, 1, None)]
    assert add_battery_type(fixing(QUARTERS, (1, 1)), 0).fixed_deliveries == [(0, 1, 1, None)]
    assert differences(TWO_TYPES, scenario)["second_text"][0].startswith("1 unit of B for Year 1")


def test_a_check_uses_the_orders_own_price_and_tells_where_it_is_not_kept():
    scenario = fixing(plant([10, 10, 10]), (1, 2, 30))
    assert (check(scenario, {0: 1, 1: 2}).cost, check(scenario, {0: 1, 1: 2}).broken_limits) == (
        160,
        [],
    )
    without = check(scenario, {0: 1, 2: 1})
    assert without.broken_limits == ["orders"] and "2 are fixed" in without.summary


def test_no_study_moves_an_orders_own_price():
    scenario = fixing(plant([0, 10]), (1, 3, 30))
    assert Sweep(scenario, "unit_price", [50, 500]).run().table["cost"].tolist() == [90, 90]
    spreads = [
        StressTest(solve(each), price_spread=0.3).run().summary["cost"]
        for each in (scenario, fixing(scenario, (1, 3)))
    ]
    assert spreads[0]["p10"] == spreads[0]["p90"] and spreads[1]["p10"] < spreads[1]["p90"]


def test_reserves_and_replanning_keep_the_fixed_orders():
    scenario = fixing(OWNER, (3, 9, 1e5), (6, 0), lead_time_months=12, next_order_period=2)
    study = Replanning(scenario).run()  # which raises if a policy breaks one
    assert study.summary["cost"][1] == approx(solve(scenario).cost, rel=0.01)
    reserve = next(Reliability(scenario, 0.5, draws=20).stream())
    assert deliveries(reserve.plan)[3] == 9


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".csv", ".lp", ".mps", ".toml"])
def test_every_export_takes_fixed_orders(suffix, tmp_path):
    scenario = fixing(OWNER, (0, 2), (3, 9, 1e5), (4, 1), (6, 0))
    path = tmp_path / f"plan{suffix}"
    export(solve(scenario, quick=True), path)
    assert path.stat().st_size
    if suffix == ".html":
        assert "0 units for 2036" in path.read_text("utf-8")
        assert ">=9<" in path.read_text("utf-8")


def test_the_next_order_comes_in_its_period_even_if_nothing_is_needed():
    plan = solve(plant([10, 0, 0], battery(initial_units=[1]), next_order_period=2))
    assert (deliveries(plan), plan.status) == ({2: 1}, "optimal")


def test_now_or_later_proves_each_date_and_answers_in_words():
    rising = change(OWNER, price_change_per_year=0.3)
    study = Sweep(rising, "next_order_period").run()
    table = study.table.set_index("value")
    assert table["status"].tolist() == ["optimal"] * 7 + ["infeasible"]
    assert table["cost"].min() == approx(solve(rising).cost)
    when, waiting, too_late = now_or_later_sentences(study)
    extra = float(f"{table['cost'][1] - table['cost'][0]:.2g}")
    assert when == "Top up in 2030." and f"a year costs ${extra:,.0f} more" in waiting
    assert too_late.startswith("2037 is too late") and too_late.endswith("in 2036.")
    with_a_lead = Sweep(change(rising, lead_time_months=12), "next_order_period").run()
    assert now_or_later_sentences(with_a_lead)[0] == "Order in 2030, for delivery in 2031."


def test_dates_that_the_gaps_cannot_tell_apart_are_a_near_tie():
    scenario = fixing(example("guarantee_warranty"), (0, 105))
    study = Sweep(scenario, "next_order_period", [26, 27]).run()
    assert "near tie" in now_or_later_sentences(study)[1]


def test_an_order_can_wait_only_while_the_settled_units_suffice():
    scenarios = [contract(), fixing(contract(), (0, 116)), OWNER, change(OWNER, periods=2)]
    assert [can_wait(Plant(each).problem) for each in scenarios] == [False, True, True, False]
