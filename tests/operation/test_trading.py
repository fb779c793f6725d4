"""A scenario with prices or a logged duty: its plan, its money, its search and its files."""

import json

import numpy as np
import openpyxl
import pytest
from pytest import approx

import battam_core as battam
from battam_core import InputError, Scenario, WearSweep, change, dispatch, example, solve
from battam_core.io.exports.link import from_query, to_address
from battam_core.operation.series import made_up_file, made_up_prices
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import example_text
from battam_core.studies.axes import variable_inputs
from tests.helpers import contract

PLANT = example("trading_plant")
WEEKS = {"step_minutes": 60, "values": made_up_prices().values[:336]}
SMALL = change(PLANT, prices=WEEKS, periods=5, model="LFP", wear_price_per_mwh=None)
LOG = {"step_minutes": 360, "values": [0.05, 1, 1, 0.05]}


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture(scope="module")
def sweep():
    return WearSweep(SMALL).run()


def test_the_money_is_the_dispatchs_and_the_wear_price_is_never_paid():
    plan = solve(change(PLANT, capture_rate=0.8, escalation_per_year=0.01), quick=True)
    year, years = dispatch("made-up year", 30_000, 90_000, 0.86, 20), np.arange(20)
    worth = (1.01**years / 1.06 ** (years + 0.5)).sum()
    assert plan.profit == approx(0.8 * year.margin * worth - plan.cost)
    assert plan.years["discharged_kwh"].tolist()[1:-1] == approx([year.discharged_kwh] * 20)
    present_kwh = year.discharged_kwh * (1.06 ** -(years + 0.5)).sum()
    assert plan.lcos_per_kwh == approx((plan.cost + year.charging_cost * worth) / present_kwh)
    assert plan.capacity_margin >= 0 and plan.irr is not None
    assert "perfect foresight" in plan.warnings[0]


def test_a_study_of_the_capture_rate_warns_once_of_foresight_and_for_every_point():
    study = battam.Sweep(PLANT, "capture_rate", [0.8, 0.9, 1]).run()
    (caveat,) = (text for text in study.warnings if "perfect foresight" in text)
    assert all(caveat in point.warnings for point in study.points)


def test_the_cells_age_under_the_dispatch():
    stored = dispatch("made-up year", 30_000, 90_000, 0.86, 20).stored_kwh
    duty = {"step_minutes": 60, "values": 1 - 0.9 * (1 - stored / 90_000)}
    life = battam.predict_life("LFP-250Ah", duty=duty, pack_derating=0.2)
    retention = solve(PLANT, quick=True).solution.problem.types[0].retention
    assert retention[:5] == approx(life.retention([12, 24, 36, 48, 60]), abs=1e-6)


def test_the_search_beats_its_grid_and_reports_its_gains(sweep):
    best, document = sweep.best, json.loads(json.dumps(sweep.to_dict(), allow_nan=False))
    assert document["best"] in document["points"]
    assert document["points"][0] == document["ignoring_wear"]
    assert document["points"][0]["wear_price_per_mwh"] == 0
    assert document["gain_over_ignoring_wear"] == best.profit - sweep.points[0].profit > 0
    assert document["gain_over_usual_guess"] >= 0
    dense = max(sweep.search.point(price).profit for price in range(0, 120, 8))
    assert best.profit > dense - 0.003 * best.cost


def test_the_usual_guess_is_the_price_over_the_lifetime_throughput():
    life = battam.predict_life(
        "LFP-250Ah", cycles_per_day=1, c_rate=0.3, end_of_life=0.8, pack_derating=0.2
    )
    assert WearSweep(PLANT).search.guess == approx(180_000 / (life.cycles * 0.9), rel=0.002)


def test_without_a_wear_price_everything_uses_the_best(sweep, tmp_path):
    best, plan = sweep.best, solve(SMALL, quick=True)
    assert (plan.profit, plan.scenario) == (best.profit, SMALL)
    assert plan.defaults["operation.wear_price_per_mwh"] == best.wear_price_per_mwh
    assert "wear_price_per_mwh" not in plan.scenario.to_dict()["operation"]
    assert Plant(plan.scenario).duty.awaits_wear_price  # the price is the plant's, not hidden here
    orders = dict(zip(plan.orders["period"], plan.orders["units"], strict=True))
    assert battam.check(SMALL, orders).profit == approx(plan.profit, rel=0.01)
    typed = change(SMALL, wear_price_per_mwh=best.wear_price_per_mwh)
    assert len(battam.pyomo_model(SMALL).X) == len(battam.pyomo_model(typed).X)
    battam.export(SMALL, tmp_path / "best.lp")
    battam.export(typed, tmp_path / "typed.lp")
    assert (tmp_path / "best.lp").read_bytes() == (tmp_path / "typed.lp").read_bytes()


def test_every_study_runs_on_a_trading_plant():
    found = solve(SMALL, quick=True)
    assert battam.StressTest(found, demand_spread=0.05, draws=50).run().summary["reliability"] < 1
    assert battam.Reliability(SMALL, 0.5, fade_spread=0.1, draws=50).run().chosen
    assert len(battam.Replanning(SMALL).run().summary) == 4
    typed = change(SMALL, wear_price_per_mwh=20)
    assert not battam.Tornado(typed).run().table["cause"].any()
    low, high = battam.Sweep(typed, "capture_rate", [0.5, 1]).run().points
    assert low.cost == high.cost and low.profit < high.profit
    fixed = {"demand.cycles_per_year", "revenue.selling_price_per_kwh", "battery[1].cell.c_rate"}
    assert not fixed & set(variable_inputs(Plant(typed)))


def test_a_warranty_holds_the_search_back_and_refuses_a_lower_price():
    plant = contract(power_kw=50_000, prices=WEEKS, warranty_cycles_per_year=300)
    sweep = WearSweep(plant).run()
    assert max(point.cycles_per_year for point in sweep.points) <= 300
    assert sweep.ignoring_wear.is_held_back and not sweep.best.is_held_back
    assert solve(plant, quick=True).profit == sweep.best.profit
    least = sweep.search.least_price
    with pytest.raises(InputError, match=f"wear_price_per_mwh: is under {least:g}, so it makes"):
        solve(change(plant, wear_price_per_mwh=0), quick=True)


def test_a_price_without_a_plan_is_marked_and_the_search_goes_on():
    sweep = WearSweep(change(SMALL, end_of_life=0.875)).run()
    assert sweep.ignoring_wear.profit is None and "lasts only" in sweep.ignoring_wear.cause
    assert sweep.best.profit is not None and "has no plan" in sweep._repr_html_()
    with pytest.raises(battam.InfeasibleError, match="No wear price"):
        WearSweep(change(SMALL, budget_total=1)).run()


def test_flat_prices_leave_the_plant_idle():
    flat = change(SMALL, prices={"step_minutes": 60, "values": [50] * 24})
    plan = solve(flat, quick=True)
    assert (plan.profit, plan.lcos_per_kwh) == (approx(-plan.cost), None)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("demand", {"cycles_per_year": 365}, "demand.cycles_per_year: cannot go with operation"),
        ("demand", {"power_kw": None}, "demand.power_kw: is required"),
        ("demand", {"kind": "capacity"}, 'demand.kind: must be "guarantee"'),
        ("revenue", {"selling_price_per_kwh": 0.1}, "selling_price_per_kwh: cannot go with"),
        ("revenue", {"charging_price_per_kwh": 0}, "charging_price_per_kwh: cannot go with"),
        ("cell", {"duty": LOG}, "duty_file: cannot go with operation.price_file"),
        ("cell", {"cycles_per_day": 1}, "cycles_per_day: cannot go with"),
        ("operation", {"prices": {"step_minutes": 60, "value": [1]}}, "prices.value: unknown key"),
    ],
)
def test_a_second_duty_or_price_is_refused(table, keys, message):
    tables = PLANT.to_dict()
    (tables["battery"][0] if table == "cell" else tables)[table].update(keys)
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(tables)


def test_one_duty_takes_the_place_of_another():
    steady = example("guarantee_warranty")
    trading = change(steady, prices="made-up year")
    assert trading.demand.cycles_per_year is trading.revenue.selling_price_per_kwh is None
    logged = change(PLANT, duty=LOG, usage_rate=0.5)
    assert logged.operation is logged.revenue is None
    assert Plant(logged).duty.cycles_per_year == approx(365 * 0.95 / 0.9)
    assert any("goes 95% deep" in warning for warning in solve(logged, quick=True).warnings)
    assert Plant(change(PLANT, prices=None)).duty.cycles_per_year == 365


@pytest.mark.parametrize("kind", ["energy", "capacity"])
def test_the_older_kinds_take_a_duty_too(kind):
    scenario = change(example(), kind=kind, duty=LOG, periods=4)
    life = battam.predict_life("LFP", duty=LOG)
    retention = solve(scenario, quick=True).solution.problem.types[0].retention
    assert retention[1] == approx(life.retention([3, 4, 5], usage_rate=0.8).mean())


def test_a_scenario_with_files_is_whole_after_they_have_gone(tmp_path):
    text = example_text("trading_plant").replace('prices = "made-up year"', 'price_file = "y.csv"')
    (tmp_path / "plant.toml").write_text(text + 'climate_file = "y.csv"', "utf-8")
    (tmp_path / "y.csv").write_bytes(made_up_file().replace(b"price_per_mwh", b"EUR/MWh"))
    scenario = battam.load_scenario(tmp_path / "plant.toml")
    (tmp_path / "y.csv").unlink()
    plan = solve(scenario, quick=True)
    assert any("in EUR" in warning for warning in plan.warnings)
    for name in ("whole.toml", "plan.xlsx", "report.html", "plan.csv"):
        battam.export(plan, tmp_path / name)
    reopened = battam.load_scenario(tmp_path / "whole.toml")
    assert reopened == scenario == from_query(*to_address(scenario, {}).split("#"))[0]
    again = solve(reopened, quick=True)
    assert (again.profit, again.warnings) == (plan.profit, plan.warnings)
    lists = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Input lists"]
    assert (lists.max_row, lists["B2"].value) == (8761, 66.43)
    assert "y.csv: EUR/MWh (365 days" in (tmp_path / "report.html").read_text("utf-8")
    assert battam.differences(PLANT, scenario)["label"].tolist() == ["Prices", "Climate"]
    assert len(to_address(PLANT, {})) < 1000


def test_a_merchant_that_cannot_pay_is_told_to_build_nothing():
    sweep = WearSweep(change(example("merchant_plant"), capture_rate=0.3, periods=5)).run()
    assert (sweep.best.is_built, sweep.best.profit) == (False, approx(0, abs=1e-3))
    assert "build nothing" in sweep._repr_html_()
    assert "best wear price" not in sweep._repr_html_()
