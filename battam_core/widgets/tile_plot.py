"""Draws a chart of tiles. It stands apart from plot.py since its clicks need a script."""

from collections.abc import Callable
from typing import Any

from battam_core.display import tile_html
from battam_core.display.charts.tiles import GridChart, RankChart
from battam_core.widgets.plot import ChartCard
from battam_core.widgets.scripted import ClickableHtml


class TilePlot(ChartCard):
    """`on_pick` is called with the item of a tile that is clicked."""

    def __init__(self, on_pick: Callable[[Any], None] | None) -> None:
        self.picture = ClickableHtml()
        super().__init__(self.picture)
        self.add_class("bt-tiles")
        self._on_pick = on_pick
        self._items: dict[int, Any] = {}
        self.picture.on_msg(lambda _, message, __: self.pick(message["point"]))

    def draw(self, chart: GridChart | RankChart) -> None:
        self._items = {tile.key: tile.item for tile in chart.tiles}
        self.label(tile_html.caption(chart), chart.data)
        self.picture.value = tile_html.picture(chart)

    def pick(self, key: int) -> None:
        if self._on_pick and self._items.get(key) is not None:
            self._on_pick(self._items[key])
