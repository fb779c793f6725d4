"""Which controls each folded group holds, and when each of them applies."""

from collections.abc import Callable
from typing import Any

from battam_core.display.messages import DEMAND_KINDS, PRICE_YEARS, VALUATIONS
from battam_core.editing.edits import add_battery_type, remove_battery_type
from battam_core.editing.new_plant import QUESTIONS
from battam_core.plant.tax import tax_rules
from battam_core.scenario.battery import Cell
from battam_core.scenario.depreciation import MACRS, depreciation_text
from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import MOST_BATTERY_TYPES
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.markup import paragraph
from battam_core.widgets.controls import (
    ChoiceControl,
    Control,
    DeclineControl,
    NumberControl,
    PowerControl,
    RatioControl,
    SeriesControl,
    TextControl,
    WarrantyControl,
)
from battam_core.widgets.state import YOUR_DATA, AppState
from battam_core.widgets.styling import as_widgets, box, button
from battam_core.widgets.view import View

_CELL_MODELS = {
    "LFP": "LFP, from the paper",
    "NMC": "NMC, from the paper (unvalidated)",
    "NCA": "NCA, from the paper (unvalidated)",
    "LFP-250Ah": "LFP 250 Ah, today's large format",
    "NMC-50Ah": "NMC 50 Ah, today's large format",
    "warranty": "Warranty table",
}

_PRICE_PER_KWH = Input(
    "Price per kWh",
    "The same price, for each kWh of a new unit.",
    "{money}/kWh",
    shape="number or list",
)
_PAYMENT_PER_KW_MONTH = Input(
    "Payment per kW-month",
    "The same payment, for the contract's power.",
    "{money}",
    shape="number or list",
)


def _cell(state: AppState) -> Cell | None:
    return state.scenario.battery[state.battery].cell


def _cell_models(state: AppState) -> dict[Any, str]:
    cell = _cell(state)
    own = {
        None: ("Typed retention list", cell is None),
        "measured": ("Your measured fade", cell and cell.retention_by_cycle),
        "fitted": ("Your fitted cell", cell and cell.beta0),
    }
    return _CELL_MODELS | {model: label for model, (label, present) in own.items() if present}


def _when(applies: Callable[[AppState], Any], *controls: Control) -> tuple[Control, ...]:
    for control in controls:
        control.applies = applies
    return controls


def _numbers(state: AppState, keys: str) -> list[Control]:
    return [NumberControl(state, key) for key in keys.split()]


def _is_at_the_meter(state: AppState) -> bool:
    return state.plant.kind.is_at_the_meter


def _is_warranty(state: AppState) -> bool:
    return (cell := _cell(state)) is not None and cell.model == "warranty"


def _upload(state: AppState, section: str, label: str) -> Any:
    def open_section() -> None:
        state.data_section = section
        state.tab = YOUR_DATA

    return button(label, open_section, "bt-link", "bt-beside-its-input")


def _has_a_contract(state: AppState) -> bool:
    demand = state.scenario.demand
    return _is_at_the_meter(state) and demand.power_kw is not None and demand.kwh is not None


def _has_one_power(state: AppState) -> bool:
    return _has_a_contract(state) and isinstance(state.scenario.demand.power_kw, float)


def contract(state: AppState) -> list[Control]:
    """The terms that the New plant form asks for. They follow the sliders, and have none."""

    def term(kind: type[RatioControl], key: str, asked: str, basis: Callable[[], Any]) -> Control:
        unit = QUESTIONS[asked].unit.replace("$", "{money}")
        shown = Input(QUESTIONS[asked].label, "", unit, shape="number or list")
        applies = _has_one_power if key in ("power_kw", "kwh") else _has_a_contract
        control = kind(state, key, shown, lambda _: applies(state) and basis())
        if key in ("power_kw", "cycles_per_year"):  # these stand nowhere else then
            control.add_class(f"bt-key-{key}")
        return control

    return [
        term(PowerControl, "power_kw", "power_mw", lambda: 1000),
        term(RatioControl, "kwh", "hours", lambda: state.scenario.demand.power_kw),
        term(
            RatioControl, "periods", "years", lambda: 12 / state.scenario.horizon.months_per_period
        ),
        term(RatioControl, "cycles_per_year", "cycles_per_year", lambda: 1),
        term(RatioControl, "unit_price", "price_per_kwh", lambda: _unit_kwh(state)),
    ]


def _conditions(state: AppState) -> list[Any]:
    return [
        ChoiceControl(state, "model", lambda: _cell_models(state)),
        *_when(_is_warranty, WarrantyControl(state)),
        NumberControl(state, "warranty_cycles_per_year"),
        _upload(state, "Measured fade", "Upload a cell test"),
        NumberControl(state, "temperature_c"),
        SeriesControl(state, "climate"),
        _upload(state, "Climate", "Upload a year of temperatures"),
        SeriesControl(state, "duty"),
        _upload(state, "Duty", "Upload a log of the state of charge"),
        *_numbers(state, "depth_of_discharge test_depth_of_discharge"),
        *_numbers(state, "c_rate cycles_per_day end_of_life pack_derating"),
        *_numbers(state, "discharge_efficiency unit_power_kw"),
    ]


def _unit_kwh(state: AppState) -> float | None:
    """Where a unit's capacity is storage, and not the energy that it delivers in a period."""
    if not state.plant.kind.is_storage:
        return None
    return state.scenario.battery[state.battery].unit_capacity_kwh


def _kw_months(state: AppState) -> float | None:
    power_kw = state.scenario.demand.power_kw
    return 12 * power_kw * state.scenario.demand.scale if isinstance(power_kw, float) else None


def _costs(state: AppState) -> list[Any]:
    return [
        NumberControl(state, "unit_price"),
        RatioControl(
            state,
            "unit_price",
            _PRICE_PER_KWH,
            lambda s: None if _has_a_contract(s) else _unit_kwh(s),
        ),
        *_numbers(state, "price_change_per_year order_cost om_cost storage_cost"),
        *_numbers(state, "salvage_fraction salvage_decline_per_year disposal_cost"),
        *_numbers(state, "capital_cost fixed_cost_per_year"),
    ]


def _demand(state: AppState) -> list[Any]:
    return [
        *_numbers(state, "us_sales_from_year kwh"),
        _upload(state, "Demand", "Upload a history of demand"),
        *_when(lambda s: not _has_one_power(s), *_numbers(state, "power_kw")),
        *_when(lambda s: not _has_a_contract(s), *_numbers(state, "cycles_per_year")),
        *_numbers(state, "scale growth_per_year reserve_fraction"),
        *_when(lambda s: s.plant.kind.is_a_project and s.scenario.earns, DeclineControl(state)),
        NumberControl(state, "shortfall_penalty_per_kwh"),
        ChoiceControl(state, "kind", lambda: dict(DEMAND_KINDS)),
    ]


def _horizon(state: AppState) -> list[Any]:
    return [
        NumberControl(state, "periods"),
        ChoiceControl(state, "months_per_period", lambda: {1: "Month", 3: "Quarter", 12: "Year"}),
        TextControl(state, "start"),
    ]


def _timings(state: AppState) -> dict[Any, str]:
    usual: dict[Any, str] = (
        {} if state.plant.kind.is_a_project else {None: "At its start, by default"}
    )
    return usual | {"start": "At its start", "middle": "In its middle", "end": "At its end"}


def _schedules(state: AppState) -> dict[Any, str]:
    offered: list[Any] = [5, 7, 10, 15, 20, *MACRS, state.plant.value_in_force("depreciation")]
    texts = {schedule: depreciation_text(schedule) for schedule in offered}
    return {schedule: text[0].upper() + text[1:] for schedule, text in texts.items()}


def _has_years_of_prices(state: AppState) -> bool:
    operation = state.scenario.operation
    return operation is not None and operation.prices.whole_years > 1


def _money(state: AppState) -> list[Any]:
    return [
        *_numbers(state, "discount_rate_per_year inflation_per_year tax_credit_fraction"),
        *_numbers(state, "tax_credit_years income_tax_rate"),
        *_when(
            lambda s: tax_rules(s.scenario),
            ChoiceControl(state, "depreciation", lambda: _schedules(state)),
        ),
        NumberControl(state, "credit_basis_fraction"),
        ChoiceControl(state, "timing", lambda: _timings(state)),
        ChoiceControl(state, "residual_value", lambda: dict(VALUATIONS)),
        TextControl(state, "currency"),
    ]


def _limits(state: AppState) -> list[Any]:
    return [
        *_numbers(state, "max_orders budget_per_period budget_total"),
        *_numbers(state, "max_units_per_order max_units_on_site lead_time_months"),
        ChoiceControl(state, "next_order_period", lambda: _next_order_dates(state)),
    ]


def _next_order_dates(state: AppState) -> dict[Any, str]:
    dates = time_point_labels(state.scenario)[:-1]
    return {None: "Whenever it is cheapest"} | {n: f"For {date}" for n, date in enumerate(dates)}


def _revenue(state: AppState) -> list[Any]:
    keys = "escalation_per_year charging_price_per_kwh round_trip_efficiency market_limit_kwh"
    return [
        SeriesControl(state, "prices"),
        *_numbers(state, "wear_price_per_mwh capture_rate charging_fee_per_mwh"),
        *_when(
            _has_years_of_prices, ChoiceControl(state, "price_years", lambda: dict(PRICE_YEARS))
        ),
        *_numbers(state, "selling_price_per_kwh capacity_payment_per_year"),
        RatioControl(state, "capacity_payment_per_year", _PAYMENT_PER_KW_MONTH, _kw_months),
        *_numbers(state, keys),
    ]


class _TypeButtons(View):
    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._add = button("Add a type", self._add_type)
        self._remove = button("Remove this type", self._remove_type)
        lead = "A new type starts as a copy. The controls apply to the type chosen at the top."
        self.children = as_widgets(
            [box([self._add, self._remove], "bt-row"), paragraph(lead, "bt-help")]
        )

    def refresh(self) -> None:
        types = len(self.state.scenario.battery)
        self._add.disabled, self._remove.disabled = types >= MOST_BATTERY_TYPES, types == 1

    def _add_type(self) -> None:
        with self.state.showing_errors():
            self.state.scenario = add_battery_type(self.state.scenario, self.state.battery)
            self.state.battery = len(self.state.scenario.battery) - 1

    def _remove_type(self) -> None:
        with self.state.showing_errors():
            position, self.state.battery = self.state.battery, 0
            self.state.scenario = remove_battery_type(self.state.scenario, position)


def _types(state: AppState) -> list[Any]:
    return [
        *(TextControl(state, key) for key in ("battery.name", "available_from")),
        _TypeButtons(state),
    ]


GROUPS: dict[str, Callable[[AppState], list[Any]]] = {
    "Operating conditions": _conditions,
    "Costs": _costs,
    "Demand": _demand,
    "Horizon": _horizon,
    "Starting fleet": lambda state: [
        NumberControl(state, "initial_units"),
        _upload(state, "Existing fleet", "Upload a list of units"),
    ],
    "Money": _money,
    "Limits": _limits,
    "Revenue": _revenue,
    "Battery types": _types,
}
