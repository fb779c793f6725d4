"""Two switches among the main controls."""

from functools import partial

import ipywidgets as widgets

from battam_core.widgets.entries import Choice
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import set_class, styled
from battam_core.widgets.view import View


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
