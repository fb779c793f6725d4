"""Controls bound to a function and a view: the frame of every live figure in the lessons."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets

from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import DEBOUNCE_S, Background
from battam_core.widgets.gestures import new_slider
from battam_core.widgets.lessons.code import show_code as show_code
from battam_core.widgets.lessons.code import shown_code
from battam_core.widgets.scripted import DownloadButton
from battam_core.widgets.styling import as_widgets, box, button, set_class, show, stylesheet
from battam_core.widgets.trouble import error_note

one_at_a_time = threading.Lock()  # lessons call GLPK in this process, and it is not thread-safe


@cache
def _stylesheet() -> plain.HTML:
    return stylesheet(Path(__file__).with_name("around_lessons.css").read_text("utf-8"))


class Panel(plain.Box):
    """Widgets, or pieces of HTML, in the app's style."""

    def __init__(self, *parts: Any) -> None:
        # Every panel shows the stylesheet, since JupyterLab drops cells that are out of view.
        super().__init__(
            as_widgets([_stylesheet(), *parts]), _dom_classes=["bt", "bt-stack", "bt-lesson"]
        )


class Explorer(Panel):
    """Shows `view.draw(compute(**values))`, and again whenever a control changes."""

    def __init__(self, compute: Callable[..., Any], view: Any, /, **controls: Any) -> None:
        self.compute, self.view, self.controls = compute, view, controls
        self.background, self.message = Background(DEBOUNCE_S, one_at_a_time), plain.HTML()
        super().__init__(_control_grid(controls.values()), self.message, view)
        view.draw(compute(**_values(controls)))  # at once: updates to a loading page are lost
        for control in controls.values():
            control.observe(self._changed, "value")

    def _changed(self, _: Any) -> None:
        values = _values(self.controls)
        self.view.add_class("bt-stale")
        self.background.start(lambda _: [self.compute(**values)], self.view.draw, self._ended)

    def _ended(self, error: Exception | None) -> None:
        self.message.value = error_note(error)
        set_class(self.view, "bt-stale", error is not None)


class Experiment(Panel):
    """At the press of a button, draws each thing that `produce(cancel, **values)` yields.

    Until then the view shows `first`, or is hidden. A generator that falls short of its aim
    returns a sentence that says so.
    """

    def __init__(
        self,
        label: str,
        produce: Callable[..., Any],
        view: Any,
        /,
        first: Any = None,
        **controls: Any,
    ) -> None:
        self.label, self.produce, self.view, self.controls = label, produce, view, controls
        self.background, self.message, self._status = Background(), plain.HTML(), plain.HTML()
        self.button = button(
            label, lambda: self._stop("Stopped.") if self._running else self._start(), "bt-go"
        )
        self._running = self._drawn = False
        bar = box([self.button, self._status], "bt-row")
        top = _control_grid(controls.values(), bar) if controls else bar
        super().__init__(top, self.message, view)
        show(view, False)
        if first is not None:
            self._draw(first)
        for control in controls.values():
            control.observe(self._changed, "value")

    def _start(self) -> None:
        values = _values(self.controls)
        self._running, self.button.description, self.message.value = True, "Stop", ""
        self._say("Working…", "updating")
        self.view.add_class("bt-stale")
        shortcomings: list[str] = []

        def results(cancel: threading.Event) -> Iterator[Any]:
            shortcoming = yield from self.produce(cancel, **values)
            if shortcoming:
                shortcomings.append(shortcoming)

        self.background.start(results, self._draw, partial(self._ended, shortcomings))

    def _draw(self, result: Any) -> None:
        show(self.view, True)
        self.view.draw(result)
        self.view.remove_class("bt-stale")
        self._drawn = True

    def _ended(self, shortcomings: list[str], error: Exception | None) -> None:
        if error or shortcomings:
            self._stop(" ".join(shortcomings))
        else:
            self._stop("Finished.", "optimal")
        self.message.value = error_note(error)

    def _changed(self, _: Any) -> None:
        self._stop("The settings have changed: run it again." * (self._drawn or self._running))
        self.view.add_class("bt-stale")

    def _stop(self, text: str, state: str = "stopped") -> None:
        self.background.cancel()
        self._running, self.button.description = False, self.label
        self._say(text, state)

    def _say(self, text: str, state: str) -> None:
        self._status.value = markup.status(state, text)


class _PercentSlider(plain.Box):
    """A fraction that the browser holds in percent. Given fractions, it reads "30%" as 30."""

    value: Any = traitlets.Float()

    def __init__(
        self, label: str, value: float, low: float, high: float, step: float, shown: str
    ) -> None:
        percents = [round(100 * each, 10) for each in (value, low, high, step)]
        in_percent = new_slider(label, *percents, readout_format=shown)
        super().__init__([in_percent], value=value, _dom_classes=["bt-stack", "bt-percent"])
        self.min, self.max, self.step, self.description = low, high, step, label
        there_and_back = (lambda share: round(100 * share, 10)), (lambda n: round(n / 100, 10))
        traitlets.link((self, "value"), (in_percent, "value"), there_and_back)


def slider(label: str, value: float, low: float, high: float, step: float, shown: str = "") -> Any:
    """`shown` is a number format such as ".0%"; by default, with the decimals of the step."""
    if shown.endswith("%"):
        return _PercentSlider(label, value, low, high, step, f"{shown[:-1]}f")
    readout_format = shown or f",.{len(f'{step:g}'.partition('.')[2])}f"
    return new_slider(label, value, low, high, step, readout_format=readout_format)


def choice(label: str, options: Sequence[Any] | dict[str, Any]) -> widgets.Dropdown:
    """One of a list, or one of the values of a dictionary by its key."""
    return widgets.Dropdown(options=options, description=label)


def switch(label: str, value: bool = True) -> widgets.Checkbox:
    return widgets.Checkbox(value, description=label, indent=False)


def script_button(file_name: str) -> Panel:
    """Downloads the code that the lesson has shown."""
    return Panel(DownloadButton(f"Download {file_name}", file_name, shown_code))


def _control_grid(controls: Iterable[Any], *below: Any) -> plain.Box:
    return box([box(list(controls), "bt-dials"), *below], "bt-stack", "bt-desk")


def _values(controls: dict[str, Any]) -> dict[str, Any]:
    return {name: control.value for name, control in controls.items()}
