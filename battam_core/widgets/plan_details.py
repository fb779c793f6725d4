"""What stands below the plan's chart: offers to change it, its money, and folds for the rest."""

from collections.abc import Callable

import ipywidgets as widgets

from battam_core.display import plan_tables
from battam_core.display.answer import asides
from battam_core.display.charts.plan import cash_flow_chart, units_chart
from battam_core.display.figures import figure_rows
from battam_core.display.listing import defaults_sentence
from battam_core.display.marginal import STAIRCASE, marginal_chart, marginal_sentence
from battam_core.display.messages import in_labels
from battam_core.editing.ranges import with_ranges
from battam_core.errors import InputError
from battam_core.plan.result import Plan
from battam_core.plan.strategies import usual_augment_years, usual_replace_year
from battam_core.text import markup
from battam_core.text.markup import Rows
from battam_core.widgets import gestures, plain
from battam_core.widgets.board import Board
from battam_core.widgets.conversion import Conversion
from battam_core.widgets.entries import draw_quietly, on_edit, typed_number
from battam_core.widgets.fold import Fold
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show, styled
from battam_core.widgets.trouble import input_note
from battam_core.widgets.view import View

_TABLES: dict[str, Callable[[Plan], Rows]] = {
    "Orders": plan_tables.order_rows,
    "Year by year": lambda plan: plan_tables.year_tables(plan)["Year by year"][1],
    "Costs by year": lambda plan: plan_tables.year_tables(plan)["Costs by year"][1],
    "Costs": plan_tables.cost_rows,
    "Cash flow": plan_tables.cash_flow_rows,
    "Schedule": plan_tables.period_rows,
    "Figures": figure_rows,
}


def folds(state: AppState) -> list[Fold]:
    return [
        Fold("Compare with simple rules", lambda: [Rules(state)]),
        Fold("What would more demand cost?", lambda: [MarginalCosts(state)]),
        Fold("All tables and charts", lambda: [Tables(state)]),
    ]


class _OfThePlan(View):
    """It draws only a plan that belongs to the present inputs. The tab fades any other."""

    watches = ("plan",)

    def refresh(self) -> None:
        if self.state.is_current:
            self.draw(self.state.plan)

    def draw(self, plan: Plan) -> None:
        raise NotImplementedError


class Overview(_OfThePlan):
    """Any offer to change the inputs, the money, and a fold of what was assumed."""

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._run_on = plain.HTML()
        self.run_on = button("Run the units on", self._run_units_on, "bt-go")
        self._offer = box([self._run_on, self.run_on], "bt-row", "bt-run-on")
        self.conversion = Conversion(state)
        self._money = plain.HTML()
        self._assumed = plain.HTML()
        self.caveats = Fold("", lambda: [self._assumed])
        self.children = [self._offer, self.conversion, self._money, self.caveats]
        self.add_class("bt-overview")

    def draw(self, plan: Plan) -> None:
        show(self._offer, plan.run_on is not None)
        self._run_on.value = markup.notes([in_labels(plan.run_on.warning)]) if plan.run_on else ""
        show(self.conversion, plan.plant.kind.is_average_capacity)
        assumed = [text for text in (*asides(plan), defaults_sentence(plan.plant)) if text]
        show(self.caveats, bool(assumed))
        self.caveats.toggle.description = f"Assumptions and defaults ({len(assumed)})"
        self._assumed.value = markup.notes(assumed, "info")
        table = markup.table(plan_tables.money_rows(plan), "bt-totalled")
        lead = f"{plan.summary} {plan_tables.money_remark(plan)}"
        words = markup.tag("div", markup.heading("The plan and its money", lead))
        self._money.value = markup.card(words, table)

    def _run_units_on(self) -> None:
        if self.state.is_current and self.state.plan.run_on:
            longer_lived = self.state.plan.run_on.scenario
            self.state.scenario = with_ranges(longer_lived, self.state.scenario.ranges)


class Rules(_OfThePlan):
    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._horizon_months = 0
        self.years = [
            styled(gestures.Text(description=label), "bt-inline", "bt-short")
            for label in ("Augment every (years)", "Replace after year")
        ]
        for entry in self.years:
            on_edit(entry, self._state_changed)
        self._table = plain.HTML()
        lead = markup.paragraph("Each is costed as the plan is, under the same limits.", "bt-help")
        self.children = [box([*self.years, lead], "bt-row"), self._table]

    def draw(self, plan: Plan) -> None:
        horizon = plan.scenario.horizon
        augment, replace = self.years
        last_year = (horizon.months - horizon.months_per_period) // 12  # with a period after it
        if self._horizon_months != horizon.months:
            self._horizon_months = horizon.months
            draw_quietly(augment, value=str(usual_augment_years(horizon.months)))
            draw_quietly(replace, value=str(usual_replace_year(horizon.months)))
        can_replace = plan.plant.kind.is_a_project and last_year > 0
        show(replace, can_replace)
        try:
            interval = typed_number(augment, augment.description)
            year = typed_number(replace, replace.description) if can_replace else None
            self._table.value = markup.table(plan_tables.strategy_rows(plan, interval, year))
        except InputError as error:
            boxes = {"augment_every_years": augment, "replace_in_year": replace}
            name = boxes[error.field].description if error.field in boxes else error.field
            self._table.value = input_note(InputError(name, error.cause))


class MarginalCosts(_OfThePlan):
    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._board = Board()
        self.children = [self._board]

    def draw(self, plan: Plan) -> None:
        sentence = markup.paragraph(marginal_sentence(plan))
        self._board.draw([sentence, marginal_chart(plan), markup.paragraph(STAIRCASE, "bt-help")])


class Tables(_OfThePlan):
    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.choice = styled(widgets.ToggleButtons(options=list(_TABLES)), "bt-segments")
        on_edit(self.choice, self._state_changed)
        self._board = Board()
        self.children = [self.choice, self._board]

    def draw(self, plan: Plan) -> None:
        title = self.choice.value
        remark = plan_tables.year_tables(plan)[title][0] if "year" in title else ""
        table = markup.paragraph(remark, "bt-help") + markup.table(_TABLES[title](plan))
        charts = [chart(plan.plant, plan.solution) for chart in (units_chart, cash_flow_chart)]
        self._board.draw([table, charts])
