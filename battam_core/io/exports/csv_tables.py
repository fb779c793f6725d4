"""A plan's tables as CSV, with the column names of the Python tables."""

import pandas as pd

from battam_core.plan.result import Plan
from battam_core.text.csv_text import csv_bytes

_DECIMALS = 6


def dated_schedule(plan: Plan) -> pd.DataFrame:
    table = plan.schedule.copy()
    table.insert(2, "date", plan.periods["date"].to_numpy()[table["period"]])
    return table


def schedule_csv(plan: Plan) -> bytes:
    return _csv(dated_schedule(plan))


def periods_csv(plan: Plan) -> bytes:
    return _csv(plan.periods.reset_index())


def cash_flow_csv(plan: Plan) -> bytes:
    return _csv(plan.cash_flow.reset_index())


def _csv(table: pd.DataFrame) -> bytes:
    amounts = table.select_dtypes(float).round(_DECIMALS) + 0.0  # adding 0 turns -0.0 into 0.0
    return csv_bytes(table.assign(**amounts))
