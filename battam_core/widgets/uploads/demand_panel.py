"""The Demand panel: a history, and how it is laid over the plan."""

import math
import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from battam_core.display.charts.uploads import demand_file_chart, demand_plan_chart, scaled_energy
from battam_core.errors import InputError
from battam_core.io.readers.demand.reader import (
    NOT_DATED,
    DemandOptions,
    DemandReading,
    read_demand,
)
from battam_core.io.readers.into_scenario import proposals
from battam_core.io.readers.into_scenario.data_files import kind_of_values
from battam_core.io.readers.options import AmbiguousError
from battam_core.plant.demand import lay_out_demand
from battam_core.plant.kinds import kind_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.sections import MOST_PERIODS
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.widgets import plain
from battam_core.widgets.entries import Typed
from battam_core.widgets.plot import BarPlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show
from battam_core.widgets.uploads import samples
from battam_core.widgets.uploads.card import TIME_OPTIONS, TO_ADD_UP, Option, month, number_within
from battam_core.widgets.uploads.data_panel import DataPanel
from battam_core.widgets.uploads.source import Reader

_OPTIONS = {
    **TO_ADD_UP,
    "unit": Option("Unit"),
    **TIME_OPTIONS,
    "repeats": Option("Repeated dates are"),
    "measure": Option("Each value is"),
    "zeros": Option("Long runs of zeros are"),
    "kind": Option("The values are"),
}
_SETTINGS = {
    "scale": ("Scale (×)", number_within(1e-15, 1e9), "Multiplies the data."),
    "start": ("Plan starts in", month, "A month, such as 2027-01."),
    "periods": ("Horizon", number_within(1, MOST_PERIODS, whole=True), "How far the plan looks."),
    "growth_per_year": (
        "Growth (% a year)",
        number_within(-90, 100, 0.01),
        "Past the data, their last year repeats and grows.",
    ),
}
_NOT_A_CONTRACT = (
    "is a load through time, but this plant guarantees a capacity. It takes the capacity that its "
    "contract asks for, in kWh or MWh by month, quarter or year. A log of how it is used belongs "
    "under Duty, and prices belong in Trading. To plan for this load itself, open one of the "
    "paper's examples first."
)
_SHORTCUTS = [
    ("scale", "Keep the file's size"),
    ("scale", "Scale to this plant"),
    ("periods", "End with the data"),
]


class DemandPanel(DataPanel):
    title = "Plan for your own demand"
    lead = "Power or energy, by the quarter-hour or by the year, with dates or without."
    layout_example = (("Month", "Demand (MWh)"), ("2025-01", "310"), ("2025-02", "284"))
    options = _OPTIONS

    def __init__(self, state: AppState) -> None:
        self._typed: dict[str, Any] = {}
        self._file_chart, self._plan_chart = BarPlot(200), BarPlot(200)
        self._remarks = plain.HTML()
        self.settings = {
            key: Typed(label, parse, partial(self._set, key), help_text)
            for key, (label, parse, help_text) in _SETTINGS.items()
        }
        self._offers: list[float] = []  # what each shortcut would type
        self._shortcuts = []
        for position, (key, label) in enumerate(_SHORTCUTS):
            self._shortcuts.append(button(label, partial(self._follow, key, position), "bt-link"))
            self.settings[key].children += (self._shortcuts[-1],)
        settings = box(
            [box(list(self.settings.values()), "bt-fields", "bt-wide"), self._remarks], "bt-card"
        )
        charts = box([self._file_chart, self._plan_chart], "bt-grid")
        super().__init__(state)
        self.board.draw([charts, settings])

    def context(self) -> tuple[Any, ...]:
        scenario = self.state.scenario
        kind = kind_of_values(scenario.demand.kind)
        return scenario.horizon.months_per_period, kind, kind_of(scenario).is_a_project

    def reader(self) -> Reader:
        return partial(_read, *self.context())

    def samples(self) -> list[tuple[str, str]]:
        plant = self.state.plant
        months = 1 if plant.kind.is_storage else plant.scenario.horizon.months_per_period
        return [samples.demand_file(plant.demand.kwh.mean() / months or 300_000)]

    def present(self) -> str:
        scenario = self.state.scenario
        demand = scenario.demand
        source = "US retail sales, scaled down" if demand.us_sales_from_year else "typed demand"
        return f"{demand.source or source}, {_typical(scenario)}."

    def forget_settings(self) -> None:
        self._typed = {}

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        (reading,), scenario = readings, self.state.scenario
        self._draw_file(reading)
        placement = proposals.suggested_placement(scenario, reading, self._typed)
        proposal = proposals.with_demand(scenario, reading, placement)
        measured = proposals.periods_with_data(scenario, reading, placement.start)
        self._plan_chart.draw(demand_plan_chart(proposal, measured))
        self._draw_settings(reading, placement, measured)
        self._remarks.value = markup.notes(self._remarks_on(proposal), "info")
        periods = count(placement.periods, period_name(proposal))
        start = f" from {time_point_labels(proposal)[0]}" if placement.start else ""
        scaled = f" × {_plain(placement.scale)}" * (placement.scale != 1)
        name = self.cards[0].source.name
        change = f"{name}{scaled}, {_typical(proposal)} for {periods}{start}."
        kind = kind_of(proposal)
        if kind != kind_of(scenario):
            meaning = "stores" if kind.is_storage else f"delivers in a {period_name(proposal)}"
            change += f" Unit capacity will then mean what a unit {meaning}: check it."
        return proposal, change

    def _set(self, key: str, value: Any) -> None:
        typed = {
            name: each for name, each in (self._typed | {key: value}).items() if each is not None
        }
        if reading := self.cards and self.cards[0].source.reading:
            scenario = self.state.scenario
            try:
                placement = proposals.suggested_placement(scenario, reading, typed)
                proposals.with_demand(scenario, reading, placement)
            except InputError as error:
                raise InputError("", error.cause) from None
        self._typed = typed
        self.redraw()

    def _follow(self, key: str, position: int) -> None:
        self.settings[key].entry.value = _plain(self._offers[position])

    def _draw_file(self, reading: DemandReading) -> None:
        scenario = self.state.scenario
        months, period = scenario.horizon.months_per_period, period_name(scenario)
        step = 1 if reading.months_per_value == 1 and len(reading.history.kwh) <= 60 else months
        periods, _ = reading.periods(step)
        period = "month" if step == 1 else period
        labels = [p.start or f"{period.capitalize()} {n}" for n, p in enumerate(periods)]
        kwh = np.array([p.kwh for p in periods])
        measured_kwh = np.array([p.measured_kwh for p in periods])
        self._file_chart.draw(demand_file_chart(period, labels, step, kwh, measured_kwh))

    def _draw_settings(
        self, reading: DemandReading, placement: proposals.Placement, measured_periods: int
    ) -> None:
        scenario = self.state.scenario
        self.settings["periods"].entry.description = f"Horizon ({period_name(scenario)}s)"
        self.settings["scale"].draw(_plain(placement.scale))
        self.settings["start"].draw(placement.start or "")
        self.settings["periods"].draw(str(placement.periods))
        self.settings["growth_per_year"].draw(_plain(100 * placement.growth_per_year))
        matching = proposals.matching_scale(scenario, reading, placement)
        self._offers = [1, matching, min(measured_periods, MOST_PERIODS)]
        for (key, _), link, offered in zip(_SHORTCUTS, self._shortcuts, self._offers, strict=True):
            show(link, offered not in (0, getattr(placement, key)))

    def _remarks_on(self, proposal: Scenario) -> list[str]:
        scenario, demand = self.state.scenario, proposal.demand
        battery, remarks = proposal.battery[self.state.battery], []
        if demand.scale != 1:
            unscaled = proposal.model_copy(
                update={"demand": demand.model_copy(update={"scale": 1})}
            )
            chosen = "scale" in self._typed or demand == scenario.demand
            why = "." if chosen else ", to suit this plant. Its shape is kept."
            remarks.append(
                f"The file's {_typical(unscaled)} is scaled to {_typical(proposal)}{why}"
            )
        plant = self.state.plant_for(proposal)
        unit_kwh = battery.unit_capacity_kwh * plant.types[self.state.battery].usable_share
        units = math.ceil(plant.demand.kwh.max() / unit_kwh / battery.usage_rate)
        unit_size = scaled_energy(battery.unit_capacity_kwh)
        remarks.append(f"The peak takes {count(units, 'new unit')} of {unit_size}.")
        return remarks


def _read(
    months_per_period: int,
    kind: str,
    is_a_contract: bool,
    content: bytes,
    name: str,
    corrections: dict[str, Any],
) -> DemandReading:
    given: dict[str, Any] = {"kind": kind, "months_per_period": months_per_period}
    options = DemandOptions(**given | corrections)
    try:
        reading = read_demand(content, name, options)
    except InputError as error:
        if isinstance(error, AmbiguousError) or "kind" in corrections or kind == "energy":
            raise
        # A file of power cannot be storage capacity, but it is energy over time.
        options = replace(options, kind="energy")
        reading = read_demand(content, name, options)
    if not is_a_contract:
        reading.findings.settle("kind", options.kind, ("energy", "capacity"))
    elif options.kind == "energy" or _is_metered(reading):
        raise InputError(name, _NOT_A_CONTRACT)
    if reading.findings.understood.get("start") == NOT_DATED:
        reading.findings.settle("start", "")
    return reading


def _is_metered(reading: DemandReading) -> bool:
    """Whether it has several values a day, as a load has and no contract does."""
    return bool(re.search("hour|min|second", reading.findings.understood["step"]))


def _typical(scenario: Scenario) -> str:
    mean = scaled_energy(float(lay_out_demand(scenario).kwh.mean()))
    if kind_of(scenario).is_storage:
        return f"{mean} of storage"
    return f"{mean} a {period_name(scenario)}"


def _plain(value: float) -> str:
    return np.format_float_positional(float(value), precision=10, fractional=False, trim="-")
