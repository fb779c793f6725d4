"""What a guarantee makes of its inputs. The figures are worked by hand from docs/plant.md."""

import re
import tomllib

import numpy as np
import pytest
from pytest import approx

from battam_core import (
    InputError,
    Scenario,
    Sweep,
    Tornado,
    change,
    example,
    load_scenario,
    predict_life,
    save_scenario,
    solve,
)
from battam_core.editing.conversion import as_guarantee, doubtful_keys
from battam_core.editing.new_plant import new_plant
from battam_core.editing.typing_in import set_input
from battam_core.io.exports.link import from_query, to_query
from battam_core.plant.plant import Plant
from battam_core.scenario.toml import to_toml
from tests.helpers import DATA, battery, contract, plant

LFP = {"model": "LFP-250Ah", "end_of_life": 0.7}
TESTED = {"model": "measured", "retention_by_cycle": [[7300, 0.6]], "end_of_life": 0.6}


def unit(scenario):
    return Plant(scenario).problem.types[0]


def warnings(scenario):
    return " ".join(Plant(scenario).warnings)


def test_a_warranty_runs_to_its_last_year_and_counts_each_years_end():
    supply_kwh = unit(contract()).supply_kwh
    assert len(supply_kwh) == 20
    assert supply_kwh[[0, 1, 4, 9, 19], 0] == approx([950, 932.5, 880, 800, 650])


def test_a_typed_end_of_life_cuts_the_warranty_and_the_life_is_rounded_down():
    assert unit(contract(end_of_life=0.75)).life == 13  # 13.33 years
    assert unit(contract(end_of_life=0.7405)).life == 13  # 13.97 years
    assert unit(contract(end_of_life=0.74)).life == 14
    assert unit(contract(pack_derating=0.22)).life == 15  # 15.6 years


def test_depth_efficiency_and_usage_each_count_once():
    scenario = contract(depth_of_discharge=0.8, discharge_efficiency=0.9, usage_rate=0.5)
    assert unit(scenario).supply_kwh[0, 0] == approx(1000 * 0.95 * 0.8 * 0.9 * 0.5)


def test_power_limits_a_unit_until_it_has_faded():
    scenario = contract(power_kw=50_000, unit_power_kw=400, usage_rate=0.5)
    assert unit(scenario).supply_kwh[[0, 9, 19], 0] == approx([400, 400, 325])
    assert unit(change(scenario, scale=3)).supply_kwh[0, 0] == approx(400)
    assert unit(change(scenario, power_kw=None)).supply_kwh[0, 0] == approx(475)


def test_power_limits_a_unit_by_the_hours_of_each_period():
    kwh = [0, 50_000, *[100_000] * 18]
    scenario = contract(kwh=kwh, power_kw=50_000, unit_power_kw=400, usage_rate=0.5)
    assert unit(scenario).supply_kwh[0, :3] == approx([475, 200, 400])
    assert "unit_power_kw" in warnings(scenario), "the limit is named"
    assert "unit_power_kw" not in warnings(change(scenario, unit_power_kw=2000))


def test_a_contract_that_declines_at_constant_power_needs_no_more_units_than_its_first_year():
    plan = solve(load_scenario(DATA / "plant_declining_contract.toml"))
    assert (plan.statistics["units_bought"], plan.status) == (4, "optimal")
    assert plan.periods["supply_kwh"].tolist() == [20_000, 14_000, 0]
    assert plan.capacity_margin == approx(0)


def test_a_plant_on_one_of_the_papers_cells_is_told_its_life_and_the_alternative():
    by_default = load_scenario(DATA / "plant_no_cell_named.toml")
    assert re.search(r"LFP cell, by default, .* 3\.0 years.*LFP-250Ah", warnings(by_default))
    assert "small NMC cell" in warnings(change(by_default, model="NMC"))
    assert "paper's small" not in warnings(change(by_default, model="LFP-250Ah"))
    assert "paper's small" not in warnings(example("paper_life09"))


@pytest.mark.parametrize("model", ["LFP", "NMC", "NCA", "LFP-250Ah", "NMC-50Ah"])
def test_the_contracts_duty_ages_every_cell_model(model):
    keys = {"cycles_per_year": 730, "usage_rate": 0.75, "power_kw": 50_000}
    kind = unit(contract({"model": model}, months_per_period=1, **keys))
    life = predict_life(model, cycles_per_day=1.5, c_rate=0.45)
    assert kind.life == int(life.months)
    assert kind.retention == approx(life.retention(np.arange(1, kind.life + 1)))
    assert kind.supply_kwh[:, 0] == approx(kind.retention * 1000 * 0.9 * 0.75)


def test_a_tests_cycles_are_at_the_plants_depth_unless_its_own_is_typed():
    assert unit(contract(TESTED)).supply_kwh[9, 0] == approx(800)
    assert unit(contract(TESTED, depth_of_discharge=0.5)).supply_kwh[9, 0] == approx(400)
    scaled = contract(TESTED, depth_of_discharge=0.5, test_depth_of_discharge=1)
    assert (unit(scaled).supply_kwh[9, 0], unit(scaled).life) == (approx(450), 40)


def test_a_list_is_used_as_typed_and_resampled_to_the_safe_side():
    typed = battery(retention=[1, 0.9, 0.8, 0.7, 0.6], initial_units=[1, 2, 3])
    scenario = plant([10] * 6, typed, kind="guarantee")
    assert unit(scenario).supply_kwh[:, 0] == approx([10, 9, 8, 7, 6])
    assert "duty does not" in warnings(scenario)
    (longer,) = change(scenario, months_per_period=24).battery
    assert (longer.retention, longer.initial_units) == ((0.9, 0.7), (1, 5))
    assert unit(change(scenario, life_months=35)).retention == approx([0.9286, 0.7571], abs=1e-4)


def test_files_round_a_fleets_ages_up_and_keep_the_guarantee(tmp_path):
    (tmp_path / "fleet.csv").write_text("Age (months),Units\n0,1\n12,2\n13,4\n")
    (tmp_path / "need.csv").write_text("Year,Capacity (MWh)\n2030,100\n2031,120\n")
    (tmp_path / "vendor.csv").write_text("Year,SOH (%)\n0,100\n1,96\n5,88\n10,80\n15,72\n")
    text = to_toml(contract()).replace("kwh = 100000.0", 'file = "need.csv"')
    text = text.partition("[battery.cell]")[0] + 'fleet_file = "fleet.csv"\n'
    (tmp_path / "a.toml").write_text(text + '[battery.cell]\nfile = "vendor.csv"\n')
    scenario = load_scenario(tmp_path / "a.toml")
    assert scenario.is_guarantee
    assert scenario.battery[0].initial_units == (1, 2, 4)
    assert Plant(scenario).problem.demand_kwh[:2] == approx([100_000, 120_000])
    assert unit(scenario).life == 15


@pytest.mark.parametrize(
    ("scenario", "field", "cause"),
    [
        (contract(LFP, cycles_per_day=2), "battery[1].cell.cycles_per_day", "365, the default"),
        (contract(LFP, cycles_per_day=1.011), "battery[1].cell.cycles_per_day", "one duty"),
        (contract(cycles_per_year=366), "demand.cycles_per_year", "vendor for the table"),
        (contract(test_depth_of_discharge=0.8), "demand.cycles_per_year", "up to 292 cycles"),
        (contract({"model": "LFP"}, temperature_c=55), "horizon.months_per_period", "lasts only"),
        (contract(power_kw=25), "demand.power_kw", "4,000 hours"),
    ],
)
def test_contradictions_name_their_field_and_cause(scenario, field, cause):
    with pytest.raises(InputError) as refusal:
        solve(scenario, quick=True)
    assert refusal.value.field == field
    assert cause in refusal.value.cause


def test_duties_that_agree_are_accepted_and_move_together():
    scenario = contract(LFP, cycles_per_day=1.009)
    assert unit(scenario).life == unit(contract(LFP)).life
    assert unit(change(scenario, cycles_per_year=730)).life < unit(scenario).life
    assert unit(contract(cycles_per_year=500, warranty_cycles_per_year=500)).life == 20


def test_studies_stay_within_the_warranty():
    assert max(Sweep(contract(), "cycles_per_year", 5).x.values) == 365
    tornado = Tornado(contract(periods=3, selling_price_per_kwh=0.1, power_kw=25_000)).run()
    assert {point.status for point in tornado.points} <= {"quick", "optimal"}
    moved = {key.rpartition(".")[2] for key in tornado.ranking["input"]}
    assert {"unit_price", "cycles_per_year", "discount_rate_per_year", "pack_derating"} <= moved
    assert not moved & {"scale", "periods", "power_kw", "cycles_per_day"}


def test_defaults_are_listed_and_stay_defaults_through_files_links_and_edits(tmp_path):
    scenario = contract(selling_price_per_kwh=0.1)
    defaults = Plant(scenario).defaults
    assert (
        defaults.items()
        >= {
            "demand.cycles_per_year": 365,
            "battery[1].cell.depth_of_discharge": 1,
            "battery[1].cell.end_of_life": 0.65,
            "battery[1].cell.warranty_cycles_per_year": 365,
            "battery[1].discharge_efficiency": 1,
            "finance.timing": "middle",
            "revenue.market_limit_kwh": 0,
        }.items()
    )
    assert "finance.discount_rate_per_year" not in defaults
    save_scenario(scenario, tmp_path / "a.toml")
    for again in (
        load_scenario(tmp_path / "a.toml"),
        from_query(to_query(scenario, {}))[0],
        Scenario.from_dict(scenario.to_dict()),
        change(change(scenario, months_per_period=3), months_per_period=12, months_per_value=None),
    ):
        assert (again, Plant(again).defaults) == (scenario, defaults)
    assert change(scenario, end_of_life=0.75) != scenario


def test_converting_a_saved_file_asks_about_the_defaults_in_it():
    typed = contract(kind="capacity")
    assert as_guarantee(typed) == contract()
    saved = Scenario.from_dict(tomllib.loads(to_toml(typed)))
    life, depth = doubtful_keys(saved)
    with pytest.raises(InputError, match="end_of_life: equals a default"):
        set_input(saved, "kind", "guarantee", scale_price=True)
    whole, cut = (unit(as_guarantee(saved, {life: meant, depth: meant})) for meant in (False, True))
    assert (whole.life, whole.supply_kwh[0, 0]) == (20, approx(950))
    assert (cut.life, cut.supply_kwh[0, 0]) == (13, approx(855))


def test_converting_keeps_a_duty_that_was_chosen():
    there = as_guarantee(contract(LFP, kind="capacity", cycles_per_day=2))
    assert there.demand.cycles_per_year == 730
    assert set_input(there, "kind", "capacity", True).battery[0].cell.cycles_per_day == 2


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (contract(kind="capacity"), "after 13 years of a 20-year warranty"),
        (contract(end_of_life=0.75), "Leave it out to use all of it"),
        (contract(kind="capacity", selling_price_per_kwh=1, market_limit_kwh=0), "985 full cycles"),
        (contract(kind="capacity", unit_power_kw=5), "battery[1].unit_power_kw is ignored"),
        (contract(unit_price=250), "$0.250 for each kWh"),
        (contract(unit_price=250e6), "$250,000 for each kWh"),
        (contract(tax_credit_fraction=0.3), "favours overbuilding"),
        (contract(initial_units=[0, 5]), "5 units is valued at 0"),
        (contract(LFP, temperature_c=35), "rewards heat"),
        (contract(LFP, temperature_c=10, c_rate=0.17), "0.16C at 10 °C"),
        (contract({"model": "NMC-50Ah"}, temperature_c=10, c_rate=0.31), "0.3C at 10 °C"),
    ],
)
def test_doubtful_inputs_are_named(scenario, words):
    assert words in warnings(scenario)


def test_sound_inputs_get_no_warning():
    for scenario in (
        contract(),
        contract(LFP),
        contract(kind="capacity", end_of_life=0.65),
        contract({"model": "NMC-50Ah"}, temperature_c=35),
        contract({"model": "NMC-50Ah"}, temperature_c=10, c_rate=0.3),
    ):
        assert warnings(scenario) == ""


def test_a_capacity_plan_warns_where_the_order_of_its_types_decides():
    types = [
        battery(name=name, retention=None, cell=LFP | {"cycles_per_day": daily})
        for name, daily in (("A", 1), ("B", 2))
    ]
    scenario = plant([10], *types, kind="capacity")
    assert "order of" in warnings(scenario)
    assert warnings(change(scenario, cycles_per_year=300)) == ""


@pytest.mark.parametrize(("power_mw", "hours"), [(100, 4), (0.25, 2), (1200, 8)])
def test_a_new_plant_of_any_size_gets_a_close_plan(power_mw, hours):
    plan = solve(new_plant(power_mw, hours, 15, 300, 200, "LFP-250Ah"), quick=True)
    first = plan.orders.iloc[0]
    assert first["unit_price"] / (1000 * first["mwh"] / first["units"]) == approx(200)
    assert 1.1 < first["mwh"] / (power_mw * hours) < 1.5
    assert plan.years["discharged_kwh"].sum() == approx(1000 * power_mw * hours * 300 * 15)
    assert plan.gap < 0.03
