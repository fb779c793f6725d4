"""A schedule as tidy pandas tables."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from battam_core.milp.schedule import Schedule
from battam_core.plan.accounts import Accounts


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
        is_horizon = np.arange(len(before_end)) == len(ordered)
        unit_mwh = fleet.kind.unit_capacity_kwh / 1000
        flows = {
            "bought": np.append(ordered, 0),
            "in_use": np.append(fleet.in_use.sum(axis=0), 0),
            "stored": np.append(fleet.stored.sum(axis=0), 0),
            "retired_early": np.where(is_horizon, 0, before_end),
            "retired_at_end_of_life": fleet.salvaged[-1],
            "left_at_horizon": np.where(is_horizon, before_end, 0),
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
    nominal = {item: flow.sum() for item, flow in schedule.cash_flows.items()}
    columns = {"present_value": schedule.present_values, "nominal": nominal}
    return pd.DataFrame(columns).rename_axis("item")


def cash_flow_table(schedule: Schedule, labels: list[str]) -> pd.DataFrame:
    flows = schedule.cash_flows
    totals = {
        "nominal": np.sum(list(flows.values()), axis=0),
        "present_value": sum(flow * schedule.discount_of(item) for item, flow in flows.items()),
    }
    return pd.DataFrame({"date": labels, **flows, **totals}).rename_axis("period")


def order_table(schedule: Schedule, labels: list[str]) -> pd.DataFrame:
    rows = []
    for period, position in np.argwhere(schedule.delivered.T).tolist():
        kind = schedule.fleets[position].kind
        units = int(schedule.delivered[position, period])
        paid_at = schedule.problem.paid_at[period]
        price = schedule.problem.delivery_prices[position, period]
        mwh = units * kind.unit_capacity_kwh / 1000
        cost = schedule.delivery_costs[position, period]
        is_fixed = bool(schedule.problem.is_fixed[position, period])
        dates = labels[period], labels[paid_at]
        rows.append([period, *dates, kind.name, units, mwh, price, cost, is_fixed])
    columns = ["period", "date", "paid", "battery", "units", "mwh", "unit_price", "cost", "fixed"]
    return pd.DataFrame(rows, columns=columns)


def year_table(accounts: Accounts) -> pd.DataFrame:
    """The start, each year from it, and the end. A period's money is spread over its months."""
    plant = accounts.plant
    horizon = plant.scenario.horizon
    step_months = horizon.months_per_period
    first_months = np.arange(0, horizon.months, 12)

    def total_by_year(by_period: NDArray) -> NDArray:
        by_month = by_period.repeat(step_months) / step_months
        return np.pad(np.add.reduceat(by_month, first_months), 1)

    def extreme_by_year(by_period: NDArray, extreme: np.ufunc) -> NDArray:
        by_month = by_period.repeat(step_months).astype(float)
        return np.pad(extreme.reduceat(by_month, first_months), 1, constant_values=np.nan)

    energy = {"discharged_kwh": total_by_year(accounts.discharged_kwh)}
    if plant.kind.is_storage:
        energy["required_kwh"] = extreme_by_year(plant.demand.kwh, np.maximum)
        energy["least_capacity_kwh"] = extreme_by_year(accounts.schedule.on_site_kwh, np.minimum)

    row_of_point = 1 + np.arange(0, horizon.months + 1, step_months) // 12
    row_of_point[0] = 0
    row_of_point[-1] = len(first_months) + 1
    money = {}
    for item, flow in accounts.at_time_points.items():
        money[item] = np.bincount(row_of_point, flow)
    for item, flow in accounts.during_periods.items():
        money[item] = total_by_year(flow)
    cash_flow = 0.0 - np.sum(list(money.values()), axis=0)
    totals = {"cash_flow": cash_flow, "cumulative": cash_flow.cumsum()}
    if accounts.tax:
        # An allowance is listed in the year that has just ended.
        row_of_month = np.ceil(np.arange(horizon.months + 1) / 12).astype(int)
        tax = np.bincount(row_of_month, accounts.tax.on_allowances, len(cash_flow))
        tax += np.bincount(row_of_point, accounts.tax.at_time_points)
        tax += total_by_year(accounts.tax.during_periods)
        totals["income_tax"] = tax
        totals["cash_flow_after_tax"] = cash_flow - tax
    years = _year_labels(plant.scenario.start_month, len(first_months))
    return pd.DataFrame({"year": ["Start", *years, "End"], **energy, **money, **totals})


def _year_labels(start_month: int | None, years: int) -> list[str]:
    """Calendar years where the plan starts in a January, and else years from the start."""
    if start_month is None or start_month % 12:
        return [f"Year {year + 1}" for year in range(years)]
    return [str(start_month // 12 + year) for year in range(years)]
