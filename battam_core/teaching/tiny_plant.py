"""The plant of lessons 2 and 5, which is small enough to check by hand."""

from battam_core.scenario.scenario import Scenario


def tiny_plant() -> Scenario:
    battery = {
        "unit_capacity_kwh": 125,
        "usage_rate": 0.8,
        "retention": [1.0, 0.9, 0.8],
        "initial_units": [0, 2],
        "unit_price": 100,
        "order_cost": 150,
        "om_cost": 15,
        "storage_cost": 10,
        "salvage_fraction": 0.08,
        "salvage_decline_per_year": 0.5,
    }
    horizon = {"periods": 4, "months_per_period": 12}
    demand = {"kwh": [150, 200, 380, 400]}
    return Scenario.from_dict({"horizon": horizon, "demand": demand, "battery": [battery]})
