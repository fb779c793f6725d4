"""A scenario's inputs with their labels and units, table by table."""

from dataclasses import dataclass
from typing import Any

from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.section import Section


@dataclass(frozen=True)
class Entry:
    key: str  # its full path in the scenario file
    described: Input
    value: Any
    unit: str  # for a fraction, what follows the percentage


def listed_inputs(scenario: Scenario) -> list[tuple[str, list[Entry]]]:
    """The title and the entries of each table. Inputs that are not set are left out."""
    tables: list[tuple[str, str, Section | None]] = [
        (name.capitalize(), name, getattr(scenario, name))
        for name in ("horizon", "demand", "finance", "limits", "revenue")
    ]
    for number, battery in enumerate(scenario.battery, 1):
        tables.append((f"Battery: {battery.name}", f"battery[{number}]", battery))
        tables.append((f"Cell: {battery.name}", f"battery[{number}].cell", battery.cell))
    currency = scenario.finance.currency
    return [(title, _entries(path, table, currency)) for title, path, table in tables if table]


def _entries(path: str, table: Section, currency: str) -> list[Entry]:
    return [
        Entry(
            f"{path}.{key}",
            described,
            value,
            described.unit.removeprefix("fraction").format(money=currency).strip(),
        )
        for key, described in table.inputs().items()
        if (value := getattr(table, key)) not in (None, ())
    ]
