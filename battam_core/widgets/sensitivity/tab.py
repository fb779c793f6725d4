"""The What if tab."""

from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.tabs import on_demand

_SECTIONS = {
    "Tornado": "sensitivity.tornado_panel.TornadoPanel",
    "Break-even": "sensitivity.break_even_panel.BreakEvenPanel",
    "Sweep": "sensitivity.axes_panels.SweepPanel",
    "Heat map": "sensitivity.axes_panels.HeatMapPanel",
    "All at once": "sensitivity.all_inputs_panel.AllInputsPanel",
    "Stress test": "uncertainty.risk_panels.StressPanel",
    "Reserve": "uncertainty.risk_panels.ReliabilityPanel",
    "Re-planning": "uncertainty.risk_panels.RollingPanel",
    "Compare": "sensitivity.pin_panel.PinPanel",
    "The paper": "sensitivity.paper_panel.PaperPanel",
}
# A contract is known beforehand, so there is nothing to learn as it comes.
_NOT_OF_A_PROJECT = ("Re-planning", "The paper")


class SensitivityTab(Switcher):
    def __init__(self, state: AppState) -> None:
        super().__init__(
            state, {title: on_demand(path) for title, path in _SECTIONS.items()}, "bt-studies"
        )
        if state.tab == "Uncertainty":  # as links and notebooks of earlier releases call it
            self.title = "Stress test"

    def offered(self) -> list[str]:
        is_a_project = self.state.plant.kind.is_a_project
        return [title for title in self.makers if not (is_a_project and title in _NOT_OF_A_PROJECT)]

    def refresh(self) -> None:
        if self.title not in self.offered():
            self.turn_to(self.offered()[0])
        super().refresh()
