"""The most profitable wear price: for each that is tried, dispatch, fade and a quick plan."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from battam_core.errors import BattamError, InfeasibleError
from battam_core.operation.search import Trial, next_price, rounded_price
from battam_core.plan.solving import solve
from battam_core.scenario import guarantee, trading
from battam_core.scenario.cells import battery_ageing, life_months
from battam_core.scenario.edits import change, without_prices
from battam_core.scenario.keys import first_number
from battam_core.scenario.scenario import Scenario

_KWH_PER_MWH = 1000


@dataclass(frozen=True)
class WearPoint:
    """The plant at one wear price. Without a plan, `cause` says why and its figures are None.

    `is_held_back` means that a warranty keeps the plant from cycling as this price would have it.
    The point then has the figures of the lowest price that the warranty allows.
    """

    wear_price_per_mwh: float
    cycles_per_year: float
    margin_per_year: float
    life_years: float  # of the first type
    profit: float | None = None
    cost: float | None = None
    gap: float | None = None
    is_held_back: bool = False
    cause: str = ""
    warnings: tuple[str, ...] = field(default=(), repr=False)


def wear_point(scenario: Scenario, wear_price_per_mwh: float) -> WearPoint:
    tried = change(scenario, wear_price_per_mwh=wear_price_per_mwh)
    dispatch, life_years = trading.dispatched(tried), life_months(tried, tried.battery[0]) / 12
    years = dispatch.prices.years
    point = WearPoint(
        wear_price_per_mwh, dispatch.full_cycles / years, dispatch.margin / years, life_years
    )
    try:
        plan = solve(tried, quick=True)
    except BattamError as error:
        return replace(point, cause=str(error))
    figures = {"profit": plan.profit, "cost": plan.cost, "gap": plan.gap}
    return replace(point, **figures, warnings=tuple(plan.warnings))  # type: ignore[arg-type]


def usual_guess(scenario: Scenario) -> float:
    """The first type's price, over all that a unit discharges in its life at a cycle a day."""
    cycles = min(guarantee.USUAL_CYCLES_PER_YEAR, guarantee.most_cycles_per_year(scenario))
    steady = change(without_prices(scenario), cycles_per_year=cycles)
    battery = steady.battery[0]
    life_cycles = battery.usage_rate * cycles * battery_ageing(steady, battery).life_months / 12
    life_mwh = life_cycles * battery.unit_capacity_kwh * guarantee.usable_share(battery)
    price = (first_number(battery.unit_price) or 0) * _KWH_PER_MWH
    return rounded_price(min(price / life_mwh, 1e9)) if life_mwh else 0.0


class WearSearch:
    """Iterating tries each next price. It can be stopped, and goes on when iterated again."""

    def __init__(self, scenario: Scenario) -> None:
        trading.operation_of(scenario)
        self.scenario, self._points = scenario, dict[float, WearPoint]()

    @cached_property
    def least_price(self) -> float:
        most_cycles = guarantee.most_cycles_per_year(self.scenario)
        return trading.least_wear_price(self.scenario, most_cycles)

    @cached_property
    def guess(self) -> float:
        return usual_guess(self.scenario)

    @property
    def points(self) -> list[WearPoint]:
        return [point for _, point in sorted(self._points.items())]

    @property
    def best(self) -> WearPoint | None:
        """Of equals, the lowest price at which the plant is not held back."""
        planned = [p for p in self.points if p.profit is not None and not p.is_held_back]
        return max(planned, key=lambda point: round(point.profit or 0, 2), default=None)

    def at(self, price: float) -> WearPoint | None:
        return self._points.get(price)

    def point(self, price: float) -> WearPoint:
        """The plant at any price, whether or not the search tries it."""
        if price >= self.least_price:
            return self.at(price) or wear_point(self.scenario, price)
        return replace(self.point(self.least_price), wear_price_per_mwh=price, is_held_back=True)

    def __iter__(self) -> Iterator[WearPoint]:
        while (price := self._next_price()) is not None:
            self._points = self._points | {price: self.point(price)}  # copies keep their own
            yield self._points[price]
        if self.best is None:
            causes = self.points[-1].cause
            raise InfeasibleError(f"No wear price that was tried gives a plan. {causes}")

    def _next_price(self) -> float | None:
        for price in (self.least_price, 0.0, self.guess):
            if price not in self._points:
                return price
        dispatch = trading.dispatched(self.scenario, self.least_price)
        # The dispatch sets the wear price against the whole margin, whatever the capture rate.
        margin_per_mwh = dispatch.full_margin * _KWH_PER_MWH / (dispatch.discharged_kwh or math.inf)
        tried = {p.wear_price_per_mwh: _trial(p) for p in self.points if not p.is_held_back}
        return next_price(tried, margin_per_mwh)


def _trial(point: WearPoint) -> Trial:
    if point.profit is None or point.cost is None:
        return Trial(math.inf, math.inf, point.cycles_per_year)
    return Trial(point.profit + point.cost, point.cost, point.cycles_per_year)


def settled(scenario: Scenario, cancel: threading.Event | None = None) -> Scenario:
    """The scenario with the best wear price in force, if it needs one. Cancelled, it has none."""
    if not trading.needs_wear_price(scenario):
        return scenario
    search = WearSearch(scenario)
    for _ in search:
        if cancel and cancel.is_set():
            return scenario
    assert search.best
    return trading.with_found_price(scenario, search.best.wear_price_per_mwh)
