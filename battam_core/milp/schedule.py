"""A schedule, its check against every constraint, and its cost.

Every plan passes through here before anyone sees it, whatever produced it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from battam_core.milp.problem import BatteryType, Floats, Ints, Problem

_MONEY_TOLERANCE = 1e-9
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


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is held and used in every period. All else follows from that."""

    problem: Problem
    fleets: tuple[Fleet, ...]

    @cached_property
    def delivered(self) -> Ints:
        """New units by type and period. Each count above 0 is one order."""
        return np.array([fleet.delivered for fleet in self.fleets])

    @cached_property
    def ordered(self) -> Ints:
        """Units paid for, by type and time point."""
        return np.array([self.problem.by_payment(units) for units in self.delivered])

    @property
    def delivery_dates(self) -> int:
        """At how many time points units arrive."""
        return int(self.delivered.any(axis=0).sum())

    @cached_property
    def supply_kwh(self) -> Floats:
        return np.sum([f.kind.supply_kwh @ f.in_use for f in self.fleets], axis=0)

    @cached_property
    def on_site_kwh(self) -> Floats:
        """What the plant could supply if the stored units worked too."""
        return np.sum([f.kind.supply_kwh @ f.held for f in self.fleets], axis=0)

    @cached_property
    def shortfall_kwh(self) -> Floats:
        return self.problem.missed_kwh(self.problem.demand_kwh - self.supply_kwh)

    @cached_property
    def sold_kwh(self) -> Floats:
        """Supply beyond demand that finds a market."""
        return np.clip(self.supply_kwh - self.problem.demand_kwh, 0, self.problem.saleable_kwh)

    @cached_property
    def cash_flows(self) -> dict[str, Floats]:
        """Nominal money out at time points 0…m, by item; money in is negative (Eq. 8)."""
        problem = self.problem
        items = ("purchases", "orders", "running", "storage", "shortfall", "sales", "salvage")
        flows = {item: np.zeros(problem.periods + 1) for item in items}
        for fleet, ordered in zip(self.fleets, self.ordered, strict=True):
            flows["purchases"][:-1] += fleet.kind.price * ordered
            flows["orders"][:-1] += fleet.kind.order_cost * problem.by_payment(fleet.delivered > 0)
            flows["running"][:-1] += fleet.kind.om_cost * fleet.in_use.sum(axis=0)
            flows["storage"][:-1] += fleet.kind.storage_cost * fleet.stored.sum(axis=0)
            flows["salvage"] -= (fleet.kind.salvage * fleet.salvaged).sum(axis=0)
        if problem.shortfall_cost is not None:
            nominal_per_kwh = problem.shortfall_cost / problem.running_discount
            flows["shortfall"][:-1] = nominal_per_kwh * self.shortfall_kwh
        flows["sales"][:-1] -= problem.margin_per_kwh * self.sold_kwh
        return flows | self._disposal_and_credit()

    def _disposal_and_credit(self) -> dict[str, Floats]:
        """These two items are listed only where the problem has them."""
        problem, flows = self.problem, {}
        if any(kind.disposal_cost.any() for kind in problem.types):
            each = [f.kind.disposal_cost * f.salvaged.sum(axis=0) for f in self.fleets]
            flows["disposal"] = np.sum(each, axis=0)
        if problem.credit_fraction:
            first = [(f.kind, f.delivered[0]) for f in self.fleets if f.delivered[0] > 0]
            paid = sum(kind.price[0] * units + kind.order_cost[0] for kind, units in first)
            flows["credit"] = np.pad([-problem.credit_fraction * paid], (0, problem.periods))
        return flows

    def discount_of(self, item: str) -> Floats:
        """The present value of 1 in each entry of an item's cash flow."""
        problem = self.problem
        return problem.discount * (problem.timing_discount if item in _DURING_A_PERIOD else 1.0)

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
        moved = sum(abs(flow) @ self.problem.discount for flow in self.cash_flows.values())
        return 1e-8 * float(moved) + 1e-9

    @cached_property
    def violations(self) -> list[str]:
        """The constraints that the schedule breaks; empty if it is feasible."""
        problem, lead = self.problem, self.problem.lead_periods
        spent = self.cash_flows["purchases"][:-1] + self.cash_flows["orders"][:-1]
        on_site = np.sum([fleet.held.sum(axis=0) for fleet in self.fleets], axis=0)
        broken = {
            "demand": problem.shortfall_cost is None and self.shortfall_kwh.any(),
            "budget_per_period": (spent > problem.budget_per_period * (1 + _MONEY_TOLERANCE)).any(),
            "budget_total": spent.sum() > problem.budget_total * (1 + _MONEY_TOLERANCE),
            "max_units_per_order": self.delivered.sum(axis=0).max() > problem.max_units_per_order,
            "max_units_on_site": on_site.max() > problem.max_units_on_site,
            "negative units": any(min(f.in_use.min(), f.stored.min()) < 0 for f in self.fleets),
            "conservation of units": any(f.salvaged.min() < 0 for f in self.fleets),
            "initial_units": any(
                f.delivered[0] < 0 or (f.held[1:, 0] != f.kind.initial_units[1:]).any()
                for f in self.fleets
            ),
            "lead_time_months": any(
                f.delivered[: max(lead + min(f.kind.first_order, 0), 0)].any() for f in self.fleets
            ),
            "available_from": any(
                f.delivered[lead : lead + max(f.kind.first_order, 0)].any() for f in self.fleets
            ),
        }
        return [name for name, is_broken in broken.items() if is_broken]


def cheapest(*schedules: Schedule | None) -> Schedule | None:
    """The cheapest of the feasible schedules given; the first of equals."""
    feasible = [s for s in schedules if s is not None and not s.violations]
    return min(feasible, key=lambda schedule: schedule.cost, default=None)
