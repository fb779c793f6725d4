"""The heat map and the tornado. They are HTML, so that labels wrap and cells hold their figures."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np

from battam_core.display import palette, study_wording
from battam_core.scenario.scenario import Scenario
from battam_core.studies.points import Point
from battam_core.studies.sweeps import HeatMap
from battam_core.studies.tornado import Tornado
from battam_core.text.formatting import money, number
from battam_core.widgets import markup
from battam_core.widgets.studies.dots import NO_PLAN

# An HTML widget cannot talk to the kernel, so a click is typed into a hidden text box.
_SEND_CLICK = """
const tile = event.target.closest('[data-point]');
const box = this.closest('.bt-tiles').querySelector('input');
if (tile) {
  box.value = tile.dataset.point + ' ' + event.timeStamp;
  box.dispatchEvent(new Event('change', {bubbles: true}));
}
"""
_LIGHTEST, _DARKEST = 0.82, -0.35
_MOST_TICKS = 7
_SIDES = {"low": ("Input lower", palette.ORANGE), "high": ("Input higher", palette.BLUE)}


class _Tiles(widgets.Box):
    """`on_pick` is called with the point of a tile that is clicked."""

    def __init__(self, on_pick: Callable[[Point], None]) -> None:
        self._on_pick, self._points = on_pick, dict[int, Point]()
        self._html, self.clicks = widgets.HTML(), markup.styled(widgets.Text(), "bt-hidden")
        self.clicks.observe(self._clicked, "value")
        super().__init__([self._html, self.clicks], _dom_classes=["bt-card", "bt-tiles"])

    def _show(self, title: str, legend: str, body: str) -> None:
        self._html.value = (
            f'<div class="bt-caption"><h3>{escape(title)}</h3>{legend}</div>'
            f'<div onclick="{escape(_SEND_CLICK)}">{body}</div>'
        )

    def _clicked(self, _: Any) -> None:
        if point := self._points.get(int(self.clicks.value.split()[0])):
            self._on_pick(point)


def _tile(point: Point, tip: Sequence[str], classes: str, style: str, text: str) -> str:
    lines = escape("\n".join(tip))
    return (
        f'<div class="{classes}" style="{style}" data-point="{point.index}" data-tip="{lines}" '
        f'role="img" aria-label="{lines}"><span>{escape(text)}</span></div>'
    )


def heat_map_places(study: HeatMap, scenario: Scenario) -> list[tuple[str, Point]]:
    fields = {
        axis.column: study_wording.study_field(scenario, axis.key) for axis in (study.x, study.y)
    }
    return [
        (", ".join(study_wording.setting_text(fields[c], point.values[c]) for c in "xy"), point)
        for point in study.points
    ]


class HeatMapChart(_Tiles):
    def draw(self, study: HeatMap, scenario: Scenario, figure: str = "cost") -> None:
        places, currency = heat_map_places(study, scenario), scenario.finance.currency
        self._points = {point.index: point for _, point in places}
        unit, size = study_wording.figure_unit(figure, self._points.values(), currency)
        amounts = [getattr(p, figure) for _, p in places if getattr(p, figure) is not None]
        low, high = min(amounts, default=0), max(amounts, default=0)
        x_field, y_field = (study_wording.study_field(scenario, a.key) for a in (study.x, study.y))
        columns, tiles = len(study.x.values), ["<div></div>"] * study.total
        for place, point in places:
            side = "bt-tip-left" if point.index % columns >= columns / 2 else ""
            look = f"bt-cell bt-no-plan {side}", "", "×" if point.cost is None else "–"
            if (amount := getattr(point, figure)) is not None:
                lightness = _LIGHTEST + (_DARKEST - _LIGHTEST) * (amount - low) / (high - low or 1)
                ink = palette.INK if lightness > 0.27 else "#fff"
                style = f"background:{palette.shade(palette.BLUE, lightness)};color:{ink}"
                look = f"bt-cell {side}", style, number(amount / size)
            tiles[point.index] = _tile(
                point, study_wording.tip(place, point, currency, figure), *look
            )
        rows = [
            f"<b>{study_wording.bare_text(y_field, y)}</b>" + "".join(tiles[at : at + columns])
            for y, at in zip(study.y.values, range(0, study.total, columns), strict=True)
        ]
        every = int(np.ceil(columns / _MOST_TICKS))
        ticks = "".join(
            f"<i>{'' if n % every else study_wording.bare_text(x_field, x)}</i>"
            for n, x in enumerate(study.x.values)
        )
        height_px = min(40, max(18, 320 // len(rows)))
        self._show(
            f"{study_wording.FIGURE_LABELS[figure]} ({unit})",
            _ramp(low / size, high / size, bool(amounts), len(amounts) < len(places)),
            f'<div class="bt-heat"><p>{escape(y_field.label)}</p>'
            f'<div style="--columns:{columns};--row:{height_px}px">'
            f"{''.join(reversed(rows))}<b></b>{ticks}</div><p>{escape(x_field.label)}</p></div>",
        )


def _ramp(low: float, high: float, any_solved: bool, any_missing: bool) -> str:
    stops = (palette.shade(palette.BLUE, n) for n in np.linspace(_LIGHTEST, _DARKEST, 6))
    ramp = (
        f'<span>{number(low)} <i class="bt-ramp" style="background:linear-gradient(90deg,'
        f'{",".join(stops)})"></i>{number(high)}</span>'
    )
    missing = f'<span><b class="bt-no-plan">×</b> {NO_PLAN}</span>'
    return f'<div class="bt-legend">{ramp * any_solved}{missing * any_missing}</div>'


def tornado_places(study: Tornado, scenario: Scenario) -> list[tuple[str, Point]]:
    def place(values: dict[str, Any]) -> str:
        if not values["input"]:
            return "The inputs as given"
        return study_wording.setting_text(
            study_wording.study_field(scenario, values["input"]), values["value"]
        )

    return [(place(point.values), point) for point in study.points]


class TornadoChart(_Tiles):
    """Inputs that change nothing are named in one line under the bars."""

    def draw(self, study: Tornado, scenario: Scenario) -> None:
        ranking, currency = study.ranking, scenario.finance.currency
        places = {point.index: (place, point) for place, point in tornado_places(study, scenario)}
        self._points = {index: point for index, (_, point) in places.items()}
        base = self._points[0].cost if 0 in self._points else None
        markup.show(self, base is not None)
        if base is None:
            return
        reach = max(abs(p.cost - base) for p in self._points.values() if p.cost is not None) or 1

        def bar(side: str, place: str, point: Point) -> str:
            tip = study_wording.tip(place, point, currency)
            if point.cost is None:
                return _tile(point, tip, f"bt-bar bt-{side} bt-no-plan", "left:50%", "× no plan")
            change = point.cost - base
            width = 50 * abs(change) / reach
            edge, classes = ("left", "") if change > 0 else ("right", "bt-saves")
            return _tile(
                point,
                tip,
                f"bt-bar bt-{side} {classes}",
                f"{edge}:50%;width:{width:.2f}%;background:{_SIDES[side][1]}",
                f"{'+' * (change > 0)}{money(change, currency)}",
            )

        rows, idle = [], []
        for row in ranking.to_dict("records"):
            ends = {side: places[row[f"{side}_index"]] for side in _SIDES}
            ends = {side: end for side, end in ends.items() if end[1].cost != base}
            if not ends:
                idle.append(row["label"])
                continue
            field = study_wording.study_field(scenario, row["input"])
            span = study_wording.range_text(field, row["low_value"], row["high_value"])
            unproved = not row["proved"] and all(p.cost is not None for _, p in ends.values())
            rows.append(
                f'<div class="bt-rank{" bt-unproved" * unproved}"><p>{escape(row["label"])} '
                f"<small>{escape(span)}{', within the gap' * unproved}</small></p>"
                f"<div>{''.join(bar(side, *end) for side, end in ends.items())}</div></div>"
            )
        rest = markup.paragraph(f"No effect: {', '.join(idle)}.", "bt-help") if idle else ""
        self._show(
            f"Change in lifecycle cost, from {money(base, currency)}",
            markup.legend(_SIDES.values()),
            f'<div class="bt-tornado">{"".join(rows)}</div>{rest}',
        )
