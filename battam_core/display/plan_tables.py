"""A plan's tables, as columns for the workbook and as rows of text for all else."""

from typing import Any

import pandas as pd

from battam_core.display.palette import COST_ITEMS
from battam_core.display.tables import Column, Kind, as_rows
from battam_core.plan.accounts import INCOME
from battam_core.plan.result import Plan
from battam_core.plant.kinds import kind_of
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

YEAR_ITEMS = {item: label for item, (label, _) in COST_ITEMS.items()} | {
    "plant": "Rest of plant",
    "starting_fleet": "Starting fleet",
    "fixed": "Fixed",
    "charging": "Charging",
    "penalties": "Penalties",
    "energy_sales": "Energy sales",
    "capacity_payment": "Capacity payment",
}
_CUMULATIVE = "Cumulative"
MONEY_BASIS = "Money is nominal and before debt. It is before income tax, unless marked otherwise."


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
    # An owner also wants the cost of a strategy that falls short, such as letting it decline.
    costs = table["cost_as_run"] if kind_of(scenario).is_a_project else table["cost"]
    columns = [
        Column("Rule", table["strategy"]),
        Column("Suffices", ["yes" if feasible else "no" for feasible in table["feasible"]]),
        Column("Lifecycle cost", costs, "money"),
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
    table = plan.orders
    columns = [Column("Delivered", table["date"], total="Total")]
    if plan.plant.problem.lead_periods:
        columns.append(Column("Paid", table["paid"], total=""))
    if len(plan.scenario.battery) > 1:
        columns.append(Column("Battery", table["battery"], total=""))
    fixed = Column("Fixed", ["yes" if each else "" for each in table["fixed"]], total="")
    return [
        *columns,
        Column("Units", table["units"], "whole", table["units"].sum()),
        Column("MWh", table["mwh"], "decimal", table["mwh"].sum()),
        Column("Unit price", table["unit_price"], "money", ""),
        Column("With order cost", table["cost"], "money", table["cost"].sum()),
        *([fixed] if table["fixed"].any() else []),
    ]


def year_columns(plan: Plan) -> list[Column]:
    """Every item. Money in is positive here, as in an owner's statement."""
    return [*_year_energy(plan), *_year_money(_year_items(plan) | _year_totals(plan), 1)]


def year_tables(plan: Plan) -> dict[str, tuple[str, Rows]]:
    """The same in two tables that fit a page, each with its title and a remark."""
    currency, items, totals = plan.scenario.finance.currency, _year_items(plan), _year_totals(plan)
    unit, size = money_unit(totals["Cash flow"].abs().max(), currency)
    remark = f"Amounts are in {unit}, and money out" if size > 1 else "Money out"
    income = {YEAR_ITEMS[item]: items.pop(YEAR_ITEMS[item]) for item in INCOME}
    summary = {"Costs": sum(items.values())} | income if plan.scenario.earns else {}
    energy = _year_energy(plan)
    tables = {
        "Year by year": [*energy, *_year_money(summary | totals, size)],
        "Costs by year": [energy[0], *_year_money(items, size)],
    }
    remark = f"{remark} is negative. {MONEY_BASIS}"
    return {title: (remark, as_rows(columns, currency)) for title, columns in tables.items()}


def _year_energy(plan: Plan) -> list[Column]:
    table = plan.years
    levels = [
        _sparse(f"{label} (MWh)", table[name] / 1000, "decimal", "")
        for name, label in (("required_kwh", "Required"), ("least_capacity_kwh", "Least capacity"))
        if name in table
    ]
    mwh = table["discharged_kwh"] / 1000
    year = Column("Year", table["year"], total="Total")
    if plan.scenario.start_month is None:  # as the orders' dates, these count from 0
        spans = [f"{n} to {n + 1}" for n in range(len(table) - 2)]
        year = Column(
            "Year", [table["year"].iloc[0], *spans, table["year"].iloc[-1]], total="Total"
        )
    return [year, *levels, _sparse("Discharged (MWh)", mwh, "decimal", mwh.sum())]


def _year_items(plan: Plan) -> dict[str, pd.Series]:
    return {YEAR_ITEMS[item]: -plan.years[item] for item in plan.years if item in YEAR_ITEMS}


def _year_totals(plan: Plan) -> dict[str, pd.Series]:
    totals = {"Cash flow": plan.years["cash_flow"], _CUMULATIVE: plan.years["cumulative"]}
    if "income_tax" in plan.years:
        totals["Income tax"] = -plan.years["income_tax"]
        totals["After tax"] = plan.years["cash_flow_after_tax"]
    return totals


def _year_money(columns: dict[str, pd.Series], size: float) -> list[Column]:
    """The columns that have any money, in units of this size."""
    kind: Kind = "money" if size == 1 else "hundredths"
    return [
        _sparse(label, amounts / size, kind, "" if label == _CUMULATIVE else amounts.sum() / size)
        for label, amounts in columns.items()
        if amounts.any()
    ]


def order_rows(plan: Plan) -> Rows:
    return as_rows(order_columns(plan), plan.scenario.finance.currency)


def period_rows(plan: Plan) -> Rows:
    return as_rows(period_columns(plan, *energy_unit(plan.periods["demand_kwh"].max())))


def cost_rows(plan: Plan) -> Rows:
    return as_rows(cost_columns(plan), plan.scenario.finance.currency)


def money_rows(plan: Plan) -> Rows:
    """Every item at its present value, as it goes out or comes in, and what is left."""
    values = {item: value for item, value in plan.accounts.present_values.items() if value}
    total = sum(values.values())
    label = "Net cost of the whole plant" if money_remark(plan) else "Lifecycle cost"
    if plan.profit is not None:
        label = "Net present value, a loss" if total > 0 else "Net present value"
    columns = [
        Column("Present value of", [YEAR_ITEMS[item] for item in values], total=label),
        _sparse("Money out", [max(v, 0) for v in values.values()], "money", max(total, 0) or ""),
        _sparse("Money in", [max(-v, 0) for v in values.values()], "money", max(-total, 0) or ""),
    ]
    return as_rows(columns, plan.scenario.finance.currency)


def money_remark(plan: Plan) -> str:
    """Why the table's last line is not the lifecycle cost, where the two might be confused."""
    if plan.profit is None and abs(sum(plan.accounts.present_values.values()) - plan.cost) >= 0.01:
        return "The lifecycle cost counts only what the plan decides. This table counts all."
    return ""


def cash_flow_rows(plan: Plan) -> Rows:
    return as_rows(cash_flow_columns(plan), plan.scenario.finance.currency)


def strategy_rows(plan: Plan, *years: float | None) -> Rows:
    """`years` are the arguments of `Plan.strategies`."""
    return comparison_rows(plan.strategies(*years), plan.scenario)


def comparison_rows(table: pd.DataFrame, scenario: Scenario) -> Rows:
    return as_rows(comparison_columns(table, scenario), scenario.finance.currency)
