"""Labelled inputs that report what a user does, and not what is drawn in them."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from battam_core.display.fields import parse_numbers
from battam_core.errors import InputError
from battam_core.io.readers.dates import month_label, parse_month
from battam_core.widgets import markup


class _Entry(widgets.Box):
    def __init__(self, entry: Any, on_change: Callable[[Any], None], help_text: str) -> None:
        self.entry, self._on_change, self._drawing = entry, on_change, False
        self._help, self._help_text = widgets.HTML(), help_text
        super().__init__([entry, self._help], _dom_classes=["bt-stack", "bt-control", "bt-long"])
        entry.observe(self._changed, "value")
        self.complain("")

    def complain(self, message: str) -> None:
        """Show a message in place of the help; an empty one brings the help back."""
        text = message or self._help_text
        self._help.value = markup.paragraph(text, "bt-help") if text else ""
        markup.set_class(self, "bt-invalid", bool(message))

    def entered(self) -> Any:
        return self.entry.value

    def _changed(self, _: Any) -> None:
        if self._drawing:
            return
        try:
            self._on_change(self.entered())
        except InputError as error:
            self.complain(f"{error.cause[0].upper()}{error.cause[1:]}. Not applied.")

    def _draw(self, **traits: Any) -> None:
        self._drawing = True
        try:
            with self.entry.hold_sync():
                for name, value in traits.items():
                    if getattr(self.entry, name) != value:
                        setattr(self.entry, name, value)
        finally:
            self._drawing = False
        self.complain("")


class Choice(_Entry):
    def __init__(self, label: str, on_change: Callable[[Any], None], help_text: str = "") -> None:
        super().__init__(widgets.Dropdown(description=label), on_change, help_text)

    def draw(self, labels: Mapping[Any, str], value: Any) -> None:
        options = tuple((label, key) for key, label in labels.items())
        self._draw(options=options, index=list(labels).index(value))


class Typed(_Entry):
    """`parse` and `on_change` may refuse the text with an `InputError`. No text gives None."""

    def __init__(
        self,
        label: str,
        parse: Callable[[str], Any],
        on_change: Callable[[Any], None],
        help_text: str = "",
    ) -> None:
        self._parse = parse
        entry = widgets.Text(description=label, continuous_update=False, placeholder="none")
        super().__init__(entry, on_change, help_text)

    def draw(self, text: str) -> None:
        self._draw(value=text)

    def entered(self) -> Any:
        text = self.entry.value.strip()
        return self._parse(text) if text else None


def number_within(low: float, high: float, size: float = 1) -> Callable[[str], float]:
    """A parser of one number. Its range is as typed, and its result is multiplied by `size`."""

    def parse(text: str) -> float:
        numbers = parse_numbers(text, "")
        if len(numbers) != 1 or not low <= numbers[0] <= high:
            raise InputError("", f"must be one number from {low:,g} to {high:,g}")
        return float(f"{numbers[0] * size:.12g}")

    return parse


def button(label: str, action: Callable[[], None], *classes: str) -> widgets.Button:
    made = markup.styled(widgets.Button(description=label), *classes)
    made.on_click(lambda _: action())
    return made


def month(text: str) -> str:
    """A month as typed, in the form 2027-01."""
    return month_label(parse_month(text, ""))
