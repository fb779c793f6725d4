"""The way back from a plan that was opened out of a study."""

import ipywidgets as widgets

from battam_core.widgets import markup
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


class DetourBar(View):
    """Absent until `AppState.visit` sets the user's scenario aside."""

    watches = ("detour",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._text = widgets.HTML()
        self.back = widgets.Button(description="Back to my scenario")
        self.keep = widgets.Button(description="Keep this one")
        self.back.on_click(lambda _: state.go_back())
        self.keep.on_click(lambda _: state.set_trait("detour", None))
        buttons = markup.box([markup.styled(self.back, "bt-go"), self.keep], "bt-row")
        self.children = [markup.box([self._text, buttons], "bt-row", "bt-spread", "bt-note")]
        markup.styled(self, "bt-detour")

    def refresh(self) -> None:
        detour = self.state.detour
        markup.set_class(self, "bt-absent", detour is None)
        if detour:
            self._text.value = markup.paragraph(f"Opened from a study: {detour.label}.")
            self.back.focus()  # the button that was pressed is gone, and this may be out of view
