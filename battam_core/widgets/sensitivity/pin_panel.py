"""Pin a plan, change inputs, and see the two side by side."""

import ipywidgets as widgets

from battam_core.display.columns import as_text
from battam_core.display.figures import Figure, plan_figures
from battam_core.display.listing import differences
from battam_core.display.palette import COST_ITEMS
from battam_core.plan.result import STATUS_WORDS, Plan
from battam_core.text import markup
from battam_core.text.formatting import count, gap_percent, money
from battam_core.text.markup import Rows
from battam_core.widgets.plot import SupplyPlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show
from battam_core.widgets.view import View, plan_status

_NAMES = ("Pinned", "Now")
_LEAD = "The pinned plan stays put while you change inputs or examples."
_SAME = "Your present plan is pinned. Move any slider, and the new plan appears beside it."


def _compared(plan: Plan) -> list[Figure]:
    figures, costs = plan_figures(plan), plan.solution.present_values
    figures["profit"] = figures["profit"]._replace(label="Profit")  # whatever the kind of demand
    items = (
        Figure(f"\N{EM SPACE}{label}", costs.get(item, 0.0), "money")
        for item, (label, _) in COST_ITEMS.items()
    )
    names = "cost_per_kwh", "lcos", "profit", "units_bought", "orders", "mwh_bought", "missed"
    return [figures["cost"], *items, *(figures[name] for name in names)]


def comparison_rows(pinned: Plan, now: Plan) -> Rows:
    """Figures that are nil in both plans are left out."""
    was, currency = pinned.scenario.finance.currency, now.scenario.finance.currency
    rows = [["Figure", *_NAMES, "Change"]]
    for old, new in zip(_compared(pinned), _compared(now), strict=True):
        change = (new.amount or 0) - (old.amount or 0)
        comparable = abs(change) > 1e-9 and None not in (old.amount, new.amount)
        comparable &= was == currency or new.kind not in ("money", "price")
        sign = "+" if change > 0 else "−"
        difference = sign + as_text(abs(change), new.kind, currency) if comparable else "–"
        if old.amount or new.amount:
            texts = as_text(old.amount, old.kind, was), as_text(new.amount, new.kind, currency)
            rows.append([old.label, *texts, difference])
    return [*rows, ["Gap", gap_percent(pinned.gap), gap_percent(now.gap), "–"]]


def verdict(pinned: Plan, now: Plan) -> str:
    currency, change = now.scenario.finance.currency, now.cost - pinned.cost
    if currency != pinned.scenario.finance.currency:
        return "The two plans are in different currencies."
    if abs(change) < 0.005:
        return "The two plans cost the same."
    share = f" ({abs(change / pinned.cost):.1%})" if pinned.cost else ""
    found = f"{money(abs(change), currency)}{share} {'more' if change > 0 else 'less'}"
    unproved = max(pinned.bound, now.bound) <= min(pinned.cost, now.cost)
    caveat = " That is within the plans' gaps, so it may not be real." * unproved
    return f"The plan now costs {found} than the pinned one.{caveat}"


class PinPanel(View):
    """The first plan that it sees is pinned, so there is always something to compare with."""

    watches = ("plan", "scenario", "failure")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.pinned: Plan | None = None
        self.pin = button("Pin the present plan", self._pin, "bt-go")
        self.swap = button("Swap the two", self._swap, tooltip="Edit the pinned inputs")
        self._status, self._figures, self._differences = (widgets.HTML() for _ in range(3))
        self._charts = [SupplyPlot(220) for _ in _NAMES]
        self._titles = [widgets.HTML() for _ in _NAMES]
        self._sides = [
            box(parts, "bt-stack", "bt-side")
            for parts in zip(self._titles, self._charts, strict=True)
        ]
        tables = [
            box([table], "bt-card", "bt-wrap") for table in (self._differences, self._figures)
        ]
        self._tables = box(tables, "bt-grid", "bt-comparison")
        self._drawn: list[object] = [None, None]
        lead = widgets.HTML(markup.paragraph(_LEAD))
        self.children = [
            box([lead, box([self.pin, self.swap], "bt-row")], "bt-row", "bt-spread"),
            self._status,
            box(self._sides, "bt-grid"),
            self._tables,
        ]

    def refresh(self) -> None:
        state, plan = self.state, self.state.plan
        if state.is_current and (not self.pinned or self._improves_on_pinned(plan)):
            self.pinned = plan
        differs = self.pinned is not None and self.pinned.scenario != state.scenario
        self.pin.disabled = self.swap.disabled = not (differs and state.is_current)
        show(self._tables, self.pinned is not None and self.pinned.scenario != plan.scenario)
        for part in self._sides:
            show(part, self.pinned is not None)
        for part in (self._sides[1], self._tables):
            set_class(part, "bt-stale", not state.is_current)
        if state.failure or not state.is_current:
            self._status.value = plan_status(state, "")
        elif self.pinned:
            text = verdict(self.pinned, plan) if differs else _SAME
            self._status.value = markup.notes([text], "info")
            self._draw(self.pinned, plan)

    def _improves_on_pinned(self, plan: Plan) -> bool:
        assert self.pinned
        return plan.scenario == self.pinned.scenario and plan.gap < self.pinned.gap

    def _draw(self, pinned: Plan, now: Plan) -> None:
        plans = pinned, now
        for name, title, plan in zip(_NAMES, self._titles, plans, strict=True):
            cost = money(plan.cost, plan.scenario.finance.currency)
            # Only the present plan is still being improved.
            status = "within_gap" if plan is not now and plan.status == "improving" else plan.status
            known = STATUS_WORDS[status].format(gap=gap_percent(plan.gap))
            title.value = markup.heading(f"{name}: {cost}", known)
        changed = differences(pinned.scenario, now.scenario)
        rows = changed[["label", "first_text", "second_text"]].to_numpy().tolist()
        self._differences.value = markup.heading(
            f"What differs: {count(len(rows), 'input')}"
        ) + markup.table([["Input", *_NAMES], *rows])
        self._figures.value = markup.heading("Figures") + markup.table(comparison_rows(*plans))
        showing: list[object] = [(plan.scenario, plan.cost) for plan in plans]
        if showing == self._drawn:  # a better bound alone changes no chart
            return
        self._drawn = showing
        for chart, plan in zip(self._charts, plans, strict=True):
            chart.draw(plan.scenario, plan.solution)
        plots = [chart.plot for chart in self._charts]
        if len({(type(plot), plot.y_axis.label) for plot in plots}) == 1:
            low, top = min(p.y_scale.min for p in plots), max(p.y_scale.max for p in plots)
            for plot in plots:
                plot.y_range(low, top)

    def _pin(self) -> None:
        if self.state.is_current:
            self.pinned = self.state.plan
            self._state_changed()

    def _swap(self) -> None:
        if self.pinned and self.state.is_current:
            earlier, self.pinned = self.pinned, self.state.plan
            with self.state.hold_trait_notifications():
                self.state.plan, self.state.scenario = earlier, earlier.scenario
