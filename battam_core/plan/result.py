"""A solved plan: what is known of it, its tables and its figures."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from battam_core.errors import checks_arguments
from battam_core.plan import tables
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.solver.stages import Progress, relative_gap
from battam_core.text.formatting import count, energy, gap_percent, money

STATUS_WORDS = {
    "optimal": "Optimal: proved to be the cheapest plan",
    "within_gap": "Within {gap} of the best possible",
    "quick": "Quick plan, within {gap} of the best possible",
    "improving": "Within {gap} of the best possible, still improving",
    "time_limit": "Within {gap} of the best possible; stopped at the time limit",
    "out_of_reach": "Within {gap} of the best possible; a proof is out of reach",
    "solver_failed": "Within {gap} of the best possible; the solver failed",
}


class Plan:
    """A schedule that has been checked against every constraint and costed from its units.

    `solve` makes plans. Money is in the scenario's currency, and costs are present values.

    Attributes:
        cost: What this plan costs over the whole horizon.
        bound, gap: The least that any plan can cost, and (cost - bound) / cost.
        status: "optimal" only with a proof; docs/python.md lists the other values.
        baseline_cost: The cost of running every unit to its end of life; None if that falls short.
        scenario, seconds, warnings: The inputs, the time taken, and any reasons for doubt.
        solution: The `milp.schedule.Schedule` behind every table, chart and study. Unlike the
            rest of a plan, its attributes may change between releases.

    Example:
        >>> plan = solve(example("paper_life10"), time_limit_s=90)
        >>> plan.statistics["purchase_time_points"]
        [0, 2, 6, 10, 13, 14, 18]
    """

    def __init__(self, scenario: Scenario, progress: Progress, warnings: list[str]) -> None:
        self.scenario = scenario
        self.status: str = progress.status
        self.cost = progress.schedule.cost
        self.bound = progress.bound
        self.gap = relative_gap(self.cost, self.bound)
        self.seconds = progress.seconds
        self.baseline_cost = None if progress.baseline.violations else progress.baseline.cost
        self.warnings = list(warnings)
        if progress.failure:
            self.warnings.append(
                f"The solver failed: {progress.failure}. This is the best plan found until then."
            )
        self.solution = progress.schedule

    def __repr__(self) -> str:
        cost = money(self.cost, self.scenario.finance.currency, exact=True)
        return f"<Plan {self.scenario.name!r}: {cost}. {self.status_text}>"

    def _repr_html_(self) -> str:
        from battam_core.display.notebook import plan_html

        return plan_html(self)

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

    @checks_arguments
    def strategies(self, augment_every_years: float | None = None) -> pd.DataFrame:
        """This plan beside three rules of thumb, under the same limits and the same costing.

        Args:
            augment_every_years: The augmenting rule's interval; else a quarter of the horizon.
        """
        months = self.scenario.horizon.months_per_period
        label = "Optimum" if self.status == "optimal" else "Best plan found"
        return tables.strategy_table(self.solution, label, months, augment_every_years)

    @property
    def levelised_cost_per_kwh(self) -> float | None:
        """Present cost of the batteries over present kWh discharged; None if there are none.

        Charging energy, sales and shortfall penalties are left out.
        """
        solution, problem = self.solution, self.solution.problem
        served_kwh = problem.demand_kwh - solution.shortfall_kwh + solution.sold_kwh
        discharged_kwh = float(served_kwh @ problem.discount[:-1]) * problem.discharged_per_kwh
        market = solution.cash_flows["sales"] + solution.cash_flows["shortfall"]
        own_cost = self.cost - float(market @ problem.discount)
        return own_cost / discharged_kwh if discharged_kwh else None

    @property
    def profit(self) -> float | None:
        """Present margin on all energy discharged, less all costs; None without `[revenue]`."""
        if self.scenario.revenue is None:
            return None
        problem = self.solution.problem
        # A positive margin on missed demand is already in the cost, as part of the shortfall.
        unsold_kwh = self.solution.shortfall_kwh * (problem.margin_per_kwh < 0)
        margin = problem.margin_per_kwh * (problem.demand_kwh - unsold_kwh)
        return float(margin @ problem.discount[:-1]) - self.cost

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
        solution, units = self.solution, tables.unit_flows(self.solution)
        period, labels = period_name(self.scenario), time_point_labels(self.scenario)
        orders = self.statistics["purchase_time_points"]
        sentences = ["Buy nothing."]
        if orders:
            bought = count(self.statistics["units_bought"], "unit")
            if len(solution.fleets) > 1:
                by_type = zip(solution.ordered.sum(axis=1), solution.fleets, strict=True)
                bought = " and ".join(f"{n:,} × {fleet.kind.name}" for n, fleet in by_type if n)
            sentences = [
                f"Buy {bought} ({energy(self.statistics['mwh_bought'] * 1000)}) in "
                f"{count(len(orders), 'order')}, starting with {units['bought'][orders[0]]:,} "
                f"in {labels[orders[0]]}."
            ]
        if early := int(units["retired_early"].sum()):
            sentences.append(f"Retire {count(early, 'unit')} early, when no longer worth keeping.")
        if stored := int(units["stored"].max()):
            sentences.append(f"Keep up to {count(stored, 'unit')} at a time in storage.")
        if short := np.count_nonzero(solution.shortfall_kwh):
            worst = energy(solution.shortfall_kwh.max())
            sentences.append(
                f"Demand is missed in {count(int(short), period)}, by {worst} at most."
            )
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain values: what `battam plan --json` prints."""
        figures = "status cost bound gap baseline_cost seconds levelised_cost_per_kwh profit"
        return {
            **{name: getattr(self, name) for name in figures.split()},
            "currency": self.scenario.finance.currency,
            "warnings": self.warnings,
            "statistics": self.statistics,
            "costs": self.costs["present_value"].to_dict(),
            "cash_flow": tables.records(self.cash_flow.reset_index()),
            "periods": tables.records(self.periods.reset_index()),
            "schedule": tables.records(self.schedule),
        }
