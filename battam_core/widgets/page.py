"""The page: a header, the controls on the left, and tabs that are built when first opened."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import ipywidgets as widgets

from battam_core.scenario.examples import OFFERED_EXAMPLES, example
from battam_core.text import markup
from battam_core.text.markup import tag
from battam_core.widgets import gestures, plain
from battam_core.widgets.background import Background
from battam_core.widgets.controls import NumberControl
from battam_core.widgets.entries import offer, on_edit
from battam_core.widgets.fold import Fold
from battam_core.widgets.groups import GROUPS, contract
from battam_core.widgets.panel import TypePicker
from battam_core.widgets.state import SHARE, YOUR_DATA, AppState
from battam_core.widgets.styling import box, button, set_class, show, styled, stylesheet, when_shown
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.trouble import error_note
from battam_core.widgets.view import View

TITLE = markup.join(
    tag("h1", "battam"),
    tag("p", "When should a storage plant buy, store and retire its batteries?"),
)
_SHEET = "<details><summary>Inputs</summary></details>"  # a phone shows one slider until it opens
_FIRST_CHART_S = 0.4
_LOWER_CHARTS_S = 0.4
_EDITED = "edited"  # the picker's value while it shows an edited scenario
HEADER_BUTTONS = ("Undo", "Redo", "Reset", "Share", "New plant")
# These open from a button, and have no tab.
_SHEETS = {SHARE: "share_tab.ShareTab", YOUR_DATA: "uploads.tab.DataTab"}
# Links from earlier releases name these.
_FORMER_TABS = {
    "Battery life": "Battery",
    "Operation": "Trading",
    "Sensitivity": "What if",
    "Uncertainty": "What if",
    "Lessons": "Learn",
}
_GROUPS_OF_THE_BATTERY = ("Operating conditions", "Battery types")


def offered_tabs(state: AppState, titles: Iterable[str]) -> list[str]:
    """Only a plant with a power can trade. A link may open that tab for any other."""
    is_wanted = state.can_trade or state.tab in ("Trading", "Operation")
    return [title for title in titles if title != "Trading" or is_wanted]


def on_demand(path: str) -> Callable[[AppState], View]:
    """A tab such as "life_tab.LifeTab", whose code is not even imported until it is opened."""
    module, _, name = path.rpartition(".")
    return lambda state: getattr(import_module(f"{__package__}.{module}"), name)(state)


class _Header(View):
    watches = ("history_changes",)

    def __init__(self, state: AppState, new_plant: Callable[[], None]) -> None:
        super().__init__(state)
        self._examples = {name: example(name).name for name in OFFERED_EXAMPLES}
        self._picker = styled(gestures.Dropdown(description="Example"), "bt-inline", "bt-examples")
        on_edit(self._picker, self._picked)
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


class _DetourBar(View):
    """The way back from a plan that was opened out of a study. It is absent until then."""

    watches = ("detour",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._text, self._back = (
            plain.HTML(),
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


class _Tabs(Switcher):
    """It follows `state.tab`, which may also name a sheet, or a tab of an earlier release."""

    watches = ("scenario", "tab")

    def __init__(
        self, state: AppState, tabs: Mapping[str, Callable[[AppState], View]], above: Sequence[Any]
    ) -> None:
        self._tabs = tabs
        leave = partial(state.set_trait, "tab", next(iter(tabs)))
        self._back = button("← Back to the plan", leave, "bt-link", "bt-back", "bt-hidden")
        sheets = {title: on_demand(path) for title, path in _SHEETS.items() if title not in tabs}
        super().__init__(state, {**tabs, **sheets}, "bt-main", [*above, self._back])
        self.choice._dom_classes = ["bt-tabs"]
        on_edit(self.choice, lambda: state.set_trait("tab", self.choice.value))
        state.observe(self._follow, "tab")
        self._follow()

    def offered(self) -> list[str]:
        return offered_tabs(self.state, self._tabs)

    def _follow(self, _: Any = None) -> None:
        titles = (self.state.tab, _FORMER_TABS.get(self.state.tab, ""), *self._tabs)
        self.turn_to(next(title for title in titles if title in self.makers))
        show(self._back, self.title not in self._tabs)


class Page(plain.Box):
    """`controls` stay in view; `tabs` maps each title to what builds its view."""

    def __init__(
        self,
        state: AppState,
        controls: Sequence[View],
        tabs: Mapping[str, Callable[[AppState], View]],
    ) -> None:
        self.state = state
        notice = plain.HTML()
        detour = _DetourBar(state)
        self.tabs = _Tabs(state, tabs, [notice, detour])
        widgets.dlink((state, "notice"), (notice, "value"), error_note)
        state.observe(lambda _: state.set_trait("notice", None), "scenario")
        header = _Header(state, self._open_form)
        controls = [TypePicker(state), *controls]
        for view in (header, detour, *controls, self.tabs):
            view.set_visible(True)
        self._sliders = [control for control in controls if isinstance(control, NumberControl)]
        self._for_the_switch = box([], "bt-stack", "bt-curve-switch")
        primary = box([*controls, self._for_the_switch], "bt-stack", "bt-primary")
        self.contract = box([], "bt-contract-terms")
        self.groups = {title: Fold(title, partial(build, state)) for title, build in GROUPS.items()}
        more = box(self.groups.values(), "bt-stack", "bt-more")
        self._form = box([], "bt-stack", "bt-form", "bt-hidden")
        sheet = styled(plain.HTML(_SHEET), "bt-sheet")
        inputs = box([sheet, primary, self.contract, more], "bt-stack", "bt-inputs")
        parts = [stylesheet(), header, self._form, inputs, self.tabs]
        super().__init__(parts, _dom_classes=["bt", "bt-app"])
        when_shown(self, self._go_live_soon)
        state.observe(self._hide_until_opened, "awaits_fragment")
        self._hide_until_opened()
        state.observe(self._show_what_applies, "tab")
        self._show_what_applies()

    def _show_what_applies(self, _: Any = None) -> None:
        tab = _FORMER_TABS.get(self.state.tab, self.state.tab)
        set_class(self, "bt-no-inputs", tab == "Learn")
        for title, group in self.groups.items():
            show(group, tab != "Battery" or title in _GROUPS_OF_THE_BATTERY)

    def _go_live_soon(self) -> None:
        """The browser has yet to draw the first chart, and more widgets would hold that up."""
        pause = Background(0 if self.state.awaits_fragment else _FIRST_CHART_S)
        pause.after_the_delay(self._go_live, self.state.show_error)

    def _go_live(self) -> None:
        from battam_core.widgets.keeper import Keeper

        self.keeper = Keeper(self.state)
        self.state.go_live()
        self.contract.children = contract(self.state)
        for control in self.contract.children:
            control.set_visible(True)
        Background(_LOWER_CHARTS_S).after_the_delay(self._add_curves, self.state.show_error)

    def _add_curves(self) -> None:
        from battam_core.widgets.outcome_switch import OutcomeSwitch
        from battam_core.widgets.slider_curves import SliderCurves

        switch = OutcomeSwitch(self.state, "The curves show")
        switch.set_visible(True)
        self._for_the_switch.children = [switch]
        self.curves = SliderCurves(self.state, self._sliders)

    def _hide_until_opened(self, _: Any = None) -> None:
        set_class(self, "bt-awaiting", self.state.awaits_fragment)

    def _open_form(self) -> None:
        from battam_core.widgets.new_plant_form import NewPlantForm

        with self.state.showing_errors():
            close = partial(show, self._form, False)
            self._form.children = self._form.children or [NewPlantForm(self.state, close)]
            show(self._form, True)
