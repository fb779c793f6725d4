"""Several views behind a row of buttons, one on show at a time."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from battam_core.widgets.entries import draw_quietly, on_edit
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import styled
from battam_core.widgets.view import View


class Switcher(View):
    """`makers` maps each title to what builds its view, when it is first chosen."""

    def __init__(
        self,
        state: AppState,
        makers: Mapping[str, Callable[[AppState], View]],
        css_class: str,
        between: Sequence[Any] = (),
    ) -> None:
        super().__init__(state)
        self.makers = makers
        self._between = between
        self.sections: dict[str, Any] = {}
        self.title = next(iter(makers))
        self.choice = styled(widgets.ToggleButtons(options=self.offered()), "bt-segments")
        on_edit(self.choice, lambda: self.turn_to(self.choice.value))
        styled(self, "bt-switcher", css_class)

    def offered(self) -> list[str]:
        """The titles that have a button for the present scenario."""
        return list(self.makers)

    def turn_to(self, title: str) -> None:
        self.title = title
        self.refresh()
        with self.state.showing_errors():
            if self._visible and title not in self.sections:
                # The page template that release 2 installed needs the number.
                numbered = f"bt-section-{list(self.makers).index(title)}"
                self.sections[title] = styled(
                    self.makers[title](self.state), "bt-section", numbered
                )
            for each, view in self.sections.items():
                view.set_visible(self._visible and each == title)
        self.children = [self.choice, *self._between, *self.sections.values()]

    def refresh(self) -> None:
        offered = tuple(self.offered())
        if offered != self.choice.options:
            draw_quietly(self.choice, options=offered)
        draw_quietly(self.choice, value=self.title if self.title in offered else None)

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self.turn_to(self.title)
