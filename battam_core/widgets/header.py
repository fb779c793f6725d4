"""The top of the page: its title, the examples and the buttons, and the way back from a study."""

from collections.abc import Callable
from functools import partial

from battam_core.scenario.examples import OFFERED_EXAMPLES, example
from battam_core.text import markup
from battam_core.text.markup import tag
from battam_core.widgets import plain
from battam_core.widgets.entries import inline_choice, offer
from battam_core.widgets.state import SHARE, AppState
from battam_core.widgets.styling import box, button, set_class, styled
from battam_core.widgets.view import View

TITLE = markup.join(
    tag("h1", "battam"),
    tag("p", "When should a storage plant buy, store and retire its batteries?"),
)
_EDITED = "edited"  # the picker's value while it shows an edited scenario
HEADER_BUTTONS = ("Undo", "Redo", "Reset", "Share", "New plant")


class Header(View):
    watches = ("history_changes",)

    def __init__(self, state: AppState, new_plant: Callable[[], None]) -> None:
        super().__init__(state)
        self._examples = {name: example(name).name for name in OFFERED_EXAMPLES}
        self._picker = inline_choice("Example", self._picked, "bt-examples")
        self._undo = button("Undo", state.undo, tooltip="Take back the last change (Ctrl+Z)")
        self._redo = button("Redo", partial(state.undo, -1), tooltip="Make it again (Ctrl+Y)")
        reset = button("Reset", state.reset, tooltip="Return to the scenario as it was opened")
        share = button(
            "Share", partial(state.set_trait, "tab", SHARE), tooltip="Save, or send a link"
        )
        buttons = self._undo, self._redo, reset, share, button("New plant", new_plant, "bt-go")
        choices = box([self._picker, *buttons], "bt-row")
        self.children = [styled(plain.HTML(TITLE), "bt-title"), choices]
        self.add_class("bt-header")

    def refresh(self) -> None:
        state = self.state
        shown, title = state.example, state.scenario.name[:60]
        if state.is_edited:
            is_named = state.scenario.name != state.origin.name
            shown, title = _EDITED, f"{'Yours' if is_named else 'Edited'}: {title}"
        elif not shown:
            title = f"Yours: {title}"
        own = {} if shown in self._examples else {shown: title}
        offer(self._picker, own | self._examples, shown)
        self._undo.disabled, self._redo.disabled = (not state.history.can_move(n) for n in (-1, 1))

    def _picked(self) -> None:
        with self.state.showing_errors():
            if (name := self._picker.value) in self._examples:
                self.state.open(example(name), name)


class DetourBar(View):
    """The way back from a plan that was opened out of a study. It is absent until then."""

    watches = ("detour",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._text = plain.HTML()
        self._back = button("Back to my scenario", state.go_back, "bt-go")
        buttons = [self._back, button("Keep this one", lambda: state.set_trait("detour", None))]
        self.children = [
            box([self._text, box(buttons, "bt-row")], "bt-row", "bt-spread", "bt-note")
        ]
        self.add_class("bt-detour")

    def refresh(self) -> None:
        set_class(self, "bt-absent", self.state.detour is None)
        if detour := self.state.detour:
            self._text.value = markup.paragraph(f"Opened from a study: {detour.label}.")
            self._back.focus()  # the button that was pressed is gone, and this may be out of view
