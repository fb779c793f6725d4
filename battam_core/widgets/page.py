"""The page: a header, the controls on the left, and tabs that are built when first opened."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module

import ipywidgets as widgets

from battam_core.scenario.examples import OFFERED_EXAMPLES, example
from battam_core.text import markup
from battam_core.widgets.entries import offer, on_edit
from battam_core.widgets.groups import GROUPS
from battam_core.widgets.panel import Group, TypePicker
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show, styled, stylesheet
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.trouble import error_note
from battam_core.widgets.view import View

_TITLE = (
    "<h1>battam</h1><p>When should a storage plant buy, store and retire its batteries? "
    "Move a slider to see the cheapest plan.</p>"
)


def on_demand(path: str) -> Callable[[AppState], View]:
    """A tab such as "life_tab.LifeTab", whose code is not even imported until it is opened."""
    module, _, name = path.rpartition(".")
    return lambda state: getattr(import_module(f"{__package__}.{module}"), name)(state)


class _Header(View):
    watches = ("example", "origin")

    def __init__(self, state: AppState, new_plant: Callable[[], None]) -> None:
        super().__init__(state)
        self._examples = {name: example(name).name for name in OFFERED_EXAMPLES}
        self._picker = styled(widgets.Dropdown(description="Example"), "bt-inline", "bt-examples")
        on_edit(self._picker, self._picked)
        tooltip = "Undo all changes since this scenario was opened"
        buttons = (
            button("Reset", state.reset, tooltip=tooltip),
            button("New plant", new_plant, "bt-go"),
        )
        choices = box([self._picker, *buttons], "bt-row")
        self.children = [styled(widgets.HTML(_TITLE), "bt-title"), choices]
        self.add_class("bt-header")

    def refresh(self) -> None:
        name, title = self.state.example, self.state.origin.name[:60]
        own = {} if name in self._examples else {name: title if name else f"Yours: {title}"}
        offer(self._picker, own | self._examples, self.state.example)

    def _picked(self) -> None:
        with self.state.showing_errors():
            if name := self._picker.value:
                self.state.open(example(name), name)


class _DetourBar(View):
    """The way back from a plan that was opened out of a study. It is absent until then."""

    watches = ("detour",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._text, self._back = (
            widgets.HTML(),
            button("Back to my scenario", state.go_back, "bt-go"),
        )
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


class Page(widgets.Box):
    """`controls` stay in view; `tabs` maps each title to what builds its view."""

    def __init__(
        self,
        state: AppState,
        controls: Sequence[View],
        tabs: Mapping[str, Callable[[AppState], View]],
    ) -> None:
        self.state, notice, detour = state, widgets.HTML(), _DetourBar(state)
        self.tabs = Switcher(state, tabs, "bt-main", [notice, detour])
        self.tabs.choice._dom_classes = ["bt-tabs"]
        state.tab = state.tab if state.tab in tabs else next(iter(tabs))
        widgets.link((state, "tab"), (self.tabs.choice, "value"))
        widgets.dlink((state, "notice"), (notice, "value"), error_note)
        state.observe(lambda _: state.set_trait("notice", None), "scenario")
        header, controls = _Header(state, self._open_form), [TypePicker(state), *controls]
        for view in (header, detour, *controls, self.tabs):
            view.set_visible(True)
        primary = box(controls, "bt-stack", "bt-primary")
        more = box([Group(state, title) for title in GROUPS], "bt-stack", "bt-more")
        self._form = box([], "bt-stack", "bt-form", "bt-hidden")
        parts = [stylesheet(), header, self._form, primary, more, self.tabs]
        super().__init__(parts, _dom_classes=["bt", "bt-app"], _view_count=0)
        self.observe(lambda _: state.go_live(), "_view_count")

    def _open_form(self) -> None:
        from battam_core.widgets.new_plant_form import NewPlantForm

        with self.state.showing_errors():
            close = partial(show, self._form, False)
            self._form.children = self._form.children or [NewPlantForm(self.state, close)]
            show(self._form, True)
