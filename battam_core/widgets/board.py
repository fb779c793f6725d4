"""Draws a list of parts. A place keeps its widget, so a redraw changes only what is in it."""

from collections.abc import Callable
from typing import Any

from battam_core.display.charts.kinds import BarChart, LineChart
from battam_core.display.charts.tiles import GridChart, RankChart
from battam_core.widgets import plain
from battam_core.widgets.capacity_plot import CapacityPlot
from battam_core.widgets.plot import BarPlot, LinePlot
from battam_core.widgets.styling import box
from battam_core.widgets.tile_plot import TilePlot

_ALONE_PX = 250
_IN_A_ROW_PX = 226
_MARGIN_PX = 68  # the costs of a study's plans lie close together, so their ticks are long


class Board(plain.Box):
    """`to_parts` turns what `draw` is given into parts: see `display.boards`. A widget is one too.

    `on_pick` is called with the item of a dot or a tile that is clicked.
    """

    def __init__(
        self,
        to_parts: Callable[[Any], Any] = lambda parts: parts,
        on_pick: Callable[[Any], None] | None = None,
    ) -> None:
        super().__init__(_dom_classes=["bt-stack", "bt-board"])
        self._to_parts = to_parts
        self._on_pick = on_pick
        self._widgets: dict[tuple[object, ...], Any] = {}

    def draw(self, result: Any) -> None:
        parts = self._to_parts(result)
        self.children = self._widgets_for([parts] if isinstance(parts, str) else parts, ())

    def _widgets_for(self, parts: Any, within: tuple[int, ...]) -> list[Any]:
        return [self._drawn(part or "", (*within, place)) for place, part in enumerate(parts)]

    def _drawn(self, part: Any, place: tuple[int, ...]) -> Any:
        if not isinstance(part, str | list | LineChart | BarChart | GridChart | RankChart):
            return part
        kind = str if isinstance(part, str) else type(part)
        key = (place, kind, getattr(part, "is_level", None), bool(getattr(part, "x_label", "")))
        if key not in self._widgets:
            self._widgets[key] = self._widget_for(part, _IN_A_ROW_PX if place[1:] else _ALONE_PX)
        widget = self._widgets[key]
        if isinstance(part, str):
            widget.value = part
        elif isinstance(part, list):
            widget.children = self._widgets_for(part, place)
        else:
            widget.draw(part)
        return widget

    def _widget_for(self, part: Any, height_px: int) -> Any:
        match part:
            case str():
                return plain.HTML()
            case list():
                return box([], "bt-grid")
            case LineChart():
                return LinePlot(height_px, bool(part.x_label), self._on_pick, _MARGIN_PX)
            case BarChart(is_level=True):
                return CapacityPlot(height_px)
            case BarChart():
                return BarPlot(height_px, bool(part.x_label))
        return TilePlot(self._on_pick)
