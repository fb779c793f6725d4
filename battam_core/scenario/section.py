"""The base of every table in a scenario, and validation errors in a user's words."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from battam_core.errors import InputError, did_you_mean
from battam_core.scenario.inputs import Input


def _year_and_month(value: Any) -> str:
    text = value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
    found = re.fullmatch(r"(\d{4})(?:[-/](\d\d?)(?:[-/]\d\d?(?:T.*)?)?|[- ]?[Qq]([1-4]))?", text)
    month = int(found[2] or 3 * int(found[3] or 1) - 2) if found else 0
    if not found or not 1 <= month <= 12 or not 1900 <= int(found[1]) <= 2200:
        raise ValueError(f'must be a month from 1900 to 2200, as in "2027-01", not {text[:40]!r}')
    return f"{found[1]}-{month:02}"


Month = Annotated[str, BeforeValidator(_year_and_month)]
Text = Annotated[str, StringConstraints(max_length=1000)]
Numbers = tuple[float, ...]


class Section(BaseModel):
    """A table of the scenario file. Each key carries an `Input` that describes it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **table: Any) -> None:
        with _explaining(type(self)):
            super().__init__(**table)

    # Tables within a table are validated directly, so that a fault keeps its full key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __setattr__(self, name: str, value: Any) -> None:
        with _explaining(type(self)):
            super().__setattr__(name, value)

    @classmethod
    def inputs(cls) -> dict[str, Input]:
        return {
            key: note
            for key, field in cls.model_fields.items()
            for note in field.metadata
            if isinstance(note, Input)
        }

    @classmethod
    def tables(cls, path: str = "") -> Iterator[tuple[str, type["Section"]]]:
        """This table and all within it, each with the dotted prefix of its keys."""
        yield path, cls
        for key, field in cls.model_fields.items():
            for kind in (field.annotation, *get_args(field.annotation)):
                if isinstance(kind, type) and issubclass(kind, Section):
                    yield from kind.tables(f"{path}{key}.")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                raise _UnknownKeyError(str(key), list(cls.model_fields))
        return table

    @field_validator("*", mode="before")
    @classmethod
    def _check_range(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[info.field_name or ""]
        for kind in (field.annotation, *get_args(field.annotation)):
            if get_origin(kind) is Literal and isinstance(value, str):
                choices = {str(choice).lower(): choice for choice in get_args(kind)}
                return choices.get(unicodedata.normalize("NFKC", value).strip().lower(), value)
        notes = field.metadata
        return next((note.check(value) for note in notes if isinstance(note, Input)), value)


@dataclass
class _UnknownKeyError(ValueError):
    key: str
    siblings: list[str]


class _RefusalError(InputError, ValidationError):
    """Programs that catch pydantic's error catch this too."""

    def __init__(self, *_: Any) -> None:
        """Pydantic makes it with arguments of its own; `_explain` adds the field and the cause."""

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.field, self.cause)


# A traceback should give the name that a program can import and catch.
_RefusalError.__name__ = _RefusalError.__qualname__ = InputError.__name__
_RefusalError.__module__ = InputError.__module__


@contextmanager
def _explaining(root: type[Section]) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise _explain(error, root) from None


def _explain(error: ValidationError, root: type[Section]) -> InputError:
    """The first fault that pydantic found, with its full key and a plain cause."""
    fault = error.errors()[0]
    path = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKeyError):
        everywhere = [prefix + key for prefix, table in root.tables() for key in table.model_fields]
        question = did_you_mean(cause.key, cause.siblings + everywhere)
        path, text = f"{path}.{cause.key[:60]}", f"unknown key. {question}"
    elif isinstance(cause, InputError):
        path, text = f"{path}.{cause.field}", cause.cause
    elif cause is not None:
        text = str(cause)
    else:
        plain = {
            "frozen_instance": "cannot be set. Make a new scenario with `change`.",
            "missing": "is required",
            "model_type": "must be a table",
            "string_type": "must be text in quotes",
            "tuple_type": "must be a list",
        }
        text = plain.get(fault["type"], fault["msg"].replace("Input should", "must"))
    refusal = _RefusalError.from_exception_data(error.title, error.errors())  # type: ignore[arg-type]
    InputError.__init__(refusal, path.strip("."), text)
    return refusal
