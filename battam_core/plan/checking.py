"""Someone's own orders, costed and tested as a plan is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from battam_core.build import build_problem
from battam_core.milp.cohorts import build_cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.problem import Ints, Problem
from battam_core.milp.schedule import Schedule
from battam_core.plan import tables
from battam_core.plan.accounts import Accounts
from battam_core.plan.capacity_test import capacity_warnings
from battam_core.plan.result import Plan
from battam_core.plan.strategies import comparison_table, first_short_period
from battam_core.plan.wear_price import settled
from battam_core.scenario.defaults import defaults_in_force
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.solver.relaxation import Relaxation, use_prices
from battam_core.solver.retiring import retire_spare_units
from battam_core.solver.rounding import whole_retirements
from battam_core.text.formatting import count, energy, money


class Check:
    """What `check` returns.

    Attributes:
        cost, lcos_per_kwh, profit: As a `Plan` has them. Demand that is missed costs nothing
            more unless the scenario has a penalty.
        meets_demand, first_short_period: Whether demand is met, and else where it first is not.
        broken_limits: The keys of the limits that the orders break.
        plan: The plan that they are compared with, if any.
        scenario, warnings, solution: As for a `Plan`.
    """

    def __init__(self, scenario: Scenario, delivered: Ints, plan: Plan | None) -> None:
        scenario = plan.scenario if plan else settled(scenario)
        problem, self.warnings = build_problem(scenario)
        runs = list(_ways_to_run(problem, delivered))
        if plan and np.array_equal(plan.solution.delivered, delivered):
            runs.append(plan.solution)
        self.solution = min(runs, key=lambda run: (len(run.violations), run.cost))
        self.scenario, self.plan, self.cost = scenario, plan, self.solution.cost
        self.first_short_period = first_short_period(self.solution)
        self.meets_demand = self.first_short_period is None
        self.broken_limits = [name for name in self.solution.violations if name != "demand"]
        accounts = Accounts(scenario, self.solution)
        self.lcos_per_kwh = accounts.lcos_per_kwh
        self.profit = accounts.profit
        if scenario.demand.kind == "capacity":
            self.warnings += capacity_warnings(scenario, self.solution)

    def __repr__(self) -> str:
        return f"<Check: {self.summary}>"

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Demand, supply and units at each time point, as in `Plan.periods`."""
        return tables.period_table(self.solution, time_point_labels(self.scenario))

    @property
    def table(self) -> pd.DataFrame:
        """The orders beside the plan, with the columns of `Plan.strategies`."""
        best = {self.plan.label: self.plan.solution} if self.plan else {}
        return comparison_table(
            {"Your orders": self.solution} | best, next(iter(best.values()), None)
        )

    @property
    def summary(self) -> str:
        """The verdict in a few sentences."""
        short_kwh, period = self.solution.shortfall_kwh, period_name(self.scenario)
        currency, plan = self.scenario.finance.currency, self.plan
        sentences = [f"These orders meet demand in every {period}."]
        if (first := self.first_short_period) is not None:
            sentences = [
                f"These orders first fall short in {time_point_labels(self.scenario)[first]}, by "
                f"{energy(short_kwh[first])}. They are short in "
                f"{count(int(np.count_nonzero(short_kwh)), period)}, "
                f"by {energy(short_kwh.max())} at most."
            ]
        if self.broken_limits:
            sentences.append(f"They break {' and '.join(self.broken_limits)}.")
        if early := int(self.periods["retired_early"].sum()):
            sentences.append(
                f"It is cheaper to retire {count(early, 'unit')} early, and that is assumed."
            )
        beside = ""
        if plan and self.solution.violations:
            beside = f", against {money(plan.cost, currency)} for the {plan.label.lower()}"
        elif plan and abs(extra := self.cost - plan.cost) > self.solution.cost_tolerance:
            more = "more" if extra > 0 else "less"
            beside = (
                f", which is {money(abs(extra), currency)} {more} than the {plan.label.lower()}"
            )
        elif plan:
            beside = f", as does the {plan.label.lower()}"
        return " ".join([*sentences, f"The orders cost {money(self.cost, currency)}{beside}."])

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values: what `battam check --json` prints."""
        figures = "cost meets_demand first_short_period broken_limits lcos_per_kwh profit warnings"
        known = "status", "cost", "bound", "gap", "lcos_per_kwh", "profit"
        return {
            **{name: getattr(self, name) for name in figures.split()},
            "plan": self.plan and {name: getattr(self.plan, name) for name in known},
            "defaults": defaults_in_force(self.scenario),
            "periods": tables.records(self.periods.reset_index()),
        }


def _ways_to_run(problem: Problem, delivered: Ints) -> Iterator[Schedule]:
    """Orders say nothing of retirements. Keep every unit, or sell those that can be spared."""
    cohorts = build_cohorts(problem, delivered)
    all_kept = cohorts.owned_for_life
    kept = to_schedule(cohorts, all_kept)
    yield kept
    if not all_kept.any():
        return
    met_kwh = np.minimum(problem.demand_kwh, kept.on_site_kwh)
    # The LP finds the cheapest retirements that leave no period shorter than it has to be.
    within_reach = replace(
        cohorts, problem=replace(problem, demand_kwh=met_kwh, shortfall_penalty_per_kwh=None)
    )
    relaxed = Relaxation(within_reach, use_prices(within_reach), lambda: None).solve()
    for held in (all_kept, *(whole_retirements(relaxed) if relaxed else ())):
        run = to_schedule(cohorts, retire_spare_units(cohorts, held, met_kwh + kept.sold_kwh))
        if not problem.missed_kwh(met_kwh - run.on_site_kwh).any():
            yield run
