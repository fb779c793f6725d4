"""A schedule in a few sentences, and a word on one that opens late or has signed orders."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from battam_core.milp.schedule import Schedule
from battam_core.plan.tables import unit_flows
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import Aside, count, energy


def plan_summary(plant: Plant, schedule: Schedule) -> str:
    scenario = plant.scenario
    units = unit_flows(schedule)
    retired_early = int(units["retired_early"].sum())
    most_stored = int(units["stored"].max())
    periods_short = int(np.count_nonzero(schedule.shortfall_kwh))
    sentences = [_purchases(scenario, schedule, units)]
    fixed = int(np.count_nonzero(schedule.problem.fixed_units))
    if fixed:
        sentences.append(f"That includes {count(fixed, 'fixed order')}.")
    if retired_early:
        retired = count(retired_early, "unit")
        sentences.append(f"Retire {retired} early, when no longer worth keeping.")
    if most_stored:
        sentences.append(f"Keep up to {count(most_stored, 'unit')} at a time in storage.")
    if periods_short:
        periods = count(periods_short, period_name(scenario))
        worst = energy(schedule.shortfall_kwh.max())
        what = "Demand is missed"
        if plant.kind.is_a_project and plant.money.is_free_to_decline:
            what = "The plant is left below its full size"
        sentences.append(f"{what} in {periods}, by {worst} at most.")
    return " ".join(sentences)


def opening_warnings(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Where demand may be missed, the cheapest plan can be to wait, or not to build at all."""
    wanted = np.flatnonzero(plant.demand.kwh)
    built = np.flatnonzero(schedule.units_on_site)
    if not len(wanted):
        return
    way_out = "To have it built, raise or remove demand.shortfall_penalty_per_kwh."
    if not len(built):
        yield f"This plan builds nothing, and misses all demand. {way_out}"
    elif built[0] > wanted[0]:
        dates = time_point_labels(plant.scenario)
        yield (
            f"This plan opens late: the plant has no unit until {dates[built[0]]}, although demand "
            f"begins in {dates[wanted[0]]}. Either waiting is cheaper than the shortfall penalty, "
            "or a limit allows no earlier delivery."
        )


def signed_order_warnings(plant: Plant) -> Iterator[str]:
    """That an order is taken as signed changes what the budgets allow, so it is said."""
    problem = plant.problem
    periods = np.flatnonzero((problem.is_signed & (problem.fixed_units > 0)).any(axis=0))
    if len(periods):
        dates = time_point_labels(plant.scenario)
        yield Aside(
            f"What is fixed for {' and '.join(dates[period] for period in periods)} comes too soon "
            "to be ordered now, so it is taken as signed. It is in the cost, but in no budget."
        )


def _purchases(scenario: Scenario, schedule: Schedule, units: dict[str, NDArray]) -> str:
    if not units["bought"].any():
        return "Buy nothing."
    bought = count(int(units["bought"].sum()), "unit")
    if len(schedule.fleets) > 1:
        by_type = zip(schedule.ordered.sum(axis=1), schedule.fleets, strict=True)
        bought = " and ".join(f"{n:,} × {fleet.kind.name}" for n, fleet in by_type if n)
    size = energy(units["mwh_bought"].sum() * 1000)
    orders = count(schedule.order_count, "order")

    # An order that is placed before the start has no date of its own, so its delivery dates it.
    is_early = schedule.delivered[:, : schedule.problem.lead_periods].any()
    by_date = schedule.delivered.sum(axis=0) if is_early else units["bought"]
    first = np.flatnonzero(by_date)[0]
    date = time_point_labels(scenario)[first]
    when = f"for {date}" if is_early else f"in {date}"
    return f"Buy {bought} ({size}) in {orders}, starting with {by_date[first]:,} {when}."
