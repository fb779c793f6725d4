"""The rules of lesson 3's game, and rounds that follow from a code."""

import hashlib
import re
from collections.abc import Sequence

import numpy as np

from battam_core.errors import InputError
from battam_core.milp.cohorts import Cohorts
from battam_core.milp.holdings import to_schedule
from battam_core.milp.schedule import Schedule
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.text.formatting import count, energy

_YEARS = 9


def play(cohorts: Cohorts, purchases: Sequence[int]) -> Schedule:
    """The schedule that buys these units of a single type, and keeps each until it wears out."""
    units = np.where(cohorts.buyable, np.array(purchases)[cohorts.start], cohorts.owned)
    return to_schedule(cohorts, units[:, None] * cohorts.alive)


def round_code(typed: str) -> str:
    """The code as it is compared: capitals and the spaces around it do not count."""
    if not re.fullmatch(r"[\w -]{1,40}", code := typed.strip().lower()):
        raise InputError("Round code", "must be up to 40 letters, digits, spaces or hyphens")
    return code


def seeded_round(code: str) -> Scenario:
    """The same round for the same code, in every release: results are checked against it.

    The numbers come from a hash, since libraries do not promise to keep their random streams.
    """
    draws = iter(hashlib.sha256(round_code(code).encode()).digest())

    def pick(*choices: int) -> int:
        return choices[next(draws) % len(choices)]

    start, growth = pick(300, 400, 500), pick(40, 60, 80)
    demand_kwh = [start + growth * year + pick(-100, -50, 0, 50, 100) for year in range(_YEARS)]
    battery = {
        "unit_capacity_kwh": 100,
        "retention": [1.0, 0.9, 0.8, 0.7],
        "initial_units": [0, 0, 2],
        "unit_price": [pick(70, 80, 90, 100, 110, 120, 140, 160) for _ in range(_YEARS)],
        "order_cost": pick(100, 150, 200, 250),
    }
    horizon = {"periods": _YEARS, "months_per_period": 12, "start": "2030-01"}
    tables = {"horizon": horizon, "demand": {"kwh": demand_kwh}, "battery": [battery]}
    return Scenario.from_dict(tables | {"name": f"Round {round_code(code)}"})


def fault_of(scenario: Scenario, mine: Schedule) -> str:
    """Why the schedule does not count; empty if it does."""
    if len(short := np.flatnonzero(mine.shortfall_kwh)):
        return (
            f"Demand is missed in {count(len(short), 'period')}, first in "
            f"{time_point_labels(scenario)[short[0]]} by {energy(mine.shortfall_kwh[short[0]])}."
        )
    return f"The plan breaks {', '.join(mine.violations)}." if mine.violations else ""
