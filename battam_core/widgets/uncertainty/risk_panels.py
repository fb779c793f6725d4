"""The stress test, the search for a reserve, and rolling re-planning."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from battam_core.display.boards import risk
from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.study_tables import reliability_rows, rolling_rows
from battam_core.errors import InputError
from battam_core.plant.kinds import kind_of
from battam_core.scenario.scenario import Scenario
from battam_core.studies.draws import RISK_INPUTS
from battam_core.studies.reliability import TARGET, Reliability, Reserve
from battam_core.studies.rolling import SERVICE_LEVEL, Replanning
from battam_core.studies.stress import StressTest
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.entries import Setting
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, StudyPanel, beside
from battam_core.widgets.trouble import plain_message

_FIRST_VALUES = {
    "demand_spread": 0.05,
    "fade_spread": 0.1,
    "price_spread": 0.1,
    "persistence": 0.8,
    "draws": 1000,
    "seed": 0,
}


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
        return {key: setting.read() for key, setting in self.settings.items()}

    def on_change(self, callback: Callable[[], None]) -> None:
        for setting in self.settings.values():
            setting.on_change(callback)


_draws_of = lru_cache(maxsize=1)(Draws)


class StressPanel(StudyPanel):
    watches = ("scenario", "plan", "failure")
    follows = True
    steps = "draws"
    file_name = "stress_test.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.draws = _draws_of(state)
        self.draws.on_change(self.settings_changed)
        lead = (
            "What if the future differs? Your plan's purchases and retirements are held fixed, "
            "and tried in many drawn futures."
        )
        self.lay_out(markup.paragraph(lead), self.draws)

    def request(self) -> Request | None:
        state, values = self.state, self.draws.values
        if state.failure:
            raise InputError("", f"There is no plan to test. {plain_message(state.failure)}")
        if not state.is_current:
            return None
        # A better bound alone makes a new plan object, but the same schedule.
        inputs = state.scenario, state.plan.cost, values
        return Request(inputs, partial(StressTest, state.plan, **values))

    def read(self, test: StressTest) -> Parts:
        return [*risk.stress_board(test), *risk.stress_details(test)]


class ReliabilityPanel(StudyPanel):
    steps = "reserves"
    file_name = "reliability.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.draws = _draws_of(state)
        self.draws.on_change(self.settings_changed)
        self.target = Setting("target", replace(TARGET, label="Target reliability"), 0.9)
        self.target.on_change(self.settings_changed)
        lead = (
            "What does it cost to be safe? A reserve is capacity beyond the expected demand. This "
            "finds the least that meets your target."
        )
        self.lay_out(beside(lead, self.target), self.draws)

    def request(self) -> Request:
        inputs = self.state.scenario, self.target.read()
        values = {**self.draws.values, "prove": self.proofs.value}
        return Request((*inputs, values), partial(Reliability, *inputs, **values))

    def parts(self, study: Reliability) -> list[Any]:
        chosen = study.chosen if study.done == study.total else None
        places = [(_reserve_label(point), point) for point in study.points]
        self.opener.list_points(places, _reserve_label(chosen) if chosen else None)
        table = table_card(reliability_rows(study))
        return [*risk.reserve_board(study), self.opener, self.offer_proofs(study.points), table]


def _reserve_label(point: Reserve) -> str:
    return f"Demand plus a {point.reserve:.2%} reserve" if point.reserve else "No reserve"


class RollingPanel(StudyPanel):
    steps = "periods"
    file_name = "rolling.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.service_level = Setting("service_level", SERVICE_LEVEL, 0.95)
        self.service_level.on_change(self.settings_changed)
        lead = (
            "What if demand is only learned as it comes? Rolling re-planning forecasts from the "
            "past alone, adds a reserve, solves, and commits one period at a time."
        )
        self.lay_out(beside(lead, self.service_level))

    def request(self) -> Request:
        scenario, level = self.state.scenario, self.service_level.read()
        return Request((scenario, level), partial(Replanning, scenario, service_level=level))

    def parts(self, study: Replanning) -> Parts:
        return [*risk.replanning_board(study), table_card(rolling_rows(study))]
