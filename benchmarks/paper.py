"""The paper's five cases: quick plans, and proofs beside the printed formulation."""

from collections import deque
from collections.abc import Iterator

from battam_core import solve
from battam_core.plant.plant import Plant
from battam_core.solver.race import attempt
from benchmarks.cold import plan_command
from benchmarks.measuring import COMMANDS, Row, known_cases, quick_plan, row

TIME_OUT_S = 20


def _times(seconds: list[float]) -> str:
    each = ", ".join(f"{s:.2f}" if s < TIME_OUT_S else f">{TIME_OUT_S}" for s in seconds)
    return f"{sum(seconds):.1f} s ({each})"


def run() -> Iterator[Row]:
    cases = known_cases("paper_life")
    quick = [(*quick_plan(scenario), optimum) for _, scenario, optimum in cases]
    yield row("Quick plan, slowest", max(seconds for _, seconds, _ in quick), "s", 0.1)
    excess = max(plan.cost / optimum - 1 for plan, _, optimum in quick)
    yield row("Quick plan above the optimum, worst", 100 * excess, "%", 0.2)
    yield row("Quick plan's proved gap, worst", 100 * max(plan.gap for plan, _, _ in quick), "%", 1)

    commands = [plan_command(COMMANDS[0], scenario)[0] for _, scenario, _ in cases]
    yield row("Proofs by `battam plan`, from cold", _times(commands))
    for solver in ("auto", "highs"):
        plans = [
            solve(scenario, solver=solver, time_limit_s=TIME_OUT_S) for _, scenario, _ in cases
        ]
        seconds = [p.seconds if p.status == "optimal" else TIME_OUT_S for p in plans]
        yield row(f"Proofs, staged solve, {solver}", _times(seconds))
    for solver in ("glpk", "highs"):
        ends = [
            deque(attempt(Plant(s).cohorts, "printed", solver, TIME_OUT_S))[-1] for _, s, _ in cases
        ]
        seconds = [end.seconds if end.proved else TIME_OUT_S for end in ends]
        yield row(f"Proofs, printed form, {solver}", _times(seconds))
