"""Changing deliveries by dragging them on the chart, or in a table: in the app and in the game."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from battam_core.display.charts.kinds import BarChart, Delivery
from battam_core.errors import InputError
from battam_core.io.readers.limits import LARGEST_FILE_BYTES, TABLE_SUFFIXES
from battam_core.milp.problem import Ints
from battam_core.milp.schedule import Schedule
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text import markup
from battam_core.text.csv_text import csv_bytes
from battam_core.widgets import gestures, plain
from battam_core.widgets.capacity_plot import CapacityPlot
from battam_core.widgets.entries import offer, on_edit
from battam_core.widgets.fold import Fold
from battam_core.widgets.styling import box, button, set_class, show
from battam_core.widgets.trouble import error_note

# Each delivery's date, units and battery. They are text, so that a change of scenario loses none.
Typed = tuple[tuple[str, ...], ...]

MOST_ROWS = 120  # each is four widgets
_LEAD = "Type deliveries, or upload a file with the columns period and units."


def as_typed(scenario: Scenario, delivered: Ints) -> Typed:
    dates = time_point_labels(scenario)
    return tuple(
        (dates[period], str(delivered[position, period]), scenario.battery[position].name)
        for period, position in np.argwhere(delivered.T)
    )


def as_deliveries(scenario: Scenario, typed: Typed) -> Ints:
    """Raises `InputError`, which names the row."""
    from battam_core.io.readers.fleet.orders import Order, deliveries  # not as the page opens

    orders = [Order(f"Row {number}", *texts) for number, texts in enumerate(typed, 1)]
    for order in orders:
        if not (order.period and order.units):
            lacking = "its units" if order.period else "its date"
            raise InputError(order.place, f"needs {lacking}. Fill that in, or remove the row.")
    if len(scenario.battery) == 1:  # whatever it is called now
        orders = [order._replace(battery="") for order in orders]
    return deliveries(scenario, orders)


class OrderEditor:
    """Its owner places `plot` and `table`, hears of each edit, and answers it by calling `draw`.

    `on_file` hears of an upload, where the owner must tell that from an edit.
    """

    def __init__(
        self,
        height_px: int,
        table_title: str,
        on_change: Callable[[Typed], None],
        on_file: Callable[[Typed], None] | None = None,
    ) -> None:
        self._on_change = on_change
        self._on_file = on_file or on_change
        self.plot = CapacityPlot(height_px, self._dragged, self._clicked)
        self.table = Fold(table_title, self._build_table)
        self.battery = 0  # the type that a click adds
        self.rows = box([], "bt-stack", "bt-order-rows")
        self._refusal = plain.HTML()
        self.verdict = plain.HTML()  # beside the table, from where the chart may be out of sight
        self._typed: Typed = ()

    def draw(
        self, scenario: Scenario, schedule: Schedule, chart: BarChart, typed: Typed | None = None
    ) -> None:
        self._scenario = scenario
        self._schedule = schedule
        self.plot.draw(chart)
        set_class(self.plot, "bt-stale", False)
        self._draw_table(as_typed(scenario, schedule.delivered) if typed is None else typed)

    def draw_unchecked(self, typed: Typed) -> None:
        """For orders with a fault, which only the table can show."""
        self._draw_table(typed)
        self.table.toggle.value = True
        set_class(self.plot, "bt-stale", True)

    def _draw_table(self, typed: Typed) -> None:
        """The same orders again leave the table alone, since a row may be half typed."""
        is_new = typed not in (self._typed, self._in_the_table())
        self._typed = typed
        if is_new and self.table.parts:
            self._fill_table(typed)

    def _fill_table(self, typed: Typed) -> None:
        self._refusal.value = ""
        for row in self.rows.children:
            row.discard()
        self.rows.children = [self._row(texts) for texts in typed[:MOST_ROWS]]
        if len(typed) > MOST_ROWS:
            self.rows.children = []
            self._refuse(InputError("The table", f"holds {MOST_ROWS} rows, not {len(typed):,}"))

    def _dragged(self, delivery: Delivery, slot: int, rise_kwh: float) -> None:
        delivered = self._schedule.delivered.copy()
        units = delivered[delivery.battery, delivery.slot]
        units += round(rise_kwh / self._unit_kwh(delivery.battery, slot))
        delivered[delivery.battery, delivery.slot] = 0
        delivered[delivery.battery, slot] += max(units, 0)
        if not np.array_equal(delivered, self._schedule.delivered):
            self._on_change(as_typed(self._scenario, delivered))

    def _clicked(self, slot: int) -> None:
        """A new delivery is just large enough for its own period."""
        delivered = self._schedule.delivered.copy()
        if slot < delivered.shape[1] and not delivered[self.battery, slot]:
            units = self._schedule.lacking_kwh[slot] / self._unit_kwh(self.battery, slot)
            delivered[self.battery, slot] = max(math.ceil(units), 1)
            self._on_change(as_typed(self._scenario, delivered))

    def _unit_kwh(self, battery: int, slot: int) -> float:
        return float(self._schedule.problem.types[battery].supply_kwh[0, slot]) or math.inf

    def _build_table(self) -> list[Any]:
        from battam_core.widgets.scripted import DownloadButton, FilePicker

        limits = {"suffixes": TABLE_SUFFIXES, "limit_bytes": LARGEST_FILE_BYTES}
        picker = FilePicker(self.take_file, self._refuse, label="Upload orders", **limits)
        save = DownloadButton("Download as CSV", "orders.csv", self._csv)
        buttons = box([button("Add a delivery", self.add_row), picker, save], "bt-row")
        self._fill_table(self._typed)
        lead = markup.paragraph(_LEAD, "bt-help")
        return [lead, buttons, self._refusal, self.verdict, self.rows]

    def _row(self, texts: Sequence[str]) -> "_Row":
        names = [battery.name for battery in self._scenario.battery]
        return _Row(texts, names, self._table_edited, self._remove_row)

    def _in_the_table(self) -> Typed:
        return tuple(row.texts for row in self.rows.children if any(row.texts[:2]))

    def _table_edited(self) -> None:
        self._on_change(self._in_the_table())

    def add_row(self) -> None:
        row = self._row(("", "", self._scenario.battery[self.battery].name))
        row.date.placeholder = time_point_labels(self._scenario)[1]
        self.rows.children = [row, *self.rows.children]

    def _remove_row(self, row: "_Row") -> None:
        self.rows.children = [other for other in self.rows.children if other is not row]
        row.discard()
        self._table_edited()

    def take_file(self, files: list[tuple[str, memoryview]]) -> None:
        from battam_core.io.readers.fleet.orders import deliveries, read_orders

        ((name, content),) = files
        delivered = deliveries(self._scenario, read_orders(bytes(content), name))
        self._on_file(as_typed(self._scenario, delivered))

    def _refuse(self, error: Exception) -> None:
        self._refusal.value = error_note(error, after="The orders are as they were.")

    def _csv(self) -> bytes:
        return csv_bytes(pd.DataFrame(list(self._typed), columns=["period", "units", "battery"]))


class _Row(plain.Box):
    def __init__(
        self,
        texts: Sequence[str],
        names: list[str],
        on_edited: Callable[[], None],
        on_removed: Callable[["_Row"], None],
    ) -> None:
        self.date = gestures.Text(value=texts[0], description="Delivered")
        self.units = gestures.Text(value=texts[1], description="Units")
        self.battery = gestures.Dropdown(description="Battery")
        offer(self.battery, {name: name for name in (*names, texts[2])}, texts[2])
        show(self.battery, len(names) > 1)
        entries = [self.date, self.units, self.battery]
        for entry in entries:
            on_edit(entry, on_edited)
        self.remove = button("Remove", lambda: on_removed(self), "bt-link")
        super().__init__([*entries, self.remove], _dom_classes=["bt-order"])

    @property
    def texts(self) -> tuple[str, ...]:
        return self.date.value.strip(), self.units.value.strip(), self.battery.value

    def discard(self) -> None:
        for part in (*self.children, self):
            part.close()
