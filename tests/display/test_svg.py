from xml.etree import ElementTree

import pytest

from battam_core import example, solve
from battam_core.display import palette
from battam_core.display.charts.axes import number_axis, time_ticks
from battam_core.display.charts.plan import capacity_chart, cash_flow_chart, units_chart
from battam_core.display.svg import figure
from tests.helpers import svg_strokes


def drawn(chart, plan):
    return ElementTree.fromstring(figure(chart(plan.plant, plan.solution)))


def marks(figure, colour):
    return [path for path in figure.iter("path") if colour in path.attrib.values()]


def heights(path):
    return [y for stroke in svg_strokes(path) for _, y in stroke]


def test_the_shortfall_fills_the_space_between_supply_and_demand(odd_plan):
    figure, table = drawn(capacity_chart, odd_plan), odd_plan.periods
    (shortfall,), (demand,) = marks(figure, palette.SHORTFALL), marks(figure, palette.DEMAND)
    ((period, short),) = table[table["shortfall_kwh"] > 0].iterrows()
    assert min(heights(shortfall)) == heights(demand)[2 * period]
    supplied = (1000 - max(heights(shortfall))) / (1000 - min(heights(shortfall)))
    assert supplied == pytest.approx(short["supply_kwh"] / short["demand_kwh"], abs=1e-3)


def test_a_long_plan_has_a_bar_a_year_and_names_the_bars_that_overrun():
    plan = solve(example("plant_400mwh"), quick=True)
    figure, bought = drawn(units_chart, plan), plan.periods["bought"]
    tips = [path.findtext("title") for path in marks(figure, palette.BOUGHT)]
    assert tips[0] == f"2027. Bought: {bought[:4].sum()} units"
    assert sum(int(tip.split()[2]) for tip in tips) == bought.sum()
    assert f"{bought[:4].sum()} units, off the scale" in [t.text for t in figure.iter("text")]
    ys = [y for path in drawn(cash_flow_chart, plan).iter("path") for y in heights(path)]
    assert (min(ys), max(ys)) == (0, 1000)


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 1093, "0 200 400 600 800 1,000 1,200"),
        (-0.3, 0.3, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3"),
        (0, 0, "0 0.2 0.4 0.6 0.8 1"),
    ],
)
def test_an_axis_ends_on_round_numbers(low, high, labels):
    assert list(number_axis(low, high).ticks.values()) == labels.split()


def test_dates_are_ticked_whole_years_apart():
    months = [f"{2030 + n // 12}-{n % 12 + 1:02}" for n in range(240)]
    assert time_ticks(months, 1, 8) == {0: "2030", 60: "2035", 120: "2040", 180: "2045"}
    assert time_ticks(months[:6], 1, 3) == {0: "2030-01", 2: "2030-03", 4: "2030-05"}
    assert len(time_ticks([f"Quarter {n}" for n in range(1201)], 3, 8)) <= 8
