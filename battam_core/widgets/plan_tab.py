"""The Plan tab: the answer, the chart that explains it, and folds for the rest."""

from functools import partial
from typing import Any

from battam_core.display.answer import answer, other_answer, other_cards, serious_warnings
from battam_core.display.changes import story
from battam_core.display.charts.plan import capacity_chart, contract_chart
from battam_core.display.figures import headline_cards
from battam_core.display.messages import in_labels
from battam_core.errors import BattamError
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plan.strategies import usual_strategies
from battam_core.plant.plant import Plant
from battam_core.text import markup
from battam_core.widgets import gestures, plain
from battam_core.widgets.background import Background
from battam_core.widgets.entries import offer, on_edit
from battam_core.widgets.order_editor import OrderEditor, Typed, as_deliveries
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.trouble import input_note
from battam_core.widgets.view import View, plan_status

THE_PLAN = "The plan"
OWN_ORDERS = "Your orders"
CHART_HEIGHT_PX = 270
_FIRST_SCREEN_S = 0.15  # for the browser to draw it
_TABLE_TITLE = "Check a vendor's offer, or type your own orders"
_NOT_THE_PLAN = "These orders are checked, not optimised. The dashed line is the plan."
_HINT = "Drag a dot to move or resize a delivery. Click the chart to add one."


class PlanTab(View):
    """The chart shows the plan, a simple rule, or the user's own orders: see `showing`."""

    watches = ("plan", "scenario", "failure", "battery", "live", "own_orders")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.showing = THE_PLAN
        self._before_each_edit: list[tuple[str, Typed | None]] = []
        self._later = Background(_FIRST_SCREEN_S)
        self._drawn: tuple[object, ...] = ()
        self._status = styled(plain.HTML(), "bt-top")
        self.answer = styled(plain.HTML(), "bt-lede")
        self._figures = styled(plain.HTML(), "bt-headline")
        self.story = styled(plain.HTML(), "bt-story")
        self.editor = OrderEditor(CHART_HEIGHT_PX, _TABLE_TITLE, self._take_orders)
        self._charts = box([self.editor.plot], "bt-stack", "bt-charts")
        self._desk = box([self._charts], "bt-desk-of-the-plan")
        self._warnings = plain.HTML()
        # Nothing of varying height stands above the chart, or it would jump under a drag.
        parts = [self.answer, self._figures, self.story, self._desk, self._warnings]
        self._results = box(parts, "bt-stack", "bt-results")
        self._charted: tuple[Plant, Schedule] | None = None
        self._in_close_up: Schedule | None = None
        self.children = [self._status, self._results]
        state.observe(lambda _: self.look_at(THE_PLAN), "opened")

    def look_at(self, name: str) -> None:
        self.showing = name
        self._state_changed()

    def refresh(self) -> None:
        state = self.state
        plan = state.plan if state.is_current else None
        self.editor.battery = state.battery
        show(self._results, state.plan is not None)
        if plan and self.showing not in (OWN_ORDERS, *usual_strategies(plan.plant)):
            self.showing = THE_PLAN
        self._draw_status()
        is_checked_anyway = bool(state.failure) and self.showing == OWN_ORDERS
        set_class(self._results, "bt-stale", not (plan or is_checked_anyway))
        if self.showing == OWN_ORDERS and (plan or state.failure):
            self._draw_own_orders(plan)
        elif plan and self.showing == THE_PLAN:
            self._draw_plan(plan)
        elif plan:
            self._draw_other(plan.plant, usual_strategies(plan.plant)[self.showing], plan, "")
        if plan:
            self._warnings.value = markup.notes(serious_warnings(plan))
        if state.live and (plan or state.failure):
            self._later.after_the_delay(self._draw_the_rest, state.show_error)

    def wait(self) -> None:
        self._later.wait()

    def _draw_status(self) -> None:
        state = self.state
        kept = "The last plan that could be made is shown below, faded."
        if self.showing == THE_PLAN or not state.is_current:
            is_faded = state.plan and self.showing != OWN_ORDERS
            self._status.value = plan_status(state, kept if is_faded else "")
        else:
            self._status.value = markup.paragraph(_NOT_THE_PLAN, "bt-help")

    def _draw_plan(self, plan: Plan) -> None:
        earlier = self.state.earlier_plan
        # A better bound alone changes no chart.
        drawing = (plan.scenario, plan.cost, plan.status == "optimal")
        if drawing != self._drawn:  # first, so that the browser draws it while the rest is written
            self._drawn = drawing
            is_moved = earlier and earlier.scenario.horizon == plan.scenario.horizon
            ghost = ("Before your change", earlier.solution) if earlier and is_moved else None
            self._draw_chart(plan.plant, plan.solution, "", ghost)
        self.answer.value = markup.paragraph(answer(plan))
        self._figures.value = markup.figures(headline_cards(plan)[:4])
        self.story.value = markup.paragraph(story(earlier, plan))

    def _draw_own_orders(self, plan: Plan | None) -> None:
        from battam_core.plan.checking import Check

        typed = self.state.own_orders or ()
        try:
            plant = plan.plant if plan else self.state.plant
            check = Check(plant, as_deliveries(plant.scenario, typed), plan)
        except BattamError as error:
            self.editor.draw_table(typed)
            self.editor.table.toggle.value = True
            self.answer.value = markup.paragraph(f"{OWN_ORDERS} cannot be checked yet.")
            self._figures.value = input_note(error)
            self.story.value = ""
            set_class(self.editor.plot, "bt-stale", True)
        else:
            self._draw_other(plant, check.solution, plan, in_labels(check.summary), typed)

    def _draw_other(
        self,
        plant: Plant,
        schedule: Schedule,
        plan: Plan | None,
        story: str,
        typed: Typed | None = None,
    ) -> None:
        self._drawn = ()
        ghost = (THE_PLAN, plan.solution) if plan else None
        self._draw_chart(plant, schedule, f"{self.showing}: capacity", ghost, typed)
        self.answer.value = markup.paragraph(other_answer(self.showing, plant, schedule, plan))
        self._figures.value = markup.figures(other_cards(plant, schedule, plan))
        self.story.value = markup.paragraph(story)

    def _draw_chart(
        self, plant: Plant, schedule: Schedule, title: str, ghost: Any, typed: Typed | None = None
    ) -> None:
        self._charted = plant, schedule
        self.editor.draw(
            plant.scenario, schedule, capacity_chart(plant, schedule, title, ghost), typed
        )
        set_class(self.editor.plot, "bt-stale", False)

    def _take_orders(self, typed: Typed) -> None:
        self._before_each_edit.append((self.showing, self.state.own_orders))
        self._set_orders(OWN_ORDERS, typed)

    def _set_orders(self, showing: str, typed: Typed | None) -> None:
        self.showing = showing
        if typed == self.state.own_orders:
            self._state_changed()
        self.state.own_orders = typed

    def take_back(self) -> None:
        """Own orders are no input, so the page's Undo passes them by."""
        if self._before_each_edit:
            self._set_orders(*self._before_each_edit.pop())

    def _draw_the_rest(self) -> None:
        """It must hold up neither the first screen nor the next move."""
        if self.state.plan is None or self._charted is None:
            return
        if len(self._desk.children) == 1:
            self._build_the_rest()
        plant, schedule = self._charted
        show(self.close_up, plant.kind.holds_at_every_moment)
        if plant.kind.holds_at_every_moment and schedule is not self._in_close_up:
            self._in_close_up = schedule
            self.close_up.draw(contract_chart(plant, schedule))
        own = [] if self.state.own_orders is None else [OWN_ORDERS]
        names = [THE_PLAN, *own, *usual_strategies(self.state.plan.plant)]
        offer(self.choice, {name: name for name in names}, self.showing)
        show(self._back, self.showing != THE_PLAN)
        show(self._take_back, self.showing == OWN_ORDERS and bool(self._before_each_edit))

    def _build_the_rest(self) -> None:
        from battam_core.widgets.order_counts import OrderCounts
        from battam_core.widgets.plan_details import details

        self.close_up = styled(LinePlot(110, has_x_label=False), "bt-close-up")
        self.close_up.x_scale.allow_padding = False  # to line up with the chart above
        self.choice = styled(gestures.Dropdown(description="Show"), "bt-inline")
        on_edit(self.choice, lambda: self.look_at(self.choice.value))
        self._back = button("Back to the plan", partial(self.look_at, THE_PLAN), "bt-go")
        self._take_back = button("Take back this edit", self.take_back)
        hint = markup.paragraph(_HINT, "bt-help")
        tools = box([self.choice, self._take_back, self._back, hint], "bt-row")
        self._charts.children = [self.editor.plot, tools, self.close_up]
        self.order_counts = OrderCounts(self.state)
        self.details = details(self.state)
        self._desk.children = [self._charts, self.order_counts]
        self._results.children = [*self._results.children, self.editor.table, *self.details]
        self._show_parts()

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self._show_parts()

    def _show_parts(self) -> None:
        for part in (*self._desk.children, *self._results.children):
            if isinstance(part, View):
                part.set_visible(self._visible)
