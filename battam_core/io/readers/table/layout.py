"""Where the table lies among titles and notes."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from battam_core.errors import InputError
from battam_core.io.readers.options import words
from battam_core.io.readers.table.numbers import is_missing, is_number
from battam_core.io.readers.table.units import units_in, with_carets
from battam_core.io.readers.time.dates import count_in, is_date, seconds_of_day
from battam_core.text.formatting import label

Rows = list[list[str]]
Lines = list[tuple[int, list[str]]]  # rows, each with its line in the file

UNNAMED = "Column"  # with its number, the name of a column that has none
SERIES_NAME = r"\b(?:id\b|cell|meter|site|zone|node|temp)"  # of numbers that are no part of a time
SAMPLE_COLUMNS = 60
_SAMPLE_ROWS = 300
_SLOTS_A_DAY = (23, 24, 25, 46, 48, 50, 92, 96, 100, 144, 288)  # a clock may skip or add an hour
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|units?|%|m?ah|°?c|[shdva-]|years|months|days", re.IGNORECASE)


@dataclass
class Layout:
    """Named columns of text, the line of each row, and the rows that stood above them."""

    columns: dict[str, list[str]]
    lines: list[int]
    above: Rows
    # Text that describes a column without naming it, such as the unit beside a series.
    remarks: dict[str, str] = field(default_factory=dict)
    unfolded: str = ""  # the column of values that stood across the page

    @property
    def title(self) -> str:
        return " ".join(label(with_carets(" ".join(row)), 400) for row in self.above[:41])


def has_values(rows: Rows) -> bool:
    """Whether there is more here than a page of notes."""
    return any(is_number(cell.strip()) for row in rows[:_SAMPLE_ROWS] for cell in row)


def several_tables(name: str, line: int) -> InputError:
    advice = "If they are different years, put its year above each."
    return InputError(name, f"holds several tables, and one begins at line {line:,}. {advice}")


def slots_among(names: list[str], sizes: tuple[int, ...] = _SLOTS_A_DAY) -> list[str]:
    """The names that count through a day or a year, such as 1 to 24, or P1 to P48."""
    alike: dict[str, list[str]] = {}
    for name in names:
        if count_in(name) >= 0:
            alike.setdefault(re.sub(r"\d.*", "", name), []).append(name)
    slots = max(alike.values(), key=len, default=[])
    counts = sorted(set(map(count_in, slots)))
    is_whole = len(counts) in sizes and counts[0] <= 1 and counts[-1] <= len(counts)
    return slots if is_whole else []


def kind_of(cell: str) -> str:
    cell = cell.strip()
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    return "date" if is_date(cell) else "time" if seconds_of_day(cell) >= 0 else "text"


def header_on_top(rows: Rows, lines: list[int], name: str, comma_separated: bool) -> Layout:
    kinds = [[kind_of(cell) for cell in row[:SAMPLE_COLUMNS]] for row in rows[:_SAMPLE_ROWS]]
    expected = _value_columns(kinds)
    if not expected:
        raise InputError(name, "has no rows of numbers or dates")
    first = _first_data_row(rows, kinds, expected)
    has_names = first and len(rows[first - 1]) > max(expected) and rows[first - 1][max(expected)]
    if first + 1 < len(rows) and slots_among(rows[first]) and not has_names:
        first += 1
    header, top = _header(rows[:first], expected)
    if header and rows[first - 1] in rows[:top]:
        raise several_tables(name, lines[first - 1])
    if comma_separated and header:
        _check_commas(rows[first:], lines[first:], len(header), name)
    cells = [
        [cell.strip() for cell in column] for column in zip_longest(*rows[first:], fillvalue="")
    ]
    names = unique([header[n] if n < len(header) else "" for n in range(len(cells))], UNNAMED)
    columns = {key: column for key, column in zip(names, cells, strict=True) if any(column)}
    return Layout(columns, lines[first:], rows[:top])


def _value_columns(kinds: Rows) -> dict[int, str]:
    """The positions that hold numbers or dates in the body of the table."""
    with_values = [row for row in kinds if "number" in row or "date" in row]
    expected = {}
    body = with_values[len(with_values) // 2 :]
    for position, column in enumerate(zip_longest(*body, fillvalue="missing")):
        count = Counter(column)
        kind = max(("date", "number", "time"), key=count.__getitem__)
        if count[kind] and count[kind] >= count["text"]:
            expected[position] = kind
    return expected


def _first_data_row(rows: Rows, kinds: Rows, expected: dict[int, str]) -> int:
    found = [[row[n] if n < len(row) else "missing" for n in expected] for row in kinds]
    fits = [[a == b for a, b in zip(row, expected.values(), strict=True)] for row in found]
    data = [n for n, fit in enumerate(fits) if fit[0] or (any(fit) and "text" not in found[n])]
    first = data[0] if data else next(n for n, fit in enumerate(fits) if any(fit))
    # Details such as "Meter, 1234" look like data, until the real header follows them.
    for n in range(first + 1, data[-1] if data else 0):
        earlier = sum(row < n for row in data)
        is_header = found[n].count("text") >= max(1, len(expected) - 1) and not any(fits[n])
        named = sum(bool(re.search(r"[^\W\d]", cell)) for cell in rows[n]) > 1 or len(expected) == 1
        stray = any(re.search(r"(?<!\S)\d", rows[n][p]) for p in expected if p < len(rows[n]))
        details = all(kinds[row][0] == "text" or not all(fits[row]) for row in data[:earlier])
        if is_header and named and details and earlier <= 40 and (len(expected) > 1 or not stray):
            first = data[earlier]
    # Rows that only lack their values belong to the table, and so does one with a typing slip.
    while first > 1 and (
        (set(found[first - 1]) == {"missing"} and len(rows[first - 1]) >= len(rows[first]))
        or (any(fits[first - 1]) and found[first - 2].count("text") == len(expected))
        or _is_slip(rows[first - 1], expected)
    ):
        first -= 1
    return first


def _is_slip(row: list[str], expected: dict[int, str]) -> bool:
    """A lone value with a word before it, such as "about 120"."""
    cells = [row[n] for n in expected if n < len(row)]
    return len(cells) == 1 and bool(
        re.fullmatch(r"(?i)\s*(?:about|approx|ca|circa|est|[~<>≈])\.? ?[\d.,]+\s*", cells[0])
    )


def _header(above: Rows, expected: dict[int, str]) -> tuple[list[str], int]:
    """The column names, and how many rows of title stand above them."""
    if not above:
        return [], 0
    names = [label(with_carets(cell)) for cell in above[-1]]
    names[0] = names[0].lstrip("# ") or names[0]
    top = len(above) - 1
    if max(expected) > 0 and not any(names[1:]):
        return [], len(above)  # only a title
    joined = names
    for row in reversed(range(max(top - 2, 0), top)):
        upper = [label(with_carets(cell)) for cell in above[row]]
        given = [joined[n] for n in expected if n < len(joined) and joined[n]]
        only_units = all(is_unit(cell) for cell in given)
        if (not only_units and len(set(given)) == len(given)) or len(upper) <= max(expected):
            break
        if max(expected) > 0 and not any(upper[1:]):
            break
        if not only_units:  # a group's name stands over its first column only
            for n in range(1, len(upper)):
                upper[n] = upper[n] or upper[n - 1]
        joined = [f"{a} {b}".strip() for a, b in zip_longest(upper, joined, fillvalue="")]
        # A row that tells no columns apart is a title, unless the one above it does.
        if only_units or len({joined[n] for n in expected}) > len(set(given)):
            names = joined
            top = row
    return names, top


def is_unit(cell: str) -> bool:
    if _UNIT_CELL.fullmatch(cell) or re.fullmatch(r"(?i)[ymdhs]{2,4}([-/.: ][ymdhs]{2,4})+", cell):
        return True
    return any(words(unit.name) == words(cell) for unit in units_in(cell))


def _check_commas(rows: Rows, lines: list[int], width: int, name: str) -> None:
    for row, line in zip(rows, lines, strict=True):
        if len(row) > width and row[width][:1].isdecimal() and row[width - 1][-1:].isdecimal():
            raise InputError(
                name,
                f'line {line:,}, "{label(",".join(row))}", has more cells than the header. '
                "Put numbers that hold commas in quotes, or separate the columns with semicolons.",
            )


def unique(names: list[str], fallback: str) -> list[str]:
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = name or f"{fallback} {number}"
        while name in taken:
            name = f"{name} ({number})"
        taken[name] = None
    return list(taken)
