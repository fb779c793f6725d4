"""How a cell is worked and how warm it is, day by day. The days repeat for its whole life."""

from dataclasses import dataclass, replace

import numpy as np

from battam_core.fade.interface import DAYS_PER_YEAR, Conditions, Floats, Range, ValidRanges
from battam_core.fade.large_format import ramping_share_of_day
from battam_core.operation.series import TimeSeries

_MOST_SAMPLES_A_DAY = 288
_FEWEST_SAMPLES_A_DAY = 24
_GOLDEN_SECTION = (5**0.5 - 1) / 2
_MUCH_OF_A_DUTY = 0.1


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
        """The share of all full cycles that falls on the days marked."""
        all_cycles = self.full_cycles.sum()
        if all_cycles == 0:
            return 0.0
        return float(self.full_cycles @ on_days / all_cycles)

    def range_warnings(self, source: str, valid: ValidRanges) -> list[str]:
        """One warning for each condition that is often outside the range that `source` covers."""
        found = []

        def warn_if_much(share: float, words: str) -> None:
            if is_much(share):
                found.append(
                    f"{share:.0%} of the {words} that {source} covers, so the predicted life is "
                    "an extrapolation."
                )

        low, high = valid.temperature_c
        share = float(_is_outside(self.temperature_c, valid.temperature_c).mean())
        warn_if_much(share, f"time is outside the {low:g}–{high:g} °C")

        low, high = valid.depth_of_discharge
        share = self.share_of_cycles(_is_outside(self.depth, valid.depth_of_discharge))
        warn_if_much(share, f"cycling is outside the daily depths of {100 * low:g}–{high:.0%}")

        low, high = valid.c_rate
        share = self.share_of_cycles(_is_outside(self.c_rate, valid.c_rate))
        warn_if_much(share, f"cycling is outside the charge rates of {low:g}–{high:g}C")
        return found


def is_much(share: float) -> bool:
    return share >= _MUCH_OF_A_DUTY


def full_cycles_per_year(soc: TimeSeries) -> float:
    moves = _moves(_levels_by_day(soc))
    return float(_full_cycles(moves).mean() * DAYS_PER_YEAR)


def deepest_day(soc: TimeSeries) -> float:
    depths = np.ptp(_levels_by_day(soc), axis=1)
    return float(depths.max())


def fastest_swing(soc: TimeSeries) -> tuple[float, int]:
    """The largest change of the state of charge in an hour, and the step at which it begins."""
    steps = max(1, round(60 / soc.step_minutes))
    moves = np.abs(soc.values[steps:] - soc.values[:-steps]).round(6)
    return float(moves.max()) * 60 / (steps * soc.step_minutes), int(moves.argmax())


def logged_duty(soc: TimeSeries, climate: TimeSeries | None, set_point_c: float) -> Duty:
    """The duty of a state of charge through time. It meets the climate by the time of year."""
    levels = _levels_by_day(soc)
    moves = _moves(levels)
    samples_per_day = int(np.clip(soc.steps_per_day, _FEWEST_SAMPLES_A_DAY, _MOST_SAMPLES_A_DAY))

    logged_day = np.arange(len(levels))  # for each day of the duty, the day of the log
    if climate and climate.days > len(levels) + 1:  # a week's duty meets every season
        logged_day = np.resize(logged_day, round(climate.days))
    days = len(logged_day)

    if climate:
        temperature_c = _temperatures_c(climate, soc.days_into_the_year, days, samples_per_day)
    else:
        temperature_c = np.full((days, samples_per_day), set_point_c)
    return Duty(
        soc=_resampled(levels, samples_per_day)[logged_day],
        temperature_c=temperature_c,
        depth=np.ptp(levels, axis=1)[logged_day],
        full_cycles=_full_cycles(moves)[logged_day],
        c_rate=_charging_c_rate(moves, soc.step_minutes)[logged_day],
    )


def steady_duty(conditions: Conditions, climate: TimeSeries) -> Duty:
    """The same cycles each day, at no particular hour, under a climate."""
    days = max(1, round(climate.days))
    samples_per_day = _MOST_SAMPLES_A_DAY
    depth = conditions.depth_of_discharge
    ramping_share = np.clip(ramping_share_of_day(conditions), 1e-9, 1)

    # The golden section spreads the samples evenly over the ramp and the rests at its ends.
    place = (np.arange(days * samples_per_day) * _GOLDEN_SECTION) % 1
    discharged_share = np.clip(0.5 + (place - 0.5) / ramping_share, 0, 1)
    soc = 1 - depth * discharged_share
    return Duty(
        soc=soc.reshape(days, samples_per_day),
        temperature_c=_temperatures_c(climate, 0, days, samples_per_day),
        depth=np.full(days, depth),
        full_cycles=np.full(days, depth * conditions.cycles_per_day),
        c_rate=np.full(days, conditions.c_rate),
    )


def _levels_by_day(soc: TimeSeries) -> Floats:
    """The state of charge, with a row for each whole day."""
    days = max(1, round(soc.days))
    return np.resize(soc.values, (days, soc.steps_per_day))


def _moves(levels: Floats) -> Floats:
    """The change from each level to the next. The end leads back to the start."""
    return np.roll(levels, -1) - levels


def _full_cycles(moves: Floats) -> Floats:
    """Each day's full cycles. One of them moves the level by 1 up and by 1 down."""
    return np.abs(moves).sum(axis=1) / 2


def _charging_c_rate(moves: Floats, step_minutes: float) -> Floats:
    """Each day's charge rate. A step counts by its charge, so that rests do not dilute the rate."""
    rises = moves.clip(min=0)
    total_rise = rises.sum(axis=1).clip(min=1e-12)
    rise_per_step = (rises**2).sum(axis=1) / total_rise
    return rise_per_step * 60 / step_minutes


def _resampled(levels: Floats, samples_per_day: int) -> Floats:
    days, steps_per_day = levels.shape
    logged_steps = np.arange(levels.size)
    sampled_steps = np.arange(days * samples_per_day) * steps_per_day / samples_per_day
    sampled = np.interp(sampled_steps, logged_steps, levels.ravel(), period=levels.size)
    return sampled.reshape(days, samples_per_day)


def _temperatures_c(
    climate: TimeSeries, first_day: float, days: int, samples_per_day: int
) -> Floats:
    """A row of samples for each day, from this day of the year on. The climate repeats."""
    days_into_the_climate = first_day - climate.days_into_the_year
    sampled_days = days_into_the_climate + np.arange(days * samples_per_day) / samples_per_day
    known_days = np.arange(len(climate.values)) / climate.steps_per_day
    sampled_c = np.interp(sampled_days, known_days, climate.values, period=climate.days)
    return sampled_c.reshape(days, samples_per_day)


def _is_outside(values: Floats, covered: Range) -> np.ndarray:
    low, high = covered
    return (values < low * 0.995) | (values > high * 1.005)  # logs are rounded
