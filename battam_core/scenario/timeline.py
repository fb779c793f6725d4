"""Demand and dates along the horizon, and series moved between period lengths."""

from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from battam_core.scenario.scenario import Scenario, month_label

US_SALES_FIRST_YEAR = 1974
PERIOD_NAMES = {1: "month", 3: "quarter", 12: "year"}

Combine = Literal["sum", "mean", "max", "first", "last"]


@cache
def us_quarterly_sales() -> tuple[float, ...]:
    """US retail sales in million kWh, 1974-2018, from the EIA's Monthly Energy Review."""
    text = (files("battam_core") / "data/us_retail_sales_quarterly.csv").read_text("utf-8")
    return tuple(float(line.split(",")[1]) for line in text.splitlines()[1:])


def resample(
    values: ArrayLike, from_months: int, to_months: int, periods: int, how: Combine
) -> NDArray[np.float64]:
    """A series on another period length. Past its end, its last value holds."""
    series = np.asarray(values, dtype=float)
    positions = np.minimum(np.arange(periods * to_months) // from_months, len(series) - 1)
    by_month = series[positions].reshape(periods, to_months)
    if how == "first" or from_months == to_months:
        return by_month[:, 0]
    if how == "last":
        return by_month[:, -1]
    if how == "sum":
        return by_month.sum(axis=1) / from_months
    return by_month.max(axis=1) if how == "max" else by_month.mean(axis=1)


def demand_history(scenario: Scenario) -> tuple[tuple[float, ...] | None, int]:
    """The demand values given, before scaling (None for a level), and the months each covers."""
    demand = scenario.demand
    if demand.us_sales_from_year is not None:
        return us_quarterly_sales()[4 * (demand.us_sales_from_year - US_SALES_FIRST_YEAR) :], 3
    step_months = demand.months_per_value or scenario.horizon.months_per_period
    return demand.kwh if isinstance(demand.kwh, tuple) else None, step_months


def demand_kwh(scenario: Scenario) -> NDArray[np.float64]:
    """d_j. Energy adds up over a period; capacity must cover the period's peak."""
    demand, horizon = scenario.demand, scenario.horizon
    history, step_months = demand_history(scenario)
    values = np.atleast_1d(np.asarray(history or demand.kwh, dtype=float))
    # Beyond the values given, their last year repeats and grows.
    season = min(len(values), max(1, 12 // step_months))
    beyond = np.arange(max(0, -(-horizon.months // step_months) - len(values)))
    years_on = (beyond // season + 1) * season * step_months / 12
    later = values[-season:][beyond % season] * (1 + (demand.growth_per_year or 0)) ** years_on
    how: Combine = "sum" if demand.kind == "energy" else "max"
    series = np.concatenate([values, later]) * demand.scale
    return resample(series, step_months, horizon.months_per_period, horizon.periods, how)


def period_name(scenario: Scenario) -> str:
    """What one period is called: month, quarter, year or just period."""
    return PERIOD_NAMES.get(scenario.horizon.months_per_period, "period")


def time_point_labels(scenario: Scenario) -> list[str]:
    """A date for each time point 0…m where dates are known, else its number."""
    start, step = scenario.start_month, scenario.horizon.months_per_period
    points = range(scenario.horizon.periods + 1)
    if start is None:
        return [f"{period_name(scenario).capitalize()} {point}" for point in points]
    dates = [divmod(start + point * step, 12) for point in points]
    if step % 12 == 0 and start % 12 == 0:
        return [str(year) for year, _ in dates]
    if step % 3 == 0 and start % 3 == 0:
        return [f"{year} Q{month // 3 + 1}" for year, month in dates]
    return [month_label(start + point * step) for point in points]


def hours_by_period(scenario: Scenario) -> list[float]:
    """Energy over power in each period with demand; empty where no power is given."""
    demand = scenario.demand
    if demand.power_kw is None or not demand.scale:
        return []
    hours = demand_kwh(scenario) / demand.scale / np.array(demand.power_kw)
    return hours[hours > 0].tolist()
