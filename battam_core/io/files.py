"""Scenarios from and to files and uploads."""

import contextlib
import os
import uuid
from pathlib import Path
from typing import Any

from battam_core.errors import InputError
from battam_core.io.readers.decoding import decode_text
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import parse_tables, to_toml

LARGEST_SCENARIO_BYTES = 2_000_000
LARGEST_FILE_BYTES = 200_000_000  # a guard on memory; each reader states its own, lower limit


def parse_scenario(data: bytes, source: str) -> Scenario:
    """A scenario from an upload or a link. It can never cause a file to be read."""
    tables = _tables(data, source)
    if key := _data_file_key(tables):
        raise InputError(
            key,
            "an uploaded scenario cannot refer to a file. Upload that file under Your data, or "
            "embed it first with `battam export FILE whole.toml`.",
        )
    return Scenario.from_dict(tables)


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file, and any data files that it names. Raises `InputError`."""
    path = Path(path)
    tables = _tables(read_file(path, LARGEST_SCENARIO_BYTES), str(path))
    if _data_file_key(tables):
        from battam_core.io.readers.attach import resolve_data_files

        tables = resolve_data_files(tables, lambda name: read_file(path.parent / name))
    return Scenario.from_dict(tables)


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write the whole scenario, data included, as a TOML file."""
    write_atomically(Path(path), to_toml(scenario).encode())


def read_file(path: Path, limit_bytes: int = LARGEST_FILE_BYTES) -> bytes:
    """A file's bytes, or an `InputError` that says why not."""
    try:
        _check_size(path.stat().st_size, limit_bytes, str(path))
        with path.open("rb") as stream:
            data = stream.read(limit_bytes + 1)  # a pipe or a device has no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(path), f"cannot be read: {cause}") from None
    _check_size(len(data), limit_bytes, str(path))
    return data


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file with the whole of `data`, or leave it as it was."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(str(path), f"cannot be written: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):  # it has been moved, or could not be made
            draft.unlink()


def _check_size(size_bytes: int, limit_bytes: int, source: str) -> None:
    if size_bytes > limit_bytes:
        raise InputError(source, f"is larger than the limit of {limit_bytes / 1e6:g} MB")


def _tables(data: bytes, source: str) -> dict[str, Any]:
    _check_size(len(data), LARGEST_SCENARIO_BYTES, source)
    tables = parse_tables(decode_text(data, source), source)
    if not tables:
        raise InputError(source, "is empty")
    if isinstance(tables.get("battery"), dict):
        tables["battery"] = [tables["battery"]]
    return tables


def _data_file_key(tables: dict[str, Any]) -> str | None:
    """The first key that names a data file, if any does."""
    places = [("demand.file", tables.get("demand"))]
    batteries = tables.get("battery")
    for number, battery in enumerate(batteries if isinstance(batteries, list) else [], 1):
        places.append((f"battery[{number}].fleet_file", battery))
        if isinstance(battery, dict):
            places.append((f"battery[{number}].cell.file", battery.get("cell")))
    named = (k for k, table in places if isinstance(table, dict) and k.rpartition(".")[2] in table)
    return next(named, None)
