"""Rolling re-planning: forecast from the past, solve, commit one period, and observe."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields, replace
from functools import partial

import numpy as np
import pandas as pd

from battam_core.errors import SolverError, checks_arguments
from battam_core.milp.problem import Floats, Problem
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.solver.stages import relative_gap
from battam_core.studies.effort import Effort
from battam_core.studies.forecast import demand_before_start, forecast_kwh, learned_margin
from battam_core.studies.play_out import all_in_use, dispatched
from battam_core.studies.revision import Course, follow_rule, revise_plan
from battam_core.studies.runner import Runner
from battam_core.studies.study import Study

SERVICE_LEVEL = Input(
    "Service level", "Share of its past errors that the forecast's reserve covers.", "fraction",
    low=0.01, high=1, slider=(0.5, 1, 0.01),
)  # fmt: skip
POLICIES = ("Perfect foresight", "Rolling re-planning", "Fixed plan", "Rule of thumb")

_PAST = Input("Past demand", "", "kWh", shape="list")
_BEYOND_THE_RULE = {"max_units_on_site", "next_order_period"}
_SUMMARY_COLUMNS = [
    *("policy", "cost", "extra_cost", "gap"),
    *("shortfall_kwh", "periods_short", "units_bought"),
]


@dataclass(frozen=True)
class Step:
    """One policy in one period. The forecast is its latest, without the margin."""

    period: int
    date: str
    policy: str
    demand_kwh: float
    forecast_kwh: float
    margin: float
    capacity_kwh: float
    shortfall_kwh: float
    units_ordered: int
    units_retired: int


@dataclass(frozen=True, eq=False)
class _Decision:
    """What was believed and decided at one time point. The forecast covers all periods."""

    forecast_kwh: Floats
    margin: float
    rolling: Course
    rule: Course


class Replanning(Study[list[Step]]):
    """Four policies, run through the scenario's demand as if it were not known in advance.

    Args:
        scenario: Its demand is revealed one period at a time.
        service_level: The fraction of its past errors that the forecast's reserve covers.
        past_kwh: Demand in the periods before the start, oldest first. The US series brings its
            own. With no past, the first period's demand is taken as known.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> Replanning(change(example(), periods=4)).run().summary["policy"].tolist()
        ['Perfect foresight', 'Rolling re-planning', 'Fixed plan', 'Rule of thumb']
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        *,
        service_level: float = 0.95,
        past_kwh: Sequence[float] | None = None,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        self.scenario = scenario
        self.total = scenario.horizon.periods
        self._service_level = SERVICE_LEVEL.checked("service_level", service_level)
        self._effort = Effort(prove, time_limit_s)
        self._past_kwh = demand_before_start(scenario)
        if past_kwh is not None:
            self._past_kwh = np.array(_PAST.checked("past_kwh", past_kwh), dtype=float)
        self.warnings: list[str] = []
        if not len(self._past_kwh):
            self.warnings.append(
                "No demand is known from before the start, so the forecast begins with the first "
                "period's, and learns trend, season and reserve as it goes."
            )
        self._broken_by_the_rule: list[str] = []
        self._foresight: Plan | None = None
        self._first: _Decision | None = None
        self._latest: _Decision | None = None
        self._schedules: list[Schedule] = []  # one a policy, run under the real demand
        self._steps: list[list[Step]] = []
        self._lay_out_if_ready()

    def _lay_out(self) -> None:
        self._problem = self.plant.problem
        self.warnings[:0] = self.plant.warnings

    @property
    def done(self) -> int:
        return len(self._steps)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each period and policy."""
        rows = [astuple(step) for steps in self._steps.copy() for step in steps]
        return pd.DataFrame(rows, columns=[column.name for column in fields(Step)])

    @property
    def summary(self) -> pd.DataFrame:
        """Each policy's cost and shortfall under the real demand; empty until the run has ended."""
        if self.done < self.total:
            return pd.DataFrame(columns=_SUMMARY_COLUMNS)
        assert self._foresight and self._first and self._latest
        # Late solves have little left to pay for, so their doubt is set against the whole cost.
        courses = zip(
            self._schedules[1:3], (self._latest.rolling, self._first.rolling), strict=True
        )
        planned = [relative_gap(run.cost, run.cost - course.doubt) for run, course in courses]
        gaps = self._foresight.gap, *planned, np.nan
        rows = []
        for policy, schedule, gap in zip(POLICIES, self._schedules, gaps, strict=True):
            cost, short_kwh = schedule.cost, schedule.shortfall_kwh
            if self._problem.shortfall_penalty_per_kwh is None:  # or the cost has it already
                cost += float(short_kwh @ self._problem.lost_income)
            counts = np.count_nonzero(short_kwh), schedule.ordered.sum()
            rows.append([policy, cost, cost - self._foresight.cost, gap, short_kwh.sum(), *counts])
        return pd.DataFrame(rows, columns=_SUMMARY_COLUMNS)

    def _work(self, runner: Runner) -> Iterator[list[Step]]:
        if self._foresight is None:
            for _, plan in runner.run({0: partial(self._effort.plan, self.plant)}):
                self._foresight = plan
        dates = time_point_labels(self.scenario)
        reserve = self.scenario.demand.reserve_fraction or 0.0
        while self.done < self.total and not runner.cancelled:
            now = self.done
            job = partial(_decide, self._problem, reserve, self._latest, now, *self._beliefs(now))
            for _, decision in runner.run({now: partial(job, self._effort)}):
                self._first, self._latest = self._first or decision, decision
                self._schedules = self._as_run()
                self._steps.append(self._observe(now, dates[now]))
                if self.done == self.total and self._broken_by_the_rule:
                    self.warnings.append(
                        "The rule of thumb neither looks ahead nor retires a unit early, so it "
                        f"breaks {' and '.join(self._broken_by_the_rule)}."
                    )
                yield self._steps[-1]

    def _beliefs(self, now: int) -> tuple[Floats, float]:
        """The forecast and its margin. This is the only place where a policy learns of demand."""
        months, demand_kwh = self.scenario.horizon.months_per_period, self._problem.demand_kwh
        seen = now if len(self._past_kwh) else max(now, 1)
        known_kwh = np.concatenate([self._past_kwh, demand_kwh[:seen]])
        ahead_kwh = forecast_kwh(known_kwh, self.total - seen, months)
        margin = learned_margin(known_kwh, self._problem.lead_periods, months, self._service_level)
        return np.concatenate([demand_kwh[:seen], ahead_kwh]), margin

    def _as_run(self) -> list[Schedule]:
        """Each policy's schedule, checked. Its spare units rest, except under the rule of thumb."""
        assert self._foresight and self._first and self._latest
        schedules = [
            self._foresight.solution,
            dispatched(self._problem, self._latest.rolling.held),
            dispatched(self._problem, self._first.rolling.held),
            all_in_use(self._problem, self._latest.rule.held),
        ]
        for policy, schedule in zip(POLICIES, schedules, strict=True):
            broken = sorted(set(schedule.violations) - {"demand", "reserve_fraction"})
            if policy == POLICIES[-1] and set(broken) <= _BEYOND_THE_RULE:
                self._broken_by_the_rule = broken
            elif broken:
                raise SolverError(f"{policy}: its schedule breaks {', '.join(broken)}.")
        return schedules

    def _observe(self, now: int, date: str) -> list[Step]:
        assert self._first and self._latest
        demand_kwh = float(self._problem.demand_kwh[now])
        decisions = None, self._latest, self._first, self._latest
        return [
            Step(
                now,
                date,
                policy,
                demand_kwh,
                forecast_kwh=float(decision.forecast_kwh[now]) if decision else demand_kwh,
                margin=decision.margin if decision else 0.0,
                capacity_kwh=float(schedule.on_site_kwh[now]),
                shortfall_kwh=float(schedule.shortfall_kwh[now]),
                units_ordered=int(schedule.ordered[:, now].sum()),
                units_retired=sum(int(f.salvaged[:, now].sum()) for f in schedule.fleets),
            )
            for policy, schedule, decision in zip(POLICIES, self._schedules, decisions, strict=True)
        ]


def _decide(
    problem: Problem,
    reserve_fraction: float,
    before: _Decision | None,
    now: int,
    expected_kwh: Floats,
    margin: float,
    effort: Effort,
    cancel: threading.Event | None,
) -> _Decision:
    wanted_kwh = expected_kwh * (1 + margin) * (1 + reserve_fraction)
    if reserve_fraction:  # it is held on the forecast, since the real demand is not known
        problem = replace(problem, least_supply_kwh=None, shortfall_penalty_per_kwh=None)
    rolling = revise_plan(
        problem, before.rolling if before else None, now, wanted_kwh, effort, cancel
    )
    rule = follow_rule(problem, before.rule if before else None, now, wanted_kwh)
    return _Decision(expected_kwh, margin, rolling, rule)
