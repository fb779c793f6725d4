"""One list of outcomes, the tornado by each, and points that share a schedule."""

import pytest
from pytest import approx

from battam_core import HeatMap, InputError, Sweep, Tornado, change, solve
from battam_core.plan import planning
from battam_core.plan.outcomes import OUTCOMES
from battam_core.plant.plant import Plant
from battam_core.studies import effort as effort_module
from tests.helpers import battery, contract, plant

PAID = contract(
    periods=8,
    capacity_payment_per_year=9e6,
    selling_price_per_kwh=0.02,
    capital_cost=5e6,
    income_tax_rate=0.2,
)


@pytest.fixture
def solves(monkeypatch):
    """The plants that the studies have planned afresh."""
    planned = []

    def counted(plant, **effort):
        planned.append(plant)
        return planning.plans_for(plant, **effort)

    monkeypatch.setattr(effort_module, "plans_for", counted)
    return planned


def test_a_point_has_every_outcome_of_its_plan():
    row = Sweep(PAID, "unit_price", [2e5]).run().table.iloc[0]
    plan = solve(change(PAID, unit_price=2e5), quick=True)
    expected = plan.to_dict() | {
        "cost_per_kwh": plan.levelised_cost_per_kwh,
        "units_bought": plan.orders["units"].sum(),
        "order_count": len(plan.orders),
        "first_order_units": plan.orders["units"][0],
    }
    assert {name: row[name] for name in OUTCOMES} == {name: expected[name] for name in OUTCOMES}


def test_the_first_order_is_all_that_arrives_first():
    later = plant([0, 30, 50], battery(retention=[1]))
    assert Sweep(later, "scale", [0, 1]).run().table["first_order_units"].tolist() == [0, 3]


@pytest.mark.parametrize(
    ("outcome", "message"),
    [("profit", "add revenue"), ("irr_after_tax", "and finance.income_tax_rate"), ("npv", "no")],
)
def test_an_outcome_that_is_lacking_says_what_to_add(outcome, message):
    with pytest.raises(InputError, match=message):
        Tornado(contract(), outcome=outcome)


def test_a_varied_payment_gives_a_profit():
    study = Sweep(contract(periods=4), "capacity_payment_per_year", [1e6], outcome="profit").run()
    assert study.points[0].profit < 0


@pytest.mark.parametrize(
    ("key", "values", "changes", "fresh_plans"),
    [
        ("capital_cost", [0, 1e6, 2e6], {}, 1),
        ("income_tax_rate", [0, 0.1, 0.3], {}, 1),
        ("capacity_payment_per_year", [0, 1e6, 2e7], {}, 1),
        ("capacity_payment_per_year", [0, 1e6, 2e7], {"shortfall_penalty_per_kwh": 0}, 3),
        ("selling_price_per_kwh", [0, 0.1, 0.9], {"market_limit_kwh": 9000}, 3),
        ("market_limit_kwh", [0, 10, 9000], {}, 3),
        ("tax_credit_fraction", [0, 0.1, 0.5], {}, 3),
    ],
)
@pytest.mark.usefixtures("quick_plans_only")
def test_only_inputs_that_change_no_decision_share_a_schedule(
    key, values, changes, fresh_plans, solves
):
    study = Sweep(change(PAID, **changes), key, values).run()
    assert len(solves) == fresh_plans
    for point in study.points:
        plan = solve(point.scenario, quick=True)
        for name, outcome in OUTCOMES.items():
            assert getattr(point, name) == approx(outcome.of(plan)), name
        assert point.gap == approx(plan.gap)


def test_a_heat_map_plans_each_row_of_a_decisive_input_once(solves):
    HeatMap(PAID, "unit_price", 3, "capital_cost", 4).run()
    assert len(solves) == 3


def test_a_schedule_is_not_lent_to_a_plant_that_would_cost_or_need_something_else():
    plan = solve(PAID, quick=True)
    for other in (change(PAID, unit_price=1), change(PAID, kwh=2e5)):
        assert planning.with_the_same_schedule(plan, Plant(other)) is None


def test_a_tornado_by_profit_sees_the_payment_and_the_rest_of_the_plant():
    by_cost = Tornado(PAID).run().ranking.set_index("input")
    by_profit = Tornado(PAID, outcome="profit").run().ranking.set_index("input")
    assert "plant.capital_cost" not in by_cost.index
    assert by_cost.loc["revenue.capacity_payment_per_year", "effect"] == 0
    assert by_profit.index[0] == "revenue.capacity_payment_per_year"
    rest = by_profit.loc["plant.capital_cost"]
    assert (rest["effect"], rest["low_outcome"] - rest["high_outcome"]) == approx((1e6, 1e6))
    assert rest["low_cost"] == rest["high_cost"] and rest["proved"]
    assert "finance.income_tax_rate" in set(
        Tornado(PAID, outcome="irr_after_tax").run().ranking["input"]
    )


def test_a_tornado_over_ranges_moves_exactly_those_to_their_ends():
    ranges = {"order_cost": [199_999, 200_001], "max_orders": [1, 2], "unit_price": [3e5, 4e5]}
    ranking = Tornado(change(PAID, ranges=ranges), ranges=True, outcome="profit").run().ranking
    rows = ranking.set_index("input")
    assert {key: [row.low_value, row.high_value] for key, row in rows.iterrows()} == ranges
    assert rows.loc["unit_price", "proved"] and not rows.loc["order_cost", "proved"]
    given, dear = (solve(change(PAID, unit_price=p), quick=True).profit for p in (2.5e5, 4e5))
    assert rows.loc["unit_price", "effect"] == approx(given - dear)


def test_the_price_follows_a_ranged_capacity_unless_it_has_a_range_too():
    def high_price(**ranges):
        scenario = change(PAID, ranges={"unit_capacity_kwh": [500, 2000], **ranges})
        return Tornado(scenario, ranges=True).run().points[2].scenario.battery[0].unit_price

    assert (high_price(), high_price(unit_price=[1, 2])) == (500_000, 250_000)


def test_an_end_that_equals_one_types_value_still_moves_the_other():
    two = plant(
        [10], battery(name="A"), battery(name="B", unit_price=60), ranges={"unit_price": [70, 100]}
    )
    assert Tornado(two, ranges=True).run().ranking["high_cost"][0] == 100


def test_ranges_that_are_missing_or_idle_are_explained():
    with pytest.raises(
        InputError, match=r'(?s)has none.*\[ranges\].*"unit_price" = \[190000, 310000\]'
    ):
        Tornado(PAID, ranges=True)
    with pytest.raises(InputError, match=r"ranges\.capture_rate: needs an \[operation\]"):
        Tornado(change(PAID, ranges={"capture_rate": [0.5, 1]}), ranges=True)
