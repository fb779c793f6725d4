"""What every study offers: streamed results, progress, cancelling, a table and CSV."""

import logging
import os
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from functools import cached_property
from pathlib import Path
from typing import Generic, Self, TypeVar, overload

import pandas as pd

from battam_core.disk import write_atomically
from battam_core.errors import checks_arguments
from battam_core.plan.wear_price import plant_of
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.studies.runner import Runner
from battam_core.text.csv_text import csv_bytes
from battam_core.text.notebook import ShownInNotebooks

Item = TypeVar("Item")

_log = logging.getLogger(__name__)


class Study(ABC, ShownInNotebooks, Generic[Item]):
    """Making a study checks its arguments; `run` or `stream` does the work.

    Results so far can be read at any time, from any thread. A cancelled study keeps them, and
    goes on from there when it is run again.
    """

    scenario: Scenario  # the one that is varied or tested
    total: int  # steps of work in all
    _needs_wear_price = False  # whether `_lay_out` must wait for an open one to be found

    @cached_property
    def plant(self) -> Plant:
        """The scenario worked out. Its attributes may change between releases."""
        return Plant(self.scenario)

    @property
    @abstractmethod
    def done(self) -> int:
        """Steps of work finished."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The results so far, in an order that does not depend on which finished first."""

    @abstractmethod
    def _work(self, runner: Runner) -> Iterator[Item]:
        """Do what is left, recording each result before yielding it."""

    def _lay_out(self) -> None:
        """Prepare the work from `plant`, whose wear price is known by then."""

    def _lay_out_if_ready(self) -> None:
        """Ends the making of a study that needs the wear price. To find one is left to `stream`."""
        self._needs_wear_price = self.plant.duty.awaits_wear_price
        if not self._needs_wear_price:
            self._lay_out()

    @checks_arguments
    def stream(
        self, *, executor: Executor | None = None, cancel: threading.Event | None = None
    ) -> Iterator[Item]:
        """As `run`, but yield each result as it finishes."""
        runner = Runner(executor, cancel)
        if self._needs_wear_price:
            try:
                self.plant = plant_of(self.scenario, cancel)
            except CancelledError:
                return
            self._lay_out_if_ready()
        try:
            for result in self._work(runner):
                _log.info("%r", self)
                yield result
        finally:
            runner.close()

    @checks_arguments
    def run(
        self, *, executor: Executor | None = None, cancel: threading.Event | None = None
    ) -> Self:
        """Do all the work, and return the study.

        Args:
            executor: Where the jobs run; by default, on the local cores.
            cancel: Setting this event, from any thread, ends the work early.
        """
        deque(self.stream(executor=executor, cancel=cancel), maxlen=0)
        return self

    @overload
    def to_csv(self, path: None = None) -> bytes: ...

    @overload
    def to_csv(self, path: str | os.PathLike) -> None: ...

    @checks_arguments
    def to_csv(self, path: str | os.PathLike | None = None) -> bytes | None:
        """The table as a CSV file that spreadsheets open as UTF-8. Raises `InputError`.

        Args:
            path: Where to write it. Without a path, the file's bytes are returned.
        """
        content = csv_bytes(self.table)
        if path is None:
            return content
        write_atomically(Path(path), content)
        return None

    def __copy__(self) -> Self:
        """The study as it stands, which further work on this one leaves alone."""
        twin = object.__new__(type(self))
        for name, value in vars(self).items():
            setattr(twin, name, value.copy() if isinstance(value, dict | list) else value)
        return twin

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.done:,} of {self.total:,} done>"
