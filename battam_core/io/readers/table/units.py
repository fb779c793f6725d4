"""Units of energy and power, found in column names, titles and cells."""

import math
import re
from typing import NamedTuple

from battam_core.text.formatting import label

COMMON_UNITS = ("kWh", "MWh", "GWh", "TWh", "Wh", "kW", "MW", "GW", "W")

_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6, "t": 1e9}
_HOURS_IN = {"h": 1, "hour": 1, "d": 24, "day": 24}
_IN_LATIN = {
    "千瓦[时時]|千瓦小[时時]|(?<=[万亿萬億(（])度|квт[·*. ]*ч": " kWh",
    "兆瓦[时時]|мвт[·*. ]*ч": " MWh",
    "千瓦|квт": " kW",
    "兆瓦|мвт": " MW",
}
_UNIT = re.compile(
    r"(?<![^\W_])(?:(?P<prefix>(?:kilo|mega|giga|tera|[kmgt])[-_ ]?|)(?:w|watts?)"
    r"(?P<hours>[- _·.]?(?:h|hrs?|hours?))?"
    r"|(?P<joules>[kmgt])j)(?: ?(?:/|per) ?(?P<per>hour|day|h|d))?(?![^\W_])",
    re.IGNORECASE,
)
_PRICE_PER = re.compile(r"(?:/|\bper)[ _]?$", re.IGNORECASE)
_MULTIPLES = {
    "百万|百萬": 1e6,
    "千": 1e3,
    "[万萬]|만": 1e4,
    "[亿億]": 1e8,
    "hundreds?": 1e2,
    "thousands?|tsd|тыс|(?<![\\d,.])0{3}s?": 1e3,
    "lakhs?": 1e5,
    "millions?|millionen|mio|mln|mn|mill|млн": 1e6,
    "crores?": 1e7,
    "billions?|mrd|bn|млрд": 1e9,
}
_MULTIPLE = re.compile("|".join(f"(?<![a-z0-9])({word})(?![a-z0-9])" for word in _MULTIPLES), re.I)
_NAMES = {1e3: "thousand", 1e6: "million", 1e9: "billion"}
_NUMBER = r"10 ?(?:\^|\*\*) ?-?\d\d?|1e[-+]?\d\d?|\d{1,3}(?:[,. ]000)+(?!\d)|\d+(?:\.\d+)?"
# A number that is marked as a factor, that opens a bracket or the text, or that only precedes.
_BY = re.compile(
    rf"(?:(?<![a-z])x|[×*]|\bin|\bunits? ?:?) ?({_NUMBER})s?(?![\w.])|[(\[](1,?000+)s?[)\]]", re.I
)
_BEFORE = re.compile(rf"(?P<opens>^|[(\[] ?)?(?<![\w.,-])(?P<number>{_NUMBER}) ?$", re.I)


class Unit(NamedTuple):
    """`factor` turns a value into kW if it is power, else into kWh."""

    name: str
    factor: float
    is_power: bool


def with_carets(text: str) -> str:
    """10³ as 10^3, which tidying a text would turn into 103."""
    return re.sub("(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text)


def in_latin(text: str) -> str:
    text = label(text, 2000)
    for word, latin in _IN_LATIN.items():
        text = re.sub(word, latin, text, flags=re.IGNORECASE)
    return text


def units_in(text: str) -> list[Unit]:
    """Each different unit that the text may name, with any factor. The MWh in $/MWh is not one."""
    text = re.sub(r"https?://\S+", "", in_latin(with_carets(text))).replace("−", "-")
    # LoadMW, 10MW and 万kWh
    text = re.sub(r"(?:(?<=[a-z]{2})|(?<=[\d\u3000-\ud7ff]))(?=[kKMGT] ?[Ww][Hh]?\b)", " ", text)
    found = []
    for match in _UNIT.finditer(text):
        # A lone W is a unit only in brackets, as a suffix or by itself: not in "W Region".
        lone = match[0].lower() == "w" and not re.search(r"(?i)^w$|[(\[]w[)\]]|[_ ]w$", text)
        if not lone and not _PRICE_PER.search(text[: match.start()]):
            found += [scaled_by(_unit(match), factor) for factor in _factors(text, match.start())]
    return list(dict.fromkeys(found))


def multiple_in(text: str) -> float:
    """What words such as "thousand" or "hundred million" multiply by."""
    sizes = list(_MULTIPLES.values())
    return math.prod({sizes[(found.lastindex or 0) - 1] for found in _MULTIPLE.finditer(text)})


def scaled_by(unit: Unit, factor: float) -> Unit:
    name = unit.name if factor == 1 else f"{_NAMES.get(factor, f'{factor:,.12g}')} {unit.name}"
    return Unit(name, unit.factor * factor, unit.is_power)


def _factors(text: str, unit_at: int) -> list[float]:
    """Two where a number could be the unit's factor, or the size of a plant."""
    if (marked := _BY.search(text)) and _is_power_of_ten(factor := _value(marked[1] or marked[2])):
        return [factor * multiple_in(text.replace(marked[0], " "))]
    multiples = list(_MULTIPLE.finditer(text, 0, unit_at))
    before = _BEFORE.search(
        text[: multiples[0].start() if multiples else unit_at].removesuffix("of ").replace("_", " ")
    )
    if not before or not (number := _value(before["number"])):
        return [multiple_in(text)]
    multiple = multiple_in(text.replace(before["number"], " "))
    stands_alone = (
        before["opens"] is not None and not text[unit_at:].split(")")[0].split("]")[0].split()[1:]
    )
    if _is_power_of_ten(number):
        is_sure = stands_alone or multiples or not before["number"].isdecimal()
        return [number * multiple] if is_sure else [multiple, number * multiple]
    if stands_alone and not 1900 <= number <= 2200:
        return [number * multiple] if not before["opens"] else [multiple, number * multiple]
    return [multiple]


def _value(number: str) -> float:
    return float(re.sub(r"^10(?:\^|\*\*)", "1e", re.sub(r"[, ]|\.(?=000\b)", "", number)))


def _is_power_of_ten(number: float) -> bool:
    return 0 < number < 1e13 and math.isclose(math.log10(number), round(math.log10(number)))


def _unit(match: re.Match[str]) -> Unit:
    prefix = (match["joules"] or match["prefix"])[:1].lower()
    factor = _PREFIXES[prefix]
    name = prefix if prefix == "k" else prefix.upper()
    is_power = not (match["joules"] or match["hours"])
    name += "J" if match["joules"] else "W" if is_power else "Wh"
    if match["joules"]:
        factor /= 3600
    if match["per"] and not is_power:
        hours = _HOURS_IN[match["per"].lower()]
        return Unit(f"{name}/{'h' if hours == 1 else 'day'}", factor / hours, True)
    return Unit(name, factor, is_power)
