"""What the panels of Your data share: a preview of their files, and a button to use them."""

from collections.abc import Sequence
from typing import Any

from battam_core.errors import BattamError
from battam_core.io.readers.limits import LARGEST_FILE_BYTES
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.markup import Tone
from battam_core.widgets import plain
from battam_core.widgets.board import Board
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.trouble import plain_message
from battam_core.widgets.uploads.card import FileCard
from battam_core.widgets.uploads.file_panel import FilePanel
from battam_core.widgets.view import see_the_plan


class DataPanel(FilePanel):
    """The scenario is left alone until "Use this" is pressed."""

    watches = ("scenario", "battery", "failure")
    layout_example: Sequence[Sequence[str]]

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._proposal: Scenario | None = None
        self._previewed: list[FileCard] = []
        self._verdict, self._present = plain.HTML(), plain.HTML()
        guide = styled(plain.HTML(self._guide_html()), "bt-guide")
        self._guide = box([self._present, guide], "bt-card")
        self.board = Board()
        self.use = button("Use this", self._use, "bt-go")
        self._see = see_the_plan(state)
        self._action = box([self._verdict, self.use, self._see], "bt-row", "bt-action")
        self.children = [self.intake, self._guide, self.card_stack, self.board, self._action]

    def present(self) -> str:
        """What the scenario has now, in a sentence."""
        raise NotImplementedError

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        """Draw on `board`. Return the scenario that uses the readings, and what that changes."""
        raise NotImplementedError

    def draw_readings(self) -> None:
        show(self._guide, not self.cards)
        self._present.value = markup.paragraph(f"In the plan now: {self.present()}")
        set_class(self.board, "bt-stale", self.is_busy)
        self._proposal, self.use.disabled = None, True
        if self.is_busy and self.cards == self._previewed != []:
            return  # the same files, read anew: their preview stays, faded
        readings, self._previewed = [] if self.is_busy else self.readings, self.cards
        show(self.board, bool(readings))
        show(self._action, bool(readings))
        if readings:
            self._propose(readings)

    def _propose(self, readings: list[Any]) -> None:
        tone: Tone = "info"
        try:
            self._proposal, change = self.preview(readings)
            lines = [f"Not in the plan yet: {change}"]
            if self._proposal == self.state.scenario:
                lines, tone = [f"The plan now uses {change}"], "good"
                if self.state.failure:
                    lines, tone = (
                        [f"The inputs now hold {change}", plain_message(self.state.failure)],
                        "warning",
                    )
            Plant(self._proposal).check()
        except BattamError as error:
            prefix = "No plan can be made with this yet. " if self._proposal else ""
            lines, tone = [prefix + plain_message(error)], "error"
        in_use = self._proposal == self.state.scenario
        self._verdict.value = markup.notes(lines, tone)
        self.use.disabled = self._proposal is None
        show(self.use, not in_use)
        show(self._see, in_use)

    def _use(self) -> None:
        with self.state.showing_errors():
            if proposal := self._proposal:
                self.forget_settings()
                self.state.scenario = proposal

    def _guide_html(self) -> str:
        formats = (
            f"CSV, TSV or Excel, up to {LARGEST_FILE_BYTES / 1e6:g} MB. You see what was "
            "understood before the plan changes. A file might look like this:"
        )
        return markup.paragraph(formats, "bt-muted") + markup.table(self.layout_example)
