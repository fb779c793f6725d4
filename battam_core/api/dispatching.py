"""`dispatch`, on prices from a file or from Python."""

import inspect
import os
from pathlib import Path
from typing import Any

import numpy as np

from battam_core.errors import ArgumentError, InputError, checks_arguments, did_you_mean
from battam_core.io.files import read_data_file
from battam_core.io.readers.into_scenario.file_keys import as_options
from battam_core.io.readers.series.clock import SeriesOptions
from battam_core.io.readers.series.prices import read_prices
from battam_core.operation.dispatch import Dispatch
from battam_core.operation.series import MADE_UP_YEAR, TimeSeries, made_up_prices
from battam_core.scenario.inputs import Input
from battam_core.scenario.paths import describe
from battam_core.scenario.series import PRICES, as_series

_SIZE = Input("", "", low=0.001)


@checks_arguments
def dispatch(
    prices: Any,
    power_kw: float,
    energy_kwh: float,
    round_trip_efficiency: float,
    wear_price_per_mwh: float = 0.0,
    *,
    capture_rate: float = 1.0,
    charging_fee_per_mwh: float = 0.0,
    step_minutes: float | None = None,
    **reading: Any,
) -> Dispatch:
    """The schedule with the most margin less wear, given perfect foresight. Raises `InputError`.

    Args:
        prices: A file, "made-up year", a pandas Series with times, or numbers per MWh.
        power_kw, energy_kwh: The most that passes the meter, and what a full plant can deliver.
        round_trip_efficiency: The fraction of the charged energy that comes back.
        wear_price_per_mwh: Counted against each MWh discharged. It is never paid.
        capture_rate: The fraction of the margin that a trader without foresight earns.
        charging_fee_per_mwh: A grid fee, paid on top of the price for each MWh charged.
        step_minutes: How long each of plain numbers lasts; an hour unless given.
        reading: How to read a file, such as `column` or `unit`; docs/operation.md lists them.

    Example:
        >>> day = dispatch([20, 30, 90, 60], 1000, energy_kwh=900, round_trip_efficiency=0.9)
        >>> round(day.margin), day.full_cycles, day.table["discharge_kw"].tolist()
        (61, 1.0, [0.0, 0.0, 900.0, 0.0])
    """
    power_kw = _SIZE.checked("power_kw", power_kw)
    energy_kwh = _SIZE.checked("energy_kwh", energy_kwh)
    terms = {
        "round_trip_efficiency": round_trip_efficiency,
        "wear_price_per_mwh": wear_price_per_mwh,
        "capture_rate": capture_rate,
        "charging_fee_per_mwh": charging_fee_per_mwh,
    }
    terms = {name: describe(name).checked(name, value) for name, value in terms.items()}
    return Dispatch(_as_prices(prices, step_minutes, reading), power_kw, energy_kwh, **terms)


def _as_prices(given: Any, step_minutes: float | None, reading: dict[str, Any]) -> TimeSeries:
    known = SeriesOptions.names()
    for name in reading.keys() - set(known):
        keywords = [*known, *inspect.signature(dispatch).parameters]
        raise ArgumentError(name, f"unknown keyword. {did_you_mean(name, keywords)}")
    has_times = _has_times(given)
    if not has_times and not isinstance(given, str | os.PathLike | TimeSeries):
        return _from_numbers(given, 60 if step_minutes is None else step_minutes)
    if step_minutes is not None:
        raise InputError(
            "step_minutes", 'is only for plain numbers. For a file, give step="15min".'
        )
    if isinstance(given, TimeSeries):
        return given
    if has_times:
        if np.ndim(given) == 1:  # a Series has no header to give its unit
            given = given.rename("price")
            reading = {"unit": "per MWh"} | reading
        data = given.to_csv(index_label="time", sep="\t").encode("utf-8-sig")
        name = "prices"
    elif given == MADE_UP_YEAR:
        return made_up_prices()
    else:
        data = read_data_file(given)
        name = Path(given).name
    return read_prices(data, name, as_options(SeriesOptions, reading)).series


def _has_times(given: Any) -> bool:
    """Whether it is a pandas Series or DataFrame whose index holds times."""
    try:
        return bool(given.index.dtype.kind == "M")
    except AttributeError:
        return False


def _from_numbers(prices: Any, step_minutes: float) -> TimeSeries:
    try:
        return as_series(PRICES, {"values": prices, "step_minutes": step_minutes})
    except InputError as error:
        raise InputError(error.field.replace("values", "prices"), error.cause) from None
