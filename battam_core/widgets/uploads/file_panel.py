"""Bringing files by upload or by pasting, and reading them off the event loop."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from battam_core.errors import InputError
from battam_core.io.readers.limits import LARGEST_FILE_BYTES, TABLE_SUFFIXES, check_bytes
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.scripted import FilePicker, Upload
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show, styled
from battam_core.widgets.trouble import error_note
from battam_core.widgets.uploads.card import FileCard, Option
from battam_core.widgets.uploads.source import Reader, Source
from battam_core.widgets.view import View


class FilePanel(View):
    """Subclasses place `intake` and `card_stack`, and draw the readings in `draw_readings`."""

    title: str
    lead: str
    options: Mapping[str, Option]
    most_files = 1
    upload_label = "Upload a file"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.cards: list[FileCard] = []
        self._background, self.is_busy = Background(), False
        self._read_for = self.context()
        wanted = {
            "suffixes": TABLE_SUFFIXES,
            "limit_bytes": LARGEST_FILE_BYTES,
            "multiple": self.most_files > 1,
        }
        label = "Upload files" if self.most_files > 1 else self.upload_label
        picker = FilePicker(self.take, self._refuse, label=label, **wanted)
        self._pasting = plain.ToggleButton(description="Paste")
        self._pasted = widgets.Textarea(
            rows=6, description="Cells copied from a spreadsheet, or one value a line"
        )
        read = box([button("Read", self._take_pasted)], "bt-row")
        paste = box([styled(self._pasted, "bt-pasted"), read], "bt-stack", "bt-paste", "bt-hidden")
        self._pasting.observe(lambda _: show(paste, self._pasting.value), "value")
        self.sample_button = button("Try a sample", self._take_sample)
        self._refusal, self.card_stack = plain.HTML(), box([], "bt-stack")
        heading = plain.HTML(markup.heading(self.title, self.lead))
        buttons = box([picker, self._pasting, self.sample_button], "bt-row")
        top = box([styled(heading, "bt-lead"), buttons], "bt-row")
        self.intake = box([top, paste, self._refusal], "bt-stack")

    @property
    def readings(self) -> list[Any]:
        return [card.source.reading for card in self.cards if card.source.reading]

    def draw_readings(self) -> None:
        raise NotImplementedError

    def context(self) -> tuple[Any, ...]:
        """What a reading takes from the scenario. Files are read again when it changes."""
        return ()

    def reader(self) -> Reader:
        raise NotImplementedError

    def samples(self) -> list[tuple[str, str]]:
        """The name and text of each made-up file."""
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
            self.is_busy = False
            self._refusal.value = error_note(error)
            self.redraw()

        self.is_busy, self._refusal.value = True, ""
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
        self.cards = self.card_stack.children = cards
        self.forget_settings()
        self.read()

    def _draw(self) -> None:
        for card in self.cards:
            card.draw()
        self.draw_readings()
