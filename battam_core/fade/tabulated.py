"""Fade read from a table: a warranty by year, or a test by cycle."""

from dataclasses import dataclass

import numpy as np

from battam_core.fade.interface import DAYS_PER_YEAR, Floats, Losses


@dataclass(frozen=True)
class TableFade:
    """Straight lines between (year or cycle, retention) points, and the last slope beyond."""

    points: tuple[tuple[float, float], ...]
    by_cycle: bool
    cycles_per_day: float
    measured_until: float | None = None

    @property
    def cycles_per_month(self) -> float:
        return DAYS_PER_YEAR / 12 * self.cycles_per_day

    @property
    def _steps_per_month(self) -> float:
        return self.cycles_per_month if self.by_cycle else 1 / 12

    def losses(self, months: Floats) -> Losses:
        points = self.points if self.points[0][0] == 0 else ((0.0, 1.0), *self.points)
        steps, retention = np.array(points).T
        slope = (retention[-2] - retention[-1]) / (steps[-1] - steps[-2])
        at = months * self._steps_per_month
        loss = 1 - np.interp(at, steps, retention) + slope * np.maximum(0, at - steps[-1])
        # A table by year holds however the unit is used, as calendar loss does.
        none = np.zeros_like(loss)
        return Losses(loss, none) if self.by_cycle else Losses(none, loss)

    def warnings(self, life_months: float) -> list[str]:
        last = self.measured_until or self.points[-1][0]
        if life_months * self._steps_per_month <= last * (1 + 1e-6):
            return []
        step = "cycle" if self.by_cycle else "year"
        return [f"The fade data end at {step} {last:,g}; the rest of the life is extrapolated."]
