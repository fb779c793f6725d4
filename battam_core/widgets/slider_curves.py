"""The outcome above each main slider. It is worked out after the plan, and yields to any move."""

import threading
from collections.abc import Iterator, Sequence
from typing import Any

from battam_core.display.fields import Field
from battam_core.display.slider_curve import curve_picture
from battam_core.editing.adjustable import why_not_adjustable
from battam_core.editing.edits import change
from battam_core.plan.outcomes import OUTCOMES
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import first_number
from battam_core.scenario.paths import path_of
from battam_core.scenario.scenario import Scenario
from battam_core.studies.runner import THIS_THREAD
from battam_core.studies.slider_curve import SliderCurve
from battam_core.widgets import plain
from battam_core.widgets.background import Background, politely
from battam_core.widgets.controls import NumberControl
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import set_class

_REST_S = 0.3  # for the browser to draw the plan, and to see whether the hand moves on


class _Curve:
    """One slider's picture, and the study behind it."""

    def __init__(self, control: NumberControl) -> None:
        self.control = control
        self.picture = plain.HTML(_dom_classes=["bt-curve"])
        self.study: SliderCurve | None = None  # None while the picture is stale
        self.field: Field = control.box.field
        control.box.put_above_slider(self.picture)

    def mark_stale(self) -> None:
        self.study = None
        set_class(self.picture, "bt-stale", True)

    def prepare(self, state: AppState, scenario: Scenario) -> None:
        """Make the study that is missing. One that was interrupted is kept, to go on with."""
        field = self.control.box.field
        if field != self.field:
            self.mark_stale()
            self.picture.value = ""  # it was drawn on another scale
        self.field = field
        key = self.control.key
        if self.study is None and field.slider and not why_not_adjustable(state.plant, key):
            low, high, step = map(field.stored, field.slider)
            self.study = SliderCurve(
                scenario, key, (low, high, step), state.outcome, state.scale_price
            )

    def draw(self, plan: Plan | None) -> None:
        if self.study is None or self.study.done < self.study.total:
            return
        value = first_number(self.control.value)
        amount = OUTCOMES[self.study.outcome].of(plan) if plan else None
        now = None if value is None or amount is None else (value, amount)
        self.picture.value = curve_picture(self.study, self.field, now)
        set_class(self.picture, "bt-stale", False)


class SliderCurves:
    """They use a thread of the kernel, since a pool of workers would be large, and slow to stop."""

    def __init__(self, state: AppState, controls: Sequence[NumberControl]) -> None:
        self._state = state
        self.curves = [_Curve(control) for control in controls]
        self._rest = Background(_REST_S)
        self._work = state.spare_time()
        self._is_resting = False
        self._is_started = False  # for the present inputs
        state.observe(self._inputs_changed, "scenario")
        state.observe(
            self._settings_changed, ["chosen_outcome", "scale_price", "battery", "opened"]
        )
        state.observe(self._plan_changed, ["plan", "failure"])
        self._plan_changed()

    def wait(self) -> None:
        self._rest.wait()
        self._work.wait()

    @property
    def _plan(self) -> Plan | None:
        return self._state.plan if self._state.is_current else None

    def _stop(self) -> None:
        self._rest.cancel()
        self._work.cancel()
        self._is_resting = False
        self._is_started = False

    def _inputs_changed(self, moved: Any) -> None:
        if moved.old == moved.new:  # only the ranges differ
            return
        self._stop()
        for curve in self.curves:
            if curve.control.key != self._state.slid_key:  # its own move leaves its curve true
                curve.mark_stale()

    def _settings_changed(self, setting: Any) -> None:
        self._stop()
        for curve in self.curves:
            is_capacity = path_of(curve.control.key) == "battery.unit_capacity_kwh"
            if is_capacity or setting.name != "scale_price":
                curve.mark_stale()
        self._plan_changed()

    def _plan_changed(self, _: Any = None) -> None:
        """With no plan, the curves are of most use: they show where the sliders have one."""
        if not (self._plan or self._state.failure):
            return
        if not self._is_resting:
            self._is_resting = True
            self._rest.after_the_delay(self._go_on, self._state.show_error)

    def _go_on(self) -> None:
        self._is_resting = False
        if not self._is_started:
            self._is_started = True
            self._start()
        for curve in self.curves:
            curve.draw(self._plan)

    def _start(self) -> None:
        state = self._state
        scenario = state.scenario
        if Plant(scenario).duty.awaits_wear_price:  # a search at each point would take minutes
            scenario = change(scenario, wear_price_per_mwh=state.found_wear_price)
        for curve in self.curves:
            curve.prepare(state, scenario)
        studies = {curve: curve.study for curve in self.curves if curve.study}

        def finished(cancel: threading.Event) -> Iterator[_Curve]:
            for curve, study in studies.items():
                for _ in politely(study.stream(executor=THIS_THREAD, cancel=cancel), cancel):
                    pass
                yield curve

        self._work.start(finished, lambda curve: curve.draw(self._plan), state.show_error)
