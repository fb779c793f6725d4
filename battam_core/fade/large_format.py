"""Two large-format cells from Gasper et al. (2023), doi:10.1016/j.est.2023.109042.

The coefficients are those published in NREL's BLAST-Lite 1.1.1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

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


def ramping_share_of_day(conditions: Conditions) -> float:
    return 2 * conditions.cycles_per_day * conditions.depth_of_discharge / conditions.c_rate / 24


def _potentials_over_a_day(conditions: Conditions) -> tuple[Floats, Floats]:
    """Potentials and their shares of a day of ramps, with equal rests at both ends."""
    steps = 200
    lowest_soc = 1 - conditions.depth_of_discharge
    ramp_soc = lowest_soc + conditions.depth_of_discharge * (np.arange(steps) + 0.5) / steps
    ramping = min(1.0, ramping_share_of_day(conditions))
    shares = np.concatenate([np.full(steps, ramping / steps), np.full(2, (1 - ramping) / 2)])
    return graphite_potential_v(np.concatenate([ramp_soc, [lowest_soc, 1.0]])), shares


class LargeFormatCell(NamedTuple):
    """loss = calendar rate · days ^ calendar power + cycling rate · full cycles ^ cycling power"""

    calendar_rate: Callable[[Any, Floats], Floats]  # of kelvin and the anode's potential
    calendar_power: float
    cycling_rate: Callable[[Any, Any, Any], Any]  # of kelvin, the depth and the day's mean C-rate
    cycling_power: float
    fastest_c_rate: float  # that it was fitted to
    fastest_c_rate_at_10_c: float

    def fastest_c_rate_at(self, temperature_c: Any) -> Any:
        """The tests give the limit at 10 °C and in the warm; a straight line joins the two."""
        return np.interp(
            temperature_c, (10, 25), (self.fastest_c_rate_at_10_c, self.fastest_c_rate)
        )


def _lfp_calendar_rate(kelvin: Any, potential_v: Floats) -> Floats:
    return 8.37e4 * np.exp(-5210 / kelvin - 3560 * potential_v / kelvin)


def _lfp_cycling_rate(kelvin: Any, depth: Any, mean_c_rate: Any) -> Any:
    return (4.38e-8 + 1.55e-8 * depth + 1.68e-7 * mean_c_rate) * np.exp(2190 / kelvin)


def _nmc_calendar_rate(kelvin: Any, potential_v: Floats) -> Floats:
    return 36.2 * np.exp(-4.4 * np.cbrt(potential_v / 0.123) / (kelvin / 308.15) ** 3) / 1e4**0.708


def _nmc_cycling_rate(kelvin: Any, depth: Any, mean_c_rate: Any) -> Any:
    return 0.844 * (depth**2 * (kelvin / 308.15) ** 3 * mean_c_rate**0.5) ** 0.458 / 1e5**0.467


# A 250 Ah prismatic cell and a 50 Ah pouch cell.
LARGE_FORMAT_CELLS = {
    "LFP-250Ah": LargeFormatCell(_lfp_calendar_rate, 0.526, _lfp_cycling_rate, 0.828, 0.65, 0.16),
    "NMC-50Ah": LargeFormatCell(_nmc_calendar_rate, 0.708, _nmc_cycling_rate, 0.467, 1.75, 0.3),
}
FITTED_TEMPERATURES_C, FITTED_DEPTHS = (10, 45), (0.8, 1)


@dataclass(frozen=True)
class LargeFormatFade:
    """One of `LARGE_FORMAT_CELLS` under fixed conditions."""

    name: str
    conditions: Conditions

    @property
    def cycles_per_month(self) -> float:
        return DAYS_PER_YEAR / 12 * self.conditions.cycles_per_day

    def losses(self, months: Floats) -> Losses:
        cell, days = LARGE_FORMAT_CELLS[self.name], months * DAYS_PER_YEAR / 12
        kelvin = self.conditions.temperature_c + ZERO_CELSIUS_K
        depth = self.conditions.depth_of_discharge
        full_cycles_per_day = self.conditions.cycles_per_day * depth
        cycling_rate = cell.cycling_rate(kelvin, depth, 2 * full_cycles_per_day / 24)
        potential_v, shares = _potentials_over_a_day(self.conditions)
        return Losses(
            cycling_rate * (days * full_cycles_per_day) ** cell.cycling_power,
            shares @ cell.calendar_rate(kelvin, potential_v) * days**cell.calendar_power,
        )

    def warnings(self, life_months: float) -> list[str]:
        cell, conditions, source = (
            LARGE_FORMAT_CELLS[self.name],
            self.conditions,
            f"the {self.name} fit",
        )
        fitted = FITTED_TEMPERATURES_C, FITTED_DEPTHS, (0, cell.fastest_c_rate)
        found = range_warnings(conditions, source, *fitted)
        found += heat_warnings(self, life_months, source)
        limit = cell.fastest_c_rate_at(conditions.temperature_c)
        if conditions.temperature_c < 25 and conditions.c_rate > limit + 1e-9:
            found.append(
                f"Charging at {conditions.c_rate:.3g}C at {conditions.temperature_c:g} °C is "
                f"faster than {self.name} was tested in the cold ({cell.fastest_c_rate_at_10_c:g}C "
                "at 10 °C). That can plate lithium, which the fit does not predict."
            )
        if ramping_share_of_day(self.conditions) > 1:
            found.append("So many cycles at this charge rate take more than 24 hours a day.")
        return found
