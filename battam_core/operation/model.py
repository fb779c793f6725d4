"""The dispatch of a plant against known prices, as a Pyomo model."""

import numpy as np
import pyomo.environ as pyo

from battam_core.fade.interface import Floats


def dispatch_model(
    prices_per_mwh: Floats,
    step_hours: float,
    power_mw: float,
    energy_mwh: float,
    round_trip_efficiency: float,
    wear_price_per_mwh: float,
) -> pyo.ConcreteModel:
    """Buy low and sell high. Power is at the meter, and a step without a price is idle."""
    price, steps = np.nan_to_num(prices_per_mwh).tolist(), len(prices_per_mwh)
    most_mw = np.where(np.isnan(prices_per_mwh), 0, power_mw).tolist()

    m = pyo.ConcreteModel("dispatch")
    m.steps = pyo.RangeSet(0, steps - 1)
    m.charge_mw = pyo.Var(m.steps, bounds=lambda m, t: (0, most_mw[t]))
    m.discharge_mw = pyo.Var(m.steps, bounds=lambda m, t: (0, most_mw[t]))
    m.stored_mwh = pyo.Var(m.steps, bounds=(0, energy_mwh))  # at the step's start

    @m.Objective(sense=pyo.maximize)
    def margin_less_wear(m: pyo.ConcreteModel) -> pyo.Expression:
        return pyo.quicksum(
            step_hours * (price[t] - wear_price_per_mwh) * m.discharge_mw[t]
            - step_hours * price[t] * m.charge_mw[t]
            for t in m.steps
        )

    @m.Constraint(m.steps)
    def balance(m: pyo.ConcreteModel, t: int) -> pyo.Expression:
        """The last step leads back to the first, so no energy is had for free."""
        return (
            m.stored_mwh[(t + 1) % steps]
            == m.stored_mwh[t]
            + step_hours * round_trip_efficiency * m.charge_mw[t]
            - step_hours * m.discharge_mw[t]
        )

    # Only a negative price can make it pay to charge and discharge at once, and so burn energy.
    m.negative = pyo.Set(initialize=[t for t in m.steps if price[t] < 0])
    m.is_charging = pyo.Var(m.negative, domain=pyo.Binary)

    @m.Constraint(m.negative)
    def charge_only(m: pyo.ConcreteModel, t: int) -> pyo.Expression:
        return m.charge_mw[t] <= power_mw * m.is_charging[t]

    @m.Constraint(m.negative)
    def discharge_only(m: pyo.ConcreteModel, t: int) -> pyo.Expression:
        return m.discharge_mw[t] <= power_mw * (1 - m.is_charging[t])

    return m
