"""Units of energy and power, found in column names, titles and cells."""

import re
from typing import NamedTuple

from battam_core.text.formatting import label

COMMON_UNITS = ("kWh", "MWh", "GWh", "TWh", "Wh", "kW", "MW", "GW", "W")

_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6, "t": 1e9}
_MULTIPLES = {
    **dict.fromkeys(("thousand", "tsd", "000", "1000", "1,000"), ("thousand", 1e3)),
    **dict.fromkeys(("million", "millionen", "mio", "mln", "mn", "mill"), ("million", 1e6)),
    **dict.fromkeys(("billion", "mrd", "bn"), ("billion", 1e9)),
}
_HOURS_IN = {"h": 1, "hour": 1, "d": 24, "day": 24}
_UNIT = re.compile(
    rf"(?<![^\W_])(?:(?P<multiple>{'|'.join(_MULTIPLES)})s?\.?[ _]*(?:of )?)?"
    r"(?:(?P<prefix>(?:kilo|mega|giga|tera|[kmgt])[-_ ]?|)(?:w|watts?)"
    r"(?P<hours>[- _·.]?(?:h|hrs?|hours?))?"
    r"|(?P<joules>[kmgt])j)(?: ?(?:/|per) ?(?P<per>hour|day|h|d))?(?![^\W_])",
    re.IGNORECASE,
)
_PRICE_PER = re.compile(r"(?:/|\bper)[ _]?$", re.IGNORECASE)


class Unit(NamedTuple):
    """`factor` turns a value into kW if it is power, else into kWh."""

    name: str
    factor: float
    is_power: bool


def units_in(text: str) -> list[Unit]:
    """Each different unit that the text names. The MWh in $/MWh is not one."""
    text = re.sub(r"https?://\S+", "", label(text, 2000))
    text = re.sub(r"(?<=[a-z]{2})(?=[kKMGT]Wh?\b)", " ", text)  # LoadMW
    found = []
    for match in _UNIT.finditer(text):
        # A lone W is a unit only in brackets, as a suffix or by itself: not in "W Region".
        lone = match[0].lower() == "w" and not re.search(r"(?i)^w$|[(\[]w[)\]]|[_ ]w$", text)
        if not lone and not _PRICE_PER.search(text[: match.start()]):
            found.append(_unit(match))
    return list(dict.fromkeys(found))


def _unit(match: re.Match[str]) -> Unit:
    prefix = (match["joules"] or match["prefix"])[:1].lower()
    factor = _PREFIXES[prefix]
    name = prefix if prefix == "k" else prefix.upper()
    is_power = not (match["joules"] or match["hours"])
    name += "J" if match["joules"] else "W" if is_power else "Wh"
    if match["joules"]:
        factor /= 3600
    if match["multiple"]:
        word, multiple = _MULTIPLES[match["multiple"].lower()]
        name, factor = f"{word} {name}", factor * multiple
    if match["per"] and not is_power:
        hours = _HOURS_IN[match["per"].lower()]
        return Unit(f"{name}/{'h' if hours == 1 else 'day'}", factor / hours, True)
    return Unit(name, factor, is_power)
