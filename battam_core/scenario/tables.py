"""The tables of a scenario that a plan depends on."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from battam_core.scenario.battery import Battery
from battam_core.scenario.inputs import Input
from battam_core.scenario.orders import FixedOrder, as_rows
from battam_core.scenario.section import Section, Text
from battam_core.scenario.sections import (
    Demand,
    Finance,
    Horizon,
    Limits,
    Operation,
    RestOfPlant,
    Revenue,
)


class Tables(Section):
    """`Scenario` adds the ranges, which name these inputs, and the rules between tables."""

    format: Annotated[Literal[1], Input("Format", "The version of this file.", shape="text")] = 1
    name: Annotated[Text, Input("Name", "A title for results.", shape="text")] = "Scenario"
    notes: Annotated[
        tuple[Text, ...], Input("Notes", "Remarks shown with every plan.", shape="text")
    ] = ()
    horizon: Horizon
    demand: Demand
    finance: Finance = Finance()
    limits: Limits = Limits()
    plant: RestOfPlant | None = None
    revenue: Revenue | None = None
    operation: Operation | None = None
    battery: tuple[Battery, ...]
    orders: Annotated[
        tuple[FixedOrder, ...],
        BeforeValidator(as_rows),
        Input("Fixed orders", "Deliveries that are settled, each as `[[orders]]`.", shape="rows"),
    ] = ()
