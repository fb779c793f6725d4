"""A plan as a grid of age by time, in which each purchase moves down a diagonal."""

from typing import Any, NamedTuple

import numpy as np

from battam_core.display import palette
from battam_core.milp.schedule import Schedule
from battam_core.text import markup
from battam_core.text.formatting import number
from battam_core.text.markup import Html, tag

ORDERS = -1  # the row above age 0
SUPPLY = -2  # the row below the last age
_MOST_BLOCKS = 8
_PURCHASE_COLOURS = palette.GREEN, palette.BLUE, palette.ORANGE, palette.PURPLE

Cell = tuple[int, int]  # a row, which is an age or one of those two, and a time point


class Flows(NamedTuple):
    """The paper's variables. The last three are by age 0…n and time point 0…m."""

    demand_kwh: Any
    supply_kwh: Any
    bought: Any
    ordered: Any
    in_use: Any
    stored: Any
    sold: Any

    @classmethod
    def of(cls, schedule: Schedule) -> "Flows":
        (fleet,) = schedule.fleets
        in_use, stored = (np.pad(units, (0, 1)) for units in (fleet.in_use, fleet.stored))
        energy = schedule.problem.demand_kwh, schedule.supply_kwh
        ordered = np.sign(fleet.delivered)
        return cls(*energy, fleet.delivered, ordered, in_use, stored, fleet.salvaged)

    @property
    def cells(self) -> list[Cell]:
        """Those that have a constraint. A new unit cannot be sold, nor a dead one be owned."""
        life, periods = np.subtract(self.sold.shape, 1).tolist()
        by_period = [(row, j) for row in (ORDERS, SUPPLY) for j in range(periods)]
        by_age = set(np.ndindex(life + 1, periods + 1)) - {(0, periods), (life, 0)}
        return [*by_period, *sorted(by_age)]


def grid(flows: Flows, picked: Cell | None = None) -> Html:
    """If a cell is `picked`, all are buttons, named by their position in `flows.cells`."""
    ages, times = map(range, flows.sold.shape)
    cells = flows.cells
    titles = {ORDERS: "Bought"} | {i: f"Age {i}" for i in ages} | {SUPPLY: "Supply, kWh"}
    parts = [tag("b", "Time point"), *(tag("b", str(j)) for j in times)]
    for row, title in titles.items():
        parts.append(tag("b", title))
        for j in times:
            if (row, j) not in cells:
                parts.append(tag("span"))
                continue
            content, style = _content(flows, row, j)
            if picked is None:
                parts.append(tag("div", content, style=style))
                continue
            about = {
                "data_point": cells.index((row, j)),
                "aria_pressed": str((row, j) == picked).lower(),
                "class_": "bt-source" if row >= 0 and (row + 1, j + 1) == picked else None,
            }
            name = tag("span", f"{title}, time point {j}: ", class_="bt-unseen")
            parts.append(tag("button", name, content, style=style, **about))
    return tag("div", *parts, class_="bt-flows", style=f"--times:{len(times)}")


def _content(flows: Flows, row: int, j: int) -> tuple[Html, str | None]:
    if row == SUPPLY:
        demand = tag("small", f"needs {number(flows.demand_kwh[j])}")
        return markup.join(number(flows.supply_kwh[j]), demand), None
    if row == ORDERS:
        bought = f"+{flows.bought[j]:,}" if flows.bought[j] else "–"
        return markup.join(bought, tag("small", "an order" if flows.ordered[j] else "")), None
    kinds = {"in use": flows.in_use, "stored": flows.stored, "sold": flows.sold}
    units = {name: int(by_cell[row, j]) for name, by_cell in kinds.items() if by_cell[row, j]}
    if not units:
        return Html(""), None
    blocks = [
        tag("i", class_=f"bt-{name.split()[-1]}")
        for name, amount in units.items()
        for _ in range(min(amount, _MOST_BLOCKS))
    ]
    words = (tag("small", f"{amount:,} {name}") for name, amount in units.items())
    colour = palette.MUTED if j < row else _PURCHASE_COLOURS[(j - row) % len(_PURCHASE_COLOURS)]
    style = f"--cohort:{colour};background:{palette.shade(colour, 0.88)}"
    return markup.join(tag("span", *blocks[:_MOST_BLOCKS]), *words), style
