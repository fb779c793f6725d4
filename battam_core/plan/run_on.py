"""The edge at the end of life, and what it would save to run units on past it.

A unit is scrapped the moment it reaches its end of life. Near the horizon, that rule can rebuild a
whole plant for the sake of a percent of capacity. docs/plant.md states when battam looks further.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from battam_core.editing.edits import change
from battam_core.fade.tabulated import TableFade
from battam_core.milp.schedule import Schedule
from battam_core.plant.plant import Plant
from battam_core.plant.units import UnitType
from battam_core.scenario.keys import key_for
from battam_core.scenario.paths import describe
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import count, money, quantity

LONGEST_STRETCH = 1.25  # of a life
LARGE_SHARE = 0.25  # of the most units ever on site
_LEAST_SAVING = 0.01  # of the cost

EndsOfLife = dict[int, float]  # by the position of a type
QuickSolve = Callable[[Plant], Schedule | None]


@dataclass(frozen=True)
class RunOn:
    """A lower end of life that carries units to the horizon, and a quick plan's cost with it.

    Attributes:
        end_of_life, by_battery: The lowest of the new values, and each by its type's name.
        cost: What the quick plan then costs.
        scenario: The scenario with those values.
        warning: The same in words.
    """

    end_of_life: float
    by_battery: dict[str, float]
    cost: float
    scenario: Scenario = field(repr=False)
    warning: str = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values."""
        return {"end_of_life": self.end_of_life, "by_battery": self.by_battery, "cost": self.cost}


class RunOnFinder:
    """Looks at each schedule of one plant. Schedules with the same edge share one extra solve."""

    def __init__(self, plant: Plant, solve_quickly: QuickSolve) -> None:
        self._plant = plant
        self._solve_quickly = solve_quickly
        self._solved: dict[tuple[Any, ...], Schedule | None] = {}

    def for_schedule(self, schedule: Schedule) -> RunOn | None:
        plant = self._plant
        ends_of_life = _ends_past_the_edge(plant, schedule)
        if not ends_of_life:
            return None
        longer_lived = with_ends_of_life(plant, ends_of_life)
        key = tuple(ends_of_life.items())
        if key not in self._solved:
            self._solved[key] = self._solve_quickly(longer_lived)
        other = self._solved[key]
        if other is None:
            return None
        large_order = LARGE_SHARE * schedule.units_on_site.max()
        saves_money = schedule.cost - other.cost > _LEAST_SAVING * abs(schedule.cost)
        large_orders = [
            np.count_nonzero(each.delivered >= large_order) for each in (other, schedule)
        ]
        if not saves_money and large_orders[0] >= large_orders[1]:
            return None
        currency = plant.scenario.finance.currency
        warning = (
            f"{_edge_text(plant, schedule, ends_of_life)} With {ends_text(plant, ends_of_life)}, "
            f"they run on, and a plan costs {money(other.cost, currency)} in place of "
            f"{money(schedule.cost, currency)}.{extension_text(longer_lived, ends_of_life)}"
        )
        return RunOn(
            end_of_life=min(ends_of_life.values()),
            by_battery={plant.types[n].battery.name: end for n, end in ends_of_life.items()},
            cost=other.cost,
            scenario=longer_lived.scenario,
            warning=warning,
        )


def can_run_on(unit: UnitType) -> bool:
    """A typed list has no curve to run on, and an imposed life would stretch the curve instead."""
    return unit.kind.is_a_project and unit.cell is not None and not unit.battery.life_months


def most_extra_periods(unit: UnitType) -> int:
    longest = LONGEST_STRETCH * unit.life_months / unit.months_per_period
    return unit.kind.whole_periods(longest) - unit.life_periods


def end_of_life_for(unit: UnitType, extra_periods: int) -> float | None:
    """The highest end of life, in thousandths, that lengthens the unit's life by so much."""
    months = (unit.life_periods + extra_periods) * unit.months_per_period
    left = float(unit.retention_at(np.array([months], dtype=float))[0])
    allowed = describe("end_of_life")
    thousandths = math.floor(round(1000 * min(left, allowed.high), 6))
    ageing = replace(unit.ageing, end_of_life=thousandths / 1000, last_month=None)
    if round(ageing.life_months, 6) < months:  # a table can be flat at that very value
        thousandths -= 1
    return thousandths / 1000 if thousandths / 1000 >= allowed.low else None


def with_ends_of_life(plant: Plant, ends_of_life: EndsOfLife) -> Plant:
    values = {key_for("battery.cell.end_of_life", n): end for n, end in ends_of_life.items()}
    return Plant(change(plant.scenario, **values), plant.found_wear_price_per_mwh)


def ends_text(plant: Plant, ends_of_life: EndsOfLife) -> str:
    """Such as "an end_of_life of 74.5%"."""
    parts = []
    for position, end_of_life in ends_of_life.items():
        whose = f" for {plant.types[position].battery.name}" if len(plant.types) > 1 else ""
        parts.append(quantity(end_of_life, "fraction") + whose)
    return f"an end_of_life of {' and '.join(parts)}"


def extension_text(longer_lived: Plant, ends_of_life: EndsOfLife) -> str:
    """A sentence to append, where the longer life lies past the end of a table."""
    for position in ends_of_life:
        ageing = longer_lived.types[position].ageing
        if isinstance(ageing.model, TableFade) and ageing.model.warnings(ageing.cell_life_months):
            return (
                " The table had to be extended for that, in a straight line: ask the vendor for a "
                "longer one."
            )
    return ""


def _near_the_horizon(unit: UnitType, worn_out: np.ndarray) -> np.ndarray:
    """The time points at which units wear out that a somewhat longer life would carry on."""
    periods = len(worn_out) - 1
    points = np.flatnonzero(worn_out[:periods])
    return points[periods - points <= most_extra_periods(unit)]


def _ends_past_the_edge(plant: Plant, schedule: Schedule) -> EndsOfLife:
    found = {}
    for position, unit in enumerate(plant.types):
        if not can_run_on(unit):
            continue
        worn_out = schedule.fleets[position].salvaged[-1]
        points = _near_the_horizon(unit, worn_out)
        if len(points) and worn_out[points].sum() >= LARGE_SHARE * schedule.units_on_site.max():
            end_of_life = end_of_life_for(unit, plant.problem.periods - int(points[0]))
            if end_of_life is not None:
                found[position] = end_of_life
    return found


def _edge_text(plant: Plant, schedule: Schedule, ends_of_life: EndsOfLife) -> str:
    units = 0
    first = plant.problem.periods
    for position in ends_of_life:
        worn_out = schedule.fleets[position].salvaged[-1]
        points = _near_the_horizon(plant.types[position], worn_out)
        units += int(worn_out[points].sum())
        first = min(first, int(points[0]))
    left = count(plant.problem.periods - first, period_name(plant.scenario))
    bought = int(schedule.delivered[:, first:].sum())
    replaced = f", and buys {bought:,} more" if bought else ""
    return (
        f"From {time_point_labels(plant.scenario)[first]}, with only {left} to go, this plan "
        f"scraps {count(units, 'unit')} at the end of life{replaced}."
    )
