"""A schedule, its check against every constraint, and its cost.

Every plan passes through here before anyone sees it, whatever produced it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from battam_core.milp.problem import BatteryType, Floats, Ints, Problem

_MONEY_TOLERANCE = 1e-9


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
    def ordered(self) -> Ints:
        """Units ordered and paid for, by type and time point."""
        delivered = np.array([fleet.delivered for fleet in self.fleets])
        return np.roll(delivered, -self.problem.lead_periods, axis=1)

    @cached_property
    def supply_kwh(self) -> Floats:
        return np.sum([f.kind.supply_kwh @ f.in_use for f in self.fleets], axis=0)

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
            flows["orders"][:-1] += fleet.kind.order_cost * (ordered > 0)
            flows["running"][:-1] += fleet.kind.om_cost * fleet.in_use.sum(axis=0)
            flows["storage"][:-1] += fleet.kind.storage_cost * fleet.stored.sum(axis=0)
            flows["salvage"] -= (fleet.kind.salvage * fleet.salvaged).sum(axis=0)
        if problem.shortfall_cost is not None:
            nominal_per_kwh = problem.shortfall_cost / problem.discount[:-1]
            flows["shortfall"][:-1] = nominal_per_kwh * self.shortfall_kwh
        flows["sales"][:-1] -= problem.margin_per_kwh * self.sold_kwh
        return flows

    @cached_property
    def cost(self) -> float:
        """The present value of all cash flows."""
        return float(sum(flow @ self.problem.discount for flow in self.cash_flows.values()))

    @cached_property
    def cost_tolerance(self) -> float:
        """Costs closer than this are equal as far as a solver can tell."""
        moved = sum(abs(flow) @ self.problem.discount for flow in self.cash_flows.values())
        return 1e-8 * float(moved) + 1e-9

    @cached_property
    def violations(self) -> list[str]:
        """The constraints that the schedule breaks; empty if it is feasible."""
        problem = self.problem
        spent = self.cash_flows["purchases"][:-1] + self.cash_flows["orders"][:-1]
        on_site = np.sum([fleet.held.sum(axis=0) for fleet in self.fleets], axis=0)
        broken = {
            "demand": problem.shortfall_cost is None and self.shortfall_kwh.any(),
            "budget_per_period": (spent > problem.budget_per_period * (1 + _MONEY_TOLERANCE)).any(),
            "budget_total": spent.sum() > problem.budget_total * (1 + _MONEY_TOLERANCE),
            "max_units_per_order": self.ordered.sum(axis=0).max() > problem.max_units_per_order,
            "max_units_on_site": on_site.max() > problem.max_units_on_site,
            "negative units": any(min(f.in_use.min(), f.stored.min()) < 0 for f in self.fleets),
            "conservation of units": any(f.salvaged.min() < 0 for f in self.fleets),
            "initial_units": any(
                f.delivered[0] < 0 or (f.held[1:, 0] != f.kind.initial_units[1:]).any()
                for f in self.fleets
            ),
            "lead_time_months": any(f.delivered[: problem.lead_periods].any() for f in self.fleets),
            "available_from": any(
                ordered[: fleet.kind.first_order].any()
                for fleet, ordered in zip(self.fleets, self.ordered, strict=True)
            ),
        }
        return [name for name, is_broken in broken.items() if is_broken]


def cheapest(*schedules: Schedule | None) -> Schedule | None:
    """The cheapest of the feasible schedules given; the first of equals."""
    feasible = [s for s in schedules if s is not None and not s.violations]
    return min(feasible, key=lambda schedule: schedule.cost, default=None)
