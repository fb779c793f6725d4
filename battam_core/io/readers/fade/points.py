"""The rows of a fade test as one capacity for each age, whatever the file counts."""

import re
from typing import NamedTuple

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.fade.columns import BY_ROW, DISCHARGING, LOSS, RELATIVE, read_ages
from battam_core.io.readers.fade.curve import DENSE_POINTS, FURTHEST_AGE
from battam_core.io.readers.options import AmbiguousError
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.series import chosen_series

MEASURES = ("capacity", "fraction-lost", "percent-lost", "amount-lost", "running-total")


class Points(NamedTuple):
    """The usable rows, and one value for each of their distinct ages, in order."""

    by_cycle: bool
    in_percent: bool  # as the column says
    row_ages: Floats
    row_values: Floats
    ages: Floats
    values: Floats
    of_row: np.ndarray  # the position of each of the table's rows among `ages`, or -1
    is_pooled: bool  # several units were measured at each age


def read_points(table: Table, age_column: str, column: str, age_unit: str | None) -> Points:
    _keep_discharges(table)
    ages, by_cycle = read_ages(table, age_column, age_unit)
    # Beside a longer curve, a short one ends in rows with neither an age nor a value.
    is_filled = ~np.isnan(ages) | [bool(cell) for cell in table.columns[column]]
    rows = (chosen_series(table, ages, [column, age_column], is_timed=False) >= 0) & is_filled
    table.keep(rows)
    ages, (values, in_percent) = ages[rows], _values(table, column)
    _refuse_restarts(table, age_column, ages, values)
    distinct, chosen, of_row, is_pooled = _one_value_an_age(
        table, age_column, column, ages, values, by_cycle
    )
    usable = of_row >= 0
    return Points(
        by_cycle, in_percent, ages[usable], values[usable], distinct, chosen, of_row, is_pooled
    )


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
            question = (
                f'"{age_column}" starts again within one test, so it cannot count the cycles.'
            )
            raise AmbiguousError(table.name, question, "age_column", [BY_ROW])


def _one_value_an_age(
    table: Table, age_column: str, column: str, ages: Floats, values: Floats, by_cycle: bool
) -> tuple[Floats, Floats, np.ndarray, bool]:
    """The last four parts of `Points`."""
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
    is_record = by_cycle and climbs and not table.named(f"{RELATIVE}|{LOSS}", [column])
    if repeats := len(rows) > 1.1 * len(distinct):
        chosen, which = (highest, "highest") if is_record else (chosen, "middle")
        table.findings.warn(
            f'Values of "{age_column}" repeat: the {which} capacity of each is used.'
        )
    positions = np.full(len(table), -1)
    positions[rows] = inverse
    return distinct, chosen, positions, repeats and not is_record


def measure_of(table: Table, column: str, points: Points) -> str:
    """What the values are, where their name and their shape agree. Otherwise it asks."""
    by_cycle, in_percent, ages, values = (
        points.by_cycle,
        points.in_percent,
        points.ages,
        points.values,
    )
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


def as_capacity(
    ages: Floats, values: Floats, measure: str, new_capacity: float | None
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
    full = {"percent-lost": 100, "fraction-lost": 1}.get(measure, new_capacity)
    if full is None:
        raise InputError("new_capacity", "is needed, to turn an amount lost into a share")
    return full - np.abs(values), full
