"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, 97%, 12 MWh."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from battam_core.readers.limits import LARGEST_NUMBER

Floats = NDArray[np.float64]

_MISSING = re.compile(
    r"[-–—.?:*x ]*|n/?[ae]|n\.[ad]\.?|nan|null|none|nil|nm|w|[-+]?inf(inity)?|#.{2,12}|missing"
    r"|not available|no data",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*))(?P<power>e[-+]?\d+)?"
    r" ?(?P<unit>%|[kmgt]?wh?|m?ah|[kmgt]j|°c|cycles?|units?|pcs|(?:year|yr|month|week|day)s?)?",
    re.IGNORECASE | re.ASCII,
)
_FORMS = {
    "point": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.\d*)?"),
    "comma": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)


class Written(NamedTuple):
    """A cell's value under each decimal mark (NaN where that mark cannot be meant), and unit."""

    point: float
    comma: float
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return abs(self.point - self.comma) > 0


_NOT_A_NUMBER = Written(np.nan, np.nan, "")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    return written(cell) is not _NOT_A_NUMBER


@lru_cache(maxsize=4096)
def written(cell: str) -> Written:
    if len(cell) > 60:
        return _NOT_A_NUMBER
    if cell[-4:-3] != "." and _PLAIN.fullmatch(cell):  # the usual case, quickly
        value = float(cell)
        return Written(value, np.nan if "." in cell else value, "")
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip().lstrip("'")
    found = _NUMBER.fullmatch(text)
    if not found:
        return _NOT_A_NUMBER
    digits, power = re.sub("[ '’]", "", found["digits"]), found["power"] or ""
    point = comma = np.nan
    if _FORMS["point"].fullmatch(digits) and not (power and "," in digits):
        point = float(digits.replace(",", "") + power)
    if _FORMS["comma"].fullmatch(digits) and not (power and "." in digits):
        comma = float(digits.replace(".", "").replace(",", ".") + power)
    if point != point and comma != comma:
        return _NOT_A_NUMBER
    return Written(point, comma, found["unit"] or "")


def decimal_mark(cells: Iterable[Written]) -> str | None:
    """The mark that these cells prove, if they prove exactly one."""
    proved = {
        "point" if cell.comma != cell.comma else "comma"
        for cell in cells
        if (cell.point != cell.point) != (cell.comma != cell.comma)
    }
    return proved.pop() if len(proved) == 1 else None


def grouping_implies(cells: Sequence[Written]) -> str | None:
    """Beside a plain 987, the mark in 1,234 groups thousands: the decimal mark is the other."""
    plain = [abs(cell.point) for cell in cells if cell.point == cell.comma and cell.point]
    doubtful = [cell for cell in cells if cell.is_ambiguous]
    if not plain or not doubtful or max(plain) >= 1000:
        return None
    point, comma = np.median(np.abs([cell[:2] for cell in doubtful]), axis=0)
    off_point, off_comma = np.abs(np.log10(np.array([point, comma]) / np.median(plain)))
    if abs(off_point - off_comma) < 1:
        return None
    return "point" if off_point < off_comma else "comma"


def to_floats(cells: Sequence[Written], decimal: str) -> Floats:
    """The values. A cell that can only be read with the other mark is read with that."""
    point = np.array([cell.point for cell in cells])
    comma = np.array([cell.comma for cell in cells])
    first, second = (point, comma) if decimal == "point" else (comma, point)
    values = np.where(np.isnan(first), second, first)
    return np.where(np.abs(values) <= LARGEST_NUMBER, values, np.nan)
