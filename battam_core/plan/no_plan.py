"""What to tell someone whose scenario has no plan."""

import numpy as np

from battam_core.plan import run_on
from battam_core.plant.plant import Plant
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import time_point_labels
from battam_core.solver.shortage import ShortageError
from battam_core.text.formatting import count, money


def shortage_message(scenario: Scenario, shortage: ShortageError) -> str:
    missed_kwh = shortage.closest.lacking_kwh
    causes = [_named(scenario, limit) for limit in shortage.limits]
    if not missed_kwh.any():  # the units would suffice, but there is no room for them
        return f"No plan keeps within the limits. The cause is {' with '.join(causes)}."
    first, *later = np.flatnonzero(missed_kwh)
    when = f"period {first}"
    if scenario.start_month is not None:
        when += f" ({time_point_labels(scenario)[first]})"
    amount = f"{missed_kwh[first]:,.0f}" if missed_kwh[first] >= 10 else f"{missed_kwh[first]:.2g}"
    others = f", and in {count(len(later), 'later period')}" if later else ""
    cause = f"{' or '.join(causes)}: loosen that"
    if shortage.together:
        cause = f"{' and '.join(causes)}: loosen them"
    wanted = "demand"
    way_out = "allow a shortfall with demand.shortfall_penalty_per_kwh"
    if scenario.demand.reserve_fraction:
        wanted = "demand and its reserve"
        way_out = f"remove the reserve and {way_out}"
    return (
        f"No plan can meet {wanted}. The closest found falls short in {when} by {amount} kWh"
        f"{others}. The cause is {cause}, or {way_out}."
    )


def _named(scenario: Scenario, limit: str) -> str:
    """A fixed order is named by its date too."""
    dates = time_point_labels(scenario)
    for number, fixed in enumerate(scenario.fixed_deliveries, 1):
        if limit == f"orders[{number}]":
            units = count(fixed.units, "unit")
            return f"the fixed order of {units} for {dates[fixed.period]} ({limit})"
    return "the fixed orders" if limit == "orders" else limit


def running_on_advice(plant: Plant, solve_quickly: run_on.QuickSolve) -> str:
    """A sentence to append, on whether a longer life would allow a plan within a cap on orders."""
    units = {n: unit for n, unit in enumerate(plant.types) if run_on.can_run_on(unit)}
    if not units:
        return ""

    def advice_for(extra_periods: int) -> str:
        """Empty if there is still no plan with lives so much longer."""
        ends_of_life = {}
        for position, unit in units.items():
            extra = min(extra_periods, run_on.most_extra_periods(unit))
            end_of_life = run_on.end_of_life_for(unit, extra) if extra else None
            if end_of_life is not None:
                ends_of_life[position] = end_of_life
        longer_lived = run_on.with_ends_of_life(plant, ends_of_life)
        schedule = solve_quickly(longer_lived) if ends_of_life else None
        if schedule is None:
            return ""
        cost = money(schedule.cost, plant.scenario.finance.currency)
        return (
            f" Running the units on, to {run_on.ends_text(plant, ends_of_life)}, would allow a "
            f"plan that costs {cost}.{run_on.extension_text(longer_lived, ends_of_life)}"
        )

    too_few = 0
    enough = max(map(run_on.most_extra_periods, units.values()))
    advice = advice_for(enough)
    if not advice:
        longer = run_on.LONGEST_STRETCH - 1
        return f" Running the units on, for a life up to {longer:.0%} longer, finds no plan either."
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        shorter_advice = advice_for(middle)
        if shorter_advice:
            enough = middle
            advice = shorter_advice
        else:
            too_few = middle
    return advice
