"""Charts as plain data. The app draws them with bqplot, and reports and notebooks as SVG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from battam_core.text import markup
from battam_core.text.markup import Html


class Series(NamedTuple):
    label: str
    colour: str
    values: np.ndarray
    key: str = ""  # its entry in the legend, if that is not its label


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
    least_top: float = 0  # a count needs some room to keep its ticks on whole numbers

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
        return markup.caption(self.title, keys.items(), [self.line[:2]] if self.line else [])

    def tip(self, series: Series, slot: int) -> list[str]:
        amount = f"{series.label}: {self.in_words(abs(series.values[slot]))}"
        return [self.slots[slot], amount, *self.remarks[slot : slot + 1]]


class Curve(NamedTuple):
    label: str  # empty for a curve that needs no entry in the legend
    colour: str
    x: Any
    y: Any
    width: float = 2.5  # 0 fills the area under it
    is_dashed: bool = False
    tip: Sequence[str] = ()


class Spot(NamedTuple):
    """A point with a tooltip. Without a colour it is only there to be pointed at."""

    x: float
    y: float
    tip: Sequence[str]
    colour: str = ""


@dataclass(frozen=True, eq=False)
class LineChart:
    title: str
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    curves: list[Curve]
    spots: Sequence[Spot] = ()
    x_ticks: Sequence[float] = ()  # round numbers, unless given
    dates: tuple[Sequence[str], int] | None = None  # names for x = 0, 1, 2…, and months between
    spot_key: str = ""  # the spots' entry in the legend

    @property
    def caption(self) -> Html:
        named = [curve for curve in self.curves if curve.label]
        areas = [curve[:2] for curve in named if not curve.width]
        areas += [(self.spot_key, spot.colour) for spot in self.spots[:1] if self.spot_key]
        return markup.caption(self.title, areas, [curve[:2] for curve in named if curve.width])


def steps(values: Any, edges: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """x and y of a line that holds each value between two edges; by default, across its slot."""
    edges = np.arange(np.shape(values)[-1] + 1) - 0.5 if edges is None else edges
    return np.repeat(edges, 2)[1:-1].astype(float), np.repeat(values, 2, axis=-1).astype(float)
