import re
import threading
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from battam_core import GlobalSensitivity, InputError, change, solve
from battam_core.display.exploring import all_inputs_sentences
from battam_core.studies.sobol import unit_draws, variance_shares
from tests.helpers import contract, plant

SHOP = plant([100], selling_price_per_kwh=15, market_limit_kwh=0)


def drawn(scenario, ranges, **options):
    return GlobalSensitivity(change(scenario, ranges=ranges), **{"samples": 16} | options).run()


def told(study):
    return " ".join(all_inputs_sentences(study))


def test_the_indices_of_a_linear_profit_are_its_squared_slopes():
    scenario = contract(periods=4, capacity_payment_per_year=8e6, capital_cost=0)
    ranges = {"capacity_payment_per_year": [6e6, 9e6], "capital_cost": [0, 6e6]}
    study = drawn(scenario, ranges, outcome="profit", samples=128)
    effects = {}
    for key, ends in ranges.items():
        low, high = (solve(change(scenario, **{key: end}), quick=True).profit for end in ends)
        effects[key] = (high - low) ** 2
    assert study.total == 128 * 4
    for row in study.indices.to_dict("records"):
        exact = effects[row["input"]] / sum(effects.values())
        for name in ("first_order", "total"):
            assert row[name] == approx(exact, abs=0.02)
            assert row[f"{name}_low"] < exact < row[f"{name}_high"]
    profits = study.table["profit"][:256]
    assert study.summary["p10"] == approx(profits.quantile(0.1))
    assert 0 < study.summary["chance_of_loss"] == (profits < 0).mean()
    assert re.search("most .{,12}capacity payment", told(study))
    assert "act together" not in told(study)


@pytest.mark.parametrize("seed", range(3))
def test_interactions_show_in_the_total_index(seed):
    """Ishigami and Homma's function, whose indices are known."""
    x = np.pi * (2 * unit_draws(3, 2048, seed) - 1)
    amounts = np.sin(x[..., 0]) * (1 + 0.1 * x[..., 2] ** 4) + 7 * np.sin(x[..., 1]) ** 2
    first_order, total = variance_shares(amounts, seed)
    assert first_order.estimate == approx([0.314, 0.442, 0], abs=0.03)
    assert total.estimate == approx([0.558, 0.442, 0.244], abs=0.03)


def test_the_same_seed_gives_the_same_intervals_and_another_does_not():
    ranges = {"unit_price": [50, 150], "scale": [1, 2]}
    first, again, other = (drawn(SHOP, ranges, samples=8, seed=seed).indices for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_one_whole_input_is_drawn_evenly_and_explains_everything():
    study = drawn(change(SHOP, kwh=100), {"periods": [1, 4]})
    assert Counter(draw.values["periods"] for draw in study.draws) == dict.fromkeys((1, 2, 3, 4), 8)
    assert study.indices[["first_order", "total"]].values.tolist() == [[1, 1]]


def test_draws_without_a_plan_withhold_the_indices_and_name_the_cause():
    ranges = {"order_cost": [0, 10], "unit_price": [80, 160], "om_cost": [0, 50]}
    study = drawn(change(SHOP, budget_total=1400), ranges)
    summary = study.summary
    assert study.indices is None and summary["most_to_blame"] == "unit_price"
    assert summary["draws"] == 32 and 20 <= summary["draws_with_outcome"] <= 26
    assert re.search("blame .{,12}unit price", told(study))
    assert "<svg" in study._repr_html_()


def test_an_outcome_that_never_varies_has_no_indices():
    study = drawn(SHOP, {"capital_cost": [0, 10], "selling_price_per_kwh": [1, 2]})
    assert study.indices is None and study.summary["most_to_blame"] is None
    assert "is $1,000 in all 32 draws" in told(study) and "is 10 units in every draw" in told(study)


def test_draws_that_build_nothing_are_counted_apart():
    merchant = change(SHOP, shortfall_penalty_per_kwh=0, fixed_cost_per_year=250)
    summary = drawn(merchant, {"unit_price": [100, 200]}, outcome="profit").summary
    assert (summary["draws_that_build_nothing"], summary["chance_of_loss"]) == (16, 0.5)
    assert (summary["first_order_units"]["lowest"], summary["first_order_units"]["highest"]) == (
        0,
        10,
    )


def test_the_spread_comes_first_and_the_indices_only_at_the_end():
    study = GlobalSensitivity(
        change(SHOP, ranges={"unit_price": [1, 2], "scale": [1, 2]}), samples=4
    )
    cancel = threading.Event()
    for _ in study.stream(cancel=cancel):
        if study.done == 8:
            cancel.set()
    assert study.summary["draws"] == 8 and study.indices is None
    assert study.run().indices is not None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 100}, "power of 2, such as 64 or 128"),
        ({"samples": 2**40}, "the limit is 20,000. These ranges allow 4,096"),
        ({"seed": -1}, "seed: must not be negative"),
    ],
)
def test_a_bad_design_is_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        GlobalSensitivity(change(SHOP, ranges={"scale": [1, 2]}), **options)
