"""An outcome along one input, and over two."""

from collections.abc import Iterable

import numpy as np

from battam_core.errors import ArgumentError, InputError, checks_arguments, did_you_mean
from battam_core.milp.problem import Floats
from battam_core.plan.outcomes import checked_outcome
from battam_core.scenario.keys import is_same_input
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import MOST_POINTS, make_axis
from battam_core.studies.effort import Effort
from battam_core.studies.point_study import FIGURES, PointStudy
from battam_core.studies.variants import Variant


class Sweep(PointStudy):
    """One plan for each value of a numeric input. `run()` solves them, and `table` lists them.

    Args:
        scenario, key: The scenario to vary, and the input's key in the scenario file.
        values: A list in that key's unit, or a count to spread over its usual range.
        outcome: What the study shows, such as "profit". Its table has every outcome.
        scale_price: Let the unit price follow the unit capacity.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> sweep = Sweep(example("paper_life09"), "usage_rate", [0.4, 0.8]).run()
        >>> sweep.table["cost"].round(-4).tolist()
        [270000.0, 120000.0]
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        key: str,
        values: Iterable[float] | int = 9,
        *,
        outcome: str = "cost",
        scale_price: bool = False,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        self.x = make_axis(scenario, key, values, "value")
        variants = [Variant({"value": x}, scenario, {key: x}, scale_price) for x in self.x.values]
        super().__init__(variants, Effort(prove, time_limit_s), self.x)
        self.outcome = checked_outcome(scenario, outcome, [key])


class HeatMap(PointStudy):
    """One plan for each pair of values of two inputs.

    Args:
        scenario, outcome, scale_price, prove, time_limit_s: As for `Sweep`.
        x_key, x_values, y_key, y_values: The two inputs, each given as for `Sweep`.

    Example:
        >>> HeatMap(example(), "usage_rate", 3, "om_cost", [5, 15]).run().grid("cost").shape
        (2, 3)
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        x_key: str,
        x_values: Iterable[float] | int,
        y_key: str,
        y_values: Iterable[float] | int,
        *,
        outcome: str = "cost",
        scale_price: bool = False,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        self.x = make_axis(scenario, x_key, x_values, "x")
        self.y = make_axis(scenario, y_key, y_values, "y")
        if is_same_input(scenario, x_key, y_key):
            raise InputError(y_key, "is on both axes; a heat map needs two different inputs")
        if (size := len(self.x.values) * len(self.y.values)) > MOST_POINTS:
            raise InputError("values", f"make {size:,} points; the limit is {MOST_POINTS:,}")
        variants = [
            Variant({"x": x, "y": y}, scenario, {x_key: x, y_key: y}, scale_price)
            for y in self.y.values
            for x in self.x.values
        ]
        super().__init__(variants, Effort(prove, time_limit_s), self.x, self.y)
        self.outcome = checked_outcome(scenario, outcome, [x_key, y_key])

    @checks_arguments
    def grid(self, figure: str = "cost") -> Floats:
        """A column of the table as [y, x], with NaN where there is no plan, or none yet."""
        if figure not in self.table:
            raise ArgumentError("figure", f"unknown column. {did_you_mean(figure, FIGURES)}")
        values = self.table[figure].reindex(range(self.total)).to_numpy(dtype=float)
        return np.reshape(values, (len(self.y.values), len(self.x.values)))
