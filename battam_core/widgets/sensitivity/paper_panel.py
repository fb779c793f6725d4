"""The paper's four studies, one click each."""

from functools import partial

import ipywidgets as widgets

from battam_core.display.charts.sweeps import sweep_chart, us_sales_chart
from battam_core.display.study_points import places, quality_sentence
from battam_core.display.study_tables import paper_rows
from battam_core.studies.paper_studies import PaperStudy
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.plot import DotsPlot, LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.opener import PlanOpener
from battam_core.widgets.studies.panel import Request, StudyPanel
from battam_core.widgets.styling import box, show, styled

_FIGURES = {
    "Usage rate (Fig. 6)": "fig6",
    "Unit capacity (Fig. 7)": "fig7",
    "Operating condition (Fig. 8)": "fig8",
    "Demand (Figs. 9 and 10)": "fig10",
}
_LEAD = (
    "The four studies of Liu, Wang, Büyüktahtakın Toy and Zhou (2020), solved as you watch. They "
    "use the paper's inputs, not those in the controls."
)


def window_finding(study: PaperStudy, free_fleet: bool) -> list[str]:
    """How cost per kWh moves from the first window of Fig. 10 to the last, once all are in."""
    if study.done < study.total:
        return []
    by_life = study.table.groupby("life_quarters")["cost_per_kwh"]
    change = by_life.last() / by_life.first() - 1
    found = (
        f"From the first window to the last, cost per kWh changes by {change.min():+.1%} to "
        f"{change.max():+.1%}, depending on the life."
    ).replace("-", "−")
    if free_fleet:
        return [found, "The paper puts this down to salvage. Untick the free units to test that."]
    return [f"{found} Every unit is now paid for; tick the free units to compare."]


class PaperPanel(StudyPanel):
    watches = ("opened",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.choice = styled(widgets.ToggleButtons(options=_FIGURES), "bt-segments", "bt-squared")
        self.free_fleet = widgets.Checkbox(
            True, description="Start with 120 free units, as the paper does", indent=False
        )
        self.opener = PlanOpener(state, is_own=False)
        self.chart = DotsPlot(on_pick=self.opener.open_plan)
        self._demand: LinePlot | None = None
        self._charts, self._note, self._table = box([], "bt-grid"), plain.HTML(), plain.HTML()
        for control in (self.choice, self.free_fleet):
            control.observe(self.settings_changed, "value")
        desk = box([self.choice, self.free_fleet], "bt-stack", "bt-settings")
        self.lay_out(
            [markup.paragraph(_LEAD), desk],
            [self._charts, self._note, self.opener, box([self._table], "bt-card")],
        )

    def request(self) -> Request:
        name = self.choice.value
        show(self.free_fleet, name == "fig10")
        free_fleet = self.free_fleet.value or name != "fig10"
        self.download.file_name = f"paper_{name}.csv"
        return Request((name, free_fleet), partial(PaperStudy, name, free_fleet=free_fleet))

    def draw(self, study: PaperStudy) -> None:
        assert self.shown
        name, free_fleet = self.shown.request.inputs
        texts = [study.note] if free_fleet else []
        if name == "fig10":
            texts += window_finding(study, free_fleet)
            self._charts.children = [self._demand_plot(), self.chart]
        else:
            self._charts.children = [self.chart]
        self.chart.draw(sweep_chart(study))
        self._note.value = markup.notes(texts, "info")
        self.opener.list_points(places(study))
        known = markup.paragraph(quality_sentence(study), "bt-muted")
        self._table.value = known + markup.table(paper_rows(study))

    def _demand_plot(self) -> LinePlot:
        if self._demand is None:
            self._demand = LinePlot(290)
            self._demand.draw(us_sales_chart())
        return self._demand
