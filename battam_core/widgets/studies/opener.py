"""Opening the plan behind a point: by a click on its chart, or from a list."""

from typing import Any

from battam_core.display.study_points import Places
from battam_core.editing.ranges import with_ranges
from battam_core.widgets import gestures, plain
from battam_core.widgets.entries import offer
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import button, show, styled


class PlanOpener(plain.Box):
    """A point is anything with a `scenario`, a `cost` and a `plan`."""

    keeps_the_users_ranges = True  # the study's may have been edited since, or only proposed

    def __init__(self, state: AppState, mark: str) -> None:
        self._state = state
        self._places: Places = []
        hint = f"Click a {mark} to open its plan, or choose"
        self.choice = styled(gestures.Dropdown(description=hint), "bt-inline")
        self.button = button(
            "Open plan", lambda: self.open_plan(dict(self._places).get(self.choice.value))
        )
        super().__init__([self.choice, self.button], _dom_classes=["bt-row", "bt-opener"])

    def list_points(self, places: Places, preferred: str | None = None) -> None:
        """The choice stays as it was, unless one is `preferred`."""
        self._places = places
        labels = {label: label for label, point in places if point.cost is not None}
        offer(self.choice, labels, preferred or self.choice.value)
        show(self, bool(labels))

    def open_plan(self, point: Any) -> None:
        """A point without a plan opens too, if its inputs are valid: the Plan tab says why."""
        with self._state.showing_errors():
            label = next((label for label, offered in self._places if offered is point), None)
            scenario = point.scenario if label else None
            if not (label and scenario):
                return
            own = self._state.scenario
            if self.keeps_the_users_ranges:
                has_same_types = len(own.battery) == len(scenario.battery)
                scenario = with_ranges(scenario, own.ranges if has_same_types else {})
            self._state.visit(scenario, label, lambda: point.plan)
