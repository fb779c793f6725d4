"""The `[ranges]` table: a plausible low and high for some inputs. Studies read it; plans do not."""

from collections.abc import Iterator, Mapping
from typing import Any

from battam_core.errors import InputError
from battam_core.scenario.paths import describe, is_one_number, overlap, path_of

Ends = tuple[float, float]

_MOST_RANGES = 200
_DEEPEST_KEY = 3  # as in battery.cell.temperature_c


class Ranges(Mapping[str, Ends]):
    """The two ends of each range, by its key as it was typed. It cannot be altered."""

    def __init__(self, ends: Mapping[str, Ends] | None = None) -> None:
        self._ends = dict(ends or {})

    def __getitem__(self, key: str) -> Ends:
        return self._ends[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._ends)

    def __len__(self) -> int:
        return len(self._ends)

    def __hash__(self) -> int:
        return hash(frozenset(self._ends.items()))

    def __repr__(self) -> str:
        return repr(self._ends)

    def as_table(self) -> dict[str, list[float]]:
        return {key: list(ends) for key, ends in self._ends.items()}


def as_ranges(table: Any) -> Ranges:
    """Raises `InputError`, whose field is a key of the table."""
    if not isinstance(table, Mapping):
        raise ValueError("must be a table, with lines such as unit_price = [200, 300]")
    found: dict[str, Ends] = {}
    for key, typed in _flattened(table):
        if len(found) == _MOST_RANGES:
            raise ValueError(f"has more than the limit of {_MOST_RANGES} ranges")
        if not is_one_number(key):
            raise InputError(key, "is not a single number that can be varied")
        if path_of(key) == "horizon.months_per_period":
            raise InputError(key, "cannot have a range, since other inputs are counted in periods")
        for earlier in found:
            if overlap(key, earlier):
                raise InputError(key, f"names the same input as {earlier}. Keep one of the two.")
        found[key] = checked_ends(key, typed, field=key)
    return Ranges(found)


def _flattened(table: Mapping[Any, Any], *parents: str) -> Iterator[tuple[str, Any]]:
    """TOML reads a key with dots, such as plant.capital_cost, as a table within a table."""
    for name, value in table.items():
        steps = (*parents, str(name))
        if isinstance(value, Mapping) and len(steps) < _DEEPEST_KEY:
            yield from _flattened(value, *steps)
        else:
            yield ".".join(steps), value


def checked_ends(key: str, typed: Any, field: str) -> Ends:
    """A low and a high that the input allows. Raises `InputError`, which names `field`."""
    is_a_list = hasattr(typed, "__len__") and not isinstance(typed, str | Mapping)
    if not is_a_list or len(typed) != 2:
        raise InputError(field, "must be two numbers: a low and a high")
    one_number = describe(key).as_one_number
    low, high = (one_number.checked(field, end) for end in typed)
    if low >= high:
        raise InputError(field, f"must have its low below its high, not {low:g} and {high:g}")
    return low, high
