"""The capacity in use by purchase cohort, as the stacked bands of the main chart."""

from dataclasses import dataclass

import numpy as np

from battam_core.display import palette
from battam_core.milp.problem import Floats
from battam_core.milp.schedule import Schedule

_MOST_BANDS_A_TYPE = 20


@dataclass(frozen=True, eq=False)
class Band:
    label: str
    group: str  # its entry in a legend
    colour: str
    supply_kwh: Floats


def cohort_bands(schedule: Schedule, labels: list[str]) -> list[Band]:
    """Oldest first. Later purchases are lighter; very many orders share bands."""
    periods = schedule.problem.periods
    several_types = len(schedule.fleets) > 1
    bands = []
    for position, fleet in enumerate(schedule.fleets):
        kind = fleet.kind
        name = f"{kind.name}: " if several_types else ""
        age, period = np.nonzero(fleet.in_use)
        units, unit_kwh, arrival = fleet.in_use[age, period], kind.supply_kwh[age], period - age
        owned = np.where(
            arrival < 0, units, np.minimum(units, kind.initial_units[0]) * (arrival == 0)
        )
        if owned.any():
            supply = np.bincount(period, owned * unit_kwh, periods).astype(float)
            label = f"{name}starting fleet" if name else "Starting fleet"
            bands.append(Band(label, "Starting fleet", palette.STARTING_FLEET, supply))
        orders = np.flatnonzero(fleet.delivered)
        groups = np.array_split(orders, min(len(orders), _MOST_BANDS_A_TYPE)) if len(orders) else []
        for rank, group in enumerate(groups):
            weights = (units - owned) * unit_kwh * np.isin(arrival, group)
            when = labels[group[0]] + (f" to {labels[group[-1]]}" if len(group) > 1 else "")
            lightness = 0.7 * rank / (len(groups) - 1) if len(groups) > 1 else 0
            bands.append(
                Band(
                    f"{name}{fleet.delivered[group].sum():,} new in {when}",
                    kind.name if several_types else "Bought (lighter is newer)",
                    palette.shade(palette.SERIES[position], lightness),
                    np.bincount(period, weights, periods).astype(float),
                )
            )
    return sorted(bands, key=lambda band: band.group != "Starting fleet")
