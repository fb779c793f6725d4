"""Draws chart data with bqplot. A figure is built once, and a redraw only changes its data."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import bqplot as bq
import numpy as np

from battam_core.display import palette
from battam_core.display.charts.axes import MOST_DATES_IN_THE_APP, padded, round_ticks, time_ticks
from battam_core.display.charts.kinds import (
    Band,
    BarChart,
    Bars,
    ChartData,
    Curve,
    Dots,
    LineChart,
    Mark,
    Raster,
    Rule,
    Strips,
    Tip,
    steps,
)
from battam_core.text import markup
from battam_core.text.csv_text import csv_bytes
from battam_core.widgets import plain
from battam_core.widgets.styling import set_class, styled, update, when_shown

Pointed = dict[str, Any]  # what bqplot reports of the element under the pointer

_NUMBER_FORMAT = ",.8~r"
_MOST_BARS_WITH_GAPS = 60
_LEAST_OUTLINED_PX = 10  # a white outline would swallow a smaller dot


class ChartCard(plain.Box):
    """A picture under its title and legend. It has a text for screen readers, and can be saved."""

    children: Any

    def __init__(self, picture: Any) -> None:
        self.caption = plain.HTML()
        self.data = ChartData("", "", {})
        super().__init__([self.caption, picture], _dom_classes=["bt-card", "bt-chart"])
        when_shown(self.caption, self._add_saver)  # or its script would hold up the first picture

    def _add_saver(self) -> None:
        from battam_core.widgets.scripted import ChartSaver

        self.children = [*self.children, ChartSaver(lambda: csv_bytes(self.data.table))]

    def label(self, caption: str, data: ChartData) -> None:
        self.data = data
        self.caption.value = caption + markup.paragraph(data.description, "bt-unseen")


class Plot(ChartCard):
    """A bqplot figure with two axes."""

    def __init__(self, height_px: int, has_x_label: bool, left_px: int = 62) -> None:
        self.x_scale = bq.LinearScale()
        self.y_scale = bq.LinearScale()
        self._scales = {"x": self.x_scale, "y": self.y_scale}
        common = {"tick_format": _NUMBER_FORMAT, "grid_color": palette.GRID, "num_ticks": None}
        self.x_axis = bq.Axis(scale=self.x_scale, grid_lines="none", label_offset="34px", **common)
        y_offset = f"{left_px - 16}px"
        self.y_axis = bq.Axis(scale=self.y_scale, side="left", label_offset=y_offset, **common)
        self.figure = bq.Figure(
            axes=[self.x_axis, self.y_axis],
            fig_margin={
                "top": 8,
                "right": 22,
                "bottom": 42 if has_x_label else 26,
                "left": left_px,
            },
            layout={"width": "auto", "min_width": "0", "height": f"{height_px}px"},
            background_style={"fill": "none"},
            display_toolbar=False,
            padding_y=0,
        )
        self._tooltip = styled(plain.HTML(), "bt-tooltip")
        super().__init__(self.figure)

    def y_range(self, low: float, high: float) -> None:
        """Show at least this range, with round ticks."""
        low, high = padded(low, high)
        update(self.y_scale, min=float(low), max=float(high))
        self.y_axis.tick_values = round_ticks(low, high)

    def _date_ticks(self, labels: Sequence[str], months_per_slot: int) -> None:
        # Labels first: bqplot animates a change of ticks with the labels that it had before.
        self.x_axis.tick_labels = time_ticks(labels, months_per_slot, MOST_DATES_IN_THE_APP)
        self.x_axis.tick_values = list(self.x_axis.tick_labels)

    def _give_tooltip(self, drawn: Any, tip_of: Callable[[Pointed], Tip]) -> None:
        def hovered(_: Any, event: dict[str, Any]) -> None:
            try:
                first, *rest = tip_of(event["data"]) or [""]
            except (IndexError, KeyError):  # the pointer was on a mark that has since been redrawn
                return
            lines = [markup.join(markup.tag("br"), line) for line in rest]
            self._tooltip.value = markup.join(markup.tag("b", first), *lines) if first else ""

        update(drawn, tooltip=self._tooltip, tooltip_style={"opacity": 1})
        drawn.on_hover(hovered)


class BarPlot(Plot):
    def __init__(self, height_px: int, has_x_label: bool = False) -> None:
        super().__init__(height_px, has_x_label)
        self.x_scale.allow_padding = False  # or the margin of an earlier, wider bar stays
        self.bars = bq.Bars(scales=self._scales, color_mode="element")
        self._give_tooltip(self.bars, self._tip)
        self.figure.marks = [self.bars]
        self._line: Any = None

    def draw(self, chart: BarChart) -> None:
        self.chart = chart
        self.label(chart.caption, chart.data)
        self.y_axis.label, unit = chart.y_unit
        slots = len(chart.slots)
        has_x_axis = bool(chart.months_per_slot or chart.x_label)
        update(self.x_axis, label=chart.x_label, visible=has_x_axis)
        if chart.months_per_slot:
            self._date_ticks(chart.slots, chart.months_per_slot)
        else:
            self.x_axis.tick_values = round_ticks(0, slots - 1, min(8, max(1, slots - 1)))
        update(self.x_scale, min=-0.5, max=slots - 0.5)
        values = np.array([series.values for series in chart.bars]) / unit
        line = chart.line.values / unit if chart.line else np.zeros(1)
        low = values.clip(max=0).sum(axis=0).min()
        high = values.clip(min=0).sum(axis=0).max()
        self.y_range(low, max(high, line.max(), chart.least_top))
        is_dense = slots > _MOST_BARS_WITH_GAPS
        look = {"colors": [each.colour for each in chart.bars], "padding": 0 if is_dense else 0.12}
        update(self.bars, x=np.arange(slots, dtype=float), y=values, **look)
        if chart.line and not self._line:
            self._line = bq.Lines(scales=self._scales, colors=[chart.line.colour])
            self.figure.marks = [self.bars, self._line]
        if self._line:
            x, y = steps(line)
            update(self._line, visible=bool(chart.line), x=x, y=y)

    def _tip(self, pointed: Pointed) -> Tip:
        return self.chart.tip(self.chart.bars[pointed["subIndex"]], pointed["index"])


class LinePlot(Plot):
    """`on_pick` is called with the item of a spot or a strip that is clicked."""

    def __init__(
        self,
        height_px: int,
        has_x_label: bool = True,
        on_pick: Callable[[Any], None] | None = None,
        left_px: int = 62,
    ) -> None:
        super().__init__(height_px, has_x_label, left_px)
        set_class(self, "bt-pickable", on_pick is not None)
        self._on_pick = on_pick
        self._built: dict[type, list[Any]] = defaultdict(list)  # bqplot's marks, by kind of ours
        self._shown: dict[Any, Mark] = {}  # ours, by bqplot's

    def draw(self, chart: LineChart) -> None:
        self.chart = chart
        self.label(chart.caption, chart.data)
        self._draw_axes(chart)
        used: Counter[type] = Counter()
        self._shown = {}
        for mark in chart.marks:
            kind = type(mark)
            traits = _traits(mark, self.y_scale.min, self.y_scale.max)
            if used[kind] < len(self._built[kind]):
                update(self._built[kind][used[kind]], **traits)
            else:
                self._built[kind].append(self._build(mark, traits))
            drawn = self._built[kind][used[kind]]
            used[kind] += 1
            self._shown[drawn] = mark
        self.figure.marks = list(self._shown)

    def _draw_axes(self, chart: LineChart) -> None:
        # bqplot would leave room beside these, and would keep it when they narrow.
        if any(isinstance(mark, Bars | Strips | Raster) for mark in chart.marks):
            self.x_scale.allow_padding = False
        tick_format = "d" if chart.x_is_year else _NUMBER_FORMAT
        update(self.x_axis, label=chart.x_label, tick_format=tick_format)
        if chart.dates:
            self._date_ticks(*chart.dates)
        else:
            self.x_axis.tick_values = list(chart.x_ticks) or round_ticks(*chart.x_range)
        update(self.x_scale, min=float(chart.x_range[0]), max=float(chart.x_range[1]))
        has_y_axis = chart.y_ticks is None or len(chart.y_ticks) > 0
        update(self.y_axis, label=chart.y_label, visible=has_y_axis)
        if chart.y_ticks:
            low, high = chart.y_range
            update(self.y_scale, min=float(low), max=float(high), allow_padding=False)
            self.y_axis.tick_values = list(chart.y_ticks)
        else:
            self.y_range(*chart.y_range)

    def _build(self, mark: Mark, traits: dict[str, Any]) -> Any:
        if isinstance(mark, Raster):
            colours = [mark.negative[1], "#ffffff", mark.positive[1]]
            scale = bq.ColorScale(colors=colours, min=-mark.reach, mid=0, max=mark.reach)
            drawn = bq.HeatMap(scales=self._scales | {"color": scale}, **traits)
        elif isinstance(mark, Strips):
            drawn = bq.Bars(scales=self._scales | {"y": bq.LinearScale(min=0, max=1)}, **traits)
        elif isinstance(mark, Bars):
            drawn = bq.Bars(scales=self._scales, **traits)
        elif isinstance(mark, Dots):
            drawn = bq.Scatter(scales=self._scales, **traits)
        else:
            drawn = bq.Lines(scales=self._scales, **traits)
        if isinstance(mark, Dots | Strips):
            drawn.on_element_click(self._clicked)
        self._give_tooltip(drawn, lambda pointed: _tip(self._shown[drawn], pointed))
        return drawn

    def _clicked(self, drawn: Any, event: dict[str, Any]) -> None:
        item = _item(self._shown.get(drawn), event["data"])
        if self._on_pick and item is not None:
            self._on_pick(item)


def _traits(mark: Mark, y_low: float, y_high: float) -> dict[str, Any]:
    """The data and the look of bqplot's mark."""
    if isinstance(mark, Raster):
        rows, columns = mark.values.shape
        middles = {"x": np.arange(columns) + 0.5, "y": np.arange(rows) + 0.5}
        return middles | {"color": np.ascontiguousarray(mark.values)}
    if isinstance(mark, Rule):
        mark = mark.between(y_low, y_high)
    if isinstance(mark, Curve):  # bqplot sets a hidden label at its end, which must be a number
        end = 1 + np.flatnonzero(np.isfinite(mark.y)).max(initial=-1)
        mark = mark._replace(x=mark.x[:end], y=mark.y[:end])
    traits: dict[str, Any]
    match mark:
        case Curve():
            y = mark.y
            traits = {
                "colors": [mark.colour],
                "stroke_width": mark.width_px,
                "line_style": "dashed" if mark.is_dashed else "solid",
                "fill": "none" if mark.width_px else "bottom",
                "fill_colors": [mark.colour],
            }
        case Band():
            y = [mark.low, mark.high]
            traits = {
                "stroke_width": 0,
                "fill": "between",
                "fill_colors": [mark.colour],
                "fill_opacities": [mark.opacity, mark.opacity],
            }
        case Dots():
            y = mark.y
            is_outlined = mark.colour and mark.shape == "dot" and mark.size_px >= _LEAST_OUTLINED_PX
            traits = {
                "colors": [mark.colour or "transparent"],
                "default_size": round(mark.size_px**2),
                "marker": "cross" if mark.shape == "cross" else "circle",
                "fill": mark.shape != "ring",
                "stroke": "white" if is_outlined else None,
                "opacities": [mark.opacity],
            }
        case Bars():
            base = min(max(0.0, y_low), y_high)
            y = np.nan_to_num(mark.y, nan=base)
            traits = {"colors": [mark.colour], "base": base, "padding": mark.gap_fraction}
        case Strips():
            y = np.ones(len(mark.x))  # on a scale of their own
            traits = {"colors": ["transparent"], "padding": 0}
    return traits | {"x": np.array(mark.x, dtype=float), "y": np.array(y, dtype=float)}


def _tip(mark: Mark, pointed: Pointed) -> Tip:
    match mark:
        case Curve():
            return mark.tip
        case Dots():
            return mark.spots[pointed["index"]].tip
        case Bars() | Strips() if mark.tips:
            return mark.tips[pointed["index"]]
    return ()


def _item(mark: Mark | None, pointed: Pointed) -> Any:
    if isinstance(mark, Strips) and pointed["index"] < len(mark.items):
        return mark.items[pointed["index"]]
    if isinstance(mark, Dots) and mark.spots:
        # By place and not by index: spots may have arrived since the browser drew this one.
        nearest = min(mark.spots, key=lambda s: (abs(s.x - pointed["x"]), abs(s.y - pointed["y"])))
        return nearest.item
    return None
