"""An existing fleet from a table of install dates or ages, and unit counts."""

import re
from dataclasses import dataclass

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.advice import Reader
from battam_core.io.readers.options import (
    AmbiguousError,
    Findings,
    TableOptions,
    one_of,
    within,
    words,
)
from battam_core.io.readers.table.layout import UNNAMED
from battam_core.io.readers.table.numbers import Floats, is_missing, written
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import Unit, units_in
from battam_core.io.readers.time import dates
from battam_core.io.readers.time.date_columns import date_columns, read_dates
from battam_core.io.readers.time.parts import Parts
from battam_core.scenario.scenario import month_label
from battam_core.text.formatting import label, number

MONTHS_IN = {"years": 12, "quarters": 3, "months": 1, "weeks": 12 / 52, "days": 12 / 365}
AGE_UNITS = (*MONTHS_IN, "periods")
OLDEST_MONTHS = 1200
MOST_UNITS_A_ROW = 10_000_000

_AGE = r"\b(?:age|âge|alter|edad|old|years?|yrs?|quarters?|months?|weeks?|days?|periods?)\b"
_INSTALLED = (
    r"install|commission|service|purchas|bought|deliver|\bcod\b|inbetrieb|start|operat|online|built"
)
_COUNT = (
    r"\b(?:units?|count|quantity|qty|batteries|containers|racks|modules|packs|cabinets|pieces|pcs"
    r"|anzahl|stück|menge|cantidad|nombre|数量|台数)\b|^(?:number|no of|num|n|amount)\b"
)
_NOT_COUNT = r"price|cost|capacity|\b[km] ?wh?\b|\bid\b|serial|\bper\b|\w (?:no|nr|number)$"
_SMALLEST_PLANT = 10_000  # kW or kWh: more than any one container
ONE_A_ROW = "one unit a row"  # as the count column


@dataclass(frozen=True, kw_only=True)
class FleetOptions(TableOptions):
    """`column` holds the counts. `start` is the plan's first month, which dates are aged to."""

    age_column: str | None = None
    age_unit: str | None = one_of(AGE_UNITS)
    unit_size: str | None = None  # such as "5 MWh", to turn nameplate ratings into units
    known_sizes: tuple[str, ...] = ()  # the same, as the scenario has them
    start: str | None = None
    months_per_period: int = within(1, 120, 3)
    rounds_up: bool = False  # as a guarantee counts ages


class LateInstallError(InputError):
    """A unit was installed after the plan's start, so a later start would mend it."""


@dataclass(frozen=True)
class FleetReading:
    """`initial_units` counts the units by their age in whole periods."""

    source: str
    initial_units: tuple[int, ...]
    findings: Findings


def read_fleet(data: bytes, name: str, options: FleetOptions | None = None) -> FleetReading:
    """A row that cannot be read is an error, since skipping it would lose its units."""
    return Reader(_fleet, data, name).read(options or FleetOptions())


def _fleet(table: Table, options: FleetOptions) -> FleetReading:
    dated = date_columns(table)
    among = list(dict.fromkeys([*dated, *table.numeric]))
    ages = table.named(_AGE, [key for key in table.numeric if key not in dated])
    begun = [
        key for key in dated if not table.named(r"retire|decommission|\bend\b|expir|warrant", [key])
    ]
    likely = table.named(_INSTALLED, begun) or begun or table.named(r"\bage\b", ages) or ages
    age_column = table.pick(
        "age_column", among, likely, "the install date or the age", set(among) - set(likely)
    )
    used = [age_column]
    if age_column in dated:
        months = _months_since(table, used, options)
    else:
        months = _months_old(table, age_column, options)
    count_column = _count_column(table, [*used, *dated, *ages], options)
    counts = table.values(count_column)[0] if count_column else np.ones(len(table))
    if is_rated := bool(count_column and _rating_unit(table, count_column)):
        counts = _in_units(table, count_column, counts, options)

    blank = np.isnan(months) & (np.isnan(counts) if count_column else True)
    notes = blank & [not re.search(r"\d", cell) for cell in table.columns[age_column]]
    table.set_aside(notes, age_column, "no date or age")
    _refuse(table, ~notes & np.isnan(months), age_column, "is not a date or an age")
    if age_column in dated:
        _refuse(table, months < 0, age_column, "is after the plan's start", LateInstallError)
    _refuse(table, months < 0, age_column, "is a negative age")
    _refuse(table, months > OLDEST_MONTHS, age_column, "is over 100 years old")
    if count_column:
        whole = (
            (counts >= 0) & (counts <= MOST_UNITS_A_ROW) & (is_rated | (counts == np.round(counts)))
        )
        cause = f"is not a whole number of units from 0 to {MOST_UNITS_A_ROW:,}"
        _refuse(table, ~notes & ~whole, count_column, cause)
    exact = (months[~notes] / options.months_per_period).round(6)
    periods = (np.ceil(exact) if options.rounds_up else np.floor(exact)).astype(int)
    exact_units = np.bincount(periods, counts[~notes])
    units = np.diff(np.floor(exact_units.cumsum() + 0.5), prepend=0).astype(int)  # keeps the total
    if not np.allclose(units, exact_units):
        table.findings.warn(
            f"The ratings come to {number(exact_units.sum())} units, and are rounded to whole ones."
        )
    table.findings.sum_up_set_aside()
    return FleetReading(table.name, tuple(units.tolist()), table.findings)


def _months_since(table: Table, used: list[str], options: FleetOptions) -> Floats:
    stamps = read_dates(table, used[0])
    if stamps.months == 12:
        stamps = Parts(table, used).with_month_and_day(stamps.starts)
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


def _count_column(table: Table, used: list[str], options: FleetOptions) -> str:
    """Empty if each row is one unit. A number counts only if its name says so, or it has none."""
    among = [key for key in table.numeric if key not in used]
    # "Unit" over 1, 2, 3 numbers the rows; "Units" over 1, 2, 3 counts them.
    numbering = [
        key for key in table.named("^unit$|^number$|^index$", among) if table.is_counter(key)
    ]
    ratings = [key for key in among if _rating_unit(table, key)]
    others = [
        key for key in among if key not in (*numbering, *ratings, *table.named(_NOT_COUNT, among))
    ]
    likely = table.named(_COUNT, others) or [
        key for key in others if key.startswith(UNNAMED) and len(among) == 1
    ]
    sized = [key for key in ratings if _unit_size(table, key, options)]
    likely = likely or [key for key in sized if not _rating_unit(table, key)[0].is_power] or sized
    sizes = [*ratings, *table.named("capacity|nameplate|rating|size", among)]
    if (
        options.column is not None
        or likely
        or others
        or any(_are_plants(table, key) for key in sizes)
    ):
        choices = [*among, ONE_A_ROW]
        column = table.pick("column", choices, likely, "the number of units", choices)
        return "" if column == ONE_A_ROW else column
    for key in table.named(_COUNT):
        cells = table.columns[key]
        if key not in table.numeric and key not in used and words(key) in ("units", "count"):
            _refuse(table, np.array([not is_missing(c) for c in cells]), key, "is not a number")
    table.findings.warn("There is no column of counts: each row is read as one unit.")
    return ""


def _are_plants(table: Table, column: str) -> bool:
    """Rows of one modest size are the units themselves. A register lists others."""
    largest = np.nanmax(table.shape(column), initial=0) * sum(
        u.factor for u in _rating_unit(table, column)
    )
    return bool(
        len(set(table.sample(column))) > 1
        or largest >= _SMALLEST_PLANT
        or table.named("nameplate", [column])
    )


def _rating_unit(table: Table, column: str) -> list[Unit]:
    """The unit of energy or power that a column is in, if it is in one."""
    return (units_in(column) or units_in(written(table.sample(column)[0]).unit))[:1]


def _unit_size(table: Table, column: str, options: FleetOptions) -> tuple[str, float] | None:
    """As written, and in kWh or kW, whichever the column measures."""
    for text in [options.unit_size] if options.unit_size else options.known_sizes:
        size = written(text.strip())
        unit = units_in(size.unit)
        if (
            not unit
            or not (amount := np.fmin(size.point, size.comma)) > 0
            or abs(size.point - size.comma) > 0
        ):
            raise InputError(
                "unit_size", f'must be plain, as in "5 MWh" or "1250 kW", not "{label(text)}"'
            )
        if unit[0].is_power == _rating_unit(table, column)[0].is_power:
            return text, float(amount) * unit[0].factor
    return None


def _in_units(table: Table, column: str, ratings: Floats, options: FleetOptions) -> Floats:
    (unit,) = _rating_unit(table, column)
    if not (size := _unit_size(table, column, options)):
        like = "1.25 MW" if unit.is_power else "5 MWh"
        raise InputError(
            "unit_size",
            f'must give one unit\'s rating, as in "{like}", since "{column}" is in {unit.name}',
        )
    table.findings.settle("unit_size", size[0])
    table.findings.warn(f'The units are counted as "{column}" over {size[0]}.')
    typed = (units_in(written(cell).unit) or [unit] for cell in table.columns[column])
    return ratings * [units[0].factor for units in typed] / size[1]


def sizes_of(capacity_kwh: object, power_kw: object) -> tuple[str, ...]:
    """A battery type's ratings as `known_sizes`, from those of the two that are numbers."""
    given = ((capacity_kwh, "kWh"), (power_kw, "kW"))
    return tuple(
        f"{size:.4f}".removesuffix(".0000") + f" {unit}"
        for size, unit in given
        if isinstance(size, int | float) and 0.001 <= size < 1e13
    )


def _refuse(
    table: Table, rows: np.ndarray, column: str, cause: str, kind: type[InputError] = InputError
) -> None:
    if rows.any():
        row = int(rows.argmax())
        cell, line = label(table.columns[column][row], 40), table.layout.lines[row]
        raise kind(table.name, f'line {line:,}: "{cell}" in "{column}" {cause}')
