"""The description of one input, from which its validation, slider and documentation derive."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from battam_core.errors import InputError

LONGEST_LIST = 3600
LARGEST_NUMBER = 1e13

Shape = Literal["number", "list", "number or list", "schedule", "text", "table", "series", "rows"]


@dataclass(frozen=True)
class Input:
    """`unit` may hold `{money}`. A "fraction" is typed as 0.8 and shown as 80%."""

    label: str
    help: str
    unit: str = ""
    symbol: str = ""
    low: float = 0
    high: float = LARGEST_NUMBER
    whole: bool = False
    shape: Shape = "number"
    slider: tuple[float, float, float] | None = None  # from, to, step; else it follows the value

    @property
    def is_numeric(self) -> bool:
        return self.shape not in ("text", "table", "series", "rows")

    @property
    def is_fraction(self) -> bool:
        return self.unit.startswith("fraction")

    @property
    def as_one_number(self) -> "Input":
        """The same input where no list or name will do, as in a study."""
        return replace(self, shape="number")

    def tidied(self, value: float) -> float:
        """A computed number as someone would type it."""
        return round(value) if self.whole else tidy(value)

    def check(self, value: Any) -> Any:
        """The value in its stored form, or a ValueError that says what is wrong with it."""
        if value is None or not self.is_numeric:
            return value
        if self.shape == "schedule" and hasattr(value, "__len__"):
            return value  # a name or a list of shares, which its own type checks
        if np.isscalar(value) or not hasattr(value, "__len__") or isinstance(value, dict):
            if self.shape == "list":
                raise ValueError(f"must be a list of numbers in [brackets], not {_shown(value)}")
            return self._check_number(value)
        if self.shape == "number":
            raise ValueError("must be a single number, not a list")
        if len(value) > LONGEST_LIST:
            raise ValueError(f"has {len(value):,} values; the limit is {LONGEST_LIST:,}")
        numbers = []
        for position, item in enumerate(value, 1):
            which = f"value {position} " if len(value) > 1 else ""
            numbers.append(self._check_number(item, which))
        return tuple(numbers)

    def checked(self, field: str, value: Any) -> Any:
        """As `check`, for a value that is required, with an `InputError` that names the field."""
        if value is None:
            raise InputError(field, "is required")
        try:
            return self.check(value)
        except ValueError as error:
            raise InputError(field, str(error)) from None

    def _check_number(self, value: Any, which: str = "") -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{which}must be a number, not {_shown(value)}")
        if isinstance(value, int):
            value = max(-1e300, min(value, 1e300))  # a larger one would not fit in a float
        number = float(value)
        if not math.isfinite(number):
            raise ValueError(f"{which}must be a finite number, not {number}")
        if number < 0 <= self.low:
            raise ValueError(f"{which}must not be negative, but is {number:g}")
        if not self.low <= number <= self.high:
            raise ValueError(
                f"{which}must be from {self.low:g} to {self.high:g}, not {number:g}"
                + self._hint(number)
            )
        if self.whole and not number.is_integer():
            raise ValueError(f"{which}must be a whole number, not {number:g}")
        return int(number) if self.whole else number

    def _hint(self, number: float) -> str:
        if self.unit == "°C" and self.low <= number - 273.15 <= self.high:
            return f". It is in °C, not kelvin: did you mean {number - 273.15:.4g}?"
        if self.is_fraction and self.low <= number / 100 <= self.high:
            return f". It is a fraction, not a percentage: did you mean {number / 100:g}?"
        return ""


def tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves behind."""
    return float(f"{round(value, 14) if abs(value) > 1e-9 else value:.10g}")


def _shown(value: Any) -> str:
    return f"the text {value[:40]!r}" if isinstance(value, str) else f"{value!s:.40}"
