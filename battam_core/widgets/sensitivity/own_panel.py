"""What the studies of the user's own scenario share."""

from typing import Any

from battam_core.display.messages import in_labels
from battam_core.display.study_points import missing_sentences, places, quality_sentence
from battam_core.plan.outcomes import lacking
from battam_core.studies.points import PointStudy, showing
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.widgets import plain
from battam_core.widgets.outcome_switch import OutcomeSwitch
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.opener import PlanOpener
from battam_core.widgets.studies.panel import StudyPanel
from battam_core.widgets.styling import box

_MOST_WARNINGS = 3


class OwnPanel(StudyPanel):
    """It shows the app's one outcome. Subclasses give `draw_study` in place of `draw`."""

    watches: tuple[str, ...] = ("scenario", "scale_price", "opened")

    def __init__(self, state: AppState, mark: str) -> None:
        super().__init__(state)
        self.switch = OutcomeSwitch(state, "Show")
        self.opener = PlanOpener(state, mark)
        self.notes = plain.HTML()
        state.observe(self._outcome_changed, "chosen_outcome")

    def set_visible(self, visible: bool) -> None:
        self.switch.set_visible(visible)
        super().set_visible(visible)

    def heading(self, lead: str) -> plain.Box:
        return box([markup.paragraph(lead), self.switch], "bt-beside")

    def draw(self, study: PointStudy) -> None:
        """Every point has every outcome, so another is shown without solving."""
        outcome = self.state.outcome
        self.draw_study(study if lacking(study.scenario, outcome) else showing(study, outcome))

    def draw_study(self, study: Any) -> None:
        raise NotImplementedError

    def list_points(self, study: PointStudy) -> None:
        self.opener.list_points(places(study))
        missing = missing_sentences(study)
        found = (
            [f"No plan was found at {count(len(missing), 'point')}. {missing[-1]}"]
            if missing
            else []
        )
        self.draw_notes(study, found, [quality_sentence(study)])

    def draw_notes(self, study: PointStudy, doubts: list[str], caveats: list[str]) -> None:
        planned = [point for point in study.points if not point.cause]
        warnings = [
            text if all(text in point.warnings for point in planned) else f"At some points: {text}"
            for text in study.warnings[:_MOST_WARNINGS]
        ]
        boxed = markup.notes(map(in_labels, [*doubts, *warnings]))
        self.notes.value = markup.paragraph(" ".join(caveats), "bt-help") + boxed

    def _outcome_changed(self, _: Any) -> None:
        self.settings_changed()
        self.redraw()
