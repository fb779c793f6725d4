"""Which orders the Plan tab shows: the plan's, a simple rule's, or the user's own."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from battam_core.display.boards.plan import THE_PLAN
from battam_core.editing.orders import with_changes_fixed
from battam_core.errors import InputError
from battam_core.milp.problem import Ints
from battam_core.plan.strategies import usual_strategies
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.entries import inline_choice, offer
from battam_core.widgets.order_editor import Typed, as_deliveries, as_typed
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show

OWN_ORDERS = "Your orders"
_HINT = "Drag a dot to move or resize a delivery. Click the chart to add one."


class _Edit(NamedTuple):
    """How one version of the user's orders came about."""

    shown_before: str
    orders_before: Typed | None
    set_out_from: Typed  # the deliveries of the plan or the rule that was first edited


class Showing:
    """`row` has its buttons, from the first call of `draw_row` on."""

    def __init__(self, state: AppState, on_change: Callable[[], None]) -> None:
        self._state = state
        self._on_change = on_change
        self.name = THE_PLAN
        self._edits: dict[Typed, _Edit] = {}
        self.row = box([], "bt-row")
        state.observe(self._orders_changed, "own_orders")
        state.observe(lambda _: self.look_at(THE_PLAN), "opened")

    def look_at(self, name: str) -> None:
        self.name = name
        self._on_change()

    def take_orders(self, typed: Typed) -> None:
        self._take(typed, self._set_out_from())

    def take_file(self, typed: Typed) -> None:
        """A file is no edit of the plan: keeping it fixes its rows, and forbids nothing."""
        self._take(typed, set_out_from=())

    def _take(self, typed: Typed, set_out_from: Typed) -> None:
        state = self._state
        if typed != state.own_orders:
            self._edits[typed] = _Edit(self.name, state.own_orders, set_out_from)
            state.own_orders = typed
        else:
            self.look_at(OWN_ORDERS)

    def _orders_changed(self, changed: Any) -> None:
        """An edit shows its orders, and undoing it shows what was there before."""
        undone = self._edits.get(changed.old)
        if undone and undone.orders_before == changed.new:
            self.look_at(undone.shown_before)
        elif changed.new is None:
            self.look_at(THE_PLAN)
        elif changed.old is not None or changed.new in self._edits:
            self.look_at(OWN_ORDERS)
        else:  # they have only been brought back, after a reload
            self._on_change()

    def _set_out_from(self) -> Typed:
        state = self._state
        if self.name == OWN_ORDERS and state.own_orders in self._edits:
            return self._edits[state.own_orders].set_out_from
        if not state.is_current:
            return ()
        schedule = usual_strategies(state.plan.plant).get(self.name, state.plan.solution)
        return as_typed(state.scenario, schedule.delivered)

    def _changes(self) -> tuple[Ints, Ints] | None:
        """The deliveries before the user's edits and after them, if those differ and are valid."""
        state = self._state
        if self.name != OWN_ORDERS:
            return None
        try:
            before = as_deliveries(state.scenario, self._set_out_from())
            after = as_deliveries(state.scenario, state.own_orders or ())
        except InputError:
            return None
        return None if np.array_equal(before, after) else (before, after)

    def keep_changes(self) -> None:
        """Fix the deliveries that were edited, and plan the others afresh."""
        state = self._state
        changes = self._changes()
        with state.showing_errors():
            if changes:
                scenario = with_changes_fixed(state.scenario, *changes)
                state.take(state.history.present._replace(scenario=scenario, own_orders=None))
                self.look_at(THE_PLAN)

    def draw_row(self, fix_choice: Any) -> None:
        if not self.row.children:
            self.choice = inline_choice("Show", lambda: self.look_at(self.choice.value))
            self.keep = button("", self.keep_changes, "bt-go")
            self.back = button("Back to the plan", partial(self.look_at, THE_PLAN))
            hint = plain.HTML(markup.paragraph(_HINT, "bt-help"))
            self.row.children = [self.keep, self.back, self.choice, fix_choice, hint]
        state = self._state
        own = [] if state.own_orders is None else [OWN_ORDERS]
        rules = usual_strategies(state.plan.plant) if state.plan else ()
        offer(self.choice, {name: name for name in [THE_PLAN, *own, *rules]}, self.name)
        show(fix_choice, self.name == THE_PLAN)
        show(self.back, self.name != THE_PLAN)
        set_class(self.row, "bt-editing", self.name == OWN_ORDERS)
        changes = self._changes()
        show(self.keep, changes is not None)
        if changes:
            before, after = changes
            is_one = np.count_nonzero(after[before != after]) <= 1
            self.keep.description = f"Keep {'this' if is_one else 'these'}, and plan the rest"
