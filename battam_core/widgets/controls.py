"""Controls that bind one input of the scenario, each with its label, help and error."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from html import escape
from typing import Any

import ipywidgets as widgets

from battam_core.display.fields import Field, field_for, first_number, parse_numbers
from battam_core.errors import InputError
from battam_core.fade.ageing import LONGEST_PLANNED_LIFE_MONTHS, round_life
from battam_core.scenario.cells import life_months
from battam_core.scenario.edits import adjust
from battam_core.scenario.keys import describe, get_value, split_key
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.text.formatting import count
from battam_core.widgets.background import plain_message
from battam_core.widgets.editing import set_input
from battam_core.widgets.markup import set_class, show, styled
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


class Control(View):
    """Shows the input at `key`; a battery key means the type that is selected."""

    watches = ("scenario", "opened", "battery")

    def __init__(self, state: AppState, key: str, entry: Any) -> None:
        super().__init__(state)
        self._path, self.described, self.entry = split_key(key)[0], describe(key), entry
        styled(self, "bt-control", f"bt-key-{self._path.rpartition('.')[2]}")
        self._help = widgets.HTML()
        self._drawing = False
        self.applies: Callable[[AppState], bool] = lambda _: True
        entry.description, entry.description_allow_html = escape(self.described.label), True
        entry.observe(lambda _: self._edit(self.entered), "value")
        self.children = [entry, self._help]

    @property
    def key(self) -> str:
        return self._path.replace("battery.", f"battery[{self.state.battery + 1}].")

    @property
    def value(self) -> Any:
        return get_value(self.state.scenario, self.key)

    def draw(self) -> None:
        self.entry.value = self.value or ""

    def entered(self) -> Scenario:
        return self.with_value(self.entry.value.strip() or None)

    def with_value(self, value: Any) -> Scenario:
        return set_input(self.state.scenario, self.key, value, self.state.scale_price)

    def help_html(self) -> str:
        return f'<p class="bt-help">{escape(self.described.help)}</p>'

    def refresh(self) -> None:
        applies = self.applies(self.state)
        set_class(self, "bt-absent", not applies)
        self._drawing = True
        try:
            if applies:
                self.draw()
        finally:
            self._drawing = False
        self._help.value = self.help_html()
        self.remove_class("bt-invalid")

    def _edit(self, edited: Callable[[], Scenario]) -> None:
        if self._drawing:
            return
        try:
            scenario = edited()
        except Exception as error:
            message = plain_message(error)
            if isinstance(error, InputError) and error.field in (self.key, self._path):
                message = f"{self.described.label} {error.cause}."
            self._help.value = f'<p class="bt-help" role="alert">{escape(message)} Not applied.</p>'
            self.add_class("bt-invalid")
            return
        unchanged = scenario == self.state.scenario
        self.state.scenario = scenario
        if unchanged:
            self.refresh()


class TextControl(Control):
    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key, widgets.Text(continuous_update=False, placeholder="none"))


class ChoiceControl(Control):
    """`options` gives the label of each value on offer; the present value is always among them."""

    def __init__(
        self, state: AppState, key: str, options: Callable[[AppState], dict[Any, str]]
    ) -> None:
        super().__init__(state, key, widgets.Dropdown())
        self._options = options

    def draw(self) -> None:
        options = self._options(self.state)
        options.setdefault(self.value, str(self.value))
        pairs = tuple((label, value) for value, label in options.items())
        with self.entry.hold_sync():
            if pairs != self.entry.options:
                self.entry.options = pairs
            self.entry.index = list(options).index(self.value)

    def entered(self) -> Scenario:
        return self.with_value(self.entry.value)


class WarrantyControl(Control):
    def __init__(self, state: AppState) -> None:
        super().__init__(
            state, "retention_by_year", widgets.Textarea(continuous_update=False, rows=6)
        )
        self.described = replace(self.described, help="On each line, a year and the percent left.")

    def draw(self) -> None:
        self.entry.value = "\n".join(f"{year:g}  {100 * left:.6g}" for year, left in self.value)

    def entered(self) -> Scenario:
        lines = [
            line.replace(",", " ") if len(line.split()) == 1 else line
            for line in self.entry.value.splitlines()
        ]
        rows = [row for line in lines if (row := parse_numbers(line, self.key))]
        percent = 100 if any(row[-1] > 1 for row in rows) else 1
        return self.with_value([[*row[:-1], row[-1] / percent] for row in rows])


class NumberControl(Control):
    """A box to type a number or a list in, and a slider wherever there is a number to slide."""

    def __init__(self, state: AppState, key: str) -> None:
        super().__init__(state, key, widgets.Text(continuous_update=False, placeholder="none"))
        self.slider: Any = None
        self._field: Field | None = None
        self._context: tuple[object, ...] = ()

    def make_field(self) -> Field:
        return field_for(self.state.scenario, self.key)

    def draw(self) -> None:
        field, number = self._fitting_field(), first_number(self.value)
        symbol = re.sub(r"_(\w+)", r"<em>\1</em>", self.described.symbol)
        unit = f" <span>({escape(field.unit)})</span>" if field.unit else ""
        self.entry.description = f"{self.described.label} <i>{symbol}</i>{unit}"
        self.entry.value = field.to_text(self.value)
        set_class(self, "bt-long", len(self.entry.value) > 10)
        if self.slider and field.slider and number is not None:
            low, _, step = field.slider
            # The browser would snap an off-step value itself, and report that as a move.
            self.slider.value = round(low + step * round((field.shown(number) - low) / step), 10)

    def entered(self) -> Scenario:
        assert self._field
        return self.with_value(self._field.from_text(self.entry.value))

    def slid(self) -> Scenario:
        assert self._field
        number = self._field.stored(self.slider.value)
        return adjust(self.state.scenario, self.key, number, scale_price=self.state.scale_price)

    def _fitting_field(self) -> Field:
        """The unit and range stay put under the hand, and change only when they must."""
        state, field, number = self.state, self._field, first_number(self.value)
        scenario = state.scenario
        context = (
            state.opened,
            self.key,
            number is None,
            scenario.horizon.months_per_period,
            scenario.finance.currency,
            scenario.demand.kind,
            scenario.demand.months_per_value,
        )
        if field and context == self._context and field.can_slide_to(number):
            return field
        self._context, self._field = context, self.make_field()
        if self._field != field:
            self._replace_slider(self._field)
        return self._field

    def _replace_slider(self, field: Field) -> None:
        # A new slider, because the browser answers a change of range with a stale value.
        old, self.slider = self.slider, None
        if field.slider:
            low, high, step = field.slider
            kind = widgets.IntSlider if step % 1 == low % 1 == 0 else widgets.FloatSlider
            self.slider = kind(
                min=low, max=high, step=step, readout=False, description=self.described.label
            )
            self.slider.observe(lambda _: self._edit(self.slid), "value")
        rest = [child for child in self.children[1:] if child is not old]
        self.children = [self.entry, *([self.slider] if self.slider else []), *rest]
        if old:
            old.unobserve_all()
            for part in (old.layout, old.style, old):
                part.close()


class LifetimeControl(NumberControl):
    """The life in periods. It follows the operating conditions until it is moved."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state, "life_months")
        self._follow = styled(widgets.Button(description="Follow the conditions again"), "bt-link")
        self._follow.on_click(lambda _: self._edit(lambda: self.with_value(None)))
        self.children = [*self.children, self._follow]

    @property
    def value(self) -> int:
        return self._whole_periods(overridden=True) * self.state.scenario.horizon.months_per_period

    def make_field(self) -> Field:
        scenario = self.state.scenario
        months = scenario.horizon.months_per_period
        longest = min(max(self.value * 1.6, 60), LONGEST_PLANNED_LIFE_MONTHS)
        last = max(math.floor(longest / months), self.value // months, 2)
        return Field(self.key, self.described, f"{period_name(scenario)}s", months, (1, last, 1))

    def help_html(self) -> str:
        overridden = self.state.scenario.battery[self.state.battery].life_months is not None
        show(self._follow, overridden)
        if not overridden:
            return '<p class="bt-help">Follows the operating conditions; drag to override.</p>'
        predicted = count(self._whole_periods(overridden=False), period_name(self.state.scenario))
        return (
            '<p class="bt-help"><mark>Overridden.</mark> The fade curve is stretched from its '
            f"own life of {predicted}.</p>"
        )

    def _whole_periods(self, overridden: bool) -> int:
        battery = self.state.scenario.battery[self.state.battery]
        months = self.state.scenario.horizon.months_per_period
        if not overridden:
            battery = battery.model_copy(update={"life_months": None})
        return round_life(round(life_months(battery, months) / months, 6))
