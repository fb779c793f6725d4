"""The charts of a schedule."""

from dataclasses import replace
from functools import partial

import numpy as np

from battam_core.display import palette
from battam_core.display.charts.kinds import BarChart, Curve, Delivery, LineChart, Series, steps
from battam_core.display.palette import COST_ITEMS
from battam_core.milp.schedule import Schedule
from battam_core.plan.replay import replay
from battam_core.plan.tables import unit_flows
from battam_core.plant.plant import Plant
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import count, energy, energy_unit, money, money_unit

_MOST_BANDS_A_TYPE = 20
_MOST_LABELS = 22  # side by side
_MOST_LABELS_ON_A_PHONE = 10
_HEADROOM = 1.12
_ROOM_TO_BUILD = 1.6  # times the highest demand


def energy_axis(plant: Plant, largest_kwh: float) -> tuple[str, float]:
    """The label of an axis of demand and supply, and the kWh in its unit."""
    unit, unit_kwh = energy_unit(largest_kwh)
    if not plant.kind.is_storage:
        unit += f" a {period_name(plant.scenario)}"
    return unit, unit_kwh


def contract_chart(plant: Plant, schedule: Schedule) -> LineChart:
    """A guarantee's sawtooth, month by month, on an axis that need not start at 0."""
    step_months = plant.scenario.horizon.months_per_period
    dates = time_point_labels(plant.scenario)
    months = replay(plant, schedule)
    demand_kwh = schedule.problem.demand_kwh
    unit, unit_kwh = energy_unit(10 * demand_kwh.max())
    planned = months.at_full_duty_kwh / unit_kwh
    replayed = months.on_site_kwh / unit_kwh
    x, _ = steps([], np.arange(len(planned) + 1) / step_months)
    required = demand_kwh / unit_kwh
    wanted = "Full size" if plant.money.is_free_to_decline else "Contract"
    curves = [Curve(wanted, palette.DEMAND, *steps(required, np.arange(len(dates))), 2)]
    if plant.scenario.demand.reserve_fraction:
        with_reserve = steps(schedule.problem.required_kwh / unit_kwh, np.arange(len(dates)))
        curves.append(Curve("With the reserve", palette.DEMAND, *with_reserve, 1, True))
    if not np.allclose(planned, replayed, rtol=1e-4):
        curves.append(
            Curve(
                "Expected, as all units share the load",
                palette.GREEN,
                x,
                replayed.ravel(),
                1.5,
                True,
            )
        )
    curves.append(Curve("Planned, as if each unit worked fully", palette.BLUE, x, planned.ravel()))
    low = min(planned.min(), required.min())
    high = max(replayed.max(), required.max())
    return LineChart(
        "Close-up: capacity at the meter",
        "",
        unit,
        (0, x[-1]),
        (max(0, low - 0.15 * (high - low) - 0.01 * high), high),
        curves,
        dates=(dates, step_months),
    )


def capacity_chart(
    plant: Plant, schedule: Schedule, title: str = "", ghost: tuple[str, Schedule] | None = None
) -> BarChart:
    """Capacity from 0, stacked by delivery, under the demand. `ghost` names another schedule."""
    dates = time_point_labels(plant.scenario)[:-1]
    demand_kwh = schedule.problem.demand_kwh
    on_site_kwh = schedule.on_site_kwh
    wanted = "Contract" if plant.kind.is_a_project else "Demand"
    bands = cohort_bands(schedule, dates)
    stored_kwh = (on_site_kwh - schedule.supply_kwh).round(6)
    bands.append(Series("In storage", palette.shade(palette.STORED, 0.5), stored_kwh))
    if plant.money.is_free_to_decline:
        wanted = "Full size"
    else:
        bands.append(Series("Shortfall", palette.SHORTFALL, schedule.shortfall_kwh))
    other = None
    if ghost and len(ghost[1].on_site_kwh) == len(dates):
        other = Series(ghost[0], palette.ORANGE, ghost[1].on_site_kwh)
    top_kwh = max(demand_kwh.max(), on_site_kwh.max(), other.values.max() if other else 0)
    y_label, unit_kwh = energy_axis(plant, 10 * top_kwh)  # as in the close-up
    remarks = [
        f"Capacity {energy(capacity)}; {wanted.lower()} {energy(demand)}"
        for capacity, demand in zip(on_site_kwh, demand_kwh, strict=True)
    ]
    return BarChart(
        title or "Capacity, by delivery",
        dates,
        plant.scenario.horizon.months_per_period,
        bands,
        (y_label, unit_kwh),
        energy,
        Series(wanted, palette.DEMAND, demand_kwh),
        remarks,
        is_level=True,
        least_top=_HEADROOM * top_kwh / unit_kwh,
        ghost=other,
        deliveries=_deliveries(schedule),
    )


def with_every_handle(chart: BarChart) -> BarChart:
    """For building a plan from nothing: each period has a delivery, if only of no units."""
    assert chart.line
    capacity = np.sum([band.values for band in chart.series if band.label != "Shortfall"], axis=0)
    given = {delivery.slot: delivery for delivery in chart.deliveries}
    every = [given.get(slot, Delivery(0, slot, kwh, "")) for slot, kwh in enumerate(capacity)]
    room = _ROOM_TO_BUILD * chart.line.values.max() / chart.y_unit[1]
    return replace(chart, deliveries=every, least_top=max(chart.least_top, room))


def _deliveries(schedule: Schedule) -> list[Delivery]:
    """Each stands on top of the capacity that it brings about: the fixed, and then the largest."""
    delivered = schedule.delivered
    new_kwh = delivered * np.array([fleet.kind.supply_kwh[0] for fleet in schedule.fleets])
    heights = schedule.on_site_kwh - new_kwh.sum(axis=0) + new_kwh.cumsum(axis=0)
    periods = schedule.problem.periods
    found: list[Delivery] = []

    def is_crowded(slot: int, most_labels: int, labelled: list[Delivery]) -> bool:
        return any(abs(slot - other.slot) * most_labels < periods for other in labelled)

    is_fixed = schedule.problem.is_fixed & (delivered == schedule.problem.fixed_units)
    places = np.argwhere((delivered > 0) | is_fixed).tolist()
    for battery, slot in sorted(places, key=lambda at: (not is_fixed[*at], -new_kwh[*at])):
        labelled = [other for other in found if other.text]
        major = [other for other in labelled if not other.is_minor]
        text = f"+{delivered[:, slot].sum():,}"
        if is_fixed[battery, slot]:
            text = f"={delivered[battery, slot]:,}"
        if is_crowded(slot, _MOST_LABELS, labelled):
            text = ""
        is_minor = is_crowded(slot, _MOST_LABELS_ON_A_PHONE, major)
        height = heights[battery, slot]
        found.append(Delivery(battery, slot, height, text, is_minor, bool(is_fixed[battery, slot])))
    return found


def cohort_bands(schedule: Schedule, dates: list[str]) -> list[Series]:
    """The supply of each purchase, oldest first. Later ones are lighter; very many share bands."""
    periods = schedule.problem.periods
    several = len(schedule.fleets) > 1
    starting = []
    bought = []
    for fleet, colour in zip(schedule.fleets, palette.SERIES, strict=False):
        kind = fleet.kind
        name = f"{kind.name}: " if several else ""
        age, period = np.nonzero(fleet.in_use)
        units = fleet.in_use[age, period]
        unit_kwh = kind.supply_kwh[age, period]
        arrival = period - age
        owned_new = np.where(arrival == 0, np.minimum(units, kind.initial_units[0]), 0)
        owned = np.where(arrival < 0, units, owned_new)
        if owned.any():
            kwh = np.bincount(period, owned * unit_kwh, periods)
            label = f"{name}starting fleet" if several else "Starting fleet"
            starting.append(Series(label, palette.STARTING_FLEET, kwh, "Starting fleet"))
        orders = np.flatnonzero(fleet.delivered)
        groups = np.array_split(orders, min(len(orders), _MOST_BANDS_A_TYPE)) if len(orders) else []
        for rank, group in enumerate(groups):
            in_group = np.where(np.isin(arrival, group), units - owned, 0)
            kwh = np.bincount(period, in_group * unit_kwh, periods)
            when = dates[group[0]]
            if len(group) > 1:
                when += f" to {dates[group[-1]]}"
            label = f"{name}{fleet.delivered[group].sum():,} new in {when}"
            shade = palette.shade(colour, 0.7 * rank / max(len(groups) - 1, 1))
            key = kind.name if several else "Deliveries (lighter is newer)"
            bought.append(Series(label, shade, kwh, key))
    return starting + bought


def units_chart(plant: Plant, schedule: Schedule) -> BarChart:
    """Units bought above the axis and retired below it. The sale at the horizon is left out."""
    units = {name: values[:-1] for name, values in unit_flows(schedule).items()}
    several = len(plant.scenario.battery) > 1
    names = [f": {battery.name}" if several else "" for battery in plant.scenario.battery]
    bought = zip(names, palette.SERIES, schedule.ordered, strict=False)
    return BarChart(
        "Units bought and retired",
        time_point_labels(plant.scenario)[:-1],
        plant.scenario.horizon.months_per_period,
        [
            *(Series(f"Bought{name}", colour, ordered) for name, colour, ordered in bought),
            Series("Retired early", palette.RETIRED_EARLY, -units["retired_early"]),
            Series("Worn out", palette.RETIRED_AT_END_OF_LIFE, -units["retired_at_end_of_life"]),
        ],
        ("Units", 1),
        lambda amount: count(int(amount), "unit"),
        Series("In storage", palette.STORED, units["stored"]) if units["stored"].any() else None,
        least_top=4,
    )


def cash_flow_chart(plant: Plant, schedule: Schedule) -> BarChart:
    """Nominal money out above the axis, and money in below it."""
    flows = schedule.cash_flows
    currency = plant.scenario.finance.currency
    subject = "Cash flow of the batteries" if plant.kind.is_a_project else "Cash flow"
    return BarChart(
        f"{subject}, nominal",
        time_point_labels(plant.scenario),
        plant.scenario.horizon.months_per_period,
        [Series(*COST_ITEMS[item], flow) for item, flow in flows.items()],
        money_unit(max(abs(flow).max() for flow in flows.values()), currency),
        partial(money, currency=currency),
    )
