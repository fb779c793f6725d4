"""The dispatch model of model.py, solved by dynamic programming over the energy stored.

Working back from the last step, it keeps what each level of stored energy is worth from then on.
That worth is a broken line, so nothing is rounded to a grid. Levels run from 0, empty, to 1, full.

The line is concave, and a step only adds two pieces to it, unless a price is so negative that
burning energy would pay. For those steps, and a few before them, every corner is tracked.
"""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from battam_core.fade.interface import Floats

_TINY = 1e-10  # of a level, and of the largest price
_SETTLING_STEPS, _SETTLING_CYCLES = 2000, 8
_CLOSE_ENOUGH = 1e-6  # to the bound
_STEPS_FOR_RESTARTS = 15_000


class Market(NamedTuple):
    """What a unit of level costs and fetches in each step, and how far a step can move it."""

    buy: Floats
    sell: Floats
    most_up: float
    most_down: float

    def gain(self, levels: Floats) -> float:
        moves = np.diff(levels)
        return -float(np.where(moves > 0, self.buy, self.sell) @ moves)


class _Worth(NamedTuple):
    levels: Floats
    money: Floats


class _Rule(NamedTuple):
    """A step's best move where the worth is not concave: toward one of `targets`, or none."""

    after: _Worth
    targets: Floats


# Where it is concave: the level to charge up to, and the level to discharge down to.
_Policy = list[tuple[float, float] | _Rule]


def best_levels(market: Market) -> tuple[Floats, float]:
    """The level at each step's start and at the end, where it is as it began; and a bound.

    No such schedule gains more than the bound.
    """
    scale = max(np.abs(market[:2]).max(), _TINY)
    market, steps = (
        market._replace(buy=market.buy / scale, sell=market.sell / scale),
        len(market.buy),
    )
    # The span repeats, so the worth at its end is that at its start: a few cycles ahead tell it.
    settling = max(_SETTLING_STEPS, round(_SETTLING_CYCLES * 2 / market.most_up))
    first_steps = np.arange(min(settling, 20 * steps)) % steps
    ending, _ = _work_back(_reordered(market, first_steps), _Worth(np.array([0.0, 1]), np.zeros(2)))
    opening, policy = _work_back(market, ending)
    # A schedule that ends where it began gains at most the rise in that level's worth.
    corners = np.concatenate([opening.levels, ending.levels])
    bound = (np.interp(corners, *opening) - np.interp(corners, *ending)).max()
    levels = _follow(market, policy, _follow(market, policy, 0.0)[-1])
    if abs(levels[-1] - levels[0]) > _TINY or not _reaches(market, levels, bound):
        levels, bound = _best_through_empty(market, np.argsort(levels[:-1], kind="stable"), bound)
    return levels, float(bound * scale)


def _best_through_empty(market: Market, starts: np.ndarray, bound: float) -> tuple[Floats, float]:
    """For a span too short to settle. Some best schedule is empty at some step, so try each."""
    steps = len(starts)
    best, tried = np.zeros(steps + 1), starts[: 1 + _STEPS_FOR_RESTARTS // steps]
    must_end_empty = _Worth(np.array([0.0, 1]), np.array([0.0, -2]))  # dearer than any price
    for start in tried:
        turned = _reordered(market, np.roll(np.arange(steps), -start))
        levels = np.roll(_follow(turned, _work_back(turned, must_end_empty)[1], 0.0)[:-1], start)
        best = max(best, np.append(levels, levels[0]), key=market.gain)
        if _reaches(market, best, bound):
            break
    return best, market.gain(best) if len(tried) == steps else bound


def _reaches(market: Market, levels: Floats, bound: float) -> bool:
    return market.gain(levels) >= bound * (1 - _CLOSE_ENOUGH) - _TINY


def _reordered(market: Market, order: np.ndarray) -> Market:
    return market._replace(buy=market.buy[order], sell=market.sell[order])


def _work_back(market: Market, worth: _Worth) -> tuple[_Worth, _Policy]:
    """The worth at the first step, given that after the last; and the best move in each step."""
    policy: _Policy = []
    prices = list(zip(market.buy.tolist(), market.sell.tolist(), strict=True))
    while prices:
        slopes = np.diff(worth.money) / np.diff(worth.levels)
        if prices[-1][0] >= prices[-1][1] and (np.diff(slopes) <= _TINY).all():
            worth = _concave_steps(market, prices, worth, policy)
        else:
            worth = _any_step(market, *prices.pop(), worth, policy)
    return worth, policy[::-1]


def _concave_steps(
    market: Market, prices: list[tuple[float, float]], worth: _Worth, policy: _Policy
) -> _Worth:
    """Take steps off the end of `prices`, for as long as the worth stays concave."""
    up, down, when_empty = market.most_up, market.most_down, float(worth.money[0])
    widths = np.diff(worth.levels).tolist()
    falls = np.sort(-np.diff(worth.money) / widths).tolist()  # slopes negated, for bisect
    while prices and prices[-1][0] >= prices[-1][1]:
        buy, sell = prices.pop()
        worth_buying, worth_keeping = bisect_left(falls, -buy), bisect_right(falls, -sell)
        policy.append((sum(widths[:worth_buying]), sum(widths[:worth_keeping])))
        falls.insert(worth_keeping, -sell)
        widths.insert(worth_keeping, down)
        falls.insert(worth_buying, -buy)
        widths.insert(worth_buying, up)
        # The line now runs from -up to 1 + down, and is cut back to 0…1.
        when_empty -= buy * up + _cut(falls, widths, 0, up)
        _cut(falls, widths, -1, down)
    rises = np.multiply(falls, widths)
    levels = np.cumsum([0, *widths])
    return _Worth(levels / levels[-1], when_empty - np.cumsum([0, *rises]))


def _cut(falls: list[float], widths: list[float], end: int, width: float) -> float:
    """Remove this width from one end of the line, and return how far the line fell along it."""
    fallen = 0.0
    while widths[end] <= width + _TINY:
        fallen += falls.pop(end) * widths[end]
        width -= widths.pop(end)
    widths[end] -= width
    return fallen + falls[end] * width


def _any_step(market: Market, buy: float, sell: float, after: _Worth, policy: _Policy) -> _Worth:
    slopes = np.concatenate([[np.inf], np.diff(after.money) / np.diff(after.levels), [-np.inf]])
    before, beyond = slopes[:-1], slopes[1:]
    is_peak = ((before > buy) & (beyond <= buy)) | ((before >= sell) & (beyond < sell))
    rule = _Rule(after, after.levels[is_peak])
    policy.append(rule)
    shifted = after.levels + np.array([[0], [-market.most_up], [market.most_down]])
    levels, added = np.empty(0), shifted.clip(0, 1).ravel()
    # Each option is straight between these levels. Add the levels at which the best two cross.
    for _ in range(10):
        levels = np.sort(np.concatenate([levels, added]))
        levels = levels[np.concatenate([[True], np.diff(levels) > 1e-8])]
        money = _options(market, buy, sell, rule, levels)[1]
        best, top, left = money.argmax(axis=0), money.max(axis=0), np.arange(len(levels) - 1)
        lead, lag = top[:-1] - money[best[1:], left], top[1:] - money[best[:-1], left + 1]
        if not len(at := np.flatnonzero(np.minimum(lead, lag) > _TINY)):
            break
        added = levels[at] + (levels[at + 1] - levels[at]) * lead[at] / (lead[at] + lag[at])
    bends = np.abs(np.diff(np.diff(top) / np.diff(levels)))
    kept = np.flatnonzero(np.concatenate([[True], bends > 1e-7, [True]]))
    return _Worth(levels[kept], top[kept])


def _options(
    market: Market, buy: float, sell: float, rule: _Rule, levels: Floats
) -> tuple[Floats, Floats]:
    """For each option and level: the level that it leads to, and all that it brings."""
    reach = np.maximum(rule.targets[:, None], levels - market.most_down)
    reached = np.concatenate([levels[None], np.minimum(reach, levels + market.most_up)])
    moves = reached - levels
    return reached, np.interp(reached, *rule.after) - np.where(moves > 0, buy, sell) * moves


def _follow(market: Market, policy: _Policy, level: float) -> Floats:
    levels, up, down = [level], market.most_up, market.most_down
    for step, rule in enumerate(policy):
        if isinstance(rule, _Rule):
            prices = market.buy[step], market.sell[step]
            reached, money = _options(market, *prices, rule, np.array([level]))
            level = float(reached[np.argmax(money >= money.max() - _TINY), 0])  # rest on a tie
        elif level < rule[0]:
            level = min(rule[0], level + up)
        elif level > rule[1]:
            level = max(rule[1], level - down)
        levels.append(level)
    return np.array(levels)
