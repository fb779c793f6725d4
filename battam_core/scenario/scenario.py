"""The whole scenario."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from battam_core.errors import InputError, check_kind, checks_arguments, did_you_mean
from battam_core.scenario.battery import IMPLIED_CELL_KEYS, Cell
from battam_core.scenario.orders import FixedDelivery
from battam_core.scenario.paths import split_key
from battam_core.scenario.periods import period_of
from battam_core.scenario.ranges import Ranges, as_ranges
from battam_core.scenario.section import Section
from battam_core.scenario.series import text_length
from battam_core.scenario.tables import Tables
from battam_core.text.notebook import ShownInNotebooks

FORMAT = 1
MOST_BATTERY_TYPES = 8
_MOST_CHARACTERS_OF_SERIES = 1_600_000  # so that a saved file is small enough to open again


class Scenario(Tables, ShownInNotebooks):
    """Everything that a plan depends on. It mirrors the scenario file, and cannot be altered.

    Get one from `example`, `load_scenario` or `from_dict`, and vary it with `change`.

    Attributes:
        horizon, demand, finance, limits, plant, revenue, operation: The tables of the file, whose
            keys are attributes too. docs/scenario.md gives each key's meaning and unit.
        battery, orders: One table for each type of battery, and one for each fixed order.
        format, name, notes: The file's version, a title, and remarks shown with every plan.
        ranges: A low and a high for some inputs, by key. Only studies read them, so two scenarios
            that differ in their ranges alone are equal.

    Example:
        >>> battery = {"unit_capacity_kwh": 100, "unit_price": 500, "retention": [1, 0.9]}
        >>> tables = {"horizon": {"periods": 4}, "demand": {"kwh": 250}, "battery": [battery]}
        >>> Scenario.from_dict(tables).horizon.months_per_period
        3
    """

    ranges: Annotated[Ranges, PlainValidator(as_ranges), PlainSerializer(Ranges.as_table)] = (
        Ranges()
    )

    @classmethod
    @checks_arguments
    def from_dict(cls, tables: Mapping[str, Any]) -> "Scenario":
        """A scenario from the tables and keys of the file format. Raises `InputError`."""
        check_kind("tables", tables, Mapping)
        version = tables.get("format", FORMAT)
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                "format", f"is {version}, but this release reads up to {FORMAT}. Upgrade battam."
            )
        tables = {str(key): table for key, table in tables.items()}
        if isinstance(tables.get("battery"), dict):  # [battery] typed for [[battery]]
            tables["battery"] = [tables["battery"]]
        return cls(**tables)

    def to_dict(self) -> dict[str, Any]:
        """The tables and keys of the file format, as a fresh copy.

        A guarantee gives only the keys that were typed, so that its defaults stay defaults.
        """
        tables = self.model_dump(mode="json", exclude_none=True, exclude_unset=self.is_guarantee)
        if not self.ranges:
            tables.pop("ranges", None)
        if not self.orders:
            tables.pop("orders", None)
        return {"format": self.format} | tables

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scenario):
            return NotImplemented
        is_alike = self._inputs() == other._inputs()
        return is_alike and self._all_implied_keys() == other._all_implied_keys()

    def __hash__(self) -> int:
        return hash(self._inputs())

    def _inputs(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in Tables.model_fields)

    def implied_keys(self, cell: Cell) -> frozenset[str]:
        """The keys that a guarantee's cell leaves to the contract, whatever its attributes say."""
        if not self.is_guarantee:
            return frozenset()
        return IMPLIED_CELL_KEYS - cell.model_fields_set

    def _all_implied_keys(self) -> list[frozenset[str]]:
        """In a guarantee, a typed value and the same one left out can give different plans."""
        return [self.implied_keys(cell) for cell in self._cells().values()]

    def _cells(self) -> dict[str, Cell]:
        numbered = enumerate(self.battery, 1)
        return {f"battery[{number}].cell": each.cell for number, each in numbered if each.cell}

    @property
    def is_guarantee(self) -> bool:
        """Whether demand must be deliverable at the meter at every moment."""
        return self.demand.kind == "guarantee"

    @property
    def earns(self) -> bool:
        return bool(self.revenue or self.operation)

    @property
    def start_month(self) -> int | None:
        """The first month, counted from year 0, where the scenario has dates."""
        if self.horizon.start:
            return month_number(self.horizon.start)
        year = self.demand.us_sales_from_year
        return None if year is None else 12 * year

    @property
    def lead_periods(self) -> int:
        """The lead time, rounded up to periods."""
        return math.ceil(self.limits.lead_time_months / self.horizon.months_per_period)

    @property
    def fixed_deliveries(self) -> list[FixedDelivery]:
        """Each of `orders`, with its type and its period as numbers."""
        found = []
        for number, order in enumerate(self.orders, 1):
            key = f"orders[{number}]"
            battery = self._position_of(order.battery, f"{key}.battery")
            period = period_of(order.period, self.horizon, self.start_month, f"{key}.period")
            found.append(FixedDelivery(battery, period, order.units, order.unit_price))
        return found

    def _position_of(self, name: str | None, key: str) -> int:
        names = [battery.name for battery in self.battery]
        if name is None and len(names) > 1:
            raise InputError(key, "is required, since several types are for sale")
        if name is not None and name not in names:
            raise InputError(key, f"there is no battery {name[:40]!r}. {did_you_mean(name, names)}")
        return 0 if name is None else names.index(name)

    def lists_by_period(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Each list that must have one value a period, with its key."""
        tables: dict[str, Section] = {"demand": self.demand, "limits": self.limits}
        if self.revenue:
            tables["revenue"] = self.revenue
        for number, battery in enumerate(self.battery, 1):
            tables[f"battery[{number}]"] = battery
        for path, table in tables.items():
            for key, described in table.inputs().items():
                value = getattr(table, key)
                is_by_period = described.shape == "number or list" and key != "kwh"
                if is_by_period and isinstance(value, tuple):
                    yield f"{path}.{key}", value

    @model_validator(mode="after")
    def _lists_fit_the_horizon(self) -> Self:
        periods = self.horizon.periods
        for key, values in self.lists_by_period():
            if len(values) != periods:
                raise InputError(key, f"has {len(values)} values, but there are {periods} periods")
        demand = self.demand
        step_months = demand.months_per_value or self.horizon.months_per_period
        needed = math.ceil(self.horizon.months / step_months)
        fixed_length = demand.growth_per_year is None
        if isinstance(demand.kwh, tuple) and fixed_length and len(demand.kwh) != needed:
            raise InputError(
                "demand.kwh",
                f"has {len(demand.kwh)} values, but {periods} periods need {needed}. "
                "To have it cut or extended, give demand.growth_per_year.",
            )
        return self

    @model_validator(mode="after")
    def _batteries_fit_the_plant(self) -> Self:
        names = [battery.name for battery in self.battery]
        if not 1 <= len(names) <= MOST_BATTERY_TYPES:
            raise InputError(
                "battery", f"there are {len(names)} types; give 1 to {MOST_BATTERY_TYPES}"
            )
        for number, battery in enumerate(self.battery, 1):
            if battery.name in names[: number - 1]:
                raise InputError(f"battery[{number}].name", "each type needs a name of its own")
            if battery.available_from and self.start_month is None:
                raise InputError(f"battery[{number}].available_from", "needs horizon.start")
        return self

    @model_validator(mode="after")
    def _orders_fit_the_plant(self) -> Self:
        numbers: dict[tuple[int, int], int] = {}
        for number, fixed in enumerate(self.fixed_deliveries, 1):
            first = numbers.setdefault((fixed.battery, fixed.period), number)
            if first != number:
                raise InputError(
                    f"orders[{number}]",
                    f"is for the same delivery as orders[{first}], in period {fixed.period}. "
                    "Give one row with all its units.",
                )
        last = self.horizon.periods - 1
        if (self.limits.next_order_period or 0) > last:
            raise InputError("limits.next_order_period", f"must be a period from 0 to {last}")
        return self

    @model_validator(mode="after")
    def _ranges_name_types_that_exist(self) -> Self:
        types = len(self.battery)
        for key in self.ranges:
            _, position = split_key(key)
            if position is not None and not 0 <= position < types:
                raise InputError(f"ranges.{key}", f"the battery types are numbered 1 to {types}")
        return self

    @model_validator(mode="after")
    def _revenue_has_one_source(self) -> Self:
        revenue = self.revenue
        if revenue is None:
            return self
        if self.operation:
            for key in ("selling_price_per_kwh", "charging_price_per_kwh"):
                if key in revenue.model_fields_set and getattr(revenue, key) is not None:
                    raise InputError(f"revenue.{key}", "cannot go with hourly prices, which set it")
        elif revenue.selling_price_per_kwh is None and revenue.capacity_payment_per_year is None:
            raise InputError(
                "revenue.selling_price_per_kwh",
                "is required, unless there is a capacity_payment_per_year",
            )
        return self

    @model_validator(mode="after")
    def _prices_have_a_plant_to_trade(self) -> Self:
        if self.operation and not self.is_guarantee:
            raise InputError("demand.kind", 'must be "guarantee" for a plant with hourly prices')
        if self.operation and self.demand.power_kw is None:
            raise InputError("demand.power_kw", "is required for a plant with hourly prices")
        return self

    @model_validator(mode="after")
    def _a_series_is_the_only_duty(self) -> Self:
        cells = self._cells()
        # Types that share one log have one duty.
        logs = {cell.duty.data: f"{path}.duty_file" for path, cell in cells.items() if cell.duty}
        keys = list(logs.values())
        if self.operation:
            keys.insert(0, "operation.price_file")
        if not keys or not self.is_guarantee:
            return self
        if self.demand.cycles_per_year is not None:
            keys.append("demand.cycles_per_year")
        for path, cell in cells.items():
            if "cycles_per_day" in cell.model_fields_set:
                keys.append(f"{path}.cycles_per_day")
        if len(keys) > 1:
            raise InputError(
                keys[1], f"cannot go with {keys[0]}. A guarantee has one duty: remove one."
            )
        return self

    @model_validator(mode="after")
    def _series_fit_in_a_file(self) -> Self:
        series = [self.operation.prices] if self.operation else []
        for cell in self._cells().values():
            series += [each for each in (cell.duty, cell.climate) if each]
        if sum(map(text_length, series)) > _MOST_CHARACTERS_OF_SERIES:
            raise InputError(
                "battery",
                "the prices, duties and climates are together too long to save in one file. Use "
                "longer steps, or give the duty to one type alone.",
            )
        return self


def is_identical(first: Scenario, second: Scenario) -> bool:
    """Whether they are equal, and have the same ranges too."""
    return first == second and first.ranges == second.ranges


def month_number(year_and_month: str) -> int:
    """Months since year 0 of a date such as "2027-01"."""
    year, month = year_and_month.split("-")
    return 12 * int(year) + int(month) - 1


def month_label(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"
