"""The figures that a text states, whatever its words."""

import re

from tests.notebooks.course import BOLD_NUMBER, FOLDED_ANSWER

NUMBER = r"−?\d+(?:,\d{3})*(?:\.\d+)?"
UNIT = r"%|(?:°C|C|K|J/mol|µm|Ah|kWh|MWh|MW|million)\b"
FIGURE = re.compile(rf"({NUMBER}) ?({UNIT})?")
MATH = re.compile(r"\$\$.*?\$\$|\$.*?\$", re.DOTALL)
LABEL = re.compile(
    r"\]\(.*?\)|^(\*\*)?\d\.(\*\*)? |P[159]0|about \d+ minutes"
    r"|\b(Eq\.|Equation|Fig\.|Figure|lesson|exercise|row)s? \d+(( and| to| of) \d+)?",
    re.MULTILINE | re.IGNORECASE,
)
SPELT = {"two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "ten": 10, "twenty": 20}
SPELT |= {"a hundred": 100, "a thousand": 1000}
SPELT_MEASURE = re.compile(
    rf"\b({'|'.join(SPELT)})(?=[ -](?:year|quarter|hour|cycle|time)s?\b)", re.IGNORECASE
)


def _constants(formula):
    """A formula's data are its decimals, long numbers and powers, but not its indices or labels."""
    numbers = re.findall(r"\d+\.\d+|\d{3,}|(?<=\^\{)\d+", formula[0])
    return f" {' ; '.join(numbers)} ; "


def figures(text):
    """For each unit, the numbers that have it, in the order of the text. "" is for no unit.

    The bold numbers of folded answers are left out, since `answers` gives those.
    """
    text = FOLDED_ANSWER.sub(lambda answer: BOLD_NUMBER.sub("", answer[0]), text)
    text = MATH.sub(_constants, text)
    text = LABEL.sub("", text)
    text = SPELT_MEASURE.sub(lambda word: str(SPELT[word[1].lower()]), text)
    text = text.replace("twice", "2 times")
    text = text.replace("half the time", "50%")
    by_unit = {}
    for number, unit in FIGURE.findall(text):
        by_unit.setdefault(unit, []).append(float(number.replace(",", "").replace("−", "-")))
    return by_unit
