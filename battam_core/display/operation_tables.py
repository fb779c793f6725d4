"""A dispatch and the search for a wear price, in tables and sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

from battam_core.display.tables import NEAR_TIE, Column, as_rows
from battam_core.text.formatting import energy, gap_percent, money, number
from battam_core.text.markup import Card, Rows

if TYPE_CHECKING:  # `battam dispatch` must start without the planner
    from battam_core.operation.dispatch import Dispatch
    from battam_core.plan.wear_price import WearPoint
    from battam_core.studies.wear import WearSweep


def dispatch_rows(dispatch: Dispatch) -> Rows:
    currency = dispatch.prices.currency
    return [
        ["Over the span of the prices", "Total"],
        ["Trading margin, before wear", money(dispatch.margin, currency, exact=True)],
        ["Cost of charging", money(dispatch.charging_cost, currency, exact=True)],
        ["Energy discharged", energy(dispatch.discharged_kwh)],
        ["Full cycles", f"{dispatch.full_cycles:,.1f}"],
    ]


def per_mwh(price: float, currency: str) -> str:
    return f"{money(price, currency)}/MWh"


def point_cards(point: WearPoint, currency: str) -> list[Card]:
    profit = "–" if point.profit is None else money(point.profit, currency)
    cost = "no plan" if point.cost is None else f"after {money(point.cost, currency)} of costs"
    if not point.is_built:
        cost = "nothing is built"
    return [
        ("Full cycles", number(round(point.cycles_per_year)), "a year"),
        ("Trading margin", money(point.margin_per_year, currency), "a year, before wear"),
        ("Battery life", f"{point.life_years:.1f} years", "under this duty"),
        ("Net present value", profit, cost),
    ]


def point_tip(point: WearPoint, currency: str) -> list[str]:
    lines = [f"{label}: {value} {remark}" for label, value, remark in point_cards(point, currency)]
    return [f"Wear price {per_mwh(point.wear_price_per_mwh, currency)}", *lines]


def wear_sentences(sweep: WearSweep) -> list[str]:
    """The best price, what it gains over two simpler choices, and how sure that is."""
    best = sweep.best
    currency = sweep.scenario.finance.currency
    if best is None or best.profit is None or best.cost is None:
        return []
    if not best.is_built:
        return ["No wear price that was tried makes the plant pay. It is best to build nothing."]
    sentences = [
        f"The best wear price found is {per_mwh(best.wear_price_per_mwh, currency)}: "
        f"{best.cycles_per_year:,.0f} full cycles a year, for a net present value of "
        f"{money(best.profit, currency)}."
    ]
    edge = _edge_before(sweep.points, best)
    if edge:
        sentences.append(
            f"It lies at a step: at {per_mwh(edge.wear_price_per_mwh, currency)} the batteries "
            f"cost {money((edge.cost or 0) - best.cost, currency)} more, so leave some room."
        )
    guess = f"{per_mwh(sweep.search.guess, currency)}, a unit's price over its lifetime throughput"
    rivals = {
        "Ignoring wear": sweep.ignoring_wear,
        f"The usual guess of {guess},": sweep.usual_guess,
    }
    for name, point in rivals.items():
        if point:
            gain = sweep.gain_over(point)
            result = f"earns {money(gain, currency)} less" if gain else "earns the same"
            if gain and gain < abs(point.cost or 0) * (point.gap or 0):
                result += f", which is a {NEAR_TIE}"
            held = ", as the warranty holds it back" if point.is_held_back else ""
            sentences.append(
                f"{name} makes {point.cycles_per_year:,.0f} cycles{held}, and "
                f"{'has no plan' if gain is None else result}."
            )
    gap = max(point.gap or 0 for point in sweep.points)
    if gap:
        sentences.append(
            f"Each price has a quick plan, whose cost is within {gap_percent(gap)} of its least."
        )
    return sentences


def _edge_before(points: list[WearPoint], best: WearPoint) -> WearPoint | None:
    """A price with barely more cycles, whose plan costs far more."""
    near = [
        p for p in points if best.cycles_per_year < p.cycles_per_year < 1.02 * best.cycles_per_year
    ]
    return next((p for p in reversed(near) if (p.cost or 0) > 1.03 * (best.cost or 0) > 0), None)


def wear_rows(sweep: WearSweep) -> Rows:
    def remark(point: WearPoint) -> str:
        if point is sweep.best:
            return "best"
        if not point.is_built:
            return "not built"
        return "held back" if point.is_held_back else point.cause[:60]

    points = sweep.points
    currency = sweep.scenario.finance.currency
    columns = [
        Column(f"Wear price ({currency}/MWh)", [f"{p.wear_price_per_mwh:,g}" for p in points]),
        Column("Cycles a year", [round(p.cycles_per_year) for p in points], "whole"),
        Column("Trading margin a year", [p.margin_per_year for p in points], "money"),
        Column("Life (years)", [f"{p.life_years:.1f}" for p in points]),
        Column("Batteries", [p.cost for p in points], "money"),
        Column("Net present value", [p.profit for p in points], "money"),
        Column("", [remark(p) for p in points]),
    ]
    return as_rows(columns, currency)
