"""Pinned plans beside the present one, which comes last."""

from dataclasses import replace

from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.kinds import BarChart
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.comparison import Named, figure_comparison, input_comparison
from battam_core.plan.result import STATUS_WORDS, Plan
from battam_core.text import markup
from battam_core.text.formatting import count, gap_percent, money


def comparison_board(plans: Named, against: int) -> Parts:
    charts = [_chart(*plans[against], is_pinned=True), _chart(*plans[-1], is_pinned=False)]
    on_one_scale = [
        replace(chart, least_top=max(c.least_top for c in charts if c.y_unit == chart.y_unit))
        for chart in charts
    ]
    inputs = input_comparison(plans)
    heading = markup.heading(f"What differs: {count(len(inputs) - 1, 'input')}")
    return [
        on_one_scale,
        table_card(inputs, heading, "bt-wrap") if inputs[1:] else markup.card(heading),
        table_card(figure_comparison(plans, against), markup.heading("Figures"), "bt-wrap"),
    ]


def _chart(name: str, plan: Plan, is_pinned: bool) -> BarChart:
    # Only the present plan is sure to be improved further.
    status = "within_gap" if is_pinned and plan.status == "improving" else plan.status
    known = STATUS_WORDS[status].format(gap=gap_percent(plan.gap))
    cost = money(plan.cost, plan.scenario.finance.currency)
    return capacity_chart(plan.plant, plan.solution, f"{name}: {cost}. {known}.")
