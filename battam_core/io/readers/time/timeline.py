"""When each row of a table was measured, as the file tells or as the user states."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.limits import LONGEST_SPAN_YEARS
from battam_core.io.readers.options import AND, AmbiguousError, TableOptions, choose_several, one_of
from battam_core.io.readers.table.numbers import Floats, is_missing
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.series import chosen_series
from battam_core.io.readers.table.units import units_in
from battam_core.io.readers.time import dates
from battam_core.io.readers.time.date_columns import date_columns, own_dates, read_dates
from battam_core.io.readers.time.dates import DAY_S, Stamps
from battam_core.io.readers.time.intervals import Step, step_name
from battam_core.io.readers.time.parts import ENDING, NAMES, Parts
from battam_core.text.formatting import count, label

GAPS = ("missing", "hold")
SPIKES = ("keep", "set-aside")
_YEAR_S = 365.25 * DAY_S


@dataclass(frozen=True, kw_only=True)
class TimeOptions(TableOptions):
    """With a `start`, the rows are taken in order, one `step` apart, whatever their dates."""

    unit: str | None = None
    time_column: str | None = None
    step: str | None = None
    start: str | None = None
    gaps: str | None = one_of(GAPS)
    spikes: str | None = one_of(SPIKES)


class Timeline:
    """`columns` are all that tell time, and `stamps` has the time of each of the table's rows."""

    def __init__(self, table: Table, options: TimeOptions, may_be_dated: bool = True) -> None:
        self.table = table
        self.options = options
        self.columns: list[str] = []
        self.stamps = Stamps(np.zeros(len(table)), None, 0)
        self.slots = np.arange(len(table))  # the rows of one slot are added up
        self.is_dated = False
        self.mark_the_end = False
        try:
            self._found = date_columns(table) if may_be_dated else []
            self._read_dates(self._found)
        except InputError:
            if options.start is None:  # with one, the dates only tell series apart
                raise

    def _read_dates(self, found: list[str]) -> None:
        table = self.table
        if not found:
            return self._refuse_unread_dates()
        stated = self._stated_columns(found)
        ends = table.named(ENDING, found)
        starts = stated[:1] or [key for key in found if key not in ends] or found
        # The first of the most detailed: a year, or the day of an export, may stand beside them.
        detail = {key: len(set(table.columns[key][:2000])) for key in starts}
        key = next(key for key in starts if detail[key] >= 0.9 * max(detail.values()))
        parts = Parts(table, [key], stated[1:])
        stamps = read_dates(table, key)
        # A year or a date may stand only in the first of its rows, as a merged cell leaves it.
        is_given = np.array([bool(cell) for cell in table.columns[key]])
        filled = stamps.starts[np.maximum.accumulate(np.arange(len(table)) * is_given)]
        if stamps.months == 12:
            finer = parts.with_month_and_day(filled)
            stamps = stamps if finer.months == 12 else finer
        elif not stamps.months and is_given.mean() < 0.1:
            stamps = stamps._replace(starts=filled)
        if not stamps.months and _are_days(stamps):
            stamps = stamps._replace(starts=parts.with_time_of_day(stamps.starts))
        elif any(" 24:00" in cell[:17] for cell in table.columns[key][:400]):
            parts.mark_the_end = True
        if not _are_days(stamps):
            stamps = stamps._replace(starts=parts.with_part_of_a_step(stamps.starts))
        elif ends and key not in ends and stamps.ends is None:
            order = table.findings.understood.get("date_order")
            last = dates.parse_stamps(table.columns[ends[0]], table.name, order, table.findings)
            stamps = stamps._replace(ends=last.starts)
        used = AND.join(parts.used)
        unused = [other for other in stated if other not in parts.used + ends]
        if unused:
            raise InputError("time_column", f'"{unused[0]}" is no finer part of "{used}"')
        table.findings.settle("time_column", used, dict.fromkeys([*found, *table.head()[0]]))
        named = [other for other in table.named("|".join(NAMES.values())) if not units_in(other)]
        self.columns = [*parts.used, *found, *named]
        self.mark_the_end = parts.mark_the_end
        self.is_dated = True
        self.set_stamps(stamps)

    def _stated_columns(self, found: list[str]) -> list[str]:
        """The user's columns, from the date or the year down to the smallest part."""
        wanted = self.options.time_column
        if wanted is None:
            return []
        among = list(self.table.columns) if AND in wanted else found
        stated = choose_several(self.table.name, "time_column", wanted, among)
        dated = [key for key in stated if key in found]
        if not dated:
            raise InputError("time_column", "must include a column of dates or of years")
        at = stated.index(dated[0])
        return [dated[0], *reversed(stated[:at]), *stated[at + 1 :]]

    def _refuse_unread_dates(self) -> None:
        table = self.table
        if len(table) in (8760, 8784, 17_520, 35_040):  # a simulation's year, whose dates name none
            return
        for key in table.named(r"date|datum|stamp|\btime"):
            if key not in table.numeric + table.clocks and table.sample(key):
                raise InputError(
                    table.name,
                    f'"{label(table.sample(key)[0])}" in column "{key}" is not a date that can be '
                    "read. Write dates like 2024-01-31 13:45, or take the rows in order by giving "
                    f"{self.options.spelt('start')} and {self.options.spelt('step')}.",
                )

    def set_stamps(self, stamps: Stamps) -> None:
        if np.any(stamps.starts - np.fmin.reduce(stamps.starts) > LONGEST_SPAN_YEARS * _YEAR_S):
            cause = f"spans more than the limit of {LONGEST_SPAN_YEARS} years"
            raise InputError(self.table.name, cause)
        self.stamps = stamps
        if self.is_dated:
            times = ["Time as read", *map(self.label, stamps.starts[:8])]
            rows = zip(times, self.table.head(), strict=True)
            self.table.findings.head = [[time, *row] for time, row in rows]

    def label(self, seconds: float) -> str:
        if np.isnan(seconds):
            return "no time"
        date, _, time = str(np.datetime64(int(seconds), "s"))[:16].partition("T")
        if self.is_dated:
            return f"{date} {time}"
        return f"day {(seconds - np.nanmin(self.stamps.starts)) // DAY_S + 1:,.0f}, {time}"

    def keep(self, wanted: np.ndarray) -> None:
        starts, ends, months = self.stamps
        self.table.keep(wanted)
        self.slots = self.slots[wanted]
        self.set_stamps(Stamps(starts[wanted], None if ends is None else ends[wanted], months))

    def keep_own_rows(self, columns: list[str], has_times: bool) -> None:
        """Drop the rows of other series, and those without a time or after the last value."""
        table = self.table
        if self.is_dated and self.options.time_column is None:
            own = own_dates(table, columns[0], self._found)
            if own != self._found:
                self._read_dates(own)
        if has_times or self.options.series:
            series = chosen_series(table, self.stamps.starts, columns + self.columns, True)
            self.slots = _slots(self.stamps.starts, series) if series.max() > 0 else self.slots
            self.keep(series >= 0)
        cells = table.columns[columns[0]]
        if self.options.start or not has_times:  # notes may follow the last value
            last = next((n for n in reversed(range(len(cells))) if cells[n]), len(cells))
            return self.keep(np.arange(len(cells)) <= last)
        is_undated = np.isnan(self.stamps.starts)
        if is_undated.all():
            raise InputError(table.name, f'has no date that can be read in "{self.columns[0]}"')
        has_a_value = is_undated.copy()
        has_a_value[is_undated] = [not is_missing(cells[n]) for n in np.flatnonzero(is_undated)]
        table.set_aside(has_a_value, self.columns[0], "not a date")
        self.keep(~is_undated)

    def take_in_order(
        self, steps: Mapping[str, Step], first: str, usual: Step | None = None
    ) -> Step:
        """The step is the user's, or the `usual` one, or else one that makes the rows a year."""
        findings = self.table.findings
        places = np.unique(self.slots, return_inverse=True)[1]
        rows = places.max() + 1
        name = self.options.step
        for each, (seconds, _) in steps.items():
            if not (name or usual) and rows * seconds in (365 * DAY_S, 366 * DAY_S):
                name = each
                findings.warn(
                    f"The {rows:,} values are read as a year in steps of {step_name(seconds)}."
                )
        step = steps[name] if name else usual
        if step is None:
            question = f"Its {rows:,} values are taken in order. How long does each last?"
            raise AmbiguousError(self.table.name, question, "step", steps)
        if self.is_dated:
            findings.warn("The rows are taken in order, and their dates are ignored.")
            findings.understood.pop("hour_25", None)
        seconds, months = step
        first_s = dates.parse_time(self.options.start or first, "start")
        starts: Floats = first_s + seconds * places.astype(float)
        if months:
            starts = dates.month_start_s(dates.month_index(np.array(first_s)) + months * places)
        self.mark_the_end = False
        self.is_dated = self.is_dated or bool(self.options.start)
        self.set_stamps(Stamps(starts, None, months))
        if name:
            findings.settle("step", name, steps)
        return step

    def added_up(self, values: Floats) -> Floats:
        """One row for each slot, with the sum of the chosen series."""
        _, first, slot = np.unique(self.slots, return_index=True, return_inverse=True)
        if len(first) == len(values):
            return values
        sizes = np.bincount(slot)
        if sizes.min() < sizes.max():
            lacking = self.label(self.stamps.starts[first[sizes.argmin()]])
            self.table.findings.warn(f"Some series have no row at {lacking}. The others count.")
        is_first = np.isin(np.arange(len(values)), first)
        self.keep(is_first)
        return np.bincount(slot, values).astype(float)[slot][is_first]

    def without_outliers(self, column: str, values: Floats) -> Floats:
        sizes = np.abs(values)
        if np.isnan(sizes).all():
            raise InputError(self.table.name, "has no time at which all that is added has a value")
        is_spike = sizes > 100 * (np.nanquantile(sizes, 0.9, method="lower") or np.inf)
        return self.without_spikes(column, values, is_spike, "over 100 times a usual high value")

    def without_spikes(self, column: str, values: Floats, is_spike: np.ndarray, why: str) -> Floats:
        """Values that can hardly be true are named, and are kept unless the user says otherwise."""
        if not is_spike.any():
            return values
        table = self.table
        row = np.flatnonzero(is_spike)[self.stamps.starts[is_spike].argmin()]
        found = (
            f'"{column}" has {count(int(is_spike.sum()), "spike")}: {why}. The first is '
            f"{label(table.columns[column][row], 40)} at {self.label(self.stamps.starts[row])}."
        )
        table.findings.settle("spikes", self.options.spikes or "keep", SPIKES)
        if self.options.spikes != "set-aside":
            advice = f"To leave spikes out, set {self.options.spelt('spikes', 'set-aside')}."
            table.findings.warn(f"{found} They count as real. {advice}")
            return values
        table.findings.warn(f"{found} They are set aside.")
        table.set_aside(is_spike, column, "a spike")
        return np.where(is_spike, np.nan, values)

    def tell_of_gaps(self, if_missing: str, if_held: str, choices: Sequence[str] = GAPS) -> None:
        self.table.findings.settle("gaps", self.options.gaps or "missing", choices)
        advice = f"If the file lists only changes, set {self.options.spelt('gaps', 'hold')}."
        is_held = self.options.gaps == "hold"
        self.table.findings.warn(if_held if is_held else f"{if_missing} {advice}")


def _are_days(stamps: Stamps) -> bool:
    return not np.nanmax(stamps.starts % DAY_S, initial=0)


def _slots(times: Floats, series: np.ndarray) -> np.ndarray:
    """Rows of different series share a slot if each is the nth of its series at that time."""
    seen: Counter[tuple[float, int]] = Counter()
    slots: dict[tuple[float, int], int] = {}
    found = []
    for row in zip(np.nan_to_num(times).tolist(), series.tolist(), strict=True):
        seen[row] += 1
        found.append(slots.setdefault((row[0], seen[row]), len(slots)))
    return np.array(found)
