"""Now or later: what each date for the next order costs."""

from functools import partial

from battam_core.display.boards.inputs import point_notes
from battam_core.display.boards.parts import Parts, findings, table_card
from battam_core.display.charts.sweeps import sweep_chart
from battam_core.display.now_or_later import now_or_later_sentences
from battam_core.display.study_tables import sweep_rows
from battam_core.studies.sweeps import Sweep
from battam_core.studies.waiting import NEXT_ORDER, dates_to_try
from battam_core.widgets.sensitivity.own_panel import OwnPanel
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, beside

_LEAD = "Should the next order come now or later? For each date, all else is planned around it."


class WaitingPanel(OwnPanel):
    follows = True
    steps = "dates"
    file_name = "now_or_later.csv"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.lay_out(beside(_LEAD, self.switch))

    def request(self) -> Request:
        inputs = self.state.scenario, NEXT_ORDER, dates_to_try(self.state.plant.problem)
        options = {"prove": self.proofs.value}
        return Request((*inputs, options), partial(Sweep, *inputs, **options))

    def board(self, study: Sweep) -> Parts:
        answer = " ".join(now_or_later_sentences(study))
        if not answer:
            answer = "No date has a plan." if study.done == study.total else "Trying each date…"
        notes = point_notes(study, shows_counts=True, explains_missing=False)
        return [findings([answer]), sweep_chart(study), notes + table_card(sweep_rows(study))]
