"""Plant-sized cases, and the plant examples."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from timeit import repeat

from battam_core import example, solve
from benchmarks.measuring import Row, known_cases, plan_with_memory, quick_plan, row


def run() -> Iterator[Row]:
    examples = [(name, example(name), None) for name in ("plant_400mwh", "two_types")]
    for name, scenario, best_known in [*known_cases("plant"), *examples]:
        plan, seconds = quick_plan(scenario, repeats=3)
        yield row(f"{name}: quick plan, proved within {plan.gap:.2%}", seconds, "s", 2)
        if best_known:
            excess = 100 * (plan.cost / best_known - 1)
            yield row(f"{name}: quick plan above the best known", excess, "%", 0.1)
        time_limit_s, gap = (10, 0.75) if name in ("plant_yearly", "plant_quarterly") else (20, 2)
        final, peak_mb = plan_with_memory(scenario, "--time-limit", str(time_limit_s))
        yield row(f"{name}: proved gap with {time_limit_s} s allowed", 100 * final["gap"], "%", gap)
        if name == "plant_monthly":
            yield row(f"{name}: peak memory", peak_mb, "MB", 1000)

    for name in ("guarantee_cell", "guarantee_warranty", "guarantee_two_types"):
        seconds = median(repeat(partial(solve, example(name), quick=True), number=1))
        plan = solve(example(name), quick=True)
        is_by_quarter = plan.scenario.horizon.months_per_period == 3
        yield row(f"{name}: quick plan, with its replay", seconds, "s", 1)
        yield row(f"{name}: its proved gap", 100 * plan.gap, "%", 1 if is_by_quarter else None)
        yield row(f"{name}: proved gap with 20 s allowed", 100 * solve(plan.scenario).gap, "%")
