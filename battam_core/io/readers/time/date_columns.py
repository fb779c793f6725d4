"""The columns that hold dates, written out or as numbers."""

import re

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import AND, words
from battam_core.io.readers.table.numbers import parse_column
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.time import dates
from battam_core.io.readers.time.dates import DAY_S, Stamps
from battam_core.io.readers.time.parts import ENDING, NAMES, calendar_beside, is_a_measure
from battam_core.text.formatting import label

_WHEN = (
    r"date|datum|fecha|\btime|zeit|stamp|\b(?:year|month|day|period|quarter|week|yyyy\w*|jahr"
    r"|monat|yr|année|año|anno|jaar|年份?|data|start|end|from|to|install\w*|commission\w*)\b"
)
_COMPACT = re.compile(r"(19|20|21)\d\d(0[1-9]|1[0-3])([0-3]\d([0-2]\d([0-5]\d){0,2})?)?")
_COUNTS = {"serial": (20_000, 80_000), "unix": (1e8, 5e9), "unix ms": (1e11, 5e12)}
_SERIAL_OF_1970 = 25_569  # spreadsheets count days from the end of 1899
_SERIAL_OF_1904 = 1462


def date_columns(table: Table) -> list[str]:
    keys = list(table.columns)[:200]
    for key in keys:
        if any(map(dates.is_date, table.columns[key][:3])) or table.named(NAMES["year"], [key]):
            table.check_calculated(key)
    return [
        k for k in keys if k in table.dated or _numeric_form(table, k) or _has_split_years(table, k)
    ]


def _numeric_form(table: Table, key: str) -> str | None:
    """How a column of plain numbers spells dates, if it does."""
    if key not in table.numeric or is_a_measure(table, key):
        return None
    cells = [cell for cell in table.sample(key) if cell[:1].isdecimal()]
    if min(map(len, cells), default=0) < 4:
        return None
    values = parse_column(cells).values()
    if np.isnan(values).any():
        return None
    stated = (getattr(table.options, "time_column", None) or "").split(AND)
    named = bool(table.named(_WHEN, [key])) or words(key) in filter(None, map(words, stated))
    has_others = len(table.numeric) > 1 and np.ptp(values) > 0
    leads = has_others and key == next(iter(table.columns))
    if values.min() >= dates.FIRST_YEAR and values.max() <= dates.LAST_YEAR:
        even = len(set(np.diff(values))) == 1 and np.ptp(values) <= 10 * len(values)
        is_dated = not (values % 1).any() and (
            named or (leads and even) or calendar_beside(table, key)
        )
        return "years" if is_dated else None
    is_long = has_others and len(cells[0]) >= 8
    if (named or leads or is_long) and all(map(_COMPACT.fullmatch, cells)):
        return "compact"
    if named and all(re.fullmatch(r"\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d", c) for c in cells):
        return "text"
    if re.search(r"(?i)[(\[_ ](s|sec|h|ms|min)[)\]]?$|test|elapsed", key):
        return None
    steps = np.diff(parse_column(table.columns[key][:50]).values())
    ticks = has_others and len(steps) > 20 and np.ptp(steps) == 0 and steps[0] % 60 == 0
    forms = (
        form
        for form, (least, most) in _COUNTS.items()
        if least <= min(values) <= max(values) <= most
    )
    return next((form for form in forms if named or (ticks and form != "serial")), None)


def _has_split_years(table: Table, key: str) -> bool:
    """Financial years such as 2008-09 and 2009-10, which alone could each be a month."""
    cells = table.sample(key)
    found = (re.fullmatch(r"(\d{4})[-/–](?:\d\d)?(\d\d)", cell) for cell in cells)
    return len(set(cells)) > 1 and all(f and (int(f[1]) + 1) % 100 == int(f[2]) for f in found)


def read_dates(table: Table, key: str) -> Stamps:
    """One column of dates."""
    cells = table.columns[key]
    form = _numeric_form(table, key)
    if form in _COUNTS:
        seconds = parse_column(cells).values() / (1000 if form == "unix ms" else 1)
        if form == "serial":
            shift = _SERIAL_OF_1904 if table.findings.understood.get("calendar") == "1904" else 0
            seconds = np.round((seconds - _SERIAL_OF_1970 + shift) * 1440) * 60
        return Stamps(np.where(np.abs(seconds - 2.5e9) < 4.7e9, seconds, np.nan), None, 0)
    if form == "years":
        cells = [f"{year:.0f}" for year in parse_column(cells).values()]
    elif form == "compact":
        cells = [f"{c[:8]} {c[8:10]}:{c[10:12] or '00'}" if len(c) > 8 else c for c in cells]
    elif _has_split_years(table, key):
        table.findings.warn(f'"{label(cells[0])}" is read as the calendar year that it starts in.')
        cells = [cell[:4] for cell in cells]
    stamps = dates.parse_stamps(cells, table.name, table.options.date_order, table.findings)
    if stamps.months == 1 and not re.search(r"\d{4}", "".join(cells[:20])):
        gaps = np.abs(np.diff(dates.month_index(stamps.starts[~np.isnan(stamps.starts)])))
        if len(gaps) > 2 and np.median(gaps) == 12:  # Jan-21, Jan-22 are days as soon as years
            cause = f'write the year in full in dates like "{label(cells[0])}"'
            raise InputError(table.name, cause)
    return stamps


def own_dates(table: Table, column: str, found: list[str]) -> list[str]:
    """The columns of dates, less those that each date another series, and not the same times."""
    detail = {key: len(set(table.columns[key][:2000])) for key in found}
    least = max(2, max(detail.values()) / 4)
    axes = [key for key in found if detail[key] > least and not table.named(ENDING, [key])]
    if len(axes) < 2:
        return found
    first, second = (read_dates(table, key).starts // DAY_S for key in axes[:2])
    if not (np.abs(first - second) > 1).any():
        return found
    own = table.beside(column, [key for key in table.numeric if key not in found], axes)
    return [key for key in found if key in own or key not in axes]
