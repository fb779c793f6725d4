"""Bad input gets one message that names the field and the cause."""

import copy
import math

import pytest

from battam_core import InputError, Scenario, load_scenario, solve
from battam_core.scenario.keys import with_values
from battam_core.scenario.paths import INPUTS
from tests.helpers import DATA, battery, plant


def cell(**keys):
    return {"retention": None, "battery.cell.model": "LFP"} | keys


def refusal(action, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        action(*arguments, **keywords)
    return str(raised.value)


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"unit_price": math.nan}, "battery[1].unit_price", "must be a finite number, not nan"),
        ({"kwh": [1, math.inf]}, "demand.kwh", "value 2 must be a finite number"),
        ({"om_cost": -1}, "battery[1].om_cost", "must not be negative, but is -1"),
        ({"unit_price": "100"}, "battery[1].unit_price", "must be a number, not the text '100'"),
        ({"unit_price": None}, "battery[1].unit_price", "is required"),
        ({"usage_rate": True}, "battery[1].usage_rate", "must be a number"),
        ({"usage_rate": [1, 1]}, "battery[1].usage_rate", "a single number, not a list"),
        ({"usage_rate": 80}, "battery[1].usage_rate", "not a percentage: did you mean 0.8?"),
        (cell(temperature_c=298.15), "battery[1].cell.temperature_c", "kelvin: did you mean 25?"),
        (cell(depth_of_discharge=80), "battery[1].cell.depth_of_discharge", "did you mean 0.8?"),
        (cell(model="lead"), "battery[1].cell.model", "must be 'LFP', 'NMC'"),
        (cell(model="warranty"), "battery[1].cell.retention_by_year", "is required by"),
        (cell(retention_by_year=[1, 2]), "battery[1].cell.retention_by_year", "must be a pair"),
        (cell(retention_by_year=[[1, 97]]), "battery[1].cell.retention_by_year", "mean 0.97?"),
        (cell(retention_by_year=[[2, 1], [1, 1]]), "battery[1].cell.retention_by_year", "rise"),
        ({"temperature_c": 25}, "battery[1].retention", "either this list or a [battery.cell]"),
        ({"retention": [0.9, 1]}, "battery[1].retention", "value 2 rises from 0.9 to 1"),
        ({"retention": []}, "battery[1].retention", "must start with a value above 0"),
        ({"retention": 1}, "battery[1].retention", "must be a list"),
        ({"initial_units": [1.5]}, "battery[1].initial_units", "must be a whole number"),
        ({"initial_units": [0, 0, 1]}, "battery[1].initial_units", "life is only 2 periods"),
        ({"kwh": [1, 2, 3]}, "demand.kwh", "has 3 values, but 2 periods need 2"),
        ({"kwh": []}, "demand.kwh", "is an empty list"),
        ({"kwh": None}, "demand.kwh", "give either this or us_sales_from_year"),
        ({"om_cost": [1]}, "battery[1].om_cost", "has 1 values, but there are 2 periods"),
        ({"budget_per_period": [1] * 3}, "limits.budget_per_period", "has 3 values"),
        (
            {"unit_price": [1, 1], "price_change_per_year": 0},
            "battery[1].price_change_per_year",
            "cannot go with a list",
        ),
        ({"available_from": "2030-01"}, "battery[1].available_from", "needs horizon.start"),
        ({"horizon.start": "2030-13"}, "horizon.start", 'as in "2027-01"'),
        ({"market_limit_kwh": 5}, "revenue.selling_price_per_kwh", "is required"),
        ({"name": 5}, "name", "must be text in quotes"),
        ({"format": 2}, "format", "is 2, but this release reads up to 1. Upgrade battam."),
        ({"periods": 1201}, "horizon.periods", "must be from 1 to 1200"),
        ({"periods": 301}, "horizon.periods", "span 301 years; the limit is 300"),
        ({"kwh": [1] * 3601}, "demand.kwh", "has 3,601 values; the limit is 3,600"),
    ],
)
def test_a_bad_value(values, field, cause):
    message = refusal(with_values, plant([10, 10]), values)
    assert message.startswith(f"{field}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"kwh": 1e9}, "demand.kwh: needs 100,000,000 units of Battery; the limit is 10,000,000"),
        (
            {"periods": 1200, "months_per_period": 1, "life_months": 600},
            "horizon.periods: 1,200 periods times 600 battery ages is past the limit of 500,000",
        ),
        ({"periods": 300, "inflation_per_year": 1}, "finance: its rates take a price past"),
        ({"initial_units": [3], "max_units_on_site": 2}, "limits.max_units_on_site: is 2, but"),
        ({"retention": [1e-9]}, "battery[1]: has no capacity even when new"),
        (
            {"selling_price_per_kwh": 1, "market_limit_kwh": 1e13},
            "revenue.market_limit_kwh: could call for an order past the limit",
        ),
    ],
)
def test_sizes_past_a_limit_are_refused_before_solving(values, message):
    assert refusal(solve, with_values(plant([10]), {"kwh": 10} | values)).startswith(message)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"battery": [battery(unit_prise=1)]},
            "battery[1].unit_prise: unknown key. Did you mean unit_price?",
        ),
        (
            {"horizon": {"periods": 1, "usage_rate": 1}},
            "horizon.usage_rate: unknown key. Did you mean battery.usage_rate?",
        ),
        ({"finanse": {}}, "finanse: unknown key. Did you mean finance?"),
        ({"horizon": 5}, "horizon: must be a table"),
        ({"battery": []}, "battery: there are 0 types; give 1 to 8"),
        (
            {"battery": [battery(name=str(n)) for n in range(9)]},
            "battery: there are 9 types; give 1 to 8",
        ),
        ({"battery": [battery(), battery()]}, "battery[2].name: each type needs a name of its own"),
        (
            {"battery": [battery(retention=None, cell={"beta0": 1})]},
            'battery[1].cell.beta0: needs model = "fitted" beside it',
        ),
    ],
)
def test_a_bad_table(tables, message):
    assert refusal(Scenario.from_dict, plant([10]).to_dict() | tables) == message


@pytest.mark.parametrize("key", INPUTS)
def test_nonsense_in_any_key_is_refused_by_name(key):
    tables = load_scenario(DATA / "format1_every_key.toml").to_dict() | {"plant": {}}
    tables |= {"operation": {"prices": "made-up year"}} if "operation" in key else {}
    *parents, name = key.split(".")
    for nonsense in (math.nan, -1e99, 10**400, {"a": 1}, [["x"]], [None]):
        table = broken = copy.deepcopy(tables)
        for parent in parents:
            table = table[parent][1] if parent == "battery" else table[parent]
        table[name] = nonsense
        assert refusal(Scenario.from_dict, broken).startswith(key.replace("battery", "battery[2]"))


@pytest.mark.parametrize("typed", ["2030-04", "2030/4", "2030-04-15", "2030 Q2"])
def test_usual_spellings_of_a_month(typed):
    assert plant([10], start=typed).horizon.start == "2030-04"
