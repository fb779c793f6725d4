"""Scenarios from and to files and uploads."""

import os
from pathlib import Path
from typing import Any

from battam_core.disk import is_a_stream, link_target, write_atomically
from battam_core.errors import InputError, checks_arguments
from battam_core.io.readers.limits import LARGEST_FILE_BYTES, check_bytes
from battam_core.io.readers.table.decoding import decode_text
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import parse_tables, to_toml

LARGEST_SCENARIO_BYTES = 2_000_000


def parse_scenario(data: bytes, source: str) -> Scenario:
    """A scenario from an upload or a link. It can never cause a file to be read."""
    tables = _tables(data, source)
    if key := next(iter(_data_files(tables)), None):
        raise InputError(
            key,
            "an uploaded scenario cannot refer to a file. Upload that file under Your data (for "
            "prices, under Operation), or embed it first with `battam export FILE whole.toml`.",
        )
    return Scenario.from_dict(tables)


@checks_arguments
def load_scenario(path: str | os.PathLike) -> Scenario:
    """Read a scenario file, and any data files that it names. Raises `InputError`.

    Args:
        path: A TOML file. The data files that it names are looked for beside it.

    Example:
        >>> save_scenario(example("two_types"), "plant.toml")
        >>> len(load_scenario("plant.toml").battery)
        2
    """
    path = Path(path)
    tables = _tables(read_file(path, LARGEST_SCENARIO_BYTES), str(path))
    if _data_files(tables):
        from battam_core.io.readers.into_scenario.data_files import resolve_data_files

        def read_beside(name: str) -> bytes:
            return read_data_file(path.parent / name)

        tables = resolve_data_files(tables, read_beside)
    return Scenario.from_dict(tables)


@checks_arguments
def save_scenario(scenario: Scenario, path: str | os.PathLike) -> None:
    """Write a whole scenario, data included, as a TOML file. Raises `InputError`.

    Args:
        scenario: What to save.
        path: Any file there is replaced, whole or not at all.

    Example:
        >>> save_scenario(example(), "mine.toml")
    """
    write_atomically(Path(path), to_toml(scenario).encode())


def read_file(path: Path, limit_bytes: int) -> bytes:
    """A file's bytes, or an `InputError` that says why not."""
    try:
        check_bytes(path.stat().st_size, str(path), limit_bytes)
        with path.open("rb") as stream:
            data = stream.read(limit_bytes + 1)  # a pipe or a device has no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(path), f"cannot be read: {cause}") from None
    check_bytes(len(data), str(path), limit_bytes)
    return data


def read_data_file(path: str | os.PathLike) -> bytes:
    return read_file(Path(path), LARGEST_FILE_BYTES)


def _tables(data: bytes, source: str) -> dict[str, Any]:
    check_bytes(len(data), source, LARGEST_SCENARIO_BYTES)
    tables = parse_tables(decode_text(data, source), source)
    if not tables:
        raise InputError(source, "is empty")
    if isinstance(tables.get("battery"), dict):
        tables["battery"] = [tables["battery"]]
    return tables


def check_destination(output: Path, scenario_file: Path | None, *other_inputs: Path) -> None:
    """Refuse, before any long solve, a file that could not or should not be written."""
    sources = [*(_source_files(scenario_file) if scenario_file else []), *other_inputs]
    try:
        folder = link_target(output).parent
        faults = {
            f"there is no folder {folder}": not folder.is_dir(),
            "it is a folder": output.is_dir(),
            "it is an input of this scenario. Choose another name.": output.exists()
            and any(source.exists() and output.samefile(source) for source in sources),
            "its folder is read-only": not (is_a_stream(output) or os.access(folder, os.W_OK)),
        }
    except OSError as error:
        faults = {str(error.strerror): True}
    if cause := next((cause for cause, found in faults.items() if found), None):
        raise InputError(str(output), f"cannot be written: {cause}")


def _source_files(path: Path) -> list[Path]:
    """A scenario file and the data files that it names; nothing for an example or a pipe."""
    if not path.is_file():
        return []
    named = _data_files(_tables(read_file(path, LARGEST_SCENARIO_BYTES), str(path))).values()
    names = (name for value in named for name in (value if isinstance(value, list) else [value]))
    return [path, *(path.parent / str(name).replace("\\", "/") for name in names)]


def _data_files(tables: dict[str, Any]) -> dict[str, Any]:
    """Each key that names data files, with its value."""
    places = {"demand.file": tables.get("demand"), "operation.price_file": tables.get("operation")}
    batteries = tables.get("battery")
    for number, battery in enumerate(batteries if isinstance(batteries, list) else [], 1):
        places[f"battery[{number}].fleet_file"] = battery
        if isinstance(battery, dict):
            for key in ("file", "duty_file", "climate_file"):
                places[f"battery[{number}].cell.{key}"] = battery.get("cell")
    return {
        key: table[name]
        for key, table in places.items()
        if isinstance(table, dict) and (name := key.rpartition(".")[2]) in table
    }
