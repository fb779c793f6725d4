"""Whether a plan that counts average capacity would pass a test of it at the meter."""

from collections.abc import Iterator

import numpy as np

from battam_core.milp.problem import Floats
from battam_core.milp.schedule import Schedule
from battam_core.scenario.battery import TABLE_MODELS, Cell
from battam_core.scenario.cells import battery_ageing
from battam_core.scenario.doubts import WAY_OUT
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.text.formatting import count, number


def capacity_warnings(scenario: Scenario, schedule: Schedule) -> Iterator[str]:
    """For `kind = "capacity"`. Stored units count, since a test could call on them."""
    problem, periods = schedule.problem, count(schedule.problem.periods, period_name(scenario))
    at_end_kwh, within_depth_kwh = np.zeros((2, problem.periods))
    for battery, fleet in zip(scenario.battery, schedule.fleets, strict=True):
        left = fleet.kind.retention
        within_depth_kwh += _depth(battery.cell) * fleet.kind.supply_kwh @ fleet.held
        if battery.cell:
            ends = scenario.horizon.months_per_period * np.arange(1.0, len(left) + 1)
            left = battery_ageing(scenario, battery).retention(ends, battery.usage_rate)
        at_end_kwh += fleet.kind.supply_at(left) @ fleet.held

    def missed(supply_kwh: Floats) -> Floats:
        return problem.missed_kwh(problem.demand_kwh - schedule.shortfall_kwh - supply_kwh)

    if (short_kwh := missed(at_end_kwh)).any():
        yield (
            f"This plan counts average capacity, and is short at the end of "
            f"{np.count_nonzero(short_kwh)} of {periods}, by up to {number(short_kwh.max())} kWh. "
            f"{WAY_OUT} to be never short."
        )
    if (short_kwh := missed(within_depth_kwh)).any():
        yield (
            "This plan ignores the depth of discharge. Cycled to that depth, it is short in "
            f"{np.count_nonzero(short_kwh)} of {periods}, by up to {number(short_kwh.max())} kWh. "
            f"{WAY_OUT} to count only what can be drawn."
        )


def _depth(cell: Cell | None) -> float:
    """A table's default depth plays no part in its fade, so it is taken as not meant."""
    if cell is None:
        return 1.0
    is_default = cell.depth_of_discharge == Cell.model_fields["depth_of_discharge"].default
    return 1.0 if is_default and cell.model in TABLE_MODELS else cell.depth_of_discharge
