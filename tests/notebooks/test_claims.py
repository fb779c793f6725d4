"""Every figure in a lesson's text is one that battam computes, or is listed here as a given.

Each function yields the figures of its lesson, in the order of the text. Only the numbers and
their units are compared: the words beside them here just say what they are. A given is a source's
date, what an exercise supposes, or a number that only illustrates. The asserts hold battam to what
the lesson says of it in words. The bold figures of the answers are worked out in test_lessons.py.
"""

import math

import numpy as np
import pytest

from battam_core import GlobalSensitivity, StressTest, WearSweep, change, solve
from battam_core.fade import paper
from battam_core.plant.cells import cell_ageing
from battam_core.plant.plant import Plant
from battam_core.studies.paper_studies import WINDOW_YEARS
from battam_core.studies.stress import PERCENTILES
from battam_core.teaching import table5
from battam_core.teaching.boards import cost_by_interval
from battam_core.teaching.branching import branch_and_bound
from battam_core.teaching.formulations import lp_bounds
from battam_core.teaching.table3 import table3
from battam_core.teaching.tiny_plant import tiny_plant
from tests.notebooks.course import LESSONS, prose, read, run
from tests.notebooks.figures import figures
from tests.notebooks.test_lessons import one_core, quick  # noqa: F401  a fixture


def listed(values, form="{}"):
    return "; ".join(map(form.format, values))


def fade(lesson):
    def life(**conditions):
        return cell_ageing(change(lesson["paper"], **conditions).battery[0].cell).life_months

    cell = paper.LFP
    heat = paper.HEATING_K_PER_C_RATE
    gas = paper.GAS_CONSTANT_J_PER_MOL_K
    energy = cell.activation_energy_j_per_mol
    low, middle, high = map(np.format_float_positional, cell.alphas)
    rows = len(table3())
    assert life(depth_of_discharge=0.9) > life(depth_of_discharge=0.1)
    yield f"a deeper discharge lasts longer at {lesson['paper'].battery[0].cell.temperature_c} °C"
    assert life(temperature_c=10) > 10 * life()
    yield "the life is absurd near 10 °C"
    yield "given: the paper's year, 2020"
    yield f"Arrhenius' law: {gas}; {energy} J/mol"
    yield f"heating: 1C, {heat} K; 3C, {3 * heat} K"
    yield f"no calendar loss at {cell.t0_c} °C"
    yield f"alpha: to 40%, {low}; 40% to 70%, {middle}; over 70%, {high}"
    yield "given: full charge, 100%"
    yield f"loss at the end of life: {1 - lesson['paper'].battery[0].cell.end_of_life:.0%}"
    assert (table3(210e-6)["computed"] > table3()["computed"]).all(), "every row moves with k"
    yield f"Table III: {rows} combinations, m = {cell.m}, {rows - 1} to test, {rows - 1} that fit"
    yield "given: the cooling fails, 25 °C to 40 °C"
    yield f"its ratio: {energy}; {gas}; {25 + 273.15}; {40 + 273.15}"
    yield "given: a resting cell, 25 °C and 10%"
    yield f"days in a month: {paper.DAYS_PER_MONTH}"
    yield f"its daily loss: over 70%, 2 rests; {high}; 25; {cell.t0_c}; − 1"
    yield "given: a promise, 18 months at 50%, 0.5C and 3 cycles"
    sliders = lesson["panels"][0].controls
    reach = {
        key: np.ptp([life(**{key: s.min}), life(**{key: s.max})]) for key, s in sliders.items()
    }
    assert reach.pop("temperature_c") > 3 * max(reach.values()), "temperature matters most"


def milp(lesson):
    supply = [round(lesson["a"] * lesson["u"] * left) for left in lesson["retention"]]
    demand = lesson["demand"]
    usual, free = (solve(change(lesson["tiny"], order_cost=K)).solution for K in (lesson["K"], 0))
    duals = lesson["duals"]
    assert duals == pytest.approx(solve(lesson["tiny"]).marginal_cost_per_kwh)
    assert duals[:3] == pytest.approx((lesson["C"] - lesson["H"]) / np.array([90, 100, 90]))

    def extra_cost(period, more_kwh):
        raised = np.array(demand) + more_kwh * np.eye(len(demand))[period]
        return lesson["least_cost"](raised.tolist()) - lesson["least_cost"](demand)

    assert abs(extra_cost(0, 10)) < 1e-6 and extra_cost(3, 10) > 5 * 10 * duals[3]
    assert "$109.00" in lesson["dual_and_new_solve"](10)
    assert extra_cost(3, supply[2]) == pytest.approx(supply[2] * duals[3])
    assert usual.fleets[0].stored.any() and not free.fleets[0].stored.any()
    assert free.order_count > usual.order_count
    yield f"periods and life: {lesson['m']}; {lesson['n']}"
    yield f"supply by age: {supply[0]} kWh; {listed(supply[1:])}"
    yield "given: Z is 1 or 0; the start is period 0, age 0; new units have age 0"
    yield "given: a safe big M, 1,000,000"
    yield f"demands: {listed(demand)} kWh, at time point 1"
    yield f"printed big M: {demand[1]}/{supply[-1]}"
    yield "mended big M: " + listed(map("{}/{}".format, demand[1:], supply))
    yield "given: a small demand, 50 kWh"
    yield f"its printed big M: 50/{supply[-1]}"
    yield f"the starting units' last period: {lesson['n'] - 1 - np.flatnonzero(lesson['N'])[0]}"


def game(lesson):
    problem = Plant(lesson["rounds"]["Warm-up"]).problem
    unit = problem.types[0]
    supply = unit.supply_kwh[:, 0]
    (age,) = np.flatnonzero(unit.initial_units)
    owned = unit.initial_units[age]
    first = int(lesson["rounds"]["Warm-up"].horizon.start[:4])
    yield f"life and starting age: {unit.life}; {age}"
    assert all(p.baseline_cost < 1.02 * p.bound for p in table5.quick_plans().values())
    yield "the rule of thumb is within 2%"
    yield f"an order in {first} must last until {first + 3}"
    yield f"the old units give, in {first}, {owned * supply[age]} kWh"
    yield f"and in {first + 1}, {owned * supply[age + 1]}"
    yield f"they are gone in {first + unit.life - age}"
    yield f"the new ones then give {supply[2]} kWh, for a demand of {problem.demand_kwh[2]}"


def reproduction(_):
    case = table5.paper_case(9)
    unit = case.battery[0]
    problem = Plant(case).problem
    first = case.demand.us_sales_from_year
    prices = problem.types[0].price
    free = unit.initial_units[0]
    mean_kwh = round(problem.demand_kwh.mean())
    lives = [Plant(table5.paper_case(life)).problem.types[0].life for life in table5.TABLE_V]
    declines = np.arange(0.2, 0.325, 0.005)
    printed = np.array([row.heuristic_cost for row in table5.TABLE_V.values()])
    costs = [table5.heuristic_costs(salvage_decline_per_year=s).values() for s in declines]
    errors = np.array([list(each) / printed - 1 for each in costs])
    closest = abs(errors).max(axis=1).argmin()
    assert declines[closest] == pytest.approx(unit.salvage_decline_per_year, abs=0.011)
    assert errors[closest].min() < 0 < errors[closest].max()
    yield f"the dots come closest near {unit.salvage_decline_per_year:.1%}"
    yield f"salvage: {problem.types[0].salvage[1, 1]:g}, or {unit.salvage_fraction:.0%}"
    yield f"in its formula: {unit.salvage_fraction}"
    yield f"horizon: {problem.periods}, from {first} to {first + case.horizon.months // 12 - 1}"
    yield f"a unit: {unit.unit_capacity_kwh} kWh at {unit.usage_rate:.0%}"
    assert unit.om_cost == unit.storage_cost
    yield f"price, running and order costs: {unit.unit_price}; {unit.om_cost}; {unit.order_cost}"
    yield f"inflation: {prices[1] / prices[0] - 1:.2%}"
    yield f"starting units: {free}"
    yield f"lives: {listed(lives)}"
    yield f"the film: {1e6 * paper.LFP_FILM_THICKNESS_M:.1f} µm"
    yield f"the decline of salvage: {unit.salvage_decline_per_year:.1%}"
    yield f"mean demand: 1,000 times too large, so {mean_kwh} kWh"
    yield f"windows: {listed(WINDOW_YEARS)}"
    for life, row in table5.TABLE_V.items():
        plan = solve(table5.paper_case(life), time_limit_s=120)
        assert plan.cost == pytest.approx(row.optimal_cost, rel=1e-3)
        assert tuple(plan.statistics["purchase_time_points"]) == row.purchase_time_points
    yield "the optima agree within 0.1%"
    yield f"a life of {lives[-1]} fits {problem.periods / lives[-1]} times"
    early = Plant(change(case, us_sales_from_year=1974)).problem.demand_kwh.mean()
    yield f"{free} free units; from 1974 to {first}, demand grows {round(mean_kwh / early)} times"
    yield f"the printed mean: {1000 * mean_kwh} kWh"
    yield f"a unit gives {unit.unit_capacity_kwh} × {unit.usage_rate} kWh"
    printed_fleet = 1000 * mean_kwh / (unit.unit_capacity_kwh * unit.usage_rate)
    dearest = max(row.heuristic_cost for row in table5.TABLE_V.values())
    assert printed_fleet * unit.unit_price > 100 * dearest
    yield f"that fleet costs over 100 times any plan; starting units: {free}"
    yield "given: a life of 9, from 80% to 40%"
    yield "given: a life of 9, from 1974 to 2014"


def formulations(lesson):
    printed, cumulative, cut = lesson["trees"].values()
    assert len(printed.splits) > 2 * len(cumulative.splits) > 2 * len(cut.splits)
    assert printed.root.bound == pytest.approx(cumulative.root.bound)
    assert cut.root.bound > printed.root.bound + 1
    others = [[250, 320, 380, 430], [250, 330, 380, 460]]
    assert any(
        len(branch_and_bound(other, "lot_sizing").splits)
        > len(branch_and_bound(other, "cumulative").splits)
        for other in (change(tiny_plant(), kwh=demand) for demand in others)
    ), "for some other demands, the cuts make the tree larger"
    lifts = []
    for case in lesson["cases"].values():
        bounds = lp_bounds(case)
        cost = quick(case).cost
        assert bounds["cumulative"] == pytest.approx(bounds["printed"], rel=1e-7)
        lift = bounds["lot_sizing"] - bounds["printed"]
        lifts.append((lift / cost, lift / (cost - bounds["printed"])))
    assert max(lifts[:2])[0] < 0.003 < 0.01 < lifts[2][0], "cuts do little for the paper's cases"
    assert lifts[2][1] > 0.5, "cuts close most of the plant's gap"
    yield "given: a fraction, 2.4; 2.4; 2.4"
    yield "given: a split, 164 or 165"
    yield "given: a fraction of an order, 0.1"
    yield "given: a life of 3"
    yield "given: a fleet, 5 new, none of age 1, 3 of age 2; its retention, 1; 0.9; 0.8"
    yield f"weights: {listed(-np.diff([1, 0.9, 0.8, 0]), '{:.1f}')}"
    yield "the same sum by age: 5 × 1 + 3 × 0.8"
    yield "given: a loose big M, 1,000 times"


def real_plant(lesson):
    case = lesson["plant"]
    unit = case.battery[0]
    demand = case.demand
    finance = case.finance
    cell = unit.cell
    problem = Plant(case).problem
    years = case.horizon.months // 12
    container_mwh = unit.unit_capacity_kwh / 1000
    yield f"contract: {demand.kwh / 1000} MWh for {years} years"
    costs = cost_by_interval(case)
    assert costs[years] - costs[years // 2] > 2e6 and min(costs, key=costs.get) == 2
    for inputs, is_longer in [
        ({"order_cost": 2e6}, True),
        ({"price_change_per_year": -0.1}, False),
    ]:
        moved = cost_by_interval(change(case, **inputs))
        assert (moved[4] - moved[1] < costs[4] - costs[1]) == is_longer
    worth = problem.discount[4] * problem.types[0].price[4] / unit.unit_price
    yield f"a year's wait saves {1 - worth:.0%}"
    yield f"the last year: {years - 1}; the horizon: {years}"
    yield f"that is {demand.power_kw / 1000} MW for {demand.kwh / demand.power_kw} hours"
    yield f"start: {case.horizon.start[:4]}"
    yield f"container: {container_mwh} MWh"
    yield f"price: {unit.unit_price / 1e6} million; given: its source, 2024"
    yield f"price change: −{-unit.price_change_per_year:.1%}; given: its source runs to 2035"
    yield f"discount rate: {finance.discount_rate_per_year:.2%}"
    yield f"cell: {cell.model}; given: its source, 2023"
    yield f"duty: {cell.depth_of_discharge:.0%} at {cell.temperature_c} °C"
    yield f"usage rate and efficiency: {unit.usage_rate:.0%}; {unit.discharge_efficiency:.0%}"
    yield f"end of life: {cell.end_of_life:.0%}"
    yield f"order and running costs: {unit.order_cost}; {unit.om_cost}"
    yield f"inflation: {finance.inflation_per_year:.0%}"
    yield "given: a purchase would count 2 times"
    yield f"years that the paper's cell lasts at most: {math.ceil(max(table5.TABLE_V) / 4)}"
    yield f"pack derating: {cell.pack_derating:.0%}"
    assert problem.types[0].life >= problem.periods, "the first containers outlive the contract"
    for harder in ({"pack_derating": 0.5}, {"temperature_c": 45}):
        assert Plant(change(case, **harder)).problem.types[0].life < problem.periods
    assert min(cost_by_interval(case).values()) < 1.01 * quick(case).cost
    yield "a fixed interval is within 1%"
    yield f"overbuilding lasts {years} years"
    shares = [cell.depth_of_discharge, unit.discharge_efficiency, unit.usage_rate]
    yield f"a new container: {container_mwh}; {listed(shares)} MWh; and one after {years} years"
    yield "given: a purchase in year 10"
    yield f"its factors: {1 + unit.price_change_per_year:g}; {1 + finance.discount_rate_per_year:g}"
    yield "their power: 10"
    yield f"a dear order: {10 * unit.order_cost / 1e6} million, or 10 times"


def risk(lesson):
    scenario = lesson["scenario"]
    first = scenario.demand.us_sales_from_year
    test = StressTest(lesson["plan"], demand_spread=0.01).run()
    wide = StressTest(lesson["plan"], demand_spread=0.1).run()
    assert test.summary["reliability"] < wide.summary["reliability"] + 0.1 < 0.5
    assert test.table["shortfall_probability"].max() == pytest.approx(0.5, abs=0.06)
    yield "a spread of 1% falls short with a chance of 50%"
    yield f"life: {Plant(scenario).problem.types[0].life}"
    yield "percentiles: " + listed(PERCENTILES[::2], "{}%")
    yield f"quarters: {scenario.horizon.periods}"
    yield f"demand: {first} to {first + scenario.horizon.months // 12 - 1}"
    yield "given: a chance of 95% in 20 quarters, which is 0.95 to the power 20"
    yield "given: 950 of 1,000 futures, and 1.96 standard errors"
    yield "given: a spread of 3%, and a target of 95%"


def cycle_cost(lesson):
    case = lesson["plant"]
    mwh = case.demand.kwh / 1000
    efficiency = case.revenue.round_trip_efficiency
    yield f"plant: {case.demand.power_kw / 1000} MW and {mwh} MWh"
    yield f"horizon: {case.horizon.months // 12} years, and promised to nobody: {mwh} MWh"
    yield "given: a wear price from 0 to 40"
    flat_out, small, higher, high = (quick(case, wear_price_per_mwh=w) for w in (0, 3, 9, 40))
    assert flat_out.periods["shortfall_kwh"].iloc[-2] > case.demand.kwh / 2, "the last year is lost"
    assert small.periods["retired_at_end_of_life"][:-1].sum() == 0
    assert higher.statistics["units_bought"] < small.statistics["units_bought"]
    assert flat_out.profit < small.profit < higher.profit > high.profit
    yield f"given: a price of 40, and a wear price of 20; round trip: {efficiency:.0%}"
    yield f"the least selling price: 40 / {efficiency} + 20"
    yield "given: a wear price from 0 to 20, and an end of life of 80%"
    given, cheap, valued = (
        WearSweep(change(case, **inputs)).run()
        for inputs in ({}, {"unit_price": 90_000}, {"residual_value": "remaining_life"})
    )
    prices = [sweep.best.wear_price_per_mwh for sweep in (cheap, given, valued)]
    assert prices == sorted(prices)
    assert given.usual_guess.wear_price_per_mwh > given.best.wear_price_per_mwh
    assert 5 * given.gain_over(given.usual_guess) < given.gain_over(given.ignoring_wear)


def inputs(lesson):
    tornado, break_even, together, _ = (getattr(p, "compute", None) for p in lesson["panels"])

    def ranking(**doubts):
        return list(tornado(**doubts).ranking["input"])

    assert ranking()[0] == ranking(price=0.01)[-1] == "unit_price"
    assert ranking(price=0.06, payment=0.06)[0] == "capacity_payment_per_year"
    assert set(ranking()[2:]) == {"cycles_per_year", "pack_derating"}
    assert tornado().table["profit"].min() > 0
    growth = Plant(lesson["plant"]).value_in_force("escalation_per_year")
    yield f"the payment: {lesson['PAYMENT'] / 1e6} million, and its growth: {growth:.0%}"
    usual, dearer = (break_even(rise).crossings[0].value for rise in (0, 0.1))
    assert 1 < dearer / usual < 1.1
    yield "given: containers that cost 10% more"
    given, *alone, both = together(cycles_per_year=440, pack_derating=0.35)
    assert given.profit - both.profit > 3 * sum(given.profit - plan.profit for plan in alone)
    lives = [plan.plant.problem.types[0].life for plan in (*alone, both)]
    assert lives[2] < given.plant.problem.periods <= min(lives[:2])
    assert both.run_on, "the warning says what running the units on is worth"
    study = GlobalSensitivity(lesson["with_doubts"](), outcome="profit", samples=64).run()
    indices = study.indices.set_index("input")
    interaction = (indices["total"] - indices["first_order"]).sort_values()
    assert set(interaction.index[2:]) == {"cycles_per_year", "pack_derating"}
    assert study.summary["chance_of_loss"] > 0
    first_order = study.summary["first_order_units"]
    assert first_order["highest"] < 1.05 * first_order["lowest"]
    yield "given: 1% on the price, and 1% on the payment"


CLAIMS = [fade, milp, game, reproduction, formulations, real_plant, risk, cycle_cost, inputs]


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_every_figure_in_the_text_is_accounted_for(number):
    computed = "; ".join(CLAIMS[number - 1](run(number)))
    assert figures(prose(LESSONS[number - 1])) == figures(computed)


@pytest.mark.parametrize(
    ("text", "is_same"),
    [
        ("Over 20 years, 4 K of heat takes 25% (see Eq. 3), then 12 K.", True),
        ("Heat of 4 K, and later 12 K, costs **a good** 25% in a twenty-year life.", True),
        ("Over 20 years, 5 K of heat takes 25%, then 12 K.", False),
        ("Over 20 years, 12 K of heat takes 25%, then 4 K.", False),
        ("Over 20 years, 4 °C of heat takes 25%, then 12 K.", False),
        ("Over ten years, 4 K of heat takes 25%, then 12 K.", False),
        ("Over 20 years, 4 K of heat takes 25%, then 12 K, or $x_1 = 0.5$.", False),
        ("Over 20 years, 4 K of heat takes 25%, then 12 K, or **7**.", False),
    ],
)
def test_figures_are_told_from_wording(text, is_same):
    assert (figures(text) == figures("4 K; 12 K; 25%; 20")) == is_same


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_what_follows_a_question_is_folded(path):
    """A question is set in bold, in the last paragraph above a live figure."""
    cells = read(path).cells
    following = [
        after.source
        for before, live, after in zip(cells, cells[1:], cells[2:], strict=False)
        if before.cell_type == "markdown" and "**" in before.source.split("\n\n")[-1]
        if live.cell_type == "code"
    ]
    assert following
    for text in following:
        assert '<details class="bt-answer">' in text.partition("**1.**")[0]
