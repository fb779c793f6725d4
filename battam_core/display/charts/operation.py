"""The charts of a dispatch, and of profit against the cycles made."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.kinds import (
    ChartData,
    Curve,
    Dots,
    LineChart,
    Mark,
    Raster,
    Spot,
    Strips,
    Tip,
    steps,
)
from battam_core.display.operation_tables import per_mwh, point_tip
from battam_core.fade.interface import Floats
from battam_core.operation.dispatch import Dispatch
from battam_core.operation.series import TimeSeries
from battam_core.plan.wear_price import WearPoint
from battam_core.text.formatting import money_unit

_CHARGING = "Charging", palette.CHARGING
_DISCHARGING = "Discharging", palette.DISCHARGING
_IDLE_PERCENT = 0.5  # of full power


def weeks_in(prices: TimeSeries) -> int:
    return max(1, round(prices.days / 7))


def day_name(prices: TimeSeries, day: int) -> str:
    if not prices.start:
        return f"day {day + 1}"
    return f"{(np.datetime64(prices.start[:10]) + day).item():%a %d %b %Y}".replace(" 0", " ")


def _net_power_percent(dispatch: Dispatch) -> Floats:
    return 100 * (dispatch.discharge_kw - dispatch.charge_kw) / dispatch.power_kw


def week_charts(dispatch: Dispatch, week: int, currency: str) -> tuple[LineChart, LineChart]:
    """The prices of a week, counted from 1, and what the plant does in it."""
    prices = dispatch.prices
    per_day = prices.steps_per_day
    first_day = 7 * (min(week, weeks_in(prices)) - 1)
    shown = slice(first_day * per_day, (first_day + 7) * per_day)
    price = prices.values[shown]
    power_percent = _net_power_percent(dispatch)[shown]
    days = np.arange(len(price) + 1) / per_day
    stored_kwh = np.append(dispatch.stored_kwh, dispatch.stored_kwh[0])[shown.start :][: len(days)]
    trades = [
        Spot(
            days[n : n + 2].mean(),
            price[n],
            [
                f"{day_name(prices, first_day + n // per_day)}, {str(time)[11:16]}",
                f"{'Sells' if power_percent[n] > 0 else 'Buys'} at {per_mwh(price[n], currency)}",
                f"{abs(power_percent[n]):.0f}% of full power",
            ],
        )
        for n, time in enumerate(prices.times[shown].astype("datetime64[m]"))
        if abs(power_percent[n]) > _IDLE_PERCENT
    ]
    buying_price = np.where(power_percent < -_IDLE_PERCENT, price, np.nan)
    selling_price = np.where(power_percent > _IDLE_PERCENT, price, np.nan)
    price_marks: list[Mark] = [
        Curve("Price", palette.GREY, *steps(price, days), 1.5),
        Curve("Buys", palette.CHARGING, *steps(buying_price, days), 4),
        Curve("Sells", palette.DISCHARGING, *steps(selling_price, days), 4),
        Dots("", "", trades, 14),
    ]
    schedule = [
        Curve(*_CHARGING, *steps(power_percent.clip(max=0), days), 1.5),
        Curve(*_DISCHARGING, *steps(power_percent.clip(min=0), days), 1.5),
        Curve("State of charge", palette.INK, days, 100 * stored_kwh / dispatch.energy_kwh, 1.5),
    ]
    schedule = [curve._replace(tip=[curve.label]) for curve in schedule]
    x_label = f"Days from {day_name(prices, first_day)}"
    price_range = np.nanmin(price, initial=0), np.nanmax(price, initial=0)
    unit = f"{currency}/MWh"
    return (
        LineChart("A week of prices", x_label, unit, (0, 7), price_range, price_marks, range(8)),
        LineChart("Its schedule", x_label, "% of full", (0, 7), (-100, 100), schedule, range(8)),
    )


def year_chart(dispatch: Dispatch, marked_week: int) -> LineChart:
    """The net power in each hour of each day. A click gives the week, counted from 1."""
    percent = _hourly_power_percent(dispatch)
    days = percent.shape[1]
    weeks = range(1, weeks_in(dispatch.prices) + 1)

    def tip(week: int) -> Tip:
        first_day = 7 * (week - 1)
        discharge_hours = percent[:, first_day : first_day + 7].clip(min=0).sum() / 100
        return [
            f"Week {week}, from {day_name(dispatch.prices, first_day)}",
            f"{discharge_hours:.1f} hours of discharge at full power",
            "Click to see it",
        ]

    frame_days = 7 * (marked_week - np.array([1, 0, 0, 1, 1]))
    marks: list[Mark] = [
        Raster(percent, 100, _CHARGING, _DISCHARGING),
        Curve("", palette.INK, frame_days, [0, 0, 24, 24, 0], 1.5),
        Strips([7 * week - 3.5 for week in weeks], [tip(week) for week in weeks], weeks),
    ]
    series = {f"{hour:02}:00": (np.arange(days) + 1, row) for hour, row in enumerate(percent)}
    return LineChart(
        "The year, hour by hour",
        "Day",
        "Hour of the day",
        (0, days),
        (0, 24),
        marks,
        y_ticks=range(0, 25, 6),
        numbers=ChartData("Day", "Discharge less charge, % of full power", series),
    )


def _hourly_power_percent(dispatch: Dispatch) -> Floats:
    """A row for each hour of the day, and a column for each day."""
    prices = dispatch.prices
    days = max(2, math.ceil(prices.days))
    step_hours = prices.step_minutes / 60
    since_midnight_hours = 24 * (prices.days_into_the_year % 1)
    edges = since_midnight_hours + step_hours * np.arange(len(prices.values) + 1)
    total = np.concatenate([[0], np.cumsum(_net_power_percent(dispatch) * step_hours)])
    by_hour = np.diff(np.interp(np.arange(24 * days + 1), edges, total))
    return by_hour.reshape(days, 24).T.round(1) + 0.0  # adding 0 turns −0 into 0


def profit_chart(
    points: Sequence[WearPoint], best: WearPoint | None, own: WearPoint | None, currency: str
) -> LineChart:
    """`own` is the point at the wear price that the user has chosen."""
    profits = [point.profit for point in (*points, own) if point and point.profit is not None]
    unit_name, unit = money_unit(max(map(abs, profits), default=0), currency)
    y_range = min(profits, default=0) / unit, max(profits, default=0) / unit

    def spot(point: Any) -> Spot:
        return Spot(point.cycles_per_year, point.profit / unit, point_tip(point, currency))

    tried = Dots("", palette.BLUE, [spot(p) for p in points if p.profit is not None], 5)
    marks: list[Mark] = [Curve("Net present value", palette.BLUE, tried.x, tried.y, 2), tried]
    most_cycles = max(tried.x, default=0)
    for name, point, colour in (("Best", best, palette.GREEN), ("Yours", own, palette.VERMILION)):
        if point and point.profit is not None:
            top = spot(point)
            stem = Curve(name, colour, [top.x, top.x], [y_range[0], top.y], 2, tip=top.tip)
            marks += [stem._replace(is_dashed=name == "Yours"), Dots("", colour, [top], 5)]
            most_cycles = max(most_cycles, top.x)
    x_range = 0, 1.03 * most_cycles or 1
    labels = "Full cycles a year", unit_name
    return LineChart("Net present value against cycles", *labels, x_range, y_range, marks)
