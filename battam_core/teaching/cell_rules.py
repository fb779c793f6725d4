"""The constraint behind each cell of the grid: in symbols, in a plan's numbers, and in words."""

from typing import NamedTuple

from battam_core.milp.schedule import Schedule
from battam_core.teaching.grid import ORDERS, SUPPLY, Cell, Flows
from battam_core.text import markup
from battam_core.text.formatting import number
from battam_core.text.markup import Html, tag


class CellRule(NamedTuple):
    equation: int  # the paper's number
    symbols: str  # a name such as X_1,2 has a subscript
    numbers: str
    meaning: str

    @property
    def html(self) -> Html:
        return markup.card(
            tag("h3", f"Eq. {self.equation}"),
            tag("p", *map(_typeset, self.symbols.split()), class_="bt-formula"),
            markup.paragraph(self.numbers, "bt-formula"),
            markup.paragraph(self.meaning),
        )


def _typeset(word: str) -> Html:
    name, _, subscript = word.partition("_")
    return markup.join(tag("i", name) if name.isalpha() else name, tag("sub", subscript), " ")


def rule_of(schedule: Schedule, cell: Cell) -> CellRule:
    flows = Flows.of(schedule)
    row, j = cell
    if row == SUPPLY:
        return _demand_rule(schedule, j)
    if row == ORDERS:
        numbers = f"{flows.bought[j]} ≤ M × {flows.ordered[j]}"
        meaning = "Units B can be bought only if an order Z is paid for. M is a large number."
        return CellRule(16, f"B_{j} ≤ M Z_{j}", numbers, meaning)
    if row == 0 or j == 0:
        return _arrival_rule(flows, row, j, schedule.problem.types[0].initial_units[row])
    return _ageing_rule(flows, row, j)


def _demand_rule(schedule: Schedule, j: int) -> CellRule:
    (fleet,) = schedule.fleets
    kwh_by_age = [number(kwh) for kwh in fleet.kind.supply_kwh[:, j]]
    symbols = " + ".join(f"{kwh} X_{i},{j}" for i, kwh in enumerate(kwh_by_age))
    numbers = " + ".join(f"{kwh} × {fleet.in_use[i, j]}" for i, kwh in enumerate(kwh_by_age))
    demand = number(schedule.problem.demand_kwh[j])
    meaning = "The units in use, X, must meet the demand d. An older unit supplies less."
    return CellRule(9, f"{symbols} ≥ d_{j}", f"{numbers} ≥ {demand}", meaning)


def _held(flows: Flows, i: int, j: int) -> tuple[str, str]:
    return f"X_{i},{j} + I_{i},{j}", f"{flows.in_use[i, j]} + {flows.stored[i, j]}"


def _arrival_rule(flows: Flows, i: int, j: int, owned: int) -> CellRule:
    symbols, numbers = _held(flows, i, j)
    if i > 0:
        meaning = "At the start, the older units in use, X, or stored, I, are the N that we own."
        return CellRule(10, f"{symbols} = N_{i}", f"{numbers} = {owned}", meaning)
    bought = flows.bought[j]
    if j == 0:
        meaning = "The first new units are the N that we own, and the B that we buy at once."
        return CellRule(11, f"{symbols} = N_0 + B_0", f"{numbers} = {owned} + {bought}", meaning)
    meaning = "A new unit, whether in use, X, or stored, I, is one of the B that were just bought."
    return CellRule(15, f"{symbols} = B_{j}", f"{numbers} = {bought}", meaning)


def _ageing_rule(flows: Flows, i: int, j: int) -> CellRule:
    before, before_numbers = _held(flows, i - 1, j - 1)
    symbols = f"S_{i},{j} = {before}"
    numbers = f"{flows.sold[i, j]} = {before_numbers}"
    ages, times = flows.sold.shape
    if j == times - 1:
        meaning = "The plan ends here, so every unit in the dashed cell is now sold, S."
        return CellRule(14, symbols, numbers, meaning)
    if i == ages - 1:
        meaning = "This is the end of life, so every unit in the dashed cell is now sold, S."
        return CellRule(13, symbols, numbers, meaning)
    kept, kept_numbers = _held(flows, i, j)
    meaning = (
        "Every unit in the dashed cell is now one period older. It is in use, X, or stored, I, or "
        "sold, S. None appears, and none vanishes."
    )
    return CellRule(12, f"{kept} + {symbols}", f"{kept_numbers} + {numbers}", meaning)
