"""One round of lesson 3's game. The optimum is not even computed until the player commits."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from battam_core.display.charts.plan import capacity_chart, with_every_handle
from battam_core.errors import InputError
from battam_core.milp.rules import run_to_end_of_life
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.teaching.game import fault_of, play
from battam_core.teaching.results import MOST_UNITS_AN_ORDER, Result
from battam_core.text import markup
from battam_core.text.formatting import count, file_stem, label, money
from battam_core.text.markup import Card, Tone
from battam_core.widgets import plain
from battam_core.widgets.order_editor import OrderEditor, Typed, as_deliveries
from battam_core.widgets.scripted import DownloadButton
from battam_core.widgets.styling import box, button, show, styled
from battam_core.widgets.trouble import error_note


def verdict(
    scenario: Scenario, mine: Schedule, rule: Schedule, best: Plan | None
) -> tuple[str, Tone]:
    if fault := fault_of(scenario, mine):
        return f"{fault} The plan does not count yet.", "warning"
    if best and mine.cost <= best.bound + mine.cost_tolerance:
        return "You have matched the optimum. It is proved that no plan costs less.", "good"
    lead, currency = rule.cost - mine.cost, scenario.finance.currency
    against_rule = "You are level with the rule of thumb"
    if abs(lead) > mine.cost_tolerance:
        against_rule = f"You {'beat' if lead > 0 else 'trail'} the rule of thumb by "
        against_rule += money(abs(lead), currency)
    if best is None:
        return f"Demand is met. {against_rule}. Commit when you can find nothing cheaper.", "info"
    behind = money(max(mine.cost - best.cost, 0), currency)
    return f"Demand is met. {against_rule}, and the optimiser is {behind} ahead.", "info"


class Round(plain.Box):
    """`code` is given if the scenario follows from one. `on_change` is called after each move."""

    def __init__(
        self,
        scenario: Scenario,
        title: str = "",
        code: str | None = None,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self.scenario, self._title, self._code, self._on_change = scenario, title, code, on_change
        self.plant = plant_of(scenario)
        self.cohorts = self.plant.cohorts
        self.rule = run_to_end_of_life(self.cohorts)
        self.committed: list[int] | None = None
        labels = time_point_labels(scenario)[:-1]
        kind = self.cohorts.problem.types[0]
        currency = scenario.finance.currency
        self.purchases = [0] * len(labels)
        self._is_unfinished = False  # the table holds something that cannot be played
        self.editor = OrderEditor(230, "Type your orders in a table", self._take_orders)
        self.score = styled(plain.HTML(), "bt-score")
        self.commit = button("Commit this plan", self._commit, "bt-go")
        self._reveal = button(
            "Show the optimiser's plan", lambda: self.load(self.best.solution.ordered[0])
        )
        buttons = [
            self.commit,
            button("Start again", partial(self.load, [0] * len(labels))),
            button("Play the rule of thumb", partial(self.load, self.rule.ordered[0])),
            self._reveal,
        ]
        self.student = styled(widgets.Text(description="Your name"), "bt-inline")
        self.download = DownloadButton("Download my result", "result.json", self.result)
        self._committed_text = plain.HTML()
        self._hand_in = box(
            [self._committed_text, box([self.student, self.download], "bt-row")], "bt-card"
        )
        supply = ", ".join(f"{kwh:,.0f}" for kwh in kind.supply_kwh[:, 0])
        terms = markup.paragraph(
            f"Drag each dot up to buy units. A unit gives {supply} kWh as it ages, and each order "
            f"costs {money(kind.order_cost[0], currency)}."
        )
        by_period = [
            ["", *labels],
            ["Demand (kWh)", *(f"{kwh:,.0f}" for kwh in self.cohorts.problem.demand_kwh)],
            ["Unit price", *(money(price, currency) for price in kind.price)],
        ]
        # The chart comes first, so that a longer verdict never moves it under the hand.
        desk = box([terms + markup.table(by_period)], "bt-stack", "bt-desk")
        parts = [desk, self.editor.plot, self.score, box(buttons, "bt-row"), self.editor.table]
        super().__init__([*parts, self._hand_in], _dom_classes=["bt-stack"])
        self._draw()

    @cached_property
    def best(self) -> Plan:
        return solve(self.scenario)

    def load(self, purchases: Any, typed: Typed | None = None) -> None:
        self.purchases = [int(units) for units in purchases]
        self._is_unfinished = False
        self._draw(typed)

    def _take_orders(self, typed: Typed) -> None:
        try:
            purchases = as_deliveries(self.scenario, typed)[0]
            if purchases.max() > MOST_UNITS_AN_ORDER:
                raise InputError("An order", f"must be at most {MOST_UNITS_AN_ORDER:,} units")
        except InputError as error:
            self._is_unfinished = True
            self.commit.disabled = True
            self.score.value = error_note(
                error, after="No plan can be committed until this is mended."
            )
            self.editor.draw_unchecked(typed)
        else:
            self.load(purchases, typed)

    def _commit(self) -> None:
        """The press may have been made before the button was disabled."""
        if not self._is_unfinished:
            self.settle(self.purchases)

    def settle(self, purchases: Sequence[int]) -> None:
        """Only the first plan that is committed can be handed in."""
        mine = play(self.cohorts, purchases)
        if self.committed or fault_of(self.scenario, mine):
            return
        self.committed, self.commit.disabled = list(purchases), True
        self.commit.description = "Solving…"
        cost = money(mine.cost, self.scenario.finance.currency)
        self._committed_text.value = markup.heading(
            f"You committed a plan that costs {cost}",
            "That is the one to hand in. You may go on playing, but it will not change.",
        )
        try:
            self._draw()
        except Exception as error:
            self.score.value = error_note(error)

    def result(self) -> bytes:
        assert self.committed
        if not (student := label(self.student.value, 60)):
            raise InputError(
                "", "Type your name first, so that your result can be told from others."
            )
        self.download.file_name = f"{file_stem(f'{student} {self._title}')}.json"
        return Result(
            battam_game=1,
            student=student,
            round=self._title,
            purchases=self.committed,
            cost=round(play(self.cohorts, self.committed).cost, 6),
            code=self._code,
            scenario=None if self._code else self.scenario.to_dict(),
        ).to_bytes()

    def _draw(self, typed: Typed | None = None) -> None:
        scenario, best = self.scenario, self.best if self.committed else None
        mine = play(self.cohorts, self.purchases)
        cards = [self._card("Your plan", mine), self._card("Rule of thumb", self.rule)]
        cards.append(
            self._card(best.label, best.solution)
            if best
            else ("Optimiser", "?", "shown when you commit")
        )
        text, tone = verdict(scenario, mine, self.rule, best)
        self.score.value = markup.figures(cards) + markup.notes([text], tone)
        self.editor.draw(scenario, mine, with_every_handle(capacity_chart(self.plant, mine)), typed)
        self.commit.disabled = tone == "warning"
        for part, is_for_afterwards in (
            (self.commit, False),
            (self._reveal, True),
            (self._hand_in, True),
        ):
            show(part, bool(best) == is_for_afterwards)
        self._on_change()

    def _card(self, title: str, schedule: Schedule) -> Card:
        orders = count(int(np.count_nonzero(schedule.ordered)), "order")
        size = f"{count(int(schedule.ordered.sum()), 'unit')}, {orders}"
        return title, money(schedule.cost, self.scenario.finance.currency), size
