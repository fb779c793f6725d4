"""Controls that bind one input of the scenario to an entry on the page."""

from collections.abc import Callable
from typing import Any

import numpy as np

from battam_core.display.fields import (
    Field,
    field_for,
    parse_warranty,
    unit_basis,
    warranty_text,
)
from battam_core.display.listing import side_changes
from battam_core.display.messages import in_labels
from battam_core.editing.adjustable import caveat, is_offered
from battam_core.editing.adjusting import adjust
from battam_core.editing.typing_in import set_input
from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import first_number, get_value, key_for
from battam_core.scenario.paths import describe, path_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.text.markup import tag
from battam_core.widgets import plain
from battam_core.widgets.entries import Choice, NumberEntry, Typed
from battam_core.widgets.state import AppState, Drag
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.view import View


class Control(View):
    """Shows the input at `key` in `box`; a battery key means the type that is selected."""

    watches: tuple[str, ...] = ("scenario", "opened", "battery", "found_wear_price")
    box: Any
    children: Any

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state)
        self._path, self.described = path_of(key), describe(key)
        self.applies: Callable[[AppState], Any] = lambda _: True
        self._last_edit: tuple[Scenario, str] | None = None  # its result, and what else it changed
        self._remark: plain.HTML | None = None  # made when first needed, as most never are
        self.add_class(f"bt-key-{self._path.rpartition('.')[2]}")

    @property
    def key(self) -> str:
        return key_for(self._path, self.state.battery)

    @property
    def value(self) -> Any:
        return self.state.plant.value_in_force(self.key)

    def parts(self) -> list[Any]:
        return [self.box]

    def draw(self) -> None:
        raise NotImplementedError

    def is_used(self) -> bool:
        """Whether the plant makes any use of the input. If not, the control is absent."""
        return True

    def refresh(self) -> None:
        plant = self.state.plant
        applies = self.is_used() and self.applies(self.state)
        remarks = [in_labels(caveat(plant, self.key))] if applies else []
        if self._last_edit and self._last_edit[0] is self.state.scenario:
            remarks.append(self._last_edit[1])
        parts = self.parts() if applies else []
        self.children = [*parts, *self._remark_on(" ".join(remarks).strip())]
        set_class(self, "bt-absent", not self.children)
        if applies:
            self.draw()

    def side_changes(self, before: Scenario, after: Scenario) -> str:
        return side_changes(self.state.plant_for(before), self.state.plant_for(after), self.key)

    def _remark_on(self, text: str) -> list[Any]:
        if not text:
            return []
        self._remark = self._remark or styled(plain.HTML(), "bt-remark")
        self._remark.value = tag("p", text, role="status")
        return [self._remark]

    def set(self, value: Any) -> None:
        self._edit(lambda: set_input(self.state.scenario, self.key, value, self.state.scale_price))

    def _edit(self, edited: Callable[[], Scenario], drag: Drag | None = None) -> None:
        before = self.state.scenario
        try:
            after = edited()
        except InputError as error:  # the entry names itself by its label
            is_own = error.field in (self.key, self._path)
            raise InputError("" if is_own else error.field, error.cause) from None
        start = self.state.history.start_of(drag).scenario
        self._last_edit = after, self.side_changes(start, after)
        self.state.slide(after, drag)
        if after == before:  # nothing else will redraw what was typed
            self.refresh()


class TextControl(Control):
    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key)
        self.box = Typed(self.described.label, str, self.set, self.described.help)

    def draw(self) -> None:
        self.box.draw(self.value or "")


class ChoiceControl(Control):
    """`options` gives the label of each value on offer; the present value is always among them."""

    def __init__(self, state: AppState, key: str, options: Callable[[], dict[Any, str]]) -> None:
        super().__init__(state, key)
        self.box, self._options = (
            Choice(self.described.label, self.set, self.described.help),
            options,
        )

    def draw(self) -> None:
        options = self._options()
        self.box.draw(options | {self.value: options.get(self.value, str(self.value))}, self.value)


class DeclineControl(Control):
    """The shortfall penalty as a plain choice: none at all makes the plant a merchant."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "shortfall_penalty_per_kwh")
        help_text = "A merchant has promised nothing, and tops up only while that pays."
        self.box = Choice("The plant", self._choose, help_text)
        self._dom_classes = ["bt-stack", "bt-choice-decline"]

    def draw(self) -> None:
        options = {"keeps": "Must keep its capacity", "declines": "May decline, as a merchant"}
        chosen = "keeps" if self.value is None else "declines"
        if np.any(self.value):
            chosen = "pays"
            options[chosen] = "Pays a penalty when short"
        self.box.draw(options, chosen)

    def _choose(self, chosen: str) -> None:
        if chosen != "pays":
            self.set(0.0 if chosen == "declines" else None)


class WarrantyControl(Control):
    def __init__(self, state: AppState) -> None:
        super().__init__(state, "retention_by_year")
        help_text = "On each line, a year and the percent left."
        self.box = Typed(self.described.label, parse_warranty, self.set, help_text, rows=6)

    def draw(self) -> None:
        self.box.draw(warranty_text(self.value))


class SeriesControl(Control):
    """Names the prices, the duty or the climate in use. It is absent while there is none."""

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key)
        self._text, self.applies = plain.HTML(), lambda _: self.value
        stop = button(f"Stop using the {self.described.label.lower()}", self._stop, "bt-link")
        self.box = box([self._text, stop], "bt-stack", "bt-control")

    def draw(self) -> None:
        self._text.value = markup.paragraph(f"{self.described.label}: {self.value}", "bt-help")

    def _stop(self) -> None:
        with self.state.showing_errors():
            self.set(None)


class NumberControl(Control):
    """A box to type a number or a list in, and a slider wherever there is a number to slide."""

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key)
        self.box = NumberEntry(Field(self.described, ""), self.set, self._slide)
        self._context: tuple[object, ...] = ()

    def is_used(self) -> bool:
        return is_offered(self.state.plant, self.key)

    def draw(self) -> None:
        # The unit and the range stay put under the hand, and change only when they must.
        plant = self.state.plant
        field = self.box.field
        context = (
            self.state.opened,
            self.key,
            isinstance(self.value, tuple),
            *unit_basis(plant.scenario),
        )
        if context != self._context:
            self._context = context
            field = field_for(plant, self.key)
        elif not field.can_slide_to(first_number(self.value)):
            wider = field_for(plant, self.key)
            field = wider.in_unit_of(field) if field.slider else wider
        self.box.draw_number(field, self.value)
        set_class(self, "bt-default", self.key in plant.defaults)

    def _slide(self, number: float) -> None:
        # Each move starts from before the drag, so the way that the handle took leaves no trace.
        drag = Drag(self.key, self.box.slider.drag)
        start = self.state.history.start_of(drag).scenario
        numbers = {self.key: number}
        self._edit(lambda: adjust(start, numbers, scale_price=self.state.scale_price), drag)


class RatioControl(NumberControl):
    """A second box for an input, which shows it for each of something: a price per kWh, say.

    `basis` gives the amount of that something, or None where the box does not apply.
    """

    def __init__(
        self, state: AppState, key: str, shown: Input, basis: Callable[[AppState], float | None]
    ) -> None:
        super().__init__(state, key)
        self._shown = shown
        self._basis = basis
        self.applies = basis
        self.box.label, self.box.help_text = shown.label, shown.help
        self._dom_classes = ["bt-stack", f"bt-ratio-{self._path.rpartition('.')[2]}"]

    def draw(self) -> None:
        unit = self._shown.unit.replace("{money}", self.state.scenario.finance.currency)
        self.box.draw_number(Field(self._shown, unit, self._basis(self.state) or 1), self.value)


class PowerControl(RatioControl):
    """The contract's power. It says which terms of the contract an edit has kept."""

    def side_changes(self, before: Scenario, after: Scenario) -> str:
        changed = super().side_changes(before, after)
        if not changed:
            return ""
        kept = "The duration stays."
        if get_value(after, "capacity_payment_per_year"):
            kept = "The duration and the payment per kW-month stay."
        if after.plant:
            kept += " So does the cost of the rest of the plant: check it under Costs."
        return f"{kept} {changed}"


class LifetimeControl(NumberControl):
    """The life in periods. It follows the operating conditions until it is moved."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "life_months")
        self._follow = button(
            "Follow the conditions again",
            lambda: self.box.attempt(lambda: self.set(None)),
            "bt-link",
        )

    def parts(self) -> list[Any]:
        return [self.box, self._follow]

    @property
    def value(self) -> float:
        unit = self.state.plant.types[self.state.battery]
        return unit.battery.life_months or unit.life_periods * unit.months_per_period

    def draw(self) -> None:
        is_overridden = super().value is not None
        show(self._follow, is_overridden)
        self.box.help_text = "Follows the operating conditions; drag to override."
        if is_overridden:
            unit = self.state.plant.types[self.state.battery]
            period = period_name(self.state.scenario)
            own = count(unit.with_its_own_life.life_periods, period)
            stretched = f" The fade curve is stretched from its own life of {own}."
            if self.value != unit.life_periods * unit.months_per_period:
                stretched += f" The plan counts {count(unit.life_periods, period)}."
            self.box.help_text = markup.join(tag("mark", "Overridden."), stretched)
        super().draw()
