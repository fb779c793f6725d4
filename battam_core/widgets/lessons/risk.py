"""Lesson 7: the charts of risk, each with its result in words."""

from battam_core.display import study_tables
from battam_core.display.charts.risk import reliability_chart, rolling_chart, stress_charts
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import Replanning
from battam_core.studies.stress import StressTest
from battam_core.text import markup
from battam_core.text.formatting import money
from battam_core.widgets import plain
from battam_core.widgets.lessons.views import Stack
from battam_core.widgets.plot import DotsPlot, LinePlot
from battam_core.widgets.styling import box


class StressView(Stack):
    def __init__(self) -> None:
        self.headline = plain.HTML()
        fan = LinePlot(250, has_x_label=False)
        shortfall = LinePlot(230, has_x_label=False)
        costs = LinePlot(230)
        self._plots = fan, shortfall, costs
        super().__init__(self.headline, fan, box([shortfall, costs], "bt-grid"))

    def draw(self, test: StressTest) -> None:
        currency = test.scenario.finance.currency
        reliability = test.summary["reliability"]
        self.headline.value = markup.figures(
            [
                ("Reliability", f"{reliability:.1%}", "of futures have no shortfall"),
                ("Cost as planned", money(test.plan.cost, currency), "if the forecast is right"),
            ]
        )
        for plot, chart in zip(self._plots, stress_charts(test), strict=True):
            plot.draw(chart)


class ReliabilityView(Stack):
    def __init__(self) -> None:
        self._chart = DotsPlot()
        self.verdict = plain.HTML()
        super().__init__(self._chart, self.verdict)

    def draw(self, search: Reliability) -> None:
        self._chart.draw(reliability_chart(search))
        sentences = study_tables.reliability_sentences(search)
        self.verdict.value = markup.notes(sentences if search.done == search.total else [], "info")


class ReplanningView(Stack):
    def __init__(self) -> None:
        self._chart = LinePlot(280, has_x_label=False)
        self.table = plain.HTML()
        super().__init__(self._chart, self.table)

    def draw(self, run: Replanning) -> None:
        self._chart.draw(rolling_chart(run))
        costs = study_tables.policy_rows(run)
        self.table.value = markup.table(costs) if len(costs) > 1 else ""
