"""Opening the plan behind a point: by a click on its chart, or from a list."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from battam_core.widgets import markup
from battam_core.widgets.state import AppState

Places = Sequence[tuple[str, Any]]  # what each point is called, and the point


class PlanOpener(widgets.Box):
    """A point is anything with a `scenario` and a `cost`."""

    def __init__(self, state: AppState, mark: str = "point") -> None:
        self._state = state
        self._places: Places = []
        hint = f"Click a {mark} to open its plan, or choose"
        self.choice = markup.styled(widgets.Dropdown(description=hint), "bt-inline")
        self.button = widgets.Button(description="Open plan")
        self.button.on_click(lambda _: self._open_chosen())
        super().__init__([self.choice, self.button], _dom_classes=["bt-row", "bt-opener"])

    def offer(self, places: Places, preferred: str | None = None) -> None:
        """The choice stays as it was, unless one is `preferred`."""
        self._places = places
        labels = tuple(dict.fromkeys(label for label, point in places if point.cost is not None))
        chosen = preferred or self.choice.value
        with self.choice.hold_sync():
            if labels != self.choice.options:
                self.choice.options = labels
            self.choice.value = chosen if chosen in labels else next(iter(labels), None)
        markup.show(self, bool(labels))

    def open_plan(self, point: Any) -> None:
        """A point without a plan opens too, if its inputs are valid: the Plan tab says why."""
        with self._state.showing_errors():
            label = next((label for label, offered in self._places if offered is point), None)
            if label and (scenario := point.scenario):
                self._state.visit(scenario, label)

    def _open_chosen(self) -> None:
        self.open_plan(dict(self._places).get(self.choice.value))
