"""Fade under a duty and a climate."""

import re
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx

from battam_core import predict_life

YEAR = str(files("battam_core") / "data/made_up_year.csv")
MONTHS = [12, 60, 120, 240]
STEADY = {"depth_of_discharge": 0.8, "c_rate": 0.4, "cycles_per_day": 2}


def series(values, step_minutes, **about):
    return {"values": values, "step_minutes": step_minutes, **about}


def steady_day():
    """What `STEADY` describes: ramps of two hours, and equal rests at both ends."""
    return series(np.interp(np.arange(0, 24, 0.1) % 12, [0, 4, 6, 10, 12], [1, 1, 0.2, 0.2, 1]), 6)


@pytest.mark.parametrize(
    ("model", "blast_lite"),
    [
        ("LFP-250Ah", [0.9837, 0.9498, 0.9168, 0.8608]),
        ("NMC-50Ah", [0.9656, 0.9075, 0.8557, 0.7727]),
    ],
)
def test_the_made_up_year_agrees_with_blast_lite(model, blast_lite):
    assert predict_life(model, duty_file=YEAR).retention(MONTHS) == approx(blast_lite, abs=0.007)


@pytest.mark.parametrize("model", ["LFP-250Ah", "NMC-50Ah", "LFP", "NMC", "NCA"])
def test_a_steady_duty_or_climate_gives_the_fixed_model(model):
    fixed = predict_life(model, temperature_c=33, **STEADY)
    logged = predict_life(model, temperature_c=33, duty=steady_day())
    in_a_climate = predict_life(model, climate=series([33] * 365, 1440), **STEADY)
    assert [logged.months, in_a_climate.months] == approx([fixed.months] * 2, rel=0.005)
    assert logged.cycles == approx(0.8 * fixed.cycles, rel=0.005)  # it counts full cycles


@pytest.mark.parametrize("model", ["NMC-50Ah", "LFP"])
def test_hot_and_cold_seasons_wear_more_than_their_mean(model):
    seasons = series([15] * 182 + [45] * 182, 1440)
    varying = predict_life(model, duty=steady_day(), climate=seasons).months
    at_30, at_45 = (predict_life(model, temperature_c=t, **STEADY).months for t in (30, 45))
    assert at_45 < varying < at_30


def test_a_duty_meets_the_climate_of_its_own_dates():
    def months(start):
        full_then_low = series([1] * 182 + [0.1] * 183, 1440, start=start)
        hot_then_cold = series([45] * 182 + [10] * 183, 1440)
        return predict_life("LFP-250Ah", duty=full_then_low, climate=hot_then_cold).months

    assert months("2023-01-01") < 0.5 * months("2023-07-02")


def test_a_table_by_cycle_counts_full_cycles_and_says_what_it_ignores():
    life = predict_life("measured", retention_by_cycle=[[1000, 0.75]], duty=steady_day())
    assert life.months == approx(1000 / 1.6 / 365 * 12)
    assert any("cycles alone" in warning for warning in life.warnings)
    assert "ignores the time" in predict_life("LFP", duty=steady_day()).warnings[0]


def test_warnings_tell_how_much_of_a_duty_is_outside_the_fit():
    def warnings(**conditions):
        return " ".join(predict_life("LFP-250Ah", **conditions).warnings)

    assert "outside" not in warnings(duty=steady_day())
    assert "24 hours" in warnings(duty=steady_day())
    hot_quarter = series([50] * 91 + [25] * 274, 1440)
    assert re.search("25% .* 10–45 °C", warnings(climate=hot_quarter, **STEADY))
    assert "rewards heat" in warnings(climate=hot_quarter, **STEADY)
    shallow_and_fast = warnings(duty=series([0.4, 0.7] * 48, 15), temperature_c=12)
    for words in ("daily depths of 80–100%", "charge rates of 0–0.65C", "can plate lithium"):
        assert words in shallow_and_fast


def test_the_temperature_is_the_climates_then_the_set_point_then_the_dutys_own(tmp_path):
    (climate := tmp_path / "warm.csv").write_text("Air (°C)\n" + "35\n" * 8760, "utf-8")
    own, typed, both = (
        predict_life("LFP-250Ah", duty_file=YEAR, **given).conditions
        for given in ({}, {"temperature_c": 25}, {"temperature_c": 25, "climate_file": climate})
    )
    assert own["climate"].source == "made_up_year.csv: temperature_c"
    assert (typed["temperature_c"], "climate" in typed) == (25, False)
    assert both["climate"].values.mean() == 35 and "temperature_c" not in both


@pytest.mark.parametrize("model", ["LFP-250Ah", "NMC-50Ah", "LFP"])
def test_a_cell_that_never_moves_ages_by_the_calendar(model):
    life = predict_life(model, duty=series([1] * 24, 60))
    assert life.cycles == 0
    assert life.months == approx(
        predict_life(model, cycles_per_day=0, depth_of_discharge=0.01).months, rel=0.06
    )
