"""The charts of a battery's ageing."""

from functools import cache

import bqplot as bq
import numpy as np

from battam_core.display import palette
from battam_core.fade.ageing import Ageing
from battam_core.fade.paper import soc_profile
from battam_core.scenario.battery import Battery, Cell
from battam_core.scenario.cells import cell_ageing, conditions_of, retention_by_age
from battam_core.scenario.examples import PAPER_EXAMPLES, example
from battam_core.text.formatting import number
from battam_core.widgets.chart import Chart, steps, update

_CURVE_POINTS = 80


class _AgeChart(Chart):
    def __init__(self, y_label: str = "Capacity left (%)", height_px: int = 226) -> None:
        super().__init__("Age", y_label, height_px)

    def age_axis(self, last_month: float) -> float:
        """Set the axis in months or years, and return the months in its unit."""
        unit, months = ("years", 12) if last_month > 72 else ("months", 1)
        self.x_axis.label = f"Age ({unit})"
        self.x_range(0, last_month / months)
        return months


def _ages(last_month: float) -> np.ndarray:
    return last_month * np.linspace(0, 1, _CURVE_POINTS) ** 1.5  # denser where fade is fastest


class StepsChart(_AgeChart):
    """The monthly capacity, and its mean over each period, which the plan uses (Fig. 11)."""

    def __init__(self) -> None:
        super().__init__()
        self._means: np.ndarray = np.zeros(0)
        self.curve = self.add(bq.Lines, colors=[palette.GREY], stroke_width=1.5)
        self.monthly = self.add(bq.Lines, colors=[palette.ORANGE], stroke_width=1.5)
        self.by_period = self.add(bq.Lines, colors=[palette.BLUE], stroke_width=2.5)
        self.points = self.add(
            bq.Scatter,
            lambda data: [
                f"Age {data['index']}, in periods",
                f"{self._means[data['index']]:.1%} left",
            ],
            colors=["transparent"],
            default_size=200,
        )

    def draw(self, battery: Battery, months_per_period: int, period: str) -> None:
        self._means = retention_by_age(battery, months_per_period)[0]
        life_months = len(self._means) * months_per_period
        unit = self.age_axis(life_months)
        edges = np.arange(len(self._means) + 1) * months_per_period / unit
        update(self.by_period, **steps(edges, 100 * self._means))
        update(self.points, x=(edges[:-1] + edges[1:]) / 2, y=100 * self._means)
        lines, lowest = [(f"Mean of each {period}", palette.BLUE)], self._means.min()
        self.monthly.visible = self.curve.visible = battery.cell is not None
        if battery.cell:
            months = np.arange(life_months + 1.0)
            retention = cell_ageing(battery.cell, battery.life_months).retention(
                months, battery.usage_rate
            )
            update(self.curve, x=months / unit, y=100 * retention)
            update(self.monthly, **steps(months / unit, 100 * retention[:-1]))
            lines = [("Fade", palette.GREY), ("Monthly", palette.ORANGE), *lines]
            lowest = retention[-1]
        self.y_range(min(100 * lowest, 99), 100)
        self.caption(f"How one {battery.name} unit fades", lines=lines)


@cache
def _paper_cells() -> list[Cell]:
    return [cell for name in PAPER_EXAMPLES if (cell := example(name).battery[0].cell)]


class ComparisonChart(_AgeChart):
    """The fade curve beside those of the paper's five conditions (Fig. 2)."""

    def __init__(self, height_px: int = 290) -> None:
        super().__init__(height_px=height_px)
        self._lives: list[list[str]] = []
        self.threshold = self.add(bq.Lines, colors=[palette.MUTED], stroke_width=1)
        self.paper = self.add(bq.Lines, lambda data: self._lives[data["index"]], stroke_width=2.5)
        self.chosen = self.add(
            bq.Lines,
            lambda _: self._lives[-1],
            colors=[palette.INK],
            stroke_width=3.5,
            line_style="dashed",
        )

    def draw(self, ageing: Ageing) -> None:
        cells = _paper_cells()
        names = [
            f"{c.temperature_c:g} °C, {c.depth_of_discharge:.0%}, {c.c_rate:g}C" for c in cells
        ]
        names.append("Your conditions")
        ageings = [*map(cell_ageing, cells), ageing]
        self._lives = [
            [name, f"Life: {number(a.life_months)} months"]
            for name, a in zip(names, ageings, strict=True)
        ]
        last_month = 1.03 * max(a.life_months for a in ageings)
        unit = self.age_axis(last_month)
        ages = np.array([_ages(a.life_months) for a in ageings])
        left = np.array(
            [100 * a.retention(months) for a, months in zip(ageings, ages, strict=True)]
        )
        colours = [palette.VERMILION, palette.ORANGE, palette.GREEN, palette.SKY, palette.PURPLE]
        update(self.paper, x=ages[:-1] / unit, y=left[:-1], colors=colours)
        update(self.chosen, x=ages[-1] / unit, y=left[-1])
        update(self.threshold, x=[0.0, last_month / unit], y=[100 * ageing.end_of_life] * 2)
        self.y_range(min(left.min(), 100 * ageing.end_of_life), 100)
        lines = [(names[-1], palette.INK), *zip(names[:-1], colours, strict=True)]
        self.caption("A unit that always works, beside the paper's five", lines=lines)


class LossChart(_AgeChart):
    """Calendar loss, with cycling loss on top."""

    def __init__(self) -> None:
        super().__init__("Capacity lost (%)")
        self._totals: list[list[str]] = []
        colours = [palette.BLUE, palette.ORANGE]
        self.areas = self.add(
            bq.Lines,
            lambda data: self._totals[data["index"]],
            colors=colours,
            fill="bottom",
            fill_colors=colours,
            stroke_width=0,
        )
        self.caption("What wears it out", zip(["Cycling", "Calendar"], colours, strict=True))

    def draw(self, ageing: Ageing) -> None:
        months = _ages(ageing.life_months)
        cycling, calendar = ageing.losses(months)
        self._totals = [
            [name, f"{loss[-1]:.1%} by the end of life"]
            for name, loss in [("Cycling", cycling), ("Calendar", calendar)]
        ]
        update(
            self.areas,
            x=months / self.age_axis(months[-1]),
            y=100 * np.array([cycling + calendar, calendar]),
        )
        self.y_range(0, 100 * (cycling + calendar)[-1])


class ChargeChart(Chart):
    """The state of charge over a day (Fig. 1)."""

    def __init__(self) -> None:
        super().__init__("Hour of the day", "State of charge (%)", 226)
        self._rests: list[str] = []
        self.line = self.add(
            bq.Lines, lambda _: self._rests, colors=[palette.BLUE], stroke_width=2.5
        )
        self.x_range(0, 24)
        self.x_axis.tick_values = np.arange(0, 25, 4)
        self.y_range(0, 100)
        self.caption("A working day, with charging time left out")

    def draw(self, cell: Cell) -> None:
        hours, soc = soc_profile(conditions_of(cell))
        self._rests = [f"{cell.cycles_per_day:g} cycles a day", f"between 100% and {soc.min():.0%}"]
        update(self.line, **steps(hours, 100 * soc[:-1]))
