"""The fixed deliveries under the Plan tab's chart. Each can be given a price, or freed."""

from typing import Any

import numpy as np

from battam_core.display.fields import study_field
from battam_core.editing.orders import with_fixed, without_fixed
from battam_core.errors import InputError
from battam_core.scenario.keys import key_for
from battam_core.scenario.orders import OWN_PRICE, FixedDelivery
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.widgets import gestures, plain
from battam_core.widgets.entries import draw_quietly, inline_choice, offer, on_edit
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show, styled
from battam_core.widgets.trouble import input_note
from battam_core.widgets.view import View

_MOST_ROWS = 40


def _name(scenario: Scenario, fixed: FixedDelivery) -> str:
    """Such as "2028: 10 units"."""
    units = count(fixed.units, "unit") if fixed.units else "no delivery"
    kind = f" of {scenario.battery[fixed.battery].name}" if len(scenario.battery) > 1 else ""
    return f"{time_point_labels(scenario)[fixed.period]}: {units}{kind}"


class _Row(plain.Box):
    """It stands for whichever delivery it was last drawn for."""

    def __init__(self, state: AppState) -> None:
        self._state = state
        self._name = plain.HTML()
        self.price = styled(gestures.Text(placeholder="as usual"), "bt-inline", "bt-short")
        on_edit(self.price, self._set_price)
        self.free = button("Free", self._free)
        self._refusal = plain.HTML()
        parts = [self._name, self.price, self.free, self._refusal]
        super().__init__(parts, _dom_classes=["bt-row", "bt-fixed"])

    def draw(self, fixed: FixedDelivery) -> None:
        self._fixed = fixed
        self._field = study_field(self._state.plant, key_for("battery.unit_price", fixed.battery))
        name = _name(self._state.scenario, fixed)
        self._name.value = markup.paragraph(f"Fixed for {name}")
        self.free.tooltip = f"Let the plan decide {name}"
        text = self._field.to_text(fixed.unit_price, self.price.value)
        draw_quietly(self.price, description=f"Its unit price ({self._field.unit})", value=text)
        show(self.price, bool(fixed.units))
        self._refusal.value = ""

    def _set_price(self) -> None:
        try:
            price = self._field.from_text(self.price.value)
            if price is not None:
                OWN_PRICE.checked(OWN_PRICE.label, price)
            priced = self._fixed._replace(unit_price=price)
            self._refusal.value = ""
            self._state.scenario = with_fixed(self._state.scenario, priced)
        except InputError as error:
            self._refusal.value = input_note(error)

    def _free(self) -> None:
        fixed = self._fixed
        with self._state.showing_errors():
            self._state.scenario = without_fixed(self._state.scenario, fixed.battery, fixed.period)


class FixedOrders(View):
    """`choice` fixes one of the plan's deliveries as it is. Its owner places and draws that."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.choice = inline_choice("Fix", self._fix)
        self.rows = box([], "bt-stack", "bt-fixed-rows")
        self._more = plain.HTML()
        self.children = [self.rows, self._more]

    def refresh(self) -> None:
        self._draw_rows(sorted(self.state.scenario.fixed_deliveries, key=lambda each: each.period))

    def draw_choice(self) -> None:
        state = self.state
        labels: dict[Any, str] = {None: "a delivery…"}
        if state.is_current:
            chosen = state.plan.solution.chosen
            for period, battery in np.argwhere(chosen.T).tolist():
                fixed = FixedDelivery(battery, period, int(chosen[battery, period]), None)
                labels[fixed] = _name(state.scenario, fixed)
        offer(self.choice, labels, None)

    def _draw_rows(self, deliveries: list[FixedDelivery]) -> None:
        shown = deliveries[:_MOST_ROWS]
        rows = list(self.rows.children)
        rows += [_Row(self.state) for _ in range(len(rows), len(shown))]
        for position, row in enumerate(rows):
            show(row, position < len(shown))
        for row, fixed in zip(rows, shown, strict=False):
            row.draw(fixed)
        self.rows.children = rows
        more = len(deliveries) - len(shown)
        self._more.value = markup.paragraph(f"And {more:,} later ones.", "bt-help") if more else ""

    def _fix(self) -> None:
        with self.state.showing_errors():
            if self.choice.value:
                self.state.scenario = with_fixed(self.state.scenario, self.choice.value)
