"""Pin a plan, change inputs, and see the two side by side."""

from typing import Any

import ipywidgets as widgets

from battam_core.display.differences import differences
from battam_core.display.plan_tables import Rows
from battam_core.plan.result import Plan
from battam_core.plan.tables import COST_LABELS
from battam_core.text.formatting import count, energy, gap_percent, money, number
from battam_core.widgets import markup
from battam_core.widgets.markup import box, set_class, show, styled
from battam_core.widgets.plan_charts import CapacityChart
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View

_NAMES = ("Pinned", "Now")
_LEAD = "The pinned plan stays put while you change inputs or examples."
_SAME = "Your present plan is pinned. Move any slider, and the new plan appears beside it."


def _amounts(plan: Plan) -> dict[str, tuple[float | None, str]]:
    """Each figure, and whether it is money, energy or a count."""
    items = plan.costs["present_value"]
    return {
        "Lifecycle cost": (plan.cost, "money"),
        **{f"\N{EM SPACE}{COST_LABELS[item]}": (amount, "money") for item, amount in items.items()},
        "Cost per kWh": (plan.levelised_cost_per_kwh, "money"),
        "Profit": (plan.profit, "money"),
        "Units bought": (plan.statistics["units_bought"], "count"),
        "Orders placed": (len(plan.statistics["purchase_time_points"]), "count"),
        "Capacity bought": (plan.statistics["mwh_bought"] * 1000, "energy"),
        "Demand missed": (plan.periods["shortfall_kwh"].sum(), "energy"),
    }


def _text(amount: float | None, kind: str, currency: str, signed: bool = False) -> str:
    if amount is None:
        return "–"
    size = abs(amount)
    digits = {"money": money(size, currency), "energy": energy(size), "count": number(size)}[kind]
    return f"{'−' if amount < 0 else '+' * signed}{digits}"


def comparison_rows(pinned: Plan, now: Plan) -> Rows:
    """Figures that are nil in both plans are left out."""
    currencies = pinned.scenario.finance.currency, now.scenario.finance.currency
    rows, later = [["Figure", *_NAMES, "Change"]], _amounts(now)
    for label, (first, kind) in _amounts(pinned).items():
        second, change = later[label][0], None
        if first is not None and second is not None and abs(second - first) > 1e-9:
            change = None if kind == "money" and len(set(currencies)) > 1 else second - first
        if first or second:
            texts = map(_text, (first, second), [kind] * 2, currencies)
            rows.append([label, *texts, _text(change, kind, currencies[1], signed=True)])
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
        self.pin = styled(widgets.Button(description="Pin the present plan"), "bt-go")
        self.swap = widgets.Button(description="Swap the two", tooltip="Edit the pinned inputs")
        self.pin.on_click(self._pin)
        self.swap.on_click(self._swap)
        self._status, self._figures, self._differences = (widgets.HTML() for _ in range(3))
        self._charts = [CapacityChart(220) for _ in _NAMES]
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
        if state.failure:
            self._status.value = markup.notes([state.failure], "error")
        elif not state.is_current:
            self._status.value = markup.notes(["Updating…"], "info")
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
            known = plan.status_text if plan is now else plan.status_text.partition(", still")[0]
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
        if len({chart.y_axis.label for chart in self._charts}) == 1:
            top = max(chart.y_scale.max for chart in self._charts)
            for chart in self._charts:
                chart.y_range(0, top)

    def _pin(self, _: Any) -> None:
        if self.state.is_current:
            self.pinned = self.state.plan
            self._state_changed()

    def _swap(self, _: Any) -> None:
        if self.pinned and self.state.is_current:
            earlier, self.pinned = self.pinned, self.state.plan
            with self.state.hold_trait_notifications():
                self.state.plan, self.state.scenario = earlier, earlier.scenario
