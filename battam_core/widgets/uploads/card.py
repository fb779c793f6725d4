"""One file on the page: what was understood of it, its questions, and ways to correct it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from battam_core.display.fields import Field
from battam_core.errors import InputError
from battam_core.io.readers.options import AND, AmbiguousError
from battam_core.io.readers.time.dates import parse_month, parse_time
from battam_core.scenario.inputs import Input, tidy
from battam_core.scenario.scenario import month_label
from battam_core.text import markup
from battam_core.text.formatting import count
from battam_core.text.markup import tag
from battam_core.widgets import plain
from battam_core.widgets.entries import Choice, Typed
from battam_core.widgets.styling import box, button, set_class, show, styled
from battam_core.widgets.trouble import error_note
from battam_core.widgets.uploads.source import Outcome, Source

_MOST_ROWS_SHOWN = 200
_LONGEST_IN_ONE_SLOT = 15
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gb18030", "shift_jis", "euc_kr")
_WORDED = ("kind", "step", "repeats", "unit", "measure", "part_year")
_IN_WORDS = {
    "energy": "Energy needed",
    "capacity": "Storage needed",
    "5min": "5 minutes",
    "10min": "10 minutes",
    "15min": "15 minutes",
    "30min": "30 minutes",
    "repeat": "Repeat it all the same",
    "mean": "averaged",
    "sum": "added up",
    "each-step": "That step's demand",
    "running-total": "A running total",
    "fraction-lost": "The fraction lost",
    "percent-lost": "The percent lost",
    "amount-lost": "The amount lost",
    "per MWh": "Per MWh",
    "per kWh": "Per kWh",
    "cents per kWh": "Cents per kWh",
    "GWh": "GWh (million kWh)",
    "TWh": "TWh (billion kWh)",
}


def number_within(
    low: float, high: float, size: float = 1, whole: bool = False
) -> Callable[[str], float]:
    """A parser of one number. Its range is as typed, and its result is multiplied by `size`."""
    described = Input("", "", low=low, high=high, whole=whole)

    def parse(text: str) -> float:
        value = described.checked("", Field(described, "").from_text(text))
        return value if whole else tidy(value * size)

    return parse


def month(text: str) -> str:
    """A month as typed, in the form 2027-01."""
    return month_label(parse_month(text, ""))


def _time(text: str) -> str:
    parse_time(text, "")
    return text


@dataclass(frozen=True)
class Option:
    """A reader's option on the page. It is typed if it has a parser, and chosen otherwise."""

    label: str
    parse: Callable[[str], Any] | None = None
    always: bool = False
    joiner: str = ""  # the label of each further choice, if several can be made


_FORMAT = {
    "separator": Option("Separator"),
    "decimal": Option("Decimal mark"),
    "date_order": Option("Date order"),
    "encoding": Option("Encoding"),
}
# Warnings name these by their keys, so each label is its key.
TIME_OPTIONS = {
    "time_column": Option("Time column", joiner="and"),
    "step": Option("Step"),
    "start": Option("Start", _time, always=True),
    "gaps": Option("Gaps"),
    "spikes": Option("Spikes"),
}
TO_ADD_UP = {"column": Option("Column", joiner="plus"), "series": Option("Series", joiner="plus")}
SERIES_OPTIONS = {
    "column": Option("Column"),
    "unit": Option("Unit"),
    **TIME_OPTIONS,
    "time_unit": Option("Time is in"),
    "part_year": Option("Part of a year"),
}
_PARTS = {"sheet": Option("Sheet"), "series": Option("Series")}


class _Several(Choice):
    """A choice, and below it one more for each further name that is joined to it."""

    def __init__(self, label: str, joiner: str, on_change: Callable[[Any], None]) -> None:
        self._joiner = joiner
        self._on_change = on_change
        self.further: list[Choice] = []
        super().__init__(label, lambda _: self._changed())

    def draw(self, labels: Mapping[Any, str], value: Any) -> None:
        first, *others = [value] if value in labels else value.split(AND)
        super().draw(labels, first)
        names = {key: text for key, text in labels.items() if key and key != first}
        if first and len(names) > len(others):
            others.append(None)
        while len(self.further) < len(others):
            self.further.append(Choice(self._joiner, lambda _: self._changed()))
        del self.further[len(others) :]
        for choice, name in zip(self.further, others, strict=True):
            choice.draw({None: "nothing else"} | names, name)
        self.children = [self.entry, self._help, *self.further]

    def _changed(self) -> None:
        chosen = (choice.entry.value for choice in (self, *self.further))
        self._on_change(AND.join(filter(None, chosen)) or None)


class FileCard(plain.Box):
    """Selectors for `options` are in view; those for the file's format fold away."""

    def __init__(
        self,
        source: Source,
        options: Mapping[str, Option],
        on_correction: Callable[[], None],
        on_remove: Callable[["FileCard"], None],
    ) -> None:
        self.source, self._on_correction = source, on_correction
        self._options = {**_PARTS, **options, **_FORMAT}
        self.entries: dict[str, Any] = {}
        self._choices: dict[str, tuple[str, ...]] = {"encoding": _ENCODINGS}
        self._drawn: Outcome | None = None
        self._forced = False  # whether a problem, and not the user, unfolded the rows
        self._title, self._problem, self._warnings, self._rows = (plain.HTML() for _ in range(4))
        self._main, self._format = box([], "bt-fields"), box([], "bt-fields")
        self._details = box([self._format, self._rows], "bt-stack", "bt-hidden")
        self._more = styled(plain.ToggleButton(description="Rows and format"), "bt-link")
        self._more.observe(lambda _: show(self._details, self._more.value), "value")
        self._undo = button("Undo my choices", self._forget, "bt-link", "bt-hidden")
        remove = button("Remove", lambda: on_remove(self), "bt-link")
        links = box([self._undo, self._more, remove], "bt-row")
        top = box([self._title, links], "bt-row", "bt-spread")
        parts = [top, self._problem, self._main, self._warnings, self._details]
        super().__init__(parts, _dom_classes=["bt-card", "bt-file"])

    def draw(self) -> None:
        outcome = self.source.outcome
        self._title.value = tag("h3", self.source.name) + markup.status(
            "updating", "" if outcome else "Reading…"
        )
        show(self._undo, bool(self.source.corrections))
        if outcome is None or outcome is self._drawn:
            return
        self._drawn, error = outcome, outcome.error
        asked = error.option if isinstance(error, AmbiguousError) else None
        if isinstance(error, AmbiguousError):
            advice = (
                f" Choose under “{self._options[error.option].label}”." if error.choices else ""
            )
            self._problem.value = markup.notes([error.question + advice], "info")
        elif isinstance(error, InputError) and error.field in self._options:
            asked = error.field
            self._problem.value = markup.notes(
                [f"{self._options[asked].label}: {error.cause}"], "error"
            )
        else:
            self._problem.value = error_note(error)
        self._warnings.value = markup.notes(outcome.findings.warnings)
        self._rows.value = _rows_html(outcome)
        self._choices |= outcome.findings.choices
        shown = [option for option in self._options if self._draw_entry(option, outcome, asked)]
        in_view = {asked, *self.source.corrections.keys() - _FORMAT.keys()}
        if asked == "step" or any("Start to" in text for text in outcome.findings.warnings):
            in_view.add("start")
        rare = (*_FORMAT, "time_column", "start") if "gaps" in self._options else _FORMAT
        folded = [option for option in shown if option in rare and option not in in_view]
        self._format.children = [self.entries[option] for option in folded]
        self._main.children = [self.entries[option] for option in shown if option not in folded]
        self._more.value = bool(error and outcome.findings.head) or (
            self._more.value and not self._forced
        )
        self._forced = bool(error)

    def _draw_entry(self, option: str, outcome: Outcome, asked: str | None) -> bool:
        """Draw the option's entry, if this file gives reason for one."""
        described, corrections = self._options[option], self.source.corrections
        value = outcome.findings.understood.get(option, corrections.get(option))
        offered = self._choices.get(option, ())
        wanted = value is not None or option == asked or option in outcome.findings.choices
        if described.parse is None and option not in corrections and option != asked:
            wanted = wanted and len(offered) > 1
        is_always = described.always and outcome.findings.head and (not asked or option == "start")
        if not (wanted or is_always):
            return False
        if option not in self.entries:
            changed = partial(self._correct, option)
            if described.parse:
                self.entries[option] = Typed(described.label, described.parse, changed)
            elif described.joiner:
                self.entries[option] = _Several(described.label, described.joiner, changed)
            else:
                self.entries[option] = Choice(described.label, changed)
        entry = self.entries[option]
        shown = _IN_WORDS.get(str(value), str(value))
        set_class(entry, "bt-asked", option == asked)
        set_class(entry, "bt-double", len(shown) > _LONGEST_IN_ONE_SLOT)
        if described.parse:
            entry.draw("" if value is None else str(value))
            return True
        value = None if option == asked else value
        in_words = _IN_WORDS if option in _WORDED else {}
        in_words = in_words | {"capacity": "The capacity left"} if option == "measure" else in_words
        labels: dict[Any, str] = {key: in_words.get(key, key) for key in offered}
        if value not in labels and not (described.joiner and AND in str(value)):
            labels = {value: value or ("Choose…" if option == asked else "Detect")} | labels
        entry.draw(labels, value)
        return True

    def _correct(self, option: str, value: Any) -> None:
        self.source.correct(option, value)
        self._on_correction()

    def _forget(self) -> None:
        self.source.corrections, self.source.outcome = {}, None
        self._on_correction()


def _rows_html(outcome: Outcome) -> str:
    html = (
        tag("h3", "The first rows") + markup.table(outcome.findings.head)
        if outcome.findings.head
        else ""
    )
    if aside := len(outcome.findings.set_aside):
        cut = f", of which the first {_MOST_ROWS_SHOWN}" * (aside > _MOST_ROWS_SHOWN)
        html += tag("h3", f"{count(aside, 'row')} set aside{cut}")
        html += markup.table(outcome.findings.set_aside_rows(_MOST_ROWS_SHOWN))
    return html
