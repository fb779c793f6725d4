"""How an input is shown to a person: its unit, its slider's range, and its value as text."""

import math
import re
from dataclasses import dataclass
from typing import Any

from battam_core.display.ticks import round_step
from battam_core.errors import InputError
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import describe, get_value, split_key
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import PERIOD_NAMES, demand_history, period_name

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


@dataclass(frozen=True)
class Field:
    """A numeric input in the unit that suits one scenario. Shown value = stored value / `size`."""

    key: str
    described: Input
    unit: str
    size: float
    slider: tuple[float, float, float] | None  # from, to and step, as shown

    @property
    def label(self) -> str:
        return f"{self.described.label} ({self.unit})" if self.unit else self.described.label

    def shown(self, value: float) -> float:
        return float(f"{value / self.size:.12g}")

    def stored(self, shown: float) -> float:
        return float(f"{shown * self.size:.12g}")

    def can_slide_to(self, value: float | None) -> bool:
        if self.slider is None or value is None:
            return False
        return self.slider[0] <= self.shown(value) <= self.slider[1]

    def to_text(self, value: Any) -> str:
        values = () if value is None else value if isinstance(value, tuple) else (value,)
        grouping = "" if self.unit == "year" else ","
        return "  ".join(f"{float(f'{v / self.size:.7g}'):{grouping}.12g}" for v in values)

    def from_text(self, text: str) -> Any:
        """A number, a list of them, or None for no text. The range is checked as shown."""
        numbers = parse_numbers(text, self.described.label)
        low, high = self.shown(self.described.low), self.shown(self.described.high)
        for value in numbers:
            if not low <= value <= high and self.size != 1:
                raise InputError(self.label, f"must be from {low:,g} to {high:,g}, not {value:g}")
        values = [self.stored(value) for value in numbers]
        return (
            values
            if len(values) > 1 or self.described.shape == "list"
            else next(iter(values), None)
        )


def parse_numbers(text: str, field: str) -> list[float]:
    """Numbers parted by spaces, semicolons or ", ". Both 1,250.5 and 0,8 are understood."""
    numbers = []
    for word in re.split(r"[\s;]+|,(?=\s)", text.replace("−", "-").strip("[] ,\n")):
        plain = word.strip("%$€£")
        if _GROUPED.fullmatch(plain):
            plain = plain.replace(",", "")
        parts = plain.split(",") if plain.count(",") > 1 else [plain.replace(",", ".")]
        try:
            numbers += [float(part) for part in parts if word]
        except ValueError:
            raise InputError(field, f"{word[:20]!r} is not a number") from None
    return numbers


def first_number(value: Any) -> float | None:
    """The number that stands for an input: itself, or the first of its list."""
    return (value[0] if value else 0) if isinstance(value, tuple) else value


def field_for(scenario: Scenario, key: str) -> Field:
    """The unit and the slider's range follow the input's size in this scenario."""
    described, name = describe(key), split_key(key)[0].rpartition(".")[2]
    value = first_number(get_value(scenario, key))
    unit, size = _unit(scenario, name, described, value)
    slider = described.slider or _range_around(scenario, name, described, value)
    if slider and value is not None:
        low, high, step = slider
        low -= step * max(0, math.ceil((low - value) / step - 1e-9))
        high += step * max(0, math.ceil((value - high) / step - 1e-9))
        low, high, step = (float(f"{end / size:.12g}") for end in (low, high, step))
        return Field(key, described, unit, size, (low, high, step))
    return Field(key, described, unit, size, None)


def _unit(
    scenario: Scenario, name: str, described: Input, value: float | None
) -> tuple[str, float]:
    currency, period = scenario.finance.currency, period_name(scenario)
    unit = described.unit.replace("period", period)
    if described.is_fraction:
        return unit.replace("fraction", "%"), 0.01
    if unit == "{money}":
        typical = value or first_number(scenario.battery[0].unit_price) or 0
        return (f"{currency} million", 1e6) if typical >= 1e5 else (currency, 1)
    if unit == "kWh":
        is_energy = scenario.demand.kind == "energy"
        if name == "kwh":
            period = PERIOD_NAMES.get(demand_history(scenario)[1], "value")
        large = not is_energy and scenario.battery[0].unit_capacity_kwh >= 1000
        return ("MWh", 1000) if large else (f"kWh a {period}" if is_energy else "kWh", 1)
    return unit.replace("{money}", currency), 1


def _range_around(
    scenario: Scenario, name: str, described: Input, value: float | None
) -> tuple[float, float, float] | None:
    if name == "initial_units":
        value = max(value or 0, 40)
    if not value or value < 0:
        return None
    if name == "periods":
        per_year = max(1, 12 // scenario.horizon.months_per_period)
        return 1, min(described.high, max(value * 1.5 // 1, 10 * per_year)), 1
    step = max(round_step(value / 100), described.whole)
    low = step * math.ceil(value / 4 / step) if described.low > 0 else 0
    return low, min(step * math.ceil(2.4 * value / step), described.high), step
