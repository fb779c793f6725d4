"""The ranges that a study varies inputs over: the scenario's own, or ones to propose."""

from battam_core.editing.adjustable import is_offered, why_not_adjustable
from battam_core.errors import InputError
from battam_core.plant.plant import Plant
from battam_core.scenario.keys import full_key, is_same_input, keys_for_each_type
from battam_core.scenario.paths import overlap, path_of
from battam_core.scenario.ranges import Ends, Ranges
from battam_core.scenario.scenario import Scenario
from battam_core.studies.axes import describe_within

_MOST_PROPOSED = 7
# The inputs that people most often doubt. These move by shares of their value.
_SHARES = {
    "battery.unit_price": (0.75, 1.25),
    "revenue.capacity_payment_per_year": (0.7, 1.2),
    "revenue.selling_price_per_kwh": (0.7, 1.3),
    "operation.capture_rate": (0.7, 1.1),
    "plant.capital_cost": (0.75, 1.35),
    "demand.cycles_per_year": (0.7, 1.3),
    "battery.life_months": (0.7, 1.3),
    "battery.usage_rate": (0.9, 1.1),
    "battery.order_cost": (0.5, 3),
    "battery.om_cost": (0.5, 1.5),
}
# These are rates, which move by so many points.
_POINTS = {"finance.discount_rate_per_year": 0.025, "battery.price_change_per_year": 0.03}
# The first two make the first sweep and heat map, so they should change every outcome.
_ORDER = ("battery.unit_price", "battery.life_months", "finance.discount_rate_per_year")


def checked_ranges(plant: Plant) -> Ranges:
    """The scenario's ranges. Raises `InputError` if it has none, or one that cannot be used."""
    ranges = plant.scenario.ranges
    if not ranges:
        lines = [
            f'"{key}" = [{low:.10g}, {high:.10g}]'
            for key, (low, high) in proposed_ranges(plant).items()
        ]
        raise InputError(
            "ranges",
            "this scenario has none. Add a plausible low and high for the inputs that you doubt, "
            "such as:\n[ranges]\n" + "\n".join(lines),
        )
    for key in ranges:
        reason = why_not_adjustable(plant, key)
        if reason:
            raise InputError(f"ranges.{key}", reason)
    return ranges


def usable_ranges(plant: Plant, least: int = 0) -> dict[str, Ends]:
    """The scenario's ranges that apply, with proposed ones to make up the `least` number."""
    ranges = plant.scenario.ranges
    found = {key: ends for key, ends in ranges.items() if not why_not_adjustable(plant, key)}
    if len(found) < least:
        for key, ends in proposed_ranges(plant).items():
            if not any(overlap(key, ranged) for ranged in found):
                found[key] = ends
    return found


def range_of(scenario: Scenario, key: str) -> Ends | None:
    """The input's range, under whichever of its names the scenario has it."""
    for ranged, ends in scenario.ranges.items():
        if is_same_input(scenario, ranged, key):
            return ends
    return None


def price_follows(scenario: Scenario, key: str) -> bool:
    """Whether this is a unit capacity whose price has no range of its own, and so follows it."""
    if path_of(key) != "battery.unit_capacity_kwh":
        return False
    price_key = key.replace("unit_capacity_kwh", "unit_price")
    return not any(overlap(price_key, ranged) for ranged in scenario.ranges)


def proposed_ranges(plant: Plant) -> dict[str, Ends]:
    """Ranges around the present values, for a scenario that has none. They are only guesses."""
    paths = list(dict.fromkeys([*_ORDER, *_SHARES, *_POINTS]))
    keys = keys_for_each_type(paths, len(plant.scenario.battery))
    found: dict[str, Ends] = {}
    for key in sorted(keys, key=lambda key: paths.index(path_of(key))):
        ends = _around(plant, key) if is_offered(plant, key) else None
        if ends and len(found) < _MOST_PROPOSED:
            found[short_key(plant.scenario, key)] = ends
    return found


def short_key(scenario: Scenario, key: str) -> str:
    """The key as someone would type it: a bare name, unless it must tell battery types apart."""
    if len(scenario.battery) > 1 and "[" in key:
        return full_key(scenario, key)
    return path_of(key).rpartition(".")[2]


def _around(plant: Plant, key: str) -> Ends | None:
    value = plant.current_number(key)
    if value is None:
        return None
    path = path_of(key)
    if path in _POINTS:
        ends = [value - _POINTS[path], value + _POINTS[path]]
    else:
        ends = sorted(value * share for share in _SHARES[path])
    if path == "finance.discount_rate_per_year" and value >= 0:
        ends[0] = max(ends[0], 0)
    allowed = describe_within(plant, key)
    low, high = (float(f"{end:.2g}") for end in ends)
    if path == "battery.life_months":  # a plan counts it in whole periods
        months = plant.scenario.horizon.months_per_period
        low, high = (months * max(round(end / months), 1) for end in ends)
    low = max(low, allowed.low)
    high = min(high, allowed.high)
    return (low, high) if low < high else None
