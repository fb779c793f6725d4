"""Lesson 3: the player sets each period's purchases, against the rule of thumb and the optimum."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from battam_core.display.plan_charts import capacity_chart
from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text import markup
from battam_core.text.formatting import count, energy, money
from battam_core.text.markup import Tone, tag
from battam_core.widgets.entries import draw_quietly, on_edit
from battam_core.widgets.lessons.live import Panel, slider
from battam_core.widgets.plot import BarPlot
from battam_core.widgets.styling import box, button, styled
from battam_core.widgets.trouble import error_note


def play(cohorts: Cohorts, purchases: Sequence[int]) -> Schedule:
    """The schedule that buys these units of a single type, and keeps each until it wears out."""
    units = np.where(cohorts.buyable, np.array(purchases)[cohorts.start], cohorts.owned)
    return to_schedule(cohorts, units[:, None] * cohorts.alive)


def verdict(mine: Schedule, rule: Schedule, best: Plan) -> tuple[str, Tone]:
    currency = best.scenario.finance.currency
    if len(short := np.flatnonzero(mine.shortfall_kwh)):
        first = time_point_labels(best.scenario)[short[0]]
        return (
            f"Demand is missed in {count(len(short), 'period')}, first in {first} by "
            f"{energy(mine.shortfall_kwh[short[0]])}. The plan does not count yet.",
            "warning",
        )
    if mine.violations:
        return f"The plan breaks {', '.join(mine.violations)}, so it does not count.", "warning"
    if mine.cost <= best.bound + mine.cost_tolerance:
        return "You have matched the optimum. It is proved that no plan costs less.", "good"
    lead = rule.cost - mine.cost
    against_rule = "You are level with the rule of thumb"
    if abs(lead) > mine.cost_tolerance:
        against_rule = f"You {'beat' if lead > 0 else 'trail'} the rule of thumb by "
        against_rule += money(abs(lead), currency)
    behind = money(max(mine.cost - best.cost, 0), currency)
    return f"Demand is met. {against_rule}, and the optimiser is {behind} ahead.", "info"


class Round(widgets.Box):
    """One scenario of the game."""

    def __init__(self, scenario: Scenario) -> None:
        self.best = solve(scenario)
        self.cohorts = build_cohorts(self.best.solution.problem)
        self.rule = run_to_end_of_life(self.cohorts)
        most, labels = int(self.cohorts.most.max()), time_point_labels(scenario)[:-1]
        kind, currency = self.cohorts.problem.types[0], scenario.finance.currency
        self.sliders = [
            slider(f"{label} at {money(price, currency)}", 0, 0, most, 1)
            for label, price in zip(labels, kind.price, strict=True)
        ]
        self.score, self._chart = widgets.HTML(), BarPlot(190)
        presets = {
            "Start again": [0] * len(labels),
            "Play the rule of thumb": self.rule.ordered[0],
            "Show the optimiser's plan": self.best.solution.ordered[0],
        }
        buttons = [button(label, partial(self.load, units)) for label, units in presets.items()]
        for control in self.sliders:
            on_edit(control, self._draw)
        supply = ", ".join(f"{kwh:,.0f}" for kwh in kind.supply_kwh)
        fee = money(kind.order_cost[0], currency)
        terms = markup.paragraph(f"A unit gives {supply} kWh as it ages. Each order costs {fee}.")
        desk = [tag("h3", "Units to buy") + terms, box(self.sliders, "bt-dials", "bt-orders")]
        # The sliders come first, so that a longer verdict never moves them under the hand.
        parts = [box(desk, "bt-stack", "bt-desk"), self.score, self._chart, box(buttons, "bt-row")]
        super().__init__(parts, _dom_classes=["bt-stack"])
        self._draw()

    def load(self, purchases: Any) -> None:
        for control, units in zip(self.sliders, purchases, strict=True):
            draw_quietly(control, value=int(units))
        self._draw()

    def _draw(self) -> None:
        scenario, best = self.best.scenario, self.best
        mine = play(self.cohorts, [control.value for control in self.sliders])
        plans = {
            "Your plan": mine,
            "Rule of thumb": self.rule,
            best.label: best.solution,
        }
        cards = [
            (label, money(plan.cost, scenario.finance.currency), _size(plan))
            for label, plan in plans.items()
        ]
        text, tone = verdict(mine, self.rule, best)
        self.score.value = markup.figures(cards) + markup.notes([text], tone)
        self._chart.draw(capacity_chart(scenario, mine))


def _size(schedule: Schedule) -> str:
    orders = count(int(np.count_nonzero(schedule.ordered)), "order")
    return f"{count(int(schedule.ordered.sum()), 'unit')}, {orders}"


class Game(Panel):
    """Each round is a scenario with one battery type. It is solved when first opened."""

    def __init__(self, rounds: Mapping[str, Scenario]) -> None:
        self._scenarios = rounds
        self.rounds: dict[str, Round] = {}
        self.picker = styled(widgets.ToggleButtons(options=list(rounds)), "bt-segments")
        self._board = box([], "bt-stack", "bt-game")
        super().__init__(self.picker, self._board)
        self.picker.observe(self._open, "value")
        self._open()

    def _open(self, _: Any = None) -> None:
        name = self.picker.value
        try:
            if name not in self.rounds:
                self.rounds[name] = Round(self._scenarios[name])
            self._board.children = [self.rounds[name]]
        except Exception as error:
            self._board.children = [widgets.HTML(error_note(error))]
