"""The app in Chromium: how soon it responds once it is open, and its memory."""

import statistics
import time
from collections.abc import Iterator

import psutil
from playwright.sync_api import expect

from benchmarks.measuring import Row, resident_mb, row
from tests.browser.driver import Server, Visit, open_browser, serve_app

# Resolves with the seconds from the next press of the mouse to the frame that shows new bars.
WATCH_REDRAW = """() => {
    const chart = document.querySelector('.bt-capacity');
    const shape = () => [...chart.querySelectorAll('rect.bar')].map(b => b.getAttribute('height'));
    const before = shape().join();
    window.redrawn = new Promise(done => document.addEventListener('mousedown', () => {
        const start = performance.now();
        const look = () => shape().join() === before ? requestAnimationFrame(look)
            : requestAnimationFrame(() => done((performance.now() - start) / 1000));
        look();
    }, {once: true, capture: true}));
}"""


def _response_s(visit: Visit) -> float:
    """Click the track, so that nothing can be solved ahead while the handle moves."""
    times = []
    for move in range(15):
        key = ("usage_rate", "unit_capacity_kwh", "life_months")[move % 3]
        track = visit.control(key).locator(".noUi-base").bounding_box()
        visit.page.evaluate(WATCH_REDRAW)
        share = (0.5, 0.7, 0.2, 0.6, 0.3)[move // 3]
        visit.page.mouse.click(track["x"] + track["width"] * share, track["y"] + 2)
        times.append(visit.page.evaluate("window.redrawn"))
        visit.page.wait_for_timeout(1000)  # the proof has begun by then, and must be cancelled
    return statistics.median(times)


def _memory_over_moves(visit: Visit, server: Server) -> tuple[float, float]:
    """The kernel's memory after 50 moves, and after 500 more, each of them drawn."""
    handle = visit.control("usage_rate").locator(".noUi-handle")
    kernel, readings = server.descendants()[:1], []
    for moves in (50, 500):
        for move in range(moves):
            before = visit.cost.inner_text()
            handle.press("ArrowRight" if move % 50 < 25 else "ArrowLeft")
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
        yield row("Slider to redrawn chart, median", _response_s(visit), "s", 0.4)
        before_mb, after_mb = _memory_over_moves(visit, server)
        yield row(
            f"Kernel's growth over 500 moves, from {before_mb:.0f} MB",
            after_mb - before_mb,
            "MB",
            5,
        )
        visit.close()

        for process in filter(None, [psutil.Process(server.process.pid), server.seed]):
            process.cpu_affinity([0])  # its kernels inherit this
        visit = Visit(browser, server.url).wait_for_chart()
        yield row("Server on one core: slider to chart", _response_s(visit), "s")
        visit.close()
