"""The sentence that leads the page, and why a plan has so many orders."""

import pytest

from battam_core import change, example, solve
from battam_core.display.answer import answer
from battam_core.display.charts.order_counts import order_count_sentence
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.figures import headline_cards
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
    own = Count.of(plan.solution)
    counts = cheapest_of_each(own, list(other_counts(plan)))
    assert len(counts) > 1
    for each in counts:
        assert each.order_costs == 50 * each.orders
        assert each.cost >= plan.cost
    assert "more, since each order has a cost" in order_count_sentence(own, counts, "$")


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
