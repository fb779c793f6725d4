"""A plan's tables as CSV, with the column names of the Python tables."""

import csv

import pandas as pd

from battam_core.plan import Plan

_DECIMALS = 6


def schedule_csv(plan: Plan) -> bytes:
    table = plan.schedule.assign(battery=plan.schedule["battery"].map(_as_text))
    table.insert(2, "date", plan.periods["date"].to_numpy()[table["period"]])
    return _csv(table)


def periods_csv(plan: Plan) -> bytes:
    return _csv(plan.periods.reset_index())


def cash_flow_csv(plan: Plan) -> bytes:
    return _csv(plan.cash_flow.reset_index())


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, even one in quotes."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _csv(table: pd.DataFrame) -> bytes:
    amounts = table.select_dtypes(float).round(_DECIMALS) + 0.0  # adding 0 turns -0.0 into 0.0
    text: str = table.assign(**amounts).to_csv(
        index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC
    )
    return text.encode("utf-8-sig")  # without the mark, Excel assumes the local code page
