"""A scenario's inputs with their labels and units, table by table."""

from dataclasses import dataclass
from typing import Any

from battam_core.scenario.inputs import Input
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.section import Section
from battam_core.text.formatting import count, number

_LONGEST_LIST_SHOWN = 24


@dataclass(frozen=True)
class Entry:
    key: str  # its full path in the scenario file
    described: Input
    value: Any
    unit: str  # for a fraction, what follows the percentage

    def as_text(self, currency: str) -> str:
        """The value with its unit; a long list or a table is summed up."""
        described, value, unit = self.described, self.value, self.unit
        if isinstance(value, str):
            return value.replace("_", " ") if self.key == "finance.residual_value" else value
        if described.shape == "table":
            (_, first), (age, last) = value[0], value[-1]
            until = f"{self.key.rpartition('_')[2]} {number(age)}"
            return f"{count(len(value), 'point')}, from {first:.1%} to {last:.1%} at {until}"
        if unit == "year":
            return str(value)
        prefix, suffix = "", "%" if described.is_fraction else ""
        if described.unit.startswith("{money}") and len(currency) <= 1:
            prefix, unit = currency, unit.removeprefix(currency).strip()
        if value == 1 and unit in ("months", "periods", "units"):
            unit = unit[:-1]

        def shown(amount: float) -> str:
            size = abs(amount) * (100 if described.is_fraction else 1)
            digits = f"{size:,.2f}".removesuffix(".00") if 1e3 <= size < 1e14 else f"{size:.5g}"
            return f"{'−' * (amount < 0)}{prefix}{digits}{suffix}"

        values = value if isinstance(value, tuple) else (value,)
        text = "; ".join(map(shown, values))
        if len(values) > _LONGEST_LIST_SHOWN:
            text = f"{len(values):,} values between {shown(min(values))} and {shown(max(values))}"
        by_age = ", by age" if described.shape == "list" and len(values) > 1 else ""
        return f"{text}{' ' * (not unit.startswith('/'))}{unit}".strip() + by_age


def listed_inputs(scenario: Scenario) -> list[tuple[str, list[Entry]]]:
    """The title and the entries of each table. Inputs that are not set are left out."""
    tables: list[tuple[str, str, Section | None]] = [
        (name.capitalize(), name, getattr(scenario, name))
        for name in ("horizon", "demand", "finance", "limits", "revenue")
    ]
    for n, battery in enumerate(scenario.battery, 1):
        tables.append((f"Battery: {battery.name}", f"battery[{n}]", battery))
        tables.append((f"Cell: {battery.name}", f"battery[{n}].cell", battery.cell))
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
