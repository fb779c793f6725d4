"""What changed between two plans and why, in a sentence or two. All of it is computed."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from battam_core.editing.orders import differ_only_in_fixed_orders
from battam_core.milp.problem import BatteryType, Problem
from battam_core.plan.result import Plan
from battam_core.scenario.timeline import period_name, time_point_labels
from battam_core.text.formatting import count, money


class Cause(NamedTuple):
    """A difference between two problems, and the way that it pushes the plan: 1, -1 or 0."""

    words: str
    units: int
    orders: int
    cost: int


class _Measure(NamedTuple):
    """`pushes` is the effect of a rise on units, orders and cost. "{}" stands for its size."""

    of: Callable[[Any], Any]
    words: tuple[str, str]  # for a rise, and for a fall
    pushes: tuple[int, int, int]


def _more_or_less(words: str) -> tuple[str, str]:
    return words + " {}more", words + " {}less"


_OF_A_TYPE = (
    _Measure(
        lambda kind: kind.supply_kwh[0].mean(), _more_or_less("each {unit} supplies"), (-1, -1, -1)
    ),
    _Measure(lambda kind: kind.price[0], _more_or_less("each {unit} costs"), (-1, 1, 1)),
    _Measure(lambda kind: kind.order_cost[0], _more_or_less("each order costs"), (1, -1, 1)),
    _Measure(
        lambda kind: kind.price.mean() / (kind.price[0] or 1),
        _more_or_less("later {unit}s cost"),
        (1, -1, 1),
    ),
    _Measure(lambda kind: kind.om_cost[0], _more_or_less("running a {unit} costs"), (0, 1, 1)),
    _Measure(lambda kind: kind.storage_cost[0], _more_or_less("storing a {unit} costs"), (0, 1, 1)),
    _Measure(
        lambda kind: kind.salvage[1].mean() / (kind.price.mean() or 1),
        _more_or_less("a used {unit} sells for"),
        (1, 1, -1),
    ),
    _Measure(
        lambda kind: kind.initial_units.sum(),
        ("the starting fleet is {}larger", "the starting fleet is {}smaller"),
        (-1, -1, -1),
    ),
)
_OF_A_PROBLEM = (
    _Measure(
        lambda problem: problem.demand_kwh.mean(),
        ("demand is {}higher", "demand is {}lower"),
        (1, 1, 1),
    ),
    _Measure(
        lambda problem: problem.required_kwh.sum() / (problem.demand_kwh.sum() or 1),
        ("it holds a larger reserve", "it holds a smaller reserve"),
        (1, 1, 1),
    ),
    _Measure(
        lambda problem: problem.discount.mean(),
        _more_or_less("later spending counts for"),
        (1, -1, 1),
    ),
    _Measure(
        lambda problem: problem.margin_per_kwh.mean(), _more_or_less("a kWh sold earns"), (1, 0, -1)
    ),
)
# What each cost item says when it changes, and whether it is money in.
_ITEMS_IN_WORDS = {
    "purchases": ("{} is spent on units", False),
    "orders": ("{} is spent on placing orders", False),
    "running": ("{} is spent on running the units", False),
    "storage": ("{} is spent on storing units", False),
    "shortfall": ("{} is lost by falling short", False),
    "sales": ("extra sales bring in {}", True),
    "salvage": ("used units bring in {}", True),
    "disposal": ("{} is spent on disposal", False),
    "credit": ("the tax credit brings in {}", True),
}
_MOST_MOVES_TOLD = 3
_A_CENT = 0.005  # or more, once rounded
_LIMITS = ("budget_per_period", "budget_total", "max_units_per_order", "max_units_on_site")


def what_changed(before: Plan, after: Plan) -> str:
    """Empty if the two cannot be compared. A cause is named only for an effect that it favours."""
    if before.scenario.finance.currency != after.scenario.finance.currency:
        return ""
    old, new = before.solution, after.solution
    if differ_only_in_fixed_orders(before.scenario, after.scenario):
        return _what_fixing_changed(before, after)
    units = int(new.delivered.sum() - old.delivered.sum())
    orders = new.order_count - old.order_count
    causes = list(_causes(before, after))
    extra = after.cost - before.cost
    of_units = next((c for c in causes if c.units * units > 0), None)
    of_orders = next((c for c in causes if c.orders * orders > 0), None)
    of_cost = next((c for c in causes if c.cost * extra > 0), None)
    buys, places = f"buys {_more(units, 'unit')}", f"places {_more(orders, 'order')}"
    if units and orders and of_units == of_orders:
        decisions = f"The plan now {buys} and {places}{_because(of_units)}."
    elif units or orders:
        parts = [buys + _because(of_units)] * bool(units)
        parts += [places + _because(of_orders)] * bool(orders)
        decisions = f"The plan now {', and '.join(parts)}."
    elif np.array_equal(old.delivered, new.delivered):
        decisions = "The plan buys the same units at the same times."
    else:
        decisions = "The plan buys as many units as before, in a different pattern."
    because = "" if of_cost in (of_units, of_orders) else _because(of_cost)
    caveat = gap_caveat(before, after) * (abs(extra) >= _A_CENT)
    if orders and after.status != "optimal":
        caveat = caveat or " Plans that cost nearly the same can differ in these counts."
    return f"{decisions} {_cost_sentence(before, after, because)}{_profit(before, after)}{caveat}"


def _what_fixing_changed(before: Plan, after: Plan) -> str:
    """What the user's choice costs, and what the rest of the plan does about it."""
    is_freed = set(after.plant.problem.fixed) < set(before.plant.problem.fixed)
    extra = after.cost - before.cost
    choice = "Freeing that" if is_freed else "That choice"
    cost = f"{choice} costs nothing."
    if abs(extra) >= _A_CENT:
        amount = money(abs(extra), after.scenario.finance.currency, digits=2)
        share = f" ({_percent(extra / before.cost)})" if before.cost > 0 else ""
        verdict = f"costs {amount}{share} more" if extra > 0 else f"saves {amount}{share}"
        cost = f"{choice} {verdict}.{gap_caveat(before, after)}"
    moves = list(_moves(before, after))
    if not moves:
        return f"{cost} The other deliveries stay as they were."
    lead = f"{cost} {'The plan now' if is_freed else 'To make up for it, the plan'}"
    if len(moves) > _MOST_MOVES_TOLD:
        return f"{lead} {moves[0]}, and rearranges the later deliveries.{_in_all(before, after)}"
    *first, last = moves
    return f"{lead} {', '.join(first)} and {last}." if first else f"{lead} {last}."


def _in_all(before: Plan, after: Plan) -> str:
    """A sentence to append, on the units of all the deliveries that are not fixed."""
    is_free = ~after.plant.problem.is_fixed
    units = int((after.solution.delivered - before.solution.delivered)[is_free].sum())
    return f" Together they bring {_more(units, 'unit')}." if units else ""


def _moves(before: Plan, after: Plan) -> Iterator[str]:
    """Each change in a delivery that is not fixed, by date."""
    old = before.solution.delivered
    new = after.solution.delivered
    dates = time_point_labels(after.scenario)
    for period, position in np.argwhere(((old != new) & ~after.plant.problem.is_fixed).T).tolist():
        was, now = int(old[position, period]), int(new[position, period])
        name = after.scenario.battery[position].name
        when = f"of {name} for {dates[period]}" if len(old) > 1 else f"for {dates[period]}"
        if not was:
            yield f"adds {count(now, 'unit')} {when}"
        elif not now:
            yield f"drops the {count(was, 'unit')} {when}"
        else:
            yield f"buys {_more(now - was, 'unit')} {when}"


def gap_caveat(first: Plan, second: Plan) -> str:
    """A sentence to append, if better plans could reverse the order of the two costs."""
    overlap = max(first.bound, second.bound) <= min(first.cost, second.cost)
    return " The difference is so small that a better plan could undo it." * overlap


def _cost_sentence(before: Plan, after: Plan, because: str) -> str:
    extra, currency = after.cost - before.cost, after.scenario.finance.currency
    if abs(extra) < _A_CENT:
        return "The batteries cost the same."
    old, new = before.solution.present_values, after.solution.present_values
    moves = {item: (new.get(item, 0) - old.get(item, 0)) / extra for item in old | new}
    most = max(moves, key=moves.__getitem__)
    reason, is_income = _ITEMS_IN_WORDS[most]
    way = "less" if (extra > 0) == is_income else "more"
    mostly = f", mostly because {reason.format(way)}" if moves[most] > 0.5 else ""
    share = f" ({_percent(extra / before.cost)})" if before.cost > 0 else ""
    direction = "more" if extra > 0 else "less"
    return f"It costs {money(abs(extra), currency)}{share} {direction}{because or mostly}."


def _profit(before: Plan, after: Plan) -> str:
    """Only where it says more than the cost has said."""
    if after.profit is None:
        return ""
    if before.profit is None:
        value = money(after.profit, after.scenario.finance.currency)
        return f" With this revenue, the net present value is {value}."
    gain = after.profit - before.profit
    if abs(gain + after.cost - before.cost) < 1:
        return ""
    amount = money(abs(gain), after.scenario.finance.currency)
    return f" The net present value {'rises' if gain > 0 else 'falls'} by {amount}."


def _causes(before: Plan, after: Plan) -> Iterator[Cause]:
    old, new = before.solution.problem, after.solution.problem
    if before.scenario.horizon.months_per_period != after.scenario.horizon.months_per_period:
        return  # nothing is measured as it was
    period = period_name(after.scenario)
    if rise := np.sign(new.periods - old.periods):
        words = f"it covers {count(new.periods, period)} instead of {old.periods}"
        yield Cause(words, rise, rise, rise)
        return  # every mean over the horizon has moved with it
    for was, kind in zip(old.types, new.types, strict=False):
        unit = "unit" if len(new.types) == 1 else f"{kind.name} unit"
        direct = [*_life(was, kind, unit, period), *_measured(_OF_A_TYPE, was, kind, unit)]
        yield from direct or _fade(was, kind, unit)  # beside those, a change of fade is slight
    yield from _measured(_OF_A_PROBLEM, old, new)
    yield from _limits(old, new)


def _life(old: BatteryType, new: BatteryType, unit: str, period: str) -> Iterator[Cause]:
    if fall := np.sign(old.life - new.life):
        words = f"each {unit} lasts {count(new.life, period)} instead of {old.life}"
        yield Cause(words, fall, fall, fall)


def _fade(old: BatteryType, new: BatteryType, unit: str) -> Iterator[Cause]:
    if abs(fall := old.retention.mean() - new.retention.mean()) > 1e-4:
        sign, speed = (1, "faster") if fall > 0 else (-1, "more slowly")
        yield Cause(f"each {unit} fades {speed}", sign, sign, sign)


def _measured(measures: Any, old: Any, new: Any, unit: str = "") -> Iterator[Cause]:
    for of, (risen, fallen), pushes in measures:
        was, now = float(of(old)), float(of(new))
        if not np.isclose(was, now, rtol=1e-3):
            size = "" if was <= 0 else "much " if now >= 2 * was else f"{_percent(now / was - 1)} "
            sign = 1 if now > was else -1
            words = (risen if now > was else fallen).format(size, unit=unit)
            yield Cause(words, *(sign * push for push in pushes))


def _limits(old: Problem, new: Problem) -> Iterator[Cause]:
    if old.max_orders != new.max_orders:
        sign = 1 if new.max_orders < old.max_orders else -1
        words = f"the cap on orders is {'tighter' if sign > 0 else 'looser'}"
        yield Cause(words, sign, -sign, sign)
    was, now = (np.hstack([getattr(each, limit) for limit in _LIMITS]) for each in (old, new))
    if (is_tighter := (now < was).any()) != (now > was).any():
        sign = 1 if is_tighter else -1
        yield Cause(f"a limit is {'tighter' if is_tighter else 'looser'}", 0, sign, sign)


def _because(cause: Cause | None) -> str:
    return f", because {cause.words}" if cause else ""


def _more(change: int, noun: str) -> str:
    return count(abs(change), f"{'more' if change > 0 else 'fewer'} {noun}")


def _percent(share: float) -> str:
    return f"{abs(share):,.{0 if abs(share) >= 0.0995 else 1 if abs(share) >= 0.001 else 2}%}"


def story(earlier: Plan | None, plan: Plan) -> str:
    """What the last move did; before any move, what is being decided and what to try."""
    is_moved = earlier and plan.scenario != earlier.scenario.model_copy(
        update={"name": plan.scenario.name}
    )
    if earlier and is_moved and (sentences := what_changed(earlier, plan)):
        return sentences
    if not plan.plant.kind.is_a_project and plan.scenario.demand.us_sales_from_year:
        return (
            "This is the case from the paper by Liu and others (2020): small cells that fade fast. "
            "Move a slider, or press New plant for a real one."
        )
    aim = "It must keep its capacity above the black line, at the least cost."
    if plan.plant.money.is_free_to_decline:
        aim = "It may fall below the black line, and tops up only while that pays."
    elif plan.scenario.demand.reserve_fraction:
        aim = "It must keep its reserve above the black line, at the least cost."
    elif plan.plant.problem.shortfall_cost is not None:
        aim = "It pays a penalty for falling below the black line, where that is cheaper."
    return f"Batteries fade, so this plant buys more as it goes. {aim} Try moving a slider."
