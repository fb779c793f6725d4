"""A plan beside the strategies that owners know, under the same limits and the same costing."""

from typing import Any

import numpy as np
import pandas as pd

from battam_core.errors import InputError
from battam_core.milp import rules
from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.schedule import Schedule
from battam_core.plan.tables import unit_flows
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario

OVERBUILD = "Overbuild on day one"

_YEARS = Input("", "", "years", low=0.01, high=300)


def usual_augment_years(horizon_months: int) -> int:
    """An interval that augments about four times over the horizon."""
    return max(1, round(horizon_months / 48))


def usual_replace_year(horizon_months: int) -> int:
    return max(1, round(horizon_months / 24))


def named_strategies(
    scenario: Scenario,
    best: Schedule,
    augment_every_years: float | None = None,
    replace_in_year: float | None = None,
) -> dict[str, Schedule]:
    horizon, cohorts = scenario.horizon, build_cohorts(best.problem)

    def rounded(field: str, years: float | None, usual: int) -> tuple[int, float]:
        years = _YEARS.checked(field, usual if years is None else years)
        periods = max(1, round(years * 12 / horizon.months_per_period))
        return periods, periods * horizon.months_per_period / 12

    usual = usual_augment_years(horizon.months)
    interval, years = rounded("augment_every_years", augment_every_years, usual)
    every = "year" if years == 1 else f"{years:.3g} years"
    found = {
        OVERBUILD: rules.augment_every(cohorts, horizon.periods),
        f"Augment every {every}": rules.augment_every(cohorts, interval),
    }
    point, years = rounded("replace_in_year", replace_in_year, usual_replace_year(horizon.months))
    if replace_in_year is not None and point >= horizon.periods:
        raise InputError("replace_in_year", f"must be before year {horizon.months / 12:g}, the end")
    if (scenario.is_guarantee or replace_in_year) and point < horizon.periods:
        found[f"Replace all after year {years:.3g}"] = rules.replace_at(cohorts, point)
    if scenario.is_guarantee:
        found["Let it decline"] = rules.let_it_decline(cohorts)
    return found | {"Run to end of life": rules.run_to_end_of_life(cohorts)}


def comparison_table(schedules: dict[str, Schedule], best: Schedule | None) -> pd.DataFrame:
    rows = [_row(name, schedule, best) for name, schedule in schedules.items()]
    return pd.DataFrame(rows).astype({"first_short_period": "Int64"})


def first_short_period(schedule: Schedule) -> int | None:
    return next(iter(np.flatnonzero(schedule.shortfall_kwh).tolist()), None)


def _row(name: str, schedule: Schedule, best: Schedule | None) -> dict[str, Any]:
    # A schedule that breaks a constraint has no cost that could fairly be compared.
    cost = np.nan if schedule.violations else schedule.cost
    return {
        "strategy": name,
        "cost": cost,
        "extra_cost": cost - best.cost if best else np.nan,
        "feasible": not schedule.violations,
        "orders": int(np.count_nonzero(schedule.delivered)),
        "units_bought": int(schedule.delivered.sum()),
        "mwh_bought": float(unit_flows(schedule)["mwh_bought"].sum()),
        "periods_short": int(np.count_nonzero(schedule.shortfall_kwh)),
        "first_short_period": first_short_period(schedule),
        "worst_shortfall_kwh": float(schedule.shortfall_kwh.max()),
        "cost_as_run": schedule.cost,
    }
