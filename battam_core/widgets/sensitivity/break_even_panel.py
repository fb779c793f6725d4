"""The value of an input at which the app's outcome reaches a target."""

from functools import partial
from typing import Any

from battam_core.display.boards.inputs import break_even_board
from battam_core.display.study_points import outcome_unit
from battam_core.editing.adjustable import EARNINGS
from battam_core.editing.edits import change
from battam_core.plan.outcomes import OUTCOMES, break_even_level
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import get_value
from battam_core.scenario.ranges import Ends
from battam_core.studies.break_even import BreakEven, wide_span
from battam_core.studies.point_study import PointStudy
from battam_core.studies.ranges import range_of, usable_ranges
from battam_core.text.formatting import quantity
from battam_core.widgets import gestures
from battam_core.widgets.entries import draw_quietly, on_edit, typed_number
from battam_core.widgets.sensitivity.axis_picker import SpanPicker
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, beside
from battam_core.widgets.styling import box, button, show, styled

_LEAD = "At what value of an input does the outcome reach a target?"
_ADD_A_PAYMENT = "Add a payment, and find where the plant breaks even"
_PAYMENT = "revenue.capacity_payment_per_year"
_ABOVE_THE_PLAN = 1.04  # the first target, for an outcome that has no break-even of its own


def _first_key(plant: Plant) -> str:
    """What the plant is paid, if anything. Else the first input that has a range."""
    for key in reversed(EARNINGS):
        if get_value(plant.scenario, key):
            return key
    return next(iter(usable_ranges(plant, least=1)))


class _SearchPicker(SpanPicker):
    def first_ends(self, plant: Plant, key: str) -> Ends | None:
        ends = range_of(plant.scenario, key) or wide_span(plant, key)
        return ends or super().first_ends(plant, key)


class BreakEvenPanel(OwnPanel):
    watches = (*OwnPanel.watches, "plan")
    follows = True
    file_name = "break_even.csv"
    board = staticmethod(break_even_board)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.picker = _SearchPicker(state, "Vary", _first_key, self.settings_changed)
        self.target = gestures.Text(description="Target")
        on_edit(self.target, self.settings_changed)
        self.picker.children = [*self.picker.children, self.target]
        self._target_context: tuple[object, ...] = ()
        self._target_unit = 1.0
        self.add_payment = button(_ADD_A_PAYMENT, self._add_payment, "bt-link")
        desk = box([self.picker, self.add_payment], "bt-stack", "bt-settings", "bt-axes")
        self.lay_out(beside(_LEAD, self.switch), styled(desk, "bt-search"))

    def request(self) -> Request | None:
        state = self.state
        scenario = state.scenario
        show(self.add_payment, state.plan is not None and not scenario.earns)
        self.picker.fit()
        if not self._fit_target():
            return None
        key = self.picker.input.value
        ends = self.picker.ends()
        options: dict[str, Any] = self.effort() | {
            "outcome": state.outcome,
            "target": typed_number(self.target, "Target") * self._target_unit,
            # The input's own range is left to the study, which then looks beyond it too.
            "between": None if ends == range_of(scenario, key) else ends,
            "scale_price": state.scale_price,
        }
        inputs = scenario, scenario.ranges, key, options
        return Request(inputs, partial(BreakEven, scenario, key, **options))

    def _add_payment(self) -> None:
        """The search needs one to start from, and a year's share of the cost is near enough."""
        state = self.state
        yearly_cost = 12 * state.plan.cost / state.scenario.horizon.months
        with state.showing_errors():
            state.scenario = change(state.scenario, **{_PAYMENT: float(f"{yearly_cost:.2g}")})
            state.chosen_outcome = "profit"
            self.picker.input.value = _PAYMENT

    def _fit_target(self) -> bool:
        """Whether there is one yet. It stays as typed while the outcome is the same."""
        state = self.state
        currency = state.scenario.finance.currency
        context = (state.opened, state.outcome, currency)
        if context == self._target_context:
            return True
        if not (state.is_current or state.failure):
            return False
        outcome = OUTCOMES[state.outcome]
        present = (outcome.of(state.plan) if state.is_current else None) or 0
        unit_name, self._target_unit = outcome_unit(state.outcome, abs(present), currency)
        target = break_even_level(state.scenario, state.outcome)
        if target is None:
            target = float(f"{_ABOVE_THE_PLAN * present:.2g}")
        if outcome.kind == "whole":
            target = round(target)
        text = quantity(target / self._target_unit)
        draw_quietly(self.target, description=f"Target ({unit_name})", value=text)
        self._target_context = context
        return True

    def for_the_outcome(self, study: PointStudy) -> PointStudy:
        """A search is for one outcome, so it is never shown for another."""
        return study
