"""Demand from a table of power or energy, dated or not."""

from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.advice import Reader
from battam_core.io.readers.demand.column import demand_columns, demand_values
from battam_core.io.readers.demand.history import History, Period, complete
from battam_core.io.readers.options import AND, AmbiguousError, Findings, one_of, within
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.time import dates, intervals
from battam_core.io.readers.time.dates import DAY_S
from battam_core.io.readers.time.intervals import HOUR_S, REPEATS, STEPS, Intervals, Months, Step
from battam_core.io.readers.time.timeline import GAPS, Timeline, TimeOptions
from battam_core.text.formatting import count

MEASURES = ("each-step", "running-total")
DEMAND_GAPS = (*GAPS, "zero")
ZEROS = ("missing", "real")
MOST_UNDATED_PERIODS = 240

NOT_DATED = "not dated"


@dataclass(frozen=True, kw_only=True)
class DemandOptions(TimeOptions):
    """`months_per_period` is what a value covers in a file with neither dates nor a `step`."""

    step: str | None = one_of(STEPS)
    gaps: str | None = one_of(DEMAND_GAPS)
    repeats: str | None = one_of(REPEATS)
    measure: str | None = one_of(MEASURES)
    zeros: str | None = one_of(ZEROS)
    kind: str = one_of(("energy", "capacity"), "energy")
    months_per_period: int = within(1, 120, 3)


@dataclass(frozen=True)
class DemandReading:
    """`months_per_value` is 1 unless the file itself is coarser than months."""

    source: str
    history: History
    months_per_value: int
    findings: Findings

    def periods(self, months_per_period: int) -> tuple[list[Period], list[str]]:
        """Demand by calendar period, and every warning that goes with it."""
        # A year that the file starts in July stays whole.
        own_step = self.months_per_value
        offset = (self.history.first_month or 0) % int(np.gcd(own_step, 12))
        periods, notes = self.history.periods(months_per_period, offset)
        if months_per_period % own_step:
            notes.append(f"Each value covers {own_step} months, and is spread evenly over them.")
        return periods, [*self.findings.warnings, *notes]


def read_demand(data: bytes, name: str, options: DemandOptions | None = None) -> DemandReading:
    """Raises `AmbiguousError` where an option must settle a doubt, else `InputError`."""
    return Reader(_demand, data, name).read(options or DemandOptions())


def _demand(table: Table, options: DemandOptions) -> DemandReading:
    findings = table.findings
    is_level = options.kind == "capacity"
    timeline = Timeline(table, options)
    columns = demand_columns(table, timeline.columns)
    column = AND.join(columns)
    timeline.keep_own_rows(columns, timeline.is_dated)
    parts = [demand_values(table, key, options.unit, is_level) for key in columns]
    is_power = parts[0][1].is_power
    if any(unit.is_power != is_power for _, unit in parts):
        raise InputError("column", "cannot add power to energy")
    values = timeline.added_up(np.sum([values for values, _ in parts], axis=0))
    values = timeline.without_outliers(columns[0], values)
    if options.gaps == "zero":
        values = np.nan_to_num(values)
        findings.set_aside = [row for row in findings.set_aside if row.reason != "no value"]
        findings.settle("gaps", "zero", DEMAND_GAPS)
        findings.warn("Blanks and gaps are read as zero.")
    step = STEPS[options.step] if options.step else None
    is_in_order = bool(options.start or not timeline.is_dated)
    if is_in_order:
        has_more = np.logical_or.accumulate(~np.isnan(values[::-1]))[::-1]  # notes may follow
        values = values[has_more]
        timeline.keep(has_more)
        step = _take_in_order(timeline, column, options.months_per_period)
    spans = intervals.to_intervals(
        timeline.stamps,
        values,
        name=table.name,
        mark_the_end=timeline.mark_the_end,
        repeats=options.repeats,
        step=step,
        findings=findings,
    )
    findings.settle("step", options.step or spans.step, STEPS)
    if not (is_power or is_level):
        spans = _as_differences(table, columns[0], spans, options.measure)
    if timeline.is_dated and options.gaps != "zero":
        spans = _without_placeholders(table, spans, options.zeros)
    if negative := int((spans.values < 0).sum()):
        findings.warn(f"Below zero, and so lowering the totals: {count(negative, 'value')}.")
    spans = _through_gaps(timeline, spans, are_amounts=not (is_power or is_level))
    if is_power:
        spans = spans._replace(values=spans.values * (spans.ends - spans.starts) / HOUR_S)
        if table.named("peak|max", columns):
            findings.warn(f'"{column}" is read as the average power of each step, not its peak.')
    findings.sum_up_set_aside()
    months = intervals.to_months(spans, is_level, findings)
    if spans.step_months > 1 and not is_level:
        months = months._replace(measured=_evened(months.measured, spans.step_months))
    if is_in_order:  # dropping a missing first value would shift all the others
        lost = (months.first - int(dates.month_index(timeline.stamps.starts[0])), 0)
        months = Months(months.first - lost[0], *(np.pad(part, lost) for part in months[1:]))
    history = complete(months, timeline.is_dated, is_level, findings, keep_start=is_in_order)
    series = findings.understood.get("series")
    source = f"{table.name}: {column}" + (f", {series}" if series else "")
    return DemandReading(source, history, spans.step_months or 1, findings)


def _through_gaps(timeline: Timeline, spans: Intervals, are_amounts: bool) -> Intervals:
    options = timeline.options
    if options.gaps == "zero":
        return intervals.with_zeros(spans)
    held = intervals.held(spans, are_amounts)
    gaps = held.ends - spans.ends
    if gaps.any():
        start, end = (dates.stamp_label(each.ends[gaps.argmax()]) for each in (spans, held))
        found = f"The data have {count(int((gaps > 0).sum()), 'gap')}; the longest is from"
        found += f" {start} to {end}."
        if_zero = f"If a blank means no demand, set {options.spelt('gaps', 'zero')}."
        timeline.tell_of_gaps(f"{found} {if_zero}", f"{found} The last value is held.", DEMAND_GAPS)
    return held if options.gaps == "hold" else spans


def _evened(by_month: Floats, step_months: int) -> Floats:
    """Equal shares of a quarter or a year, as a scenario makes them."""
    if len(by_month) % step_months:
        return by_month
    return np.repeat(by_month.reshape(-1, step_months).mean(axis=1), step_months)


def _take_in_order(timeline: Timeline, column: str, months_per_period: int) -> Step:
    table = timeline.table
    lines = table.layout.lines
    if len(table.columns) == 1 and lines[-1] - lines[0] >= len(lines):
        table.findings.warn("Blank lines between the values are skipped, not read as gaps.")
    usual = None if timeline.is_dated else _named_step(table, column)
    is_short = len(table) <= MOST_UNDATED_PERIODS and not timeline.is_dated
    if is_short and not (usual or timeline.options.step):
        months = count(months_per_period, "month")
        table.findings.warn(f"There are no dates: each value is read as one period of {months}.")
        usual = (0, months_per_period)
    any_year = "2004" if len(table) % 366 == 0 else "2001"  # of the right length
    step = timeline.take_in_order(STEPS, any_year, usual)
    start = dates.stamp_label(timeline.stamps.starts[0]).removesuffix("-01")
    table.findings.settle("start", start if timeline.options.start else NOT_DATED)
    return step


def _named_step(table: Table, column: str) -> Step | None:
    others = [key for key in table.columns if key != column]
    if any(all(map(dates.month_of, table.columns[key])) for key in others):
        return STEPS["month"]
    for step in ("hour", "day", "week", "month", "quarter", "year"):
        if any(
            len(set(table.columns[key][:2])) > 1 for key in table.named(rf"^{step}s?\b", others)
        ):
            return STEPS[step]
    return None


def _as_differences(table: Table, column: str, spans: Intervals, measure: str | None) -> Intervals:
    """A meter's running total, as the demand from each reading to the next."""
    rises = np.diff(spans.values)
    is_named = bool(table.named("cumul|reading|register|zählerstand", [column]))
    only_rises = len(rises) >= 2 and rises.min() >= 0 and (rises > 0).mean() > 0.5
    if (
        measure is None
        and only_rises
        and (is_named or (len(rises) >= 24 and not spans.step_months))
    ):
        question = f'"{column}" only ever rises. Is it each step\'s demand, or a running total?'
        raise AmbiguousError(table.name, question, "measure", MEASURES)
    if measure:
        table.findings.settle("measure", measure, MEASURES)
    if measure != "running-total":
        return spans
    if not len(rises) or rises.min() < 0 or np.diff(spans.starts).max() <= 0:
        raise InputError("measure", f'is running-total, but "{column}" does not keep rising')
    table.findings.warn("Each total is taken as read at the start of its step.")
    later = np.flatnonzero(np.diff(spans.starts) > 0) + 1  # the clocks may repeat an hour
    starts, totals = (
        np.concatenate([part[:1], part[later]]) for part in (spans.starts, spans.values)
    )
    return spans._replace(starts=starts[:-1], ends=starts[1:], values=np.diff(totals))


def _without_placeholders(table: Table, spans: Intervals, zeros: str | None) -> Intervals:
    """Months of zeros, after demand has begun, are more often cells that were never filled in."""
    is_zero = spans.values == 0
    first, end = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2).T
    days = (spans.ends[end - 1] - spans.starts[first]) / DAY_S
    is_long = (first > 0) & (end - first > 1) & (days >= np.where(end == len(is_zero), 59, 180))
    if not is_long.any():
        return spans
    first, end = first[is_long], end[is_long]
    span = " to ".join(map(dates.stamp_label, (spans.starts[first[0]], spans.ends[end[0] - 1])))
    if zeros is None:
        question = f"Demand is zero from {span}. Is it missing there, or really zero?"
        raise AmbiguousError(table.name, question, "zeros", ZEROS)
    table.findings.settle("zeros", zeros, ZEROS)
    table.findings.warn(f"Demand is zero from {span}, which is read as {zeros}.")
    kept = np.ones(len(is_zero), dtype=bool)
    for start, stop in zip(first, end, strict=True):
        kept[start:stop] = zeros == "real"
    return spans._replace(
        starts=spans.starts[kept], ends=spans.ends[kept], values=spans.values[kept]
    )
