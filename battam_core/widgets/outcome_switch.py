"""The choice of outcome. Wherever it stands, it sets the one outcome that all studies show."""

from battam_core.plan.outcomes import OUTCOMES, lacking
from battam_core.widgets.entries import inline_choice, offer
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


class OutcomeSwitch(View):
    watches = ("scenario", "chosen_outcome")

    def __init__(self, state: AppState, label: str) -> None:
        super().__init__(state)
        self.choice = inline_choice(
            label, lambda: state.set_trait("chosen_outcome", self.choice.value)
        )
        self.children = [self.choice]
        self.add_class("bt-outcome")

    def refresh(self) -> None:
        scenario = self.state.scenario
        labels = {
            name: each.label for name, each in OUTCOMES.items() if not lacking(scenario, name)
        }
        offer(self.choice, labels, self.state.outcome)
