import numpy as np
import pytest

from battam_core.fade.ageing import Ageing, round_life
from battam_core.fade.interface import Conditions
from battam_core.fade.paper import LFP, PaperFade
from battam_core.fade.tabulated import TableFade

CELL = PaperFade(LFP, Conditions(25, 0.9, 0.5, 3))
WARRANTY = TableFade(((1, 0.9), (5, 0.8)), by_cycle=False, cycles_per_day=1)


def test_lives_round_to_the_nearest_and_are_at_least_1():
    assert [round_life(length) for length in (0.01, 1.49, 1.5, 2.5)] == [1, 1, 2, 3]


def test_monthly_and_quarterly_curves_agree_at_equal_ages():
    ageing = Ageing(CELL, 0.75)
    monthly, quarterly = (ageing.retention_by_period(0.8, months) for months in (1, 3))
    assert (len(monthly), len(quarterly), monthly[0]) == (31, 10, 1)
    assert quarterly == pytest.approx(monthly[:30].reshape(10, 3).mean(axis=1))


def test_usage_scales_cycling_loss_but_not_calendar_loss_or_life():
    ageing, year = Ageing(CELL, 0.75), np.array([12.0])
    cycling, calendar = CELL.losses(year)
    assert ageing.retention(year, 0.25) == pytest.approx(1 - cycling / 4 - calendar)
    assert ageing.retention(year, 0) < 1
    assert len(ageing.retention_by_period(0.1, 3)) == len(ageing.retention_by_period(1, 3))


def test_derating_and_an_imposed_life_stretch_the_curve_to_the_threshold():
    derated, imposed = Ageing(CELL, 0.75, 0.25), Ageing(CELL, 0.75, 0.25, 60)
    assert derated.life_months == pytest.approx(0.75 * Ageing(CELL, 0.75).life_months)
    assert imposed.life_months == 60
    for ageing in (derated, imposed):
        assert ageing.retention(np.array([ageing.life_months])) == pytest.approx(0.75)


def test_an_absurd_life_is_capped_with_a_warning():
    ageing = Ageing(PaperFade(LFP, Conditions(5, 0.9, 0.5, 0)), 0.75)
    assert ageing.life_months == 1200
    assert "over 100 years" in ageing.warnings[-1]


def test_a_warranty_is_interpolated_and_ignores_usage():
    retention = Ageing(WARRANTY, 0.8).retention(np.array([0, 6, 36, 60.0]), usage_rate=0.3)
    assert retention == pytest.approx([1, 0.95, 0.85, 0.8])
    assert Ageing(WARRANTY, 0.8).warnings == []


def test_past_its_table_a_warranty_keeps_its_last_slope_and_warns():
    ageing = Ageing(WARRANTY, 0.7)
    assert ageing.life_months == pytest.approx(9 * 12)
    assert "year 5" in ageing.warnings[0]


def test_fade_by_cycle_follows_the_duty_and_the_usage():
    ageing = Ageing(TableFade(((730, 0.8),), by_cycle=True, cycles_per_day=2), 0.8)
    assert ageing.life_months == pytest.approx(12)
    assert ageing.retention(np.array([12.0]), usage_rate=0.5) == pytest.approx(0.9)
