"""Cost along one input, and over two."""

from collections.abc import Iterable

import numpy as np

from battam_core.errors import InputError
from battam_core.milp.problem import Floats
from battam_core.scenario.keys import battery_positions, split_key
from battam_core.scenario.scenario import Scenario
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import MOST_POINTS, make_axis
from battam_core.studies.points import PointStudy, Variant
from battam_core.studies.study import Effort


class Sweep(PointStudy):
    """One plan for each value of a numeric input.

    `values` is a list, or a count to spread over the input's usual range. With `scale_price`, the
    unit price follows the unit capacity. `prove` asks for proofs, within `time_limit_s` a plan.
    """

    def __init__(
        self,
        scenario: Scenario,
        key: str,
        values: Iterable[float] | int = 9,
        *,
        scale_price: bool = False,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        self.x = make_axis(scenario, key, values, "value")
        variants = [Variant({"value": x}, scenario, {key: x}, scale_price) for x in self.x.values]
        super().__init__(variants, Effort(prove, time_limit_s))


class HeatMap(PointStudy):
    """One plan for each pair of values of two inputs, which are given as for `Sweep`."""

    def __init__(
        self,
        scenario: Scenario,
        x_key: str,
        x_values: Iterable[float] | int,
        y_key: str,
        y_values: Iterable[float] | int,
        *,
        scale_price: bool = False,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        self.x = make_axis(scenario, x_key, x_values, "x")
        self.y = make_axis(scenario, y_key, y_values, "y")
        if _target(scenario, x_key) == _target(scenario, y_key):
            raise InputError(y_key, "is on both axes; a heat map needs two different inputs")
        if (size := len(self.x.values) * len(self.y.values)) > MOST_POINTS:
            raise InputError("values", f"make {size:,} points; the limit is {MOST_POINTS:,}")
        variants = [
            Variant({"x": x, "y": y}, scenario, {x_key: x, y_key: y}, scale_price)
            for y in self.y.values
            for x in self.x.values
        ]
        super().__init__(variants, Effort(prove, time_limit_s))

    def grid(self, figure: str = "cost") -> Floats:
        """A column of the table as [y, x], with NaN where there is no plan, or none yet."""
        values = self.table[figure].reindex(range(self.total)).to_numpy(dtype=float)
        return np.reshape(values, (len(self.y.values), len(self.x.values)))


def _target(scenario: Scenario, key: str) -> tuple[str, list[int]]:
    path, _ = split_key(key)
    return path, battery_positions(scenario, key) if path.startswith("battery.") else []
