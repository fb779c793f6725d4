"""A tree of branch and bound as it stood after some splits, drawn along the axis of cost."""

import math
from collections.abc import Iterator
from itertools import count

from battam_core.display import palette
from battam_core.display.boards.parts import Parts
from battam_core.display.charts.kinds import ChartData, Curve, Dots, LineChart, Mark, Rule, Spot
from battam_core.teaching.branching import Node, Tree
from battam_core.text import markup
from battam_core.text.formatting import gap_percent, money

_ROOM_PAST_THE_OPTIMUM = 0.1  # of its cost. A dearer node stands at the edge.
_LOOKS = {
    "Split": (palette.MUTED, 5),
    "Still open": (palette.BLUE, 9),
    "Dropped": (palette.GREY, 7),
    "Infeasible": (palette.VERMILION, 7),
    "A plan": (palette.GREEN, 11),
}


class Stage:
    """The tree after its first `splits`. `rows` has the height of each node that exists by then."""

    def __init__(self, tree: Tree, splits: int) -> None:
        self.tree = tree
        self.split = tree.splits[:splits]
        self.rows: dict[Node, float] = {}
        self._place(tree.root, count(0, -1))
        leaves = [node for node in self.rows if node not in self.split]
        self.floor = min(node.bound for node in leaves)
        self.best_cost = min((node.bound for node in leaves if node.is_a_plan), default=math.inf)

    def _place(self, node: Node, free_rows: Iterator[int]) -> float:
        if node in self.split:
            upper, lower = (self._place(child, free_rows) for child in node.children)
            self.rows[node] = (upper + lower) / 2
        else:
            self.rows[node] = next(free_rows)
        return self.rows[node]

    def state(self, node: Node) -> str:
        if node in self.split:
            return "Split"
        if node.is_a_plan:
            return "A plan"
        if math.isinf(node.bound):
            return "Infeasible"
        return "Still open" if node.bound < self.best_cost - 1e-6 else "Dropped"


def tree_board(shown: tuple[Tree, int]) -> Parts:
    stage = Stage(*shown)
    is_over = len(stage.split) == len(stage.tree.splits)
    best = "none yet"
    gap = "–"
    if math.isfinite(stage.best_cost):
        best = money(stage.best_cost, "$")
        gap = gap_percent(max(1 - stage.floor / stage.best_cost, 0))
    cards = [
        ("Splits", str(len(stage.split)), "and that is all" if is_over else "so far"),
        ("Bound", money(stage.floor, "$"), "no plan can cost less"),
        ("Best plan", best, "proved optimal" if is_over else "found so far"),
        ("Gap", gap, "between the two"),
    ]
    return [_chart(stage), markup.notes([_story(stage, is_over)], "info"), markup.figures(cards)]


def _story(stage: Stage, is_over: bool) -> str:
    tree = stage.tree
    if is_over:
        return "No open branch is cheaper than the best plan. That proves it optimal."
    node = tree.splits[len(stage.split)]
    assert node.column is not None
    below = math.floor(node.value)
    return (
        f"In the cheapest open branch, {tree.variables[node.column]} come to {node.value:.2f}. "
        f"The next split tries at most {below}, and at least {below + 1}."
    )


def _chart(stage: Stage) -> LineChart:
    tree = stage.tree
    right = tree.best_cost * (1 + _ROOM_PAST_THE_OPTIMUM)
    margin = 0.03 * (right - tree.root.bound)
    places = {node: (min(node.bound, right), row) for node, row in stage.rows.items()}
    corners = []
    for parent in stage.split:
        for child in parent.children:
            elbow = places[parent][0], places[child][1]
            corners += [places[parent], elbow, places[child], (math.nan, math.nan)]
    spots: dict[str, list[Spot]] = {state: [] for state in _LOOKS}
    for node, place in places.items():
        spots[stage.state(node)].append(Spot(*place, _tip(stage, node)))
    marks: list[Mark] = [
        Curve("", palette.GREY, [x for x, _ in corners], [y for _, y in corners], 1.2),
        *(Dots(state, colour, spots[state], size) for state, (colour, size) in _LOOKS.items()),
    ]
    upcoming = tree.splits[len(stage.split) :][:1]
    marks.append(Dots("", palette.ORANGE, [Spot(*places[node]) for node in upcoming], 16, "ring"))
    if stage.best_cost <= right:
        marks.append(Rule("", palette.GREEN, stage.best_cost, 1, is_dashed=True))
    x_range = tree.root.bound - margin, right + margin
    y_range = min(stage.rows.values()) - 1, 1
    bounds = {
        state: ([n.made_by for n in nodes], [n.bound for n in nodes])
        for state in _LOOKS
        if (nodes := [node for node in places if stage.state(node) == state])
    }
    words = "Each split lifts the bound", "Least cost within the branch ($)", ""
    numbers = ChartData("Split", "Bound ($)", bounds)
    return LineChart(*words, x_range, y_range, marks, y_ticks=(), numbers=numbers)


def _tip(stage: Stage, node: Node) -> list[str]:
    lines = [stage.state(node)]
    if math.isfinite(node.bound):
        lines.append(f"No plan here costs less than {money(node.bound, '$')}")
    if node.made_by:
        parent = stage.split[node.made_by - 1]
        assert parent.column is not None
        below = math.floor(parent.value)
        limit = f"at most {below}" if node is parent.children[0] else f"at least {below + 1}"
        lines.append(f"Split {node.made_by}: {stage.tree.variables[parent.column]} are {limit}")
    return lines
