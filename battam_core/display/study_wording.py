"""A study's inputs and results in words, in the units that the controls show."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from battam_core.display.fields import Field, field_for
from battam_core.display.plan_tables import Rows, money_unit
from battam_core.scenario.keys import split_key
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.studies.axes import input_label
from battam_core.studies.points import Point
from battam_core.text.formatting import count, gap_percent, money, number

FIGURE_LABELS = {
    "cost": "Lifecycle cost",
    "cost_per_kwh": "Cost per kWh",
    "units_bought": "Units bought",
    "profit": "Profit",
}
_NO_PLAN = {"infeasible": "infeasible", "invalid": "out of range", "failed": "solver failed"}


def study_field(scenario: Scenario, key: str) -> Field:
    """As the input's control has it, with the battery type in its label."""
    field = field_for(scenario, key)
    if split_key(key)[0] == "battery.life_months":
        months = scenario.horizon.months_per_period
        field = replace(field, unit=f"{period_name(scenario)}s", size=months)
    return replace(field, described=replace(field.described, label=input_label(scenario, key)))


def bare_text(field: Field, value: float) -> str:
    """The value as shown, to four digits or the nearest whole number."""
    shown = field.shown(value)
    if field.unit == "year":
        return f"{shown:g}"
    return f"{shown:,.0f}" if abs(shown) >= 1000 else f"{shown:.4g}"


def value_text(field: Field, value: float) -> str:
    digits, unit = bare_text(field, value), field.unit
    if unit.startswith("$"):
        return f"${digits}{unit[1:]}"
    if unit in ("", "year"):
        return digits
    return f"{digits}{unit}" if unit[0] in "%×" else f"{digits} {unit}"


def range_text(field: Field, low: float, high: float) -> str:
    """Such as "$9 to $11 a quarter"."""
    return f"{value_text(field, low).split()[0]} to {value_text(field, high)}"


def setting_text(field: Field, value: float) -> str:
    return f"{field.described.label} {value_text(field, value)}"


def figure_text(point: Point, figure: str, currency: str) -> str:
    if (amount := getattr(point, figure)) is None:
        return _NO_PLAN.get(point.status, "–")
    return number(amount) if figure == "units_bought" else money(amount, currency)


def figure_unit(figure: str, points: Iterable[Point], currency: str) -> tuple[str, float]:
    """The unit in which a figure of these points reads best, and its size."""
    if figure == "units_bought":
        return "units", 1
    largest = max((abs(getattr(point, figure) or 0) for point in points), default=0)
    if figure == "cost_per_kwh":
        return ("cents", 0.01) if currency == "$" and largest < 1 else (currency, 1)
    return money_unit(largest, currency)


def gap_text(gap: float) -> str:
    return f"Gap {gap_percent(gap)}: at most that far from the best plan" if gap else "Gap 0%"


def tip(place: str, point: Point, currency: str, figure: str = "cost") -> list[str]:
    """The lines of a point's tooltip."""
    if point.gap is None:
        return [place, f"No plan: {figure_text(point, 'cost', currency)}"]
    lines = [
        f"{FIGURE_LABELS[name]} {figure_text(point, name, currency)}"
        for name in dict.fromkeys((figure, "cost", "units_bought"))
    ]
    return [place, *lines, gap_text(point.gap)]


def point_rows(header: str, places: Sequence[tuple[str, Point]], currency: str) -> Rows:
    earns = any(point.profit is not None for _, point in places)
    figures = [name for name in FIGURE_LABELS if earns or name != "profit"]
    rows = [[header, *(FIGURE_LABELS[name] for name in figures), "Gap"]]
    for place, point in places:
        if point.gap is None:
            rows.append([place, figure_text(point, "cost", currency), *"–" * len(figures)])
        else:
            texts = (figure_text(point, name, currency) for name in figures)
            rows.append([place, *texts, gap_percent(point.gap)])
    return rows


def missing_sentences(places: Sequence[tuple[str, Point]]) -> list[str]:
    """How many points have no plan, and why one of them has none."""
    missing = [(place, point) for place, point in places if point.cost is None]
    if not missing:
        return []
    place, point = missing[-1]
    return [f"No plan was found at {count(len(missing), 'point')}. At {place}: {point.cause}"]
