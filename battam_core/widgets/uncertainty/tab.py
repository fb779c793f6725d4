"""The Uncertainty tab."""

from functools import partial
from typing import Any

from battam_core.widgets.state import AppState
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.uncertainty.risk_panels import (
    Draws,
    ReliabilityPanel,
    RollingPanel,
    StressPanel,
)


class UncertaintyTab(Switcher):
    def __init__(self, state: AppState) -> None:
        self.draws = Draws(state)
        sections: dict[str, Any] = {
            "Stress test": partial(StressPanel, draws=self.draws),
            "Reliability at a price": partial(ReliabilityPanel, draws=self.draws),
            "Rolling re-planning": RollingPanel,
        }
        super().__init__(state, sections, "bt-studies")
