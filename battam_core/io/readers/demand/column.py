"""Which column of a table holds the demand, and in what unit."""

import re

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import AmbiguousError, words
from battam_core.io.readers.table.layout import is_unit
from battam_core.io.readers.table.numbers import Floats, is_missing
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import COMMON_UNITS, Unit, multiple_in, scaled_by, units_in
from battam_core.text.formatting import label

_DEMAND = r"demand|load|consum|usage|energy|power|sales|verbrauch|last\b|conso|import"
_NOT_DEMAND = (
    r"forecast|prognos|prévision|predict|day ahead|price|cost|tariff|\btemp|humid|export|%"
    r"|generat|solar|wind|\bpv\b"
)
# Words that leave a name meaning the whole demand, where "South" would make it a part.
_PLAIN = re.compile(
    rf"(?:{_DEMAND})\w*|value|total|actual|system|net|gross|electric\w*|site|grid|metered|average|mean"
    r"|(?:hour|dai|week|month|quarter|year)ly|annual|in|of|[kmgt]?wh?"
)
_OTHER_UNIT = re.compile(r"(?i)[$€£%°]|\b(?:eur|usd|gbp)\b|/ ?[km]wh")


def demand_columns(table: Table, of_time: list[str]) -> list[str]:
    """The evidence is the only name or unit that fits, a sum of the others, or a lone column."""
    among = [key for key in table.numeric if key not in of_time]
    first = next(iter(table.columns))
    numbering = table.is_counter(first) and not units_in(first)
    measures = [key for key in among if key != first or not numbering] or among
    unlikely = table.named(_NOT_DEMAND, measures)
    possible = [
        key
        for key in measures
        if key not in unlikely and (_units_of(table, key) or not _OTHER_UNIT.search(key))
    ]
    promising = table.named(_DEMAND + "|^value$", possible)
    likely = [key for key in possible if key in promising or _units_of(table, key)]
    totals = _totals(table, possible) if table.options.column is None else []
    if len(likely) == 1 and not _is_plain(likely[0]) and not _units_of(table, likely[0]):
        likely = totals or [key for key in possible if _is_as_large(table, key, likely[0])]
    elif totals:
        likely = list(dict.fromkeys([*totals, *filter(_is_plain, likely)]))
    elif len(measures) == 1 and not _OTHER_UNIT.search(measures[0]):
        likely = measures
    columns = table.pick_to_add(among, likely, "the demand", set(among) - set(possible))
    if table.options.column is None:
        column = columns[0]
        if column in totals:
            table.findings.warn(f'"{column}" is read as the demand, as it is the sum of others.')
        elif column in unlikely:
            table.findings.warn(f'The only numbers are headed "{column}": check they are demand.')
        elif any(units_in(key) for key in unlikely):
            table.findings.warn(f'Of several columns, "{column}" is read as the demand.')
    return columns


def _is_plain(name: str) -> bool:
    return all(map(_PLAIN.fullmatch, words(re.sub(r"[(\[].*?[)\]]", "", name)).split()))


def _is_as_large(table: Table, column: str, other: str) -> bool:
    own, others = (np.nansum(np.abs(table.shape(key))) for key in (column, other))
    return bool(others / 100 <= own <= 100 * others)


def _totals(table: Table, columns: list[str]) -> list[str]:
    """The columns that equal the sum of all the others, row by row and to their rounding."""
    if not 3 <= len(columns) <= 200:
        return []
    values = np.array([table.shape(key) for key in columns])
    values = values[:, ~np.isnan(values).any(axis=0)]
    if (np.abs(values).sum(axis=1) > 0).sum() < 3:
        return []
    is_sum = np.isclose(values.sum(axis=0) - values, values, rtol=0.005)
    return [key for key, rows in zip(columns, is_sum, strict=True) if rows.mean() > 0.9]


def _units_of(table: Table, column: str) -> list[Unit]:
    """What the column's name says; a unit in brackets outranks one in passing."""
    bracketed = " ".join(re.findall(r"[(\[][^)\]]*[)\]]", column))
    in_brackets, outside = units_in(bracketed), re.sub(r"[(\[][^)\]]*[)\]]", "", column)
    if in_brackets and not units_in(outside):  # "Thousands (kWh)", or a place called Thousand Oaks
        return list(dict.fromkeys([*in_brackets, *units_in(column)]))
    return in_brackets or units_in(column) or units_in(table.layout.remarks.get(column, ""))


def demand_values(
    table: Table, column: str, given_unit: str | None, is_level: bool
) -> tuple[Floats, Unit]:
    """The column in kW or kWh."""
    values, typed = table.readings(column)
    # Holes further in are reported as gaps, once the dates are known.
    is_blank = np.isnan(values)
    ends = np.logical_and.accumulate(is_blank) | np.logical_and.accumulate(is_blank[::-1])[::-1]
    ends[ends] = [is_missing(table.columns[column][row]) for row in np.flatnonzero(ends)]
    table.set_aside(ends, column, "no value")

    beside = table.named(r"^(?:units?|uom|einheit|unit of measure(?:ment)?)$")
    beside = beside or _units_after(table, column)
    if beside and not any(typed):
        typed = table.columns[beside[0]]
    by_text = {text: found[0] for text in set(typed) if (found := units_in(text))}
    in_cells = sorted(set(by_text.values()))
    stated = _units_of(table, column) or in_cells[:1] or units_in(table.layout.title)
    scaled = re.search(
        r"(?i)\bin (?:thousand|million|billion)s\b|[(\[]'?000s?[)\]]", table.layout.title
    )
    if scaled and _units_of(table, column) and stated[0].name in COMMON_UNITS:
        # The title may speak of this column too, or only of others.
        stated = [*stated, scaled_by(stated[0], multiple_in(scaled[0]))]
    unit = _settle_unit(table, column, stated, given_unit, is_level)
    if given_unit is not None and len(in_cells) < 2:
        return values * unit.factor, unit
    if any(other.is_power != unit.is_power for other in in_cells):
        raise InputError(table.name, f'mixes power and energy in "{column}"')
    return values * np.array([by_text.get(text, unit).factor for text in typed]), unit


def _units_after(table: Table, column: str) -> list[str]:
    """The next column, under any name, if it holds nothing but units."""
    keys = list(table.columns)
    following = keys[keys.index(column) + 1 :][:1]
    return [key for key in following if all(map(is_unit, table.sample(key)))]


def _settle_unit(
    table: Table, column: str, stated: list[Unit], given_unit: str | None, is_level: bool
) -> Unit:
    given = stated if given_unit is None else units_in(given_unit)
    if len(given) != 1:
        question = f'What is the unit of "{column}"? The file does not say clearly.'
        if given_unit is not None:
            question = f'"{label(given_unit)}" is not one unit of energy or power.'
        choices = dict.fromkeys([*(unit.name for unit in given), *COMMON_UNITS])
        raise AmbiguousError(table.name, question, "unit", choices)
    unit = given[0]
    if len(stated) == 1 and stated[0][1:] != unit[1:]:
        table.findings.warn(f"The file says {stated[0].name}, but it is read as {unit.name}.")
    if is_level and unit.is_power:
        raise InputError(
            table.name, f"is in {unit.name}, but storage capacity is energy, such as MWh"
        )
    table.findings.settle(
        "unit", unit.name, dict.fromkeys([*(u.name for u in stated), *COMMON_UNITS])
    )
    return unit
