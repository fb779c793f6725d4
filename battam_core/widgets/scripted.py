"""The widgets that need a script in the page. Each script is a module in scripts/."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from battam_core.io.readers.limits import check_bytes
from battam_core.serving.binder import binder_link
from battam_core.text.formatting import label
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.trouble import error_note

Upload = tuple[str, memoryview]


@cache
def _module(names: tuple[str, ...]) -> str:
    folder = Path(__file__).with_name("scripts")
    return "".join((folder / f"{name}.js").read_text("utf-8") for name in ("box", *names))


class _Runner(plain.SharedLook, anywidget.AnyWidget):
    """Starts a script for the box around it."""

    _esm = traitlets.Unicode().tag(sync=True)
    box_id = traitlets.Unicode().tag(sync=True)


class Scripted(plain.Box):
    """A box that runs `scripts`, which read its traits and exchange its messages.

    anywidget drops every message to a model whose script takes over 2 s to start, as it may on a
    slow phone. So it only starts the script, and the state stays with an ordinary widget.
    """

    scripts: tuple[str, ...]
    children: Any

    def __init__(self, *classes: str, **traits: Any) -> None:
        super().__init__(_dom_classes=["bt-scripted", *classes], **traits)
        self.children = [_Runner(_esm=_module(self.scripts), box_id=self.model_id)]


class _Button(Scripted):
    label = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    busy = traitlets.Bool().tag(sync=True)


class _Saver(_Button):
    scripts = ("button", "save", "download")


class DownloadButton(plain.Box):
    """`render` runs in a thread at each click, and its error is shown under the button."""

    def __init__(self, label: str, file_name: str, render: Callable[[], bytes]) -> None:
        self.file_name, self._render, self._background = file_name, render, Background()
        self.button, self.error, self.wait = (
            _Saver(label=label),
            plain.HTML(),
            self._background.wait,
        )
        self.button.on_msg(lambda *_: self.start())
        super().__init__([self.button, self.error], _dom_classes=["bt-stack", "bt-download"])

    def start(self) -> None:
        if not self.button.busy:
            self.button.busy, self.error.value = True, ""
            self._background.start(lambda _: [self._render()], self._hand_over, self._ended)

    def _hand_over(self, content: bytes) -> None:
        self.button.send({"name": self.file_name}, [content])

    def _ended(self, error: Exception | None) -> None:
        self.button.busy, self.error.value = False, error_note(error)


class ChartSaver(Scripted):
    """Buttons that save the chart card around them as a picture, and `make_csv()` as its data."""

    scripts = ("save", "picture", "chart")

    def __init__(self, make_csv: Callable[[], bytes]) -> None:
        super().__init__("bt-save-chart")
        self.on_msg(lambda _, wanted, __: self.send(wanted, [make_csv()]))


class FilePicker(_Button):
    """An upload button that keeps nothing. Files past `limit_bytes` are refused, and never sent."""

    scripts = ("button", "upload")
    suffixes = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)
    limit_bytes = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        on_files: Callable[[list[Upload]], None],
        on_error: Callable[[Exception], None],
        **traits: Any,
    ) -> None:
        super().__init__(**traits)
        self._on_files, self._on_error = on_files, on_error
        self.on_msg(self._received)

    def _received(self, _: Any, message: dict[str, Any], contents: list[memoryview]) -> None:
        names, self.busy = [label(name, 200) for name in message["names"]], False
        try:
            check_bytes(
                message["bytes"], "The set of files" if names[1:] else names[0], self.limit_bytes
            )
            self._on_files(list(zip(names, contents, strict=True)))
        except Exception as error:
            self._on_error(error)


class ShareLink(Scripted):
    """A link to this page with another query, and a button that copies it. No query hides both."""

    scripts = ("link",)
    query = traitlets.Unicode().tag(sync=True)
    on_binder = traitlets.Unicode().tag(sync=True)  # the whole link, where the page will not last

    def __init__(self, notebook: str = "app.ipynb") -> None:
        super().__init__()
        widgets.dlink((self, "query"), (self, "on_binder"), partial(binder_link, notebook))


class ClickableHtml(Scripted):
    """HTML that sends the `data-point` of whatever is clicked in it to `on_msg`."""

    scripts = ("clickable",)
    value = traitlets.Unicode().tag(sync=True)
