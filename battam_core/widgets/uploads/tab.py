"""The Your data tab."""

from typing import Any

import ipywidgets as widgets

from battam_core.widgets.markup import styled
from battam_core.widgets.state import AppState
from battam_core.widgets.uploads.data_panel import DataPanel
from battam_core.widgets.uploads.demand_panel import DemandPanel
from battam_core.widgets.uploads.fade_panel import FadePanel
from battam_core.widgets.uploads.fleet_panel import FleetPanel
from battam_core.widgets.view import View

_PANELS = {"Demand": DemandPanel, "Measured fade": FadePanel, "Existing fleet": FleetPanel}


class DataTab(View):
    """One kind of data at a time. A panel is built when it is first opened."""

    watches = ()

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.panels: dict[str, DataPanel] = {}
        self.kind = styled(widgets.ToggleButtons(options=list(_PANELS)), "bt-segments")
        self.kind.observe(self._show_panel, "value")
        styled(self, "bt-data")

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self._show_panel()

    def _show_panel(self, _: Any = None) -> None:
        with self.state.showing_errors():
            if self.kind.value not in self.panels:
                self.panels[self.kind.value] = _PANELS[self.kind.value](self.state)
            for title, panel in self.panels.items():
                panel.set_visible(self._visible and title == self.kind.value)
            self.children = [self.kind, *self.panels.values()]
