"""The fade model of Liu, Wang, Büyüktahtakın Toy and Zhou (2020), Eq. 1-6.

docs/model.md lists where this reading departs from the printed equations.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from battam_core.fade.interface import (
    ZERO_CELSIUS_K,
    Conditions,
    Floats,
    Losses,
    heat_warnings,
    range_warnings,
)

GAS_CONSTANT_J_PER_MOL_K = 8.314
DAYS_PER_MONTH = 30.0
HEATING_K_PER_C_RATE = 4.0
# Calibrated on the first row of Table III, not published: film thickness at total loss.
LFP_FILM_THICKNESS_M = 2.027e-4
PUBLISHED_RANGES = (25, 55), (0.1, 0.9), (0.5, 3)  # of °C, depth and C-rate


@dataclass(frozen=True)
class Chemistry:
    """One column of Tables I and II."""

    name: str
    activation_energy_j_per_mol: float
    beta0: float
    lambda0_per_m: float
    m: float
    capacity_ah: float
    anode_area_m2: float
    alphas: tuple[float, float, float]
    t0_c: float

    @property
    def film_thickness_m(self) -> float:
        """k in δ = k·q. Thickness is lost charge over area, so it scales with Cn / S_neg."""
        relative = (self.capacity_ah / self.anode_area_m2) / (LFP.capacity_ah / LFP.anode_area_m2)
        return LFP_FILM_THICKNESS_M * relative

    @property
    def warnings(self) -> list[str]:
        if self.name not in CHEMISTRIES:
            return ["This cell is fitted to tests: it holds only near the conditions tested."]
        unvalidated = (
            f"The {self.name} model is unvalidated: the paper gives its parameters but no result "
            "to check them against."
        )
        return [unvalidated] * (self != LFP)


LFP = Chemistry("LFP", 30336, 77.86, 0.83, 2.60, 2.30, 7.76, (1.375e-4, 5.5e-5, 1.1e-4), 10)
NMC = Chemistry("NMC", 28775, 128.29, 0.33, 2.62, 1.50, 1.17, (1.4e-4, 4.8e-5, 1.0e-4), 8)
NCA = Chemistry("NCA", 2992, 0.000061, -120838, 1.17, 0.40, 15.56, (1.3e-4, 5.0e-5, 0.9e-4), 15)
CHEMISTRIES = {chemistry.name: chemistry for chemistry in (LFP, NMC, NCA)}

LOSS_GRID = np.linspace(0.0, 1.0, 2001)


def fitted_chemistry(
    activation_energy_j_per_mol: float, beta0: float, lambda0_per_m: float
) -> Chemistry:
    """A cell fitted to cycling tests. They include calendar loss, so Eq. 6 is switched off."""
    constants = (LFP.m, LFP.capacity_ah, LFP.anode_area_m2, (0.0, 0.0, 0.0), LFP.t0_c)
    return Chemistry("fitted", activation_energy_j_per_mol, beta0, lambda0_per_m, *constants)


def cycling_loss(cycles: Floats, chemistry: Chemistry, conditions: Conditions) -> Floats:
    """Fraction of capacity lost to film growth after so many cycles (Eq. 1-3).

    >>> at_25_c = Conditions(temperature_c=25, depth_of_discharge=0.9, c_rate=1, cycles_per_day=3)
    >>> cycling_loss(np.array([0, 1000]), LFP, at_25_c).round(3)
    array([0.   , 0.053])
    """
    return np.interp(cycles, cycles_to_reach_each_loss(chemistry, conditions), LOSS_GRID)


@lru_cache(maxsize=128)
def cycles_to_reach_each_loss(chemistry: Chemistry, conditions: Conditions) -> Floats:
    # Cycles are integrated over loss, not the reverse: that stays finite when fade accelerates.
    nodes, weights = np.polynomial.legendre.leggauss(8)
    heating_k = HEATING_K_PER_C_RATE * conditions.c_rate * conditions.depth_of_discharge
    temperature_k = conditions.temperature_c + ZERO_CELSIUS_K + heating_k * (nodes + 1) / 2
    arrhenius = chemistry.activation_energy_j_per_mol / (GAS_CONSTANT_J_PER_MOL_K * temperature_k)
    lambda_per_m = chemistry.lambda0_per_m * np.exp(arrhenius)  # Eq. 3
    film_m = chemistry.film_thickness_m * (LOSS_GRID[:-1] + LOSS_GRID[1:]) / 2
    exponent = np.clip(-arrhenius - np.outer(film_m, lambda_per_m), -500, 500)  # Eq. 2
    scale = chemistry.beta0 / chemistry.m * conditions.depth_of_discharge
    loss_per_cycle = scale * (np.exp(exponent) @ weights / 2)  # Eq. 1
    return np.concatenate([[0.0], np.cumsum(np.diff(LOSS_GRID) / loss_per_cycle)])


def calendar_loss_per_day(chemistry: Chemistry, conditions: Conditions) -> float:
    """Fraction of capacity lost each day to resting discharged and resting full (Eq. 6)."""
    low, middle, high = chemistry.alphas
    soc = round(1 - conditions.depth_of_discharge, 9)  # 1 - 0.3 must count as 70%
    discharged = low * soc if soc <= 0.4 else middle if soc <= 0.7 else high
    # Below T0 the printed equation would give capacity back.
    return (discharged + high) * max(0.0, conditions.temperature_c / chemistry.t0_c - 1)


def soc_profile(conditions: Conditions) -> tuple[Floats, Floats]:
    """Hours, and the state of charge that holds from each, over one day (Fig. 1)."""
    if conditions.cycles_per_day == 0:
        return np.array([0.0, 24.0]), np.ones(2)
    starts_h = np.arange(0, 24, 12 / conditions.cycles_per_day)
    soc = 1 - conditions.depth_of_discharge * (np.arange(len(starts_h)) % 2)
    return np.append(starts_h, 24.0), np.append(soc, soc[-1])


@dataclass(frozen=True)
class PaperFade:
    """Eq. 1-6 for one chemistry under fixed conditions."""

    chemistry: Chemistry
    conditions: Conditions

    @property
    def cycles_per_month(self) -> float:
        return DAYS_PER_MONTH * self.conditions.cycles_per_day

    def losses(self, months: Floats) -> Losses:
        cycling = cycling_loss(months * self.cycles_per_month, self.chemistry, self.conditions)
        per_day = calendar_loss_per_day(self.chemistry, self.conditions)
        return Losses(cycling, per_day * DAYS_PER_MONTH * months)

    def warnings(self, life_months: float) -> list[str]:
        found = range_warnings(self.conditions, "the paper", *PUBLISHED_RANGES)
        if self.conditions.temperature_c < 25:
            found.append("The paper's model knows nothing of ageing in the cold.")
        heat = heat_warnings(self, life_months, f"the {self.chemistry.name} model")
        return found * (self.chemistry.name in CHEMISTRIES) + self.chemistry.warnings + heat
