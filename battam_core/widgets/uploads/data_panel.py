"""What demand, fade and fleet share: bring files, read them, preview them, and use them."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.build import build_problem
from battam_core.errors import BattamError, InputError
from battam_core.io.readers.limits import LARGEST_FILE_BYTES, check_bytes
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.markup import Tone
from battam_core.widgets.background import Background
from battam_core.widgets.scripted import FilePicker, Upload
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.trouble import error_note, plain_message
from battam_core.widgets.uploads.card import FileCard, Option
from battam_core.widgets.uploads.source import Reader, Source
from battam_core.widgets.view import View

TABLE_SUFFIXES = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xls,.ods"


class DataPanel(View):
    """The scenario is left alone until "Use this" is pressed."""

    watches = ("scenario", "battery", "failure")
    title: str
    lead: str
    layout_example: Sequence[Sequence[str]]
    options: Mapping[str, Option]
    most_files = 1

    def __init__(self, state: AppState, preview: Sequence[Any]) -> None:
        super().__init__(state)
        self.cards: list[FileCard] = []
        self._background, self._busy = Background(), False
        self._read_for = self.context()
        self._proposal: Scenario | None = None
        wanted = {
            "suffixes": TABLE_SUFFIXES,
            "limit_bytes": LARGEST_FILE_BYTES,
            "multiple": self.most_files > 1,
        }
        label = "Upload files" if self.most_files > 1 else "Upload a file"
        picker = FilePicker(self.take, self._refuse, label=label, **wanted)
        self._pasting = widgets.ToggleButton(description="Paste")
        self._pasted = widgets.Textarea(
            rows=6, description="Cells copied from a spreadsheet, or one value a line"
        )
        read = box([button("Read", self._take_pasted)], "bt-row")
        paste = box([styled(self._pasted, "bt-pasted"), read], "bt-stack", "bt-paste", "bt-hidden")
        self._pasting.observe(lambda _: show(paste, self._pasting.value), "value")
        sample = button("Try a sample", self._take_sample)
        self._refusal, self._verdict, self._present = (widgets.HTML() for _ in range(3))
        self._guide = box([self._present, styled(widgets.HTML(self._guide_html()), "bt-guide")])
        self._cards = box([], "bt-stack")
        self._preview = box(preview, "bt-stack")
        self.use = button("Use this", self._use, "bt-go")
        self._see = button("See the plan", lambda: state.set_trait("tab", "Plan"), "bt-go")
        self._action = box([self._verdict, self.use, self._see], "bt-row", "bt-action")
        heading = widgets.HTML(markup.heading(self.title, self.lead))
        buttons = box([picker, self._pasting, sample], "bt-row")
        top = box([styled(heading, "bt-lead"), buttons], "bt-row")
        start = box([top, paste, self._refusal], "bt-stack")
        styled(self._guide, "bt-card")
        self.children = [start, self._guide, self._cards, self._preview, self._action]

    def context(self) -> tuple[Any, ...]:
        """What a reading takes from the scenario. Files are read again when it changes."""
        return ()

    def reader(self) -> Reader:
        raise NotImplementedError

    def samples(self) -> list[tuple[str, str]]:
        """The name and text of each made-up file."""
        raise NotImplementedError

    def present(self) -> str:
        """What the scenario has now, in a sentence."""
        raise NotImplementedError

    def preview(self, readings: list[Any]) -> tuple[Scenario, str]:
        """Draw the readings. Return the scenario that uses them, and what that changes."""
        raise NotImplementedError

    def study(self, readings: list[Any]) -> Callable[[], None] | None:
        """Slow work on all readings, off the event loop. Its result is called on the loop."""
        return None

    def forget_settings(self) -> None:
        """Called when the files are replaced, and once the settings are in the scenario."""

    def take(self, files: Sequence[Upload]) -> None:
        """Read new files, beside the earlier ones if there can be several."""
        sources = [Source(name, bytes(content)) for name, content in files]
        kept = [c for c in self.cards if self.most_files > 1 and c.source.name not in dict(files)]
        try:
            check_bytes(
                sum(len(s.content) for s in [*sources, *(c.source for c in kept)]),
                "The set of files",
            )
            if len(kept) + len(files) > self.most_files:
                raise InputError("", f"At most {self.most_files} files can be read together.")
        except InputError as error:
            self._refuse(error)
            return
        self._pasting.value = False
        self._keep([*kept, *(FileCard(s, self.options, self.read, self._remove) for s in sources)])

    def read(self) -> None:
        """Read each file that has changed, off the event loop."""
        sources, reader = [card.source for card in self.cards], self.reader()

        def work(cancel: threading.Event) -> Iterator[Callable[[], None]]:
            readings = []
            for source in sources:
                outcome = source.outcome or source.read(reader)
                yield partial(setattr, source, "outcome", outcome)
                readings += [outcome.reading] if outcome.reading else []
            if result := self.study(readings):
                yield result

        def ended(error: Exception | None) -> None:
            self._busy = False
            self._refusal.value = error_note(error)
            self.redraw()

        self._busy, self._refusal.value = True, ""
        self._draw()
        self._background.start(work, lambda apply: apply(), ended)

    def wait(self) -> None:
        self._background.wait()

    def redraw(self) -> None:
        self._state_changed()

    def refresh(self) -> None:
        context, self._read_for = self._read_for, self.context()
        if context == self._read_for:
            self._draw()
            return
        for card in self.cards:
            card.source.outcome = None
        self.read()

    def _refuse(self, error: Exception) -> None:
        self._refusal.value = error_note(error, after="Nothing was changed.")

    def _draw(self) -> None:
        for card in self.cards:
            card.draw()
        show(self._guide, not self.cards)
        self._present.value = markup.paragraph(f"In the plan now: {self.present()}")
        set_class(self._preview, "bt-stale", self._busy)
        self._proposal, self.use.disabled = None, True
        if self._busy and self.cards:
            return
        readings = [card.source.reading for card in self.cards if card.source.reading]
        show(self._preview, bool(readings))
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
            build_problem(self._proposal)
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

    def _take_pasted(self) -> None:
        taken = {card.source.name for card in self.cards if self.most_files > 1}
        names = ("Pasted text" + f" {n}" * (n > 1) for n in range(1, self.most_files + 2))
        content = memoryview(self._pasted.value.encode(errors="replace"))
        self.take([(next(name for name in names if name not in taken), content)])

    def _take_sample(self) -> None:
        self.take([(name, memoryview(text.encode())) for name, text in self.samples()])

    def _remove(self, card: FileCard) -> None:
        self._keep([other for other in self.cards if other is not card])

    def _keep(self, cards: list[FileCard]) -> None:
        for card in self.cards:
            if card not in cards:  # a widget outlives its place on the page
                card.source.content, card.source.outcome = b"", None
        self.cards = self._cards.children = cards
        self.forget_settings()
        for part in (self._preview, self._action):
            show(part, False)
        self.read()

    def _guide_html(self) -> str:
        formats = (
            f"CSV, TSV or Excel, up to {LARGEST_FILE_BYTES / 1e6:g} MB. You see what was "
            "understood before the plan changes. A file might look like this:"
        )
        return markup.paragraph(formats, "bt-muted") + markup.table(self.layout_example)
