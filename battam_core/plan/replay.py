"""A guarantee's schedule run month by month, apart from the MILP's table of supply by age.

The plan assumes that every unit works at full duty. Here the units in use share the contract's
energy, so each makes fewer cycles, and a stored unit ages by the calendar alone. The units of one
delivery take turns. The replay can therefore only do better than the plan.
"""

from dataclasses import dataclass

import numpy as np

from battam_core.errors import SolverError
from battam_core.milp.problem import Floats
from battam_core.milp.schedule import Fleet, Schedule
from battam_core.scenario import guarantee
from battam_core.scenario.battery import Battery
from battam_core.scenario.cells import battery_ageing
from battam_core.scenario.scenario import Scenario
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


def audited_replay(scenario: Scenario, schedule: Schedule) -> Replay:
    """The replay. It raises `SolverError` if the plant gives less than the schedule promised."""
    found, problem = replay(scenario, schedule), schedule.problem
    promised_kwh = np.minimum(problem.demand_kwh, schedule.supply_kwh)
    promised_kwh = promised_kwh.repeat(scenario.horizon.months_per_period)
    lacking_kwh = promised_kwh * (1 - 1e-9) - problem.tolerance_kwh - found.in_use_kwh
    if lacking_kwh.max() > 0:
        raise SolverError(
            f"Internal error: replayed by month, this plan falls short by "
            f"{number(lacking_kwh.max())} kWh in month {lacking_kwh.argmax() + 1}. Please report "
            "it, with the scenario."
        )
    return found


def replay(scenario: Scenario, schedule: Schedule) -> Replay:
    horizon, problem = scenario.horizon, schedule.problem
    fleets = [
        _Units(scenario, *pair) for pair in zip(scenario.battery, schedule.fleets, strict=True)
    ]
    wanted_kwh = problem.demand_kwh + schedule.sold_kwh
    totals = np.zeros((horizon.months, 2, 3))  # by start and end; in use, on site and at full duty
    for month in range(horizon.months):
        period = month // horizon.months_per_period
        totals[month, 0] = sum(units.usable_kwh(period, month) for units in fleets)
        load = min(1.0, wanted_kwh[period] / max(totals[month, 0, 0], 1e-12))
        for units in fleets:
            units.work_for_a_month(period, load)
        totals[month, 1] = sum(units.usable_kwh(period, month + 1) for units in fleets)
    required_kwh = problem.demand_kwh.repeat(horizon.months_per_period)
    return Replay(required_kwh, totals[:, 1, 0], totals[:, :, 1], totals[:, :, 2])


class _Units:
    """One type's units, with a row for each delivery or age of the starting fleet."""

    def __init__(self, scenario: Scenario, battery: Battery, fleet: Fleet) -> None:
        step_months, (life, periods) = scenario.horizon.months_per_period, fleet.held.shape
        age, period = np.nonzero(fleet.held)
        arrivals, row = np.unique(period - age, return_inverse=True)
        self._in_use, self._held = np.zeros((2, periods, len(arrivals)))
        self._in_use[period, row] = fleet.in_use[age, period]
        self._held[period, row] = fleet.held[age, period]
        self._share_in_use = self._in_use / np.maximum(self._held, 1)
        self._arrival_month = arrivals * step_months
        self._worked_months = np.maximum(-self._arrival_month, 0.0)  # as if at full duty

        self._months = np.arange(life * step_months * _STEPS_A_MONTH + 1) / _STEPS_A_MONTH
        self._cycling, self._calendar = battery_ageing(scenario, battery).losses(self._months)
        self._new_kwh = battery.unit_capacity_kwh * guarantee.usable_share(battery)
        self._most_kwh = guarantee.power_limit_kwh(scenario, battery)
        self._usage_rate = battery.usage_rate

    def work_for_a_month(self, period: int, load: float) -> None:
        self._worked_months += load * self._share_in_use[period]

    def usable_kwh(self, period: int, month: int) -> Floats:
        """Of the units in use, of all on site, and of all on site had they worked at full duty."""
        age_months = month - self._arrival_month
        cycling = np.interp([self._worked_months, age_months], self._months, self._cycling)
        left = np.maximum(1 - cycling - np.interp(age_months, self._months, self._calendar), 0)
        each, at_full_duty = np.minimum(left * self._new_kwh, self._most_kwh) * self._usage_rate
        held = self._held[period]
        return np.array([self._in_use[period] @ each, held @ each, held @ at_full_duty])
