"""Quick plans of plain guarantees, the studies that rest on them, and a published page.

Set BATTAM_FIRST_SEED to measure other guarantees.
"""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from battam_core import GlobalSensitivity, Scenario, change, example, publish, solve
from benchmarks.measuring import COMMANDS, Row, compared, row
from tests.browser.driver import Visit, open_browser

_GUARANTEES = 60
_FIRST_PICTURE_DRAWS = 10
_HEAT_MAP = (
    "sweep guarantee_warranty --steps 15 --json --input unit_price --values 9e5..1.8e6 "
    "--input2 discount_rate_per_year --values2 0.03..0.11"
)
# Resolves with the seconds from each of a slider's events to the frame that shows its plan.
_SLIDE = """async () => {
    const slider = document.querySelector('input'), times = [];
    for (let value = 0; value < slider.max; value++) {
        const changed = new Promise(done =>
            new MutationObserver(done).observe(plan, {childList: true}));
        const start = performance.now();
        slider.value = value;
        slider.dispatchEvent(new Event('input', {bubbles: true}));
        await changed;
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - start);
    }
    return times.map(ms => ms / 1000);
}"""


def plain_guarantee(seed: int) -> Scenario:
    """One of the two plain examples, with another size, unit, prices and fade."""
    random = np.random.default_rng(seed)
    has_a_cell = random.random() < 0.5
    size = np.exp(random.uniform(np.log(0.12), np.log(3)))
    unit_kwh = float(random.choice([2500, 3900, 5000, 6250]))
    running_cost = random.uniform(0, 12_000)
    values = {
        "kwh": 4e5 * size,
        "power_kw": 1e5 * size,
        "unit_capacity_kwh": unit_kwh,
        "unit_power_kw": unit_kwh / 4,
        "unit_price": unit_kwh * random.uniform(120, 400),
        "price_change_per_year": random.uniform(-0.08, 0.02),
        "order_cost": np.exp(random.uniform(np.log(2e4), np.log(2e6))),
        "discount_rate_per_year": random.uniform(0.02, 0.12),
        "usage_rate": random.uniform(0.85, 1),
        "salvage_fraction": random.uniform(0, 0.4),
        "om_cost": running_cost,
        "storage_cost": running_cost,
    }
    if has_a_cell:
        values["temperature_c"] = random.uniform(15, 40)
        values["cycles_per_year"] = random.uniform(200, 600)
    return change(example("guarantee_cell" if has_a_cell else "guarantee_warranty"), **values)


def _quick_plans() -> Iterator[Row]:
    first_seed = int(os.environ.get("BATTAM_FIRST_SEED", 0))
    times = []
    for scenario in map(plain_guarantee, range(first_seed, first_seed + _GUARANTEES)):
        started = time.perf_counter()
        solve(scenario, quick=True)
        times.append(time.perf_counter() - started)
    yield row(f"Quick plan of {len(times)} guarantees, median", statistics.median(times), "s", 0.06)
    yield row("The slowest of them", max(times), "s")


def _with_fixed_orders(seed: int) -> Scenario:
    """A plain example with a few later deliveries fixed, and perhaps a larger first one."""
    random = np.random.default_rng(seed)
    scenario = example("guarantee_warranty" if seed % 2 else "guarantee_cell")
    periods = random.choice(np.arange(1, 80), random.integers(1, 5), replace=False)
    orders = [{"period": n, "units": random.choice([0, 1, 3, 6, 12, 40])} for n in periods]
    if random.random() < 0.4:
        first_units = solve(scenario, quick=True).orders["units"][0]
        orders.append({"period": 0, "units": first_units + random.integers(0, 20)})
    return change(scenario, orders=orders)


def _fixed_orders() -> Iterator[Row]:
    plans = [solve(_with_fixed_orders(seed), quick=True) for seed in range(80)]
    what = f"Quick plan of {len(plans)} guarantees with fixed orders"
    yield row(f"{what}: the slowest", max(plan.seconds for plan in plans), "s", 0.3)
    yield row(f"{what}: the widest gap", 100 * max(plan.gap for plan in plans), "%", 1.5)


def _heat_map() -> Row:
    times = []
    for command in COMMANDS:
        started = time.monotonic()
        subprocess.run([*command, *_HEAT_MAP.split()], capture_output=True, check=True)
        times.append(time.monotonic() - started)
    return compared("Heat map of 15×15 on a plant, from cold", times, "s", 0.4)


def _all_inputs() -> Iterator[Row]:
    started = time.monotonic()
    study = GlobalSensitivity(example("guarantee_warranty"), outcome="profit")
    first_s = 0.0
    for _ in study.stream():
        if not first_s and len(study.draws) >= _FIRST_PICTURE_DRAWS:
            first_s = time.monotonic() - started
    assert study.indices is not None
    yield row(f"All inputs at once: the first {_FIRST_PICTURE_DRAWS} draws", first_s, "s", 2)
    yield row(f"All inputs at once: {study.total:,} plans", time.monotonic() - started, "s", 30)


def _published(name: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "page.html")
        started = time.monotonic()
        publish(example(name), path)
        yield row(f"{name}: publishing", time.monotonic() - started, "s")
        yield row(f"{name}: the page's size", path.stat().st_size / 1e6, "MB", 3)
        with open_browser() as browser:
            page = Visit(browser, path.as_uri()).page
            opened_ms = page.evaluate("performance.getEntriesByType('navigation')[0].duration")
            yield row(f"{name}: opening it", opened_ms / 1000, "s", 0.5)
            page.wait_for_timeout(500)  # no hand is quicker, and the browser is still starting
            times = page.evaluate(_SLIDE) + page.evaluate(_SLIDE)
            yield row(f"{name}: a slider's answer, median", statistics.median(times), "s", 0.05)
            yield row(f"{name}: the slowest", max(times), "s", 0.05)


def run() -> Iterator[Row]:
    yield from _quick_plans()
    yield from _fixed_orders()
    yield _heat_map()
    yield from _all_inputs()
    yield from _published("paper_life09")
    yield from _published("guarantee_warranty")
