"""A scenario's price, duty and climate files, replaced by their data."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from battam_core.io.readers.into_scenario import file_keys
from battam_core.io.readers.into_scenario.file_keys import Keys, ReadFile
from battam_core.io.readers.series.clock import SeriesOptions
from battam_core.io.readers.series.duty_and_climate import DutyOptions, read_climate, read_duty
from battam_core.io.readers.series.even_grid import SeriesReading
from battam_core.io.readers.series.prices import read_prices


def resolve_prices(operation: Keys, read_file: ReadFile) -> None:
    file_keys.refuse_both(operation, "operation.price_", ["prices"])
    read = partial(read_prices, as_years=True)
    operation["prices"] = _read(operation, "operation.", "price_", read, read_file).series


def resolve_duty_and_climate(cell: Keys, path: str, read_file: ReadFile) -> None:
    """The temperature is the climate's, else the set point, else the duty file's own."""
    if "climate_file" in cell:
        file_keys.refuse_both(cell, f"{path}climate_", ["climate"])
        cell["climate"] = _read(cell, path, "climate_", read_climate, read_file).series
    if "duty_file" in cell:
        file_keys.refuse_both(cell, f"{path}duty_", ["duty"])
        read = partial(read_duty, with_temperature=not cell.keys() & {"climate", "temperature_c"})
        cell |= duty_keys(_read(cell, path, "duty_", read, read_file, DutyOptions))


def duty_keys(reading: SeriesReading) -> Keys:
    """Keys for `[battery.cell]`. A temperature that never changes is a set point."""
    if (own := reading.temperature) is None:
        return {"duty": reading.series}
    if np.ptp(own.values) == 0:
        return {"duty": reading.series, "temperature_c": float(own.values[0])}
    return {"duty": reading.series, "climate": own}


def _read(
    table: Keys,
    path: str,
    prefix: str,
    reader: Callable[[bytes, str, Any], SeriesReading],
    read_file: ReadFile,
    kind: type[SeriesOptions] = SeriesOptions,
) -> SeriesReading:
    name = file_keys.named_file(table.pop(f"{prefix}file"), f"{path}{prefix}file")
    with file_keys.naming_keys(path + prefix, kind):
        given = file_keys.taken_options(table, prefix, kind)
        return reader(read_file(name), name, file_keys.as_options(kind, given, path + prefix))
