"""Lesson 7: the Uncertainty tab's charts, each with its result in words."""

from battam_core.display import study_tables
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import Replanning
from battam_core.studies.stress import StressTest
from battam_core.text import markup
from battam_core.text.formatting import money
from battam_core.widgets import plain
from battam_core.widgets.lessons.views import Stack
from battam_core.widgets.styling import box
from battam_core.widgets.uncertainty import risk_charts


class StressView(Stack):
    def __init__(self) -> None:
        self.headline, self._costs = plain.HTML(), risk_charts.CostSpreadPlot()
        self._fan, self._risk = risk_charts.FanPlot(), risk_charts.ShortfallPlot()
        super().__init__(self.headline, self._fan, box([self._risk, self._costs], "bt-grid"))

    def draw(self, test: StressTest) -> None:
        table, scenario = test.table, test.plan.scenario
        currency, reliability = scenario.finance.currency, test.summary["reliability"]
        self.headline.value = markup.figures(
            [
                ("Reliability", f"{reliability:.1%}", "of futures have no shortfall"),
                ("Cost as planned", money(test.plan.cost, currency), "if the forecast is right"),
            ]
        )
        self._fan.draw(scenario, table)
        self._risk.draw(scenario, table)
        self._costs.draw(test.costs, currency)


class ReliabilityView(Stack):
    def __init__(self) -> None:
        self._chart, self.verdict = risk_charts.ReliabilityPlot(), plain.HTML()
        super().__init__(self._chart, self.verdict)

    def draw(self, search: Reliability) -> None:
        self._chart.draw(search)
        sentences = study_tables.reliability_sentences(search)
        self.verdict.value = markup.notes(sentences if search.done == search.total else [], "info")


class ReplanningView(Stack):
    def __init__(self) -> None:
        self._chart, self.table = risk_charts.RollingPlot(), plain.HTML()
        super().__init__(self._chart, self.table)

    def draw(self, run: Replanning) -> None:
        self._chart.draw(run)
        costs = study_tables.policy_rows(run)
        self.table.value = markup.table(costs) if len(costs) > 1 else ""
