"""The studies that vary inputs. Each gives its pictures, and then notes on how good they are."""

from collections.abc import Sequence

from battam_core.display import exploring
from battam_core.display.boards.parts import Parts, findings
from battam_core.display.charts import exploring as charts
from battam_core.display.charts.sweeps import tornado_chart
from battam_core.display.messages import in_labels
from battam_core.display.study_points import (
    missing_sentences,
    quality_sentence,
    quality_text,
    wide_gap_notes,
)
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies.all_inputs import GlobalSensitivity
from battam_core.studies.break_even import BreakEven
from battam_core.studies.point_study import PointStudy
from battam_core.studies.tornado import Tornado
from battam_core.text import markup
from battam_core.text.formatting import count

_MOST_WARNINGS = 3
_AWAITED = "Each input's share of the spread follows when all the plans are in."


def tornado_board(study: Tornado) -> Parts:
    chart = tornado_chart(study)
    given = study.points[0]
    if given.index == 0 and chart is None:
        lacking = "plan" if given.cause else OUTCOMES[study.outcome].name_in_a_sentence
        text = f"The inputs as given have no {lacking}, so there is nothing to compare with."
        return [None, _notes(study, [text, given.cause], [])]
    return [chart, point_notes(study)]


def break_even_board(study: BreakEven) -> Parts:
    answer = " ".join(exploring.break_even_findings(study)) or "The search has not ended yet."
    notes = _notes(study, exploring.break_even_doubts(study), [quality_sentence(study)])
    return [findings([answer]), charts.break_even_chart(study), notes]


def all_inputs_board(study: GlobalSensitivity) -> Parts:
    is_finished = study.done == study.total
    sentences = exploring.all_inputs_findings(study)
    if not is_finished:
        sentences.append(_AWAITED)
    spreads = []
    if study.summary["draws_with_outcome"]:
        outcomes = dict.fromkeys((study.outcome, "first_order_units"))
        spreads = [charts.spread_chart(study, outcome) for outcome in outcomes]
    has_all_draws = is_finished or len(study.draws) == 2 * study.samples
    scatters = charts.scatter_charts(study) if has_all_draws else []
    notes = _notes(study, exploring.all_inputs_doubts(study), exploring.all_inputs_caveats(study))
    return [findings(sentences), spreads, charts.indices_chart(study), scatters, notes]


def point_notes(
    study: PointStudy, shows_counts: bool = False, explains_missing: bool = True
) -> str:
    missing = missing_sentences(study)
    doubts = []
    if missing and explains_missing:
        doubts = [f"No plan was found at {count(len(missing), 'point')}. {missing[-1]}"]
    return _notes(study, doubts, [quality_text(study, shows_counts)])


def _notes(study: PointStudy, doubts: Sequence[str], caveats: Sequence[str]) -> str:
    planned = [point for point in study.points if not point.cause]
    warnings = [
        text if all(text in point.warnings for point in planned) else f"At some points: {text}"
        for text in study._plans_warnings()[:_MOST_WARNINGS]
    ]
    boxed = markup.notes(map(in_labels, [*doubts, *wide_gap_notes(study), *warnings]))
    return markup.paragraph(" ".join(caveats), "bt-help") + boxed
