"""The Your data tab."""

from typing import Any

import ipywidgets as widgets

from battam_core.widgets.state import OWN_ORDERS, AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.uploads.demand_panel import DemandPanel
from battam_core.widgets.uploads.fade_panel import FadePanel
from battam_core.widgets.uploads.fleet_panel import FleetPanel
from battam_core.widgets.uploads.orders_panel import OrdersPanel
from battam_core.widgets.uploads.series_panels import ClimatePanel, DutyPanel


class DataTab(Switcher):
    def __init__(self, state: AppState) -> None:
        panels: dict[str, Any] = {
            "Demand": DemandPanel,
            "Measured fade": FadePanel,
            "Existing fleet": FleetPanel,
        }
        logs = {"Duty": DutyPanel, "Climate": ClimatePanel}
        super().__init__(state, {**panels, OWN_ORDERS: OrdersPanel, **logs}, "bt-data")
        widgets.link((state, "data_section"), (self.choice, "value"))
