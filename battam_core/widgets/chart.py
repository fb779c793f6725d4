"""A bqplot figure in the app's style, with its title and legend above it."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from battam_core.display import palette
from battam_core.display.ticks import round_ticks
from battam_core.widgets.markup import legend, styled

Describe = Callable[[dict[str, Any]], Sequence[str]]

_NUMBER_FORMAT = ",.8~r"


class Chart(widgets.Box):
    """Build it and its marks once; redraw with `update`."""

    def __init__(self, x_label: str = "", y_label: str = "", height_px: int = 230) -> None:
        self.x_scale, self.y_scale = bq.LinearScale(), bq.LinearScale()
        common = {"tick_format": _NUMBER_FORMAT, "grid_color": palette.GRID, "num_ticks": None}
        self.x_axis = bq.Axis(
            scale=self.x_scale, label=x_label, grid_lines="none", label_offset="34px", **common
        )
        self.y_axis = bq.Axis(
            scale=self.y_scale,
            label=y_label,
            side="left",
            label_offset="46px",
            **common,
        )
        self.figure = bq.Figure(
            axes=[self.x_axis, self.y_axis],
            fig_margin={"top": 8, "right": 22, "bottom": 42 if x_label else 26, "left": 62},
            layout={"width": "auto", "min_width": "0", "height": f"{height_px}px"},
            background_style={"fill": "none"},
            display_toolbar=False,
            padding_y=0,
        )
        self._caption, self._tooltip = widgets.HTML(), styled(widgets.HTML(), "bt-tooltip")
        super().__init__([self._caption, self.figure])
        styled(self, "bt-card", "bt-chart")

    def caption(
        self,
        title: str,
        areas: Iterable[tuple[str, str]] = (),
        lines: Iterable[tuple[str, str]] = (),
    ) -> None:
        """The title, and a legend of (label, colour) for areas and for lines."""
        self._caption.value = (
            f'<div class="bt-caption"><h3>{escape(title)}</h3>{legend(areas, lines)}</div>'
        )

    def add(self, kind: Any, describe: Describe | None = None, **style: Any) -> Any:
        """Add a bqplot mark. `describe` turns the data under the pointer into lines of text."""
        scales = {"x": self.x_scale, "y": self.y_scale} | style.pop("scales", {})
        mark = kind(scales=scales, **style)
        if describe:
            mark.tooltip, mark.tooltip_style = self._tooltip, {"opacity": 1}
            mark.on_hover(lambda _, event: self._describe(describe, event["data"]))
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def x_range(self, low: float, high: float) -> None:
        update(self.x_scale, min=float(low), max=float(high))
        self.x_axis.tick_values = round_ticks(low, high, 6)

    def y_range(self, low: float, high: float) -> None:
        """Show at least this range, with round ticks."""
        high = high if high > low else low + 1
        margin = 0.04 * (high - low)
        low, high = low - margin * (low != 0), high + margin
        update(self.y_scale, min=float(low), max=float(high))
        self.y_axis.tick_values = round_ticks(low, high, 6)

    def time_axis(self, labels: Sequence[str], months_per_period: int) -> None:
        """One slot for each label, at 0, 1, 2…; few enough are named to fit a phone."""
        per_year = max(1, 12 // months_per_period)
        steps = [1, 2, 3, 6] if per_year == 12 else [1, 2] if per_year == 4 else []
        steps += [per_year * years for years in (1, 2, 5, 10, 20, 50, 100, 200, 500)]
        whole_years = all(label[:4].isdigit() for label in labels[:1])
        step = next(step for step in steps if len(labels) / step <= 5.3)
        ticks = list(range(0, len(labels), step))
        names = [labels[tick] for tick in ticks]
        if not whole_years:
            names = [
                name.split()[-1] if tick else name for tick, name in zip(ticks, names, strict=True)
            ]
        elif all(name[4:] in (" Q1", "-01") for name in names):
            names = [name[:4] for name in names]
        # Labels first: bqplot animates a change of ticks with the labels that it had before.
        self.x_axis.tick_labels = dict(zip(ticks, names, strict=True))
        self.x_axis.tick_values = ticks
        update(self.x_scale, min=-0.5, max=len(labels) - 0.5)

    def _describe(self, describe: Describe, data: dict[str, Any]) -> None:
        try:
            first, *rest = map(escape, describe(data))
        except (IndexError, KeyError):  # the pointer was on a mark that has since been redrawn
            return
        self._tooltip.value = "<br>".join([f"<b>{first}</b>", *rest])


def update(widget: Any, **traits: Any) -> None:
    """Set several traits in one message."""
    with widget.hold_sync():
        for name, value in traits.items():
            setattr(widget, name, value)


def steps(edges: Any, values: Any) -> dict[str, np.ndarray]:
    """x and y of a line that holds each value between two edges."""
    return {
        "x": np.repeat(edges, 2)[1:-1].astype(float),
        "y": np.repeat(values, 2, axis=-1).astype(float),
    }
