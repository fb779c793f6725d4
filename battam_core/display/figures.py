"""The headline figures of a plan and of a battery's life. Every view picks from these."""

import math
from typing import NamedTuple

import numpy as np

from battam_core.display.tables import Kind, as_text
from battam_core.fade.ageing import Ageing
from battam_core.fade.tabulated import TableFade
from battam_core.plan.result import Plan
from battam_core.plan.strategies import cheapest_strategy
from battam_core.plant.kinds import kind_of
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import count, energy, money, number, quantity
from battam_core.text.markup import Card, Rows

BATTERIES_ALONE = "batteries alone: no inverters, site or connection"


class Figure(NamedTuple):
    label: str
    amount: float | None
    kind: Kind
    qualifier: str = ""  # follows the label in a table
    remark: str = ""  # stands under the amount on a card

    @property
    def full_label(self) -> str:
        return f"{self.label} {self.qualifier}".strip()


def plan_figures(plan: Plan) -> dict[str, Figure]:
    """An amount is None where the figure does not apply."""
    scenario = plan.scenario
    totals = plan.statistics
    rate = scenario.finance.discount_rate_per_year
    span = quantity(scenario.horizon.months / 12, "years", 3)
    span = f"{span}, discounted at {quantity(rate, 'fraction')}" if rate else f"over {span}"
    if plan.plant.money.is_free_to_decline and scenario.earns:
        span = "with the income that a shortfall loses"
    orders = plan.solution.order_count
    size = f"{energy(1000 * totals['mwh_bought'])} in {count(orders, 'order')}"
    scope = "before income tax and debt"
    if is_of_batteries_alone(scenario):
        scope = BATTERIES_ALONE
    profit = Figure("Net present value", plan.profit, "money", remark=scope)
    payback = "never pays back"
    if plan.payback_years is not None:
        payback = f"pays back in {quantity(plan.payback_years, 'years', 3)}"
    alone = ""
    if scope == BATTERIES_ALONE:
        payback = scope
        alone = ", batteries alone"
    required = "its full size" if plan.plant.money.is_free_to_decline else "the contract"
    return {
        "cost": Figure("Lifecycle cost", plan.cost, "money", "(present value)", span),
        "bound": Figure("No plan can cost less than", plan.bound, "money"),
        "gap": Figure("Gap", plan.gap, "gap", "to that bound"),
        "saving": saving(plan),
        "cost_per_kwh": Figure(
            "Cost per kWh",
            plan.levelised_cost_per_kwh,
            "price",
            "discharged, batteries only",
            "discharged; batteries only",
        ),
        "lcos": Figure(
            "Levelised cost",
            plan.lcos_per_kwh,
            "price",
            "of storage, per kWh",
            _lcos_scope(plan.plant),
        ),
        "profit": profit,
        "irr": Figure("Rate of return", plan.irr, "share", f"(IRR{alone})", payback),
        "profit_after_tax": Figure(profit.label, plan.profit_after_tax, "money", "after tax"),
        "irr_after_tax": Figure("Rate of return", plan.irr_after_tax, "share", "after tax"),
        "payback": Figure("Payback", plan.payback_years, "decimal", "(years)"),
        "margin": Figure(
            "Spare capacity",
            plan.capacity_margin,
            "share",
            f"over {required}, at least",
            f"over {required}, in the tightest month",
        ),
        "units_bought": Figure("Units bought", totals["units_bought"], "whole", remark=size),
        "orders": Figure("Orders placed", orders, "whole"),
        "mwh_bought": Figure("MWh bought", totals["mwh_bought"], "decimal"),
        "retired": Figure("Units retired", totals["units_retired"], "whole", "before the horizon"),
        "age": Figure("Mean age at retirement", totals["mean_salvage_age"], "decimal", "(periods)"),
        "missed": Figure("Demand missed", plan.solution.shortfall_kwh.sum(), "energy"),
    }


def is_of_batteries_alone(scenario: Scenario) -> bool:
    return kind_of(scenario).is_a_project and scenario.plant is None


def saving(plan: Plan) -> Figure:
    """Against the cheapest rule that works. A dearer one would flatter the plan."""
    strategy = cheapest_strategy(plan.plant)
    if strategy is None:
        return Figure("Saving", None, "money", remark="no simple rule meets demand")
    name, cost = strategy
    saved = round(cost - plan.cost, 6)
    against = f"against “{name}”"
    if cost:
        share = saved / abs(cost)
        digits = 2 if share < 0.001 else 1
        against = f"{share:.{digits}%} {against}"
    return Figure("Saving", saved, "money", f"over “{name}”", against)


def _lcos_scope(plant: Plant) -> str:
    """What the levelised cost lacks for want of inputs."""
    has = {
        "charging": plant.money.charging_per_kwh.any(),
        "the rest of the plant": plant.scenario.plant,
    }
    lacking = " or ".join(part for part, is_given in has.items() if not is_given)
    return f"a kWh, without {lacking}" if lacking else "a kWh, with charging and plant"


def leading_cards(plan: Plan) -> list[Card]:
    """As many as fit in one row above a chart."""
    return headline_cards(plan)[:4]


def headline_cards(plan: Plan) -> list[Card]:
    """The most important come first."""
    figures = plan_figures(plan)
    currency = plan.scenario.finance.currency
    earns = plan.profit is not None
    names = ["cost", *(["profit"] if earns else []), "saving", "units_bought", "cost_per_kwh"]
    if plan.plant.kind.is_a_project:
        names = [
            "cost",
            "lcos",
            *(["profit", "irr"] if earns else ["saving"]),
            "units_bought",
            "margin",
        ]
    cards = []
    for name in names:
        label, amount, kind, _, remark = figures[name]
        if plan.plant.money.tax and name in ("profit", "irr"):
            after_tax = figures[f"{name}_after_tax"].amount
            scope = f"; {BATTERIES_ALONE}" if remark == BATTERIES_ALONE else ""
            remark = f"before tax; {as_text(after_tax, kind, currency)} after{scope}"
        cards.append((label, as_text(amount, kind, currency), remark))
    return cards


def figure_rows(plan: Plan) -> Rows:
    figures = [figure for figure in plan_figures(plan).values() if figure.amount is not None]
    currency = plan.scenario.finance.currency
    return [
        ["Figure", "Value"],
        *(
            [f.full_label, as_text(f.amount, f.kind.replace("money", "cents"), currency)]
            for f in figures
        ),
    ]


def cost_sentence(plan: Plan) -> str:
    cost = money(plan.cost, plan.scenario.finance.currency, exact=True)
    return f"Lifecycle cost {cost}. {plan.status_text}."


def life_cards(ageing: Ageing) -> list[Card]:
    months, predicted = ageing.life_months, ageing.predicted_life_months
    cycling, calendar = (float(loss[0]) for loss in ageing.losses(np.array([months])))
    source = f"to {ageing.end_of_life:.0%} of capacity"
    if ageing.imposed_life_months:
        source = (
            f"overridden; predicted {number(predicted)}" if predicted < math.inf else "overridden"
        )
    cycles, share = (
        round(months * ageing.model.cycles_per_month),
        cycling / (cycling + calendar or 1),
    )
    cards = [
        ("Life", f"{number(months)} months", source),
        ("In years", number(months / 12), "of constant work"),
        ("In cycles", number(cycles), "charges and discharges"),
        ("Lost to cycling", f"{share:.0%}", "the rest is calendar ageing"),
    ]
    if isinstance(ageing.model, TableFade):  # it names no cause, and by year it counts no cycles
        return cards[: 2 + ageing.model.by_cycle]
    return cards
