"""A schedule as tidy pandas tables."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from battam_core.milp import rules
from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.schedule import Schedule
from battam_core.scenario.inputs import Input

_AUGMENT_INTERVAL = Input("Augment every", "", "years", low=0.01, high=300)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows of plain values, with None for what is missing, as JSON needs."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def schedule_table(schedule: Schedule) -> pd.DataFrame:
    parts = []
    for fleet in schedule.fleets:
        counts = {
            "in_use": np.pad(fleet.in_use, (0, 1)),
            "stored": np.pad(fleet.stored, (0, 1)),
            "salvaged": fleet.salvaged,
        }
        period, age = np.nonzero(np.sum(list(counts.values()), axis=0).T)
        columns = {name: units[age, period] for name, units in counts.items()}
        parts.append(
            pd.DataFrame({"battery": fleet.kind.name, "period": period, "age": age, **columns})
        )
    return pd.concat(parts, ignore_index=True)


def unit_flows(schedule: Schedule) -> dict[str, NDArray]:
    """Units and nameplate MWh at time points 0…m, summed over types."""
    totals: dict[str, Any] = defaultdict(int)
    for fleet, ordered in zip(schedule.fleets, schedule.ordered, strict=True):
        before_end = fleet.salvaged[:-1].sum(axis=0)
        at_horizon = np.arange(len(before_end)) == len(ordered)
        unit_mwh = fleet.kind.unit_capacity_kwh / 1000
        flows = {
            "bought": np.append(ordered, 0),
            "in_use": np.append(fleet.in_use.sum(axis=0), 0),
            "stored": np.append(fleet.stored.sum(axis=0), 0),
            "retired_early": before_end * ~at_horizon,
            "retired_at_end_of_life": fleet.salvaged[-1],
            "left_at_horizon": before_end * at_horizon,
            "mwh_bought": np.append(ordered, 0) * unit_mwh,
            "mwh_retired": fleet.salvaged.sum(axis=0) * unit_mwh,
        }
        for name, values in flows.items():
            totals[name] = totals[name] + values
    return dict(totals)


def period_table(schedule: Schedule, labels: list[str]) -> pd.DataFrame:
    energy = {
        "demand_kwh": schedule.problem.demand_kwh,
        "supply_kwh": schedule.supply_kwh,
        "shortfall_kwh": schedule.shortfall_kwh,
        "sold_kwh": schedule.sold_kwh,
    }
    columns = {name: np.append(values, 0) for name, values in energy.items()}
    return pd.DataFrame({"date": labels, **columns, **unit_flows(schedule)}).rename_axis("period")


def cost_table(schedule: Schedule) -> pd.DataFrame:
    flows = np.array(list(schedule.cash_flows.values()))
    columns = {"present_value": flows @ schedule.problem.discount, "nominal": flows.sum(axis=1)}
    return pd.DataFrame(columns, index=pd.Index(schedule.cash_flows, name="item"))


def cash_flow_table(schedule: Schedule, labels: list[str]) -> pd.DataFrame:
    nominal = np.sum(list(schedule.cash_flows.values()), axis=0)
    totals = {"nominal": nominal, "present_value": nominal * schedule.problem.discount}
    return pd.DataFrame({"date": labels, **schedule.cash_flows, **totals}).rename_axis("period")


def usual_augment_years(horizon_months: int) -> int:
    """An interval that augments about four times over the horizon."""
    return max(1, round(horizon_months / 48))


def strategy_table(
    best: Schedule, label: str, months_per_period: int, augment_every_years: float | None
) -> pd.DataFrame:
    periods, years = best.problem.periods, augment_every_years
    years = usual_augment_years(periods * months_per_period) if years is None else years
    years = _AUGMENT_INTERVAL.checked("augment_every_years", years)
    interval = max(1, round(years * 12 / months_per_period))
    years, cohorts = interval * months_per_period / 12, build_cohorts(best.problem)
    every = "year" if years == 1 else f"{years:.3g} years"
    schedules = {
        label: best,
        "Overbuild on day one": rules.augment_every(cohorts, periods),
        f"Augment every {every}": rules.augment_every(cohorts, interval),
        "Run to end of life": rules.run_to_end_of_life(cohorts),
    }
    rows = [
        {
            "strategy": name,
            # A rule that breaks a constraint has no cost that could fairly be compared.
            "cost": np.nan if schedule.violations else schedule.cost,
            "extra_cost": np.nan if schedule.violations else schedule.cost - best.cost,
            "feasible": not schedule.violations,
            "orders": int(np.count_nonzero(schedule.ordered)),
            "units_bought": int(schedule.ordered.sum()),
            "mwh_bought": float(unit_flows(schedule)["mwh_bought"].sum()),
            "periods_short": int(np.count_nonzero(schedule.shortfall_kwh)),
        }
        for name, schedule in schedules.items()
    ]
    return pd.DataFrame(rows)
