"""Each study against the trend that the paper reports. Trends must hold beyond the gaps."""

import numpy as np
import pytest

from battam_core import InputError, PaperStudy, Sweep, change, example


def by_life(study):
    table = study.run().table
    table["least"] = table[study.y] * table["bound"] / table["cost"]
    shape = {"index": "life_quarters", "columns": study.x.column}
    return table.pivot(**shape, values="least"), table.pivot(**shape, values=study.y)


def falls(least, most):
    """Along the last axis, the most that each point costs is below the least of the one before."""
    return (np.asarray(most)[..., 1:] < np.asarray(least)[..., :-1]).all()


def test_fig6_cost_falls_with_usage_rate_under_every_life():
    least, most = by_life(PaperStudy("fig6"))
    assert most.shape == (5, 9) and falls(least, most) and falls(least.T, most.T)


def test_fig7_cost_falls_with_capacity_ever_more_slowly():
    study = PaperStudy("fig7")
    least, most = (table.to_numpy()[0] for table in by_life(study))
    assert falls(least[::2], most[::2])
    savings = -np.diff(most[::4])
    assert (np.diff(savings) < 0).all() and savings[-1] < savings[0] / 5
    smallest = study.points[0].scenario.battery[0]
    assert smallest.initial_units == (265,)
    assert smallest.unit_price == pytest.approx(250 * 3600 / 8100)


def test_fig8_cost_falls_with_life_as_in_table_5():
    table = PaperStudy("Fig. 8").run().table
    assert falls(table["bound"], table["cost"])
    printed = [280_578.11, 218_988.22, 131_732.42, 120_391.48, 98_669.02]
    assert table["cost"].tolist() == pytest.approx(printed, rel=0.002)


def test_fig10_unit_cost_rises_but_not_at_every_step():
    least, most = by_life(PaperStudy("fig10"))
    assert (least[2014] > most[1974]).all() and (most[2014] < 1.2 * least[1974]).all()
    assert least.loc[[3, 4]].min().min() > 1.5 * most.loc[[8, 9, 10]].max().max()
    assert most.loc[9, 1984] < least.loc[9, 1974]


@pytest.mark.parametrize("life", ["03", "09", "10"])
def test_fig10_rise_comes_from_the_free_fleet(life):
    """The same shape of demand at 1974's level and at 2014's."""

    def rise(scenario):
        half, whole = Sweep(scenario, "scale", [0.5, 1]).run().points
        return whole.cost_per_kwh / half.cost_per_kwh - 1

    scenario = example(f"paper_life{life}")
    assert rise(scenario) > 0.03
    assert -0.015 < rise(change(scenario, initial_units=[])) < 0


def test_the_free_fleet_can_be_left_out():
    study = PaperStudy("fig10", free_fleet=False)
    assert next(study.stream()).scenario.battery[0].initial_units == ()


def test_fig9_demand_doubles_in_45_years():
    series = PaperStudy.demand_series()
    means = series.groupby("window")["million_kwh"].mean()
    assert len(series) == 180 and means.is_monotonic_increasing
    assert means[2014] == pytest.approx(940_572, abs=1) and means[2014] > 2 * means[1974]


def test_an_unknown_study_is_refused():
    with pytest.raises(InputError, match="fig6, fig7"):
        PaperStudy("fig5")
