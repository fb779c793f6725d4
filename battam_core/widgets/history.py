"""The scenarios that the user has passed through, for undo and redo."""

from collections.abc import Hashable
from typing import NamedTuple

from battam_core.scenario.scenario import Scenario, is_identical

MOST_STEPS = 100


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
    own_orders: tuple[tuple[str, ...], ...] | None = None

    def has_inputs_of(self, other: "Step") -> bool:
        pairs = (self.scenario, other.scenario), (self.origin, other.origin)
        return all(is_identical(*pair) for pair in pairs) and self.own_orders == other.own_orders


class History:
    """`steps[position]` is the present. Those after it have been undone."""

    def __init__(self, first: Step) -> None:
        self.steps, self.position = [first], 0
        self._drag: Hashable = None  # the drag that made the present step, if one did

    @property
    def present(self) -> Step:
        return self.steps[self.position]

    def can_move(self, by: int) -> bool:
        return 0 <= self.position + by < len(self.steps)

    def move(self, by: int) -> Step:
        self.position += by * self.can_move(by)
        self._drag = None
        return self.present

    def start_of(self, drag: Hashable) -> Step:
        """The step from which this drag set out."""
        return self.steps[self.position - 1] if self._goes_on(drag) else self.present

    def record(self, step: Step, drag: Hashable = None) -> bool:
        """Note a change, and say whether it began a step. All the moves of a `drag` are one."""
        if step.has_inputs_of(self.present):
            self.steps[self.position] = step
            return False
        goes_on = self._goes_on(drag)
        kept = self.steps[: self.position if goes_on else self.position + 1]
        if step.has_inputs_of(kept[-1]):  # dragged back to where it was
            self.steps = kept
            self._drag = None
        else:
            self.steps = [*kept, step][-MOST_STEPS:]
            self._drag = drag
        self.position = len(self.steps) - 1
        return not goes_on

    def _goes_on(self, drag: Hashable) -> bool:
        return drag is not None and drag == self._drag

    def follow(self, earlier: list[Step], position: int, is_reload: bool) -> None:
        """Put the steps of an earlier visit first. After a reload, its present is our start."""
        own, kept = self.steps[is_reload:], earlier[: position + 1]
        self.position += len(kept) - is_reload
        self.steps = [*kept, *own] if own else earlier
