"""Someone's own orders, costed and tested as a plan is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Floats, Ints, Problem
from battam_core.milp.schedule import Schedule
from battam_core.plan import tables
from battam_core.plan.accounts import Accounts
from battam_core.plan.capacity_test import capacity_warnings
from battam_core.plan.replay import Replay, replay
from battam_core.plan.result import Plan
from battam_core.plan.strategies import comparison_table, first_short_period
from battam_core.plant.plant import Plant
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.solver.relaxation import Relaxation, use_prices
from battam_core.solver.retiring import retire_spare_units
from battam_core.solver.rounding import whole_retirements
from battam_core.text.formatting import count, energy, money

_OWN_FIGURES = (
    *("cost", "meets_demand", "first_short_period", "broken_limits"),
    *("lcos_per_kwh", "profit", "warnings", "meets_demand_shared", "profit_after_tax"),
)
_PLAN_FIGURES = ("status", "cost", "bound", "gap", "lcos_per_kwh", "profit")


class Check:
    """What `check` returns.

    Attributes:
        cost, lcos_per_kwh, profit, profit_after_tax: As a `Plan` has them. Demand that is missed
            costs nothing more unless the scenario has a penalty.
        meets_demand, first_short_period: Whether demand is met, and else where it first is not.
        meets_demand_shared: For a guarantee, whether it is met in the replay, where the units share
            the work and so age more slowly than at full duty.
        broken_limits: The keys of the limits that the orders break.
        plan: The plan that they are compared with, if any.
        scenario, warnings, plant, solution: As for a `Plan`.
    """

    def __init__(self, plant: Plant, delivered: Ints, plan: Plan | None) -> None:
        self.plant = plant
        self.scenario = plant.scenario
        self.plan = plan
        runs = list(_ways_to_run(plant.problem, delivered))
        if plan and np.array_equal(plan.solution.delivered, delivered):
            runs.append(plan.solution)
        self.solution = min(runs, key=lambda run: (len(run.violations), run.cost))
        self.cost = self.solution.cost
        self.first_short_period = first_short_period(self.solution)
        self.meets_demand = self.first_short_period is None
        self.meets_demand_shared = None
        if plant.kind.holds_at_every_moment:
            self.meets_demand_shared = self.meets_demand or not self._short_when_shared_kwh.any()
        self.broken_limits = [name for name in self.solution.violations if name != "demand"]
        accounts = Accounts(plant, self.solution)
        self.lcos_per_kwh = accounts.lcos_per_kwh
        self.profit = accounts.profit
        self.profit_after_tax = accounts.profit_after_tax
        self.warnings = [*plant.warnings, *capacity_warnings(plant, self.solution)]

    def __repr__(self) -> str:
        return f"<Check: {self.summary}>"

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Demand, supply and units at each time point, as in `Plan.periods`."""
        return tables.period_table(self.solution, time_point_labels(self.scenario))

    @property
    def table(self) -> pd.DataFrame:
        """The orders beside the plan, with the columns of `Plan.strategies`."""
        schedules = {"Your orders": self.solution}
        if self.plan is None:
            return comparison_table(schedules, None)
        schedules[self.plan.label] = self.plan.solution
        return comparison_table(schedules, self.plan.solution)

    @property
    def summary(self) -> str:
        """The verdict in a few sentences."""
        sentences = [self._on_demand()]
        if self.plant.kind.holds_at_every_moment and not self.meets_demand:
            sentences.append(self._on_sharing())
        limits = [name for name in self.broken_limits if name != "orders"]
        if limits:
            sentences.append(f"They break {' and '.join(limits)}.")
        if "orders" in self.broken_limits:
            sentences.append(self._on_fixed_orders())
        retired_early = int(self.periods["retired_early"].sum())
        if retired_early:
            units = count(retired_early, "unit")
            sentences.append(f"It is cheaper to retire {units} early, and that is assumed.")
        cost = money(self.cost, self.scenario.finance.currency)
        sentences.append(f"The orders cost {cost}{self._beside_the_plan()}.")
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values: what `battam check --json` prints."""
        return {
            **{name: getattr(self, name) for name in _OWN_FIGURES},
            "plan": self.plan and {name: getattr(self.plan, name) for name in _PLAN_FIGURES},
            "defaults": dict(self.plant.defaults),
            "periods": tables.records(self.periods.reset_index()),
        }

    def _on_demand(self) -> str:
        period = period_name(self.scenario)
        first = self.first_short_period
        if first is None:
            return f"These orders meet demand in every {period}."
        short_kwh = self.solution.shortfall_kwh
        periods = count(int(np.count_nonzero(short_kwh)), period)
        return (
            f"These orders first fall short in {time_point_labels(self.scenario)[first]}, by "
            f"{energy(short_kwh[first])}. They are short in {periods}, by "
            f"{energy(short_kwh.max())} at most."
        )

    def _on_fixed_orders(self) -> str:
        delivered = self.solution.delivered
        fixed = next(f for f in self.plant.problem.fixed if delivered[f.kind, f.period] != f.units)
        return (
            f"They have {count(int(delivered[fixed.kind, fixed.period]), 'unit')} for "
            f"{time_point_labels(self.scenario)[fixed.period]}, where {fixed.units:,} are fixed."
        )

    @cached_property
    def _replay(self) -> Replay:
        return replay(self.plant, self.solution)

    @property
    def _short_when_shared_kwh(self) -> Floats:
        return self.plant.problem.missed_kwh(self._replay.required_kwh - self._replay.in_use_kwh)

    def _on_sharing(self) -> str:
        lead = "That is as if each unit worked fully. As all units share the load, they"
        if self.meets_demand_shared:
            margin = max(self._replay.least_margin or 0, 0)
            return f"{lead} meet demand with {margin:.2%} to spare."
        short_kwh = self._short_when_shared_kwh
        first = np.flatnonzero(short_kwh)[0] // self.scenario.horizon.months_per_period
        return f"{lead} still fall short, from {time_point_labels(self.scenario)[first]}."

    def _beside_the_plan(self) -> str:
        if self.plan is None:
            return ""
        currency = self.scenario.finance.currency
        best = f"the {self.plan.label.lower()}"
        extra = self.cost - self.plan.cost
        if self.solution.violations:
            return f", against {money(self.plan.cost, currency)} for {best}"
        if abs(extra) <= self.solution.cost_tolerance:
            return f", as does {best}"
        more = "more" if extra > 0 else "less"
        return f", which is {money(abs(extra), currency)} {more} than {best}"


def _ways_to_run(problem: Problem, delivered: Ints) -> Iterator[Schedule]:
    """Orders say nothing of retirements. Keep every unit, or sell those that can be spared."""
    cohorts = build_cohorts(problem, delivered)
    all_kept = cohorts.owned_for_life
    kept = to_schedule(cohorts, all_kept)
    yield kept
    if not all_kept.any():
        return
    met_kwh = np.minimum(problem.required_kwh, kept.on_site_kwh)
    # The LP finds the cheapest retirements that leave no period shorter than it has to be.
    must_be_met = replace(problem, least_supply_kwh=met_kwh)
    within_reach = replace(cohorts, problem=must_be_met)
    relaxed = Relaxation(within_reach, use_prices(within_reach), lambda: None).solve()
    starts = [all_kept]
    if relaxed:
        starts += whole_retirements(relaxed)
    used_kwh = np.maximum(met_kwh, np.minimum(problem.demand_kwh, met_kwh) + kept.sold_kwh)
    for held in starts:
        run = to_schedule(cohorts, retire_spare_units(cohorts, held, used_kwh))
        if not problem.missed_kwh(met_kwh - run.on_site_kwh).any():
            yield run
