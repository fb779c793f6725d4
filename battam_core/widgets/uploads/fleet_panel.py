"""The Existing fleet panel."""

from functools import partial
from typing import Any

import numpy as np

from battam_core.display.charts.uploads import fleet_chart
from battam_core.errors import InputError
from battam_core.io.readers.fleet.reader import (
    FleetOptions,
    FleetReading,
    LateInstallError,
    read_fleet,
    sizes_of,
)
from battam_core.io.readers.into_scenario import proposals
from battam_core.scenario.scenario import Scenario, month_label
from battam_core.scenario.timeline import period_name
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.widgets.uploads import samples
from battam_core.widgets.uploads.card import Option, month
from battam_core.widgets.uploads.data_panel import DataPanel
from battam_core.widgets.uploads.source import Reader

_OPTIONS = {
    "age_column": Option("Date or age column"),
    "age_unit": Option("Age is in"),
    "column": Option("Count column"),
    "unit_size": Option("One unit's rating", str),
    "start": Option("Plan starts in", month),
}


class FleetPanel(DataPanel):
    title = "Start from the batteries you own"
    lead = "Install dates or ages, with the number of units. They replace the starting fleet."
    layout_example = (("Installed", "Units"), ("2024-05", "40"), ("2025-11", "12"))
    options = _OPTIONS

    def context(self) -> tuple[Any, ...]:
        scenario = self.state.scenario
        kind = self.state.plant.kind
        battery = scenario.battery[self.state.battery]
        storage_kwh = battery.unit_capacity_kwh if kind.is_storage else None
        sizes = sizes_of(storage_kwh, battery.unit_power_kw)
        return (
            scenario.horizon.months_per_period,
            scenario.start_month,
            kind.holds_at_every_moment,
            sizes,
        )

    def reader(self) -> Reader:
        return partial(_read, *self.context())

    def samples(self) -> list[tuple[str, str]]:
        return [samples.fleet_file()]

    def present(self) -> str:
        battery = self.state.scenario.battery[self.state.battery]
        return f"{count(sum(battery.initial_units), 'unit')} of {battery.name} at the start."

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        (reading,), scenario = readings, self.state.scenario
        battery, period = scenario.battery[self.state.battery], period_name(scenario)
        life = len(self.state.plant.types[self.state.battery].retention)
        units = np.pad(reading.initial_units, (0, max(0, life - len(reading.initial_units))))
        worn_out = (
            f"The plan leaves out {count(int(units[life:].sum()), 'unit')} past the life of "
            f"{count(life, period)}. If they still work, raise the Lifetime."
        )
        remarks = markup.notes([worn_out] if units[life:].any() else [])
        self.board.draw([fleet_chart(units, life, period), remarks])
        start = reading.findings.understood.get("start")
        change = f"a starting fleet of {count(int(units.sum()), 'unit')} of {battery.name}"
        proposal = proposals.with_fleet(scenario, self.state.battery, reading)
        return proposal, change + (f", in a plan that starts in {start}." if start else ".")


def _read(
    months_per_period: int,
    start_month: int | None,
    rounds_up: bool,
    sizes: tuple[str, ...],
    content: bytes,
    name: str,
    corrections: dict[str, Any],
) -> FleetReading:
    start = None if start_month is None else month_label(start_month)
    given: dict[str, Any] = {"start": start, "months_per_period": months_per_period} | corrections
    try:
        return read_fleet(
            content, name, FleetOptions(**given, rounds_up=rounds_up, known_sizes=sizes)
        )
    except LateInstallError as error:
        cause = f"is {given['start']}, which is too early. Give a later month. In {error}."
        raise InputError("start", cause) from None
