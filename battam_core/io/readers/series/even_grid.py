"""What the readers of prices, duty and climate share: values on an even grid, and whole years."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from battam_core.errors import InputError
from battam_core.fade.interface import DAYS_PER_YEAR
from battam_core.io.readers.options import AmbiguousError, Findings
from battam_core.io.readers.series.clock import PART_YEAR, Clock
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import units_in
from battam_core.operation.series import NEARLY_A_YEAR_DAYS, TimeSeries, span_text
from battam_core.scenario.inputs import Input
from battam_core.scenario.series import as_series, time_label
from battam_core.text.formatting import label

_PARTS_OF_SIXTY = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30])
EVEN_STEPS_S = np.concatenate(
    [_PARTS_OF_SIXTY, 60 * _PARTS_OF_SIXTY, 3600 * np.array([1, 2, 3, 4, 6, 12, 24])]
)
NO_VALUE = (99999,)  # beside the codes that any logger writes, since a demand could be this
_OTHER_MEASURE = (
    r"\b(?:soc|temp\w*|load|demand|volume|capacity|cycles?|charge|power|current|volt\w*|price"
    r"|wind|humid\w*)\b"
)


@dataclass(frozen=True)
class SeriesReading:
    """`temperature` is a duty file's own, where that was asked for."""

    series: TimeSeries
    findings: Findings
    temperature: TimeSeries | None = None


def of_another_kind(table: Table, columns: list[str], likely: list[str]) -> list[str]:
    """The columns that never change, or whose unit or name says that they are something else."""
    found = table.named(_OTHER_MEASURE, columns)
    found += [key for key in columns[:200] if len(set(table.sample(key))) == 1 < len(columns)]
    return [key for key in columns if key not in likely and (key in found or units_in(key))]


def remarks_on(table: Table, column: str) -> list[str]:
    """Where a column's unit may stand, the nearest place first."""
    beside = [(table.sample(key) or [""])[0] for key in table.named(r"\b(?:units?|uom|currency)\b")]
    remark = table.layout.remarks.get(column) or table.findings.understood.get("series", "")
    return [column, remark, " ".join(beside), table.layout.title]


def on_a_grid(
    clock: Clock, values: Floats, first_s: float, step_s: float, column: str
) -> TimeSeries:
    table = clock.table
    series = table.findings.understood.get("series")
    source = label(
        f"{PurePath(table.name).name}: {column}" + (f", {series}" if series else ""), 200
    )
    start = time_label(np.datetime64(int(first_s), "s")) if clock.is_dated else ""
    return TimeSeries.of(values, step_s / 60, start=start, source=source)


def checked(table: Table, series: TimeSeries, allowed: Input) -> TimeSeries:
    try:
        return as_series(allowed, series)
    except InputError as error:
        subject = "its step" if error.field == "step_minutes" else "its values"
        raise InputError(table.name, f"{subject} {error.cause}") from None


def as_reading(
    series: TimeSeries, findings: Findings, temperature: TimeSeries | None = None
) -> SeriesReading:
    """The warnings go wherever the series goes, and leave with it."""
    findings.sum_up_set_aside()
    warnings = tuple(label(text, 1000) for text in findings.warnings[:20])
    return SeriesReading(replace(series, warnings=warnings), findings, temperature)


def whole_years(series: TimeSeries, findings: Findings) -> TimeSeries:
    """A year and a half would count one season twice."""
    slack_days = DAYS_PER_YEAR - NEARLY_A_YEAR_DAYS
    years = series.whole_years
    if not years or series.days <= (days := round(years * 365.24)) + slack_days:
        return series
    findings.warn(
        f"The data cover {span_text(series.days)}. Only the first {days:,} are used, so that every "
        "season counts alike."
    )
    return replace(series, data=series.values[: days * series.steps_per_day].tobytes())


def ask_about_part_year(table: Table, covered_days: float, part_year: str | None) -> None:
    if covered_days >= NEARLY_A_YEAR_DAYS:
        return
    covered = f"covers {span_text(covered_days)}, which is not a year"
    if part_year == "refuse":
        raise InputError(table.name, f"{covered}. Give a whole year.")
    if part_year is None:
        doubt = f"It {covered}. Other seasons would be missing if it were repeated."
        raise AmbiguousError(table.name, doubt, "part_year", ["repeat"], PART_YEAR)
    table.findings.settle("part_year", part_year, PART_YEAR)
