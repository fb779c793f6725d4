"""Chart data, and what the SVG makes of it."""

from copy import copy
from xml.etree import ElementTree

import numpy as np
import pytest

import battam_core as battam
from battam_core.display import palette
from battam_core.display.charts import risk, sweeps
from battam_core.display.charts.kinds import Band, Bars, Curve, Dots, LineChart, Rule, Spot, Strips
from battam_core.display.charts.operation import year_chart
from battam_core.display.charts.studies import study_charts
from battam_core.display.charts.tiles import Rank, RankChart, Tile
from battam_core.display.charts.uploads import FadePoints, FadeTest, fit_chart, fleet_chart
from battam_core.display.svg import figure
from tests.display.test_notebook import OUR_TAGS, STUDIES
from tests.helpers import svg_strokes

SMALL = battam.change(battam.example("paper_life03"), periods=6)
RED = "#ff0000"


@pytest.fixture(autouse=True)
def no_workers(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


def parsed(chart):
    return ElementTree.fromstring(figure(chart))


def of_kind(chart, kind):
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def on_a_square(*marks):
    return LineChart("Title", "x", "y", (0, 10), (0, 10), marks)


def outlines(mark):
    """Each path's strokes, as points on the chart's own axes."""

    def point(corner):
        across, down = corner
        return round(across / 100, 2), round(10 - down / 100, 2)

    return [
        [list(map(point, stroke)) for stroke in svg_strokes(path)]
        for path in parsed(on_a_square(mark)).iter("path")
    ]


def tiles(chart):
    return [div for div in parsed(chart).iter("div") if div.get("data-tip") is not None]


@pytest.mark.parametrize(
    ("mark", "expected"),
    [
        (
            Curve("", RED, [0, 1, 2, 3, 4], [1, 2, np.nan, 3, 4]),
            [[[(0, 1), (1, 2)], [(3, 3), (4, 4)]]],
        ),
        (Curve("", RED, [0, 4], [1, 2], 0), [[[(0, 1), (4, 2), (4, 0), (0, 0)]]]),
        (Curve("", RED, [], []), []),
        (Rule("", RED, 3), [[[(3, 0), (3, 10)]]]),
        (Band("", RED, [0, 4], [1, 2], [5, 6]), [[[(0, 5), (4, 6), (4, 2), (0, 1)]]]),
        (Bars("", RED, [2, 4], [7, np.nan], (), 0.5), [[[(1.5, 0), (2.5, 0), (2.5, 7), (1.5, 7)]]]),
        (Strips([5], [["Tip"]]), [[[(4.5, 0), (5.5, 0), (5.5, 10), (4.5, 10)]]]),
        (Dots("", RED, [Spot(2, 3)]), [[[(2, 3), (2, 3)]]]),
    ],
)
def test_each_mark_is_drawn_where_its_data_lie(mark, expected):
    assert outlines(mark) == expected


@pytest.mark.parametrize("shape", ["cross", "ring"])
def test_a_shape_is_placed_without_being_stretched(shape):
    drawing = parsed(on_a_square(Dots("", RED, [Spot(2, 3, ["A", "b"])], shape=shape)))
    (placed,) = drawing.findall(".//svg[@role='img']/svg[@x]")
    assert (placed.get("x"), placed.get("y")) == ("20.00%", "70.00%")
    assert placed.findtext("path/title") == "A. b"


def test_the_legend_names_only_what_is_drawn():
    chart = on_a_square(Dots("None", RED, []), Curve("", RED, [1], [1]), Rule("Now", RED, 1))
    assert ["".join(key.itertext()) for key in parsed(chart).iter("span")] == ["Now"]


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.usefixtures("quick_plans_only")
def test_every_study_has_charts_at_every_stage_and_names_stay_text(name, odd_plan):
    study = STUDIES[name](odd_plan)
    assert study_charts(study) == []
    stages = [copy(study) for _ in study.stream()]
    assert study_charts(study)
    for chart in (chart for stage in stages[:2] + stages[-1:] for chart in study_charts(stage)):
        drawing = parsed(chart)
        assert {element.tag for element in drawing.iter()} <= set(OUR_TAGS.split())
        assert all(swatch.get("style") for swatch in drawing.iter("i"))
        assert "nan" not in "".join(path.get("d") for path in drawing.iter("path"))
        assert len(chart.data.table.columns) > 1


def test_a_sweep_sets_points_without_a_plan_below_all_costs():
    study = battam.Sweep(SMALL, "budget_total", [100, 5e5, 1e6]).run()
    chart = sweeps.sweep_chart(study)
    crosses, _, dots = of_kind(chart, Dots)
    assert [spot.item for spot in (*crosses.spots, *dots.spots)] == study.points
    assert chart.y_range[0] < crosses.y[0] < min(dots.y)
    assert dots.y == pytest.approx([point.cost / 1000 for point in study.points[1:]])
    assert chart.data.table.iloc[:, 1].isna().tolist() == [True, False, False]


def test_a_gap_is_drawn_only_if_it_would_show():
    spots = [Spot(0, 100), Spot(1, 200)]

    def whiskers(bound):
        chart = sweeps.plans_chart("", "", "", (0, 1), {"": spots}, [(spots[1], bound)])
        return list(chart.marks[0].y[:2])

    assert whiskers(199) == []
    assert whiskers(150) == [200, 150]


def test_years_are_ticked_without_separators():
    assert "1974" in [text.text for text in parsed(sweeps.us_sales_chart()).iter("text")]


def test_a_heat_map_has_its_first_row_at_the_bottom_and_is_darker_where_dearer():
    study = battam.HeatMap(SMALL, "usage_rate", [0.5, 0.9], "budget_total", [100, 1e6]).run()
    drawn = tiles(sweeps.heat_map_chart(study))
    assert [tile.get("data-point") for tile in drawn] == ["2", "3", "0", "1"]
    assert [tile.findtext("span") for tile in drawn[2:]] == ["×", "×"]
    assert palette.shade(palette.BLUE, -0.35) in drawn[0].get("style")
    assert study.points[2].cost > study.points[3].cost


def test_a_tornado_measures_each_end_from_the_plan_as_given():
    study = battam.Tornado(SMALL).run()
    table = sweeps.tornado_chart(study).data.table
    assert list(table["Input"]) == list(study.ranking["label"])
    changes = study.ranking[["low_cost", "high_cost"]] - study.points[0].cost
    np.testing.assert_allclose(table.iloc[:, 1:], changes)
    assert study_charts(battam.Tornado(battam.change(SMALL, budget_total=1)).run()) == []


@pytest.mark.parametrize(
    ("amounts", "widths"), [([-4, 0, 2], ["50.00%", "25.00%"]), ([4, 0, 2], ["100.00%", "50.00%"])]
)
def test_ranked_bars_share_a_scale_that_has_a_left_side_only_if_needed(amounts, widths):
    ranks = [Rank(f"R{n}", "", [Tile(n, amount, "", ())]) for n, amount in enumerate(amounts)]
    chart = RankChart("", "Input", "Share", [("First", RED)], ranks)
    styles = [dict(s.split(":") for s in tile.get("style").split(";")) for tile in tiles(chart)]
    assert [style["width"] for style in styles] == widths
    assert "No effect: R1." in figure(chart)


@pytest.mark.parametrize("draws", [np.arange(-50.0, 151), np.full(9, 7.0), np.zeros(3)])
def test_a_histogram_holds_every_draw_and_marks_the_percentiles(draws):
    chart = risk.histogram("", draws, ("Tens", 10), str)
    assert sum(chart.marks[0].y) == pytest.approx(100)
    marked = [10 * rule.x for rule in of_kind(chart, Rule)]
    assert marked == pytest.approx(np.percentile(draws, [10, 50, 90]))


def test_a_fan_runs_from_p10_to_p90_with_a_tooltip_for_each_period():
    test = battam.StressTest(battam.solve(SMALL, quick=True), demand_spread=0.1, draws=50).run()
    fan = risk.stress_charts(test)[0]
    demand = of_kind(fan, Band)[0]
    assert 1000 * demand.low[::2] == pytest.approx(list(test.table["demand_p10_kwh"]))
    assert 1000 * demand.high[::2] == pytest.approx(list(test.table["demand_p90_kwh"]))
    assert [tip[0] for tip in fan.marks[-1].tips] == list(test.table["date"])


def test_the_year_has_a_cell_for_each_hour_of_trade_and_a_strip_for_each_week():
    chart = year_chart(battam.dispatch("made-up year", 1000, 4000, 0.88, 10), 3)
    raster, frame, weeks = chart.marks
    assert (min(frame.x), max(frame.x)) == (14, 21)
    assert list(weeks.items) == list(range(1, 53))
    selling = [p for p in parsed(chart).iter("path") if p.findtext("title") == "Discharging"]
    assert sum(path.get("d").count("M") for path in selling) == (raster.values > 5).sum()


def test_a_fit_cuts_a_long_extrapolation_and_keeps_stray_rows_on_the_chart():
    line = FadePoints(np.array([0.0, 100]), np.array([1, 0.99]))
    stray = FadePoints(np.array([50.0]), np.array([0.1]))
    beyond = FadePoints(np.array([100.0, 3000]), np.array([0.99, 0.7]))
    chart = fit_chart([FadeTest("A", line, stray, line, beyond, None)], by_cycle=True)
    assert chart.x_range == (0, 300)
    assert chart.data.series["A: extrapolated"][1] == pytest.approx([99, 97])
    assert chart.marks[-1].y == [chart.y_range[0]]
    assert "off the scale" in chart.caption


def test_bars_that_are_not_by_date_are_drawn_too():
    drawing = parsed(fleet_chart(np.ones(60, dtype=int), 50, "month"))
    assert len(drawing.findall(f".//path[@fill='{palette.VERMILION}']")) == 10
