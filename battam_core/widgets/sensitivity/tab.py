"""The What if tab."""

from battam_core.errors import BattamError
from battam_core.studies.waiting import can_wait
from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.tabs import on_demand

_WAITING = "Now or later"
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
    _WAITING: "sensitivity.waiting_panel.WaitingPanel",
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
        titles = [title for title in self.makers if title != _WAITING]
        if self.state.plant.kind.is_a_project:
            titles = [title for title in titles if title not in _NOT_OF_A_PROJECT]
        return [_WAITING, *titles] if self._can_wait() else titles

    def _can_wait(self) -> bool:
        try:
            return can_wait(self.state.plant.problem)
        except BattamError:  # the Plan tab says what is wrong
            return False

    def refresh(self) -> None:
        if self.title not in self.offered():
            self.turn_to(self.offered()[0])
        super().refresh()
