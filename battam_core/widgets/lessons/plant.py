"""Lesson 6: a real plant's plan, and what augmenting at a fixed interval costs."""

import ipywidgets as widgets

from battam_core.build import build_problem
from battam_core.display import plan_tables
from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.rules import augment_every
from battam_core.plan.result import Plan
from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import money
from battam_core.widgets import markup
from battam_core.widgets.lessons.views import CurveChart, Stack
from battam_core.widgets.plan_charts import CapacityChart, CashFlowChart, CostChart
from battam_core.widgets.plan_tab import headline_figures


def cost_by_interval(scenario: Scenario) -> dict[int, float]:
    """The cost of augmenting every 1, 2, 3… years, wherever that meets the requirement."""
    cohorts, horizon = build_cohorts(build_problem(scenario)[0]), scenario.horizon
    schedules = {
        years: augment_every(cohorts, max(1, round(12 * years / horizon.months_per_period)))
        for years in range(1, horizon.months // 12 + 1)
    }
    return {years: plan.cost for years, plan in schedules.items() if not plan.violations}


class IntervalView(Stack):
    def __init__(self) -> None:
        self.headline = widgets.HTML()
        self._chart = CurveChart(
            "Years between orders", "", lambda x, y: f"Every {x:g} years: {y:,.2f}"
        )
        super().__init__(self.headline, self._chart)

    def draw(self, scenario: Scenario) -> None:
        costs, currency = cost_by_interval(scenario), scenario.finance.currency
        best, longest = min(costs, key=costs.__getitem__), max(costs)
        extra = money(costs[longest] - costs[best], currency)
        every = "Every year" if best == 1 else f"Every {best} years"
        self.headline.value = markup.figures(
            [
                ("Best fixed interval", every, f"for {money(costs[best], currency)}"),
                (f"One order for {longest} years", f"{extra} more", "overbuilding on day one"),
            ]
        )
        self._chart.y_axis.label, unit = plan_tables.money_unit(costs[best], currency)
        curve = list(costs), [cost / unit for cost in costs.values()]
        self._chart.plot("Cost by interval", {"Present value": curve}, x_range=(0, longest + 0.5))


class PlanView(Stack):
    """A plan's headline figures, its capacity, its money, and the rules of thumb beside it."""

    def __init__(self) -> None:
        self.headline, self._summary, self._table = (widgets.HTML() for _ in range(3))
        self._charts = CapacityChart(240), CostChart(), CashFlowChart()
        pair, table = markup.box(self._charts[1:], "bt-grid"), markup.box([self._table], "bt-card")
        super().__init__(self.headline, self._charts[0], self._summary, table, pair)

    def draw(self, plan: Plan) -> None:
        self.headline.value = markup.figures(headline_figures(plan)) + markup.notes(plan.warnings)
        self._summary.value = markup.paragraph(f"{plan.status_text}. {plan.summary}")
        self._table.value = markup.table(plan_tables.strategy_rows(plan))
        for chart in self._charts:
            chart.draw(plan.scenario, plan.solution)
