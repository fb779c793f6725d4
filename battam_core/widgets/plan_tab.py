"""The Plan tab: headline figures, charts, strategies and tables."""

from collections.abc import Callable

import ipywidgets as widgets

from battam_core.display import plan_tables
from battam_core.plan.result import Plan
from battam_core.plan.tables import usual_augment_years
from battam_core.scenario.timeline import period_name
from battam_core.text.formatting import count, energy, money
from battam_core.widgets import markup
from battam_core.widgets.fade_charts import StepsChart
from battam_core.widgets.markup import box, styled
from battam_core.widgets.plan_charts import CapacityChart, CashFlowChart, CostChart, UnitsChart
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View

_TABLES: dict[str, Callable[[Plan], plan_tables.Rows]] = {
    "Schedule": plan_tables.period_rows,
    "Cash flow": plan_tables.cash_flow_rows,
    "Costs": plan_tables.cost_rows,
    "Figures": plan_tables.figure_rows,
}


def headline_figures(plan: Plan) -> list[tuple[str, str, str]]:
    currency, statistics, baseline = (
        plan.scenario.finance.currency,
        plan.statistics,
        plan.baseline_cost,
    )
    years = plan.scenario.horizon.months / 12
    span = f"over {years:.3g} year{'' if years == 1 else 's'}"
    discounted = plan.scenario.finance.discount_rate_per_year != 0
    saving = ("–", "running to end of life falls short")
    if baseline is not None:
        saved = (baseline - plan.cost) / abs(baseline or 1)
        share = f"{saved:.{2 if saved < 0.001 else 1}%} " if baseline else ""
        saving = (money(baseline - plan.cost, currency), f"{share}against run to end of life")
    orders = count(len(statistics["purchase_time_points"]), "order")
    levelised = plan.levelised_cost_per_kwh
    cards = [
        (
            "Lifecycle cost",
            money(plan.cost, currency),
            f"present value {span}" if discounted else span,
        ),
        ("Saving", *saving),
        (
            "Units bought",
            f"{statistics['units_bought']:,}",
            f"{energy(statistics['mwh_bought'] * 1000)} in {orders}",
        ),
        (
            "Cost per kWh",
            "–" if levelised is None else money(levelised, currency),
            "of energy discharged",
        ),
    ]
    if plan.profit is not None:
        cards.append(("Profit", money(plan.profit, currency), "margin less all costs"))
    return cards


class PlanTab(View):
    watches = ("plan", "scenario", "failure", "battery", "live")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._status, self._headline, self._warnings, self._summary = (
            widgets.HTML() for _ in range(4)
        )
        self._capacity = CapacityChart()
        self._details: _Details | None = None
        self._drawn: tuple[object, ...] = ()
        first_screen = [
            self._headline,
            self._warnings,
            self._capacity,
            styled(self._summary, "bt-summary"),
        ]
        self._results = box(first_screen, "bt-stack", "bt-results")
        self.children = [self._status, self._results]

    def refresh(self) -> None:
        state, plan = self.state, self.state.plan
        self._status.value = self._status_line()
        markup.show(self._results, plan is not None)
        markup.set_class(self._results, "bt-stale", not state.is_current)
        if not state.is_current:
            return
        self._headline.value = markup.figures(headline_figures(plan))
        self._warnings.value = markup.notes(plan.warnings)
        # A better bound alone changes no chart.
        showing = (plan.scenario, plan.cost, plan.status == "optimal", state.battery, state.live)
        if showing == self._drawn:
            return
        self._drawn = showing
        self._capacity.draw(plan.scenario, plan.solution)
        self._summary.value = markup.paragraph(plan.summary)
        if state.live:  # what lies below the first screen must not delay it
            details = self._details or _Details(state)
            details.draw(plan)
            if self._details is None:
                self._details = details
                self._results.children = [*self._results.children, details]

    def _status_line(self) -> str:
        state = self.state
        if state.failure:
            kept = ["The last plan that could be made is shown below, faded."] if state.plan else []
            return markup.notes([state.failure, *kept], "error")
        status, text = "updating", "Updating…"
        if state.is_current:
            status, text = state.plan.status, state.plan.status_text
        return markup.status(status, text)


class _Details(widgets.Box):
    """The smaller charts, the strategies and the tables."""

    def __init__(self, state: AppState) -> None:
        self.state, self._horizon_months = state, 0
        self._charts, self._fade = (UnitsChart(), CostChart(), CashFlowChart()), StepsChart()
        self._strategies, self._table = widgets.HTML(), widgets.HTML()
        self._table_choice = styled(widgets.ToggleButtons(options=list(_TABLES)), "bt-segments")
        self._augment_years = widgets.BoundedIntText(
            1, min=1, max=100, description="Augment every (years)"
        )
        for choice in (self._table_choice, styled(self._augment_years, "bt-inline")):
            choice.observe(lambda _: self._draw_tables(), "value")
        rules = markup.heading(
            "Against the rules of thumb", "Each is costed the same way, under the same limits."
        )
        title = box([widgets.HTML(rules), self._augment_years], "bt-row", "bt-spread")
        parts = [
            box([*self._charts[:2], self._fade, self._charts[2]], "bt-grid"),
            box([title, self._strategies], "bt-card"),
            box([self._table_choice, self._table], "bt-card"),
        ]
        super().__init__(parts, _dom_classes=["bt-stack"])

    def draw(self, plan: Plan) -> None:
        scenario, horizon = plan.scenario, plan.scenario.horizon
        for chart in self._charts:
            chart.draw(scenario, plan.solution)
        self._fade.draw(
            scenario.battery[self.state.battery], horizon.months_per_period, period_name(scenario)
        )
        if self._horizon_months != horizon.months:
            self._horizon_months = horizon.months
            self._augment_years.value = usual_augment_years(horizon.months)
        self._draw_tables()

    def _draw_tables(self) -> None:
        with self.state.showing_errors():
            if plan := self.state.plan:
                self._strategies.value = markup.table(
                    plan_tables.strategy_rows(plan, self._augment_years.value)
                )
                self._table.value = markup.table(_TABLES[self._table_choice.value](plan))
