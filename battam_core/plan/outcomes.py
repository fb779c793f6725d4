"""The figures of a plan that a study can show, rank by or aim at."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from battam_core.editing.adjustable import EARNINGS
from battam_core.errors import InputError, did_you_mean
from battam_core.plan.result import Plan
from battam_core.scenario.paths import path_of
from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import uncapitalised


@dataclass(frozen=True)
class Outcome:
    label: str
    kind: Literal["money", "price", "share", "whole"]
    of: Callable[[Plan], float | None]
    needs_revenue: bool = False
    needs_tax: bool = False

    @property
    def name_in_a_sentence(self) -> str:
        return uncapitalised(self.label)

    @property
    def is_a_count(self) -> bool:
        return self.kind == "whole"

    @property
    def resolution(self) -> float:
        """Amounts that are closer than this differ only by rounding."""
        return 1e-3 if self.kind == "money" else 1e-9


def _units_bought(plan: Plan) -> int:
    return int(plan.solution.delivered.sum())


def _first_order_units(plan: Plan) -> int:
    """All that arrives at the first time that anything does."""
    by_period = plan.solution.delivered.sum(axis=0).tolist()
    return next((units for units in by_period if units), 0)


_EARNED = {"needs_revenue": True}
_TAXED = {"needs_revenue": True, "needs_tax": True}
OUTCOMES = {
    "cost": Outcome("Lifecycle cost", "money", attrgetter("cost")),
    "cost_per_kwh": Outcome("Cost per kWh", "price", attrgetter("levelised_cost_per_kwh")),
    "lcos_per_kwh": Outcome("Levelised cost", "price", attrgetter("lcos_per_kwh")),
    "profit": Outcome("Net present value", "money", attrgetter("profit"), **_EARNED),
    "irr": Outcome("Rate of return", "share", attrgetter("irr"), **_EARNED),
    "profit_after_tax": Outcome(
        "Net present value after tax", "money", attrgetter("profit_after_tax"), **_TAXED
    ),
    "irr_after_tax": Outcome(
        "Rate of return after tax", "share", attrgetter("irr_after_tax"), **_TAXED
    ),
    "units_bought": Outcome("Number of units bought", "whole", _units_bought),
    "order_count": Outcome("Number of orders", "whole", attrgetter("solution.order_count")),
    "first_order_units": Outcome("Size of the first order", "whole", _first_order_units),
}
# A plan's gap says how far these could be from the best plan's. It says that of no other.
BOUNDED_BY_THE_GAP = ("cost", "profit")


def best_case(plan: Plan, name: str, amount: float) -> float:
    """What an outcome other than a count would be, if a plan cost no more than this one's bound.

    That is exact for cost and profit, and a first-order estimate for the others.
    """
    outcome = OUTCOMES[name]
    saving = plan.cost - plan.bound
    if outcome.kind == "price":
        return amount - saving / plan.accounts.present_kwh
    if outcome.kind == "share":
        return amount + saving * plan.accounts.return_per_money(amount, outcome.needs_tax)
    return amount + saving if outcome.needs_revenue else amount - saving


def lacking(scenario: Scenario, name: str, varied_keys: Collection[str] = ()) -> str:
    """What to add for the scenario to have this outcome; empty if it has. A varied key is set."""
    outcome = OUTCOMES[name]
    varied = set(map(path_of, varied_keys))
    earns = scenario.earns or not varied.isdisjoint(EARNINGS)
    is_taxed = scenario.finance.income_tax_rate is not None or "finance.income_tax_rate" in varied
    wanted = []
    if outcome.needs_revenue and not earns:
        wanted.append(f"revenue, such as {' or '.join(EARNINGS)}")
    if outcome.needs_tax and not is_taxed:
        wanted.append("finance.income_tax_rate")
    return ", and ".join(wanted)


def checked_outcome(scenario: Scenario, name: str, varied_keys: Collection[str] = ()) -> str:
    """Raises `InputError` for an outcome that is unknown, or that the scenario lacks."""
    if name not in OUTCOMES:
        raise InputError("outcome", f"there is no {name[:60]!r}. {did_you_mean(name, OUTCOMES)}")
    wanted = lacking(scenario, name, varied_keys)
    if wanted:
        raise InputError("outcome", f"this scenario has no {name}. To have one, add {wanted}.")
    return name


def break_even_level(scenario: Scenario, name: str) -> float | None:
    """The amount at which the project neither gains nor loses, for an outcome that has one."""
    outcome = OUTCOMES[name]
    if not outcome.needs_revenue:
        return None
    return 0.0 if outcome.kind == "money" else scenario.finance.discount_rate_per_year
