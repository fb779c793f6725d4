"""Pin plans, change inputs, and see them all side by side."""

import itertools
import threading
from collections.abc import Iterator
from functools import partial

from battam_core.display.boards.comparison import comparison_board
from battam_core.display.comparison import (
    comparison_table,
    verdict,
)
from battam_core.display.listing import differences
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve_in_stages
from battam_core.scenario.examples import honestly_titled
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.csv_text import csv_bytes
from battam_core.text.formatting import label
from battam_core.widgets import gestures, plain
from battam_core.widgets.background import Background
from battam_core.widgets.board import Board
from battam_core.widgets.entries import draw_quietly, inline_choice, offer, on_edit
from battam_core.widgets.scripted import DownloadButton
from battam_core.widgets.state import AppState, Pin
from battam_core.widgets.styling import box, button, set_class, show
from battam_core.widgets.view import View, plan_status

MOST_PINS = 8
_NOW = "Now"
_LEAD = "Pinned plans stay put while you change inputs or examples."
_SAME = "Your present plan is pinned. Move any slider, and the new plan appears beside it."


class _PinRow(plain.Box):
    def __init__(self, panel: "PinPanel", position: int) -> None:
        self.name = gestures.Text(description=f"Pin {position + 1}")
        on_edit(self.name, lambda: panel.rename(position, self.name.value))
        self.inputs = button("Open its inputs", partial(panel.open_inputs, position), "bt-link")
        self.remove = button("Remove", partial(panel.remove, position), "bt-link")
        super().__init__([self.name, self.inputs, self.remove], _dom_classes=["bt-row"])


class PinPanel(View):
    """The first plan that it sees is pinned, so there is something to compare with."""

    watches = ("plan", "scenario", "failure", "pins")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._is_started, self._background = False, Background()
        self._unsolved: set[Scenario] = set()
        self.pin = button("Pin the present plan", self._pin, "bt-go")
        self.download = DownloadButton("Download CSV", "pinned-plans.csv", self._csv)
        self.against = inline_choice("Compare with", self._state_changed)
        self.rows = box([], "bt-stack", "bt-pins")
        self._status = plain.HTML()
        self.results = Board()
        buttons = box([self.pin, self.download], "bt-row")
        self.children = [
            box([markup.paragraph(_LEAD), buttons], "bt-row", "bt-spread"),
            self.rows,
            box([self.against, self._status], "bt-row", "bt-verdict"),
            self.results,
        ]

    def refresh(self) -> None:
        state = self.state
        if state.is_current and not self._is_started:
            self._is_started = True
            if not state.pins:
                self._pin()
        if state.is_current:
            self._take(state.plan)
        self._solve_restored_pins()
        self._draw_rows()
        is_pinned = any(pin.scenario == state.scenario for pin in state.pins)
        self.pin.disabled = is_pinned or not state.is_current or len(state.pins) >= MOST_PINS
        is_ready = state.is_current and all(pin.plan for pin in state.pins)
        self.download.button.disabled = not (is_ready and state.pins)
        show(self.results, bool(state.pins) and (is_ready or bool(self.results.children)))
        set_class(self.results, "bt-stale", not is_ready)
        if not state.is_current:
            self._status.value = plan_status(state, "")
        elif not is_ready:
            self._status.value = markup.status("updating", "Solving the pinned plans again…")
        elif state.pins:
            self._draw(self.against.value)
        else:
            self._status.value = ""

    def rename(self, position: int, name: str) -> None:
        pins = list(self.state.pins)
        others = [pin.name for pin in pins if pin is not pins[position]]
        name = _unique(label(name, 60) or pins[position].name, others)
        pins[position] = pins[position]._replace(name=name)
        self.state.pins = tuple(pins)
        self._draw_rows()

    def remove(self, position: int) -> None:
        self.state.pins = (*self.state.pins[:position], *self.state.pins[position + 1 :])

    def open_inputs(self, position: int) -> None:
        """Undo leads back to the present inputs."""
        self.state.scenario = self.state.pins[position].scenario

    def wait(self) -> None:
        self._background.wait()

    def _pin(self) -> None:
        state = self.state
        if state.is_current:
            name = _unique(_suggested_name(state), [pin.name for pin in state.pins])
            state.pins = (*state.pins, Pin(name, state.scenario, state.plan))
            self.against.index = len(state.pins) - 1

    def _take(self, plan: Plan) -> None:
        """A pin gets any better plan for its inputs."""
        self.state.pins = tuple(
            pin._replace(plan=plan)
            if pin.scenario == plan.scenario and (not pin.plan or plan.gap < pin.plan.gap)
            else pin
            for pin in self.state.pins
        )

    def _solve_restored_pins(self) -> None:
        scenarios = [pin.scenario for pin in self.state.pins if not pin.plan]
        if set(scenarios) <= self._unsolved:
            return
        self._unsolved = set(scenarios)

        def plans(cancel: threading.Event) -> Iterator[Plan]:
            for is_quick, scenario in itertools.product((True, False), scenarios):
                yield from solve_in_stages(scenario, quick=is_quick, cancel=cancel)

        self._background.start(plans, self._take, self.state.show_error)

    def _draw_rows(self) -> None:
        pins, rows = self.state.pins, list(self.rows.children)
        self.rows.children = [*rows, *(_PinRow(self, n) for n in range(len(rows), len(pins)))]
        for row, pin in itertools.zip_longest(self.rows.children, pins):
            show(row, pin is not None)
            if pin:
                draw_quietly(row.name, value=pin.name)
                row.inputs.disabled = pin.scenario == self.state.scenario
        offer(self.against, dict(enumerate(pin.name for pin in pins)), self.against.value)
        show(self.against, len(pins) > 1)

    def _named_plans(self) -> list[tuple[str, Plan]]:
        return [*((pin.name, pin.plan) for pin in self.state.pins), (_NOW, self.state.plan)]

    def _draw(self, against: int) -> None:
        plans = self._named_plans()
        name, pinned = plans[against]
        now = self.state.plan
        text = _SAME if pinned.scenario == now.scenario else verdict(name, pinned, now)
        self._status.value = markup.notes([text], "info")
        self.results.draw(comparison_board(plans, against))

    def _csv(self) -> bytes:
        return csv_bytes(comparison_table(self._named_plans()))


def _suggested_name(state: AppState) -> str:
    """The scenario's name, or what was changed in it if that is short."""
    changed = differences(state.origin, state.scenario)
    if state.scenario.name == state.origin.name and 1 <= len(changed) <= 2:
        return label(", ".join(changed["label"] + " " + changed["second_text"]), 60)
    return label(honestly_titled(state.scenario).name, 60)


def _unique(name: str, taken: list[str]) -> str:
    names = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
    return next(each for each in names if each not in (*taken, _NOW))
