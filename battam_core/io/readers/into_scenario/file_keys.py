"""The keys with which a scenario names a data file, and says how to read it."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypeVar, get_args

from battam_core.errors import InputError
from battam_core.io.readers.options import AND, AmbiguousError, TableOptions

Keys = dict[str, Any]
ReadFile = Callable[[str], bytes]
Options = TypeVar("Options", bound=TableOptions)

# Options that a scenario already states elsewhere.
_FROM_THE_SCENARIO = ("kind", "months_per_period", "rounds_up", "known_sizes")


def refuse_both(table: Keys, prefix: str, rivals: Sequence[str]) -> None:
    for key in rivals:
        if key in table:
            raise InputError(prefix + "file", f"cannot go with {key}: give one of them")


def named_file(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(key, "must be a file name in quotes")
    return value.replace("\\", "/")


def taken_options(table: Keys, prefix: str, kind: type[TableOptions]) -> Keys:
    """The reader's options, moved out of a scenario's table."""
    keys = [name for name in kind.names() if name not in _FROM_THE_SCENARIO]
    return {key: table.pop(prefix + key) for key in keys if prefix + key in table}


def as_options(kind: type[Options], given: Keys, prefix: str = "") -> Options:
    """Several names may come as a list, and a start as a date. Other keys are ignored."""
    options: Keys = {}
    for field in (field for field in fields(kind) if field.name in given):
        value = given[field.name]
        if isinstance(value, list | tuple) and field.name in ("column", "series", "time_column"):
            value = AND.join(map(str, value)) or None
        elif isinstance(value, datetime.date):
            value = str(value)
        is_text = str in (field.type, *get_args(field.type))
        wanted = str if is_text else int if field.type is int else int | float
        if value is not None and (isinstance(value, bool) or not isinstance(value, wanted)):
            raise InputError(
                field.name, "must be text in quotes" if is_text else "must be a number"
            )
        options[field.name] = value
    return kind(**options, prefix=prefix)


@contextmanager
def naming_keys(prefix: str, kind: type[TableOptions]) -> Iterator[None]:
    """Make a reader's errors name the scenario's keys."""
    elsewhere = {
        "fleet_start": "horizon.start",
        "demand.months_per_period": "demand.months_per_value",
    }
    try:
        yield
    except AmbiguousError as error:
        raise InputError(error.field, error.cause) from None
    except InputError as error:
        if error.field not in kind.names():
            raise InputError(prefix + "file", str(error)) from None
        key = prefix + error.field
        raise InputError(elsewhere.get(key.rpartition("].")[2], key), error.cause) from None
