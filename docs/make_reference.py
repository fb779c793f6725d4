"""Rewrite the key reference in scenario.md from the inputs' own descriptions."""

import json
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from battam_core.scenario.depreciation import MACRS
from battam_core.scenario.inputs import LARGEST_NUMBER, Input
from battam_core.scenario.scenario import Scenario

PAGE = Path(__file__).with_name("scenario.md")
START, END = "<!-- docs/make_reference.py writes from here -->", "<!-- to here -->"


def _heading(prefix: str) -> str:
    name = prefix.rstrip(".")
    return f"`[[{name}]]`" if name == "battery" else f"`[{name}]`" if name else "Top level"


def _code(value: Any) -> str:
    return f"`{json.dumps(value)}`"


def _values(described: Input, field: FieldInfo) -> str:
    for kind in (field.annotation, *get_args(field.annotation)):
        if get_origin(kind) is Literal:
            return ", ".join(map(_code, get_args(kind)))
    if described.shape == "schedule":
        names = ", ".join(map(_code, MACRS))
        return f"whole number from 1 to {described.high:g}, {names}, or list of yearly shares"
    if described.shape == "rows":
        return "[list of tables](#fixed-orders)"
    if not described.is_numeric:
        return "list of texts" if get_origin(field.annotation) is tuple else described.shape
    span = f"from {described.low:g}"
    if described.high != LARGEST_NUMBER:
        span += f" to {described.high:g}"
    return f"{described.shape}, {'whole, ' * described.whole}{span}"


def _row(key: str, described: Input, field: FieldInfo) -> str:
    default = "required" if field.is_required() else _code(field.default).replace("`null`", "")
    symbol = f" (`{described.symbol}`)" if described.symbol else ""
    meaning = f"{described.label}{symbol}. {described.help}"
    unit = described.unit.format(money="money")
    return f"| `{key}` | {meaning} | {unit} | {_values(described, field)} | {default} |"


def with_reference(page: str) -> str:
    """The page with a fresh table for each of the scenario's tables."""
    lines = []
    for prefix, table in Scenario.tables():
        if not table.inputs():  # as [[orders]], which the page describes by hand
            continue
        lines += ["", f"### {_heading(prefix)}", ""]
        lines += ["| Key | Meaning | Unit | Values | Default |", "|---|---|---|---|---|"]
        lines += [_row(key, note, table.model_fields[key]) for key, note in table.inputs().items()]
    return "\n".join([page.partition(START)[0] + START, *lines, "", END + page.partition(END)[2]])


if __name__ == "__main__":
    PAGE.write_text(with_reference(PAGE.read_text("utf-8")), "utf-8")
