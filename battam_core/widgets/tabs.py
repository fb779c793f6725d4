"""The tabs of the page, and the sheets that take their place."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from battam_core.widgets.entries import on_edit
from battam_core.widgets.state import SHARE, YOUR_DATA, AppState
from battam_core.widgets.styling import button, show
from battam_core.widgets.switcher import Switcher
from battam_core.widgets.view import View

# These open from a button, and have no tab.
_SHEETS = {SHARE: "share_tab.ShareTab", YOUR_DATA: "uploads.tab.DataTab"}
# Links from earlier releases name these.
_FORMER_TABS = {
    "Battery life": "Battery",
    "Operation": "Trading",
    "Sensitivity": "What if",
    "Uncertainty": "What if",
    "Lessons": "Learn",
}


def offered_tabs(state: AppState, titles: Iterable[str]) -> list[str]:
    """Only a plant with a power can trade. A link may open that tab for any other."""
    is_wanted = state.can_trade or state.tab in ("Trading", "Operation")
    return [title for title in titles if title != "Trading" or is_wanted]


def on_demand(path: str) -> Callable[[AppState], View]:
    """A tab such as "life_tab.LifeTab", whose code is not even imported until it is opened."""
    module, _, name = path.rpartition(".")
    return lambda state: getattr(import_module(f"{__package__}.{module}"), name)(state)


class Tabs(Switcher):
    """It follows `state.tab`, which may also name a sheet, or a tab of an earlier release."""

    watches = ("scenario", "tab")

    def __init__(
        self, state: AppState, tabs: Mapping[str, Callable[[AppState], View]], above: Sequence[Any]
    ) -> None:
        self._tabs = tabs
        leave = partial(state.set_trait, "tab", next(iter(tabs)))
        self._back = button("← Back to the plan", leave, "bt-link", "bt-back", "bt-hidden")
        sheets = {title: on_demand(path) for title, path in _SHEETS.items() if title not in tabs}
        super().__init__(state, {**tabs, **sheets}, "bt-main", [*above, self._back])
        self.choice._dom_classes = ["bt-tabs"]
        on_edit(self.choice, lambda: state.set_trait("tab", self.choice.value))
        state.observe(self._follow, "tab")
        self._follow()

    def offered(self) -> list[str]:
        return offered_tabs(self.state, self._tabs)

    def _follow(self, _: Any = None) -> None:
        titles = (self.state.tab, _FORMER_TABS.get(self.state.tab, ""), *self._tabs)
        self.turn_to(next(title for title in titles if title in self.makers))
        show(self._back, self.title not in self._tabs)
