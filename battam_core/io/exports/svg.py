"""Charts as inline SVG. The marks stretch with the page while the text keeps its size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from battam_core.display import palette
from battam_core.io.exports.markup import tag

Ticks = list[tuple[float, str]]

_SIDE = 1000  # of the square in which marks are drawn
_BAR_MARGIN = 0.1
_MOST_OUTLINED = 60  # with more steps than this, white outlines would hide thin bands


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Ticks
    title: str = ""

    def share(self, values: ArrayLike) -> np.ndarray:
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)


def number_axis(low: float, high: float, title: str) -> Axis:
    """An axis that covers the range and ends on round numbers."""
    high = high if high - low > 1e-9 else low + 1
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    ticks = [
        (n * step, f"{n * step:,.{decimals}f}".replace("-", "−")) for n in range(first, last + 1)
    ]
    return Axis(first * step, last * step, ticks, title)


def time_axis(labels: Sequence[str], months_per_period: int) -> Axis:
    """A slot for each label, with ticks a whole number of years apart where that fits."""
    a_year = max(1, 12 // months_per_period)
    steps = [n for n in (1, 2, 3, 6) if a_year % n == 0]
    steps += [a_year * years for years in (1, 2, 5, 10, 20, 50, 100, 200)]
    step = next(step for step in steps if len(labels) <= 8 * step)
    return Axis(0, len(labels), [(n + 0.5, labels[n]) for n in range(0, len(labels), step)])


class Chart:
    """Marks on two axes. A series of values fills the slots 0 to 1, 1 to 2 and so on."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self.x, self.y = x, y
        self._marks: list[Element] = []
        self._notes: list[Element] = []
        self._legend: dict[str, Element] = {}

    def area(self, low: np.ndarray, high: np.ndarray, colour: str, tip: str) -> None:
        """The steps between two series, wherever they differ."""
        filled = np.flatnonzero(high > low)
        runs = np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1) if len(filled) else []
        outline = ""
        for run in runs:
            edges = np.column_stack([run, run + 1]).ravel()
            heights = np.concatenate([high[run].repeat(2), low[run].repeat(2)[::-1]])
            outline += self._path(np.concatenate([edges, edges[::-1]]), heights) + "Z"
        if outline:
            self._mark(
                outline, tip, fill=colour, class_="area" if len(high) <= _MOST_OUTLINED else ""
            )

    def bar(self, slot: int, low: float, high: float, colour: str, tip: str) -> None:
        left, right = slot + _BAR_MARGIN, slot + 1 - _BAR_MARGIN
        heights = np.clip([low, low, high, high], self.y.low, self.y.high)
        self._mark(self._path([left, right, right, left], heights) + "Z", tip, fill=colour)

    def mark_as_cut(self, slot: int, at_top: bool, note: str) -> None:
        """Break a bar that overruns the axis, and write its size beside it."""
        down = 0.06 if at_top else 0.94
        height = self.y.high - (self.y.high - self.y.low) * np.array([down + 0.015, down - 0.015])
        self.line([slot, slot + 1], height, "#fff", note, "break")
        beside = self.x.share(slot + 1.1 if at_top else slot - 0.1)
        place = {"x": f"{beside:.2%}", "y": f"{down:.0%}", "dy": "0.32em"}
        self._notes.append(tag("text", note, text_anchor="start" if at_top else "end", **place))

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, tip: str, style: str = "") -> None:
        self._mark(self._path(x, y), tip, stroke=colour, class_=f"line {style}".strip())

    def steps(self, values: np.ndarray, colour: str, tip: str, slot_width: float = 1) -> None:
        edges = np.arange(len(values) + 1).repeat(2)[1:-1] * slot_width
        self.line(edges, values.repeat(2), colour, tip)

    def key(self, label: str, colour: str, style: str = "fill") -> None:
        """Add to the legend, once. `style` is "fill", "line" or "dashed"."""
        swatch = tag("i", class_=style, style=f"color:{colour}")
        self._legend.setdefault(label, tag("li", swatch, label))

    def figure(self, description: str) -> Element:
        frame = []
        for value, label in self.y.ticks:
            y = f"{100 * (1 - self.y.share(value)):.2f}%"
            colour = palette.GRID if value else palette.GREY
            frame.append(tag("line", x1=0, x2="100%", y1=y, y2=y, stroke=colour))
            frame.append(tag("text", label, x=-8, y=y, dy="0.32em", text_anchor="end"))
        for rank, (value, label) in enumerate(self.x.ticks):
            x = f"{100 * self.x.share(value):.2f}%"
            minor = "minor" if rank % 2 and len(self.x.ticks) > 3 else None
            frame.append(tag("line", x1=x, x2=x, y1="100%", y2="102%", stroke=palette.GREY))
            frame.append(
                tag("text", label, x=x, y="100%", dy=19, text_anchor="middle", class_=minor)
            )
        marks = tag("svg", *self._marks, viewBox=f"0 0 {_SIDE} {_SIDE}", preserveAspectRatio="none")
        gutter = max(6, *(len(label) + 2 for _, label in self.y.ticks))
        return tag(
            "figure",
            tag("ul", *self._legend.values(), class_="legend"),
            tag("p", self.y.title, class_="axis"),
            tag(
                "div",
                tag("svg", *frame, marks, *self._notes, role="img", aria_label=description),
                class_="plot",
                style=f"padding-left:{gutter}ch",
            ),
            tag("p", self.x.title, class_="axis below") if self.x.title else None,
        )

    def _path(self, x: ArrayLike, y: ArrayLike) -> str:
        points = zip(_SIDE * self.x.share(x), _SIDE * (1 - self.y.share(y)), strict=True)
        return "M" + " ".join(f"{across:.1f},{down:.1f}" for across, down in points)

    def _mark(self, outline: str, tip: str, **look: str) -> None:
        self._marks.append(tag("path", tag("title", tip), d=outline, **look))


def inline_bars(amounts: Sequence[float], colours: Sequence[str]) -> list[Element | None]:
    """Bars for a table's rows, on one scale and from one zero. A missing amount has none."""
    low, high = np.nanmin([0, *amounts]), np.nanmax([0, *amounts])
    percent = 100 / (high - low or 1)
    return [
        None
        if math.isnan(amount)
        else tag(
            "svg",
            tag(
                "rect",
                x=f"{(min(amount, 0) - low) * percent:.2f}%",
                width=f"{abs(amount) * percent:.2f}%",
                height="100%",
                fill=colour,
            ),
            aria_hidden="true",
        )
        for amount, colour in zip(amounts, colours, strict=True)
    ]
