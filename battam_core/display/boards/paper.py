"""The paper's four studies."""

from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.kinds import LineChart
from battam_core.display.charts.sweeps import us_sales_chart
from battam_core.display.study_points import wide_gap_notes
from battam_core.display.study_tables import paper_quality, paper_rows
from battam_core.studies.paper_studies import PaperStudy
from battam_core.text import markup


def paper_board(study: PaperStudy, chart: LineChart, notes: str) -> Parts:
    """The study of demand stands beside the demand that it uses."""
    charts = [us_sales_chart(), chart] if study.x.unit == "year" else chart
    known = markup.paragraph(paper_quality(study), "bt-muted")
    return [
        charts,
        notes + markup.notes(wide_gap_notes(study)),
        table_card(paper_rows(study), known),
    ]


def paper_notes(study: PaperStudy, free_fleet: bool) -> str:
    texts = [study.note] if free_fleet else []
    if study.x.unit == "year" and study.done == study.total:
        texts += _window_finding(study, free_fleet)
    return markup.notes(texts, "info")


def _window_finding(study: PaperStudy, free_fleet: bool) -> list[str]:
    """How cost per kWh moves from the first window of Fig. 10 to the last."""
    by_life = study.table.groupby("life_quarters")["cost_per_kwh"]
    change = by_life.last() / by_life.first() - 1
    found = (
        f"From the first window to the last, cost per kWh changes by {change.min():+.1%} to "
        f"{change.max():+.1%}, depending on the life."
    ).replace("-", "−")
    if free_fleet:
        return [found, "The paper puts this down to salvage. Untick the free units to test that."]
    return [f"{found} Every unit is now paid for; tick the free units to compare."]
