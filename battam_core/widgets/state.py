"""What the app knows: the scenario, its plan, and whether they belong together."""

import os
import sys
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import traitlets

from battam_core.editing.edits import change
from battam_core.errors import BattamError
from battam_core.io.exports.link import IN_FRAGMENT, from_query, to_address, to_query
from battam_core.plan.outcomes import lacking
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve, solve_in_stages
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import EDITED, EXAMPLES, example, honestly_titled
from battam_core.scenario.scenario import Scenario, is_identical
from battam_core.widgets.background import Background
from battam_core.widgets.history import Detour, History, Step

SHARE = "Save & share"
YOUR_DATA = "Your data"
# Each message to or from the page waits several times for a solving thread's turn to end. With
# Python's usual 5 ms, that would take longer than the solve itself.
_THREAD_TURN_S = 0.0003
_REST_BEFORE_PROOF_S = 0.4  # a hand that is still moving needs no proof


class Pin(NamedTuple):
    """A plan that is kept for comparison. After a reload it has yet to be solved again."""

    name: str
    scenario: Scenario
    plan: Plan | None = None


class _Visited(NamedTuple):
    """A study's point that was opened. Its plan is made on demand, off the event loop."""

    scenario: Scenario
    plan: Callable[[], Plan | None]


class Drag(NamedTuple):
    key: str
    name: Hashable  # tells it from other drags of the same slider


class _ScenarioTrait(traitlets.Instance):
    """Traitlets keeps quiet about an equal value, and a scenario with other ranges is equal."""

    klass = Scenario

    def set(self, owner: Any, scenario: Any) -> None:
        old = owner._trait_values.get(self.name)
        super().set(owner, scenario)
        if old == scenario and old.ranges != scenario.ranges:
            change = {"name": self.name, "old": old, "new": scenario, "type": "change"}
            owner.notify_change(traitlets.Bunch(change, owner=owner))


class AppState(traitlets.HasTraits):
    """Setting `scenario` starts a solve; `plan` follows. Views observe these traits."""

    scenario: Any = _ScenarioTrait()
    origin: Any = _ScenarioTrait()  # as opened: what Reset returns to
    opened: Any = traitlets.Int(0)  # counts openings and resets, which redraw every control
    plan: Any = traitlets.Instance(Plan, allow_none=True)  # the last good one
    failure: Any = traitlets.Instance(Exception, allow_none=True)  # why `scenario` has no plan
    notice: Any = traitlets.Instance(Exception, allow_none=True)  # anything else that went wrong
    example: Any = traitlets.Unicode()  # the name of `origin`, if it is an example
    battery: Any = traitlets.Int(0)  # the type that the controls show
    scale_price: Any = traitlets.Bool(True)
    chosen_outcome: Any = traitlets.Unicode()  # empty until the user chooses; see `outcome`
    live: Any = traitlets.Bool(False)  # the page has been drawn
    tab: Any = traitlets.Unicode("Plan")
    data_section: Any = traitlets.Unicode("Demand")  # of Your data
    detour: Any = traitlets.Instance(Detour, allow_none=True)
    history_changes: Any = traitlets.Int(0)
    pins: Any = traitlets.Tuple()
    own_orders: Any = traitlets.Tuple(None, allow_none=True)  # as typed: date, units and battery
    found_wear_price: Any = traitlets.Float(0)  # by the latest plan that needed one
    awaits_fragment: Any = traitlets.Bool(False)  # the scenario has yet to come from the browser

    def __init__(self, scenario: Scenario | None = None, **traits: Any) -> None:
        """The first plan is found at once: updates sent while a page loads would be lost."""
        if scenario is None:
            traits.setdefault("example", EXAMPLES[0])
            scenario = example(traits["example"])
        self._background = Background()
        self._spare_turn = threading.Lock()
        self._spare_work: list[Background] = []
        self.earlier_plan: Plan | None = None  # the one on show before the latest step
        self._drag: Drag | None = None
        self._visited: _Visited | None = None
        self._plant = Plant(scenario)
        traits.setdefault("origin", scenario)
        self.history = History(Step(scenario, traits["origin"], traits.get("example", "")))
        super().__init__(scenario=scenario, plan=None, **traits)
        self.first_address = self.address
        try:
            self.plan = solve(scenario, quick=True)
        except Exception as error:
            self.failure = error

    @classmethod
    def from_link(cls, query: str | None = None) -> "AppState":
        """The state that the page's address describes, or the first example."""
        query = os.environ.get("QUERY_STRING", "") if query is None else query
        try:
            step, view = read_address(query)
        except BattamError as error:
            return cls(notice=unopened(error))
        return cls(
            **step._asdict(),
            tab=view.get("tab", "Plan"),
            scale_price=view.get("scale_price") != "0",
            awaits_fragment=IN_FRAGMENT in view,
        )

    def link_query(self, tab: str = "Plan") -> str:
        return to_query(honestly_titled(self.scenario), self._link_view(tab))

    def long_link_query(self) -> str:
        """For a scenario of any size, which then stands after a "#"."""
        return to_address(honestly_titled(self.scenario), self._link_view("Plan"))[1:]

    def _link_view(self, tab: str) -> dict[str, str]:
        return {"tab": tab, "scale_price": str(int(self.scale_price))}

    @property
    def address(self) -> str:
        """What the address bar should show after the path. It leaves out what is as by default."""
        view = {"example": self.example, "tab": self.tab * (self.tab != "Plan")}
        view["scale_price"] = "" if self.scale_price else "0"
        is_an_example = self.example and not self.is_edited
        return to_address(None if is_an_example else honestly_titled(self.scenario), view)

    @property
    def is_edited(self) -> bool:
        return not is_identical(self.scenario, self.origin)

    @property
    def is_current(self) -> bool:
        """Whether `plan` belongs to `scenario`."""
        return self.plan is not None and self.plan.scenario == self.scenario

    @property
    def outcome(self) -> str:
        """What every study shows: the user's choice if the scenario has it, else its usual one."""
        if self.chosen_outcome and not lacking(self.scenario, self.chosen_outcome):
            return self.chosen_outcome
        return "profit" if self.scenario.earns else "cost"

    @property
    def can_trade(self) -> bool:
        return self.plant.kind.is_at_the_meter and self.scenario.demand.power_kw is not None

    @property
    def plant(self) -> Plant:
        """The scenario worked out. It takes the last wear price found, and waits for no search."""
        is_same_price = self._plant.found_wear_price_per_mwh == self.found_wear_price
        if self._plant.scenario is not self.scenario or not is_same_price:
            self._plant = self.plant_for(self.scenario)
        return self._plant

    def plant_for(self, scenario: Scenario) -> Plant:
        """The same for a scenario that is only proposed."""
        return Plant(scenario, self.found_wear_price)

    def spare_time(self, delay_s: float = 0) -> Background:
        """For work that nobody waits for. All of it takes turns, and yields to any move."""
        self._spare_work.append(Background(delay_s, self._spare_turn))
        return self._spare_work[-1]

    def go_live(self) -> None:
        """Start solving in the background, once the page is there to hear of it."""
        if not self.live:
            sys.setswitchinterval(_THREAD_TURN_S)
            self.live = True
            self._solve()

    def open(self, scenario: Scenario, example_name: str = "") -> None:
        """Replace the scenario, and make it the one that Reset returns to."""
        self.take(Step(scenario, scenario, example_name, None, self.own_orders), is_opening=True)

    def take(self, step: Step, is_opening: bool = False) -> None:
        with self.hold_trait_notifications():
            if is_opening or step.origin != self.origin:
                self.battery, self.notice = 0, None
                self.opened += 1
            self.battery = min(self.battery, len(step.scenario.battery) - 1)
            self.scenario, self.origin, self.example, self.detour, self.own_orders = step

    def reset(self) -> None:
        self.open(self.origin, self.example)

    @property
    def slid_key(self) -> str | None:
        """For an observer of `scenario`: the input whose slider made the change, if one did."""
        return self._drag.key if self._drag else None

    def slide(self, scenario: Scenario, drag: Drag | None) -> None:
        """Set the scenario as part of a drag, which is undone as a whole."""
        if scenario != self.scenario:
            for work in self._spare_work:
                work.cancel()  # before any observer has to share the processor with it
        self._drag = drag
        try:
            self.scenario = scenario
        finally:
            self._drag = None

    def undo(self, steps: int = 1) -> None:
        """A negative number of steps is redone."""
        if self.history.can_move(-steps):
            step = self.history.move(-steps)
            if step.scenario != self.scenario or step.origin != self.origin:
                self.earlier_plan = self.plan if step.origin == self.origin else None
            self.take(step)

    def visit(
        self, scenario: Scenario, label: str, plan: Callable[[], Plan | None] | None = None
    ) -> None:
        """Show another scenario's plan, and keep the user's own for `go_back`.

        `plan` gives the very plan to show, which a new solve might not find again.
        """
        self._visited = _Visited(scenario, plan) if plan else None
        detour = Detour(label, self.detour.own_scenario if self.detour else self.scenario, self.tab)
        self.tab = "Plan"  # first, or the study on show would take the change for an edit
        self.take(self._step._replace(scenario=scenario, detour=detour))

    def set_ranges(self, ranges: Mapping[str, Any]) -> None:
        """Replace the ranges. A study's plan that is on show shares them with the user's own."""
        scenario = change(self.scenario, ranges=ranges)
        detour = self.detour
        if detour and detour.own_scenario.ranges == self.scenario.ranges:
            detour = detour._replace(own_scenario=change(detour.own_scenario, ranges=ranges))
        self.take(self._step._replace(scenario=scenario, detour=detour))

    def go_back(self) -> None:
        if detour := self.detour:
            self.take(self._step._replace(scenario=detour.own_scenario, detour=None))
            self.tab = detour.from_tab

    def wait(self) -> None:
        self._background.wait()

    def show_error(self, error: Exception | None) -> None:
        self.notice = error or self.notice

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Put an error on the page, where a callback's exception would otherwise vanish."""
        try:
            yield
        except Exception as error:
            self.notice = error

    @property
    def _step(self) -> Step:
        return Step(self.scenario, self.origin, self.example, self.detour, self.own_orders)

    @traitlets.observe("scenario", "origin", "example", "detour", "own_orders")
    def _record(self, _: Any) -> None:
        before = self.history.present
        is_same_origin = self.origin == before.origin
        is_same_plan = is_same_origin and self.scenario == before.scenario
        if self.history.record(self._step, self._drag) and not is_same_plan:
            self.earlier_plan = self.plan if is_same_origin else None
        self.history_changes += 1

    @traitlets.observe("plan")
    def _note_wear_price(self, _: Any) -> None:
        if self.plan and self.plan.plant.found_wear_price_per_mwh is not None:
            self.found_wear_price = self.plan.plant.found_wear_price_per_mwh

    @traitlets.observe("detour")
    def _show_or_improve_the_visited(self, _: Any) -> None:
        if self._visited and self._visited.scenario == self.scenario:
            self._solve()

    @traitlets.observe("scenario")
    def _solve(self, change: Any = None) -> None:
        self.battery = min(self.battery, len(self.scenario.battery) - 1)
        has_same_inputs = change is not None and change.old == change.new
        if not self.live or has_same_inputs:
            return
        scenario = self.scenario
        visited = self._visited
        is_a_detour = self.detour is not None
        self.failure = None

        def plans(cancel: threading.Event) -> Iterator[Plan]:
            known = visited.plan() if visited and visited.scenario == scenario else None
            if known:
                yield known
                if is_a_detour or known.status == "optimal":
                    return
            for number, plan in enumerate(solve_in_stages(scenario, cancel=cancel)):
                if not known or plan.cost <= known.cost + known.solution.cost_tolerance:
                    yield plan
                if number == 0 and plan.status == "improving" and cancel.wait(_REST_BEFORE_PROOF_S):
                    return

        self._background.start(
            plans, partial(self.set_trait, "plan"), partial(self.set_trait, "failure")
        )


def read_address(query: str, fragment: str = "") -> tuple[Step, dict[str, str]]:
    """What an address holds, and its view settings. Raises `InputError`."""
    scenario, view = from_query(query, fragment)
    name = view.get("example", "" if scenario else EXAMPLES[0])
    origin = example(name) if name else scenario
    assert origin
    if scenario and scenario.name == origin.name + EDITED:
        scenario = change(scenario, name=origin.name)  # so that undoing the edits lifts the mark
    return Step(scenario or origin, origin, name), view


def unopened(error: Exception) -> BattamError:
    return BattamError(f"The link could not be opened, so this is an example. {error}")
