"""Dates and times as people write them. Time zones are ignored: a stamp is taken as written."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import DATE_ORDERS, AmbiguousError, Findings
from battam_core.io.readers.table.numbers import Floats
from battam_core.text.formatting import label

DAY_S = 86_400
FIRST_YEAR, LAST_YEAR = 1900, 2200
_EPOCH = datetime.date(1970, 1, 1).toordinal()

# English, German, French, Spanish, Italian, Dutch and Portuguese. Any unique beginning counts.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?(?: ?[a-z]{1,4})? ?(?:[-+]\d\d?(?::?\d\d)?)?(?: ?\([^()]*\))?"
)
_TIME = re.compile(_CLOCK + r"(?: ?[-–] ?\d\d?:\d\d)?", re.IGNORECASE)
_HOUR_RANGE = re.compile(r"(\d\d?)(?:[.h](\d\d))?\w?\s?[-–~]\s?(\d\d?)(?:[.h](\d\d))?\s?\D{0,3}")
_TIME_STARTS = re.compile(
    r"(?:,? +|(?<=\d)[T_:])(?=\d\d?(?::\d\d| ?[ap]\.?m))|(?<=\d) (?:\w\w\. )?(?=\d\d ?- ?\d\d$)",
    re.IGNORECASE,
)
_COUNT = re.compile(r"[^\d,+-]{0,12}(\d{1,4})(?:\.0+|Q([1-4]))?\D{0,6}")
_RANGE = re.compile(r" (?:[-–—]|to|bis) |(?<=[\dZ])/(?=\d{4}-)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


class Day(NamedTuple):
    """Days since 1970 under each order (NaN if impossible), and the months that the text names."""

    day_first: float
    month_first: float
    months: int = 0  # 1 for Jan 2020, 3 for 2020 Q1, 12 for 2020; 0 for a single day


_NO_DAY = Day(np.nan, np.nan)


class Stamps(NamedTuple):
    """Seconds since 1970 (NaN where a cell is no date); `ends` where cells are ranges."""

    starts: Floats
    ends: Floats | None
    months: int


@lru_cache(maxsize=512)
def month_of(text: str) -> int | None:
    """1 to 12 for a month's name or its abbreviation."""
    word = unicodedata.normalize("NFKD", text[:20]).encode("ascii", "ignore").decode()
    word = word.lower().strip(". ")
    found = [
        month
        for month, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=4096)
def seconds_of_day(text: str) -> float:
    """The time in a cell such as 13:45, 1:45 PM, 24:00 or 13 - 14; NaN if there is none."""
    found = _TIME.fullmatch(text.strip())
    if not found:
        return _start_of_range(text.strip())
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    seconds = 3600 * hour + 60 * minute + float((found["second"] or "0").replace(",", "."))
    return round(seconds) if seconds <= DAY_S and minute < 60 else np.nan


def _start_of_range(text: str) -> float:
    found = _HOUR_RANGE.fullmatch(text)
    if not found:
        return np.nan
    hour, minute, end_hour, end_minute = map(int, found.groups("0"))
    length_minutes = (60 * (end_hour - hour) + end_minute - minute) % 1440
    is_a_slot = hour < 24 and end_hour <= 24 and length_minutes in (15, 30, 60)
    return 3600 * hour + 60 * minute if is_a_slot else np.nan


def count_in(cell: str) -> float:
    """The whole number in a cell such as 7, HE 7, Q3 or 7月; NaN if there is none."""
    found = _COUNT.fullmatch(cell.strip())
    if found and found[2]:  # a quarter of an hour, as in H7Q2
        return 4 * (int(found[1]) - 1) + int(found[2])
    return int(found[1]) if found else np.nan


def is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and FIRST_YEAR <= int(cell) <= LAST_YEAR


def is_date(cell: str) -> bool:
    """Whether the cell is a date that could not be a plain number."""
    if len(cell) > 80 or re.fullmatch(r"[-+]?\d*[.,]?\d*", cell.strip()):
        return False
    stamps = map(_stamp, (_RANGE.split(cell)[0], cell))
    return any(day is not _NO_DAY and seconds >= 0 for day, seconds in stamps)


def _days(year: int, month: int, day: int) -> float:
    try:
        known = FIRST_YEAR <= year <= LAST_YEAR
        return datetime.date(year, month, day).toordinal() - _EPOCH if known else np.nan
    except ValueError:
        return np.nan


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (1900 if int(digits) >= 69 else 2000)


def _certain(year: str, month: int, day: int = 1, months: int = 0) -> Day:
    days = _days(_year(year), month, day)
    return Day(days, days, months)


@lru_cache(maxsize=8192)
def _day(text: str) -> Day:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).lower().strip(" '"))
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b|[年月日년월일]", " ", text)
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if not 1 <= len(parts) <= 3 or re.search(r"[^\w\s./,'’–-]", text):
        return _NO_DAY
    day = _from_parts(parts)
    return _NO_DAY if np.isnan(day[:2]).all() else day


def _from_parts(parts: list[str]) -> Day:
    digits = [part for part in parts if part.isascii() and part.isdecimal()]
    names = [part for part in parts if part not in digits]
    shape = tuple(len(part) for part in digits)
    if not digits or len(names) > 1 or max(shape) > 8:
        return _NO_DAY
    if names:
        return _from_named(names[0], digits)
    first, last = digits[0], digits[-1]
    if shape == (4,):
        return _certain(first, 1, months=12)
    if shape in ((6,), (8,)):
        return _certain(first[:4], int(first[4:6]), int(first[6:] or 1), int(shape == (6,)))
    if len(shape) == 2 and max(shape) == 4 and min(shape) <= 2:
        month, year = sorted(digits, key=len)
        return _certain(year, int(month), months=1)
    if len(shape) == 3 and shape[0] == 4 and max(shape[1:]) <= 2:
        return _certain(first, int(digits[1]), int(last))
    if len(shape) == 3 and shape[2] in (2, 4) and max(shape[:2]) <= 2:
        year_number, one, two = _year(last), int(first), int(digits[1])
        return Day(_days(year_number, two, one), _days(year_number, one, two))
    return _NO_DAY


def _from_named(word: str, digits: list[str]) -> Day:
    if month := month_of(word):
        if len(digits) == 1:
            return _certain(digits[0], month, months=1)
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return _certain(year, month, int(day))
    if len(digits) == 1:
        return _certain(digits[0], 1, months=12) if word in ("fy", "cy") else _NO_DAY
    number, year = sorted(digits, key=len)
    if word in ("q", "qtr", "quarter", "quartal", "t"):
        return _certain(year, 3 * int(number) - 2, months=3)
    if word == "m":
        return _certain(year, int(number), months=1)
    if word in ("w", "kw", "week") and len(year) == 4 and 1 <= int(number) <= 53:
        fourth = _days(int(year), 1, 4)  # always in ISO week 1
        monday = fourth - (fourth + 3) % 7 + 7 * (int(number) - 1)
        return Day(monday, monday)
    return _NO_DAY


def _stamp(cell: str) -> tuple[Day, float]:
    if len(cell) > 80:
        return _NO_DAY, 0
    parts = _TIME_STARTS.split(cell, 1)
    return _day(parts[0]), seconds_of_day(parts[1]) if len(parts) > 1 else 0


def _quickly(cells: Sequence[str]) -> Floats:
    """Rows of a `Day` and a time, for cells that part where one in the middle does.

    A long file has few different days and times of day, and each is parsed once.
    """
    found = np.full((len(cells), 4), np.nan)
    example = cells[len(cells) // 2]
    if parting := _TIME_STARTS.search(example[:80]):
        mark = parting[0][-1]
        marks_in_time = example[parting.end() :].count(mark)
        parts = [cell.rsplit(mark, marks_in_time + 1)[0] for cell in cells]
        clocks = [cell[len(part) + 1 :] for cell, part in zip(cells, parts, strict=True)]
        found[:, :3] = each_once(lambda part: _day(part[:80]), parts)
        found[:, 3] = each_once(seconds_of_day, clocks)
    return found


def each_once(parse: Callable[[str], Any], cells: list[str]) -> Floats:
    position = {cell: n for n, cell in enumerate(dict.fromkeys(cells))}
    return np.array([parse(cell) for cell in position])[[position[cell] for cell in cells]]


def _both_orders(cells: Sequence[str]) -> tuple[Floats, int]:
    found = _quickly(cells)
    for n in np.flatnonzero(np.isnan(found[:, :2]).all(axis=1) | np.isnan(found[:, 3])).tolist():
        day, clock_s = _stamp(cells[n])
        found[n] = (*day, clock_s)
    seconds = found[:, :2].T * DAY_S + found[:, 3]
    dated = ~np.isnan(seconds).all(axis=0)
    months = int(np.bincount(found[dated, 2].astype(int), minlength=1).argmax())
    # A year's total among its months is not one more month.
    seconds[:, found[:, 2] > max(months, 1)] = np.nan
    return seconds, months


def parse_stamps(cells: Sequence[str], name: str, order: str | None, findings: Findings) -> Stamps:
    """A column of dates. Raises `AmbiguousError` if day and month could be either way round."""
    ranges = None
    marks = [_RANGE.search(cell) for cell in cells[:20] if is_date(_RANGE.split(cell)[0])]
    if mark := next((found[0] for found in marks if found), None):
        ranges = [cell.split(mark) if mark in cell else _RANGE.split(cell) for cell in cells]
        cells = [parts[0] for parts in ranges]
    seconds, months = _both_orders(cells)
    differ = np.flatnonzero((seconds[0] != seconds[1]) & ~np.isnan(seconds).all(axis=0))
    if len(differ):
        order = order or _detect_order(seconds, cells[differ[0]], name, findings)
        findings.settle("date_order", order, DATE_ORDERS)
    row = DATE_ORDERS.index(order or DATE_ORDERS[0])
    lost = np.flatnonzero(np.isnan(seconds[row]) & ~np.isnan(seconds[1 - row]))
    if len(lost):
        raise InputError(name, f'its dates are read {order}, but "{label(cells[lost[0]])}" is not')
    ends = None
    if ranges and ":" not in cells[0]:  # a range of hours says no more than the step does
        ends = _both_orders([parts[-1] for parts in ranges])[0][row]
    return Stamps(seconds[row], ends, months)


def _detect_order(seconds: Floats, example: str, name: str, findings: Findings) -> str:
    failures = np.isnan(seconds).sum(axis=1)
    if failures[0] != failures[1]:
        return DATE_ORDERS[int(failures.argmin())]
    if re.match(r"\s*\d\d?\.", example):  # nobody writes the month first with dots
        return DATE_ORDERS[0]
    gaps = [np.diff(np.unique(row[~np.isnan(row)])) for row in seconds]
    even = [len(gap) > 1 and gap.max() <= 3.2 * np.median(gap) for gap in gaps]
    if even[0] == even[1]:
        question = f'Does "{label(example)}" have the day or the month first?'
        raise AmbiguousError(name, question, "date_order", DATE_ORDERS)
    order = DATE_ORDERS[even.index(True)]
    findings.warn(f"Dates are read {order}, since only that spaces them evenly.")
    return order


def month_index(seconds: Floats) -> np.ndarray:
    """Months since year 0 of each stamp."""
    stamps = np.asarray(seconds).astype("int64").astype("datetime64[s]")
    return stamps.astype("datetime64[M]").astype("int64") + 1970 * 12


def month_start_s(months: np.ndarray) -> Floats:
    """The first second of each month, counted from year 0."""
    stamps = (np.asarray(months) - 1970 * 12).astype("datetime64[M]")
    return stamps.astype("datetime64[s]").astype("int64").astype(float)


def stamp_label(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ").removesuffix(" 00:00")


def parse_time(text: str, option: str, example: str = "2027-01-31 13:00") -> float:
    """Seconds since 1970 of what a user typed. A month or a year stands for its first day."""
    day, seconds = _stamp(text)
    if day.day_first != day.month_first or np.isnan(seconds):
        raise InputError(option, f'must be a date, as in "{example}", not "{label(text)}"')
    return day.day_first * DAY_S + seconds


def parse_month(text: str, option: str) -> int:
    """Months since year 0 of a month that a user typed."""
    return int(month_index(np.array(parse_time(text, option, "2027-01"))))
