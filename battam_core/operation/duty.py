"""How a cell is worked and how warm it is, day by day. The days repeat for its whole life."""

from dataclasses import dataclass, replace

import numpy as np

from battam_core.fade.interface import DAYS_PER_YEAR, Conditions, Floats
from battam_core.fade.large_format import ramping_share_of_day
from battam_core.operation.series import TimeSeries

_MOST_SAMPLES_A_DAY, _FEWEST_SAMPLES_A_DAY = 288, 24
_GOLDEN_SECTION = (5**0.5 - 1) / 2
_MUCH_OF_A_DUTY = 0.1

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Duty:
    """`soc` and `temperature_c` have a row of samples for each day; the others have one value."""

    soc: Floats
    temperature_c: Floats
    depth: Floats  # the highest state of charge less the lowest
    full_cycles: Floats
    c_rate: Floats  # while charging

    def part_time(self, working_share: float) -> "Duty":
        return replace(self, full_cycles=working_share * self.full_cycles)

    def share_of_cycles(self, on_days: np.ndarray) -> float:
        return float(self.full_cycles @ on_days / (self.full_cycles.sum() or 1))

    def range_warnings(self, source: str, warmth: Range, depth: Range, c_rate: Range) -> list[str]:
        """One warning for each condition that is often outside the range that `source` covers."""
        shares = {
            f"time is outside the {warmth[0]:g}–{warmth[1]:g} °C": float(
                _is_outside(self.temperature_c, warmth).mean()
            ),
            f"cycling is outside the daily depths of {100 * depth[0]:g}–{depth[1]:.0%}": (
                self.share_of_cycles(_is_outside(self.depth, depth))
            ),
            f"cycling is outside the charge rates of {c_rate[0]:g}–{c_rate[1]:g}C": (
                self.share_of_cycles(_is_outside(self.c_rate, c_rate))
            ),
        }
        return [
            f"{share:.0%} of the {words} that {source} covers, so the predicted life is an "
            "extrapolation."
            for words, share in shares.items()
            if is_much(share)
        ]


def is_much(share: float) -> bool:
    return share >= _MUCH_OF_A_DUTY


def full_cycles_per_year(soc: TimeSeries) -> float:
    return float(np.abs(_by_day(soc)[1]).sum(axis=1).mean() / 2 * DAYS_PER_YEAR)


def deepest_day(soc: TimeSeries) -> float:
    return float(np.ptp(_by_day(soc)[0], axis=1).max())


def logged_duty(soc: TimeSeries, climate: TimeSeries | None, set_point_c: float) -> Duty:
    """The duty of a state of charge through time. It meets the climate by the time of year."""
    levels, moves = _by_day(soc)
    rises, days = moves.clip(min=0), np.arange(len(levels))
    # Each step's rate counts by the charge that it carries, so that rests do not dilute it.
    c_rate = (rises**2).sum(axis=1) / rises.sum(axis=1).clip(min=1e-12) * 60 / soc.step_minutes
    samples = int(np.clip(soc.steps_per_day, _FEWEST_SAMPLES_A_DAY, _MOST_SAMPLES_A_DAY))
    steps = np.arange(levels.size)
    at = np.arange(len(days) * samples) * soc.steps_per_day / samples
    sampled = np.interp(at, steps, levels.ravel(), period=levels.size).reshape(-1, samples)
    if climate and climate.days > len(days) + 1:  # a week's duty meets every season
        days = np.resize(days, round(climate.days))
    temperature_c = np.full((len(days), samples), set_point_c)
    if climate:
        temperature_c = _temperatures(climate, soc.days_into_the_year, len(days), samples)
    by_day = np.ptp(levels, axis=1), np.abs(moves).sum(axis=1) / 2, c_rate
    return Duty(sampled[days], temperature_c, *(values[days] for values in by_day))


def steady_duty(conditions: Conditions, climate: TimeSeries) -> Duty:
    """The same cycles each day, at no particular hour, under a climate."""
    days, samples = max(1, round(climate.days)), _MOST_SAMPLES_A_DAY
    depth, ramping = conditions.depth_of_discharge, min(1, ramping_share_of_day(conditions))
    # The golden section spreads the samples evenly over the ramp and the rests at its ends.
    place = (np.arange(days * samples) * _GOLDEN_SECTION % 1).reshape(days, samples)
    soc = 1 - depth * np.clip(0.5 + (place - 0.5) / max(ramping, 1e-9), 0, 1)
    by_day = depth, depth * conditions.cycles_per_day, conditions.c_rate
    temperature_c = _temperatures(climate, 0, days, samples)
    return Duty(soc, temperature_c, *(np.full(days, value) for value in by_day))


def _by_day(soc: TimeSeries) -> tuple[Floats, Floats]:
    """Levels and their changes, with a row for each whole day. The end leads back to the start."""
    levels = np.resize(soc.values, (max(1, round(soc.days)), soc.steps_per_day))
    return levels, np.roll(levels, -1) - levels


def _temperatures(climate: TimeSeries, first_day: float, days: int, samples: int) -> Floats:
    at = first_day - climate.days_into_the_year + np.arange(days * samples) / samples
    known = np.arange(len(climate.values)) / climate.steps_per_day
    return np.interp(at, known, climate.values, period=climate.days).reshape(days, samples)


def _is_outside(values: Floats, covered: Range) -> np.ndarray:
    return (values < covered[0] * 0.995) | (values > covered[1] * 1.005)  # logs are rounded
