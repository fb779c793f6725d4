import re
import threading

import pytest
from pytest import approx

from battam_core import BreakEven, InputError, change, example, solve
from battam_core.display.exploring import break_even_sentences
from battam_core.studies.crossings import Sample, find_crossings
from battam_core.studies.slider_curve import SliderCurve
from tests.helpers import battery, contract, plant

# Ten units of 10 kWh at 100 each serve one year, so the cost is 1,000 and the profit 500.
SHOP = plant([100], selling_price_per_kwh=15, market_limit_kwh=0)


def told(study):
    return " ".join(break_even_sentences(study))


def test_the_payment_at_which_the_example_breaks_even_gives_no_profit():
    scenario = example("guarantee_warranty")
    study = BreakEven(scenario, "capacity_payment_per_year").run()
    ((payment, is_step),) = study.crossings
    assert (payment, is_step) == (approx(8_528_400, abs=100), False)
    assert solve(change(scenario, capacity_payment_per_year=payment), quick=True).profit == approx(
        0, abs=1
    )
    assert re.search(r"\$0 .*capacity payment .*\$8.5284 million", told(study))


def test_the_price_for_a_rate_of_return():
    scenario = contract(periods=6, capacity_payment_per_year=8e6)
    ((price, _),) = BreakEven(scenario, "unit_price", outcome="irr", target=0.1).run().crossings
    assert solve(change(scenario, unit_price=price), quick=True).irr == approx(0.1, abs=1e-6)


def test_a_crossing_on_a_scanned_value_is_one_crossing():
    assert BreakEven(SHOP, "unit_price", between=(100, 200)).run().crossings == [(150, False)]


def test_a_jump_over_the_target_is_a_step():
    study = BreakEven(SHOP, "scale", outcome="cost", target=1250, between=(0.5, 2)).run()
    assert study.crossings == [(approx(1.2, abs=1.5e-5), True)]
    assert re.search(r"\$1,250 .*step.*\$1,200 .*\$1,300", told(study))


def test_every_crossing_is_reported():
    """Profit rises with demand, and drops with each whole unit."""
    shop = change(SHOP, selling_price_per_kwh=10.5)
    study = BreakEven(shop, "scale", between=(0.92, 1.12)).run()
    values, steps = zip(*study.crossings, strict=True)
    assert values == approx([1000 / 1050, 1, 1100 / 1050, 1.1], abs=1e-5)
    assert steps == (False, True, False, True)
    assert "4 crossings" in told(study)


def test_a_whole_input_gives_the_first_value_that_reaches_the_target():
    steady = change(SHOP, kwh=100)
    study = BreakEven(steady, "periods", outcome="cost", target=4500, between=(1, 100)).run()
    assert study.crossings == [(9, True)]


def test_a_plateau_on_the_target_is_one_crossing_at_its_edge():
    merchant = change(SHOP, shortfall_penalty_per_kwh=0)
    study = BreakEven(merchant, "unit_price", between=(70, 400)).run()
    assert study.crossings == [(approx(150, abs=330e-5), False)]
    assert "build nothing" in told(study)
    rising = BreakEven(merchant, "selling_price_per_kwh", between=(1, 30)).run()
    assert rising.crossings == [(approx(10, abs=29e-5), False)]
    counted = BreakEven(SHOP, "scale", outcome="units_bought", target=12, between=(1, 2)).run()
    assert counted.crossings == [(approx(1.1, abs=1e-5), True)]


def test_a_stretch_without_a_plan_is_reported_and_is_no_crossing():
    study = BreakEven(change(SHOP, budget_total=1200), "unit_price").run()
    assert study.between == (0, 400) and study.crossings == []
    ((low, high, cause),) = study.stretches
    assert (low, high) == (approx(120, abs=400 / 256), 400) and "budget_total" in cause
    assert "It is $1,500 at $0, and infeasible at $400" in told(study)
    samples = [Sample(1, 5), Sample(2, None), Sample(3, -5)]
    assert find_crossings(samples, is_whole=False) == []


def test_a_crossing_just_before_the_plans_end_is_found():
    study = BreakEven(change(SHOP, budget_total=1501), "unit_price", between=(0, 1000)).run()
    assert study.crossings == [(approx(150), False)]


def test_a_range_without_a_crossing_is_looked_beyond():
    ranged = change(SHOP, ranges={"battery[1].unit_price": [80, 120]})
    study = BreakEven(ranged, "unit_price").run()
    assert (study.between, study.crossings, study.beyond) == ((80, 120), [], [(approx(150), False)])
    assert "at $150. That is outside" in told(study) and "$700 at $80, and $300 at $120" in told(
        study
    )
    assert BreakEven(ranged, "unit_price", between=(80, 120)).run().beyond == []
    within = BreakEven(ranged, "unit_price", target=400).run()
    assert max(point.values["value"] for point in within.points) == 120


def test_an_input_without_a_value_uses_its_slider_or_asks():
    assert BreakEven(SHOP, "tax_credit_fraction").between == (0, 0.5)
    with pytest.raises(InputError, match="--between"):
        BreakEven(SHOP, "capital_cost")
    with pytest.raises(InputError, match="between: must be from"):
        BreakEven(SHOP, "usage_rate", between=(0, 2))
    with pytest.raises(InputError, match="add revenue"):
        BreakEven(plant([10]), "unit_price")


def test_the_price_follows_the_capacity_unless_it_is_fixed():
    def crossings(**options):
        return BreakEven(SHOP, "unit_capacity_kwh", between=(5, 10), **options).run().crossings

    assert crossings() == [] and crossings(scale_price=False)[0].value == approx(100 / 15, abs=1e-4)


@pytest.mark.parametrize("after", [5, 33, 36])
def test_a_cancelled_search_claims_nothing_and_goes_on(after):
    whole = BreakEven(SHOP, "unit_price", between=(7, 333)).run()
    study, cancel = BreakEven(SHOP, "unit_price", between=(7, 333)), threading.Event()
    for _ in study.stream(cancel=cancel):
        assert study.done < study.total
        if study.done == after:
            cancel.set()
    assert study.done == after and "reaches" not in told(study)
    assert study.run().to_dict() == whole.to_dict()


def test_a_sliders_curve_tries_only_its_steps_and_finds_the_break_even_to_one():
    curve = SliderCurve(SHOP, "unit_price", (0, 1000, 20), "profit", True).run()
    assert all(point.values["value"] % 20 == 0 for point in curve.points)
    assert curve.crossings == [(approx(150), False)] and curve.total < 14
    plain = SliderCurve(plant([10], battery()), "unit_price", (0, 1000, 20), "cost", True).run()
    assert (plain.total, plain.crossings) == (9, [])
