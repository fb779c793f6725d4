"""A user who does random things in the app, and does each again in Python, without widgets.

Python's side takes only what the user sees: a box's unit, and where a handle was let go.
"""

import json
import random
import re
from contextlib import suppress
from urllib.parse import urlsplit

from playwright.sync_api import expect

from battam_core import InputError, differences, example
from battam_core.editing.adjusting import adjust
from battam_core.editing.typing_in import set_input
from battam_core.io.exports.link import unpack
from battam_core.scenario.examples import OFFERED_EXAMPLES
from battam_core.scenario.keys import key_for
from battam_core.scenario.paths import describe, split_key
from battam_core.widgets.groups import GROUPS
from battam_core.widgets.state import read_address
from tests.browser.driver import wait_for

KEPT_EACH_WAY = 20
ADDRESS_PAUSE_MS = 400
CHOICES = {
    "months_per_period": {"Month": 1, "Quarter": 3, "Year": 12},
    "timing": {"At its start": "start", "In its middle": "middle", "At its end": "end"},
}
KEYS_IN_SIGHT = """part => [...document.querySelectorAll(`[class*=bt-key-]:has(${part})`)]
    .filter(control => control.offsetHeight)
    .map(control => /bt-key-(\\w+)/.exec(control.className)[1])"""
# The labels of the sliders whose handle is not at the step nearest to the number in their box.
ASTRAY = """() => [...document.querySelectorAll('.bt-control:has(.noUi-base)')].filter(control => {
    const slider = control.querySelector('.noUi-target').noUiSlider, {range, step} = slider.options;
    const typed = parseFloat(control.querySelector('input').value.replaceAll(',', ''));
    const wanted = Math.min(Math.max(typed, range.min), range.max);
    return control.offsetHeight && !control.matches('.bt-invalid')
        && Math.abs(slider.get() - wanted) > 0.51 * step;
}).map(control => control.querySelector('label').textContent)"""


def shown_scenario(app):
    """The scenario in the address bar, which the kernel keeps up to date."""
    address = urlsplit(app.page.evaluate("location.href"))
    return read_address(address.query, address.fragment)[0].scenario


def expect_scenario(app, wanted, delay_ms=0):
    """The page comes to hold this scenario, and still does when any echo would have arrived."""
    with suppress(AssertionError):
        wait_for(lambda: shown_scenario(app) == wanted, seconds=30)
        app.page.wait_for_timeout(2 * delay_ms + ADDRESS_PAUSE_MS)
    shown = shown_scenario(app)
    assert shown == wanted, differences(shown, wanted).to_string()


class Walk:
    def __init__(self, app, seed, delay_ms):
        self.app, self.page, self.delay_ms = app, app.page, delay_ms
        self.dice = random.Random(seed)
        self.steps, self.position = [(example(), example())], 0  # each is a scenario and its origin
        self.log = []

    @property
    def scenario(self):
        return self.steps[self.position][0]

    def go(self, length):
        edits = [self.type, self.type, self.drag, self.drag, self.press_keys, self.choose]
        from_header = [self.pick_example, self.undo, self.undo, self.redo, self.reset]
        for _ in range(length):
            if self.page.locator(".bt-fold.mod-active").count() < 2:
                self.fold()
                self.check()
            action = self.dice.choice([*edits, *from_header, self.fold, self.fold, self.reload])
            action()
            if action in edits and self.dice.random() < 0.3:  # before the page has answered
                self.dice.choice(from_header)()
            try:
                self.check()
            except AssertionError as error:
                raise AssertionError("\n".join([*self.log, str(error)])) from None

    def check(self):
        with suppress(AssertionError):
            wait_for(lambda: self.kept_history() == self.history_to_keep(), seconds=30)
        expect_scenario(self.app, self.scenario, self.delay_ms)
        assert self.kept_history() == self.history_to_keep(), "Undo and Redo differ"
        with suppress(AssertionError):
            wait_for(lambda: not self.page.evaluate(ASTRAY), seconds=30)
        assert self.page.evaluate(ASTRAY) == [], "a handle and its box differ"

    def kept_history(self):
        if text := self.page.evaluate("Object.values(sessionStorage)[0]"):
            work = json.loads(text)
            scenarios = [unpack(packed) for packed in work["scenarios"]]
            steps = [(scenarios[step[0]], scenarios[step[1]]) for step in work["steps"]]
            return steps, work["position"]
        return None

    def history_to_keep(self):
        first = max(0, self.position - KEPT_EACH_WAY)
        return self.steps[first : self.position + KEPT_EACH_WAY + 1], self.position - first

    def record(self, scenario, origin):
        if (scenario, origin) != self.steps[self.position]:
            self.steps[self.position + 1 :] = [(scenario, origin)]
            self.position += 1

    def edit(self, key, value, is_slid=False):
        key = key_for(split_key(key)[0], 0)
        with suppress(InputError):  # the page refuses it too
            if is_slid:
                edited = adjust(self.scenario, {key: value}, scale_price=True)
            else:
                edited = set_input(self.scenario, key, value, True)
            self.record(edited, self.steps[self.position][1])

    def keys_with(self, part):
        return self.page.evaluate(KEYS_IN_SIGHT, part)

    def stored(self, key, shown):
        label = self.app.control(key).locator("label").first.inner_text()
        sizes = {r"\(%": 0.01, "million": 1e6, r"\(MWh?\)": 1000}
        size = next((size for unit, size in sizes.items() if re.search(unit, label)), 1)
        if key == "life_months":
            size = self.scenario.horizon.months_per_period
        return float(f"{round(shown, 10) * size:.12g}")

    def handle_value(self, key):
        track = self.app.control(key).locator(".noUi-target")
        return track.evaluate("track => track.noUiSlider.get()")

    def fold(self):
        title = self.dice.choice(list(GROUPS))
        self.log.append(f"fold {title}")
        self.app.click(title)

    def type(self):
        key = self.dice.choice(self.keys_with(".noUi-handle"))
        before = self.app.control(key).locator("input").input_value()
        shown = float(f"{(self.handle_value(key) or 3) * self.dice.choice([0.5, 0.8, 1.1, 3]):.2g}")
        self.log.append(f"type {shown} in {key}")
        if f"{shown:,.12g}" != before:
            value = self.stored(key, shown)
            self.edit(key, [value] if describe(key).shape == "list" else value)
            self.app.type_into(key, f"{shown:,.12g}")

    def drag(self):
        key, share = self.dice.choice(self.keys_with(".noUi-handle")), self.dice.random()
        self.log.append(f"drag {key} to {share:.2f}")
        self.move(key, lambda: self.app.drag(key, share))

    def press_keys(self):
        key = self.dice.choice(self.keys_with(".noUi-handle"))
        arrow = self.dice.choice(["ArrowLeft", "ArrowRight"])
        self.log.append(f"hold {arrow} on {key}")
        handle = self.app.control(key).locator(".noUi-handle")

        def hold():
            handle.blur()
            handle.focus()
            for _ in range(3):
                self.page.keyboard.down(arrow)
            self.page.keyboard.up(arrow)

        self.move(key, hold)

    def move(self, key, gesture):
        before, size = self.handle_value(key), self.stored(key, 1)
        track = self.app.control(key).locator(".noUi-target")
        track.evaluate("track => track.noUiSlider.on('change.walk', ([at]) => window.letGoAt = at)")
        self.page.evaluate("at => window.letGoAt = at", before)
        gesture()
        if abs((after := self.page.evaluate("window.letGoAt")) - before) > 1e-9:
            self.edit(key, float(f"{round(after, 10) * size:.12g}"), is_slid=True)

    def choose(self):
        for key in sorted(CHOICES.keys() & self.keys_with("select"))[:1]:
            label = self.dice.choice(list(CHOICES[key]))
            self.log.append(f"choose {label} for {key}")
            menu = self.app.control(key).locator("select")
            if menu.input_value() != label:
                menu.select_option(value=label)
                self.edit(key, CHOICES[key][label])

    def pick_example(self):
        picked = example(self.dice.choice(OFFERED_EXAMPLES))
        self.log.append(f"pick {picked.name}")
        self.app.choose_example(picked.name)
        self.record(picked, picked)

    def undo(self, button="Undo", by=-1):
        if 0 <= self.position + by < len(self.steps):
            self.log.append(button)
            self.app.click(button)
            self.position += by

    def redo(self):
        self.undo("Redo", 1)

    def reset(self):
        self.log.append("Reset")
        self.app.click("Reset")
        origin = self.steps[self.position][1]
        self.record(origin, origin)

    def reload(self):
        self.check()
        self.log.append("reload")
        self.steps, self.position = self.history_to_keep()
        self.page.reload()
        expect(self.app.control("usage_rate").locator(".noUi-handle")).to_be_visible()
