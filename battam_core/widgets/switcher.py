"""Several views behind a row of buttons, one on show at a time."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from battam_core.widgets.state import AppState
from battam_core.widgets.styling import styled
from battam_core.widgets.view import View


class Switcher(View):
    """`makers` maps each title to what builds its view, when it is first chosen."""

    watches = ()

    def __init__(
        self,
        state: AppState,
        makers: Mapping[str, Callable[[AppState], View]],
        css_class: str,
        between: Sequence[Any] = (),
    ) -> None:
        super().__init__(state)
        self._makers, self._between = makers, between
        self.sections: dict[str, Any] = {}
        self.choice = styled(widgets.ToggleButtons(options=list(makers)), "bt-segments")
        self.choice.observe(self._show_section, "value")
        styled(self, "bt-switcher", css_class)

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self._show_section()

    def _show_section(self, _: Any = None) -> None:
        chosen = self.choice.value
        with self.state.showing_errors():
            if self._visible and chosen not in self.sections:
                classes = "bt-section", f"bt-section-{self.choice.index}"
                self.sections[chosen] = styled(self._makers[chosen](self.state), *classes)
            for title, view in self.sections.items():
                view.set_visible(self._visible and title == chosen)
        self.children = [self.choice, *self._between, *self.sections.values()]
