"""Tables whose time runs across the page, turned so that it runs down."""

import re
from collections import Counter
from itertools import pairwise

from battam_core.io.readers import limits
from battam_core.io.readers.options import Findings, TableOptions, words
from battam_core.io.readers.table.layout import (
    SAMPLE_COLUMNS,
    SERIES_NAME,
    Layout,
    Rows,
    header_on_top,
    kind_of,
    slots_among,
    unique,
)
from battam_core.io.readers.table.numbers import is_number
from battam_core.io.readers.time import dates
from battam_core.text.formatting import label


def find_layout(
    rows: Rows, lines: list[int], name: str, options: TableOptions, findings: Findings
) -> Layout:
    if len(rows) == 1 and sum(is_number(cell.strip()) for cell in rows[0]) > 1:  # a pasted row
        rows, lines = [[cell] for cell in rows[0]], lines * len(rows[0])
    has_commas = findings.understood.get("separator") == "comma"
    layout = _dates_across(rows, lines, name) or header_on_top(rows, lines, name, has_commas)
    parts = _parts_across(layout, options, findings)
    return _unfolded(layout, parts, name) if parts else layout


def _date_positions(row: list[str]) -> list[int]:
    """Where a row holds a run of dates, of years, or of months as a spreadsheet's day numbers."""
    cells = [cell.strip() for cell in row]
    written = [n for n, cell in enumerate(cells) if dates.is_date(cell)]
    if len(written) > 1:
        return written
    whole = [n for n, cell in enumerate(cells) if re.fullmatch(r"\d{4,5}", cell)]
    if sum(map(is_number, cells)) != len(whole):
        return []
    steps = {int(cells[later]) - int(cells[earlier]) for earlier, later in pairwise(whole)}
    years = steps in ({1}, {-1}) and all(dates.is_year(cells[n]) for n in whole)
    serial_months = len(whole) > 3 and len(steps) > 1 and steps <= {28, 29, 30, 31}
    return whole if years or serial_months else []


def _dates_across(rows: Rows, lines: list[int], name: str) -> Layout | None:
    for top, header in enumerate(rows[:30]):
        positions = _date_positions(header)
        if not positions or positions[-1] - positions[0] > 1.5 * len(positions):
            continue
        next_rows = [row + [""] * len(header) for row in rows[top + 1 : top + 50]]
        kinds = Counter(kind_of(row[n]) for row in next_rows for n in positions[:SAMPLE_COLUMNS])
        in_body = top and any(is_number(cell.strip()) for cell in rows[top - 1][positions[0] :])
        dated_rows = len(positions) == 2 and any(dates.is_date(row[0]) for row in next_rows[:5])
        if kinds["number"] <= kinds["date"] + kinds["text"] or in_body or dated_rows:
            continue
        limits.check_shape(len(positions), len(rows), name)
        padded = [row + [""] * (len(header) - len(row)) for row in rows[top:]]
        return _transposed("Date", padded, positions, lines[top], rows[:top])
    return None


def _transposed(name: str, rows: Rows, positions: list[int], line: int, above: Rows) -> Layout:
    """Each row becomes a column. The header becomes the first, which is given this name."""
    labels = [tuple(map(label, row[: positions[0]])) for row in rows[1:]]
    depth = 1  # as many label columns as it takes to tell the rows apart
    while len({row[:depth] for row in labels}) < len(set(labels)):
        depth += 1
    names = unique([name, *(" ".join(row[:depth]).strip() for row in labels)], "Row")
    columns = {k: [row[n].strip() for n in positions] for k, row in zip(names, rows, strict=True)}
    remarks = {key: " ".join(row[depth:]) for key, row in zip(names[1:], labels, strict=True)}
    return Layout(columns, [line] * len(positions), [*above, rows[0][: positions[0]]], remarks)


def _parts_across(layout: Layout, options: TableOptions, findings: Findings) -> list[str]:
    """The columns that are the months of a year, or the times or numbered periods of a day."""
    names = list(layout.columns)
    months = [key for key in names if dates.month_of(key) or re.fullmatch("(?i)q[1-4]", key)]
    clocks = [key for key in names if dates.seconds_of_day(key) >= 0]
    if max(len(months), len(clocks)) >= 3:
        return months if len(months) >= 3 else clocks
    has_years = any(dates.is_year(layout.columns[key][0]) for key in names[:3])
    slots = slots_among(names) or (slots_among(names, (12,)) if has_years else [])
    if not slots or not hasattr(options, "step") or re.search(SERIES_NAME, words(slots[0])):
        return []
    first_cells = (cell for cells in layout.columns.values() for cell in cells[:3])
    has_times_down = any(
        re.search(r"\d:\d\d", cell) and "00:00" not in cell for cell in first_cells
    )
    if has_times_down or words(options.column or "") in map(words, slots):
        return []
    if len(re.sub(r"[\W\d]", "", slots[0])) > 2 and not re.match("(?i)hour|period|int", slots[0]):
        findings.warn(f'"{slots[0]}" to "{slots[-1]}" are read as parts of each row\'s time.')
    return slots


def _unfolded(layout: Layout, parts: list[str], name: str) -> Layout:
    """A year or a day in each row, as one long column. Without dates, each row is a series."""
    columns = layout.columns
    others = [key for key in columns if key not in parts]
    stems = [key for key in others if any(map(_is_a_day_or_year, columns[key][:3]))]
    labels = [key for key in others if "text" in map(kind_of, columns[key][:3])]
    is_of_a_day = len(parts) > 13 or dates.seconds_of_day(parts[0]) >= 0
    if not stems:
        if len(layout.lines) > limits.MOST_COLUMNS or not (others or is_of_a_day):
            return layout
        keys = [*(labels or others[:1]), *parts]
        rows = [keys, *map(list, zip(*(columns[key] for key in keys), strict=True))]
        positions = list(range(len(keys) - len(parts), len(keys)))
        part = "Period" if is_of_a_day else "Month"
        turned = _transposed(part, rows, positions, layout.lines[0], layout.above)
        days = {cell.strip() for row in layout.above for cell in row if dates.is_date(cell)}
        if is_of_a_day and len(days) == 1:  # which stands in the title
            turned.columns = {"Date": list(days) * len(parts)} | turned.columns
        return turned
    # Whole numbers before the values may be a month, a day or a meter.
    before = list(columns)[: list(columns).index(parts[0])]
    numbered = [key for key in before if is_of_a_day and columns[key][0].isdecimal()]
    kept = [key for key in labels if key not in stems]
    stem = next((key for key in stems if len(columns[key][0]) > 4), stems[0])  # a day, or a year
    kept += [key for key in others if key in (stem, *numbered)]
    limits.check_shape(len(layout.lines) * len(parts), len(kept) + 2, name)
    cells = [(row, part) for row in range(len(layout.lines)) for part in parts]
    if is_of_a_day:  # one that is an hour short leaves its last cells blank
        cells = [(row, part) for row, part in cells if columns[part][row]]
    long = [[columns[key][row] for row, _ in cells] for key in kept]
    long += [[part for _, part in cells], [columns[part][row] for row, part in cells]]
    names = unique([*("Date" if key == stem else key for key in kept), "Period", "Value"], "")
    lines = [layout.lines[row] for row, _ in cells]
    above = [*layout.above, others]
    return Layout(dict(zip(names, long, strict=True)), lines, above, unfolded=names[-1])


def _is_a_day_or_year(cell: str) -> bool:
    return dates.is_date(cell) or (len(cell) in (4, 8) and dates.is_year(cell[:4]))
