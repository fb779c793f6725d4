"""The title that states a plant's contract, and that follows it through every edit."""

from battam_core.scenario.examples import EDITED
from battam_core.scenario.scenario import Scenario


def contract_title(scenario: Scenario) -> str:
    """Such as "50 MW / 200 MWh for 20 years". Empty unless there is one power and one energy."""
    demand = scenario.demand
    if not (isinstance(demand.power_kw, float) and isinstance(demand.kwh, float)):
        return ""
    power_mw = demand.power_kw * demand.scale / 1000
    energy_mwh = demand.kwh * demand.scale / 1000
    years = scenario.horizon.months / 12
    return f"{power_mw:g} MW / {energy_mwh:g} MWh for {years:g} year{'' if years == 1 else 's'}"


def retitled(before: Scenario, after: Scenario) -> Scenario:
    """Bring the title up to date, if it stated the contract before the edit."""
    if not before.name or not after.name == before.name == contract_title(before):
        return after
    return after.model_copy(update={"name": contract_title(after) or before.name + EDITED})
