"""The views of the lesson on what a cycle costs."""

from battam_core.display.charts.operation import profit_chart, week_charts
from battam_core.display.operation_tables import wear_sentences
from battam_core.operation.dispatch import Dispatch
from battam_core.studies.wear import WearSweep
from battam_core.text import markup
from battam_core.text.formatting import money, number
from battam_core.widgets import plain
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.styling import box


class WeekView(plain.Box):
    """A dispatch's totals, and one week of it."""

    def __init__(self) -> None:
        self.cards, self._plots = plain.HTML(), (LinePlot(190), LinePlot(190))
        super().__init__([self.cards, box(self._plots, "bt-grid")], _dom_classes=["bt-stack"])

    def draw(self, shown: tuple[Dispatch, int]) -> None:
        dispatch, week = shown
        sold_mwh = dispatch.discharged_kwh / 1000
        self.cards.value = markup.figures(
            [
                ("Trading margin", money(dispatch.margin, "$"), "in the year, before wear"),
                ("Full cycles", number(round(dispatch.full_cycles)), "in the year"),
                ("Sold", f"{number(sold_mwh)} MWh", "in the year"),
            ]
        )
        for plot, chart in zip(self._plots, week_charts(dispatch, week, "$"), strict=True):
            plot.draw(chart)


class ProfitView(plain.Box):
    def __init__(self) -> None:
        self._plot, self.verdict = LinePlot(260), plain.HTML()
        super().__init__([self._plot, self.verdict], _dom_classes=["bt-stack"])

    def draw(self, sweep: WearSweep) -> None:
        currency = sweep.scenario.finance.currency
        self._plot.draw(profit_chart(sweep.points, sweep.best, None, currency))
        sentences = wear_sentences(sweep) if sweep.done == sweep.total else []
        self.verdict.value = markup.paragraph(" ".join(sentences))
