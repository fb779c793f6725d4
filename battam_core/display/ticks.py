"""Where an axis has its ticks, for the app's charts and the report's alike."""

import math

import numpy as np


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20… that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def round_ticks(low: float, high: float, most: int) -> np.ndarray:
    step = round_step((high - low or 1) / most)
    return np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step
