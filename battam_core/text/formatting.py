"""Numbers as people read them, the same in the terminal, the app and the reports."""

import math
import re
import unicodedata
from collections.abc import Sequence

_CURRENCY_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"}
_CURRENCY_SIGNS |= dict.fromkeys(("USD", "AUD", "CAD", "NZD", "SGD"), "$")


def money(amount: float, currency: str, *, exact: bool = False, digits: int = 0) -> str:
    """Such as "$120,425" or "185.2M EUR". `exact` gives every cent, and `digits` only so many."""
    size = float(f"{abs(amount):.{digits}g}") if digits else abs(amount)
    if exact or (1 <= size < 100 and size % 1):
        text = f"{size:,.2f}"
    elif size >= 1e6 and digits:
        text = f"{size / 1e6:,g}M"
    elif size >= 1e6:
        text = f"{size / 1e6:,.2f}M" if size < 1e8 else f"{size / 1e6:,.1f}M"
    else:
        text = number(size)
    sign = "−" if amount < 0 and text.strip("0.") else ""
    return f"{sign}{currency}{text}" if len(currency) <= 1 else f"{sign}{text} {currency}"


def is_same_currency(first: str, second: str) -> bool:
    """Whether two labels can mean one currency, as "$" and "AUD" can, but "USD" and "AUD" not."""
    names = {first.upper(), second.upper()}
    signs = {_CURRENCY_SIGNS.get(name, name) for name in names}
    has_a_sign = min(len(first), len(second)) == 1
    return len(names) == 1 or (has_a_sign and len(signs) == 1)


def number(value: float) -> str:
    """Whole numbers with separators from 100 up, and three significant digits below."""
    if abs(value) >= 100 or abs(value) < 1e-9 or float(value).is_integer():
        return f"{value + 0:,.0f}".replace("-0", "0")
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"


def energy(kwh: float) -> str:
    return f"{number(kwh / 1000)} MWh" if abs(kwh) >= 1e4 else f"{number(kwh)} kWh"


def quantity(value: float, unit: str = "", digits: int = 7) -> str:
    """An input with its unit: "80%", "2% a year", "$9 a quarter", "8,100 kWh" or the year 1974."""
    if unit == "year":
        return f"{value:g}"
    if unit.startswith("fraction"):
        value, unit = 100 * value, unit.replace("fraction", "%", 1)
    sign, size = "−" * int(value < 0), abs(value)
    shown = f"{size:,.0f}" if 10 ** (digits - 1) <= size < 1e15 else f"{size:,.{digits}g}"
    if unit and unicodedata.category(unit[0]) == "Sc" and not unit[1:2].isalpha():
        return f"{sign}{unit[0]}{shown}{unit[1:]}"
    if size == 1 and unit in ("months", "quarters", "years", "periods", "units"):
        unit = unit[:-1]
    return f"{sign}{shown}{'' if unit[:1] in '%×' else ' '}{unit}"


def quantities(values: Sequence[float], unit: str, between: str, digits: int = 7) -> str:
    """Several inputs that share the words of their unit, as in "$9 to $11 a quarter"."""
    *first, last = (quantity(value, unit, digits) for value in values)
    words_kept = 2 if unit.split()[1:2] == ["million"] else 1  # "$1 to $2 million" would mislead
    return between.join([*(" ".join(text.split()[:words_kept]) for text in first), last])


def energy_unit(largest_kwh: float) -> tuple[str, float]:
    """The unit in which a quantity of this size reads best, and the kWh in one of it."""
    if largest_kwh >= 1e8:
        return "GWh", 1e6
    return ("MWh", 1e3) if largest_kwh >= 1e5 else ("kWh", 1.0)


def money_unit(largest: float, currency: str) -> tuple[str, float]:
    """The unit in which sums of this size read best, and its size."""
    for size, word in ((1e9, " billion"), (1e6, " million"), (1e3, " thousand")):
        if largest >= 5 * size:
            return currency + word, size
    return currency, 1.0


def gap_percent(gap: float) -> str:
    """A proved gap, rounded up so that the claim stays true."""
    return f"{math.ceil(gap * 1e4) / 100:g}%"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def uncapitalised(label: str) -> str:
    """A label for use within a sentence."""
    return label[:1].lower() + label[1:]


def sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def file_stem(title: str) -> str:
    """A title as the start of a file's name, such as "north-site-2030"."""
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:60].strip("-") or "battam"


def label(text: str, longest: int = 120) -> str:
    """A user's text on one short line, without the codes that would steer a terminal."""
    text = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFKC", text[: 4 * longest]))
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


class Aside(str):
    """A warning that only says what was assumed, so that a page may fold it away."""
