"""A plan's tables, as columns for the workbook and as rows of text for all else."""

from typing import Any

import numpy as np

from battam_core.display.columns import Column, Kind, as_rows
from battam_core.display.palette import COST_ITEMS
from battam_core.plan.result import Plan
from battam_core.text.formatting import energy_unit, money, number
from battam_core.text.markup import Rows

_ENERGY_COLUMNS = {
    "demand_kwh": "Demand",
    "supply_kwh": "Supply",
    "shortfall_kwh": "Shortfall",
    "sold_kwh": "Extra sold",
}
_UNIT_COLUMNS = {
    "bought": "Bought",
    "in_use": "In use",
    "stored": "Stored",
    "retired_early": "Retired early",
    "retired_at_end_of_life": "Worn out",
    "left_at_horizon": "Left at end",
}


def _sparse(header: str, values: Any, kind: Kind = "whole", total: Any = None) -> Column:
    return Column(header, values, kind, total, is_sparse=True)


def period_columns(plan: Plan, unit: str = "kWh", unit_kwh: float = 1) -> list[Column]:
    table = plan.periods
    return [
        Column("Date", table["date"]),
        *(
            _sparse(f"{label} ({unit})", table[n] / unit_kwh)
            for n, label in _ENERGY_COLUMNS.items()
        ),
        *(_sparse(f"{label} (units)", table[name]) for name, label in _UNIT_COLUMNS.items()),
        _sparse("Bought (MWh)", table["mwh_bought"], "decimal"),
        _sparse("Retired (MWh)", table["mwh_retired"], "decimal"),
    ]


def cost_columns(plan: Plan, with_zeros: bool = False) -> list[Column]:
    costs = plan.costs[plan.costs.any(axis=1) | with_zeros]
    return [
        Column("Cost item", [COST_ITEMS[item][0] for item in costs.index], total="Total"),
        Column("Present value", costs["present_value"], "cents", plan.cost),
        Column("Nominal", costs["nominal"], "cents", costs["nominal"].sum()),
    ]


def cash_flow_columns(plan: Plan) -> list[Column]:
    table, labels = plan.cash_flow, {item: label for item, (label, _) in COST_ITEMS.items()}
    labels |= {"nominal": "Nominal total", "present_value": "Present value"}
    amounts = (_sparse(label, table[n], "money", table[n].sum()) for n, label in labels.items())
    return [Column("Date", table["date"], total="Total"), *amounts]


def strategy_columns(plan: Plan, augment_every_years: float | None = None) -> list[Column]:
    table = plan.strategies(augment_every_years)
    return [
        Column("Strategy", table["strategy"]),
        Column("Feasible", ["yes" if feasible else "no" for feasible in table["feasible"]]),
        Column("Lifecycle cost", table["cost"], "money"),
        _sparse("Extra cost", table["extra_cost"], "money"),
        Column("Orders", table["orders"], "whole"),
        Column("Bought (units)", table["units_bought"], "whole"),
        Column("Bought (MWh)", table["mwh_bought"], "decimal"),
        _sparse("Periods short", table["periods_short"]),
    ]


def order_rows(plan: Plan) -> Rows:
    solution, dates = plan.solution, plan.periods["date"].tolist()
    currency, lead = plan.scenario.finance.currency, solution.problem.lead_periods
    rows = [["Ordered", "Arrives", "Battery", "Units", "MWh", "Unit price", "With order cost"]]
    for period, position in np.argwhere(solution.ordered.T):
        kind, units = solution.fleets[position].kind, solution.ordered[position, period]
        size, price = (
            map(number, (units, units * kind.unit_capacity_kwh / 1000)),
            kind.price[period],
        )
        costs = (money(cost, currency) for cost in (price, units * price + kind.order_cost[period]))
        rows.append([dates[period], dates[period + lead], kind.name, *size, *costs])
    return rows if lead else [[row[0], *row[2:]] for row in rows]


def period_rows(plan: Plan) -> Rows:
    return as_rows(period_columns(plan, *energy_unit(plan.periods["demand_kwh"].max())))


def cost_rows(plan: Plan) -> Rows:
    return as_rows(cost_columns(plan), plan.scenario.finance.currency)


def cash_flow_rows(plan: Plan) -> Rows:
    return as_rows(cash_flow_columns(plan), plan.scenario.finance.currency)


def strategy_rows(plan: Plan, augment_every_years: float | None = None) -> Rows:
    return as_rows(strategy_columns(plan, augment_every_years), plan.scenario.finance.currency)
