"""The stress test, the search for a reserve, and rolling re-planning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from battam_core.display import study_tables
from battam_core.display.charts.kinds import LineChart
from battam_core.display.charts.risk import reliability_chart, rolling_chart, stress_charts
from battam_core.display.study_tables import NO_PENALTY, stress_doubts
from battam_core.errors import InputError
from battam_core.plan.result import Plan
from battam_core.plant.kinds import kind_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.studies.draws import RISK_INPUTS
from battam_core.studies.reliability import TARGET, Reliability, Reserve
from battam_core.studies.rolling import SERVICE_LEVEL, Replanning
from battam_core.studies.stress import StressTest
from battam_core.text import markup
from battam_core.text.formatting import count, money
from battam_core.text.markup import Rows, Tone
from battam_core.widgets import plain
from battam_core.widgets.entries import Setting
from battam_core.widgets.plot import DotsPlot, LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.opener import PlanOpener
from battam_core.widgets.studies.panel import Request, StudyPanel, beside
from battam_core.widgets.styling import box, show
from battam_core.widgets.trouble import plain_message

_FIRST_VALUES = {
    "demand_spread": 0.05,
    "fade_spread": 0.1,
    "price_spread": 0.1,
    "persistence": 0.8,
    "draws": 1000,
    "seed": 0,
}
_PERCENTILES = "P10 is the value that 10% of the draws fall below; P50 is the median."
_POLICIES = (
    "Perfect foresight knows all demand. The fixed plan is made once, from the first forecast. The "
    "rule of thumb buys what the next period's forecast lacks, and works every unit until it dies."
)


class Draws(plain.Box):
    """The spreads, the number of draws and the seed. Two panels show the same one."""

    def __init__(self, state: AppState) -> None:
        described = RISK_INPUTS | {"persistence": replace(RISK_INPUTS["persistence"], slider=None)}
        self.settings = {
            key: Setting(key, described[key], value) for key, value in _FIRST_VALUES.items()
        }
        super().__init__(list(self.settings.values()), _dom_classes=["bt-settings", "bt-thirds"])
        self._suggested = _FIRST_VALUES["demand_spread"]
        self._suit(state.scenario)
        state.observe(lambda change: self._suit(change.new), "scenario")

    def _suit(self, scenario: Scenario) -> None:
        """A contract's demand is certain, unless the user has said otherwise."""
        spread, earlier = self.settings["demand_spread"], self._suggested
        self._suggested = 0.0 if kind_of(scenario).is_a_project else _FIRST_VALUES["demand_spread"]
        if spread.value == earlier != self._suggested:
            spread.take(self._suggested)

    @property
    def values(self) -> Mapping[str, Any]:
        return {key: setting.value for key, setting in self.settings.items()}

    def on_change(self, callback: Callable[[Any], None]) -> None:
        for setting in self.settings.values():
            setting.observe(callback, "value")


_draws_of = lru_cache(maxsize=1)(Draws)


@dataclass(frozen=True, eq=False)
class _Stress:
    """A stress test's results, which take too long to work out on the event loop."""

    plan: Plan
    summary: dict[str, Any]
    charts: list[LineChart]
    rows: Rows
    warnings: list[str]


class StressPanel(StudyPanel):
    watches = ("scenario", "plan", "failure")
    follows, steps, file_name = True, "draws", "stress_test.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.draws = draws = _draws_of(state)
        draws.on_change(self.settings_changed)
        self._headline, self._notes, self._table = (plain.HTML() for _ in range(3))
        self.fan = LinePlot(250, has_x_label=False)
        self.shortfall = LinePlot(230, has_x_label=False)
        self.costs = LinePlot(230)
        lead = (
            "What if the future differs? Your plan's purchases and retirements are held fixed, "
            "and tried in many drawn futures."
        )
        self.lay_out(
            [markup.paragraph(lead), draws],
            [
                self._headline,
                self.fan,
                box([self.shortfall, self.costs], "bt-grid"),
                self._notes,
                box([self._table], "bt-card"),
            ],
        )

    def request(self) -> Request | None:
        state, values = self.state, self.draws.values
        if state.failure:
            raise InputError("", f"There is no plan to test. {plain_message(state.failure)}")
        if not state.is_current:
            return None
        # A better bound alone makes a new plan object, but the same schedule.
        inputs = state.scenario, state.plan.cost, values
        return Request(inputs, partial(StressTest, state.plan, **values))

    def read(self, study: StressTest) -> _Stress:
        rows = study_tables.stress_rows(study)
        return _Stress(study.plan, study.summary, stress_charts(study), rows, study.warnings)

    def draw(self, test: _Stress) -> None:
        scenario = test.plan.scenario
        summary = test.summary
        self._headline.value = markup.figures(_stress_figures(test)) + markup.notes(test.warnings)
        for plot, chart in zip((self.fan, self.shortfall, self.costs), test.charts, strict=True):
            plot.draw(chart)
        texts = [_PERCENTILES]
        if summary["reliability"] < 1:
            texts.append("“Reserve” finds how much more to buy so that shortfalls are rare.")
        self._notes.value = markup.notes(texts + stress_doubts(scenario, summary), "info")
        self._table.value = markup.table(test.rows)


def _stress_figures(test: _Stress) -> list[tuple[str, str, str]]:
    summary, scenario = test.summary, test.plan.scenario
    amount = partial(money, currency=scenario.finance.currency)
    cost, profit, period = summary["cost"], summary["profit"], period_name(scenario)
    cards = [
        ("Reliability", f"{summary['reliability']:.1%}", f"of draws meet demand every {period}"),
        ("Low cost (P10)", amount(cost["p10"]), "1 draw in 10 costs less"),
        ("Median cost (P50)", amount(cost["p50"]), f"as planned {amount(test.plan.cost)}"),
        ("High cost (P90)", amount(cost["p90"]), "1 draw in 10 costs more"),
    ]
    if profit:
        span = f"P10 {amount(profit['p10'])}, P90 {amount(profit['p90'])}"
        cards.append(("Net present value (P50)", amount(profit["p50"]), span))
    return cards


class ReliabilityPanel(StudyPanel):
    steps, file_name = "reserves", "reliability.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.draws = draws = _draws_of(state)
        self.target = Setting("target", replace(TARGET, label="Target reliability"), 0.9)
        draws.on_change(self.settings_changed)
        self.target.observe(self.settings_changed, "value")
        self.opener = PlanOpener(state)
        self.chart = DotsPlot(250, self.opener.open_plan)
        self._verdict, self._table = plain.HTML(), plain.HTML()
        lead = (
            "What does it cost to be safe? A reserve is capacity beyond the expected demand. This "
            "finds the least that meets your target."
        )
        self.lay_out(
            [beside(lead, self.target), draws],
            [self._verdict, self.chart, self.opener, box([self._table], "bt-card")],
        )

    def request(self) -> Request:
        inputs, values = (self.state.scenario, self.target.value), self.draws.values
        return Request((*inputs, values), partial(Reliability, *inputs, **values))

    def draw(self, study: Reliability) -> None:
        chosen = study.chosen
        self.chart.draw(reliability_chart(study))
        self._table.value = markup.table(study_tables.reliability_rows(study))
        finished = study.done == study.total
        places = [(_reserve_label(point), point) for point in study.points]
        self.opener.list_points(places, _reserve_label(chosen) if chosen and finished else None)
        texts = ["The search has not ended, so a smaller reserve may yet be enough."]
        if finished:
            texts = study_tables.reliability_sentences(study) or [study.points[0].cause]
        tone: Tone = "info" if not finished else "good" if chosen else "warning"
        self._verdict.value = markup.notes(texts, tone)


def _reserve_label(point: Reserve) -> str:
    return f"Demand plus a {point.reserve:.2%} reserve" if point.reserve else "No reserve"


class RollingPanel(StudyPanel):
    steps, file_name = "periods", "rolling.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.service_level = Setting("service_level", SERVICE_LEVEL, 0.95)
        self.service_level.observe(self.settings_changed, "value")
        self.chart = LinePlot(240, has_x_label=False)
        self._policies, self._notes, self._table = (plain.HTML() for _ in range(3))
        self._comparison = box([self._policies], "bt-card", "bt-wrap")
        lead = (
            "What if demand is only learned as it comes? Rolling re-planning forecasts from the "
            "past alone, adds a reserve, solves, and commits one period at a time."
        )
        self.lay_out(
            [beside(lead, self.service_level)],
            [self.chart, self._comparison, self._notes, box([self._table], "bt-card")],
        )

    def request(self) -> Request:
        scenario, level = self.state.scenario, self.service_level.value
        return Request((scenario, level), partial(Replanning, scenario, service_level=level))

    def draw(self, study: Replanning) -> None:
        scenario = study.scenario
        summary = study.summary
        self.chart.draw(rolling_chart(study))
        show(self._comparison, not summary.empty)
        self._policies.value = markup.heading(
            f"After {count(study.total, period_name(scenario))}", _POLICIES
        ) + markup.table(study_tables.policy_rows(study))
        free = scenario.demand.shortfall_penalty_per_kwh is None and summary["periods_short"].any()
        doubts = [NO_PENALTY] if free else []
        self._notes.value = markup.notes(doubts + study.warnings)
        self._table.value = markup.table(study_tables.rolling_rows(study))
