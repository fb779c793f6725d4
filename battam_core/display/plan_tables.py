"""A plan's tables as rows of text, headers first, for the terminal, the app and the report."""

from typing import Any

from battam_core.plan.result import Plan
from battam_core.plan.tables import COST_LABELS
from battam_core.text.formatting import count, energy, money, number

Rows = list[list[str]]

_PERIOD_HEADERS = {
    "demand_kwh": "Demand ({unit})",
    "supply_kwh": "Supply ({unit})",
    "shortfall_kwh": "Short ({unit})",
    "sold_kwh": "Extra sold ({unit})",
    "bought": "Bought",
    "mwh_bought": "MWh bought",
    "in_use": "In use",
    "stored": "Stored",
    "retired_early": "Retired early",
    "retired_at_end_of_life": "Worn out",
    "left_at_horizon": "Left at end",
    "mwh_retired": "MWh retired",
}


def energy_unit(largest_kwh: float) -> tuple[str, float]:
    """The unit in which a quantity of this size reads best, and the kWh in one of it."""
    if largest_kwh >= 1e8:
        return "GWh", 1e6
    return ("MWh", 1e3) if largest_kwh >= 1e5 else ("kWh", 1.0)


def money_unit(largest: float, currency: str) -> tuple[str, float]:
    """The unit in which sums of this size read best, and its size."""
    for size, word in ((1e9, " billion"), (1e6, " million"), (1e3, " thousand")):
        if largest >= 5 * size:
            return currency + word, size
    return currency, 1.0


def period_rows(plan: Plan) -> Rows:
    """One row a time point; columns that are all zero are left out."""
    table = plan.periods
    unit, unit_kwh = energy_unit(table["demand_kwh"].max())
    columns = [["Time point", *table["date"]]]
    for name, header in _PERIOD_HEADERS.items():
        values = table[name].to_numpy() / (unit_kwh if name.endswith("_kwh") else 1)
        if values.any() or name in ("demand_kwh", "bought"):
            columns.append([header.format(unit=unit), *(number(v) if v else "–" for v in values)])
    return [list(row) for row in zip(*columns, strict=True)]


def cost_rows(plan: Plan) -> Rows:
    currency = plan.scenario.finance.currency
    items: list[tuple[Any, ...]] = [
        (COST_LABELS[item], *amounts) for item, *amounts in plan.costs.itertuples() if any(amounts)
    ]
    items.append(("Total", plan.cost, plan.costs["nominal"].sum()))
    rows = [
        [label, *(money(a, currency, exact=True) for a in amounts)] for label, *amounts in items
    ]
    return [["Cost item", "Present value", "Nominal"], *rows]


def cash_flow_rows(plan: Plan) -> Rows:
    table = plan.cash_flow
    labels = {item: label for item, label in COST_LABELS.items() if table[item].any()}
    labels |= {"nominal": "Nominal total", "present_value": "Present value"}
    rows = [
        [date, *(money(amount, "") if amount else "–" for amount in amounts)]
        for date, *amounts in table[["date", *labels]].itertuples(index=False)
    ]
    return [[f"Time point (in {plan.scenario.finance.currency})", *labels.values()], *rows]


def strategy_rows(plan: Plan, augment_every_years: float | None = None) -> Rows:
    currency = plan.scenario.finance.currency
    rows = [["Strategy", "Lifecycle cost", "Extra cost", "Orders", "Units", "MWh", "Demand"]]
    for row in plan.strategies(augment_every_years).itertuples():
        rows.append(
            [
                row.strategy,
                money(row.cost, currency) if row.feasible else "not feasible",
                money(row.extra_cost, currency) if row.feasible and row.extra_cost else "–",
                number(row.orders),
                number(row.units_bought),
                number(row.mwh_bought),
                f"short in {count(row.periods_short, 'period')}" if row.periods_short else "met",
            ]
        )
    return rows


def figure_rows(plan: Plan) -> Rows:
    currency, statistics = plan.scenario.finance.currency, plan.statistics
    rows = [
        ["Figure", "Value"],
        ["No plan can cost less than", money(plan.bound, currency, exact=True)],
    ]
    if plan.levelised_cost_per_kwh is not None:
        rows.append(["Cost per kWh discharged", money(plan.levelised_cost_per_kwh, currency)])
    if plan.profit is not None:
        rows.append(["Profit", money(plan.profit, currency, exact=True)])
    for label, what in (("Bought", "bought"), ("Retired before the horizon", "retired")):
        size = energy(statistics[f"mwh_{what}"] * 1000)
        rows.append([label, f"{count(statistics[f'units_{what}'], 'unit')}, {size}"])
    if statistics["mean_salvage_age"] is not None:
        rows.append(["Mean age at retirement", f"{statistics['mean_salvage_age']:.2f} periods"])
    return rows
