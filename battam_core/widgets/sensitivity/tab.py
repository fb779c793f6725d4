"""The Sensitivity tab."""

from battam_core.widgets.sensitivity.paper_panel import PaperPanel
from battam_core.widgets.sensitivity.pin_panel import PinPanel
from battam_core.widgets.sensitivity.scenario_panels import HeatMapPanel, SweepPanel, TornadoPanel
from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher


class SensitivityTab(Switcher):
    def __init__(self, state: AppState) -> None:
        sections = {
            "Sweep": SweepPanel,
            "Heat map": HeatMapPanel,
            "Tornado": TornadoPanel,
            "Pin a plan": PinPanel,
            "The paper's studies": PaperPanel,
        }
        super().__init__(state, sections, "bt-studies")
