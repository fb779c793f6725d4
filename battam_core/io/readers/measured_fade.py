"""Measured capacity against cycles or time, cleaned and fitted."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError, check_choice
from battam_core.io.readers.fade_columns import (
    AGE_UNITS,
    BY_ROW,
    DISCHARGING,
    LOSS,
    RELATIVE,
    fade_columns,
    read_ages,
)
from battam_core.io.readers.fade_curve import (
    DENSE_POINTS,
    FURTHEST_AGE,
    FadeCurve,
    faulty,
    first_capacity,
    fit_curve,
)
from battam_core.io.readers.numbers import Floats
from battam_core.io.readers.options import (
    AmbiguousError,
    Findings,
    TableOptions,
    check_range,
)
from battam_core.io.readers.table import Table, read_table

MEASURES = ("capacity", "fraction-lost", "percent-lost", "amount-lost", "running-total")
_MOST_RETENTION = 1.3  # cells often start a little above their rating
_LONGEST_CYCLES, _LONGEST_YEARS = 100_000, 200


@dataclass(frozen=True, kw_only=True)
class FadeOptions(TableOptions):
    """`new_capacity` is what counts as 100%, in the column's unit; else the first capacity."""

    age_column: str | None = None
    age_unit: str | None = None
    measure: str | None = None
    new_capacity: float | None = None
    test_temperature_c: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("age_unit", self.age_unit, AGE_UNITS)
        check_choice("measure", self.measure, MEASURES)
        check_range("new_capacity", self.new_capacity, 1e-9, 1e15)
        check_range("test_temperature_c", self.test_temperature_c, -60, 120)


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
    head: list[list[str]]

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
    options = options or FadeOptions()
    table = read_table(data, name, options)
    findings, head = table.findings, table.head()
    age_column, column = fade_columns(table, options.age_column)
    _keep_discharges(table)
    ages, by_cycle = read_ages(table, age_column, options.age_unit)
    rows = table.one_series(ages, [age_column, column])
    rows &= ~np.isnan(ages) | [
        bool(cell) for cell in table.columns[column]
    ]  # a shorter curve's end
    table.keep(rows)
    ages, (values, in_percent) = ages[rows], _values(table, column)
    _refuse_restarts(table, age_column, ages, values)
    every_age, every_value, point_of_row = _one_value_an_age(
        table, age_column, column, ages, values, by_cycle
    )
    measure = options.measure or _measure(
        table, column, every_age, every_value, by_cycle, in_percent
    )
    findings.settle("measure", measure, MEASURES)
    capacity, full_scale = _capacity(every_age, every_value, measure, options)
    if measure == "capacity" and (in_percent or table.named(RELATIVE, [column])):
        usual = np.median(capacity)
        full_scale = next((full for full in (1, 100) if 0.2 * full < usual < 1.2 * full), None)
    good = _good_points(table, column, every_age, capacity, point_of_row)
    kept_ages, kept = every_age[good], capacity[good]
    first = first_capacity(kept_ages, kept)
    new = options.new_capacity or _new_capacity(first, full_scale, kept_ages, by_cycle, findings)
    findings.settle("new_capacity", f"{new:.6g}")
    dropped = ~good & ~np.isnan(capacity)
    reading = FadeReading(
        source=f"{table.name}: {column}",
        by_cycle=by_cycle,
        ages=kept_ages,
        retention=kept / new,
        set_aside_ages=every_age[dropped],
        set_aside_retention=capacity[dropped] / new,
        curve=fit_curve(kept_ages, kept / new),
        temperature_c=_temperature(table, options),
        findings=findings,
        head=head,
    )
    findings.sum_up_set_aside()
    _check_possible(reading, table.name, column, options)
    _doubt(reading)
    return reading


def _keep_discharges(table: Table) -> None:
    """A table of steps also has rows for charging and resting."""
    for key in table.named(
        r"step|type|mode|stat(?:e|us)|工步", [k for k in table.columns if k not in table.numeric]
    ):
        kinds = {
            cell: bool(re.search(f"{DISCHARGING}|^d$", cell.lower()))
            for cell in set(table.columns[key])
        }
        if len(set(kinds.values())) == 2 and table.options.series is None:
            table.findings.warn(f'Only the rows that "{key}" marks as discharges are read.')
            table.keep(np.array([kinds[cell] for cell in table.columns[key]]))
            return


def _values(table: Table, column: str) -> tuple[Floats, bool]:
    """The column's values, and whether it says that they are percentages."""
    values, typed = table.values(column)
    if np.isnan(values).all():
        raise InputError(table.name, f'has no numbers in "{column}"')
    units = np.array([unit.lower() for unit in typed])
    if "ah" in units:
        values = np.where(units == "mah", values / 1000, values)
    if np.nanmedian(values) < 0:  # some testers count a discharge or a loss as negative
        values = -values
    return values, "%" in units or bool(table.named("%|percent|pct", [column]))


def _refuse_restarts(table: Table, age_column: str, ages: Floats, values: Floats) -> None:
    """A count that begins again, while the capacity goes on from where it was, is one long test."""
    known = values > 0
    runs = np.split(values[known], np.flatnonzero(np.diff(ages[known]) < 0) + 1)
    if len(runs) > 1 and min(map(len, runs)) >= DENSE_POINTS:
        new, old, next_new = (np.median(part) for part in (runs[0][:5], runs[0][-5:], runs[1][:5]))
        if abs(next_new - old) < (new - old) / 2 and new - old > 0.005 * new:
            question = f'"{age_column}" starts again within one test. What counts its cycles?'
            raise AmbiguousError(table.name, question, "age_column", [BY_ROW])


def _one_value_an_age(
    table: Table, age_column: str, column: str, ages: Floats, values: Floats, by_cycle: bool
) -> tuple[Floats, Floats, np.ndarray]:
    """The distinct ages in order, a value for each, and each row's position among them or -1."""
    is_aged = (ages >= 0) & (ages <= FURTHEST_AGE)
    table.set_aside(
        ~is_aged, column if age_column == BY_ROW else age_column, "not a cycle or a time"
    )
    table.set_aside(is_aged & np.isnan(values), column, "no capacity")
    rows = np.flatnonzero(is_aged & ~np.isnan(values))
    distinct, inverse, sizes = np.unique(ages[rows], return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise InputError(table.name, f'needs a capacity in "{column}" at two ages or more')
    ordered, starts = values[rows][np.lexsort((values[rows], inverse))], np.cumsum(sizes) - sizes
    lowest, highest = ordered[starts], ordered[starts + sizes - 1]
    # A cycler's records climb through each cycle, from nothing or from the total so far.
    goes_on = (lowest[1:] > 0.999 * highest[:-1]).mean() > 0.9 and highest.max() > 2 * highest[0]
    climbs = goes_on or (lowest < 0.6 * highest).mean() > 0.5
    chosen = (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2
    if len(rows) > 1.1 * len(distinct):
        is_record = by_cycle and climbs and not table.named(f"{RELATIVE}|{LOSS}", [column])
        chosen, which = (highest, "highest") if is_record else (chosen, "middle")
        table.findings.warn(
            f'Values of "{age_column}" repeat: the {which} capacity of each is used.'
        )
    positions = np.full(len(table), -1)
    positions[rows] = inverse
    return distinct, chosen, positions


def _measure(
    table: Table, column: str, ages: Floats, values: Floats, by_cycle: bool, in_percent: bool
) -> str:
    """What the values are, where their name and their shape agree. Otherwise it asks."""
    third = max(1, len(values) // 3)
    early, late = np.median(values[:third]), np.median(values[-third:])
    if table.named(LOSS, [column]) and not table.named(
        r"\bm? ?ah\b|\bk? ?wh\b|retention", [column]
    ):
        largest = np.abs(values).max()
        full = 100 if in_percent or largest > 1 else 1
        if np.median(np.abs(values)) < full / 2 and early <= late:
            if largest <= (0.5 if in_percent else 1) and (in_percent or largest > 0.5):
                raise _unclear(
                    table,
                    f'"{column}" never passes {largest:.3g}.',
                    "percent-lost",
                    "fraction-lost",
                )
            table.findings.warn(f'"{column}" is read as the share of capacity lost.')
            return "percent-lost" if full == 100 else "fraction-lost"
    keeps_rising = (np.diff(values) > 0).mean() > 0.9 and values.max() > 1.2 * values.min()
    if late <= 1.2 * early and not keeps_rising:
        return "capacity"
    is_each_cycle = by_cycle and len(values) >= DENSE_POINTS and np.median(np.diff(ages)) == 1
    is_charge = table.named(r"capac|\bm? ?ah\b|容量", [column]) and not in_percent
    if (
        keeps_rising
        and is_each_cycle
        and is_charge
        and not table.named(f"{LOSS}|delta|change", [column])
    ):
        table.findings.warn(f'"{column}" is a running total: each cycle\'s share of it is used.')
        return "running-total"
    raise _unclear(table, f'"{column}" rises with age, which a capacity does not.', *MEASURES[1:])


def _unclear(table: Table, remark: str, *measures: str) -> AmbiguousError:
    return AmbiguousError(table.name, f"{remark} What is it?", "measure", measures)


def _capacity(
    ages: Floats, values: Floats, measure: str, options: FadeOptions
) -> tuple[Floats, float | None]:
    """The capacity at each age, and that of a new cell if the measure implies it."""
    if measure == "capacity":
        return values, None
    if measure == "running-total":
        rises = np.diff(values, prepend=0)
        rises = np.where(rises < 0, values, rises)  # the total was reset
        rates = rises / np.diff(ages, prepend=min(0, ages[0] - 1))
        is_from_zero = abs(rates[0] - rates[1]) < 0.2 * rates[1]
        return np.concatenate([[rates[0] if is_from_zero else np.nan], rates[1:]]), None
    full = {"percent-lost": 100, "fraction-lost": 1}.get(measure, options.new_capacity)
    if full is None:
        raise InputError("new_capacity", "is needed, to turn an amount lost into a share")
    return full - np.abs(values), full


def _good_points(
    table: Table, column: str, ages: Floats, capacity: Floats, point_of_row: np.ndarray
) -> np.ndarray:
    def set_aside(points: np.ndarray, reason: str) -> None:
        table.set_aside(np.append(points, False)[point_of_row], column, reason)

    good = capacity > 0
    set_aside(~good, "no capacity")
    if good.sum() < 2:
        raise InputError(table.name, f'needs a capacity in "{column}" at two ages or more')
    bad = np.zeros(len(ages), dtype=bool)
    bad[good] = faulty(ages[good], capacity[good])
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
        raise AmbiguousError(name, question, "measure", MEASURES)


def _doubt(reading: FadeReading) -> None:
    findings, retention = reading.findings, reading.retention
    if len(reading.set_aside_ages) > 0.2 * len(retention) > DENSE_POINTS / 5 or reading.rmse > 0.03:
        findings.warn("The data scatter widely about the fit: look at them before relying on it.")
    if reading.age_at_80_percent is None:
        findings.warn("The data show no fade, so they cannot say when 80% is reached.")
