"""Inputs whose value the browser can change only through a gesture of the user's.

An ordinary widget takes any value that its browser reports. That may be a late echo of what the
kernel drew, a place in a list that has since changed, or a move that a later click has overtaken.
These inputs take no such report. Instead, scripts/gestures.js sends each thing that the user types,
picks or drags, in the order in which it happened.
"""

import itertools
import math
import secrets
from collections.abc import Mapping
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

import ipywidgets as widgets
import traitlets

from battam_core.widgets.scripted import Scripted

Gesture = Mapping[str, Any]


class _Listener(Scripted):
    """Hands each gesture to its input, which the page knows by a CSS class."""

    scripts = ("gestures",)
    prefix = traitlets.Unicode().tag(sync=True)  # JupyterLab shows several kernels on one page

    def __init__(self) -> None:
        super().__init__(prefix=f"bt-input-{secrets.token_hex(4)}-")
        self._inputs: WeakValueDictionary[str, _Input] = WeakValueDictionary()
        self._numbers = itertools.count()
        self.has_started = False
        self.on_msg(lambda _, gesture, __: self.hear(gesture))

    def enrol(self, widget: "_Input") -> str:
        name = f"{self.prefix}{next(self._numbers)}"
        self._inputs[name] = widget
        return name

    def hear(self, gesture: Gesture) -> None:
        self.has_started = True
        try:
            if widget := self._inputs.get(gesture.get("name", "")):
                widget.take(gesture)
        finally:
            if "drag" in gesture:
                self.send({})  # ready for the next move


@cache
def _listener() -> _Listener:
    return _Listener()


class _Input(widgets.DOMWidget):
    reported = "value"  # the trait that the browser would change

    def __init__(self, **traits: Any) -> None:
        super().__init__(_dom_classes=[_listener().enrol(self)], **traits)

    def take(self, gesture: Gesture) -> None:
        raise NotImplementedError

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Answer a reported value with the true one, which puts a browser that differs right."""
        if self.reported in sync_data:
            sync_data = sync_data | {self.reported: getattr(self, self.reported)}
        super().set_state(sync_data)

    def _set_as_shown(self, value: Any) -> None:
        """The browser shows this already. Sent back, it could undo what the hand has done since."""
        with self._lock_property(**{self.reported: value}):
            setattr(self, self.reported, value)


class _TypedIn(_Input):
    def __init__(self, **traits: Any) -> None:
        super().__init__(continuous_update=False, **traits)

    def take(self, gesture: Gesture) -> None:
        self._set_as_shown(gesture["value"])

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Until the script has started, the browser's report is the only word of what is typed."""
        if "value" in sync_data and not _listener().has_started:
            self.take(sync_data)
        super().set_state(sync_data)


class Text(_TypedIn, widgets.Text):
    pass


class Textarea(_TypedIn, widgets.Textarea):
    pass


class Dropdown(_Input, widgets.Dropdown):
    """Its options are pairs of a label and a value."""

    reported = "index"

    def take(self, gesture: Gesture) -> None:
        """The label decides, since the list may have changed. Of equal labels, the nearest."""
        places = [n for n, (label, _) in enumerate(self.options) if label == gesture["value"]]
        if places:
            self._set_as_shown(min(places, key=lambda place: abs(place - gesture["index"])))


class _Slider(_Input):
    value: Any
    drag: float | None = None  # names the drag that last moved it

    def take(self, gesture: Gesture) -> None:
        self.drag = gesture.get("drag")
        position = on_a_step(gesture["value"], self.min, self.max, self.step)
        if "drag" in gesture:
            self._set_as_shown(type(self.value)(position))
        else:
            self.value = position


class _IntSlider(_Slider, widgets.IntSlider):
    pass


class _FloatSlider(_Slider, widgets.FloatSlider):
    pass


def new_slider(
    label: str, value: float, low: float, high: float, step: float, **traits: Any
) -> Any:
    kind = _IntSlider if step % 1 == low % 1 == 0 else _FloatSlider
    traits |= {"value": value, "min": low, "max": high, "step": step, "description": label}
    return kind(continuous_update=False, **traits)


def on_a_step(value: float, low: float, high: float, step: float) -> float:
    """The nearest place at which a slider's handle can stand."""
    last = math.floor((high - low) / step + 1e-6)
    steps = min(max(round((value - low) / step), 0), last)
    return float(round(low + step * steps, 10))
