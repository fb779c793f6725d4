"""Views that several lessons share. A view is a widget with a `draw` method of one argument."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from battam_core.display import palette
from battam_core.widgets.chart import Chart, update
from battam_core.widgets.markup import styled

Curves = Mapping[str, tuple[Any, Any]]  # x and y by label


class Stack(widgets.Box):
    """Parts one above the other."""

    def __init__(self, *parts: Any) -> None:
        super().__init__(parts)
        styled(self, "bt-stack")


class Text(widgets.HTML):
    """Draws a piece of HTML made with `markup`."""

    def draw(self, html: str) -> None:
        self.value = html


class CurveChart(Chart):
    """Labelled lines with a dot at each point, and a dashed level to compare them with."""

    def __init__(self, x_label: str, y_label: str, tip: Callable[[float, float], str]) -> None:
        super().__init__(x_label, y_label, 260)
        self._tip = tip
        self._level = self.add(
            bq.Lines, colors=[palette.INK], stroke_width=1.5, line_style="dashed"
        )
        self._marks: list[tuple[Any, Any]] = []

    def plot(
        self,
        title: str,
        curves: Curves,
        level: tuple[str, float] | None = None,
        x_range: Sequence[float] = (),
        colours: Sequence[str] = palette.SERIES,
    ) -> None:
        while len(self._marks) < len(curves):
            dots = self.add(bq.Scatter, self._describe_dot, default_size=26)
            self._marks.append((self.add(bq.Lines, stroke_width=2), dots))
        series = [np.array(curve, dtype=float) for curve in curves.values()]
        for position, marks in enumerate(self._marks):
            x, y = series[position] if position < len(series) else np.zeros((2, 0))
            for mark in marks:
                update(mark, x=x, y=y, colors=[colours[position % len(colours)]])
        xs, ys = np.hstack([np.zeros((2, 0)), *series])
        low, high = x_range or (xs.min(), xs.max())
        self.x_range(low, high)
        keys = list(zip(curves, colours, strict=False))
        if level:
            update(self._level, x=[float(low), float(high)], y=[level[1]] * 2)
            keys.append((level[0], palette.INK))
            ys = np.append(ys, level[1])
        self._level.visible = level is not None
        if len(ys):
            self.y_range(ys.min(), ys.max())
        self.caption(title, lines=keys)

    def _describe_dot(self, data: dict[str, Any]) -> list[str]:
        return [self._tip(data["x"], data["y"])]
