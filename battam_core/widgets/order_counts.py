"""Why the plan has so many orders. Choosing another number caps them."""

import threading
from collections.abc import Iterator
from functools import partial

from battam_core.display.charts.order_counts import order_count_chart, order_count_sentence
from battam_core.editing.edits import change
from battam_core.plan.result import Plan
from battam_core.studies.order_counts import Count, cheapest_of_each, other_counts
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import politely
from battam_core.widgets.entries import inline_choice, offer
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import set_class
from battam_core.widgets.view import View

_REST_S = 0.25  # a little less than the sliders' curves, so that this comes first
_WORKING = "Trying fewer and more orders…"


class OrderCounts(View):
    watches = ("plan", "scenario")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._work = state.spare_time(_REST_S)
        self._studied: object = None
        self._others: list[Count] | None = None
        self.plot = LinePlot(215, on_pick=lambda picked: self._cap(picked.orders))
        self.plot.figure.fig_margin = self.plot.figure.fig_margin | {"right": 8}
        self.sentence = plain.HTML()
        self.most = inline_choice("Most orders", lambda: self._cap(self.most.value))
        self.children = [self.plot, self.sentence, self.most]
        self.add_class("bt-why")

    def refresh(self) -> None:
        state = self.state
        cap = state.scenario.limits.max_orders
        most = max(state.plan.solution.order_count if state.plan else 0, cap or 0, 12)
        offer(self.most, {None: "No limit"} | {n: str(n) for n in range(1, most + 1)}, cap)
        if state.scenario != self._studied:
            self._work.cancel()
            self._studied = None
            self._others = None
            set_class(self.plot, "bt-stale", True)
            self.sentence.value = "" if state.failure else markup.paragraph(_WORKING, "bt-help")
        if state.is_current and self._studied is None:
            self._studied = state.scenario
            self._work.start(partial(self._study, state.plan), self._take, state.show_error)
        elif state.is_current and self._others is not None:
            self._take(self._others)  # the plan itself has improved

    def wait(self) -> None:
        self._work.wait()

    def _study(self, plan: Plan, cancel: threading.Event) -> Iterator[list[Count]]:
        yield list(politely(other_counts(plan, cancel), cancel))

    def _take(self, others: list[Count]) -> None:
        self._others = others
        plan = self.state.plan
        own = Count.of(plan)
        counts = cheapest_of_each(own, others)
        currency = plan.scenario.finance.currency
        self.plot.draw(order_count_chart(own, counts, currency))
        set_class(self.plot, "bt-stale", False)
        set_class(self.plot, "bt-drawn", True)
        self.sentence.value = markup.paragraph(order_count_sentence(own, counts, currency))

    def _cap(self, orders: int | None) -> None:
        with self.state.showing_errors():
            self.state.scenario = change(self.state.scenario, max_orders=orders)
