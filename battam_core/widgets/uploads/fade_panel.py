"""The Measured fade panel: one test's curve, or the paper's model fitted to several."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from battam_core.display.charts.uploads import FadePoints, FadeTest, fit_chart
from battam_core.errors import InputError
from battam_core.fade.ageing import LONGEST_PLANNED_LIFE_MONTHS
from battam_core.io.readers.fade.arrhenius import ArrheniusFit, fit_arrhenius
from battam_core.io.readers.fade.reader import FadeOptions, FadeReading, read_fade
from battam_core.io.readers.into_scenario import data_files, proposals
from battam_core.plant.units import UnitType
from battam_core.scenario.battery import Cell
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.formatting import number
from battam_core.widgets import plain
from battam_core.widgets.entries import Choice, Typed
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, show, styled
from battam_core.widgets.uploads import samples
from battam_core.widgets.uploads.card import Option, number_within
from battam_core.widgets.uploads.data_panel import DataPanel
from battam_core.widgets.uploads.source import Reader

_MODEL = ""  # no file has this name
_OPTIONS = {
    "column": Option("Capacity column"),
    "age_column": Option("Age column"),
    "age_unit": Option("Age is in"),
    "measure": Option("The values are"),
    "new_capacity": Option("Capacity when new", number_within(1e-9, 1e15)),
    "test_temperature_c": Option("Tested at (°C)", number_within(-60, 120), always=True),
}
_DUTY = {
    "depth_of_discharge": ("Depth in the tests (%)", 1, 100, 0.01),
    "c_rate": ("Their charge rate (C)", 0.01, 10, 1),
}
_EXTRAPOLATION = "Past the data, a fit goes on in a straight line. A knee would shorten the life."
_ENDLESS = (
    "The model follows the tests, but at the plant's conditions it predicts a life that no cell "
    "has. A measured curve is the safer choice."
)
_USUAL_DUTY = {"depth_of_discharge": 1.0, "c_rate": 0.5}


class FadePanel(DataPanel):
    title = "Plan with your own cells"
    lead = (
        "Capacity against cycles or time, one file a test. Tests at two or more temperatures "
        "also give the paper's Ea, β0 and λ0."
    )
    layout_example = (("Cycle", "Capacity (Ah)"), ("1", "280.4"), ("500", "271.9"))
    options = _OPTIONS
    most_files = data_files.MOST_FADE_FILES

    def __init__(self, state: AppState) -> None:
        self._duty = dict(_USUAL_DUTY)
        self._fit: ArrheniusFit | InputError | None = None
        self._chosen: str | None = None
        self._constants = plain.HTML()
        self.choice = Choice("Plan with", self._choose)
        self.duty = {
            key: Typed(label, number_within(low, high, size), partial(self._set_duty, key))
            for key, (label, low, high, size) in _DUTY.items()
        }
        heading = markup.heading(
            "One model for all temperatures",
            "The paper's Eq. 4 and 5. Unlike a measured curve, it follows the plant's conditions.",
        )
        entries = box(list(self.duty.values()), "bt-fields")
        self._several = box([plain.HTML(heading), self._constants, entries], "bt-card")
        self._doubts = plain.HTML()
        self._choice_row = box([styled(self.choice, "bt-double")], "bt-fields")
        super().__init__(state)

    def reader(self) -> Reader:
        return _read

    def samples(self) -> list[tuple[str, str]]:
        return samples.fade_files()

    def present(self) -> str:
        scenario = self.state.scenario
        battery = scenario.battery[self.state.battery]
        model = f"the {battery.cell.model} model" if battery.cell else "a typed retention list"
        months = self.state.plant.types[self.state.battery].life_months
        return f"{battery.name} fades by {model}, and lasts {number(months)} months."

    def study(self, readings: list[Any]) -> Callable[[], None]:
        fit: ArrheniusFit | InputError | None
        try:
            fit = fit_arrhenius(readings, **self._duty) if len(readings) > 1 else None
        except InputError as error:
            fit = error
        return partial(setattr, self, "_fit", fit)

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        tests = {c.source.name: c.source.reading for c in self.cards if c.source.reading}
        fit = self._fit if isinstance(self._fit, ArrheniusFit) else None
        sound = fit if fit and not fit.contradiction else None
        chosen = self._draw_choice(tests, sound)
        by_cycle = chosen == _MODEL or tests[chosen].by_cycle
        alike = [
            _drawn(name, test, fit) for name, test in tests.items() if test.by_cycle == by_cycle
        ]
        remark = _EXTRAPOLATION if any(test.extrapolated for test in readings) else ""
        table = markup.table(_result_rows(tests, fit), "bt-tests")
        results = markup.card(table, remark and markup.paragraph(remark, "bt-help"))
        choices = [self._several, self._choice_row, self._doubts]
        self.board.draw([fit_chart(alike, by_cycle), results, *choices])
        self._doubts.value = ""
        self._draw_fit()
        if sound and chosen == _MODEL:
            keys, what = data_files.fitted_cell_keys(sound), "the fitted model"
            warnings = [*data_files.fade_warnings(readings), data_files.describe_fit(sound)]
        else:
            keys, what = data_files.measured_cell_keys(tests[chosen]), f"the curve of {chosen}"
            warnings = data_files.fade_warnings([tests[chosen]])
        proposal = proposals.with_cell(self.state.scenario, self.state.battery, keys, warnings)
        unit = self.state.plant_for(proposal).types[self.state.battery]
        self._doubts.value = markup.notes(unit.ageing.warnings)
        refuted = " The tests contradict the paper's model." * bool(fit and not sound)
        return proposal, f"{what} for {_life(unit)}{refuted}"

    def _draw_choice(self, tests: dict[str, FadeReading], fit: ArrheniusFit | None) -> str:
        """The user's choice; else a model that gives a credible life; else the nearest test."""
        labels = {_MODEL: "The fitted model"} if fit else {}
        labels |= {name: f"The curve of {name}" for name in tests}
        plant_c = (self.state.scenario.battery[self.state.battery].cell or Cell()).temperature_c

        def distance_k(name: str) -> float:
            tested_c = tests[name].temperature_c
            return 1000 if tested_c is None else abs(tested_c - plant_c)

        chosen = _MODEL if fit and self._is_credible(fit) else min(tests, key=distance_k)
        chosen = self._chosen if self._chosen in labels else chosen
        self.choice.draw(labels, chosen)
        show(self.choice, len(labels) > 1)
        return str(chosen)

    def _is_credible(self, fit: ArrheniusFit) -> bool:
        position = self.state.battery
        fitted = proposals.with_cell(
            self.state.scenario, position, data_files.fitted_cell_keys(fit), []
        )
        ageing = self.state.plant_for(fitted).types[position].ageing
        return ageing.predicted_life_months <= LONGEST_PLANNED_LIFE_MONTHS

    def _draw_fit(self) -> None:
        fit = self._fit
        show(self._several, fit is not None)
        for key, entry in self.duty.items():
            entry.draw(f"{self._duty[key] / _DUTY[key][3]:g}")
        if isinstance(fit, InputError):
            cause = f"{fit.cause}." if fit.field == "temperature" else str(fit)
            self._constants.value = markup.notes([cause], "info")
        elif fit and fit.contradiction:
            self._constants.value = markup.notes([fit.contradiction])
        elif fit:
            energy = number(fit.activation_energy_j_per_mol / 1000)
            self._constants.value = markup.figures(
                [
                    ("Activation energy Ea", f"{energy} kJ/mol", "how much heat speeds fade"),
                    ("Rate factor β0", f"{fit.beta0:.3g}", "how fast fade starts"),
                    ("Limiting coefficient λ0", f"{fit.lambda0_per_m:.3g}", "per metre of film"),
                ]
            ) + markup.notes([] if self._is_credible(fit) else [_ENDLESS])

    def _choose(self, name: str) -> None:
        self._chosen = name
        self.redraw()

    def _set_duty(self, key: str, value: float | None) -> None:
        self._duty = self._duty | {key: value or _USUAL_DUTY[key]}
        self.read()


def _read(content: bytes, name: str, corrections: dict[str, Any]) -> FadeReading:
    return read_fade(content, name, FadeOptions(**corrections))


def _drawn(name: str, test: FadeReading, fit: ArrheniusFit | None) -> FadeTest:
    cycles = np.linspace(0, test.ages[-1], 40)
    return FadeTest(
        name,
        measured=FadePoints(test.ages, test.retention),
        set_aside=FadePoints(test.set_aside_ages, test.set_aside_retention),
        fitted=FadePoints(test.curve.ages, test.curve.retention),
        extrapolated=FadePoints(*test.curve.extension()),
        modelled=FadePoints(cycles, fit.retention(cycles, test.temperature_c or 0))
        if fit
        else None,
    )


def _result_rows(tests: dict[str, FadeReading], fit: ArrheniusFit | None) -> list[list[str]]:
    rows = [["Test", "Falls to 80% at", "Data end at", "Curve error (RMS)"]]
    for name, test in tests.items():
        unit, age = "cycles" if test.by_cycle else "years", test.age_at_80_percent
        reached = "no fade seen" if age is None else f"{number(age)} {unit}"
        reached += ", extrapolated" * (age is not None and test.extrapolated)
        end = f"{number(test.ages[-1])} {unit}, {test.curve.retention[-1]:.1%}"
        rows.append([name, reached, end, f"{test.rmse:.2%}"])
    if fit:
        errors = ["Model error (RMS)", *(f"{rmse:.2%}" for rmse in fit.rmse)]
        rows = [[*row, error] for row, error in zip(rows, errors, strict=True)]
    return rows


def _life(unit: UnitType) -> str:
    cell = unit.cell or Cell()
    text = f"{unit.battery.name}, which then lasts {number(unit.life_months)} months"
    text += f" to {cell.end_of_life:.0%}"
    if cell.model != "warranty":
        text += f" at {cell.cycles_per_day:.3g} cycles a day"
    if cell.model == "fitted":
        text += f" and {cell.temperature_c:g} °C"
    if cell.pack_derating:
        text += f", less {cell.pack_derating:.0%} for the pack"
    return f"{text}."
