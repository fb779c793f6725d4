"""Dispatch, fade under a duty, and the search for a wear price."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from battam_core import WearSweep, change, dispatch, example, predict_life
from battam_core.operation.series import made_up_prices
from benchmarks.measuring import Row, row


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run() -> Iterator[Row]:
    hourly, noise = made_up_prices().values, np.random.default_rng(0)
    for minutes, target_s in ((60, 1), (15, 5)):
        prices = hourly.repeat(60 // minutes) + noise.normal(0, 5, 525_600 // minutes)
        for lowered in (prices, prices - 50):
            work = partial(dispatch, lowered, 1000, 4000, 0.86, step_minutes=minutes)
            what = f"A year in steps of {minutes} minutes, {np.mean(lowered < 0):.0%} negative"
            yield row(what, _seconds(work), "s", target_s)
    duty = {"step_minutes": 15, "values": work().stored_kwh / 4000}
    for model in ("LFP-250Ah", "LFP"):
        seconds = _seconds(partial(predict_life, model, duty=duty))
        yield row(f"{model} under a year's duty by the quarter-hour", seconds, "s", 0.1)
    for months in (12, 3, 1):
        # Each has an efficiency of its own, so that no dispatch is remembered from the last.
        values = {"months_per_period": months, "round_trip_efficiency": 0.85 + months / 1000}
        plant = change(example("guarantee_cell"), prices="made-up year", **values)
        what = f"The best wear price of a 20-year plant, in {plant.horizon.periods} periods"
        yield row(what, _seconds(WearSweep(plant).run), "s", 10)
