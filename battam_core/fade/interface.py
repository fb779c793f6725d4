"""The interface that every fade model implements."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ZERO_CELSIUS_K = 273.15
DAYS_PER_YEAR = 365.0


@dataclass(frozen=True)
class Conditions:
    """How a cell is operated. Depth of discharge is a fraction."""

    temperature_c: float
    depth_of_discharge: float
    c_rate: float
    cycles_per_day: float


class Losses(NamedTuple):
    """Capacity lost by a unit that is always working, as fractions of its first capacity."""

    cycling: Floats
    calendar: Floats


class FadeModel(Protocol):
    """A cell under fixed conditions."""

    @property
    def cycles_per_month(self) -> float: ...

    def losses(self, months: Floats) -> Losses:
        """Losses at each age. They start at 0 and never fall."""
        ...

    def warnings(self, life_months: float) -> list[str]:
        """Reasons to doubt the model under these conditions, over a life this long."""
        ...


def range_warnings(
    conditions: Conditions,
    source: str,
    temperature_c: tuple[float, float],
    depth_of_discharge: tuple[float, float],
    c_rate: tuple[float, float],
) -> list[str]:
    """One warning for each condition outside the range that `source` covers."""
    checks = [
        ("A temperature", conditions.temperature_c, temperature_c, 1, " °C"),
        ("A depth of discharge", conditions.depth_of_discharge, depth_of_discharge, 100, "%"),
        ("A charge rate", conditions.c_rate, c_rate, 1, "C"),
    ]
    return [
        f"{label} of {value * scale:g}{unit} is outside the {low * scale:g}–{high * scale:g}{unit} "
        f"that {source} covers, so the predicted life is an extrapolation."
        for label, value, (low, high), scale, unit in checks
        if not low - 1e-9 <= value <= high + 1e-9
    ]


def heat_warnings(model: Any, life_months: float, source: str) -> list[str]:
    """A warning if a model with `conditions` loses less to cycling than it would at 25 °C."""
    if np.mean(warmth := model.conditions.temperature_c) <= 25:
        return []
    months = np.array(min(life_months, 240))
    cooler = replace(model, conditions=replace(model.conditions, temperature_c=0 * warmth + 25))
    if model.losses(months).cycling >= cooler.losses(months).cycling:
        return []
    return [
        f"In {source}, cycling does less harm when it is warm. That rewards heat, which ages real "
        "cells: do not take it as a reason to run a plant warmer."
    ]
