"""The studies' results as rows of text, headers first, and as sentences."""

from typing import Any

from battam_core.display.exploring import all_inputs_sentences, break_even_sentences, index_rows
from battam_core.display.fields import study_field
from battam_core.display.now_or_later import now_or_later_sentences
from battam_core.display.operation_tables import wear_rows, wear_sentences
from battam_core.display.study_points import (
    axis_field,
    currency_of,
    figure_text,
    outcome_text,
    quality_text,
)
from battam_core.display.tables import NEAR_TIE, NEAR_TIE_SIGN, Column, as_rows
from battam_core.plan.outcomes import OUTCOMES
from battam_core.scenario.paths import path_of
from battam_core.scenario.scenario import Scenario
from battam_core.studies.all_inputs import GlobalSensitivity
from battam_core.studies.axes import Axis
from battam_core.studies.break_even import BreakEven
from battam_core.studies.paper_studies import PaperStudy
from battam_core.studies.point_study import PointStudy
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import POLICIES, Replanning
from battam_core.studies.stress import PERCENTILES, StressTest
from battam_core.studies.study import Study
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.studies.tornado import Tornado
from battam_core.studies.waiting import NEXT_ORDER
from battam_core.studies.wear import WearSweep
from battam_core.text.formatting import count, energy, energy_unit, money
from battam_core.text.markup import Rows

_FIXED_INCOME = (
    "What the plant is paid is the same in every draw, so its net present value is less certain "
    "than this. To vary that too, give it a range and draw all inputs at once."
)
NO_PENALTY = "No shortfall penalty is set, so missed demand carries none in these costs."


def study_text(study: Study) -> tuple[str, list[str], list[Rows]]:
    """A title, sentences and tables: all that the terminal and a notebook show of a study."""
    title = study.scenario.name
    match study:
        case _ if not study.done:
            return title, [], []
        case PaperStudy():
            return study.title, [study.note, paper_quality(study)], [paper_rows(study)]
        case BreakEven():
            return title, break_even_sentences(study), []
        case GlobalSensitivity():
            return title, all_inputs_sentences(study), [index_rows(study)]
        case HeatMap():
            shown = f"The table gives the {OUTCOMES[study.outcome].name_in_a_sentence}."
            return title, [shown, quality_text(study)], [_crossed(study, study.y, study.x)]
        case Sweep() if path_of(study.x.key) == NEXT_ORDER:
            sentences = [" ".join(now_or_later_sentences(study)), quality_text(study, True)]
            return title, sentences, [sweep_rows(study)]
        case Sweep():
            return title, [quality_text(study, shows_counts=True)], [sweep_rows(study)]
        case Tornado():
            return title, [quality_text(study)], [tornado_rows(study)]
        case PointStudy():
            return title, [quality_text(study)], []
        case StressTest():
            return title, stress_sentences(study), [stress_rows(study)]
        case WearSweep():
            return title, wear_sentences(study), [wear_rows(study)]
        case Reliability():
            return title, reliability_sentences(study), [reliability_rows(study)]
    assert isinstance(study, Replanning)
    return title, [], [policy_rows(study), rolling_rows(study)]


def sweep_rows(study: Sweep | PaperStudy) -> Rows:
    points, field, currency = study.points, axis_field(study, study.x), currency_of(study)
    columns = [Column(field.label, [field.bare(p.values[study.x.column]) for p in points])]
    texts = [figure_text(point, study.outcome, currency) for point in points]
    columns.append(Column(OUTCOMES[study.outcome].label, texts))
    for name, outcome in OUTCOMES.items():
        amounts = [getattr(point, name) for point in points]
        if name != study.outcome and any(amount is not None for amount in amounts):
            texts = [figure_text(p, name, currency) if p.cost is not None else "–" for p in points]
            columns.append(Column(outcome.label, texts))
    columns.append(Column("Gap", [point.gap for point in points], "gap"))
    near_ties = study._near_ties()
    if near_ties:
        columns.append(Column("", [NEAR_TIE if p.index in near_ties else "" for p in points]))
    return as_rows(columns)


def paper_quality(study: PaperStudy) -> str:
    return quality_text(study, shows_counts=study.x.column == "life_quarters")


def paper_rows(study: PaperStudy) -> Rows:
    if study.x.column == "life_quarters":
        return sweep_rows(study)
    lives = tuple(dict.fromkeys(point.values["life_quarters"] for point in study.points))
    return _crossed(study, study.x, Axis("", "life_quarters", "Lifetime", "quarters", lives))


def _crossed(study: PointStudy, down: Axis, across: Axis) -> Rows:
    near_ties = study._near_ties()
    cells = {}
    for point in study.points:
        text = figure_text(point, study.outcome, currency_of(study))
        if point.index in near_ties:
            text = NEAR_TIE_SIGN + text.removeprefix(NEAR_TIE_SIGN)
        cells[point.values[down.column], point.values[across.column]] = text
    side, top = axis_field(study, down), axis_field(study, across)
    rows = [
        [side.with_unit(y), *(cells.get((y, x), "") for x in across.values)] for y in down.values
    ]
    return [[f"{down.label} ↓ {across.label} →", *map(top.with_unit, across.values)], *rows]


def tornado_rows(study: Tornado) -> Rows:
    points = {point.index: point for point in study.points}
    currency = currency_of(study)
    name = "Cost" if study.outcome == "cost" else OUTCOMES[study.outcome].label
    rows = [["Input", "Low", "High", f"{name} at low", f"{name} at high", "Effect", ""]]
    for row in study.ranking.to_dict("records"):
        ends = [points[row["low_index"]], points[row["high_index"]]]
        field = study_field(study.plant, row["input"])
        values = [field.with_unit(row["low_value"]), field.with_unit(row["high_value"])]
        amounts = [figure_text(point, study.outcome, currency) for point in ends]
        effect = outcome_text(row["effect"], study.outcome, currency)
        doubt = NEAR_TIE if row["near_tie"] else ""
        if any(point.cost is None for point in ends):
            doubt = "no plan"
        rows.append([row["label"], *values, *amounts, effect, doubt])
    return rows


def stress_rows(study: StressTest) -> Rows:
    table = study.table
    unit, unit_kwh = energy_unit(table["demand_p90_kwh"].max())
    fans = (
        Column(f"{name} P{percent}", table[f"{name.lower()}_p{percent}_kwh"] / unit_kwh, "decimal")
        for name in ("Demand", "Capacity")
        for percent in PERCENTILES
    )
    chance = Column("Chance of shortfall", table["shortfall_probability"], "share")
    return as_rows([Column(f"Period (in {unit})", table["date"]), *fans, chance])


def stress_sentences(study: StressTest) -> list[str]:
    summary, currency = study.summary, currency_of(study)
    found = [
        f"{study.plan.status_text}.",
        f"Demand is met in every period in {summary['reliability']:.1%} of "
        f"{count(summary['draws'], 'draw')}.",
        f"Cost as planned: {money(summary['planned_cost'], currency)}.",
    ]
    for name, label in (("cost", "Cost"), ("profit", "Net present value")):
        if summary[name]:
            parts = (f"P{p} {money(summary[name][f'p{p}'], currency)}" for p in PERCENTILES)
            found.append(f"{label}: {', '.join(parts)}.")
    return found + stress_doubts(study.scenario, summary) + study.warnings


def stress_doubts(scenario: Scenario, summary: dict[str, Any]) -> list[str]:
    over = summary["over_budget_probability"]
    is_free = summary["reliability"] < 1 and scenario.demand.shortfall_penalty_per_kwh is None
    budget = f"Prices take the plan over a budget in {over:.1%} of draws."
    found = [budget] if over else []
    if is_free:
        found.append(NO_PENALTY)
    if scenario.earns:
        found.append(_FIXED_INCOME)
    return found


def reliability_rows(study: Reliability) -> Rows:
    table, points, chosen = study.table, study.points, study.chosen
    columns = [
        Column("Reserve", [f"{point.reserve:.2%}" for point in points]),
        Column(
            "Cost as planned", [p.status if p.cost is None else p.cost for p in points], "money"
        ),
        Column("Mean cost", table["mean_cost"], "money"),
        Column("Reliability", table["reliability"], "share"),
        Column("On fresh draws", table["fresh_reliability"], "share"),
        Column("", ["chosen" * (point is chosen) for point in points]),
    ]
    return as_rows(columns, currency_of(study))


def reliability_sentences(study: Reliability) -> list[str]:
    target, chosen, currency = f"{study.target * 100:g}%", study.chosen, currency_of(study)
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
        extra = chosen.cost - (solved[0].cost or 0)
        price = f", {money(extra, currency)} more than with none"
        if extra < abs(chosen.cost) * (chosen.gap or 0):
            price += f", which is a {NEAR_TIE}"
    found = [
        f"A reserve of {chosen.reserve:.2%} meets the target of {target} with confidence. It costs "
        f"{money(chosen.cost, currency)}{price}.",
        f"On fresh draws it has no shortfall in {chosen.fresh_reliability:.1%} "
        f"(95% interval: {chosen.fresh_low:.1%} to {chosen.fresh_high:.1%}).",
    ]
    if any(p.reserve < chosen.reserve and (p.reliability or 0) >= study.target for p in solved):
        found.append(
            "A smaller reserve passed the target too, but so narrowly that it may be luck."
        )
    if chosen.fresh_high < study.target:
        found.append("That is below the target. Use more draws, or the next larger reserve.")
    return found


def policy_rows(study: Replanning) -> Rows:
    table = study.summary
    missed = [
        f"{energy(kwh)} in {count(periods, 'period')}" if periods else "none"
        for kwh, periods in zip(table["shortfall_kwh"], table["periods_short"], strict=True)
    ]
    columns = [
        Column("Policy", table["policy"]),
        Column("Lifecycle cost", table["cost"], "money"),
        Column("Demand missed", missed),
        Column("Beyond foresight", table["extra_cost"], "money", is_sparse=True),
        Column("Gap", table["gap"], "gap"),
        Column("Units", table["units_bought"], "whole"),
    ]
    return as_rows(columns, currency_of(study))


def rolling_rows(study: Replanning) -> Rows:
    table = study.table.loc[lambda steps: steps["policy"] == POLICIES[1]]
    unit, unit_kwh = energy_unit(table["demand_kwh"].max())
    columns = [
        Column(f"Re-planned (in {unit})", table["date"]),
        Column("Demand", table["demand_kwh"] / unit_kwh, "decimal"),
        Column("Forecast", table["forecast_kwh"] / unit_kwh, "decimal"),
        Column("Reserve", table["margin"], "share"),
        Column("Capacity", table["capacity_kwh"] / unit_kwh, "decimal"),
        Column("Short", table["shortfall_kwh"] / unit_kwh, "decimal", is_sparse=True),
        Column("Ordered", table["units_ordered"], "whole", is_sparse=True),
        Column("Retired", table["units_retired"], "whole", is_sparse=True),
    ]
    return as_rows(columns)
