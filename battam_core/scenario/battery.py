"""The `[[battery]]` and `[battery.cell]` tables."""

from itertools import chain, pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.scenario.section import Month, Numbers, Section, Text
from battam_core.scenario.series import ClimateSeries, DutySeries

LONGEST_FADE_TABLE = 1000
MOST_UNITS = 10_000_000

CellModel = Literal["LFP", "NMC", "NCA", "LFP-250Ah", "NMC-50Ah", "warranty", "measured", "fitted"]
# The keys that a model cannot do without.
MODEL_KEYS = {
    "warranty": ("retention_by_year",),
    "measured": ("retention_by_cycle",),
    "fitted": ("activation_energy_j_per_mol", "beta0", "lambda0_per_m"),
}
TABLE_MODELS = ("warranty", "measured")
# In a guarantee these follow from the contract unless they are typed: see plant/contract.py.
IMPLIED_CELL_KEYS = frozenset({"depth_of_discharge", "c_rate", "cycles_per_day", "end_of_life"})
STEADY_KEYS = ("depth_of_discharge", "c_rate", "cycles_per_day")  # which a logged duty replaces
FADE_DATA_KEYS = (*chain.from_iterable(MODEL_KEYS.values()), "measured_until")

_AGES = Input("", "", high=1e9, shape="list")
_RETENTION = Input("", "", "fraction", high=1, shape="list")


def _check_never_rises(retention: Numbers) -> None:
    for position, (before, after) in enumerate(pairwise(retention), 2):
        if after > before:
            raise ValueError(f"value {position} rises from {before:g} to {after:g}; it must not")


def _fade_points(rows: Any) -> Any:
    if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= LONGEST_FADE_TABLE:
        raise ValueError(f"must be a list of 1 to {LONGEST_FADE_TABLE:,} [age, retention] pairs")
    if any(not isinstance(row, list | tuple) or len(row) != 2 for row in rows):
        raise ValueError("each row must be a pair, as in [[1, 0.97], [10, 0.82]]")
    ages = _AGES.check([age for age, _ in rows])
    retention = _RETENTION.check([left for _, left in rows])
    if ages[-1] == 0 or any(later <= earlier for earlier, later in pairwise(ages)):
        raise ValueError("the ages must rise from row to row, and the last be above 0")
    _check_never_rises(retention)
    return tuple(zip(ages, retention, strict=True))


FadePoints = Annotated[tuple[tuple[float, float], ...], BeforeValidator(_fade_points)]


# fmt: off
class Cell(Section):
    """A fade model and the conditions that it runs under."""

    model: Annotated[CellModel, Input(
        "Cell model", "What predicts the fade.", shape="text")] = "LFP"
    temperature_c: Annotated[float, Input(
        "Temperature", "The air around the cells. Heat ages them, and cold can too.", "°C", "T",
        low=-40, high=80, slider=(10, 60, 1))] = 25
    depth_of_discharge: Annotated[float, Input(
        "Depth of discharge", "Share of the capacity drawn in each cycle.", "fraction", "DOD",
        low=0.01, high=1, slider=(0.05, 1, 0.05))] = 0.9
    c_rate: Annotated[float, Input(
        "Charge rate", "At 1C a full charge takes an hour.", "C", "C",
        low=0.01, high=10, slider=(0.05, 4, 0.05))] = 0.5
    cycles_per_day: Annotated[float, Input(
        "Cycles a day", "How often a working unit is charged.", "per day", "f",
        high=24, slider=(0, 6, 0.25))] = 3
    end_of_life: Annotated[float, Input(
        "End of life", "A unit is retired when its capacity falls to this.", "fraction", "C_EOL",
        low=0.1, high=0.99, slider=(0.5, 0.95, 0.01))] = 0.75
    pack_derating: Annotated[float, Input(
        "Pack derating", "How much shorter a pack lives than a cell; 20–30% is usual.", "fraction",
        high=0.9, slider=(0, 0.5, 0.05))] = 0
    duty: Annotated[DutySeries | None, Input(
        "Duty", "State of charge through time, in place of fixed cycles.", "fraction",
        shape="series")] = None
    climate: Annotated[ClimateSeries | None, Input(
        "Climate", "The cells' temperature through time, in place of a fixed one.", "°C",
        shape="series")] = None
    retention_by_year: Annotated[FadePoints | None, Input(
        "Warranty table", "For the warranty model: [year, retention] pairs.", shape="table")] = None
    warranty_cycles_per_year: Annotated[float | None, Input(
        "Warranty's cycle limit", "For a guarantee: the most cycles at which the table holds.",
        "per year", high=8760)] = None
    test_depth_of_discharge: Annotated[float | None, Input(
        "Depth in the table", "For a guarantee: the depth of a table's cycles, if not the plant's.",
        "fraction", low=0.01, high=1, slider=(0.05, 1, 0.05))] = None
    retention_by_cycle: Annotated[FadePoints | None, Input(
        "Measured fade", "For the measured model: [cycle, retention] pairs.", shape="table")] = None
    measured_until: Annotated[float | None, Input(
        "Measured until", "Where real data end, if the table runs past them.", "years or cycles",
        high=1e9)] = None
    activation_energy_j_per_mol: Annotated[float | None, Input(
        "Activation energy", "For the fitted model.", "J/mol", "E_a", low=-3e5, high=3e5)] = None
    beta0: Annotated[float | None, Input(
        "Rate factor", "For the fitted model.", "", "β_0", low=1e-80, high=1e80)] = None
    lambda0_per_m: Annotated[float | None, Input(
        "Limiting coefficient", "For the fitted model.", "1/m", "λ_0", low=-1e80, high=1e80)] = None
    # fmt: on

    @model_validator(mode="after")
    def _model_has_its_data(self) -> Self:
        for model, keys in MODEL_KEYS.items():
            for key in keys:
                if model == self.model and getattr(self, key) is None:
                    raise InputError(key, f"is required by the {model} model")
                if "model" not in self.model_fields_set and getattr(self, key) is not None:
                    raise InputError(key, f'needs model = "{model}" beside it')
        return self


# fmt: off
class Battery(Section):
    """One type of battery. Its fade is either a `cell` table or a typed `retention` list."""

    name: Annotated[Text, Input(
        "Name", "Tells the types apart in results.", shape="text")] = "Battery"
    unit_capacity_kwh: Annotated[float, Input(
        "Unit capacity", "What one new unit provides.", "kWh", "a", low=0.001)]
    unit_power_kw: Annotated[float | None, Input(
        "Unit power", "For a guarantee: the most that one unit delivers at the meter.", "kW",
        low=0.001)] = None
    discharge_efficiency: Annotated[float | None, Input(
        "Discharge efficiency", "For a guarantee: the share of the energy that reaches the meter.",
        "fraction", low=0.05, high=1, slider=(0.8, 1, 0.005))] = None
    usage_rate: Annotated[float, Input(
        "Usage rate", "Share of the time that a unit is working.", "fraction", "u",
        low=0.01, high=1, slider=(0.1, 1, 0.01))] = 1
    life_months: Annotated[float | None, Input(
        "Lifetime", "Stretches the fade curve to this life; else the model decides.", "months", "L",
        low=0.1, high=1200)] = None
    retention: Annotated[Numbers | None, Input(
        "Retention", "Capacity left at each age in periods; its length is the life.", "fraction",
        "1 − v_i", high=1, shape="list")] = None
    cell: Cell | None = None
    initial_units: Annotated[tuple[int, ...], Input(
        "Starting fleet", "Units owned at the start, by age in periods.", "units",
        "N_i", high=MOST_UNITS, whole=True, shape="list")] = ()
    unit_price: Annotated[float | Numbers, Input(
        "Unit price", "The price of one whole new unit.", "{money}", "P", shape="number or list")]
    price_change_per_year: Annotated[float | None, Input(
        "Price change", "Yearly change of a single unit price, in place of inflation.",
        "fraction a year", low=-0.9, high=1, slider=(-0.15, 0.1, 0.005))] = None
    order_cost: Annotated[float | Numbers, Input(
        "Order cost", "Paid once for each order of this type, whatever its size.", "{money}", "K",
        shape="number or list")] = 0
    om_cost: Annotated[float | Numbers, Input(
        "Running cost", "Operation and maintenance of a unit in use.", "{money} a period", "C",
        shape="number or list")] = 0
    storage_cost: Annotated[float | Numbers, Input(
        "Storage cost", "Keeping a unit that is not in use.", "{money} a period", "H",
        shape="number or list")] = 0
    salvage_fraction: Annotated[float, Input(
        "Salvage value", "Share of the price that a unit fetches after one period.", "fraction",
        "R", high=2, slider=(0, 0.9, 0.01))] = 0
    salvage_decline_per_year: Annotated[float, Input(
        "Salvage decline", "How fast that value falls with age.", "fraction a year",
        high=1, slider=(0, 1, 0.005))] = 0
    disposal_cost: Annotated[float | None, Input(
        "Disposal cost", "Paid for each unit when it leaves, at the horizon too.",
        "{money}")] = None
    available_from: Annotated[Month | None, Input(
        "Available from", "The first month in which it can be ordered.", shape="text")] = None
    # fmt: on

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if (self.retention is None) == (self.cell is None):
            raise InputError("retention", "give either this list or a [battery.cell] table")
        if self.price_change_per_year is not None and isinstance(self.unit_price, tuple):
            raise InputError("price_change_per_year", "cannot go with a list of unit prices")
        if self.retention is None:
            return self
        if not self.retention or self.retention[0] == 0:
            raise InputError("retention", "must start with a value above 0")
        try:
            _check_never_rises(self.retention)
        except ValueError as error:
            raise InputError("retention", str(error)) from None
        if any(self.initial_units[len(self.retention) :]):
            raise InputError(
                "initial_units",
                f"lists {len(self.initial_units)} ages, but the life is only "
                f"{len(self.retention)} periods, the length of retention",
            )
        return self
