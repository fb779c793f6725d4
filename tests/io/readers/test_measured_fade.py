from dataclasses import replace

import numpy as np
import pytest

from battam_core.errors import InputError
from battam_core.fade.interface import Conditions
from battam_core.fade.paper import cycling_loss, fitted_chemistry
from battam_core.io.readers.fade.arrhenius import fit_arrhenius
from battam_core.io.readers.fade.reader import FadeOptions, read_fade
from battam_core.io.readers.into_scenario.data_files import fitted_cell_keys, measured_cell_keys
from battam_core.io.readers.options import AmbiguousError

CYCLES = np.arange(1.0, 1001)


def read(header, *columns, name="cell.csv", **options):
    rows = [",".join(f"{value:.6g}" for value in row) for row in zip(*columns, strict=True)]
    return read_fade("\n".join([header, *rows]).encode(), name, FadeOptions(**options))


def noise(size, seed=1, count=1000):
    return np.random.default_rng(seed).normal(0, size, count)


@pytest.mark.parametrize(
    "header, scale",
    [
        ("Capacity (Ah)", 280),
        ("capacity_mAh", 3000),
        ("SoH (%)", 100),
        ("Retention", 1),
        ("y", 1.1),
    ],
)
def test_any_unit_gives_the_same_life(header, scale):
    reading = read(f"Cycle,{header}", CYCLES, scale * (1 - CYCLES / 4000 + noise(0.002)))
    assert reading.age_at_80_percent == pytest.approx(800, rel=0.02)
    assert reading.rmse == pytest.approx(0.002, rel=0.15)
    assert not reading.extrapolated


def test_a_column_of_loss_is_turned_into_retention():
    reading = read("Cycle,Capacity loss (%)", CYCLES - 1, (CYCLES - 1) / 40)
    assert reading.age_at_80_percent == pytest.approx(800)


def test_discharge_capacity_is_preferred_and_equals_are_asked_about():
    fast, slow = 2 - CYCLES / 1000, 2 - CYCLES / 2000
    header = "Cycle_Index,Charge_Capacity (Ah),Discharge_Capacity (Ah),SoH"
    assert read(header, CYCLES, fast, slow, fast / 2).age_at_80_percent == pytest.approx(801, abs=1)
    with pytest.raises(AmbiguousError) as error:
        read("Cycle,A (Ah),B (Ah)", CYCLES, fast, slow)
    assert error.value.choices == ("A (Ah)", "B (Ah)")


def test_bad_rows_are_set_aside_wherever_they_fall():
    capacity = 1 - CYCLES / 4000 + noise(0.001)
    faults = {0: 0.4, 3: 2.0, 200: 0.0, 998: 0.3, 999: 0.5} | dict.fromkeys(range(400, 430), 0.6)
    for row, value in faults.items():
        capacity[row] = value
    reading = read("Cycle,Ah", CYCLES, capacity)
    assert [row.line for row in reading.findings.set_aside] == sorted(row + 2 for row in faults)
    assert reading.age_at_80_percent == pytest.approx(800, rel=0.02)


@pytest.mark.parametrize("every", [1, 10, 100])
def test_a_knee_is_kept(every):
    cycles = np.arange(0.0, 1001, every)
    truth = 1 - cycles / 20000 - np.maximum(0, cycles - 900) / 250
    reading = read("Cycle,Ah", cycles, truth + noise(0.001, count=len(cycles)))
    assert not reading.findings.set_aside
    assert np.abs(reading.curve.at(cycles) - truth).max() < 0.01
    assert reading.age_at_80_percent == pytest.approx(938, abs=5)


def test_a_knee_that_has_just_begun_steers_the_extrapolation():
    capacity = 1 - CYCLES / 20000 - np.maximum(0, CYCLES - 940) / 1000 + noise(0.001)
    reading = read("Cycle,Ah", CYCLES, capacity)
    assert reading.extrapolated
    assert reading.age_at_80_percent == pytest.approx(1086, rel=0.02)


def test_extrapolation_is_marked_in_the_reading_and_the_scenario():
    reading = read("Cycle,Ah", CYCLES, 1 - CYCLES / 10000 + noise(0.001))
    assert reading.extrapolated
    assert reading.age_at_80_percent == pytest.approx(2000, rel=0.05)
    assert "extrapolated" in reading.warnings[-1]
    keys = measured_cell_keys(reading)
    assert keys["measured_until"] == 1000
    assert keys["retention_by_cycle"][-1] == pytest.approx([10000, 0], rel=0.1, abs=1e-5)


def test_a_warranty_by_year_is_taken_as_typed():
    reading = read("Year,Retention (%)", [1, 5, 10, 20], [97, 90, 82, 62])
    assert (reading.by_cycle, reading.age_at_80_percent) == (False, pytest.approx(11))
    assert measured_cell_keys(reading)["retention_by_year"][0] == [1, 0.97]


def test_a_slip_in_a_short_table_is_set_aside():
    reading = read("Cycle,SoH", [0, 100, 200, 300, 400], [100, 97, 9.4, 91, 88])
    assert [row.text for row in reading.findings.set_aside] == ["9.4"]


def test_time_can_be_dates_and_an_unnamed_axis_is_asked_about():
    dated = b"Date,Capacity (kWh)\n2020-01-01,400\n2022-01-01,360\n2026-01-01,280\n"
    assert read_fade(dated, "a.csv").age_at_80_percent == pytest.approx(4, abs=0.01)
    with pytest.raises(AmbiguousError, match="--age-unit"):
        read("x,Ah", [0, 365, 730], [2, 1.8, 1.4])
    by_day = read("x,Ah", [0, 365, 730], [2, 1.8, 1.4], age_unit="days")
    assert by_day.age_at_80_percent == pytest.approx(1.5)


def test_data_without_fade_give_no_life():
    reading = read("Cycle,Ah", CYCLES, np.full(1000, 2.0))
    assert reading.age_at_80_percent is None
    with pytest.raises(InputError, match="no fade"):
        measured_cell_keys(reading)


@pytest.mark.parametrize(
    "name, expected", [("LFP_35C_0-100_0.5-1C.csv", 35), ("a_-10C.csv", -10), ("a_2C.csv", None)]
)
def test_temperature_in_a_file_name(name, expected):
    assert read("Cycle,Ah", [0, 9], [2, 1], name=name).temperature_c == expected


def simulated(constants, temperature_c, seed):
    conditions = Conditions(temperature_c, 1.0, 0.5, 1)
    loss = cycling_loss(CYCLES, fitted_chemistry(*constants), conditions)
    capacity = 2.3 * (1 - loss + noise(0.002, seed))
    return read("Cycle,Ah", CYCLES, capacity, test_temperature_c=temperature_c)


@pytest.mark.parametrize("constants", [(30336, 77.86, 0.83), (50000, 6e4, 1e-4), (20000, 0.6, -6)])
def test_known_constants_are_recovered_from_noisy_tests(constants):
    fit = fit_arrhenius([simulated(constants, t, seed) for seed, t in enumerate((25, 40, 55))])
    assert fit.contradiction is None
    assert fit.activation_energy_j_per_mol == pytest.approx(constants[0], rel=0.02)
    # β0 and λ0 scale with exp(Ea/RT), which turns 1% of Ea into 10% or more of them.
    assert (fit.beta0, fit.lambda0_per_m) == pytest.approx(constants[1:], rel=0.25)
    assert max(fit.rmse) < 0.004


def test_a_colder_cell_that_fades_faster_contradicts_the_model():
    mild, hot = (simulated((30336, 77.86, 0.83), t, t) for t in (25, 45))
    fit = fit_arrhenius([mild, replace(hot, temperature_c=15)])
    assert "activation energy" in fit.contradiction
    with pytest.raises(InputError, match="contradict"):
        fitted_cell_keys(fit)


def test_a_knee_in_one_test_contradicts_the_model():
    knee = 1 - np.sqrt(CYCLES) / 150 - np.maximum(0, CYCLES - 800) / 600
    tests = [simulated((30336, 77.86, 0.83), 25, 1), read("Cycle,Ah", CYCLES, knee, name="45C.csv")]
    assert "misses the test" in fit_arrhenius(tests).contradiction


def test_one_temperature_is_not_enough():
    test = simulated((30336, 77.86, 0.83), 25, 1)
    with pytest.raises(InputError, match="apart"):
        fit_arrhenius([test, test])
