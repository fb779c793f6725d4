"""How a scenario, a plan and a study show themselves in a notebook."""

from copy import copy
from functools import singledispatch

from battam_core.display import svg
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.charts.studies import study_charts
from battam_core.display.figures import cost_sentence, figure_rows
from battam_core.display.listing import defaults_sentence, listed_inputs
from battam_core.display.study_tables import study_text
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.studies.study import Study
from battam_core.text import markup
from battam_core.text.markup import Html, tag

_STYLE = Html(
    ".bt-result { max-width: 860px; } .bt-result .bt-table { max-height: 440px; overflow: auto; }"
    ".bt-result .bt-table table { margin: 0.5em 0; }"
    ".bt-result .bt-table :is(td, th):first-child { text-align: left; }"
    ".bt-result .bt-warning { padding-left: 10px; border-left: 3px solid #e69f00; }"
)


@singledispatch
def as_html(result: object) -> str:
    raise NotImplementedError(type(result))


@as_html.register
def _scenario_html(scenario: Scenario) -> str:
    rows = [
        [title, entry.described.label, entry.text, entry.key]
        for title, entries in listed_inputs(Plant(scenario)).items()
        for entry in entries
    ]
    table = markup.table([["Table", "Input", "Value", "Key"], *rows])
    return _result(scenario.name, markup.notes(scenario.notes), table)


@as_html.register
def _plan_html(plan: Plan) -> str:
    return _result(
        plan.scenario.name,
        *map(markup.paragraph, (cost_sentence(plan), plan.summary)),
        markup.notes(plan.warnings),
        svg.figure(capacity_chart(plan.plant, plan.solution)),
        markup.table(figure_rows(plan)),
        markup.paragraph(defaults_sentence(plan.plant)),
    )


@as_html.register
def _study_html(study: Study) -> str:
    study = copy(study)  # it may be running in another thread
    title, sentences, tables = study_text(study)
    if study.done < study.total:
        sentences = [
            f"{study.done:,} of {study.total:,} done. Call run() for the rest.",
            *sentences,
        ]
    return _result(
        f"{type(study).__name__}: {title}",
        *map(markup.paragraph, sentences),
        *map(svg.figure, study_charts(study)),
        *map(markup.table, tables),
    )


def _result(title: str, *parts: str) -> str:
    # Jupyter would otherwise typeset whatever stands between two dollar signs.
    classes = "bt-result mathjax_ignore tex2jax_ignore"
    return str(
        tag("div", tag("style", svg.STYLE, _STYLE), tag("h3", title), *parts, class_=classes)
    )
