"""What a user can say about a file, and the error that asks for it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

from battam_core.errors import InputError, check_choice
from battam_core.text.formatting import count, label

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first")
AND = " + "  # between the names in an option that takes several
CHOICES_SHOWN = 12


def one_of(choices: Collection[str], default: str | None = None) -> Any:
    return field(default=default, metadata={"choices": choices})


def within(low: float, high: float, default: float | None = None) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Corrections that apply to any table. What is left as None is detected."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = one_of(SEPARATORS)
    decimal: str | None = one_of(DECIMAL_MARKS)
    date_order: str | None = one_of(DATE_ORDERS)
    column: str | None = None
    series: str | None = None
    prefix: str | None = "--"  # what the user writes before an option's name; None in the app

    def __post_init__(self) -> None:
        for option in fields(self):
            if "choices" in option.metadata:
                check_choice(option.name, getattr(self, option.name), option.metadata["choices"])
            if "range" in option.metadata:
                check_range(option.name, getattr(self, option.name), *option.metadata["range"])

    @classmethod
    def names(cls) -> list[str]:
        return [option.name for option in fields(cls) if option.name != "prefix"]

    def spelt(self, option: str, value: str | None = None) -> str:
        """An option, with any value, as this user would write it."""
        if self.prefix == "--":
            name = "--" + option.replace("_", "-")
            shown = value if re.fullmatch(r"[\w.:-]*", value or "") else f'"{value}"'
            return name if value is None else f"{name} {shown}"
        if self.prefix is None:
            name = option.replace("_", " ").capitalize()
            return name if value is None else f'{name} to "{value}"'
        return self.prefix + option + ("" if value is None else f' = "{value}"')


@dataclass(frozen=True)
class SetAside:
    """A row that was not used. `line` counts from 1, as an editor or a spreadsheet does."""

    line: int
    text: str
    reason: str


@dataclass
class Findings:
    """What a reader understood, what else it could have chosen, and what it doubts.

    `understood` and `choices` are keyed by option name, so each pair makes a selector. `head` has
    the names of the columns and the first rows, as they were understood.
    """

    understood: dict[str, str] = field(default_factory=dict)
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    head: list[list[str]] = field(default_factory=list)

    def settle(self, option: str, value: str, choices: Iterable[str] = ()) -> None:
        self.understood[option] = value
        if offered := tuple(choices):
            self.choices[option] = offered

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


class AmbiguousError(InputError):
    """The file can be read in several ways. Read it again with `option` set to one of `choices`.

    Something speaks against the `doubted` choices, so only the user can take one of those.
    """

    def __init__(
        self,
        name: str,
        question: str,
        option: str,
        choices: Iterable[str],
        doubted: Collection[str] = (),
    ) -> None:
        super().__init__(name, question)
        self.question = question
        self.option = option
        self.doubted = doubted
        self.findings = Findings()
        self.offer(sorted(choices, key=lambda choice: choice in doubted), TableOptions())

    def offer(self, choices: Sequence[str], options: TableOptions, after: str = "") -> None:
        self.choices = tuple(choices)
        advice = ""
        if len(choices) > 1:
            shown = listed([f'"{choice}"' for choice in choices], CHOICES_SHOWN)
            advice = f" Set {options.spelt(self.option)} to one of: {shown}"
        elif choices:
            advice = f" To go on all the same, set {options.spelt(self.option, choices[0])}."
        self.cause = self.question + advice + after


def check_range(option: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(option, f"is {value}; it must be from {low:g} to {high:g}")


@lru_cache(maxsize=4096)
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


def choose_several(name: str, option: str, wanted: str, choices: Sequence[str]) -> list[str]:
    """The same, for names that are joined by `AND`."""
    parts = [wanted] if words(wanted) in map(words, choices) else wanted.split(AND)
    return list(dict.fromkeys(choose(name, option, part, choices) for part in parts))
