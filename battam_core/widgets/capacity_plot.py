"""The chart of a plan's capacity. It draws areas, since thousands of bars would be slow."""

from collections.abc import Callable
from typing import Any

import bqplot as bq
import numpy as np

from battam_core.display import palette
from battam_core.display.charts.kinds import BarChart, Delivery, Tip, steps
from battam_core.widgets.plot import Plot, Pointed
from battam_core.widgets.styling import update, when_shown

_TIMES_AS_WIDE = 2  # as it is tall, roughly


class _Handles(bq.Scatter):
    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Ignore the places that the browser reports after a drag. They would undo the redraw."""

    def put_back(self, *_: Any) -> None:
        """Correct a dot whose drag changed nothing, and so led to no redraw."""
        self.send_state(["x", "y"])


class CapacityPlot(Plot):
    """With handlers, each delivery has a handle. A drag gives its new slot and its rise in kWh."""

    def __init__(
        self,
        height_px: int,
        on_drag: Callable[[Delivery, int, float], None] | None = None,
        on_click: Callable[[int], None] | None = None,
    ) -> None:
        super().__init__(height_px, has_x_label=False)
        self.add_class("bt-capacity")
        self.x_scale.allow_padding = self.y_scale.allow_padding = False
        scales = self._scales
        self.bands = bq.Lines(scales=scales, fill="bottom", colors=["#ffffff"], stroke_width=0.6)
        self._ghost = bq.Lines(scales=scales, line_style="dashed", stroke_width=1.5)
        self._demand = bq.Lines(scales=scales, colors=[palette.DEMAND])
        above = {"align": "middle", "y_offset": -15, "apply_clip": False}
        self._labels = {  # by whether they are minor. The stylesheet knows those by their weight.
            is_minor: bq.Label(scales=scales, colors=[palette.INK], font_weight=weight, **above)
            for is_minor, weight in ((False, "bold"), (True, "normal"))
        }
        full_height = scales | {"y": bq.LinearScale(min=0, max=1)}
        self.strips = bq.Bars(scales=full_height, colors=["transparent"], padding=0)
        self._give_tooltip(self.strips, self._tip)
        marks = [self.bands, self._ghost, self._demand, *self._labels.values(), self.strips]
        self.handles: Any = None
        # Says what the delivery of a type in a period is for. It is asked only when pointed at.
        self.purpose_of: Callable[[int, int], str] | None = None
        if on_drag and on_click:
            look = {"colors": [palette.ORANGE], "default_size": 80, "apply_clip": False}
            self.handles = _Handles(scales=scales, enable_move=True, **look)
            self.handles.on_drag_end(lambda _, event: self._dragged(event, on_drag))
            self.handles.on_drag_end(self.handles.put_back)
            self._give_tooltip(self.handles, self._tip_of_a_delivery)
            self.strips.on_element_click(lambda _, event: on_click(event["data"]["index"]))
            marks.append(self.handles)
        self.figure.marks = [self.bands, self._demand, self.strips]
        when_shown(self.caption, lambda: self.figure.set_trait("marks", marks))  # these can wait

    def draw(self, chart: BarChart) -> None:
        assert chart.line
        self.chart = chart
        self.y_axis.label, unit = chart.y_unit
        slots = len(chart.slots)
        update(self.x_scale, min=-0.5, max=slots - 0.5)
        self.y_range(0, chart.least_top)
        # Each band is filled down to the axis, so the highest comes first.
        x, tops = steps(np.cumsum([band.values for band in chart.bars], axis=0)[::-1] / unit)
        update(self.bands, x=x, y=tops, fill_colors=[band.colour for band in chart.bars[::-1]])
        update(self._demand, x=x, y=steps(chart.line.values / unit)[1])
        ghost = chart.ghost or chart.line
        look = {"visible": chart.ghost is not None, "colors": [ghost.colour]}
        update(self._ghost, x=x, y=steps(ghost.values / unit)[1], **look)
        places = {
            "x": np.array([delivery.slot for delivery in chart.deliveries], dtype=float),
            "y": np.array([delivery.height / unit for delivery in chart.deliveries], dtype=float),
        }
        for is_minor, labels in self._labels.items():
            texts = [each.text if each.is_minor == is_minor else "" for each in chart.deliveries]
            update(labels, text=texts, **places)
        if self.handles:
            colours = [palette.ORANGE]  # one for all spares the browser a restyling at each move
            if any(each.is_fixed for each in chart.deliveries):
                colours = [palette.INK if d.is_fixed else palette.ORANGE for d in chart.deliveries]
            update(self.handles, colors=colours, **places)
        update(self.strips, x=np.arange(slots, dtype=float), y=np.ones(slots))
        self._date_ticks(chart.slots, chart.months_per_slot)
        self.label(chart.caption, chart.data)

    def _tip(self, pointed: Pointed) -> Tip:
        slot = pointed["index"]
        bands = [band for band in self.chart.bars[::-1] if band.values[slot]]
        lines = [self.chart.tip(band, slot)[1] for band in bands[:4]]
        arriving = [each for each in self.chart.deliveries if each.slot == slot]
        purposes = self._purpose(arriving[0]) if arriving else []
        return [self.chart.slots[slot], self.chart.remarks[slot], *purposes, *lines]

    def _tip_of_a_delivery(self, pointed: Pointed) -> Tip:
        delivery = self.chart.deliveries[pointed["index"]]
        return [f"Delivery in {self.chart.slots[delivery.slot]}", *self._purpose(delivery)]

    def _purpose(self, delivery: Delivery) -> list[str]:
        return [self.purpose_of(delivery.battery, delivery.slot)] if self.purpose_of else []

    def _dragged(self, event: Pointed, on_drag: Callable[[Delivery, int, float], None]) -> None:
        """A hand is never quite straight, so only the longer of its two moves counts."""
        chart = self.chart
        if event["index"] >= len(chart.deliveries):  # the chart was redrawn under the hand
            return
        delivery = chart.deliveries[event["index"]]
        unit = chart.y_unit[1]
        across = event["point"]["x"] - delivery.slot
        rise = event["point"]["y"] - delivery.height / unit
        slot = int(np.clip(round(event["point"]["x"]), 0, len(chart.slots) - 1))
        if _TIMES_AS_WIDE * abs(across) / len(chart.slots) > abs(rise) / self.y_scale.max:
            on_drag(delivery, slot, 0)
        else:
            on_drag(delivery, delivery.slot, rise * unit)
