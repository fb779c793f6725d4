"""The problem seen by cohort: the units of one type that arrive, or are first owned, together.

A cohort is one diagonal of the paper's table of ages and periods. Following it through its life
gives what each unit supplies, costs and fetches, and the largest order that could be useful.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from battam_core.errors import InputError
from battam_core.milp.problem import BUDGET_LEEWAY, Floats, Ints, Mask, Problem

_LARGEST_ORDER_UNITS = 1e9


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Vectors run over cohorts. Matrices have a row for each cohort and a column for each step.

    A step counts the periods since the cohort's start, and `period` says which period that is.
    Money is present value unless it is named nominal. Matrices are 0 past a cohort's life.
    """

    problem: Problem
    kind: Ints  # position in problem.types
    start: Ints  # the first period on site
    first_age: Ints
    owned: Ints  # units of the starting fleet or of a fixed delivery; 0 if it can be bought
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
    def is_next_order(self) -> Mask:
        """The cohorts of which one must be bought, where the next order has its date."""
        period = self.problem.next_order_period
        return self.buyable & (self.start == (-1 if period is None else period))

    @property
    def owned_for_life(self) -> Ints:
        """The units held if nothing is bought, and nothing is retired early."""
        return self.owned[:, None] * self.alive

    @property
    def is_plain(self) -> bool:
        """Whether one type, with no limit and no rest, must meet a demand that never falls."""
        problem = self.problem
        limits = [problem.budget_total, problem.max_units_per_order, problem.max_units_on_site]
        has_a_limit = np.isfinite([*limits, problem.max_orders, *problem.budget_per_period]).any()
        can_trade = problem.shortfall_cost is not None or problem.saleable_kwh.any()
        can_rest = (self.store_cost < self.use_cost).any()
        can_fall = (np.diff(problem.required_kwh) < 0).any()
        return len(problem.types) == 1 and not (has_a_limit or can_trade or can_rest or can_fall)

    def keeping_cost(self, value_per_kwh: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """The cheaper of storage and use in each period, if capacity in use earns this much."""
        earned = value_per_kwh[self.period[rows]] * self.supply_kwh[rows]
        return np.minimum(self.use_cost[rows] - earned, self.store_cost[rows])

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
        is_new_at_time_0 = (self.start == 0) & (self.first_age == 0)
        for owned in np.flatnonzero(is_new_at_time_0 & ~self.buyable):
            twin[is_new_at_time_0 & (self.kind == self.kind[owned])] = owned
        return twin

    def type_and_order_time(self, cohort: int) -> tuple[int, int]:
        """The index of a cohort's B and Z in the paper. The time point may lie before 0."""
        ordered_at = int(self.start[cohort]) - self.problem.lead_periods
        return int(self.kind[cohort]), ordered_at

    def total_by_period(self, values: NDArray[np.number]) -> Floats:
        """A cohort matrix summed for each period."""
        totals = np.bincount(
            self.period.ravel(), weights=values.ravel(), minlength=self.problem.periods
        )
        return totals.astype(float)


_ARRAY_NAMES = [field.name for field in fields(Cohorts) if field.name != "problem"]


def build_cohorts(problem: Problem, delivered: Ints | None = None) -> Cohorts:
    """Every cohort that can exist. Raises `InputError` if buying ever more would pay.

    Fixed deliveries count as owned, and `Problem.fixed_cost` pays for them. `delivered`, by type
    and period, settles all the purchases in the same way.
    """
    settled = problem.fixed_units if delivered is None else delivered
    by_type = []
    for position, kind in enumerate(problem.types):
        first_arrival = max(problem.first_arrival_of(kind), problem.next_order_period or 0)
        is_open = (np.arange(problem.periods) >= first_arrival) & ~problem.is_fixed[position]
        arrivals = np.flatnonzero((settled[position] > 0) | (is_open & (delivered is None)))
        settled_units = settled[position][arrivals]
        cohorts = _cohorts_of_type(problem, position, arrivals, settled_units)
        by_type.append(replace(cohorts, most=_most_units(cohorts)))
    return _joined(problem, by_type)


def _joined(problem: Problem, by_type: list[Cohorts]) -> Cohorts:
    """The cohorts of all types in order of their start, less those that can have no unit."""
    arrays = {}
    for name in _ARRAY_NAMES:
        arrays[name] = np.concatenate([getattr(cohorts, name) for cohorts in by_type])
    by_start = np.argsort(arrays["start"], kind="stable")
    kept = by_start[arrays["most"][by_start] >= 1]
    return Cohorts(problem, **{name: array[kept] for name, array in arrays.items()})


def _cohorts_of_type(
    problem: Problem, position: int, arrivals: Ints, settled_units: Ints
) -> Cohorts:
    """A cohort for each age in the starting fleet and for each arrival, with no limit on size."""
    kind = problem.types[position]
    initial_units = kind.initial_units.copy()
    is_at_the_start = (arrivals == 0) & (settled_units > 0)  # such units are like new starting ones
    initial_units[0] += settled_units[is_at_the_start].sum()
    arrivals = arrivals[~is_at_the_start]
    settled_units = settled_units[~is_at_the_start]
    owned_ages = np.flatnonzero(initial_units)
    start = np.concatenate([np.zeros_like(owned_ages), arrivals])
    first_age = np.concatenate([owned_ages, np.zeros_like(arrivals)])
    owned = np.concatenate([initial_units[owned_ages], settled_units])

    longest_life = max(other.life for other in problem.types)
    steps = np.arange(min(problem.periods, longest_life))
    age = first_age[:, None] + steps
    period = start[:, None] + steps
    alive = (age < kind.life) & (period < problem.periods)
    # Past a cohort's life any valid index will do, since `alive` then zeroes the entry.
    age = np.minimum(age, kind.life - 1)
    period = np.minimum(period, problem.periods - 1)
    next_point = period + 1

    paid_at = problem.paid_at[start]
    is_bought = owned == 0
    nominal_price = np.where(is_bought, kind.price[paid_at], 0)
    nominal_order_cost = np.where(is_bought, kind.order_cost[paid_at], 0)
    purchase_discount = problem.purchase_discount[start]
    use_cost = kind.om_cost * problem.running_discount
    store_cost = kind.storage_cost * problem.running_discount
    resale = kind.salvage[age + 1, next_point] - kind.disposal_cost[next_point]
    return Cohorts(
        problem=problem,
        kind=np.full(len(start), position),
        start=start,
        first_age=first_age,
        owned=owned,
        most=np.full(len(start), np.inf),
        nominal_price=nominal_price,
        nominal_order_cost=nominal_order_cost,
        price=nominal_price * purchase_discount,
        order_cost=nominal_order_cost * purchase_discount,
        alive=alive,
        period=period,
        supply_kwh=kind.supply_kwh[age, period] * alive,
        use_cost=use_cost[period] * alive,
        store_cost=store_cost[period] * alive,
        salvage=resale * problem.discount[next_point] * alive,
    )


def _most_units(cohorts: Cohorts) -> Floats:
    """The big M of Eq. 16 for each cohort. Raises `InputError` if there is none."""
    useful = np.maximum(_units_useful(cohorts), cohorts.is_next_order)
    largest_order = np.minimum(units_allowed(cohorts), useful)
    most = np.where(cohorts.owned > 0, cohorts.owned, largest_order)
    if most.max(initial=0) > _LARGEST_ORDER_UNITS:
        raise _unbounded_error(cohorts, int(most.argmax()))
    return most


def units_allowed(cohorts: Cohorts) -> Floats:
    """The largest order that the budgets and the caps allow."""
    problem = cohorts.problem
    paid_at = problem.paid_at[cohorts.start]
    budget = np.minimum(problem.budget_left[paid_at], problem.budget_total_left)
    funds = budget * BUDGET_LEEWAY - cohorts.nominal_order_cost
    price = cohorts.nominal_price
    affordable_if_free = np.where(funds < 0, 0.0, np.inf)
    affordable = np.divide(funds, price, out=affordable_if_free, where=price > 0)
    free_places = problem.max_units_on_site - problem.least_units_on_site
    cap = np.minimum(problem.units_per_order_left, free_places)[cohorts.start]
    if problem.orders_left <= 0:
        cap[:] = 0
    return np.floor(np.minimum(affordable, cap))


def _units_useful(cohorts: Cohorts) -> Floats:
    """Enough units to serve alone any period of the cohort's life: a valid Eq. 16.

    One more could be left out at no loss, unless a unit pays for itself with no demand to meet.
    """
    problem = cohorts.problem
    saleable_kwh = problem.saleable_kwh
    limited_sales_kwh = np.where(np.isinf(saleable_kwh), 0, saleable_kwh)
    wanted_kwh = (problem.required_kwh + limited_sales_kwh)[cohorts.period]
    unit_kwh = cohorts.supply_kwh
    units = np.divide(wanted_kwh, unit_kwh, out=np.zeros_like(unit_kwh), where=unit_kwh > 0)
    enough_units = np.ceil(units.max(axis=1) - 1e-9)
    pays_for_itself = _gain_of_a_spare_unit(cohorts, problem.unlimited_surplus_value) > 0
    return np.where(pays_for_itself, np.inf, enough_units)


def _gain_of_a_spare_unit(cohorts: Cohorts, value_per_kwh: Floats) -> Floats:
    """What a unit that demand does not need gains, if it is sold at the best time."""
    gain_if_sold = cohorts.salvage - cohorts.keeping_cost(value_per_kwh).cumsum(axis=1)
    best_gain = np.where(cohorts.alive, gain_if_sold, -np.inf).max(axis=1)
    return best_gain - cohorts.price * (1 + 1e-12)


def _unbounded_error(cohorts: Cohorts, cohort: int) -> InputError:
    """The input to blame for a cohort whose size has no limit."""
    problem = cohorts.problem
    position = cohorts.kind[cohort]
    name = problem.types[position].name
    bought = f"a unit of {name} that arrives in period {cohorts.start[cohort]}"
    gain_without_sales = _gain_of_a_spare_unit(cohorts, np.zeros(problem.periods))
    if gain_without_sales[cohort] > 0:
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
        "revenue.market_limit_kwh" if problem.saleable_kwh.any() else "demand.kwh",
        f"could call for an order past the limit of {_LARGEST_ORDER_UNITS:,.0f} units.",
    )


def largest_orders(problem: Problem) -> dict[tuple[int, int], float]:
    """The big M of Eq. 16 by type and the time point of each possible order, even before 0."""
    cohorts = build_cohorts(problem)
    largest = {
        cohorts.type_and_order_time(cohort): cohorts.most[cohort]
        for cohort in np.flatnonzero(cohorts.buyable).tolist()
    }
    for fixed in problem.fixed:
        largest[fixed.kind, fixed.period - problem.lead_periods] = fixed.units
    return largest


def up_to_last(marked: Mask) -> Mask:
    """Each cohort's periods up to and including the last that is marked."""
    last_first = marked[:, ::-1]
    return np.logical_or.accumulate(last_first, axis=1)[:, ::-1]
