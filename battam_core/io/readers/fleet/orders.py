"""Someone's own deliveries, from a table with the columns period, units and perhaps battery."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from battam_core.errors import InputError, did_you_mean
from battam_core.io.readers.options import Findings, TableOptions, words
from battam_core.io.readers.table import numbers
from battam_core.io.readers.table.reader import read_rows
from battam_core.io.readers.time.dates import month_start_s, parse_month, parse_time
from battam_core.milp.problem import Ints
from battam_core.scenario.battery import MOST_UNITS
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import label

# The names that each column may have, the likeliest first.
_HEADERS = {
    "period": ("period", "delivered", "delivery", "delivery date", "date"),
    "units": ("units", "quantity", "qty", "count", "containers"),
    "battery": ("battery", "type", "battery type"),
}
_UNITS = ("units", "unit", "pcs")
MOST_ORDERS = 10_000


class Order(NamedTuple):
    """One row, still as text. `place` says where it stands, for messages."""

    place: str
    period: str
    units: str
    battery: str = ""


def read_orders(data: bytes, name: str, options: TableOptions | None = None) -> list[Order]:
    """The rows under the header, less remarks. Columns are taken by name, and never guessed."""
    name = label(name, 200)
    rows, lines = read_rows(data, name, options or TableOptions(), Findings())
    top = next((n for n, row in enumerate(rows[:50]) if _columns(row)), None)
    if top is None:
        raise InputError(name, 'needs a header with the columns "period" and "units"')
    header, found, names = rows[top], _columns(rows[top]), list(map(words, rows[top]))
    if any(names.count(names[position]) > 1 for position in found.values()):
        raise InputError(name, f"line {lines[top]:,}: has two columns of the same name")
    if len(rows) - top - 1 > MOST_ORDERS:
        raise InputError(name, f"has more rows than the limit of {MOST_ORDERS:,}")
    orders = []
    for line, row in zip(lines[top + 1 :], rows[top + 1 :], strict=True):
        if any(cell.strip() for cell in row[len(header) :]):
            raise InputError(name, f"line {line:,}: has more cells than the header")
        cells = {column: "".join(row[at : at + 1]).strip() for column, at in found.items()}
        is_remark = not re.search(r"\d", cells["period"]) and words(cells["units"]) in ("", *_UNITS)
        if not is_remark and words(cells["period"]) != "total":
            orders.append(Order(f"{name}, line {line:,}", **cells))
    return orders


def _columns(row: list[str]) -> dict[str, int]:
    """Where each column stands, if this row is the header."""
    names, found = list(map(words, row)), dict[str, int]()
    for column, known in _HEADERS.items():
        if name := next(filter(names.__contains__, known), None):
            found[column] = names.index(name)
    return found if {"period", "units"} <= found.keys() else {}


def deliveries(scenario: Scenario, orders: Iterable[Order]) -> Ints:
    """New units by battery type and period. Rows for the same delivery add up."""
    delivered = np.zeros((len(scenario.battery), scenario.horizon.periods), dtype=np.int64)
    dates = {words(date): period for period, date in enumerate(time_point_labels(scenario))}
    for order in orders:
        position, period = _battery(scenario, order), _period(scenario, order, dates)
        delivered[position, period] += _units(order)
    return delivered


def _period(scenario: Scenario, order: Order, dates: dict[str, int]) -> int:
    horizon, start, text = scenario.horizon, scenario.start_month, order.period
    shown = f'period "{label(text, 40)}"'
    period = next(iter(_readings(text)), math.nan)
    if math.isnan(period) or period > horizon.periods:
        period = dates.get(words(text), period)
    if start is not None and (math.isnan(period) or 1900 <= period <= 2500):
        try:
            month = parse_month(text, "period")
        except InputError:
            cause = f'{shown} is neither a number nor a clear date, such as "2027-04"'
            raise InputError(order.place, cause) from None
        period = (month - start) / horizon.months_per_period
        if period % 1 or month_start_s(np.array(month)) != parse_time(text, "period"):
            cause = f"{shown} lies within a period. Give the start of the first one that it serves."
            raise InputError(order.place, cause)
    if period not in range(horizon.periods):
        first, *_, last = time_point_labels(scenario)[:-1] * 2
        span = f", or a date from {first} to {last}" * (start is not None)
        raise InputError(
            order.place, f"{shown} must be a whole number from 0 to {horizon.periods - 1}{span}"
        )
    return int(period)


def _units(order: Order) -> int:
    whole = {n for n in _readings(order.units, *_UNITS) if n.is_integer()}
    shown = f'units "{label(order.units, 40)}"'
    if len(whole) > 1:
        raise InputError(order.place, f"{shown} can be read two ways. Write it without the mark.")
    if not whole or not 0 <= min(whole) <= MOST_UNITS:
        raise InputError(order.place, f"{shown} must be a whole number from 0 to {MOST_UNITS:,}")
    return int(whole.pop())


def _readings(text: str, *units: str) -> list[float]:
    """The values of a bare number, with a decimal point and then with a decimal comma."""
    *values, unit = numbers.written(text)
    return [n for n in map(float, values) if math.isfinite(n) and str(unit).lower() in ("", *units)]


def _battery(scenario: Scenario, order: Order) -> int:
    names = [battery.name for battery in scenario.battery]
    if not order.battery and len(names) > 1:
        raise InputError(order.place, 'needs a "battery" column, since there are several types')
    for same in (str, words):
        matches = [n for n, name in enumerate(names) if same(name) == same(order.battery or name)]
        if len(matches) == 1:
            return matches[0]
    question = did_you_mean(order.battery, names)
    raise InputError(order.place, f'there is no battery "{label(order.battery, 40)}". {question}')
