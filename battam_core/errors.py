"""The errors that are shown to a user as a message, never as a traceback."""

import difflib
import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from types import UnionType
from typing import Any, ParamSpec, TypeVar, get_args

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class BattamError(Exception):
    """Base of every error that battam raises on purpose."""


class InputError(BattamError, ValueError):
    """Input that cannot be used. `field` names the key, flag or file at fault, and `cause` why."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field, self.cause = field, cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else self.cause


class InfeasibleError(BattamError):
    """No schedule meets demand within the limits."""


class SolverError(BattamError):
    """The solver failed or ran out of time before any plan was found."""


class ArgumentError(InputError, TypeError, AttributeError, KeyError):
    """A wrong call. Programs may still catch it as whichever error Python itself would raise."""


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A question that offers the name most like a mistyped or shortened one."""
    typed = typed.lower()[:60].rpartition(".")[2]

    def likeness(candidate: str) -> float:
        name = candidate.rpartition(".")[2]
        return difflib.SequenceMatcher(None, typed, name).ratio() + name.startswith(typed) / 2

    return f"Did you mean {max(known, key=likeness)}?"


def check_choice(field: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(field, f"must be one of {', '.join(choices)}, not {value!r:.60}")


def check_kind(field: str, value: object, kind: Any) -> None:
    if not isinstance(value, kind):
        wanted = " or ".join(option.__name__ for option in get_args(kind) or [kind])
        raise ArgumentError(field, f"must be a {wanted}, not {type(value).__name__}")


def checks_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Refuse a misspelt keyword, and a wrong kind of value for text, a path, a scenario or a plan.

    Numbers are left to the function, which knows their ranges.
    """
    signature = inspect.signature(function)
    names = [name for name in signature.parameters if name not in ("self", "cls")]
    any_keyword = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
    kinds = {name: kind for name, kind in function.__annotations__.items() if _is_checked(kind)}

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords:
            if name not in names and not any_keyword:
                raise ArgumentError(name, f"unknown keyword. {did_you_mean(name, names)}")
        try:
            given = signature.bind(*args, **keywords).arguments
        except TypeError as error:
            raise ArgumentError(function.__qualname__.split(".__")[0], str(error)) from None
        for name in kinds.keys() & given.keys():
            check_kind(name, given[name], kinds[name])
        return function(*args, **keywords)

    return checked


def _is_checked(kind: Any) -> bool:
    is_ours = isinstance(kind, type) and kind.__module__.startswith("battam_core")
    return is_ours or kind is str or (isinstance(kind, UnionType) and str in get_args(kind))
