"""A scenario as TOML text. Nothing here touches a file."""

import contextlib
import re
import tomllib
from typing import Any

import tomli_w

from battam_core.errors import InputError
from battam_core.scenario.scenario import Scenario

# What word processors and web pages make of spaces, quotes and minus signs.
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2009“”„‘’−", '   """\'\'-')
_VALUES = re.compile(r'^values = "(.*)"$', re.MULTILINE)


def parse_tables(text: str, source: str) -> dict[str, Any]:
    """The raw tables of a scenario file, not yet validated."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    with contextlib.suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.translate(_TYPOGRAPHY))
    except (ValueError, RecursionError) as error:
        cause = "nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise InputError(source, f"is not valid TOML: {cause}") from None


def to_toml(scenario: Scenario) -> str:
    """The whole scenario, data included, as the text of a scenario file."""
    tables = scenario.to_dict()
    batteries = tables.pop("battery")
    ranges = tables.pop("ranges", None)
    orders = tables.pop("orders", [])
    if not tables.get("notes"):
        tables.pop("notes", None)
    parts = [_with_lines(tomli_w.dumps(tables))]
    if ranges:  # by hand, to have a line for each
        lines = (f"{_as_key(key)} = [{low!r}, {high!r}]\n" for key, (low, high) in ranges.items())
        parts.append("[ranges]\n" + "".join(lines))
    for battery in batteries:  # by hand too, or short ones would become inline tables
        cell = battery.pop("cell", None)
        parts.append("[[battery]]\n" + tomli_w.dumps(battery))
        if cell is not None:
            text = tomli_w.dumps({"battery": {"cell": cell}})
            parts.append(_with_lines(text))
    parts += ["[[orders]]\n" + tomli_w.dumps(order) for order in orders]
    return "\n".join(parts)


def _as_key(key: str) -> str:
    """Every known input has a name that needs no escape."""
    return key if key.isidentifier() else f'"{key}"'


def _with_lines(text: str) -> str:
    """The values of each series as lines of numbers, which are easier to read than one line."""

    def as_lines(found: re.Match[str]) -> str:
        lines = found[1].replace("\\n", "\n")
        return f'values = """\n{lines}"""'

    return _VALUES.sub(as_lines, text)
