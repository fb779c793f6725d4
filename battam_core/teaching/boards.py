"""What the lessons show of a scenario or a result, as parts for a board to draw."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from battam_core.display import plan_tables
from battam_core.display.answer import answer
from battam_core.display.boards.paper import paper_board
from battam_core.display.boards.parts import Part, Parts, table_card
from battam_core.display.charts.fade import charge_chart, loss_chart, steps_chart
from battam_core.display.charts.lessons import interval_chart, table3_chart, with_rings
from battam_core.display.charts.operation import profit_chart, week_charts
from battam_core.display.charts.plan import capacity_chart, cash_flow_chart, contract_chart
from battam_core.display.charts.sweeps import sweep_chart
from battam_core.display.figures import leading_cards, life_cards
from battam_core.display.messages import in_labels
from battam_core.display.operation_tables import wear_sentences
from battam_core.display.study_points import axis_field, study_unit
from battam_core.milp.rules import augment_every
from battam_core.milp.schedule import Schedule
from battam_core.operation.dispatch import Dispatch
from battam_core.plan.result import Plan
from battam_core.plan.wear_price import plant_of
from battam_core.plant.cells import cell_ageing
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.studies.paper_studies import PaperStudy
from battam_core.studies.wear import WearSweep
from battam_core.teaching.table5 import printed_points
from battam_core.text import markup
from battam_core.text.formatting import count, money, number


def life(scenario: Scenario) -> Parts:
    """The life of a scenario's cell, what wears it out, and its working day."""
    cell = scenario.battery[0].cell
    assert cell
    ageing = cell_ageing(cell)
    charts = [loss_chart(ageing), charge_chart(cell)]
    return [markup.figures(life_cards(ageing)), charts, markup.notes(ageing.warnings)]


def steps(scenario: Scenario) -> Parts:
    """What the planner sees of a scenario's cell: one number for each age."""
    return [steps_chart(Plant(scenario))]


def table3(table: pd.DataFrame) -> Parts:
    errors = table["error"].to_numpy()
    cards = [
        ("Row 1, used to calibrate", f"{abs(errors[0]):,.1f} cycles", "from the printed life"),
        ("Worst of the other 26", f"{abs(errors[1:]).max():,.1f} cycles", "a true prediction"),
    ]
    rows = [["Row", "°C", "DOD", "Rate", "Printed cycles", "Computed cycles"]]
    for row in table.itertuples():
        conditions = [str(row.temperature_c), f"{row.depth_of_discharge:.0%}", f"{row.c_rate:g}C"]
        rows.append([str(row.scenario), *conditions, f"{row.cycles:,}", f"{row.computed:,.1f}"])
    return [markup.figures(cards), table3_chart(table), table_card(rows)]


def paper_study(study: PaperStudy) -> Parts:
    field = axis_field(study, study.x)
    _, y_unit = study_unit(study)
    printed = [(field.shown(x), y / y_unit) for x, y in printed_points(study)]
    remark = "Rings mark the costs printed in Table V." if printed else ""
    chart = with_rings(sweep_chart(study), printed)
    return paper_board(study, chart, markup.notes([remark], "info"))


def _augmented(plant: Plant, years: int) -> Schedule:
    months_per_period = plant.scenario.horizon.months_per_period
    return augment_every(plant.cohorts, max(1, round(12 * years / months_per_period)))


def cost_by_interval(scenario: Scenario) -> dict[int, float]:
    """The cost of augmenting every 1, 2, 3… years, wherever that meets the requirement."""
    plant = plant_of(scenario)
    intervals = range(1, scenario.horizon.months // 12 + 1)
    schedules = {years: _augmented(plant, years) for years in intervals}
    return {years: plan.cost for years, plan in schedules.items() if not plan.violations}


def augmenting(shown: tuple[Scenario, int]) -> Parts:
    """Buying, every so many years, just enough to last until the next order."""
    scenario, years = shown
    plant = plant_of(scenario)
    schedule = _augmented(plant, years)
    overbuilt = _augmented(plant, scenario.horizon.months // 12)
    amount = partial(money, currency=scenario.finance.currency)
    delivered = schedule.delivered.sum(axis=0)
    order_costs = amount(schedule.present_values["orders"])
    cards = [
        ("Lifecycle cost", amount(schedule.cost), "as a present value"),
        ("Saving", amount(overbuilt.cost - schedule.cost), "against overbuilding"),
        ("On day one", count(int(delivered[0]), "unit"), f"of {delivered.sum():,} in all"),
        ("Orders", str(schedule.order_count), f"placed for {order_costs}"),
    ]
    faults = [f"This breaks {', '.join(schedule.violations)}."] if schedule.violations else []
    return [markup.figures(cards), capacity_chart(plant, schedule), markup.notes(faults)]


def intervals(scenario: Scenario) -> Parts:
    costs = cost_by_interval(scenario)
    currency = scenario.finance.currency
    best = min(costs, key=costs.__getitem__)
    longest = max(costs)
    extra = money(costs[longest] - costs[best], currency)
    every = "Every year" if best == 1 else f"Every {best} years"
    cards = [
        ("Best fixed interval", every, f"for {money(costs[best], currency)}"),
        (f"One order for {longest} years", f"{extra} more", "overbuilding on day one"),
    ]
    return [markup.figures(cards), interval_chart(costs, currency)]


def whole_plan(plan: Plan) -> Parts:
    """A plan's figures and capacity, its money, and the simple rules beside it."""
    charts: list[Part] = [capacity_chart(plan.plant, plan.solution)]
    if plan.plant.kind.holds_at_every_moment:
        charts.append(contract_chart(plan.plant, plan.solution))
    accounts = table_card(plan_tables.money_rows(plan), css_class="bt-totalled")
    return [
        markup.figures(leading_cards(plan)),
        charts,
        markup.paragraph(f"{answer(plan)} {plan.status_text}."),
        markup.notes(map(in_labels, plan.warnings)),
        table_card(plan_tables.strategy_rows(plan)),
        [accounts, cash_flow_chart(plan.plant, plan.solution)],
    ]


def week(shown: tuple[Dispatch, int]) -> Parts:
    """A dispatch's totals, and one week of it."""
    dispatch, week_number = shown
    cards = [
        ("Trading margin", money(dispatch.margin, "$"), "in the year, before wear"),
        ("Full cycles", number(round(dispatch.full_cycles)), "in the year"),
        ("Sold", f"{number(dispatch.discharged_kwh / 1000)} MWh", "in the year"),
    ]
    return [markup.figures(cards), list(week_charts(dispatch, week_number, "$"))]


def wear_prices(sweep: WearSweep) -> Parts:
    sentences = wear_sentences(sweep) if sweep.done == sweep.total else []
    chart = profit_chart(sweep.points, sweep.best, None, sweep.scenario.finance.currency)
    return [chart, markup.paragraph(" ".join(sentences))]


def together(plans: Sequence[Plan]) -> Parts:
    """The plan as given, one with each input moved alone, and last one with them all moved."""
    given, *alone, both = (plan.profit or 0 for plan in plans)
    added_up = given + sum(profit - given for profit in alone)
    amount = partial(money, currency=plans[0].scenario.finance.currency)
    cards = [
        ("Net present value", amount(both), "with both inputs moved"),
        ("The tornado suggests", amount(added_up), "by adding up their effects"),
        ("The difference", amount(round(both - added_up)), "which is their interaction"),
    ]
    plan = plans[-1]
    chart = capacity_chart(plan.plant, plan.solution)
    return [markup.figures(cards), chart, markup.notes(map(in_labels, plan.warnings))]
