"""Messages in the app's words: labels where the command line has the keys of the file."""

import re

from battam_core.errors import InputError
from battam_core.scenario.paths import INPUTS, split_key
from battam_core.text.formatting import sentence

DEMAND_KINDS = {
    "energy": "Energy delivered",
    "capacity": "Capacity on average",
    "guarantee": "Guaranteed capacity",
}
VALUATIONS = {"salvage": "Salvage value", "remaining_life": "By remaining life"}
PRICE_YEARS = {"average": "Averaged", "in order": "Taken in order"}
_CHOICES = DEMAND_KINDS | VALUATIONS | PRICE_YEARS
_TABLES = {"[battery.cell] table": "fade model", "[revenue] table": "revenue"}

# Text in quotes is the user's own, such as a column's name, and is matched only to be left alone.
_KEY = re.compile(
    r""""[^"]*"|“[^”]*”|(?<!\w)'[^']*'"""
    r"""|(?P<key>\b[a-z]+(?:\[\d+\])?(?:[._][a-z][a-z0-9]*)+)"""
    r"""(?:(?P<is> =| is) "(?P<choice>[\w -]+)")?"""
)
_ROW_OF_ORDERS = re.compile(r" \(orders\[\d+\]\)")  # its date says which, on a page
_PREDICATE = re.compile(r"(must|is|has|holds|needs|makes|cannot|follows|ends|gives|should)\b")


def in_labels(text: str) -> str:
    for table, words in _TABLES.items():
        text = text.replace(table, words)
    return _KEY.sub(_label, _ROW_OF_ORDERS.sub("", text))


def refusal(error: InputError, own_label: str = "") -> str:
    """The error as a sentence about its input, or about `own_label` if it names none."""
    cause = in_labels(error.cause)
    name = error.field or own_label
    if not name:
        return sentence(cause)
    subject = _label_of(error.field) or f"“{name}”"
    position = re.match(r"value (\d+) ", cause)
    if position:
        return sentence(f"Value {position[1]} of {subject} {cause[position.end() :]}")
    return sentence(f"{subject}{' ' if _PREDICATE.match(cause) else ': '}{cause}")


def _label_of(key: str) -> str:
    try:
        path, position = split_key(key)
    except InputError:
        return ""
    return f"“{INPUTS[path].label}”" + (f" of type {position + 1}" if position else "")


def _label(found: re.Match[str]) -> str:
    label = found["key"] and _label_of(found["key"])
    if not label:
        return found[0]
    choice = found["choice"]
    if not choice:
        return label
    return f"{label} {'to' if found['is'] == ' =' else 'is'} “{_CHOICES.get(choice, choice)}”"
