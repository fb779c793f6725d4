from dataclasses import astuple
from importlib.resources import files
from itertools import product

import numpy as np
import pytest

from battam_core.fade.ageing import Ageing, round_life
from battam_core.fade.interface import Conditions
from battam_core.fade.paper import (
    CHEMISTRIES,
    LFP,
    NCA,
    PaperFade,
    calendar_loss_per_day,
    cycling_loss,
    fitted_chemistry,
    soc_profile,
)
from tests.helpers import read_rows

TABLE_III = read_rows(files("battam_core") / "data/table3_cycle_life.csv")
MILD = Conditions(25, 0.9, 0.5, 3)


def test_all_27_rows_of_table_iii_within_two_cycles():
    assert len(TABLE_III) == 27
    for row in TABLE_III:
        duty = (float(row[key]) for key in ("temperature_c", "depth_of_discharge", "c_rate"))
        months = Ageing(PaperFade(LFP, Conditions(*duty, 3)), 0.75).life_months
        assert months * 90 == pytest.approx(int(row["cycles"]), abs=2), row
        assert round_life(months) == int(row["months"]), row


@pytest.mark.parametrize("chemistry", CHEMISTRIES.values(), ids=CHEMISTRIES)
def test_retention_stays_between_0_and_1_and_never_rises(chemistry):
    months = np.arange(0, 1200, 3.0)
    for duty in product((-40, 10, 25, 80), (0.01, 1), (0.01, 10), (0, 24)):
        retention = Ageing(PaperFade(chemistry, Conditions(*duty)), 0.75).retention(months)
        assert retention[0] == 1
        assert retention[-1] >= 0
        assert (np.diff(retention) <= 0).all(), duty


def test_lfp_fade_slows_and_nca_fade_speeds_up():
    cycles = np.array([0.0, 500, 1000])
    assert np.diff(cycling_loss(cycles, LFP, MILD), 2) < 0
    assert np.diff(cycling_loss(cycles, NCA, MILD), 2) > 0


@pytest.mark.parametrize(
    ("depth", "rest_factor"),
    [(0.9, 1.375e-5), (0.6, 5.5e-5), (0.59, 5.5e-5), (0.3, 5.5e-5), (0.29, 1.1e-4)],
)
def test_calendar_loss_takes_the_lower_branch_at_its_boundaries(depth, rest_factor):
    loss = calendar_loss_per_day(LFP, Conditions(30, depth, 1, 3))
    assert loss == pytest.approx((rest_factor + 1.1e-4) * 2)


def test_the_cold_gives_no_capacity_back():
    assert calendar_loss_per_day(LFP, Conditions(0, 0.9, 1, 3)) == 0


def test_with_no_cycles_a_cell_dies_of_calendar_loss():
    ageing = Ageing(PaperFade(LFP, Conditions(25, 0.9, 0.5, 0)), 0.75)
    assert ageing.life_months == pytest.approx(0.25 / (1.2375e-4 * 1.5 * 30))


@pytest.mark.parametrize(
    ("chemistry", "conditions", "words"),
    [
        (LFP, Conditions(60, 0.9, 1, 3), "60 °C is outside the 25–55 °C"),
        (LFP, Conditions(10, 0.9, 1, 3), "cold"),
        (LFP, Conditions(25, 1, 1, 3), "100% is outside the 10–90%"),
        (LFP, Conditions(25, 0.9, 0.25, 3), "0.25C is outside the 0.5–3C"),
        (NCA, MILD, "unvalidated"),
        (CHEMISTRIES["NMC"], MILD, "unvalidated"),
        (fitted_chemistry(3e4, 80, 0.8), MILD, "fitted to tests"),
    ],
)
def test_doubtful_uses_warn(chemistry, conditions, words):
    assert words in " ".join(PaperFade(chemistry, conditions).warnings(30))


def test_the_published_range_does_not_warn():
    assert PaperFade(LFP, MILD).warnings(30) == []
    assert PaperFade(LFP, Conditions(55, 0.1, 3, 3)).warnings(30) == []


@pytest.mark.filterwarnings("error")
def test_extreme_fitted_constants_stay_finite():
    for constants in product((-3e5, 3e5), (1e-80, 1e80), (-1e80, 0, 1e80)):
        ageing = Ageing(PaperFade(fitted_chemistry(*constants), MILD), 0.75)
        assert np.isfinite(ageing.retention_by_period(0.8, 12)).all()


def test_the_soc_profile_of_fig_1():
    hours, soc = soc_profile(MILD)
    assert hours.tolist() == [0, 4, 8, 12, 16, 20, 24]
    assert soc[:-1] == pytest.approx([1, 0.1] * 3)
    assert soc_profile(Conditions(25, 0.9, 1, 0))[1].tolist() == [1, 1]


def test_the_chemistries_have_the_constants_of_tables_i_and_ii():
    printed = {
        "LFP": (30336, 77.86, 0.83, 2.60, 2.30, 7.76, (1.375e-4, 5.5e-5, 1.1e-4), 10),
        "NMC": (28775, 128.29, 0.33, 2.62, 1.50, 1.17, (1.4e-4, 4.8e-5, 1.0e-4), 8),
        "NCA": (2992, 0.000061, -120838, 1.17, 0.40, 15.56, (1.3e-4, 5.0e-5, 0.9e-4), 15),
    }
    assert {name: astuple(chemistry)[1:] for name, chemistry in CHEMISTRIES.items()} == printed


@pytest.mark.parametrize(("name", "cycles"), [("NMC", 1813), ("NCA", 5716)])
def test_a_life_of_the_chemistries_that_the_paper_gives_no_result_for(name, cycles):
    """The lives come from stepping through Eq. 1-6 one cycle at a time."""
    ageing = Ageing(PaperFade(CHEMISTRIES[name], MILD), 0.75)
    assert ageing.life_months * 90 == pytest.approx(cycles, abs=2)
