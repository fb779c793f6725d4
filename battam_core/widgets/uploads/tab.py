"""The Your data tab."""

from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.uploads.demand_panel import DemandPanel
from battam_core.widgets.uploads.fade_panel import FadePanel
from battam_core.widgets.uploads.fleet_panel import FleetPanel


class DataTab(Switcher):
    def __init__(self, state: AppState) -> None:
        panels = {"Demand": DemandPanel, "Measured fade": FadePanel, "Existing fleet": FleetPanel}
        super().__init__(state, panels, "bt-data")
