"""Controls that bind one input of the scenario to an entry on the page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from battam_core.display.fields import Field, field_for, parse_numbers, unit_basis
from battam_core.errors import InputError
from battam_core.fade.ageing import round_life
from battam_core.scenario.cells import life_months
from battam_core.scenario.edits import adjust, set_input
from battam_core.scenario.keys import describe, first_number, get_value, key_for, split_key
from battam_core.scenario.timeline import period_name
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.text.markup import tag
from battam_core.widgets.entries import Choice, NumberEntry, Typed
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import button, set_class, show
from battam_core.widgets.view import View


class Control(View):
    """Shows the input at `key` in `box`; a battery key means the type that is selected."""

    watches = ("scenario", "opened", "battery")
    box: Any
    children: Any

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state)
        self._path, self.described = split_key(key)[0], describe(key)
        self.applies: Callable[[AppState], Any] = lambda _: True
        self.add_class(f"bt-key-{self._path.rpartition('.')[2]}")

    @property
    def key(self) -> str:
        return key_for(self._path, self.state.battery)

    @property
    def value(self) -> Any:
        return get_value(self.state.scenario, self.key)

    def draw(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        set_class(self, "bt-absent", not self.applies(self.state))
        self.children = self.children or [self.box]
        if self.applies(self.state):
            self.draw()

    def set(self, value: Any, is_slid: bool = False) -> None:
        before, scale_price = self.state.scenario, self.state.scale_price
        try:
            if is_slid:
                after = adjust(before, {self.key: value}, scale_price=scale_price)
            else:
                after = set_input(before, self.key, value, scale_price)
        except InputError as error:  # the entry names itself by its label
            is_own = error.field in (self.key, self._path)
            raise InputError("" if is_own else error.field, error.cause) from None
        self.state.scenario = after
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


class WarrantyControl(Control):
    def __init__(self, state: AppState) -> None:
        super().__init__(state, "retention_by_year")
        help_text = "On each line, a year and the percent left."
        self.box = Typed(self.described.label, self._parse, self.set, help_text, rows=6)

    def draw(self) -> None:
        self.box.draw("\n".join(f"{year:g}  {100 * left:.6g}" for year, left in self.value))

    def _parse(self, text: str) -> list[list[float]]:
        lines = (line if line.split()[1:] else line.replace(",", " ") for line in text.splitlines())
        rows = [row for line in lines if (row := parse_numbers(line, ""))]
        percent = 100 if any(row[-1] > 1 for row in rows) else 1
        return [[*row[:-1], row[-1] / percent] for row in rows]


class NumberControl(Control):
    """A box to type a number or a list in, and a slider wherever there is a number to slide."""

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key)
        self.box = NumberEntry(Field(self.described, ""), self.set, partial(self.set, is_slid=True))
        self._context: tuple[object, ...] = ()

    def draw(self) -> None:
        # The unit and the range stay put under the hand, and change only when they must.
        scenario, field, number = self.state.scenario, self.box.field, first_number(self.value)
        context = (
            self.state.opened,
            self.key,
            isinstance(self.value, tuple),
            *unit_basis(scenario),
        )
        if context != self._context or not field.can_slide_to(number):
            self._context, field = context, field_for(scenario, self.key)
        self.box.draw_number(field, self.value)


class LifetimeControl(NumberControl):
    """The life in periods. It follows the operating conditions until it is moved."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "life_months")
        self._follow = button(
            "Follow the conditions again",
            lambda: self.box.attempt(lambda: self.set(None)),
            "bt-link",
        )
        self.children = [self.box, self._follow]

    @property
    def value(self) -> int:
        return self._whole_periods(super().value) * self.state.scenario.horizon.months_per_period

    def draw(self) -> None:
        is_overridden = super().value is not None
        show(self._follow, is_overridden)
        self.box.help_text = "Follows the operating conditions; drag to override."
        if is_overridden:
            own = count(self._whole_periods(None), period_name(self.state.scenario))
            stretched = f" The fade curve is stretched from its own life of {own}."
            self.box.help_text = markup.join(tag("mark", "Overridden."), stretched)
        super().draw()

    def _whole_periods(self, imposed_months: float | None) -> int:
        battery = self.state.scenario.battery[self.state.battery]
        months = self.state.scenario.horizon.months_per_period
        battery = battery.model_copy(update={"life_months": imposed_months})
        return round_life(life_months(battery, months) / months)
