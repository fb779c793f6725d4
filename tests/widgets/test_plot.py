"""The bqplot drawer, without a browser."""

from copy import copy

import pytest

from battam_core import Replanning, Sweep, change, example
from battam_core.display.charts.kinds import Dots, LineChart, Spot, Strips
from battam_core.display.charts.studies import study_charts
from battam_core.widgets.board import Board
from battam_core.widgets.plot import LinePlot

SMALL = change(example("paper_life03"), periods=6)


def chart_of(*marks):
    return LineChart("Title", "x", "y", (0, 10), (0, 10), marks)


def send(drawn, event, **pointed):
    drawn._handle_custom_msgs(None, {"event": event, "data": pointed})


@pytest.mark.parametrize(
    "make", [lambda: Sweep(SMALL, "budget_total", [1e6, 100, 2e6]), lambda: Replanning(SMALL)]
)
def test_results_that_stream_in_change_only_the_data_of_the_marks(make, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    study = make()
    plot = LinePlot(200)
    changes = []
    plot.figure.observe(changes.append, "marks")
    for _ in study.stream():
        plot.draw(*study_charts(copy(study)))
    assert len(changes) == 1


def test_a_click_gives_the_spot_at_that_place_though_others_have_arrived():
    picked = []
    plot = LinePlot(200, on_pick=picked.append)
    spots = [Spot(1, 1, item="new"), Spot(5, 1, item="low"), Spot(5, 9, item="high")]
    plot.draw(chart_of(Dots("", "#000000", spots), Strips([2, 4], [(), ()], ["a", "b"])))
    dots, strips = plot.figure.marks
    send(dots, "element_click", index=0, x=5, y=9)
    send(strips, "element_click", index=1)
    send(strips, "element_click", index=7)
    assert picked == ["high", "b"]


def test_a_tooltip_is_text_and_outlives_a_redraw():
    plot = LinePlot(200)
    plot.draw(chart_of(Dots("", "#000000", [Spot(1, 1, ["<i>", "two"])])))
    (dots,) = plot.figure.marks
    send(dots, "hover", index=0)
    plot.draw(chart_of())
    send(dots, "hover", index=0)
    assert dots.tooltip.value == "<b>&lt;i&gt;</b><br>two"


def test_a_board_keeps_the_widget_of_each_place_and_takes_one_piece_of_html():
    board = Board()
    board.draw(["<p>One</p>", None, [chart_of(), chart_of()]])
    text, _, row = board.children
    board.draw(["<p>Two</p>", chart_of(), [chart_of()]])
    assert (board.children[0], board.children[2], len(row.children)) == (text, row, 1)
    assert isinstance(board.children[1], LinePlot)
    board.draw("<p>Three</p>")
    assert [part.value for part in board.children] == ["<p>Three</p>"]
