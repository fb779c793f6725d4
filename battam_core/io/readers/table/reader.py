"""A file as named columns, from which each reader takes what it needs."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers import limits
from battam_core.io.readers.options import (
    AND,
    DECIMAL_MARKS,
    AmbiguousError,
    Findings,
    SetAside,
    TableOptions,
    choose,
    choose_several,
    words,
)
from battam_core.io.readers.table import numbers, workbook
from battam_core.io.readers.table.decoding import decode
from battam_core.io.readers.table.delimited import split_text
from battam_core.io.readers.table.layout import Layout, Rows, has_values
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.stacked_tables import one_table
from battam_core.io.readers.table.turning import find_layout
from battam_core.io.readers.time.dates import is_date, seconds_of_day
from battam_core.text.formatting import label

Tidy = Callable[[Rows], Rows]

_SAMPLE_CELLS = 200
_SAMPLE_ROWS = 2000
_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean)\s*:?")
_INDEX = r"^(?:index|id|no|nr|row|unnamed 0)$"
_NO_VALUE = (-999, -999.9, -9999, -9900, -99999)  # what loggers write for a missing value


@dataclass
class Table:
    """Cells are text until a reader asks for numbers or dates."""

    name: str
    layout: Layout
    options: TableOptions
    findings: Findings

    @property
    def columns(self) -> dict[str, list[str]]:
        return self.layout.columns

    def __len__(self) -> int:
        return len(self.layout.lines)

    def afresh(self, options: TableOptions) -> "Table":
        """A copy for one attempt at reading, which may drop rows and add findings."""
        _ = self.numeric, self.dated, self.clocks  # worked out once for all attempts
        table = copy(self)
        table.layout = replace(self.layout, columns=dict(self.columns))
        table.options = options
        table.findings = deepcopy(self.findings)
        return table

    def head(self, rows: int = 8, columns: int = 12) -> Rows:
        """The column names and the first rows, for a preview."""
        shown = [[key, *map(label, cells[:rows])] for key, cells in self.columns.items()]
        return [list(row) for row in zip(*shown[:columns], strict=True)]

    def sample(self, column: str) -> list[str]:
        """Filled cells from all along a column."""
        cells = self.columns[column]
        spread = cells[:: len(cells) // _SAMPLE_CELLS + 1]
        found = [cell for cell in spread if not numbers.is_missing(cell)]
        if not found and len(spread) < len(cells):
            found = [cell for cell in cells if cell and numbers.is_number(cell)][:_SAMPLE_CELLS]
        return found

    def _mostly(self, is_kind: Callable[[str], bool], keys: Iterable[str]) -> list[str]:
        samples = {key: self.sample(key) for key in keys}
        return [k for k, cells in samples.items() if 0 < len(cells) <= 2 * sum(map(is_kind, cells))]

    @cached_property
    def numeric(self) -> list[str]:
        return self._mostly(numbers.is_number, self.columns)

    @cached_property
    def dated(self) -> list[str]:
        return self._mostly(is_date, list(self.columns)[:200])

    @cached_property
    def clocks(self) -> list[str]:
        return self._mostly(lambda cell: seconds_of_day(cell) >= 0, list(self.columns)[:200])

    def named(self, pattern: str, among: Iterable[str] | None = None) -> list[str]:
        """The columns whose name, as lower-case words, matches."""
        keys = self.columns if among is None else among
        return [key for key in keys if re.search(pattern, words(key))]

    def is_counter(self, column: str) -> bool:
        """Whether the column only numbers the rows."""
        cells = self.columns[column][:_SAMPLE_CELLS]
        counts = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
        return (counts and len(cells) > 1) or bool(self.named(_INDEX, [column]))

    def pick(
        self,
        option: str,
        among: Sequence[str],
        likely: Sequence[str],
        what: str,
        doubted: Collection[str] = (),
    ) -> str:
        """The column that the option names, else the only one with evidence. Otherwise it asks."""
        wanted = getattr(self.options, option)
        if not among:
            cause = f"has no column of numbers that could be {what}."
            raise AmbiguousError(self.name, cause, option, [])
        if option == "column" and self.layout.unfolded in among:
            likely = [self.layout.unfolded]
        if wanted is not None:
            column = choose(self.name, option, wanted, among)
        elif likely and all(self._is_a_copy(key, likely[0]) for key in likely[1:]):
            column = likely[0]
        else:
            doubt = f"No one column is clearly {what}."
            raise AmbiguousError(
                self.name, doubt, option, dict.fromkeys([*likely, *among]), doubted
            )
        self.findings.settle(option, column, among)
        return column

    def _is_a_copy(self, column: str, of: str) -> bool:
        return column.startswith(f"{of} (") and self.columns[column] == self.columns[of]

    def pick_to_add(
        self, among: Sequence[str], likely: Sequence[str], what: str, doubted: Collection[str]
    ) -> list[str]:
        """The same for the column of values, of which the user may name several."""
        if not (self.options.column and among):
            return [self.pick("column", among, likely, what, doubted)]
        columns = choose_several(self.name, "column", self.options.column, among)
        self.findings.settle("column", AND.join(columns), among)
        return columns

    def beside(self, column: str, peers: Sequence[str], axes: Sequence[str]) -> list[str]:
        """Of these `axes`, the column's own, where its `peers` each stand with theirs. Else all."""
        order = [key for key in self.columns if key in axes or key in peers or key == column]
        runs = [list(run) for _, run in groupby(order, axes.__contains__)]
        if len(runs) > 3:  # x y x y, or y x y x
            own = next(n for n, run in enumerate(runs) if column in run)
            return runs[own - 1 if order[0] in axes or own + 1 == len(runs) else own + 1]
        names = [set(words(key).split()) for key in (column, *peers)]
        telling = names[0] - set.intersection(*names)  # such as the 3C of "Capacity at 3C"
        shared = {key: len(telling & set(words(key).split())) for key in axes}
        return [key for key in axes if shared[key] == max(shared.values())]

    def shape(self, column: str) -> Floats:
        """Values from all along a column, to judge it by. Unlike `values`, this never asks."""
        cells = numbers.parse_column(self.columns[column][:: len(self) // _SAMPLE_ROWS + 1])
        return cells.values(self.options.decimal or cells.proved_mark() or "point")

    def check_calculated(self, column: str) -> None:
        if numbers.UNCALCULATED in (cells := self.columns[column]):
            raise InputError(
                self.name,
                f'"{column}" has formulas that were never calculated, first in row '
                f"{self.layout.lines[cells.index(numbers.UNCALCULATED)]:,}. Open the file in a "
                "spreadsheet, recalculate it and save it.",
            )

    def values(self, column: str) -> tuple[Floats, list[str]]:
        """Each cell's value (NaN if it has none), and the unit typed beside it."""
        self.check_calculated(column)
        cells = numbers.parse_column(self.columns[column])
        decimal = self.options.decimal or cells.proved_mark()
        if decimal is None and cells.ambiguous.any():
            decimal = self._settle_decimal(cells, self.columns[column][cells.ambiguous.argmax()])
        if decimal or "decimal" not in self.findings.understood:
            self.findings.settle("decimal", decimal or "point", DECIMAL_MARKS)
        return cells.values(decimal or "point"), cells.units

    def readings(self, column: str, codes: Sequence[float] = ()) -> tuple[Floats, list[str]]:
        """The same through time, where text and codes for no value are set aside."""
        values, units = self.values(column)
        is_text = np.zeros(len(values), dtype=bool)
        for row in np.flatnonzero(np.isnan(values)):
            is_text[row] = not numbers.is_missing(self.columns[column][row])
        is_code = np.isin(values, [*_NO_VALUE, *codes])
        self.set_aside(is_text, column, "not a number")
        self.set_aside(is_code, column, "a code for no value")
        values[is_code] = np.nan
        if np.isnan(values).all():
            raise InputError(self.name, f'has no numbers in "{column}"')
        return values, units

    def _settle_decimal(self, cells: numbers.Column, example: str) -> str:
        others = numbers.parse_column([cell for key in self.numeric for cell in self.sample(key)])
        if decimal := others.proved_mark() or cells.likely_mark():
            return decimal
        if self.findings.understood.get("separator") != "comma":
            question = f'"{label(example)}" can be read two ways. Which is the decimal mark?'
            raise AmbiguousError(self.name, question, "decimal", DECIMAL_MARKS)
        if "," in example:
            self.findings.warn(f'The comma in "{label(example)}" is read as grouping thousands.')
        return "point"

    def keep(self, wanted: np.ndarray) -> None:
        """Drop the other rows."""
        rows = np.flatnonzero(wanted).tolist()
        if len(rows) < len(self):
            self.layout.lines = [self.layout.lines[n] for n in rows]
            for key, cells in self.columns.items():
                self.columns[key] = [cells[n] for n in rows]

    def set_aside(self, rows: np.ndarray, column: str, reason: str) -> None:
        """Record these rows, given as a mask, with their cell in this column."""
        cells, lines = self.columns[column], self.layout.lines
        self.findings.set_aside += [
            SetAside(lines[n], label(cells[n], 40) if cells[n] else "", reason)
            for n in np.flatnonzero(rows)
        ]

    def drop_totals(self) -> None:
        """Set aside a row of totals at the foot or the head, but no series called Total."""
        for key, cells in list(self.columns.items()):
            ends = {*range(min(1, len(self))), *range(max(0, len(self) - 5), len(self))}
            totals = [n for n in ends if _TOTAL.fullmatch(cells[n])]
            if totals and len(self) > len(totals) and cells.count(cells[totals[0]]) == 1:
                rows = np.isin(np.arange(len(self)), totals)
                self.set_aside(rows, key, "a total")
                self.keep(~rows)
                return


def read_table(
    data: bytes, name: str, options: TableOptions | None = None, tidy: Tidy = list
) -> Table:
    """The table in a CSV or TSV file, a workbook or pasted text. Raises `InputError`.

    `tidy` first rewrites the rows of a publisher's format as a plain table, one for each.
    """
    options = options or TableOptions()
    findings = Findings()
    name = label(name, 200)
    rows, lines = read_rows(data, name, options, findings)
    rows, lines = one_table(tidy(rows), lines, name, findings)
    table = Table(name, find_layout(rows, lines, name, options, findings), options, findings)
    table.drop_totals()
    findings.head = table.head()
    return table


def read_rows(
    data: bytes, name: str, options: TableOptions, findings: Findings
) -> tuple[list[list[str]], list[int]]:
    """Every row's cells, and its line in the file."""
    limits.check_bytes(len(data), name)
    if workbook.is_workbook(data):
        rows = _sheet(data, name, options.sheet, findings)
        lines = list(range(1, len(rows) + 1))
    elif data.startswith(b"\x1f\x8b"):
        raise InputError(name, "is compressed. Unpack it first.")
    else:
        text, encoding = decode(data, name, options.encoding)
        findings.settle("encoding", encoding)
        if not text.strip():
            raise InputError(name, "is empty")
        rows, lines = split_text(text, name, options.separator, findings)
    return rows, lines


def _sheet(data: bytes, name: str, wanted: str | None, findings: Findings) -> list[list[str]]:
    book = workbook.read_workbook(data, name)
    sheets = {label(key): rows for key, rows in book.sheets.items()}
    if book.counts_from_1904:
        findings.settle("calendar", "1904")
    usable = [key for key, rows in sheets.items() if has_values(rows)] or list(sheets)
    if not usable:
        raise InputError(name, "is empty")
    if wanted is None and len(usable) > 1:
        raise AmbiguousError(name, "Which sheet holds the data?", "sheet", usable)
    chosen = usable[0] if wanted is None else choose(name, "sheet", wanted, list(sheets))
    findings.settle("sheet", chosen, usable)
    return sheets[chosen]
