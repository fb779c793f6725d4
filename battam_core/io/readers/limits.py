"""How much a data file may hold. Ten years of 15-minute data are 350,640 rows and about 15 MB."""

from battam_core.errors import InputError

TABLE_SUFFIXES = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xls,.ods"
LARGEST_FILE_BYTES = 60_000_000
LARGEST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 1_100_000
MOST_COLUMNS = 20_000
MOST_CELLS = 12_000_000
LONGEST_SPAN_YEARS = 300
LARGEST_NUMBER = 1e18


def check_bytes(size_bytes: int, name: str, limit_bytes: int = LARGEST_FILE_BYTES) -> None:
    if size_bytes > limit_bytes:
        raise InputError(name, f"is larger than the limit of {limit_bytes / 1e6:g} MB")


def check_shape(rows: int, columns: int, name: str, other_cells: int = 0) -> None:
    """`other_cells` are those of the sheets before this one."""
    for count, limit, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns + other_cells, MOST_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(name, f"spans {count:,} {what}; the limit is {limit:,}")
