"""Market prices through time, as exchanges publish them."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.advice import Reader
from battam_core.io.readers.options import AND, AmbiguousError
from battam_core.io.readers.series import even_grid
from battam_core.io.readers.series.clock import (
    SERIES_STEPS,
    Clock,
    SeriesOptions,
    steady_clock,
    steps_of,
)
from battam_core.io.readers.series.even_grid import EVEN_STEPS_S, SeriesReading
from battam_core.io.readers.series.weather_formats import plain_rows
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import in_latin
from battam_core.io.readers.time.dates import DAY_S, Stamps
from battam_core.io.readers.time.intervals import step_name, to_intervals
from battam_core.operation.series import MOST_STEPS, TimeSeries, span_text
from battam_core.scenario.series import PRICES
from battam_core.text.formatting import count, number

# What turns each into a price per MWh.
PRICE_UNITS = {"per MWh": 1.0, "per kWh": 1000.0, "cents per kWh": 10.0}
_PRICE = r"pri[cjsx]|preis|prec|preç|prezz|\b(?:lb?mp|rrp|spp|smp|spot|tarif+|cena|hinta)|价|цена"
_CODES = "EUR|USD|GBP|AUD|CAD|NZD|CHF|SEK|NOK|DKK|PLN|CZK|HUF|RON|JPY|CNY|INR|BRL|ZAR|SGD"
# A code, a sign, or whatever stands in brackets over the unit of energy.
_CURRENCY = re.compile(
    rf"(?i:(?<![a-z])(?:{_CODES})(?![a-z]))|(?<=[a-z])(?:{_CODES})(?![a-z])|[$€£¥₹]"
    r"|(?<=[(\[])[^\W\d]{1,4}(?=\.? ?/ ?[kM]Wh)"
)
_PER = re.compile(r"(?i)(/|\bp(?:er|ro|ar)\b)? ?(?<![a-z])([km])(?:ilo|ega)? ?w(?:att)?[ -]?h")
_CENTS = re.compile(
    r"(?i)¢|(?<![a-z])(?:(?:euro)?cents?|cts?|pence|[öø]re|rp|[cp](?= ?/))(?![a-z])"
)
_USUAL_PER_MWH = (15, 2000)


def read_prices(
    data: bytes, name: str, options: SeriesOptions | None = None, *, as_years: bool = False
) -> SeriesReading:
    """Prices per MWh at even steps. With `as_years`, they must be able to stand for every year.

    Raises `AmbiguousError` where an option must settle a doubt, else `InputError`.
    """
    reader = Reader(partial(_prices, as_years=as_years), data, name, plain_rows)
    return reader.read(options or SeriesOptions())


def _prices(table: Table, options: SeriesOptions, as_years: bool) -> SeriesReading:
    clock = Clock(table, options)
    others = clock.others
    priced = table.named(_PRICE, others) + [key for key in others if "/" in key and _unit_in(key)]
    likely = [key for key in others if key in priced or _currency_in(key)]
    doubted = even_grid.of_another_kind(table, others, likely) + table.named("%", others)
    if len(others) == 1 and not doubted:
        likely = others
    columns = table.pick_to_add(others, likely, "the price", doubted)
    clock.settle(columns)
    values = np.sum([_per_mwh(table, key, options.unit) for key in columns], axis=0)
    values = clock.without_outliers(columns[0], clock.added_up(values))
    prices = _by_step(clock, AND.join(columns), values)
    remarks = [options.unit or "", *even_grid.remarks_on(table, columns[0])]
    currency = next(filter(None, map(_currency_in, remarks)), "")
    if currency:
        table.findings.settle("currency", currency)
    prices = even_grid.checked(table, replace(prices, currency=currency), PRICES)
    if as_years:
        prices = _as_years(table, prices, options.part_year)
    return even_grid.as_reading(prices, table.findings)


def _currency_in(text: str) -> str:
    found = _CURRENCY.search(in_latin(text))
    return found[0].upper() if found and not _CENTS.match(f"{found[0]}/") else ""


def _unit_in(text: str) -> str | None:
    text = in_latin(text).replace("_", " ")
    found = sorted(_PER.finditer(text), key=lambda match: not match[1])  # "/MWh" before "MWh"
    if not found or len({match[2].lower() for match in found if match[1]}) > 1:
        return None
    return "per MWh" if found[0][2] in "mM" else "cents " * bool(_CENTS.search(text)) + "per kWh"


def _per_mwh(table: Table, column: str, stated_unit: str | None) -> Floats:
    if stated_unit and not _unit_in(stated_unit):
        raise InputError(
            "unit", f"must be one of {', '.join(PRICE_UNITS)}, not {stated_unit!r:.60}"
        )
    values = table.readings(column, even_grid.NO_VALUE)[0]
    remarks = [stated_unit or "", *even_grid.remarks_on(table, column)]
    unit = next(filter(None, map(_unit_in, remarks)), None)
    usual = float(np.nanmean(np.abs(values)))
    if unit is None and not _USUAL_PER_MWH[0] <= usual <= _USUAL_PER_MWH[1]:
        raise AmbiguousError(table.name, f'What is the unit of "{column}"?', "unit", PRICE_UNITS)
    if unit is None:
        unit = "per MWh"
        table.findings.warn(f'"{column}" names no unit. It is read as a price per MWh.')
    if usual and not 1 <= usual * PRICE_UNITS[unit] <= 10 * _USUAL_PER_MWH[1]:
        table.findings.warn(f"The prices average {number(usual)} {unit}. Check that unit.")
    table.findings.settle("unit", unit, PRICE_UNITS)
    return values * PRICE_UNITS[unit]


def _by_step(clock: Clock, column: str, values: Floats) -> TimeSeries:
    """Each price holds through its interval. A step that no interval covers has none."""
    table = clock.table
    findings = table.findings
    seconds, known = steady_clock(clock, values)
    if np.mean((np.diff(seconds) == 0) & (np.diff(known) != 0)) > 0.1:
        times, rows = np.unique(seconds, return_counts=True)
        spacing_s = np.median(np.diff(times))
        # Many rows under each date may be its hours. A few under each hour may be places.
        steps = steps_of(spacing_s / np.median(rows))
        doubt = (
            f"It has several prices for {clock.label(times[rows.argmax()])}, and no column that "
            "tells them apart. They could only be taken in order."
        )
        raise AmbiguousError(table.name, doubt, "step", steps, () if spacing_s == DAY_S else steps)
    starts, ends, known = to_intervals(
        Stamps(seconds, None, 0),
        known,
        name=table.name,
        mark_the_end=clock.mark_the_end,
        repeats="mean",
        step=None,
        findings=findings,
    )[:3]
    span_s = ends[-1] - starts[0]
    lengths = np.concatenate([np.diff(starts), ends - starts, [DAY_S]])
    step_s = float(np.gcd.reduce(lengths.round().astype(np.int64)))
    if span_s / step_s > MOST_STEPS:  # stamps that are a little out, or too many of them
        step_s = float(EVEN_STEPS_S[np.abs(EVEN_STEPS_S - np.median(ends - starts)).argmin()])
    if (steps := round(span_s / step_s)) > MOST_STEPS:
        cause = f"spans {steps:,} steps of {step_name(step_s)}; the limit is {MOST_STEPS:,}"
        raise InputError(table.name, cause)
    findings.settle("step", findings.understood.get("step", step_name(step_s)), SERIES_STEPS)
    middles = starts[0] + (np.arange(steps) + 0.5) * step_s
    row = np.searchsorted(starts, middles, "right") - 1
    is_gap = middles >= ends[row]
    if is_gap.any():
        gaps = (
            f"There is no price for {count(int(is_gap.sum()), 'step')} of {step_name(step_s)}, the "
            f"first at {clock.label(middles[is_gap.argmax()] - step_s / 2)}."
        )
        clock.tell_of_gaps(f"{gaps} The plant rests then.", f"{gaps} The last price is held.")
    times = clock.stamps.starts
    priced = times[~np.isnan(values)]
    if outside := int(((times < priced.min()) | (times > priced.max())).sum()):
        span = f"from {clock.label(priced.min())} to {clock.label(priced.max())}"
        findings.warn(f"They run {span}; {count(outside, 'row')} before or after had no price.")
    grid = np.where(is_gap & (clock.options.gaps != "hold"), np.nan, known[row])
    return even_grid.on_a_grid(clock, grid, starts[0], step_s, column)


def _as_years(table: Table, prices: TimeSeries, part_year: str | None) -> TimeSeries:
    values, per_day = prices.values, prices.steps_per_day
    even_grid.ask_about_part_year(table, np.isfinite(values).sum() / per_day, part_year)
    day = np.arange(len(values)) // per_day
    if (is_blank := np.bincount(day, np.isfinite(values)) == 0).any():
        blank = count(int(is_blank.sum()), "whole day")
        table.findings.warn(f"A year's figures leave out {blank} without prices.")
        prices = replace(prices, data=values[~is_blank[day]].tobytes())
    prices = even_grid.whole_years(prices, table.findings)
    if not prices.part_of_a_year and prices.days < 364:
        table.findings.warn(f"A year's figures are scaled up from {span_text(prices.days)}.")
    return prices
