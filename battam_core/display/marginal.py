"""The marginal cost of demand in words and as a chart, and what each delivery is there for."""

from functools import partial

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.kinds import BarChart, Series
from battam_core.plan.result import Plan
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import count, money

STAIRCASE = (
    "These present costs keep the plan's delivery dates, and allow fractions of units. Whole units "
    "make the true cost a staircase: a little more demand may cost nothing, or a whole unit."
)


def marginal_sentence(plan: Plan) -> str:
    costs = plan.marginal_cost_per_kwh
    if not any(costs):
        return "There is capacity to spare throughout, so one more kWh of demand costs nothing."
    dearest = int(np.argmax(costs))
    date = time_point_labels(plan.scenario)[dearest]
    price = money(costs[dearest], plan.scenario.finance.currency)
    text = f"One more kWh of demand costs most in {date}, at {price}."
    slack = count(costs.count(0), period_name(plan.scenario))
    return f"{text} It costs nothing in the {slack} with capacity to spare." if 0 in costs else text


def marginal_chart(plan: Plan) -> BarChart:
    currency = plan.scenario.finance.currency
    costs = Series("One more kWh", palette.BLUE, np.array(plan.marginal_cost_per_kwh))
    return BarChart(
        "Marginal cost of demand",
        time_point_labels(plan.scenario)[:-1],
        plan.scenario.horizon.months_per_period,
        [costs],
        (f"{currency}/kWh", 1),
        partial(money, currency=currency),
    )


def delivery_purpose(plan: Plan, battery: int, period: int) -> str:
    """The period that sets a delivery's size: the dearest before the next one that is chosen."""
    schedule = plan.solution
    if schedule.problem.is_fixed[battery, period]:
        return "You have fixed this delivery"
    unit_kwh = schedule.problem.types[battery].supply_kwh.diagonal(period)
    worth = unit_kwh * plan.marginal_cost_per_kwh[period : period + len(unit_kwh)]
    has_a_later_one = schedule.chosen[:, period + 1 :].any(axis=0)
    reach = 1 + int(has_a_later_one.argmax()) if has_a_later_one.any() else len(worth)
    dates = time_point_labels(plan.scenario)
    for span in (worth[:reach], worth):
        if span.any():
            return f"This delivery is there for {dates[period + span.argmax()]}"
    return "No period's demand sets this delivery's size"
