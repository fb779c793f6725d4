"""An existing fleet from a table of install dates or ages, and unit counts."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError, check_choice
from battam_core.io.readers import dates
from battam_core.io.readers.numbers import Floats, is_missing
from battam_core.io.readers.options import (
    AmbiguousError,
    Findings,
    TableOptions,
    check_range,
    words,
)
from battam_core.io.readers.stamps import date_columns, read_dates, with_month_and_day
from battam_core.io.readers.table import Table, read_table
from battam_core.scenario.scenario import month_label
from battam_core.text.formatting import label

MONTHS_IN = {"years": 12, "quarters": 3, "months": 1, "weeks": 12 / 52, "days": 12 / 365}
AGE_UNITS = (*MONTHS_IN, "periods")
OLDEST_MONTHS = 1200
MOST_UNITS_A_ROW = 10_000_000

_AGE = r"\b(?:age|âge|alter|edad|old|years?|yrs?|quarters?|months?|weeks?|days?|periods?)\b"
_INSTALLED = r"install|commission|service|purchas|bought|deliver|\bcod\b|inbetrieb|start"
_COUNT = r"\b(?:units?|count|quantity|qty|number|batteries|containers|racks|modules|packs|anzahl)\b"
_NOT_COUNT = r"price|cost|capacity|\b[km] ?wh?\b|\bid\b|serial|\b(?:unit|order) (?:no|number)$"


@dataclass(frozen=True, kw_only=True)
class FleetOptions(TableOptions):
    """`column` holds the counts. `start` is the plan's first month, which dates are aged to."""

    age_column: str | None = None
    age_unit: str | None = None
    start: str | None = None
    months_per_period: int = 3
    rounds_up: bool = False  # as a guarantee counts ages

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("age_unit", self.age_unit, AGE_UNITS)
        check_range("months_per_period", self.months_per_period, 1, 120)


class LateInstallError(InputError):
    """A unit was installed after the plan's start, so a later start would mend it."""


@dataclass(frozen=True)
class FleetReading:
    """`initial_units` counts the units by their age in whole periods."""

    source: str
    initial_units: tuple[int, ...]
    findings: Findings
    head: list[list[str]]


def read_fleet(data: bytes, name: str, options: FleetOptions | None = None) -> FleetReading:
    """A row that cannot be read is an error, since skipping it would lose its units."""
    options = options or FleetOptions()
    table = read_table(data, name, options)
    head, dated = table.head(), date_columns(table)
    among = list(dict.fromkeys([*dated, *table.numeric]))
    ages = table.named(_AGE, [key for key in table.numeric if key not in dated])
    likely = table.named(_INSTALLED, dated) or dated or table.named(r"\bage\b", ages) or ages
    age_column = table.pick("age_column", among, likely, "the install date or the age")
    used = [age_column]
    if age_column in dated:
        months = _months_since(table, used, options)
    else:
        months = _months_old(table, age_column, options)
    count_column = _count_column(table, [*used, *dated, *ages])
    counts = table.values(count_column)[0] if count_column else np.ones(len(table))

    blank = np.isnan(months) & (np.isnan(counts) if count_column else True)
    notes = blank & [not re.search(r"\d", cell) for cell in table.columns[age_column]]
    table.set_aside(notes, age_column, "no date or age")
    _refuse(table, ~notes & np.isnan(months), age_column, "is not a date or an age")
    if age_column in dated:
        _refuse(table, months < 0, age_column, "is after the plan's start", LateInstallError)
    _refuse(table, months < 0, age_column, "is a negative age")
    _refuse(table, months > OLDEST_MONTHS, age_column, "is over 100 years old")
    if count_column:
        whole = (counts >= 0) & (counts <= MOST_UNITS_A_ROW) & (counts == np.round(counts))
        cause = f"is not a whole number of units from 0 to {MOST_UNITS_A_ROW:,}"
        _refuse(table, ~notes & ~whole, count_column, cause)
    exact = (months[~notes] / options.months_per_period).round(6)
    periods = (np.ceil(exact) if options.rounds_up else np.floor(exact)).astype(int)
    units = np.bincount(periods, counts[~notes]).astype(int)
    table.findings.sum_up_set_aside()
    return FleetReading(table.name, tuple(units.tolist()), table.findings, head)


def _months_since(table: Table, used: list[str], options: FleetOptions) -> Floats:
    stamps = read_dates(table, used[0])
    if stamps.months == 12:
        stamps = with_month_and_day(table, stamps, used)
    if stamps.months == 12:
        table.findings.warn("Only years are given: units are taken as installed in January.")
    if options.start is None:
        cause = f'must give the first month, as in "2027-01", since {table.name} has install dates'
        raise InputError("start", cause)
    start = dates.parse_month(options.start, "start")
    table.findings.settle("start", month_label(start))
    known = ~np.isnan(stamps.starts)
    months = np.full(len(table), np.nan)
    months[known] = start - dates.month_index(stamps.starts[known])
    return months


def _months_old(table: Table, column: str, options: FleetOptions) -> Floats:
    ages, typed = table.values(column)

    def unit_in(text: str) -> str | None:
        text = words(text).replace("yr", "year").replace("jahr", "year").replace("monat", "month")
        return next((unit for unit in AGE_UNITS if unit[:-1] in text), None)

    in_cells = {text: unit_in(text) for text in set(typed)}
    unit = options.age_unit or unit_in(column) or unit_in(next(filter(None, typed), ""))
    if unit is None:
        raise AmbiguousError(table.name, f'What does "{column}" count?', "age_unit", AGE_UNITS)
    table.findings.settle("age_unit", unit, AGE_UNITS)
    lengths = {**MONTHS_IN, "periods": options.months_per_period}
    return ages * np.array([lengths[in_cells[text] or unit] for text in typed])


def _count_column(table: Table, used: list[str]) -> str | None:
    among = [key for key in table.numeric if key not in used]
    possible = [key for key in among if not table.named(_NOT_COUNT, [key])]
    named = table.named(_COUNT, possible)
    # "Unit" over 1, 2, 3 numbers the rows; "Units" over 1, 2, 3 counts them.
    numbering = [
        key for key in table.named("^unit$|^number$|^index$", possible) if table.is_counter(key)
    ]
    likely = [key for key in named or possible if key not in numbering]
    if table.options.column is not None or likely:
        return table.pick("column", among, likely, "the number of units")
    for key in table.named(_COUNT):
        cells = table.columns[key]
        if key not in table.numeric and key not in used and words(key) in ("units", "count"):
            _refuse(table, np.array([not is_missing(c) for c in cells]), key, "is not a number")
    table.findings.warn("There is no column of counts: each row is read as one unit.")
    return None


def _refuse(
    table: Table, rows: np.ndarray, column: str, cause: str, kind: type[InputError] = InputError
) -> None:
    if rows.any():
        row = int(rows.argmax())
        cell, line = label(table.columns[column][row], 40), table.layout.lines[row]
        raise kind(table.name, f'line {line:,}: "{cell}" in "{column}" {cause}')
