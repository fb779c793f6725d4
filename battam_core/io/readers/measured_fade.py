"""Measured capacity against cycles or time, cleaned and fitted."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError, check_choice
from battam_core.io.readers.dates import DAY_S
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
    words,
)
from battam_core.io.readers.stamps import date_columns, read_dates
from battam_core.io.readers.table import Table, read_table

YEARS_IN = {
    "years": 1,
    "months": 1 / 12,
    "weeks": 7 / 365,
    "days": 1 / 365,
    "hours": 1 / 8760,
    "seconds": 1 / 8760 / 3600,
}
AGE_UNITS = ("cycles", *YEARS_IN)

_AGE_WORDS = {
    "cycles": r"cycl|\bcyc\b|\be?fce?\b|\bfec\b|zykl|ciclo|循环",
    "years": r"\b(?:years?|yrs?|jahre?|ans|años?)\b",
    "months": r"\b(?:months?|monate?|mois|meses)\b",
    "weeks": r"\b(?:weeks?|wochen?)\b",
    "days": r"\b(?:days?|tage?|jours?)\b|\bd$",
    "hours": r"\b(?:hours?|hrs?|stunden)\b|time h$",
    "seconds": r"\bseconds?\b|time (?:s|sec)$",
}
_CAPACITY = r"capac|kapaz|\bcap\b|\bm? ?ah\b|^q ?(?:d|dis\w*)?$|容量"
_RELATIVE = (
    r"retention|retained|\bso ?h\b|health|relativ|normali[sz]ed|remaining|%|percent|fraction"
)
_LOSS = r"\b(?:loss|lost|fade|degradation)\b"
_NOT_CAPACITY = r"efficien|\bso ?c\b|\bdo ?d\b|throughput|cumul|nominal|rated|resist|volt|\btemp"
_CHARGING = r"\b(?:charg(?:e|ing)|chg)\b"


@dataclass(frozen=True, kw_only=True)
class FadeOptions(TableOptions):
    """`new_capacity` is what counts as 100%, in the column's unit; else the first capacity."""

    age_column: str | None = None
    age_unit: str | None = None
    new_capacity: float | None = None
    test_temperature_c: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("age_unit", self.age_unit, AGE_UNITS)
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
    age_column, ages, by_cycle = _ages(table, options)
    column = _capacity_column(table, age_column)
    rows = table.one_series(ages, [age_column, column])
    table.keep(rows)
    ages = ages[rows]
    capacity, full_scale = _capacity(table, column)
    good = _good_rows(table, ages, capacity, age_column, column)

    kept_ages, inverse = np.unique(ages[good], return_inverse=True)
    kept = np.bincount(inverse, capacity[good]) / np.bincount(inverse)
    first = first_capacity(kept_ages, kept)
    new = options.new_capacity or _new_capacity(first, full_scale, kept_ages, by_cycle, findings)
    findings.settle("new_capacity", f"{new:.6g}")
    dropped = ~good & ~np.isnan(ages + capacity)
    reading = FadeReading(
        source=f"{table.name}: {column}",
        by_cycle=by_cycle,
        ages=kept_ages,
        retention=kept / new,
        set_aside_ages=ages[dropped],
        set_aside_retention=capacity[dropped] / new,
        curve=fit_curve(kept_ages, kept / new),
        temperature_c=_temperature(table, options),
        findings=findings,
        head=head,
    )
    findings.sum_up_set_aside()
    _doubt(reading, column)
    return reading


def _ages(table: Table, options: FadeOptions) -> tuple[str, Floats, bool]:
    dated = date_columns(table)
    among = list(dict.fromkeys([*table.numeric, *dated]))
    if len(among) < 2:
        raise InputError(table.name, "needs two columns: cycles or time, and capacity")
    measures = table.named(f"{_CAPACITY}|{_RELATIVE}|{_LOSS}|energy")
    free = [key for key in among if key not in measures] or among
    cycles = [key for key in table.named(_AGE_WORDS["cycles"], free) if key not in dated]
    cycles = [key for key in cycles if not table.named("time|life|duration", [key])]
    times = table.named("|".join([*_AGE_WORDS.values(), r"\btime\b|\bage\b"]), free)
    rising = [key for key in free if key not in dated and _rises(table, key)]
    likely = cycles[:1] or dated[:1] or times[:1] or rising
    column = table.pick("age_column", among, likely, "the cycle count or the time")
    if column in dated:
        seconds = read_dates(table, column).starts
        if np.isnan(seconds).all():
            raise InputError(table.name, f'has no date that can be read in "{column}"')
        return column, (seconds - np.nanmin(seconds)) / (365.25 * DAY_S), False
    ages, typed = table.values(column)
    said = f"{words(column)} {next(filter(None, typed), '').lower()}".strip()
    unit = options.age_unit or next((u for u, w in _AGE_WORDS.items() if re.search(w, said)), None)
    if unit is None:
        raise AmbiguousError(table.name, f'What does "{column}" count?', "age_unit", AGE_UNITS)
    table.findings.settle("age_unit", unit, AGE_UNITS)
    return column, ages * YEARS_IN.get(unit, 1), unit == "cycles"


def _rises(table: Table, column: str) -> bool:
    values, _ = table.values(column)
    steps = np.diff(values[~np.isnan(values)])
    return len(steps) > 0 and (steps > 0).mean() > 0.9


def _capacity_column(table: Table, age_column: str) -> str:
    among = [key for key in table.numeric if key != age_column]
    possible = [key for key in among if key not in table.named(_NOT_CAPACITY, [key])]
    charging = table.named(_CHARGING, possible)
    derived = table.named(f"{_RELATIVE}|{_LOSS}", possible)
    capacities = [key for key in table.named(_CAPACITY, possible) if key not in derived]
    ranks = (
        table.named("disch|dchg|entlade|放电", capacities),
        [key for key in capacities if key not in charging],
        table.named(_RELATIVE, [key for key in derived if key not in table.named(_LOSS, [key])]),
        derived,
        [key for key in table.named(r"energy|\bk? ?wh\b", possible) if key not in charging],
        [key for key in possible if not table.is_counter(key)],
    )
    return table.pick("column", among, next(filter(None, ranks), []), "the capacity")


def _capacity(table: Table, column: str) -> tuple[Floats, float | None]:
    """The values, and 100 or 1 if they are already shares of the new capacity."""
    values, typed = table.values(column)
    if np.isnan(values).all():
        raise InputError(table.name, f'has no numbers in "{column}"')
    units = np.array([unit.lower() for unit in typed])
    if "ah" in units:
        values = np.where(units == "mah", values / 1000, values)
    in_percent = "%" in units or bool(table.named("%|percent|pct", [column]))
    usual = np.nanmedian(np.abs(values))
    if table.named(_LOSS, [column]) and not table.named(r"\bm? ?ah\b|retention", [column]):
        full = 100 if in_percent or np.nanmax(np.abs(values)) > 1 else 1
        if usual < full / 2:
            table.findings.warn(f'"{column}" is read as the share of capacity lost.')
            return full - np.abs(values), full
    if usual and np.nanmedian(values) < 0:  # some testers count discharge as negative
        values = -values
    if in_percent or table.named(_RELATIVE, [column]):
        full = 100 if usual > 2 else 1
        return values, full if 0.2 * full < usual < 1.2 * full else None
    return values, None


def _good_rows(
    table: Table, ages: Floats, capacity: Floats, age_column: str, column: str
) -> np.ndarray:
    good = (ages >= 0) & (ages <= FURTHEST_AGE)
    table.set_aside(~good, age_column, "not a cycle or a time")
    table.set_aside(good & ~(capacity > 0), column, "no capacity")
    good &= capacity > 0
    distinct, inverse = np.unique(ages[good], return_inverse=True)
    if len(distinct) < 2:
        raise InputError(table.name, f'needs a capacity in "{column}" at two ages or more')
    if good.sum() > 5 * len(distinct):
        table.findings.warn("Each cycle has many rows: its highest capacity is used.")
        rows = np.flatnonzero(good)[np.lexsort((capacity[good], inverse))]
        good[:] = False
        good[rows[np.cumsum(np.bincount(inverse)) - 1]] = True
    elif good.sum() > 1.1 * len(distinct):
        table.findings.warn(
            f'Values of "{age_column}" repeat, and their capacities are averaged. '
            "If the count restarts within one test, renumber it."
        )
    rows = np.flatnonzero(good)
    rows = rows[np.argsort(ages[rows], kind="stable")]
    bad = np.zeros(len(table), dtype=bool)
    bad[rows] = faulty(ages[rows], capacity[rows])
    if len(np.unique(ages[good & ~bad])) < 2:
        return good
    table.set_aside(bad, column, "far from its neighbours")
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


def _doubt(reading: FadeReading, column: str) -> None:
    findings, retention = reading.findings, reading.retention
    third = max(1, len(retention) // 3)
    if np.median(retention[-third:]) > 1.2 * np.median(retention[:third]):
        findings.warn(f'"{column}" rises with age: check that it is the capacity.')
    if len(reading.set_aside_ages) > 0.2 * len(retention) > DENSE_POINTS / 5 or reading.rmse > 0.03:
        findings.warn("The data scatter widely about the fit: look at them before relying on it.")
    if reading.age_at_80_percent is None:
        findings.warn("The data show no fade, so they cannot say when 80% is reached.")
