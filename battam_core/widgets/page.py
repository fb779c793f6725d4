"""The page: a header, the controls on the left, and tabs that are built when first opened."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.controls import NumberControl
from battam_core.widgets.fold import Fold
from battam_core.widgets.groups import GROUPS, contract
from battam_core.widgets.header import DetourBar, Header
from battam_core.widgets.panel import TypePicker
from battam_core.widgets.state import YOUR_DATA, AppState
from battam_core.widgets.styling import box, set_class, show, styled, stylesheet, when_shown
from battam_core.widgets.tabs import Tabs, on_demand
from battam_core.widgets.trouble import error_note
from battam_core.widgets.view import View

_SHEET = "<details><summary>Inputs</summary></details>"  # a phone shows one slider until it opens
_FIRST_CHART_S = 0.4
_LOWER_CHARTS_S = 0.4
_GROUPS_OF_THE_BATTERY = ("Operating conditions", "Battery types")

__all__ = ["Page", "on_demand"]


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
        detour = DetourBar(state)
        self._for_the_store = box([], "bt-slot")
        self.tabs = Tabs(state, tabs, [self._for_the_store, notice, detour])
        widgets.dlink((state, "notice"), (notice, "value"), error_note)
        state.observe(lambda _: state.set_trait("notice", None), "scenario")
        header = Header(state, self._open_form)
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
        tab = self.tabs.title
        set_class(self, "bt-no-inputs", tab == "Learn")
        set_class(self, "bt-on-battery", tab == "Battery")
        set_class(self, "bt-on-a-sheet", tab == YOUR_DATA)
        for title, group in self.groups.items():
            show(group, tab != "Battery" or title in _GROUPS_OF_THE_BATTERY)

    def _go_live_soon(self) -> None:
        """The browser has yet to draw the first chart, and more widgets would hold that up."""
        pause = Background(0 if self.state.awaits_fragment else _FIRST_CHART_S)
        pause.after_the_delay(self._go_live, self.state.show_error)

    def _go_live(self) -> None:
        from battam_core.widgets.keeper import Keeper

        self.keeper = Keeper(self.state)
        self._for_the_store.children = [self.keeper.store]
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
