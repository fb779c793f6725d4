import json
import subprocess
import sys

import pytest

from battam_core import example, load_scenario, save_scenario
from battam_core.scenario.examples import EXAMPLES
from tests.helpers import DATA, EXPECTED, battery, plant

BUY_AHEAD = DATA / "cases/buy_ahead.toml"


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.slow
def test_a_real_process_prints_one_json_document_and_nothing_else(solver):
    arguments = ["plan", DATA / "cases/aged_fleet.toml", "--solver", solver, "--gap", "0", "--json"]
    done = subprocess.run([sys.executable, "-m", "battam_core", *arguments], capture_output=True)
    plan = json.loads(done.stdout)
    assert (done.returncode, plan["status"], plan["gap"]) == (0, "optimal", 0)
    assert f"{plan['cost']:.2f}" == f"{plan['bound']:.2f}" == EXPECTED["aged_fleet"]["best_cost"]
    assert f"{plan['baseline_cost']:.2f}" == EXPECTED["aged_fleet"]["run_to_end_of_life_cost"]
    assert plan["seconds"] > 0
    assert set(plan["schedule"][0]) == {"battery", "period", "age", "in_use", "stored", "salvaged"}


def test_a_quick_plan_of_an_example_by_name(battam):
    code, out, _ = battam("plan", "two_types", "--quick", "--augment-every-years", 2, "--json")
    plan = json.loads(out)
    assert (code, plan["status"]) == (0, "quick")
    assert plan["bound"] < plan["cost"]
    assert plan["strategies"][2]["strategy"] == "Augment every 2 years"


def test_tables_by_default(battam):
    code, out, _ = battam("plan", BUY_AHEAD)
    assert code == 0
    for words in ("$2,518.41. Optimal", "Stored", "Purchases", "Run to end of life"):
        assert words in out


def test_users_text_stays_text_and_warnings_go_to_standard_error(battam, tmp_path):
    name = "[/bold]\x1b[2J:smile:"
    types = battery(name=name), battery(name="B", unit_price=500)
    save_scenario(plant([10], *types, name=name, notes=[name], currency="[/x]"), tmp_path / "s")
    code, out, err = battam("plan", tmp_path / "s")
    assert code == 0
    assert out.startswith("[/bold] [2J:smile:\n")
    assert "Warning: [/bold] [2J:smile:" in err
    assert "\x1b[2J" not in out + err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan", "missing.toml"], "missing.toml: cannot be read"),
        (["plan", DATA / "cases/expected.csv"], "is not valid TOML"),
        (["plan", BUY_AHEAD, "--solver", "cplex"], "must be one of auto, glpk, highs"),
        (["plan", BUY_AHEAD, "--gap", "nan"], "gap: must be a finite number"),
        (["plan", BUY_AHEAD, "--time-limit", "-1"], "must not be negative"),
        (["plan", BUY_AHEAD, "--augment-every-years", "0"], "augment_every_years: must be from"),
        (["life", "--temperature", "298.15"], "--temperature: must be from -40 to 80"),
        (["life", "--dod", "80"], "did you mean 0.8?"),
        (["life", "--chemistry", "lead"], "--chemistry: must be one of LFP"),
    ],
)
def test_bad_input_exits_with_one_message(battam, arguments, words):
    code, out, err = battam(*arguments, "--json")
    assert (code, out, len(err.strip().splitlines())) == (1, "", 1)
    assert words in err


def test_an_infeasible_scenario_exits_with_its_cause(battam, tmp_path):
    save_scenario(plant([10, 30], budget_total=250), tmp_path / "tight.toml")
    code, out, err = battam("plan", tmp_path / "tight.toml", "--json")
    assert (code, out) == (1, "")
    assert "period 1 by 10 kWh. The cause is limits.budget_total" in err


def test_life_gives_the_first_row_of_table_iii(battam):
    flags = "--chemistry lfp --temperature 25 --dod 0.9 --c-rate 0.5 --cycles-per-day 3"
    life = json.loads(battam("life", *flags.split(), "--json")[1])
    assert (life["cycles"], life["months"], life["warnings"]) == (
        pytest.approx(2780, abs=2),
        31,
        [],
    )
    assert "31 months" in battam("life")[1]


def test_life_with_no_cycles_and_with_no_end(battam):
    idle = json.loads(battam("life", "--cycles-per-day", 0, "--json")[1])
    assert (idle["cycles"], idle["months"]) == (0, 45)
    code, out, err = battam("life", "--cycles-per-day", 0, "--temperature", 5, "--json")
    assert (code, json.loads(out)["months"]) == (0, None)
    assert "25–55 °C" in err


def test_examples_are_listed_and_print_as_files_that_load(battam, tmp_path):
    assert [line.split()[0] for line in battam("examples")[1].splitlines()] == list(EXAMPLES)
    (tmp_path / "mine.toml").write_text(battam("examples", "two_types")[1], "utf-8")
    assert load_scenario(tmp_path / "mine.toml") == example("two_types")
    code, _, err = battam("examples", "two")
    assert code == 1
    assert "two_types?" in err
