"""`battam life`, `battam dispatch` and `battam operate`."""

import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import battam_core as battam
from battam_core.cli import data_commands as data
from battam_core.cli import output
from battam_core.cli.output import AsJson, ScenarioFile, say, warn
from battam_core.cli.running import finish_study, run_study
from battam_core.errors import InputError, did_you_mean
from battam_core.text.formatting import count, number

if TYPE_CHECKING:
    from battam_core.api.life import Life

_CHEMISTRIES = "LFP, NMC, NCA, LFP-250Ah, NMC-50Ah"
_YEARS_LISTED = 30
_LIFE_FLAGS = {
    "model": "chemistry",
    "temperature_c": "temperature",
    "depth_of_discharge": "dod",
    "c_rate": "c_rate",
    "cycles_per_day": "cycles_per_day",
    "end_of_life": "end_of_life",
    "pack_derating": "pack_derating",
}

Csv = Annotated[Path | None, typer.Option(help="Also write the table to this CSV file.")]
TimeUnit = Annotated[str | None, data.if_misread("Of elapsed time: seconds, minutes, hours, days.")]
Step = Annotated[
    str | None, data.if_misread("Of rows in order: minute, 5min, 15min, 30min or hour.")
]


def life(
    context: typer.Context,
    chemistry: Annotated[str, typer.Option(help=f"One of {_CHEMISTRIES}.")] = "LFP",
    temperature: Annotated[float, typer.Option(help="The temperature around the cells, °C.")] = 25,
    dod: Annotated[float, typer.Option(help="Depth of discharge, a fraction.")] = 0.9,
    c_rate: Annotated[float, typer.Option(help="Charge rate; 1 charges in an hour.")] = 0.5,
    cycles_per_day: Annotated[float, typer.Option(help="Cycles each day.")] = 3,
    end_of_life: Annotated[float, typer.Option(help="Capacity at retirement, a fraction.")] = 0.75,
    pack_derating: Annotated[float, typer.Option(help="How much shorter a pack lives.")] = 0,
    duty: Annotated[
        Path | None, typer.Option(help="A log of the state of charge, in place of fixed cycles.")
    ] = None,
    climate: Annotated[
        Path | None, typer.Option(help="A year of temperatures: TMY3, EPW, NSRDB or any table.")
    ] = None,
    reading: Annotated[
        list[str] | None,
        data.if_misread("How to read either file, as in duty_unit=percent; repeat it as needed."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Predict a battery's life, under fixed conditions or under a logged duty and a climate."""
    flags = dict(locals())
    if chemistry.lower() not in _CHEMISTRIES.lower().split(", "):
        raise InputError("--chemistry", f"must be one of {_CHEMISTRIES}")
    # Only a temperature that was typed overrules a duty file's own.
    sources = {flag: context.get_parameter_source(flag) for flag in _LIFE_FLAGS.values()}
    typed = [flag for flag, source in sources.items() if source and source.name != "DEFAULT"]
    given = {key: flags[flag] for key, flag in _LIFE_FLAGS.items() if flag in typed}
    given |= {"duty_file": duty, "climate_file": climate} | _settings(reading or [], flags)
    try:
        found = battam.predict_life(**{k: value for k, value in given.items() if value is not None})
    except InputError as error:
        flag = _LIFE_FLAGS.get(error.field, error.field.removesuffix("_file"))
        field = f"--{flag.replace('_', '-')}" if flag in flags else error.field
        raise InputError(field, _as_flags(error.cause)) from None
    found.warnings = list(map(_as_flags, found.warnings))
    _print_life(found, as_json)


def _as_flags(text: str) -> str:
    """Advice that names a scenario's keys, as this command takes them."""
    text = re.sub(r"Set ((?:duty|climate)_\w+) to", r"Add --reading \1=… with", text)
    return re.sub(r'\b((?:duty|climate)_\w+) = "(?:([\w.:-]+)"|([^"]*)")', _as_flag, text)


def _as_flag(setting: re.Match[str]) -> str:
    value = setting[2] or f'"{setting[3]}"'
    return f"--reading {setting[1]}={value}"


def _settings(typed: list[str], flags: dict[str, Any]) -> dict[str, str]:
    from battam_core.io.readers.options import AND
    from battam_core.io.readers.series.clock import SeriesOptions
    from battam_core.io.readers.series.duty_and_climate import DutyOptions

    kinds = {"duty": DutyOptions, "climate": SeriesOptions}
    known = [f"{file}_{key}" for file, kind in kinds.items() for key in kind.names()]
    settings: dict[str, Any] = {}
    for key, _, value in (text.strip().partition("=") for text in typed):
        key = key.strip()
        has_parts = key.endswith("time_column") and key in settings
        settings[key] = f"{settings[key]}{AND}{value}" if has_parts else value
        if key not in known:
            raise InputError("--reading", f"{key[:40]!r} is unknown. {did_you_mean(key, known)}")
        if flags[file := key.partition("_")[0]] is None:
            raise InputError("--reading", f"{key} needs --{file}")
    return settings


def _print_life(found: "Life", as_json: bool) -> None:
    from battam_core.fade.ageing import round_life

    ends, conditions = math.isfinite(found.months), found.conditions
    months, cycles = (round_life(found.months), round(found.cycles)) if ends else (None, None)
    retention = found.retention([12 * year for year in range(1, _YEARS_LISTED + 1)]).tolist()
    is_logged, threshold = conditions.keys() & {"duty", "climate"}, conditions["end_of_life"]
    used = str(conditions.get("climate") or f"{conditions['temperature_c']:g} °C")
    warn(found.warnings)
    if as_json:
        figures = {"cycles": cycles, "months": months, "retention_by_year": retention}
        output.print_json(figures | {"temperature": used, "warnings": found.warnings})
        return
    if months is None or cycles is None:
        say(f"Under these conditions the model never falls to {threshold:.0%}.")
    else:
        say(
            f"{count(cycles, 'full cycle' if 'duty' in conditions else 'cycle')}, "
            f"{count(months, 'month')} ({number(found.months / 12)} years) to {threshold:.0%} of "
            "the first capacity."
        )
    if is_logged:
        say(f"Duty: {conditions.get('duty', 'fixed cycles')}.\nTemperature: {used}.\n")
        rows = [[str(year), f"{retention[year - 1]:.1%}"] for year in (1, 2, 5, 10, 15, 20, 25, 30)]
        output.print_table([["End of year", "Capacity left"], *rows])


def dispatch(
    prices: Annotated[
        Path, typer.Argument(help='CSV, Excel or ODS; - reads standard input; or "made-up year".')
    ],
    power_kw: Annotated[float, typer.Option(help="The most that passes the meter, either way.")],
    energy_kwh: Annotated[float, typer.Option(help="What the full plant can deliver.")],
    round_trip_efficiency: Annotated[float, typer.Option(help="A fraction, meter to meter.")],
    wear_price_per_mwh: Annotated[
        float, typer.Option(help="Counted against each MWh discharged.")
    ] = 0,
    capture_rate: Annotated[
        float, typer.Option(help="The fraction of the margin that is earned without foresight.")
    ] = 1,
    charging_fee_per_mwh: Annotated[
        float, typer.Option(help="A grid fee, paid on top of the price for each MWh charged.")
    ] = 0,
    column: Annotated[
        list[str] | None,
        typer.Option(help="The price's column, or part of its name; repeat it to add some up."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help='MWh, kWh or "cents per kWh".')] = None,
    csv: Csv = None,
    sheet: data.Sheet = None,
    series: data.SeriesToAdd = None,
    time_column: data.TimeColumns = None,
    time_unit: TimeUnit = None,
    step: Step = None,
    start: data.Start = None,
    gaps: data.Gaps = None,
    spikes: data.Spikes = None,
    date_order: data.DateOrder = None,
    decimal: data.Decimal = None,
    separator: data.Separator = None,
    encoding: data.Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Schedule a plant against hourly or finer prices, with perfect foresight."""
    flags = dict(locals())
    from battam_core.disk import write_atomically
    from battam_core.display.operation_tables import dispatch_rows
    from battam_core.io.files import check_destination
    from battam_core.io.readers.series.clock import SeriesOptions
    from battam_core.io.readers.series.prices import read_prices
    from battam_core.operation.series import MADE_UP_YEAR

    if csv:
        check_destination(csv, None, prices)
    given: Any = MADE_UP_YEAR
    understood: dict[str, str] = {}
    plant = power_kw, energy_kwh, round_trip_efficiency, wear_price_per_mwh
    with data.naming_flags(flags):
        if str(prices) != MADE_UP_YEAR:
            options = data.reader_options(flags, SeriesOptions)
            reading = read_prices(*data.read_input(prices), options)
            given, understood = reading.series, reading.findings.understood
        found = battam.dispatch(
            given, *plant, capture_rate=capture_rate, charging_fee_per_mwh=charging_fee_per_mwh
        )
    warnings = found.warnings
    if span := found.prices.part_of_a_year:
        warnings.append(f"The prices cover {span}, which is not a year. The totals are for those.")
    if as_json:
        about = {"assumes": found.caveat, "understood": understood, "warnings": warnings}
        output.print_json(found.to_dict() | about)
        print(found.caveat, file=sys.stderr)
    else:
        wear = f"The wear price is {wear_price_per_mwh:g} per MWh."
        if charging_fee_per_mwh:
            wear += f" Charging pays a fee of {charging_fee_per_mwh:g} per MWh."
        sentences = [data.understood_text(understood, found.prices.source), found.caveat, wear]
        output.print_result(str(found.prices), sentences, dispatch_rows(found))
    warn(warnings)
    if csv:
        from battam_core.text.csv_text import csv_bytes

        write_atomically(csv, csv_bytes(found.table))


def operate(file: ScenarioFile, csv: Csv = None, as_json: AsJson = False) -> None:
    """Find the price of wear, and so the duty, that gives a plant the most profit."""
    sweep = battam.WearSweep(output.open_scenario(file))
    status = run_study(sweep, None, csv, file)
    warn(sweep.warnings)
    finish_study(sweep, csv, sweep.to_dict() if as_json else None, status)
