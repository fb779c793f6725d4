"""A plan, or someone's own orders, in the sentence and the four figures that lead the page."""

import numpy as np

from battam_core.display.figures import saving
from battam_core.display.messages import in_labels
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plan.strategies import first_short_period
from battam_core.plant.plant import Plant
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import Aside, count, energy, money
from battam_core.text.markup import Card


def answer(plan: Plan) -> str:
    """What to buy and what that costs, rounded to about what is known of it."""
    currency = plan.scenario.finance.currency
    digits = 4 if plan.status == "optimal" else 3
    verdict = f"That costs {money(plan.cost, currency, digits=digits)}"
    better = "less"
    if plan.profit is not None and plan.plant.money.is_free_to_decline:  # its cost says little
        verdict = f"Its net present value is {money(plan.profit, currency, digits=3)}"
        better = "more"
    saved = saving(plan).amount
    against = ""
    if saved is not None and saved > plan.solution.cost_tolerance:
        against = f", {money(saved, currency, digits=2)} {better} than the best simple rule"
    elif saved is not None:
        against = ", the same as the best simple rule"
    return f"{_what_to_buy(plan.plant, plan.solution)} {verdict}{against}."


def _what_to_buy(plant: Plant, schedule: Schedule) -> str:
    by_period = schedule.delivered.sum(axis=0)
    if not by_period.any():
        return "Buy nothing."
    first = int(np.flatnonzero(by_period)[0])
    opening = f"Buy {count(int(by_period[first]), 'unit')}"
    if first == 0 and by_period[0] == schedule.units_on_site[0]:
        opening = opening.replace("Buy", "Install")
    else:
        opening += f" for {time_point_labels(plant.scenario)[first]}"
    later_orders = int(np.count_nonzero(schedule.delivered[:, first + 1 :]))
    if not later_orders:
        return f"{opening}, and no more."
    added = by_period[first + 1 :].sum()
    return f"{opening}, then add {added:,} in {count(later_orders, 'more order')}."


def serious_warnings(plan: Plan) -> list[str]:
    """Those that must stay in sight. The offer to run units on has a place of its own."""
    offer = plan.run_on.warning if plan.run_on else None
    return [in_labels(w) for w in plan.warnings if not isinstance(w, Aside) and w != offer]


def asides(plan: Plan) -> list[str]:
    return [in_labels(warning) for warning in plan.warnings if isinstance(warning, Aside)]


def other_answer(name: str, plant: Plant, schedule: Schedule, plan: Plan | None) -> str:
    """The verdict on a simple rule, or on the user's own orders."""
    first_short = first_short_period(schedule)
    verdict = f"demand is met in every {period_name(plant.scenario)}"
    if first_short is not None:
        verdict = f"capacity first falls short in {time_point_labels(plant.scenario)[first_short]}"
    elif schedule.violations:
        verdict = "a limit is broken"
    if plan is None or schedule.violations:
        return f"{name}: {verdict}."
    extra = schedule.cost - plan.cost
    amount = money(abs(extra), plant.scenario.finance.currency, digits=2)
    against = f"{amount} {'more' if extra > 0 else 'less'} than"
    if abs(extra) <= schedule.cost_tolerance:
        against = "the same as"
    return f"{name}: {verdict}, and it costs {against} the plan."


def other_cards(plant: Plant, schedule: Schedule, plan: Plan | None) -> list[Card]:
    currency = plant.scenario.finance.currency
    extra = "–"
    remark = "there is no plan to compare with"
    if plan:
        difference = round(schedule.cost - plan.cost, 2)
        extra = ("+" if difference > 0 else "") + money(difference, currency)
        remark = "but these orders do not suffice" if schedule.violations else "against the plan"
    periods = count(int(np.count_nonzero(schedule.shortfall_kwh)), period_name(plant.scenario))
    shortfall = ("None", "demand is always met")
    if schedule.shortfall_kwh.any():
        shortfall = (energy(schedule.shortfall_kwh.max()), f"at worst; short in {periods}")
    orders = f"in {count(schedule.order_count, 'order')}"
    return [
        ("Lifecycle cost", money(schedule.cost, currency), "of these orders"),
        ("Extra cost", extra, remark),
        ("Shortfall", *shortfall),
        ("Units bought", f"{schedule.delivered.sum():,}", orders),
    ]
