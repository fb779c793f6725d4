"""The Your data sheet, without a browser."""

import numpy as np
import pandas as pd
import pytest

from battam_core import change, example, solve
from battam_core.editing.edits import remove_battery_type
from battam_core.editing.typing_in import set_input
from battam_core.io.readers.limits import LARGEST_FILE_BYTES
from battam_core.plant.plant import Plant
from battam_core.scenario.examples import EXAMPLES
from battam_core.widgets.state import AppState
from battam_core.widgets.uploads import samples
from battam_core.widgets.uploads.tab import DataTab
from tests.widgets.test_controls import page_text, shown


def panel_of(kind, scenario=None):
    tab = shown(DataTab(AppState(scenario)))
    tab.choice.value = kind
    return tab.sections[kind]


def give(panel, *files):
    panel.take([(name, memoryview(text.encode())) for name, text in files])
    panel.wait()


def correct(panel, option, value, card=0):
    panel.cards[card].entries[option].entry.value = value
    panel.wait()


def use(panel):
    assert not panel.use.disabled
    panel.use.click()
    panel.wait()
    assert panel.state.notice is None
    assert "now uses" in page_text(panel)
    return panel.state.scenario


def monthly(header, value, years=1, missing=None):
    rows = [f"{2010 + n // 12}-{n % 12 + 1:02},{value}" for n in range(12 * years) if n != missing]
    return "load.csv", "\n".join([f"Month,{header}", *rows])


def cell_test(temperature_c, life_cycles):
    rows = [f"{n},{100 * (1 - 0.2 * n / life_cycles):.3f}" for n in range(0, 1001, 40)]
    return f"cell_{temperature_c}C.csv", "\n".join(["Cycle,Capacity (Ah)", *rows])


def test_a_nations_load_is_scaled_to_the_plant_unless_the_user_says_otherwise():
    panel = panel_of("Demand")
    before = panel.state.scenario
    give(panel, monthly("Load (GWh)", 5000))
    assert panel.state.scenario == before
    scenario = use(panel)
    assert Plant(scenario).demand.kwh.mean() == pytest.approx(
        Plant(before).demand.kwh.mean(), rel=0.02
    )
    assert (scenario.horizon.start, scenario.horizon.periods) == ("2010-01", 20)

    for key, text in {"scale": "0.0001", "growth_per_year": "10", "periods": "8"}.items():
        panel.settings[key].entry.value = text
    assert Plant(use(panel)).demand.kwh == pytest.approx([1.5e6] * 4 + [1.65e6] * 4)


@pytest.mark.parametrize(
    ("before", "after"), [("2011-01", "2011-01"), ("2021-01", "2021-01"), ("2040-01", "2014-01")]
)
def test_a_plants_load_keeps_its_size_and_any_start_that_suits_it(before, after):
    panel = panel_of("Demand", change(example(), start=before))
    give(panel, monthly("Load (MWh)", 400, years=9))
    scenario = use(panel)
    assert (scenario.demand.scale, scenario.horizon.start) == (1, after)


@pytest.mark.parametrize(
    ("key", "text"), [("start", "1999-01"), ("start", "soon"), ("scale", "x"), ("periods", "2.5")]
)
def test_a_bad_setting_is_explained_and_not_applied(key, text):
    panel = panel_of("Demand")
    give(panel, monthly("Load (MWh)", 300))
    panel.settings[key].entry.value = text
    assert "Nothing was changed" in page_text(panel.settings[key])
    assert Plant(use(panel)).demand.kwh == pytest.approx([9e5] * 20)


def test_a_question_is_asked_and_only_the_answer_is_sent_back():
    panel = panel_of("Demand")
    give(panel, monthly("<b>x</b>", 300))
    assert "is the unit" in page_text(panel)
    assert "<b>x</b>" not in page_text(panel)
    assert panel.use.disabled
    correct(panel, "unit", "MWh")
    assert panel.cards[0].source.corrections == {"unit": "MWh"}
    assert use(panel).demand.kwh == (3e5,) * 12


def test_power_on_a_plant_planned_by_capacity_is_read_as_energy_with_a_caution():
    panel = panel_of("Demand", change(example(), kind="capacity"))
    give(panel, monthly("Load (kW)", 400))
    assert "Unit capacity will" in page_text(panel)
    assert use(panel).demand.kind == "energy"


@pytest.mark.parametrize("name", ["guarantee_cell", "trading_plant"])
@pytest.mark.parametrize("unit", ["kW", "kWh"])
def test_a_guarantee_refuses_an_hourly_load_and_says_what_it_takes(name, unit):
    panel = panel_of("Demand", example(name))
    hours = pd.date_range("2030-01-01", periods=24 * 31, freq="h")
    give(panel, ("load.csv", "\n".join([f"Time,Load ({unit})", *(f"{t},900" for t in hours)])))
    assert panel.use.disabled and "guarantees a capacity" in page_text(panel)
    assert panel.state.scenario == example(name)


def test_undated_values_follow_the_period_length():
    panel = panel_of("Demand")
    give(panel, ("column", "MWh\n900\n950\n990\n970"))
    panel.state.scenario = change(panel.state.scenario, months_per_period=12)
    panel.wait()
    assert use(panel).demand.months_per_value == 12


def test_an_oversize_file_changes_nothing_and_a_replaced_file_is_released():
    panel = panel_of("Demand")
    give(panel, monthly("Load (MWh)", 300))
    first = panel.cards[0].source
    panel.take([("huge.csv", memoryview(bytes(LARGEST_FILE_BYTES + 1)))])
    assert "larger than" in page_text(panel)
    assert use(panel).demand.kwh == (3e5,) * 12
    give(panel, monthly("Load (MWh)", 310))
    assert first.content == b""
    assert "is larger" not in page_text(panel)


def test_data_that_leave_no_plan_say_so():
    panel = panel_of("Demand", change(example(), max_units_on_site=250))
    panel.state.go_live()
    give(panel, monthly("Load (MWh)", 3000))
    panel.use.click()
    panel.state.wait()
    assert "limits.max_units_on_site" in page_text(panel)
    assert "now uses" not in page_text(panel)


def test_notes_leave_with_their_data():
    panel = panel_of("Demand", change(example(), notes=["Mine"]))
    give(panel, monthly("Load (MWh)", 300, missing=4))
    with_may = use(panel)
    assert "2010-05" in "".join(with_may.notes)
    give(panel, monthly("Load (MWh)", 300, missing=7))
    notes = use(panel).notes
    assert len(notes) == len(with_may.notes)
    assert "2010-05" not in "".join(notes)
    assert set_input(with_may, "demand.scale", 2.0, True).notes == with_may.notes
    assert set_input(with_may, "demand.kwh", 5e5, True).notes == ("Mine",)


def test_a_fit_goes_to_the_selected_type_and_its_notes_follow_that_type():
    panel = panel_of("Measured fade", example("two_types"))
    before, panel.state.battery = panel.state.scenario, 1
    give(panel, *samples.fade_files())
    scenario = use(panel)
    assert scenario.battery[0] == before.battery[0]
    assert scenario.battery[1].cell.activation_energy_j_per_mol == pytest.approx(30_000, rel=0.05)
    renamed = set_input(scenario, "battery[2].name", "Ours", True)
    assert renamed.notes[-1].startswith("Fade data of Ours:")
    assert remove_battery_type(renamed, 0).notes == renamed.notes
    assert remove_battery_type(renamed, 1).notes == before.notes
    assert set_input(renamed, "battery[2].cell.model", "LFP", True).notes == before.notes


def test_tests_that_contradict_the_model_fall_back_on_the_nearest_curve():
    panel = panel_of("Measured fade")
    give(panel, cell_test(10, 1500), cell_test(25, 3000))
    assert "contradict" in page_text(panel)
    scenario = use(panel)
    assert scenario.battery[0].cell.retention_by_cycle[-1] == pytest.approx((15000, 0), abs=20)
    assert sum("extrapolated" in w for w in solve(scenario, quick=True).warnings) == 1

    correct(panel, "test_temperature_c", "45")
    assert "contradict" not in page_text(panel)
    assert use(panel).battery[0].cell.model == "fitted"


def test_a_model_that_never_wears_out_is_not_the_default():
    cycles = np.arange(0, 1001, 40)
    files = []
    for temperature_c, speed in [(25, 1), (45, 2)]:
        rows = [f"{n},{100 - speed * np.log1p(n / 50):.3f}" for n in cycles]
        files.append((f"{temperature_c}C.csv", "\n".join(["Cycle,Capacity (Ah)", *rows])))
    panel = panel_of("Measured fade")
    give(panel, *files)
    assert "no cell" in page_text(panel)
    assert use(panel).battery[0].cell.model == "measured"


def test_a_fleet_installed_after_the_start_asks_for_a_later_start():
    panel = panel_of("Existing fleet")
    give(panel, ("fleet.csv", "Installed,Units\n2019-01,5\n2024-05,40\n2024-11,12"))
    assert "Plan starts in: is 2014-01" in page_text(panel)
    correct(panel, "start", "2025-01")
    assert "5 units" in page_text(panel)
    scenario = use(panel)
    assert scenario.horizon.start == "2025-01"
    assert scenario.battery[0].initial_units[:3] == (12, 0, 40)


@pytest.mark.parametrize(
    "name", [EXAMPLES[0], "plant_400mwh", "two_types", "guarantee_cell", "guarantee_warranty"]
)
def test_the_samples_give_a_plan(name):
    tab = shown(DataTab(AppState(example(name))))
    for kind in tab.choice.options[:3]:
        tab.choice.value = kind
        give(tab.sections[kind], *tab.sections[kind].samples())
        use(tab.sections[kind])
    assert solve(tab.state.scenario, quick=True).cost > 0


def test_series_can_be_added_up_and_rows_taken_in_order():
    rows = [
        f"2010-{month:02},{site},{kwh}"
        for month in range(1, 13)
        for site, kwh in zip("ABC", (1, 20, 300), strict=True)
    ]
    panel = panel_of("Demand")
    give(panel, ("load.csv", "\n".join(["Month,Site,MWh", *rows])))
    assert "Time as read" in page_text(panel) and "--" not in page_text(panel)
    correct(panel, "series", "A")
    panel.cards[0].entries["series"].further[0].entry.value = "C"
    panel.wait()
    assert panel.readings[0].history.kwh.tolist() == [301_000] * 12
    correct(panel, "start", "2031-04")
    correct(panel, "step", "month")
    assert panel.readings[0].history.label(0) == "2031-04"
    panel.cards[0].entries["series"].further[0].entry.value = None
    panel.wait()
    assert panel.readings[0].history.kwh.tolist() == [1000] * 12
