"""Which orders the Plan tab shows: the plan's, a simple rule's, or the user's own."""

from collections.abc import Callable
from functools import partial

from battam_core.display.boards.plan import THE_PLAN
from battam_core.plan.strategies import usual_strategies
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.entries import inline_choice, offer
from battam_core.widgets.order_editor import Typed
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show

OWN_ORDERS = "Your orders"
_HINT = "Drag a dot to move or resize a delivery. Click the chart to add one."


class Showing:
    """`row` has its buttons, from the first call of `draw_row` on."""

    def __init__(self, state: AppState, on_change: Callable[[], None]) -> None:
        self._state = state
        self._on_change = on_change
        self.name = THE_PLAN
        self._before_each_edit: list[tuple[str, Typed | None]] = []
        self.row = box([], "bt-row")
        state.observe(lambda _: self.look_at(THE_PLAN), "opened")

    def look_at(self, name: str) -> None:
        self._set(name, self._state.own_orders)

    def take_orders(self, typed: Typed) -> None:
        self._before_each_edit.append((self.name, self._state.own_orders))
        self._set(OWN_ORDERS, typed)

    def take_back(self) -> None:
        """Own orders are no input, so the page's Undo passes them by."""
        if self._before_each_edit:
            self._set(*self._before_each_edit.pop())

    def _set(self, name: str, typed: Typed | None) -> None:
        self.name = name
        if typed == self._state.own_orders:
            self._on_change()
        self._state.own_orders = typed

    def draw_row(self) -> None:
        if not self.row.children:
            self.choice = inline_choice("Show", lambda: self.look_at(self.choice.value))
            take_back = button("Take back this edit", self.take_back)
            back = button("Back to the plan", partial(self.look_at, THE_PLAN), "bt-go")
            hint = plain.HTML(markup.paragraph(_HINT, "bt-help"))
            self.row.children = [self.choice, take_back, back, hint]
        _, take_back, back, _ = self.row.children
        own = [] if self._state.own_orders is None else [OWN_ORDERS]
        names = [THE_PLAN, *own, *usual_strategies(self._state.plan.plant)]
        offer(self.choice, {name: name for name in names}, self.name)
        show(back, self.name != THE_PLAN)
        show(take_back, self.name == OWN_ORDERS and bool(self._before_each_edit))
