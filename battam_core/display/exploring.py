"""What a break-even search and a draw of all inputs found, in sentences and tables."""

import math
from bisect import bisect_left
from typing import Any

import pandas as pd

from battam_core.display.figures import BATTERIES_ALONE, is_of_batteries_alone
from battam_core.display.study_points import (
    axis_field,
    currency_of,
    figure_text,
    outcome_text,
    quality_sentence,
)
from battam_core.display.tables import NEAR_TIE
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies.all_inputs import GlobalSensitivity
from battam_core.studies.break_even import BreakEven
from battam_core.studies.crossings import Crossing
from battam_core.text.formatting import count, sentence, uncapitalised
from battam_core.text.markup import Rows

CROSSING_DIGITS = 5
_MOST_CROSSINGS_TOLD = 6
_LEAST_SHIFT_TOLD = 0.005  # of a crossing's value
_LEAST_SHARE_TOLD = 0.05
_LEAST_INTERACTION_TOLD = 0.1
_KNOWN_INPUTS = (
    "Each draw is planned knowing its inputs, which flatters the risk. The stress test shows how "
    "one plan fares when they turn out otherwise."
)


def break_even_findings(study: BreakEven) -> list[str]:
    """The answer. Until the search has ended, there is none."""
    if study.done < study.total:
        return []
    if study.crossings:
        return _crossing_sentences(study, study.crossings)
    field = axis_field(study, study.x)
    ends = [point for point in study.points if point.values["value"] in study.between]
    seen = [
        f"{figure_text(point, study.outcome, currency_of(study)).replace('–', 'not defined')} at "
        f"{field.with_unit(point.values['value'])}"
        for point in ends
    ]
    at_the_ends = f"It is {', and '.join(seen)}."
    if study.beyond:
        outside = f"That is outside the input's range, where the {_outcome_name(study)} never does."
        return [*_crossing_sentences(study, study.beyond), outside, at_the_ends]
    found = [
        f"The {_outcome_name(study)} does not reach {_target(study)} at any value tried from "
        f"{field.span(study.between)}.",
        at_the_ends,
    ]
    searched = [study.points[end].values["value"] for end in (0, -1)]
    if tuple(searched) != study.between:
        found.append(f"Nor does it reach that from {field.span(searched)}.")
    unsure = study._near_ties()
    if unsure:
        where = count(len(unsure), "value")
        found.append(f"That is a {NEAR_TIE} at {where}, where a better plan might reach it.")
    return found


def _crossing_sentences(study: BreakEven, crossings: list[Crossing]) -> list[str]:
    told = crossings[:_MOST_CROSSINGS_TOLD]
    found = [_crossing_sentence(study, each) + _crossing_doubt(study, each) for each in told]
    if len(crossings) > 1:
        found.insert(0, f"There are {len(crossings)} crossings.")
    if study.outcome.startswith(("profit", "irr")) and is_of_batteries_alone(study.scenario):
        found.append(f"That is for the {BATTERIES_ALONE}.")
    untold = crossings[_MOST_CROSSINGS_TOLD:]
    if untold:
        field = axis_field(study, study.x)
        values = ", ".join(
            field.with_unit(each.value, CROSSING_DIGITS)
            + (f" (a {NEAR_TIE})" if each in study.near_ties else "")
            for each in untold
        )
        found.append(f"The others are at {values}.")
    return found


def _crossing_sentence(study: BreakEven, crossing: Crossing) -> str:
    value = axis_field(study, study.x).with_unit(crossing.value, CROSSING_DIGITS)
    where = f"with the {uncapitalised(study.x.label)} at {value}"
    if not crossing.is_step:
        idle = _idle_remark(study, crossing)
        return f"The {_outcome_name(study)} reaches {_target(study)} {where}.{idle}"
    before, after = (
        outcome_text(each, study.outcome, currency_of(study)) for each in _jump(study, crossing)
    )
    verb = "meets" if _target(study) in (before, after) else "passes"
    return (
        f"The {_outcome_name(study)} {verb} {_target(study)} in one step, from {before} to "
        f"{after}, {where}."
    )


def _crossing_doubt(study: BreakEven, crossing: Crossing) -> str:
    """What the plans' gaps leave open about a crossing, as a sentence to append."""
    if crossing in study.near_ties:
        return f" That is a {NEAR_TIE}: with better plans, it might not cross there."
    values = [each.value for each in study._best_case_crossings()]
    nearest = min(values, key=lambda value: abs(value - crossing.value), default=crossing.value)
    if math.isclose(nearest, crossing.value, rel_tol=_LEAST_SHIFT_TOLD):
        return ""
    furthest = axis_field(study, study.x).with_unit(nearest, 4)
    return f" Better plans could move that as far as {furthest}."


def _idle_remark(study: BreakEven, crossing: Crossing) -> str:
    points = study.points
    at = bisect_left([point.values["value"] for point in points], crossing.value)
    is_idle = any(point.builds_nothing for point in points[max(at - 1, 0) : at + 2])
    return " That is where it becomes best to build nothing." if is_idle else ""


def _jump(study: BreakEven, step: Crossing) -> list[float]:
    """The outcome on either side. A step stands after its jump, unless it ends a plateau."""
    points = [point for point in study.points if getattr(point, study.outcome) is not None]
    amounts = [getattr(point, study.outcome) for point in points]
    at = [point.values["value"] for point in points].index(step.value)
    is_flat_before = (
        at == 0 or abs(amounts[at] - amounts[at - 1]) <= OUTCOMES[study.outcome].resolution
    )
    other = min(at + 1, len(points) - 1) if is_flat_before else at - 1
    return [amounts[position] for position in sorted((at, other))]


def break_even_doubts(study: BreakEven) -> list[str]:
    """Each stretch that could not be searched."""
    field = axis_field(study, study.x)
    return [
        f"From {field.span([low, high])}, there is nothing to compare. {sentence(cause)}"
        for low, high, cause in study.stretches
    ]


def break_even_sentences(study: BreakEven) -> list[str]:
    return [*break_even_findings(study), *break_even_doubts(study), quality_sentence(study)]


def _outcome_name(study: BreakEven | GlobalSensitivity) -> str:
    return OUTCOMES[study.outcome].name_in_a_sentence


def _target(study: BreakEven) -> str:
    return outcome_text(study.target, study.outcome, currency_of(study))


def all_inputs_findings(study: GlobalSensitivity) -> list[str]:
    """The spread, what drives it, and the first order."""
    summary = study.summary
    if not summary["draws_with_outcome"]:
        return []
    found = [_spread_sentence(study, summary), _loss_sentence(summary)]
    indices = study.indices
    if indices is not None:
        found.append(_drivers_sentence(indices))
    found.append(_first_order_sentence(summary["first_order_units"]))
    unproved = sum(draw._is_unproved for draw in study.draws)
    if unproved:
        draws = count(summary["draws"], "draw")
        found.append(f"In {unproved:,} of the {draws}, the counts are a {NEAR_TIE} and not proved.")
    return list(filter(None, found))


def _spread_sentence(study: GlobalSensitivity, summary: dict[str, Any]) -> str:
    def text(name: str) -> str:
        return outcome_text(summary[name], study.outcome, currency_of(study))

    draws = count(summary["draws_with_outcome"], "draw")
    if summary["highest"] - summary["lowest"] <= OUTCOMES[study.outcome].resolution:
        return (
            f"The {_outcome_name(study)} is {text('p50')} in all {draws}, so no input explains it."
        )
    return (
        f"Over {draws}, the {_outcome_name(study)} has a median of {text('p50')}, and 8 in 10 lie "
        f"from {text('p10')} to {text('p90')}."
    )


def _loss_sentence(summary: dict[str, Any]) -> str:
    chance = summary["chance_of_loss"]
    idle = summary["draws_that_build_nothing"]
    found = []
    if idle:
        found.append(f"In {count(idle, 'draw')}, it is best to build nothing.")
    whose = "the others" if idle else "them"
    if chance:
        found.append(f"The project loses money in {round(100 * chance, 1):g}% of {whose}.")
    elif chance is not None:
        found.append(f"The project loses money in none of {whose}.")
    return " ".join(found)


def _drivers_sentence(indices: pd.DataFrame) -> str:
    if len(indices) == 1:
        return "Only one input has a range, so it explains all of that."
    first, second = indices.to_dict("records")[:2]
    names = [uncapitalised(row["label"]) for row in (first, second)]
    text = (
        f"The input that matters most is the {names[0]}, which has a part in about "
        f"{first['total']:.0%} of the variance."
    )
    if second["total"] >= _LEAST_SHARE_TOLD:
        is_close = second["total_high"] >= first["total_low"]
        doubt = ", and more draws could reverse the two" if is_close else ""
        text += f" Next is the {names[1]}, with {second['total']:.0%}{doubt}."
    # Both sums must show it, since either alone can be the noise of a small sample.
    together = min(1 - indices["first_order"].sum(), indices["total"].sum() - 1)
    if together >= _LEAST_INTERACTION_TOLD:
        text += " Some inputs act together, which a tornado cannot show."
    return text


def _first_order_sentence(units: dict[str, float]) -> str:
    subject = "The first order, which is all that must be decided today,"
    if units["lowest"] == units["highest"]:
        return f"{subject} is {count(round(units['p50']), 'unit')} in every draw."
    lowest, low, high, highest = (
        f"{units[name]:,.0f}" for name in ("lowest", "p10", "p90", "highest")
    )
    usually = low if low == high else f"{low} to {high}"
    return f"{subject} is {usually} units in 8 draws out of 10, and {lowest} to {highest} in all."


def all_inputs_doubts(study: GlobalSensitivity) -> list[str]:
    """Why there are no indices, where some points lack the outcome."""
    missing = [point for point in study.points if getattr(point, study.outcome) is None]
    if not missing:
        return []
    summary = study.summary
    lacking = "no plan"
    if not all(point.cause for point in missing):
        lacking = f"no {_outcome_name(study)}"
    left_out = summary["draws"] - summary["draws_with_outcome"]
    text = (
        f"There is {lacking} at {len(missing):,} of {count(study.done, 'point')}, so there are no "
        f"indices, and the spread leaves out {left_out:,} of {count(summary['draws'], 'draw')}."
    )
    for axis in study.axes:
        if axis.key == summary["most_to_blame"]:
            values = [point.values[axis.key] for point in missing]
            span = axis_field(study, axis).span([min(values), max(values)])
            text += f" Most to blame is the {uncapitalised(axis.label)}, there from {span}."
    cause = next((point.cause for point in missing if point.cause), "")
    return [text, f"At one of them: {cause}"] if cause else [text]


def all_inputs_caveats(study: GlobalSensitivity) -> list[str]:
    return [_KNOWN_INPUTS, quality_sentence(study)]


def all_inputs_sentences(study: GlobalSensitivity) -> list[str]:
    return [*all_inputs_findings(study), *all_inputs_doubts(study), *all_inputs_caveats(study)]


def index_rows(study: GlobalSensitivity) -> Rows:
    """Each input with its range, and with its indices if there are any."""
    spans = {axis.key: axis_field(study, axis).span(axis.values) for axis in study.axes}
    indices = study.indices
    if indices is None:
        return [["Input", "Range"], *([axis.label, spans[axis.key]] for axis in study.axes)]
    rows = [["Input", "Range", "Alone (first order)", "With the others (total)"]]
    for row in indices.to_dict("records"):
        shares = [share_text(row, name) for name in ("first_order", "total")]
        rows.append([row["label"], index_remark(row, spans[row["input"]]), *shares])
    return rows


def index_remark(row: dict[str, Any], span: str) -> str:
    return f"{span}, {NEAR_TIE}" if row["near_tie"] else span


def share_text(row: dict[str, Any], name: str) -> str:
    """An index with its 95% interval."""
    return f"{row[name]:.0%} ({100 * row[f'{name}_low']:.0f} to {row[f'{name}_high']:.0%})"
