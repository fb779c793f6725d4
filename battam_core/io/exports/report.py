"""A plan as one HTML page that needs no script and no other file."""

import datetime
from collections.abc import Callable
from itertools import zip_longest

import numpy as np

from battam_core import __version__
from battam_core.display import palette, plan_tables, svg
from battam_core.display.answer import answer
from battam_core.display.charts.fade import steps_chart
from battam_core.display.charts.kinds import BarChart, LineChart
from battam_core.display.charts.plan import (
    capacity_chart,
    cash_flow_chart,
    contract_chart,
    units_chart,
)
from battam_core.display.figures import figure_rows, headline_cards
from battam_core.display.listing import defaults_sentence, listed_inputs
from battam_core.display.messages import in_labels
from battam_core.display.palette import COST_ITEMS
from battam_core.io.exports.page import html_page, scenario_link
from battam_core.plan.result import Plan
from battam_core.scenario.timeline import PERIOD_NAMES, period_name
from battam_core.text import markup
from battam_core.text.formatting import count, money
from battam_core.text.markup import Html, Rows, tag

_MOST_ROWS_KEPT_TOGETHER = 26
_BANDS = "Each band is a delivery, which fades until it is retired. The numbers are its units."
_SAWTOOTH = "Capacity fades between deliveries. The vertical axis need not start at 0."


def html_report(plan: Plan) -> str:
    body = tag("main", _opening(plan), *_findings(plan), *_appendix(plan))
    return html_page(plan.scenario.name, body)


def _opening(plan: Plan) -> Html:
    scenario, dates = plan.scenario, plan.periods["date"].tolist()
    span = count(scenario.horizon.periods, period_name(scenario))
    if scenario.horizon.months_per_period not in PERIOD_NAMES:
        span += f" of {scenario.horizon.months_per_period} months"
    if scenario.start_month is not None:
        span += f", {dates[0]} to {dates[-2]}"
    bound = (
        f" No plan can cost less than {money(plan.bound, scenario.finance.currency, exact=True)}."
    )
    known = tag("strong", f"{plan.status_text}."), None if plan.status == "optimal" else bound
    return tag(
        "header",
        markup.paragraph("Battery replacement plan", "kicker"),
        tag("h1", scenario.name),
        markup.paragraph(f"{span} · battam {__version__}, {datetime.date.today()}", "bt-muted"),
        markup.paragraph(answer(plan), "summary"),
        markup.figures(headline_cards(plan)),
        markup.notes([markup.join(*known)], "good" if plan.status == "optimal" else "info"),
        markup.paragraph(plan.summary),
        markup.notes(map(in_labels, plan.warnings)),
        markup.notes([defaults_sentence(plan.plant)], "info"),
    )


def _findings(plan: Plan) -> list[Html]:
    scenario = plan.scenario
    orders = plan_tables.order_rows(plan)
    costs, strategy_costs = plan.costs[plan.costs.any(axis=1)], plan.strategies()["cost"].tolist()
    colours = [palette.BLUE] + [palette.GREY] * (len(strategy_costs) - 1)
    strategies = _with_bars(plan_tables.strategy_rows(plan), strategy_costs, colours)
    colours = [COST_ITEMS[item][1] for item in costs.index]
    items = _with_bars(plan_tables.cost_rows(plan), costs["present_value"].tolist(), colours)
    ending = "Units left at the end are sold."
    if scenario.finance.residual_value == "remaining_life":
        ending = "The last salvage is the value of the life left in the fleet."

    def chart(make: Callable[..., BarChart | LineChart], remark: str) -> Html:
        return tag(
            "section",
            svg.figure(make(plan.plant, plan.solution)),
            markup.paragraph(remark, "bt-muted"),
        )

    fade = (svg.figure(steps_chart(plan.plant, n)) for n in range(len(scenario.battery)))
    return [
        chart(capacity_chart, _BANDS),
        *([chart(contract_chart, _SAWTOOTH)] if plan.plant.kind.holds_at_every_moment else []),
        _table("Orders", "Prices are nominal.", orders, "totalled")
        if len(plan.orders)
        else _table("Orders", "Nothing is bought.", orders[:1]),
        *(
            _table(title, *parts, "dense totalled")
            for title, parts in plan_tables.year_tables(plan).items()
        ),
        _table(
            "Against simple rules",
            "All face the same limits and the same costing.",
            strategies,
            "dense",
        ),
        chart(units_chart, "Purchases stand above the line, and retirements below it."),
        chart(cash_flow_chart, f"Money out stands above the line, and money in below it. {ending}"),
        _table(
            "Where the money goes",
            "Money in is negative. Bars show present values.",
            items,
            "totalled",
        ),
        *(tag("section", figure) for figure in fade),
        _table("All figures", "", figure_rows(plan)),
    ]


def _appendix(plan: Plan) -> list[Html]:
    groups = [
        markup.table([[title, ""], *([entry.described.label, entry.text] for entry in entries)])
        for title, entries in listed_inputs(plan.plant).items()
    ]
    save = scenario_link(plan.scenario)
    offer = tag("p", save, " to repeat this plan or to change it.", class_="on-screen")
    return [
        tag(
            "section",
            tag("h2", "Inputs"),
            tag("div", *groups, class_="inputs"),
            offer,
            class_="long",
        ),
        _table("Period by period", "", plan_tables.period_rows(plan), "dense"),
        _table(
            "Cash flow by period",
            "Money in is negative.",
            plan_tables.cash_flow_rows(plan),
            "dense totalled",
        ),
    ]


def _table(title: str, remark: str, rows: Rows, style: str | None = None) -> Html:
    """A section is printed on one page, unless it has too many rows for that."""
    length = "long" if len(rows) > _MOST_ROWS_KEPT_TOGETHER else None
    table = markup.table(rows, style) if rows[1:] else None
    return tag("section", markup.heading(title, remark), table, class_=length)


def _with_bars(rows: Rows, amounts: list[float], colours: list[str]) -> Rows:
    """A bar beside each row's first cell, all on one scale. A missing amount has none."""
    low, high = np.nanmin([0, *amounts]), np.nanmax([0, *amounts])
    bars = [""]
    for amount, colour in zip(np.nan_to_num(amounts), colours, strict=True):
        x, width = (
            f"{size / (high - low or 1):.2%}" for size in (min(amount, 0) - low, abs(amount))
        )
        bar = tag("rect", x=x, width=width, height="100%", fill=colour)
        bars.append(tag("svg", bar, aria_hidden="true"))
    return [[row[0], bar, *row[1:]] for row, bar in zip_longest(rows, bars, fillvalue="")]
