"""A scenario, worked out. The problem, the replay, the accounts and the display all read this."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from battam_core.milp.cohorts import Cohorts, build_cohorts
from battam_core.milp.problem import Problem
from battam_core.plant.defaults import defaults_in_force
from battam_core.plant.demand import DemandSeries, lay_out_demand
from battam_core.plant.duty import Duty
from battam_core.plant.kinds import Kind, kind_of
from battam_core.plant.money import Money, lay_out_money
from battam_core.plant.problem import build_problem, check_table_size
from battam_core.plant.units import UnitType, unit_type
from battam_core.plant.warnings import plant_warnings
from battam_core.scenario.keys import battery_positions, first_number, full_key, get_value
from battam_core.scenario.paths import split_key
from battam_core.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Plant:
    """Each part follows from those above it. It is worked out when first read, and never again.

    A scenario with hourly prices may leave its wear price open. `plan.wear_price.plant_of` then
    searches for the best, and gives it here.
    """

    scenario: Scenario
    found_wear_price_per_mwh: float | None = None

    @property
    def kind(self) -> Kind:
        return kind_of(self.scenario)

    @cached_property
    def demand(self) -> DemandSeries:
        return lay_out_demand(self.scenario)

    @cached_property
    def duty(self) -> Duty:
        return Duty(self.scenario, self.demand, self.found_wear_price_per_mwh)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The inputs that nobody typed and that still change the answer, by full key."""
        return defaults_in_force(self.scenario, self.duty)

    @cached_property
    def types(self) -> tuple[UnitType, ...]:
        return tuple(unit_type(battery, self.duty) for battery in self.scenario.battery)

    @cached_property
    def money(self) -> Money:
        return lay_out_money(self.scenario, self.duty, self.types)

    @cached_property
    def problem(self) -> Problem:
        """The MILP's arrays. Raises `InputError` where the inputs contradict each other."""
        assert not self.duty.awaits_wear_price, "make the plant with plan.wear_price.plant_of"
        self.duty.check()
        for unit in self.types:
            unit.check_life()
        check_table_size(self.scenario, self.types)
        return build_problem(self.scenario, self.demand, self.types, self.money)

    @cached_property
    def cohorts(self) -> Cohorts:
        """The problem as the solver takes it."""
        return build_cohorts(self.problem)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons for doubt that are known before anything is solved."""
        return tuple(plant_warnings(self.scenario, self.duty, self.types, self.money))

    def check(self) -> None:
        """Raise `InputError` for whatever a solve would refuse before it starts."""
        if not self.duty.awaits_wear_price:
            _ = self.problem

    def value_in_force(self, key: str) -> Any:
        """An input as it was typed, or else its default, or else None."""
        value = get_value(self.scenario, key)
        if value is None:
            return self.defaults.get(full_key(self.scenario, key))
        return value

    def current_number(self, key: str) -> float | None:
        """The number that a slider would replace: the first of a list, or the predicted life."""
        path, _ = split_key(key)
        if path == "battery.life_months":
            position = battery_positions(self.scenario, key)[0]
            return self.types[position].life_months
        return first_number(self.value_in_force(key))
