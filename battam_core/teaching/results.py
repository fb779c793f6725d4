"""The file that a student hands in, and its check. Nothing that it claims is taken on trust."""

import hashlib
import json
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, Field, ValidationError

from battam_core.editing.ranges import with_ranges
from battam_core.errors import InputError
from battam_core.plan.solving import solve
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import to_toml
from battam_core.teaching.game import fault_of, play, round_code, seeded_round
from battam_core.text.formatting import label, money

LARGEST_RESULT_BYTES = 100_000
MOST_UNITS_AN_ORDER = 1_000_000
_solved = cache(solve)  # a class hands in one round many times


class Result(BaseModel):
    """A round with a `code` is made anew from it. Any other is given by its `scenario`."""

    battam_game: Literal[1]  # the version of this file
    student: str
    round: str
    purchases: list[Annotated[int, Field(ge=0, le=MOST_UNITS_AN_ORDER, strict=True)]]
    cost: Annotated[float, Field(allow_inf_nan=False)]
    code: str | None = None
    scenario: dict[str, Any] | None = None

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=1, exclude_none=True).encode()


class Grade(NamedTuple):
    student: str
    round: str
    currency: str
    cost: float
    rule_cost: float | None
    best_cost: float
    best_is_optimal: bool
    above_best: float  # as a fraction of the best plan's cost


def grade(content: bytes, wanted_code: str | None = None) -> Grade:
    """Play the file's purchases again. Raises `InputError` for a result that does not hold."""
    result = _read(content)
    code = result.code and round_code(result.code)
    if wanted_code is not None and code != round_code(wanted_code):
        played = f"is “Round {code}”, not" if code else "has no code, so it is not"
        raise InputError("round", f"{played} “Round {round_code(wanted_code)}”")
    scenario = seeded_round(code) if code else Scenario.from_dict(result.scenario or {})
    periods, currency = scenario.horizon.periods, scenario.finance.currency
    if len(scenario.battery) > 1 or len(result.purchases) != periods:
        raise InputError("purchases", f"must be {periods} numbers, for one type of battery")
    mine = play(plant_of(scenario).cohorts, result.purchases)
    if fault := fault_of(scenario, mine):
        raise InputError("", fault)
    if abs(mine.cost - result.cost) > 0.005:
        claimed, true = (money(cost, currency, exact=True) for cost in (result.cost, mine.cost))
        raise InputError("cost", f"is given as {claimed}, but these purchases cost {true}")
    best = _solved(scenario)
    # A student could edit such a round, so its fingerprint shows who played the same one.
    fingerprint = hashlib.sha256(to_toml(with_ranges(scenario, {})).encode()).hexdigest()[:8]
    return Grade(
        label(result.student, 60),
        scenario.name if code else f"{label(result.round, 40)} #{fingerprint}",
        currency,
        mine.cost,
        best.baseline_cost,
        best.cost,
        best.status == "optimal",
        round((mine.cost - best.cost) / abs(best.cost or 1), 9) + 0.0,
    )


def _read(content: bytes) -> Result:
    try:
        return Result.model_validate(json.loads(content))
    except ValidationError as error:
        fault = error.errors()[0]
        if (field := next(iter(fault["loc"]), "battam_game")) != "battam_game":
            raise InputError(str(field), fault["msg"].replace("Input should", "must")) from None
    except (ValueError, RecursionError):
        pass
    raise InputError("", "This is not a result that this release of the game can have written.")
