"""The frame of the controls: groups that are built when first opened, and two switches."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.widgets import plain
from battam_core.widgets.entries import Choice
from battam_core.widgets.groups import GROUPS
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import set_class, styled
from battam_core.widgets.view import View


class Group(plain.Box):
    """A button that unfolds its controls. Unlike an Accordion, it works from the keyboard."""

    def __init__(self, state: AppState, title: str) -> None:
        self._state, self._title = state, title
        self.controls: list[View] = []
        self.toggle = styled(plain.ToggleButton(description=title), "bt-fold")
        self.toggle.observe(self._toggled, "value")
        super().__init__([self.toggle], _dom_classes=["bt-group"])

    def _toggled(self, _: Any) -> None:
        with self._state.showing_errors():
            self.controls = self.controls or GROUPS[self._title](self._state)
            for control in self.controls:
                control.set_visible(self.toggle.value)
            self.children = [self.toggle, *self.controls]


class PriceSwitch(View):
    """Whether the unit price follows the unit capacity."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        switch = widgets.Checkbox(description="Price scales with capacity", indent=False)
        widgets.link((state, "scale_price"), (switch, "value"))
        self.children = [styled(switch, "bt-switch")]


class TypePicker(View):
    """Which battery type the controls show; absent while there is only one."""

    watches = ("scenario", "battery")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._picker = Choice("Battery type", partial(state.set_trait, "battery"))
        self.children = [self._picker]

    def refresh(self) -> None:
        names = dict(enumerate(battery.name for battery in self.state.scenario.battery))
        set_class(self, "bt-absent", len(names) == 1)
        self._picker.draw(names, self.state.battery)
