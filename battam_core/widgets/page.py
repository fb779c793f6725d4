"""The page: a header, the controls on the left, and tabs that are built when first opened."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

import ipywidgets as widgets

from battam_core.scenario.examples import EXAMPLES, example
from battam_core.widgets import markup
from battam_core.widgets.detour import DetourBar
from battam_core.widgets.markup import box, styled
from battam_core.widgets.panel import GROUPS, Group, TypePicker
from battam_core.widgets.state import AppState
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

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._examples = [(example(name).name, name) for name in EXAMPLES]
        self._picker, self._drawing = (
            styled(widgets.Dropdown(description="Example"), "bt-inline", "bt-examples"),
            False,
        )
        self._picker.observe(self._picked, "value")
        reset = widgets.Button(
            description="Reset", tooltip="Undo all changes since this scenario was opened"
        )
        reset.on_click(lambda _: state.reset())
        self.children = [
            styled(widgets.HTML(_TITLE), "bt-title"),
            box([self._picker, reset], "bt-row"),
        ]
        styled(self, "bt-header")

    def refresh(self) -> None:
        own = [] if self.state.example else [(f"Yours: {self.state.origin.name[:60]}", "")]
        self._drawing = True
        with self._picker.hold_sync():
            if tuple(own + self._examples) != self._picker.options:
                self._picker.options = tuple(own + self._examples)
            self._picker.value = self.state.example
        self._drawing = False

    def _picked(self, _: Any) -> None:
        if not self._drawing and (name := self._picker.value):
            with self.state.showing_errors():
                self.state.open(example(name), name)


class Page(widgets.Box):
    """`controls` stay in view; `tabs` maps each title to what builds its view."""

    def __init__(
        self,
        state: AppState,
        controls: Sequence[View],
        tabs: Mapping[str, Callable[[AppState], View]],
    ) -> None:
        self.state, self._makers = state, tabs
        self.tabs: dict[str, View] = {}
        state.tab = state.tab if state.tab in tabs else next(iter(tabs))
        bar = styled(widgets.ToggleButtons(options=list(tabs), value=state.tab), "bt-tabs")
        widgets.link((state, "tab"), (bar, "value"))
        self._notice, self._content = widgets.HTML(), box([], "bt-stack")
        header, controls = _Header(state), [TypePicker(state), *controls]
        detour = DetourBar(state)
        for view in (header, detour, *controls):
            view.set_visible(True)
        self.groups = {title: Group(state, title) for title in GROUPS}
        parts = [
            markup.stylesheet(),
            header,
            box(controls, "bt-stack", "bt-primary"),
            box(list(self.groups.values()), "bt-stack", "bt-more"),
            box([bar, self._notice, detour, self._content], "bt-stack", "bt-main"),
        ]
        super().__init__(parts, _dom_classes=["bt", "bt-app"], _view_count=0)
        state.observe(self._show_tab, "tab")
        state.observe(self._show_notice, "notice")
        state.observe(lambda _: state.set_trait("notice", ""), "scenario")
        self._show_tab()
        self._show_notice()
        self.observe(lambda _: state.go_live(), "_view_count")

    def _show_tab(self, _: Any = None) -> None:
        with self.state.showing_errors():
            if self.state.tab not in self.tabs:
                self.tabs[self.state.tab] = self._makers[self.state.tab](self.state)
            for title, view in self.tabs.items():
                view.set_visible(title == self.state.tab)
            self._content.children = list(self.tabs.values())

    def _show_notice(self, _: Any = None) -> None:
        self._notice.value = markup.notes(filter(None, [self.state.notice]), "error")
