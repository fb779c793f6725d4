"""A solved plan: what is known of it, its tables and its figures."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from battam_core.errors import checks_arguments
from battam_core.plan import tables
from battam_core.plan.accounts import Accounts
from battam_core.plan.capacity_test import capacity_warnings
from battam_core.plan.replay import audited_replay
from battam_core.plan.run_on import RunOn
from battam_core.plan.strategies import comparison_table, named_strategies
from battam_core.plan.summary import opening_warnings, plan_summary, signed_order_warnings
from battam_core.plant.plant import Plant
from battam_core.scenario.timeline import time_point_labels
from battam_core.solver.marginal import demand_duals
from battam_core.solver.stages import Progress, relative_gap
from battam_core.text.formatting import gap_percent, money
from battam_core.text.notebook import ShownInNotebooks

STATUS_WORDS = {
    "optimal": "Optimal: proved to be the cheapest plan",
    "within_gap": "Within {gap} of the best possible",
    "quick": "Quick plan, within {gap} of the best possible",
    "improving": "Within {gap} of the best possible, still improving",
    "time_limit": "Within {gap} of the best possible; stopped at the time limit",
    "out_of_reach": "Within {gap} of the best possible; a proof is out of reach",
    "solver_failed": "Within {gap} of the best possible; the solver failed",
}
_FIGURES = (
    *("status", "cost", "bound", "gap", "baseline_cost", "seconds", "levelised_cost_per_kwh"),
    *("profit", "lcos_per_kwh", "irr", "payback_years", "capacity_margin", "defaults"),
    *("profit_after_tax", "irr_after_tax"),
)


class Plan(ShownInNotebooks):
    """A schedule that has been checked against every constraint and costed from its units.

    `solve` makes plans. Money is in the scenario's currency, and costs are present values.

    Attributes:
        cost: What this plan costs over the whole horizon.
        bound, gap: The least that any plan can cost, and (cost - bound) / cost.
        status: "optimal" only with a proof; docs/python.md lists the other values.
        baseline_cost: The cost of running every unit to its end of life; None if that falls short.
        scenario, seconds, warnings: The inputs, the time taken, and any reasons for doubt.
        defaults: Each input that was not typed and changes the answer, by key.
        run_on: None, unless it would pay to run units on past their end of life. It then has that
            `end_of_life`, its value `by_battery`, the plan's `cost` with it, and the `scenario`.
        plant, solution, accounts: What the figures are made from. Unlike the rest of a plan,
            their attributes may change between releases.

    Example:
        >>> plan = solve(example("paper_life10"), time_limit_s=90)
        >>> plan.statistics["purchase_time_points"]
        [0, 2, 6, 10, 13, 14, 18]
    """

    def __init__(self, plant: Plant, progress: Progress, run_on: RunOn | None = None) -> None:
        self.plant = plant
        self.scenario = plant.scenario
        self._progress = progress
        self.solution = progress.schedule
        self.status: str = progress.status
        self.cost = self.solution.cost
        self.bound = progress.bound
        self.gap = relative_gap(self.cost, self.bound)
        self.seconds = progress.seconds
        self.baseline_cost = None if progress.baseline.violations else progress.baseline.cost
        self.defaults = dict(plant.defaults)
        self.warnings = list(plant.warnings)
        if progress.failure:
            self.warnings.append(
                f"The solver failed: {progress.failure}. This is the best plan found until then."
            )
        self.warnings += capacity_warnings(plant, self.solution)
        self.warnings += opening_warnings(plant, self.solution)
        self.warnings += signed_order_warnings(plant)
        self.run_on = run_on
        if run_on:
            self.warnings.insert(0, run_on.warning)
        self.accounts = Accounts(plant, self.solution)
        self._replay = None
        if plant.kind.holds_at_every_moment:
            self._replay = audited_replay(plant, self.solution)

    def __repr__(self) -> str:
        cost = money(self.cost, self.scenario.finance.currency, exact=True)
        return f"<Plan {self.scenario.name!r}: {cost}. {self.status_text}>"

    @property
    def status_text(self) -> str:
        """What is proved of the plan, in words."""
        return STATUS_WORDS[self.status].format(gap=gap_percent(self.gap))

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """X, I and S by battery, period and age; rows of zeros are left out."""
        return tables.schedule_table(self.solution)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Demand, supply, units and MWh at each time point 0…m, all types together."""
        return tables.period_table(self.solution, time_point_labels(self.scenario))

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Present value and nominal total of each cost item; money in is negative."""
        return tables.cost_table(self.solution)

    @cached_property
    def cash_flow(self) -> pd.DataFrame:
        """Nominal cost items at each time point, their total, and its present value."""
        return tables.cash_flow_table(self.solution, time_point_labels(self.scenario))

    @cached_property
    def orders(self) -> pd.DataFrame:
        """One row a delivery: its period and date, when it is paid, its size, cost and if fixed."""
        return tables.order_table(self.solution, time_point_labels(self.scenario))

    @cached_property
    def marginal_cost_per_kwh(self) -> list[float]:
        """For each period, the present cost of one more kWh of demand in it.

        It keeps the plan's delivery dates, and allows fractions of units. Whole units make the true
        cost a staircase, whose steps can lie well above or below this.
        """
        problem = self.solution.problem
        duals = demand_duals(self.plant.cohorts, self.solution)
        reserve = self.scenario.demand.reserve_fraction or 0.0
        has_reserve = np.arange(problem.periods) >= problem.first_arrival
        return (duals * (1 + reserve * has_reserve)).tolist()

    @cached_property
    def years(self) -> pd.DataFrame:
        """Capacity, energy and all the project's nominal money by year.

        Among the items, money in is negative. `cash_flow` and `cumulative` are net income before
        tax. With a rate of tax, `income_tax` and `cash_flow_after_tax` follow.
        """
        return tables.year_table(self.accounts)

    @checks_arguments
    def strategies(
        self, augment_every_years: float | None = None, replace_in_year: float | None = None
    ) -> pd.DataFrame:
        """This plan beside the usual strategies, under the same limits and the same costing.

        Args:
            augment_every_years: The augmenting rule's interval; else a quarter of the horizon.
            replace_in_year: The year after which every unit is replaced; for a guarantee, half
                the horizon unless given.
        """
        others = named_strategies(self.plant, augment_every_years, replace_in_year)
        return comparison_table({self.label: self.solution} | others, self.solution)

    @property
    def label(self) -> str:
        """What to call this plan beside other schedules."""
        return "Optimum" if self.status == "optimal" else "Best plan found"

    @property
    def levelised_cost_per_kwh(self) -> float | None:
        """Present cost of the batteries alone over present kWh discharged.

        It leaves out charging, the rest of the plant, and the starting fleet's worth, which
        `lcos_per_kwh` counts. It is None with no energy, or if a free fleet makes it negative.
        """
        values = self.solution.present_values
        present_kwh = self.accounts.present_kwh
        own_cost = self.cost - values["sales"] - values["shortfall"]
        return own_cost / present_kwh if present_kwh and own_cost >= 0 else None

    @property
    def lcos_per_kwh(self) -> float | None:
        """The levelised cost of storage: every cost but penalties, over the energy discharged."""
        return self.accounts.lcos_per_kwh

    @property
    def profit(self) -> float | None:
        """The whole project's net present value; None with nothing to earn, as are the next two."""
        return self.accounts.profit

    @cached_property
    def irr(self) -> float | None:
        """The largest yearly rate at which the net present value falls through 0, if any."""
        return self.accounts.irr

    @property
    def payback_years(self) -> float | None:
        """When the undiscounted running total last turns non-negative. Income comes in evenly."""
        return self.accounts.payback_years

    @property
    def profit_after_tax(self) -> float | None:
        """The net present value after income tax; None without a rate of tax, or a profit."""
        return self.accounts.profit_after_tax

    @cached_property
    def irr_after_tax(self) -> float | None:
        """The rate of return after income tax, if there is one."""
        return self.accounts.irr_after_tax

    @property
    def capacity_margin(self) -> float | None:
        """For a guarantee, the least fraction over the contract in a replay month by month."""
        return self._replay.least_margin if self._replay else None

    @cached_property
    def statistics(self) -> dict[str, Any]:
        """Table V's figures, which leave out the final sale, and the totals bought and retired."""
        units = tables.unit_flows(self.solution)
        sold_by_age = [fleet.salvaged[:, :-1].sum(axis=1) for fleet in self.solution.fleets]
        sold = sum(int(counts.sum()) for counts in sold_by_age)
        ages = sum(int(counts @ np.arange(len(counts))) for counts in sold_by_age)
        return {
            "mean_salvage_age": ages / sold if sold else None,
            "purchase_time_points": np.flatnonzero(units["bought"]).tolist(),
            "early_salvage_time_points": np.flatnonzero(units["retired_early"]).tolist(),
            "units_bought": int(units["bought"].sum()),
            "units_retired": sold,
            "mwh_bought": float(units["mwh_bought"].sum()),
            "mwh_retired": float(units["mwh_retired"][:-1].sum()),
        }

    @property
    def summary(self) -> str:
        """The plan in a few sentences."""
        return plan_summary(self.plant, self.solution)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain values: what `battam plan --json` prints."""
        return {
            **{name: getattr(self, name) for name in _FIGURES},
            "run_on": self.run_on and self.run_on.to_dict(),
            "currency": self.scenario.finance.currency,
            "warnings": self.warnings,
            "statistics": self.statistics,
            "costs": self.costs["present_value"].to_dict(),
            "cash_flow": tables.records(self.cash_flow.reset_index()),
            "periods": tables.records(self.periods.reset_index()),
            "marginal_cost_per_kwh": self.marginal_cost_per_kwh,
            "orders": tables.records(self.orders),
            "years": tables.records(self.years),
            "schedule": tables.records(self.schedule),
        }
