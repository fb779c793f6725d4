"""The points of a study that varies inputs, in words."""

from collections.abc import Sequence
from typing import Any

from battam_core.display.fields import Field, plain_field, study_field
from battam_core.display.tables import NEAR_TIE, NEAR_TIE_SIGN, as_text
from battam_core.plan.outcomes import OUTCOMES
from battam_core.scenario.inputs import Input
from battam_core.studies.axes import Axis
from battam_core.studies.effort import wide_gap_warning
from battam_core.studies.point_study import PointStudy
from battam_core.studies.points import Point
from battam_core.studies.reliability import Reliability
from battam_core.studies.study import Study
from battam_core.studies.tornado import Tornado
from battam_core.text.formatting import count, gap_percent, money_unit

Places = Sequence[tuple[str, Any]]  # what each point is called, and the point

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
    """The point's outcome, or why it has no plan. A count that is not proved is marked."""
    if point.cost is None:
        return _NO_PLAN[point.status]
    text = outcome_text(getattr(point, outcome), outcome, currency)
    return NEAR_TIE_SIGN + text if OUTCOMES[outcome].is_a_count and point._is_unproved else text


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
    return f"{plans}, each within {gap_percent(max(gaps))} of the best possible."


def quality_text(study: PointStudy, shows_counts: bool = False) -> str:
    """The same, and what any marks mean. `shows_counts` says that counts stand beside it."""
    found = [quality_sentence(study)]
    is_a_count = OUTCOMES[study.outcome].is_a_count
    unproved = sum(point._is_unproved for point in study.points)
    if unproved and (is_a_count or shows_counts):
        found.append(
            f"For {count(unproved, 'plan')} there is no proof, so each count with {NEAR_TIE_SIGN} "
            f"is a {NEAR_TIE}: a plan that costs a little less may have another."
        )
    if not is_a_count and study._near_ties():
        found.append(
            f"The gaps could explain each difference that is marked as a {NEAR_TIE} "
            f"({NEAR_TIE_SIGN})."
        )
    return " ".join(found)


def wide_gap_notes(study: PointStudy | Reliability) -> list[str]:
    """The study's warning of wide gaps, for a page that has no flags."""
    gaps = [point.gap for point in study.points]
    return wide_gap_warning(gaps, study._effort, how_to_prove=", which takes longer")


def missing_sentences(study: PointStudy) -> list[str]:
    """Why each point that has no plan has none."""
    missing = [point for point in study.points if point.cause]
    return [f"At {place}: {point.cause}" for place, point in places(study, missing)]
