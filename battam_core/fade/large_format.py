"""Two large-format cells from Gasper et al. (2023), doi:10.1016/j.est.2023.109042.

The coefficients are those published in NREL's BLAST-Lite 1.1.1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from battam_core.fade.interface import (
    DAYS_PER_YEAR,
    ZERO_CELSIUS_K,
    Conditions,
    Floats,
    Losses,
    heat_warnings,
    range_warnings,
)


def graphite_potential_v(soc: Floats) -> Floats:
    """Anode potential by state of charge (Safari and Delacourt, doi:10.1149/1.3567007)."""
    x = 0.0085 + 0.7715 * soc
    return (
        0.6379
        + 0.5416 * np.exp(-305.5309 * x)
        - 0.044 * np.tanh((x - 0.1958) / 0.1088)
        - 0.1978 * np.tanh((x - 1.0571) / 0.0854)
        - 0.6875 * np.tanh((x + 0.0117) / 0.0529)
        - 0.0175 * np.tanh((x - 0.5692) / 0.0875)
    )


def _ramping_share_of_day(conditions: Conditions) -> float:
    return 2 * conditions.cycles_per_day * conditions.depth_of_discharge / conditions.c_rate / 24


def _potentials_over_a_day(conditions: Conditions) -> tuple[Floats, Floats]:
    """Potentials and their shares of a day of ramps, with equal rests at both ends."""
    steps = 200
    lowest_soc = 1 - conditions.depth_of_discharge
    ramp_soc = lowest_soc + conditions.depth_of_discharge * (np.arange(steps) + 0.5) / steps
    ramping = min(1.0, _ramping_share_of_day(conditions))
    shares = np.concatenate([np.full(steps, ramping / steps), np.full(2, (1 - ramping) / 2)])
    return graphite_potential_v(np.concatenate([ramp_soc, [lowest_soc, 1.0]])), shares


def lfp_250ah_losses(days: Floats, conditions: Conditions) -> Losses:
    """Losses of a 250 Ah prismatic LFP cell after so many days."""
    kelvin = conditions.temperature_c + ZERO_CELSIUS_K
    depth = conditions.depth_of_discharge
    full_cycles_per_day = conditions.cycles_per_day * depth
    mean_c_rate = 2 * full_cycles_per_day / 24
    potential_v, shares = _potentials_over_a_day(conditions)
    calendar_rate = shares @ (8.37e4 * np.exp(-5210 / kelvin - 3560 * potential_v / kelvin))
    cycling_rate = (4.38e-8 + 1.55e-8 * depth + 1.68e-7 * mean_c_rate) * np.exp(2190 / kelvin)
    return Losses(cycling_rate * (days * full_cycles_per_day) ** 0.828, calendar_rate * days**0.526)


def nmc_50ah_losses(days: Floats, conditions: Conditions) -> Losses:
    """Losses of a 50 Ah pouch NMC cell after so many days."""
    warmth = ((conditions.temperature_c + ZERO_CELSIUS_K) / 308.15) ** 3
    depth = conditions.depth_of_discharge
    full_cycles_per_day = conditions.cycles_per_day * depth
    mean_c_rate = 2 * full_cycles_per_day / 24
    potential_v, shares = _potentials_over_a_day(conditions)
    calendar_rate = shares @ (36.2 * np.exp(-4.4 * np.cbrt(potential_v / 0.123) / warmth))
    cycling_rate = 0.844 * (depth**2 * warmth * mean_c_rate**0.5) ** 0.458
    return Losses(
        cycling_rate * (days * full_cycles_per_day / 1e5) ** 0.467,
        calendar_rate * (days / 1e4) ** 0.708,
    )


class LargeFormatCell(NamedTuple):
    losses: Callable[[Floats, Conditions], Losses]
    fastest_c_rate: float  # that it was fitted to
    fastest_c_rate_at_10_c: float


LARGE_FORMAT_CELLS = {
    "LFP-250Ah": LargeFormatCell(lfp_250ah_losses, 0.65, 0.16),
    "NMC-50Ah": LargeFormatCell(nmc_50ah_losses, 1.75, 0.3),
}


@dataclass(frozen=True)
class LargeFormatFade:
    """One of `LARGE_FORMAT_CELLS` under fixed conditions."""

    name: str
    conditions: Conditions

    @property
    def cycles_per_month(self) -> float:
        return DAYS_PER_YEAR / 12 * self.conditions.cycles_per_day

    def losses(self, months: Floats) -> Losses:
        return LARGE_FORMAT_CELLS[self.name].losses(months * DAYS_PER_YEAR / 12, self.conditions)

    def warnings(self, life_months: float) -> list[str]:
        cell, conditions, source = (
            LARGE_FORMAT_CELLS[self.name],
            self.conditions,
            f"the {self.name} fit",
        )
        found = range_warnings(conditions, source, (10, 45), (0.8, 1), (0, cell.fastest_c_rate))
        found += heat_warnings(self, life_months, source)
        # The tests give the limit at 10 °C and in the warm; a straight line joins the two.
        limits = cell.fastest_c_rate_at_10_c, cell.fastest_c_rate
        limit = np.interp(conditions.temperature_c, (10, 25), limits)
        if conditions.temperature_c < 25 and conditions.c_rate > limit + 1e-9:
            found.append(
                f"Charging at {conditions.c_rate:.3g}C at {conditions.temperature_c:g} °C is "
                f"faster than {self.name} was tested in the cold ({limits[0]:g}C at 10 °C). That "
                "can plate lithium, which the fit does not predict."
            )
        if _ramping_share_of_day(self.conditions) > 1:
            found.append("So many cycles at this charge rate take more than 24 hours a day.")
        return found
