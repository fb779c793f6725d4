"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from battam_core.errors import InputError
from battam_core.io.readers import limits

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_HALF_A_SECOND = datetime.timedelta(seconds=0.5)
# The reference of a cell that is not closed at once, as a merely formatted one is.
_FILLED_COLUMN = re.compile(rb"""r=["']([A-Z]+)\d+["'][^<>/]*+>""")
_FILLED_ROW = re.compile(rb"""r=["'][A-Z]+(\d+)["'][^<>/]*+>""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheets(data: bytes, name: str) -> dict[str, list[list[str]]]:
    """Each visible sheet that holds anything, by name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = {}
    cells = 0
    with _refusing_damage(name):
        if data.startswith(_ZIP):
            _check_archive(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end is None:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            limits.check_shape(height, width, name)
            cells += height * width
            if cells > limits.MOST_CELLS:
                raise InputError(name, f"has more than the limit of {limits.MOST_CELLS:,} cells")
            rows = sheet.to_python(skip_empty_area=False)
            sheets[about.name] = [[_as_text(cell) for cell in row] for row in rows]
    return sheets


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            name, "cannot be opened as a workbook: it is damaged, or protected by a password"
        ) from error


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.LARGEST_UNPACKED_BYTES:
            limit_mb = limits.LARGEST_UNPACKED_BYTES / 1e6
            raise InputError(name, f"unpacks to more than the limit of {limit_mb:g} MB")
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise InputError(
                name, "is an archive, not an .xlsx or .ods workbook. Unpack it, or save it as one."
            )
        for member in members:
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)  # fails if the size was understated
            _check_extent(content, name)


def _check_extent(sheet_xml: bytes, name: str) -> None:
    """Calamine allocates the whole rectangle, so one stray far cell would exhaust memory."""
    letters = set(_FILLED_COLUMN.findall(sheet_xml))
    rows = max(map(int, _FILLED_ROW.findall(sheet_xml)), default=0)
    columns = 0
    for letter in max(letters, key=lambda text: (len(text), text), default=b"")[:8]:
        columns = 26 * columns + letter - ord("A") + 1
    limits.check_shape(rows, columns, name)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        # A stored 1.234 is not in doubt, and a fourth decimal says so.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.datetime):  # stored as a fraction of a day, so a little off
        return (cell + _HALF_A_SECOND).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)
