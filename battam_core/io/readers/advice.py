"""Reading a file so that every answer offered to the user has been tried first."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from battam_core.errors import InputError
from battam_core.io.readers.options import CHOICES_SHOWN, AmbiguousError, Findings, TableOptions
from battam_core.io.readers.table.reader import Table, Tidy, read_table
from battam_core.text.formatting import label

Reading = TypeVar("Reading")

_MOST_CELLS_TRIED = 1_500_000  # which takes a few seconds at most
_CELLS_A_ROW = 4  # that an attempt reads in full
_CELLS_A_COLUMN = 600  # that it samples
_OF_THE_LAYOUT = ("column", "series", "time_column", "age_column", "step")


class Reader(Generic[Reading]):
    """One file, and a function that interprets its table under the table's options."""

    def __init__(
        self, interpret: Callable[[Table, Any], Reading], data: bytes, name: str, tidy: Tidy = list
    ) -> None:
        self._interpret = interpret
        self._parse = lambda options: read_table(data, name, options, tidy)
        self._bytes = len(data)
        self._tables: dict[object, Table] = {}
        self._findings = Findings()  # of the latest reading
        self._failures: list[InputError] = []
        self._cells_left = _MOST_CELLS_TRIED

    def read(self, options: TableOptions, assumed: tuple[str, ...] = ()) -> Reading:
        """Raises `AmbiguousError` where an option must settle a doubt, else `InputError`."""
        try:
            return self._once(options, assumed)
        except AmbiguousError as error:
            doubt = error
        doubt.findings = self._findings
        self._failures.clear()
        possible, untried = self._tried(doubt, options)
        if doubt.choices and not possible + untried:
            failure = min(self._failures, key=lambda error: isinstance(error, AmbiguousError))
            if doubt.option != "series":
                raise failure
            doubt.question += f" None can be used. Of the first, {failure.cause}."
        trusted = [choice for choice in possible if choice not in doubt.doubted]
        if len(trusted) == 1 and not untried and getattr(options, doubt.option) is None:
            noun = doubt.option.replace("_", " ")
            remark = f'The {noun} is taken to be "{trusted[0]}", since nothing else fits.'
            return self.read(_with(options, doubt.option, trusted[0]), (*assumed, remark))
        after = ""
        if untried and len(possible) < CHOICES_SHOWN:
            after = "\nThe file is too long to try each of these first."
        if doubt.option in _OF_THE_LAYOUT:
            after += _first_rows(doubt.findings.head)
        doubt.offer(possible + untried, options, after)
        raise doubt

    def _once(self, options: TableOptions, assumed: tuple[str, ...] = ()) -> Reading:
        self._findings = Findings()
        form = (options.sheet, options.encoding, options.separator)
        if form not in self._tables:
            self._cells_left -= self._bytes * bool(self._tables or self._failures)
            self._tables[form] = self._parse(options)
        table = self._tables[form].afresh(options)
        self._findings = table.findings
        table.findings.warnings += assumed
        self._cells_left -= _CELLS_A_ROW * len(table) + _CELLS_A_COLUMN * len(table.columns)
        return self._interpret(table, options)

    def _tried(self, doubt: AmbiguousError, options: TableOptions) -> tuple[list[str], list[str]]:
        """The choices that lead to a result, and those that there was no time or need to try."""
        possible: list[str] = []
        for position, choice in enumerate(doubt.choices):
            if self._cells_left <= 0 or len(possible) == CHOICES_SHOWN:
                return possible, list(doubt.choices[position:])
            if self._works(_with(options, doubt.option, choice)):
                possible.append(choice)
        return possible, []

    def _works(self, options: TableOptions) -> bool:
        """Whether there is a result, at once or after further answers."""
        try:
            self._once(options)
        except InputError as error:
            self._failures.append(error)
            if not isinstance(error, AmbiguousError):
                # It may lack a number that only the user knows, such as a unit's size.
                return error.field in options.names() and getattr(options, error.field) is None
            is_a_last_resort = error.option == "step" and error.doubted
            if is_a_last_resort or getattr(options, error.option) in error.choices:
                return False
            answers = (_with(options, error.option, choice) for choice in error.choices)
            return any(self._cells_left <= 0 or self._works(each) for each in answers)
        return True


def _with(options: TableOptions, option: str, value: Any) -> TableOptions:
    return replace(options, **{option: value})


def _first_rows(head: list[list[str]]) -> str:
    rows = [" | ".join(label(cell, 30) for cell in row[:8]) for row in head[:4]]
    return "\n  ".join(["\nThe first rows were understood as:", *rows]) if rows else ""
