"""The views of lesson 2."""

from collections.abc import Sequence

from battam_core.display.tables import Column, as_rows
from battam_core.plan.result import Plan
from battam_core.teaching.cell_rules import rule_of
from battam_core.teaching.grid import Flows, grid
from battam_core.teaching.own_model import solution_card
from battam_core.text import markup
from battam_core.text.formatting import money
from battam_core.widgets import plain
from battam_core.widgets.scripted import ClickableHtml
from battam_core.widgets.styling import box

__all__ = ["GridView", "duals_table", "side_by_side", "solution_card"]


class GridView(plain.Box):
    """A plan's grid of age by time, beside the constraint of the cell that was last clicked."""

    def __init__(self) -> None:
        self._picked = (1, 2)
        self.grid = ClickableHtml()
        self.grid.on_msg(lambda _, message, __: self.pick(message["point"]))
        self._side = plain.HTML()
        super().__init__([box([self.grid], "bt-stack"), self._side], _dom_classes=["bt-grid-view"])

    def draw(self, plan: Plan) -> None:
        self._plan = plan
        flows = Flows.of(plan.solution)
        if self._picked not in flows.cells:
            self._picked = flows.cells[0]
        self.grid.value = grid(flows, self._picked)
        cost = markup.figures([("Cost", money(plan.cost, "$"), plan.status_text)])
        rule = markup.tag("div", rule_of(plan.solution, self._picked).html, role="status")
        self._side.value = markup.join(rule, cost)

    def pick(self, position: int) -> None:
        self._picked = Flows.of(self._plan.solution).cells[position]
        self.draw(self._plan)


def side_by_side(*cards: str) -> str:
    return markup.tag("div", *map(markup.Html, cards), class_="bt-grid")  # lessons pass their own


def duals_table(duals: Sequence[float], more_kwh: float, extra_costs: Sequence[float]) -> str:
    """What the duals foretell of more demand in each period, beside what a new solve finds."""
    columns = [
        Column("Period", range(len(duals)), "whole"),
        Column("Dual, for each kWh", duals, "cents"),
        Column(f"Dual × {more_kwh:g} kWh", [dual * more_kwh for dual in duals], "cents"),
        Column("A new solve", extra_costs, "cents"),
    ]
    return markup.card(markup.table(as_rows(columns, "$")))
