"""All inputs ranked by their effect on an outcome."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from battam_core.errors import check_kind, checks_arguments
from battam_core.plan.outcomes import BOUNDED_BY_THE_GAP, OUTCOMES, checked_outcome
from battam_core.plan.tables import records
from battam_core.plant.plant import Plant
from battam_core.plant.tax import TAX_KEYS
from battam_core.scenario.inputs import Input, tidy
from battam_core.scenario.keys import battery_positions, input_label, input_unit, key_for
from battam_core.scenario.paths import path_of
from battam_core.scenario.ranges import Ends
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import describe_within, variable_inputs
from battam_core.studies.effort import Effort
from battam_core.studies.point_study import PointStudy
from battam_core.studies.points import Point
from battam_core.studies.ranges import checked_ranges, price_follows
from battam_core.studies.variants import Variant

SWING = Input(
    "Swing", "How far each input moves, down and up.", "fraction",
    low=0.001, high=0.9, slider=(0.05, 0.5, 0.05),
)  # fmt: skip

# These say how the data are laid out. Demand itself is moved by its scale.
_NOT_MOVED = {
    "horizon.months_per_period",
    "demand.kwh",
    "demand.months_per_value",
    "demand.us_sales_from_year",
    "battery.cell.measured_until",
    "battery.cell.warranty_cycles_per_year",
}
# Under a guarantee, these are the contract itself.
_FIXED_BY_CONTRACT = {
    "horizon.periods",
    "demand.scale",
    "demand.growth_per_year",
    "demand.power_kw",
}
_SIDES = ("low", "high")
_RANKING_COLUMNS = [
    *("input", "label", "unit", "value", "low_value", "high_value", "low_cost", "high_cost"),
    *("effect", "proved", "low_index", "high_index", "low_outcome", "high_outcome"),
    "near_tie",
]
_AMOUNTS = ("low_cost", "high_cost", "low_outcome", "high_outcome", "effect")


class Tornado(PointStudy):
    """The scenario itself (point 0), and each input moved down and up alone. See `ranking`.

    Args:
        scenario: The scenario to vary.
        swing: How far each input moves, as a fraction of its value.
        ranges: Move just the inputs that have a range, to its two ends, and ignore `swing`.
        outcome: What the inputs are ranked by, such as "profit".
        scale_price: Let the unit price follow the unit capacity, as the app's slider does. With
            `ranges`, a price that has a range of its own does not follow.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> Tornado(change(example(), periods=8)).run().ranking["label"][0]
        'Temperature'
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        swing: float = 0.1,
        *,
        ranges: bool = False,
        outcome: str = "cost",
        scale_price: bool = True,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        swing = SWING.checked("swing", swing)
        check_kind("ranges", ranges, bool)
        self.outcome = checked_outcome(scenario, outcome)
        self._swing = None if ranges else swing
        self._scale_price = scale_price
        self._inputs: list[dict[str, Any]] = []
        place = {"input": "", "label": "As given", "side": "base", "value": None}
        super().__init__([Variant(place, scenario)], Effort(prove, time_limit_s))
        if ranges:
            self.total += len(_SIDES) * len(checked_ranges(self.plant))
        self._lay_out_if_ready()

    def _lay_out(self) -> None:
        scenario = self.scenario
        variants = self._variants
        moves: Mapping[str, Ends]
        if self._swing is None:
            moves = checked_ranges(self.plant)
        else:
            moves = _swings(self.plant, self._swing, self.outcome)
        for key, ends in moves.items():
            follows = self._scale_price and path_of(key) == "battery.unit_capacity_kwh"
            if self._swing is None:
                follows = follows and price_follows(scenario, key)
            label = input_label(scenario, key)
            if follows:
                label += ", with its price"
            value = self.plant.current_number(key)
            row = {"input": key, "label": label, "unit": input_unit(scenario, key), "value": value}
            for side, end in zip(_SIDES, ends, strict=True):
                row[f"{side}_value"] = end
                row[f"{side}_index"] = 0
                if end != value or _types_differ(self.plant, key):
                    row[f"{side}_index"] = len(variants)
                    place = {"input": key, "label": label, "side": side, "value": end}
                    variants.append(Variant(place, scenario, {key: end}, follows))
            self._inputs.append(row)
        self.total = len(variants)

    @property
    def ranking(self) -> pd.DataFrame:
        """One row for each input whose points are in, the largest effect first.

        `effect` is the range of the outcome over the low, given and high values. `proved` is
        True where no better plans could undo it, and `near_tie` where they well might.
        """
        solved = {point.index: point for point in self.points}
        rows = []
        for row in self._inputs:
            indices = {row["low_index"], 0, row["high_index"]}
            if not indices <= solved.keys():
                continue
            row = row | self._effect([solved[index] for index in indices])
            for side in _SIDES:
                point = solved[row[f"{side}_index"]]
                row[f"{side}_cost"] = point.cost
                row[f"{side}_outcome"] = getattr(point, self.outcome)
            rows.append(row)
        table = pd.DataFrame(rows, columns=_RANKING_COLUMNS)
        table = table.astype(dict.fromkeys(_AMOUNTS, float))
        return table.sort_values("effect", ascending=False, kind="stable", ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """The results as plain values: what `battam sweep --tornado --json` prints."""
        return super().to_dict() | {"ranking": records(self.ranking)}

    def _neighbours(self) -> list[tuple[int, int]]:
        return [(0, index) for index in range(1, len(self._variants))]

    def _near_ties(self) -> set[int]:
        """For an amount, these are the two ends of each row of the ranking that is a near tie."""
        if OUTCOMES[self.outcome].is_a_count:
            return super()._near_ties()
        rows = [row for row in self.ranking.to_dict("records") if row["near_tie"]]
        return {row[f"{side}_index"] for row in rows for side in _SIDES} - {0}

    def _effect(self, points: list[Point]) -> dict[str, Any]:
        points = [point for point in points if getattr(point, self.outcome) is not None]
        amounts = [getattr(point, self.outcome) for point in points]
        if len(amounts) < 2:
            return {"effect": None, "proved": False, "near_tie": False}
        outcome = OUTCOMES[self.outcome]
        effect = max(amounts) - min(amounts)
        is_near_tie = self._is_near_tie(points)
        is_proved = self._share_a_schedule(points) or not any(p._is_unproved for p in points)
        if self.outcome in BOUNDED_BY_THE_GAP:
            is_proved = not is_near_tie
        is_telling = effect > outcome.resolution or outcome.is_a_count
        return {"effect": effect, "proved": is_proved and is_telling, "near_tie": is_near_tie}


def _types_differ(plant: Plant, key: str) -> bool:
    """Whether the key sets several types that have different values."""
    positions = battery_positions(plant.scenario, key)
    return len({plant.current_number(key_for(path_of(key), n)) for n in positions}) > 1


def _swings(plant: Plant, swing: float, outcome: str) -> dict[str, Ends]:
    """The two ends of every input that can move."""
    not_moved = set(_NOT_MOVED)
    if plant.kind.is_a_project:
        not_moved |= _FIXED_BY_CONTRACT
    if not OUTCOMES[outcome].needs_tax:
        not_moved.update(TAX_KEYS)
    found = {}
    for key in variable_inputs(plant):
        value = plant.current_number(key)
        is_outside_the_cost = outcome == "cost" and key.startswith("plant.")
        if value is None or path_of(key) in not_moved or is_outside_the_cost:
            continue
        low, high = _ends(describe_within(plant, key), value, swing)
        if low != high:
            found[key] = (low, high)
    return found


def _ends(described: Input, value: float, swing: float) -> tuple[float, float]:
    low, high, step = described.low, described.high, swing * abs(value)
    # A share of 0, or of a temperature, means nothing: these move by a share of their range.
    if described.slider and (value == 0 or described.unit == "°C"):
        step = swing * (described.slider[1] - described.slider[0])
        low = described.slider[0] if value == 0 else low
    if described.whole and step:
        step = max(1, round(step))
    return max(tidy(value - step), min(low, value)), min(tidy(value + step), high)
