"""A whole scenario from the few things that an owner knows at the outset."""

from collections.abc import Sequence
from typing import Any

from battam_core.editing.ranges import with_ranges
from battam_core.editing.titles import contract_title
from battam_core.scenario.examples import example
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import first_number, with_values
from battam_core.scenario.scenario import Scenario

TEMPLATE = "guarantee_cell"

# fmt: off
QUESTIONS = {
    "power_mw": Input("Power", "What the contract asks for at the meter.", "MW",
                      low=0.001, high=100_000),
    "hours": Input("Duration", "At that power, in one discharge.", "hours", low=0.1, high=200),
    "years": Input("Contract", "How long both must be kept.", "years", low=1, high=50, whole=True),
    "cycles_per_year": Input("Full cycles", "They wear the cells.", "a year", high=8760),
    "price_per_kwh": Input("Battery price", "For each kWh of a new unit's capacity.", "$/kWh",
                           low=1, high=20_000),
}
# fmt: on
_FEWEST_UNITS = 20  # a small plant is built of smaller units


def new_plant(
    power_mw: float,
    hours: float,
    years: int,
    cycles_per_year: float,
    price_per_kwh: float,
    model: str,
    warranty: Sequence[Sequence[float]] | None = None,
    warranty_cycles_per_year: float | None = None,
) -> Scenario:
    """A guarantee by quarter. All else is the template's, scaled to the size of plant and unit."""
    kwh = 1000 * power_mw * hours
    template = with_ranges(example(TEMPLATE), {})  # its ranges are for a plant of its own size
    usual = template.battery[0]
    unit_kwh = min(usual.unit_capacity_kwh, float(f"{kwh / _FEWEST_UNITS:.1g}"))
    plant_share = min(1.0, kwh / (first_number(template.demand.kwh) or kwh))

    def scaled(key: str, share: float) -> float:
        return float(f"{getattr(usual, key) * share:.3g}")

    values: dict[str, Any] = {
        "periods": 4 * years,
        "kwh": kwh,
        "power_kw": 1000 * power_mw,
        "cycles_per_year": cycles_per_year,
        "battery.name": "Container" if unit_kwh >= 1000 else "Rack",
        "unit_capacity_kwh": unit_kwh,
        "unit_power_kw": None,
        "unit_price": price_per_kwh * unit_kwh,
        "order_cost": scaled("order_cost", plant_share**0.5),
        "om_cost": scaled("om_cost", unit_kwh / usual.unit_capacity_kwh),
        "storage_cost": scaled("storage_cost", unit_kwh / usual.unit_capacity_kwh),
        "model": model,
    }
    if model == "warranty":  # the vendor's table has all of these in it already
        values |= dict.fromkeys(
            ("temperature_c", "depth_of_discharge", "end_of_life", "pack_derating")
        )
        values |= {
            "retention_by_year": warranty,
            "warranty_cycles_per_year": warranty_cycles_per_year,
        }
    scenario = with_values(template, values)
    return with_values(scenario, {"name": contract_title(scenario)})
