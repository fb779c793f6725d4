"""The Plan tab: headline figures, charts, strategies and tables."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets

from battam_core.display import plan_tables
from battam_core.display.changes import story
from battam_core.display.charts.fade import steps_chart
from battam_core.display.charts.plan import cash_flow_chart, cost_chart, units_chart
from battam_core.display.figures import figure_rows, headline_cards
from battam_core.display.listing import defaults_sentence
from battam_core.display.messages import in_labels
from battam_core.editing.ranges import with_ranges
from battam_core.plan.result import Plan
from battam_core.plan.run_on import RunOn
from battam_core.plan.strategies import usual_augment_years, usual_replace_year
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.markup import Rows, tag
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.controls import NameControl
from battam_core.widgets.conversion import Conversion
from battam_core.widgets.entries import draw_quietly, on_edit
from battam_core.widgets.plot import BarPlot, LinePlot, SupplyPlot
from battam_core.widgets.state import OWN_ORDERS, AppState
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.view import View, plan_status

_FIRST_SCREEN_S = 0.15  # for the browser to draw it
_TABLES: dict[str, Callable[[Plan], Rows]] = {
    "Schedule": plan_tables.period_rows,
    "Orders": plan_tables.order_rows,
    "Cash flow": plan_tables.cash_flow_rows,
    "Costs": plan_tables.cost_rows,
    "Figures": figure_rows,
}


class PlanTab(View):
    watches = ("plan", "scenario", "failure", "battery", "live")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._status, self._headline, self._warnings = (plain.HTML() for _ in range(3))
        self._capacity, self._summary = SupplyPlot(300), styled(plain.HTML(), "bt-summary")
        self._conversion = box([], "bt-stack", "bt-hidden")
        self._run_on = box([], "bt-row", "bt-run-on", "bt-hidden")
        self._details: _Details | None = None
        self._later = Background(_FIRST_SCREEN_S)
        self._drawn: tuple[object, ...] = ()
        self._story = styled(plain.HTML(), "bt-story")
        # Nothing of varying height stands above the chart, or it would jump under a drag.
        first_screen = [
            self._headline,
            self._story,
            self._capacity,
            self._run_on,
            self._warnings,
            self._conversion,
            self._summary,
        ]
        self._results = box(first_screen, "bt-stack", "bt-results")
        self._top = box([self._status], "bt-row", "bt-spread", "bt-top")
        self.children = [self._top, self._results]

    def refresh(self) -> None:
        state, plan = self.state, self.state.plan
        kept = "The last plan that could be made is shown below, faded." * bool(plan)
        self._status.value = plan_status(state, kept)
        self._offer_a_name()
        show(self._results, plan is not None)
        set_class(self._results, "bt-stale", not state.is_current)
        if not state.is_current:
            return
        # A better bound alone changes no chart.
        showing = (plan.scenario, plan.cost, plan.status == "optimal", state.battery, state.live)
        is_new = showing != self._drawn
        self._drawn = showing
        if is_new:  # first, so that the browser can draw it while the rest is worked out
            self._capacity.draw(plan.plant, plan.solution)
        self._headline.value = markup.figures(headline_cards(plan))
        self._story.value = markup.notes([story(state.earlier_plan, plan)], "info")
        in_its_own_box = plan.run_on.warning if plan.run_on else None
        others = [warning for warning in plan.warnings if warning != in_its_own_box]
        self._warnings.value = markup.notes(map(in_labels, others))
        self._offer_conversion(plan.plant)
        self._offer_to_run_on(plan.run_on)
        defaults = defaults_sentence(plan.plant)
        self._summary.value = markup.paragraph(plan.summary) + markup.notes([defaults], "info")
        if is_new and state.live:
            self._later.after_the_delay(partial(self._draw_details, plan), state.show_error)

    def _draw_details(self, plan: Plan) -> None:
        """They lie below the first screen, and must hold up neither it nor the next move."""
        if not self.state.is_current:
            self._drawn = ()
            return
        details = self._details or _Details(self.state)
        details.draw(plan)
        if self._details is None:
            self._details = details
            self._results.children = [*self._results.children, details]

    def _offer_a_name(self) -> None:
        if self.state.is_edited and len(self._top.children) == 1:
            name = NameControl(self.state)
            name.set_visible(True)
            self._top.children = [self._status, name]

    def _offer_conversion(self, plant: Plant) -> None:
        applies = plant.kind.is_average_capacity
        if applies and not self._conversion.children:
            self._conversion.children = [Conversion(self.state)]
        show(self._conversion, applies)

    def _offer_to_run_on(self, run_on: RunOn | None) -> None:
        show(self._run_on, run_on is not None)
        if run_on is None:
            return
        if not self._run_on.children:
            accept = button("Run the units on", self._run_units_on, "bt-go")
            self._run_on.children = [plain.HTML(), accept]
        self._run_on.children[0].value = markup.notes([in_labels(run_on.warning)])

    def _run_units_on(self) -> None:
        if self.state.is_current and self.state.plan.run_on:
            longer_lived = self.state.plan.run_on.scenario
            self.state.scenario = with_ranges(longer_lived, self.state.scenario.ranges)


class _Details(plain.Box):
    """The smaller charts, the strategies and the tables."""

    def __init__(self, state: AppState) -> None:
        self.state, self._horizon_months = state, 0
        self._plots = {chart: BarPlot() for chart in (units_chart, cost_chart, cash_flow_chart)}
        self._fade = LinePlot()
        units, costs, cash_flow = self._plots.values()
        self._strategies, self._table = plain.HTML(), plain.HTML()
        self._table_choice = styled(widgets.ToggleButtons(options=list(_TABLES)), "bt-segments")
        self._years = [
            styled(widgets.BoundedIntText(1, min=1, max=300, description=label), "bt-inline")
            for label in ("Augment every (years)", "Replace after year")
        ]
        for choice in (self._table_choice, *self._years):
            on_edit(choice, self._draw_tables)
        rules = markup.heading(
            "Against the usual strategies", "Each is costed the same way, under the same limits."
        )
        title = box([rules, box(self._years, "bt-row")], "bt-row", "bt-spread")
        own = button("Check your own orders", self._open_own_orders, "bt-link")
        self._for_owners = styled(plain.HTML(), "bt-statements")
        parts = [
            self._for_owners,
            box([units, costs, self._fade, cash_flow], "bt-grid"),
            box([title, self._strategies, own], "bt-card"),
            box([self._table_choice, self._table], "bt-card"),
        ]
        super().__init__(parts, _dom_classes=["bt-stack"])

    def draw(self, plan: Plan) -> None:
        scenario, horizon = plan.scenario, plan.scenario.horizon
        for chart, plot in self._plots.items():
            plot.draw(chart(plan.plant, plan.solution))
        self._fade.draw(steps_chart(plan.plant, self.state.battery))
        draw_quietly(self._years[1], max=max(1, _last_year_to_replace(scenario)))
        if self._horizon_months != horizon.months:
            self._horizon_months = horizon.months
            for entry, usual in zip(
                self._years, (usual_augment_years, usual_replace_year), strict=True
            ):
                draw_quietly(entry, value=usual(horizon.months))
        show(self._years[1], _can_replace(plan.plant))
        self._for_owners.value = _statements(plan) if plan.plant.kind.is_a_project else ""
        self._draw_tables()

    def _draw_tables(self) -> None:
        with self.state.showing_errors():
            if plan := self.state.plan:
                years = [entry.value for entry in self._years[: 1 + _can_replace(plan.plant)]]
                self._strategies.value = markup.table(plan_tables.strategy_rows(plan, *years))
                self._table.value = markup.table(_TABLES[self._table_choice.value](plan))

    def _open_own_orders(self) -> None:
        self.state.data_section, self.state.tab = OWN_ORDERS, "Your data"


def _last_year_to_replace(scenario: Scenario) -> int:
    """The last whole year that leaves a period after it."""
    horizon = scenario.horizon
    return (horizon.months - horizon.months_per_period) // 12


def _can_replace(plant: Plant) -> bool:
    return plant.kind.is_a_project and _last_year_to_replace(plant.scenario) > 0


def _statements(plan: Plan) -> str:
    """The tables that an owner asks for first."""
    tables = {"Orders": ("", plan_tables.order_rows(plan))} | plan_tables.year_tables(plan)
    return markup.join(
        *(
            tag(
                "div",
                markup.heading(title, remark),
                markup.table(rows, "bt-totalled"),
                class_="bt-card",
            )
            for title, (remark, rows) in tables.items()
        )
    )
