"""The charts of a plan."""

from typing import Any

import bqplot as bq
import numpy as np

from battam_core.display import palette
from battam_core.display.bands import cohort_bands
from battam_core.display.plan_tables import energy_unit, money_unit
from battam_core.milp.schedule import Schedule
from battam_core.plan.tables import COST_LABELS, unit_flows
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import count, energy, money
from battam_core.widgets.chart import Chart, steps, update
from battam_core.widgets.markup import set_class, styled

Series = list[tuple[str, str, np.ndarray]]  # label, colour and a value for each time point


class _StackedChart(Chart):
    """Stacked bars over time."""

    def __init__(self, height_px: int = 210) -> None:
        super().__init__(height_px=height_px)
        self.bars = self.add(bq.Bars, self._describe_bar, color_mode="element", padding=0.12)
        self._labels: list[str] = []
        self._series: Series = []

    def stack(self, scenario: Scenario, series: Series, unit: float = 1, top: float = 0) -> None:
        self._series = series
        self._labels = time_point_labels(scenario)[: len(series[0][2])]
        values = np.array([values for _, _, values in series]) / unit
        colours = [colour for _, colour, _ in series]
        self.time_axis(self._labels, scenario.horizon.months_per_period)
        self.y_range(
            values.clip(max=0).sum(axis=0).min(), max(top, values.clip(min=0).sum(axis=0).max())
        )
        padding = 0.12 if len(self._labels) <= 60 else 0
        set_class(self, "bt-dense", not padding)
        update(
            self.bars,
            x=np.arange(len(self._labels), dtype=float),
            y=values,
            colors=colours,
            padding=padding,
        )

    def amount(self, value: float) -> str:
        raise NotImplementedError

    def _describe_bar(self, data: dict[str, Any]) -> list[str]:
        label, _, values = self._series[data["subIndex"]]
        return [self._labels[data["index"]], f"{label}: {self.amount(abs(values[data['index']]))}"]


def _drawn(series: Series) -> Series:
    """The series that have anything to show; the first, if none has."""
    return [entry for entry in series if entry[2].any()] or series[:1]


class CapacityChart(_StackedChart):
    """Capacity in use, stacked by purchase, under the demand line."""

    def __init__(self, height_px: int = 300) -> None:
        super().__init__(height_px)
        styled(self, "bt-capacity")
        self.demand = self.add(bq.Lines, colors=[palette.DEMAND], stroke_width=2)
        self._schedule: Schedule | None = None

    def draw(self, scenario: Scenario, schedule: Schedule) -> None:
        self._schedule = schedule
        demand_kwh = schedule.problem.demand_kwh
        unit, unit_kwh = energy_unit(max(demand_kwh.max(), schedule.supply_kwh.max()))
        bands = cohort_bands(schedule, time_point_labels(scenario))
        series: Series = [(band.label, band.colour, band.supply_kwh) for band in bands]
        legend: dict[str, str] = {}
        for band in bands:
            legend.setdefault(band.group, band.colour)
        if schedule.shortfall_kwh.any() or not series:
            series.append(("Shortfall", palette.SHORTFALL, schedule.shortfall_kwh))
        if schedule.shortfall_kwh.any():
            legend["Shortfall"] = palette.SHORTFALL
        is_energy = scenario.demand.kind == "energy"
        self.y_axis.label = f"{unit} a {period_name(scenario)}" if is_energy else unit
        wanted = "Demand" if is_energy else "Required"
        self.caption("Capacity in use, by purchase", legend.items(), [(wanted, palette.DEMAND)])
        self.stack(scenario, series, unit_kwh, top=demand_kwh.max() / unit_kwh)
        update(self.demand, **steps(np.arange(len(demand_kwh) + 1) - 0.5, demand_kwh / unit_kwh))

    def amount(self, value: float) -> str:
        return energy(value)

    def _describe_bar(self, data: dict[str, Any]) -> list[str]:
        assert self._schedule
        supply, demand = self._schedule.supply_kwh, self._schedule.problem.demand_kwh
        period = data["index"]
        total = f"In all {energy(supply[period])}, for a demand of {energy(demand[period])}"
        return [*super()._describe_bar(data), total]


class UnitsChart(_StackedChart):
    """Units bought above the axis and retired below it, with those in storage as a line."""

    def __init__(self) -> None:
        super().__init__()
        self.y_axis.label = "Units"
        self.stored = self.add(bq.Lines, colors=[palette.STORED], stroke_width=2)

    def draw(self, scenario: Scenario, schedule: Schedule) -> None:
        units = {name: values[:-1] for name, values in unit_flows(schedule).items()}
        several = len(schedule.fleets) > 1
        bought = [
            (f"Bought: {fleet.kind.name}" if several else "Bought", colour, ordered)
            for fleet, ordered, colour in zip(
                schedule.fleets, schedule.ordered, palette.SERIES, strict=False
            )
        ]
        series = _drawn(
            [
                *bought,
                ("Retired early", palette.RETIRED_EARLY, -units["retired_early"]),
                ("Worn out", palette.RETIRED_AT_END_OF_LIFE, -units["retired_at_end_of_life"]),
            ]
        )
        stored = units["stored"]
        lines = [("In storage", palette.STORED)] if stored.any() else []
        self.caption("Units bought and retired", [entry[:2] for entry in series], lines)
        self.stack(scenario, series, top=max(stored.max(), 4))
        update(
            self.stored,
            visible=bool(stored.any()),
            **steps(np.arange(len(stored) + 1) - 0.5, stored),
        )

    def amount(self, value: float) -> str:
        return count(int(value), "unit")


class CashFlowChart(_StackedChart):
    """Nominal money out above the axis, and money in below it."""

    def draw(self, scenario: Scenario, schedule: Schedule) -> None:
        self._currency = scenario.finance.currency
        flows = schedule.cash_flows.items()
        series = _drawn(
            [(COST_LABELS[item], palette.COST_ITEMS[item], flow) for item, flow in flows]
        )
        self.y_axis.label, unit = money_unit(
            max(abs(flow).max() for _, flow in flows), self._currency
        )
        self.caption("Cash flow, nominal", [entry[:2] for entry in series])
        self.stack(scenario, series, unit)

    def amount(self, value: float) -> str:
        return money(value, self._currency)


class CostChart(Chart):
    """The present value of each cost item."""

    def __init__(self) -> None:
        super().__init__(height_px=210)
        self._items: list[tuple[str, str]] = []
        self.bars = self.add(
            bq.Bars, lambda data: self._items[data["index"]], color_mode="group", padding=0.3
        )
        self.x_axis.visible = False
        self.figure.fig_margin = self.figure.fig_margin | {"bottom": 10}

    def draw(self, scenario: Scenario, schedule: Schedule) -> None:
        currency = scenario.finance.currency
        every = {
            item: float(flow @ schedule.problem.discount)
            for item, flow in schedule.cash_flows.items()
        }
        costs = {item: cost for item, cost in every.items() if cost or item == "purchases"}
        self._items = [(COST_LABELS[item], money(cost, currency)) for item, cost in costs.items()]
        colours = [palette.COST_ITEMS[item] for item in costs]
        self.y_axis.label, unit = money_unit(max(map(abs, costs.values())), currency)
        values = np.array(list(costs.values())) / unit
        self.caption(
            "Where the money goes, in present value",
            zip(map(" ".join, self._items), colours, strict=True),
        )
        update(self.x_scale, min=-0.5, max=len(values) - 0.5)
        self.y_range(min(0, values.min()), values.max())
        update(self.bars, x=np.arange(len(values), dtype=float), y=values, colors=colours)
