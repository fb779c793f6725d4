"""The base of every part of the page that draws the state."""

from collections.abc import Sequence
from typing import Any

from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import button, show
from battam_core.widgets.trouble import input_note

_GOOD_GAP = 0.01  # the inputs are never known this well


class View(plain.Box):
    """`refresh` runs when a trait in `watches` changes, but only while the view is on screen.

    A view starts hidden from the state: whoever places it calls `set_visible(True)`.
    """

    watches: tuple[str, ...] = ("scenario",)
    inner: Sequence["View"] = ()  # the views that are on screen whenever this one is

    def __init__(self, state: AppState) -> None:
        super().__init__(_dom_classes=["bt-stack"])
        self.state = state
        self._visible, self._stale = False, True
        state.observe(self._state_changed, self.watches)

    def refresh(self) -> None:
        """Draw the state."""

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        for view in self.inner:
            view.set_visible(visible)
        show(self, visible)
        if self._stale:
            self._state_changed()

    def _state_changed(self, _: Any = None) -> None:
        self._stale = not self._visible
        if self._visible:
            with self.state.showing_errors():
                self.refresh()


def see_the_plan(state: AppState) -> Any:
    return button("See the plan", lambda: state.set_trait("tab", "Plan"), "bt-go")


def plan_status(state: AppState, if_none: str) -> str:
    """What is known of the plan for the present inputs, or why they have none."""
    if state.failure:
        return input_note(state.failure, after=if_none)
    if state.is_current:
        plan = state.plan
        is_good = plan.gap <= _GOOD_GAP and plan.status not in ("improving", "solver_failed")
        return markup.status("optimal" if is_good else plan.status, plan.status_text)
    return markup.status("updating", "Updating…")
