"""A stress test, the search for a reserve, and rolling re-planning."""

from functools import partial

from battam_core.display import study_tables
from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.risk import reliability_chart, rolling_chart, stress_charts
from battam_core.display.study_points import wide_gap_notes
from battam_core.scenario.timeline import period_name
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import Replanning
from battam_core.studies.stress import StressTest
from battam_core.text import markup
from battam_core.text.formatting import count, money
from battam_core.text.markup import Card

_PERCENTILES = "P10 is the value that 10% of the draws fall below; P50 is the median."
_UNFINISHED = "The search has not ended, so a smaller reserve may yet be enough."
_POLICIES = (
    "Perfect foresight knows all demand. The fixed plan is made once, from the first forecast. The "
    "rule of thumb buys what the next period's forecast lacks, and works every unit until it dies."
)


def stress_board(test: StressTest) -> Parts:
    fan, shortfall, costs = stress_charts(test)
    headline = markup.figures(_stress_cards(test)) + markup.notes(test.warnings)
    return [headline, fan, [shortfall, costs]]


def stress_details(test: StressTest) -> Parts:
    summary = test.summary
    texts = [_PERCENTILES]
    if summary["reliability"] < 1:
        texts.append("“Reserve” finds how much more to buy so that shortfalls are rare.")
    texts += study_tables.stress_doubts(test.scenario, summary)
    return [markup.notes(texts, "info"), table_card(study_tables.stress_rows(test))]


def _stress_cards(test: StressTest) -> list[Card]:
    summary = test.summary
    amount = partial(money, currency=test.scenario.finance.currency)
    period = period_name(test.scenario)
    cost = summary["cost"]
    cards = [
        ("Reliability", f"{summary['reliability']:.1%}", f"of draws meet demand every {period}"),
        ("Low cost (P10)", amount(cost["p10"]), "1 draw in 10 costs less"),
        ("Median cost (P50)", amount(cost["p50"]), f"as planned {amount(test.plan.cost)}"),
        ("High cost (P90)", amount(cost["p90"]), "1 draw in 10 costs more"),
    ]
    profit = summary["profit"]
    if profit:
        span = f"P10 {amount(profit['p10'])}, P90 {amount(profit['p90'])}"
        cards.append(("Net present value (P50)", amount(profit["p50"]), span))
    return cards


def reserve_board(study: Reliability) -> Parts:
    verdict = markup.notes([_UNFINISHED], "info")
    if study.done == study.total:
        texts = study_tables.reliability_sentences(study) or [study.points[0].cause]
        verdict = markup.notes(texts, "good" if study.chosen else "warning")
    return [verdict + markup.notes(wide_gap_notes(study)), reliability_chart(study)]


def replanning_board(study: Replanning) -> Parts:
    summary = study.summary
    comparison = ""
    if not summary.empty:
        heading = markup.heading(
            f"After {count(study.total, period_name(study.scenario))}", _POLICIES
        )
        comparison = table_card(study_tables.policy_rows(study), heading, "bt-wrap")
    has_no_penalty = study.scenario.demand.shortfall_penalty_per_kwh is None
    doubts = [study_tables.NO_PENALTY] if has_no_penalty and summary["periods_short"].any() else []
    return [rolling_chart(study), comparison, markup.notes(doubts + study.warnings)]
