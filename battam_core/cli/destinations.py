"""Checks on a file that a command is about to write, made before any long solve."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from battam_core.errors import InputError


def source_files(file: Path) -> list[Path]:
    """The scenario file, and the data files that it names."""
    from battam_core.io.files import read_file
    from battam_core.io.readers.decoding import decode_text
    from battam_core.scenario.toml import parse_tables

    if not file.is_file():  # an example, or a pipe
        return []
    tables = parse_tables(decode_text(read_file(file), str(file)), str(file))
    return [file, *(file.parent / name for name in _file_names(tables))]


def _file_names(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _file_names(inner, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from _file_names(item, key)
    elif isinstance(value, str) and key in ("file", "fleet_file"):
        yield value.replace("\\", "/")


def check_destination(output: Path, sources: list[Path]) -> None:
    try:
        faults = {
            f"there is no folder {output.parent}": not output.parent.is_dir(),
            "it is a folder": output.is_dir(),
            "it is an input of this scenario. Choose another name.": output.exists()
            and any(source.exists() and output.samefile(source) for source in sources),
            "its folder is read-only": not os.access(output.parent, os.W_OK),
        }
    except OSError as error:
        faults = {str(error.strerror): True}
    if cause := next((cause for cause, found in faults.items() if found), None):
        raise InputError(str(output), f"cannot be written: {cause}")
