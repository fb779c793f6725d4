"""Which columns of a table hold a cell's age and its capacity."""

import re

import numpy as np

from battam_core.errors import InputError
from battam_core.io.readers.fade.curve import DENSE_POINTS
from battam_core.io.readers.options import AmbiguousError, choose, listed, words
from battam_core.io.readers.table.numbers import Floats
from battam_core.io.readers.table.reader import Table
from battam_core.io.readers.time.date_columns import date_columns, read_dates
from battam_core.io.readers.time.dates import DAY_S

BY_ROW = "row number"  # as the age column: each row is one cycle
YEARS_IN = {
    "years": 1,
    "months": 1 / 12,
    "weeks": 7 / 365,
    "days": 1 / 365,
    "hours": 1 / 8760,
    "seconds": 1 / 8760 / 3600,
}
AGE_UNITS = ("cycles", *YEARS_IN)

_AGE_WORDS = {
    "cycles": r"cycl|\bcyc\b|\be?fce?\b|\bfec\b|zykl|ciclo|循环",
    "years": r"\b(?:years?|yrs?|jahre?|ans|años?)\b",
    "months": r"\b(?:months?|monate?|mois|meses)\b",
    "weeks": r"\b(?:weeks?|wochen?)\b",
    "days": r"\b(?:days?|tage?|jours?)\b|\bd$",
    "hours": r"\b(?:hours?|hrs?|stunden)\b|time h$",
    "seconds": r"\bseconds?\b|time (?:s|sec)$",
}
_CAPACITY = r"capac|kapaz|\bcap\b|\bm? ?ah\b|^q ?(?:d|dis\w*)?$|容量"
RELATIVE = r"retention|retained|\bso ?h\b|health|relativ|normali[sz]ed|remaining|%|percent|fraction"
LOSS = r"\b(?:loss|lost|fade|degradation)\b"
_CHARGING = r"\b(?:charg(?:e|ing)|chg)\b"
DISCHARGING = "disch|dchg|entlade|放电"
_NOT_AN_AGE = (
    r"\b(?:per|daily|annual|yearly|duration)\b|cycles? (?:a |each )?(?:year|yr|day|month)$"
)
_LIFE = r"\blife|\b(?:cycles?|years?) (?:to|until|till)\b"
_OTHER_MEASURE = r"efficien|resist|volt|\bce\b"
_REFERENCE = r"throughput|cumul|nominal|rated"
_CONDITION = r"\b(?:so ?c|do ?d|depth|state of charge|c rate|rate|current|temp\w*|volt\w*)\b"


def fade_columns(table: Table, wanted_age: str | None) -> tuple[str, str]:
    """The age column and the capacity column. Each needs a name or a shape that speaks for it."""
    dated = date_columns(table)
    numeric = [key for key in table.numeric if key not in dated]
    among = [*dict.fromkeys([*table.numeric, *dated]), BY_ROW]
    measures = table.named(f"{_CAPACITY}|{RELATIVE.replace('|%', '')}|{LOSS}|energy", numeric)
    measures = [key for key in measures if not table.named(_LIFE, [key])]
    named = table.named("|".join([*_AGE_WORDS.values(), r"\btime\b|\bage\b"]), numeric)
    # "Cycling (%)" and "25 °C" label curves, and are neither an age nor a condition.
    named = [
        key for key in named if key not in measures and ("%" not in key or _advances(table, key))
    ]
    conditions = [key for key in numeric if table.named(_CONDITION, [key]) or "°" in key]
    conditions = [
        key for key in conditions if key not in (*measures, *named) and not re.search(r"\d", key)
    ]
    ages = [*dated, *(key for key in named if not table.named(_NOT_AN_AGE, [key]))]
    ages = [key for key in ages if key in dated or not _is_a_duration(table, key)]
    ages = [key for key in ages if key in dated or _advances(table, key)] or ages
    others = [key for key in numeric if key not in (*named, *conditions)]
    ages = ages or [key for key in others if key not in measures and _advances(table, key, 1)]
    if wanted_age is not None:
        ages = [choose(table.name, "age_column", wanted_age, among)]
    ranks = _capacity_ranks(table, [key for key in others if key not in ages], ages)
    # A long list of slowly falling capacities is a test, whatever else drifts beside it.
    is_a_test = len(table) >= DENSE_POINTS and any(_fades(table, k) for k in ranks[0] + ranks[1])
    if table.options.column is None and not (ages and any(ranks)) and not is_a_test:
        _refuse_other_tables(table, conditions)
    choices = [key for key in numeric if [key] != ages] or numeric
    column = table.pick("column", choices, next(filter(None, ranks), []), "the capacity", choices)
    peers = next((rank for rank in ranks if column in rank), [])
    ages = table.beside(column, peers, [key for key in ages if key not in (column, BY_ROW)])
    cycles = [key for key in table.named(_AGE_WORDS["cycles"], ages) if key not in dated]
    cycles = [key for key in cycles if not table.named("time|life", [key])]
    likely = cycles[:1] or (ages[:1] if set(ages) & {*dated, *named} else ages)
    among.remove(column)
    if wanted_age is None and not ages:
        among = [key for key in among if key not in conditions and not _is_a_duration(table, key)]
    doubted = [key for key in among if key not in (*ages, BY_ROW)]
    return table.pick("age_column", among, likely, "the cycle count or the time", doubted), column


def _fades(table: Table, column: str) -> bool:
    values = table.shape(column)
    return bool(values[0] > values[-1] > 0.2 * values[0])


def _is_a_duration(table: Table, column: str) -> bool:
    """Such as how long each charge took, which unlike an age does not start from nothing."""
    if not table.named(r"\btime\b|\b(?:hours?|seconds?)\b", [column]) or _starts_new(table, column):
        return False
    is_of_a_step = table.named(f"{_CHARGING}|{DISCHARGING}", [column])
    return bool(is_of_a_step) or bool((np.diff(table.shape(column)) < 0).any())


def _advances(table: Table, column: str, way: int = 0) -> bool:
    """Whether it runs steadily from near zero, as an age does and a yearly rate does not."""
    values = table.shape(column)
    steps = np.sign(np.diff(values := values[~np.isnan(values)]))
    steps = steps[steps != 0]
    if not len(steps) or values.min() > values.max() / 2:
        return False
    return bool((way * steps.mean() if way else abs(steps.mean())) > 0.6)


def _capacity_ranks(table: Table, columns: list[str], ages: list[str]) -> list[list[str]]:
    """The columns that could be the capacity, from the strongest evidence to the weakest."""
    columns = [key for key in columns if not table.named(f"{_OTHER_MEASURE}|{_LIFE}", [key])]
    references = table.named(_REFERENCE, columns)
    possible = [key for key in columns if key not in references]
    charging = table.named(_CHARGING, possible)
    derived = table.named(f"{RELATIVE}|{LOSS}", possible)
    capacities = [key for key in table.named(_CAPACITY, possible) if key not in derived]
    # A column with no telling name counts only if it follows an age that starts from new.
    order = list(table.columns)
    first = min((order.index(key) for key in ages if _starts_new(table, key)), default=len(order))
    unnamed = [key for key in columns if order.index(key) > first and not table.is_counter(key)]
    return [
        table.named(DISCHARGING, capacities),
        [key for key in capacities if key not in charging],
        table.named(RELATIVE, [key for key in derived if not table.named(LOSS, [key])]),
        derived,
        [key for key in table.named(r"energy|\bk? ?wh\b", possible) if key not in charging],
        table.named(f"{_CAPACITY}|{RELATIVE}", columns),
        [key for key in unnamed if not _advances(table, key, 1)],
        unnamed,
    ]


def _starts_new(table: Table, column: str) -> bool:
    if column not in table.numeric or column in date_columns(table):
        return column != BY_ROW
    ages = np.abs(table.shape(column))
    return bool(np.nanmin(ages, initial=np.inf) <= 0.1 * np.nanmax(ages, initial=10))


def _refuse_other_tables(table: Table, conditions: list[str]) -> None:
    """Life by depth, or capacity by temperature, looks like a fade curve and is none."""
    for key in conditions:
        steps = np.diff(table.shape(key))
        if len(table.numeric) > 1 and len(steps) and ((steps > 0).all() or (steps < 0).all()):
            others = listed([f'"{other}"' for other in table.numeric if other != key], 2)
            cause = f'gives {others} by "{key}". A fade curve gives capacity by cycles or by time.'
            raise InputError(table.name, cause)


def read_ages(table: Table, column: str, unit: str | None) -> tuple[Floats, bool]:
    """Cycles or years, and whether they are cycles."""
    if column == BY_ROW:
        return np.arange(1.0, len(table) + 1), True
    if column in date_columns(table):
        seconds = read_dates(table, column).starts
        if np.isnan(seconds).all():
            raise InputError(table.name, f'has no date that can be read in "{column}"')
        return (seconds - np.nanmin(seconds)) / (365.25 * DAY_S), False
    ages, typed = table.values(column)
    said = f"{words(column)} {next(filter(None, typed), '').lower()}".strip()
    unit = unit or next((each for each, word in _AGE_WORDS.items() if re.search(word, said)), None)
    if unit is None:
        raise AmbiguousError(table.name, f'What does "{column}" count?', "age_unit", AGE_UNITS)
    table.findings.settle("age_unit", unit, AGE_UNITS)
    return ages * YEARS_IN.get(unit, 1), unit == "cycles"
