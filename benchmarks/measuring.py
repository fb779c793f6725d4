"""What the parts of the benchmark share.

Set BATTAM_OTHER to the `battam` command of another installation to measure it in turns with this.
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from battam_core import Plan, Scenario, load_scenario, save_scenario, solve

Row = dict[str, Any]

Command = Sequence[str]

COMMANDS = [[str(Path(sys.executable).with_name("battam"))]]
COMMANDS += [[other] for other in filter(None, [os.environ.get("BATTAM_OTHER")])]
ON_ONE_CORE = ("taskset", "-c", "0")
CASES = Path(__file__).parents[1] / "tests/data/cases"


def row(what: str, measured: Any, unit: str = "", target: float | None = None, **more: Any) -> Row:
    return {"what": what, "measured": measured, "unit": unit, "target": target, **more}


def compared(what: str, values: Sequence[float], unit: str, share: float | None = None) -> Row:
    if len(values) == 1:
        return row(what, values[0], unit)
    both = f"{values[0]:.3g} against {values[1]:.3g} {unit}"
    return row(f"{what}: {both}", values[0] / values[1], "of the other", share)


def known_cases(prefix: str) -> list[tuple[str, Scenario, float]]:
    """Each case's name, its scenario and its best known cost."""
    with (CASES / "expected.csv").open(encoding="utf-8") as stream:
        costs = {line["case"]: float(line["best_cost"]) for line in csv.DictReader(stream)}
    names = [name for name in costs if name.startswith(prefix)]
    return [(name, load_scenario(CASES / f"{name}.toml"), costs[name]) for name in names]


def quick_plan(scenario: Scenario, repeats: int = 5) -> tuple[Plan, float]:
    """The quick plan, and the median of its times."""
    plans = [solve(scenario, quick=True) for _ in range(repeats)]
    return plans[0], statistics.median(plan.seconds for plan in plans)


def resident_mb(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 1e6


def plan_with_memory(scenario: Scenario, *flags: str) -> tuple[dict[str, Any], float]:
    """`battam plan` in a fresh process: its JSON, and the peak memory of it and its worker."""
    with tempfile.TemporaryDirectory() as folder:
        file, output = Path(folder, "case.toml"), Path(folder, "plan.json")
        save_scenario(scenario, file)
        command = [sys.executable, "-m", "battam_core", "plan", str(file), "--json", *flags]
        with output.open("w") as stream:
            process, peak_mb = psutil.Popen(command, stdout=stream, stderr=subprocess.DEVNULL), 0.0
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak_mb = max(peak_mb, resident_mb([process, *process.children()]))
                time.sleep(0.05)
        return json.loads(output.read_text("utf-8")), peak_mb
