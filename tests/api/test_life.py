import math

import numpy as np
import pytest
from pytest import approx

from battam_core import InputError, predict_life
from battam_core.scenario.battery import FADE_DATA_KEYS, Cell

WARRANTY = {"retention_by_year": [[10, 0.8]], "end_of_life": 0.8, "cycles_per_day": 1}


def test_a_straight_warranty_by_hand():
    life = predict_life("warranty", **WARRANTY)
    assert (life.months, life.cycles, life.warnings) == (approx(120), approx(3650), [])
    assert life.retention(np.arange(0, 121, 60)) == approx([1, 0.9, 0.8])
    assert predict_life("warranty", **WARRANTY, pack_derating=0.25).retention(45) == approx(0.9)


def test_an_idle_unit_is_spared_the_cycling_loss():
    life = predict_life("measured", retention_by_cycle=[[365, 0.9]], cycles_per_day=1)
    assert [life.retention(12, rate) for rate in (1, 0.5, 0)] == approx([0.9, 0.95, 1])


def test_a_life_that_never_ends():
    life = predict_life("measured", retention_by_cycle=[[365, 0.9]], cycles_per_day=0)
    assert (life.months, life.cycles) == (math.inf, 0)
    assert "over 100 years" in life.warnings[-1]


def test_shallow_cycles_that_shorten_the_life_are_warned_of():
    shallow, deep = (predict_life("LFP", depth_of_discharge=depth) for depth in (0.2, 0.8))
    assert shallow.months < deep.months
    assert ["shallow" in " ".join(life.warnings) for life in (shallow, deep)] == [True, False]
    assert predict_life("LFP-250Ah", depth_of_discharge=0.8).warnings == []


def test_the_defaults_are_shown():
    life = predict_life()
    for key in Cell.inputs().keys() - {
        *("model", "duty", "climate"),
        *FADE_DATA_KEYS,
        "warranty_cycles_per_year",
        "test_depth_of_discharge",
    }:
        default = Cell.model_fields[key].default
        assert f"{key}={default}" in repr(life)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: predict_life(temperature=30), "Did you mean temperature_c"),
        (lambda: predict_life(temperature_c=298), "temperature_c: .* not kelvin"),
        (lambda: predict_life("lead"), "model: must be 'LFP'"),
        (lambda: predict_life().retention(-1), "months: must not be negative"),
        (lambda: predict_life().retention(1, usage_rate=80), "usage_rate: .* not a percentage"),
    ],
)
def test_bad_conditions(call, message):
    with pytest.raises(InputError, match=message):
        call()
