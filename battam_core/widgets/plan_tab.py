"""The Plan tab: headline figures, charts, strategies and tables."""

from collections.abc import Callable

import ipywidgets as widgets

from battam_core.display import plan_tables
from battam_core.display.fade_charts import steps_chart
from battam_core.display.figures import figure_rows, headline_cards
from battam_core.display.plan_charts import capacity_chart, cash_flow_chart, cost_chart, units_chart
from battam_core.plan.result import Plan
from battam_core.plan.tables import usual_augment_years
from battam_core.text import markup
from battam_core.text.markup import Rows
from battam_core.widgets.entries import draw_quietly, on_edit
from battam_core.widgets.plot import BarPlot, LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, set_class, show, styled
from battam_core.widgets.view import View, plan_status

_TABLES: dict[str, Callable[[Plan], Rows]] = {
    "Schedule": plan_tables.period_rows,
    "Cash flow": plan_tables.cash_flow_rows,
    "Costs": plan_tables.cost_rows,
    "Figures": figure_rows,
}


class PlanTab(View):
    watches = ("plan", "scenario", "failure", "battery", "live")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._status, self._headline, self._warnings = (widgets.HTML() for _ in range(3))
        self._capacity, self._summary = BarPlot(300), styled(widgets.HTML(), "bt-summary")
        self._details: _Details | None = None
        self._drawn: tuple[object, ...] = ()
        first_screen = [self._headline, self._warnings, self._capacity, self._summary]
        self._results = box(first_screen, "bt-stack", "bt-results")
        self.children = [self._status, self._results]

    def refresh(self) -> None:
        state, plan = self.state, self.state.plan
        kept = "The last plan that could be made is shown below, faded." * bool(plan)
        self._status.value = plan_status(state, kept)
        show(self._results, plan is not None)
        set_class(self._results, "bt-stale", not state.is_current)
        if not state.is_current:
            return
        self._headline.value = markup.figures(headline_cards(plan))
        self._warnings.value = markup.notes(plan.warnings)
        # A better bound alone changes no chart.
        showing = (plan.scenario, plan.cost, plan.status == "optimal", state.battery, state.live)
        if showing == self._drawn:
            return
        self._drawn = showing
        self._capacity.draw(capacity_chart(plan.scenario, plan.solution))
        self._summary.value = markup.paragraph(plan.summary)
        if state.live:  # what lies below the first screen must not delay it
            details = self._details or _Details(state)
            details.draw(plan)
            if self._details is None:
                self._details = details
                self._results.children = [*self._results.children, details]


class _Details(widgets.Box):
    """The smaller charts, the strategies and the tables."""

    def __init__(self, state: AppState) -> None:
        self.state, self._horizon_months = state, 0
        self._plots = {chart: BarPlot() for chart in (units_chart, cost_chart, cash_flow_chart)}
        self._fade = LinePlot()
        units, costs, cash_flow = self._plots.values()
        self._strategies, self._table = widgets.HTML(), widgets.HTML()
        self._table_choice = styled(widgets.ToggleButtons(options=list(_TABLES)), "bt-segments")
        self._augment_years = widgets.BoundedIntText(
            1, min=1, max=100, description="Augment every (years)"
        )
        for choice in (self._table_choice, styled(self._augment_years, "bt-inline")):
            on_edit(choice, self._draw_tables)
        rules = markup.heading(
            "Against the rules of thumb", "Each is costed the same way, under the same limits."
        )
        title = box([rules, self._augment_years], "bt-row", "bt-spread")
        parts = [
            box([units, costs, self._fade, cash_flow], "bt-grid"),
            box([title, self._strategies], "bt-card"),
            box([self._table_choice, self._table], "bt-card"),
        ]
        super().__init__(parts, _dom_classes=["bt-stack"])

    def draw(self, plan: Plan) -> None:
        scenario, horizon = plan.scenario, plan.scenario.horizon
        for chart, plot in self._plots.items():
            plot.draw(chart(scenario, plan.solution))
        self._fade.draw(steps_chart(scenario, self.state.battery))
        if self._horizon_months != horizon.months:
            self._horizon_months = horizon.months
            draw_quietly(self._augment_years, value=usual_augment_years(horizon.months))
        self._draw_tables()

    def _draw_tables(self) -> None:
        with self.state.showing_errors():
            if plan := self.state.plan:
                self._strategies.value = markup.table(
                    plan_tables.strategy_rows(plan, self._augment_years.value)
                )
                self._table.value = markup.table(_TABLES[self._table_choice.value](plan))
