"""What a browser's tab keeps through a reload, and the warning when it cannot."""

import os
from collections.abc import Callable
from typing import Any

from battam_core.serving.kernel import is_under_voila
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.scripted import Scripted
from battam_core.widgets.styling import show, when_shown

_PATIENCE_S = 10
_NOT_STARTED = (
    "This page's scripts have not started, so a reload would lose your work, and its downloads "
    "and links do not work. If this stays, try another browser."
)
_REFUSED = {
    "address": "This browser will not update the address, so a reload would lose your edits.",
    "storage": "This browser will not let the page store anything, so a reload would lose {}.",
}


class BrowserStore(Scripted):
    """The address bar, and a text that the tab keeps. Placed on the page, it warns if they fail.

    It is silent except on a page that Voilà serves. `on_event` gets an `event` of "opened", "moved"
    (by Back or Forward), "undo" or "redo", with the address's `query` and `fragment`. When the page
    opens, `kept` is the text that was last given to `keep`, which `contents` describes to the user.
    Whatever is sent before that is lost.
    """

    scripts = ("store",)

    def __init__(self, on_event: Callable[[dict[str, Any]], None], contents: str) -> None:
        super().__init__("bt-unkept", "bt-hidden")
        self._on_event = on_event
        self._contents = contents
        self._has_started = False
        self._warning = plain.HTML()
        self.children = [*self.children, self._warning]
        self.on_msg(self._received)
        if is_under_voila(os.environ):
            when_shown(self, self._await_the_script)

    def show_address(self, address: str, is_new_entry: bool = False) -> None:
        self.send({"address": address, "isNewEntry": is_new_entry})

    def keep(self, text: str) -> None:
        self.send({"kept": text})

    def _await_the_script(self) -> None:
        def warn_unless_started() -> None:
            if not self._has_started:
                self._warn([_NOT_STARTED])

        Background(_PATIENCE_S).after_the_delay(warn_unless_started, lambda _: None)

    def _received(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if not self._has_started:
            self._has_started = True
            self._warn([])
        if "refused" in message:
            self._warn([_REFUSED[place].format(self._contents) for place in message["refused"]])
        else:
            self._on_event(message)

    def _warn(self, texts: list[str]) -> None:
        self._warning.value = markup.notes(texts)
        show(self, bool(texts))
