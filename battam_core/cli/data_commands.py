"""`battam demand`, `battam fit` and `battam fleet`: what battam makes of a user's data file."""

import sys
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from battam_core.cli.output import AsJson, print_json, print_result, print_table, say, warn
from battam_core.errors import InputError

if TYPE_CHECKING:
    from battam_core.io.readers.fade.reader import FadeReading
    from battam_core.io.readers.options import Findings

MOST_ROWS_LISTED = 200
_MAY_BE_NEEDED = ("start", "unit_size", "new_capacity")


def if_misread(help_text: str) -> Any:
    return typer.Option(help=help_text, rich_help_panel="If the file is misread")


File = Annotated[Path, typer.Argument(help="CSV, TSV, Excel or ODS; - reads standard input.")]
Months = Annotated[int, typer.Option(min=1, max=120, help="The length of a period.")]
Sheet = Annotated[str | None, if_misread("The sheet of a workbook.")]
Series = Annotated[str | None, if_misread("Which of several series stacked in one column.")]
SeriesToAdd = Annotated[
    list[str] | None,
    if_misread("Which of the series stacked in a column; repeat it to add some up."),
]
TimeColumns = Annotated[
    list[str] | None,
    if_misread("The column of dates; repeat it for each further part of the time."),
]
Start = Annotated[
    str | None,
    if_misread("The first row's time. The rows are then taken in order, a --step apart."),
]
Gaps = Annotated[
    str | None, if_misread("missing; hold, to keep the last value; or zero, for demand.")
]
Spikes = Annotated[str | None, if_misread("For values that can hardly be true: keep or set-aside.")]
Encoding = Annotated[str | None, if_misread("Such as cp1252 or shift_jis.")]
Separator = Annotated[str | None, if_misread("comma, semicolon, tab, pipe, space or none.")]
Decimal = Annotated[str | None, if_misread("The decimal mark: point or comma.")]
DateOrder = Annotated[str | None, if_misread("day-first or month-first.")]


def demand(
    file: File,
    column: Annotated[
        list[str] | None,
        typer.Option(help="The demand's column, or part of its name; repeat it to add some up."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help='Such as MW, kWh or "million kWh".')] = None,
    months_per_period: Months = 3,
    kind: Annotated[str, typer.Option(help="energy adds up; capacity takes the peak.")] = "energy",
    step: Annotated[
        str | None,
        typer.Option(
            help="What a value covers: 5min, 10min, 15min, 30min, hour, day, week, month, quarter "
            "or year."
        ),
    ] = None,
    start: Start = None,
    sheet: Sheet = None,
    series: SeriesToAdd = None,
    time_column: TimeColumns = None,
    gaps: Gaps = None,
    spikes: Spikes = None,
    repeats: Annotated[
        str | None, if_misread("How values with one date combine: mean or sum.")
    ] = None,
    measure: Annotated[
        str | None, if_misread("What a value is: each-step or running-total.")
    ] = None,
    zeros: Annotated[str | None, if_misread("What months of zeros are: missing or real.")] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    separator: Separator = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Read a demand file, and total it by calendar period."""
    flags = dict(locals())
    from battam_core.io.readers.demand.reader import DemandOptions, read_demand

    with naming_flags(flags):
        reading = read_demand(*read_input(file), reader_options(flags, DemandOptions))
    periods, warnings = reading.periods(months_per_period)
    if as_json:
        listed = [period._asdict() for period in periods]
        print_json({"periods": listed, **_about(reading.findings), "warnings": warnings})
    else:
        rows = [["Period from", "Demand (kWh)", "Covered by data"]]
        for number, period in enumerate(periods, 1):
            kwh = f"{period.kwh:,.{0 if period.kwh >= 1e4 else 2}f}"
            share = "all" if period.coverage == 1 else f"{int(period.coverage * 1000) / 10:g}%"
            rows.append([period.start or str(number), kwh, share])
        _print_reading(reading.source, reading.findings, rows)
    warn(warnings)


def fit(
    files: Annotated[
        list[Path], typer.Argument(help="Capacity by cycle or time; one file for each temperature.")
    ],
    column: Annotated[
        str | None, typer.Option(help="The capacity's column, or part of its name.")
    ] = None,
    new_capacity: Annotated[
        float | None, typer.Option(help="What counts as 100%, if not the first capacity.")
    ] = None,
    temperature: Annotated[
        list[float] | None, typer.Option(help="A test's °C; repeat it for each file.")
    ] = None,
    dod: Annotated[float, typer.Option(help="The tests' depth of discharge, a fraction.")] = 1.0,
    c_rate: Annotated[float, typer.Option(help="The tests' charge rate.")] = 0.5,
    sheet: Sheet = None,
    series: Series = None,
    age_column: Annotated[
        str | None, if_misread('The column of cycles or time, or "row number".')
    ] = None,
    measure: Annotated[
        str | None,
        if_misread("capacity, fraction-lost, percent-lost, amount-lost or running-total."),
    ] = None,
    age_unit: Annotated[
        str | None, if_misread("cycles, years, months, weeks, days, hours or seconds.")
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    separator: Separator = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Fit measured fade. Tests at several temperatures also give Ea, beta0 and lambda0."""
    flags = dict(locals())
    from battam_core.io.readers.fade.arrhenius import fit_arrhenius
    from battam_core.io.readers.fade.reader import FadeOptions, read_fade
    from battam_core.io.readers.into_scenario.data_files import describe_fit
    from battam_core.scenario.battery import MODEL_KEYS

    if temperature and len(temperature) != len(files):
        raise InputError("--temperature", "must be given once for each file, in their order")
    options = reader_options(flags, FadeOptions)
    temperatures: Sequence[float | None] = temperature or [None for _ in files]
    with naming_flags(_MAY_BE_NEEDED):
        tests = [
            read_fade(*read_input(file), replace(options, test_temperature_c=degrees))
            for file, degrees in zip(files, temperatures, strict=True)
        ]
    warnings = [
        f"{file.name}: {warning}" if len(files) > 1 else warning
        for file, test in zip(files, tests, strict=True)
        for warning in test.warnings
    ]
    model = None
    if len(tests) > 1 and any(test.temperature_c is None for test in tests):
        warnings.append("To estimate Ea, beta0 and lambda0, give --temperature for each file.")
    elif len(tests) > 1:
        try:
            model = fit_arrhenius(tests, dod, c_rate)
        except InputError as error:
            if error.field in ("depth_of_discharge", "c_rate"):
                raise
            warnings.append(f"Ea, beta0 and lambda0 are not estimated. {error}")
    if model and model.contradiction:
        warnings.append(model.contradiction)
    if as_json:
        document = _fit_json(tests[0])
        if len(tests) > 1:
            document |= {"tests": [_fit_json(test) for test in tests]}
            document |= {"arrhenius": asdict(model) if model else None}
        print_json({**document, "warnings": warnings})
    else:
        for test in tests:
            _print_fit(test)
        if model and not model.contradiction:
            say(describe_fit(model))
            rows = [[key, f"{getattr(model, key):.6g}"] for key in MODEL_KEYS["fitted"]]
            print_table([["Key in [battery.cell]", "Value"], ["model", '"fitted"'], *rows])
    warn(warnings)


def fleet(
    file: File,
    start: Annotated[
        str | None, typer.Option(help="The plan's first month, such as 2027-01.")
    ] = None,
    months_per_period: Months = 3,
    column: Annotated[
        str | None, typer.Option(help="The column of unit counts or ratings.")
    ] = None,
    unit_size: Annotated[
        str | None, typer.Option(help='One unit\'s rating, such as "5 MWh", for a file of ratings.')
    ] = None,
    sheet: Sheet = None,
    age_column: Annotated[str | None, if_misread("The column of install dates or ages.")] = None,
    age_unit: Annotated[
        str | None, if_misread("years, quarters, months, weeks, days or periods.")
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    separator: Separator = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Read an existing fleet, and count its units by age."""
    flags = dict(locals())
    from battam_core.io.readers.fleet.reader import FleetOptions, read_fleet

    with naming_flags(_MAY_BE_NEEDED):
        reading = read_fleet(*read_input(file), reader_options(flags, FleetOptions))
    units, findings = reading.initial_units, reading.findings
    if as_json:
        print_json({"initial_units": units, **_about(findings), "warnings": findings.warnings})
    else:
        rows = [[str(age), f"{count:,}"] for age, count in enumerate(units) if count]
        rows = [["Age in periods", "Units"], *rows, ["All", f"{sum(units):,}"]]
        _print_reading(reading.source, findings, rows)
    warn(findings.warnings)


@contextmanager
def naming_flags(names: Container[str]) -> Iterator[None]:
    """An error about one of these arguments names its flag instead."""
    try:
        yield
    except InputError as error:
        if error.field not in names:
            raise
        raise InputError("--" + error.field.replace("_", "-"), error.cause) from None


def read_input(file: Path) -> tuple[bytes, str]:
    from battam_core.io.files import read_data_file
    from battam_core.io.readers.limits import LARGEST_FILE_BYTES

    if str(file) == "-":
        return sys.stdin.buffer.read(LARGEST_FILE_BYTES + 1), "standard input"
    return read_data_file(file), file.name


def reader_options(flags: dict[str, Any], kind: Any) -> Any:
    """The flags that are a reader's options; the two share their names."""
    from battam_core.io.readers.into_scenario.file_keys import as_options

    return as_options(kind, flags, prefix="--")


def _about(findings: "Findings") -> dict[str, Any]:
    rows = [asdict(row) for row in findings.set_aside[:MOST_ROWS_LISTED]]
    return {"understood": findings.understood, "set_aside": rows}


def _fit_json(test: "FadeReading") -> dict[str, Any]:
    age = test.age_at_80_percent
    age = None if age is None else float(f"{age:.6g}")
    return {
        "cycles_to_80_percent": age if test.by_cycle else None,
        "years_to_80_percent": None if test.by_cycle else age,
        "extrapolated": test.extrapolated,
        "measured_until": float(test.ages[-1]),
        "rmse": round(test.rmse, 6),
        **_about(test.findings),
    }


def _print_fit(test: "FadeReading") -> None:
    def age(value: float) -> str:
        return f"cycle {value:,.0f}" if test.by_cycle else f"year {value:,.2f}"

    reached, aside = test.age_at_80_percent, test.findings.set_aside
    note = " (extrapolated)" if test.extrapolated else ""
    fit = [
        ["Fit", "Result"],
        ["Falls to 80% at", "never" if reached is None else age(reached) + note],
        ["Data end at", f"{age(test.ages[-1])}, with {test.curve.retention[-1]:.1%} left"],
        ["Error (RMS)", f"{test.rmse:.2%} of capacity"],
        ["Points used", f"{len(test.ages):,}"],
    ]
    more = [["", "", f"and {len(aside) - 8:,} more"]] * (len(aside) > 8)
    tables = [fit, test.findings.set_aside_rows(8) + more] if aside else [fit]
    _print_reading(test.source, test.findings, *tables)
    say()


def _print_reading(source: str, findings: "Findings", *tables: list[list[str]]) -> None:
    print_result(source, [understood_text(findings.understood, source)], *tables)


def understood_text(understood: dict[str, str], source: str) -> str:
    pairs = [(k, v) for k, v in understood.items() if v not in source.split(": ", 1)]
    return "; ".join(f"{k.replace('_', ' ')}: {v}" for k, v in pairs)
