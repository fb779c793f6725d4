"""Choosing an input to vary, and the values to try."""

from collections.abc import Callable
from typing import Any

from battam_core.display.fields import Field, study_field, unit_basis
from battam_core.display.spans import round_values, suggested_range
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import full_key, input_label, is_same_input
from battam_core.scenario.ranges import Ends
from battam_core.scenario.scenario import Scenario
from battam_core.studies.axes import variable_inputs
from battam_core.studies.ranges import range_of, usable_ranges
from battam_core.widgets import gestures, plain
from battam_core.widgets.entries import draw_quietly, offer, on_edit, typed_number
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import styled


def input_choices(plant: Plant) -> dict[str, str]:
    """The label of each input that can vary, in their order. A range may name all types at once."""
    labels = variable_inputs(plant)
    for key in usable_ranges(plant):
        labels.setdefault(
            listed_key(plant.scenario, key), f"{input_label(plant.scenario, key)} (all types)"
        )
    return dict(sorted(labels.items(), key=lambda entry: entry[1]))


def listed_key(scenario: Scenario, key: str) -> str:
    """The name under which `input_choices` has an input."""
    whole = full_key(scenario, key)
    return whole if is_same_input(scenario, key, whole) else key


def typed_ends(field: Field, low: Any, high: Any) -> Ends:
    """What two boxes hold, in stored form and as typed. Raises `InputError`."""
    label = field.described.label
    shown = [typed_number(entry, label) for entry in (low, high)]
    if shown[0] == shown[1]:
        raise InputError(label, "its two ends must differ")
    for end in shown:
        field.check_shown(end)
    return field.stored(shown[0]), field.stored(shown[1])


class SpanPicker(plain.Box):
    """An input, and the two ends of its span. `on_change` hears of the user's edits.

    Until the user chooses, it has the input that `first_key` gives.
    """

    def __init__(
        self,
        state: AppState,
        label: str,
        first_key: Callable[[Plant], str],
        on_change: Callable[[], None],
    ) -> None:
        self._state = state
        self._first_key = first_key
        self._suggested = ""
        self._context: tuple[object, ...] = ()
        self.input = gestures.Dropdown(description=label)
        self.low = gestures.Text(description="From")
        self.high = gestures.Text(description="To")
        super().__init__([self.input, self.low, self.high])
        styled(self, "bt-range")
        for entry in self.children:
            on_edit(entry, on_change)

    def fit(self) -> None:
        """Offer the scenario's inputs. The span stays as typed while it means the same."""
        plant = self._state.plant
        labels = input_choices(plant)
        is_chosen = self.input.value in labels.keys() - {self._suggested}
        self._suggested = listed_key(plant.scenario, self._first_key(plant))
        key = self.input.value if is_chosen else self._suggested
        offer(self.input, labels, key)
        context = (
            self._state.opened,
            key,
            range_of(plant.scenario, key),
            *unit_basis(plant.scenario),
        )
        if self._context != context:
            self._context = context
            self.field = study_field(plant, key)
            ends = self.first_ends(plant, key) or (None, None)
            unit = f" ({self.field.unit})" if self.field.unit else ""
            for entry, name, end in zip((self.low, self.high), ("From", "To"), ends, strict=True):
                draw_quietly(entry, description=name + unit, value=self.field.to_text(end))

    def first_ends(self, plant: Plant, key: str) -> Ends | None:
        return suggested_range(plant, key, self._state.plan)

    def ends(self) -> Ends:
        """After `fit`: the lower and the higher. Raises `InputError`."""
        ends = typed_ends(self.field, self.low, self.high)
        return min(ends), max(ends)


class AxisPicker(SpanPicker):
    """The same with a count of points. At first it has the range that stands at `position`."""

    def __init__(
        self,
        state: AppState,
        label: str,
        position: int,
        count: int,
        most: int,
        on_change: Callable[[], None],
    ) -> None:
        super().__init__(
            state, label, lambda plant: list(usable_ranges(plant, least=2))[position], on_change
        )
        self._count = Input("Points", "", low=2, high=most, whole=True)
        self.count = gestures.Text(description="Points", value=str(count))
        on_edit(self.count, on_change)
        self.children = [self.input, self.low, self.high, self.count]

    def first_ends(self, plant: Plant, key: str) -> Ends | None:
        for ranged, ends in usable_ranges(plant, least=2).items():
            if is_same_input(plant.scenario, ranged, key):
                return ends
        return super().first_ends(plant, key)

    def axis(self) -> tuple[str, tuple[float, ...]]:
        """After `fit`: the key, and the values in stored form. Raises `InputError`."""
        low, high = self.ends()
        count = self._count.checked("Points", typed_number(self.count, "Points"))
        return self.input.value, tuple(round_values(self.field, low, high, count))
