"""What the app knows: the scenario, its plan, and whether they belong together."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import traitlets

from battam_core.errors import BattamError
from battam_core.io.exports.link import from_query, to_query
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve, solve_in_stages
from battam_core.scenario.examples import EXAMPLES, example
from battam_core.scenario.scenario import Scenario
from battam_core.widgets.background import DEBOUNCE_S, Background

OWN_ORDERS = "Your orders"
_REST_BEFORE_PROOF_S = 0.4  # a hand that is still moving needs no proof


class Detour(NamedTuple):
    """What is on show in place of the user's scenario, and where they came from."""

    label: str
    own_scenario: Scenario
    from_tab: str


class AppState(traitlets.HasTraits):
    """Setting `scenario` starts a solve; `plan` follows. Views observe these traits."""

    scenario: Any = traitlets.Instance(Scenario)
    origin: Any = traitlets.Instance(Scenario)  # as opened: what Reset returns to
    opened: Any = traitlets.Int(0)  # counts openings and resets, which redraw every control
    plan: Any = traitlets.Instance(Plan, allow_none=True)  # the last good one
    failure: Any = traitlets.Instance(Exception, allow_none=True)  # why `scenario` has no plan
    notice: Any = traitlets.Instance(Exception, allow_none=True)  # anything else that went wrong
    example: Any = traitlets.Unicode()  # the name of `origin`, if it is an example
    battery: Any = traitlets.Int(0)  # the type that the controls show
    scale_price: Any = traitlets.Bool(True)
    live: Any = traitlets.Bool(False)  # the page has been drawn
    tab: Any = traitlets.Unicode("Plan")
    data_section: Any = traitlets.Unicode("Demand")  # of the Your data tab
    detour: Any = traitlets.Instance(Detour, allow_none=True)

    def __init__(self, scenario: Scenario | None = None, **traits: Any) -> None:
        """The first plan is found at once: updates sent while a page loads would be lost."""
        if scenario is None:
            traits.setdefault("example", EXAMPLES[0])
            scenario = example(traits["example"])
        self._background = Background(DEBOUNCE_S)
        super().__init__(scenario=scenario, origin=scenario, plan=None, **traits)
        try:
            self.plan = solve(scenario, quick=True)
        except Exception as error:
            self.failure = error

    @classmethod
    def from_link(cls, query: str | None = None) -> "AppState":
        """The state that the page's address describes, or the first example."""
        try:
            query = os.environ.get("QUERY_STRING", "") if query is None else query
            scenario, view = from_query(query)
        except BattamError as error:
            notice = f"The link could not be opened, so this is an example. {error}"
            return cls(notice=BattamError(notice))
        traits = {"tab": view.get("tab", "Plan"), "scale_price": view.get("scale_price") != "0"}
        name = view.get("example")
        if name in EXAMPLES and scenario in (None, example(name)):
            traits["example"] = name
        return cls(scenario, **traits)

    def link_query(self, tab: str = "Plan") -> str:
        return to_query(self.scenario, {"tab": tab, "scale_price": str(int(self.scale_price))})

    @property
    def is_current(self) -> bool:
        """Whether `plan` belongs to `scenario`."""
        return self.plan is not None and self.plan.scenario == self.scenario

    def go_live(self) -> None:
        """Start solving in the background, once the page is there to hear of it."""
        if not self.live:
            self.live = True
            self._solve()

    def open(self, scenario: Scenario, example_name: str = "") -> None:
        """Replace the scenario, and make it the one that Reset returns to."""
        with self.hold_trait_notifications():
            self.battery, self.notice, self.example = 0, None, example_name
            self.scenario = self.origin = scenario
            self.detour = None
            self.opened += 1

    def reset(self) -> None:
        self.open(self.origin, self.example)

    def visit(self, scenario: Scenario, label: str) -> None:
        """Show another scenario's plan, and keep the user's own for `go_back`."""
        own = self.detour.own_scenario if self.detour else self.scenario
        self.detour = Detour(label, own, self.tab)
        self.tab = "Plan"  # first, or the study on show would take the change for an edit
        self.scenario = scenario

    def go_back(self) -> None:
        if detour := self.detour:
            self.scenario, self.detour, self.tab = detour.own_scenario, None, detour.from_tab

    def wait(self) -> None:
        self._background.wait()

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Put an error on the page, where a callback's exception would otherwise vanish."""
        try:
            yield
        except Exception as error:
            self.notice = error

    @traitlets.observe("scenario")
    def _solve(self, _: Any = None) -> None:
        self.battery = min(self.battery, len(self.scenario.battery) - 1)
        if not self.live:
            return
        scenario, self.failure = self.scenario, None

        def plans(cancel: threading.Event) -> Iterator[Plan]:
            for number, plan in enumerate(solve_in_stages(scenario, cancel=cancel)):
                yield plan
                if number == 0 and plan.status == "improving" and cancel.wait(_REST_BEFORE_PROOF_S):
                    return

        self._background.start(
            plans, partial(self.set_trait, "plan"), partial(self.set_trait, "failure")
        )
