"""Columns that each hold a part of the time: a month, a day, an hour, or a part of that.

A part is known by how it counts through the rows that the larger parts leave with one time. A name
only helps where there is too little to count, as in a list of installations.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from battam_core.io.readers.options import DATE_ORDERS, AmbiguousError, words
from battam_core.io.readers.table.layout import SERIES_NAME
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import units_in
from battam_core.io.readers.time import dates
from battam_core.io.readers.time.dates import DAY_S, Stamps
from battam_core.io.readers.time.intervals import HOUR_S, near_clock_change

NAMES = {
    "year": r"^(?:\w+ )?(?:year|yr|jahr|année|annee|año|ano|anno|jaar|年份?)$",
    "month": r"\b(?:month|mo|mon|mth|mm|monat|mois|mes|mês|mese|maand|月份?)\b|^(?:period|m)$",
    "quarter": r"\b(?:quarter|qtr|quartal|trimestre|季度)\b|^q$",
    "day": r"^(?:day|tag|jour|día|dia|giorno|dag|dd|day of month|日)$",
    "hour": r"^(?:hour|hr|he|stunde|heure|hora|ora|uur|sp|hh)\b|\b(?:period|interval)(?: n\w+)?$",
    "minute": r"^min(?:ute)?$",
}
ENDING = r"\b(?:end|ending|he|bis|to|until|fin)\b"
_QUANTITY = r"demand|load|consum|usage|energy|sales|capac|cycles|units|\bper\b|\btotal\b"
_SLOTS_S = (HOUR_S, 1800, 900, 600, 300, 60)

Counts = tuple[str, Floats]  # a column's name, and its whole numbers


def is_a_measure(table: Table, key: str) -> bool:
    return bool(units_in(key) or table.named(_QUANTITY, [key]))


def _counts(table: Table, key: str, most: int, prefix: str = "[MQ]?") -> Floats | None:
    """The column's whole numbers, if most cells have one up to `most`. SE3 is a name, not a 3."""

    def count_of(cell: str) -> float:
        number = dates.count_in(cell) if re.match(rf"(?i){prefix}\d", cell) else np.nan
        return dates.month_of(cell) or (number if number <= most else np.nan)

    sample = table.sample(key)
    if is_a_measure(table, key) or 2 * sum(count_of(cell) >= 0 for cell in sample) <= len(sample):
        return None
    return dates.each_once(count_of, table.columns[key]).astype(float)


def _run(larger: Floats, counts: Floats) -> Floats:
    """The values that the counts run through within each of the larger times; else none."""
    known = ~np.isnan(larger + counts)
    pairs = np.unique(larger[known] + 1j * counts[known])
    values = np.unique(pairs.imag)
    if len(values) < 2 or np.count_nonzero(np.diff(counts)) < np.count_nonzero(np.diff(larger)):
        return values[:0]  # what changes more slowly than the time is a series
    step = np.diff(values).min()
    steps = np.diff(pairs.imag)[np.diff(pairs.real) == 0]
    is_even = np.ptp(values) <= 1.1 * step * len(values) and len(steps) >= len(pairs) / 2.5
    return values if is_even and np.mean(steps == step) > 0.8 else values[:0]


def _unless_series(table: Table, keys: Iterable[str]) -> list[str]:
    return [key for key in list(keys)[:200] if not table.named(SERIES_NAME, [key])]


def _number_the_months(table: Table, key: str, years: Floats) -> None:
    """Twelve names that go round with each year are months, in whichever language."""
    cells = table.columns[key]
    new_year = int(np.argmax(years != years[0]))
    names = cells[new_year : new_year + 12]
    are_known = re.search(r"\d", "".join(names)) or all(map(dates.month_of, names))
    if not are_known and len(set(names)) == len(set(cells)) == 12 and np.ptp(years) > 0:
        table.findings.warn(f'"{names[0]}" to "{names[-1]}" are read as January to December.')
        table.columns[key] = [str(names.index(cell) + 1) for cell in cells]


def calendar_beside(table: Table, year: str) -> list[str]:
    """The month and the day beside a column of years, or the one column that counts through it."""
    names = list(table.columns)
    at = names.index(year)
    after = names[at + 1 : at + 3]
    before = names[max(at - 2, 0) : at]
    years = _counts(table, year, dates.LAST_YEAR)
    if years is None or len(np.unique(years)) > 0.75 * len(years):
        return []
    for key in _unless_series(table, after[:1] + before[-1:]):
        _number_the_months(table, key, years)
    usable = dict(Parts(table, []).candidates(_unless_series(table, after + before), 366))
    for pair in (after, before[::-1], before):
        if len(usable.keys() & pair) < 2:
            continue
        months, days = (usable[key] for key in pair)
        numbers = 372 * years + 31 * months + days
        gaps = np.diff(np.unique(numbers[~np.isnan(numbers)]))
        if np.nanmax(months) > 12 or np.nanmax(days) > 31 or np.sum(gaps > 5) > 0.05 * len(gaps):
            continue
        month_changes, day_changes = (int(np.count_nonzero(np.diff(x))) for x in (months, days))
        if month_changes > max(day_changes, len(gaps)):
            continue  # it is a part of each day
        if pair is after or np.nanmax(days) > 12:
            return pair
        if table.options.date_order is None:
            question = f'Of "{before[0]}" and "{before[1]}", is the day or the month first?'
            raise AmbiguousError(table.name, question, "date_order", DATE_ORDERS)
        return before[::-1] if table.options.date_order == "day-first" else before
    nearest = [key for key in after[:1] + before[-1:] if key in usable]
    return [key for key in nearest if len(_run(years, usable[key]))][:1]


class Parts:
    """Adds finer parts to the times of the columns in `used`, which grows with each."""

    def __init__(self, table: Table, used: list[str], stated: Sequence[str] = ()) -> None:
        """If any columns are `stated`, they are the only candidates, and need no evidence."""
        self._table = table
        self.used = used
        self._stated = stated
        self.mark_the_end = bool(table.named(ENDING, used[:1]))

    def candidates(self, keys: list[str], most: int, prefix: str = "[MQ]?") -> Iterator[Counts]:
        for key in self._stated or keys:
            counts = None if key in self.used else _counts(self._table, key, most, prefix)
            if counts is not None:
                yield key, counts

    def _take(self, keys: list[str], most: int) -> Floats | None:
        for key, counts in self.candidates(keys, most):
            self.used.append(key)
            return np.where(counts >= 1, counts, np.nan)
        return None

    def with_month_and_day(self, starts: Floats) -> Stamps:
        """From the start of each row's year."""
        table = self._table
        named = table.named(NAMES["month"])
        year_words = set(words(self.used[0]).split())  # "Operating year" has "Operating month"
        named.sort(key=lambda key: year_words.isdisjoint(words(key).split()))
        named += [k for k in table.columns if all(map(dates.month_of, table.sample(k) or [""]))]
        beside = [] if self._stated else calendar_beside(table, self.used[0])
        counts = self._take(named + table.named(NAMES["quarter"]), 12)
        counts = self._take(beside[:1], 366) if counts is None else counts
        if counts is None:
            return Stamps(starts, None, 12)
        key = self.used[-1]
        highest = np.nanmax(counts, initial=0)
        days = self._take(table.named(NAMES["day"]) + beside[1:], 31) if highest <= 12 else None
        if highest in (52, 53):  # weeks, of which the first holds 4 January
            first_monday = starts + (3 - (starts / DAY_S + 6) % 7) * DAY_S
            return Stamps(first_monday + (counts - 1) * 7 * DAY_S, None, 0)
        if highest > 13:  # the days of a year; a 13th month is a total
            return Stamps(starts + (counts - 1) * DAY_S, None, 0)
        step = 1
        if table.named(NAMES["quarter"], [key]) or re.match(r"(?i)q\d", table.columns[key][0]):
            step = 3
        elif highest == 4 and days is None and key not in named:
            step = 1 if getattr(table.options, "step", None) == "month" else 3
            table.findings.warn(f'"{key}" is read as {"months" if step == 1 else "quarters"}.')
        valid = ~np.isnan(starts) & (step * counts <= 12)
        months = dates.month_index(starts[valid]) + step * (counts[valid].astype(int) - 1)
        starts = np.full(len(table), np.nan)
        starts[valid] = dates.month_start_s(months)
        if days is None:
            return Stamps(starts, None, step)
        return Stamps(starts + (days - 1) * DAY_S, None, 0)

    def with_time_of_day(self, days: Floats) -> Floats:
        """From a column of clock times, or one that counts the hours or periods of each day."""
        table = self._table
        clocks = [key for key in self._stated or table.clocks if key in table.clocks]
        if clocks:
            key = next((key for key in clocks if not table.named(ENDING, [key])), clocks[0])
            self.used.append(key)
            seconds = dates.each_once(dates.seconds_of_day, table.columns[key])
            self.mark_the_end = bool(table.named(ENDING, [key])) or np.nanmax(seconds) == DAY_S
            return days + seconds
        if len(np.unique(days)) > 0.75 * len(days):
            return days
        found = []
        for key, slots in self.candidates(_unless_series(table, table.columns), 2400, r"\D*"):
            if np.nanmax(slots) >= 2300:  # 0030, 0100 and so on
                slots = slots // 100 * 60 + slots % 100
            slot_s = next((s for s in _SLOTS_S if np.nanmax(slots) * s <= DAY_S + HOUR_S), 0)
            run = _run(days, slots)
            fills_a_day = len(run) and (2 * run[-1] - run[-2] - run[0]) * slot_s >= 23 * HOUR_S
            if slot_s and (fills_a_day or self._stated or table.named(NAMES["hour"], [key])):
                found.append((len(run) if fills_a_day else 0, key, slots, slot_s))
        if not found:
            return days
        fills_a_day, key, slots, slot_s = max(found, key=lambda each: each[0])  # the finest
        self.used.append(key)
        self.mark_the_end = False
        if np.nanmax(slots) * slot_s >= DAY_S:  # so each number is the end of its slot
            slots = slots - min(np.nanmin(slots), np.inf if fills_a_day else 1)
        return days + self._on_the_clock(days, slots * slot_s, slot_s)

    def _on_the_clock(self, days: Floats, seconds: Floats, slot_s: int) -> Floats:
        """Periods are numbered straight through a day of 23 or 25 hours, unlike the clock."""
        numbers, day = np.unique(np.nan_to_num(days), return_inverse=True)
        ends_s = np.zeros(len(numbers))
        np.fmax.at(ends_s, day, seconds + slot_s)
        is_short = (ends_s == DAY_S - HOUR_S) & near_clock_change(numbers)
        seconds = seconds + HOUR_S * (is_short[day] & (seconds >= HOUR_S))
        if is_short.any() or slot_s < HOUR_S:
            return seconds - HOUR_S * ((ends_s > DAY_S)[day] & (seconds >= 2 * HOUR_S))
        if ends_s.max() > DAY_S:  # some markets give the repeated hour the number 25
            self._table.findings.settle("hour_25", "the hour that the clock repeats")
        return np.where(seconds >= DAY_S, seconds - DAY_S + HOUR_S, seconds)

    def with_part_of_a_step(self, starts: Floats) -> Floats:
        """From a column that counts through each hour or other step, or gives its minutes."""
        table = self._table
        times = np.unique(starts[~np.isnan(starts)])
        span_s = np.median(np.diff(times)) if len(times) > 1 else HOUR_S
        named = list(self._stated) or table.named(NAMES["minute"])
        keys = _unless_series(table, table.columns) if len(times) < len(starts) else named
        for key, counts in self.candidates(keys, 60):
            run = _run(starts, counts)
            if table.options.series in table.columns[key][:1000] and key not in named:
                continue
            if len(run) and span_s / len(run) in _SLOTS_S and run[0] <= run[1] - run[0]:
                seconds = (counts - run[0]) / (run[1] - run[0]) * span_s / len(run)
                seconds -= span_s if self.mark_the_end else 0
                self.mark_the_end = False
                if key not in named + table.named(NAMES["hour"]) and run[1] - run[0] == 1:
                    doubt = f'"{key}" counts to {run[-1]:.0f} at each time'
                    table.findings.warn(f"{doubt}. It is read as part of the time, not as series.")
            elif key in named and (self._stated or len(run) or len(np.unique(counts)) == 1):
                seconds = 60 * counts
            else:
                continue
            self.used.append(key)
            return starts + seconds
        return starts
