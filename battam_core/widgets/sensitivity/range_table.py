"""The scenario's ranges on the page: editing them, or accepting those that are proposed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from battam_core.display.fields import Field, study_field
from battam_core.display.spans import suggested_range
from battam_core.editing.ranges import with_ranges
from battam_core.errors import InputError
from battam_core.scenario.paths import overlap, path_of
from battam_core.scenario.ranges import Ends
from battam_core.scenario.scenario import Scenario
from battam_core.studies.ranges import proposed_ranges, short_key
from battam_core.text import markup
from battam_core.text.markup import tag
from battam_core.widgets import gestures, plain
from battam_core.widgets.entries import draw_quietly, inline_choice, offer, on_edit
from battam_core.widgets.sensitivity.axis_picker import input_choices, typed_ends
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show, styled
from battam_core.widgets.trouble import input_note

_PROPOSED = (
    "This scenario has no ranges, so the study uses these guesses. They are not saved, and cannot "
    "be edited, unless you keep them."
)


def _with_some_ranges(state: AppState) -> Scenario:
    """The scenario, with proposed ranges if it has none of its own."""
    if state.scenario.ranges:
        return state.scenario
    return with_ranges(state.scenario, proposed_ranges(state.plant))


class _Row(plain.Box):
    """One input's name, its two ends, and a way to remove it."""

    def __init__(self, on_typed: Callable[[], None], on_removed: Callable[[], None]) -> None:
        self._name = plain.HTML()
        self.low = gestures.Text()
        self.high = gestures.Text()
        self.remove = button("×", on_removed, "bt-remove")
        self.drawn: tuple[object, ...] = ()
        on_edit(self.low, on_typed)
        on_edit(self.high, on_typed)
        super().__init__([self._name, self.low, self.high, self.remove], _dom_classes=["bt-ends"])

    def draw(self, field: Field, ends: Ends, now: float | None, is_stored: bool) -> None:
        """The boxes are left alone while the range is, since one may hold a half-typed change."""
        drawn = ends, is_stored, field.label
        if drawn != self.drawn:
            self.drawn = drawn
            self._fill_boxes(field, ends, is_stored)
        self.field = field
        label = field.described.label
        remarks = [field.unit, "" if now is None else f"now {field.bare(now)}"]
        self._name.value = tag("p", label, tag("small", ", ".join(filter(None, remarks))))
        self.remove.tooltip = f"Remove the range of {label}"
        show(self.remove, is_stored)

    def _fill_boxes(self, field: Field, ends: Ends, is_stored: bool) -> None:
        for entry, name, end in zip((self.low, self.high), ("low", "high"), ends, strict=True):
            traits = {"description": f"{field.described.label}, {name}", "disabled": not is_stored}
            draw_quietly(entry, value=field.to_text(end, typed=entry.value), **traits)

    def read(self) -> Ends:
        """The typed range. Raises `InputError`."""
        low, high = typed_ends(self.field, self.low, self.high)
        if low > high:
            ends = f"{self.field.bare(low)} is above {self.field.bare(high)}"
            raise InputError(self.field.described.label, f"needs its low end first, but {ends}")
        return low, high


class RangeTable(plain.Box):
    """Its owner calls `read` when the scenario changes. `on_change` hears of the user's edits."""

    def __init__(self, state: AppState, on_change: Callable[[], None]) -> None:
        self._state = state
        self._on_change = on_change
        self._opened = state.opened
        self.rows: dict[str, _Row] = {}
        self._grid = box([], "bt-thirds")
        self._error = plain.HTML()
        self.keep = button("Keep these ranges", self._keep, "bt-go")
        self._proposal = box([markup.paragraph(_PROPOSED), self.keep], "bt-row", "bt-proposal")
        self.add = inline_choice("Add a range for", self._add, "bt-add")
        super().__init__([self._proposal, self._grid, self._error, self.add])
        styled(self, "bt-stack", "bt-ranges")

    def read(self) -> Scenario:
        """The scenario with the ranges on show. Raises `InputError` while one is unfinished."""
        self._draw()
        for key in self._state.scenario.ranges:
            self.rows[key].read()
        return _with_some_ranges(self._state)

    def _draw(self) -> None:
        plant = self._state.plant
        is_stored = bool(plant.scenario.ranges)
        ranges = _with_some_ranges(self._state).ranges
        for key, row in self.rows.items():
            if key not in ranges or self._opened != self._state.opened:
                row.drawn = ()
        self._opened = self._state.opened
        for key, ends in ranges.items():
            if key not in self.rows:
                self.rows[key] = _Row(partial(self._typed, key), partial(self._remove, key))
            self.rows[key].draw(study_field(plant, key), ends, plant.current_number(key), is_stored)
        self._grid.children = [self.rows[key] for key in ranges]
        others = {
            key: label
            for key, label in input_choices(plant).items()
            if path_of(key) != "horizon.months_per_period"
            and not any(overlap(key, ranged) for ranged in ranges)
        }
        offer(self.add, {None: "another input…"} | others, None)
        show(self.add, is_stored)
        show(self._proposal, not is_stored)
        self._error.value = ""

    def _keep(self) -> None:
        self._store(_with_some_ranges(self._state).ranges)

    def _typed(self, key: str) -> None:
        ranges = self._state.scenario.ranges
        if key not in ranges:
            return
        try:
            ends = self.rows[key].read()
        except InputError:
            self._on_change()  # the study then says why it waits
        else:
            self._store({**ranges, key: ends})

    def _remove(self, key: str) -> None:
        ranges = self._state.scenario.ranges
        self._store({other: ends for other, ends in ranges.items() if other != key})

    def _add(self) -> None:
        state = self._state
        key = self.add.value
        if key is None:
            return
        with self._showing_refusals():
            ends = suggested_range(state.plant, key, state.plan)
            if ends is None or ends[0] == ends[1]:
                raise InputError(key, "is 0 or not set. Give it a value first.")
            self._store({**state.scenario.ranges, short_key(state.scenario, key): ends})

    def _store(self, ranges: Mapping[str, Ends]) -> None:
        with self._showing_refusals():
            self._state.set_ranges(ranges)
            self._on_change()

    @contextmanager
    def _showing_refusals(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            refusal = InputError(error.field.removeprefix("ranges."), error.cause)
            self._error.value = input_note(refusal, "Nothing was changed.")
