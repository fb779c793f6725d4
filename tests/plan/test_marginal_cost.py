"""The marginal cost of demand, against new solves and against the printed model's own duals."""

import json

import numpy as np
import openpyxl
import pyomo.environ as pyo
import pytest
from pytest import approx

from battam_core import change, example, export, pyomo_model, save_scenario, solve
from battam_core.display.marginal import delivery_purpose
from battam_core.teaching.tiny_plant import tiny_plant
from tests.helpers import battery, plant

DEMAND_KWH = np.array([5, 8, 6, 9, 7.5]) * 1e5  # tens of thousands of units
FADING = battery(retention=[1, 0.9, 0.8, 0.7], order_cost=9e5, om_cost=6, storage_cost=2)
DEAR = battery(name="Dear", unit_capacity_kwh=20, retention=[1, 0.95, 0.9], unit_price=260)
LARGE = {
    "storage": plant(DEMAND_KWH, FADING, discount_rate_per_year=0.08),
    "a reserve": plant(DEMAND_KWH, FADING, reserve_fraction=0.1),
    "shortfall": plant(DEMAND_KWH, FADING, shortfall_penalty_per_kwh=7),
    "a full site": plant(DEMAND_KWH, FADING, DEAR, max_units_on_site=80_000),
    "a budget": plant(DEMAND_KWH, FADING, budget_total=8e6, shortfall_penalty_per_kwh=40),
    "a fixed order": plant(DEMAND_KWH, FADING, orders=[{"period": 1, "units": 20_000}]),
}


@pytest.mark.parametrize("scenario", LARGE.values(), ids=LARGE)
def test_in_a_large_fleet_a_new_solve_agrees(scenario):
    more_kwh = 4000
    plan = solve(scenario, gap=1e-5)
    slopes = []
    for raised_kwh in DEMAND_KWH + more_kwh * np.eye(len(DEMAND_KWH)):
        slopes.append(
            (solve(change(scenario, kwh=raised_kwh), gap=1e-5).cost - plan.cost) / more_kwh
        )
    assert max(slopes) > 5
    assert plan.marginal_cost_per_kwh == approx(slopes, abs=0.1)


def test_a_dual_of_the_printed_model_is_per_kwh_once_it_is_divided_as_its_help_says():
    plan = solve(tiny_plant())
    model = pyomo_model(tiny_plant())
    for t, j in model.B:
        model.B[t, j].setub(None if plan.solution.ordered[t, j] else 0)
    model.eq16_order.deactivate()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("highs").solve(model)
    duals = [model.dual[row] / model.unit_kwh for row in model.eq9_demand.values()]
    assert plan.marginal_cost_per_kwh == approx(duals)


def test_each_delivery_of_a_guarantee_is_there_for_the_last_period_before_the_next():
    plan = solve(example("guarantee_warranty"), quick=True)
    assert "marginal_cost_per_kwh" not in vars(plan), "it is worked out only when asked for"
    arrivals = plan.orders["period"].tolist()
    for arrival, following in zip(arrivals, [*arrivals[1:], 80], strict=True):
        assert delivery_purpose(plan, 0, arrival).endswith(plan.periods["date"][following - 1])


def test_it_is_in_the_json_and_the_workbook(battam, tmp_path):
    plan = solve(tiny_plant())
    save_scenario(plan.scenario, tmp_path / "tiny.toml")
    printed = json.loads(battam("plan", tmp_path / "tiny.toml", "--json")[1])
    assert printed["marginal_cost_per_kwh"] == approx(plan.marginal_cost_per_kwh)
    export(plan, tmp_path / "plan.xlsx")
    *_, column = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Periods"].iter_cols(
        values_only=True
    )
    assert column[0].startswith("Marginal cost") and column[1:5] == approx(
        plan.marginal_cost_per_kwh
    )
