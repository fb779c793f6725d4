"""The fade models under a duty that changes from day to day.

Each gives the curve of an average year, so a unit fades alike in whichever season it is bought.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from battam_core.fade import large_format, paper
from battam_core.fade.interface import (
    DAYS_PER_YEAR,
    ZERO_CELSIUS_K,
    Conditions,
    Floats,
    Losses,
    heat_warnings,
)
from battam_core.operation.duty import Duty, is_much


@dataclass(frozen=True)
class LargeFormatDutyFade:
    """A loss k·x^p whose rate changes by day adds up as (Σ k^(1/p)·Δx)^p."""

    name: str
    conditions: Duty
    cycles_per_day: float

    @property
    def cycles_per_month(self) -> float:
        return DAYS_PER_YEAR / 12 * self.cycles_per_day

    @cached_property
    def _sums_per_day(self) -> tuple[float, float]:
        cell, duty = large_format.LARGE_FORMAT_CELLS[self.name], self.conditions
        kelvin, mean_c_rate = duty.temperature_c + ZERO_CELSIUS_K, 2 * duty.full_cycles / 24
        cycling = cell.cycling_rate(kelvin, duty.depth[:, None], mean_c_rate[:, None]).mean(axis=1)
        potential_v = large_format.graphite_potential_v(duty.soc)
        calendar = cell.calendar_rate(kelvin, potential_v).mean(axis=1)
        return (
            (cycling ** (1 / cell.cycling_power) * duty.full_cycles).mean(),
            (calendar ** (1 / cell.calendar_power)).mean(),
        )

    def losses(self, months: Floats) -> Losses:
        cell, days = large_format.LARGE_FORMAT_CELLS[self.name], months * DAYS_PER_YEAR / 12
        cycling, calendar = (days * per_day for per_day in self._sums_per_day)
        return Losses(cycling**cell.cycling_power, calendar**cell.calendar_power)

    def warnings(self, life_months: float) -> list[str]:
        cell, duty = large_format.LARGE_FORMAT_CELLS[self.name], self.conditions
        fitted = large_format.FITTED_TEMPERATURES_C, large_format.FITTED_DEPTHS
        found = duty.range_warnings(f"the {self.name} fit", *fitted, (0, cell.fastest_c_rate))
        daily_c = duty.temperature_c.mean(axis=1)
        too_fast = (daily_c < 25) & (duty.c_rate > cell.fastest_c_rate_at(daily_c) * 1.005)
        if is_much(share := duty.share_of_cycles(too_fast)):
            found.append(
                f"{share:.0%} of the charging is faster than {self.name} was tested in the cold "
                f"({cell.fastest_c_rate_at_10_c:g}C at 10 °C). That can plate lithium, which the "
                "fit does not predict."
            )
        return found + heat_warnings(self, life_months, f"the {self.name} fit")


@dataclass(frozen=True)
class PaperDutyFade:
    """Eq. 1-6, with each day's depth, cycles, charge rate and mean temperature."""

    chemistry: paper.Chemistry
    conditions: Duty
    cycles_per_day: float

    @property
    def cycles_per_month(self) -> float:
        return paper.DAYS_PER_MONTH * self.cycles_per_day

    @cached_property
    def _days_to_reach_each_loss(self) -> Floats:
        duty, loss_steps_per_day = self.conditions, np.full(len(paper.LOSS_GRID) - 1, 1e-300)
        daily_c = duty.temperature_c.mean(axis=1)
        for degree in np.unique(daily_c[duty.full_cycles > 0].round()):  # alike days go together
            weights = duty.full_cycles * (daily_c.round() == degree)
            means = np.average([daily_c, duty.depth, duty.c_rate], axis=1, weights=weights)
            conditions = Conditions(means[0], max(means[1], 1e-6), means[2], 0)
            cycles = np.diff(paper.cycles_to_reach_each_loss(self.chemistry, conditions))
            daily = weights.mean() / conditions.depth_of_discharge
            loss_steps_per_day += daily / cycles.clip(min=1e-200)
        return np.concatenate([[0.0], np.cumsum(1 / loss_steps_per_day)])

    @cached_property
    def _calendar_loss_per_day(self) -> float:
        days = zip(
            self.conditions.temperature_c.mean(axis=1), self.conditions.depth.tolist(), strict=True
        )
        losses = [paper.calendar_loss_per_day(self.chemistry, Conditions(*d, 0, 0)) for d in days]
        return float(np.mean(losses))

    def losses(self, months: Floats) -> Losses:
        days = months * paper.DAYS_PER_MONTH
        cycling = np.interp(days, self._days_to_reach_each_loss, paper.LOSS_GRID)
        return Losses(cycling, self._calendar_loss_per_day * days)

    def warnings(self, life_months: float) -> list[str]:
        found = [
            "The paper's model takes each day's depth, cycles, charge rate and mean temperature. "
            "It ignores the time spent at each state of charge, and starts every cycle from full."
        ]
        if self.chemistry.name in paper.CHEMISTRIES:
            found += self.conditions.range_warnings("the paper", *paper.PUBLISHED_RANGES)
        heat = heat_warnings(self, life_months, f"the {self.chemistry.name} model")
        return found + self.chemistry.warnings + heat
