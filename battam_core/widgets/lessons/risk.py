"""Lesson 7: views of the three studies of uncertainty."""

import ipywidgets as widgets

from battam_core import palette
from battam_core.formatting import money
from battam_core.readable import energy_unit, money_unit
from battam_core.scenario.timeline import time_point_labels
from battam_core.studies import readable
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import Replanning
from battam_core.studies.stress import StressTest
from battam_core.widgets import markup
from battam_core.widgets.lessons.views import CurveChart, Stack


class StressView(Stack):
    def __init__(self) -> None:
        self.headline = widgets.HTML()
        self._fan = CurveChart("", "", lambda x, y: f"{y:,.0f}")
        self._risk = CurveChart("", "Chance (%)", lambda x, y: f"{y:.1f}%")
        super().__init__(self.headline, markup.box([self._fan, self._risk], "bt-grid"))

    def draw(self, test: StressTest) -> None:
        table, summary, scenario = test.table, test.summary, test.plan.scenario
        low, middle, high = (
            money(summary["cost"][p], scenario.finance.currency) for p in ("p10", "p50", "p90")
        )
        self.headline.value = markup.figures(
            [
                ("Reliability", f"{summary['reliability']:.1%}", "of futures have no shortfall"),
                ("Median cost", middle, f"P10 {low}, P90 {high}"),
            ]
        )
        self._fan.y_axis.label, unit = energy_unit(table["demand_p90_kwh"].max())
        columns = {
            "Demand, P10": "demand_p10_kwh",
            "Demand, P90": "demand_p90_kwh",
            "Capacity, P10": "capacity_p10_kwh",
        }
        curves = {label: (table["period"], table[name] / unit) for label, name in columns.items()}
        colours = palette.GREY, palette.DEMAND, palette.BOUGHT
        self._fan.plot("Capacity and demand", curves, colours=colours)
        risk = {"In each period": (table["period"], 100 * table["shortfall_probability"])}
        self._risk.plot("Chance of a shortfall", risk, colours=[palette.SHORTFALL])
        self._risk.y_range(0, 100)
        for chart in (self._fan, self._risk):
            chart.time_axis(list(table["date"]), scenario.horizon.months_per_period)


class ReliabilityView(Stack):
    def __init__(self) -> None:
        self._chart = CurveChart("Reliability (%)", "", lambda x, y: f"{x:.1f}% for {y:,.1f}")
        self.verdict = widgets.HTML()
        super().__init__(self._chart, self.verdict)

    def draw(self, search: Reliability) -> None:
        table, currency = search.table.dropna(subset="cost"), search.scenario.finance.currency
        self._chart.y_axis.label, unit = money_unit(table["cost"].max(), currency)
        curve = 100 * table["reliability"], table["cost"] / unit
        self._chart.plot("Cost by reliability", {"One dot for each reserve": curve}, None, (0, 101))
        finished = search.done == search.total
        sentences = readable.reliability_sentences(search, currency) if finished else []
        self.verdict.value = markup.notes(sentences, "info")


class ReplanningView(Stack):
    def __init__(self) -> None:
        self._chart, self.table = CurveChart("", "", lambda x, y: f"{y:,.0f}"), widgets.HTML()
        super().__init__(self._chart, self.table)

    def draw(self, run: Replanning) -> None:
        table, scenario = run.table, run.scenario
        self._chart.y_axis.label, unit = energy_unit(table["demand_kwh"].max())
        curves = {}
        for policy in ("Fixed plan", "Rolling re-planning"):
            rows = table[table["policy"] == policy]
            curves[policy] = rows["period"], rows["capacity_kwh"] / unit
        curves["Demand"] = rows["period"], rows["demand_kwh"] / unit
        colours = palette.ORANGE, palette.BLUE, palette.DEMAND
        self._chart.plot("Capacity on site", curves, None, (0, run.total), colours)
        self._chart.time_axis(time_point_labels(scenario)[:-1], scenario.horizon.months_per_period)
        costs = readable.policy_rows(run, scenario.finance.currency)
        self.table.value = markup.table(costs) if len(costs) > 1 else ""
