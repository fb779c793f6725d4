"""An outcome over a slider's range: what dragging it would do."""

import numpy as np

from battam_core.plan.outcomes import break_even_level
from battam_core.scenario.inputs import tidy
from battam_core.scenario.scenario import Scenario
from battam_core.studies.break_even import TargetSearch
from battam_core.studies.effort import Effort

_SCAN_VALUES = 9
_EFFORT = Effort(time_limit_s=5)  # for the points at which a limit makes any plan hard to find


class SliderCurve(TargetSearch):
    """It tries only values at which the handle can stand, so a break-even is found to one step.

    `slider` is the low, the high and the step, in the unit of the scenario file.
    """

    def __init__(
        self,
        scenario: Scenario,
        key: str,
        slider: tuple[float, float, float],
        outcome: str,
        scale_price: bool,
    ) -> None:
        self._low, high, self._step = slider
        last = self._low + self._step * np.floor((high - self._low) / self._step + 1e-6)
        values = sorted({self._on_a_step(x) for x in np.linspace(self._low, last, _SCAN_VALUES)})
        target = break_even_level(scenario, outcome)
        super().__init__(scenario, key, values, outcome, target, self._step, scale_price, _EFFORT)

    def _middle(self, low: float, high: float) -> float:
        return self._on_a_step((low + high) / 2)

    def _on_a_step(self, value: float) -> float:
        return tidy(self._low + self._step * round((value - self._low) / self._step))
