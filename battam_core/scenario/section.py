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

# Such as 2027, 2027-01, 2027/1/15 or 2027 Q2.
_DATE = re.compile(
    r"(?P<year>\d{4})(?:[-/](?P<month>\d\d?)(?:[-/]\d\d?(?:T.*)?)?|[- ]?[Qq](?P<quarter>[1-4]))?"
)
_PLAIN_FAULTS = {
    "frozen_instance": "cannot be set. Make a new scenario with `change`.",
    "missing": "is required",
    "model_type": "must be a table",
    "string_type": "must be text in quotes",
    "tuple_type": "must be a list",
}


def _year_and_month(value: Any) -> str:
    text = value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
    found = _DATE.fullmatch(text)
    if found:
        quarter = int(found["quarter"] or 1)
        month = int(found["month"] or 3 * quarter - 2)
        if 1 <= month <= 12 and 1900 <= int(found["year"]) <= 2200:
            return f"{found['year']}-{month:02}"
    raise ValueError(f'must be a month from 1900 to 2200, as in "2027-01", not {text[:40]!r}')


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

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the keys that came later."""
        defaults = {key: field.default for key, field in type(self).model_fields.items()}
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})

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
        if not isinstance(table, dict):
            return table
        for key in table:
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
                typed = unicodedata.normalize("NFKC", value).strip().lower()
                return choices.get(typed, value)
        for note in field.metadata:
            if isinstance(note, Input):
                return note.check(value)
        return value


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
    path = ""
    for step in fault["loc"]:
        path += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKeyError):
        everywhere = [prefix + key for prefix, table in root.tables() for key in table.model_fields]
        question = did_you_mean(cause.key, cause.siblings + everywhere)
        path += f".{cause.key[:60]}"
        text = f"unknown key. {question}"
    elif isinstance(cause, InputError):
        path += f".{cause.field}"
        text = cause.cause
    elif cause is not None:
        text = str(cause)
    else:
        text = _PLAIN_FAULTS.get(fault["type"], fault["msg"].replace("Input should", "must"))
    refusal = _RefusalError.from_exception_data(error.title, error.errors())  # type: ignore[arg-type]
    InputError.__init__(refusal, path.strip("."), text)
    return refusal
