"""The Trading tab: whose plant and whose prices are explored, and "Use this duty"."""

from dataclasses import replace
from typing import Any

from battam_core.editing.edits import change
from battam_core.errors import InputError
from battam_core.io.readers.series.clock import SeriesOptions
from battam_core.operation.series import TimeSeries, made_up_prices
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import example
from battam_core.scenario.paths import describe
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.text.formatting import is_same_currency
from battam_core.widgets import plain
from battam_core.widgets.entries import Setting
from battam_core.widgets.operation.explorer import WearExplorer
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, button, show
from battam_core.widgets.uploads.card import SERIES_OPTIONS, TO_ADD_UP
from battam_core.widgets.uploads.file_panel import FilePanel
from battam_core.widgets.uploads.source import Reader
from battam_core.widgets.view import see_the_plan

_EXAMPLE = "merchant_plant"
_NO_PLANT = "Trading needs a plant with a power. Press New plant to make one, or try an example."
_CAPTURE = replace(
    describe("capture_rate"), help="Share of the ideal trading margin that is earned."
)


class OperationTab(FilePanel):
    """The scenario is left alone until "Use this duty" is pressed."""

    title = "Does one more cycle pay for its wear?"
    lead = (
        "The plant trades on a year of prices. Perfect foresight makes its earnings an upper limit."
    )
    options = SERIES_OPTIONS | TO_ADD_UP
    upload_label = "Upload prices"

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        show(self.sample_button, False)  # the made-up year is there without asking
        self._followed: Any = None
        self._about, self.capture = plain.HTML(), Setting("capture", _CAPTURE, 1)
        self.capture.observe(lambda _: self.redraw(), "value")
        self.explorer = WearExplorer(state, self.capture)
        self.explorer.on_point = self._draw_action
        for setting in (self.capture, self.explorer.wear):
            setting.on_change(self._draw_action)
        self.use = button("Use this duty", self._use, "bt-go")
        self._see = see_the_plan(state)
        self.explorer.actions.children = [self.explorer.best_button, self.use, self._see]
        self._trading = box([self.intake, self.card_stack, self._about, self.explorer], "bt-stack")
        self.open_example = button("Open the example trading plant", self._open_example, "bt-go")
        self._no_plant = box([markup.paragraph(_NO_PLANT), self.open_example], "bt-row")
        self.children = [self._no_plant, self._trading]
        self.add_class("bt-operation")

    def set_visible(self, visible: bool) -> None:
        super().set_visible(visible)
        self.explorer.set_visible(visible and self.state.can_trade)

    def reader(self) -> Reader:
        from battam_core.io.readers.series.prices import read_prices

        return lambda content, name, given: read_prices(
            content, name, SeriesOptions(**given), as_years=True
        )

    def wait(self) -> None:
        super().wait()
        self.explorer.wait()

    def _open_example(self) -> None:
        self.state.open(example(_EXAMPLE), _EXAMPLE)

    @property
    def _prices(self) -> TimeSeries:
        own = self.state.scenario.operation
        return next((r.series for r in self.readings), own.prices if own else made_up_prices())

    def draw_readings(self) -> None:
        show(self.card_stack, bool(self.cards))
        show(self._no_plant, not self.state.can_trade)
        show(self._trading, self.state.can_trade)
        self.explorer.set_visible(self._visible and self.state.can_trade)
        if self.is_busy or not self.state.can_trade:
            return
        plant = self.state.plant
        prices = self._prices
        price = None
        if plant.scenario.operation:
            terms = plant.duty.wear_price_per_mwh, plant.scenario.operation.capture_rate
            if terms != self._followed:  # the scenario's own have changed, so they lead
                self._followed = terms
                price, capture_rate = terms
                self.capture.take(capture_rate)
        trading = change(
            plant.scenario, prices=prices, capture_rate=self.capture.value, wear_price_per_mwh=None
        )
        self.explorer.explore(trading, price)
        self._about.value = markup.notes([f"{self._whose(trading)} {self._which(prices)}"], "info")
        self._draw_action()

    def _whose(self, trading: Scenario) -> str:
        efficiency = Plant(trading).value_in_force("round_trip_efficiency")
        text = f"This is your plant, with a round trip of {100 * efficiency:.3g}%."
        if self.state.scenario.operation is None:
            text += " Using it replaces its duty and its flat prices."
        return text

    def _which(self, prices: TimeSeries) -> str:
        unread = "Your file is not in use yet. " * (len(self.cards) > len(self.readings))
        is_made_up = prices == made_up_prices()
        own = self.state.scenario.finance.currency
        is_foreign = prices.currency and not is_same_currency(prices.currency, own)
        foreign = f" Their {prices.currency} count as {own}, unconverted." * bool(is_foreign)
        return unread + ("The prices are made up." if is_made_up else f"Prices: {prices}.{foreign}")

    def _proposal(self) -> Scenario | None:
        scenario = self.explorer.scenario
        point = self.explorer.point
        if scenario is None or point is None or point.profit is None:
            return None
        try:
            self.capture.read()
            self.explorer.wear.read()
        except InputError:  # its box says why
            return None
        dispatch = self.explorer.dispatch  # whose price is the warranty's, where that is higher
        return change(scenario, wear_price_per_mwh=dispatch and dispatch.wear_price_per_mwh)

    def _draw_action(self) -> None:
        proposal = self._proposal()
        self.use.disabled = proposal is None
        show(self.use, proposal != self.state.scenario)
        show(self._see, proposal == self.state.scenario)

    def _use(self) -> None:
        with self.state.showing_errors():
            if proposal := self._proposal():
                self.state.scenario = proposal
