"""Which wear price to try next, in the search for the most profitable.

A higher wear price lowers the revenue, and the cost of the batteries with it. So between two
prices that were tried, the profit can reach at most the lower one's revenue less the higher one's
cost. After a grid, the search halves whichever interval leaves the most room. The cost falls in
steps, where a replacement drops out of the horizon, and the best price lies just past one.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

MOST_TRIALS = 24
# In multiples of what a discharged MWh earns where wear is ignored.
_GRID = (0.12, 0.25, 0.4, 0.6, 0.85, 1.2, 1.8)
_ROOM_WORTH_A_TRIAL = 5e-4  # of the batteries' cost


class Trial(NamedTuple):
    """Present values. Without a plan, both are infinite."""

    revenue: float
    cost: float
    cycles_per_year: float

    @property
    def profit(self) -> float:
        return self.revenue - self.cost if self.cost < math.inf else -math.inf


def rounded_price(price: float) -> float:
    return float(f"{price:.3g}")


def next_price(tried: Mapping[float, Trial], margin_per_mwh: float) -> float | None:
    """None once the search is over. `tried` must hold the lowest price that is allowed."""
    prices = sorted(tried)
    if len(prices) >= MOST_TRIALS or not tried[prices[0]].cycles_per_year:
        return None
    idle_from = min((p for p in prices if not tried[p].cycles_per_year), default=math.inf)
    for price in (rounded_price(prices[0] + share * margin_per_mwh) for share in _GRID):
        if price not in tried and price < idle_from:
            return price
    best, last = max(trial.profit for trial in tried.values()), tried[prices[-1]]
    if last.cycles_per_year and last.profit >= best:
        return rounded_price(2 * prices[-1])
    room = {
        middle: tried[low].revenue - tried[high].cost - best
        for low, high in pairwise(prices)
        if low < (middle := rounded_price((low + high) / 2)) < high
        and tried[low].cycles_per_year > tried[high].cycles_per_year
        and tried[high].cost < math.inf
    }
    least_room = _ROOM_WORTH_A_TRIAL * min(abs(trial.cost) for trial in tried.values())
    return max((p for p in room if room[p] > least_room), key=room.__getitem__, default=None)
