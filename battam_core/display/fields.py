"""How an input is shown to a person: its unit, its slider's range, and its value as text."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from battam_core.display.charts.axes import round_step
from battam_core.errors import InputError
from battam_core.fade.ageing import LONGEST_PLANNED_LIFE_MONTHS
from battam_core.plant.plant import Plant
from battam_core.scenario.inputs import Input
from battam_core.scenario.keys import first_number, get_value, input_label
from battam_core.scenario.paths import describe, path_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import PERIOD_NAMES, period_name, time_point_labels
from battam_core.text.formatting import quantities, quantity

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_WIDEST_NAMED_RANGE = 10_000  # a limit beyond this is only there to catch slips


@dataclass(frozen=True)
class Field:
    """A numeric input in the unit that suits one scenario. Shown value = stored value / `size`."""

    described: Input
    unit: str
    size: float = 1
    slider: tuple[float, float, float] | None = None  # from, to and step, as shown
    dates: tuple[str, ...] = ()  # for an input that is a period: the name of each

    @property
    def label(self) -> str:
        return f"{self.described.label} ({self.unit})" if self.unit else self.described.label

    def shown(self, value: float) -> float:
        return float(f"{value / self.size:.12g}")

    def stored(self, shown: float) -> float:
        return float(f"{shown * self.size:.12g}")

    def in_unit_of(self, other: "Field") -> "Field":
        """The same range in the other's unit, so that a box keeps its meaning as it is typed in."""
        slider = self.slider and _as_shown(self.slider, other.size / self.size)
        return replace(other, slider=slider)

    def can_slide_to(self, value: float | None) -> bool:
        if self.slider is None or value is None:
            return False
        return self.slider[0] <= self.shown(value) <= self.slider[1]

    def to_text(self, value: Any, typed: str = "") -> str:
        """The value for a box. A long fraction is rounded, unless it is what was `typed` there."""
        values = () if value is None else value if isinstance(value, tuple) else (value,)
        numbers = [self.shown(each) for each in values]
        with suppress(InputError):
            if numbers == parse_numbers(typed, ""):
                return self._joined(numbers)
        return self._joined(map(_rounded_if_computed, numbers))

    def _joined(self, numbers: Iterable[float]) -> str:
        grouping = "" if self.unit == "year" else ","
        return "  ".join(f"{number:{grouping}.12g}" for number in numbers)

    def bare(self, value: float) -> str:
        """The value as shown, to four digits or the nearest whole number."""
        return self._date(value) or quantity(
            self.shown(value), "year" if self.unit == "year" else "", 4
        )

    def with_unit(self, value: float, digits: int = 4) -> str:
        return self._date(value) or quantity(self.shown(value), self.unit, digits)

    def _date(self, value: float) -> str:
        return self.dates[int(value)] if value in range(len(self.dates)) else ""

    def span(self, ends: Iterable[float]) -> str:
        """Such as "$9 to $11 a quarter"."""
        if self.dates:
            return " to ".join(map(self.bare, ends))
        return quantities([self.shown(end) for end in ends], self.unit, " to ", 4)

    def named(self, value: float) -> str:
        return f"{self.described.label} {self.with_unit(value)}"

    def check_shown(self, value: float) -> None:
        low, high = self.shown(self.described.low), self.shown(self.described.high)
        if low <= value <= high:
            return
        least, most, given = (quantity(each, self.unit, 4) for each in (low, high, value))
        if high <= _WIDEST_NAMED_RANGE:
            rule = f"be from {quantities([low, high], self.unit, ' to ', 4)}"
        elif value > high:
            rule = f"be at most {most}"
        else:
            rule = "be above 0" if value <= 0 < low else f"be at least {least}"
        raise InputError(self.described.label, f"must {rule}, not {given}")

    def from_text(self, text: str) -> Any:
        """A number, a list of them, or None for no text. The range is checked as shown."""
        numbers = parse_numbers(text, self.described.label)
        for value in numbers if self.unit != "°C" else ():  # its own check also knows of kelvin
            self.check_shown(value)
        values = [self.stored(value) for value in numbers]
        is_list = len(values) > 1 or self.described.shape == "list"
        return values if is_list else next(iter(values), None)


def _rounded_if_computed(number: float) -> float:
    """Arithmetic leaves ten digits or more, where a person seldom types over nine."""
    is_short = number.is_integer() or float(f"{number:.9g}") == number
    return number if is_short else float(f"{number:.7g}")


def parse_numbers(text: str, field: str) -> list[float]:
    """Numbers parted by spaces, semicolons or ", ". Both 1,250.5 and 0,8 are understood."""
    numbers = []
    for word in re.split(r"[\s;]+|,(?=\s)", text.replace("−", "-").strip("[] ,\n")):
        plain = word.strip("%$€£")
        if _GROUPED.fullmatch(plain):
            plain = plain.replace(",", "")
        parts = plain.split(",") if plain.count(",") > 1 else [plain.replace(",", ".")]
        try:
            numbers += [_finite(part) for part in parts if word]
        except ValueError:
            raise InputError(field, f"{word[:20]!r} is not a number") from None
    return numbers


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def parse_warranty(text: str) -> list[list[float]]:
    """A year and the share left on each line. The shares may be percents or fractions."""
    lines = (line if line.split()[1:] else line.replace(",", " ") for line in text.splitlines())
    rows = [row for line in lines if (row := parse_numbers(line, "Warranty table"))]
    if any(len(row) != 2 for row in rows):
        raise InputError("Warranty table", "needs two numbers on each line: a year and a percent")
    percent = 100 if any(row[-1] > 1 for row in rows) else 1
    return [[*row[:-1], row[-1] / percent] for row in rows]


def warranty_text(points: Iterable[tuple[float, float]]) -> str:
    return "\n".join(f"{year:.10g}  {100 * left:.10g}" for year, left in points)


def plain_field(described: Input) -> Field:
    """For a number that is no input of the scenario."""
    unit, size = ("%", 0.01) if described.is_fraction else (described.unit, 1)
    return Field(described, unit, size, described.slider and _as_shown(described.slider, size))


def field_for(plant: Plant, key: str) -> Field:
    """The unit and the slider's range follow the input's size in this scenario."""
    described = describe(key)
    name = path_of(key).rpartition(".")[2]
    if name == "next_order_period":
        return Field(described, "", dates=tuple(time_point_labels(plant.scenario)))
    given = get_value(plant.scenario, key)
    value = plant.current_number(key)
    unit, size = _unit(plant, name, described, value)
    slider = described.slider or _range_around(plant, name, described, value)
    if not slider or value is None:
        return Field(described, unit, size)
    low, high, step = slider
    if isinstance(given, tuple) and described.shape != "list":
        low = step  # the slider scales the list, and a list of zeros would have lost its shape
    elif name != "life_months":
        low -= step * max(0, math.ceil((low - value) / step - 1e-9))
        high += step * max(0, math.ceil((value - high) / step - 1e-9))
    return Field(described, unit, size, _as_shown((low, high, step), size))


def study_field(plant: Plant, key: str) -> Field:
    """As the input's control has it, with the battery type in its label."""
    field = field_for(plant, key)
    described = replace(field.described, label=input_label(plant.scenario, key))
    return replace(field, described=described)


def unit_basis(scenario: Scenario) -> tuple[object, ...]:
    """What a field's unit depends on, apart from the size of the numbers."""
    demand, months = scenario.demand, scenario.horizon.months_per_period
    return months, scenario.finance.currency, demand.kind, demand.months_per_value


def _as_shown(slider: tuple[float, float, float], size: float) -> tuple[float, float, float]:
    low, high, step = (float(f"{end / size:.12g}") for end in slider)
    return low, high, step


def _unit(plant: Plant, name: str, described: Input, value: float | None) -> tuple[str, float]:
    scenario = plant.scenario
    currency = scenario.finance.currency
    period = period_name(scenario)
    unit = described.unit.replace("period", period)
    if described.is_fraction:
        return unit.replace("fraction", "%"), 0.01
    if name == "life_months":
        return f"{period}s", scenario.horizon.months_per_period
    if unit in ("{money}", "{money} a year"):
        typical = value or first_number(scenario.battery[0].unit_price) or 0
        if typical >= 1e5:
            return unit.replace("{money}", f"{currency} million"), 1e6
    has_large_units = scenario.battery[0].unit_capacity_kwh >= 1000
    if unit == "kW" and has_large_units:
        return "MW", 1000
    if unit == "kWh" and not plant.kind.is_storage:
        if name == "kwh":
            period = PERIOD_NAMES.get(plant.demand.months_per_value, "value")
        return f"kWh a {period}", 1
    if unit == "kWh" and has_large_units:
        return "MWh", 1000
    return unit.replace("{money}", currency), 1


def _range_around(
    plant: Plant, name: str, described: Input, value: float | None
) -> tuple[float, float, float] | None:
    if name == "initial_units":
        value = max(value or 0, 40)
    if not value or value < 0:
        return None
    months = plant.scenario.horizon.months_per_period
    if name == "life_months":
        periods = max(1, plant.kind.whole_periods(value / months))
        longest = min(max(1.6 * periods * months, 60), LONGEST_PLANNED_LIFE_MONTHS)
        return months, months * max(longest // months, periods, 2), months
    if name == "periods":
        per_year = max(1, 12 // months)
        return 1, min(described.high, max(value * 1.5 // 1, 10 * per_year)), 1
    step = max(round_step(value / 100), described.whole)
    low = step * math.ceil(value / 4 / step) if described.low > 0 else 0
    return low, min(step * math.ceil(2.4 * value / step), described.high), step
