"""A guarantee's schedule run month by month, apart from the MILP's table of supply by age.

The plan assumes that every unit works at full duty. Here the units in use share the contract's
energy, so each makes fewer cycles, and a stored unit ages by the calendar alone. The units of one
delivery take turns. The replay can therefore only do better than the plan.
"""

from dataclasses import dataclass

import numpy as np

from battam_core.errors import SolverError
from battam_core.milp.problem import Floats, Ints
from battam_core.milp.schedule import Fleet, Schedule
from battam_core.plant.plant import Plant
from battam_core.plant.units import UnitType
from battam_core.text.formatting import number

_STEPS_A_MONTH = 8  # of the fade curves, which are read between these points


@dataclass(frozen=True, eq=False)
class Replay:
    """Usable kWh by month. Where there are two columns, they are the month's start and end."""

    required_kwh: Floats
    in_use_kwh: Floats  # at the month's end
    on_site_kwh: Floats
    at_full_duty_kwh: Floats  # the units on site, had each worked as the plan assumes

    @property
    def least_margin(self) -> float | None:
        """The smallest share by which the units in use exceed the contract."""
        counted = self.required_kwh > 0
        margins = self.in_use_kwh[counted] / self.required_kwh[counted] - 1
        return float(margins.min()) if counted.any() else None


def audited_replay(plant: Plant, schedule: Schedule) -> Replay:
    """The replay. It raises `SolverError` if the plant gives less than the schedule promised."""
    replayed = replay(plant, schedule)
    promised_kwh = np.minimum(plant.problem.required_kwh, schedule.supply_kwh)
    promised_kwh = promised_kwh.repeat(plant.scenario.horizon.months_per_period)
    lacking_kwh = promised_kwh * (1 - 1e-9) - plant.problem.tolerance_kwh - replayed.in_use_kwh
    if lacking_kwh.max() > 0:
        raise SolverError(
            f"Internal error: replayed by month, this plan falls short by "
            f"{number(lacking_kwh.max())} kWh in month {lacking_kwh.argmax() + 1}. Please report "
            "it, with the scenario."
        )
    return replayed


def replay(plant: Plant, schedule: Schedule) -> Replay:
    months_per_period = plant.scenario.horizon.months_per_period
    fleets = [_Units(*pair) for pair in zip(plant.types, schedule.fleets, strict=True)]
    wanted_kwh = (plant.demand.kwh + schedule.sold_kwh).repeat(months_per_period)
    for month, kwh in enumerate(wanted_kwh.tolist()):
        in_use_kwh = sum(units.in_use_kwh_at_start(month) for units in fleets)
        load = min(1.0, kwh / max(in_use_kwh, 1e-12))
        for units in fleets:
            units.work(month, load)
    return Replay(
        required_kwh=plant.demand.kwh.repeat(months_per_period),
        in_use_kwh=np.sum([units.in_use_kwh() for units in fleets], axis=0),
        on_site_kwh=np.sum([units.on_site_kwh() for units in fleets], axis=0),
        at_full_duty_kwh=np.sum([units.at_full_duty_kwh() for units in fleets], axis=0),
    )


class _Units:
    """One type's units, with a column for each delivery or age of the starting fleet.

    Rows are months. What changes through a month has a row for its start, and one for the last end.
    """

    def __init__(self, unit: UnitType, fleet: Fleet) -> None:
        life, periods = fleet.held.shape
        age, period = np.nonzero(fleet.held)
        arrivals, column = np.unique(period - age, return_inverse=True)

        def by_month(units: Ints) -> Floats:
            by_period = np.zeros((periods, len(arrivals)))
            by_period[period, column] = units[age, period]
            return by_period.repeat(unit.months_per_period, axis=0)

        self._in_use = by_month(fleet.in_use)
        self._held = by_month(fleet.held)
        self._share_in_use = self._in_use / np.maximum(self._held, 1)
        self._new_kwh = unit.battery.unit_capacity_kwh * unit.usable_share
        self._power_limit_kwh = unit.power_limit_kwh.repeat(unit.months_per_period)[:, None]
        self._usage_rate = unit.battery.usage_rate

        steps = life * unit.months_per_period * _STEPS_A_MONTH
        self._curve_months = np.arange(steps + 1) / _STEPS_A_MONTH
        self._cycling_curve, calendar_curve = unit.ageing.losses(self._curve_months)
        months = np.arange(len(self._held) + 1)
        self._age_months = months[:, None] - arrivals * unit.months_per_period
        self._left_if_idle = 1 - np.interp(self._age_months, self._curve_months, calendar_curve)
        self._worked_months = np.maximum(self._age_months[0], 0.0)  # as if at full duty
        # Each row loses its cycling as the replay gets there.
        self._left = self._left_if_idle.copy()
        self._left[0] -= self._cycling_loss(self._worked_months)

    def in_use_kwh_at_start(self, month: int) -> float:
        unit_kwh = self._unit_kwh(self._left[month], self._power_limit_kwh[month])
        return float(self._in_use[month] @ unit_kwh)

    def work(self, month: int, load: float) -> None:
        self._worked_months += load * self._share_in_use[month]
        self._left[month + 1] -= self._cycling_loss(self._worked_months)

    def in_use_kwh(self) -> Floats:
        """At each month's end."""
        return self._at_both_ends(self._in_use, self._left)[:, 1]

    def on_site_kwh(self) -> Floats:
        return self._at_both_ends(self._held, self._left)

    def at_full_duty_kwh(self) -> Floats:
        left = self._left_if_idle - self._cycling_loss(self._age_months)
        return self._at_both_ends(self._held, left)

    def _at_both_ends(self, units: Floats, left: Floats) -> Floats:
        at_start = units * self._unit_kwh(left[:-1], self._power_limit_kwh)
        at_end = units * self._unit_kwh(left[1:], self._power_limit_kwh)
        return np.column_stack([at_start.sum(axis=1), at_end.sum(axis=1)])

    def _unit_kwh(self, left: Floats, power_limit_kwh: Floats) -> Floats:
        return np.minimum(np.maximum(left, 0) * self._new_kwh, power_limit_kwh) * self._usage_rate

    def _cycling_loss(self, worked_months: Floats | Ints) -> Floats:
        return np.interp(worked_months, self._curve_months, self._cycling_curve)
