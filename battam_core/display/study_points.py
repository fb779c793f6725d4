"""The points of a study that varies inputs, in words."""

from collections.abc import Sequence
from typing import Any

from battam_core.display.fields import Field, plain_field, study_field
from battam_core.display.tables import as_text
from battam_core.plan.outcomes import BOUNDED_BY_THE_GAP, OUTCOMES
from battam_core.scenario.inputs import Input
from battam_core.studies.axes import Axis
from battam_core.studies.points import Point, PointStudy
from battam_core.studies.study import Study
from battam_core.studies.tornado import Tornado
from battam_core.text.formatting import count, gap_percent, money_unit

Places = Sequence[tuple[str, Any]]  # what each point is called, and the point

NEAR_TIES = (
    "That limits the error in cost and in net present value alone: plans that nearly tie can "
    "differ in their counts."
)
_NO_PLAN = {"infeasible": "infeasible", "invalid": "out of range", "failed": "solver failed"}


def currency_of(study: Study) -> str:
    return study.scenario.finance.currency


def axis_field(study: Study, axis: Axis) -> Field:
    """The axis in the unit that the input's control has."""
    if axis.key:
        return study_field(study.plant, axis.key)
    return plain_field(Input(axis.label, "", axis.unit))


def places(study: PointStudy, points: Sequence[Point] | None = None) -> Places:
    """Each of these points, or else of all the study's, with its name."""

    def name(values: dict[str, Any]) -> str:
        if isinstance(study, Tornado):
            if not values["input"]:
                return "The inputs as given"
            return study_field(study.plant, values["input"]).named(values["value"])
        names = [field.named(values[column]) for column, field in fields.items()]
        if "life_quarters" in values.keys() - fields.keys():
            names.append(f"{values['life_quarters']}-quarter life")
        return ", ".join(names)

    fields = {axis.column: axis_field(study, axis) for axis in study.axes}
    return [(name(point.values), point) for point in (study.points if points is None else points)]


def outcome_text(amount: float | None, outcome: str, currency: str) -> str:
    return as_text(amount, OUTCOMES[outcome].kind, currency)


def figure_text(point: Point, outcome: str, currency: str) -> str:
    """The point's outcome, or why it has no plan."""
    if point.cost is None:
        return _NO_PLAN[point.status]
    return outcome_text(getattr(point, outcome), outcome, currency)


def outcome_unit(outcome: str, largest: float, currency: str) -> tuple[str, float]:
    """The unit in which amounts of this size read best, and its size."""
    match OUTCOMES[outcome].kind:
        case "price":
            return ("Cents", 0.01) if currency == "$" and largest < 1 else (currency, 1)
        case "share":
            return "% a year", 0.01
        case "whole":
            return "Orders" if outcome == "order_count" else "Units", 1
    return money_unit(largest, currency)


def study_unit(study: PointStudy) -> tuple[str, float]:
    """The same for a study's own outcome."""
    largest = max((abs(getattr(point, study.outcome) or 0) for point in study.points), default=0)
    return outcome_unit(study.outcome, largest, currency_of(study))


def point_tip(place: str, point: Point, currency: str, outcome: str) -> list[str]:
    if point.gap is None:
        return [place, f"No plan: {figure_text(point, 'cost', currency)}"]
    names = dict.fromkeys((outcome, "cost", "units_bought"))
    lines = [f"{OUTCOMES[name].label}: {figure_text(point, name, currency)}" for name in names]
    meaning = ": at most that far from the best plan" if point.gap else ""
    return [place, *lines, f"Gap {gap_percent(point.gap)}{meaning}"]


def quality_sentence(study: PointStudy) -> str:
    gaps = [point.gap for point in study.points if point.gap is not None]
    if not gaps:
        return ""
    plans = count(len(gaps), "plan")
    if not max(gaps):
        return f"{plans}, each proved optimal."
    quality = f"{plans}, each within {gap_percent(max(gaps))} of the best possible."
    return f"{quality} {NEAR_TIES}" if OUTCOMES[study.outcome].kind == "whole" else quality


def tornado_doubt(study: Tornado, row: dict[str, Any]) -> str:
    """A remark on a row of the ranking whose whole effect may be the error of its plans."""
    is_within_the_gap = study.outcome in BOUNDED_BY_THE_GAP and not row["proved"]
    has_an_effect = row["effect"] > OUTCOMES[study.outcome].resolution
    return "within the gap" if is_within_the_gap and has_an_effect else ""


def missing_sentences(study: PointStudy) -> list[str]:
    """Why each point that has no plan has none."""
    missing = [point for point in study.points if point.cause]
    return [f"At {place}: {point.cause}" for place, point in places(study, missing)]
