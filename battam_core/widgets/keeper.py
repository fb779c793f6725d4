"""Keeping the app's work in the browser, so that it outlives the page's kernel.

The address holds the scenario. The tab's own storage holds the undo history, the pinned plans and
the typed orders, as JSON in which each scenario stands once and is referred to by its number.
"""

import json
from collections.abc import Callable, Sequence
from typing import Any

from battam_core.errors import BattamError
from battam_core.io.exports.link import pack, unpack
from battam_core.scenario.examples import honestly_titled
from battam_core.scenario.scenario import Scenario, is_identical
from battam_core.widgets.background import Background
from battam_core.widgets.browser_store import BrowserStore
from battam_core.widgets.history import Detour, Step
from battam_core.widgets.state import AppState, Pin, read_address, unopened

_STEPS_EACH_WAY = 20
_MOST_CHARACTERS = 2_000_000  # browsers keep about five million
_REST_S = 0.2


class Keeper:
    def __init__(self, state: AppState) -> None:
        self.state = state
        self.store = BrowserStore(self.hear, "your undo history, pinned plans and own orders")
        self._background, self._origin = Background(_REST_S), state.origin
        self._addressing = Background(_REST_S)
        self._address = state.first_address
        self._unsent_address = ""

    def hear(self, message: dict[str, Any]) -> None:
        with self.state.showing_errors():
            if message["event"] == "opened":
                self._opened(message)
            elif message["event"] == "moved":
                self._go_to(message["query"], message["fragment"])
            else:
                self.state.undo(1 if message["event"] == "undo" else -1)

    def wait(self) -> None:
        self._addressing.wait()
        self._background.wait()

    def _opened(self, message: dict[str, Any]) -> None:
        state = self.state
        try:
            if state.awaits_fragment:
                self._go_to(message["query"], message["fragment"])
                state.history.steps, state.history.position = [state.history.present], 0
            if message["kept"]:
                _restore(state, message["kept"])
        finally:
            state.awaits_fragment, self._origin = False, state.origin
            # Only from here on is anything written, or an early edit would replace what was kept.
            state.observe(self._show_address, ["history_changes", "tab", "scale_price"])
            state.observe(self._keep, ["history_changes", "pins"])
            state.history_changes += 1

    def _go_to(self, query: str, fragment: str) -> None:
        try:
            # An address that has lost its fragment is damaged, and must not pass for an example.
            step, view = read_address(query, fragment or "#")
        except BattamError as error:
            raise (unopened(error) if self.state.awaits_fragment else error) from None
        self._origin = step.origin
        self.state.take(step._replace(own_orders=self.state.own_orders))
        self.state.scale_price = view.get("scale_price") != "0"

    def _show_address(self, _: Any) -> None:
        state = self.state
        is_new_entry = state.origin != self._origin
        if is_new_entry:
            self._send_address()  # so that Back leads to the last move
        # A link that could not be opened stays in the address bar until something changes.
        address = state.address
        if address != self._address:
            self._address = address
            self._unsent_address = address
        self._origin = state.origin
        if state.slid_key:  # a new address keeps the browser busy, so the plan goes first
            self._addressing.after_the_delay(self._send_address, state.show_error)
        else:
            self._send_address(is_new_entry)

    def _send_address(self, is_new_entry: bool = False) -> None:
        if self._unsent_address:
            self.store.show_address(self._unsent_address, is_new_entry)
        self._unsent_address = ""

    def _keep(self, _: Any) -> None:
        state = self.state
        work = list(state.history.steps), state.history.position, state.pins, state.own_orders
        self._background.start(lambda _: [_as_json(*work)], self.store.keep, state.show_error)


def _as_json(
    steps: list[Step], position: int, pins: Sequence[Pin], orders: Any, reach: int = _STEPS_EACH_WAY
) -> str:
    """Fewer steps are kept where the scenarios are large."""
    numbers: dict[str, int] = {}

    def number(scenario: Scenario) -> int:
        return numbers.setdefault(pack(scenario), len(numbers))

    first = max(0, position - reach)
    work = {
        "steps": [_converted(step, number) for step in steps[first : position + reach + 1]],
        "position": position - first,
        "pins": [(pin.name, number(pin.scenario)) for pin in pins],
        "orders": orders,
    }
    text = json.dumps(work | {"scenarios": list(numbers)})
    is_too_long = len(text) > _MOST_CHARACTERS and reach
    return _as_json(steps, position, pins, orders, reach // 2) if is_too_long else text


def _converted(step: Sequence[Any], convert: Callable[[Any], Any]) -> Step:
    """The step with each scenario turned into its number, or back."""
    scenario, origin, example, detour, own_orders = Step(*step)
    detour = detour and Detour(detour[0], convert(detour[1]), detour[2])
    return Step(convert(scenario), convert(origin), example, detour, _as_typed(own_orders))


def _as_typed(orders: Any) -> Any:
    """JSON has turned the rows into lists."""
    return None if orders is None else tuple(map(tuple, orders))


def _restore(state: AppState, text: str) -> None:
    """The address decides the scenario. If that was not the one last kept, Undo leads to it."""
    try:
        work = json.loads(text)
        scenarios = [unpack(packed) for packed in work["scenarios"]]
        steps = [_converted(step, scenarios.__getitem__) for step in work["steps"]]
    except (ValueError, LookupError):
        raise BattamError("The undo history and the pins could not be brought back.") from None
    history = state.history
    kept, opened = steps[work["position"]], history.steps[0]
    is_reload = is_identical(honestly_titled(kept.scenario), honestly_titled(opened.scenario))
    history.follow(steps, work["position"], is_reload)
    own_orders = _as_typed(work["orders"]) if state.own_orders is None else state.own_orders
    history.steps[history.position] = history.present._replace(own_orders=own_orders)
    state.take(history.present)
    state.pins = tuple(Pin(name, scenarios[number]) for name, number in work["pins"]) or state.pins
