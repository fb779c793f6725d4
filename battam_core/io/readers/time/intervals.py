"""Dated values turned into calendar months, with repeats and gaps accounted for."""

from typing import NamedTuple

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import AmbiguousError, Findings
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.time.dates import DAY_S, Stamps, month_index, month_start_s, stamp_label
from battam_core.text.formatting import count

HOUR_S = 3600
REPEATS = ("mean", "sum")
Step = tuple[int, int]  # seconds and months, of which one is 0
STEPS = {
    "5min": (300, 0),
    "10min": (600, 0),
    "15min": (900, 0),
    "30min": (1800, 0),
    "hour": (HOUR_S, 0),
    "day": (DAY_S, 0),
    "week": (7 * DAY_S, 0),
    "month": (0, 1),
    "quarter": (0, 3),
    "year": (0, 12),
}
# Clocks go forward in March or April and back in October or November; the south does the reverse.
_CLOCK_CHANGE_MONTHS = (2, 3, 8, 9, 10)


class Intervals(NamedTuple):
    """Values in time order, each holding from its start to its end, in seconds since 1970."""

    starts: Floats
    ends: Floats
    values: Floats
    step: str
    step_months: int  # 0 if the values are not whole months


class Months(NamedTuple):
    """Consecutive calendar months from `first`, with the share of each that the data cover."""

    first: int
    measured: Floats
    coverage: Floats


def near_clock_change(seconds: Floats) -> np.ndarray:
    sunday = (seconds // DAY_S + 4) % 7 == 0
    in_season = np.isin(month_index(seconds) % 12, _CLOCK_CHANGE_MONTHS)
    return sunday & in_season & (seconds % DAY_S <= 3 * HOUR_S)


def step_name(seconds: float) -> str:
    for size, noun in ((7 * DAY_S, "week"), (DAY_S, "day"), (HOUR_S, "hour"), (60, "minute")):
        if seconds % size == 0:
            return count(int(seconds // size), noun)
    return count(int(seconds), "second")


def to_intervals(
    stamps: Stamps,
    values: Floats,
    *,
    name: str,
    mark_the_end: bool,
    repeats: str | None,
    step: Step | None,
    findings: Findings,
) -> Intervals:
    """Rows with a date, in any order."""
    if step is None:
        stamps, values = _at_their_own_step(stamps, values, findings)
    times, inverse = np.unique(stamps.starts, return_inverse=True)
    ends = None
    if stamps.ends is not None and not stamps.months and (stamps.ends >= stamps.starts).all():
        ends = np.zeros(len(times))
        np.maximum.at(ends, inverse, stamps.ends - stamps.starts)
        ends += times
    step_months = step[1] if step else _whole_months(times, stamps.months, ends is not None)
    if step_months:
        starts, ends = _month_spans(times, step_months, stamps.months, findings)
        described = count(step_months, "month")
    elif ends is not None and not step:
        starts, ends = times, _exclusive(times, ends)
        described = "as dated" if np.ptp(ends - starts) else step_name(ends[0] - starts[0])
    else:
        starts, ends, described = _even_spans(times, step, mark_the_end, name, findings)
    _check_overlaps(starts, ends, name, findings)
    merged, twice = _merge_repeats(times, inverse, values, ends - starts, name, repeats, findings)
    known = ~np.isnan(merged)
    order = np.argsort(np.concatenate([starts[known], starts[twice[0]]]), kind="stable")
    parts = ((starts, starts[twice[0]]), (ends, ends[twice[0]]), (merged, twice[1]))
    starts, ends, merged = (np.concatenate([a[known], b])[order] for a, b in parts)
    return Intervals(starts, ends, merged, described, step_months)


def _at_their_own_step(stamps: Stamps, values: Floats, findings: Findings) -> tuple[Stamps, Floats]:
    """Drop the empty rows between evenly spaced values, as hourly ones leave on a finer grid."""
    is_known = ~np.isnan(values)
    rows = np.searchsorted(np.unique(stamps.starts), np.unique(stamps.starts[is_known]))
    rows_apart = np.diff(rows)
    if len(rows_apart) < 2 or rows_apart.min() == 1:
        return stamps, values
    if np.mean(rows_apart == rows_apart.min()) < 0.9:
        return stamps, values
    findings.warn(
        f"Only one row in {rows_apart.min()} has a value, which is taken to cover them all."
    )
    return Stamps(stamps.starts[is_known], None, min(stamps.months, 1)), values[is_known]


def _check_overlaps(starts: Floats, ends: Floats, name: str, findings: Findings) -> None:
    overlapping = np.flatnonzero(starts[1:] < ends[:-1])
    if not len(overlapping):
        return
    first = stamp_label(starts[overlapping[0] + 1])
    if (ends - starts).sum() > 1.2 * (ends.max() - starts[0]):
        raise InputError(name, f"its values cover the same time twice, first at {first}")
    findings.warn(f"Some values overlap in time, first at {first}. All of them count.")


def _whole_months(times: Floats, written_months: int, has_ends: bool) -> int:
    """The step in months, or 0 if the stamps do not keep to calendar months."""
    months = month_index(times)
    gaps = np.diff(months)
    if not len(gaps) or written_months > 1:
        return written_months
    day = (times - month_start_s(months)) // DAY_S
    regular = _at_month_end(times).all() or np.ptp(day) == 0
    if gaps.min() == 0 or not regular or (has_ends and day.max() > 0):
        return 0
    step = int(np.gcd.reduce(gaps))
    return step if step in (3, 6, 12) or (step > 1 and len(gaps) > 2 and gaps.max() == step) else 1


def _at_month_end(times: Floats) -> np.ndarray:
    return month_index(times + DAY_S) != month_index(times)


def _month_spans(
    times: Floats, step: int, written_months: int, findings: Findings
) -> tuple[Floats, Floats]:
    months = month_index(times)
    closes_period = 12 % step == 0 and ((months + 1) % step == 0).all()
    if step > 1 and written_months <= 1 and (closes_period or _at_month_end(times).all()):
        months = months - step + 1
        findings.warn(f"Each date is read as the last month of the {step} that its value covers.")
    return month_start_s(months), month_start_s(months + step)


def _exclusive(starts: Floats, ends: Floats) -> Floats:
    """A bill to 31 January includes that day, unless the next one starts on it."""
    if len(starts) > 1 and np.median(starts[1:] - ends[:-1]) == 0:
        return np.maximum(ends, starts + 1)
    return ends + DAY_S


def _even_spans(
    times: Floats, step: Step | None, mark_the_end: bool, name: str, findings: Findings
) -> tuple[Floats, Floats, str]:
    gaps = np.diff(times)
    if step:
        lengths, described = np.full(len(times), float(step[0])), step_name(step[0])
    elif not len(gaps):
        question = "It has a single date. How long does its value last?"
        raise AmbiguousError(name, question, "step", ("day", "week", "month", "quarter", "year"))
    else:
        lengths, described = _lengths(gaps, mark_the_end, findings)
    if not mark_the_end:
        return times, times + lengths, described
    findings.warn("Each time is read as the end of its interval.")
    # "Week ending 7 January" includes that day.
    ends = times + (DAY_S if lengths.min() >= DAY_S and not (times % DAY_S).any() else 0)
    return ends - lengths, ends, described


def _lengths(gaps: Floats, mark_the_end: bool, findings: Findings) -> tuple[Floats, str]:
    """How long each value lasts: the usual step, which may change part-way through a file."""
    sizes, counts = np.unique(gaps, return_counts=True)
    usual = sizes[counts.argmax()]
    edge = (1, 0) if mark_the_end else (0, 1)
    if (gaps % sizes[0] == 0).mean() < 0.9 or (sizes[0] < usual and counts.max() < len(gaps) / 2):
        usual = float(np.median(gaps))
        if np.mean(np.abs(gaps - usual) > 0.02 * usual) > 0.1:
            findings.warn("The dates are unevenly spaced: each value lasts until the next date.")
        lengths = np.where(gaps <= 1.6 * usual, gaps, usual)
        size = next(size for size in (DAY_S, HOUR_S, 60, 1) if usual >= 0.9 * size)
        described = "about " + step_name(round(usual / size) * size)
        return np.pad(lengths, edge, constant_values=usual), described
    if counts.max() <= 2:
        usual = sizes[0]
    # A long run of equal gaps is a step of its own; a short one is missing rows.
    runs = np.diff(np.flatnonzero(np.diff(gaps, prepend=-1, append=-1)))
    settled = np.repeat(runs >= 24, runs)
    if len(np.unique(gaps[settled])) < 2:
        lengths = np.minimum(gaps, usual)
        return np.pad(lengths, edge, constant_values=usual), step_name(usual)
    latest = np.maximum.accumulate(np.where(settled, np.arange(len(gaps)), settled.argmax()))
    described = " and ".join(step_name(size) for size in np.unique(gaps[settled])[:3])
    findings.warn(f"The step changes within the file: {described}.")
    return np.pad(np.minimum(gaps, gaps[latest]), edge, mode="edge"), described


def _merge_repeats(
    times: Floats,
    inverse: np.ndarray,
    values: Floats,
    lengths: Floats,
    name: str,
    repeats: str | None,
    findings: Findings,
) -> tuple[Floats, tuple[np.ndarray, Floats]]:
    """One value a stamp; and apart, the positions and values of hours that a clock repeats."""
    known = ~np.isnan(values)
    at, values = inverse[known], values[known]
    counts = np.bincount(at, minlength=len(times))
    totals = np.bincount(at, values, minlength=len(times))
    low, high = np.full(len(times), np.inf), np.full(len(times), -np.inf)
    np.minimum.at(low, at, values)
    np.maximum.at(high, at, values)
    merged = np.divide(totals, counts, out=np.full(len(times), np.nan), where=counts > 0)
    clock = (counts == 2) & (lengths <= HOUR_S) & near_clock_change(times)
    days = times // DAY_S
    for day in np.unique(days[clock]):  # more than an hour of repeats is no clock change
        if lengths[(days == day) & (counts > 1)].sum() > HOUR_S:
            clock[days == day] = False
    repeated = (counts > 1) & ~clock
    if repeated.any():
        differing = repeated & (low != high)
        first = stamp_label(times[(differing if differing.any() else repeated).argmax()])
        if repeats is None and differing.sum() > max(1, 0.1 * len(times)):
            question = f"Many dates, such as {first}, have several values. How do they combine?"
            raise AmbiguousError(name, question, "repeats", REPEATS)
        findings.settle("repeats", repeats or "mean", REPEATS)
        outcome = "are averaged" if differing.any() else "are equal and count once"
        if repeats == "sum":
            merged[repeated], outcome = totals[repeated], "are added up"
        findings.warn(
            f"Duplicates at {count(int(repeated.sum()), 'date')}, such as {first}, {outcome}."
        )
    merged[clock] = low[clock]
    return merged, (np.flatnonzero(clock), high[clock])


def held(spans: Intervals, are_amounts: bool) -> Intervals:
    """Each value goes on until the next, except through the hour that a clock skips."""
    gaps = np.append(spans.starts[1:] - spans.ends[:-1], 0).clip(min=0)
    gaps[(gaps == HOUR_S) & near_clock_change(spans.ends)] = 0
    times_as_long = 1 + gaps / (spans.ends - spans.starts) if are_amounts else 1
    return spans._replace(ends=spans.ends + gaps, values=spans.values * times_as_long)


def with_zeros(spans: Intervals) -> Intervals:
    """Fill each gap with a value of zero."""
    gap_ends = held(spans, are_amounts=False).ends
    before = np.flatnonzero(gap_ends > spans.ends)
    return spans._replace(
        starts=np.insert(spans.starts, before + 1, spans.ends[before]),
        ends=np.insert(spans.ends, before + 1, gap_ends[before]),
        values=np.insert(spans.values, before + 1, 0),
    )


def to_months(intervals: Intervals, peak: bool, findings: Findings) -> Months:
    """Each month's total, or its highest value. A value that spans months is shared by time."""
    starts, ends, values = intervals[:3]
    first, last = month_index(np.array([starts[0], ends.max() - 1])).tolist()
    edges = month_start_s(np.arange(first, last + 2))
    # One piece for each month that an interval touches.
    opening = np.searchsorted(edges, starts, "right") - 1
    pieces = np.searchsorted(edges, ends, "left") - opening
    row = np.repeat(np.arange(len(starts)), pieces)
    month = opening[row] + np.arange(len(row)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    overlap = np.minimum(ends[row], edges[month + 1]) - np.maximum(starts[row], edges[month])
    measured = np.zeros(len(edges) - 1)
    if peak:
        np.maximum.at(measured, month, values[row])
    else:
        np.add.at(measured, month, values[row] * (overlap / (ends - starts)[row]))
    first_time = np.diff(starts, prepend=-np.inf) > 0
    covered = np.bincount(month, overlap * first_time[row], minlength=len(measured))

    reached = np.maximum.accumulate(ends)[:-1]
    skipped = (starts[1:] - reached == HOUR_S) & near_clock_change(reached)
    np.add.at(covered, month_index(reached[skipped]) - first, HOUR_S)
    if changes := int(skipped.sum()) + len(np.unique(starts[~first_time] // DAY_S)):
        findings.settle("clock_changes", str(changes))
    return Months(first, measured, np.minimum(covered / np.diff(edges), 1))
