"""A tab made of several views, one on show at a time."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from battam_core.widgets.markup import styled
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


class SectionsTab(View):
    """`makers` maps each title to what builds its view, when it is first chosen."""

    watches = ("tab",)

    def __init__(self, state: AppState, makers: Mapping[str, Callable[[AppState], View]]) -> None:
        super().__init__(state)
        self._makers = makers
        self.sections: dict[str, Any] = {}
        self.choice = styled(widgets.ToggleButtons(options=list(makers)), "bt-segments")
        self.choice.observe(self._show_section, "value")
        styled(self, "bt-studies")

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self._show_section()

    def _show_section(self, _: Any = None) -> None:
        with self.state.showing_errors():
            chosen = self.choice.value
            if chosen not in self.sections:
                self.sections[chosen] = self._makers[chosen](self.state)
            for title, view in self.sections.items():
                view.set_visible(self._visible and title == chosen)
            self.children = [self.choice, *self.sections.values()]
