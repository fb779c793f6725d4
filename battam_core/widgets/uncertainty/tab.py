"""The Uncertainty tab."""

from functools import partial

from battam_core.widgets.state import AppState
from battam_core.widgets.studies.sections import SectionsTab
from battam_core.widgets.uncertainty.risk_panels import (
    Draws,
    ReliabilityPanel,
    RollingPanel,
    StressPanel,
)


class UncertaintyTab(SectionsTab):
    def __init__(self, state: AppState) -> None:
        self.draws = Draws()
        super().__init__(
            state,
            {
                "Stress test": partial(StressPanel, draws=self.draws),
                "Reliability at a price": partial(ReliabilityPanel, draws=self.draws),
                "Rolling re-planning": RollingPanel,
            },
        )
