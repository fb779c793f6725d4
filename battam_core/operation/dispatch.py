"""A plant's schedule against prices: found, checked, and costed from its powers."""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from battam_core.errors import InputError, SolverError
from battam_core.fade.interface import Floats
from battam_core.operation.dynamic_programme import Market, best_levels
from battam_core.operation.series import TimeSeries, made_up_prices
from battam_core.text.formatting import gap_percent

if TYPE_CHECKING:
    import pandas as pd
    from pyomo.environ import ConcreteModel

LONGEST_DURATION_HOURS = 200
_KWH_PER_MWH = 1000
_KW_PER_MW = 1000
_TOLERANCE = 1e-6
_GAP_WORTH_TELLING = 1e-3
_ASSUMED = "The dispatch assumes perfect foresight, and a plant too small to move prices."
FORESIGHT = f"{_ASSUMED} Its trading margin is an upper limit; a capture rate scales it down."


class Dispatch:
    """What `dispatch` returns. Every total is over the span of the prices, in their currency.

    Attributes:
        margin: Sales less the energy bought, scaled by the capture rate, less any fee on charging.
            It is before wear.
        full_margin: The same with perfect foresight, whatever the capture rate.
        charging_cost, discharged_kwh: What the charging costs with its fee, and the energy sold.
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
        charging_fee_per_mwh: float = 0.0,
    ) -> None:
        self.prices = prices
        self.power_kw = power_kw
        self.energy_kwh = energy_kwh
        self.round_trip_efficiency = round_trip_efficiency
        self.wear_price_per_mwh = wear_price_per_mwh
        self.capture_rate = capture_rate
        self.charging_fee_per_mwh = charging_fee_per_mwh
        self._step_hours = prices.step_minutes / 60

        hours = _duration_hours(power_kw, energy_kwh)
        levels, bound_per_mwh = _levels(
            prices, hours, round_trip_efficiency, wear_price_per_mwh, charging_fee_per_mwh
        )
        inflow_kw = np.diff(levels) * energy_kwh / self._step_hours
        self.stored_kwh = levels[:-1] * energy_kwh
        # Adding 0.0 turns -0.0 into 0.0.
        self.charge_kw = np.clip(inflow_kw / round_trip_efficiency, 0, power_kw) + 0.0
        self.discharge_kw = np.clip(-inflow_kw, 0, power_kw) + 0.0

        self._money_per_kw = np.nan_to_num(prices.values) / _KWH_PER_MWH * self._step_hours
        self.margin, self.charging_cost = self._money(slice(None), capture_rate)
        self.full_margin, _ = self._money(slice(None), capture_rate=1)
        self.discharged_kwh = float(self.discharge_kw.sum() * self._step_hours)
        self.full_cycles = self.discharged_kwh / energy_kwh

        self.gap = self._gap_to(bound_per_mwh * energy_kwh / _KWH_PER_MWH)
        violations = self._violations()
        if violations:
            raise _internal_error(", ".join(violations))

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
        if self.capture_rate == 1:
            return FORESIGHT
        share = f"{100 * self.capture_rate:.4g}%"
        return f"{_ASSUMED} The capture rate counts {share} of its trading margin."

    @cached_property
    def table(self) -> "pd.DataFrame":
        """One row a step: its start, its price, the powers at the meter and the energy stored."""
        import pandas as pd

        columns = {}
        if self.prices.start:
            columns["time"] = self.prices.times
        else:
            columns["hour"] = np.arange(len(self.stored_kwh)) * self._step_hours
        columns["price_per_mwh"] = self.prices.values
        columns["charge_kw"] = self.charge_kw
        columns["discharge_kw"] = self.discharge_kw
        columns["stored_kwh"] = self.stored_kwh
        return pd.DataFrame(columns)

    def pyomo_model(self) -> "ConcreteModel":
        """The problem that was solved, in MW and MWh, to read, extend or give to any solver."""
        from battam_core.operation.model import dispatch_model

        return dispatch_model(
            prices_per_mwh=self.prices.values,
            step_hours=self._step_hours,
            power_mw=self.power_kw / _KW_PER_MW,
            energy_mwh=self.energy_kwh / _KWH_PER_MWH,
            round_trip_efficiency=self.round_trip_efficiency,
            wear_price_per_mwh=self.wear_price_per_mwh,
            charging_fee_per_mwh=self.charging_fee_per_mwh,
        )

    def to_dict(self) -> dict[str, Any]:
        """The totals as plain values: what `battam dispatch --json` prints."""
        return {
            "margin": self.margin,
            "discharged_kwh": self.discharged_kwh,
            "full_cycles": self.full_cycles,
            "charging_cost": self.charging_cost,
            "gap": self.gap,
            "capture_rate": self.capture_rate,
            "wear_price_per_mwh": self.wear_price_per_mwh,
            "charging_fee_per_mwh": self.charging_fee_per_mwh,
            "days": self.prices.days,
            "step_minutes": self.prices.step_minutes,
        }

    def money_by_year(self) -> tuple[Floats, Floats]:
        """The margin and the charging cost of each twelve months from the first step.

        Where the prices end before the twelve months do, their figures are scaled up.
        """
        by_year = []
        for first, end in pairwise(self.prices.year_edges()):
            covered = (min(end, len(self.prices.values)) - first) / (end - first)
            by_year.append(np.divide(self._money(slice(first, end), self.capture_rate), covered))
        margins, charging_costs = np.transpose(by_year)
        return margins, charging_costs

    def _money(self, steps: slice, capture_rate: float) -> tuple[float, float]:
        """The margin and the charging cost of some steps. A fee is paid in full."""
        sales = float(self._money_per_kw[steps] @ self.discharge_kw[steps])
        bought = float(self._money_per_kw[steps] @ self.charge_kw[steps])
        charged_mwh = float(self.charge_kw[steps].sum()) * self._step_hours / _KWH_PER_MWH
        fees = self.charging_fee_per_mwh * charged_mwh
        return capture_rate * (sales - bought) - fees, bought + fees

    def _gap_to(self, bound: float) -> float:
        """The gap to a bound on the margin less wear. It is an error to be above the bound."""
        wear = self.wear_price_per_mwh * self.discharged_kwh / _KWH_PER_MWH
        margin_less_wear = self.full_margin - wear
        largest_trade = np.abs(self._money_per_kw).max() * self.power_kw
        noise = _TOLERANCE * (abs(bound) + largest_trade)
        if margin_less_wear > bound + noise:
            raise _internal_error("its bound")
        below_bound = bound - margin_less_wear
        return below_bound / bound if below_bound > noise else 0.0

    def _violations(self) -> list[str]:
        """The constraints that the powers break, with the store run forward from them alone."""
        inflow_kw = self.round_trip_efficiency * self.charge_kw - self.discharge_kw
        stored_after_kwh = self.stored_kwh[0] + np.cumsum(inflow_kw) * self._step_hours
        level_after = stored_after_kwh / self.energy_kwh
        claimed_level_after = np.roll(self.stored_kwh, -1) / self.energy_kwh
        powers_kw = np.array([self.charge_kw, self.discharge_kw])
        excess_power_kw = max(-powers_kw.min(), powers_kw.max() - self.power_kw)
        is_unpriced = np.isnan(self.prices.values)
        excess = {
            "the limit on power": excess_power_kw / self.power_kw,
            "the limit on energy": max(-level_after.min(), level_after.max() - 1),
            "the energy balance": abs(level_after - claimed_level_after).max(),
            "the rule against charging and discharging at once": powers_kw.all(axis=0).sum(),
            "the rule to rest without a price": np.count_nonzero(powers_kw[:, is_unpriced]),
        }
        # Written with `not`, so that a NaN counts as a violation.
        return [rule for rule, amount in excess.items() if not amount <= _TOLERANCE]


def _duration_hours(power_kw: float, energy_kwh: float) -> float:
    """How long a full discharge lasts. Rounded, so that plants of one duration share a schedule."""
    hours = round(energy_kwh / power_kw, 12)
    if hours > LONGEST_DURATION_HOURS:
        raise InputError(
            "power_kw",
            f"makes a discharge last {hours:,.0f} hours; the limit is "
            f"{LONGEST_DURATION_HOURS}. Check that it is in kW, and the energy in kWh.",
        )
    return hours


def _internal_error(broken: str) -> SolverError:
    return SolverError(
        f"Internal error: this dispatch breaks {broken}. Please report it, with the prices."
    )


@lru_cache(maxsize=48)  # more than a search for the wear price tries
def _levels(
    prices: TimeSeries,
    hours: float,
    efficiency: float,
    wear_price_per_mwh: float,
    charging_fee_per_mwh: float,
) -> tuple[Floats, float]:
    """The share of the energy that is stored around each step, and the bound for one MWh."""
    is_priced = ~np.isnan(prices.values)
    price_per_mwh = prices.values[is_priced]
    share_per_step = prices.step_minutes / 60 / hours  # of the energy, at full power
    market = Market(
        buy=(price_per_mwh + charging_fee_per_mwh) / efficiency,
        sell=price_per_mwh - wear_price_per_mwh,
        most_up=min(1, efficiency * share_per_step),
        most_down=min(1, share_per_step),
    )
    levels, bound_per_mwh = best_levels(market)
    # A step without a price leaves the level as it is.
    priced_steps_so_far = np.concatenate([[0], np.cumsum(is_priced)])
    return levels[priced_steps_so_far], bound_per_mwh
