import base64
import re
from html.parser import HTMLParser

import pytest

from battam_core import change, example, solve
from battam_core.display.messages import in_labels
from battam_core.io.exports.formats import FORMATS
from battam_core.io.files import parse_scenario
from battam_core.text.formatting import money


class Page(HTMLParser):
    def __init__(self, plan):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.source = FORMATS["html"].render(plan).decode()
        self.feed(self.source)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_gives_the_figures_and_claims_no_more_than_is_proved(paper_plan, odd_plan):
    page = Page(paper_plan)
    assert paper_plan.status != "optimal"
    assert not re.search("optim(al|um)", page.text, re.IGNORECASE)
    exact = money(paper_plan.cost, "$", exact=True)
    saving = money(paper_plan.baseline_cost - paper_plan.cost, "$")
    for expected in (exact, saving, f"{paper_plan.status_text}.", paper_plan.summary):
        assert expected in page.texts
    assert page.tags.count("figure") == 4
    assert "Optimal: proved" in Page(odd_plan).text


def test_inputs_are_shown_with_their_units(paper_plan, odd_plan):
    assert {"8,100 kWh", "80%", "$10 a period", "2014"} <= set(Page(paper_plan).texts)
    assert {
        "−5% a year",
        "6; 2 units, by age",
        "2 points, from 95.0% to 70.0% at year 10",
    } <= set(Page(odd_plan).texts)


def test_names_and_warnings_stay_text(odd_plan):
    page, scenario = Page(odd_plan), odd_plan.scenario
    assert not {"b", "u", "r", "script"} & set(page.tags)
    assert "<i>" not in page.source
    names = [battery.name for battery in scenario.battery]
    warnings = map(in_labels, odd_plan.warnings)
    assert {scenario.name, scenario.finance.currency, *warnings, *names} <= set(page.texts)


def test_the_page_needs_nothing_else_and_holds_its_scenario(odd_plan):
    page = Page(odd_plan)
    assert not re.search(r"https?:|url\(|@import", page.source)
    assert not [name for name, _ in page.attributes if name.startswith(("on", "src"))]
    icon, scenario_file = (value for name, value in page.attributes if name == "href")
    assert icon == "data:,"
    saved = base64.b64decode(scenario_file.removeprefix("data:application/toml;base64,"))
    assert parse_scenario(saved, "report") == odd_plan.scenario


@pytest.mark.parametrize(
    "values",
    [
        {"kwh": 0, "initial_units": []},
        {"periods": 1},
        {"months_per_period": 7},
        {"kwh": 1e6, "periods": 50, "life_months": 3, "currency": ""},
        {"max_units_per_order": 0, "shortfall_penalty_per_kwh": 1, "initial_units": []},
        {"unit_price": 0, "order_cost": 0, "om_cost": 0, "storage_cost": 0},
    ],
)
def test_unusual_plans_give_a_whole_report_and_workbook(values):
    plan = solve(change(example(), **values), quick=True)
    page = Page(plan)
    assert page.tags.count("figure") == 4
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'href="[^"]*"', "", page.source))
    assert FORMATS["xlsx"].render(plan).startswith(b"PK")
