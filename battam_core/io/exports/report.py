"""A plan as one HTML page that needs no script and no other file."""

import base64
import datetime
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

import numpy as np

from battam_core.display import palette, plan_tables
from battam_core.display.listing import Entry, listed_inputs
from battam_core.io.exports import charts
from battam_core.io.exports.markup import tag
from battam_core.io.exports.svg import inline_bars
from battam_core.plan.result import Plan
from battam_core.scenario.timeline import period_name
from battam_core.scenario.toml import to_toml
from battam_core.text.formatting import count, energy, money, number

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MOST_ROWS_KEPT_TOGETHER = 26


def html_report(plan: Plan) -> bytes:
    colours = "".join(
        f"--{name.lower()}:{getattr(palette, name)};"
        for name in ("INK", "MUTED", "GRID", "BLUE", "GREEN", "ORANGE")
    )
    style = (files("battam_core") / "io/exports/report.css").read_text("utf-8")
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("title", f"{plan.scenario.name} · battam"),
        tag("link", rel="icon", href="data:,"),  # or a browser asks the server for one
        tag("style", f":root{{{colours}}}\n{style}"),
    )
    body = tag("body", tag("main", _opening(plan), *_findings(plan), *_appendix(plan)))
    page = tostring(tag("html", head, body, lang="en"), encoding="unicode", method="html")
    return f"<!DOCTYPE html>\n{page}\n".encode()


def _opening(plan: Plan) -> Element:
    scenario, dates = plan.scenario, plan.periods["date"].tolist()
    span = count(scenario.horizon.periods, period_name(scenario))
    if period_name(scenario) == "period":
        span += f" of {scenario.horizon.months_per_period} months"
    if scenario.start_month is not None:
        span += f", {dates[0]} to {dates[-2]}"
    made = f"battam {version('battam')}, {datetime.date.today().isoformat()}"
    status = tag("strong", f"{plan.status_text}.")
    bound = (
        f" No plan can cost less than {money(plan.bound, scenario.finance.currency, exact=True)}."
    )
    proved = plan.status == "optimal"
    cards = (
        tag("div", tag("dt", label), tag("dd", value), tag("dd", remark, class_="remark"))
        for label, value, remark in _headlines(plan)
    )
    warnings = tag("ul", *(tag("li", warning) for warning in plan.warnings))
    return tag(
        "header",
        tag("p", "Battery replacement plan", class_="kicker"),
        tag("h1", scenario.name),
        tag("p", f"{span} · {made}", class_="remark"),
        tag("dl", *cards, class_="headlines"),
        tag("p", status, None if proved else bound, class_="status proved" if proved else "status"),
        tag("p", plan.summary, class_="summary"),
        tag("aside", tag("h3", "Notes and warnings"), warnings) if plan.warnings else None,
    )


def _headlines(plan: Plan) -> list[tuple[str, str, str]]:
    currency, statistics, baseline = (
        plan.scenario.finance.currency,
        plan.statistics,
        plan.baseline_cost,
    )
    rate = plan.scenario.finance.discount_rate_per_year
    basis = f"present value at {100 * rate:g}% a year" if rate else "not discounted"
    saving, against = "–", "running units to end of life is not feasible here"
    if baseline is not None:
        share = f"{(baseline - plan.cost) / baseline:.1%} " if min(baseline, plan.cost) > 0 else ""
        saving = money(round(baseline - plan.cost, 2), currency)
        against = f"{share}against running units to end of life"
    orders = count(len(statistics["purchase_time_points"]), "order")
    size = energy(statistics["mwh_bought"] * 1000)
    headlines = [
        ("Lifecycle cost", money(plan.cost, currency), basis),
        ("Saving", saving, against),
        ("Units bought", number(statistics["units_bought"]), f"{size} in {orders}"),
    ]
    if (per_kwh := plan.levelised_cost_per_kwh) is not None:
        headlines.append(("Cost per kWh", money(per_kwh, currency), "discharged; batteries only"))
    if plan.profit is not None:
        headlines.append(("Profit", money(plan.profit, currency), basis))
    return headlines


def _findings(plan: Plan) -> list[Element]:
    strategy_costs = plan.strategies()["cost"].tolist()
    strategy_colours = [palette.BLUE] + [palette.GREY] * (len(strategy_costs) - 1)
    costs = plan.costs[plan.costs.any(axis=1)]["present_value"]
    cost_bars = inline_bars(costs.tolist(), [palette.COST_ITEMS[item] for item in costs.index])
    ending = "Units left at the end are sold."
    if plan.scenario.finance.residual_value == "remaining_life":
        ending = "The last salvage is the value of the life left in the fleet."
    return [
        _section(
            "Capacity against demand",
            "The bands are purchases. Each fades until it is retired.",
            charts.capacity_chart(plan),
        ),
        _section(
            "Against rules of thumb",
            "Every strategy faces the same limits and is costed in the same way.",
            _table(plan_tables.strategy_rows(plan), inline_bars(strategy_costs, strategy_colours)),
        ),
        _section(
            "Units bought and retired",
            "Purchases stand above the line, and units that leave below it.",
            charts.units_chart(plan),
        ),
        _section(
            "Cash flow",
            f"Money out stands above the line, and money in below it. {ending}",
            charts.cash_flow_chart(plan),
        ),
        _section(
            "Where the money goes",
            "Money in is negative. The bars show present values.",
            _table(plan_tables.cost_rows(plan), [*cost_bars, None], "totalled"),
        ),
        _section(
            "Fade",
            "The steps are the capacity that the plan counts on at each age.",
            charts.fade_chart(plan),
        ),
        _section("Other figures", "", _table(plan_tables.figure_rows(plan))),
        _orders(plan),
    ]


def _orders(plan: Plan) -> Element:
    solution, dates = plan.solution, plan.periods["date"].tolist()
    currency, lead = plan.scenario.finance.currency, solution.problem.lead_periods
    rows = [["Ordered", "Arrives", "Battery", "Units", "MWh", "Unit price", "With order cost"]]
    for period, position in np.argwhere(solution.ordered.T):
        kind, units = solution.fleets[position].kind, solution.ordered[position, period]
        rows.append(
            [
                dates[period],
                dates[period + lead],
                kind.name,
                number(units),
                number(units * kind.unit_capacity_kwh / 1000),
                money(kind.price[period], currency),
                money(units * kind.price[period] + kind.order_cost[period], currency),
            ]
        )
    if len(rows) == 1:
        return _section("Orders", "Nothing is bought.")
    shown = rows if lead else [[row[0], *row[2:]] for row in rows]
    return _section("Orders", "Prices are nominal.", _table(shown), rows=len(rows))


def _appendix(plan: Plan) -> list[Element]:
    currency = plan.scenario.finance.currency
    groups = (
        tag(
            "table",
            tag("caption", title),
            tag("tbody", *(_input_row(entry, currency) for entry in entries)),
        )
        for title, entries in listed_inputs(plan.scenario)
    )
    scenario_file = base64.b64encode(to_toml(plan.scenario).encode()).decode()
    download = tag(
        "a",
        "Save the scenario file",
        download="scenario.toml",
        href=f"data:application/toml;base64,{scenario_file}",
    )
    rows = len(plan.periods)
    periods, cash_flow = plan_tables.period_rows(plan), plan_tables.cash_flow_rows(plan)
    return [
        _section(
            "Inputs",
            "",
            tag("div", *groups, class_="inputs"),
            tag("p", download, " to repeat this plan or to change it.", class_="on-screen"),
            rows=sum(len(entries) + 2 for _, entries in listed_inputs(plan.scenario)) // 3,
        ),
        _section("Period by period", "", _table(periods, style="dense"), rows=rows),
        _section(
            "Cash flow by period",
            "Money in is negative.",
            _table(cash_flow, style="dense"),
            rows=rows,
        ),
    ]


def _input_row(entry: Entry, currency: str) -> Element:
    label = tag("th", entry.described.label, scope="row")
    return tag("tr", label, tag("td", entry.as_text(currency)))


def _section(title: str, remark: str, *content: Element, rows: int = 0) -> Element:
    """A section is printed on one page, unless it has too many `rows` for that."""
    return tag(
        "section",
        tag("h2", title),
        tag("p", remark, class_="remark") if remark else None,
        *content,
        class_="long" if rows > _MOST_ROWS_KEPT_TOGETHER else None,
    )


def _table(rows: plan_tables.Rows, bars: Sequence[Element | None] = (), style: str = "") -> Element:
    """Headers first. `bars` go beside the first column, one a row."""
    head = tag("tr", *(tag("th", header, scope="col") for header in rows[0]))
    body = [
        tag("tr", tag("th", label, scope="row"), *(tag("td", cell) for cell in cells))
        for label, *cells in rows[1:]
    ]
    if bars:
        for row, bar in zip((head, *body), (None, *bars), strict=True):
            row.insert(1, tag("td", bar, class_="bar"))
    table = tag("table", tag("thead", head), tag("tbody", *body), class_=style or None)
    return tag("div", table, class_="scrolls")
