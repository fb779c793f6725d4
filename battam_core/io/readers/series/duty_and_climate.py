"""Logs of a state of charge, and of temperature: readings at moments, joined by straight lines."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from battam_core.errors import InputError, check_choice
from battam_core.fade.interface import ZERO_CELSIUS_K
from battam_core.io.readers.advice import Reader
from battam_core.io.readers.options import AND, AmbiguousError, words
from battam_core.io.readers.series import even_grid
from battam_core.io.readers.series.clock import SERIES_STEPS, Clock, SeriesOptions, steady_clock
from battam_core.io.readers.series.even_grid import EVEN_STEPS_S, SeriesReading
from battam_core.io.readers.series.weather_formats import plain_rows
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.table.units import units_in
from battam_core.io.readers.time.dates import DAY_S
from battam_core.io.readers.time.intervals import HOUR_S, step_name
from battam_core.operation.series import MOST_STEPS, NEARLY_A_YEAR_DAYS, TimeSeries, span_text
from battam_core.scenario.series import STATES_OF_CHARGE, TEMPERATURES
from battam_core.text.formatting import count, number

SOC_UNITS = ("fraction", "percent")
TEMPERATURE_UNITS = {
    "celsius": r"c|degc|celsius|centigrade|t2m",
    "fahrenheit": r"f|degf|fahrenheit",
    "kelvin": r"k|degk|kelvin",
}
_SOC = r"\bso[ce]\b|state of (?:charge|energy)|charge (?:state|level)|ladezustand|ladestand|荷电"
_TEMPERATURE = r"temp(?!s\b|o\b)|dry ?bulb|\b(?:t2m|tamb|tair|tdry|tavg|tmp[cf]|t [cfk])\b|温度"
_DEGREES = re.compile(r"[°º] ?[CСFK](?![a-z])")
_NOT_THE_AIR = r"\b(?:source|uncert\w*|flag|dew\w*|wet|units?)\b"
_UNNAMED = r"^(?:column \d+|value)$"
_LEAST_LEAP_OF_CHARGE = 0.2
_LEAST_LEAP_K = 15
_MOST_STRAYS = 0.02  # of the values, outside what the unit allows


@dataclass(frozen=True, kw_only=True)
class DutyOptions(SeriesOptions):
    """These two are about the file's own temperatures."""

    temperature_column: str | None = None
    temperature_unit: str | None = None


def read_duty(
    data: bytes, name: str, options: DutyOptions | None = None, *, with_temperature: bool = True
) -> SeriesReading:
    """A state of charge, as a fraction. Raises `AmbiguousError` or `InputError`."""
    reader = Reader(partial(_duty, with_temperature=with_temperature), data, name, plain_rows)
    return reader.read(options or DutyOptions())


def _duty(table: Table, options: DutyOptions, with_temperature: bool) -> SeriesReading:
    findings = table.findings
    clock = Clock(table, options)
    column = _settled_column(clock, table.named(_SOC, clock.others), "the state of charge")
    fractions = _without_leaps(clock, column, _fractions(clock, column), _LEAST_LEAP_OF_CHARGE)
    soc, covered_days = _sampled(clock, column, fractions, 1)
    soc, temperature = even_grid.checked(table, soc, STATES_OF_CHARGE), None
    if covered_days < NEARLY_A_YEAR_DAYS <= soc.days:
        findings.warn(f"The readings cover {span_text(covered_days)}, which is not a year.")
    if options.part_year == "refuse":
        even_grid.ask_about_part_year(table, covered_days, "refuse")
    others = [key for key in clock.others if key != column]
    if (own := _likely_temperatures(table, others)) and not with_temperature:
        findings.warn("Its own temperatures give way to the climate or the set point.")
    elif with_temperature and (own or options.temperature_column):
        key = table.pick("temperature_column", others, own, "the cells' temperature")
        celsius = _celsius(clock, key, "temperature_unit", options.temperature_unit)
        temperature = _sampled(clock, key, celsius, HOUR_S, decimals=2)[0]
        temperature = even_grid.checked(table, temperature, TEMPERATURES)
    return even_grid.as_reading(soc, findings, temperature)


def read_climate(data: bytes, name: str, options: SeriesOptions | None = None) -> SeriesReading:
    """A year or more of temperatures, in °C. Raises `AmbiguousError` or `InputError`."""
    return Reader(_climate, data, name, plain_rows).read(options or SeriesOptions())


def _climate(table: Table, options: SeriesOptions) -> SeriesReading:
    clock = Clock(table, options)
    column = _settled_column(clock, _likely_temperatures(table, clock.others), "the temperature")
    celsius = _celsius(clock, column, "unit", options.unit)
    climate, covered_days = _sampled(clock, column, celsius, HOUR_S, decimals=2)
    even_grid.ask_about_part_year(table, covered_days, options.part_year)
    return even_grid.as_reading(even_grid.checked(table, climate, TEMPERATURES), table.findings)


def _settled_column(clock: Clock, likely: list[str], what: str) -> str:
    table = clock.table
    likely = likely or table.named(_UNNAMED, clock.others)
    doubted = even_grid.of_another_kind(table, clock.others, likely)
    column = table.pick("column", clock.others, likely, what, doubted)
    clock.settle([column])
    if AND in table.findings.understood.get("series", "") and len(set(clock.slots)) < len(table):
        raise InputError("series", f"must be one, since {what} cannot be added up")
    return column


def _likely_temperatures(table: Table, columns: list[str]) -> list[str]:
    named = [key for key in columns if _DEGREES.search(key) or table.named(_TEMPERATURE, [key])]
    return [key for key in named if not table.named(_NOT_THE_AIR, [key])]


def _fractions(clock: Clock, column: str) -> Floats:
    table = clock.table
    unit = clock.options.unit
    check_choice("unit", unit, SOC_UNITS)
    values, beside = table.readings(column, even_grid.NO_VALUE)
    if unit is None and (units_in(column) or any(units_in(each) for each in set(beside))):
        raise InputError(
            table.name, f'"{column}" is an energy. Divide it by the capacity, to give a fraction.'
        )
    high = np.nanquantile(values, 1 - _MOST_STRAYS / 2)
    says_percent = "%" in beside or table.named(r"%|\b(?:percent\w*|pct|prozent)\b", [column])
    says_fraction = table.named(r"\b(?:frac\w*|pu|p u)\b", [column])
    if unit is None and ((high <= 1.05 and says_percent) or (high > 1.05 and says_fraction)):
        question = f'"{column}" reaches {number(high)}. Is it a fraction or a percentage?'
        raise AmbiguousError(table.name, question, "unit", SOC_UNITS)
    if unit is None and high > 1.05 and not says_percent:
        if high < 20:
            raise AmbiguousError(table.name, f'What is the unit of "{column}"?', "unit", SOC_UNITS)
        table.findings.warn(f'"{column}" names no unit. It is read as a percentage.')
    unit = unit or SOC_UNITS[int(high > 1.05)]
    table.findings.settle("unit", unit, SOC_UNITS)
    fractions = values / (100 if unit == "percent" else 1)
    fractions = _within(clock, column, fractions, (-0.05, 1.05), f"state of charge as a {unit}")
    return fractions.clip(0, 1)


def _celsius(clock: Clock, column: str, option: str, wanted: str | None) -> Floats:
    table = clock.table
    values, beside = table.readings(column, even_grid.NO_VALUE)
    usual, high = np.nanmedian(values), np.nanquantile(values, 0.99)
    texts = [wanted] if wanted else [*even_grid.remarks_on(table, column)[:3], *set(beside)]
    unit = next(filter(None, map(_temperature_unit_in, texts)), None)
    if wanted and not unit:
        check_choice(option, wanted, TEMPERATURE_UNITS)
    if unit is None and high > 45 and usual < 200:
        question = f'What is the unit of "{column}"?'
        raise AmbiguousError(table.name, question, option, TEMPERATURE_UNITS)
    if unit is None:
        unit = "kelvin" if usual >= 200 else "celsius"
        table.findings.warn(f'"{column}" names no unit. It is read as {unit.capitalize()}.')
    table.findings.settle(option, unit, TEMPERATURE_UNITS)
    celsius = {
        "celsius": values,
        "fahrenheit": (values - 32) / 1.8,
        "kelvin": values - ZERO_CELSIUS_K,
    }
    limits = TEMPERATURES.low, TEMPERATURES.high
    possible = _within(clock, column, celsius[unit], limits, f"temperature in {unit.capitalize()}")
    return _without_leaps(clock, column, possible, _LEAST_LEAP_K)


def _temperature_unit_in(text: str) -> str | None:
    text = words(re.sub(r"(?<=[a-z])(?=[CFK]$)", " ", text.replace("º", "°")))
    units = TEMPERATURE_UNITS.items()
    return next((unit for unit, pattern in units if re.search(rf"\b(?:{pattern})\b", text)), None)


def _within(
    clock: Clock, column: str, values: Floats, limits: tuple[float, float], what: str
) -> Floats:
    table = clock.table
    strays = (values < limits[0]) | (values > limits[1])
    row = int(strays.argmax())
    first = clock.label(clock.stamps.starts[row])
    if strays.sum() > max(1, 5 * _MOST_STRAYS * np.isfinite(values).sum()):
        raise InputError(
            table.name,
            f'"{column}" has {count(int(strays.sum()), "value")} that cannot be a {what}, such as '
            f"{table.columns[column][row]} in line {table.layout.lines[row]:,}, at {first}",
        )
    table.set_aside(strays, column, f"not a {what}, first at {first}")
    return np.where(strays, np.nan, values)


def _without_leaps(clock: Clock, column: str, values: Floats, least_leap: float) -> Floats:
    """A lone reading, or a run of zeros, that leaps away and back far faster than the rest move."""
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(clock.stamps.starts[rows], kind="stable")]
    if len(rows) < 4 or np.median(np.diff(clock.stamps.starts[rows])) > 2 * HOUR_S:
        return values
    edges = np.flatnonzero(
        np.diff(values[rows], prepend=np.inf, append=np.inf)
    )  # of equal readings
    levels = values[rows[edges[:-1]]]
    lengths = np.diff(edges)
    moves = np.diff(levels)
    leaps = np.abs([moves[:-1], moves[1:]])
    is_short = (lengths[1:-1] == 1) | ((levels[1:-1] == 0) & (leaps.min(axis=0) > least_leap))
    turns = np.pad(is_short & (moves[:-1] * moves[1:] < 0) & (leaps.max(axis=0) > least_leap), 1)
    ordinary = np.abs(moves[~(turns[:-1] | turns[1:])[: len(moves)]])
    most = max(least_leap, 2 * np.quantile(ordinary, 0.99) if len(ordinary) else 0)
    turns[1:-1] &= (leaps.max(axis=0) > most) & (np.abs(moves[:-1] + moves[1:]) <= most)
    # Beside a false reading, a true one seems to turn too, but by less.
    sizes = turns * np.pad(leaps.min(axis=0) + 1e-6 * (levels[1:-1] == 0), 1)
    turns &= sizes >= np.maximum(np.roll(sizes, 1), np.roll(sizes, -1))
    is_spike = np.zeros(len(values), dtype=bool)
    is_spike[rows] = turns[: len(lengths)].repeat(lengths)
    return clock.without_spikes(column, values, is_spike, "readings that leap away and back")


def _sampled(
    clock: Clock, column: str, values: Floats, least_step_s: int, decimals: int = 4
) -> tuple[TimeSeries, float]:
    """Whole days at even steps, and how many days the readings really cover."""
    table = clock.table
    findings = table.findings
    seconds, known = steady_clock(clock, values)
    moments, moment, repeats = np.unique(seconds, return_inverse=True, return_counts=True)
    if (np.diff(known)[np.diff(seconds) == 0] != 0).any():
        first = clock.label(moments[repeats.argmax()])
        findings.warn(f"Readings that share a time, as at {first}, are averaged.")
    known, gaps = np.bincount(moment, known) / repeats, np.diff(moments)
    usual_s = float(np.median(gaps))
    span_days = (moments[-1] - moments[0] + usual_s) / DAY_S
    if not (days := int(span_days + 0.05 + 0.5 * usual_s / DAY_S * (usual_s < DAY_S))):
        raise InputError(table.name, f"covers {span_text(span_days)}; at least a day is needed")
    if 0.01 * span_days < span_days - days > 1.5 * usual_s / DAY_S:
        findings.warn(f"The {span_text(span_days - days)} after the last whole day are left out.")
    finest_s = max(least_step_s, days * DAY_S / MOST_STEPS, 0.95 * np.quantile(gaps, 0.1))
    step_s = int(EVEN_STEPS_S[np.searchsorted(EVEN_STEPS_S[:-1], finest_s)])
    grid = moments[0] + np.arange(days * DAY_S // step_s) * step_s
    levels = np.interp(grid, moments, known)
    if least_step_s == 1:
        _doubt_the_step(table, known[moments <= grid[-1]], levels, step_s, usual_s)
    row = np.searchsorted(moments, grid, "right") - 1
    is_gap = gaps > 1.5 * usual_s
    is_held = clock.options.gaps == "hold"
    is_long = (gaps > max(DAY_S, 3 * usual_s)) & (not is_held)
    is_short = is_gap & ~is_long
    if is_short.any():
        first = clock.label(moments[is_short.argmax()])
        gaps_in = f'{count(int(is_short.sum()), "gap")} in "{column}", the first at {first}.'
        clock.tell_of_gaps(
            f"Straight lines bridge {gaps_in}", f"A reading is held through {gaps_in}"
        )
    elif np.isnan(values).any() and not is_long.any():
        findings.warn(f'"{column}" has no reading in {count(int(np.isnan(values).sum()), "row")}.')
    if is_held:
        levels = np.where(np.append(is_gap, False)[row], known[row], levels)
    elif is_long.any():
        lost = f"{span_text(gaps[is_long].sum() / DAY_S)} without readings"
        first = clock.label(moments[is_long.argmax()])
        clock.tell_of_gaps(f"There are {lost}, from {first} on. They repeat the day before.", "")
        is_lost = np.append(is_long, False)[row] & (grid > moments[row])
        levels = _like_the_day_before(levels.reshape(days, -1), is_lost.reshape(days, -1))
    if "step" not in findings.understood and least_step_s == 1:
        findings.settle("step", step_name(step_s), SERIES_STEPS)
    sampled = even_grid.on_a_grid(clock, levels.round(decimals), grid[0], step_s, column)
    return even_grid.whole_years(sampled, findings), span_days - gaps[is_long].sum() / DAY_S


def _like_the_day_before(levels: Floats, is_lost: np.ndarray) -> Floats:
    latest = np.maximum.accumulate(np.arange(len(levels))[:, None] * ~is_lost)
    return np.take_along_axis(levels, latest, axis=0).ravel()


def _doubt_the_step(table: Table, read: Floats, kept: Floats, step_s: int, usual_s: float) -> None:
    """Cycles that come and go between two steps are not seen."""
    moved, seen = (np.abs(np.diff(levels)).sum() for levels in (read, kept))
    if seen < 0.99 * moved:
        table.findings.warn(
            f"It is read in even steps of {step_name(step_s)}, which miss {1 - seen / moved:.0%} "
            "of its cycling."
        )
    if usual_s > 2 * HOUR_S:
        table.findings.warn(f"Readings {span_text(usual_s / DAY_S)} apart can miss whole cycles.")
