"""Several series that are stacked in one column, under the same times or cycles."""

import math
import re

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.options import AND, AmbiguousError, choose_several, words
from battam_core.io.readers.table.layout import SERIES_NAME
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.text.formatting import label

ALL_SERIES = "all together"
_MOST_SERIES = 2000


def chosen_series(table: Table, keys: Floats, used: list[str], is_timed: bool) -> np.ndarray:
    """For each row, the place of its series among those chosen; -1 if it is not chosen."""
    wanted = table.options.series
    known = ~np.isnan(keys)
    labels = None
    if wanted is not None or len(np.unique(keys[known])) <= 0.75 * known.sum():
        labels = _labels(table, keys, used, is_timed)
    if labels is None:
        if wanted is not None:
            raise InputError("series", f"is given, but {table.name} holds only one")
        return np.zeros(len(table), dtype=int)
    names = [*dict.fromkeys(labels[known].tolist()), ALL_SERIES]
    if wanted is None:
        sums = _taking_turns(names[:-1], labels, keys) if is_timed else []
        raise AmbiguousError(table.name, "It holds several series.", "series", [*sums, *names])
    chosen = choose_several(table.name, "series", wanted, names)
    table.findings.settle("series", AND.join(chosen), names)
    if ALL_SERIES in chosen:
        return np.zeros(len(table), dtype=int)
    return np.select([labels == name for name in chosen], list(range(len(chosen))), -1)


def _labels(table: Table, keys: Floats, used: list[str], is_timed: bool) -> np.ndarray | None:
    """Each row's series: its cells in the few-valued columns that tell repeated keys apart."""

    def count_apart(*columns: list[str]) -> int:
        rows = zip(keys.tolist(), *columns, strict=True)
        return len({row for row in rows if not math.isnan(row[0])})

    telling: list[list[str]] = []
    apart = count_apart()
    for key in sorted([k for k in table.columns if k not in used][:40], key=table.numeric.count):
        cells = table.columns[key]
        kinds = set(cells)
        if not 1 < len(kinds) <= min(_MOST_SERIES, len(table) / 2):
            continue
        # Numbers are labels where each time has nearly all of them.
        are_labels = is_timed and "".join(kinds).isdecimal() and len(kinds) * apart < 2 * len(table)
        if key in table.numeric and not are_labels and not table.named(SERIES_NAME, [key]):
            continue
        if count_apart(*telling, cells) >= 1.3 * apart:
            telling.append(cells)
            apart = count_apart(*telling)
    # Rows that only repeat each other need no telling apart.
    is_told = apart >= 0.9 * count_apart(*telling, table.columns[used[0]])
    if not telling or not (is_told or table.options.series):
        return None
    rows = list(zip(*telling, strict=True))
    names = {row: label(" / ".join(row)) or "(blank)" for row in set(rows)}
    return np.array([names[row] for row in rows], dtype=object)


def _taking_turns(names: list[str], labels: np.ndarray, keys: Floats) -> list[str]:
    """Series that share a word but no time, as a meter's registers for day and night do."""
    sums = []
    for word in dict.fromkeys(words(" ".join(names)).split() if len(names) <= 12 else []):
        group = [name for name in names if re.search(rf"\b{word}\b", words(name))]
        times = keys[np.isin(labels, group)]
        if 1 < len(group) < len(names) and len(np.unique(times)) > 0.9 * len(times):
            sums.append(AND.join(group))
    return list(dict.fromkeys(sums))
