"""Measured capacity against cycles or time, cleaned and fitted."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.advice import Reader
from battam_core.io.readers.fade.columns import AGE_UNITS, RELATIVE, fade_columns
from battam_core.io.readers.fade.curve import (
    DENSE_POINTS,
    FadeCurve,
    faulty,
    first_capacity,
    fit_cloud,
    fit_curve,
    is_cloud,
)
from battam_core.io.readers.fade.points import (
    MEASURES,
    Points,
    as_capacity,
    measure_of,
    read_points,
)
from battam_core.io.readers.options import AmbiguousError, Findings, TableOptions, one_of, within
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table

_MOST_RETENTION = 1.3  # cells often start a little above their rating
_LONGEST_CYCLES, _LONGEST_YEARS = 100_000, 100


@dataclass(frozen=True, kw_only=True)
class FadeOptions(TableOptions):
    """`new_capacity` is what counts as 100%, in the column's unit; else the first capacity."""

    age_column: str | None = None
    age_unit: str | None = one_of(AGE_UNITS)
    measure: str | None = one_of(MEASURES)
    new_capacity: float | None = within(1e-9, 1e15)
    test_temperature_c: float | None = within(-60, 120)


@dataclass(frozen=True)
class FadeReading:
    """Ages are cycles if `by_cycle`, else years. Retention is a fraction of the new capacity."""

    source: str
    by_cycle: bool
    ages: Floats
    retention: Floats
    set_aside_ages: Floats
    set_aside_retention: Floats
    curve: FadeCurve
    temperature_c: float | None
    findings: Findings

    @property
    def rmse(self) -> float:
        """The root-mean-square distance of the kept points from the curve."""
        return float(np.sqrt(np.mean((self.retention - self.curve.at(self.ages)) ** 2)))

    @property
    def age_at_80_percent(self) -> float | None:
        return self.curve.age_at(0.8)

    @property
    def warnings(self) -> list[str]:
        """The doubts about the file, and then about the extrapolation."""
        step, curve = "cycle" if self.by_cycle else "year", self.curve
        beyond = (
            f"The data end at {curve.retention[-1]:.1%}, at {step} {curve.ages[-1]:,.6g}. Beyond "
            "that the fit is extrapolated in a straight line; a knee would shorten the life."
        )
        reaches_beyond = self.extrapolated and self.age_at_80_percent is not None
        return self.findings.warnings + [beyond] * reaches_beyond

    @property
    def extrapolated(self) -> bool:
        """Whether 80% lies beyond the data."""
        return bool(self.curve.retention[-1] > 0.8 + 1e-9)


def read_fade(data: bytes, name: str, options: FadeOptions | None = None) -> FadeReading:
    """Raises `AmbiguousError` where an option must settle a doubt, else `InputError`."""
    return Reader(_fade, data, name).read(options or FadeOptions())


def _fade(table: Table, options: FadeOptions) -> FadeReading:
    findings = table.findings
    age_column, column = fade_columns(table, options.age_column)
    points = read_points(table, age_column, column, options.age_unit)
    measure, new = options.measure or measure_of(table, column, points), options.new_capacity
    findings.settle("measure", measure, MEASURES)
    capacity, full_scale = as_capacity(points.ages, points.values, measure, new)
    if measure == "capacity" and (points.in_percent or table.named(RELATIVE, [column])):
        usual = np.median(capacity)
        full_scale = next((full for full in (1, 100) if 0.2 * full < usual < 1.2 * full), None)
    cloud = _cloud(points, measure, new)
    good = _good_points(table, column, points, capacity, drops_faults=not cloud)
    ages, kept = points.ages[good], capacity[good]
    if cloud:
        findings.warn("The data scatter as a fleet's do, so the fit runs through their middle.")
        new = new or full_scale or float(cloud.retention[0])
        curve = FadeCurve(cloud.ages, cloud.retention / new, cloud.last_slope / new)
    else:
        first = first_capacity(ages, kept)
        new = new or _new_capacity(first, full_scale, ages, points.by_cycle, findings)
        curve = fit_curve(ages, kept / new)
    findings.settle("new_capacity", f"{new:.6g}")
    dropped = ~good & ~np.isnan(capacity)
    reading = FadeReading(
        source=f"{table.name}: {column}",
        by_cycle=points.by_cycle,
        ages=ages,
        retention=kept / new,
        set_aside_ages=points.ages[dropped],
        set_aside_retention=capacity[dropped] / new,
        curve=curve,
        temperature_c=_temperature(table, options),
        findings=findings,
    )
    findings.sum_up_set_aside()
    _check_possible(reading, table.name, column, options)
    _doubt(reading)
    return reading


def _cloud(points: Points, measure: str, new_capacity: float | None) -> FadeCurve | None:
    """The fit to many units, if that is what the rows are. One cell's noisy test keeps its knee."""
    if measure == "running-total" or (points.by_cycle and not points.is_pooled):
        return None
    capacity = as_capacity(points.row_ages, points.row_values, measure, new_capacity)[0]
    ages, capacity = points.row_ages[capacity > 0], capacity[capacity > 0]
    sizes = np.unique(ages, return_counts=True)[1]
    # Cells that were all tested at the same many ages keep their knee in their middle values.
    are_curves = len(sizes) >= DENSE_POINTS and sizes[0] > 1 and np.mean(sizes == sizes[0]) > 0.5
    is_scattered = len(sizes) > 1 and not are_curves and is_cloud(ages, capacity)
    cloud = fit_cloud(ages, capacity) if is_scattered else None
    return cloud if cloud and 0 < cloud.retention[0] < 2 * capacity.max() else None


def _good_points(
    table: Table, column: str, points: Points, capacity: Floats, drops_faults: bool
) -> np.ndarray:
    def set_aside(which: np.ndarray, reason: str) -> None:
        table.set_aside(np.append(which, False)[points.of_row], column, reason)

    good = capacity > 0
    set_aside(~good, "no capacity")
    if good.sum() < 2:
        raise InputError(table.name, f'needs a capacity in "{column}" at two ages or more')
    bad = np.zeros(len(good), dtype=bool)
    bad[good] = drops_faults and faulty(points.ages[good], capacity[good])
    if (good & ~bad).sum() < 2:
        return good
    set_aside(bad, "far from its neighbours")
    return good & ~bad


def _new_capacity(
    first: float, full_scale: float | None, ages: Floats, by_cycle: bool, findings: Findings
) -> float:
    from_new = ages[0] <= (max(1, 0.01 * ages[-1]) if by_cycle else 0)
    if full_scale and first <= full_scale and not (from_new and by_cycle):
        return full_scale
    if full_scale and abs(first / full_scale - 1) > 0.02:
        findings.warn(f"The data start at {first / full_scale:.1%}, which is taken as new.")
    elif not full_scale and ages[0] > 0.05 * ages[-1] and not from_new:
        findings.warn(f"The data start late, at {ages[0]:,g}; the capacity then is taken as new.")
    return first


def _temperature(table: Table, options: FadeOptions) -> float | None:
    """As given, else from a column, else as in a file name such as cell_35C.csv."""
    temperature = options.test_temperature_c
    columns = table.named(r"\btemp", table.numeric)
    if temperature is None and columns:
        column = (table.named("ambient|chamber|environment", columns) or columns)[0]
        values, _ = table.values(column)
        if not np.isnan(values).all():
            temperature = float(np.nanmedian(values))
            if table.named(r"\bf$", [column]):
                temperature = (temperature - 32) / 1.8
            temperature -= 273.15 if temperature > 200 else 0
    if temperature is None:
        stem = re.split(r"[/\\]", table.name)[-1]
        pattern = r"(?i)(?<![\d.])((?<![^\W_])-)?(\d\d?)[ _]?(°|deg)?C(?![a-z])"
        # Below 10 and without a degree sign, it is a C-rate.
        named = {int(s + n) for s, n, degree in re.findall(pattern, stem) if int(n) >= 10 or degree}
        temperature = float(named.pop()) if len(named) == 1 else None
    if temperature is None or not -60 <= temperature <= 120:
        return None
    table.findings.settle("test_temperature_c", f"{temperature:.4g}")
    return temperature


def _check_possible(reading: FadeReading, name: str, column: str, options: FadeOptions) -> None:
    """A result that no battery could give was misread. Only a long life can be insisted on."""
    if (highest := reading.curve.retention[0]) > _MOST_RETENTION:
        raise InputError(
            name,
            f'"{column}" would come to {highest:,.0%} of the new capacity. Check the column, what '
            "it measures, and the capacity when new.",
        )
    life, longest = (
        reading.age_at_80_percent,
        _LONGEST_CYCLES if reading.by_cycle else _LONGEST_YEARS,
    )
    if life and life > longest and options.measure is None:
        step = "cycle" if reading.by_cycle else "year"
        question = (
            f'"{column}" would fall to 80% only at {step} {life:,.0f}, which is hardly possible. '
            "Check the age's unit, and say what the column is."
        )
        raise AmbiguousError(name, question, "measure", MEASURES, MEASURES)


def _doubt(reading: FadeReading) -> None:
    findings, retention = reading.findings, reading.retention
    if len(reading.set_aside_ages) > 0.2 * len(retention) > DENSE_POINTS / 5 or reading.rmse > 0.03:
        findings.warn("The data scatter widely about the fit: look at them before relying on it.")
    if reading.age_at_80_percent is None:
        findings.warn("The data show no fade, so they cannot say when 80% is reached.")
