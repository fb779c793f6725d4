"""A button that makes a file when it is clicked, and hands it to the browser."""

from base64 import b64encode
from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from battam_core.widgets import markup
from battam_core.widgets.background import Background, plain_message

# An HTML widget runs no script element, but it does run the handler of an image that fails.
_SAVE = """
const text = atob(this.dataset.content), bytes = new Uint8Array(text.length);
for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
const link = document.createElement('a');
link.href = window.URL.createObjectURL(new Blob([bytes], {type: this.dataset.type}));
link.download = this.dataset.name;
link.click();
setTimeout(() => window.URL.revokeObjectURL(link.href), 60000);
"""


class DownloadButton(widgets.Box):
    """`render` runs in a thread at each click, and its error is shown under the button.

    `file_name` and `button.disabled` may be changed at any time.
    """

    def __init__(
        self, label: str, file_name: str, media_type: str, render: Callable[[], bytes]
    ) -> None:
        self.file_name, self._media_type, self._render = file_name, media_type, render
        self._label, self._background = label, Background()
        self.button = widgets.Button(description=label)
        self.button.on_click(lambda _: self._start())
        self._error, self._courier = widgets.HTML(), markup.styled(widgets.HTML(), "bt-hidden")
        super().__init__(
            [markup.box([self.button], "bt-row"), self._error, self._courier],
            _dom_classes=["bt-stack", "bt-download"],
        )

    def clear_error(self) -> None:
        self._error.value = ""

    def wait(self) -> None:
        self._background.wait()

    def _start(self) -> None:
        if self.button.description != self._label:
            return
        self.button.description = "Preparing…"
        self.clear_error()
        self._background.start(lambda _: [self._render()], self._hand_over, self._ended)

    def _hand_over(self, content: bytes) -> None:
        self._courier.value = (
            f'<img src="data:," alt="" data-name="{escape(self.file_name)}" '
            f'data-type="{escape(self._media_type)}" data-content="{b64encode(content).decode()}" '
            f'onerror="{escape(_SAVE)}">'
        )
        self._courier.value = ""  # or the file would be kept, and saved again at each redraw

    def _ended(self, error: Exception | None) -> None:
        self.button.description = self._label
        if error:
            self._error.value = markup.notes([plain_message(error)], "error")
