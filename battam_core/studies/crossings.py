"""Where sampled amounts reach a target, and which values to sample next. Nothing here solves.

A sample lies above the target, below it, on it, or on no side because it has no amount. Wherever
two neighbours differ in that, the space between them is halved until it is narrow enough.
"""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

_JUMP = 10  # times the change that the slopes on either side would make


class Sample(NamedTuple):
    value: float  # of the input
    excess: float | None  # of the outcome over the target, exactly 0 if it is on it
    is_sure: bool = True  # no better plan could put it on another side

    @property
    def side(self) -> int | None:
        if self.excess is None:
            return None
        return (self.excess > 0) - (self.excess < 0)


class Crossing(NamedTuple):
    """A value of an input at which an outcome reaches its target.

    Attributes:
        value: In the unit of the scenario file.
        is_step: Whether the outcome jumps there, so that it may never equal the target.
    """

    value: float
    is_step: bool


def open_brackets(
    samples: Sequence[Sample], resolution_at: Callable[[float], float], edge_resolution: float
) -> dict[tuple[float, float], int]:
    """The ends of each space that is still to be halved, and how many times.

    Plans are hardest to find just where they end. So the edge of the samples that have no amount is
    found only to `edge_resolution`, unless the outcome is about to reach the target there.
    """
    found = {}
    for position, (left, right) in enumerate(pairwise(samples)):
        if left.side == right.side:
            continue
        resolution = resolution_at((left.value + right.value) / 2)
        if None in (left.side, right.side) and not _may_cross_before_the_edge(samples, position):
            resolution = max(resolution, edge_resolution)
        times_too_wide = (right.value - left.value) / resolution
        if times_too_wide > 1 + 1e-6:
            found[left.value, right.value] = math.ceil(math.log2(times_too_wide))
    return found


def _may_cross_before_the_edge(samples: Sequence[Sample], position: int) -> bool:
    """Whether the slope beside this space would cover the distance to the target within it."""
    left, right = samples[position : position + 2]
    slope = max(_steepness(samples, position - 1), _steepness(samples, position + 1))
    distance = abs(left.excess or right.excess or 0)
    return 0 < distance <= 2 * slope * (right.value - left.value)


def find_crossings(samples: Sequence[Sample], is_whole: bool) -> list[Crossing]:
    """The samples are in order of their values."""
    found = [Crossing(value, is_step or is_whole) for value, is_step in _plateaus(samples)]
    for position, (left, right) in enumerate(pairwise(samples)):
        if not left.excess or not right.excess or left.side == right.side:
            continue
        if is_whole or _jumps_after(samples, position):
            found.append(Crossing(right.value, True))
        else:
            share = left.excess / (left.excess - right.excess)
            found.append(Crossing(left.value + share * (right.value - left.value), False))
    return sorted(found)


def near_ties(
    crossings: Sequence[Crossing], samples: Sequence[Sample], is_a_count: bool
) -> list[Crossing]:
    """The crossings that have no sure sample on one side, up to the next crossing.

    A count can jump anywhere, so only the nearest sample on each side speaks for it.
    """
    known = [sample for sample in samples if sample.excess is not None]
    edges = [-math.inf, *(crossing.value for crossing in crossings), math.inf]
    stretches = [[s for s in known if low <= s.value < high] for low, high in pairwise(edges)]
    found = []
    for crossing, (before, after) in zip(crossings, pairwise(stretches), strict=True):
        sides = (before[-1:], after[:1]) if is_a_count else (before, after)
        if any(side and not any(sample.is_sure for sample in side) for side in sides):
            found.append(crossing)
    return found


def _plateaus(samples: Sequence[Sample]) -> list[Crossing]:
    """Each run of samples on the target, at its first edge beyond which the outcome is off it."""
    found = []
    for first, last in runs_on_side(samples, 0):
        if first > 0 and samples[first - 1].side:
            found.append(Crossing(samples[first].value, _jumps_after(samples, first - 1)))
        elif last + 1 < len(samples) and samples[last + 1].side:
            found.append(Crossing(samples[last].value, _jumps_after(samples, last)))
        else:
            found.append(Crossing(samples[first].value, False))
    return found


def runs_on_side(samples: Sequence[Sample], side: int | None) -> list[tuple[int, int]]:
    """The first and last position of each unbroken run of samples on this side."""
    runs = []
    for its_side, run in groupby(range(len(samples)), key=lambda n: samples[n].side):
        positions = list(run)
        if its_side == side:
            runs.append((positions[0], positions[-1]))
    return runs


def _jumps_after(samples: Sequence[Sample], position: int) -> bool:
    """Whether the outcome is far steeper up to the next sample than it is on either side."""
    beside = max(_steepness(samples, position - 1), _steepness(samples, position + 1))
    return _steepness(samples, position) > _JUMP * beside


def _steepness(samples: Sequence[Sample], position: int) -> float:
    """From this sample to the next; 0 where that is unknown."""
    if not 0 <= position < len(samples) - 1:
        return 0.0
    left, right = samples[position : position + 2]
    if left.excess is None or right.excess is None:
        return 0.0
    return abs(right.excess - left.excess) / (right.value - left.value)
