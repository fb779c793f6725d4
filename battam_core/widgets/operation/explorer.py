"""A plant at one wear price, beside the search for the best."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from battam_core.display.charts.axes import round_step
from battam_core.display.charts.operation import profit_chart, week_charts, weeks_in, year_chart
from battam_core.display.fields import Field
from battam_core.display.operation_tables import per_mwh, point_cards, wear_sentences
from battam_core.operation.dispatch import Dispatch
from battam_core.plan.wear_price import WearPoint, WearSearch
from battam_core.plant.trading import operation_of
from battam_core.scenario.inputs import Input
from battam_core.scenario.paths import describe
from battam_core.scenario.scenario import Scenario
from battam_core.studies.wear import WearSweep
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.background import DEBOUNCE_S, Background
from battam_core.widgets.entries import Setting
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, StudyPanel
from battam_core.widgets.styling import box, button, set_class
from battam_core.widgets.trouble import input_note

_WEAR = replace(describe("wear_price_per_mwh"), help="What a trade must earn to be made.")
_WEEK = Input("Week", "Or click one on the heat map.", low=1, whole=True)
_HEIGHT_PX = 150


class WearExplorer(StudyPanel):
    """`explore` gives it a plant with prices. `point` is that plant at the slider's price."""

    watches = ()
    follows = True
    steps = "wear prices"
    file_name = "wear-prices.csv"

    def __init__(self, state: AppState, *settings: Any) -> None:
        super().__init__(state)
        self.scenario: Scenario | None = None
        self.point: WearPoint | None = None
        self.dispatch: Dispatch | None = None
        self.on_point: Callable[[], None] = lambda: None
        self._trials = Background(DEBOUNCE_S)
        self.wear, self.week = Setting("wear", _WEAR, 0), Setting("week", _WEEK, 1)
        self.wear.observe(self._try_price, "value")
        self.week.observe(self._draw_week, "value")
        self.best_button = button("Go to the best", self._go_to_best, disabled=True)
        self.actions = box([self.best_button], "bt-stack", "bt-operation-actions")
        self._cards, self._verdict, self._doubts = (plain.HTML() for _ in range(3))
        self.price_plot, self.schedule_plot, self.profit_plot = map(LinePlot, [_HEIGHT_PX] * 3)
        self.price_plot.x_scale.allow_padding = False  # so that it lines up with the schedule
        self.year_plot = LinePlot(_HEIGHT_PX, on_pick=self.week.take)
        self.lay_out()
        self.results.children = [self.profit_plot]
        charts = [self.price_plot, self.results, self.schedule_plot, self.year_plot]
        self._charts = box(charts, "bt-grid", "bt-operation-charts")
        controls = box([self.wear, self.week, *settings, self.actions], "bt-operation-controls")
        progress = self.children[:2]
        self.children = [
            controls,
            self._cards,
            self._charts,
            self._verdict,
            *progress,
            self._doubts,
        ]
        self.observe(self._try_price, "_view_count")

    def explore(self, scenario: Scenario, wear_price_per_mwh: float | None = None) -> None:
        """The slider stays where it is, unless a price is given."""
        is_new = scenario != self.scenario
        self.scenario = scenario
        if is_new:
            self._search = WearSearch(scenario)
            self._fit_sliders(scenario)
            self.settings_changed()
        if wear_price_per_mwh is not None and wear_price_per_mwh != self.wear.value:
            self.wear.take(wear_price_per_mwh)
        elif is_new:
            self._try_price()

    def request(self) -> Request | None:
        return (
            Request((self.scenario,), partial(WearSweep, self.scenario)) if self.scenario else None
        )

    def draw(self, sweep: WearSweep) -> None:
        currency, is_current = sweep.scenario.finance.currency, sweep.scenario == self.scenario
        own, is_over = self.point if is_current else None, is_current and sweep.done == sweep.total
        self.profit_plot.draw(profit_chart(sweep.points, sweep.best, own, currency))
        self._verdict.value = markup.paragraph(" ".join(wear_sentences(sweep))) if is_over else ""
        self.best_button.disabled = not (is_over and sweep.best)

    def wait(self) -> None:
        self._trials.wait()
        super().wait()

    def _fit_sliders(self, scenario: Scenario) -> None:
        prices = operation_of(scenario).prices
        # Few trades earn more than the usual spread between cheap and dear hours.
        spread = float(np.subtract(*np.nanpercentile(prices.values, [95, 5]))) or 1.0
        step = round_step(spread / 200)
        slider = 0, float(f"{step * math.ceil(spread / step):.6g}"), step
        self.wear.draw_number(
            Field(_WEAR, f"{scenario.finance.currency}/MWh", 1, slider), self.wear.value
        )
        weeks = replace(_WEEK, high=weeks_in(prices))
        self.week.draw_number(Field(weeks, "", 1, (1, max(2, weeks.high), 1)), self.week.value)
        self.week.take(min(self.week.value, weeks.high))
        self._verdict.value, self.best_button.disabled = "", True

    def _go_to_best(self) -> None:
        if self.shown and (best := self.shown.data.best):
            self.wear.take(best.wear_price_per_mwh)

    def _try_price(self, _: Any = None) -> None:
        if self.scenario is None or not self._view_count:
            return
        search, price, self.point = self._search, float(self.wear.value), None

        def work(_: threading.Event) -> Iterator[Callable[[], None]]:
            dispatch = search.plant.duty.trading.dispatch(max(price, search.least_price))
            yield partial(self._draw_dispatch, dispatch)
            yield partial(self._draw_point, search.point(price))

        for part in (self._cards, self._charts):
            set_class(part, "bt-stale", True)
        self.on_point()
        self._trials.start(work, lambda draw: draw(), self._tried)

    def _tried(self, error: Exception | None) -> None:
        if error:
            self._cards.value = input_note(error)
            set_class(self._cards, "bt-stale", False)

    def _draw_dispatch(self, dispatch: Dispatch) -> None:
        self.dispatch = dispatch
        self._draw_week()
        set_class(self._charts, "bt-stale", False)

    def _draw_week(self, _: Any = None) -> None:
        if self.dispatch and self.scenario:
            currency = self.dispatch.prices.currency or self.scenario.finance.currency
            prices, schedule = week_charts(self.dispatch, self.week.value, currency)
            self.price_plot.draw(prices)
            self.schedule_plot.draw(schedule)
            self.year_plot.draw(year_chart(self.dispatch, self.week.value))

    def _draw_point(self, point: WearPoint) -> None:
        self.point, currency = point, self._search.scenario.finance.currency
        least = per_mwh(self._search.least_price, currency)
        held = f"The warranty's limit on cycles holds the plant back, as a price of {least} would."
        remarks = [held] * point.is_held_back + [point.cause] * bool(point.cause)
        self._cards.value = markup.figures(point_cards(point, currency)) + markup.notes(remarks)
        self._doubts.value = markup.notes(point.warnings)
        set_class(self._cards, "bt-stale", False)
        self.redraw()
        self.on_point()
