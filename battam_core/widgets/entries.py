"""Labelled inputs that report what a user does, and never what the program draws in them."""

from collections.abc import Callable, Mapping
from typing import Any

import traitlets

from battam_core.display.fields import Field, parse_numbers, plain_field
from battam_core.display.messages import refusal
from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import first_number
from battam_core.text import markup
from battam_core.text.markup import Html, tag
from battam_core.widgets import gestures, plain
from battam_core.widgets.styling import set_class, styled, update
from battam_core.widgets.trouble import error_note

OnChange = Callable[[Any], None]


def on_edit(widget: Any, handler: Callable[[], object]) -> None:
    widget.observe(lambda _: getattr(widget, "is_being_drawn", False) or handler(), "value")


def draw_quietly(widget: Any, **traits: Any) -> None:
    """Set traits without calling the handlers given to `on_edit`."""
    widget.is_being_drawn = True
    try:
        update(widget, **traits)
    finally:
        widget.is_being_drawn = False


def typed_number(entry: Any, name: str) -> float:
    numbers = parse_numbers(entry.value, name)
    if len(numbers) != 1:
        raise InputError(name, "needs one number")
    return numbers[0]


def offer(dropdown: Any, labels: Mapping[Any, str], value: Any) -> None:
    """Show a label for each value, and select this one, or else the first."""
    options = tuple((label, key) for key, label in labels.items())
    index = list(labels).index(value) if value in labels else 0 if labels else None
    draw_quietly(
        dropdown, **{"options": options} if options != dropdown.options else {}, index=index
    )


def inline_choice(label: str, handler: Callable[[], object], *classes: str, **traits: Any) -> Any:
    """A dropdown beside its label."""
    dropdown = gestures.Dropdown(description=label, **traits)
    on_edit(dropdown, handler)
    return styled(dropdown, "bt-inline", *classes)


class Entry(plain.Box):
    """An input above its line of help. An error from `on_change` takes the place of the help."""

    def __init__(self, label: str, entry: Any, on_change: OnChange, help_text: str) -> None:
        self.label, self.entry, self.help_text, self._help = label, entry, help_text, plain.HTML()
        super().__init__([entry, self._help], _dom_classes=["bt-stack", "bt-control"])
        entry.description = label
        on_edit(entry, lambda: self.attempt(lambda: on_change(self.entered())))

    def entered(self) -> Any:
        return self.entry.value

    def attempt(self, edit: Callable[[], None]) -> None:
        try:
            edit()
        except InputError as error:
            text = f"{refusal(error, self.label)} Nothing was changed."
            self._say(tag("p", text, class_="bt-help", role="alert"), is_error=True)
        except Exception as error:
            self._say(error_note(error), is_error=True)

    def show_help(self) -> None:
        self._say(self.help_text and markup.paragraph(self.help_text, "bt-help"), is_error=False)

    def _say(self, html: str, is_error: bool) -> None:
        self._help.value = html
        set_class(self, "bt-invalid", is_error)


class Choice(Entry):
    def __init__(self, label: str, on_change: OnChange, help_text: str = "") -> None:
        super().__init__(label, gestures.Dropdown(), on_change, help_text)

    def draw(self, labels: Mapping[Any, str], value: Any) -> None:
        offer(self.entry, labels, value)
        self.show_help()


class Typed(Entry):
    """A text box, or an area if it has several `rows`. No text gives None."""

    def __init__(
        self,
        label: str,
        parse: Callable[[str], Any],
        on_change: OnChange,
        help_text: str = "",
        rows: int = 1,
    ) -> None:
        entry = gestures.Textarea(rows=rows) if rows > 1 else gestures.Text(placeholder="none")
        self._parse = parse
        super().__init__(label, entry, on_change, help_text)

    def entered(self) -> Any:
        return self._parse(text) if (text := self.entry.value.strip()) else None

    def draw(self, text: str) -> None:
        draw_quietly(self.entry, value=text)
        self.show_help()


class NumberEntry(Typed):
    """A box for a number or a list, and a slider if the field has one. Both give stored values."""

    def __init__(self, field: Field, on_typed: OnChange, on_slid: OnChange) -> None:
        self.field, self._on_slid = field, on_slid
        self.slider: Any = None
        self._above_slider: Any = None
        super().__init__(field.described.label, str, on_typed, field.described.help)
        self.entry.description_allow_html = True

    def entered(self) -> Any:
        return self.field.from_text(self.entry.value)

    def draw_number(self, field: Field, value: Any) -> None:
        self._draw_slider(field, first_number(value))
        symbol = _with_subscripts(field.described.symbol)
        unit = field.unit and tag("span", f" ({field.unit})")
        self.field = field
        self.entry.description = markup.join(self.label, symbol and tag("i", " ", symbol), unit)
        self.draw(field.to_text(value, typed=self.entry.value))
        set_class(self, "bt-long", len(self.entry.value) > 10)

    def put_above_slider(self, picture: Any) -> None:
        self._above_slider = picture
        self._lay_out()

    def _lay_out(self) -> None:
        """The picture comes last, and is placed by CSS, so that the page keeps the other parts."""
        parts = self.entry, self.slider, self._help, self.slider and self._above_slider
        self.children = [part for part in parts if part]

    def _draw_slider(self, field: Field, number: float | None) -> None:
        if field.slider is None:
            self._replace_slider(None)
            return
        position = gestures.on_a_step(field.shown(number or 0), *field.slider)
        if self.slider and field.slider == self.field.slider:
            draw_quietly(self.slider, value=position)
            return
        # A new slider, so that a move which was made on the old scale is not read on the new one.
        slider = gestures.new_slider(self.label, position, *field.slider, readout=False)
        on_edit(slider, lambda: self.attempt(self._slid))
        self._replace_slider(slider)

    def _replace_slider(self, slider: Any) -> None:
        old = self.slider
        self.slider = slider
        self._lay_out()
        if old:
            old.unobserve_all()
            for part in (old.layout, old.style, old):
                part.close()

    def _slid(self) -> None:
        self._on_slid(self.field.stored(self.slider.value))


class Setting(NumberEntry):
    """A number that belongs to a study and not to the scenario.

    `value` is the last valid one. A result must use `read`, which refuses an unfinished entry.
    """

    value: Any = traitlets.Any()

    def __init__(self, key: str, described: Input, value: float) -> None:
        super().__init__(plain_field(described), self.take, self.take)
        self.add_class(f"bt-key-{key}")
        self.take(value)

    def take(self, value: Any) -> None:
        value = self.field.described.checked("", value)
        self.draw_number(self.field, value)
        self.value = value

    def read(self) -> Any:
        """The value, if the box holds one. Raises `InputError`."""
        self.field.described.checked(self.label, self.entered())
        return self.value

    def on_change(self, callback: Callable[[], object]) -> None:
        """Call back for each new value, and also when the box is spoilt or mended."""
        self.observe(lambda _: callback(), "value")
        on_edit(self.entry, callback)


def _with_subscripts(symbol: str) -> Html:
    """In a symbol such as "C_EOL", the part after the underscore is set low."""
    base, _, subscript = symbol.partition("_")
    return markup.join(base, subscript and tag("em", subscript))
