"""Several plans side by side: their figures, and the inputs in which they differ."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from battam_core.display.changes import gap_caveat
from battam_core.display.figures import Figure, plan_figures
from battam_core.display.listing import differences
from battam_core.display.palette import COST_ITEMS
from battam_core.display.tables import NEAR_TIE, as_text
from battam_core.plan.result import Plan
from battam_core.text.formatting import gap_percent, money
from battam_core.text.markup import Rows

Named = Sequence[tuple[str, Plan]]


def figure_comparison(plans: Named, against: int) -> Rows:
    """The last column is the last plan's change from the one at position `against`."""
    currencies = [plan.scenario.finance.currency for _, plan in plans]
    rows = [["Figure", *(name for name, _ in plans), "Change"]]
    for figures in _figures(plans):
        old, new = figures[against], figures[-1]
        change = (new.amount or 0) - (old.amount or 0)
        comparable = abs(change) > 1e-9 and None not in (old.amount, new.amount)
        comparable &= currencies[against] == currencies[-1] or new.kind not in ("money", "price")
        sign = "+" if change > 0 else "−"
        difference = sign + as_text(abs(change), new.kind, currencies[-1]) if comparable else "–"
        if comparable and new.kind == "whole" and (plans[against][1].gap or plans[-1][1].gap):
            difference += f", a {NEAR_TIE}"
        texts = (as_text(f.amount, f.kind, c) for f, c in zip(figures, currencies, strict=True))
        rows.append([old.label, *texts, difference])
    return [*rows, ["Gap", *(gap_percent(plan.gap) for _, plan in plans), "–"]]


def input_comparison(plans: Named) -> Rows:
    """A row for each input that is not the same in all."""
    (_, first), *others = plans
    texts: dict[str, list[str]] = {}
    for column, (_, plan) in enumerate(others, 2):
        for row in differences(first.scenario, plan.scenario).itertuples():
            if row.input != "name":
                texts.setdefault(row.input, [row.label, *[row.first_text] * len(plans)])
                texts[row.input][column] = row.second_text
    return [["Input", *(name for name, _ in plans)], *texts.values()]


def comparison_table(plans: Named) -> pd.DataFrame:
    """Both comparisons for a spreadsheet, with the figures as plain numbers."""
    rows: list[list[Any]] = [
        ["Currency", *(plan.scenario.finance.currency for _, plan in plans)],
        *([_with_unit(each[0]), *(f.amount for f in each)] for each in _figures(plans)),
        ["Gap (fraction)", *(plan.gap for _, plan in plans)],
        *(list(row) for row in input_comparison(plans)[1:]),
    ]
    return pd.DataFrame(rows, columns=["Figure or input", *(name for name, _ in plans)])


def verdict(name: str, pinned: Plan, now: Plan) -> str:
    currency, change = now.scenario.finance.currency, now.cost - pinned.cost
    if currency != pinned.scenario.finance.currency:
        return "The two plans are in different currencies."
    if abs(change) < 0.005:
        return "The two plans cost the same."
    share = f" ({abs(change / pinned.cost):.1%})" if pinned.cost else ""
    found = f"{money(abs(change), currency)}{share} {'more' if change > 0 else 'less'}"
    return f"The plan now costs {found} than “{name}”.{gap_caveat(pinned, now)}"


def _with_unit(figure: Figure) -> str:
    return figure.label.strip() + " (kWh)" * (figure.kind == "energy")


def _figures(plans: Named) -> list[tuple[Figure, ...]]:
    """Each figure across the plans. Those that are nil in all are left out."""
    across = zip(*(_compared(plan) for _, plan in plans), strict=True)
    return [figures for figures in across if any(figure.amount for figure in figures)]


def _compared(plan: Plan) -> list[Figure]:
    figures, costs = plan_figures(plan), plan.solution.present_values
    items = (
        Figure(f"\N{EM SPACE}{label}", costs.get(item, 0.0), "money")
        for item, (label, _) in COST_ITEMS.items()
    )
    names = "cost_per_kwh", "lcos", "profit", "units_bought", "orders", "mwh_bought", "missed"
    return [figures["cost"], *items, *(figures[name] for name in names)]
