"""Which period a number or a date stands for."""

import re

from battam_core.errors import InputError
from battam_core.scenario.sections import Horizon

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBERED = re.compile(r"(?:(?:period|year|quarter|month) )?(\d{1,6})")
_YEAR = r"(?P<year>\d{4})"
_PART = r"(?:q(?P<quarter>[1-4])|(?P<name>[a-z]{3})[a-z]*|(?P<month>0?[1-9]|1[0-2]))"
_DATES = (
    re.compile(rf"{_YEAR}(?:[-/. ]?{_PART}(?:[-/.](?P<day>\d\d?))?)?"),
    re.compile(rf"{_PART}[-/. ]{_YEAR}"),
)


def period_of(typed: int | str, horizon: Horizon, start_month: int | None, key: str) -> int:
    """The period, counted from 0. A date must be the start of one. Raises `InputError`."""
    text = " ".join(str(typed).lower().split())
    shown = f'"{typed}"' if isinstance(typed, str) else text
    allowed = f"a period from 0 to {horizon.periods - 1}"
    numbered = _NUMBERED.fullmatch(text)
    if numbered and int(numbered[1]) < horizon.periods:
        return int(numbered[1])
    date = _month_and_day(text)
    if date is None:
        raise InputError(key, f'must be {allowed}, or a date such as "2028-04", not {shown}')
    if start_month is None:
        raise InputError(key, f"must be {allowed}, not {shown}. A date needs horizon.start.")
    month, day = date
    period, months_into = divmod(month - start_month, horizon.months_per_period)
    if not 0 <= period < horizon.periods:
        side = "before the start" if period < 0 else "past the last period"
        raise InputError(key, f"is {shown}, which lies {side}")
    if months_into or day != 1:
        cause = "which lies within a period. Give the start of the first one that it serves."
        raise InputError(key, f"is {shown}, {cause}")
    return period


def _month_and_day(text: str) -> tuple[int, int] | None:
    """The month is counted from year 0."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if found is None or (found["name"] and found["name"] not in _MONTHS):
        return None
    month = int(found["month"] or 1)
    if found["quarter"]:
        month = 3 * int(found["quarter"]) - 2
    elif found["name"]:
        month = _MONTHS.index(found["name"]) + 1
    return 12 * int(found["year"]) + month - 1, int(found.groupdict().get("day") or 1)
