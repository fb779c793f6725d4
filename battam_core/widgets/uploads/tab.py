"""Your data: the sheet that an upload's button opens."""

from typing import Any

from battam_core.widgets.entries import on_edit
from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.uploads.demand_panel import DemandPanel
from battam_core.widgets.uploads.fade_panel import FadePanel
from battam_core.widgets.uploads.fleet_panel import FleetPanel
from battam_core.widgets.uploads.series_panels import ClimatePanel, DutyPanel

_PANELS: dict[str, Any] = {
    "Demand": DemandPanel,
    "Measured fade": FadePanel,
    "Existing fleet": FleetPanel,
    "Duty": DutyPanel,
    "Climate": ClimatePanel,
}


class DataTab(Switcher):
    def __init__(self, state: AppState) -> None:
        super().__init__(state, _PANELS, "bt-data")
        self.title = state.data_section
        on_edit(self.choice, lambda: state.set_trait("data_section", self.title))
        state.observe(lambda _: self.turn_to(state.data_section), "data_section")
