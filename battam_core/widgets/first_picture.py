"""The first screen as plain HTML, which a visitor sees while the page's scripts still load.

It has the live page's classes and sizes, so that nothing moves when that takes its place.
"""

import os
from collections.abc import Iterable

from IPython.display import display

from battam_core.display import svg
from battam_core.display.answer import serious_warnings
from battam_core.display.boards.plan import plan_chart, plan_words
from battam_core.plan.result import STATUS_WORDS
from battam_core.serving.kernel import is_under_voila
from battam_core.text import markup
from battam_core.text.formatting import gap_percent
from battam_core.text.markup import Html, tag
from battam_core.widgets.header import HEADER_BUTTONS, TITLE
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import all_css
from battam_core.widgets.tabs import offered_tabs


def show_first_picture(state: AppState, tabs: Iterable[str]) -> None:
    """Under Voilà, battam's template takes the picture from this output, and shows it at once."""
    if is_under_voila(os.environ) and (picture := first_picture(state, list(tabs))):
        display({"text/plain": ""}, raw=True, metadata={"first_picture": picture})


def first_picture(state: AppState, tabs: list[str]) -> str:
    """Empty unless the page is going to open on this plan."""
    plan = state.plan
    if plan is None or state.notice or state.awaits_fragment or state.tab != tabs[0]:
        return ""
    examples = _box(tag("span", "Example"), _blank(plan.scenario.name), classes="bt-examples")
    choices = _box(examples, *map(_blank, HEADER_BUTTONS), classes="bt-row")
    title = _box(_box(TITLE, classes="widget-html-content"), classes="bt-title")
    chart = svg.figure(plan_chart(plan), svg.AS_IN_THE_APP)
    charts = _box(_box(chart, classes="bt-card bt-chart"), classes="bt-charts")
    results = _box(
        *(_box(html, classes=f"bt-{name}") for name, html in plan_words(plan)._asdict().items()),
        _box(charts, classes="bt-desk-of-the-plan"),
        markup.notes(serious_warnings(plan)),
        classes="bt-stack bt-results",
    )
    known = STATUS_WORDS["optimal" if plan.status == "optimal" else "within_gap"]
    status = markup.status("updating", f"Loading… {known.format(gap=gap_percent(plan.gap))}")
    names = (_blank(name, "mod-active" * (name == tabs[0])) for name in offered_tabs(state, tabs))
    main = _box(
        _box(_box(*names), classes="bt-tabs"),
        _box(_box(status, classes="bt-top"), results, classes="bt-stack"),
        classes="bt-stack bt-main",
    )
    waiting = _box(
        markup.paragraph("The sliders are on their way.", "bt-help"), classes="bt-primary"
    )
    page = _box(
        _box(title, choices, classes="bt-header"),
        _box(waiting, classes="jupyter-widgets bt-inputs"),
        main,
        classes="bt bt-app",
    )
    return tag(
        "div", tag("style", svg.STYLE, Html(all_css())), page, id="bt-first", aria_busy="true"
    )


def _box(*parts: str, classes: str | None = None) -> Html:
    return tag("div", *parts, class_=classes)


def _blank(label: str, state: str = "") -> Html:
    """Where a button is going to be."""
    return tag("span", label, class_=f"jupyter-button {state}")
