"""The New plant form: a few answers give a whole scenario."""

from collections.abc import Callable
from dataclasses import replace

from battam_core.display.fields import parse_warranty, warranty_text
from battam_core.display.listing import named_value
from battam_core.editing.new_plant import QUESTIONS, TEMPLATE, new_plant
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import example
from battam_core.scenario.keys import get_value
from battam_core.scenario.paths import describe
from battam_core.scenario.scenario import Scenario
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.entries import Choice, Setting, Typed
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import as_widgets, box, button, show, styled
from battam_core.widgets.trouble import error_note

_FIRST_VALUES = {
    "power_mw": 100,
    "hours": 4,
    "years": 20,
    "cycles_per_year": 365,
    "price_per_kwh": 282,
}
_MODELS = {
    "LFP-250Ah": "LFP cell, 250 Ah",
    "NMC-50Ah": "NMC cell, 50 Ah",
    "warranty": "Vendor's table",
}
# The scenario's keys, as this form calls them.
_FIELDS = {"demand.power_kw": "Duration", "demand.cycles_per_year": "Full cycles"}


class NewPlantForm(plain.Box):
    def __init__(self, state: AppState, close: Callable[[], None]) -> None:
        self._state, self._close = state, close
        self.settings = {key: Setting(key, QUESTIONS[key], v) for key, v in _FIRST_VALUES.items()}
        self.model = Choice(
            "Fade", lambda _: self._draw_model(), "What predicts the capacity left."
        )
        self.model.draw(_MODELS, next(iter(_MODELS)))
        help_text = "On each line, a year and the percent left. These are made up: paste yours."
        self.table: Typed = Typed(
            "Warranty table", parse_warranty, lambda _: self.table.show_help(), help_text, 6
        )
        self.table.draw(
            warranty_text(get_value(example("guarantee_warranty"), "retention_by_year"))
        )
        limit = replace(
            describe("warranty_cycles_per_year"), help="The most at which the table holds."
        )
        self.limit = Setting("warranty_cycles_per_year", limit, 365)
        self._warranty = box([styled(self.table, "bt-double"), self.limit], "bt-fields")
        self._assumed, self.message = plain.HTML(), plain.HTML()
        parts = [
            markup.heading(
                "New plant", "What does the contract ask for? The rest can be changed afterwards."
            ),
            box([*self.settings.values(), self.model], "bt-fields", "bt-wide"),
            self._warranty,
            self._assumed,
            self.message,
            box([button("Plan it", self._plan, "bt-go"), button("Cancel", close)], "bt-row"),
        ]
        super().__init__(as_widgets(parts), _dom_classes=["bt-card", "bt-new-plant"])
        self._draw_model()

    def _draw_model(self) -> None:
        is_warranty, template = self.model.entered() == "warranty", example(TEMPLATE)
        show(self._warranty, is_warranty)
        keys = "usage_rate discharge_efficiency price_change_per_year"
        keys += " discount_rate_per_year inflation_per_year"
        keys += "" if is_warranty else " temperature_c depth_of_discharge end_of_life pack_derating"
        assumed = "; ".join(
            named_value(template, key, get_value(template, key)) for key in keys.split()
        )
        self._assumed.value = markup.paragraph(
            f"Assumed until you change them: {assumed}. Units hold up to 5 MWh, and their order, "
            "running and salvage values are the example plant's, scaled to yours.",
            "bt-help",
        )

    def _plan(self) -> None:
        try:
            scenario = self._scenario()
            Plant(scenario).check()  # what cannot be planned is refused here, beside the answers
        except InputError as error:
            self.message.value = error_note(
                InputError(_FIELDS.get(error.field, error.field), error.cause)
            )
            return
        self.message.value = ""
        self._close()
        self._state.tab = "Plan"
        self._state.open(scenario)

    def _scenario(self) -> Scenario:
        answers = {key: setting.read() for key, setting in self.settings.items()}
        if (model := self.model.entered()) == "warranty":
            answers |= {
                "warranty": self.table.entered(),
                "warranty_cycles_per_year": self.limit.read(),
            }
        return new_plant(**answers, model=model)
