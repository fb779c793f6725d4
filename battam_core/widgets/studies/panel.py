"""One study on the page: when it runs, its progress, Cancel, and its CSV file."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Literal

import ipywidgets as widgets

from battam_core.studies.study import Study
from battam_core.text import markup
from battam_core.text.markup import tag
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.board import Board
from battam_core.widgets.scripted import DownloadButton
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.opener import PlanOpener
from battam_core.widgets.styling import as_widgets, box, button, set_class, show, styled
from battam_core.widgets.trouble import input_note
from battam_core.widgets.view import View

_DEBOUNCE_S = 0.12
_REDRAW_EVERY_S = 0.35

Phase = Literal["idle", "running", "paused", "cancelled", "finished", "failed"]


@dataclass(frozen=True)
class Request:
    """A study to run. Requests with equal `inputs` have equal results."""

    inputs: tuple[Any, ...]
    make: Callable[[], Study] = field(compare=False)


@dataclass(frozen=True)
class Progress:
    """How far a study has come. `data` is what `StudyPanel.read` made of it."""

    request: Request
    study: Study
    done: int
    data: Any


def streamed(study: Study, cancel: threading.Event) -> Iterator[Study]:
    """Run the study, and yield a copy whenever it is worth drawing again, and at its end.

    The study itself goes on in this thread while the event loop draws.
    """
    drawn = time.monotonic()
    results: Any = study.stream(cancel=cancel)
    with closing(results):  # its workers end even if the caller stops early
        for _ in results:
            if time.monotonic() - drawn > _REDRAW_EVERY_S and study.done < study.total:
                yield copy(study)
                drawn = time.monotonic()
    yield copy(study)


class StudyPanel(View):
    """Runs its study when it is opened or its settings change, and pauses it while hidden.

    A change of scenario marks the results as stale, and runs the study again only if `follows`.
    Subclasses give `request` and `parts`, and call `lay_out`.
    """

    watches: tuple[str, ...] = ("scenario", "scale_price")
    follows = False
    starts_by_itself = True  # or else only with its button
    run_label = "Run"
    if_changed = "The inputs have changed. The faded results belong to the earlier ones."
    steps = "plans"  # what the study counts
    file_name = "study.csv"
    mark = "point"  # what a click opens the plan of

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.shown: Progress | None = None
        self.phase: Phase = "idle"
        self._wanted: Request | None = None  # what the inputs ask for now
        self._running: Request | None = None  # what `phase` is about
        self._problem: Exception | None = None  # with the inputs
        self._failure: Exception | None = None  # of the run
        # A cancelled run may still be in the same study, so the next waits its turn.
        self._background = Background(_DEBOUNCE_S, threading.Lock())
        self._status, self._message = styled(plain.HTML(), "bt-progress"), plain.HTML()
        self.run_button = button(self.run_label, self.run, "bt-go")
        self.cancel_button = button("Cancel", self.cancel)
        self.download = DownloadButton("Download CSV", self.file_name, self._file)
        self.opener = PlanOpener(state, self.mark)
        self.proofs = widgets.Checkbox(False, description="Seek proofs (slower)", indent=False)
        self.proofs.observe(self.settings_changed, "value")
        self.results = styled(Board(on_pick=self.opener.open_plan), "bt-findings")
        # Updates sent while a page loads get lost, so nothing starts until this is on it.
        self._view_count = 0
        self.observe(lambda _: self._sync(start=self.phase == "idle"), "_view_count")

    def request(self) -> Request | None:
        """The study that the inputs ask for; None while it waits for something. May raise."""
        raise NotImplementedError

    def read(self, study: Any) -> Any:
        """What `parts` is given. This runs off the event loop, so it may be slow."""
        return study

    def parts(self, data: Any) -> Sequence[Any]:
        """What the board shows."""
        return data

    def draw(self, data: Any) -> None:
        self.results.draw(self.parts(data))

    def offer_proofs(self, points: Sequence[Any]) -> widgets.Checkbox:
        """The box that asks for proofs. It is hidden while there is nothing left to prove."""
        show(self.proofs, self.proofs.value or any(point.gap for point in points))
        return self.proofs

    def lay_out(self, *top: Any) -> None:
        buttons = box([self.run_button, self.cancel_button, self.download], "bt-row")
        bar = box([self._status, buttons], "bt-row", "bt-run")
        self.children = [*as_widgets(top), bar, self._message, self.results]
        self._show_phase()

    def refresh(self) -> None:
        self._sync(start=self.follows)

    def settings_changed(self, _: Any = None) -> None:
        self._sync(start=True)

    def set_visible(self, visible: bool) -> None:
        opened = visible and not self._visible
        super().set_visible(visible)
        if opened:
            # A look at one of the study's own plans must not replace the study.
            self._sync(start=not (self.state.detour and self.shown))
        elif not visible and self.phase == "running":
            self._background.cancel()
            self.phase = "paused"

    def run(self) -> None:
        """Start the study that the inputs ask for, or go on with it."""
        if self._wanted:
            self._running, self.phase, self._failure = self._wanted, "running", None
            self._start(self._wanted, self.shown.study if self.shown and self._is_current else None)
            self._show_phase()

    def cancel(self) -> None:
        if self.phase == "running":
            self._background.cancel()
            self.phase = "cancelled"
            if self.shown and self._is_current:  # points since the last redraw are still to show
                self._start(self.shown.request, self.shown.study, solve=False)
            self._show_phase()

    def redraw(self, _: Any = None) -> None:
        if self.shown and self.shown.done:
            with self.state.showing_errors():
                self.draw(self.shown.data)

    def wait(self) -> None:
        self._background.wait()

    @property
    def _is_current(self) -> bool:
        return self.shown is not None and self.shown.request == self._wanted

    @property
    def _can_download(self) -> bool:
        return self._is_current

    def _sync(self, start: bool) -> None:
        if not self._visible:
            return
        try:
            self._wanted, self._problem = self.request(), None
        except Exception as error:
            self._wanted, self._problem = None, error
        if self._wanted != self._running:
            self._background.cancel()
            self._running, self.phase, self._failure = None, "idle", None
            if self.shown and self._is_current and self.shown.done == self.shown.study.total:
                self._running, self.phase = self._wanted, "finished"
        start = start and self.starts_by_itself
        if self._view_count and (self.phase == "paused" or (start and self.phase == "idle")):
            self.run()
        self._show_phase()

    def _start(self, request: Request, begun: Study | None, solve: bool = True) -> None:
        def produce(cancel: threading.Event) -> Iterator[Progress]:
            study = begun or request.make()
            for so_far in streamed(study, cancel) if solve else [copy(study)]:
                done = so_far.done
                yield Progress(request, study, done, self.read(so_far) if done else None)

        self._background.start(produce, self._arrived, self._ended)

    def _arrived(self, progress: Progress) -> None:
        self.shown = progress
        self._show_phase()  # first, since a figure that is built while hidden has no width
        if progress.done:
            self.draw(progress.data)

    def _ended(self, error: Exception | None) -> None:
        if error:
            self.phase, self._failure = "failed", error
        elif self.phase == "running":
            self.phase = "finished"
        self._show_phase()

    def _show_phase(self) -> None:
        current, running = self._is_current, self.phase == "running"
        show(self.results, bool(self.shown and self.shown.done))
        set_class(self.results, "bt-stale", not current)
        show(self.cancel_button, running)
        show(self.run_button, bool(self._wanted) and not running and self.phase != "finished")
        self.run_button.description = "Continue" if current else self.run_label
        self.download.button.disabled = not self._can_download
        self._message.value = input_note(self._problem or self._failure)
        self._status.value = self._status_line()

    def _status_line(self) -> str:
        shown = self.shown if self._is_current else None
        counted = f"{shown.done:,} of {shown.study.total:,} {self.steps}" if shown else ""
        look, text, bar = "stopped", "", ""
        if self.phase == "running":
            look, text = "updating", f"Working: {counted}" if shown else "Working…"
            share = shown.done / shown.study.total if shown else 0
            bar = tag("progress", value=f"{share:.3f}", aria_label="Progress")
        elif self.phase == "finished":
            look, text = "optimal", f"Finished: {counted}"
        elif self.phase == "cancelled":
            text = f"Cancelled after {counted}." if shown else "Cancelled."
        elif not (self._wanted or self._problem):
            look, text = "updating", "Updating…"
        elif shown:
            text = f"Stopped after {counted}."
        if self.shown and self.shown.done and not shown and look == "stopped":
            text = f"{text} {self.if_changed}".strip()
        return markup.status(look, text, bar)

    def _file(self) -> bytes:
        assert self.shown
        return self.shown.study.to_csv()


def beside(lead: str, setting: Any) -> plain.Box:
    """What a study is for, and its one setting."""
    return box([markup.paragraph(lead), setting], "bt-beside")
