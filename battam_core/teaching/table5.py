"""The paper's Table V, recomputed beside its printed values."""

import threading
from collections.abc import Generator, Mapping
from typing import NamedTuple

from battam_core.display.boards.parts import Parts, table_card
from battam_core.display.charts.lessons import calibration_chart
from battam_core.editing.edits import change
from battam_core.milp.rules import run_to_end_of_life
from battam_core.plan.result import Plan
from battam_core.plan.solving import solve, solve_in_stages
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import example
from battam_core.scenario.scenario import Scenario
from battam_core.studies.paper_studies import PaperStudy
from battam_core.text import markup
from battam_core.text.formatting import gap_percent, money
from battam_core.text.markup import Rows


class Printed(NamedTuple):
    optimal_cost: float
    heuristic_cost: float
    mean_salvage_age: float
    purchase_time_points: tuple[int, ...]


# Table V of Liu, Wang, Büyüktahtakın Toy and Zhou (2020), by life in quarters.
TABLE_V = {
    3: Printed(280578.11, 280635.95, 2.99, tuple(range(20))),
    4: Printed(218988.22, 220210.20, 3.83, (0, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 16, 17, 18)),
    8: Printed(131732.42, 133557.83, 7.39, (0, 2, 6, 8, 10, 13, 14, 16, 17, 18)),
    9: Printed(120391.48, 121175.71, 8.55, (0, 2, 6, 8, 9, 10, 13, 14, 16, 17, 18)),
    10: Printed(98669.02, 100222.48, 9.22, (0, 2, 6, 10, 13, 14, 18)),
}


def paper_case(life: int) -> Scenario:
    return example(f"paper_life{life:02}")


def heuristic_costs(**inputs: float) -> dict[int, float]:
    """The cost of running to the end of life, for each life, with some inputs changed."""
    cases = {life: change(paper_case(life), **inputs) for life in TABLE_V}
    return {life: run_to_end_of_life(Plant(case).cohorts).cost for life, case in cases.items()}


def heuristic_card(**inputs: float) -> Parts:
    """Table V's heuristic column beside ours."""
    costs = heuristic_costs(**inputs)
    printed = {life: row.heuristic_cost for life, row in TABLE_V.items()}
    rows = [["Life (quarters)", "Printed", "Computed", "Difference"]]
    rows += [[str(life), *_compared(printed[life], cost)] for life, cost in costs.items()]
    chart = calibration_chart({life: cost / printed[life] - 1 for life, cost in costs.items()})
    return [[chart, table_card(rows, markup.tag("h3", "Cost of the rule of thumb"))]]


def quick_plans() -> dict[int, Plan]:
    return {life: solve(paper_case(life), quick=True) for life in TABLE_V}


def improving_plans(cancel: threading.Event) -> Generator[dict[int, Plan], None, str]:
    """Yield the five plans whenever one or its bound improves. Return a word on any unproved."""
    plans = quick_plans()
    for life in TABLE_V:
        for plan in solve_in_stages(paper_case(life), cancel=cancel):
            plans = plans | {life: plan}
            yield plans
    unproved = sum(plan.status != "optimal" for plan in plans.values())
    if not unproved:
        return ""
    return f"The search ended with {unproved} of {len(plans)} optima unproved. See their gaps."


def cost_rows(plans: Mapping[int, Plan]) -> Rows:
    rows = [
        [
            str(life),
            *_compared(TABLE_V[life].optimal_cost, plan.cost),
            "optimal" if plan.status == "optimal" else gap_percent(plan.gap),
        ]
        for life, plan in plans.items()
    ]
    return [["Life", "Printed", "Computed", "Difference", "Gap"], *rows]


def decision_rows(plans: Mapping[int, Plan]) -> Rows:
    rows = [["Life", "Salvage age, printed", "Salvage age, computed", "Purchase time points"]]
    for life, plan in plans.items():
        printed, found = TABLE_V[life], plan.statistics
        odd = sorted(set(printed.purchase_time_points) ^ set(found["purchase_time_points"]))
        ages = f"{printed.mean_salvage_age:.2f}", f"{found['mean_salvage_age']:.2f}"
        times = f"differ at {', '.join(map(str, odd))}" if odd else "as printed"
        rows.append([str(life), *ages, times])
    return rows


def _compared(printed: float, computed: float) -> list[str]:
    difference = f"{computed / printed - 1:+.2%}".replace("-", "−")
    return [money(printed, "$"), money(computed, "$"), difference]


def table5_board(plans: Mapping[int, Plan]) -> Parts:
    costs = table_card(cost_rows(plans), markup.tag("h3", "Least cost"))
    return [[costs, table_card(decision_rows(plans), markup.tag("h3", "Decisions"))]]


def printed_points(study: PaperStudy) -> list[tuple[float, float]]:
    """Table V's cost, on the study's axes, for each point that is one of its five cases."""
    found = []
    for point in study.points:
        life = point.values["life_quarters"]
        if point.cost and point.scenario == paper_case(life):
            y = TABLE_V[life].optimal_cost * getattr(point, study.y) / point.cost
            found.append((point.values[study.x.column], y))
    return found
