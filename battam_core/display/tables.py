"""Tables whose values are still numbers, so that the workbook and every text can format them."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from battam_core.text.formatting import energy, gap_percent, money, number
from battam_core.text.markup import Rows

# The marks of whatever the plans' gaps could explain.
NEAR_TIE = "near tie"
NEAR_TIE_SIGN = "≈"

Kind = Literal[
    "text", "whole", "decimal", "hundredths", "energy", "share", "gap", "money", "cents", "price"
]


class Column(NamedTuple):
    header: str
    values: Any
    kind: str = "text"  # a `Kind`; for the workbook alone, also any number format
    total: Any = None
    is_sparse: bool = False  # zeros are dashes, and text leaves the column out if all are


def as_text(amount: Any, kind: str, currency: str = "") -> str:
    """A missing amount is a dash, and text that stands in for one is kept."""
    if isinstance(amount, str):
        return amount
    if _is_missing(amount):
        return "–"
    if kind in ("money", "cents", "price"):
        return money(amount, currency, exact=kind == "cents")
    shown: dict[str, Any] = {"energy": energy, "gap": gap_percent}
    shown["share"] = ("{:z.2%}" if abs(amount) < 0.01 else "{:.1%}").format
    shown["hundredths"] = "{:z,.2f}".format
    return shown.get(kind, number)(amount).replace("-", "−")


def as_rows(columns: Sequence[Column], currency: str = "") -> Rows:
    has_totals = any(column.total is not None for column in columns)
    texts = []
    for header, values, kind, total, is_sparse in columns:
        amounts = [value or None for value in values] if is_sparse else list(values)
        if is_sparse and all(map(_is_missing, amounts)):
            continue
        if has_totals:
            amounts.append(total)
        texts.append([header, *(as_text(amount, kind, currency) for amount in amounts)])
    return [list(row) for row in zip(*texts, strict=True)]


def _is_missing(amount: Any) -> bool:
    return amount is None or (not isinstance(amount, str) and math.isnan(amount))
