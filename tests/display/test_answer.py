"""The sentence that leads the page, and why a plan has so many orders."""

import numpy as np
import pytest

from battam_core import Reliability, StressTest, change, example, solve
from battam_core.display.answer import answer
from battam_core.display.charts.kinds import Dots, Rule
from battam_core.display.charts.order_counts import order_count_chart, order_count_sentence
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.charts.risk import reliability_chart
from battam_core.display.figures import headline_cards
from battam_core.display.plan_tables import money_rows, year_tables
from battam_core.display.study_tables import stress_sentences
from battam_core.studies.order_counts import Count, cheapest_of_each, other_counts
from tests.display.test_changes import RISING
from tests.helpers import contract


def test_the_answer_counts_the_first_order_and_the_later_ones():
    plan = solve(example("guarantee_warranty"), quick=True)
    first, *later = plan.orders["units"]
    opening = f"Install {first} units, then add {sum(later)} in {len(later)} more orders."
    assert answer(plan).startswith(opening)


def test_a_merchant_is_told_what_it_earns():
    assert "net present value" in answer(solve(example("merchant_plant"), quick=True))


def test_each_delivery_is_as_tall_as_the_capacity_that_it_brings():
    plan = solve(change(example("guarantee_cell"), temperature_c=10), quick=True)
    chart = capacity_chart(plan.plant, plan.solution)
    unit_kwh = plan.plant.problem.types[0].supply_kwh[0]
    first_values = {band.values.nonzero()[0][0]: band.values.max() for band in chart.bars}
    for period, units in zip(plan.orders["period"], plan.orders["units"], strict=True):
        assert first_values[period] == pytest.approx(units * unit_kwh[period], rel=0.02)


def test_other_numbers_of_orders_are_costed_at_the_plans_own_prices():
    plan = solve(change(RISING, order_cost=50))
    own = Count.of(plan)
    counts = cheapest_of_each(own, list(other_counts(plan)))
    assert len(counts) > 1
    for each in counts:
        assert each.order_costs == 50 * each.orders
        assert each.cost >= plan.cost
    assert "each order" in order_count_sentence(own, counts, "$")


def test_a_cap_is_shown_with_what_lifting_it_would_save():
    capped = solve(change(example("guarantee_warranty"), max_orders=2), quick=True)
    assert min(each.cost for each in other_counts(capped)) < capped.cost


def test_a_rule_that_needs_several_orders_is_not_called_day_one():
    table = solve(example(), quick=True).strategies().set_index("strategy")
    assert "Overbuild on day one" not in table.index
    assert table.loc["Order as seldom as possible", "orders"] > 1


def test_a_return_says_whether_it_leaves_out_the_rest_of_the_plant():
    def remark(scenario):
        cards = headline_cards(solve(scenario, quick=True))
        return next(remark for label, _, remark in cards if label == "Rate of return")

    paid = contract(periods=5, capacity_payment_per_year=8e6)
    assert "batteries alone" in remark(paid)
    assert "batteries alone" not in remark(change(paid, capital_cost=1e6))


def test_a_phone_has_room_for_the_labels_of_a_plan_that_orders_every_period():
    plan = solve(example("paper_life03"), quick=True)
    deliveries = capacity_chart(plan.plant, plan.solution).deliveries
    shown = sorted(each.slot for each in deliveries if not each.is_minor)
    assert len(deliveries) == 20 and len(shown) >= 7
    assert min(np.diff(shown)) >= 2


def test_a_tight_cap_leaves_no_hole_between_itself_and_the_best_number_of_orders():
    plan = solve(change(example("guarantee_cell"), max_orders=3), quick=True)
    assert len({each.orders for each in other_counts(plan)} & set(range(4, 11))) >= 2


def test_every_number_of_orders_has_a_dot_within_the_chart():
    plan = solve(example("guarantee_cell"), quick=True)
    own = Count.of(plan)
    counts = cheapest_of_each(own, list(other_counts(plan)))
    chart = order_count_chart(own, counts, "$")
    spots = [spot for mark in chart.marks if isinstance(mark, Dots) for spot in mark.spots]
    assert {spot.item for spot in spots if spot.y <= chart.y_range[1]} == set(counts)


def test_an_undated_order_is_paid_in_the_year_that_begins_at_its_date():
    plan = solve(change(contract(), periods=10, start=None), quick=True)
    _, (headers, *rows) = year_tables(plan)["Costs by year"]
    paying = [row[0] for row in rows[1:-1] if row[headers.index("Purchases")] != "–"]
    years = [int(date.removeprefix("Year ")) for date in plan.orders["date"][1:]]
    assert years
    assert paying == [f"{year} to {year + 1}" for year in years]


def test_no_cheaper_reserve_lies_past_the_line_that_the_chosen_one_had_to_pass():
    study = Reliability(change(example(), periods=6), 0.9, demand_spread=0.05, draws=300).run()
    (line,) = (mark for mark in reliability_chart(study).marks if isinstance(mark, Rule))
    past_it = [point for point in study.points if 100 * point.reliability >= line.x]
    assert line.x > 90
    assert min(past_it, key=lambda point: point.reserve) is study.chosen


def test_a_stress_test_says_that_it_leaves_the_income_alone():
    def told(name):
        test = StressTest(solve(example(name), quick=True), price_spread=0.1, draws=20).run()
        return "is the same in every draw" in " ".join(stress_sentences(test))

    assert told("merchant_plant")
    assert not told("paper_life09")


@pytest.mark.parametrize(("payment", "is_a_loss"), [(1e5, True), (1e8, False)])
def test_the_table_of_money_has_no_signs_so_it_names_a_loss(payment, is_a_loss):
    plan = solve(contract(periods=5, capacity_payment_per_year=payment), quick=True)
    assert ("loss" in money_rows(plan)[-1][0]) == (plan.profit < 0) == is_a_loss


def test_a_count_of_orders_within_the_gap_is_a_ring_and_one_that_is_beaten_is_left_out():
    own = Count(4, 1000, 40, 0)
    tied, beaten, clear = Count(3, 1005, 30, 10), Count(2, 1300, 20, 0), Count(1, 1200, 10, 10)
    counts = cheapest_of_each(own, [tied, beaten, clear])
    assert counts == [clear, tied, own]
    marks = order_count_chart(own, counts, "$").marks
    (rings,) = [mark for mark in marks if getattr(mark, "shape", "") == "ring"]
    assert [spot.item for spot in rings.spots] == [tied]
    assert "near tie" in order_count_sentence(own, counts, "$")
    assert "near tie" not in order_count_sentence(own, [clear, own], "$")
