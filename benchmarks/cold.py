"""Times from a standing start, as a user meets them: nothing is warm, and every import counts."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import expect

from battam_core import Scenario, change, example, save_scenario, solve
from battam_core.io.exports.link import to_query
from battam_core.text.formatting import money
from benchmarks.measuring import COMMANDS, ON_ONE_CORE, Command, Row, compared, row
from tests.browser.driver import DESKTOP, Server, Visit, open_browser, serve_app

PROOF_SEEDS = range(3000, 3020)
# The page notes the frame that first shows a chart of any kind, and the one with the live chart.
_NOTE_FRAMES = """new MutationObserver(() => {
    const live = '.bt-capacity rect.bar';
    for (const [name, shown] of [['pictureAt', `#bt-first svg, ${live}`], ['liveAt', live]])
        if (!(name in window) && document.querySelector(shown)) {
            window[name] = 0;
            requestAnimationFrame(() => (window[name] = Date.now() / 1000));
        }
}).observe(document, {childList: true, subtree: true})"""


def _example(name: str) -> Scenario:
    """Without its ranges, which an earlier release would not read."""
    return change(example(name), ranges=None)


def _open(browser: Any, urls: Sequence[str]) -> tuple[list[Visit], float, float]:
    """The visits, and the seconds until all have a picture and until all are live."""
    visits = [Visit(browser, "about:blank", DESKTOP) for _ in urls]
    for visit in visits:
        visit.page.add_init_script(_NOTE_FRAMES)
    started = time.time()
    for visit, url in zip(visits, urls, strict=True):
        visit.page.evaluate("url => void setTimeout(() => location.assign(url))", url)
    for visit in visits:
        visit.page.wait_for_url("**/app.ipynb*", wait_until="commit", timeout=0)
        visit.page.wait_for_function("window.liveAt", polling=250, timeout=300_000)
    picture, live = np.max([v.page.evaluate("[pictureAt, liveAt]") for v in visits], axis=0)
    return visits, picture - started, live - started


def _openings(browser: Any, prefix: Command, label: str) -> Iterator[Row]:
    link = to_query(change(_example("paper_life08"), usage_rate=0.63), {})
    starts = []
    for command in COMMANDS * 3:
        started = time.monotonic()
        with serve_app([*prefix, *command]):
            starts.append(time.monotonic() - started)
    by_command = np.median(np.reshape(starts, (3, -1)), axis=0)
    yield compared(f"`battam app` to a server that answers{label}", by_command, "s")
    with ExitStack() as stack:
        servers = [stack.enter_context(serve_app([*prefix, *command])) for command in COMMANDS]
        times = []
        for query in ("", link) * 4:
            for server in servers:
                time.sleep(1.5)
                (visit,), *seconds = _open(browser, [f"{server.url}?{query}"])
                times.append(seconds)
                visit.close()
    picture, live = np.median(np.reshape(times, (8, -1, 2)), axis=0).T
    yield compared(f"Opening to a chart with its cost{label}", picture, "s")
    yield compared(f"Opening to live sliders and charts{label}", live, "s")


def _memory_gb(server: Server) -> tuple[float, float]:
    """Of all the server's processes: with shared pages counted once, and counted in each."""
    top, sizes = psutil.Process(server.process.pid), []
    for process in (top, *top.children(recursive=True)):
        with suppress(psutil.Error):
            used = process.memory_full_info()
            sizes.append((used.pss, used.rss))
    return tuple(np.sum(sizes, axis=0) / 1e9)


def _ten_visits(browser: Any) -> Iterator[Row]:
    scenarios = [change(_example("paper_life03"), usage_rate=0.5 + n / 20) for n in range(10)]
    costs, results = [money(solve(scenario).cost, "$") for scenario in scenarios], []
    for command in COMMANDS:
        with serve_app(command) as server:
            time.sleep(3)
            urls = [f"{server.url}?{to_query(scenario, {})}" for scenario in scenarios]
            visits, picture, live = _open(browser, urls)
            sizes = [_memory_gb(server)]
            for visit in visits:
                expect(visit.status).not_to_contain_text("improving")
                sizes.append(_memory_gb(server))
            right = sum(v.cost.inner_text() == cost for v, cost in zip(visits, costs, strict=True))
            for visit in visits:
                visit.close()
            time.sleep(8)
            results.append(
                (picture, live, *np.max(sizes, axis=0), right, len(server.descendants()))
            )
    picture, live, shared, resident, right, left = np.transpose(results)
    yield compared("Ten visits at once: until all have a chart", picture, "s")
    yield compared("Ten visits at once: until all are live", live, "s")
    yield compared("Ten visits at once: memory (PSS)", shared, "GB")
    yield compared("Ten visits at once: memory (RSS)", resident, "GB")
    yield row("Ten visits at once: showing their own optimum", right[0], "", 10, at_least=True)
    for count in right[1:]:
        yield row("The same for the other", count)
    yield row("Processes left 8 s after closing them", left[0], "", 0)


def plan_command(command: Command, scenario: Scenario, *flags: str) -> tuple[float, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, file := Path(folder, "case.toml"))
        started = time.monotonic()
        done = subprocess.run([*command, "plan", file, "--json", *flags], capture_output=True)
        return time.monotonic() - started, json.loads(done.stdout)


def _paper_sized(seed: int) -> Scenario:
    random = np.random.default_rng(seed)
    year, quarters = int(random.integers(1974, 2015)), int(random.integers(3, 13))
    return change(_example("paper_life09"), us_sales_from_year=year, life_months=3 * quarters)


def _hard_time_limits(long: Scenario) -> Iterator[Row]:
    tables = long.to_dict()
    tables["battery"] += example("two_types").to_dict()["battery"][:1]
    tables["battery"][1] |= {"initial_units": [], "om_cost": 2750, "storage_cost": 875}
    for name, scenario in [
        ("two types", Scenario.from_dict(tables)),
        ("a full site", change(long, max_units_on_site=100)),
    ]:
        seconds, plan = plan_command(COMMANDS[0], scenario, "--time-limit", "2")
        yield row(f"`--time-limit 2` at 800 periods, with {name}", seconds, "s", 3)
        yield row("Its proved gap", 100 * plan["gap"], "%")


def _plans() -> Iterator[Row]:
    runs = [[plan_command(c, _paper_sized(seed)) for c in COMMANDS] for seed in PROOF_SEEDS]
    seconds = np.array([[each for each, _ in run] for run in runs])
    yield compared(f"{len(runs)} paper-sized proofs by `battam plan`", seconds.sum(0), "s")
    yield compared("Their median", np.median(seconds, axis=0), "s")
    proved = sum(run[0][1]["status"] == "optimal" for run in runs)
    yield row("Of those, proved", proved, "", len(runs), at_least=True)
    short = _example("plant_400mwh")
    long = change(short, periods=10 * short.horizon.periods)
    yield from _hard_time_limits(long)
    for command, name in zip(COMMANDS, ("", ", the other"), strict=False):
        base_s = statistics.median(
            plan_command(command, short, "--quick")[1]["seconds"] for _ in range(3)
        )
        ratio = plan_command(command, long, "--quick")[1]["seconds"] / base_s
        yield row(f"Quick plan, 800 periods over 80{name}", ratio, "×", None if name else 20)
        limited_s = plan_command(command, long, "--time-limit", "2")[0]
        yield row(f"`--time-limit 2` at 800 periods{name}", limited_s, "s", None if name else 3)


def run() -> Iterator[Row]:
    with open_browser() as browser:
        yield from _openings(browser, (), "")
        yield from _openings(browser, ON_ONE_CORE, ", on one core")
        yield from _ten_visits(browser)
    yield from _plans()
