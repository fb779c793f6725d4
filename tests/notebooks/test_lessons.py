"""What the lessons say is what battam computes: their folded answers, and their live figures."""

import math
import re
import threading
from statistics import NormalDist
from unittest.mock import Mock

import ipywidgets
import numpy as np
import pyomo.environ as pyo
import pytest

from battam_core import (
    PaperStudy,
    Reliability,
    Replanning,
    StressTest,
    WearSweep,
    change,
    dispatch,
    solve,
)
from battam_core.fade.interface import Conditions
from battam_core.fade.paper import LFP, calendar_loss_per_day, cycling_loss
from battam_core.milp.forms import FORMULATIONS
from battam_core.plant.cells import cell_ageing
from battam_core.plant.plant import Plant
from battam_core.solver.race import Standing
from battam_core.studies.reliability import wilson_interval
from battam_core.teaching import table5
from battam_core.teaching.boards import cost_by_interval
from battam_core.teaching.formulations import Race, lp_bounds, race_sentence
from battam_core.teaching.game import play
from battam_core.teaching.own_model import solve_with_glpk
from battam_core.teaching.table3 import table3
from battam_core.teaching.table5 import printed_points
from battam_core.widgets.lessons.game_round import Round, verdict
from battam_core.widgets.lessons.live import Experiment
from tests.helpers import plant
from tests.notebooks.course import LESSONS, answers, run
from tests.widgets.test_controls import page_text, plots


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """These studies are too small to repay a pool of workers."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


def quick(scenario, **inputs):
    return solve(change(scenario, **inputs), quick=True)


def fade_answers(lesson):
    def life(**conditions):
        return cell_ageing(change(lesson["paper"], **conditions).battery[0].cell).life_months

    # A tiny, slow cycle: no film yet, and no heating.
    hot, cool = (cycling_loss(np.ones(1), LFP, Conditions(t, 1e-3, 1e-3, 1))[0] for t in (40, 25))
    yield [hot / cool]
    resting = life(depth_of_discharge=0.1, cycles_per_day=0)
    yield [100 * calendar_loss_per_day(LFP, Conditions(25, 0.1, 1, 3)), 30 * resting, resting]
    warmest = max(t for t in range(25, 56) if life(temperature_c=t) >= 18)
    yield [warmest, life(temperature_c=warmest), life(temperature_c=warmest + 1)]


def milp_answers(lesson):
    def solved(form, **data):
        model = lesson["build"](lesson[form], **data)
        return (pyo.value(model.cost) if lesson["solve"](model) == "optimal" else math.inf), model

    def big_m(model, j):
        model.B[j], model.Z[j] = 0, 1
        return model.eq16[j].uslack()

    (dear, printed), (cheap, mended) = solved("as_printed"), solved("mended")
    assert [mended.B[j].value for j in mended.periods] == [0, 5, 0, 0]
    yield [big_m(printed, 1), big_m(mended, 1)]
    even = lesson["K"] - (dear - cheap)
    losses = [solved("as_printed", K=K)[0] - solved("mended", K=K)[0] for K in (even, even + 1)]
    assert losses == pytest.approx([0, 1])
    yield [dear, cheap, even]
    (no_cost, printed), (cost, mended) = (
        solved(form, demand=[50] * 4) for form in ("as_printed", "mended")
    )
    assert no_cost == math.inf
    yield [big_m(printed, 0), sum(mended.B[j].value for j in mended.periods), cost]


def game_answers(lesson):
    warm_up, dear = (Round(lesson["rounds"][name]) for name in ("Warm-up", "Dear orders"))
    attempts = (play(warm_up.cohorts, [units, 0, 0, 0, 0, 0]) for units in range(20))
    yield [next(n for n, mine in enumerate(attempts) if not mine.shortfall_kwh[:3].any())]
    orders = dear.best.periods["bought"].to_numpy(), dear.rule.ordered
    yield [*map(np.sum, orders), *map(np.count_nonzero, orders), dear.rule.cost - dear.best.cost]
    free = solve(change(lesson["rounds"]["Warm-up"], order_cost=0))
    assert (free.status, free.cost) == ("optimal", free.baseline_cost)
    yield [warm_up.rule.ordered.sum(), free.statistics["units_bought"]]


def paper_answers(_):
    scenario = table5.paper_case(9)
    battery = scenario.battery[0]
    units = math.ceil(940_572_000 / (battery.unit_capacity_kwh * battery.usage_rate))
    yield [units, units * battery.unit_price / 1e6]
    slow, usual = (quick(scenario, usage_rate=u).cost for u in (0.4, 0.8))
    gift = battery.initial_units[0] * battery.unit_price
    yield [slow / usual, gift, (slow + gift) / (usual + gift)]

    def rise(**inputs):
        plans = [quick(scenario, us_sales_from_year=year, **inputs) for year in (1974, 2014)]
        return 100 * (plans[1].levelised_cost_per_kwh / plans[0].levelised_cost_per_kwh - 1)

    yield [rise(), rise(initial_units=[])]


def formulation_answers(lesson):
    paper, _, real = lesson["cases"].values()
    rule, bound = quick(paper).baseline_cost, lp_bounds(paper)["printed"]
    yield [rule, bound, 100 * (1 - bound / rule)]
    totals = np.cumsum([5, 0, 3])
    yield [*totals, -np.diff([1, 0.9, 0.8, 0]) @ totals]
    tight, loose = lp_bounds(real), lp_bounds(real, 1000)["printed"]
    assert tight["cumulative"] == pytest.approx(tight["printed"], rel=1e-7)
    yield [(tight["printed"] - loose) / 1e6, (tight["lot_sizing"] - tight["printed"]) / 1e6]


def plant_answers(lesson):
    scenario = lesson["plant"]
    problem, plan = Plant(scenario).problem, quick(scenario)
    overbuilt = plan.strategies().set_index("strategy").loc["Overbuild on day one"]
    least = math.ceil(problem.demand_kwh[0] / problem.types[0].new_kwh)
    first, last = 100 * problem.types[0].retention[[0, 79]]
    yield [first, least, last, overbuilt["units_bought"]]
    price, discount = problem.types[0].price, problem.discount
    yield [100 * discount[40] * price[40] / price[0], 100 * discount[40]]
    usual, dear = cost_by_interval(scenario), cost_by_interval(change(scenario, order_cost=2.5e6))
    yield [
        min(usual, key=usual.get),
        min(dear, key=dear.get),
        (dear[20] - min(dear.values())) / 1e6,
    ]
    # What the lesson takes to the meeting.
    assert overbuilt["extra_cost"] > plan.cost / 10
    assert min(usual.values()) < 1.01 * plan.cost
    assert plan.cost - quick(scenario, pack_derating=0).cost > 5 * (plan.cost - plan.bound)


def risk_answers(lesson):
    # Capacity at the 95th percentile of demand, in each of 20 periods.
    capacity_kwh = 100 * (1 + 0.1 * NormalDist().inv_cdf(0.95))
    unit = {"unit_capacity_kwh": capacity_kwh, "retention": [1], "unit_price": 1}
    plan = quick(plant([100] * 20, unit))
    tests = [StressTest(plan, demand_spread=0.1, persistence=p, draws=8000) for p in (0, 1)]
    exact = [0.95**20, 0.95]
    assert [test.run().summary["reliability"] for test in tests] == pytest.approx(exact, abs=0.02)
    yield [100 * share for share in exact]
    width = {n: np.ptp(wilson_interval(0.95, n, 1.96)) / 2 for n in range(1000, 10_000, 1000)}
    yield [100 * width[1000], next(n for n in width if width[n] <= width[1000] / 2)]
    chosen = Reliability(lesson["scenario"], 0.95, demand_spread=0.03).run().chosen
    yield [100 * chosen.reserve, 100 * (chosen.cost / lesson["plan"].cost - 1)]


def cycle_answers(lesson):
    def least_selling_price(wear):
        prices = np.arange(40, 90, 0.01)
        return next(p for p in prices if dispatch([40, p], 1, 1, 0.86, wear).full_cycles)

    yield [least_selling_price(20), least_selling_price(0)]
    flat_out, careful = (lesson["panels"][0].compute(w, 0.86, 1)[0] for w in (0, 20))
    lost_margin = flat_out.margin - careful.margin
    lost_mwh = (flat_out.discharged_kwh - careful.discharged_kwh) / 1000
    lost_cycles = 1 - careful.full_cycles / flat_out.full_cycles
    yield [100 * lost_cycles, 100 * lost_margin / flat_out.margin, lost_margin / lost_mwh]
    sweep = WearSweep(lesson["plant"]).run()
    best = sweep.best
    yield [
        best.cycles_per_year,
        best.life_years,
        100 * (1 - best.margin_per_year / flat_out.margin),
        sweep.gain_over(sweep.ignoring_wear) / 1e6,
    ]
    bound = change(lesson["plant"], end_of_life=0.8, shortfall_penalty_per_kwh=None)
    best = WearSweep(bound).run().best
    yield [best.wear_price_per_mwh, best.life_years]


def input_answers(lesson):
    tornado = lesson["panels"][0].compute().table.set_index(["input", "side"])["profit"] / 1e6
    worth = tornado.iloc[0]
    for_the_price = worth - tornado["unit_price", "high"]
    for_the_payment = tornado["capacity_payment_per_year", "high"] - worth
    yield [for_the_price / 6, for_the_payment / 3]
    payment = lesson["PAYMENT"] / 1e6
    slope = for_the_payment / (0.03 * payment)
    even = lesson["break_even"](0).crossings[0].value / 1e6
    assert even == pytest.approx(payment - worth / slope, abs=0.005)
    yield [worth, slope, payment - even, even]
    suggested = tornado["cycles_per_year", "high"] + tornado["pack_derating", "high"] - worth
    yield [suggested, -quick(lesson["plant"], cycles_per_year=440, pack_derating=0.35).profit / 1e6]


WORKINGS = [
    fade_answers,
    milp_answers,
    game_answers,
    paper_answers,
    formulation_answers,
    plant_answers,
    risk_answers,
    cycle_answers,
    input_answers,
]
each_lesson = pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))


@each_lesson
def test_the_folded_answers_are_right_to_their_last_digit(number):
    printed = answers(LESSONS[number - 1])
    computed = [
        [f"{x:,.{len(text.partition('.')[2])}f}" for x, text in zip(values, texts, strict=True)]
        for values, texts in zip(WORKINGS[number - 1](run(number)), printed, strict=True)
    ]
    assert computed == printed


@each_lesson
def test_a_lesson_shows_widgets_and_nothing_else(number):
    kinds = ipywidgets.Widget | str if number == 2 else ipywidgets.Widget  # it prints its costs
    assert run(number)["shown"]
    assert [each for each in run(number)["shown"] if not isinstance(each, kinds)] == []


@pytest.mark.parametrize("number", [1, 2, 4, 5, 6, 7, 8, 9])
def test_every_control_works_at_both_ends(number):
    explorers = [panel for panel in run(number)["panels"] if not isinstance(panel, Experiment)]
    assert explorers
    for panel in explorers:
        for end in ("min", "max"):
            for control in panel.controls.values():
                if hasattr(control, "options"):
                    control.index = 0 if end == "min" else len(control.options) - 1
                else:
                    control.value = getattr(control, end, end == "max")
            panel.background.wait()
            assert panel.message.value == ""
            assert "bt-stale" not in panel.view._dom_classes


def test_one_calibrated_constant_predicts_table_3_and_another_does_not():
    assert table3()["error"].abs().max() < 1.5
    assert table3(250e-6)["error"].mean() > 20


def test_the_students_model_agrees_with_battam():
    lesson = run(2)
    unit = {"unit_capacity_kwh": 125, "usage_rate": 0.8, "retention": lesson["retention"]}
    unit |= {"initial_units": lesson["N"], "unit_price": 100, "om_cost": 15, "storage_cost": 10}
    unit |= {"salvage_fraction": 0.08, "salvage_decline_per_year": 0.5}
    assert solve(lesson["tiny"]).cost == solve_with_glpk(lesson["build"](lesson["mended"]))
    for demand in np.random.default_rng(0).integers(0, 600, (8, 4)).tolist():
        best = solve(plant(demand, unit, order_cost=lesson["K"]))
        assert solve_with_glpk(lesson["build"](lesson["mended"], demand)) == pytest.approx(
            best.cost
        )
        assert solve_with_glpk(lesson["build"](lesson["as_printed"], demand)) >= best.cost - 1e-6


def test_leaving_out_a_constraint_lets_the_solver_cheat():
    lesson = run(2)
    every = lesson["as_printed"]
    honest = solve_with_glpk(lesson["build"](every))
    costs = [solve_with_glpk(lesson["build"](set(every) - {left_out})) for left_out in every]
    assert max(costs) < honest
    assert [cost == -math.inf for cost in costs] == [f is lesson["add_ageing"] for f in every]


def test_every_round_of_the_game_can_be_won():
    for scenario in run(3)["rounds"].values():
        game = Round(scenario)
        assert "bt-warning" in game.score.value
        assert game.commit.disabled
        game.load(game.rule.ordered[0])
        assert "bt-info" in game.score.value
        assert not game.commit.disabled
        assert "$" not in verdict(scenario, game.rule, game.rule, None)[0]  # nobody leads
        spare = play(game.cohorts, game.rule.ordered[0] + 1)
        behind = verdict(scenario, spare, game.rule, None)[0]
        assert f"${spare.cost - game.rule.cost:,.0f}" in behind
        assert "trail" in behind
        assert "best" not in vars(game)  # so it cannot be on the page
        game.load(game.best.periods["bought"][:-1])
        assert "bt-good" not in game.score.value
        game.commit.click()
        assert "bt-good" in game.score.value


def press(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
    panel.button.click()
    panel.background.wait()
    assert panel.message.value == ""
    return panel.view


def final_study(panel, monkeypatch, **values):
    """Press the panel's button, and return the study that it drew last."""
    draw = Mock(wraps=panel.view.draw)
    monkeypatch.setattr(panel.view, "draw", draw)
    press(panel, **values)
    return draw.call_args.args[0]


def test_table_5_is_reproduced():
    plans = table5.quick_plans()
    for life, cost in table5.heuristic_costs().items():
        assert cost == pytest.approx(table5.TABLE_V[life].heuristic_cost, rel=1e-3)
        assert plans[life].cost == pytest.approx(table5.TABLE_V[life].optimal_cost, rel=2e-3)
    cancel = threading.Event()
    proved = next(p for p in table5.improving_plans(cancel) if p[3].status == "optimal")
    assert table5.cost_rows(proved)[1] == ["3", "$280,578", "$280,375", "−0.07%", "optimal"]
    assert table5.decision_rows(proved)[1] == ["3", "2.99", "2.99", "as printed"]


def test_a_study_is_drawn_with_the_printed_points_that_belong_to_it():
    assert "$280," in page_text(press(run(4)["panels"][-1], figure="fig8"))
    assert dict(printed_points(PaperStudy("fig8").run())) == pytest.approx(
        {life: row.optimal_cost for life, row in table5.TABLE_V.items()}
    )
    assert printed_points(PaperStudy("fig8", free_fleet=False).run()) == []


def test_the_race_runs_every_formulation():
    panel = run(5)["panels"][-1]
    panel.controls["scenario"].options = {"Tiny": plant([10, 25, 30], order_cost=50)}
    view = press(panel, time_limit_s=30)
    assert page_text(view).count("<td>optimal</td><td>$500</td>") == 3  # orders of 1 and of 3
    assert len(re.findall("“.+?”", view.children[1].value)) == 3
    starts = [bounds[0] for _, bounds in plots(view)[0].data.series.values()][1:]
    assert starts == pytest.approx(list(lp_bounds(panel.controls["scenario"].value).values()))


def test_the_races_sentence_follows_the_run():
    def told(*ends):
        standings = {name: [end] for name, end in zip(FORMULATIONS, ends, strict=True)}
        sentence = race_sentence(Race(None, 5, standings, "", dict.fromkeys(FORMULATIONS, 0)))
        return re.findall(r"“.+?”|\d+\.\d", sentence)

    low, high = Standing(5, 100, 80), Standing(5, 100, 90)
    assert told(low, high, low) == ["“Cumulative”"]
    finishers = told(low, Standing(2, 100, 100, True), Standing(1, 100, 100, True))
    assert finishers == ["“Cumulative with cuts”", "1.0", "“Cumulative”", "2.0", "“Printed”"]


def test_replanning_beats_the_fixed_plan_and_a_thin_margin_misses_demand():
    lesson = run(7)
    cost = Replanning(lesson["scenario"]).run().summary.set_index("policy")["cost"]
    assert cost["Perfect foresight"] < cost["Rolling re-planning"] < cost["Fixed plan"]
    assert " MWh in " in page_text(press(lesson["panels"][-1], service_level=0.5))


def test_the_verdict_on_reliability_gives_the_chosen_reserve(monkeypatch):
    panel = run(7)["panels"][-2]
    chosen = final_study(panel, monkeypatch, target=0.5).chosen
    for figure in ("50%", f"{chosen.reserve:.2%}", f"${chosen.cost:,.0f}"):
        assert figure in page_text(panel.view)


def test_a_study_that_a_lesson_is_drawing_does_not_grow(monkeypatch):
    panel, drawn = run(7)["panels"][-2], []
    monkeypatch.setattr("battam_core.widgets.studies.panel._REDRAW_EVERY_S", -1)
    monkeypatch.setattr(panel.view, "draw", lambda study: drawn.append((study, study.done)))
    press(panel, target=0.5)
    assert drawn[0][1] < drawn[-1][1]
    assert all(study.done == done for study, done in drawn)


def test_the_search_for_a_wear_price_names_the_step_that_it_ends_on(monkeypatch):
    panel = run(8)["panels"][-1]
    panel.controls["end_of_life"].value = 0.8
    panel.controls["must_keep"].value = True
    sweep = final_study(panel, monkeypatch)
    below = sweep.points[sweep.points.index(sweep.best) - 1]
    assert f"${(below.cost - sweep.best.cost) / 1e6:.2f}M" in page_text(panel.view)
