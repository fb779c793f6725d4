"""A battery's life and retention under given conditions, without planning anything."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from battam_core.errors import checks_arguments
from battam_core.scenario.battery import Cell
from battam_core.scenario.cells import cell_ageing
from battam_core.scenario.inputs import Input


class Life:
    """What `predict_life` returns.

    Attributes:
        months, cycles: Until a unit that always works reaches its end of life; may be infinite.
        conditions: Every input of the prediction, with the defaults filled in.
        warnings: Reasons to doubt the prediction.
    """

    def __init__(self, cell: Cell) -> None:
        self._ageing = cell_ageing(cell)
        self.conditions = cell.model_dump(exclude_none=True)
        self.months, self.warnings = self._ageing.predicted_life_months, self._ageing.warnings
        per_month = self._ageing.model.cycles_per_month
        self.cycles = self.months * per_month if per_month else 0.0

    def __repr__(self) -> str:
        conditions = ", ".join(f"{key}={value!r}" for key, value in self.conditions.items())
        return f"<Life of {self.months:,.1f} months and {self.cycles:,.0f} cycles: {conditions}>"

    @checks_arguments
    def retention(self, months: ArrayLike, usage_rate: float = 1.0) -> Any:
        """The fraction of its first capacity that a unit has left (Eq. 7).

        Args:
            months: One age or several, in months.
            usage_rate: The fraction of the time that the unit works.
        """
        for age in np.ravel(months).tolist():
            Input("", "", "months").checked("months", age)
        usage_rate = Input("", "", "fraction", high=1).checked("usage_rate", usage_rate)
        left = self._ageing.retention(np.asarray(months, dtype=float), usage_rate)
        return left if left.ndim else float(left)


@checks_arguments
def predict_life(model: str = "LFP", **conditions: Any) -> Life:
    """How long a battery lasts, and how it fades until then. Raises `InputError`.

    Args:
        model: The paper's "LFP", "NMC" or "NCA"; today's "LFP-250Ah" or "NMC-50Ah"; or
            "warranty", "measured" or "fitted", with their data among the conditions.
        conditions: Keys of `[battery.cell]`: `temperature_c` (25 unless given), `c_rate` (0.5),
            `cycles_per_day` (3), and the fractions `depth_of_discharge` (0.9), `end_of_life`
            (0.75) and `pack_derating` (0).

    Example:
        >>> life = predict_life("LFP", temperature_c=40, depth_of_discharge=0.5, c_rate=1)
        >>> round(life.cycles), round(life.months), round(life.retention(months=6), 3)
        (1086, 12, 0.865)
    """
    conditions["model"] = model
    return Life(Cell(**conditions))
