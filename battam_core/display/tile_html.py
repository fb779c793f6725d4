"""Charts of tiles as HTML, for the app and for `svg.figure` alike.

tile_html.css styles them, within an element of the class "bt-tiles".
"""

import math
from collections.abc import Sequence

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.tiles import GridChart, Rank, RankChart, Tile
from battam_core.text import markup
from battam_core.text.formatting import number
from battam_core.text.markup import Html, tag

_LIGHTEST = 0.82
_DARKEST = -0.35
_DARKEST_UNDER_BLACK_TEXT = 0.07  # either text then has a contrast of 4.5
_MOST_TICKS = 7


def caption(chart: GridChart | RankChart) -> Html:
    if isinstance(chart, RankChart):
        return markup.caption(chart.title, chart.series)
    amounts = _known_amounts(chart.tiles)
    keys = [_ramp(min(amounts), max(amounts))] if amounts else []
    if len(amounts) < len(chart.tiles):
        keys.append(tag("span", tag("span", "×", class_="bt-missing"), f" {chart.missing_label}"))
    return markup.caption(chart.title, extra=markup.join(*keys))


def picture(chart: GridChart | RankChart) -> Html:
    return _grid(chart) if isinstance(chart, GridChart) else _ranks(chart)


def _known_amounts(tiles: Sequence[Tile]) -> list[float]:
    return [tile.amount for tile in tiles if tile.amount is not None]


def _tile(tile: Tile, classes: list[str], style: str | None) -> Html:
    if tile.amount is None:
        classes = [*classes, "bt-missing"]
    lines = "\n".join(tile.tip)
    key = None if tile.item is None else tile.key
    about = {"data_point": key, "data_tip": lines, "role": "img", "aria_label": lines}
    return tag("div", tag("span", tile.text), class_=" ".join(classes), style=style, **about)


def _ramp(low: float, high: float) -> Html:
    shades = (palette.shade(palette.BLUE, each) for each in np.linspace(_LIGHTEST, _DARKEST, 15))
    swatches = (tag("i", style=f"background:{shade}") for shade in shades)
    return tag("span", f"{number(low)} ", tag("span", *swatches, class_="bt-ramp"), number(high))


def _grid(chart: GridChart) -> Html:
    amounts = _known_amounts(chart.tiles)
    low = min(amounts, default=0)
    span = max(amounts, default=0) - low or 1
    columns = len(chart.x_ticks)

    def cell(tile: Tile | None, column: int) -> Html:
        if tile is None:
            return tag("div")
        classes = ["bt-cell", "bt-tip-left"] if column >= columns / 2 else ["bt-cell"]
        if tile.amount is None:
            return _tile(tile, classes, None)
        lightness = _LIGHTEST + (_DARKEST - _LIGHTEST) * (tile.amount - low) / span
        ink = "#000" if lightness > _DARKEST_UNDER_BLACK_TEXT else "#fff"
        paper = palette.shade(palette.BLUE, lightness)
        return _tile(tile, classes, f"background:{paper};color:{ink}")

    rows = [
        markup.join(tag("span", name, class_="bt-row-name"), *map(cell, row, range(columns)))
        for name, row in zip(chart.y_ticks, chart.rows, strict=True)
    ]
    every = math.ceil(columns / _MOST_TICKS)
    ticks = (tag("span", "" if n % every else name) for n, name in enumerate(chart.x_ticks))
    row_px = min(40, max(18, 320 // len(rows)))
    shape = f"--columns:{columns};--row:{row_px}px"
    grid = tag("div", *reversed(rows), tag("span"), *ticks, style=shape)
    return tag("div", tag("p", chart.y_label), grid, tag("p", chart.x_label), class_="bt-heat")


def _ranks(chart: RankChart) -> Html:
    amounts = _known_amounts(chart.tiles)
    reach = max(map(abs, amounts), default=0) or 1
    zero_percent = 50 if min(amounts, default=0) < 0 else 0

    def bar(tile: Tile, position: int) -> Html:
        classes = ["bt-bar"]
        style = f"--position:{position}"
        if tile.amount is not None:
            width_percent = (100 - zero_percent) * abs(tile.amount) / reach
            style += f";width:{width_percent:.2f}%;background:{chart.series[position][1]}"
            if tile.amount < 0:
                classes.append("bt-negative")
        return _tile(tile, classes, style)

    def row(rank: Rank) -> Html:
        name = tag("p", f"{rank.label} ", tag("span", rank.remark))
        bars = (bar(tile, n) for n, tile in enumerate(rank.bars) if tile.amount != 0)
        classes = "bt-rank bt-doubtful" if rank.is_doubtful else "bt-rank"
        return tag("div", name, tag("div", tag("span"), *bars), class_=classes)

    rows = []
    idle = []
    for rank in chart.ranks:
        if all(tile.amount == 0 for tile in rank.bars) and not rank.is_doubtful:
            idle.append(rank.label)
        else:
            rows.append(row(rank))
    shape = f"--zero:{zero_percent}%;--bars:{len(chart.series)}"
    footnote = markup.paragraph(f"No effect: {', '.join(idle)}.", "bt-idle") if idle else None
    classes = "bt-ranks" if zero_percent else "bt-ranks bt-one-sided"
    return markup.join(tag("div", *rows, class_=classes, style=shape), footnote)
