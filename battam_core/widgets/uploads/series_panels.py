"""The Duty and Climate panels."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from battam_core.display.charts.fade import first_week_chart, steps_chart
from battam_core.display.charts.kinds import LineChart
from battam_core.display.charts.uploads import climate_chart
from battam_core.editing.edits import change
from battam_core.errors import InputError
from battam_core.io.readers.into_scenario.series_files import duty_keys
from battam_core.io.readers.series.clock import SeriesOptions
from battam_core.io.readers.series.duty_and_climate import DutyOptions, read_climate, read_duty
from battam_core.operation.duty import full_cycles_per_year
from battam_core.operation.series import made_up_file
from battam_core.scenario.battery import Cell
from battam_core.scenario.keys import key_for
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import show
from battam_core.widgets.uploads.card import SERIES_OPTIONS, Option
from battam_core.widgets.uploads.data_panel import DataPanel
from battam_core.widgets.uploads.source import Reader


class _SeriesPanel(DataPanel):
    settings: Sequence[Any] = ()

    def samples(self) -> list[tuple[str, str]]:
        return [("made_up_year.csv", made_up_file().decode())]

    @property
    def _cell(self) -> Cell | None:
        return self.state.scenario.battery[self.state.battery].cell

    def _propose_keys(self, keys: dict[str, Any], chart: LineChart) -> tuple[Scenario, str]:
        """The scenario with these keys of the cell, and the life that it then has."""
        position = self.state.battery
        if self._cell is None:
            self.board.draw([*self.settings, chart])
            raise InputError(
                "", "A typed list ignores this. Choose a cell under Operating conditions."
            )
        values = {key_for(f"battery.cell.{key}", position): value for key, value in keys.items()}
        proposal = change(self.state.scenario, **values)
        drawn = self.state.plant_for(proposal)
        ageing = drawn.types[position].ageing
        charts = [chart, steps_chart(drawn, position)]
        self.board.draw([*self.settings, charts, markup.notes(ageing.warnings)])
        return proposal, f"A unit then lasts {ageing.life_months / 12:.1f} years."


class DutyPanel(_SeriesPanel):
    title = "Age the cells under a logged duty"
    lead = "State of charge through time, for a day or more. It replaces the fixed cycles."
    layout_example = (("Time", "SoC (%)"), ("2025-01-01 00:00", "12"), ("2025-01-01 00:15", "18"))
    options = SERIES_OPTIONS | {
        "temperature_column": Option("Temperature column"),
        "temperature_unit": Option("Temperature unit"),
    }

    def __init__(self, state: AppState) -> None:
        self._own = widgets.Checkbox(True, description="Use the file's temperatures", indent=False)
        self._own.observe(lambda _: self.redraw(), "value")
        self.settings = [self._own]
        super().__init__(state)

    def context(self) -> tuple[Any, ...]:
        return (self._own.value,)

    def reader(self) -> Reader:
        wanted = self._own.value
        return lambda content, name, given: read_duty(
            content, name, DutyOptions(**given), with_temperature=wanted
        )

    def present(self) -> str:
        cell = self._cell
        return f"{cell.duty}." if cell and cell.duty else "no logged duty."

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        (reading,), keys = readings, duty_keys(readings[0])
        show(self._own, bool(reading.temperature) or not self._own.value)
        proposal, life = self._propose_keys(keys, first_week_chart(reading.series))
        cycles = f"{full_cycles_per_year(reading.series):,.0f} full cycles a year"
        warmth = ", at its own temperatures" * (len(keys) > 1)
        rival = ", in place of the hourly prices" * bool(self.state.scenario.operation)
        return proposal, f"a duty of {cycles}{warmth}{rival}. {life}"


class ClimatePanel(_SeriesPanel):
    title = "Age the cells in a climate"
    lead = "A year of temperatures: TMY3, EPW, NSRDB or any table. It replaces the set point."
    layout_example = (
        ("Time", "Air (°C)"),
        ("2025-01-01 00:00", "4.5"),
        ("2025-01-01 01:00", "4.1"),
    )
    options = SERIES_OPTIONS

    def reader(self) -> Reader:
        return lambda content, name, given: read_climate(content, name, SeriesOptions(**given))

    def present(self) -> str:
        cell = self._cell
        fixed = f"a set point of {cell.temperature_c:g} °C" if cell else "a typed retention list"
        return f"{(cell and cell.climate) or fixed}."

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        climate = readings[0].series
        proposal, life = self._propose_keys({"climate": climate}, climate_chart(climate))
        cooled = "A cooled container does not follow the air, and needs only a set point."
        return proposal, f"cells at {climate.values.mean():.1f} °C on average. {life} {cooled}"
