"""A schedule, its check against every constraint, and its cost.

Every plan passes through here before anyone sees it, whatever produced it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from battam_core.milp.problem import BatteryType, Floats, Ints, Problem

_MONEY_TOLERANCE = 1e-9
_ITEMS = ("purchases", "orders", "running", "storage", "shortfall", "sales", "salvage")
_DURING_A_PERIOD = ("running", "storage", "shortfall", "sales")


@dataclass(frozen=True, eq=False)
class Fleet:
    """The units of one type, by age 0…n-1 and period 0…m-1."""

    kind: BatteryType
    in_use: Ints  # X_ij
    stored: Ints  # I_ij

    @cached_property
    def held(self) -> Ints:
        return self.in_use + self.stored

    @cached_property
    def delivered(self) -> Ints:
        """B_j: new units that arrive at each time point (Eq. 11, 15)."""
        delivered = self.held[0].copy()
        delivered[0] -= self.kind.initial_units[0]
        return delivered

    @cached_property
    def salvaged(self) -> Ints:
        """S_ij for ages 0…n and time points 0…m (Eq. 12-14)."""
        life, periods = self.held.shape
        salvaged = np.zeros((life + 1, periods + 1), dtype=np.int64)
        salvaged[1:, 1:] = self.held
        salvaged[1:life, 1:periods] -= self.held[1:, 1:]
        return salvaged

    def has_negative_units(self) -> bool:
        return bool(self.in_use.min() < 0 or self.stored.min() < 0)

    def gains_used_units(self) -> bool:
        """Whether a cohort ever grows after its arrival (Eq. 12)."""
        return bool(self.salvaged.min() < 0)

    def differs_from_starting_fleet(self) -> bool:
        """Whether period 0 holds anything but the starting fleet and new units (Eq. 10, 11)."""
        if self.delivered[0] < 0:
            return True
        return bool((self.held[1:, 0] != self.kind.initial_units[1:]).any())

    def arrives_within_lead_time(self, chosen: Ints, lead_periods: int) -> bool:
        """`chosen` are its deliveries that are not fixed."""
        head_start = max(-self.kind.first_order, 0)  # the periods before 0 in which it can order
        first_arrival = max(lead_periods - head_start, 0)
        return bool(chosen[:first_arrival].any())

    def is_ordered_before_available(self, chosen: Ints, lead_periods: int) -> bool:
        first_arrival = lead_periods + max(self.kind.first_order, 0)
        return bool(chosen[lead_periods:first_arrival].any())


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is held and used in every period. All else follows from that."""

    problem: Problem
    fleets: tuple[Fleet, ...]

    def applied_to(self, problem: Problem) -> "Schedule":
        """The same units in a problem that has the same types, lives and horizon."""
        pairs = zip(self.fleets, problem.types, strict=True)
        return Schedule(problem, tuple(replace(fleet, kind=kind) for fleet, kind in pairs))

    @cached_property
    def delivered(self) -> Ints:
        """New units by type and period. Each count above 0 is one order."""
        return np.array([fleet.delivered for fleet in self.fleets])

    @property
    def chosen(self) -> Ints:
        """The same, less the deliveries that are fixed."""
        return np.where(self.problem.is_fixed, 0, self.delivered)

    @property
    def next_order_period(self) -> int | None:
        """The period of the first delivery that is not fixed, if there is one."""
        return next(iter(np.flatnonzero(self.chosen.any(axis=0)).tolist()), None)

    @cached_property
    def ordered(self) -> Ints:
        """Units paid for, by type and time point."""
        return np.array([self.problem.by_payment(units) for units in self.delivered])

    @property
    def order_count(self) -> int:
        """Each type's delivery counts as one."""
        return int(np.count_nonzero(self.delivered))

    @property
    def units_on_site(self) -> Ints:
        return np.sum([fleet.held.sum(axis=0) for fleet in self.fleets], axis=0)

    @cached_property
    def delivery_costs(self) -> Floats:
        """What the units and the order of each delivery cost, nominal, by type and period."""
        return self.problem.delivery_costs(self.delivered)

    @cached_property
    def supply_kwh(self) -> Floats:
        return np.sum([fleet.kind.total_kwh(fleet.in_use) for fleet in self.fleets], axis=0)

    @cached_property
    def on_site_kwh(self) -> Floats:
        """What the plant could supply if the stored units worked too."""
        return np.sum([fleet.kind.total_kwh(fleet.held) for fleet in self.fleets], axis=0)

    @cached_property
    def shortfall_kwh(self) -> Floats:
        return self.problem.missed_kwh(self.problem.demand_kwh - self.supply_kwh)

    @cached_property
    def lacking_kwh(self) -> Floats:
        """The shortfall against demand and its reserve together."""
        return self.problem.missed_kwh(self.problem.required_kwh - self.supply_kwh)

    @cached_property
    def sold_kwh(self) -> Floats:
        """Supply beyond demand that finds a market."""
        return self.problem.sold_kwh(self.supply_kwh - self.problem.demand_kwh)

    @cached_property
    def cash_flows(self) -> dict[str, Floats]:
        """Nominal money out at time points 0…m, by item; money in is negative (Eq. 8)."""
        problem = self.problem
        flows = {item: np.zeros(problem.periods + 1) for item in _ITEMS}
        # Only units that leave move money at the last time point, hence the [:-1] of the others.
        for fleet, prices in zip(self.fleets, problem.delivery_prices, strict=True):
            kind = fleet.kind
            orders_placed = problem.by_payment(fleet.delivered > 0)
            flows["purchases"][:-1] += problem.money_by_payment(prices * fleet.delivered)
            flows["orders"][:-1] += kind.order_cost * orders_placed
            flows["running"][:-1] += kind.om_cost * fleet.in_use.sum(axis=0)
            flows["storage"][:-1] += kind.storage_cost * fleet.stored.sum(axis=0)
            flows["salvage"] -= (kind.salvage * fleet.salvaged).sum(axis=0)
        if problem.shortfall_penalty_per_kwh is not None:
            nominal_per_kwh = problem.cost_of_missing / problem.running_discount
            flows["shortfall"][:-1] = nominal_per_kwh * self.shortfall_kwh
        flows["sales"][:-1] -= problem.margin_per_kwh * self.sold_kwh
        # These two items are listed only where the problem has them.
        if any(kind.disposal_cost.any() for kind in problem.types):
            flows["disposal"] = self._disposal_flow()
        if problem.credit_fraction:
            flows["credit"] = self._credit_flow()
        return flows

    def _disposal_flow(self) -> Floats:
        by_type = [fleet.kind.disposal_cost * fleet.salvaged.sum(axis=0) for fleet in self.fleets]
        return np.sum(by_type, axis=0)

    def _credit_flow(self) -> Floats:
        credits = self.problem.credit_by_arrival * self.delivery_costs.sum(axis=0)
        return np.append(0.0 - credits, 0.0)

    def discount_of(self, item: str) -> Floats:
        """The present value of 1 in each entry of an item's cash flow."""
        timing_discount = self.problem.timing_discount if item in _DURING_A_PERIOD else 1.0
        return self.problem.discount * timing_discount

    @cached_property
    def present_values(self) -> dict[str, float]:
        return {
            item: float(flow @ self.discount_of(item)) for item, flow in self.cash_flows.items()
        }

    @cached_property
    def cost(self) -> float:
        """The present value of all cash flows."""
        return sum(self.present_values.values())

    @cached_property
    def cost_tolerance(self) -> float:
        """Costs closer than this are equal as far as a solver can tell."""
        money_moved = sum(abs(flow) @ self.problem.discount for flow in self.cash_flows.values())
        return 1e-8 * float(money_moved) + 1e-9

    @cached_property
    def violations(self) -> list[str]:
        """The constraints that the schedule breaks; empty if it is feasible."""
        problem = self.problem
        fleets = self.fleets
        lead = problem.lead_periods
        spent = problem.budgeted(self.delivery_costs)
        with_chosen = list(zip(fleets, self.chosen, strict=True))
        next_order = problem.next_order_period
        units_delivered = self.delivered.sum(axis=0)
        is_lacking = (self.lacking_kwh > 0) & (problem.shortfall_cost is None)
        is_short = self.shortfall_kwh > 0
        broken = {
            "demand": (is_lacking & is_short).any(),
            "reserve_fraction": (is_lacking & ~is_short).any(),
            "budget_per_period": (spent > problem.budget_per_period * (1 + _MONEY_TOLERANCE)).any(),
            "budget_total": spent.sum() > problem.budget_total * (1 + _MONEY_TOLERANCE),
            "max_units_per_order": units_delivered.max() > problem.max_units_per_order,
            "max_units_on_site": self.units_on_site.max() > problem.max_units_on_site,
            "max_orders": self.order_count > problem.max_orders,
            "negative units": any(fleet.has_negative_units() for fleet in fleets),
            "conservation of units": any(fleet.gains_used_units() for fleet in fleets),
            "initial_units": any(fleet.differs_from_starting_fleet() for fleet in fleets),
            "lead_time_months": any(f.arrives_within_lead_time(c, lead) for f, c in with_chosen),
            "available_from": any(f.is_ordered_before_available(c, lead) for f, c in with_chosen),
            "orders": (self.delivered != problem.fixed_units)[problem.is_fixed].any(),
            "next_order_period": next_order is not None and self.next_order_period != next_order,
        }
        return [name for name, is_broken in broken.items() if is_broken]


def cheapest(*schedules: Schedule | None) -> Schedule | None:
    """The cheapest of the feasible schedules given; the first of equals."""
    feasible = [schedule for schedule in schedules if schedule and not schedule.violations]
    return min(feasible, key=lambda schedule: schedule.cost, default=None)
