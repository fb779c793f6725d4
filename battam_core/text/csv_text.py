"""A table as CSV that a spreadsheet opens rightly, with users' text kept as text."""

import csv
import re
from typing import Any

import pandas as pd

# Where spreadsheets split at semicolons or line ends, a cell can also start after one.
_FORMULA_START = re.compile(r"""(^|[;\r\n])(?=[\s"]*[=+\-@])""")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula, even in quotes, gets an apostrophe."""
    safe = table.astype(object).map(_as_text).rename(columns=_as_text)
    text: str = safe.to_csv(index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC)
    return text.encode("utf-8-sig")  # without the mark, Excel assumes the local code page


def _as_text(cell: Any) -> Any:
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell
