"""The scenarios that the user has passed through, for undo and redo."""

import time
from typing import NamedTuple

from battam_core.scenario.scenario import Scenario

MOST_STEPS = 100
_PAUSE_S = 1.5  # a slider that has rested this long begins a new step


class Detour(NamedTuple):
    """What is on show in place of the user's scenario, and where they came from."""

    label: str
    own_scenario: Scenario
    from_tab: str


class Step(NamedTuple):
    """The traits of `AppState` that undo puts back."""

    scenario: Scenario
    origin: Scenario
    example: str
    detour: Detour | None = None


class History:
    """`steps[position]` is the present. Those after it have been undone."""

    def __init__(self, first: Step) -> None:
        self.steps, self.position = [first], 0
        self._slider, self._slid_at = "", 0.0

    @property
    def present(self) -> Step:
        return self.steps[self.position]

    def can_move(self, by: int) -> bool:
        return 0 <= self.position + by < len(self.steps)

    def move(self, by: int) -> Step:
        self.position += by * self.can_move(by)
        self._slider = ""
        return self.present

    def record(self, step: Step, slider: str = "") -> bool:
        """Note a change, and say whether it began a step. One drag of a `slider` is one step."""
        if (step.scenario, step.origin) == (self.present.scenario, self.present.origin):
            self.steps[self.position] = step
            return False
        now = time.monotonic()
        goes_on = bool(slider) and slider == self._slider and now - self._slid_at < _PAUSE_S
        self.steps = [*self.steps[: self.position + 1 - goes_on], step][-MOST_STEPS:]
        self.position, self._slider, self._slid_at = len(self.steps) - 1, slider, now
        return not goes_on

    def follow(self, earlier: list[Step], position: int, is_reload: bool) -> None:
        """Put the steps of an earlier visit first. After a reload, its present is our start."""
        own, kept = self.steps[is_reload:], earlier[: position + 1]
        self.position += len(kept) - is_reload
        self.steps = [*kept, *own] if own else earlier
