"""What a sweep of the next order's date says: when to order, and what waiting costs."""

from battam_core.display.tables import NEAR_TIE
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.studies.point_study import showing
from battam_core.studies.points import Point
from battam_core.studies.sweeps import Sweep
from battam_core.studies.waiting import first_missed_period
from battam_core.text.formatting import count, money


def now_or_later_sentences(study: Sweep) -> list[str]:
    """There is no answer until every date is in, nor if none has a plan."""
    by_period = {int(point.values["value"]): point for point in study.points}
    planned = {period: p for period, p in sorted(by_period.items()) if p.cost is not None}
    if study.done < study.total or not planned:
        return []
    best = min(planned, key=lambda period: round(planned[period].cost or 0, 2))
    found = [_when(study, best)]
    periods_a_year = max(12 // study.scenario.horizon.months_per_period, 1)
    for verb, way in (("Ordering {} sooner", -1), ("Waiting {}", 1)):
        others = [period for period in planned if (period - best) * way > 0]
        if others:
            other = min(others, key=lambda period: abs(period - best - way * periods_a_year))
            choice = verb.format(_duration(study, abs(other - best)))
            found.append(f"{choice} {_extra_cost(study, planned[best], planned[other])}.")
    late = [
        p for p, point in by_period.items() if p > max(planned) and point.status == "infeasible"
    ]
    if late:
        found.append(_too_late(study, min(late)))
    return found


def _when(study: Sweep, period: int) -> str:
    scenario = study.scenario
    dates = time_point_labels(scenario)
    ordered = period - scenario.lead_periods
    if ordered < 0:
        return f"Order before the start, for delivery in {dates[period]}."
    if scenario.lead_periods:
        return f"Order in {dates[ordered]}, for delivery in {dates[period]}."
    has_a_fleet = any(any(battery.initial_units) for battery in scenario.battery)
    is_built = any(fixed.units and fixed.period <= period for fixed in scenario.fixed_deliveries)
    return f"{'Top up' if has_a_fleet or is_built else 'Build'} in {dates[period]}."


def _duration(study: Sweep, periods: int) -> str:
    """Such as "a year" or "3 quarters"."""
    years, months_over = divmod(periods * study.scenario.horizon.months_per_period, 12)
    number, name = (periods, period_name(study.scenario)) if months_over else (years, "year")
    return f"a {name}" if number == 1 else count(number, name)


def _extra_cost(study: Sweep, best: Point, other: Point) -> str:
    assert best.cost is not None and other.cost is not None
    extra = other.cost - best.cost
    if extra < 0.005:
        return "costs the same"
    text = f"costs {money(extra, study.scenario.finance.currency, digits=2)} more"
    is_near_tie = showing(study, "cost")._is_near_tie([best, other])
    return f"{text}, which is a {NEAR_TIE}" if is_near_tie else text


def _too_late(study: Sweep, period: int) -> str:
    dates = time_point_labels(study.scenario)
    plan = next(point.plan for point in study.points if point.cost is not None)
    assert plan
    missed = first_missed_period(plan.plant.problem)
    if missed is None or missed >= period:
        return f"For {dates[period]}, there is no plan within the limits."
    wanted = "the contract" if study.plant.kind.is_a_project else "demand"
    if study.scenario.demand.reserve_fraction:
        wanted += " or its reserve"
    return f"{dates[period]} is too late, since {wanted} would first be missed in {dates[missed]}."
