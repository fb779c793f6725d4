"""The Sensitivity tab."""

from battam_core.widgets.page import on_demand
from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher

_SECTIONS = {
    "Sweep": "axes_panels.SweepPanel",
    "Heat map": "axes_panels.HeatMapPanel",
    "Tornado": "tornado_panel.TornadoPanel",
    "Break-even": "break_even_panel.BreakEvenPanel",
    "All at once": "all_inputs_panel.AllInputsPanel",
    "Pin a plan": "pin_panel.PinPanel",
    "The paper's studies": "paper_panel.PaperPanel",
}


class SensitivityTab(Switcher):
    def __init__(self, state: AppState) -> None:
        sections = {title: on_demand(f"sensitivity.{path}") for title, path in _SECTIONS.items()}
        super().__init__(state, sections, "bt-studies")
