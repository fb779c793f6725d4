"""A study shows its inputs' effect: points are near the optimum, and near ties are marked."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from pytest import approx

from battam_core import (
    BreakEven,
    GlobalSensitivity,
    Handout,
    HeatMap,
    Reliability,
    Replanning,
    Sweep,
    Tornado,
    change,
    example,
    load_scenario,
    solve,
)
from battam_core.display import tile_html
from battam_core.display.boards.inputs import point_notes
from battam_core.display.charts.kinds import Dots
from battam_core.display.charts.sweeps import heat_map_chart, sweep_chart, tornado_chart
from battam_core.display.exploring import break_even_findings
from battam_core.display.study_tables import sweep_rows, tornado_rows
from battam_core.operation.dispatch import Dispatch
from battam_core.plan.outcomes import OUTCOMES, best_case
from battam_core.plan.packed import PackedSchedule
from battam_core.plant.plant import Plant
from battam_core.solver import milp_stage
from battam_core.solver.quick import relax
from battam_core.solver.stages import StagedSolve
from battam_core.studies import point_study
from battam_core.studies.crossings import Sample, find_crossings, near_ties
from battam_core.studies.runner import THIS_THREAD
from battam_core.studies.variants import Variant, neighbours
from tests.helpers import DATA, battery, plant

SITE = load_scenario(DATA / "study_site_cap.toml")
MERCHANT = load_scenario(DATA / "study_dearer_is_cheaper.toml")
LONG = example("guarantee_warranty")  # no proof is in reach
CAPS = [77, 79, 81, 84, 86, 88]


def ran(study):
    return study.run(executor=THIS_THREAD)


def ringed(chart):
    rings = [mark for mark in chart.marks if isinstance(mark, Dots) and mark.shape == "ring"]
    return [spot.item.index for mark in rings for spot in mark.spots]


@pytest.fixture(scope="module")
def caps():
    return ran(Sweep(SITE, "max_units_on_site", CAPS))


def test_points_under_a_site_cap_are_the_optima(caps):
    optima = [20.82, 20.63, 20.44, 20.24, 20.11, 19.91]
    assert (caps.table["cost"] / 1e6).tolist() == approx(optima, abs=0.005)
    assert not any("gap" in warning for warning in caps.warnings)


def test_they_are_the_same_on_another_executor(caps):
    with ThreadPoolExecutor(2) as executor:
        other = Sweep(SITE, "max_units_on_site", CAPS).run(executor=executor)
    assert other.to_dict() == caps.to_dict()


def test_a_point_gives_its_own_plan_which_a_quick_solve_would_miss(caps):
    point = caps.points[1]
    plan = point.plan
    assert (plan.cost, plan.status, plan.scenario) == (point.cost, point.status, point.scenario)
    assert plan.orders["units"].sum() == point.units_bought
    assert plan.cost < 0.99 * solve(point.scenario, quick=True).cost
    assert ran(Sweep(SITE, "max_units_on_site", [1])).points[0].plan is None


def test_a_quick_plan_under_a_budget_buys_the_type_whose_order_fits():
    plan = solve(load_scenario(DATA / "study_budget.toml"), quick=True)
    assert plan.orders[["battery", "units"]].to_numpy().tolist() == [["T0", 17]]
    assert plan.profit == approx(4.37e6, abs=5e3)


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_search_ends_at_its_nodes_with_a_valid_bound_that_more_nodes_raise(solver):
    quick = solve(change(SITE, max_units_on_site=79), quick=True)
    cohorts = quick.plant.cohorts
    bound = relax(cohorts, lambda: None).bound

    def bound_after(nodes):
        search = milp_stage._Search(lambda _: None, cohorts, bound, quick.solution, 0, 1e18)
        search.run(solver, cohorts.alive, 600, most_nodes=nodes)
        return search.best_bound

    few = bound_after(1)
    assert bound_after(1) == few
    assert few < bound_after(40) <= 20.64e6


@pytest.mark.usefixtures("quick_plans_only")
class TestWithQuickPlansOnly:
    def test_a_neighbours_schedule_keeps_a_higher_price_from_costing_less(self):
        key, prices = "battery[1].unit_price", [224_433, 213_211]
        alone = [solve(change(MERCHANT, **{key: price}), quick=True).cost for price in prices]
        assert alone[0] < alone[1]
        study = ran(Sweep(MERCHANT, key, prices))
        assert [point.cost for point in study.points] == approx([alone[0]] * 2)
        assert study.points[1].plan.cost == study.points[1].cost

    def test_a_looser_cap_never_costs_more_in_a_heat_map(self):
        costs = ran(HeatMap(SITE, "max_units_on_site", CAPS, "scale", [0.98, 1])).grid()
        assert (costs[:, 1:] <= costs[:, :-1]).all() and (costs[0] <= costs[1]).all()

    def test_a_study_that_is_cancelled_in_its_last_pass_goes_on_to_the_same_end(self, monkeypatch):
        whole = ran(Sweep(SITE, "max_units_on_site", CAPS))
        cancel = threading.Event()
        study = Sweep(SITE, "max_units_on_site", CAPS)
        with monkeypatch.context() as patch:
            patch.setattr(point_study, "cheaper_point", lambda *_: cancel.set())
            study.run(executor=THIS_THREAD, cancel=cancel)
        assert study.done == study.total - 1
        assert ran(study).to_dict() == whole.to_dict()

    def test_a_wide_gap_warns_and_says_what_to_do(self):
        study = ran(Sweep(SITE, "max_units_on_site", [79]))
        assert "--prove" in study.warnings[0] and "1 of 1" in study.warnings[0]
        assert "proofs" in point_notes(study) and "--prove" not in point_notes(study)
        reserves = ran(Reliability(change(SITE, max_units_on_site=79), 0.5, draws=20))
        assert "--prove" in reserves.warnings[0]

    def test_a_crossing_within_the_gaps_is_a_near_tie(self):
        search = BreakEven(SITE, "max_units_on_site", target=3.75e6, between=(77, 81))
        study = ran(search)
        assert study.near_ties == study.crossings != []
        assert "near tie" in break_even_findings(study)[-1]
        assert study.to_dict()["near_ties"] == study.to_dict()["crossings"]


def test_a_schedule_is_cut_or_padded_to_another_life_and_horizon():
    scenario = plant([10, 10, 10], battery(retention=[1, 1]))
    packed = PackedSchedule.of(solve(scenario).solution)
    others = {"retention": [1, 1, 1]}, {"periods": 2}, {"retention": [1]}
    schedules = [packed.applied_to(Plant(change(scenario, **each)).problem) for each in others]
    assert [each.violations for each in schedules] == [[], [], ["demand"]]


def test_neighbours_differ_in_one_value_with_none_between():
    places = [(3, 0), (1, 0), (None, 0), (1, 5)]
    variants = [Variant({"x": x, "y": y}, SITE) for x, y in places]
    assert sorted(neighbours(variants)) == [(0, 2), (1, 0), (1, 3)]


@pytest.mark.slow
def test_the_merchants_first_order_is_proved_at_every_point_of_its_tornado():
    study = ran(Tornado(example("merchant_plant"), ranges=True, outcome="first_order_units"))
    rows = study.ranking.set_index("input")
    keys = ["discount_rate_per_year", "unit_price", "capture_rate", "om_cost"]
    assert rows.loc[keys, "effect"].tolist() == [3, 3, 0, 1]
    assert rows["proved"].all() and not rows["near_tie"].any()


def test_a_count_that_is_not_proved_is_marked_in_its_row_and_on_its_chart():
    study = ran(Sweep(LONG, "periods", [4, 80], outcome="order_count"))
    assert study.table["near_tie"].tolist() == [False, True]
    _, proved, unproved = sweep_rows(study)
    assert "≈" not in "".join(proved) and unproved[1].startswith("≈")
    assert ringed(sweep_chart(study)) == [1]
    grid = heat_map_chart(
        ran(HeatMap(LONG, "periods", [4, 80], "scale", [1], outcome="order_count"))
    )
    assert ["≈" in tile.text for tile in grid.tiles] == [False, True]


def test_a_count_that_does_not_move_is_not_said_to_have_no_effect_without_a_proof():
    scenario = change(LONG, ranges={"om_cost": [1000, 1001]}, om_cost=1000, storage_cost=2000)
    study = ran(Tornado(scenario, ranges=True, outcome="first_order_units"))
    assert study.ranking[["effect", "proved", "near_tie"]].iloc[0].tolist() == [0, False, True]
    assert tornado_rows(study)[1][-1] == "near tie"
    picture = tile_html.picture(tornado_chart(study))
    assert "near tie" in picture and "No effect" not in picture


@pytest.mark.parametrize("outcome", [name for name in OUTCOMES if not OUTCOMES[name].is_a_count])
def test_only_a_difference_that_the_gaps_could_explain_is_marked(outcome):
    taxed = change(LONG, income_tax_rate=0.21)
    study = ran(Sweep(taxed, "unit_price", [1e6, 1.0001e6, 1.2e6], outcome=outcome))
    assert study.table["near_tie"].tolist() == [True, True, False]
    assert ringed(sweep_chart(study)) == [0, 1]


def test_a_difference_that_no_schedule_could_change_is_no_near_tie():
    study = ran(Sweep(LONG, "capital_cost", [1e6, 1.001e6], outcome="profit"))
    assert not study.table["near_tie"].any()


def test_the_best_case_of_a_return_is_that_of_the_gap_saved_at_the_start():
    scenario = change(LONG, tax_credit_fraction=None)
    plan = solve(scenario, quick=True)
    capital_cost = scenario.plant.capital_cost - (plan.cost - plan.bound)
    cheaper = solve(change(scenario, capital_cost=capital_cost), quick=True)
    for name in ("irr", "lcos_per_kwh", "profit"):
        own, best = (OUTCOMES[name].of(each) for each in (plan, cheaper))
        assert best_case(plan, name, own) - own == approx(best - own, rel=0.01)


def test_only_crossings_with_no_sure_sample_beside_them_are_near_ties():
    excesses = [(-5, True), (-1, False), (4, True), (-1, False), (4, True)]
    samples = [Sample(value, *each) for value, each in enumerate(excesses)]
    crossings = find_crossings(samples, is_whole=True)
    assert near_ties(crossings, samples, is_a_count=False) == crossings[1:]
    assert near_ties(crossings, samples, is_a_count=True) == crossings


def test_an_index_that_the_gaps_could_explain_is_marked():
    scenario = change(LONG, ranges={"unit_price": [1e6, 1.6e6], "order_cost": [2e5, 2.01e5]})
    indices = ran(GlobalSensitivity(scenario, samples=2)).indices.set_index("input")
    assert indices["near_tie"].to_dict() == {"unit_price": False, "order_cost": True}


def test_the_csv_names_its_inputs_its_draws_and_its_crossing():
    shop = change(plant([100]), ranges={"unit_price": [50, 150]})

    def csv(study):
        return pd.read_csv(io.BytesIO(ran(study).to_csv()))

    grid = csv(HeatMap(shop, "unit_price", [1, 2], "scale", [3]))
    assert grid[["x", "y", "unit_price", "scale"]].to_numpy().tolist() == [
        [1, 3, 1, 3],
        [2, 3, 2, 3],
    ]
    assert csv(GlobalSensitivity(shop, samples=2))["is_draw"].tolist() == [True] * 4 + [False] * 2
    search = csv(BreakEven(shop, "unit_price", outcome="cost", target=1234))
    (row,) = search.dropna(subset="crossing").itertuples()
    assert (row.crossing, row.unit_price) == (approx(123.4), approx(123.4, abs=0.01))


OPEN = change(example("merchant_plant"), wear_price_per_mwh=None, periods=3, capture_rate=0.91)
NEED_THE_WEAR_PRICE = {
    "tornado": lambda scenario: Tornado(scenario),
    "tornado over ranges": lambda scenario: Tornado(scenario, ranges=True),
    "break-even": lambda scenario: BreakEven(scenario, "unit_price"),
    "reserve": lambda scenario: Reliability(scenario, 0.5, draws=20),
    "re-planning": Replanning,
    "page": Handout,
}


@pytest.mark.parametrize("make", NEED_THE_WEAR_PRICE.values(), ids=NEED_THE_WEAR_PRICE)
def test_making_a_study_with_an_open_wear_price_solves_nothing(make, monkeypatch):
    for solver in (StagedSolve, Dispatch):
        monkeypatch.setattr(solver, "__init__", None)
    study = make(OPEN)
    assert study.done == len(study.table) == 0 < study.total


def test_the_search_for_a_wear_price_can_be_cancelled_and_is_made_when_the_study_runs():
    cancel = threading.Event()
    cancel.set()
    study = Replanning(OPEN).run(cancel=cancel)
    assert study.done == 0 and study.plant.duty.awaits_wear_price
    assert ran(study).summary["cost"][0] == approx(solve(OPEN).cost, rel=0.01)
