"""The app in Chromium: how soon it responds once it is open, and its memory."""

import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from playwright.sync_api import expect

from benchmarks.measuring import COMMANDS, ON_ONE_CORE, Command, Row, compared, resident_mb, row
from tests.browser.driver import DESKTOP, PHONE, Server, Visit, open_browser, serve_app

# Resolves with the seconds from the next press of the mouse to the frame that shows a new plan.
WATCH_REDRAW = """() => {
    const marks = '.bt-results :is(.bt-capacity, .bt-contract) :is(rect.bar, path.line)';
    const shape = () => [...document.querySelectorAll(marks)]
        .map(mark => mark.getAttribute('height') ?? mark.getAttribute('d')).join();
    const before = shape();
    window.redrawn = new Promise((done, fail) => document.addEventListener('mousedown', () => {
        const start = performance.now();
        setTimeout(() => fail(new Error('The chart did not change.')), 20000);
        const look = () => shape() === before ? requestAnimationFrame(look)
            : requestAnimationFrame(() => done((performance.now() - start) / 1000));
        look();
    }, {once: true, capture: true}));
}"""
# Resolves with the seconds from letting go of a delivery to the frame that shows its new figures.
WATCH_FIGURES = """() => {
    window.redrawn = new Promise((done, fail) => window.addEventListener('pointerup', () => {
        const start = performance.now();
        setTimeout(() => fail(new Error('The figures did not change.')), 20000);
        const end = () => done((performance.now() - start) / 1000);
        new MutationObserver(() => requestAnimationFrame(end))
            .observe(document.querySelector('.bt-headline'), {subtree: true, childList: true});
    }, {once: true, capture: true}));
}"""
# Where each slider is clicked in turn, as a share of its track.
_SPREAD = (0.5, 0.7, 0.2, 0.6, 0.3)
_CLICKS = {
    "paper_life09": dict.fromkeys(("usage_rate", "unit_capacity_kwh", "life_months"), _SPREAD),
    # Much larger units would be held back by their power, and the chart would not change.
    "guarantee_warranty": {
        "usage_rate": (0.8, 0.6, 0.9, 0.7, 0.85),
        "unit_capacity_kwh": (0.2, 0.1, 0.3, 0.15, 0.25),
        "life_months": (0.4, 0.7, 0.5, 0.8, 0.45),
    },
}


def _response_s(browser: Any, server: Server, example: str) -> float:
    """Click the track, so that nothing can be solved ahead while the handle moves."""
    visit = Visit(browser, f"{server.url}?example={example}")
    visit.page.locator(".bt-results .bt-table").first.wait_for()
    times = []
    for shares in zip(*_CLICKS[example].values(), strict=True):
        for key, share in zip(_CLICKS[example], shares, strict=True):
            visit.page.wait_for_timeout(1000)  # the curves and the proof have begun by then
            track = visit.control(key).locator(".noUi-base").bounding_box()
            visit.page.evaluate(WATCH_REDRAW)
            visit.page.mouse.click(track["x"] + track["width"] * share, track["y"] + 2)
            times.append(visit.page.evaluate("window.redrawn"))
    visit.close()
    return statistics.median(times)


def _responses(browser: Any, prefix: Command, label: str) -> Iterator[Row]:
    with ExitStack() as stack:
        servers = [stack.enter_context(serve_app([*prefix, *command])) for command in COMMANDS]
        for example in _CLICKS:
            times = [[_response_s(browser, each, example) for each in servers] for _ in range(2)]
            yield compared(f"Slider to chart, {example}{label}", np.mean(times, axis=0), "s", 0.7)


def _drag_s(browser: Any, server: Server, size: tuple[int, int]) -> list[float]:
    visit = Visit(browser, f"{server.url}?example=guarantee_warranty", size)
    visit.page.locator(".bt-results .bt-table").first.wait_for()
    times = []
    for up_px in (25, -30) * 6:  # a finger that moves 15 px or less has only tapped
        visit.page.wait_for_timeout(500)
        visit.page.evaluate(WATCH_FIGURES)
        visit.drag_delivery(visit.page.locator(".bt-capacity .dot").first, up_px=up_px)
        times.append(visit.page.evaluate("window.redrawn"))
    visit.close()
    return times


def _memory_over_moves(visit: Visit, server: Server) -> tuple[float, float]:
    """The kernel's memory after 50 moves, and after 500 more, each of them drawn."""
    handle = visit.control("usage_rate").locator(".noUi-handle")
    kernel, readings = server.descendants()[:1], []
    for moves in (50, 500):
        for move in range(moves):
            before = visit.cost.inner_text()
            handle.press("ArrowLeft" if move % 50 < 25 else "ArrowRight")
            expect(visit.cost).not_to_have_text(before)
        readings.append(resident_mb(kernel))
    return readings[0], readings[1]


def run() -> Iterator[Row]:
    with open_browser() as browser, serve_app() as server:
        visit = Visit(browser, server.url).wait_for_chart()
        peak_mb = 0.0
        while "Optimal" not in visit.status.inner_text():
            peak_mb = max(peak_mb, resident_mb(server.descendants()))
            time.sleep(0.1)
        yield row("Kernel and worker, peak memory", peak_mb, "MB", 400)
        before_mb, after_mb = _memory_over_moves(visit, server)
        yield row(
            f"Kernel's growth over 500 moves, from {before_mb:.0f} MB",
            after_mb - before_mb,
            "MB",
            5,
        )
        visit.close()
        for hand, size in (("mouse", DESKTOP), ("finger", PHONE)):
            times = _drag_s(browser, server, size)
            yield row(f"Drag by {hand} to new figures, median", statistics.median(times), "s", 0.2)
            yield row("The slowest of those 12", max(times), "s", 0.2)
    with open_browser() as browser:
        yield from _responses(browser, (), "")
        yield from _responses(browser, ON_ONE_CORE, ", server on one core")
