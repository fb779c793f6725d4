import numpy as np
import pytest

from battam_core.fade.ageing import Ageing
from battam_core.fade.interface import Conditions
from battam_core.fade.large_format import LargeFormatFade
from tests.helpers import DATA, read_rows


def test_both_cells_match_blast_lite_to_a_thousandth():
    rows = read_rows(DATA / "large_format_cells_reference.csv")
    assert len(rows) == 124
    for row in rows:
        name = {"LFP": "LFP-250Ah", "NMC": "NMC-50Ah"}[row.pop("cell")]
        *duty, years, expected = map(float, row.values())
        ageing = Ageing(LargeFormatFade(name, Conditions(*duty)), 0.7)
        assert ageing.retention(np.array([12 * years])) == pytest.approx(expected, abs=0.001), row


@pytest.mark.parametrize(
    ("name", "duty", "words"),
    [
        ("NMC-50Ah", (50, 0.9, 0.5, 1), "10–45 °C"),
        ("LFP-250Ah", (25, 0.5, 0.5, 1), "80–100%"),
        ("LFP-250Ah", (25, 0.9, 1, 1), "0.65C"),
        ("NMC-50Ah", (25, 0.9, 2, 1), "1.75C"),
        ("NMC-50Ah", (25, 0.9, 0.1, 2), "more than 24 hours"),
    ],
)
def test_leaving_the_fitted_range_gives_one_warning(name, duty, words):
    (warning,) = LargeFormatFade(name, Conditions(*duty)).warnings(100)
    assert words in warning


@pytest.mark.parametrize("name", ["LFP-250Ah", "NMC-50Ah"])
def test_an_idle_cell_has_calendar_loss_only(name):
    cycling, calendar = LargeFormatFade(name, Conditions(25, 0.9, 0.5, 0)).losses(np.array([60.0]))
    assert cycling == 0
    assert 0 < calendar < 0.2
