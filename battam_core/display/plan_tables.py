"""A plan's tables, as columns for the workbook and as rows of text for all else."""

from typing import Any

import pandas as pd

from battam_core.display.columns import Column, Kind, as_rows
from battam_core.display.palette import COST_ITEMS
from battam_core.plan.accounts import INCOME
from battam_core.plan.result import Plan
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import energy_unit, money_unit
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

_YEAR_ITEMS = {item: label for item, (label, _) in COST_ITEMS.items()} | {
    "plant": "Rest of plant",
    "starting_fleet": "Starting fleet",
    "fixed": "Fixed",
    "charging": "Charging",
    "penalties": "Penalties",
    "energy_sales": "Energy sales",
    "capacity_payment": "Capacity payment",
}
_YEAR_ENERGY = {
    "required_kwh": "Required",
    "least_capacity_kwh": "Least capacity",
    "discharged_kwh": "Discharged",
}
MONEY_BASIS = "Money is nominal, before income tax and debt."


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
    table, labels = plan.cash_flow, {item: COST_ITEMS[item][0] for item in plan.solution.cash_flows}
    labels |= {"nominal": "Nominal total", "present_value": "Present value"}
    amounts = (_sparse(label, table[n], "money", table[n].sum()) for n, label in labels.items())
    return [Column("Date", table["date"], total="Total"), *amounts]


def comparison_columns(table: pd.DataFrame, scenario: Scenario) -> list[Column]:
    """For a table of strategies, or of a check."""
    dates = dict(enumerate(time_point_labels(scenario)))
    columns = [
        Column("Strategy", table["strategy"]),
        Column("Feasible", ["yes" if feasible else "no" for feasible in table["feasible"]]),
        Column(
            "Lifecycle cost", table["cost_as_run" if scenario.is_guarantee else "cost"], "money"
        ),
        _sparse("Extra cost", table["extra_cost"], "money"),
        Column("Orders", table["orders"], "whole"),
        Column("Bought (units)", table["units_bought"], "whole"),
        Column("Bought (MWh)", table["mwh_bought"], "decimal"),
        _sparse("Periods short", table["periods_short"]),
    ]
    if table["periods_short"].any():
        columns.append(Column("First short", [dates.get(n) for n in table["first_short_period"]]))
        columns.append(_sparse("Most short", table["worst_shortfall_kwh"], "energy"))
    return columns


def order_columns(plan: Plan) -> list[Column]:
    table, lead = plan.orders, plan.solution.problem.lead_periods
    return [
        Column("Delivered", table["date"], total="Total"),
        *[Column("Paid", table["paid"], total="")] * bool(lead),
        *[Column("Battery", table["battery"], total="")] * (len(plan.scenario.battery) > 1),
        Column("Units", table["units"], "whole", table["units"].sum()),
        Column("MWh", table["mwh"], "decimal", table["mwh"].sum()),
        Column("Unit price", table["unit_price"], "money", ""),
        Column("With order cost", table["cost"], "money", table["cost"].sum()),
    ]


def year_columns(plan: Plan, is_itemised: bool = True, money_size: float = 1) -> list[Column]:
    """Money in is positive here, as in an owner's statement. `money_size` scales all money."""
    table = plan.years
    items = {label: -table[item] for item in table if (label := _YEAR_ITEMS.get(item))}
    if not is_itemised:
        revenue = -table[list(INCOME)].sum(axis=1)
        items = {"Costs": table["cash_flow"] - revenue, "Revenue": revenue}
    if money_size != 1 and "required_kwh" in table and table["required_kwh"].nunique() == 1:
        table = table.drop(columns="required_kwh")  # a page has no room to repeat one figure
    kind: Kind = "money" if money_size == 1 else "hundredths"
    return [
        Column("Year", table["year"], total="Total"),
        *(
            _sparse(f"{label} (MWh)", table[name] / 1000, "decimal", total / 1000 or "")
            for name, label in _YEAR_ENERGY.items()
            if name in table
            for total in [table[name].sum() * (name == "discharged_kwh")]
        ),
        *(
            _sparse(label, amounts / money_size, kind, amounts.sum() / money_size)
            for label, amounts in (items | {"Cash flow": table["cash_flow"]}).items()
            if amounts.any()
        ),
        Column("Cumulative", table["cumulative"] / money_size, kind, ""),
    ]


def order_rows(plan: Plan) -> Rows:
    return as_rows(order_columns(plan), plan.scenario.finance.currency)


def year_rows(plan: Plan, is_itemised: bool = True) -> tuple[str, Rows]:
    """A remark that gives the unit of money, and the rows."""
    currency = plan.scenario.finance.currency
    unit, size = money_unit(plan.years["cash_flow"].abs().max(), currency)
    remark = f"Amounts are in {unit}, and money out" if size > 1 else "Money out"
    rows = as_rows(year_columns(plan, is_itemised, size), currency)
    return f"{remark} is negative. {MONEY_BASIS}", rows


def period_rows(plan: Plan) -> Rows:
    return as_rows(period_columns(plan, *energy_unit(plan.periods["demand_kwh"].max())))


def cost_rows(plan: Plan) -> Rows:
    return as_rows(cost_columns(plan), plan.scenario.finance.currency)


def cash_flow_rows(plan: Plan) -> Rows:
    return as_rows(cash_flow_columns(plan), plan.scenario.finance.currency)


def strategy_rows(plan: Plan, *years: float | None) -> Rows:
    """`years` are the arguments of `Plan.strategies`."""
    return comparison_rows(plan.strategies(*years), plan.scenario)


def comparison_rows(table: pd.DataFrame, scenario: Scenario) -> Rows:
    return as_rows(comparison_columns(table, scenario), scenario.finance.currency)
