"""The problem seen by cohort: the units of one type that arrive, or are first owned, together.

A cohort is one diagonal of the paper's table of ages and periods. Following it through its life
gives what each unit supplies, costs and fetches, and the largest order that could be useful.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from battam_core.errors import InputError
from battam_core.milp.problem import BatteryType, Floats, Ints, Mask, Problem

_LARGEST_ORDER_UNITS = 1e9


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Vectors run over cohorts; matrices over cohorts and periods since each one's start.

    Money is present value unless it is named nominal. Matrices are 0 past a cohort's life.
    """

    problem: Problem
    kind: Ints  # position in problem.types
    start: Ints  # the first period on site
    first_age: Ints
    owned: Ints  # units in the starting fleet; 0 for a cohort that can be bought
    most: Floats  # some optimal plan has no more units than this: the big-M of Eq. 16
    nominal_price: Floats
    nominal_order_cost: Floats
    price: Floats
    order_cost: Floats
    alive: Mask
    period: Ints
    supply_kwh: Floats
    use_cost: Floats
    store_cost: Floats
    salvage: Floats  # less disposal, if it leaves at the end of this period

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def buyable(self) -> Mask:
        return self.owned == 0

    @property
    def owned_for_life(self) -> Ints:
        """The units held if nothing is bought, and nothing is retired early."""
        return self.owned[:, None] * self.alive

    def keeping_cost(self, value_per_kwh: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """The cheaper of storage and use in each period, if capacity in use earns this much."""
        in_use = self.use_cost[rows] - value_per_kwh[self.period[rows]] * self.supply_kwh[rows]
        return np.minimum(in_use, self.store_cost[rows])

    @cached_property
    def span(self) -> Ints:
        """The periods that each cohort can serve."""
        return self.alive.sum(axis=1)

    @cached_property
    def by_start(self) -> list[list[int]]:
        """The cohorts that can be bought to arrive at each time point."""
        found: list[list[int]] = [[] for _ in range(self.problem.periods)]
        for cohort in np.flatnonzero(self.buyable):
            found[self.start[cohort]].append(int(cohort))
        return found

    @cached_property
    def twin(self) -> Ints:
        """Each cohort's own position; for a delivery at time 0, that of any new starting units."""
        twin = np.arange(len(self))
        for cohort in np.flatnonzero((self.first_age == 0) & ~self.buyable):
            twin[(self.kind == self.kind[cohort]) & (self.start + self.first_age == 0)] = cohort
        return twin

    def total_by_period(self, values: NDArray[np.number]) -> Floats:
        """A cohort matrix summed for each period."""
        return np.bincount(self.period.ravel(), values.ravel(), self.problem.periods).astype(float)


def build_cohorts(problem: Problem, delivered: Ints | None = None) -> Cohorts:
    """Every cohort that can exist. Raises `InputError` if buying ever more would pay.

    `delivered`, by type and period, settles the purchases: those cohorts then count as owned.
    """
    width = min(problem.periods, max(kind.life for kind in problem.types))
    parts = [
        _cohorts_of_type(
            problem, position, width, None if delivered is None else delivered[position]
        )
        for position in range(len(problem.types))
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    by_start = np.argsort(columns["start"], kind="stable")
    kept = by_start[columns["most"][by_start] >= 1]
    return Cohorts(problem, **{name: column[kept] for name, column in columns.items()})


def _cohorts_of_type(
    problem: Problem, position: int, width: int, delivered: Ints | None
) -> dict[str, NDArray]:
    kind, periods = problem.types[position], problem.periods
    owned_ages = np.flatnonzero(kind.initial_units)
    if delivered is None:
        arrivals = np.arange(max(kind.first_order + problem.lead_periods, 0), periods)
        delivered = np.zeros(periods, dtype=np.int64)
    else:
        arrivals = np.flatnonzero(delivered)
    start = np.concatenate([np.zeros_like(owned_ages), arrivals])
    first_age = np.concatenate([owned_ages, np.zeros_like(arrivals)])
    owned = np.concatenate([kind.initial_units[owned_ages], delivered[arrivals]])
    age, period = first_age[:, None] + np.arange(width), start[:, None] + np.arange(width)
    alive = (age < kind.life) & (period < periods)
    age, period = np.minimum(age, kind.life - 1), np.minimum(period, periods - 1)
    ordered_at = problem.paid_at[start]
    resale = kind.salvage[age + 1, period + 1] - kind.disposal_cost[period + 1]
    part = {
        "kind": np.full(len(start), position),
        "start": start,
        "first_age": first_age,
        "owned": owned,
        "nominal_price": kind.price[ordered_at] * (owned == 0),
        "nominal_order_cost": kind.order_cost[ordered_at] * (owned == 0),
        "alive": alive,
        "period": period,
        "supply_kwh": kind.supply_kwh[age] * alive,
        "use_cost": (kind.om_cost * problem.running_discount)[period] * alive,
        "store_cost": (kind.storage_cost * problem.running_discount)[period] * alive,
        "salvage": resale * problem.discount[period + 1] * alive,
    }
    after_credit = problem.discount[ordered_at] * (1 - problem.credit_fraction * (start == 0))
    part["price"] = part["nominal_price"] * after_credit
    part["order_cost"] = part["nominal_order_cost"] * after_credit
    allowed = _units_allowed(problem, part, ordered_at)
    useful = _units_useful(problem, part)
    most = np.where(owned > 0, owned, np.minimum(allowed, useful))
    if most.max(initial=0) > _LARGEST_ORDER_UNITS:
        raise _unbounded(problem, kind, position, part, int(most.argmax()))
    return part | {"most": most.astype(float)}


def _units_allowed(problem: Problem, part: dict[str, NDArray], ordered_at: Ints) -> Floats:
    budget = np.minimum(problem.budget_per_period[ordered_at], problem.budget_total)
    left = budget * (1 + 1e-10) - part["nominal_order_cost"]
    price = part["nominal_price"]
    affordable = np.divide(left, price, out=np.where(left < 0, 0.0, np.inf), where=price > 0)
    cap = min(problem.max_units_per_order, problem.max_units_on_site)
    return np.floor(np.minimum(affordable, cap))


def _units_useful(problem: Problem, part: dict[str, NDArray]) -> Floats:
    """Enough units to serve alone any period of the cohort's life: a valid Eq. 16.

    One more could be left out at no loss, unless a unit pays for itself with no demand to meet.
    """
    endless_market = np.isinf(problem.saleable_kwh)
    wanted_kwh = problem.demand_kwh + np.where(endless_market, 0, problem.saleable_kwh)
    supply = part["supply_kwh"]
    working = supply > 0
    units = np.divide(wanted_kwh[part["period"]], supply, out=np.zeros_like(supply), where=working)
    gain = _gain_of_a_spare_unit(part, problem.surplus_value * endless_market)
    return np.where(gain > 0, np.inf, np.ceil(units.max(axis=1) - 1e-9))


def _gain_of_a_spare_unit(part: dict[str, NDArray], value_per_kwh: Floats) -> Floats:
    in_use = part["use_cost"] - part["supply_kwh"] * value_per_kwh[part["period"]]
    gain = part["salvage"] - np.minimum(in_use, part["store_cost"]).cumsum(axis=1)
    return np.where(part["alive"], gain, -np.inf).max(axis=1) - part["price"] * (1 + 1e-12)


def _unbounded(
    problem: Problem, kind: BatteryType, position: int, part: dict[str, NDArray], cohort: int
) -> InputError:
    bought = f"a unit of {kind.name} that arrives in period {part['start'][cohort]}"
    if _gain_of_a_spare_unit(part, np.zeros(problem.periods))[cohort] > 0:
        return InputError(
            f"battery[{position + 1}].salvage_fraction",
            f"{bought} can be resold for more than it costs to buy and keep, so buying ever more "
            "would profit without limit. Lower the salvage value, or flatten the unit price.",
        )
    if np.isinf(problem.saleable_kwh).any():
        return InputError(
            "revenue.market_limit_kwh",
            f"is needed: {bought} earns more than it costs, so profit would be unbounded.",
        )
    return InputError(
        "demand.kwh" if not problem.saleable_kwh.any() else "revenue.market_limit_kwh",
        f"could call for an order past the limit of {_LARGEST_ORDER_UNITS:,.0f} units.",
    )


def largest_orders(problem: Problem) -> dict[tuple[int, int], float]:
    """The big M of Eq. 16 by type and the time point of each possible order, even before 0."""
    cohorts = build_cohorts(problem)
    return {
        (int(cohorts.kind[c]), int(cohorts.start[c]) - problem.lead_periods): cohorts.most[c]
        for c in np.flatnonzero(cohorts.buyable)
    }


def up_to_last(marked: Mask) -> Mask:
    """Each cohort's periods up to and including the last that is marked."""
    return np.logical_or.accumulate(marked[:, ::-1], axis=1)[:, ::-1]
