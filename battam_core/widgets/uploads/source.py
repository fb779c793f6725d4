"""A file that a user has brought, their corrections, and what a reader made of both."""

import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from battam_core.errors import InputError
from battam_core.io.readers.options import AmbiguousError, Findings, TableOptions
from battam_core.io.readers.table.reader import read_table

Reader = Callable[[bytes, str, dict[str, Any]], Any]

# A choice of these names other columns, so that earlier choices among columns no longer hold.
_RESHAPING = ("sheet", "separator", "encoding")
_AMONG_COLUMNS = ("column", "series", "time_column", "age_column")


@dataclass(frozen=True)
class Outcome:
    """A reading or an error, with as much of the file as could be understood."""

    reading: Any
    error: Exception | None
    findings: Findings


@dataclass(eq=False)
class Source:
    """`outcome` is None until the file has been read with the present `corrections`."""

    name: str
    content: bytes
    corrections: dict[str, Any] = field(default_factory=dict)
    outcome: Outcome | None = None

    @property
    def reading(self) -> Any:
        return self.outcome.reading if self.outcome else None

    def correct(self, option: str, value: Any) -> None:
        """None hands the option back to the reader."""
        dropped = (option, *(_AMONG_COLUMNS if option in _RESHAPING else ()))
        kept = {key: old for key, old in self.corrections.items() if key not in dropped}
        self.corrections = kept if value is None else kept | {option: value}
        self.outcome = None

    def read(self, reader: Reader) -> Outcome:
        corrections = self.corrections
        try:
            reading = reader(self.content, self.name, corrections | {"prefix": None})
        except Exception as error:
            # The frames' variables would keep every cell of the file in memory.
            traceback.clear_frames(error.__traceback__)
            error.__context__ = None
            failure = error
        else:
            return Outcome(reading, None, reading.findings)
        if isinstance(failure, AmbiguousError):
            failure.findings.choices[failure.option] = failure.choices
            return Outcome(None, failure, failure.findings)
        return Outcome(None, failure, self._as_a_table(corrections))

    def _as_a_table(self, corrections: Mapping[str, Any]) -> Findings:
        options = {name: corrections.get(name) for name in TableOptions.names()}
        with suppress(InputError):
            table = read_table(self.content, self.name, TableOptions(**options))
            if len(table.numeric) > 1:
                table.findings.choices["column"] = tuple(table.numeric)
            return replace(table.findings, warnings=[], set_aside=[])
        return Findings()
