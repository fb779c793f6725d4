"""The studies' results as rows of text, headers first, and as sentences."""

import math
from collections.abc import Callable
from typing import Any

from battam_core.display.plan_tables import Rows, energy_unit
from battam_core.studies.axes import Axis, value_text
from battam_core.studies.paper_studies import PaperStudy
from battam_core.studies.points import Point
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import POLICIES, Replanning
from battam_core.studies.stress import StressTest
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.studies.tornado import Tornado
from battam_core.text.formatting import count, energy, gap_percent, money, number


def sweep_rows(study: Sweep, currency: str) -> Rows:
    rows = [[study.x.label, "Lifecycle cost", "Gap", "Cost per kWh", "Units bought"]]
    for point in study.points:
        rows.append(
            [
                value_text(point.values["value"], study.x.unit),
                _amount(point, "cost", currency),
                _or_dash(point.gap, gap_percent),
                _or_dash(point.cost_per_kwh, lambda amount: money(amount, currency)),
                _or_dash(point.units_bought, number),
            ]
        )
    return rows


def heat_map_rows(study: HeatMap, currency: str) -> Rows:
    return _crossed(study.points, study.y, study.x, "cost", currency)


def paper_rows(study: PaperStudy, currency: str) -> Rows:
    if study.x.column == "life_quarters":
        rows = [[_place(study.x, p), _amount(p, study.y, currency)] for p in study.points]
        return [[study.x.label, "Lifecycle cost"], *rows]
    lives = tuple(dict.fromkeys(point.values["life_quarters"] for point in study.points))
    life = Axis("", "life_quarters", "Lifetime", "quarters", lives)
    return _crossed(study.points, study.x, life, study.y, currency)


def tornado_rows(study: Tornado, currency: str) -> Rows:
    points = {point.index: point for point in study.points}
    rows = [["Input", "Low", "High", "Cost at low", "Cost at high", "Effect", ""]]
    for row in study.ranking.itertuples():
        ends = points[row.low_index], points[row.high_index]
        lost = any(point.cost is None for point in ends)
        rows.append(
            [
                row.label,
                value_text(row.low_value, row.unit),
                value_text(row.high_value, row.unit),
                *(_amount(point, "cost", currency) for point in ends),
                _or_dash(row.effect, lambda amount: money(amount, currency)),
                "no plan" if lost else "" if row.proved or not row.effect else "within the gap",
            ]
        )
    return rows


def stress_rows(study: StressTest) -> Rows:
    table = study.table
    unit, unit_kwh = energy_unit(table["demand_p90_kwh"].max())
    fans = [name for name in table if "_p" in name and name.endswith("0_kwh")]
    headers = [f"{name.split('_')[0].capitalize()} {name.split('_')[1].upper()}" for name in fans]
    rows = [
        [
            row["date"],
            *(number(row[name] / unit_kwh) for name in fans),
            f"{row['shortfall_probability']:.1%}",
        ]
        for row in table.to_dict("records")
    ]
    return [[f"Period (in {unit})", *headers, "Chance of shortfall"], *rows]


def stress_sentences(study: StressTest, currency: str) -> list[str]:
    if not (summary := study.summary):
        return []
    found = [
        f"Demand is met in every period in {summary['reliability']:.1%} of "
        f"{count(summary['draws'], 'draw')}.",
        f"Cost as planned: {money(summary['planned_cost'], currency)}.",
    ]
    for name in ("cost", "profit"):
        if summary[name]:
            parts = (f"P{p} {money(summary[name][f'p{p}'], currency)}" for p in (10, 50, 90))
            found.append(f"{name.capitalize()}: {', '.join(parts)}.")
    if over := summary["over_budget_probability"]:
        found.append(f"Prices take the plan over a budget in {over:.1%} of draws.")
    if summary["reliability"] < 1 and study.plan.scenario.demand.shortfall_penalty_per_kwh is None:
        found.append("No shortfall penalty is set, so missed demand carries none in these costs.")
    return found


def reliability_rows(study: Reliability, currency: str) -> Rows:
    rows = [["Reserve", "Cost as planned", "Mean cost", "Reliability", "On fresh draws", ""]]
    chosen = study.chosen
    for point in study.points:
        rows.append(
            [
                f"{point.reserve:.2%}",
                point.status if point.cost is None else money(point.cost, currency),
                _or_dash(point.mean_cost, lambda amount: money(amount, currency)),
                _or_dash(point.reliability, "{:.1%}".format),
                _or_dash(point.fresh_reliability, "{:.1%}".format),
                "chosen" if point is chosen else "",
            ]
        )
    return rows


def reliability_sentences(study: Reliability, currency: str) -> list[str]:
    target, chosen = f"{study.target * 100:g}%", study.chosen
    solved = [point for point in study.points if point.cost is not None]
    if not solved:
        return []
    if chosen is None:
        best = max(solved, key=lambda point: point.reliability or 0)
        found = [
            f"No reserve tried reaches {target} with confidence. The best is "
            f"{best.reliability:.1%}, with a reserve of {best.reserve:.2%}."
        ]
        if blocked := next((point for point in study.points if point.cause), None):
            return [*found, f"At {blocked.reserve:.2%}: {blocked.cause}"]
        if study.scenario.limits.lead_time_months:
            found.append("No reserve can help the periods before the first order arrives.")
        return found
    assert chosen.cost is not None and chosen.fresh_high is not None
    price = ""
    if chosen.reserve and solved[0].reserve == 0:
        price = f", {money(chosen.cost - (solved[0].cost or 0), currency)} more than with none"
    found = [
        f"A reserve of {chosen.reserve:.2%} meets the target of {target}. It costs "
        f"{money(chosen.cost, currency)}{price}.",
        f"On fresh draws it has no shortfall in {chosen.fresh_reliability:.1%} "
        f"(95% interval: {chosen.fresh_low:.1%} to {chosen.fresh_high:.1%}).",
    ]
    if chosen.fresh_high < study.target:
        found.append("That is below the target. Use more draws, or the next larger reserve.")
    return found


def policy_rows(study: Replanning, currency: str) -> Rows:
    rows = [["Policy", "Lifecycle cost", "Demand missed", "Beyond foresight", "Gap", "Units"]]
    for row in study.summary.itertuples():
        missed = f"{energy(row.shortfall_kwh)} in {count(row.periods_short, 'period')}"
        rows.append(
            [
                row.policy,
                money(row.cost, currency),
                missed if row.periods_short else "none",
                money(row.extra_cost, currency) if row.extra_cost else "–",
                _or_dash(row.gap, gap_percent),
                number(row.units_bought),
            ]
        )
    return rows


def rolling_rows(study: Replanning) -> Rows:
    table = study.table
    unit, unit_kwh = energy_unit(table["demand_kwh"].max())
    headers = ["Demand", "Forecast", "Margin", "Capacity", "Short", "Ordered", "Retired"]
    rows = [
        [
            row.date,
            number(row.demand_kwh / unit_kwh),
            number(row.forecast_kwh / unit_kwh),
            f"{row.margin:.1%}",
            number(row.capacity_kwh / unit_kwh),
            *(
                number(value) if value else "–"
                for value in (row.shortfall_kwh / unit_kwh, row.units_ordered, row.units_retired)
            ),
        ]
        for row in table[table["policy"] == POLICIES[1]].itertuples()
    ]
    return [[f"Re-planned (in {unit})", *headers], *rows]


def _crossed(points: list[Point], down: Axis, across: Axis, figure: str, currency: str) -> Rows:
    cells = {(p.values[down.column], p.values[across.column]): p for p in points}
    corner = f"{down.label} ↓ {across.label} →"
    rows = [[corner, *(value_text(value, across.unit) for value in across.values)]]
    for row in down.values:
        found = (cells.get((row, column)) for column in across.values)
        texts = (_amount(point, figure, currency) if point else "" for point in found)
        rows.append([value_text(row, down.unit), *texts])
    return rows


def _place(axis: Axis, point: Point) -> str:
    return value_text(point.values[axis.column], axis.unit)


def _amount(point: Point, figure: str, currency: str) -> str:
    amount = getattr(point, figure)
    return point.status if amount is None else money(amount, currency)


def _or_dash(value: Any, shown: Callable[[Any], str]) -> str:
    return "–" if value is None or math.isnan(value) else shown(value)
