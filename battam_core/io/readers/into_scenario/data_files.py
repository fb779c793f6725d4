"""Readings as the keys of a scenario, and a scenario's data files replaced by their data."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from battam_core.editing.notes import DEMAND, as_notes, fade_of, fleet_of
from battam_core.errors import InputError
from battam_core.io.readers.demand.reader import DemandOptions, DemandReading, read_demand
from battam_core.io.readers.fade.arrhenius import ArrheniusFit, fit_arrhenius
from battam_core.io.readers.fade.curve import FURTHEST_AGE
from battam_core.io.readers.fade.reader import FadeOptions, FadeReading, read_fade
from battam_core.io.readers.fleet.reader import FleetOptions, read_fleet, sizes_of
from battam_core.io.readers.into_scenario.file_keys import (
    Keys,
    ReadFile,
    as_options,
    named_file,
    naming_keys,
    refuse_both,
    taken_options,
)
from battam_core.io.readers.into_scenario.series_files import (
    resolve_duty_and_climate,
    resolve_prices,
)
from battam_core.io.readers.time.dates import parse_month
from battam_core.plant.kinds import KINDS, Kind
from battam_core.scenario.battery import FADE_DATA_KEYS, MODEL_KEYS, Battery
from battam_core.scenario.scenario import month_label
from battam_core.text.formatting import label

MOST_FADE_FILES = 20


def demand_keys(
    reading: DemandReading, months_per_period: int, start: str | None = None, kind: str = ""
) -> tuple[Keys, str | None]:
    """Keys for `[demand]`, and `horizon.start`: `start`, or the first calendar period's month.

    Levels stay a guarantee if that is the present `kind`. A start after the data's last month gets
    their last year, in step with the seasons.
    """
    history, step = reading.history, reading.months_per_value
    kwh = history.kwh
    if history.first_month is not None:
        start = start or reading.periods(months_per_period)[0][0].start
        skip = parse_month(str(start), "horizon.start") - history.first_month
        if skip < 0 or (skip >= len(kwh) and len(kwh) < 12):
            raise InputError(
                "horizon.start",
                f"is {start}, but the demand data run from {history.label(0)} to "
                f"{history.label(len(kwh) - 1)}. Start within them, or after a full year of them.",
            )
        start = month_label(history.first_month + skip)
        # The months from the start on, made up to a year from the year before.
        positions = np.arange(skip, max(len(kwh), skip + 12 * (len(kwh) >= 12)))
        years_back = np.maximum(0, (positions - len(kwh)) // 12 + 1)
        kwh = kwh[positions - 12 * years_back]
        step = 1 if skip % step else step
    step = 1 if len(kwh) % step else step
    by_step = kwh.reshape(-1, step)
    values = by_step.max(axis=1) if history.is_level else by_step.sum(axis=1)
    keys = {
        "kind": _kind_for(history.is_level, kind),
        "kwh": [float(f"{value:.14g}") for value in values],
        "months_per_value": step,
        "source": label(reading.source, 300),
    }
    return keys, start


def _kind_for(is_level: bool, present_kind: str) -> str:
    if not is_level:
        return "energy"
    return present_kind if _traits(present_kind).is_storage else "capacity"


def _traits(kind: str) -> Kind:
    """A kind that is unknown is refused later, with the rest of the scenario."""
    return KINDS.get(kind, Kind())


def measured_cell_keys(reading: FadeReading) -> Keys:
    """Keys for `[battery.cell]`: the fitted curve, and its extrapolation down to nothing."""
    curve = reading.curve
    if curve.retention[-1] >= min(1, curve.retention[0]) or reading.age_at_80_percent is None:
        raise InputError(reading.source, "shows no fade, so it gives no life to plan with")
    end = curve.age_at(0.0) or FURTHEST_AGE
    ages = np.unique([float(f"{age:.8g}") for age in (*curve.ages, end)])
    retention = np.minimum.accumulate(np.round(curve.at(ages), 6).clip(0, 1))
    model, key = ("measured", "cycle") if reading.by_cycle else ("warranty", "year")
    return {
        "model": model,
        f"retention_by_{key}": np.column_stack([ages, retention]).tolist(),
        "measured_until": float(f"{curve.ages[-1]:.8g}"),
    }


def fitted_cell_keys(fit: ArrheniusFit) -> Keys:
    """Keys for `[battery.cell]`. Raises `InputError` if the data contradict the model."""
    if fit.contradiction:
        raise InputError("battery.cell", fit.contradiction)
    return {"model": "fitted", **{key: getattr(fit, key) for key in MODEL_KEYS["fitted"]}}


def demand_warnings(reading: DemandReading, start: str | None) -> list[str]:
    """What a plan that starts in this month should say of its demand."""
    warnings, history = list(reading.findings.warnings), reading.history
    last = history.label(len(history.kwh) - 1)
    if history.first_month is not None and start and start > last:
        warnings.append(f"The data end in {last}; their last year stands for the plan's first.")
    return warnings


def fade_warnings(readings: Sequence[FadeReading]) -> list[str]:
    """What a plan should say of its tests. The fade model itself warns of extrapolation."""
    return [
        f"{reading.source}: {warning}" if len(readings) > 1 else warning
        for reading in readings
        for warning in reading.findings.warnings
    ]


def resolve_data_files(raw: Keys, read_file: ReadFile) -> Keys:
    """A copy of a scenario's raw tables, with data in place of each file that they name."""
    tables = copy.deepcopy(raw)
    horizon = tables.get("horizon")
    if not isinstance(horizon, dict):
        raise InputError("horizon", "is required, as a table")
    notes = []
    if isinstance(demand := tables.get("demand"), dict) and "file" in demand:
        notes += _resolve_demand(demand, horizon, read_file)
    if isinstance(operation := tables.get("operation"), dict) and "price_file" in operation:
        resolve_prices(operation, read_file)
    batteries = tables.get("battery")
    for number, battery in enumerate(batteries if isinstance(batteries, list) else [], 1):
        if not isinstance(battery, dict):
            continue
        if "fleet_file" in battery:
            notes += _resolve_fleet(battery, f"battery[{number}].fleet_", tables, read_file)
        if isinstance(battery.get("cell"), dict) and "file" in battery["cell"]:
            notes += _resolve_cell(battery, f"battery[{number}].cell.", _kind(demand), read_file)
        if isinstance(battery.get("cell"), dict):
            resolve_duty_and_climate(battery["cell"], f"battery[{number}].cell.", read_file)
    if isinstance(earlier := tables.get("notes", []), list):
        tables["notes"] = [*earlier, *notes]
    return tables


def _resolve_demand(demand: Keys, horizon: Keys, read_file: ReadFile) -> list[str]:
    refuse_both(demand, "demand.", ("kwh", "us_sales_from_year"))
    name, period = named_file(demand.pop("file"), "demand.file"), _period_months(horizon)
    step = demand.get("months_per_value", period)
    with naming_keys("demand.", DemandOptions):
        # Saved scenarios must open without a new question, so long runs of zeros only get a note.
        given = {"zeros": "real"} | taken_options(demand, "", DemandOptions)
        given |= {"kind": kind_of_values(_kind(demand)), "months_per_period": step}
        reading = read_demand(read_file(name), name, as_options(DemandOptions, given, "demand."))
    start = _start(horizon)
    keys, start = demand_keys(reading, period, start, _kind(demand))
    demand.update(keys, source=demand.get("source", keys["source"]))
    demand.setdefault("growth_per_year", 0)
    if start:
        horizon["start"] = start
    return as_notes(DEMAND, demand_warnings(reading, start))


def _resolve_cell(battery: Keys, prefix: str, kind: str, read_file: ReadFile) -> list[str]:
    cell = battery["cell"]
    refuse_both(cell, prefix, FADE_DATA_KEYS)
    files = cell.pop("file")
    names = [
        named_file(n, prefix + "file") for n in (files if isinstance(files, list) else [files])
    ]
    if not 1 <= len(names) <= MOST_FADE_FILES:
        raise InputError(prefix + "file", f"must name 1 to {MOST_FADE_FILES} files")
    duty = {
        key: cell.pop(f"test_{key}")
        for key in ("depth_of_discharge", "c_rate")
        if f"test_{key}" in cell
    }
    given, readings = taken_options(cell, "", FadeOptions), []
    with naming_keys(prefix, FadeOptions):
        for key, value in given.items():
            if isinstance(value, list) and len(value) != len(names):
                raise InputError(key, "must be one value, or a list with one for each file")
        for n, name in enumerate(names):
            own = {key: v[n] if isinstance(v, list) else v for key, v in given.items()}
            readings.append(read_fade(read_file(name), name, as_options(FadeOptions, own, prefix)))
    warnings = fade_warnings(readings)
    if len(readings) == 1:
        keys = measured_cell_keys(readings[0])
        if _traits(kind).is_at_the_meter:
            keys["test_depth_of_discharge"] = duty.get("depth_of_discharge")
    else:
        for key, value in duty.items():
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"{prefix}test_{key}", "must be a number")
        if any(reading.temperature_c is None for reading in readings):
            raise InputError(prefix + "test_temperature_c", "give a list with one for each file")
        try:
            fit = fit_arrhenius(readings, **duty)
            keys = fitted_cell_keys(fit)
        except InputError as error:
            if error.field in duty:
                raise InputError(f"{prefix}test_{error.field}", error.cause) from None
            cause = error.cause if error.field in ("battery.cell", "temperature") else str(error)
            raise InputError(prefix + "file", cause) from None
        warnings.append(describe_fit(fit))
    if cell.get("model", keys["model"]) not in ("measured", "warranty", "fitted"):
        raise InputError(prefix + "model", "cannot go with a file, which decides the model")
    cell.update(keys)
    return as_notes(fade_of(_name_of(battery)), warnings)


def describe_fit(fit: ArrheniusFit) -> str:
    """What a fitted cell rests on, in one sentence."""
    tested = ", ".join(f"{temperature:g}" for temperature in sorted(set(fit.temperatures_c)))
    return (
        f"The cell is fitted to tests at {tested} °C, taken as {fit.depth_of_discharge:.0%} deep "
        f"at {fit.c_rate:g}C, and misses them by up to {max(fit.rmse):.1%} of capacity (RMS)."
    )


def _resolve_fleet(battery: Keys, prefix: str, tables: Keys, read_file: ReadFile) -> list[str]:
    refuse_both(battery, prefix, ("initial_units",))
    name, horizon = named_file(battery.pop("fleet_file"), prefix + "file"), tables["horizon"]
    given = taken_options(battery, "fleet_", FleetOptions)
    if "start" in given:
        raise InputError(prefix + "start", "is not used: a fleet is aged to horizon.start")
    given |= {"start": _start(horizon), "months_per_period": _period_months(horizon)}
    with naming_keys(prefix, FleetOptions):
        kind = _traits(_kind(tables.get("demand")))
        storage_kwh = battery.get("unit_capacity_kwh") if kind.is_storage else None
        sizes = sizes_of(storage_kwh, battery.get("unit_power_kw"))
        options = replace(
            as_options(FleetOptions, given, prefix),
            rounds_up=kind.holds_at_every_moment,
            known_sizes=sizes,
        )
        reading = read_fleet(read_file(name), name, options)
    battery["initial_units"] = list(reading.initial_units)
    return as_notes(fleet_of(_name_of(battery)), reading.findings.warnings)


def kind_of_values(demand_kind: str) -> str:
    """How a demand file is read. A guarantee's values are levels, as a capacity's are."""
    return "capacity" if _traits(demand_kind).is_storage else demand_kind


def _kind(demand: Any) -> str:
    return str(demand.get("kind", "energy")).strip().lower() if isinstance(demand, dict) else ""


def _name_of(battery: Keys) -> str:
    return str(battery.get("name", Battery.model_fields["name"].default))


def _period_months(horizon: Keys) -> int:
    months = horizon.get("months_per_period", 3)
    if isinstance(months, bool) or months not in range(1, 121):
        raise InputError("horizon.months_per_period", "must be a whole number from 1 to 120")
    return int(months)


def _start(horizon: Keys) -> str | None:
    if "start" not in horizon:
        return None
    return month_label(parse_month(str(horizon["start"]), "horizon.start"))
