"""`predict_life`: a battery's life under given conditions, without planning anything."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from battam_core.errors import checks_arguments
from battam_core.fade.paper import CHEMISTRIES, PUBLISHED_RANGES
from battam_core.io.files import read_data_file
from battam_core.plant.cells import cell_ageing, series_warnings
from battam_core.scenario.battery import STEADY_KEYS, Cell
from battam_core.scenario.inputs import Input

_DEEPEST_SHALLOW_CYCLE = 0.7
_SHALLOW_CYCLES = (
    "The paper's model gives these shallow cycles a shorter life than deep ones, because the cell "
    "then rests at a higher state of charge. Do not expect that of a real cell."
)


class Life:
    """What `predict_life` returns.

    Attributes:
        months, cycles: Until a unit that always works reaches its end of life; may be infinite.
        conditions: Every input of the prediction, with the defaults filled in.
        warnings: Reasons to doubt the prediction.
    """

    def __init__(self, cell: Cell) -> None:
        self._ageing = cell_ageing(cell)
        self.conditions = _conditions_in_use(cell)
        self.months = self._ageing.predicted_life_months
        cycles_per_month = self._ageing.model.cycles_per_month
        self.cycles = self.months * cycles_per_month if cycles_per_month else 0.0
        self.warnings = [*self._ageing.warnings, *series_warnings(cell)]
        if _deeper_cycles_last_longer(cell, self.months):
            self.warnings.append(_SHALLOW_CYCLES)
        typed = [key for key in STEADY_KEYS if key in cell.model_fields_set]
        if cell.duty and typed:
            self.warnings.append(f"The duty takes the place of {' and '.join(typed)}.")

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
def predict_life(
    model: str = "LFP",
    *,
    temperature_c: float | None = None,
    depth_of_discharge: float | None = None,
    c_rate: float | None = None,
    cycles_per_day: float | None = None,
    end_of_life: float | None = None,
    pack_derating: float | None = None,
    duty_file: str | os.PathLike | None = None,
    climate_file: str | os.PathLike | None = None,
    retention_by_year: Sequence[Sequence[float]] | None = None,
    retention_by_cycle: Sequence[Sequence[float]] | None = None,
    **conditions: Any,
) -> Life:
    """How long a battery lasts, and how it fades until then. Raises `InputError`.

    Args:
        model: The paper's "LFP", "NMC" or "NCA"; today's "LFP-250Ah" or "NMC-50Ah"; or
            "warranty", "measured" or "fitted", with their data.
        temperature_c: The air around the cells; 25 unless given here or in a file.
        depth_of_discharge: The fraction drawn in each cycle; 0.9 unless given.
        c_rate: At 1, a full charge takes an hour; 0.5 unless given.
        cycles_per_day: How often the battery is charged; 3 unless given.
        end_of_life: The fraction of its capacity at which it is retired; 0.75 unless given.
        pack_derating: The fraction by which a pack lives shorter than a cell; 0 unless given.
        duty_file: A log of the state of charge, in place of the depth, the rate and the cycles.
        climate_file: A year of temperatures, in place of a fixed one.
        retention_by_year: For the warranty model, pairs of a year and the fraction left.
        retention_by_cycle: For the measured model, pairs of a cycle and the fraction left.
        conditions: Any other key of `[battery.cell]`, such as a fitted model's `beta0`, or
            `duty_unit` to say how a file is read.

    Example:
        >>> life = predict_life("LFP", temperature_c=40, depth_of_discharge=0.5, c_rate=1)
        >>> round(life.cycles), round(life.months), round(life.retention(months=6), 3)
        (1086, 12, 0.865)
    """
    named = {
        "model": model,
        "temperature_c": temperature_c,
        "depth_of_discharge": depth_of_discharge,
        "c_rate": c_rate,
        "cycles_per_day": cycles_per_day,
        "end_of_life": end_of_life,
        "pack_derating": pack_derating,
        "duty_file": duty_file and os.fspath(duty_file),
        "climate_file": climate_file and os.fspath(climate_file),
        "retention_by_year": retention_by_year,
        "retention_by_cycle": retention_by_cycle,
    }
    # What is left out stays untyped, so that a duty file's own temperatures can apply.
    conditions |= {key: value for key, value in named.items() if value is not None}
    if "duty_file" in conditions or "climate_file" in conditions:
        # The readers import pandas, which is slow.
        from battam_core.io.readers.into_scenario.series_files import resolve_duty_and_climate

        resolve_duty_and_climate(conditions, "", read_data_file)
    return Life(Cell(**conditions))


def _deeper_cycles_last_longer(cell: Cell, life_months: float) -> bool:
    if cell.model not in CHEMISTRIES or cell.duty:
        return False
    if cell.depth_of_discharge > _DEEPEST_SHALLOW_CYCLE:
        return False
    deep = cell.model_copy(update={"depth_of_discharge": PUBLISHED_RANGES.depth_of_discharge[1]})
    return cell_ageing(deep).predicted_life_months > life_months


def _conditions_in_use(cell: Cell) -> dict[str, Any]:
    replaced: list[str] = []
    if cell.duty:
        replaced += STEADY_KEYS
    if cell.climate:
        replaced.append("temperature_c")
    return {key: value for key, value in cell if value is not None and key not in replaced}
