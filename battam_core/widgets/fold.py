"""A button that unfolds some parts, which are built when it is first pressed."""

from collections.abc import Callable
from typing import Any

from battam_core.widgets import plain
from battam_core.widgets.styling import as_widgets, box, show, styled
from battam_core.widgets.trouble import error_note
from battam_core.widgets.view import View


class Fold(plain.Box):
    """Unlike an Accordion, it works from the keyboard. Views within it draw only while open."""

    children: Any

    def __init__(self, title: str, build: Callable[[], list[Any]]) -> None:
        self._build = build
        self.parts: list[Any] = []
        self.toggle = styled(plain.ToggleButton(description=title), "bt-fold")
        self.toggle.observe(self._toggled, "value")
        super().__init__([self.toggle], _dom_classes=["bt-group"])

    def _toggled(self, _: Any) -> None:
        is_open = self.toggle.value
        if len(self.children) == 1:
            try:
                self.parts = as_widgets(self._build())
            except Exception as error:
                self.parts = as_widgets([error_note(error)])
            self.children = [self.toggle, box(self.parts, "bt-stack")]
        show(self.children[1], is_open)
        for part in self.parts:
            if isinstance(part, View):
                part.set_visible(is_open)
