import math
import random

import pytest

from battam_core import Scenario, load_scenario
from battam_core.io.exports.formats import export
from battam_core.io.exports.link import from_query, to_query
from battam_core.scenario.paths import INPUTS
from tests.helpers import LATER_KEYS

EARNINGS_BY_KWH = "selling_price_per_kwh", "charging_price_per_kwh"
SEEDS = range(60)
FRAGMENTS = [
    *"\"'\\\n\r\t\x00\x01\x1a\x7f\x85\u2028\ufeff\ufffd#&+%=? é电🔋",
    *['"""', "'''", "\r\n", "```", "<b>x</b>", "=1+1", "[[battery]]", "file = 'a'", "Ã©", "plain"],
]
CHOICES = {
    "demand.kind": ["energy", "capacity", "guarantee"],
    "finance.timing": ["start", "middle", "end"],
    "finance.depreciation": [1, 25, "macrs5", "macrs7", [0.25, 0.75]],
    "operation.price_years": ["average", "in order"],
    "finance.residual_value": ["salvage", "remaining_life"],
    "battery.cell.model": ["LFP", "NCA", "NMC-50Ah", "warranty", "measured", "fitted"],
    "horizon.start": ["1900-01", "2027-11"],
    "battery.available_from": ["2029-02", "2200-12"],
}


def random_text(rng):
    return "".join(rng.choices(FRAGMENTS, k=rng.randrange(6)))


def random_value(rng, path, periods):
    described = INPUTS[path]

    def number():
        low, high = described.low, described.high
        value = rng.choice(
            [low, high, rng.uniform(low, high), rng.uniform(low, min(high, low + 1))]
        )
        return round(value) if described.whole else value

    if path in CHOICES:
        return rng.choice(CHOICES[path])
    if described.shape == "series":
        values = [rng.random() for _ in range(rng.choice([2, 3, 30]))]
        about = {"source": random_text(rng), "warnings": [random_text(rng)], "start": "2024-03-01"}
        return {"step_minutes": 720, "values": values + [math.nan] * ("prices" in path), **about}
    if described.shape == "text":
        return random_text(rng)[: 8 if path == "finance.currency" else None]
    if described.shape == "table" or path == "battery.retention":
        falling = sorted((rng.uniform(0.1, 1) for _ in range(periods)), reverse=True)
        return falling if described.shape == "list" else list(enumerate(falling, 1))
    is_list = described.shape == "list" or (described.shape != "number" and rng.random() < 0.5)
    return [number() for _ in range(periods)] if is_list else number()


def random_scenario(seed):
    rng = random.Random(seed)
    periods = rng.randint(1, 6)

    def table(prefix, optional=False):
        paths = [path for path in INPUTS if path.rpartition(".")[0] == prefix]
        return {
            path.rpartition(".")[2]: random_value(rng, path, periods)
            for path in paths
            if not optional or rng.random() < 0.6
        }

    tables = {name: table(name) for name in ("horizon", "demand")}
    tables |= {name: table(name, optional=True) for name in ("finance", "limits", "plant")}
    tables |= {"revenue": table("revenue")} if rng.random() < 0.5 else {}
    tables["horizon"]["periods"] = periods
    del tables["demand"][rng.choice(["kwh", "us_sales_from_year"])]
    batteries = [
        table("battery") | {"cell": table("battery.cell")} for _ in range(rng.randint(1, 3))
    ]
    for number, battery in enumerate(batteries):
        battery["name"] += str(number)
        del battery[rng.choice(["cell", "retention"])]
        if isinstance(battery["unit_price"], list):
            del battery["price_change_per_year"]
    cells = [battery["cell"] for battery in batteries if "cell" in battery]
    if tables["demand"]["kind"] == "guarantee":  # which has one duty
        tables["operation"] = table("operation")
        for key in ("duty", "cycles_per_day", "cycles_per_year", *EARNINGS_BY_KWH):
            for each in (*cells, tables["demand"], tables.get("revenue", {})):
                each.pop(key, None)
    if "next_order_period" in tables["limits"]:
        tables["limits"]["next_order_period"] = rng.randrange(periods)
    order = {"period": rng.randrange(periods), "units": 3, "battery": batteries[-1]["name"]}
    tables["orders"] = [order | {"unit_price": rng.random()}][: rng.randrange(2)]
    notes = [random_text(rng) for _ in range(rng.randrange(3))]
    return Scenario.from_dict(
        {"name": random_text(rng), "notes": notes, **tables, "battery": batteries}
    )


def keys_in(table, prefix=""):
    for key, value in table.items():
        if key == "battery":
            for battery in value:
                yield from keys_in(battery, "battery.")
        elif isinstance(value, dict) and prefix + key not in INPUTS:
            yield from keys_in(value, f"{prefix}{key}.")
        else:
            yield prefix + key


def test_the_random_scenarios_use_every_key():
    used = {key for seed in SEEDS for key in keys_in(random_scenario(seed).to_dict())}
    assert used == set(INPUTS)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scenario_survives_a_file_and_a_link(seed, tmp_path):
    scenario = random_scenario(seed)
    export(scenario, tmp_path / "whole.toml")
    assert load_scenario(tmp_path / "whole.toml") == scenario
    assert from_query(to_query(scenario, {})) == (scenario, {})


def test_the_format_1_file_opens_with_every_key(every_key):
    given = set(keys_in(every_key.model_dump(exclude_unset=True)))
    assert set(INPUTS) - given == {"demand.us_sales_from_year"} | LATER_KEYS
    assert every_key.battery[2].cell.retention_by_cycle == ((500, 0.9), (2000, 0.7))
