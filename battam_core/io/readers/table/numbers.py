"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, 97%, 12 MWh."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from battam_core.io.readers.limits import LARGEST_NUMBER

Floats = NDArray[np.float64]

UNCALCULATED = "=(not calculated)"  # a formula's cell: it counts as a number, but has no value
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
_BARE = {
    "point": re.compile(
        r"[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.\d*)?|\.\d+)", re.ASCII
    ),
    "comma": re.compile(r"[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?|,\d+)", re.ASCII),
}


class Written(NamedTuple):
    """A cell's value under each decimal mark (NaN where that mark cannot be meant), and unit."""

    point: float
    comma: float
    unit: str


_NOT_A_NUMBER = Written(np.nan, np.nan, "")


@lru_cache(maxsize=4096)
def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    return written(cell) is not _NOT_A_NUMBER


@lru_cache(maxsize=4096)
def written(cell: str) -> Written:
    if cell == UNCALCULATED:
        return Written(np.nan, np.nan, "")
    if len(cell) > 60:
        return _NOT_A_NUMBER
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip().lstrip("'")
    found = _NUMBER.fullmatch(text)
    if not found:
        return _NOT_A_NUMBER
    digits, power = re.sub("[ '’]", "", found["digits"]), found["power"] or ""
    point = comma = np.nan
    if _BARE["point"].fullmatch(digits) and not (power and "," in digits):
        point = float(digits.replace(",", "") + power)
    if _BARE["comma"].fullmatch(digits) and not (power and "." in digits):
        comma = float(digits.replace(".", "").replace(",", ".") + power)
    if point != point and comma != comma:
        return _NOT_A_NUMBER
    return Written(point, comma, found["unit"] or "")


class Column(NamedTuple):
    """Many cells at once: their values under each decimal mark, and their units."""

    point: Floats
    comma: Floats
    units: list[str]

    @property
    def ambiguous(self) -> NDArray[np.bool_]:
        return np.abs(self.point - self.comma) > 0

    def proved_mark(self) -> str | None:
        """The decimal mark, if some cells can be read only with it and none only with the other."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        point, comma = (no_comma & ~no_point).any(), (no_point & ~no_comma).any()
        return None if point == comma else "point" if point else "comma"

    def likely_mark(self) -> str | None:
        """Beside a plain 987, the mark in 1,234 groups thousands: the decimal mark is the other."""
        plain = np.abs(self.point[(self.point == self.comma) & (self.point != 0)])
        if not len(plain) or plain.max() >= 1000:
            return None
        usual = np.median(np.abs([self.point, self.comma])[:, self.ambiguous], axis=1)
        off_point, off_comma = np.abs(np.log10(usual / np.median(plain)))
        if abs(off_point - off_comma) < 1:
            return None
        return "point" if off_point < off_comma else "comma"

    def values(self, decimal: str = "point") -> Floats:
        """A cell that can only be read with the other mark is read with that."""
        first, second = self[:2] if decimal == "point" else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def parse_column(cells: Sequence[str]) -> Column:
    # Bare numbers skip the general parser, which takes ten times as long.
    is_point, is_comma = _BARE["point"].fullmatch, _BARE["comma"].fullmatch
    point = np.array([float(c.replace(",", "")) if is_point(c) else np.nan for c in cells])
    comma = np.array(
        [float(c.replace(".", "").replace(",", ".")) if is_comma(c) else np.nan for c in cells]
    )
    units = [""] * len(cells)
    for n in np.flatnonzero(np.isnan(point) & np.isnan(comma)).tolist():
        point[n], comma[n], units[n] = written(cells[n])
    for values in (point, comma):
        values[np.abs(values) > LARGEST_NUMBER] = np.nan
        values[np.abs(values) < 1 / LARGEST_NUMBER] = 0  # or a ratio to it could overflow
    return Column(point, comma, units)
