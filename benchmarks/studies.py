"""Times of the studies, each with the start-up of any pool. Run: python benchmarks/studies.py"""

import time
from collections.abc import Callable
from typing import Any

from battam_core import HeatMap, PaperStudy, Replanning, StressTest, example, solve


def run() -> list[dict[str, Any]]:
    scenario = example()
    spreads = {"demand_spread": 0.1, "fade_spread": 0.2, "price_spread": 0.1}
    studies: list[tuple[str, float, Callable[[], Any]]] = [
        ("Fig. 6, 45 points", 5, lambda: PaperStudy("fig6")),
        (
            "Heat map, 15×15 points",
            20,
            lambda: HeatMap(scenario, "usage_rate", 15, "unit_capacity_kwh", 15),
        ),
        (
            "Stress test, a quick plan and 1,000 draws",
            1,
            lambda: StressTest(solve(scenario, quick=True), draws=1000, **spreads),
        ),
        ("Rolling re-planning, 20 quarters", 3, lambda: Replanning(scenario)),
    ]
    rows = []
    for what, target_s, make in studies:
        started = time.perf_counter()
        table = make().run().table
        measured_s = round(time.perf_counter() - started, 2)
        if table.empty or ("cause" in table and table["cause"].any()):
            raise RuntimeError(f"{what}: some points were not solved")
        rows.append({"what": what, "measured": measured_s, "target": target_s, "unit": "s"})
    return rows


if __name__ == "__main__":
    for row in run():
        print("{what}: {measured} {unit} (target {target} {unit})".format(**row))
