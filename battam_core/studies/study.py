"""What every study offers: streamed results, progress, cancelling, a table and CSV."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from copy import copy
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import pandas as pd

from battam_core.errors import BattamError, InfeasibleError, InputError, checks_arguments
from battam_core.plan.result import Plan
from battam_core.plan.solving import TIME_LIMIT, solve_in_stages
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.runner import Runner
from battam_core.text.csv_text import csv_bytes

Item = TypeVar("Item")

_log = logging.getLogger(__name__)


class Study(ABC, Generic[Item]):
    """Making a study checks its arguments; `run` or `stream` does the work.

    Results so far can be read at any time, from any thread. A cancelled study keeps them, and
    goes on from there when it is run again.
    """

    scenario: Scenario  # the one that is varied or tested
    total: int  # steps of work in all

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

    @checks_arguments
    def stream(
        self, *, executor: Executor | None = None, cancel: threading.Event | None = None
    ) -> Iterator[Item]:
        """As `run`, but yield each result as it finishes."""
        runner = Runner(executor, cancel)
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

    def to_csv(self) -> bytes:
        """The table as a CSV file that spreadsheets open as UTF-8."""
        return csv_bytes(self.table)

    def __copy__(self) -> Self:
        """The study as it stands, which further work on this one leaves alone."""
        twin = object.__new__(type(self))
        for name, value in vars(self).items():
            setattr(twin, name, value.copy() if isinstance(value, dict | list) else value)
        return twin

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.done:,} of {self.total:,} done>"

    def _repr_html_(self) -> str:
        from battam_core.display.notebook import study_html

        return study_html(copy(self))


@dataclass(frozen=True)
class Effort:
    """How hard each plan of a study is solved."""

    prove: bool = False
    time_limit_s: float = DEFAULT_TIME_LIMIT_S

    def __post_init__(self) -> None:
        TIME_LIMIT.checked("time limit", self.time_limit_s)

    def solve(self, scenario: Scenario, cancel: threading.Event | None) -> Plan:
        return final_stage(
            solve_in_stages(
                scenario, quick=not self.prove, time_limit_s=self.time_limit_s, cancel=cancel
            ),
            cancel,
        )


def final_stage(stages: Iterator[Item], cancel: threading.Event | None) -> Item:
    """The last stage of a solve. One that was cut short is no result."""
    last = deque(stages, maxlen=1)
    if cancel and cancel.is_set():
        raise CancelledError
    return last[0]


def failure_status(error: BattamError) -> str:
    if isinstance(error, InputError):
        return "invalid"
    return "infeasible" if isinstance(error, InfeasibleError) else "failed"
