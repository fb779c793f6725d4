"""The four studies of the paper's section IV, computed live."""

import math
from dataclasses import dataclass

import pandas as pd

from battam_core.editing.adjusting import adjust
from battam_core.editing.edits import change
from battam_core.errors import InputError, checks_arguments
from battam_core.plan.outcomes import checked_outcome
from battam_core.plant.demand import US_SALES_FIRST_YEAR, lay_out_demand, us_quarterly_sales
from battam_core.scenario.examples import example
from battam_core.solver import DEFAULT_TIME_LIMIT_S
from battam_core.studies.axes import Axis
from battam_core.studies.effort import Effort
from battam_core.studies.point_study import PointStudy
from battam_core.studies.variants import Variant

LIVES_QUARTERS = (3, 4, 8, 9, 10)  # the bold rows of Table III
WINDOW_YEARS = (1974, 1984, 1994, 2004, 2014)  # the paper does not name its five


@dataclass(frozen=True)
class Design:
    """`x` is drawn across and the table's column `y` up, with one line for each life."""

    title: str
    note: str
    x: Axis
    y: str = "cost"
    lives: tuple[int, ...] = LIVES_QUARTERS


# fmt: off
PAPER_STUDIES = {
    "fig6": Design(
        "Fig. 6: cost by usage rate",
        "Units that work a larger share of the time each deliver more, so fewer are needed.",
        Axis("usage_rate", "usage_rate", "Usage rate", "fraction",
             tuple(tenths / 10 for tenths in range(1, 10))),
    ),
    "fig7": Design(
        "Fig. 7: cost by unit capacity",
        "Price and salvage grow with capacity, but running costs are paid by the unit. Larger "
        "units therefore save money, though less and less.",
        Axis("unit_capacity_kwh", "unit_capacity_kwh", "Unit capacity", "kWh",
             tuple(range(3600, 18001, 900))),
        lives=(9,),
    ),
    "fig8": Design(
        "Fig. 8: cost by operating condition",
        "Conditions that let a battery live longer mean fewer purchases.",
        Axis("", "life_quarters", "Lifetime", "quarters", LIVES_QUARTERS),
    ),
    "fig10": Design(
        "Fig. 10: cost per kWh by demand window",
        "Cost per kWh rises mainly because the 120 starting units are free, and cover less of a "
        "larger demand. The paper does not name its five windows; these start ten years apart.",
        Axis("us_sales_from_year", "first_year", "First year of the window", "year", WINDOW_YEARS),
        y="cost_per_kwh",
    ),
}
# fmt: on


class PaperStudy(PointStudy):
    """One of the four studies in section IV of the paper.

    Args:
        name: "fig6", "fig7", "fig8" or "fig10" (which draws on Fig. 9's demand).
        outcome: What the study shows, if not what the paper's figure does.
        free_fleet: Start with the paper's free units. Otherwise every unit is paid for.
        prove, time_limit_s: Seek a proof for each plan, for at most so many seconds.

    Example:
        >>> PaperStudy("fig8").run().table["cost"].round(-4).tolist()
        [280000.0, 220000.0, 130000.0, 120000.0, 100000.0]
    """

    @checks_arguments
    def __init__(
        self,
        name: object,
        *,
        outcome: str | None = None,
        free_fleet: bool = True,
        prove: bool = False,
        time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    ) -> None:
        plain = "fig" + str(name).lower().removeprefix("figure").removeprefix("fig").strip(". ")
        if (design := PAPER_STUDIES.get("fig10" if plain == "fig9" else plain)) is None:
            known = ", ".join(PAPER_STUDIES)
            raise InputError("paper", f"must be one of {known}, not {name!r:.40}")
        self.title = design.title
        self.note = design.note
        self.x = design.x
        variants = []
        for life in design.lives:
            base = example(f"paper_life{life:02}")
            for value in self.x.values if self.x.key else (life,):
                numbers = {self.x.key: value} if self.x.key else {}
                if self.x.key == "unit_capacity_kwh":  # the fleet covers d_0 at full use
                    numbers["initial_units"] = math.ceil(lay_out_demand(base).kwh[0] / value)
                scenario = adjust(base, numbers, scale_price=True)
                if not free_fleet:
                    scenario = change(scenario, initial_units=[])
                variants.append(Variant({"life_quarters": life, self.x.column: value}, scenario))
        super().__init__(variants, Effort(prove, time_limit_s), self.x)
        self.outcome = checked_outcome(self.scenario, outcome or design.y)
        self.y = self.outcome

    @staticmethod
    def demand_series() -> pd.DataFrame:
        """Fig. 9: the 45 years of US sales by quarter, and the window that each belongs to."""
        table = pd.DataFrame({"million_kwh": us_quarterly_sales()})
        years = US_SALES_FIRST_YEAR + table.index // 4
        windows = [next((w for w in WINDOW_YEARS if w <= year < w + 5), None) for year in years]
        table = table.assign(year=years, quarter=table.index % 4 + 1)
        return table.assign(window=pd.array(windows, dtype="Int64"))
