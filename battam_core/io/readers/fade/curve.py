"""A never-rising curve through noisy capacity measurements."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from battam_core.io.readers.table.numbers import Floats

MOST_KNOTS = 40
MOST_FITTED_POINTS = 2000
FURTHEST_AGE = 1e9
# Fewer points than this are taken as typed, such as a warranty or a data sheet's curve.
DENSE_POINTS = 20
_BEND_PENALTY = 12  # in variances of the scatter: how much better than a line a curve must fit
_SMALLEST_FAULT = 0.03  # of the usual capacity; less is scatter or recovery after a rest


@dataclass(frozen=True)
class FadeCurve:
    """Straight lines between knots, then `last_slope` (retention lost a step) past the data."""

    ages: Floats
    retention: Floats
    last_slope: float

    def at(self, ages: Floats) -> Floats:
        beyond = self.last_slope * np.maximum(0, ages - self.ages[-1])
        return np.maximum(0, np.interp(ages, self.ages, self.retention) - beyond)

    def age_at(self, retention: float) -> float | None:
        """The age at which the curve falls to this retention, or None if it never does."""
        if retention < self.retention[-1] - 1e-9:
            if self.last_slope <= 0:
                return None
            age = self.ages[-1] + (self.retention[-1] - retention) / self.last_slope
            return float(age) if age <= FURTHEST_AGE else None
        after = int(np.argmax(self.retention <= retention + 1e-9))
        pair = [after, max(after - 1, 0)]
        return float(np.interp(retention, self.retention[pair], self.ages[pair]))

    def extension(self) -> tuple[Floats, Floats]:
        """The extrapolated line, to draw apart from the fit: down to 70%, or a tenth further."""
        last = self.ages[-1]
        ages = np.array([last, max(self.age_at(0.7) or 0, 1.1 * last)])
        return ages, self.at(ages)


def scatter(values: Floats) -> float:
    """The standard deviation of the noise, from second differences, which ignore the trend."""
    if len(values) < DENSE_POINTS:
        return 0.0
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def first_capacity(ages: Floats, values: Floats) -> float:
    """The first measurement, unless noise alone parts it from a line through the early ones."""
    noise, early = scatter(values), slice(max(9, len(values) // 30))
    if not noise:
        return float(values[0])
    on_line = float(np.polyfit(ages[early] - ages[0], values[early], 1)[1])
    return on_line if abs(values[0] - on_line) <= min(3 * noise, on_line / 2) else float(values[0])


def faulty(ages: Floats, capacity: Floats) -> np.ndarray:
    """Doubled and partial cycles. A running median follows any falling curve, knee included."""
    from scipy.ndimage import median_filter

    count = len(capacity)
    tolerance = max(_SMALLEST_FAULT * float(np.median(capacity)), 5 * scatter(capacity))
    if count < DENSE_POINTS:
        return _faulty_among_few(capacity, tolerance)
    bad = np.zeros(count, dtype=bool)
    # The ends have neighbours on one side only, so they are judged by a robust line.
    for end in (np.arange(9), np.arange(count - 1, count - 10, -1)):
        first, second = np.triu_indices(len(end), 1)
        rise = capacity[end[second]] - capacity[end[first]]
        slope = np.median(rise / (ages[end[second]] - ages[end[first]]))
        level = capacity[end] - slope * ages[end]
        step = abs(slope * (ages[end[1]] - ages[end[0]]))
        off = np.abs(level - np.median(level)) > 2 * tolerance + 5 * step
        bad[end] = np.logical_and.accumulate(off)
    # Single rows, then long runs of them, which must be further off than a recovery after a rest.
    for window, allowed in ((11, tolerance), (min(count // 8 | 1, 501), 2 * tolerance)):
        good = np.flatnonzero(~bad)
        if window >= 11:
            trend = median_filter(capacity[good], size=window, mode="nearest")
            bad[good] = np.abs(capacity[good] - trend) > allowed
    return bad


def _faulty_among_few(capacity: Floats, tolerance: float) -> np.ndarray:
    """Only a point that breaks the fall is dropped: a steep last step may be the knee."""
    bad = np.zeros(len(capacity), dtype=bool)
    while (~bad).sum() > 3:
        good = np.flatnonzero(~bad)
        values = capacity[good]
        rises = np.diff(values)
        at = int(rises.argmax())
        if rises[at] <= 2 * tolerance:
            break
        # One of the pair is wrong: the one further from the points on either side.
        around = np.median(sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1)
        bad[good[at + int(np.abs(values - around)[at : at + 2].argmax())]] = True
    return bad


def thinned(ages: Floats, values: Floats, most: int) -> tuple[Floats, Floats]:
    """Means of neighbouring points; the first and the last stay as they are."""
    if len(ages) <= most:
        return ages, values
    edges = np.concatenate([[0], np.linspace(1, len(ages) - 1, most - 1).astype(int)])
    sizes = np.diff(edges, append=len(ages))
    return np.add.reduceat(ages, edges) / sizes, np.add.reduceat(values, edges) / sizes


def fit_curve(ages: Floats, values: Floats) -> FadeCurve:
    """Least squares over piecewise-linear curves that never rise. Ages must rise strictly."""
    from scipy.optimize import isotonic_regression, nnls

    ages, values = thinned(ages, values, MOST_FITTED_POINTS)
    falling = isotonic_regression(values, increasing=False).x
    noise = scatter(values)
    if len(ages) < DENSE_POINTS:
        return FadeCurve(ages, falling, _last_slope(ages, values, falling, noise))
    knots = _corners(ages, falling, max(2 * noise, 1e-4 * falling[0]))
    ramps = np.clip((ages[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
    weights, _ = nnls(np.column_stack([np.ones(len(ages)), -ramps]), values, maxiter=5000)
    retention = np.maximum(0, weights[0] - np.concatenate([[0], np.cumsum(weights[1:])]))
    fitted = np.interp(ages, knots, retention)
    return FadeCurve(knots, retention, _last_slope(ages, values, fitted, noise))


def is_cloud(ages: Floats, values: Floats) -> bool:
    """Whether the points are too scattered to be one unit's curve, as a fleet's are."""
    from scipy.optimize import isotonic_regression

    ordered = values[np.lexsort((values, ages))]
    off = ordered - isotonic_regression(ordered, increasing=False).x
    return len(values) >= 8 and bool(np.quantile(np.abs(off), 0.7) > 0.003 * np.median(values))


def fit_cloud(ages: Floats, values: Floats) -> FadeCurve:
    """A straight line through the middle, or a power of age if that fits clearly better.

    A broken line would follow single units, and its last slope would decide the life.
    """
    from scipy.stats import theilslopes

    shares = ages / ages.max()
    some = slice(None, None, len(ages) // 1000 + 1)
    with np.errstate(invalid="ignore"):  # its interval, which is not used, fails on many ties
        slope, start = theilslopes(values[some], shares[some], method="joint")[:2]
    off = np.abs(values - start - slope * shares)
    kept = off <= max(6 * float(np.quantile(off, 0.8)), 1e-9)  # all but slips and dead units
    fits = {}
    for power in (1, 0.5, 0.75, 1.5, 2, 3):
        terms = np.column_stack([np.ones(kept.sum()), -(shares[kept] ** power)])
        weights = np.linalg.lstsq(terms, values[kept])[0]
        misfit = np.sum((terms @ weights - values[kept]) ** 2)
        fits[power] = misfit * (1 + _BEND_PENALTY * (power != 1) / kept.sum()), *weights
    power = min(fits, key=lambda each: fits[each][0])
    new, lost = fits[power][1], max(0.0, fits[power][2])
    knots = np.linspace(0, 1, 2 if power == 1 else DENSE_POINTS) ** 2
    retention = np.maximum(0, new - lost * knots**power)
    return FadeCurve(knots * ages.max(), retention, float(power * lost / ages.max()))


def _corners(ages: Floats, falling: Floats, tolerance: float) -> Floats:
    """Knots, each put where the curve is furthest from the lines so far: a knee comes first."""
    chosen = [0, len(ages) - 1]
    while len(chosen) < MOST_KNOTS:
        distance = np.abs(falling - np.interp(ages, ages[chosen], falling[chosen]))
        if distance.max() <= tolerance:
            break
        chosen = sorted([*chosen, int(distance.argmax())])
    return ages[chosen]


def _last_slope(ages: Floats, values: Floats, fitted: Floats, noise: float) -> float:
    """The slope over the last quarter of the test, or its last 5% where a knee has begun."""

    def over(share: float) -> tuple[float, float]:
        start = min(int(np.searchsorted(ages, ages[-1] - share * np.ptp(ages))), len(ages) - 2)
        centred = ages[start:] - ages[start:].mean()
        spread = float(centred @ centred)
        return float(-centred @ values[start:] / spread), noise / spread**0.5

    slope, error = over(0.25)
    late, late_error = over(0.05)
    latest, latest_error = over(0.02)  # a knee keeps falling, where a single step levels off
    if late - 3 * late_error > 1.5 * max(slope, 0) and latest + 2 * latest_error > late / 2:
        return late
    if slope > max(2 * error, 1e-12 / np.ptp(ages)):
        return slope
    return float((fitted[0] - fitted[-1]) / np.ptp(ages))  # the end alone shows no trend
