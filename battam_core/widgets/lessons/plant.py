"""Lesson 6: a real plant's plan, and what augmenting at a fixed interval costs."""

from battam_core.display import plan_tables
from battam_core.display.charts.lessons import interval_chart
from battam_core.display.charts.plan import capacity_chart, cash_flow_chart, contract_chart
from battam_core.display.figures import headline_cards
from battam_core.display.messages import in_labels
from battam_core.milp.rules import augment_every
from battam_core.plan.result import Plan
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.formatting import money
from battam_core.widgets import plain
from battam_core.widgets.capacity_plot import CapacityPlot
from battam_core.widgets.lessons.views import Stack
from battam_core.widgets.plot import BarPlot, LinePlot
from battam_core.widgets.styling import box, show


def cost_by_interval(scenario: Scenario) -> dict[int, float]:
    """The cost of augmenting every 1, 2, 3… years, wherever that meets the requirement."""
    cohorts, horizon = plant_of(scenario).cohorts, scenario.horizon
    schedules = {
        years: augment_every(cohorts, max(1, round(12 * years / horizon.months_per_period)))
        for years in range(1, horizon.months // 12 + 1)
    }
    return {years: plan.cost for years, plan in schedules.items() if not plan.violations}


class IntervalView(Stack):
    def __init__(self) -> None:
        self.headline, self._chart = plain.HTML(), LinePlot(260)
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
        self._chart.draw(interval_chart(costs, currency))


class PlanView(Stack):
    """A plan's headline figures, its capacity, its money, and the rules of thumb beside it."""

    def __init__(self) -> None:
        self.headline, self._summary, self._table = (plain.HTML() for _ in range(3))
        self._capacity = CapacityPlot(240)
        self._close_up = LinePlot(150, has_x_label=False)
        self._money = plain.HTML()
        self._cash_flow = BarPlot()
        table = box([self._table], "bt-card")
        pair = box([box([self._money], "bt-card"), self._cash_flow], "bt-grid")
        super().__init__(self.headline, self._capacity, self._close_up, self._summary, table, pair)

    def draw(self, plan: Plan) -> None:
        self.headline.value = markup.figures(headline_cards(plan)) + markup.notes(
            map(in_labels, plan.warnings)
        )
        self._summary.value = markup.paragraph(f"{plan.status_text}. {plan.summary}")
        self._table.value = markup.table(plan_tables.strategy_rows(plan))
        self._capacity.draw(capacity_chart(plan.plant, plan.solution))
        show(self._close_up, plan.plant.kind.holds_at_every_moment)
        if plan.plant.kind.holds_at_every_moment:
            self._close_up.draw(contract_chart(plan.plant, plan.solution))
        self._money.value = markup.table(plan_tables.money_rows(plan), "bt-totalled")
        self._cash_flow.draw(cash_flow_chart(plan.plant, plan.solution))
