"""From a battery's inputs to its fade model and its retention by age."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from battam_core.errors import InputError
from battam_core.fade.ageing import Ageing, round_life
from battam_core.fade.interface import DAYS_PER_YEAR, Conditions, FadeModel, Floats
from battam_core.fade.large_format import LARGE_FORMAT_CELLS, LargeFormatFade
from battam_core.fade.paper import CHEMISTRIES, Chemistry, PaperFade, fitted_chemistry
from battam_core.fade.tabulated import TableFade
from battam_core.operation.duty import full_cycles_per_year, logged_duty, steady_duty
from battam_core.operation.duty_fade import LargeFormatDutyFade, PaperDutyFade
from battam_core.scenario import guarantee
from battam_core.scenario.battery import TABLE_MODELS, Battery, Cell
from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import count


def conditions_of(cell: Cell) -> Conditions:
    return Conditions(cell.temperature_c, cell.depth_of_discharge, cell.c_rate, cell.cycles_per_day)


def fade_model(cell: Cell, working_share: float | None = None) -> FadeModel:
    """A guarantee gives its usage rate as `working_share`, and its own count of cycles."""
    if cell.duty and working_share is None:
        daily = full_cycles_per_year(cell.duty) / DAYS_PER_YEAR
        cell = cell.model_copy(update={"cycles_per_day": daily})
    if cell.model in TABLE_MODELS:
        by_cycle = cell.model == "measured"
        points = cell.retention_by_cycle if by_cycle else cell.retention_by_year
        return TableFade(points or (), by_cycle, cell.cycles_per_day, cell.measured_until)
    if cell.duty or cell.climate:
        return _changing_model(cell, working_share or 1.0)
    if cell.model in LARGE_FORMAT_CELLS:
        return LargeFormatFade(cell.model, conditions_of(cell))
    return PaperFade(_chemistry(cell), conditions_of(cell))


@lru_cache(maxsize=8)
def _changing_model(cell: Cell, working_share: float) -> FadeModel:
    if cell.duty:
        duty = logged_duty(cell.duty, cell.climate, cell.temperature_c).part_time(working_share)
    else:
        assert cell.climate
        duty = steady_duty(conditions_of(cell), cell.climate)
    if cell.model in LARGE_FORMAT_CELLS:
        return LargeFormatDutyFade(cell.model, duty, cell.cycles_per_day)
    return PaperDutyFade(_chemistry(cell), duty, cell.cycles_per_day)


def _chemistry(cell: Cell) -> Chemistry:
    parameters = cell.activation_energy_j_per_mol, cell.beta0, cell.lambda0_per_m
    return CHEMISTRIES.get(cell.model) or fitted_chemistry(*(p or 0.0 for p in parameters))


def cell_ageing(
    cell: Cell, imposed_life_months: float | None = None, working_share: float | None = None
) -> Ageing:
    model = fade_model(cell, working_share)
    return Ageing(model, cell.end_of_life, cell.pack_derating, imposed_life_months)


def series_warnings(cell: Cell) -> Iterator[str]:
    """What a cell makes of its duty and its climate, and the doubts from reading them."""
    for subject, series in (("Duty", cell.duty), ("Climate", cell.climate)):
        if series:
            yield from (f"{subject}: {warning}" for warning in series.warnings)
            if series.part_of_a_year:
                yield (
                    f"The {subject.lower()} covers {series.part_of_a_year}, which is not a year. "
                    "It is repeated, so other seasons are missing."
                )
    if cell.model == "measured" and (cell.duty or cell.climate):
        yield "A table by cycle counts the cycles alone. It ignores their rate, rests and heat."
    elif cell.model == "warranty" and (cell.duty or cell.climate):
        yield "A warranty's table holds as printed: the duty and the climate do not change it."
    elif cell.climate:
        yield (
            f"The cells take the temperatures of {cell.climate.source or 'the climate'}, "
            f"{cell.climate.values.mean():.1f} °C on average. A cooled container does not follow "
            "the air: for one, give a set point instead."
        )


def cell_in_use(scenario: Scenario, battery: Battery) -> Cell | None:
    """The battery's cell under the conditions that the plan assumes."""
    if battery.cell and scenario.is_guarantee:
        return guarantee.working_cell(scenario, battery, battery.cell)
    return battery.cell


def battery_ageing(scenario: Scenario, battery: Battery) -> Ageing:
    """How a unit in use ages. A typed list is read as a table of each period's end."""
    if cell := cell_in_use(scenario, battery):
        working_share = battery.usage_rate if scenario.is_guarantee else None
        ageing = cell_ageing(cell, battery.life_months, working_share)
        assert battery.cell
        years = guarantee.warranty_years(cell)
        if years and guarantee.is_implied(scenario, battery.cell, "end_of_life"):
            return replace(ageing, last_month=12 * years)
        return ageing
    step_years, typed = scenario.horizon.months_per_period / 12, battery.retention or ()
    table = TableFade(tuple((step_years * n, left) for n, left in enumerate(typed, 1)), False, 0)
    last_month = len(typed) * scenario.horizon.months_per_period
    return Ageing(table, typed[-1], 0, battery.life_months, last_month)


def life_months(scenario: Scenario, battery: Battery) -> float:
    """The battery's life before it is rounded to whole periods."""
    if battery.cell:
        return battery_ageing(scenario, battery).life_months
    return battery.life_months or len(battery.retention or ()) * scenario.horizon.months_per_period


def life_periods(scenario: Scenario, months: float) -> int:
    """A life in whole periods. The paper takes the nearest; a guarantee never rounds up."""
    periods = months / scenario.horizon.months_per_period
    return math.floor(round(periods, 6)) if scenario.is_guarantee else round_life(periods)


def retention_by_age(scenario: Scenario, battery: Battery) -> tuple[Floats, list[str]]:
    """1 - v_i for each age in periods, and the fade model's warnings."""
    step_months, typed = scenario.horizon.months_per_period, np.array(battery.retention or ())
    if battery.cell is None and battery.life_months is None:
        return typed, []
    ageing = battery_ageing(scenario, battery)
    life, warnings = life_periods(scenario, ageing.life_months), ageing.warnings
    if life < 1:
        raise InputError(
            "horizon.months_per_period",
            f"is {count(step_months, 'month')}, but {battery.name} lasts only "
            f"{ageing.life_months:.3g}. A guarantee needs units that last a whole period: "
            "use shorter periods.",
        )
    if scenario.is_guarantee:  # the duty has the usage rate in it already
        return ageing.retention(step_months * np.arange(1.0, life + 1)), warnings
    if battery.cell:
        return ageing.retention_by_period(battery.usage_rate, step_months), warnings
    middles = (np.arange(life) + 0.5) * len(typed) / life - 0.5
    return np.interp(middles, np.arange(len(typed)), typed), []
