"""Charts as inline SVG, styled by svg.css. Marks stretch with the page, and text keeps its size."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from battam_core.display import palette
from battam_core.display.charts.axes import (
    MOST_DATES_IN_THE_APP,
    Axis,
    axis_with_ticks,
    number_axis,
    padded_axis,
    time_ticks,
)
from battam_core.display.charts.kinds import (
    Band,
    BarChart,
    Bars,
    Curve,
    Dots,
    LineChart,
    Mark,
    Raster,
    Rule,
    Series,
    Strips,
    steps,
)
from battam_core.text.markup import Html, tag

if TYPE_CHECKING:
    from battam_core.display.charts.tiles import GridChart, RankChart

STYLE = Html(Path(__file__).with_suffix(".css").read_text("utf-8"))

_SIDE = 1000  # of the square in which marks are drawn
_MOST_BARS = 49
_MOST_OUTLINED = 60  # with more steps than this, white outlines would hide thin bands
_DWARFS = 3  # times the tallest of the other bars
_RASTER_SHADES = 10  # of each colour; all cells of one shade share a path


class Style(NamedTuple):
    value_axis: Callable[[float, float], Axis] = number_axis
    most_dates: float = 8


AS_IN_A_REPORT = Style()
AS_IN_THE_APP = Style(padded_axis, MOST_DATES_IN_THE_APP)


def figure(
    chart: BarChart | LineChart | GridChart | RankChart, style: Style = AS_IN_A_REPORT
) -> Html:
    """Any chart with its title and legend, for a page that has `STYLE`. It needs no script."""
    if isinstance(chart, BarChart):
        return _bar_figure(chart, style)
    if isinstance(chart, LineChart):
        return _line_figure(chart, style)
    return _tile_figure(chart)


def _tile_figure(chart: GridChart | RankChart) -> Html:
    from battam_core.display import tile_html  # the app's first picture has no use for it

    css = Html(Path(__file__).with_name("tile_html.css").read_text("utf-8"))
    parts = tag("style", css), tile_html.caption(chart), tile_html.picture(chart)
    return tag("figure", *parts, class_="bt-svg bt-tiles")


def _line_figure(chart: LineChart, style: Style) -> Html:
    if chart.dates:
        dates: dict[Any, str] = time_ticks(*chart.dates, style.most_dates)
        x_axis = Axis(*chart.x_range, dates)
    elif chart.x_ticks:
        x_axis = axis_with_ticks(*chart.x_range, chart.x_ticks, "year" if chart.x_is_year else "")
    else:
        x_axis = number_axis(*chart.x_range)
    if chart.y_ticks is None:
        y_axis = style.value_axis(*chart.y_range)
    else:
        y_axis = axis_with_ticks(*chart.y_range, chart.y_ticks)
    plot = _Plot(x_axis, y_axis)
    for mark in chart.marks:
        _draw_mark(plot, mark)
    return plot.figure(chart, chart.y_label)


def _draw_mark(plot: _Plot, mark: Mark) -> None:
    match mark:
        case Rule():
            _draw_mark(plot, mark.between(plot.y.low, plot.y.high))
        case Curve() if mark.width_px:
            dashes = "6 4" if mark.is_dashed else None
            plot.line(
                mark.x, mark.y, mark.colour, mark.label, mark.width_px, stroke_dasharray=dashes
            )
        case Curve():
            floor = np.full(len(mark.x), plot.y.low)
            plot.fill(mark.x, floor, mark.y, mark.label, fill=mark.colour)
        case Band():
            look = {"fill": mark.colour, "fill_opacity": mark.opacity}
            plot.fill(mark.x, mark.low, mark.high, mark.label, **look)
        case Dots() if mark.colour:
            plot.dots(mark)
        case Bars():
            width = _spacing(mark.x) * (1 - mark.gap_fraction)
            for position in np.flatnonzero(np.nan_to_num(mark.y)).tolist():
                tip = ". ".join(mark.tips[position]) if mark.tips else mark.label
                plot.bar(mark.x[position], 0, mark.y[position], mark.colour, tip, width)
        case Strips():
            width = _spacing(mark.x)
            for x, lines in zip(mark.x, mark.tips, strict=True):
                plot.bar(x, plot.y.low, plot.y.high, "transparent", ". ".join(lines), width)
        case Raster():
            plot.raster(mark)


def _spacing(x: Any) -> float:
    return x[1] - x[0] if len(x) > 1 else 1


def _bar_figure(chart: BarChart, style: Style) -> Html:
    """A level is drawn as areas. Other bars are added up by year if they would be too thin."""
    chart = chart if chart.is_level else _by_year(chart)
    y_label, unit = chart.y_unit
    slots = len(chart.slots)
    values = np.array([series.values for series in chart.bars]) / unit
    above = values.clip(min=0).cumsum(axis=0)
    below = values.clip(max=0).cumsum(axis=0)
    low = below[-1].min()
    high = above[-1].max()
    if not chart.is_level:  # building the plant and selling it can dwarf all between
        usual = max(above[-1, 1:].max(initial=0), -below[-1, :-1].min(initial=0))
        low = -1.5 * usual if 0 < _DWARFS * usual < -low else low
        high = 1.5 * usual if 0 < _DWARFS * usual < high else high
    line = chart.line.values / unit if chart.line else np.zeros(1)
    dates: dict[Any, str] = time_ticks(chart.slots, chart.months_per_slot, style.most_dates)
    y_axis = style.value_axis(low, max(high, line.max(), chart.least_top))
    plot = _Plot(Axis(-0.5, slots - 0.5, dates), y_axis)
    for series, heights, tops in zip(
        chart.bars, values, np.where(values < 0, below, above), strict=True
    ):
        if chart.is_level:
            plot.area(tops - heights, tops, series)
            continue
        for slot in np.flatnonzero(heights).tolist():
            tip = ". ".join(chart.tip(series, slot))
            plot.bar(slot, tops[slot] - heights[slot], tops[slot], series.colour, tip)
    for slot, total in ((0, above[-1, 0]), (slots - 1, below[-1, -1])):
        if abs(y_axis.share(total) - 0.5) > 0.51:
            plot.mark_as_cut(slot, total > 0, f"{chart.in_words(abs(total) * unit)}, off the scale")
    if chart.line:
        plot.line(*steps(line), chart.line.colour, chart.line.label)
    for each in chart.deliveries:
        plot.write(each.slot, each.height / unit, each.text, "bt-minor" if each.is_minor else None)
    return plot.figure(chart, y_label)


def _by_year(chart: BarChart) -> BarChart:
    months = chart.months_per_slot
    if len(chart.slots) <= _MOST_BARS or not 0 < months < 12 or 12 % months:
        return chart
    starts = np.arange(0, len(chart.slots), 12 // months)
    dates = [re.sub(r"( Q1|-01)$", "", chart.slots[start]) for start in starts.tolist()]

    def combined(series: Series, how: np.ufunc) -> Series:
        return series._replace(values=how.reduceat(series.values, starts))

    return replace(
        chart,
        slots=dates if dates[0][:4].isdigit() else [f"Year {n}" for n in range(len(dates))],
        months_per_slot=12,
        series=[combined(series, np.add) for series in chart.series],
        line=chart.line and combined(chart.line, np.maximum),
        y_unit=(f"{chart.y_unit[0]} a year", chart.y_unit[1]),
    )


def runs(is_wanted: np.ndarray) -> list[np.ndarray]:
    """The positions in each unbroken stretch of True."""
    positions = np.flatnonzero(is_wanted)
    if not len(positions):
        return []
    return np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)


def _path(across: np.ndarray, down: np.ndarray) -> str:
    """Each corner is given by its step from the last, which repeats and so compresses well."""
    corners = np.rint(10 * np.column_stack([across, down]))
    moves = [corners[0].tolist(), *np.diff(corners, axis=0).tolist()]
    first, *rest = (f"{right / 10:zg},{lower / 10:zg}" for right, lower in moves)
    return f"M{first}l{' '.join(rest)}" if rest else f"M{first}"


class _Plot:
    """Marks on two axes."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self.x = x
        self.y = y
        self._marks: list[Html] = []
        self._unstretched: list[Html] = []

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, tip: str, width_px: float = 2, **look: object
    ) -> None:
        self._mark(x, y, tip, fill="none", stroke=colour, stroke_width=width_px, **look)

    def fill(self, x: Any, low: Any, high: Any, tip: str, **look: object) -> None:
        self._mark([*x, *x[::-1]], [*high, *low[::-1]], tip, **look)

    def area(self, low: np.ndarray, high: np.ndarray, series: Series) -> None:
        """The steps between two rows of heights, wherever they differ."""
        look = {"stroke": "#fff", "stroke_width": 0.4} if len(high) <= _MOST_OUTLINED else {}
        for run in runs(high > low):
            x, (top, bottom) = steps([high[run], low[run]], np.append(run, run[-1] + 1) - 0.5)
            self.fill(x, bottom, top, series.label, fill=series.colour, **look)

    def bar(
        self, x: float, base: float, top: float, colour: str, tip: str, width: float = 0.88
    ) -> None:
        heights = np.clip([base, base, top, top], self.y.low, self.y.high)
        self._mark(x + width * np.array([-0.5, 0.5, 0.5, -0.5]), heights, tip, fill=colour)

    def dots(self, dots: Dots) -> None:
        opacity = dots.opacity if dots.opacity < 1 else None
        size = dots.size_px
        half = size / 2
        outlines = {
            "cross": f"M{-half},0h{size}M0,{-half}v{size}",
            "ring": f"M{-half},0a{half},{half} 0 0 0 {size},0a{half},{half} 0 0 0 {-size},0",
        }
        for x, y, lines, _ in dots.spots:
            tip = ". ".join(lines)
            if dots.shape == "dot":  # a line of no length stays round, however it is stretched
                look = {"stroke_linecap": "round", "opacity": opacity}
                self.line([x, x], [y, y], dots.colour, tip, size, **look)
                continue
            pen = {"fill": "none", "stroke": dots.colour, "stroke_width": 2, "opacity": opacity}
            shape = tag("path", tag("title", tip), d=outlines[dots.shape], **pen)
            place = {"x": f"{self.x.share(x):.2%}", "y": f"{1 - self.y.share(y):.2%}"}
            self._unstretched.append(tag("svg", shape, **place))

    def raster(self, raster: Raster) -> None:
        shades = np.rint(_RASTER_SHADES * (raster.values / raster.reach).clip(-1, 1))
        left, right = _SIDE * self.x.share([0, 1])
        bottom, top = _SIDE * (1 - self.y.share([0, 1]))
        to_axes = f"translate({left:g} {bottom:g}) scale({right - left:g} {top - bottom:g})"
        for shade in np.unique(shades[shades != 0]):
            label, colour = raster.positive if shade > 0 else raster.negative
            cells = "".join(f"M{x},{y}h1v1h-1z" for y, x in np.argwhere(shades == shade))
            fill = palette.shade(colour, 1 - abs(shade) / _RASTER_SHADES)
            look = {"fill": fill, "transform": to_axes, "shape_rendering": "crispEdges"}
            self._marks.append(tag("path", tag("title", label), d=cells, **look))

    def write(self, x: float, y: float, text: str, css_class: str | None) -> None:
        """Just above a point."""
        if text:
            place = {"x": f"{self.x.share(x):.1%}", "y": f"{1 - self.y.share(y):.1%}", "dy": -9}
            self._unstretched.append(
                tag("text", text, text_anchor="middle", class_=css_class, **place)
            )

    def mark_as_cut(self, slot: int, at_top: bool, note: str) -> None:
        """Break a bar that overruns the axis, and write its size beside it."""
        down = 0.06 if at_top else 0.94
        height = self.y.high - (self.y.high - self.y.low) * np.array([down + 0.015, down - 0.015])
        self.line([slot - 0.5, slot + 0.5], height, "#fff", note, 4)
        beside = self.x.share(slot + 0.6 if at_top else slot - 0.6)
        place = {"x": f"{beside:.2%}", "y": f"{down:.0%}", "dy": "0.32em"}
        anchor = "start" if at_top else "end"
        self._unstretched.append(tag("text", note, text_anchor=anchor, **place))

    def figure(self, chart: BarChart | LineChart, y_label: str) -> Html:
        marks = tag("svg", *self._marks, viewBox=f"0 0 {_SIDE} {_SIDE}", preserveAspectRatio="none")
        layers = [*self._frame(), marks, *self._unstretched]
        drawing = tag("svg", *layers, role="img", aria_label=chart.title)
        gutter_ch = max([6, *(len(label) + 2 for label in self.y.ticks.values())])
        plot = tag("div", drawing, class_="bt-plot", style=f"padding-left:{gutter_ch}ch")
        x_label = tag("p", chart.x_label, style="text-align:center")
        return tag("figure", chart.caption, tag("p", y_label), plot, x_label, class_="bt-svg")

    def _frame(self) -> list[Html]:
        frame = []
        for value, label in self.y.ticks.items():
            y = f"{1 - self.y.share(value):.2%}"
            colour = palette.GRID if value else palette.GREY
            frame.append(tag("line", x1=0, x2="100%", y1=y, y2=y, stroke=colour))
            frame.append(tag("text", label, x=-8, y=y, dy="0.32em", text_anchor="end"))
        for rank, (value, label) in enumerate(self.x.ticks.items()):
            x = f"{self.x.share(value):.2%}"
            minor = "bt-minor" if rank % 2 and len(self.x.ticks) > 3 else ""
            frame.append(tag("line", x1=x, x2=x, y1="100%", y2="102%", stroke=palette.GREY))
            frame.append(
                tag("text", label, x=x, y="100%", dy=19, text_anchor="middle", class_=minor)
            )
        return frame

    def _mark(self, x: ArrayLike, y: ArrayLike, tip: str, **look: object) -> None:
        across = _SIDE * self.x.share(x)
        down = _SIDE * (1 - self.y.share(y))
        outline = "".join(_path(across[run], down[run]) for run in runs(np.isfinite(down)))
        if outline:
            self._marks.append(tag("path", tag("title", tip), d=outline, **look))
