"""Lesson 4: the paper's studies, drawn as their points arrive."""

from battam_core.display.charts.lessons import with_rings
from battam_core.display.charts.sweeps import sweep_chart, us_sales_chart
from battam_core.display.study_points import axis_field, quality_sentence, study_unit
from battam_core.display.study_tables import paper_rows
from battam_core.studies.paper_studies import PaperStudy
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.lessons.table5 import TABLE_V, paper_case
from battam_core.widgets.lessons.views import Stack
from battam_core.widgets.plot import DotsPlot, LinePlot
from battam_core.widgets.styling import box, show


def printed_points(study: PaperStudy) -> list[tuple[float, float]]:
    """Table V's cost, on the study's axes, for each point that is one of its five cases."""
    found = []
    for point in study.points:
        life = point.values["life_quarters"]
        if point.cost and point.scenario == paper_case(life):
            y = TABLE_V[life].optimal_cost * getattr(point, study.y) / point.cost
            found.append((point.values[study.x.column], y))
    return found


class PaperStudyView(Stack):
    def __init__(self) -> None:
        self._chart = DotsPlot()
        self._demand = LinePlot(290)
        self._demand.draw(us_sales_chart())
        self._remark = plain.HTML()
        self.table = plain.HTML()
        card = box([self.table], "bt-card")
        super().__init__(self._demand, self._chart, self._remark, card)

    def draw(self, study: PaperStudy) -> None:
        field = axis_field(study, study.x)
        _, y_unit = study_unit(study)
        printed = [(field.shown(x), y / y_unit) for x, y in printed_points(study)]
        self._chart.draw(with_rings(sweep_chart(study), printed))
        show(self._demand, study.x.unit == "year")
        rings = " Rings mark the costs printed in Table V." if printed else ""
        self._remark.value = markup.paragraph(quality_sentence(study) + rings, "bt-muted")
        self.table.value = markup.table(paper_rows(study))
