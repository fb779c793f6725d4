"""The frames that bind controls to views."""

import asyncio
import subprocess
import sys
import threading

import pytest

from battam_core import InputError
from battam_core.teaching import table5
from battam_core.widgets.background import Background
from battam_core.widgets.lessons.live import Experiment, Explorer, slider
from battam_core.widgets.lessons.views import Text
from tests.widgets.test_controls import page_text

PATIENCE_S = 60  # only a failing test waits so long


def test_an_error_is_shown_as_text_and_the_last_good_result_stays_faded():
    def compute(x):
        if x == 3:
            raise InputError("x", "<b>is three</b>")
        return f"x is {x}"

    panel = Explorer(compute, Text(), x=slider("x", 1, 0, 5, 1))
    for value, shown, faded in [(3, "x is 1", True), (4, "x is 4", False)]:
        panel.controls["x"].value = value
        panel.background.wait()
        assert (page_text(panel.view), "bt-stale" in panel.view._dom_classes) == (shown, faded)
        assert ("&lt;b&gt;is three" in panel.message.value) == faded


@pytest.mark.parametrize("how", ["button", "control"])
def test_a_running_experiment_stops_and_draws_nothing_more(how):
    drawn = threading.Event()

    def produce(cancel, x):
        yield "first"
        drawn.set()
        cancel.wait(PATIENCE_S)
        yield "late"

    panel = Experiment("Go", produce, Text(), x=slider("x", 1, 0, 5, 1))
    panel.button.click()
    assert drawn.wait(PATIENCE_S) and panel.button.description == "Stop"
    if how == "button":
        panel.button.click()
    else:
        panel.controls["x"].value = 2
    panel.background.wait()
    assert (page_text(panel.view), panel.button.description) == ("first", "Go")
    assert ("bt-stale" in panel.view._dom_classes) == (how == "control")
    assert "bt-is-stopped" in panel._status.value


def test_a_result_is_faded_while_the_next_is_worked_out_and_the_latest_input_wins():
    started, release, drawn = threading.Event(), threading.Event(), []

    def compute(x):
        if x == 2:
            started.set()
            release.wait(PATIENCE_S)
        return str(x)

    panel = Explorer(compute, Text(), x=slider("x", 1, 0, 5, 1))
    panel.view.children[0].observe(lambda event: drawn.append(event["new"]), "value")
    panel.controls["x"].value = 2
    assert started.wait(PATIENCE_S) and "bt-stale" in panel.view._dom_classes
    panel.controls["x"].value = 3
    release.set()
    panel.background.wait()
    assert drawn == ["3"] and "bt-stale" not in panel.view._dom_classes


def test_a_result_already_on_its_way_to_the_page_is_dropped_once_cancelled():
    async def results(is_cancelled):
        background, delivered = Background(), []
        background.start(lambda _: ["result"], delivered.append, delivered.append)
        background.wait()  # the event loop is blocked, so the result and the end wait in its queue
        if is_cancelled:
            background.cancel()
        await asyncio.sleep(0)
        return delivered

    assert [asyncio.run(results(cancelled)) for cancelled in (False, True)] == [
        ["result", None],
        [],
    ]


def test_proofs_that_run_out_of_time_are_not_called_finished(monkeypatch):
    monkeypatch.setattr(table5, "solve_in_stages", lambda scenario, cancel: [])
    panel = Experiment("Go", table5.improving_plans, Text())
    panel.button.click()
    panel.background.wait()
    assert "unproved" in panel._status.value
    assert "bt-is-optimal" not in panel._status.value


def test_an_experiment_that_fails_says_why():
    def produce(_):
        raise InputError("x", "is wrong")

    panel = Experiment("Go", produce, Text())
    panel.button.click()
    panel.background.wait()
    assert "x: is wrong" in panel.message.value
    assert panel._status.value == ""


def test_python_lets_a_running_job_end_before_it_exits():
    """A thread that Python stops within a solver aborts the whole process."""
    program = """
import threading
from battam_core.widgets.background import Background

def job(cancel):
    started.set()
    cancel.wait()
    print("ended", flush=True)
    return []

started = threading.Event()
Background().start(job, print, print)
started.wait()
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "ended\n"
