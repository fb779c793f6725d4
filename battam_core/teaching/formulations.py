"""LP bounds, and a race between formulations."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.lessons import race_chart
from battam_core.display.tables import as_text
from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.forms import FORMULATIONS, build_model
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve
from battam_core.scenario.scenario import Scenario
from battam_core.solver.installed import check_installed
from battam_core.solver.race import Standing, attempt, lp_bound
from battam_core.solver.stages import relative_gap
from battam_core.text import markup
from battam_core.text.formatting import gap_percent, money, number
from battam_core.text.markup import Rows

NAMES = dict(zip(FORMULATIONS, ["Printed", "Cumulative", "Cumulative with cuts"], strict=True))


@lru_cache(maxsize=8)
def _prepared(scenario: Scenario) -> tuple[Plan, Cohorts]:
    plan = solve(scenario, quick=True)
    return plan, build_cohorts(plan.solution.problem)


def lp_bounds(scenario: Scenario, big_m_factor: float = 1) -> dict[str, float]:
    """Each formulation's LP bound. The factor loosens Eq. 16 in the printed one."""
    cohorts = _prepared(scenario)[1]
    models = {name: build_model(cohorts, name, big_m_factor) for name in FORMULATIONS}
    return {name: lp_bound(model) for name, model in models.items()}


def bounds_card(scenario: Scenario, big_m_factor: float) -> str:
    """The LP bounds under two plans, as HTML."""
    plan, currency = _prepared(scenario)[0], scenario.finance.currency
    cards = [("A good plan", money(plan.cost, currency), "battam's quick plan")]
    if plan.baseline_cost is not None:
        cards.append(("Rule of thumb", money(plan.baseline_cost, currency), "run to end of life"))
    rows = [
        [NAMES[name], number(bound), gap_percent(relative_gap(plan.cost, bound))]
        for name, bound in lp_bounds(scenario, big_m_factor).items()
    ]
    table = markup.table([["Formulation", f"LP bound ({currency})", "Gap of the good plan"], *rows])
    return markup.card(markup.figures(cards), table)


@dataclass(frozen=True)
class Race:
    """Each formulation's standings so far, and a plan to measure them against."""

    plan: Plan
    time_limit_s: float
    standings: dict[str, list[Standing]] = field(default_factory=dict)
    running: str = ""
    lp_bounds: dict[str, float] = field(default_factory=dict)  # where each starts


def race(
    cancel: threading.Event, scenario: Scenario, solver: str, time_limit_s: float
) -> Iterator[Race]:
    """The formulations take turns, so that none takes processor time from another."""
    check_installed(solver)
    plan, cohorts = _prepared(scenario)
    standings: dict[str, list[Standing]] = {}
    starts = lp_bounds(scenario)
    for name in FORMULATIONS:
        if cancel.is_set():
            return
        for standing in attempt(cohorts, name, solver, time_limit_s, cancel):
            standings = standings | {name: [*standings.get(name, []), standing]}
            yield Race(plan, time_limit_s, standings, name, starts)
    yield Race(plan, time_limit_s, standings, "", starts)


def race_rows(state: Race) -> Rows:
    currency = state.plan.scenario.finance.currency
    rows = [["Formulation", "Seconds", "Gap", "Best plan", "Bound"]]
    for name, (*_, last) in state.standings.items():
        gap = "optimal" if last.proved else as_text(last.gap, "gap")
        no_plan = "…" if name == state.running else "none found"
        cost = no_plan if last.cost is None else money(last.cost, currency)
        bound = money(last.bound, currency) if math.isfinite(last.bound) else "–"
        rows.append([NAMES[name], f"{last.seconds:.1f}", gap, cost, bound])
    return rows


def race_sentence(state: Race) -> str:
    """What this very run showed; empty until it has ended."""
    last = {NAMES[name]: run[-1] for name, run in state.standings.items()}
    if state.running or not last:
        return ""
    proofs = sorted((end.seconds, name) for name, end in last.items() if end.proved)
    if not proofs:
        highest = max(state.standings, key=lambda name: _climb(state, name)[-1][1])
        return f"None proved the optimum in time. “{NAMES[highest]}” reached the highest bound."
    times = ", then ".join(f"“{name}” in {seconds:.1f} s" for seconds, name in proofs)
    late = " and ".join(f"“{name}”" for name, end in last.items() if not end.proved)
    return f"The optimum was proved by {times}." + f" {late} ran out of time." * bool(late)


def _climb(state: Race, name: str) -> list[tuple[float, float]]:
    """Seconds and bounds, from the LP bound on. A solver reports weaker ones as it starts."""
    start = state.lp_bounds[name]
    return [(0, start), *((s.seconds, s.bound) for s in state.standings[name] if s.bound >= start)]


def race_board(state: Race) -> Parts:
    plan = state.plan
    every = [standing for run in state.standings.values() for standing in run]
    longest_s = max([state.time_limit_s, *(s.seconds for s in every)])
    cheapest = min([plan.cost, *(s.cost for s in every if s.cost is not None)])
    climbs = {NAMES[name]: _climb(state, name) for name in state.standings}
    chart = race_chart(climbs, cheapest, longest_s, plan.scenario.finance.currency)
    return [chart, markup.notes([race_sentence(state)], "info"), table_card(race_rows(state))]
