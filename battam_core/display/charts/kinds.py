"""The charts that have two axes, and their marks. The app draws them with bqplot, others as SVG."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from battam_core.display import palette
from battam_core.text import markup
from battam_core.text.formatting import number
from battam_core.text.markup import Html

Tip = Sequence[str]  # the lines of a tooltip, of which the first is its heading

_MOST_DESCRIBED = 6


class ChartData(NamedTuple):
    """What a chart plots, for a spreadsheet and for someone who cannot see it."""

    x_label: str
    y_label: str
    series: Mapping[str, tuple[Any, Any]]  # x and y, by name

    @property
    def table(self) -> pd.DataFrame:
        """A column for each series if they share their x, and otherwise a row for each point."""
        xs = {tuple(x) for x, _ in self.series.values()}
        if len(xs) == 1:
            columns = {f"{name} ({self.y_label})": list(y) for name, (_, y) in self.series.items()}
            return pd.DataFrame({self.x_label: xs.pop()} | columns)
        rows = [
            (name, *point) for name, xy in self.series.items() for point in zip(*xy, strict=True)
        ]
        return pd.DataFrame(rows, columns=["Series", self.x_label, self.y_label])

    @property
    def description(self) -> str:
        parts = [_in_brief(name, *xy) for name, xy in list(self.series.items())[:_MOST_DESCRIBED]]
        if len(self.series) > _MOST_DESCRIBED:
            parts.append(f"The CSV file has all {len(self.series)} series.")
        return " ".join(filter(None, [f"{self.y_label}, by {self.x_label}.", *parts]))


def _in_brief(name: str, x: Any, y: Any) -> str:
    heights = np.array(y, dtype=float)
    places = list(x)
    known = np.flatnonzero(np.isfinite(heights))
    if not len(known):
        return ""

    def at(position: Any) -> str:
        place = places[position]
        return (
            f"{number(heights[position])} at {place if isinstance(place, str) else number(place)}"
        )

    if len(known) == 1:
        return f"{name}: {at(known[0])}."
    extremes = f"lowest {at(np.nanargmin(heights))}; highest {at(np.nanargmax(heights))}"
    return f"{name}: from {at(known[0])} to {at(known[-1])}; {extremes}."


class Series(NamedTuple):
    label: str
    colour: str
    values: np.ndarray
    key: str = ""  # its entry in the legend, if that is not its label


class Delivery(NamedTuple):
    """Where a delivery is marked. `text` is empty if a larger neighbour needs the room."""

    battery: int  # the position of its type
    slot: int
    height: float
    text: str
    is_minor: bool = False  # a narrow page leaves out its text too
    is_fixed: bool = False


@dataclass(frozen=True, eq=False)
class BarChart:
    """Stacked bars, one for each slot. Negative values pile downward."""

    title: str
    slots: Sequence[str]
    months_per_slot: int  # 0 if the slots are not dates
    series: list[Series]
    y_unit: tuple[str, float]  # the axis's label, and the size of its unit
    in_words: Callable[[float], str]
    line: Series | None = None
    remarks: Sequence[str] = ()  # one more line for each slot's tooltip
    is_level: bool = False  # the values are held through each slot, so do not add up over time
    x_label: str = ""
    least_top: float = 0  # room for labels, or to keep a count's ticks on whole numbers
    ghost: Series | None = None  # another total, to compare with
    deliveries: Sequence[Delivery] = ()

    @property
    def bars(self) -> list[Series]:
        """The series that have anything to show; the first, if none has."""
        return [series for series in self.series if series.values.any()] or self.series[:1]

    @property
    def caption(self) -> Html:
        keys: dict[str, str] = {}
        for series in self.series:
            if series.values.any():
                keys.setdefault(series.key or series.label, series.colour)
        if any(delivery.is_fixed for delivery in self.deliveries):
            keys["Fixed (=)"] = palette.INK
        lines = [(line.label, line.colour) for line in (self.line, self.ghost) if line]
        return markup.caption(self.title, keys.items(), lines)

    @property
    def data(self) -> ChartData:
        values = {self.line.label: self.line.values} if self.line else {}
        if self.is_level and len(self.bars) > 1:
            values["All bars together"] = np.sum([series.values for series in self.bars], axis=0)
        values |= {series.label: series.values for series in self.bars}
        x = self.slots
        if len(set(self.slots)) == 1:  # each series has a bar of its own
            x = self.slots[:1]
            values = {name: np.sum(each, keepdims=True) for name, each in values.items()}
        x_label = self.x_label or ("Period" if self.months_per_slot else "Measure")
        y_label, unit = self.y_unit
        return ChartData(x_label, y_label, {name: (x, y / unit) for name, y in values.items()})

    def tip(self, series: Series, slot: int) -> list[str]:
        amount = f"{series.label}: {self.in_words(abs(series.values[slot]))}"
        return [self.slots[slot], amount, *self.remarks[slot : slot + 1]]


class Curve(NamedTuple):
    """A line, which breaks wherever `y` is NaN."""

    label: str
    colour: str
    x: Any
    y: Any
    width_px: float = 2.5  # 0 fills the area under it
    is_dashed: bool = False
    tip: Tip = ()


class Rule(NamedTuple):
    """An upright line that marks one x."""

    label: str
    colour: str
    x: float
    width_px: float = 2
    is_dashed: bool = False

    def between(self, low: float, high: float) -> Curve:
        x = [self.x, self.x]
        return Curve(self.label, self.colour, x, [low, high], self.width_px, self.is_dashed)


class Band(NamedTuple):
    """The area between two lines."""

    label: str
    colour: str
    x: Any
    low: Any
    high: Any
    opacity: float = 0.3


class Spot(NamedTuple):
    x: float
    y: float
    tip: Tip = ()
    item: Any = None  # what a click on it gives


class Dots(NamedTuple):
    """Spots of one look. Without a colour they are only there to be pointed at."""

    label: str
    colour: str
    spots: Sequence[Spot]
    size_px: float = 9
    shape: Literal["dot", "ring", "cross"] = "dot"
    opacity: float = 1

    @property
    def x(self) -> list[float]:
        return [spot.x for spot in self.spots]

    @property
    def y(self) -> list[float]:
        return [spot.y for spot in self.spots]


class Bars(NamedTuple):
    """Bars at evenly spaced x, as in a histogram. There is none where `y` is NaN."""

    label: str
    colour: str
    x: Any
    y: Any
    tips: Sequence[Tip] = ()
    gap_fraction: float = 0.12  # of the spacing


class Strips(NamedTuple):
    """Unseen columns of full height at evenly spaced x, each with one tooltip."""

    x: Any
    tips: Sequence[Tip]
    items: Sequence[Any] = ()  # what a click on each gives


class Raster(NamedTuple):
    """Cells of 1 by 1 from the origin, with a row for each y. A value of 0 is white."""

    values: np.ndarray
    reach: float  # the size of a value that has the full colour
    negative: tuple[str, str]  # a label and a colour
    positive: tuple[str, str]


Mark = Curve | Rule | Band | Dots | Bars | Strips | Raster


@dataclass(frozen=True, eq=False)
class LineChart:
    """Lines and other marks on two number axes. Later marks lie on top.

    A mark is in the legend if it has a label and is not empty. While results stream in, keep the
    marks in order and add new ones at the end: the page then changes only their data.
    """

    title: str
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    marks: Sequence[Mark]
    x_ticks: Sequence[float] = ()  # round numbers, unless given
    y_ticks: Sequence[float] | None = None  # if given, the axis ends exactly at `y_range`
    dates: tuple[Sequence[str], int] | None = None  # names for x = 0, 1, 2…, and months between
    x_is_year: bool = False
    numbers: ChartData | None = None  # for the spreadsheet, where the curves do not say it best

    @property
    def caption(self) -> Html:
        areas = []
        lines = []
        rings = []
        for mark in self.marks:
            match mark:
                case Dots(shape="ring") if mark.spots and mark.label:
                    ring = markup.tag("b", "○ ", style=f"color:{mark.colour}")
                    rings.append(markup.tag("span", ring, mark.label))
                case Rule():
                    lines.append((mark.label, mark.colour))
                case Raster():
                    areas += [mark.negative, mark.positive]
                case Band():
                    areas.append((mark.label, palette.shade(mark.colour, 1 - mark.opacity)))
                case Curve() if mark.width_px and len(mark.x):
                    lines.append((mark.label, mark.colour))
                case Curve() | Dots() | Bars() if len(mark.x):
                    areas.append((mark.label, mark.colour))
        return markup.caption(self.title, _labelled(areas), _labelled(lines), markup.join(*rings))

    @property
    def data(self) -> ChartData:
        """Each filled curve gives its own thickness, which is what shows of it above the next."""
        if self.numbers:
            return self.numbers
        curves = [mark for mark in self.marks if isinstance(mark, Curve)]
        curves = [curve for curve in curves if curve.label] or curves
        series: dict[str, tuple[Any, Any]] = {}
        for position, curve in enumerate(curves, start=1):
            is_covered = not curve.width_px and position < len(curves)
            covered = curves[position].y if is_covered else 0
            series[curve.label or self.title] = (curve.x, np.subtract(curve.y, covered))
        for mark in self.marks:
            if isinstance(mark, Dots | Bars) and mark.label and len(mark.x):
                series[mark.label] = (mark.x, mark.y)
        x_label = f"Periods since {self.dates[0][0]}" if self.dates else self.x_label
        return ChartData(x_label, self.y_label, series)


def _labelled(keys: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(label, colour) for label, colour in keys if label]


def steps(values: Any, edges: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """x and y of a line that holds each value between two edges; by default, across its slot."""
    if edges is None:
        edges = np.arange(np.shape(values)[-1] + 1) - 0.5
    x = np.repeat(edges, 2)[1:-1]
    y = np.repeat(values, 2, axis=-1)
    return x.astype(float), y.astype(float)
