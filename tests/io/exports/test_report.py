import base64
import re
from html.parser import HTMLParser

import pytest

from battam_core import change, example, solve
from battam_core.display import palette
from battam_core.io.exports.charts import capacity_chart, cash_flow_chart, units_chart
from battam_core.io.exports.formats import FORMATS
from battam_core.io.exports.svg import number_axis, time_axis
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


def marks(figure, colour):
    return [path for path in figure.iter("path") if colour in path.attrib.values()]


def heights(path):
    return [float(point.split(",")[1]) for point in path.get("d").strip("MZ").split()]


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
    assert {"−5% a year", "6; 2 units, by age", "2 points, from 95.0% to 70.0% at year 10"} <= set(
        Page(odd_plan).texts
    )


def test_names_and_warnings_stay_text(odd_plan):
    page, scenario = Page(odd_plan), odd_plan.scenario
    assert not {"b", "u", "r", "script"} & set(page.tags)
    assert "<i>" not in page.source
    names = [battery.name for battery in scenario.battery]
    assert {scenario.name, scenario.finance.currency, *odd_plan.warnings, *names} <= set(page.texts)


def test_the_page_needs_nothing_else_and_holds_its_scenario(odd_plan):
    page = Page(odd_plan)
    assert not re.search(r"https?:|url\(|@import", page.source)
    assert not [name for name, _ in page.attributes if name.startswith(("on", "src"))]
    icon, scenario_file = (value for name, value in page.attributes if name == "href")
    assert icon == "data:,"
    saved = base64.b64decode(scenario_file.removeprefix("data:application/toml;base64,"))
    assert parse_scenario(saved, "report") == odd_plan.scenario


def test_the_shortfall_fills_the_space_between_supply_and_demand(odd_plan):
    figure, table = capacity_chart(odd_plan), odd_plan.periods
    (shortfall,), (demand,) = marks(figure, palette.SHORTFALL), marks(figure, palette.DEMAND)
    ((period, short),) = table[table["shortfall_kwh"] > 0].iterrows()
    assert min(heights(shortfall)) == heights(demand)[2 * period]
    supplied = (1000 - max(heights(shortfall))) / (1000 - min(heights(shortfall)))
    assert supplied == pytest.approx(short["supply_kwh"] / short["demand_kwh"], abs=1e-3)


def test_a_long_plan_has_a_bar_a_year_and_names_the_bars_that_overrun():
    plan = solve(example("plant_400mwh"), quick=True)
    figure, bought = units_chart(plan), plan.periods["bought"]
    tips = [path.findtext("title") for path in marks(figure, palette.BOUGHT)]
    assert tips[0] == f"2027. Bought: {bought[:4].sum()} units"
    assert sum(int(tip.split()[2]) for tip in tips) == bought.sum()
    assert f"{bought[:4].sum()} units, off the scale" in [t.text for t in figure.iter("text")]
    drawn = [y for path in cash_flow_chart(plan).iter("path") for y in heights(path)]
    assert (min(drawn), max(drawn)) == (0, 1000)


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


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 1093, "0 200 400 600 800 1,000 1,200"),
        (-0.3, 0.3, "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3"),
        (0, 0, "0.0 0.2 0.4 0.6 0.8 1.0"),
    ],
)
def test_an_axis_ends_on_round_numbers(low, high, labels):
    assert [label for _, label in number_axis(low, high, "").ticks] == labels.split()


def test_dates_are_ticked_whole_years_apart():
    assert [label for _, label in time_axis(range(240), 1).ticks] == [0, 60, 120, 180]
    assert len(time_axis(range(1201), 3).ticks) <= 8
