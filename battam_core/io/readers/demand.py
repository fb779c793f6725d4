"""Demand from a table of power or energy, dated or not."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError, check_choice
from battam_core.io.readers import dates
from battam_core.io.readers.dates import DAY_S, Stamps
from battam_core.io.readers.history import History, Period, complete
from battam_core.io.readers.intervals import HOUR_S, REPEATS, Months, to_intervals, to_months
from battam_core.io.readers.numbers import Floats, is_missing
from battam_core.io.readers.options import AmbiguousError, Findings, TableOptions, check_range
from battam_core.io.readers.stamps import RowTimes, row_times
from battam_core.io.readers.table import Table, read_table
from battam_core.io.readers.units import COMMON_UNITS, Unit, units_in
from battam_core.scenario.scenario import month_label
from battam_core.text.formatting import count, label

# Each step as (seconds, months).
STEPS = {
    "5min": (300, 0),
    "15min": (900, 0),
    "30min": (1800, 0),
    "hour": (HOUR_S, 0),
    "day": (DAY_S, 0),
    "week": (7 * DAY_S, 0),
    "month": (0, 1),
    "quarter": (0, 3),
    "year": (0, 12),
}
MOST_UNDATED_PERIODS = 240

_DEMAND = r"demand|load|consum|usage|energy|power|sales|verbrauch|last\b|conso|import"
_NOT_DEMAND = (
    r"forecast|prognos|prévision|predict|day ahead|price|cost|tariff|\btemp|humid|export|%"
    r"|generat|solar|wind|\bpv\b"
)
NOT_DATED = "not dated"
_NO_READING = (-999, -9999, -99999)  # what loggers write for a missing value


@dataclass(frozen=True, kw_only=True)
class DemandOptions(TableOptions):
    """`months_per_period` is what a value covers in a file with neither dates nor a `step`."""

    unit: str | None = None
    time_column: str | None = None
    step: str | None = None
    start: str | None = None
    repeats: str | None = None
    kind: str = "energy"
    months_per_period: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("step", self.step, STEPS)
        check_choice("repeats", self.repeats, REPEATS)
        check_choice("kind", self.kind, ("energy", "capacity"))
        check_range("months_per_period", self.months_per_period, 1, 120)


@dataclass(frozen=True)
class DemandReading:
    """`months_per_value` is 1 unless the file itself is coarser than months."""

    source: str
    history: History
    months_per_value: int
    findings: Findings
    head: list[list[str]]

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
    options = options or DemandOptions()
    table = read_table(data, name, options)
    findings, head = table.findings, table.head()
    times = row_times(table, options.time_column)
    column = _demand_column(table, times)
    if times:
        times = _one_dated_series(table, times, column)
    values, unit = _values(table, column, options)
    step = STEPS[options.step] if options.step else None
    if times:
        stamps, dated = times.stamps, True
        if options.start:
            raise InputError("start", f"is only for a file without dates, and {name} has them")
    else:
        values = values[: np.flatnonzero(~np.isnan(values))[-1] + 1]  # notes may follow
        step = step or _undated_step(table, column, len(values), options)
        stamps, dated = _laid_on_calendar(table, len(values), step, options), bool(options.start)
    spans = to_intervals(
        stamps,
        values,
        name=table.name,
        mark_the_end=bool(times and times.mark_the_end),
        repeats=options.repeats,
        step=step,
        findings=findings,
    )
    findings.settle("step", options.step or spans.step, STEPS)
    _doubt_values(spans.values, bool(spans.step_months), findings)
    if unit.is_power:
        spans = spans._replace(values=spans.values * (spans.ends - spans.starts) / HOUR_S)
        if table.named("peak|max", [column]):
            findings.warn(f'"{column}" is read as the average power of each step, not its peak.')
    is_level = options.kind == "capacity"
    findings.sum_up_set_aside()
    months = to_months(spans, is_level, findings)
    if spans.step_months > 1 and not is_level:
        months = months._replace(measured=_evened(months.measured, spans.step_months))
    if not times:  # without dates, dropping a missing first value would shift all the others
        lost = (months.first - int(dates.month_index(stamps.starts[0])), 0)
        months = Months(months.first - lost[0], *(np.pad(part, lost) for part in months[1:]))
    history = complete(months, dated, is_level, findings, keep_start=not times)
    series = findings.understood.get("series")
    source = f"{table.name}: {column}" + (f", {series}" if series else "")
    return DemandReading(source, history, spans.step_months or 1, findings, head)


def _evened(by_month: Floats, step_months: int) -> Floats:
    """Equal shares of a quarter or a year, as a scenario makes them."""
    if len(by_month) % step_months:
        return by_month
    return np.repeat(by_month.reshape(-1, step_months).mean(axis=1), step_months)


def _demand_column(table: Table, times: RowTimes | None) -> str:
    among = [key for key in table.numeric if not times or key not in times.columns]
    first = next(iter(table.columns))
    numbering = table.is_counter(first) and not units_in(first)
    likely = [key for key in among if key != first or not numbering] or among
    unlikely = table.named(_NOT_DEMAND, likely)
    likely = [key for key in likely if key not in unlikely]
    if len(likely) > 1 or unlikely:
        # With a choice, only a name that promises demand is taken without asking.
        promising = set(table.named(_DEMAND + "|^value$", likely))
        hinted = [key for key in likely if key in promising or _units_of(table, key)]
        likely = hinted or (likely if len(likely) > 1 else [])
    column = table.pick("column", among, likely, "the demand")
    if table.options.column is None:
        if table.named(_NOT_DEMAND, [column]):
            table.findings.warn(f'The only numbers are headed "{column}": check they are demand.')
        elif any(units_in(key) for key in unlikely):
            table.findings.warn(f'Of several columns, "{column}" is read as the demand.')
    return column


def _one_dated_series(table: Table, times: RowTimes, column: str) -> RowTimes:
    starts, ends, months = times.stamps
    wanted = table.one_series(starts, [column, *times.columns])
    undated = wanted & np.isnan(starts)
    filled = (
        np.array([not is_missing(cell) for cell in table.columns[column]]) if undated.any() else 0
    )
    table.set_aside(undated & (filled > 0), times.columns[0], "not a date")
    wanted &= ~undated
    if not wanted.any():
        raise InputError(table.name, f'has no date that can be read in "{times.columns[0]}"')
    table.keep(wanted)
    return times._replace(
        stamps=Stamps(starts[wanted], ends if ends is None else ends[wanted], months)
    )


def _units_of(table: Table, column: str) -> list[Unit]:
    """What the column's name says; a unit in brackets outranks one in passing."""
    bracketed = " ; ".join(re.findall(r"[(\[][^)\]]*[)\]]", column))
    remark = table.layout.remarks.get(column, "")
    return units_in(bracketed) or units_in(column) or units_in(remark)


def _values(table: Table, column: str, options: DemandOptions) -> tuple[Floats, Unit]:
    """The column in kW or kWh."""
    values, typed = table.values(column)
    values[np.isin(values, _NO_READING)] = np.nan
    known = ~np.isnan(values)
    if not known.any():
        raise InputError(table.name, f'has no numbers in "{column}"')
    cells = table.columns[column]
    unread = np.zeros(len(table), dtype=bool)
    unread[[n for n in np.flatnonzero(~known) if not is_missing(cells[n])]] = True
    table.set_aside(unread, column, "not a usable number")
    # Holes further in are reported as gaps, once the dates are known.
    ends = np.logical_and.accumulate(~known) | np.logical_and.accumulate(~known[::-1])[::-1]
    table.set_aside(ends & ~unread, column, "no value")

    beside = table.named(r"^(?:units?|uom|einheit|unit of measure(?:ment)?)$")
    if beside and not any(typed):
        typed = table.columns[beside[0]]
    by_text = {text: found[0] for text in set(typed) if (found := units_in(text))}
    in_cells = sorted(set(by_text.values()))
    stated = _units_of(table, column) or in_cells[:1] or units_in(table.layout.title)
    unit = _settle_unit(table, column, stated, options)
    if options.unit is not None and len(in_cells) < 2:
        return values * unit.factor, unit
    if any(other.is_power != unit.is_power for other in in_cells):
        raise InputError(table.name, f'mixes power and energy in "{column}"')
    return values * np.array([by_text.get(text, unit).factor for text in typed]), unit


def _settle_unit(table: Table, column: str, stated: list[Unit], options: DemandOptions) -> Unit:
    given = stated if options.unit is None else units_in(options.unit)
    if len(given) != 1:
        question = f'What is the unit of "{column}"? The file does not say clearly.'
        if options.unit is not None:
            question = f'"{label(options.unit)}" is not a unit of energy or power.'
        raise AmbiguousError(table.name, question, "unit", COMMON_UNITS)
    unit = given[0]
    if len(stated) == 1 and stated[0][1:] != unit[1:]:
        table.findings.warn(f"The file says {stated[0].name}, but it is read as {unit.name}.")
    if options.kind == "capacity" and unit.is_power:
        raise InputError(
            table.name, f"is in {unit.name}, but storage capacity is energy, such as MWh"
        )
    table.findings.settle("unit", unit.name, COMMON_UNITS)
    return unit


def _undated_step(
    table: Table, column: str, values: int, options: DemandOptions
) -> tuple[int, int]:
    others = [key for key in table.columns if key != column]
    if any(all(map(dates.month_of, table.columns[key][:values])) for key in others):
        return STEPS["month"]
    for step in ("hour", "day", "week", "month", "quarter", "year"):
        for key in table.named(rf"^{step}s?\b", others):
            if table.columns[key][0] != table.columns[key][min(1, values - 1)]:
                return STEPS[step]
    for step, (seconds, _) in STEPS.items():
        if seconds and values * seconds in (365 * DAY_S, 366 * DAY_S):
            table.findings.warn(
                f"There are no dates: {values:,} values are read as a year by {step}."
            )
            return STEPS[step]
    if values > MOST_UNDATED_PERIODS:
        question = f"It has {values:,} values and no dates. How long does each last?"
        raise AmbiguousError(table.name, question, "step", STEPS)
    months = count(options.months_per_period, "month")
    table.findings.warn(f"There are no dates: each value is read as one period of {months}.")
    return 0, options.months_per_period


def _laid_on_calendar(
    table: Table, count: int, step: tuple[int, int], options: DemandOptions
) -> Stamps:
    seconds, months = step
    if count * (months / 12 + seconds / DAY_S / 365) > 300:
        raise InputError("step", f"makes the {count:,} values span more than 300 years")
    lines = table.layout.lines[:count]
    if len(table.columns) == 1 and lines[-1] - lines[0] >= count:
        table.findings.warn("Blank lines between the values are skipped, not read as gaps.")
    first = 12 * (2004 if count * seconds == 366 * DAY_S else 2001)  # any year of the right length
    if options.start:
        first = dates.parse_month(options.start, "start")
    table.findings.settle("start", month_label(first) if options.start else NOT_DATED)
    if months:
        return Stamps(dates.month_start_s(first + months * np.arange(count)), None, months)
    return Stamps(dates.month_start_s(np.array(first)) + seconds * np.arange(count), None, 0)


def _doubt_values(values: Floats, by_month: bool, findings: Findings) -> None:
    rises = np.diff(values)
    if not by_month and len(rises) >= 24 and rises.min() >= 0 and (rises > 0).mean() > 0.5:
        findings.warn(
            "The values only ever rise, as a meter's running total does. They are read as the "
            "demand of each step: if they are totals, take differences first."
        )
    if negative := int((values < 0).sum()):
        findings.warn(f"Below zero, and so lowering the totals: {count(negative, 'value')}.")
    usual = np.quantile(values, 0.9, method="lower")
    if usual > 0 and values.max() > 100 * usual:
        findings.warn(f"The largest value is {values.max() / usual:,.0f} times a usual high one.")
