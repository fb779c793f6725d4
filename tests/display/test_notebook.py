"""Scenarios, plans and studies as a notebook shows them."""

import re
from html import escape

import pytest

import battam_core as battam
from battam_core.text.formatting import money

STUDIES = {
    "sweep": lambda plan: battam.Sweep(plan.scenario, "battery[1].usage_rate", 2),
    "heat map": lambda plan: battam.HeatMap(
        plan.scenario, "usage_rate", 2, "battery[1].om_cost", 2
    ),
    "tornado": lambda plan: battam.Tornado(plan.scenario),
    "stress": lambda plan: battam.StressTest(plan, demand_spread=0.1, draws=20),
    "reliability": lambda plan: battam.Reliability(plan.scenario, 0.5, draws=20),
    "rolling": lambda plan: battam.Replanning(plan.scenario),
}
OUR_TAGS = "div style h3 p table thead tbody tr th td figure span i svg line text path title"


def shown(result):
    """The HTML, in which no user's text may have become markup."""
    html = result._repr_html_()
    assert set(re.findall(r"<(\w+)", html)) <= set(OUR_TAGS.split())
    assert "<i>" not in html
    return html


def test_a_scenario_lists_its_inputs(every_key):
    assert "<td>Usage rate</td><td>80%</td>" in shown(battam.example())
    html = shown(every_key)
    for text in (every_key.name, *every_key.notes, *(unit.name for unit in every_key.battery)):
        assert escape(text) in html


def test_a_plan_gives_its_cost_what_is_proved_and_its_chart(paper_plan, odd_plan):
    for plan in (paper_plan, odd_plan):
        html, cost = shown(plan), money(plan.cost, plan.scenario.finance.currency, exact=True)
        for text in (plan.scenario.name, cost, plan.status_text, plan.summary, *plan.warnings):
            assert escape(text) in html
        assert "<path" in html
    assert "ptimal" not in shown(paper_plan)


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
@pytest.mark.usefixtures("quick_plans_only")
def test_a_study_says_that_it_has_not_run_and_then_gives_its_table(name, odd_plan):
    study = STUDIES[name](odd_plan)
    assert "Call run()" in shown(study) and "<table" not in shown(study)
    html = shown(study.run())
    assert escape(odd_plan.scenario.name) in html
    assert "<td>" in html and "Call run()" not in html


def test_a_study_of_the_paper_has_its_own_title():
    assert "Fig. 8: cost by operating condition" in shown(battam.PaperStudy("fig8").run())
