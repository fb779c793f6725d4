"""From a battery's inputs to its fade model and its retention by age."""

import numpy as np

from battam_core.fade.ageing import Ageing, round_life
from battam_core.fade.interface import Conditions, FadeModel, Floats
from battam_core.fade.large_format import LARGE_FORMAT_CELLS, LargeFormatFade
from battam_core.fade.paper import CHEMISTRIES, PaperFade, fitted_chemistry
from battam_core.fade.tabulated import TableFade
from battam_core.scenario.battery import Battery, Cell


def conditions_of(cell: Cell) -> Conditions:
    return Conditions(cell.temperature_c, cell.depth_of_discharge, cell.c_rate, cell.cycles_per_day)


def fade_model(cell: Cell) -> FadeModel:
    if cell.model in CHEMISTRIES:
        return PaperFade(CHEMISTRIES[cell.model], conditions_of(cell))
    if cell.model in LARGE_FORMAT_CELLS:
        return LargeFormatFade(cell.model, conditions_of(cell))
    if cell.model == "fitted":
        parameters = cell.activation_energy_j_per_mol, cell.beta0, cell.lambda0_per_m
        return PaperFade(fitted_chemistry(*(p or 0.0 for p in parameters)), conditions_of(cell))
    by_cycle = cell.model == "measured"
    points = cell.retention_by_cycle if by_cycle else cell.retention_by_year
    return TableFade(points or (), by_cycle, cell.cycles_per_day, cell.measured_until)


def cell_ageing(cell: Cell, imposed_life_months: float | None = None) -> Ageing:
    return Ageing(fade_model(cell), cell.end_of_life, cell.pack_derating, imposed_life_months)


def life_months(battery: Battery, months_per_period: int) -> float:
    """The battery's life before it is rounded to whole periods."""
    if battery.cell:
        return cell_ageing(battery.cell, battery.life_months).life_months
    return battery.life_months or len(battery.retention or ()) * months_per_period


def retention_by_age(battery: Battery, months_per_period: int) -> tuple[Floats, list[str]]:
    """1 - v_i for each age in periods, and the fade model's warnings."""
    if battery.cell:
        ageing = cell_ageing(battery.cell, battery.life_months)
        return ageing.retention_by_period(battery.usage_rate, months_per_period), ageing.warnings
    typed = np.array(battery.retention)
    if battery.life_months is None:
        return typed, []
    life = round_life(battery.life_months / months_per_period)
    middles = (np.arange(life) + 0.5) * len(typed) / life - 0.5
    return np.interp(middles, np.arange(len(typed)), typed), []
