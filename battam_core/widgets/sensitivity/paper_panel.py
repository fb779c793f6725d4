"""The paper's four studies, one click each."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.display.boards.paper import paper_board, paper_notes
from battam_core.display.charts.sweeps import sweep_chart
from battam_core.display.study_points import places
from battam_core.studies.paper_studies import PaperStudy
from battam_core.text import markup
from battam_core.widgets.state import AppState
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


class PaperPanel(StudyPanel):
    watches = ("opened",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.choice = styled(widgets.ToggleButtons(options=_FIGURES), "bt-segments", "bt-squared")
        self.free_fleet = widgets.Checkbox(
            True, description="Start with 120 free units, as the paper does", indent=False
        )
        self.opener.keeps_the_users_ranges = False
        for control in (self.choice, self.free_fleet):
            control.observe(self.settings_changed, "value")
        desk = box([self.choice, self.free_fleet], "bt-stack", "bt-settings")
        self.lay_out(markup.paragraph(_LEAD), desk)

    def request(self) -> Request:
        name = self.choice.value
        show(self.free_fleet, name == "fig10")
        free_fleet = self.free_fleet.value or name != "fig10"
        self.download.file_name = f"paper_{name}.csv"
        return Request((name, free_fleet), partial(PaperStudy, name, free_fleet=free_fleet))

    def parts(self, study: PaperStudy) -> list[Any]:
        assert self.shown
        _, free_fleet = self.shown.request.inputs
        self.opener.list_points(places(study))
        *pictures, table = paper_board(study, sweep_chart(study), paper_notes(study, free_fleet))
        return [*pictures, self.opener, table]
