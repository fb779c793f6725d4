"""The Plan tab: the answer, the chart that explains it, and folds for the rest."""

from functools import partial
from typing import Any

from battam_core.display.answer import serious_warnings
from battam_core.display.boards.plan import THE_PLAN, Other, Words, plan_chart, plan_words
from battam_core.display.charts.plan import contract_chart
from battam_core.display.marginal import delivery_purpose
from battam_core.display.messages import in_labels
from battam_core.errors import BattamError
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plan.strategies import usual_strategies
from battam_core.plant.plant import Plant
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.order_editor import OrderEditor, Typed, as_deliveries
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.showing import OWN_ORDERS, Showing
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, set_class, show, styled
from battam_core.widgets.trouble import input_note
from battam_core.widgets.view import View, plan_status

_CHART_HEIGHT_PX = 270
_FIRST_SCREEN_S = 0.15  # for the browser to draw it
_TABLE_TITLE = "Check a vendor's offer, or type your own orders"
_NOT_THE_PLAN = "These orders are checked, not optimised. The dashed line is the plan."
_KEPT = "The last plan that could be made is shown below, faded."


class PlanTab(View):
    watches = ("plan", "scenario", "failure", "battery", "live")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.showing = Showing(state, self._state_changed)
        self.editor = OrderEditor(
            _CHART_HEIGHT_PX, _TABLE_TITLE, self.showing.take_orders, self.showing.take_file
        )
        self._later = Background(_FIRST_SCREEN_S)
        self._drawn: tuple[object, ...] = ()
        self._charted: tuple[Plant, Schedule] | None = None
        self._in_close_up: Schedule | None = None
        self._status = styled(plain.HTML(), "bt-top")
        self.words = [styled(plain.HTML(), f"bt-{name}") for name in Words._fields]
        self._charts = box([self.editor.plot], "bt-stack", "bt-charts")
        self._desk = box([self._charts], "bt-desk-of-the-plan")
        self._warnings = plain.HTML()
        # Nothing of varying height stands above the chart, or it would jump under a drag.
        self._results = box([*self.words, self._desk, self._warnings], "bt-stack", "bt-results")
        self.fixed: Any = None
        self._above = box([], "bt-slot")
        self._under_the_chart = box([], "bt-slot")
        self.children = [self._status, self._above, self._results]

    def refresh(self) -> None:
        state = self.state
        plan = state.plan if state.is_current else None
        self.editor.battery = state.battery
        show(self._results, state.plan is not None)
        if plan and self.showing.name not in (OWN_ORDERS, *usual_strategies(plan.plant)):
            self.showing.name = THE_PLAN
        name = self.showing.name
        if plan and name != THE_PLAN:
            self._status.value = markup.paragraph(_NOT_THE_PLAN, "bt-help")
        else:
            is_faded = state.plan and name != OWN_ORDERS
            self._status.value = plan_status(state, _KEPT if is_faded else "")
        checks_own_orders = name == OWN_ORDERS and bool(plan or state.failure)
        set_class(self._results, "bt-stale", not (plan or checks_own_orders))
        if checks_own_orders:
            self._draw_own_orders(plan)
        elif plan and name == THE_PLAN:
            self._draw_plan(plan)
        elif plan:
            self._draw_other(Other(name, plan.plant, usual_strategies(plan.plant)[name], plan))
        if plan:
            self._warnings.value = markup.notes(serious_warnings(plan))
        if state.live and (plan or state.failure):
            self._later.after_the_delay(self._draw_the_rest, state.show_error)

    def wait(self) -> None:
        self._later.wait()

    def _draw_plan(self, plan: Plan) -> None:
        earlier = self.state.earlier_plan
        # A better bound alone changes no chart.
        drawing = (plan.scenario, plan.cost, plan.status == "optimal")
        if drawing != self._drawn:  # first, so that the browser draws it while the rest is written
            self._drawn = drawing
            self._charted = plan.plant, plan.solution
            self.editor.draw(plan.scenario, plan.solution, plan_chart(plan, earlier))
        self.editor.plot.purpose_of = partial(delivery_purpose, plan)
        self._write(plan_words(plan, earlier))

    def _draw_own_orders(self, plan: Plan | None) -> None:
        from battam_core.plan.checking import Check

        typed = self.state.own_orders or ()
        try:
            plant = plan.plant if plan else self.state.plant
            check = Check(plant, as_deliveries(plant.scenario, typed), plan)
        except BattamError as error:
            self._drawn = ()
            self.editor.draw_unchecked(typed)
            sentence = markup.paragraph(f"{OWN_ORDERS} cannot be checked yet.")
            self._write(Words(sentence, input_note(error)))
        else:
            remark = in_labels(check.summary)
            self._draw_other(Other(OWN_ORDERS, plant, check.solution, plan, remark), typed)

    def _draw_other(self, other: Other, typed: Typed | None = None) -> None:
        self._drawn = ()
        self._charted = other.plant, other.schedule
        self.editor.plot.purpose_of = None
        self._write(other.words)  # first, since a browser takes longer over the chart
        self.editor.draw(other.plant.scenario, other.schedule, other.chart, typed)

    def _write(self, words: Words) -> None:
        for place, html in zip(self.words, words, strict=True):
            place.value = html
        verdict = markup.tag("div", words.lede, class_="bt-note")
        self.editor.verdict.value = verdict if self.showing.name == OWN_ORDERS else ""

    def _draw_the_rest(self) -> None:
        """It must hold up neither the first screen nor the next move."""
        if self.fixed is None:  # even with no plan, since a fixed order may be the cause
            self._build_fixed_orders()
        self._place_fixed_orders()
        if self.state.plan is None or self._charted is None:
            return
        if len(self.inner) == 1:
            self._build_the_rest()
        self.fixed.draw_choice()
        self.showing.draw_row(self.fixed.choice)
        plant, schedule = self._charted
        show(self.close_up, plant.kind.holds_at_every_moment)
        if plant.kind.holds_at_every_moment and schedule is not self._in_close_up:
            self._in_close_up = schedule
            self.close_up.draw(contract_chart(plant, schedule))

    def _build_fixed_orders(self) -> None:
        from battam_core.widgets.fixed_orders import FixedOrders

        self.fixed = FixedOrders(self.state)
        self.inner = [self.fixed]
        self.set_visible(self._visible)

    def _place_fixed_orders(self) -> None:
        """They stand under the chart, or under the reason why there is no plan."""
        is_above = self.state.failure is not None
        self._above.children = [self.fixed] if is_above else []
        self._under_the_chart.children = [] if is_above else [self.fixed]

    def _build_the_rest(self) -> None:
        from battam_core.widgets.order_counts import OrderCounts
        from battam_core.widgets.plan_details import Overview, folds

        self.close_up = styled(LinePlot(110, has_x_label=False), "bt-close-up")
        self.close_up.x_scale.allow_padding = False  # to line up with the chart above
        self.order_counts = OrderCounts(self.state)
        self.overview = Overview(self.state)
        self.folds = folds(self.state)
        self._charts.children += (self.showing.row, self._under_the_chart, self.close_up)
        self._desk.children += (self.order_counts,)
        self._results.children += (self.editor.table, self.overview, *self.folds)
        self.inner = [self.fixed, self.order_counts, self.overview]
        self.set_visible(self._visible)
