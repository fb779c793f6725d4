"""A battery's life and retention under given conditions, without planning anything."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from battam_core.errors import checks_arguments
from battam_core.scenario.battery import STEADY_KEYS, Cell
from battam_core.scenario.cells import cell_ageing, series_warnings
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
        unused = STEADY_KEYS * bool(cell.duty) + ("temperature_c",) * bool(cell.climate)
        self.conditions = {k: value for k, value in cell if value is not None and k not in unused}
        self.months = self._ageing.predicted_life_months
        self.warnings = [*self._ageing.warnings, *series_warnings(cell)]
        if cell.duty and (typed := [key for key in STEADY_KEYS if key in cell.model_fields_set]):
            self.warnings.append(f"The duty takes the place of {' and '.join(typed)}.")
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
