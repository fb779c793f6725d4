"""A number that belongs to a study and not to the scenario."""

from html import escape
from typing import Any

import ipywidgets as widgets
import traitlets

from battam_core.display.fields import Field
from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.widgets.markup import box, paragraph, set_class, styled


class Setting(widgets.Box):
    """A box, and a slider if the input has one. `value` is always valid, and in stored form."""

    value: Any = traitlets.Any()

    def __init__(self, key: str, described: Input, value: float) -> None:
        unit, size = ("%", 0.01) if described.is_fraction else (described.unit, 1)
        self._field, self._drawing = Field(key, described, unit, size, None), False
        self.entry = widgets.Text(
            description=escape(described.label) + (f" <span>({unit})</span>" if unit else ""),
            description_allow_html=True,
            continuous_update=False,
        )
        self.slider: Any = None
        if described.slider:
            low, high, step = (round(self._field.shown(end)) for end in described.slider)
            self.slider = widgets.IntSlider(
                min=low, max=high, step=step, readout=False, description=described.label
            )
            self.slider.observe(self._slid, "value")
        self._help = widgets.HTML()
        super().__init__([self.entry, *([self.slider] if self.slider else []), self._help])
        styled(self, "bt-stack", "bt-control", f"bt-key-{key}")
        self.entry.observe(self._typed, "value")
        self._take(value)

    def _typed(self, _: Any) -> None:
        if self._drawing:
            return
        described = self._field.described
        try:
            self._take(described.checked(described.label, self._field.from_text(self.entry.value)))
        except InputError as error:
            self._say(f"{error}. Not applied.", invalid=True)

    def _slid(self, _: Any) -> None:
        if not self._drawing:
            self._take(self._field.stored(self.slider.value))

    def _take(self, value: float) -> None:
        self._drawing = True
        self.entry.value = self._field.to_text(value)
        if slider := self.slider:
            # The browser would snap an off-step value itself, and report that as a move.
            steps = round((self._field.shown(value) - slider.min) / slider.step)
            slider.value = slider.min + slider.step * steps
        self._drawing = False
        self._say(self._field.described.help)
        self.value = value

    def _say(self, text: str, invalid: bool = False) -> None:
        role = ' role="alert"' * invalid
        self._help.value = f'<p class="bt-help"{role}>{escape(text)}</p>'
        set_class(self, "bt-invalid", invalid)


def beside(lead: str, setting: Setting) -> widgets.Box:
    """What a study is for, and its one setting."""
    return box([widgets.HTML(paragraph(lead)), setting], "bt-beside")
