"""When each row of a series was measured: by its date, by the time elapsed, or by its place."""

from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import AmbiguousError, one_of
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.time import dates
from battam_core.io.readers.time.dates import DAY_S, Stamps
from battam_core.io.readers.time.intervals import HOUR_S, STEPS, near_clock_change
from battam_core.io.readers.time.timeline import Timeline, TimeOptions

SERIES_STEPS = {"second": (1, 0), "minute": (60, 0)}
SERIES_STEPS |= {name: step for name, step in STEPS.items() if 0 < step[0] <= DAY_S}
TIME_UNITS = {"seconds": 1, "minutes": 60, "hours": HOUR_S, "days": DAY_S}
PART_YEAR = ("refuse", "repeat")
_UNIT_WORDS = {"seconds": "s|secs?|seconds?", "minutes": "mins?|minutes?"}
_UNIT_WORDS |= {"hours": "h|hrs?|hours?", "days": "d|days?"}
_ELAPSED = rf"\b(?:time|zeit|elapsed|t)\b|^(?:{'|'.join(_UNIT_WORDS.values())})\b"
_TYPICAL_YEAR = 2001  # any year without a leap day


@dataclass(frozen=True, kw_only=True)
class SeriesOptions(TimeOptions):
    """`time_unit` is for a file that counts its times from 0."""

    step: str | None = one_of(SERIES_STEPS)
    time_unit: str | None = one_of(TIME_UNITS)
    part_year: str | None = one_of(PART_YEAR)


class Clock(Timeline):
    """It is made before a column of values is chosen among the `others`."""

    options: SeriesOptions

    def __init__(self, table: Table, options: SeriesOptions) -> None:
        stated = [key for key in table.numeric if key == options.time_column]
        named = stated or table.named(_ELAPSED, table.numeric)
        named = [key for key in named if _rises(table.shape(key))]
        super().__init__(table, options, may_be_dated=not (stated and named))
        # Under any other name, the time leads the table from 0, and does more than count rows.
        first = next(iter(table.columns))
        if not (named or self.is_dated or table.is_counter(first)):
            named = [first] if table.shape(first)[0] == 0 and _rises(table.shape(first)) else []
        self._elapsed = named
        self.columns += named
        self.others = [k for k in table.numeric if not (k in self.columns or table.is_counter(k))]

    def settle(self, columns: list[str]) -> None:
        """Keep the rows of these columns' own series, and give each its time."""
        options = self.options
        has_times = self.is_dated or (not options.step and self._read_undated_times())
        self.keep_own_rows(columns, has_times)
        starts = self.stamps.starts
        are_repeated = len(np.unique(starts)) < 0.75 * len(np.unique(self.slots))
        if options.start or not has_times or (options.step and are_repeated):
            self.take_in_order(SERIES_STEPS, self.label(starts[0]) if self.is_dated else "1970")
        elif self.is_dated:
            self.set_stamps(Stamps(_in_one_year(self.table, starts), None, 0))
            self._doubt_the_dates()
        else:
            self.set_stamps(Stamps(np.round(starts - starts.min(), 2), None, 0))

    def _doubt_the_dates(self) -> None:
        findings = self.table.findings
        times = np.unique(self.stamps.starts)
        start = self.options.spelt("start", dates.stamp_label(times[0]))
        if self.options.step:
            findings.warn(f"The dates overrule the step, unless you also set {start}.")
        if "hour_25" in findings.understood:
            step = self.options.spelt(
                "step", [*steps_of(np.diff(times).min(initial=HOUR_S)), "hour"][0]
            )
            findings.warn(
                "Hour 25 is read as the hour that the clock repeats, after hour 2. If it is the "
                f"day's last, take the rows in order: set {start} and {step}."
            )

    def _read_undated_times(self) -> bool:
        table = self.table
        if self._elapsed:
            key = table.pick("time_column", self._elapsed, self._elapsed[:1], "the time")
            named = [u for u, word in _UNIT_WORDS.items() if table.named(rf"\b(?:{word})\b", [key])]
            unit = self.options.time_unit or next(iter(named), None)
            if unit is None:
                question = f'What does "{key}" count?'
                raise AmbiguousError(table.name, question, "time_unit", TIME_UNITS)
            table.findings.settle("time_unit", unit, TIME_UNITS)
            self.set_stamps(Stamps(table.values(key)[0] * TIME_UNITS[unit], None, 0))
        elif table.clocks:
            self.columns += table.clocks
            seconds = dates.each_once(dates.seconds_of_day, table.columns[table.clocks[0]])
            days = np.cumsum(np.diff(seconds, prepend=0) < 0)
            self.set_stamps(Stamps(seconds + DAY_S * days, None, 0))
        return bool(self._elapsed or table.clocks)


def steps_of(seconds: float) -> list[str]:
    """The name of the step that lasts so long, if there is one."""
    return [name for name, step in SERIES_STEPS.items() if step[0] == seconds]


def _rises(values: Floats) -> bool:
    gaps = np.diff(values[~np.isnan(values)])
    return len(gaps) > 0 and max((gaps > 0).mean(), (gaps < 0).mean()) > 0.98


def _in_one_year(table: Table, seconds: Floats) -> Floats:
    """A typical year takes each of its months from another year."""
    months = dates.month_index(seconds)
    found, rows = np.unique(months, return_counts=True)
    whole = found[rows > 0.2 * rows.max()]  # 24:00 on its last day belongs to the month after
    if len(whole) < 6 or len(np.unique(whole % 12)) < len(whole) or np.ptp(whole) < 24:
        return seconds
    table.findings.settle("calendar", "a typical year, with months from several years")
    moved = dates.month_start_s(12 * _TYPICAL_YEAR + months % 12) - dates.month_start_s(months)
    return seconds + moved


def steady_clock(clock: Clock, values: Floats) -> tuple[Floats, Floats]:
    """The known values in order, and their times on a clock that does not change for summer."""
    table = clock.table
    starts = clock.stamps.starts
    known = np.flatnonzero(~np.isnan(values))
    if len(np.unique(starts[known])) < 2:
        raise InputError(table.name, "has fewer than two values with a time of their own")
    known = known[::-1] if np.median(np.diff(starts[known])) < 0 else known  # newest first
    known = known[np.argsort(starts[known], kind="stable")]
    written = starts[known]
    gaps, seconds, changes = np.diff(written), written.copy(), 0
    # The step before each gap, since a file may change its step part of the way through.
    steps = np.concatenate([gaps[1:2], gaps[:-1]]) if len(gaps) > 1 else gaps
    if clock.is_dated:
        is_skip = (gaps == steps + HOUR_S) & (steps > 0) & (steps <= HOUR_S)
        for n in np.flatnonzero(is_skip & near_clock_change(written[:-1] + steps)):
            seconds[n + 1 :] -= HOUR_S
            changes += 1
        again = np.flatnonzero(gaps == 0) + 1
        for day in np.unique(written[again][near_clock_change(written[again])] // DAY_S):
            rows = again[written[again] // DAY_S == day]
            if np.ptp(written[rows]) < HOUR_S and len(np.unique(written[rows])) == len(rows):
                seconds[written >= written[rows[0]] + HOUR_S] += HOUR_S
                seconds[rows] += HOUR_S
                changes += 1
    if changes:
        table.findings.settle("clock_changes", str(changes))
    order = np.argsort(seconds, kind="stable")
    return seconds[order], values[known][order]
