"""What a user can say about a file, and the error that asks for it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from battam_core.errors import InputError, check_choice
from battam_core.text.formatting import count, label

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first")
_CHOICES_SHOWN = 12


class AmbiguousError(InputError):
    """The file can be read in several ways. Read it again with `option` set to one of `choices`."""

    def __init__(self, name: str, question: str, option: str, choices: Iterable[str]) -> None:
        self.question = question
        self.option = option
        self.choices = tuple(choices)
        super().__init__(name, self.asking_for("--" + option.replace("_", "-")))

    def asking_for(self, setting: str) -> str:
        """The question, answered by way of this flag or key."""
        shown = ", ".join(f'"{choice}"' for choice in self.choices[:_CHOICES_SHOWN])
        more = len(self.choices) - _CHOICES_SHOWN
        rest = f" and {more:,} more" if more > 0 else ""
        return f"{self.question} Set {setting} to one of: {shown}{rest}"


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Corrections that apply to any table. What is left as None is detected."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    column: str | None = None
    series: str | None = None

    def __post_init__(self) -> None:
        check_choice("separator", self.separator, SEPARATORS)
        check_choice("decimal", self.decimal, DECIMAL_MARKS)
        check_choice("date_order", self.date_order, DATE_ORDERS)


@dataclass(frozen=True)
class SetAside:
    """A row that was not used. `line` counts from 1, as an editor or a spreadsheet does."""

    line: int
    text: str
    reason: str


@dataclass
class Findings:
    """What a reader understood, what else it could have chosen, and what it doubts.

    `understood` and `choices` are keyed by option name, so each pair makes a selector.
    """

    understood: dict[str, str] = field(default_factory=dict)
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)

    def settle(self, option: str, value: str, choices: Iterable[str] = ()) -> None:
        self.understood[option] = value
        if offered := tuple(choices):
            self.choices[option] = offered if value in offered else (value, *offered)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def set_aside_rows(self, most: int) -> list[list[str]]:
        rows = [[f"{row.line:,}", row.text, row.reason] for row in self.set_aside[:most]]
        return [["Line set aside", "Value", "Why"], *rows]

    def sum_up_set_aside(self) -> None:
        self.set_aside.sort(key=lambda row: row.line)
        if self.set_aside:
            first = self.set_aside[0]
            self.warn(
                f"Set aside {count(len(self.set_aside), 'row')}, starting at line "
                f'{first.line:,}: "{first.text}" ({first.reason}).'
            )


def check_range(option: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(option, f"is {value}; it must be from {low:g} to {high:g}")


def words(text: str) -> str:
    """A name as lower-case words, for matching: "Cycle_Index" and "cycleIndex" agree."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label(text, 400))
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold()))


def listed(items: Sequence[str], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def choose(name: str, option: str, wanted: str, choices: Sequence[str]) -> str:
    """The choice that a user means: by its name, or by a part that only it has."""
    key = words(wanted)
    keys = [words(choice) for choice in choices]
    for matches in (
        [choice == wanted for choice in choices],
        [other == key for other in keys],
        [f" {key} " in f" {other} " for other in keys],
        [bool(key) and all(word in other for word in key.split()) for other in keys],
    ):
        found = [choice for choice, match in zip(choices, matches, strict=True) if match]
        if len(found) == 1:
            return found[0]
        if found:
            raise AmbiguousError(name, f'"{label(wanted)}" fits several.', option, found)
    noun = option.replace("_", " ")
    raise AmbiguousError(name, f'"{label(wanted)}" is not a usable {noun} here.', option, choices)
