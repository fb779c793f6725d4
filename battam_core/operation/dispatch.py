"""A plant's schedule against prices: found, checked, and costed from its powers."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from battam_core.errors import InputError, SolverError
from battam_core.fade.interface import Floats
from battam_core.operation.programme import Market, best_levels
from battam_core.operation.series import TimeSeries, made_up_prices
from battam_core.text.formatting import gap_percent

if TYPE_CHECKING:
    import pandas as pd
    from pyomo.environ import ConcreteModel

LONGEST_DURATION_HOURS = 200
_KWH_PER_MWH = 1000
_TOLERANCE = 1e-6
_GAP_WORTH_TELLING = 1e-3


class Dispatch:
    """What `dispatch` returns. Every total is over the span of the prices, in their currency.

    Attributes:
        margin: Sales less the cost of charging, before wear, and scaled by the capture rate.
        full_margin: The same with perfect foresight, whatever the capture rate.
        charging_cost, discharged_kwh: What the charging costs, and the energy sold.
        full_cycles: The energy sold, over the plant's usable energy.
        gap: The most by which another schedule's margin less wear could be higher, as a fraction.
        charge_kw, discharge_kw, stored_kwh: By step; the last is at the step's start.
        prices, warnings: The prices as they were read, and any reasons for doubt.
    """

    def __init__(
        self,
        prices: TimeSeries,
        power_kw: float,
        energy_kwh: float,
        round_trip_efficiency: float,
        wear_price_per_mwh: float,
        capture_rate: float,
    ) -> None:
        self.prices, self.power_kw, self.energy_kwh = prices, power_kw, energy_kwh
        self.round_trip_efficiency, self.capture_rate = round_trip_efficiency, capture_rate
        self.wear_price_per_mwh, self._step_hours = wear_price_per_mwh, prices.step_minutes / 60
        hours = round(energy_kwh / power_kw, 12)  # plants of one duration share a schedule
        if hours > LONGEST_DURATION_HOURS:
            raise InputError(
                "power_kw",
                f"makes a discharge last {hours:,.0f} hours; the limit is "
                f"{LONGEST_DURATION_HOURS}. Check that it is in kW, and the energy in kWh.",
            )
        levels, bound = _levels(prices, hours, round_trip_efficiency, wear_price_per_mwh)
        flow_kw = np.diff(levels) * energy_kwh / self._step_hours
        self.stored_kwh = levels[:-1] * energy_kwh
        self.charge_kw = np.clip(flow_kw / round_trip_efficiency, 0, power_kw) + 0.0
        self.discharge_kw = np.clip(-flow_kw, 0, power_kw) + 0.0

        money_per_kw = np.nan_to_num(prices.values) / _KWH_PER_MWH * self._step_hours
        self.charging_cost = float(money_per_kw @ self.charge_kw)
        self.discharged_kwh = float(self.discharge_kw.sum() * self._step_hours)
        self.full_cycles = self.discharged_kwh / energy_kwh
        self.full_margin = float(money_per_kw @ self.discharge_kw) - self.charging_cost
        self.margin = capture_rate * self.full_margin
        net = self.full_margin - wear_price_per_mwh * self.discharged_kwh / _KWH_PER_MWH
        most = bound * energy_kwh / _KWH_PER_MWH
        noise = _TOLERANCE * (abs(most) + np.abs(money_per_kw).max() * power_kw)
        self.gap = (most - net) / most if most - net > noise else 0.0
        if fault := "its bound" if net > most + noise else ", ".join(self._violations()):
            raise SolverError(
                f"Internal error: this dispatch breaks {fault}. Please report it, with the prices."
            )

    def __repr__(self) -> str:
        figures = f"margin {self.margin:,.0f} from {self.full_cycles:,.1f} full cycles"
        return f"<Dispatch with perfect foresight: {figures}. Prices: {self.prices}>"

    @property
    def warnings(self) -> list[str]:
        found = [f"Prices: {warning}" for warning in self.prices.warnings]
        if self.prices == made_up_prices():
            found.append("The prices are made up. They stand for no real market.")
        if self.gap > _GAP_WORTH_TELLING:
            found.append(f"The dispatch is proved only within {gap_percent(self.gap)} of the best.")
        return found

    @property
    def caveat(self) -> str:
        """What the margin assumes."""
        assumed = "The dispatch assumes perfect foresight, and a plant too small to move prices"
        if self.capture_rate == 1:
            return f"{assumed}. Its margin is an upper limit; a capture rate scales it down."
        return f"{assumed}. The capture rate counts {100 * self.capture_rate:.4g}% of its margin."

    @cached_property
    def table(self) -> "pd.DataFrame":
        """One row a step: its start, its price, the powers at the meter and the energy stored."""
        import pandas as pd

        hours = np.arange(len(self.stored_kwh)) * self._step_hours
        when = {"time": self.prices.times} if self.prices.start else {"hour": hours}
        flows = {name: getattr(self, name) for name in ("charge_kw", "discharge_kw", "stored_kwh")}
        return pd.DataFrame(when | {"price_per_mwh": self.prices.values} | flows)

    def pyomo_model(self) -> "ConcreteModel":
        """The problem that was solved, in MW and MWh, to read, extend or give to any solver."""
        from battam_core.operation.model import dispatch_model

        size = self.power_kw / _KWH_PER_MWH, self.energy_kwh / _KWH_PER_MWH
        terms = self.round_trip_efficiency, self.wear_price_per_mwh
        return dispatch_model(self.prices.values, self._step_hours, *size, *terms)

    def to_dict(self) -> dict[str, Any]:
        """The totals as plain values: what `battam dispatch --json` prints."""
        names = (
            "margin discharged_kwh full_cycles charging_cost gap capture_rate wear_price_per_mwh"
        )
        about = {"days": self.prices.days, "step_minutes": self.prices.step_minutes}
        return {name: getattr(self, name) for name in names.split()} | about

    def _violations(self) -> list[str]:
        """The constraints that the powers break, with the store run forward from them alone."""
        inflow_kw = self.round_trip_efficiency * self.charge_kw - self.discharge_kw
        stored = (self.stored_kwh[0] + np.cumsum(inflow_kw) * self._step_hours) / self.energy_kwh
        powers = np.array([self.charge_kw, self.discharge_kw])
        excess = {
            "the limit on power": max(-powers.min(), powers.max() - self.power_kw) / self.power_kw,
            "the limit on energy": max(-stored.min(), stored.max() - 1),
            "the energy balance": abs(
                stored - np.roll(self.stored_kwh, -1) / self.energy_kwh
            ).max(),
            "the rule against charging and discharging at once": powers.all(axis=0).sum(),
            "the rule to rest without a price": powers[:, np.isnan(self.prices.values)].any(),
        }
        return [rule for rule, amount in excess.items() if not amount <= _TOLERANCE]


@lru_cache(maxsize=48)  # more than a search for the wear price tries
def _levels(
    prices: TimeSeries, hours: float, efficiency: float, wear_price_per_mwh: float
) -> tuple[Floats, float]:
    """The share of the energy that is stored around each step, and the bound for one MWh."""
    is_priced, share = ~np.isnan(prices.values), prices.step_minutes / 60 / hours
    price, reach = prices.values[is_priced], (min(1, efficiency * share), min(1, share))
    levels, bound = best_levels(Market(price / efficiency, price - wear_price_per_mwh, *reach))
    return levels[np.concatenate([[0], np.cumsum(is_priced)])], bound
