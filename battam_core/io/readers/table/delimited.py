"""Text split into rows and cells, whichever separator it uses."""

import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from battam_core.errors import InputError
from battam_core.io.readers import limits
from battam_core.io.readers.options import SEPARATORS, AmbiguousError, Findings
from battam_core.io.readers.table.layout import Rows, kind_of
from battam_core.io.readers.table.numbers import is_number
from battam_core.io.readers.time.dates import is_date

_SAMPLE_LINES = 300
_MOST_LINES_IN_A_CELL = 30


def split_text(
    text: str, name: str, separator: str | None, findings: Findings
) -> tuple[Rows, list[int]]:
    """The rows, and the line on which each starts."""
    line_count = text.count("\n") + 1
    limits.check_shape(line_count, 1, name)
    if re.match(r'\s*(?:<[?!]|<html|<table|\{\s*"|\[\s*[{\[])', text[:200], re.IGNORECASE):
        raise InputError(name, "holds HTML, XML or JSON, not a table. Save it as CSV or .xlsx.")
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = separator or {mark: key for key, mark in SEPARATORS.items()}.get(declared[1])
    filled = (line.strip("\n") for line in io.StringIO(text) if line.strip())
    sample = [line[:5000] for line in islice(filled, _SAMPLE_LINES)]
    separator = separator or _detect(sample, name)
    findings.settle("separator", separator, SEPARATORS)
    mark = SEPARATORS[separator]
    if mark.strip(" ") and text.count(mark) > limits.MOST_CELLS:
        raise InputError(name, f"has more than the limit of {limits.MOST_CELLS:,} cells")
    if separator == "space":
        return _split_at_spaces(text, sample, name), list(range(1, line_count + 1))
    if separator == "pipe":  # the rule under a Markdown table's header
        text = re.sub(r"(?m)^[|: ]*---[-|: ]*$", "", text)
    return _split_at(mark or "\x00", text, name)


def _split_at(mark: str, text: str, name: str) -> tuple[Rows, list[int]]:
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            if reader.line_num > line and (
                reader.line_num - line > _MOST_LINES_IN_A_CELL
                or (row[-1].endswith("\n") and text.count('"') % 2)
            ):
                raise csv.Error
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            name, f"line {line:,} has a quotation mark that is never closed, or an endless cell"
        ) from None
    return rows, lines


def _detect(sample: list[str], name: str) -> str:
    """The separator that gives the most regular table, with the most text in numbers and dates."""
    # Titles come first and notes last, so the middle says most about the table.
    body = sample[len(sample) // 3 :]
    body = [line for line in body if re.search(r"\d", line)] or body
    scores = {}
    for separator in ("tab", "semicolon", "pipe", "comma"):
        rows = [next(csv.reader([line], delimiter=SEPARATORS[separator])) for line in body]
        split = [row for row in rows if len(row) > 1]
        if 2 * len(split) + (separator == "comma") > len(rows):
            regular = Counter(map(len, split)).most_common(1)[0][1] / len(split)
            cells = (cell.strip() for row in split[:20] for cell in row[:60])
            scores[separator] = (1 + regular) * sum(len(cell) for cell in cells if _is_value(cell))
    best = max(scores, key=scores.__getitem__, default=None)
    if best == "comma" and all(map(is_number, body)):
        return _commas_among_digits(sample, name)
    if best == "comma" and 2 * sum(is_date(line.partition(",")[0]) for line in body) < len(body):
        return "space" if _is_date_and_number(body) else best
    if best:
        return best
    if 2 * sum(is_number(line.strip('" ')) or is_date(line) for line in body) >= len(body):
        return "none"
    return "space" if any(" " in line.strip() for line in body) else "none"


def _is_value(cell: str) -> bool:
    return is_number(cell) or (kind_of(cell) != "text" and not re.search(r"[\t;|]|,\S", cell))


def _commas_among_digits(sample: list[str], name: str) -> str:
    """Whether lines such as 2020,15 are one number or two."""
    first = next((n for n, line in enumerate(sample) if is_number(line)), 0)
    if first:
        return "comma" if re.search(r",(?![^(]*\))", sample[first - 1]) else "none"
    parts = [line.strip().split(",") for line in sample if is_number(line)]
    if any(len(part) != 2 or not part[0].isdecimal() for part in parts):
        return "none"
    steps = {int(later[0]) - int(earlier[0]) for earlier, later in pairwise(parts)}
    if steps == {1} and (int(parts[0][0]) <= 1 or 1900 <= int(parts[0][0]) <= 2200):
        return "comma"
    if min(steps, default=1) > 0:
        question = f'Is "{sample[0].strip()}" two columns, or one number?'
        raise AmbiguousError(name, question, "separator", ("comma", "none"))
    return "none"


def _is_date_and_number(body: list[str]) -> bool:
    halves = [line.strip().rpartition(" ") for line in body]
    fits = [is_date(left) and left[-1] != "," and is_number(right) for left, _, right in halves]
    return 2 * sum(fits) > len(body)


def _split_at_spaces(text: str, sample: list[str], name: str) -> Rows:
    if text.count(" ") > 4 * limits.MOST_CELLS:
        raise InputError(name, f"has more than the limit of {limits.MOST_CELLS:,} cells")
    lines = [line.strip() for line in text.split("\n")]
    body = sample[len(sample) // 3 :]
    if _is_date_and_number(body):  # the date may hold spaces itself
        return [
            line.rsplit(None, 1) if line[-1:].isdigit() else line.split(None, 1) for line in lines
        ]
    aligned = Counter("  " in line.strip() for line in sample)
    gap = re.compile(r" {2,}" if aligned[False] <= aligned[True] / 10 else r" +(?![ (\[])")
    return [gap.split(line) for line in lines]
