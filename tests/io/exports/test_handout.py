"""The published page, without a browser."""

import base64
import json
import re
import threading
import zlib

import pytest

from battam_core import (
    BattamError,
    Handout,
    InputError,
    change,
    example,
    load_scenario,
    publish,
    solve,
)
from battam_core.scenario.examples import EXAMPLES
from battam_core.text.formatting import money
from tests.helpers import DATA, contract, plant

SMALL = change(example("paper_life03"), periods=4)


def views(page):
    packed = json.loads(re.search(r'type="application/json">(.*?)</script>', page.decode())[1])
    return [zlib.decompress(base64.b64decode(view)).decode() for view in packed]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_default_grid_has_the_scenario_itself_and_six_values_or_more(name):
    handout = Handout(example(name))
    assert [len(set(slider.texts)) >= 6 for slider in handout._sliders] == [True] * 3
    assert sum(not variant.settings for variant in handout._variants) == 1


def test_each_position_shows_its_own_plan_with_the_price_following():
    handout = Handout(SMALL, ["usage_rate", "unit_capacity_kwh"], steps=3).run()
    shown = views(handout.to_html())
    assert len(shown) == 9
    for point, view in zip(handout.points, shown, strict=True):
        unit = point.scenario.battery[0]
        assert unit.unit_price / unit.unit_capacity_kwh == pytest.approx(250 / 8100)
        plan = point.plan
        assert plan.cost <= solve(point.scenario, quick=True).cost
        assert ("near tie" in view) == (plan.status != "optimal")
        assert f"<strong>{money(plan.cost, '$')}<" in view and plan.status_text in view


@pytest.mark.usefixtures("quick_plans_only")
def test_a_position_with_a_wide_gap_warns_of_it():
    scenario = load_scenario(DATA / "study_site_cap.toml")
    page = Handout(change(scenario, max_units_on_site=79), ["scale"], steps=2).run().to_html()
    assert "The gap" in views(page)[0] and "near tie" in views(page)[0]


def test_the_price_stays_where_it_has_a_slider():
    handout = Handout(SMALL, ["unit_price", "unit_capacity_kwh"], steps=3).run()
    assert len({point.scenario.battery[0].unit_price for point in handout.points}) == 3


def test_a_position_shows_its_warning_or_why_it_has_no_plan():
    shown = views(Handout(contract(periods=21), ["max_orders"], steps=4).run().to_html())
    assert "no plan" in shown[0] and "limits." not in shown[0]
    assert "they run on" in shown[-1]


@pytest.mark.parametrize(
    ("inputs", "steps", "message"),
    [
        (None, 14, "make 2,744 positions, and the limit is 2,500.* can have 13 steps"),
        (
            ["scale", "om_cost", "order_cost", "unit_price", "periods"],
            None,
            "1 to 4 sliders, not 5",
        ),
        (["unit_price", "battery[1].unit_price"], None, "names the same input"),
        (["capture_rate"], None, r"needs an \[operation\]"),
        (["disposal_cost"], None, "needs a range"),
        (["scale"], 1, "steps: must be from 2"),
    ],
)
def test_a_bad_grid_is_refused_before_any_solve(inputs, steps, message):
    with pytest.raises(InputError, match=message):
        Handout(SMALL, inputs, steps=steps)


def test_nothing_is_written_for_a_bad_name_a_cancelled_run_or_no_plan(tmp_path):
    cancelled = threading.Event()
    cancelled.set()
    publish(SMALL, tmp_path / "page.html", cancel=cancelled)
    with pytest.raises(InputError, match=r"must end in \.html"):
        publish(SMALL, tmp_path / "plant.toml")
    with pytest.raises(BattamError, match="No position has a plan"):
        publish(plant([50], budget_total=1), tmp_path / "page.html", "scale", steps=2)
    with pytest.raises(InputError, match="0 of 343"):
        Handout(SMALL).to_html()
    assert list(tmp_path.iterdir()) == []
