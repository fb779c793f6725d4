"""What the studies of the user's own scenario share."""

from typing import Any

from battam_core.display.boards.parts import Parts
from battam_core.display.study_points import places
from battam_core.plan.outcomes import OUTCOMES, lacking
from battam_core.studies.point_study import PointStudy, showing
from battam_core.studies.points import Point
from battam_core.widgets.outcome_switch import OutcomeSwitch
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import StudyPanel


class OwnPanel(StudyPanel):
    """It shows the app's one outcome. Subclasses give `board` in place of `parts`."""

    watches: tuple[str, ...] = ("scenario", "scale_price", "opened")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.switch = OutcomeSwitch(state, "Show")
        self.inner = [self.switch]
        state.observe(self._outcome_changed, "chosen_outcome")

    def board(self, study: Any) -> Parts:
        """The last part is set below the list of points."""
        raise NotImplementedError

    def parts(self, study: PointStudy) -> list[Any]:
        self.opener.list_points(places(study, self.listed(study)))
        *pictures, last = self.board(self.for_the_outcome(study))
        return [*pictures, self.opener, self.offer_proofs(study.points), last]

    def effort(self) -> dict[str, Any]:
        """The study's options for how hard to solve. All counts are sought with the same effort."""
        options: dict[str, Any] = {"prove": self.proofs.value}
        if OUTCOMES[self.state.outcome].is_a_count:
            options["outcome"] = "order_count"
        return options

    def listed(self, study: Any) -> list[Point]:
        return study.points

    def for_the_outcome(self, study: PointStudy) -> PointStudy:
        """Every point has every outcome, so the app's is shown whichever it was made for."""
        outcome = self.state.outcome
        return study if lacking(study.scenario, outcome) else showing(study, outcome)

    def _outcome_changed(self, _: Any) -> None:
        self.settings_changed()
        self.redraw()
