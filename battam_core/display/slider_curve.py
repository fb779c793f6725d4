"""The small curve that stands above a slider, as SVG. Its x is the slider's own track."""

from dataclasses import dataclass

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.kinds import ChartData
from battam_core.display.fields import Field
from battam_core.display.study_points import figure_text
from battam_core.display.svg import runs
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies.effort import WIDE_GAP
from battam_core.studies.slider_curve import SliderCurve
from battam_core.text.markup import Html, tag

_LABELS = 0.32  # of the height, as are the next two
_HEADROOM = 0.4
_FOOTROOM = 0.1
_LEAST_SPAN = 0.1  # of the median, or the noise of quick plans would look like a trend


@dataclass(frozen=True)
class _Scales:
    """Both give shares of the picture, from its top left corner."""

    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def across(self, x: float) -> float:
        low, high = self.x_range
        return min(max((x - low) / (high - low), 0), 1)

    def down(self, y: float) -> float:
        low, high = self.y_range
        height = (y - low) / (high - low) if high > low else 0.5
        return 1 - _FOOTROOM - height * (1 - _HEADROOM - _FOOTROOM)


def curve_picture(curve: SliderCurve, field: Field, now: tuple[float, float] | None) -> Html:
    """`now` is the input's present value, and the outcome of the plan on show."""
    assert field.slider
    amounts = {point.values["value"]: getattr(point, curve.outcome) for point in curve.points}
    scanned = np.array([amounts[value] for value in curve.x.values], dtype=float)
    marked = []
    if now:
        amounts[now[0]] = now[1]
        marked.append(now[1])
    if curve.crossings and curve.target is not None:
        marked.append(curve.target)
    x = [field.shown(value) for value in sorted(amounts)]
    y = np.array([amounts[value] for value in sorted(amounts)], dtype=float)
    if np.isnan(y).all():
        return Html("")
    scales = _Scales(field.slider[:2], _y_range(y if np.isnan(scanned).all() else scanned, marked))

    marks = [_lines(scales, x, y)]
    for end, edge, anchor in ((0, "0%", "start"), (-1, "100%", "end")):
        text = figure_text(curve.points[end], curve.outcome, curve.scenario.finance.currency)
        if curve.points[end].cause:
            text = "no plan"
        marks.append(tag("text", text, x=edge, y=9, text_anchor=anchor))
    for position in np.flatnonzero(np.isnan(y)).tolist():
        place = {"x": f"{scales.across(x[position]):.1%}", "y": "100%", "text_anchor": "middle"}
        marks.append(tag("text", "×", class_="bt-missing", **place))
    marks += _doubts(scales, curve, field)
    if curve.crossings and curve.target is not None:
        marks += _break_evens(scales, curve, field, curve.target)
    if now:
        marks.append(_dot(scales, field.shown(now[0]), now[1], "bt-now", fill=palette.BLUE))
    label = OUTCOMES[curve.outcome].label
    description = ChartData(field.label, label, {label: (x, y)}).description
    return tag("svg", *marks, role="img", aria_label=description)


def _y_range(scanned: np.ndarray, marked: list[float]) -> tuple[float, float]:
    """A slider's far end can be so dear that it would flatten all the rest."""
    median = float(np.nanmedian(scanned))
    reach = 2 * float(np.nanpercentile(abs(scanned - median), 75)) or np.inf
    low = min([max(np.nanmin(scanned), median - reach), *marked])
    high = max([min(np.nanmax(scanned), median + reach), *marked])
    spare = max(_LEAST_SPAN * abs(median) - (high - low), 0)
    return low - spare / 2, high + spare / 2


def _lines(scales: _Scales, x: list[float], y: np.ndarray) -> Html:
    paths = []
    for run in runs(np.isfinite(y)):
        corners = [f"{scales.across(x[n]):.3f},{scales.down(y[n]):.3f}" for n in run.tolist()]
        floor = [f"{scales.across(x[n]):.3f},1" for n in (run[-1], run[0])]
        paths.append(
            tag("polygon", points=" ".join(corners + floor), fill=palette.shade(palette.BLUE, 0.85))
        )
        paths.append(tag("polyline", points=" ".join(corners), fill="none", stroke=palette.BLUE))
    # What overshoots is cut off below the labels.
    place = {"y": f"{_LABELS:.0%}", "height": f"{1 - _LABELS:.0%}"}
    return tag(
        "svg", *paths, viewBox=f"0 {_LABELS} 1 {1 - _LABELS:g}", preserveAspectRatio="none", **place
    )


def _doubts(scales: _Scales, curve: SliderCurve, field: Field) -> list[Html]:
    """A ring on each count that is not proved, and on each amount whose gap is wide."""
    most_gap = 0 if OUTCOMES[curve.outcome].is_a_count else WIDE_GAP
    low, high = scales.y_range
    rings = []
    for point in curve.points:
        amount = getattr(point, curve.outcome)
        if amount is not None and low <= amount <= high and (point.gap or 0) > most_gap:
            x = field.shown(point.values["value"])
            rings.append(_dot(scales, x, amount, "bt-near-tie", fill="#fff"))
    return rings


def _break_evens(scales: _Scales, curve: SliderCurve, field: Field, level: float) -> list[Html]:
    down = f"{scales.down(level):.1%}"
    marks = [tag("line", x1=0, x2="100%", y1=down, y2=down, stroke=palette.ORANGE)]
    values = [crossing.value for crossing in curve.crossings]
    marks += [
        _dot(scales, field.shown(value), level, "bt-break-even", fill=palette.ORANGE)
        for value in values
    ]
    text = f"breaks even near {field.with_unit(values[0], 2)}"
    if len(values) > 1:
        text = "breaks even twice" if len(values) == 2 else f"breaks even {len(values)} times"
    if curve.near_ties:
        text = text.replace("breaks", "may break")
    return [*marks, tag("text", text, x="50%", y=9, text_anchor="middle", class_="bt-break-even")]


def _dot(scales: _Scales, x: float, y: float, css_class: str, fill: str) -> Html:
    place = {"cx": f"{scales.across(x):.1%}", "cy": f"{scales.down(y):.1%}"}
    return tag("circle", r=3.5, fill=fill, class_=css_class, **place)
