"""A plan beside the strategies that owners know, under the same limits and the same costing."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from battam_core.errors import InputError
from battam_core.milp import rules
from battam_core.milp.schedule import Schedule
from battam_core.plan.tables import unit_flows
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.sections import Horizon

OVERBUILD = "Overbuild on day one"

_YEARS = Input("", "", "years", low=0.01, high=300)


def usual_augment_years(horizon_months: int) -> int:
    """An interval that augments about four times over the horizon."""
    return max(1, round(horizon_months / 48))


def usual_replace_year(horizon_months: int) -> int:
    return max(1, round(horizon_months / 24))


def named_strategies(
    plant: Plant, augment_every_years: float | None = None, replace_in_year: float | None = None
) -> dict[str, Schedule]:
    horizon = plant.scenario.horizon
    cohorts = plant.cohorts
    overbuilt = rules.augment_every(cohorts, horizon.periods)
    # Units may wear out, or a limit may allow too few, so that one order cannot do.
    is_one_day = np.count_nonzero(overbuilt.delivered.any(axis=0)) <= 1
    found = {OVERBUILD if is_one_day else "Order as seldom as possible": overbuilt}

    if augment_every_years is None:
        augment_every_years = usual_augment_years(horizon.months)
    interval = _in_periods(horizon, "augment_every_years", augment_every_years)
    years = interval * horizon.months_per_period / 12
    every = "year" if years == 1 else f"{years:.3g} years"
    found[f"Augment every {every}"] = rules.augment_every(cohorts, interval)

    point = _replacement_point(plant, replace_in_year)
    if point is not None:
        year = point * horizon.months_per_period / 12
        found[f"Replace all after year {year:.3g}"] = rules.replace_at(cohorts, point)
    if plant.kind.is_a_project:
        found["Let it decline"] = rules.let_it_decline(cohorts)
    found["Run to end of life"] = rules.run_to_end_of_life(cohorts)
    return found


@lru_cache(maxsize=2)  # each stage of a solve has the same plant
def usual_strategies(plant: Plant) -> Mapping[str, Schedule]:
    return named_strategies(plant)


def cheapest_strategy(plant: Plant) -> tuple[str, float] | None:
    """The name and the cost of the cheapest feasible one among the usual strategies."""
    feasible = [
        (name, schedule.cost)
        for name, schedule in usual_strategies(plant).items()
        if not schedule.violations
    ]
    return min(feasible, key=lambda strategy: strategy[1], default=None)


def _replacement_point(plant: Plant, year: float | None) -> int | None:
    """When every unit is replaced. Only a project has that strategy without asking for it."""
    horizon = plant.scenario.horizon
    if year is None:
        point = _in_periods(horizon, "replace_in_year", usual_replace_year(horizon.months))
        return point if plant.kind.is_a_project and point < horizon.periods else None
    point = _in_periods(horizon, "replace_in_year", year)
    if point >= horizon.periods:
        raise InputError("replace_in_year", f"must be before year {horizon.months / 12:g}, the end")
    return point


def _in_periods(horizon: Horizon, field: str, years: float) -> int:
    months = 12 * _YEARS.checked(field, years)
    return max(1, round(months / horizon.months_per_period))


def comparison_table(schedules: dict[str, Schedule], best: Schedule | None) -> pd.DataFrame:
    rows = [_row(name, schedule, best) for name, schedule in schedules.items()]
    return pd.DataFrame(rows).astype({"first_short_period": "Int64"})


def first_short_period(schedule: Schedule) -> int | None:
    short = np.flatnonzero(schedule.shortfall_kwh)
    return int(short[0]) if len(short) else None


def _row(name: str, schedule: Schedule, best: Schedule | None) -> dict[str, Any]:
    # A schedule that breaks a constraint has no cost that could fairly be compared.
    cost = np.nan if schedule.violations else schedule.cost
    return {
        "strategy": name,
        "cost": cost,
        "extra_cost": cost - best.cost if best else np.nan,
        "feasible": not schedule.violations,
        "orders": schedule.order_count,
        "units_bought": int(schedule.delivered.sum()),
        "mwh_bought": float(unit_flows(schedule)["mwh_bought"].sum()),
        "periods_short": int(np.count_nonzero(schedule.shortfall_kwh)),
        "first_short_period": first_short_period(schedule),
        "worst_shortfall_kwh": float(schedule.shortfall_kwh.max()),
        "cost_as_run": schedule.cost,
    }
